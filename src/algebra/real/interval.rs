//! Intervals of any precision, rounded outwards.

use super::Bounds;
use super::bisection::power_of_two;
use super::univariate::spend_products;
use crate::algebra::{Int, Rat, Sort, number};
use dashu_base::{BitTest, DivEuclid, UnsignedAbs};
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

/// From `low` to `high`, times two to the `exponent`. A result keeps the greater precision of its operands.
#[derive(Clone, Debug)]
pub struct Interval {
    low: Int,
    high: Int,
    exponent: i64,
    precision: usize,
}

/// Beyond two to this power, an interval is not worked with further.
const MAX_ORDER: i64 = 1 << 24;
const LEAST_PRECISION: usize = 32;

fn floor_shift(value: &Int, left: i64) -> Int {
    if left >= 0 { value << left as usize } else { value >> left.unsigned_abs() as usize }
}

fn ceiling_shift(value: &Int, left: i64) -> Int {
    if left >= 0 { value << left as usize } else { -(-value >> left.unsigned_abs() as usize) }
}

impl Interval {
    fn rounded(low: Int, high: Int, exponent: i64, precision: usize) -> Interval {
        let excess = low.bit_len().max(high.bit_len()) as i64 - precision as i64;
        match excess {
            ..=0 => Interval { low, high, exponent, precision },
            _ => Interval {
                low: floor_shift(&low, -excess),
                high: ceiling_shift(&high, -excess),
                exponent: exponent + excess,
                precision,
            },
        }
    }

    pub fn whole(value: impl Into<Int>, precision: usize) -> Interval {
        let value = value.into();
        Interval::rounded(value.clone(), value, 0, precision.max(LEAST_PRECISION))
    }

    pub fn around(value: &Rat, precision: usize) -> Interval {
        let (top, bottom) = (value.numerator(), Int::from(value.denominator().clone()));
        if bottom.is_one() {
            return Interval::whole(top.clone(), precision);
        }
        let shift = (precision + bottom.bit_len()).saturating_sub(top.bit_len());
        let scaled = top << shift;
        let low = (&scaled).div_euclid(&bottom);
        let high = if &low * bottom == scaled { low.clone() } else { &low + 1 };
        Interval::rounded(low, high, -(shift as i64), precision)
    }

    pub fn between(low: &Rat, high: &Rat, precision: usize) -> Interval {
        Interval::around(low, precision).hull(&Interval::around(high, precision))
    }

    /// `None` if an end is infinite.
    pub fn from_bounds(bounds: Bounds, precision: usize) -> Option<Interval> {
        Some(Interval::between(&bounds.low.try_into().ok()?, &bounds.high.try_into().ok()?, precision))
    }

    pub fn precision(&self) -> usize {
        self.precision
    }

    pub fn with_precision(&self, precision: usize) -> Interval {
        Interval::rounded(self.low.clone(), self.high.clone(), self.exponent, precision)
    }

    pub fn low(&self) -> Rat {
        Rat::from(self.low.clone()) * power_of_two(self.exponent)
    }

    pub fn high(&self) -> Rat {
        Rat::from(self.high.clone()) * power_of_two(self.exponent)
    }

    /// Its lower and its upper end, each as an interval.
    pub fn ends(&self) -> [Interval; 2] {
        [&self.low, &self.high].map(|end| Interval { low: end.clone(), high: end.clone(), ..*self })
    }

    pub fn middle(&self) -> Interval {
        let sum = &self.low + &self.high;
        Interval { low: sum.clone(), high: sum, exponent: self.exponent - 1, precision: self.precision }
    }

    pub fn to_f64(&self) -> f64 {
        match self.order() {
            ..-1100 => 0.0,
            1100.. => f64::INFINITY * (&self.low + &self.high).signum().to_f64().value(),
            _ => number::to_f64(&self.middle().low()),
        }
    }

    pub fn to_bounds(&self) -> Bounds {
        let [low, high] = self.ends().map(|end| end.to_f64());
        Bounds::new(low.next_down(), high.next_up())
    }

    /// The sign of all its members, if they agree.
    pub fn sign(&self) -> Option<Ordering> {
        let sign = self.low.cmp(&Int::ZERO);
        (sign == self.high.cmp(&Int::ZERO)).then_some(sign)
    }

    /// No member is greater in size than two to this power.
    pub fn order(&self) -> i64 {
        if self.is_zero() { i64::MIN / 4 } else { self.exponent + self.low.bit_len().max(self.high.bit_len()) as i64 }
    }

    /// How many leading bits its members share.
    pub fn accuracy(&self) -> usize {
        match &self.high - &self.low {
            width if width.is_zero() => usize::MAX,
            width => self.low.bit_len().min(self.high.bit_len()).saturating_sub(width.bit_len()),
        }
    }

    /// `None` if it is too vast or too tiny to go on with.
    pub fn moderate(self) -> Option<Interval> {
        match self.is_zero() {
            true => Some(Interval { exponent: 0, ..self }),
            false => (self.order().abs() < MAX_ORDER).then_some(self),
        }
    }

    fn is_zero(&self) -> bool {
        self.low.is_zero() && self.high.is_zero()
    }

    /// Times two to this power.
    pub fn doubled(&self, times: i64) -> Interval {
        Interval { exponent: self.exponent + times, ..self.clone() }
    }

    /// The ends of both on one scale, no finer than the precision can use.
    fn aligned(&self, other: &Interval) -> ([Int; 4], i64, usize) {
        let precision = self.precision.max(other.precision);
        let finest = self.order().max(other.order()) - precision as i64 - 2;
        let exponent = self.exponent.min(other.exponent).max(finest);
        let low = |x: &Interval| floor_shift(&x.low, x.exponent - exponent);
        let high = |x: &Interval| ceiling_shift(&x.high, x.exponent - exponent);
        ([low(self), high(self), low(other), high(other)], exponent, precision)
    }

    pub fn hull(&self, other: &Interval) -> Interval {
        let ([a, b, c, d], exponent, precision) = self.aligned(other);
        Interval::rounded(a.min(c), b.max(d), exponent, precision)
    }

    /// Widened by the size of `error` in each direction.
    pub fn give_or_take(&self, error: &Interval) -> Interval {
        self + error.hull(&-error)
    }

    /// `None` if it holds zero.
    pub fn inverse(&self) -> Option<Interval> {
        self.sign().filter(|sign| sign.is_ne())?;
        spend_products(4, self.precision, self.precision);
        let shift = self.precision + self.low.bit_len().max(self.high.bit_len());
        let one = Int::ONE << shift;
        let (low, high) = (&one / &self.high - 1, one / &self.low + 1);
        Some(Interval::rounded(low, high, -self.exponent - shift as i64, self.precision))
    }

    /// The non-negative root of its non-negative members.
    pub fn root(&self, order: usize) -> Interval {
        spend_products(16, order * self.precision, order * self.precision);
        let wanted = (order * self.precision) as i64;
        let shift = wanted + (self.exponent - wanted).rem_euclid(order as i64);
        let root = |end: &Int| Int::from((end.max(&Int::ZERO).unsigned_abs() << shift as usize).nth_root(order));
        Interval::rounded(root(&self.low), root(&self.high) + 1, (self.exponent - shift) / order as i64, self.precision)
    }
}

impl Neg for &Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval { low: -&self.high, high: -&self.low, ..*self }
    }
}

impl Add for &Interval {
    type Output = Interval;
    fn add(self, other: &Interval) -> Interval {
        let ([a, b, c, d], exponent, precision) = self.aligned(other);
        Interval::rounded(a + c, b + d, exponent, precision)
    }
}

impl Sub for &Interval {
    type Output = Interval;
    fn sub(self, other: &Interval) -> Interval {
        let ([a, b, c, d], exponent, precision) = self.aligned(other);
        Interval::rounded(a - d, b - c, exponent, precision)
    }
}

impl Mul for &Interval {
    type Output = Interval;
    fn mul(self, other: &Interval) -> Interval {
        let precision = self.precision.max(other.precision);
        spend_products(2, precision, precision);
        let (a, b, c, d) = (&self.low, &self.high, &other.low, &other.high);
        let (low, high) = match (self.sign(), other.sign()) {
            (Some(Ordering::Greater), Some(Ordering::Greater)) => (a * c, b * d),
            (Some(Ordering::Greater), Some(Ordering::Less)) => (b * c, a * d),
            (Some(Ordering::Less), Some(Ordering::Greater)) => (a * d, b * c),
            (Some(Ordering::Less), Some(Ordering::Less)) => (b * d, a * c),
            _ => {
                let mut products = [a * c, a * d, b * c, b * d];
                products.order();
                let [low, _, _, high] = products;
                (low, high)
            }
        };
        Interval::rounded(low, high, self.exponent + other.exponent, precision)
    }
}

crate::algebra::ring::by_value!(Interval: Add add, Sub sub, Mul mul);
crate::algebra::ring::ring!(Interval, |value| Interval::whole(value, 0), Interval::is_zero);
