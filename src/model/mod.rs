//! A model with its names resolved: equations, domains, sets, named equilibria and claims.

mod claim;
mod flow;
mod system;

pub use claim::*;
pub use system::*;
