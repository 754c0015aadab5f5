//! Where to cut an interval of rationals.

use crate::algebra::{Int, Rat, number};
use dashu_base::BitTest;

pub(super) fn power_of_two(exponent: i64) -> Rat {
    let size = Int::ONE << exponent.unsigned_abs() as usize;
    if exponent < 0 { number::ratio(1, size) } else { size.into() }
}

/// A point between two positive numbers. It halves the orders of magnitude first, so that a root is found
/// quickly among many decades.
pub(super) fn split_point(low: &Rat, high: &Rat) -> Rat {
    let order = |value: &Rat| value.numerator().bit_len() as i64 - value.denominator().bit_len() as i64;
    match order(high) - order(low) {
        4.. => power_of_two((order(low) + order(high)).div_euclid(2)),
        _ => (low + high) / Rat::from(2),
    }
}
