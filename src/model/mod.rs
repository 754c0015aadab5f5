//! A model with its names resolved: equations, domains, sets, named equilibria and claims.

mod claim;
mod flow;
mod notation;
mod system;

pub use claim::*;
pub use notation::Notation;
pub use system::*;
