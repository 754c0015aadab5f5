//! A model for other tools.

mod infix;
mod latex;
mod listing;
mod matlab;
mod sbml;
mod sympy;
mod xpp;

pub use latex::latex;
pub use matlab::matlab;
pub use sbml::sbml;
pub use sympy::sympy;
pub use xpp::xpp;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("{target} has no function `{function}`, which the equations use")]
    NoFunction { target: &'static str, function: &'static str },
    #[error("XPPAUT needs a value for every name; give one with `-p {0}=VALUE`")]
    NoValue(String),
}
