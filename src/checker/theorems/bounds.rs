//! Boundedness, by linear differential inequalities for weighted totals.

use super::inference::{Ceilings, Inference, Inferences, Theorem};
use super::region::{Region, has_states, is_population};
use super::{GlobalFact, InvariantRegion, LimitSet};
use crate::algebra::{Expr, Function, Signs, Var};
use crate::model::{Global, Model};

/// `W = sum of weight*state` obeys `W' + sum of decay*weight*state <= supply`. The states of earlier totals are
/// taken to be below the premises' arbitrary number, on which every part of this one may depend.
#[derive(Clone, Debug)]
pub struct WeightedTotal {
    pub shares: Vec<Share>,
    pub supply: Expr,
    /// If it need hold only where `W` is at least this constant.
    pub beyond: Option<Expr>,
    /// Something non-negative by which the inequality holds with room to spare. It cuts the proof in two.
    pub room: Expr,
}

#[derive(Clone, Debug)]
pub struct Share {
    pub state: Var,
    pub weight: Expr,
    pub decay: Expr,
}

impl WeightedTotal {
    pub fn sum(&self) -> Expr {
        self.shares.iter().map(|share| &share.weight * Expr::var(share.state)).sum()
    }

    pub fn uses(&self, var: Var) -> bool {
        self.beyond.iter().chain([&self.supply]).any(|expr| expr.uses(var))
            || self.shares.iter().any(|share| share.weight.uses(var) || share.decay.uses(var))
    }

    /// What must not be positive.
    pub fn excess(&self, model: &Model) -> Expr {
        let loss: Expr = self.shares.iter().map(|share| &share.decay * &share.weight * Expr::var(share.state)).sum();
        model.ddt(&self.sum()) + loss - &self.supply
    }

    /// The least rate of decay: the `mu` of `W' + mu*W <= supply`.
    pub fn rate(&self) -> Expr {
        let mut rates: Vec<Expr> = Vec::new();
        for Share { decay, .. } in &self.shares {
            if !rates.contains(decay) {
                rates.push(decay.clone());
            }
        }
        let least = |a: Expr, b: Expr| match (a.as_number(), b.as_number()) {
            (Some(first), Some(second)) => Expr::number(first.min(second).clone()),
            _ => Expr::call(Function::Min, vec![a, b]),
        };
        rates.into_iter().reduce(least).unwrap_or_else(Expr::zero)
    }
}

/// States that stay bounded along every solution of a flow.
#[derive(Clone)]
pub struct Bounded<'a> {
    flow: &'a InvariantRegion<'a>,
    states: Vec<Var>,
    /// Whether they all end up below one bound.
    dissipative: bool,
    /// Those that decay, wherever they are.
    decaying: Vec<WeightedTotal>,
    notes: Inferences,
}

impl<'a> Bounded<'a> {
    pub fn new(flow: &'a InvariantRegion<'a>) -> Bounded<'a> {
        let states = flow.region().zero.clone();
        Bounded { flow, states, dissipative: true, decaying: Vec::new(), notes: flow.notes().clone() }
    }

    pub fn flow(&self) -> &'a InvariantRegion<'a> {
        self.flow
    }

    pub fn states(&self) -> &[Var] {
        &self.states
    }

    pub fn is_complete(&self) -> bool {
        self.flow.points().model().states().all(|state| self.states.contains(&state))
    }

    pub(super) fn is_dissipative(&self) -> bool {
        self.is_complete() && self.dissipative
    }

    pub(super) fn notes(&self) -> &Inferences {
        &self.notes
    }

    /// Adds the states of a total. With no supply, the rates of decay may be zero.
    pub fn add(&mut self, total: &WeightedTotal) -> Option<()> {
        let (premises, everywhere) = (self.flow.premises(), self.flow.points());
        let model = premises.model();
        let earlier: Vec<Var> =
            self.states.iter().copied().filter(|state| !self.flow.region().zero.contains(state)).collect();
        let below = |points: super::StateSet<'a>, &state: &Var| {
            points.with(&(Expr::var(premises.arbitrary()) - Expr::var(state)), Signs::NON_NEGATIVE)
        };
        let mut points = earlier.iter().try_fold(everywhere.clone(), below)?;
        if let Some(level) = &total.beyond {
            points = points.with(&(total.sum() - level), Signs::NON_NEGATIVE).filter(|_| !has_states(model, level))?;
        }
        let constant = |expr: &Expr, signs| !has_states(model, expr) && everywhere.has(expr, signs);
        let decays = total.shares.iter().all(|share| constant(&share.decay, Signs::POSITIVE));
        let conserves =
            || total.supply.is_zero() && total.shares.iter().all(|share| constant(&share.decay, Signs::NON_NEGATIVE));
        let holds = total
            .shares
            .iter()
            .all(|share| is_population(model, share.state) && constant(&share.weight, Signs::POSITIVE))
            && !has_states(model, &total.supply)
            && (decays || conserves())
            && points.has(&total.room, Signs::NON_NEGATIVE)
            && points.has(&(total.excess(model) + &total.room), Signs::NON_POSITIVE);
        holds.then_some(())?;

        let added: Vec<Var> = total.shares.iter().map(|share| share.state).collect();
        self.notes.add(Inference::Comparison {
            given: Ceilings { states: earlier, bound: premises.arbitrary() },
            total: total.sum(),
            decay: decays.then(|| (total.rate(), total.supply.clone())),
            beyond: total.beyond.clone(),
            bounds: added.clone(),
        });
        self.dissipative &= decays;
        self.decaying
            .extend((decays && total.beyond.is_none() && !total.uses(premises.arbitrary())).then(|| total.clone()));
        self.states.extend(added);
        Some(())
    }

    /// Upper limits of a state in the long run: each total ends up below its supply over its rate of decay.
    pub fn eventual_bounds(&self, state: Var) -> impl Iterator<Item = Expr> {
        let bound = move |total: &WeightedTotal| {
            let share = total.shares.iter().find(|share| share.state == state).filter(|_| !total.supply.is_zero())?;
            Some(&total.supply / (total.rate() * &share.weight))
        };
        self.decaying.iter().filter_map(bound)
    }

    pub fn fact(&self) -> Option<GlobalFact> {
        let whole = self.is_complete() && *self.flow.region() == Region::default();
        whole.then(|| self.flow.premises().fact(Global::Bounded, true, Theorem::WeightedTotal, self.notes.clone()))
    }

    /// Where solutions end up.
    pub fn limits(&self) -> Option<LimitSet<'a>> {
        (self.is_complete() && self.flow.is_clear_with(&[])).then(|| LimitSet::new(self.flow.points().clone()))
    }
}
