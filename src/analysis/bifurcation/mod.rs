//! How the equilibria change with one parameter or two.
//!
//! An algebraic model's critical values are roots of exact polynomials, and its diagram is complete. Other models
//! are continued numerically from the equilibria found at several values.

mod cycles;
mod diagram;
mod exact;
mod locus;
mod path;
mod plane;
mod regions;
#[cfg(test)]
mod tests;
mod traced;

pub use cycles::{BranchEnd, Cycle, CycleBranch};
pub use diagram::*;
pub use plane::*;
pub use regions::ParameterRegion;
