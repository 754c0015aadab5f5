//! A model's solutions: simulation, where a solution goes, and sweeps over parameters.

mod flow;

pub use flow::{Flow, MissingValue};
