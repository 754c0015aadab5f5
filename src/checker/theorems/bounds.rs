//! Boundedness, by linear differential inequalities for weighted totals.

use super::inference::{Ceilings, Inference, Inferences, Theorem};
use super::region::{Region, has_states, is_population};
use super::{GlobalFact, InvariantRegion, LimitSet, StateSet, YoungBound};
use crate::algebra::{Expr, Function, Node, Signs, Var};
use crate::model::{Global, Model};

/// `W`, the sum of the shares, obeys `W' + sum of decay*share <= supply`. The states of earlier totals are
/// taken to be no larger than the premises' arbitrary number, on which every part of this one may depend.
#[derive(Clone, Debug)]
pub struct WeightedTotal {
    pub shares: Vec<Share>,
    pub supply: Expr,
    /// If it need hold only where `W` is at least this constant.
    pub beyond: Option<Expr>,
    /// Something non-negative by which the inequality holds with room to spare. It cuts the proof in two.
    pub room: Expr,
    /// More room, from straight lines that bound powers.
    pub powers: Vec<YoungBound>,
}

/// `weight*state` for a population, or `weight*(state - centre)^2`.
#[derive(Clone, Debug)]
pub struct Share {
    pub state: Var,
    pub weight: Expr,
    pub decay: Expr,
    pub centre: Option<Expr>,
}

impl Share {
    fn size(&self) -> Expr {
        let state = Expr::var(self.state);
        match self.centre.as_ref().map(|centre| (centre, centre.node())) {
            None => state,
            Some((_, Node::Neg(opposite))) => (state + opposite).powi(2),
            Some((centre, _)) => (state - centre).powi(2),
        }
    }
}

impl WeightedTotal {
    pub fn sum(&self) -> Expr {
        self.shares.iter().map(|share| &share.weight * share.size()).sum()
    }

    pub fn states(&self) -> impl Iterator<Item = Var> {
        self.shares.iter().map(|share| share.state)
    }

    pub fn uses(&self, var: Var) -> bool {
        self.beyond.iter().chain([&self.supply]).any(|expr| expr.uses(var))
            || self
                .shares
                .iter()
                .any(|share| share.centre.iter().chain([&share.weight, &share.decay]).any(|expr| expr.uses(var)))
    }

    /// What must not be positive.
    pub fn excess(&self, model: &Model) -> Expr {
        let loss: Expr = self.shares.iter().map(|share| &share.decay * &share.weight * share.size()).sum();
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

    /// Shows that its states are bounded along each solution within these points, if the earlier ones are. With no
    /// supply, the rates of decay may be zero.
    pub(super) fn verify<'a>(&self, everywhere: &StateSet<'a>, earlier: Vec<Var>) -> Option<Inference> {
        let (model, bound) = (everywhere.model(), everywhere.premises().arbitrary());
        let within = |points: StateSet<'a>, &state: &Var| {
            let below = points.with(&(Expr::var(bound) - Expr::var(state)), Signs::NON_NEGATIVE)?;
            match is_population(model, state) {
                true => Some(below),
                false => below.with(&(Expr::var(bound) + Expr::var(state)), Signs::NON_NEGATIVE),
            }
        };
        let mut points = earlier.iter().try_fold(everywhere.clone(), within)?;
        if let Some(level) = &self.beyond {
            points = points.with(&(self.sum() - level), Signs::NON_NEGATIVE).filter(|_| !has_states(model, level))?;
        }
        let constant = |expr: &Expr, signs| !has_states(model, expr) && everywhere.has(expr, signs);
        let decays = self.shares.iter().all(|share| constant(&share.decay, Signs::POSITIVE));
        let conserves =
            || self.supply.is_zero() && self.shares.iter().all(|share| constant(&share.decay, Signs::NON_NEGATIVE));
        let grows_with_state = |share: &Share| {
            share.centre.as_ref().map_or(is_population(model, share.state), |centre| constant(centre, Signs::ANY))
                && constant(&share.weight, Signs::POSITIVE)
        };
        (self.shares.iter().all(grows_with_state) && !has_states(model, &self.supply) && (decays || conserves()))
            .then_some(())?;
        let more_room: Expr = self.powers.iter().map(|power| power.room(everywhere)).sum::<Option<_>>()?;
        let holds = points.has(&self.room, Signs::NON_NEGATIVE)
            && points.has_continuously(&(self.excess(model) + &self.room + more_room), Signs::NON_POSITIVE);
        holds.then(|| Inference::Comparison {
            bounds: self.states().filter(|state| !earlier.contains(state)).collect(),
            given: Ceilings { states: earlier, bound },
            total: self.sum(),
            decay: decays.then(|| (self.rate(), self.supply.clone())),
            beyond: self.beyond.clone(),
        })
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

    pub fn is_complete(&self) -> bool {
        self.flow.points().model().states().all(|state| self.states.contains(&state))
    }

    pub(super) fn is_dissipative(&self) -> bool {
        self.is_complete() && self.dissipative
    }

    pub(super) fn notes(&self) -> &Inferences {
        &self.notes
    }

    /// Adds the states of a total.
    pub fn add(&mut self, total: &WeightedTotal) -> Option<()> {
        let earlier = self.states.iter().copied().filter(|state| !self.flow.region().zero.contains(state)).collect();
        let step = total.verify(self.flow.points(), earlier)?;
        let decays = matches!(step, Inference::Comparison { decay: Some(_), .. });
        self.notes.add(step);
        self.dissipative &= decays;
        let stands_alone = total.beyond.is_none() && !total.uses(self.flow.premises().arbitrary());
        self.decaying.extend((decays && stands_alone).then(|| total.clone()));
        let added: Vec<Var> = total.states().filter(|state| !self.states.contains(state)).collect();
        self.states.extend(added);
        Some(())
    }

    /// The totals that decay on their own.
    pub fn decaying(&self) -> &[WeightedTotal] {
        &self.decaying
    }

    /// Upper limits of a state in the long run: each total ends up below its supply over its rate of decay.
    pub fn eventual_bounds(&self, state: Var) -> impl Iterator<Item = Expr> {
        let bound = move |total: &WeightedTotal| {
            let share = total.shares.iter().find(|share| share.state == state).filter(|_| !total.supply.is_zero())?;
            share.centre.is_none().then(|| &total.supply / (total.rate() * &share.weight))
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
