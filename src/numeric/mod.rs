//! Floating point: compiled evaluators, integrators, attractors and ensembles. Nothing here knows of models.

mod attractor;
mod bracket;
mod compile;
mod integrate;
pub mod linear;
mod structure;
mod system;
#[cfg(test)]
mod testing;
mod variational;

pub use attractor::{BoundingBox, Doubt, Ending, Fate, FateSearch, spectrum};
pub use bracket::{bracketed_root, narrow_bracket};
pub use compile::Tape;
pub use integrate::{Ensemble, EnsembleMember, Integrator, Progress, Settings, StepFailure, Waypoint};
pub use system::{Equations, OdeSystem};
pub use variational::{FlowDerivatives, Variational};
