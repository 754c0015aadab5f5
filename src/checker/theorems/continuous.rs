//! What can be said where a rate has a power of a state that is not Lipschitz at zero, such as `sqrt(x)`.
//!
//! Solutions need not be unique there, and a positive state may reach zero. So a [`ContinuousFlow`] is not an
//! [`InvariantRegion`](super::InvariantRegion), and no theorem on the long run takes one.

use super::inference::{Inference, Inferences, Theorem};
use super::invariance::regular_points;
use super::region::{Region, is_population, on_face, populations};
use super::{GlobalFact, Premises, StatePower, StateSet, WeightedTotal};
use crate::algebra::{Expr, Function, Signs, Var};
use crate::model::Global;

/// A domain that no solution leaves.
pub struct ContinuousFlow<'a> {
    points: StateSet<'a>,
    bounded: Vec<Var>,
    notes: Inferences,
}

impl<'a> ContinuousFlow<'a> {
    /// A state under a power that is not whole cannot turn negative, since the rates would have no value. In the other
    /// states the rates are locally Lipschitz, so Gronwall's lemma keeps the sum of their negative parts at zero.
    pub fn establish(premises: &'a Premises<'a>, divisors: &[Expr]) -> Option<ContinuousFlow<'a>> {
        let (model, points) = (premises.model(), regular_points(premises, divisors)?);
        let enters =
            |state: Var| points.with_zero(&[state]).has_continuously(&model.rates[state.index()], Signs::NON_NEGATIVE);
        let holds =
            model.rates.iter().all(|rate| points.is_continuous(rate)) && populations(model).into_iter().all(enters);
        holds.then_some(())?;
        let powers = StatePower::all_in(model, &model.rates).into_iter().map(|power| power.value).collect();
        let mut notes = Inferences::from(Inference::NagumoWithPowers(powers));
        divisors.iter().for_each(|total| notes.add(Inference::Singular { total: total.clone(), repels: false }));
        Some(ContinuousFlow { points, bounded: Vec::new(), notes })
    }

    pub fn points(&self) -> &StateSet<'a> {
        &self.points
    }

    /// Without uniqueness it is not enough that the flow is tangent to a wall. It must cross each inwards, or lead no
    /// further out from anywhere beyond a closed one. A wall may rely on those before it.
    pub fn invariance(&self, atom: &Global) -> Option<GlobalFact> {
        let Global::Invariant(prop) = atom else { return None };
        let model = self.points.model();
        let region = Region::parse(model, prop.as_deref()).filter(|region| region.zero.is_empty())?;
        let mut points = self.points.clone();
        for (wall, signs) in &region.walls {
            let has_rate = |side, rate| {
                points.with(wall, side).is_some_and(|there| there.has_continuously(&model.ddt(wall), rate))
            };
            let holds = points.is_smooth(wall)
                && (*signs == Signs::NON_NEGATIVE && has_rate(Signs::NEGATIVE, Signs::NON_NEGATIVE)
                    || has_rate(Signs::ZERO, Signs::POSITIVE));
            points = points.with(wall, *signs).filter(|_| holds)?;
        }
        let mut notes = self.notes.clone();
        if !region.walls.is_empty() {
            notes.add(Inference::WallsHold(region.to_prop()));
        }
        Some(points.premises().fact(atom.clone(), true, Theorem::Nagumo, notes))
    }

    /// Adds the states of a total to those that are bounded. Comparison holds along each solution, unique or not.
    pub fn bound(&mut self, total: &WeightedTotal) -> Option<()> {
        self.notes.add(total.verify(&self.points, self.bounded.clone())?);
        self.bounded.extend(total.states());
        Some(())
    }

    pub fn boundedness(&self) -> Option<GlobalFact> {
        let all = self.points.model().states().all(|state| self.bounded.contains(&state));
        all.then(|| self.points.premises().fact(Global::Bounded, true, Theorem::WeightedTotal, self.notes.clone()))
    }
}

/// A state is lost at a rate like `x^r`, with `0 < r < 1`, near the point where it is zero and all others are 1.
///
/// Take the power `u` for a variable of its own. The rate is zero if `x = u = 0`, whatever the other states and powers,
/// and at that point it falls with `u`. So near there `x' <= L*x - c*u <= -c*u/2`, and from a small start `x` reaches zero
/// before the others have moved far. To stay at zero is a solution from then on.
pub fn extinction_in_finite_time<'a>(premises: &'a Premises<'a>, atom: &Global, power: &Expr) -> Option<GlobalFact> {
    let model = premises.model();
    let StatePower { state, exponent, .. } = StatePower::of(model, power)?;
    let needs_it = match atom {
        Global::GloballyStable(target) => model.equilibria[*target].pattern[state.index()] == Signs::POSITIVE,
        _ => *atom == Global::Persistent,
    };
    let rate = &model.rates[state.index()];
    let powers: Vec<Expr> = StatePower::all_in(model, [rate]).into_iter().map(|power| power.value).collect();
    let name = |part: &Expr| Some(Var::at(model.symbols.len() + powers.iter().position(|known| known == part)?));
    let lifted = rate.fold(|part, operands| name(part).map_or_else(|| part.with_children(operands), Expr::var));
    let own = name(power)?;
    let slope = lifted.diff(own).substitute(|var| powers.get(var.index().checked_sub(model.symbols.len())?).cloned());

    let coordinate = |other: Var| Expr::number(i32::from(other != state));
    let there = model.states().fold(premises.domain(), |points, other| points.with_value(other, &coordinate(other)));
    let holds = needs_it
        && is_population(model, state)
        && on_face(&lifted, &[state, own]).without_zeros().is_zero()
        && !lifted.calls(|function| matches!(function, Function::Abs | Function::Min | Function::Max))
        && there.has(&exponent, Signs::POSITIVE)
        && there.has(&(Expr::one() - &exponent), Signs::POSITIVE)
        && model.rates.iter().all(|rate| there.is_continuous(rate))
        && there.has_continuously(&slope, Signs::NEGATIVE);
    let step = Inference::FiniteTime { state, power: power.clone() };
    holds.then(|| premises.fact(atom.clone(), false, Theorem::FiniteTime, step.into()))
}
