//! A model's solutions: simulation, where a solution goes, and sweeps over parameters.

mod describe;
mod fates;
mod flow;

pub use describe::{describe, rounded};
pub use fates::{Fates, signs_of};
pub use flow::{Flow, MissingValue};
