//! Invariance and bounds.

use super::{Comparison, EventualBound, GlobalAnalyser, GlobalAnalysis, OutwardPoint, PlanarFace, WORK, premises};
use crate::algebra::{Expr, Frac, Signs, Var, budget};
use crate::checker::theorems::region::{Region, invariant_faces, is_invariant_face, populations};
use crate::checker::theorems::{Bounded, LimitSet, WeightedTotal};
use crate::formula::{Connective, Formula};
use crate::model::{Global, Notation, Prop};
use crate::search::global::TheoremSearch;
use crate::search::global::ceilings::Ceiling;
use crate::search::global::terms::{StateMonomial, coefficient_of, over};
use crate::study::statements::{StatedClaim, Topic};

impl GlobalAnalyser<'_> {
    pub(super) fn domain(&self, found: &mut GlobalAnalysis) {
        let everywhere = || premises(&[], &[]);
        self.within(everywhere(), |search| {
            let flow = search.flow(&Region::default())?;
            found.invariant = Some(true);
            self.claim(None, Topic::Invariance, &[], Prop::Global(Global::Invariant(None)));
            let (bounded, totals) = search.bounded(&flow)?;
            found.bounded = true;
            self.claim(None, Topic::Bounds, &[], Prop::Global(Global::Bounded));
            let (later, plain): (Vec<&WeightedTotal>, Vec<&WeightedTotal>) =
                totals.iter().partition(|total| total.uses(search.premises.arbitrary()));
            let later = later.iter().flat_map(|total| &total.shares);
            found.bounded_in_turn = later.map(|share| self.model.name(share.state).into()).collect();
            found.totals = plain.iter().map(|total| self.comparison(total)).collect();
            let mut limits = bounded.limits()?;
            let ceilings = search.ceilings(&mut limits);
            found.bounds = self.bounds(search, &bounded, &limits, &ceilings);
            Some(())
        });
        if found.invariant.is_some() {
            return;
        }
        self.within(everywhere(), |search| {
            let (_, falling, point) = search.exit(&Global::Invariant(None))?;
            let state = self.model.name(falling).into();
            found.exit = Some(OutwardPoint { state, point: point.iter().map(|value| self.show(value)).collect() });
            found.invariant = Some(false);
            self.claim(None, Topic::Invariance, &[], Prop::Global(Global::Invariant(None)).negated());
            found.runaway = search.runaway(&Global::Bounded).is_some();
            if found.runaway {
                self.claim(None, Topic::Bounds, &[], Prop::Global(Global::Bounded).negated());
            }
            let total = search.total_in_the_domain();
            found.totals.extend(total.as_ref().map(|total| self.comparison(total)));
            let (region, conditions) = search.invariant_box(falling)?;
            let atom = Global::Invariant(Some(Box::new(region.to_prop())));
            let fact = self.within(premises(&conditions, &[]), |search| search.about_solutions(&atom, true))?;
            found.region = Some(self.conditional(&fact, &conditions, None));
            self.claim(None, Topic::Invariance, &conditions, Prop::Global(atom));
            Some(())
        });
    }

    fn comparison(&self, total: &WeightedTotal) -> Comparison {
        let notation = Notation::expanded(&self.model);
        let change = Formula::call("ddt", [notation.expr(&total.sum())]);
        let left = if total.rate().is_zero() { change } else { change + notation.expr(&(total.rate() * total.sum())) };
        let mut formula = left.compared(Signs::NON_POSITIVE, notation.expr(&total.supply));
        if let Some(level) = &total.beyond {
            formula = notation
                .prop(&Prop::Compare(total.sum(), Signs::NON_NEGATIVE, level.clone()))
                .joined(Connective::Implies, formula);
        }
        self.claims.borrow_mut().push(StatedClaim { subject: None, topic: Topic::Bounds, formula });
        Comparison {
            total: self.show(&total.sum()),
            rate: self.show(&total.rate()),
            supply: self.show_short(&total.supply),
            beyond: total.beyond.as_ref().map(|level| self.show(level)),
        }
    }

    /// For each state the bound that is least at the file's values, then the totals that have one.
    fn bounds(
        &self,
        search: &TheoremSearch,
        bounded: &Bounded,
        limits: &LimitSet,
        ceilings: &[Ceiling],
    ) -> Vec<EventualBound> {
        let bound = |of: &Expr, level: &Expr, attained: bool| {
            let value = budget::limited(WORK, || Some(self.evaluator(&[]).value(level).ok()?.to_f64())).flatten();
            let value = value.filter(|value| value.is_finite());
            let shown = EventualBound { of: self.show(of), bound: self.show_short(level), attained, value };
            (shown, Global::Limit(of.clone(), Signs::NON_POSITIVE, level.clone()))
        };
        let tidy = |level: Expr| search.algebra.frac(&level).map_or(level, |level| search.algebra.expr(&level));
        let of_state = |state: Var| {
            let own = ceilings
                .iter()
                .rev()
                .filter(|ceiling| ceiling.of == state.into())
                .map(|ceiling| bound(&ceiling.of, &ceiling.level, ceiling.attained));
            let shared = ceilings.iter().filter(|ceiling| ceiling.of.as_var().is_none() && ceiling.of.uses(state));
            let shared = shared.map(|ceiling| tidy(&ceiling.level / ceiling.of.diff(state)));
            let shared = shared.filter(|level| limits.points().has(&(level - Expr::var(state)), Signs::NON_NEGATIVE));
            let by_total = bounded.eventual_bounds(state).map(tidy);
            let all = own.chain(shared.chain(by_total).map(|level| bound(&state.into(), &level, false)));
            all.reduce(|best, next| {
                if next.0.value.zip(best.0.value).is_some_and(|(next, best)| next < best * (1.0 - 1e-9)) {
                    next
                } else {
                    best
                }
            })
        };
        let sums = ceilings.iter().filter(|ceiling| ceiling.of.as_var().is_none() && ceiling.attained);
        let sums = sums.map(|ceiling| bound(&ceiling.of, &ceiling.level, true));
        let (shown, limits): (_, Vec<Global>) = self.model.states().filter_map(of_state).chain(sums).unzip();
        limits.into_iter().for_each(|limit| self.claim(None, Topic::Bounds, &[], Prop::Global(limit)));
        shown
    }

    pub(super) fn planes(&self) -> Vec<PlanarFace> {
        let plane = |zero: Vec<Var>| {
            let atom = Global::NoCycles((!zero.is_empty()).then(|| Box::new(Region::face(zero.clone()).to_prop())));
            let fact = self.within(premises(&[], &[]), |search| search.about_solutions(&atom, true));
            if fact.is_some() {
                self.claim(None, Topic::NoCycles, &[], Prop::Global(atom));
            }
            let states = self
                .model
                .states()
                .filter(|state| !zero.contains(state))
                .map(|state| self.model.name(state).into())
                .collect();
            PlanarFace { states, no_cycles: fact }
        };
        invariant_faces(&self.model, &[])
            .into_iter()
            .filter(|zero| zero.len() + 2 == self.model.dimension())
            .take(12)
            .map(plane)
            .collect()
    }
}

impl TheoremSearch<'_> {
    /// A box that keeps a state from falling below zero, on the face without the other species if they matter, and
    /// the conditions that it needs. The state that drives it down stops where its rate turns; the ceiling of that
    /// state then sets the falling state's own.
    fn invariant_box(&self, falling: Var) -> Option<(Region, Vec<Prop>)> {
        let (model, algebra) = (self.model(), &self.algebra);
        let within = |driver: Var| {
            let mut others = populations(model);
            others.retain(|&state| state != falling && state != driver);
            let rates = self.rates_on(&self.premises.domain().with_zero(&others), &[falling, driver])?;
            let [births, growth] = [&rates[0].1, &rates[1].1];
            let part = |terms, state, power| coefficient_of(terms, &StateMonomial::power(state, power));
            let top = over(&part(births, driver, 1), &-part(births, driver, 2));
            let side = over(&(&top * -part(growth, driver, 1)), &part(growth, falling, 1));
            (algebra.is(&top, Signs::POSITIVE) && algebra.is(&side, Signs::POSITIVE)).then_some(())?;
            let peak = &top * part(births, driver, 1) * Frac::number(crate::algebra::number::ratio(1, 4));
            let margin = -(peak + part(births, falling, 1) * &side);
            let needed =
                (!algebra.is(&margin, Signs::NON_NEGATIVE)).then(|| self.condition(&margin, Signs::NON_NEGATIVE));

            let all = self.rates_on(&self.premises.domain(), &[falling, driver])?;
            let feeds = |term: &crate::search::global::terms::RateTerm| {
                others.iter().any(|&other| term.shape.uses(other))
                    && !algebra.is(&term.coefficient, Signs::NON_POSITIVE)
            };
            let is_fed = all.iter().flat_map(|rate| &rate.1).any(feeds);
            let walls = [(driver, top), (falling, side)]
                .map(|(state, level)| (algebra.expr(&level) - Expr::var(state), Signs::NON_NEGATIVE));
            let zero = if is_fed && is_invariant_face(model, &others) { others } else { Vec::new() };
            Some((Region { zero, walls: walls.into() }, needed.into_iter().collect()))
        };
        populations(model).into_iter().filter(|&driver| driver != falling).find_map(within)
    }
}
