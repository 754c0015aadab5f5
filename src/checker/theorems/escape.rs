//! Unbounded solutions, by comparison from below.

use super::inference::{Inference, Theorem};
use super::region::has_states;
use super::{GlobalFact, InvariantRegion};
use crate::algebra::{Expr, Signs};
use crate::model::Global;

/// In an invariant region, `measure` rises wherever it is positive, and it is positive at `start`, a positive point
/// within the walls. If the solution from there were bounded, the measure would tend to a positive limit, and be constant
/// on the limit set, which lies in the closure of the region.
pub fn escape(flow: &InvariantRegion, atom: &Global, measure: &Expr, start: &[Expr]) -> Option<GlobalFact> {
    let (premises, points) = (flow.premises(), flow.points());
    let (model, anywhere) = (premises.model(), premises.domain());
    let is_positive_at_start =
        |expr: &Expr| anywhere.has(&expr.substitute(|var| start.get(var.index()).cloned()), Signs::POSITIVE);
    let holds = *atom == Global::Bounded
        && flow.region().zero.is_empty()
        && flow.is_clear_with(&[])
        && start.len() == model.dimension()
        && points.is_smooth(measure)
        && points.with(measure, Signs::POSITIVE)?.has(&model.ddt(measure), Signs::POSITIVE)
        && start.iter().all(|value| !has_states(model, value) && anywhere.has(value, Signs::POSITIVE))
        && flow.region().walls.iter().all(|(wall, _)| is_positive_at_start(wall))
        && is_positive_at_start(measure);
    let step = Inference::Escape { measure: measure.clone(), start: start.to_vec() };
    holds.then(|| premises.fact(atom.clone(), false, Theorem::Escape, flow.notes().then(step)))
}
