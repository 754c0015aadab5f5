//! The steps of an argument, as a reader sees them.

use crate::algebra::Var;
use crate::model::Model;
use serde::Serialize;

/// A sentence in which `$` marks formulas. Deeper steps support the one before them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Step {
    pub depth: usize,
    pub text: String,
}

/// "a", "a and b" or "a, b and c".
pub fn series(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<String> = parts.into_iter().collect();
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

pub fn list(model: &Model, states: &[Var]) -> String {
    series(states.iter().map(|&state| format!("${}$", model.name(state))))
}
