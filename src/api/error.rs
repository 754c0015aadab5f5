//! How a call fails.

use super::Problems;
use std::fmt::Display;

/// Bad input, or a computation that failed or was cancelled. It displays as the program's message does.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    problems: Option<Problems>,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The model's text cannot be read. [`Error::problems`] says where.
    InvalidModel,
    /// There is no such parameter, state, set, equilibrium, claim or example.
    UnknownName,
    /// A parameter or a state lacks a value that the command needs.
    MissingValue,
    /// The values break an `assume` line.
    BrokenAssumption,
    /// An option, a number or a range is malformed or out of bounds.
    InvalidOption,
    /// The command does not apply to this model, as `analyze` does not to equations that use the time.
    NotApplicable,
    /// The input is good, but the work could not be finished.
    Computation,
    /// The caller stopped the work.
    Cancelled,
}

impl Error {
    /// What went wrong, for a caller to match on.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// For [`ErrorKind::InvalidModel`], each fault with its place in the text.
    pub fn problems(&self) -> Option<&Problems> {
        self.problems.as_ref()
    }

    pub(super) fn in_model(problems: Problems) -> Error {
        Error { kind: ErrorKind::InvalidModel, message: problems.to_string(), problems: Some(problems) }
    }

    pub(super) fn cancelled() -> Error {
        ErrorKind::Cancelled.saying("the work was cancelled")
    }

    /// The same error, after the text that it is about.
    pub(super) fn about(self, text: impl Display) -> Error {
        Error { message: format!("{text}: {}", self.message), ..self }
    }
}

impl ErrorKind {
    pub(super) fn saying(self, message: impl Display) -> Error {
        Error { kind: self, message: message.to_string(), problems: None }
    }
}

/// Gives a kind to the complaint of a lower floor.
pub(super) trait Classify<T> {
    fn or_fail(self, kind: ErrorKind) -> Result<T, Error>;
}

impl<T, E: Display> Classify<T> for Result<T, E> {
    fn or_fail(self, kind: ErrorKind) -> Result<T, Error> {
        self.map_err(|problem| kind.saying(problem))
    }
}
