//! A workbench for ODE models in ecology and epidemiology.

mod algebra;
mod analysis;
mod claims;
mod cli;
mod model;
mod numeric;
mod report;
mod study;
mod syntax;

pub use analysis::equilibria::Survey;
pub use cli::run_command_line;
pub use model::Model;
pub use syntax::Diagnostics;
