//! How a command can end badly, and the exit status of each way.

use super::output;
use std::fmt::Display;
use std::process::ExitCode;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// A claim did not pass. The results say so already.
    Claims,
    /// Bad input or usage.
    Input(String),
    /// Errors in a model file, rendered with their lines.
    Model(String),
    Computation(String),
    /// The reader of standard output has all it wants, as `head` does.
    ClosedPipe,
}

impl Failure {
    pub fn input(message: impl Display) -> Failure {
        Failure::Input(message.to_string())
    }

    pub fn computation(message: impl Display) -> Failure {
        Failure::Computation(message.to_string())
    }

    /// Says what went wrong on standard error.
    pub fn report(self) -> ExitCode {
        match &self {
            Failure::Input(message) | Failure::Computation(message) => output::error(message),
            Failure::Model(rendered) => output::note(rendered),
            Failure::Claims | Failure::ClosedPipe => {}
        }
        ExitCode::from(match self {
            Failure::ClosedPipe => 0,
            Failure::Claims => 1,
            Failure::Input(_) | Failure::Model(_) => 2,
            Failure::Computation(_) => 3,
        })
    }
}

/// An error in writing the results.
impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::computation(format!("cannot write the output: {}", reason(&error))),
        }
    }
}

/// The system's words for an error, without its number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
