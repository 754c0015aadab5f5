//! How the equilibria change with one parameter or two.
//!
//! An algebraic model's critical values are roots of exact polynomials, and its diagram is complete. Other models
//! are continued numerically from the equilibria found at several values.

mod crossing;
mod cycles;
mod diagram;
mod exact;
mod family;
mod locus;
mod normal_form;
mod path;
mod plane;
mod regions;
mod scalar;
#[cfg(test)]
mod tests;
mod traced;

pub use cycles::{BranchEnd, Cycle, CycleBranch};
pub use diagram::*;
pub use family::Family;
pub use normal_form::{Hopf, hopf_point};
pub use plane::*;
pub use regions::Region;
