//! Theorems about all solutions, each reduced to algebraic obligations.

mod obstacles;
pub mod region;
pub mod wording;

pub use obstacles::{Obstacle, Obstacles, obstacles};
