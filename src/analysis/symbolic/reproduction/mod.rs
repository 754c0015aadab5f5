//! The basic reproduction number, and the hypotheses under which it decides stability.

mod hypotheses;
mod number;

pub use hypotheses::{Hypothesis, HypothesisKind, Status};
pub use number::{NoNumber, Reproduction, ReproductionNumber, reproduction};
