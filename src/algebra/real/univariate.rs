//! Dense polynomials in one variable over the integers.

use crate::algebra::{Int, Rat, budget};
use dashu_base::{BitTest, Gcd, UnsignedAbs};
use std::cmp::Ordering;

/// Coefficients from the constant term up; the last is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UniPoly(Vec<Int>);

const PRIME: i64 = (1 << 31) - 1;

/// Charges the budget for `count` products of integers with these lengths in bits.
pub(super) fn spend_products(count: usize, a: usize, b: usize) {
    let (short, long) = (a.min(b) / 64 + 1, a.max(b) / 64 + 1);
    budget::spend(count.saturating_mul(1 + long * short.min(8 * short.isqrt()) / 48));
}

impl UniPoly {
    pub fn new(mut coefficients: Vec<Int>) -> UniPoly {
        while coefficients.last().is_some_and(Int::is_zero) {
            coefficients.pop();
        }
        UniPoly(coefficients)
    }

    /// The polynomial with these coefficients, times the least positive integer that clears them; and that integer.
    pub fn cleared(coefficients: &[Rat]) -> (UniPoly, Int) {
        let scale =
            coefficients.iter().fold(Int::ONE, |scale, c| c.denominator() / (&scale).gcd(c.denominator()) * scale);
        (UniPoly::new(coefficients.iter().map(|c| &scale / c.denominator() * c.numerator()).collect()), scale)
    }

    pub fn coefficients(&self) -> &[Int] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Zero for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> &Int {
        static ZERO: Int = Int::ZERO;
        self.0.last().unwrap_or(&ZERO)
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.0.iter().map(BitTest::bit_len).max().unwrap_or(0)
    }

    pub fn derivative(&self) -> UniPoly {
        UniPoly(self.0.iter().enumerate().skip(1).map(|(k, c)| c * k).collect())
    }

    /// With the variable negated.
    pub fn mirrored(&self) -> UniPoly {
        UniPoly(self.0.iter().enumerate().map(|(k, c)| if k % 2 == 0 { c.clone() } else { -c }).collect())
    }

    pub fn scaled(&self, scale: &Int) -> UniPoly {
        spend_products(self.0.len(), self.bits(), scale.bit_len());
        UniPoly::new(self.0.iter().map(|c| c * scale).collect())
    }

    pub fn plus(&self, other: &UniPoly) -> UniPoly {
        let (long, short) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        let mut sum = long.0.clone();
        sum.iter_mut().zip(&short.0).for_each(|(a, b)| *a += b);
        UniPoly::new(sum)
    }

    pub fn times(&self, other: &UniPoly) -> UniPoly {
        spend_products(self.0.len() * other.0.len(), self.bits(), other.bits());
        let mut product = vec![Int::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            product[i..].iter_mut().zip(&other.0).for_each(|(sum, b)| *sum += a * b);
        }
        UniPoly::new(product)
    }

    /// The greatest common divisor of the coefficients and `seed`; 1 if all are zero.
    pub fn content_with(&self, seed: &Int) -> Int {
        spend_products(8 + self.0.len(), self.bits(), self.bits());
        let mut content = seed.unsigned_abs();
        for c in self.0.iter().rev().filter(|c| !c.is_zero()) {
            if !content.is_one() {
                content = content.gcd(c.unsigned_abs());
            }
        }
        if content.is_zero() { Int::ONE } else { content.into() }
    }

    /// The divisor must divide each coefficient.
    pub fn shrunk(self, divisor: &Int) -> UniPoly {
        if divisor.is_one() { self } else { UniPoly(self.0.into_iter().map(|c| c / divisor).collect()) }
    }

    pub fn primitive(&self) -> UniPoly {
        self.clone().shrunk(&self.content_with(&Int::ZERO))
    }

    /// `(s, q, r)` with `s*self = q*divisor + r`, `s` a non-zero integer and `r` shorter than the non-zero divisor.
    pub fn pseudo_divide(&self, divisor: &UniPoly) -> (Int, UniPoly, UniPoly) {
        let steps = (self.0.len() + 1).saturating_sub(divisor.0.len());
        spend_products(2 * steps * self.0.len(), self.bits() + steps * divisor.bits() / 2, divisor.bits());
        let (lead, mut remainder) = (divisor.leading(), self.0.clone());
        let (mut scale, mut quotient) = (Int::ONE, vec![Int::ZERO; steps]);
        for shift in (0..steps).rev() {
            let top = remainder.pop().unwrap_or_default();
            if top.is_zero() {
                continue;
            }
            if !lead.is_one() {
                remainder.iter_mut().chain(&mut quotient).chain([&mut scale]).for_each(|c| *c *= lead);
            }
            remainder[shift..].iter_mut().zip(&divisor.0).for_each(|(c, d)| *c -= &top * d);
            quotient[shift] = top;
        }
        (scale, UniPoly::new(quotient), UniPoly::new(remainder))
    }

    /// The quotient, if the division is exact over the integers.
    pub fn divided_by(&self, divisor: &UniPoly) -> Option<UniPoly> {
        let steps = (self.0.len() + 1).saturating_sub(divisor.0.len());
        spend_products(steps * divisor.0.len(), self.bits(), divisor.bits());
        let (lead, mut remainder) = (divisor.0.last()?, self.0.clone());
        let mut quotient = vec![Int::ZERO; steps];
        for shift in (0..steps).rev() {
            let top = remainder.pop().filter(|top| (top % lead).is_zero())? / lead;
            remainder[shift..].iter_mut().zip(&divisor.0).for_each(|(c, d)| *c -= &top * d);
            quotient[shift] = top;
        }
        remainder.iter().all(Int::is_zero).then(|| UniPoly::new(quotient))
    }

    /// The primitive greatest common divisor, read from the digits of the gcd of two values (Char, Geddes and
    /// Gonnet). At so large a point, a candidate that divides both polynomials is their gcd.
    pub fn gcd(&self, other: &UniPoly) -> UniPoly {
        if self.is_zero() || other.is_zero() {
            return self.plus(other).primitive();
        }
        if self.is_coprime_modulo_prime(other) {
            return UniPoly(vec![Int::ONE]);
        }
        let (a, b) = (self.primitive(), other.primitive());
        let (short, long) = if a.degree() <= b.degree() { (a, b) } else { (b, a) };
        if long.divided_by(&short).is_some() {
            return short;
        }
        let mut width = short.bits().min(long.bits()) + 16;
        loop {
            let value = |poly: &UniPoly| poly.0.iter().rev().fold(Int::ZERO, |sum, c| (sum << width) + c);
            budget::spend((width * long.0.len() / 64).pow(2) / 32);
            let mut rest = Int::from(value(&short).gcd(value(&long)));
            let mut digits = Vec::new();
            while !rest.is_zero() {
                let above = (&rest + (Int::ONE << (width - 1))) >> width;
                digits.push(rest - (&above << width));
                rest = above;
            }
            let candidate = UniPoly::new(digits).primitive();
            if short.divided_by(&candidate).is_some() && long.divided_by(&candidate).is_some() {
                return candidate;
            }
            width += width / 2 + 1;
        }
    }

    /// Yes is certain: a common factor would survive a prime that does not divide a leading coefficient.
    fn is_coprime_modulo_prime(&self, other: &UniPoly) -> bool {
        budget::spend(self.0.len() * other.0.len() / 8 + 1);
        let image = |poly: &UniPoly| poly.0.iter().map(|c| (c % PRIME).rem_euclid(PRIME)).collect::<Vec<i64>>();
        let (mut a, mut b) = (image(self), image(other));
        if a.last() == Some(&0) {
            return false;
        }
        loop {
            while b.pop_if(|c| *c == 0).is_some() {}
            let Some(&lead) = b.last() else { return a.len() == 1 };
            while a.len() >= b.len() {
                let top = a.pop().unwrap_or(0);
                let shift = a.len() + 1 - b.len();
                for (k, c) in a.iter_mut().enumerate() {
                    *c = (*c * lead - k.checked_sub(shift).map_or(0, |k| top * b[k])).rem_euclid(PRIME);
                }
            }
            std::mem::swap(&mut a, &mut b);
        }
    }

    /// Primitive, with each root once.
    pub fn square_free(&self) -> UniPoly {
        let primitive = self.primitive();
        primitive.divided_by(&primitive.gcd(&primitive.derivative())).unwrap_or_default()
    }

    /// The value times the point's denominator to the power of the degree.
    pub fn cleared_value(&self, point: &Rat) -> Int {
        let bits = crate::algebra::number::bits(point) / 2;
        spend_products(2 * self.0.len(), self.bits() + bits * self.0.len() / 2, bits);
        let mut scale = Int::ONE;
        self.0.iter().rev().fold(Int::ZERO, |sum, c| {
            let sum = sum * point.numerator() + c * &scale;
            scale *= point.denominator();
            sum
        })
    }

    pub fn sign_at(&self, point: &Rat) -> Ordering {
        self.cleared_value(point).cmp(&Int::ZERO)
    }
}
