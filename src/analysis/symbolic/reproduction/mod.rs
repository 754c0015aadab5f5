//! The basic reproduction number, and the hypotheses under which it decides stability.

mod hypotheses;
mod number;
mod values;

pub use hypotheses::{Hypothesis, HypothesisKind, Status};
pub use number::{NoNumber, Reproduction, ReproductionNumber, reproduction};
