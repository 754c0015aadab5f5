//! The search for a proof that a statement about all solutions is false.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, collect, over};
use super::totals::Rates;
use crate::algebra::{Expr, Frac, Rat, Signs, Sort, Var, echelon, number};
use crate::checker::theorems::failure::{self, Runaway};
use crate::checker::theorems::region::{Region, absent_at, invariant_faces, populations};
use crate::checker::theorems::{GlobalFact, TrappingRegion};
use crate::model::Global;

impl TheoremSearch<'_> {
    pub fn failure(&self, atom: &Global) -> Option<GlobalFact> {
        let elsewhere = || {
            self.extinction_in_finite_time(atom)
                .or_else(|| self.by_other_equilibrium(atom))
                .or_else(|| self.collapse(atom))
        };
        match atom {
            Global::Invariant(_) => self.exit(atom).map(|(fact, ..)| fact),
            Global::Bounded => self.runaway(atom).or_else(|| self.escape(atom)),
            Global::NoCycles(region) => {
                let region = Region::parse(self.model(), region.as_deref())?;
                let flow = self.flow(&region).filter(|_| self.model().dimension() == region.zero.len() + 2)?;
                let (bounded, _) = self.bounded(&flow)?;
                TrappingRegion::of_persistent(&self.persistent_groups(&bounded, &region.present(self.model()))?)
                    .cycle(atom)
            }
            Global::Persistent => self
                .no_coexistence()
                .or_else(|| self.runaway(atom))
                .or_else(elsewhere)
                .or_else(|| self.non_increasing_total()),
            Global::Limit(..) | Global::Extinct(_) => self.by_other_equilibrium(atom),
            _ => self.runaway(atom).or_else(|| failure::unstable(self.premises, atom)).or_else(elsewhere),
        }
    }

    fn no_coexistence(&self) -> Option<GlobalFact> {
        failure::no_coexistence(&self.bounded(&self.flow(&Region::default())?)?.0)
    }

    /// Among the plain sums of linked states, and the totals that are conserved if every coefficient is a number.
    fn non_increasing_total(&self) -> Option<GlobalFact> {
        let (algebra, states) = (&self.algebra, populations(self.model()));
        let rates = self.rates_on(&self.premises.domain(), &states)?;
        let sum_of = |group: &Rates| -> Vec<Rat> {
            states.iter().map(|&state| Rat::from(u8::from(group.iter().any(|rate| rate.0 == state)))).collect()
        };
        let mut candidates: Vec<Vec<Rat>> = self.linked(&rates).iter().chain([&rates]).map(sum_of).collect();
        let row = |term: &RateTerm| {
            rates
                .iter()
                .map(|rate| coefficient_of(&rate.1, &term.shape).as_number().map(|number| number.to_owned()))
                .collect()
        };
        let rows: Option<Vec<Vec<Rat>>> = rates.iter().flat_map(|rate| &rate.1).map(row).collect();
        candidates.extend(rows.map(|rows| echelon::kernel(rows, states.len())).unwrap_or_default());
        let never_grows = |weights: &Vec<Rat>| {
            let weighted = rates
                .iter()
                .zip(weights)
                .flat_map(|(rate, weight)| rate.1.iter().map(|term| term.scaled(&Frac::number(weight.clone()))));
            collect(weighted).iter().all(|term| algebra.evident(&term.coefficient).within(Signs::NON_POSITIVE))
        };
        candidates.into_iter().filter(never_grows).find_map(|weights| {
            let counted = states.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
            let weights: Vec<(Var, Expr)> = counted.map(|(&state, weight)| (state, Expr::number(weight))).collect();
            failure::non_increasing_total(&self.flow(&Region::default())?, &weights)
        })
    }

    /// Towards a point where a total of two states divides a rate and vanishes.
    fn collapse(&self, atom: &Global) -> Option<GlobalFact> {
        let states = populations(self.model());
        let pairs = states.iter().flat_map(|&state| states.iter().map(move |&other| [state, other]));
        let totals = self.singular_totals();
        let is_singular = |&[state, other]: &[Var; 2]| {
            state != other && totals.iter().any(|total| total.uses(state) && total.uses(other))
        };
        pairs.filter(is_singular).find_map(|pair| {
            [10, 1000, 1_000_000]
                .map(|parts| number::ratio(1, parts))
                .iter()
                .find_map(|small| failure::collapse(&self.flow(&failure::wedge(pair, small))?, atom, pair, small))
        })
    }

    /// The faces of the equilibria that the claim names come first.
    fn by_other_equilibrium(&self, atom: &Global) -> Option<GlobalFact> {
        let (model, named) = (self.model(), &self.premises.assumed().equilibria);
        let mut faces = invariant_faces(model, &[]);
        faces.retain(|zero| !zero.is_empty() || *atom != Global::Persistent);
        faces.order_by_key(|zero| {
            (!named.iter().any(|&known| absent_at(model, known) == *zero), std::cmp::Reverse(zero.len()))
        });
        faces.iter().find_map(|zero| failure::by_other_equilibrium(self.premises, atom, zero))
    }

    /// A point, for all parameters, at which a state is zero and falling: far enough along one axis, or at a corner.
    pub fn exit(&self, atom: &Global) -> Option<(GlobalFact, Var, Vec<Expr>)> {
        let (model, states) = (self.model(), populations(self.model()));
        let along = |(&falling, &axis): (&Var, &Var)| {
            let others: Vec<Var> = states.iter().copied().filter(|&state| state != axis || state == falling).collect();
            let terms =
                self.algebra.terms(&self.premises.domain().with_zero(&others).reduce(&model.rates[falling.index()]))?;
            let leading = terms.iter().max_by_key(|term| term.shape.above.degree())?;
            self.algebra.is(&leading.coefficient, Signs::NEGATIVE).then_some(())?;
            let gains =
                terms.iter().map(|term| over(&self.algebra.positive_part(&term.coefficient), &-&leading.coefficient));
            let far = self.algebra.expr(&(gains.sum::<Frac>() + Frac::number(1)));
            let point: Vec<Expr> = model
                .states()
                .map(|state| if others.contains(&state) || state != axis { Expr::zero() } else { far.clone() })
                .collect();
            Some((failure::exit(self.premises, atom, &point)?, falling, point))
        };
        states.iter().flat_map(|falling| states.iter().map(move |axis| (falling, axis))).find_map(along)
    }

    pub fn runaway(&self, atom: &Global) -> Option<GlobalFact> {
        let (model, algebra) = (self.model(), &self.algebra);
        let states: Vec<Var> = model.states().collect();
        let rates = self.rates_on(&self.premises.domain(), &states)?;
        let attempt = |(young, adult): (Var, Var)| {
            let terms = |state: Var| &rates[state.index()].1;
            let (crowding, maturing) = (StateMonomial::power(adult, 2), StateMonomial::power(young, 1));
            let fits = algebra.evident(&coefficient_of(terms(young), &crowding)) == Signs::NEGATIVE
                && !coefficient_of(terms(adult), &maturing).is_zero();
            fits.then_some(())?;
            let lower = terms(young)
                .iter()
                .filter(|term| term.shape != crowding)
                .chain(terms(adult).iter().filter(|term| term.shape != maturing));
            let (mut slack, mut capped) = (Frac::default(), Vec::new());
            for term in lower {
                let odd = (term.shape.above.exponent(young) + term.shape.above.exponent(adult)) % 2 == 1;
                let gain = if odd { -&term.coefficient } else { term.coefficient.clone() };
                if !algebra.is(&gain, Signs::NON_POSITIVE) {
                    slack = slack + algebra.positive_part(&gain);
                    capped.extend(
                        states.iter().filter(|&&state| state != young && state != adult && term.shape.uses(state)),
                    );
                }
            }
            failure::runaway(self.premises, atom, &Runaway { young, adult, capped, slack: algebra.expr(&slack) })
        };
        states
            .iter()
            .flat_map(|&young| states.iter().map(move |&adult| (young, adult)))
            .filter(|(young, adult)| young != adult)
            .find_map(attempt)
    }
}
