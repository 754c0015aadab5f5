//! The search for what holds in the long run: ceilings, extinctions and constant totals.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, collect, over};
use super::totals::{Rates, weighted};
use crate::algebra::{Expr, Frac, Monomial, Signs, Sort, Var};
use crate::checker::theorems::LimitSet;
use crate::checker::theorems::region::{has_states, is_population};

/// An eventual upper bound on a state or a total.
#[derive(Clone, Debug)]
pub struct Ceiling {
    pub of: Expr,
    pub level: Expr,
    /// Whether it is the limit itself.
    pub attained: bool,
}

impl TheoremSearch<'_> {
    /// Narrows the limits by comparison with linear and logistic equations, until nothing more is found.
    pub fn ceilings(&self, limits: &mut LimitSet) -> Vec<Ceiling> {
        let mut found: Vec<Ceiling> = Vec::new();
        loop {
            let free = limits.points().free();
            let Some(rates) = self.rates_on(limits.points(), &free) else { return found };
            let level = |state: Var| self.algebra.frac(&found.iter().rfind(|known| known.of == state.into())?.level);
            let alone = rates.iter().filter_map(|(state, terms)| {
                self.logistic_ceiling(limits, *state, terms, &level)
                    .or_else(|| self.saturated_ceiling(limits, *state, terms, &level))
            });
            let groups = self.linked(&rates).into_iter().filter(|group| group.len() > 1);
            let mut candidates: Vec<Ceiling> =
                alone.chain(groups.filter_map(|group| self.total_ceiling(&group))).collect();
            candidates.retain(|new| found.iter().all(|known| known.of != new.of || new.attained && !known.attained));
            candidates.order_by_key(|ceiling| !ceiling.attained);
            match candidates.into_iter().find(|ceiling| self.impose(limits, ceiling).is_some()) {
                Some(next) => found.push(next),
                None if self.settle_linear_block(limits).is_some() => {}
                None => return found,
            }
        }
    }

    fn impose(&self, limits: &mut LimitSet, Ceiling { of, level, attained }: &Ceiling) -> Option<()> {
        if !attained {
            return limits.confine(of, level);
        }
        // The state that is least entangled is the best one to lose.
        let states: Vec<Var> = self.model().states().filter(|&state| of.uses(state)).collect();
        let is_linear =
            |state: &&Var| self.model().rates.iter().all(|rate| !has_states(self.model(), &rate.diff(**state)));
        let state = *states.iter().rfind(is_linear).or(states.first())?;
        let rest = of.substitute(|var| (var == state).then(Expr::zero)).without_zeros();
        limits.pin(state, &((level - rest) / of.diff(state)))
    }

    /// For a state whose gains turn into losses at some level.
    fn saturated_ceiling(
        &self,
        limits: &LimitSet,
        state: Var,
        terms: &[RateTerm],
        level: &dyn Fn(Var) -> Option<Frac>,
    ) -> Option<Ceiling> {
        let (rest, turn) = self.without_saturating(state, terms)?;
        let of_rest = self.algebra.frac(&self.logistic_ceiling(limits, state, &rest, level)?.level)?;
        let level = if self.algebra.is(&(&turn - &of_rest), Signs::NON_NEGATIVE) { turn } else { turn + of_rest };
        Some(Ceiling { of: state.into(), level: self.algebra.expr(&level), attained: false })
    }

    /// Compares a rate with `supply + growth*x - crowding*x^2`.
    pub(super) fn logistic_ceiling(
        &self,
        limits: &LimitSet,
        state: Var,
        terms: &[RateTerm],
        level: &dyn Fn(Var) -> Option<Frac>,
    ) -> Option<Ceiling> {
        let algebra = &self.algebra;
        is_population(self.model(), state).then_some(())?;
        let is_own = |shape: &StateMonomial| {
            shape.is_one() || shape.as_power().is_some_and(|(var, power)| var == state && power <= 2)
        };
        let mut upper = Vec::new();
        for term in terms {
            if is_own(&term.shape) {
                upper.push(term.clone());
            } else if !algebra.is(&term.coefficient, Signs::NON_POSITIVE) {
                let gain =
                    RateTerm { coefficient: algebra.positive_part(&term.coefficient), shape: term.shape.clone() };
                upper.push(self.at_most(&gain, state, level)?);
            }
        }
        let upper = collect(upper);
        let [supply, growth, crowding] =
            [0, 1, 2].map(|power| coefficient_of(&upper, &StateMonomial::power(state, power)));
        let exact = terms.iter().all(|term| is_own(&term.shape));
        let present = limits.points().evident_signs(&state.into()) == Signs::POSITIVE;
        let crowded = algebra.is(&crowding, Signs::NEGATIVE);
        let (level, attained) =
            if supply.is_zero() && algebra.is(&growth, if crowded { Signs::NON_POSITIVE } else { Signs::NEGATIVE }) {
                (Frac::default(), true)
            } else if supply.is_zero() && crowded {
                // A bound that is loose already may as well be simple, which helps the proofs that use it.
                let growth = if exact { algebra.positive_part(&growth) } else { algebra.gains(&growth) };
                (
                    over(&growth, &-crowding),
                    exact
                        && present
                        && algebra.is(&coefficient_of(&upper, &StateMonomial::power(state, 1)), Signs::POSITIVE),
                )
            } else if algebra.is(&growth, Signs::NEGATIVE) && algebra.is(&crowding, Signs::NON_POSITIVE) {
                (over(&algebra.positive_part(&supply), &-growth), exact && crowding.is_zero())
            } else {
                return None;
            };
        Some(Ceiling { of: state.into(), level: algebra.expr(&level), attained })
    }

    /// Bounds a gain by a constant, or by a multiple of the state that gains.
    fn at_most(&self, gain: &RateTerm, state: Var, level: &dyn Fn(Var) -> Option<Frac>) -> Option<RateTerm> {
        let own = Monomial::power(state, gain.shape.above.exponent(state).min(1));
        let simplest = |term: &RateTerm| {
            let above = self.algebra.dominating(&term.shape).into_iter().find(|above| above.shape.above == own)?;
            Some(above.scaled(&term.coefficient))
        };
        let rises = |(var, power): (Var, u32)| {
            gain.shape.below.iter().map(|(factor, times)| factor.degree(var) as i32 * times).sum::<i32>()
                <= power as i32
        };
        let at_ceilings = || {
            let raised = self.algebra.raised(gain, &|var| level(var).filter(|_| var != state))?;
            if raised.coefficient.is_zero() { Some(raised) } else { simplest(&raised) }
        };
        // A response that rises all the way is least overstated at the ceiling; a humped one, by its saturation.
        if gain.shape.above.powers().all(rises) {
            at_ceilings().or_else(|| simplest(gain))
        } else {
            simplest(gain).or_else(at_ceilings)
        }
    }

    /// A total whose rate is at most a supply less a multiple of itself.
    pub fn total_ceiling(&self, group: &Rates) -> Option<Ceiling> {
        let algebra = &self.algebra;
        self.weightings(group).into_iter().rev().find_map(|weights| {
            let terms = weighted(group, &weights);
            let decay = |((state, _), weight): (&(Var, _), &Frac)| {
                over(&-coefficient_of(&terms, &StateMonomial::power(*state, 1)), weight)
            };
            let decays: Vec<Frac> = group.iter().zip(&weights).map(decay).collect();
            let is_least = |least: &&Frac| {
                decays.iter().all(|other| algebra.evident(&(other - *least)).within(Signs::NON_NEGATIVE))
            };
            let least = decays.iter().find(is_least).filter(|least| algebra.is(least, Signs::POSITIVE))?;
            let is_linear = |term: &&RateTerm| {
                term.shape.is_one() || group.iter().any(|rate| term.shape == StateMonomial::power(rate.0, 1))
            };
            let others: Vec<&RateTerm> = terms.iter().filter(|term| !is_linear(term)).collect();
            others.iter().all(|term| algebra.is(&term.coefficient, Signs::NON_POSITIVE)).then_some(())?;
            let of =
                group.iter().zip(&weights).map(|((state, _), weight)| algebra.expr(weight) * Expr::var(*state)).sum();
            let level = algebra.expr(&over(&coefficient_of(&terms, &StateMonomial::default()), least));
            Some(Ceiling {
                of,
                level,
                attained: others.is_empty() && decays.iter().all(|other| (other - least).is_zero()),
            })
        })
    }
}
