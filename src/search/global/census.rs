//! The search for forces of infection, and for the number of equilibria that they leave.

use super::TheoremSearch;
use super::terms::{StateMonomial, coefficient_of, over};
use crate::algebra::{Expr, Frac, Signs, Sort, Var, budget};
use crate::checker::theorems::region::{Region, absent_at};
use crate::checker::theorems::{Census, Counts, Force, ForceMap, GlobalFact};
use crate::model::{Definition, Notation, Prop};

/// What leaves one state by one route: the rate per head, and the share of it that each state gains.
struct Outflow {
    donor: Var,
    rate: Frac,
    /// The same, as a sum over its divisors.
    terms: Vec<Frac>,
    shares: Vec<Frac>,
}

impl<'a> TheoremSearch<'a> {
    /// A fact about `exists(E)` or `count(E)`.
    pub(super) fn counted(&self, atom: &Prop, truth: bool) -> Option<GlobalFact> {
        let (named, wanted) = Counts::wanted(self.model(), atom, truth)?;
        self.census(named, wanted).fact(atom, truth)
    }

    /// Narrows the possible counts, until they are among the wanted ones.
    pub fn census(&self, named: usize, wanted: Counts) -> Census<'a> {
        let (mut census, zero) = (Census::new(self.premises, named), absent_at(self.model(), named));
        let (none, few) = (Counts::NONE, Counts::between(0, 1));
        let is_open = |census: &Census| !census.possible().within(wanted);
        if let Some(map) = budget::limited(budget::left() / 2, || self.force_map(named)).flatten() {
            budget::limited(budget::left() / 2, || census.by_roots(&map, wanted));
            if is_open(&census) && !census.possible().within(few) && Counts::between(1, 1).within(wanted) {
                budget::limited(budget::left() / 2, || census.by_sublinearity(&map));
            }
        }
        if is_open(&census) && none.within(wanted) {
            for stages in self.siphons(&zero) {
                census.by_narrowing(&|limits| _ = self.extinguish(limits, &stages));
            }
        }
        let by_persistence = |census: &mut Census| {
            let face = Region::face(zero.clone());
            let flow = self.flow(&face)?;
            census.by_persistence(&self.persistent_groups(&self.bounded(&flow)?.0, &face.present(self.model()))?)
        };
        if none.within(census.possible()) && census.possible().without(none).within(wanted) && is_open(&census) {
            by_persistence(&mut census);
        }
        census
    }

    pub fn force_map(&self, named: usize) -> Option<ForceMap<'a>> {
        ForceMap::new(self.premises, named, &self.forces(&absent_at(self.model(), named))?)
    }

    /// Takes each term that is not linear for a loss from one state. Rates per head that are proportional, as those of
    /// the vaccinated and the unvaccinated are, make one force.
    fn forces(&self, zero: &[Var]) -> Option<Vec<Force>> {
        let (model, algebra) = (self.model(), &self.algebra);
        let rates = self.rates_on(&self.premises.domain().with_zero(zero), &Vec::from_iter(model.states()))?;
        let mut shapes: Vec<&StateMonomial> = Vec::new();
        for term in rates.iter().flat_map(|rate| &rate.1).filter(|term| !term.shape.is_affine()) {
            shapes.extend(Some(&term.shape).filter(|shape| !shapes.contains(shape)));
        }
        let mut outflows: Vec<Outflow> = Vec::new();
        for shape in shapes {
            let gains: Vec<Frac> = rates.iter().map(|rate| coefficient_of(&rate.1, shape)).collect();
            let loses = |state: &Var| {
                let gain = &gains[state.index()];
                shape.above.exponent(*state) > 0 && !gain.is_zero() && algebra.is(gain, Signs::NON_POSITIVE)
            };
            let donor = model.states().find(loses)?;
            let loss = -&gains[donor.index()];
            let shares: Vec<Frac> = gains.iter().map(|gain| over(gain, &loss)).collect();
            let rate = over(&(loss * shape.value()), &Frac::var(donor));
            match outflows.iter_mut().find(|known| known.donor == donor && known.shares == shares) {
                Some(known) => {
                    known.rate = &known.rate + &rate;
                    let divisor = |term: &Frac| term.select(|_, power| power < 0);
                    match known.terms.iter_mut().find(|term| divisor(term) == divisor(&rate)) {
                        Some(term) => *term = &*term + rate,
                        None => known.terms.push(rate),
                    }
                }
                None => outflows.push(Outflow { donor, terms: vec![rate.clone()], rate, shares }),
            }
        }
        outflows.order_by_key(|outflow| outflow.rate.size());
        let mut forces: Vec<(Frac, Force)> = Vec::new();
        for Outflow { donor, rate, terms, shares } in outflows {
            let place =
                forces.iter().position(|force| algebra.is_constant(&over(&rate, &force.0))).unwrap_or_else(|| {
                    let value = terms.iter().map(|term| algebra.expr(term)).sum();
                    forces.push((
                        rate.clone(),
                        Force { name: String::new(), value, effects: vec![Expr::zero(); shares.len()] },
                    ));
                    forces.len() - 1
                });
            let (value, force) = &mut forces[place];
            for (effect, share) in force.effects.iter_mut().zip(shares) {
                *effect = &*effect + algebra.expr(&(share * over(&rate, value) * Frac::var(donor)));
            }
        }
        let (stem, is_single) = (Notation::new(model).free_stem(&["phi", "psi", "chi"]), forces.len() == 1);
        let named = |(place, (rate, force)): (usize, (Frac, Force))| {
            let is_it = |known: &&Definition| {
                known.value.vars() == force.value.vars()
                    && algebra.frac(&known.value).is_some_and(|value| (value - &rate).is_zero())
            };
            match model.definitions.iter().find(is_it) {
                Some(known) => Force { name: known.name.clone(), value: known.value.clone(), ..force },
                None => Force { name: if is_single { stem.clone() } else { format!("{stem}_{}", place + 1) }, ..force },
            }
        };
        (!forces.is_empty()).then(|| forces.into_iter().enumerate().map(named).collect())
    }
}
