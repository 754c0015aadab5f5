//! The plot of each kind of result.

mod branches;
mod phase;
mod plane;
mod series;
mod sweep;

pub use branches::branches;
pub use phase::phase;
pub use plane::plane;
pub use series::series;
pub use sweep::SweepPlot;
