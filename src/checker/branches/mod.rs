//! Equilibria as one parameter moves: the exact critical values, and what happens at each.
//!
//! No decision here rests on floating point or on a number being small. Where a sign cannot be told, there is no result.

mod critical;
mod crossing;
mod curves;
mod diagram;
mod field;
mod neighbours;
mod normal_form;
mod restrict;
mod system;

pub use critical::ExactBifurcation;
pub use curves::EquilibriumCurves;
pub use diagram::{CurveEquilibrium, ExactDiagram, Piece};
pub use field::{Field, OrderedField};
pub use normal_form::{
    BranchShape, Criticality, Derivatives, Direction, Hopf, LocalKind, hopf_point, squared_frequency,
};
pub use system::{ParametrisedSystem, unpinned};
