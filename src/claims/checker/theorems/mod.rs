//! Theorems about all solutions, each reduced to algebraic obligations.
//!
//! A [`Setting`] holds what is assumed of the parameters. Each theorem takes its data from the search (weights, a
//! function, a multiplier), builds every one of its hypotheses as a statement about a set of [`Points`], and asks
//! for an exact proof of each. What it then knows is a value that nothing else can make: a [`Flow`], [`Bounded`],
//! [`Survivors`], a [`Trap`], and in the end a [`Fact`]. The theorems are stated in `docs/theorems.md`.

mod argument;
mod at_values;
mod bounds;
mod cycles;
pub mod failure;
mod floors;
mod invariance;
mod limits;
mod lyapunov;
mod obstacles;
mod persistence;
mod points;
pub mod region;
mod setting;
mod stability;
pub mod wording;

pub use argument::{Argument, argue};
pub use bounds::{Bounded, Share, Total};
pub use cycles::{Hints, Multiplier, no_cycles, stable_within};
pub use floors::{Floor, Logistic};
pub use invariance::{Flow, Guard};
pub use limits::Limits;
pub use lyapunov::{Loss, Lyapunov, Well, completed_squares};
pub use obstacles::{add_equilibrium, obstacles};
pub use persistence::{Survivors, persistence_by_attractor};
pub use points::Points;
pub use setting::{Fact, Prover, Setting};
pub use stability::Trap;
