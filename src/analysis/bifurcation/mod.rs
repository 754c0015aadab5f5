//! How the equilibria change with one parameter or two.
//!
//! An algebraic model's critical values are roots of exact polynomials, and its diagram is complete. Other models
//! are continued numerically from the equilibria found at several values.

mod continuation;
mod cycles;
mod diagram;
mod exact;
mod flow;
mod path;
mod perturbed;
mod plane;
mod results;
#[cfg(test)]
mod tests;

pub use crate::checker::branches::Criticality;
pub use cycles::{BranchEnd, BranchOrigin, Cycle, CycleBranch, InfinitePeriod, MAX_STATES as MAX_CYCLE_STATES};
pub use diagram::{Diagram, DiagramMethod};
pub use plane::*;
pub use results::*;
