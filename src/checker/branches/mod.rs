//! Equilibria as one parameter moves: the exact critical values, and the normal forms there.

mod crossing;
mod curves;
mod normal_form;
mod scalar;

pub use crossing::Crossing;
pub use curves::{EquilibriumCurves, unpinned};
pub use normal_form::{BranchShape, Derivatives, Direction, Expansion, Hopf, hopf_point, squared_frequency};
pub use scalar::Scalar;
