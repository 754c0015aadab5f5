//! Rational functions, kept as products of powers of polynomials.

use super::{Expr, Int, Poly, Rat, Signs, Sort, Var, budget, number};
use dashu_base::Gcd;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul, Neg, Sub};

/// A number times powers of distinct factors. Zero has no factors.
///
/// Common factors cancel, so a `Frac` may have a value where the expression that it came from has none; a
/// [`Converter`](super::Converter) keeps the divisors. Equal functions can differ in form: test whether their difference is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Frac {
    unit: Rat,
    factors: Vec<(Poly, i32)>,
}

impl Frac {
    pub fn number(value: impl Into<Rat>) -> Frac {
        Frac { unit: value.into(), factors: vec![] }
    }

    pub fn var(var: Var) -> Frac {
        Frac::unsplit(&Poly::var(var))
    }

    /// A polynomial that is already a factor of some `Frac`, without factoring it again.
    pub fn unsplit(factor: &Poly) -> Frac {
        Frac { unit: Rat::ONE, factors: vec![(factor.clone(), 1)] }
    }

    /// Factors a polynomial, trying the hints first.
    pub fn factored<'a>(poly: &Poly, hints: impl IntoIterator<Item = &'a Poly>) -> Frac {
        let (unit, factors) = poly.factor_with(hints);
        Frac { unit: unit.into(), factors: factors.into_iter().map(|(factor, e)| (factor, e as i32)).collect() }
    }

    pub fn unit(&self) -> &Rat {
        &self.unit
    }

    /// Primitive polynomials with positive leading coefficients, and their non-zero exponents.
    pub fn factors(&self) -> &[(Poly, i32)] {
        &self.factors
    }

    pub fn is_zero(&self) -> bool {
        self.unit.is_zero()
    }

    pub fn as_number(&self) -> Option<&Rat> {
        self.factors.is_empty().then_some(&self.unit)
    }

    /// The terms in all its factors.
    pub fn size(&self) -> usize {
        self.factors.iter().map(|(factor, _)| factor.size()).sum()
    }

    pub fn uses(&self, var: Var) -> bool {
        self.factors.iter().any(|(factor, _)| factor.uses(var))
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        self.factors.iter().flat_map(|(factor, _)| factor.vars()).collect()
    }

    /// The product of the powers that pass the test, without the number.
    pub fn select(&self, keep: impl Fn(&Poly, i32) -> bool) -> Frac {
        Frac { unit: Rat::ONE, factors: self.factors.iter().filter(|(factor, e)| keep(factor, *e)).cloned().collect() }
    }

    /// Expanded, with the sign.
    pub fn numerator(&self) -> Poly {
        expand(self.unit.numerator().clone(), self.factors.iter().map(|(factor, e)| (factor, *e)))
    }

    /// Expanded. It is not always positive.
    pub fn denominator(&self) -> Poly {
        expand(self.unit.denominator().clone().into(), self.factors.iter().map(|(factor, e)| (factor, -e)))
    }

    /// `None` for a negative power of zero.
    pub fn pow(&self, exponent: i32) -> Option<Frac> {
        let words = number::bits(&self.unit).saturating_sub(2).saturating_mul(exponent.unsigned_abs() as usize) / 64;
        budget::spend(words.saturating_mul(words) / 16);
        let raised =
            |(factor, e): &(Poly, i32)| (factor.clone(), e.checked_mul(exponent).unwrap_or_else(|| budget::give_up()));
        let factors = self.factors.iter().filter(|_| exponent != 0).map(raised).collect();
        Some(Frac { unit: number::power(&self.unit, exponent)?, factors })
    }

    /// `None` if the divisor is zero.
    pub fn over(&self, divisor: &Frac) -> Option<Frac> {
        Some(self * divisor.pow(-1)?)
    }

    /// Takes out what the terms have in common, so that only the rest is expanded and factored.
    pub fn sum_of(terms: &[Frac]) -> Frac {
        let terms: Vec<&Frac> = terms.iter().filter(|term| !term.is_zero()).collect();
        if terms.len() <= 1 {
            return terms.first().map_or_else(Frac::default, |&term| term.clone());
        }
        let mut lowest: BTreeMap<&Poly, (i32, usize)> = BTreeMap::new();
        for (factor, e) in terms.iter().flat_map(|term| &term.factors) {
            let entry = lowest.entry(factor).or_insert((*e, 0));
            *entry = (entry.0.min(*e), entry.1 + 1);
        }
        let shared = lowest
            .into_iter()
            .map(|(factor, (e, uses))| (factor.clone(), if uses < terms.len() { e.min(0) } else { e }));
        let scale = terms
            .iter()
            .map(|term| term.unit.denominator())
            .fold(dashu_int::UBig::ONE, |lcm, d| d / (&lcm).gcd(d) * lcm);
        let common = Frac { unit: number::ratio(1, scale), factors: shared.filter(|(_, e)| *e != 0).collect() };
        let inverse = common.pow(-1).unwrap_or_default();
        let rest: Poly = terms.iter().map(|&term| (term * &inverse).numerator()).sum();
        Frac::factored(&rest, common.factors.iter().filter(|(_, e)| *e < 0).map(|(factor, _)| factor)) * common
    }

    /// `None` if a factor of the denominator becomes zero.
    pub fn substitute(&self, var: Var, value: &Frac) -> Option<Frac> {
        self.map_factors(|factor| Frac::substitute_in(factor, var, value))
    }

    /// Replaces `var` in one factor of a `Frac`.
    pub fn substitute_in(factor: &Poly, var: Var, value: &Frac) -> Frac {
        match factor.degree(var) {
            0 => Frac::unsplit(factor),
            _ if factor.as_var().is_some() => value.clone(),
            degree => {
                let cleared = factor.substitute(var, &value.numerator(), &value.denominator());
                let below =
                    value.select(|_, e| e < 0) * Frac::number(number::ratio(1, value.unit.denominator().clone()));
                Frac::factored(&cleared, value.factors.iter().map(|(factor, _)| factor))
                    * below.pow(degree as i32).unwrap_or_default()
            }
        }
    }

    /// `None` if a factor of the denominator becomes zero.
    pub fn map_factors(&self, mut image: impl FnMut(&Poly) -> Frac) -> Option<Frac> {
        self.factors
            .iter()
            .try_fold(Frac::number(self.unit.clone()), |product, (factor, e)| Some(product * image(factor).pow(*e)?))
    }

    pub fn diff(&self, var: Var) -> Frac {
        let term = |(factor, e): &(Poly, i32)| {
            Frac::from(&factor.diff(var).scaled(&Int::from(*e)))
                * self
                * Frac::unsplit(factor).pow(-1).unwrap_or_default()
        };
        self.factors.iter().filter(|(factor, _)| factor.uses(var)).map(term).sum()
    }

    /// The coefficients of the powers of `var`, from the constant term up; `None` if it is in the denominator.
    pub fn coefficients(&self, var: Var) -> Option<Vec<Frac>> {
        if self.factors.iter().any(|(factor, e)| *e < 0 && factor.uses(var)) {
            return None;
        }
        let scale = self.select(|factor, _| !factor.uses(var)) * Frac::number(self.unit.clone());
        let expanded = self.select(|factor, _| factor.uses(var)).numerator();
        Some(expanded.coefficients(var).iter().map(|c| Frac::from(c) * &scale).collect())
    }

    /// Its possible signs where it is defined, given those of its factors.
    pub fn signs(&self, of_factor: impl Fn(&Poly) -> Signs) -> Signs {
        self.factors
            .iter()
            .fold(Signs::of(number::sign(&self.unit)), |signs, (factor, e)| signs * of_factor(factor).pow(*e))
    }

    /// What the signs of the terms of its factors show.
    pub fn evident_signs(&self, of_var: impl Fn(Var) -> Signs) -> Signs {
        self.signs(|factor| factor.evident_signs(&of_var))
    }

    /// In factored form. A factor is turned round, as `1 - m` for `m - 1`, where that saves a minus sign.
    pub fn to_expr(&self) -> Expr {
        let mut negative = self.unit < Rat::ZERO;
        let magnitude = if negative { -&self.unit } else { self.unit.clone() };
        let mut sides = [Expr::number(magnitude.numerator().clone()), Expr::number(magnitude.denominator().clone())];
        for (factor, e) in &self.factors {
            let turn = negative && e % 2 != 0 && factor.terms().iter().any(|term| term.1 < Int::ZERO);
            negative &= !turn;
            let side = &mut sides[usize::from(*e < 0)];
            *side = &*side * if turn { (-factor).to_expr() } else { factor.to_expr() }.powi(e.abs());
        }
        let [top, bottom] = sides;
        if negative { -(top / bottom) } else { top / bottom }
    }
}

/// The product of a number and the positive powers.
fn expand<'a>(scale: Int, powers: impl Iterator<Item = (&'a Poly, i32)>) -> Poly {
    powers.filter(|(_, e)| *e > 0).fold(Poly::constant(scale), |product, (factor, e)| product * factor.pow(e as u32))
}

impl From<&Poly> for Frac {
    fn from(poly: &Poly) -> Frac {
        Frac::factored(poly, [])
    }
}

impl std::fmt::Debug for Frac {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.to_expr().fmt(f)
    }
}

impl Neg for &Frac {
    type Output = Frac;
    fn neg(self) -> Frac {
        Frac { unit: -&self.unit, factors: self.factors.clone() }
    }
}

impl Add for &Frac {
    type Output = Frac;
    fn add(self, other: &Frac) -> Frac {
        Frac::sum_of(&[self.clone(), other.clone()])
    }
}

impl Sub for &Frac {
    type Output = Frac;
    fn sub(self, other: &Frac) -> Frac {
        Frac::sum_of(&[self.clone(), -other])
    }
}

impl Mul for &Frac {
    type Output = Frac;
    fn mul(self, other: &Frac) -> Frac {
        if self.is_zero() || other.is_zero() {
            return Frac::default();
        }
        let words = (number::bits(&self.unit) / 64) * (number::bits(&other.unit) / 64);
        budget::spend(2 + (self.factors.len() + other.factors.len()) / 2 + words / 4);
        let mut factors = [&self.factors[..], &other.factors[..]].concat();
        factors.order_by(|a, b| a.0.cmp(&b.0));
        factors.dedup_by(|later, kept| {
            later.0 == kept.0 && {
                kept.1 = kept.1.checked_add(later.1).unwrap_or_else(|| budget::give_up());
                true
            }
        });
        factors.retain(|(_, e)| *e != 0);
        Frac { unit: &self.unit * &other.unit, factors }
    }
}

impl std::iter::Sum for Frac {
    fn sum<I: Iterator<Item = Frac>>(terms: I) -> Frac {
        Frac::sum_of(&terms.collect::<Vec<_>>())
    }
}

impl std::iter::Product for Frac {
    fn product<I: Iterator<Item = Frac>>(factors: I) -> Frac {
        factors.fold(Frac::number(1), |product, factor| product * factor)
    }
}

super::ring::by_value!(Frac: Add add, Sub sub, Mul mul);
super::ring::ring!(Frac, Frac::number, Frac::is_zero);
