//! Every equilibrium at given parameter values, exactly, with a proof that none is missing where one can be had.

mod conserved;
mod enclose;
mod equations;

pub use conserved::{ConservedTotal, Reduced, on_level_set, solved_for_present, starting_levels, totals};
pub use equations::{Complete, Continuum, EquilibriumEquations, EquilibriumSet, Gap, Polynomials};

use crate::algebra::real::{Evaluator, Real};
use crate::algebra::{Signs, Var};
use crate::model::{Model, Values};

/// The signs that each state may have.
pub fn domain(model: &Model) -> Vec<Signs> {
    model.states().map(|state| model.symbol(state).signs).collect()
}

/// The equilibria whose states have the signs in `pattern`. It is never complete if the equations use time or a
/// parameter that has no value.
pub fn find(model: &Model, values: &Values, pattern: &[Signs]) -> EquilibriumSet {
    EquilibriumEquations::new(model, values, pattern).solve()
}

/// Evaluates expressions in the states and the parameters at a point.
pub fn evaluator<'a>(values: &'a Values, point: &'a [Real]) -> Evaluator<'a> {
    Evaluator::new(|var: Var| point.get(var.index()).cloned().or_else(|| values.get(var).cloned().map(Real::from)))
}
