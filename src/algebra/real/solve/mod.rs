//! The real solutions of polynomial equations, by exact elimination.
//!
//! A [`PolySystem`] is split into disjoint triangular [`Chain`]s, with a case for every factor and for every leading
//! coefficient that may vanish, so that no solution is lost. All of it spends the budget.

mod chain;
mod curve;
mod eliminate;
mod lift;
mod modular;
mod sample;
mod system;
#[cfg(test)]
mod tests;

pub use chain::{Assignment, Chain};
pub use curve::{Curve, Zeros};
pub use lift::Lifting;
pub use sample::Solutions;
pub use system::PolySystem;
