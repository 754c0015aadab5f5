//! The analysis in symbols: equilibria face by face, their stability, and thresholds.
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
mod jacobian;
mod judge;
mod ratios;
mod results;
mod solve;
mod spectrum;
mod stability;
mod survey;
mod thresholds;
mod tidy;
mod totals;
mod writer;

pub use judge::Prover;
pub use results::*;
pub use survey::analyse;
