//! A model with its names resolved: equations, domains, sets, named equilibria and claims.

mod claim;
mod flow;
mod infections;
mod lower;
mod notation;
mod radius;
mod reproduction;
mod sensitivity;
mod system;
mod values;

pub use claim::*;
pub use infections::summands;
pub use lower::{FUNCTIONS, STACK_BYTES, as_product, on_large_stack, read_number};
pub use notation::Notation;
pub use radius::{RadiusBlock, RadiusComparison, SpectralRadius};
pub use reproduction::{NextGeneration, ReproductionError};
pub use system::*;

#[cfg(test)]
mod tests;
