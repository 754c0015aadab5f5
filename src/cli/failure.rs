//! How a command can end badly, and the exit status of each way.

use crate::{Error, ErrorKind};
use std::fmt::Display;
use std::process::ExitCode;

pub type CommandResult<T = ()> = Result<T, CommandError>;

#[derive(Debug)]
pub enum CommandError {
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

impl CommandError {
    pub fn input(message: impl Display) -> CommandError {
        CommandError::Input(message.to_string())
    }

    pub fn computation(message: impl Display) -> CommandError {
        CommandError::Computation(message.to_string())
    }

    /// After a panic.
    pub fn bug() -> CommandError {
        CommandError::computation("this is a bug in nullcline; please report it with the model file")
    }

    /// What went wrong, without colours.
    pub fn message(&self) -> String {
        match self {
            CommandError::Input(text) | CommandError::Model(text) | CommandError::Computation(text) => {
                anstream::adapter::strip_str(text).to_string()
            }
            CommandError::Claims | CommandError::ClosedPipe => String::new(),
        }
    }

    pub fn status(&self) -> ExitCode {
        ExitCode::from(match self {
            CommandError::ClosedPipe => 0,
            CommandError::Claims => 1,
            CommandError::Input(_) | CommandError::Model(_) => 2,
            CommandError::Computation(_) => 3,
        })
    }
}

impl From<Error> for CommandError {
    fn from(error: Error) -> CommandError {
        match (error.problems(), error.kind()) {
            (Some(problems), _) => CommandError::Model(problems.to_terminal()),
            (None, ErrorKind::Computation | ErrorKind::Cancelled) => CommandError::computation(error),
            (None, _) => CommandError::input(error),
        }
    }
}

/// An error in writing the results.
impl From<std::io::Error> for CommandError {
    fn from(error: std::io::Error) -> CommandError {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => CommandError::ClosedPipe,
            _ => CommandError::computation(format!("cannot write the output: {}", reason(&error))),
        }
    }
}

/// The system's words for an error, without its number.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
