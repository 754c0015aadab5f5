//! Floating point: compiled evaluators, integrators, attractors and ensembles. Nothing here knows of models.

mod attractor;
mod bracket;
mod cancellation;
mod compile;
mod forcing;
mod integrate;
pub mod linear;
mod logarithms;
mod structure;
mod surfaces;
mod system;
#[cfg(test)]
mod testing;
mod variational;

pub use attractor::{BoundingBox, Doubt, Ending, Exponent, Fate, FateSearch, NearReturn, spectrum};
pub use bracket::{bracketed_root, narrow_bracket};
pub use compile::Tape;
pub use forcing::forcing_period;
pub use integrate::{Ensemble, EnsembleMember, Integrator, Progress, Settings, StepFailure, Waypoint};
pub use logarithms::LogarithmicChart;
pub use system::{Equations, OdeSystem};
use variational::Variational;
