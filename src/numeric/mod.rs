//! Floating point: compiled evaluators, integrators, attractors and ensembles. Nothing here knows of models.

mod attractor;
mod compile;
mod integrate;
pub mod linear;
mod structure;
mod system;
#[cfg(test)]
mod testing;
mod variational;

pub use attractor::{Doubt, Ending, Extent, Fate, Search, spectrum};
pub use compile::Tape;
pub use integrate::{Ensemble, Failure, Integrator, Member, Progress, Settings};
pub use system::{Equations, System};
pub use variational::{Sensitivity, Variational};
