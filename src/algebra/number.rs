//! Exact integers and rationals.

use std::cmp::Ordering;

pub type Int = dashu_int::IBig;
pub type Rat = dashu_ratio::RBig;

/// The rational `numerator / denominator`; the denominator must not be zero.
pub fn ratio(numerator: impl Into<Int>, denominator: impl Into<Int>) -> Rat {
    Rat::from_parts_signed(numerator.into(), denominator.into())
}

/// The nearest double.
pub fn to_f64(value: &Rat) -> f64 {
    value.to_f64().value()
}

pub fn sign(value: &Rat) -> Ordering {
    value.numerator().cmp(&Int::ZERO)
}

pub fn to_i32(value: &Rat) -> Option<i32> {
    value.is_int().then(|| i32::try_from(value.numerator()).ok())?
}

/// `None` for a negative power of zero.
pub fn power(base: &Rat, exponent: i32) -> Option<Rat> {
    let size = exponent.unsigned_abs() as usize;
    let top = base.numerator().pow(size);
    let bottom = Int::from(base.denominator().pow(size));
    match exponent {
        0.. => Some(ratio(top, bottom)),
        _ if base.is_zero() => None,
        _ => Some(ratio(bottom, top)),
    }
}

/// The bits in the numerator and the denominator together.
pub fn bits(value: &Rat) -> usize {
    use dashu_base::{BitTest, UnsignedAbs};
    value.numerator().unsigned_abs().bit_len() + value.denominator().bit_len()
}

/// `powi` may call the platform's maths library.
pub fn square(value: f64) -> f64 {
    value * value
}

/// The shortest decimal that rounds to this double.
pub fn shortest_decimal(value: f64) -> Option<Rat> {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let digits: i64 = mantissa.replace('.', "").parse().ok()?;
    Some(Rat::from(digits) * power(&Rat::from(10), exponent.parse::<i32>().ok()? - places)?)
}
