//! The document that each command makes of its result.

pub mod analyze;
pub mod bifurcate;
mod bifurcation_words;
pub mod check;
mod cycles;
pub mod dimensionless;
pub mod epidemic;
pub mod equilibria;
mod existence;
pub mod fate;
pub mod global;
pub mod model;
pub mod model_file;
mod omissions;
mod overview;
pub mod plane;
pub mod r0;
pub mod report;
pub mod simulations;
pub mod stability;
pub mod statements;
mod summary;
mod symbols;
