//! Real numbers that can be compared exactly, the roots of polynomials, and intervals.
//!
//! A [`Real`] remembers how it was computed. Intervals settle its sign unless it is zero or very nearly so; only
//! then is it worked out exactly, in a tower of algebraic extensions.

mod bisection;
mod bounds;
pub mod boxes;
mod elementary;
mod evaluate;
mod hyperbolic;
mod inertia;
mod interval;
mod isolate;
mod lazy;
mod root;
mod shown;
pub mod solve;
mod sturm;
#[cfg(test)]
mod tests;
mod tower;
mod univariate;

pub use bounds::Bounds;
pub use evaluate::{Evaluator, NoValue};
pub use inertia::{Inertia, inertia};
pub use interval::Interval;
pub use lazy::Real;
pub use shown::Shown;
pub use sturm::{rational_between, real_roots, sample_points, sort_distinct};
pub use univariate::UniPoly;
