//! The analysis in symbols: equilibria face by face, their stability, and thresholds; R0; the dimensionless form.
//!
//! Everything stated holds for all parameters that the signs and `assume` lines allow, outside the exceptions that
//! it names.

mod branch;
mod cooperative;
mod descartes;
mod domain;
mod faces;
mod family;
mod field;
mod form;
mod hypotheses;
mod jacobian;
mod judge;
mod ratios;
mod reproduction;
mod results;
mod scaling;
mod shortest;
mod solve;
mod spectrum;
mod stability;
mod survey;
mod symmetries;
mod thresholds;
mod tidy;
mod totals;
mod writer;

pub use hypotheses::{Hypothesis, Status};
pub use judge::SignProver;
pub use reproduction::{Reproduction, ReproductionNumber, reproduction};
pub use results::*;
pub use scaling::{Scaling, ScalingError, dimensionless};
pub use shortest::{short_comparison, short_formula};
pub use survey::{MAX_FORMULA, MAX_STATES, analyse};
