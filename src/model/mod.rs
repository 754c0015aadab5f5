//! A model with its names resolved: equations, domains, sets, named equilibria and claims.

mod claim;
mod flow;
mod infections;
mod notation;
mod reproduction;
mod system;

pub use claim::*;
pub use infections::{Summand, summands};
pub use notation::Notation;
pub use reproduction::{Infection, NextGeneration, ReproductionError};
pub use system::*;
