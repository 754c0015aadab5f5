//! Numbers as text.

use super::{Int, Rat};

/// A short decimal where there is one, else a fraction.
pub fn number_text(value: &Rat) -> String {
    let places = (1..=12).find(|&places| (value * Rat::from(Int::from(10).pow(places))).is_int());
    match places {
        Some(places) if !value.is_int() => {
            let scaled = (value * Rat::from(Int::from(10).pow(places))).to_string();
            let digits = format!("{:0>width$}", scaled.trim_start_matches('-'), width = places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            let decimal = format!("{}{whole}.{fraction}", if *value < Rat::ZERO { "-" } else { "" });
            let exact = value.to_string();
            if decimal.len() <= exact.len() + 1 { decimal } else { exact }
        }
        _ => value.to_string(),
    }
}

/// Rounded to so many significant digits, without trailing zeros, and with an exponent only when far from 1.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}
