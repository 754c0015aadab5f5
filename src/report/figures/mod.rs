//! The plot of each kind of result.

mod phase;
mod series;

pub use phase::phase;
pub use series::series;
