//! Theorems about all solutions, each reduced to algebraic obligations.
//!
//! A [`Premises`] holds what is assumed of the parameters. Each theorem takes its data from the search (weights, a
//! function, a multiplier), builds every one of its hypotheses as a statement about a set of [`StateSet`], and asks
//! for an exact proof of each. What it then knows is a value that nothing else can make: a [`InvariantRegion`], [`Bounded`],
//! [`PersistentGroups`], a [`TrappingRegion`], and in the end a [`GlobalFact`]. The theorems are stated in `docs/theorems.md`.

mod argument;
mod at_values;
mod bounds;
mod census;
mod comparison;
mod continuous;
mod cooperative;
mod counts;
mod cycles;
mod escape;
pub mod failure;
mod floors;
mod force;
mod given;
mod inference;
mod invariance;
mod limits;
mod long_run;
mod lyapunov;
mod modes;
mod network;
mod obstacles;
mod persistence;
mod powers;
mod premises;
mod products;
pub mod region;
mod squaring;
mod stability;
mod state_set;
#[cfg(test)]
mod tests;

pub use argument::{Argument, ClosedCase, Tactics, argue};
pub use bounds::{Bounded, Share, WeightedTotal};
pub use census::Census;
pub use comparison::LinearBound;
pub use continuous::{ContinuousFlow, extinction_in_finite_time};
pub use counts::Counts;
pub use cycles::{Hints, Multiplier, no_cycles, stable_within};
pub use escape::escape;
pub use floors::{Logistic, LowerBound};
pub use force::{Force, ForceMap};
pub use inference::{Ceilings, ComparisonRecord, Inference, Loss, ObstacleKind, PartRecord, RootsRecord, Theorem};
pub use invariance::{InvariantRegion, SingularTotal};
pub use limits::LimitSet;
pub use long_run::{OmegaLimits, SoleAttractor, long_run_by_attractor, long_run_without_counters};
pub use lyapunov::{Lyapunov, LyapunovTerm};
pub use modes::LastingModes;
pub use network::{LinkedPart, LyapunovSum};
pub use obstacles::{add_equilibrium, obstacles};
pub use persistence::{PersistentGroups, persistence_by_attractor};
pub use powers::{StatePower, YoungBound};
pub use premises::{GlobalFact, Premises, Prover};
pub use squaring::without_root;
pub use stability::TrappingRegion;
pub use state_set::StateSet;
