//! Decimal numbers as exact rationals.

use super::{Diagnostic, Span, Term, TermKind, limits};
use crate::algebra::{Int, Rat, number};

/// Reads `digits[.digits][e[sign]digits]`, which a grammar has matched.
pub fn decimal(text: &str, span: Span) -> Result<Term, Diagnostic> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.len() + fraction.len() > limits::DIGITS {
        return Err(Diagnostic::error(span, format!("this number is past the limit of {} digits", limits::DIGITS)));
    }
    let allowed = -limits::DECIMAL_EXPONENT..=limits::DECIMAL_EXPONENT;
    let Some(exponent) = exponent.parse::<i32>().ok().filter(|exponent| allowed.contains(exponent)) else {
        let message = format!("this number's exponent is past the limit of {}", limits::DECIMAL_EXPONENT);
        return Err(Diagnostic::error(span, message));
    };
    let digits: Int = format!("{whole}{fraction}").parse().map_err(|_| Diagnostic::error(span, "not a number"))?;
    let places = fraction.len() as i32 - exponent;
    let scale = number::power(&Rat::from(10), -places).unwrap_or(Rat::ONE);
    let is_whole = fraction.is_empty() && exponent == 0;
    Term::new(TermKind::Number(Rat::from(digits) * scale, (!is_whole).then_some(places)), span)
}
