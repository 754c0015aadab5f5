//! A model for other tools.

mod infix;
mod latex;
mod listing;
mod matlab;
mod sbml;
mod shadowing;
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
    #[error("XPPAUT takes at most {limit} {what}, and this model needs {count}; the other formats have no such limit")]
    TooLarge { what: &'static str, limit: usize, count: usize },
    #[error(
        "a file called `{stem}.{ending}` would hide the `{stem}` that it needs; call it `{stem}_model.{ending}`, say"
    )]
    Shadows { stem: String, ending: &'static str },
}
