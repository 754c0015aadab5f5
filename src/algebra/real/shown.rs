//! A real number as a result keeps it.

use super::Real;
use crate::algebra::{Rat, number_text};
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Shown {
    pub value: f64,
    /// Its digits, if it is rational.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<String>,
}

impl From<&Real> for Shown {
    fn from(value: &Real) -> Shown {
        let exact = value.as_rational().cloned().or_else(|| value.sign()?.is_eq().then_some(Rat::ZERO));
        Shown { value: value.to_f64(), exact: exact.as_ref().map(number_text) }
    }
}
