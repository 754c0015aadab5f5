//! Transcendental functions of intervals, by series with bounded remainders.

use super::Interval;
use crate::algebra::Function;
use std::cmp::Ordering;

/// Extra bits that absorb the rounding inside a series.
const GUARD: usize = 32;
/// `exp`, `sin` and `cos` take arguments below two to this power.
const MAX_ARGUMENT_ORDER: i64 = 22;

impl Interval {
    /// A smooth function of it. `None` if that may be undefined, or is not one that can be enclosed.
    pub(super) fn apply(&self, function: Function) -> Option<Interval> {
        let x = &self.with_precision(self.precision() + GUARD);
        let whole = |value: i32| Interval::whole(value, x.precision());
        let one = &whole(1);
        let value = match function {
            Function::Pi => atan(one)?.doubled(2),
            Function::Exp => increasing(x, exp)?,
            Function::Ln => increasing(x, ln)?,
            Function::Log10 => increasing(x, ln)? * ln(&whole(10))?.inverse()?,
            Function::Sin => cos_sin(x)?.1,
            Function::Cos => cos_sin(x)?.0,
            Function::Tan => cos_sin(x).and_then(|(cos, sin)| Some(sin * cos.inverse()?))?,
            Function::Atan => increasing(x, atan)?,
            Function::Sinh => increasing(x, |x| Some((exp(x)? - exp(&-x)?).doubled(-1)))?,
            Function::Cosh => (increasing(x, exp)? + increasing(&-x, exp)?).doubled(-1),
            Function::Tanh => increasing(x, |x| Some(one - (exp(&x.doubled(1))? + one).inverse()?.doubled(1)))?,
            Function::Erf => increasing(x, erf)?,
            _ => return None,
        };
        value.with_precision(self.precision()).moderate()
    }
}

fn increasing(x: &Interval, function: impl Fn(&Interval) -> Option<Interval>) -> Option<Interval> {
    if x.accuracy() > 40 {
        return function(x);
    }
    let [low, high] = x.ends();
    Some(function(&low)?.hull(&function(&high)?))
}

/// Sums `first * ratio(1) * ... * ratio(k) / divisor(k)`. From the term `settled` on, each must be at most half
/// the one before, so that the last term taken bounds the rest.
fn series(
    first: &Interval,
    settled: usize,
    ratio: impl Fn(usize) -> Option<Interval>,
    divisor: impl Fn(usize) -> usize,
) -> Option<Interval> {
    let (mut power, mut sum) = (first.clone(), first.clone());
    for k in 1.. {
        power = power * ratio(k)?;
        let term = if divisor(k) == 1 { power.clone() } else { over(&power, divisor(k))? };
        sum = sum + &term;
        if k >= settled && term.order() <= (first.order() - first.precision() as i64).max(i64::MIN / 4) {
            return Some(sum.give_or_take(&term));
        }
    }
    None
}

fn over(x: &Interval, divisor: usize) -> Option<Interval> {
    Some(x * Interval::whole(divisor, x.precision()).inverse()?)
}

/// The argument halved until it is small, and how often.
fn reduced(x: &Interval) -> Option<(Interval, i64)> {
    let halvings = (x.order() + 8).max(0);
    (x.order() <= MAX_ARGUMENT_ORDER).then(|| (x.doubled(-halvings), halvings))
}

fn exp(x: &Interval) -> Option<Interval> {
    let (small, halvings) = reduced(x)?;
    let value = series(&Interval::whole(1, x.precision()), 1, |k| over(&small, k), |_| 1)?;
    Some((0..halvings).fold(value, |value, _| &value * &value))
}

fn cos_sin(x: &Interval) -> Option<(Interval, Interval)> {
    let (small, halvings) = reduced(x)?;
    let (one, square) = (Interval::whole(1, x.precision()), -(&small * &small));
    let cos = series(&one, 1, |k| over(&square, (2 * k - 1) * 2 * k), |_| 1)?;
    let sin = series(&small, 1, |k| over(&square, 2 * k * (2 * k + 1)), |_| 1)?;
    Some((0..halvings).fold((cos, sin), |(cos, sin), _| (&cos * &cos - &sin * &sin, (cos * sin).doubled(1))))
}

/// Square roots bring the argument near 1, where `ln x = 2 atanh((x - 1)/(x + 1))`.
fn ln(x: &Interval) -> Option<Interval> {
    x.sign().filter(|sign| *sign == Ordering::Greater)?;
    let one = Interval::whole(1, x.precision());
    let mut near = x.clone();
    for roots in 0..64 {
        let z = (&near - &one) * (&near + &one).inverse()?;
        if z.order() <= -4 {
            let square = &z * &z;
            return Some(series(&z, 1, |_| Some(square.clone()), |k| 2 * k + 1)?.doubled(roots + 1));
        }
        near = near.root(2);
    }
    None
}

fn atan(x: &Interval) -> Option<Interval> {
    let one = Interval::whole(1, x.precision());
    let mut small = x.clone();
    for halvings in 0..16 {
        let square = &small * &small;
        if small.order() <= -4 {
            return Some(series(&small, 1, |_| Some(-&square), |k| 2 * k + 1)?.doubled(halvings));
        }
        small = small * ((square + &one).root(2) + &one).inverse()?;
    }
    None
}

/// By the series of `exp(x^2) erf(x)`, whose terms have one sign.
fn erf(x: &Interval) -> Option<Interval> {
    if x.order() > 6 {
        return None;
    }
    let square = x * x;
    let settled = 2 << square.order().max(0);
    let sum = series(x, settled, |k| over(&square.doubled(1), 2 * k + 1), |_| 1)?;
    Some(sum * exp(&-square)? * atan(&Interval::whole(1, x.precision()))?.root(2).inverse()?)
}
