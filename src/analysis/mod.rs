//! What can be computed about a model.

pub mod bifurcation;
pub mod dynamics;
pub mod equilibria;
pub mod portrait;
pub mod symbolic;
