//! Verdicts on small models, and tests of their soundness.

mod forms;
mod meaning;
mod mutants;
mod random;
mod verdicts;

use super::{CheckSettings, Decision, check};
use crate::model::Model;

fn model(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
}

/// The verdict on one claim, written after its label, about a model.
fn decide(equations: &str, claim: &str) -> Decision {
    let scope = if claim.starts_with("at ") || claim.starts_with("for ") { "" } else { ":" };
    check(&model(&format!("{equations}\nclaim \"c\" {scope} {claim}")), CheckSettings::default())[0].decision().clone()
}

/// Setting `NULLCLINE_SCALE` to a whole number multiplies the cases tried.
fn scaled(cases: usize) -> usize {
    cases * std::env::var("NULLCLINE_SCALE").map_or(1, |factor| factor.parse().expect("a whole number"))
}

fn pick<T: Clone>(rng: &mut fastrand::Rng, items: &[T]) -> T {
    items[rng.u32(..items.len() as u32) as usize].clone()
}
