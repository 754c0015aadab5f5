//! The analysis in symbols: equilibria face by face, their stability, and thresholds; R0; the dimensionless form.
//!
//! What it derives is meant for all parameters that the signs and `assume` lines allow, outside the exceptions that
//! it names. None of it is trusted: `study/statements/` puts each statement to the checker.

mod analyser;
mod conditions;
mod domain;
mod equilibria;
mod field;
mod membership;
mod reproduction;
mod results;
mod scaling;
mod signs;
mod stability;
mod working;
mod writing;

pub use analyser::{MAX_FORMULA, MAX_STATES, analyse};
pub use membership::with_starting_totals;
pub use reproduction::*;
pub use results::*;
pub use scaling::{Scaling, ScalingError, dimensionless};
pub use signs::SignProver;
pub use working::Working;
pub use writing::{short_comparison, short_formula};
