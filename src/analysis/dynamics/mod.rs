//! A model's solutions: simulation, where a solution goes, and sweeps over parameters.

mod fates;
mod flow;
mod simulation;
mod sizes;
mod sweep;

pub use fates::{Fates, signs_of};
pub use flow::{MissingValue, VectorField};
pub use simulation::{EvenGrid, Simulation, over_span};
pub use sizes::natural_sizes;
pub use sweep::{GridPoint, Sweep, SweepAxis};
