//! The dimensionless form: the scaling symmetries of a model, and the units that they allow.

mod symmetries;
mod units;

pub use units::{Scaling, ScalingError, dimensionless};
