//! The plot of each kind of result.

mod branches;
mod phase;
mod series;
mod sweep;

pub use branches::branches;
pub use phase::phase;
pub use series::series;
pub use sweep::SweepPlot;
