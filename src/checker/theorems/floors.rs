//! Persistence of one state by comparison with a logistic equation.
//!
//! Unlike Hutson's theorem it asks nothing of the boundary, so it serves where the rates are undefined there, as in
//! ratio-dependent and Leslie-Gower models.

use super::inference::{Ceilings, Inference, Inferences};
use super::region::{has_states, is_population};
use super::{InvariantRegion, StateSet};
use crate::algebra::{Expr, Signs, Var};

/// The rate `u*(growth - crowding*u)`. Its constants may depend on the premises' arbitrary number.
#[derive(Clone, Debug)]
pub struct Logistic {
    pub growth: Expr,
    pub crowding: Expr,
}

/// While every state is below the arbitrary number, the ratio of each follower to `state` rises no faster than its
/// logistic rate, and so ends up bounded. While those ratios are below that number too, `state` rises no slower
/// than `least`.
#[derive(Clone, Debug)]
pub struct LowerBound {
    pub state: Var,
    pub followers: Vec<(Var, Logistic)>,
    pub least: Logistic,
}

impl Logistic {
    fn rate(&self, of: &Expr) -> Expr {
        of * (&self.growth - &self.crowding * of)
    }

    /// Whether its solutions tend to a positive level.
    fn saturates(&self, points: &StateSet) -> bool {
        [&self.growth, &self.crowding].iter().all(|&c| !has_states(points.model(), c) && points.has(c, Signs::POSITIVE))
    }
}

impl LowerBound {
    /// Shows that the state ends up above a common positive bound, if all solutions end up below one.
    pub(super) fn establish<'a>(&self, flow: &InvariantRegion<'a>) -> Option<Inferences> {
        let (premises, model) = (flow.premises(), flow.points().model());
        let (state, bound) = (Expr::var(self.state), Expr::var(premises.arbitrary()));
        let present = flow.region().present(model);
        (present.contains(&self.state) && model.states().all(|state| is_population(model, state))).then_some(())?;
        let below =
            |points: StateSet<'a>, top: &Expr, other: Var| points.with(&(top - Expr::var(other)), Signs::NON_NEGATIVE);
        let start = flow.points().with_positive(&[self.state]);
        let boxed = present.iter().try_fold(start, |points, &other| below(points, &bound, other))?;

        let (mut points, mut notes) = (boxed.clone(), Inferences::default());
        let mut given = Ceilings { states: present, bound: premises.arbitrary() };
        for (follower, most) in &self.followers {
            let ratio = Expr::var(*follower) / &state;
            let slack = most.rate(&ratio) - model.ddt(&ratio);
            (most.saturates(&boxed) && boxed.has(&slack, Signs::NON_NEGATIVE)).then_some(())?;
            points = below(points, &(&bound * &state), *follower)?;
            notes.add(Inference::RatioBounded { given: given.clone(), rate: most.rate(&ratio), ratio });
            given.states.clear();
        }
        let slack = model.ddt(&state) - self.least.rate(&state);
        (self.least.saturates(&boxed) && points.has(&slack, Signs::NON_NEGATIVE)).then_some(())?;
        Some(notes.then(Inference::LogisticLowerBound { given, state: self.state, rate: self.least.rate(&state) }))
    }
}
