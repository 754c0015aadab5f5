//! Local stability: from the Jacobian to its spectrum, the conditions on that, and where they turn.

mod cooperative;
mod criterion;
pub mod jacobian;
pub mod spectrum;
mod thresholds;
pub mod verdict;
