//! The analysis in symbols: equilibria face by face, their stability, and thresholds; R0; the dimensionless form.
//!
//! Everything stated holds for all parameters that the signs and `assume` lines allow, outside the exceptions that
//! it names.

mod analyser;
mod conditions;
mod domain;
mod equilibria;
mod field;
mod reproduction;
mod results;
mod scaling;
mod signs;
mod stability;
mod writing;

pub use analyser::{MAX_FORMULA, MAX_STATES, analyse};
pub use reproduction::*;
pub use results::*;
pub use scaling::{Scaling, ScalingError, dimensionless};
pub use signs::SignProver;
pub use writing::{short_comparison, short_formula};
