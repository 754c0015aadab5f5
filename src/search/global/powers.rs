//! The search where rates have powers of a state that need not be whole.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of, over};
use crate::algebra::{Frac, Monomial, Signs, Var};
use crate::checker::theorems::{ContinuousFlow, GlobalFact, StatePower, YoungBound, extinction_in_finite_time};
use crate::model::Global;

/// A term `coefficient*base^q`: a loss that is more than linear in one state, or a gain that is less.
pub struct PowerTerm {
    power: StatePower,
    times_base: bool,
    is_loss: bool,
    /// The size of the coefficient.
    size: Frac,
}

impl PowerTerm {
    pub fn state(&self) -> Var {
        self.power.state
    }
}

impl TheoremSearch<'_> {
    /// Invariance and boundedness, if some power keeps the rates from being Lipschitz.
    pub fn without_uniqueness(&self, atom: &Global) -> Option<GlobalFact> {
        let (model, domain) = (self.model(), self.premises.domain());
        let applies = matches!(atom, Global::Invariant(_) | Global::Bounded)
            && StatePower::all_in(model, &model.rates).iter().any(|power| !domain.is_lipschitz(&power.value));
        let start = || ContinuousFlow::establish(self.premises, &self.singular_totals());
        let flow = applies.then(start)??;
        match atom {
            Global::Bounded => self.bounding(flow.points(), &[], start, ContinuousFlow::bound)?.0.boundedness(),
            _ => flow.invariance(atom),
        }
    }

    pub fn extinction_in_finite_time(&self, atom: &Global) -> Option<GlobalFact> {
        let powers = StatePower::all_in(self.model(), &self.model().rates);
        powers.iter().find_map(|power| extinction_in_finite_time(self.premises, atom, &power.value))
    }

    pub fn curve(&self, term: &RateTerm) -> Option<PowerTerm> {
        let (algebra, shape) = (&self.algebra, Some(&term.shape).filter(|shape| shape.below.is_empty())?);
        let (name, power) = shape
            .above
            .powers()
            .find_map(|(var, _)| Some((var, StatePower::of(self.model(), &algebra.hidden(var)?.0)?)))?;
        let rest = shape.above.over(&Monomial::power(name, 1))?;
        let times_base = rest == Monomial::power(power.state, 1);
        (times_base || rest.degree() == 0).then_some(())?;
        let excess = algebra.frac(&power.exponent)? - Frac::number(i32::from(!times_base));
        let is_loss = algebra.is(&term.coefficient, Signs::NEGATIVE);
        algebra.is(&excess, if is_loss { Signs::POSITIVE } else { Signs::NEGATIVE }).then_some(())?;
        let size = if is_loss { -&term.coefficient } else { algebra.positive_part(&term.coefficient) };
        let size = if times_base { over(&size, &algebra.frac(&power.scale())?) } else { size };
        Some(PowerTerm { power, times_base, is_loss, size })
    }

    /// A straight line above the term. For a loss it outweighs the linear gains among `others`, and is `None` if there
    /// are none. For a gain it takes half of their linear loss.
    pub fn straightened(
        &self,
        term: &PowerTerm,
        others: &[RateTerm],
        weight: &Frac,
    ) -> Option<(YoungBound, [RateTerm; 2])> {
        let (algebra, PowerTerm { power, size, is_loss, .. }) = (&self.algebra, term);
        let shape = StateMonomial::power(power.state, 1);
        let linear = coefficient_of(others, &shape);
        let steepness = match (is_loss, algebra.is(&linear, Signs::NEGATIVE)) {
            (true, true) => return None,
            (true, false) => {
                let growth = algebra.positive_part(&linear);
                &growth + if algebra.evident(&growth) == Signs::POSITIVE { &growth } else { weight }
            }
            (false, true) => over(&linear, &Frac::number(-2)),
            (false, false) => weight.clone(),
        };
        // A gain that may be zero still needs a positive slope.
        let size = if algebra.is(size, Signs::POSITIVE) { size.clone() } else { size + weight };
        let bound = YoungBound {
            power: power.value.clone(),
            times_base: term.times_base,
            slope: algebra.expr(&over(&steepness, &(&size * algebra.frac(&power.scale())?))),
            is_convex: *is_loss,
            weight: algebra.expr(&size),
        };
        let offset =
            RateTerm { coefficient: size * algebra.frac(&bound.offset(power))?, shape: StateMonomial::default() };
        Some((bound, [offset, RateTerm { coefficient: if *is_loss { -steepness } else { steepness }, shape }]))
    }
}
