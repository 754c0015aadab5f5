//! The model itself.

use crate::algebra::{Expr, postorder};
use crate::model::{Model, Notation};
use rustc_hash::FxHashSet;

/// `x' = ...` for each state.
pub fn equations(model: &Model, notation: &Notation) -> Vec<String> {
    model
        .states()
        .zip(&model.rates)
        .map(|(state, rate)| format!("{}' = {}", model.name(state), notation.expr(rate)))
        .collect()
}

/// `name = ...` for each of the user's definitions that the expressions use, in the file's order.
pub fn definitions(model: &Model, notation: &Notation, exprs: &[Expr]) -> Vec<String> {
    let mut used: FxHashSet<&Expr> =
        postorder(exprs).into_iter().filter(|it| !it.node().children().is_empty()).collect();
    let shown = model.definitions.iter().filter(|definition| used.remove(&definition.value));
    shown.map(|definition| format!("{} = {}", definition.name, notation.definition(&definition.value))).collect()
}
