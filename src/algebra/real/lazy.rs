//! Real numbers that are worked out only as far as a question about them needs.
//!
//! This file, `root.rs` and `tower.rs` import each other because the numbers are recursive: one may be a root of a
//! polynomial whose coefficients are such numbers, and its exact form is a polynomial in that root.

use super::Interval;
use super::root::{Equation, Root};
use super::tower::Exact;
use super::univariate::spend_products;
use crate::algebra::{Function, Int, Poly, Rat, Var, budget, number};
use dashu_base::UnsignedAbs;
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A real number. Cheap to clone; arithmetic on rationals is done at once.
#[derive(Clone)]
pub struct Real(Repr);

#[derive(Clone)]
enum Repr {
    Rational(Rat),
    Lazy(Arc<Lazy>),
}

struct Lazy {
    recipe: Recipe,
    is_algebraic: bool,
    enclosure: Mutex<Option<Interval>>,
    exact: OnceLock<Option<Exact>>,
    sign: OnceLock<Ordering>,
}

type Encloser = dyn Fn(usize) -> Option<Interval> + Send + Sync;

enum Recipe {
    Sum(Real, Real),
    Difference(Real, Real),
    Product(Real, Real),
    /// Of a number that is not zero.
    Inverse(Real),
    Root(Arc<Root>),
    Call(Function, Real),
    Enclosed(Box<Encloser>),
}

/// The precision, in bits, that is tried first, and the greatest for a number that is not algebraic.
const FIRST_PRECISION: usize = 120;
const LAST_TRANSCENDENTAL_PRECISION: usize = 1000;
/// An interval around zero that is smaller than two to this power is not narrowed without an exact test.
const NEGLIGIBLE_ORDER: i64 = -330;
/// The work allowed for one exact sign.
const SIGN_WORK: u64 = 30_000_000;

impl Real {
    pub const ZERO: Real = Real(Repr::Rational(Rat::ZERO));
    pub const ONE: Real = Real(Repr::Rational(Rat::ONE));

    fn lazy(recipe: Recipe) -> Real {
        budget::spend(5);
        let is_algebraic = match &recipe {
            Recipe::Sum(a, b) | Recipe::Difference(a, b) | Recipe::Product(a, b) => {
                a.is_algebraic() && b.is_algebraic()
            }
            Recipe::Inverse(a) => a.is_algebraic(),
            Recipe::Root(root) => match &root.equation {
                Equation::Integers(_) => true,
                Equation::Reals(coefficients) => coefficients.iter().all(Real::is_algebraic),
                Equation::Radical(base, _) => base.is_algebraic(),
            },
            Recipe::Call(..) | Recipe::Enclosed(_) => false,
        };
        let (enclosure, exact, sign) = Default::default();
        Real(Repr::Lazy(Arc::new(Lazy { recipe, is_algebraic, enclosure, exact, sign })))
    }

    pub(super) fn of_root(root: Arc<Root>) -> Real {
        Real::lazy(Recipe::Root(root))
    }

    /// The argument must lie in the function's domain.
    pub(super) fn call(function: Function, argument: &Real) -> Real {
        Real::lazy(Recipe::Call(function, argument.clone()))
    }

    /// The number that lies in every interval that `enclose` gives when asked for a precision.
    pub fn enclosed(enclose: impl Fn(usize) -> Option<Interval> + Send + Sync + 'static) -> Real {
        Real::lazy(Recipe::Enclosed(Box::new(enclose)))
    }

    /// The value of a polynomial whose coefficients run from the constant term up.
    pub fn polynomial(coefficients: &[Real], x: &Real) -> Real {
        coefficients.iter().rev().fold(Real::ZERO, |sum, c| sum * x + c)
    }

    /// The value of a polynomial in several variables, by Horner's rule in each.
    pub fn of_poly(poly: &Poly, value: &dyn Fn(Var) -> Real) -> Real {
        match poly.vars().next() {
            None => poly.terms().first().map_or(Real::ZERO, |term| Rat::from(term.1.clone()).into()),
            Some(var) => {
                let coefficients: Vec<Real> = poly.coefficients(var).iter().map(|c| Real::of_poly(c, value)).collect();
                Real::polynomial(&coefficients, &value(var))
            }
        }
    }

    /// May miss a rational in disguise.
    pub fn as_rational(&self) -> Option<&Rat> {
        match &self.0 {
            Repr::Rational(value) => Some(value),
            Repr::Lazy(_) => None,
        }
    }

    /// Whether it was made from rationals by arithmetic and roots alone, so that it can be told from zero.
    pub fn is_algebraic(&self) -> bool {
        match &self.0 {
            Repr::Rational(_) => true,
            Repr::Lazy(lazy) => lazy.is_algebraic,
        }
    }

    fn is_plain_zero(&self) -> bool {
        match &self.0 {
            Repr::Rational(value) => value.is_zero(),
            Repr::Lazy(lazy) => lazy.sign.get() == Some(&Ordering::Equal),
        }
    }

    /// An interval that holds it, computed with this many bits. `None` if they are too few to give one.
    pub fn enclose(&self, precision: usize) -> Option<Interval> {
        let lazy = match &self.0 {
            Repr::Rational(value) => return Some(Interval::around(value, precision)),
            _ if self.is_plain_zero() => return Some(Interval::whole(0, precision)),
            Repr::Lazy(lazy) => lazy,
        };
        let cache = || lazy.enclosure.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().as_ref().filter(|known| known.precision() >= precision) {
            return Some(known.with_precision(precision));
        }
        let enclosure = match &lazy.recipe {
            Recipe::Sum(a, b) => a.enclose(precision)? + b.enclose(precision)?,
            Recipe::Difference(a, b) => a.enclose(precision)? - b.enclose(precision)?,
            Recipe::Product(a, b) => a.enclose(precision)? * b.enclose(precision)?,
            Recipe::Inverse(a) => a.enclose(precision)?.inverse()?,
            Recipe::Root(root) => root.enclose(precision)?,
            Recipe::Call(function, a) => a.enclose(precision)?.apply(*function)?,
            Recipe::Enclosed(enclose) => enclose(precision)?.with_precision(precision),
        };
        let enclosure = enclosure.moderate()?;
        *cache() = Some(enclosure.clone());
        Some(enclosure)
    }

    pub(super) fn exact(&self) -> Option<Exact> {
        let lazy = match &self.0 {
            Repr::Rational(value) => return Some(Exact::Rational(value.clone())),
            _ if self.is_plain_zero() => return Some(Exact::Rational(Rat::ZERO)),
            Repr::Lazy(lazy) => lazy,
        };
        let work_out = || match &lazy.recipe {
            Recipe::Sum(a, b) => Some(a.exact()?.plus(&b.exact()?)),
            Recipe::Difference(a, b) => Some(a.exact()?.plus(&b.exact()?.negated())),
            Recipe::Product(a, b) => Some(a.exact()?.times(&b.exact()?)),
            Recipe::Inverse(a) => Some(a.exact()?.inverse()),
            Recipe::Root(root) => Exact::of_root(root),
            Recipe::Call(..) | Recipe::Enclosed(_) => None,
        };
        lazy.exact.get_or_init(work_out).clone()
    }

    /// An interval that shows its sign, or else is so small that it is most likely zero; failing that, the best.
    fn telling_enclosure(&self) -> Option<Interval> {
        let doublings = if self.is_algebraic() { 9 } else { 4 };
        let mut enclosures = (0..doublings).filter_map(|k| self.enclose(FIRST_PRECISION << k));
        let is_telling = |near: &Interval| near.sign().is_some() || near.order() < NEGLIGIBLE_ORDER;
        enclosures.find(is_telling).or_else(|| self.enclose(FIRST_PRECISION << (doublings - 1)))
    }

    /// Its sign if intervals show it. This is cheap, and seldom finds a zero.
    pub fn evident_sign(&self) -> Option<Ordering> {
        self.as_rational().map(number::sign).or_else(|| self.telling_enclosure()?.sign())
    }

    /// `None` if it is too close to zero and not algebraic, or if the work is too great.
    pub fn sign(&self) -> Option<Ordering> {
        let Repr::Lazy(lazy) = &self.0 else { return self.evident_sign() };
        let slow = || match lazy.is_algebraic {
            false => self.enclose(LAST_TRANSCENDENTAL_PRECISION)?.sign(),
            true if self.exact()?.is_zero() => Some(Ordering::Equal),
            true => (3..12).find_map(|doublings| self.enclose(FIRST_PRECISION << doublings)?.sign()),
        };
        let sign =
            lazy.sign.get().copied().or_else(|| self.evident_sign()).or_else(|| budget::limited(SIGN_WORK, slow)?)?;
        Some(*lazy.sign.get_or_init(|| sign))
    }

    pub fn compare(&self, other: &Real) -> Option<Ordering> {
        (self - other).sign()
    }

    /// An interval whose members share their sign and this many leading bits.
    pub fn accurate(&self, bits: usize) -> Option<Interval> {
        self.sign()?;
        let first = (0..).map(|doublings| FIRST_PRECISION << doublings).find(|precision| *precision > bits)?;
        let doublings = if self.is_algebraic() { 12 } else { 4 };
        (0..doublings)
            .find_map(|k| self.enclose(first << k).filter(|near| near.accuracy() >= bits && near.sign().is_some()))
    }

    /// The nearest double, or next to it. A number that intervals cannot tell from zero gives zero.
    pub fn to_f64(&self) -> f64 {
        let rounded = |near: Interval| match near.sign() {
            Some(_) => self.accurate(64).unwrap_or(near).to_f64(),
            None => 0.0,
        };
        self.as_rational().map(number::to_f64).or_else(|| self.telling_enclosure().map(rounded)).unwrap_or(f64::NAN)
    }

    /// `None` unless it is known not to be zero.
    pub fn inverse(&self) -> Option<Real> {
        self.sign().filter(|sign| sign.is_ne())?;
        Some(
            self.as_rational()
                .map_or_else(|| Real::lazy(Recipe::Inverse(self.clone())), |value| (Rat::ONE / value).into()),
        )
    }

    /// `None` unless the divisor is known not to be zero.
    pub fn over(&self, divisor: &Real) -> Option<Real> {
        Some(self * divisor.inverse()?)
    }

    pub fn pow(&self, exponent: u32) -> Real {
        match exponent {
            0 => Real::ONE,
            1 => self.clone(),
            _ => {
                let half = self.pow(exponent / 2);
                &half * &half * self.pow(exponent % 2)
            }
        }
    }

    /// The non-negative root of this order. `None` unless it is known not to be negative.
    pub fn root(&self, order: usize) -> Option<Real> {
        if self.sign().filter(|sign| sign.is_ge())?.is_eq() {
            return Some(Real::ZERO);
        }
        if let Some(value) = self.as_rational() {
            let root = Rat::from_parts(
                value.numerator().unsigned_abs().nth_root(order).into(),
                value.denominator().nth_root(order),
            );
            if number::power(&root, order as i32).as_ref() == Some(value) {
                return Some(root.into());
            }
        }
        let above = Int::from(2) << (self.accurate(1)?.order().max(0) as usize).div_ceil(order);
        Some(Real::of_root(Root::new(Equation::Radical(self.clone(), order), Rat::ZERO, above.into())))
    }

    fn is_same(&self, other: &Real) -> bool {
        matches!((&self.0, &other.0), (Repr::Lazy(a), Repr::Lazy(b)) if Arc::ptr_eq(a, b))
    }

    fn both_rational<'a>(&'a self, other: &'a Real) -> Option<(&'a Rat, &'a Rat)> {
        let (a, b) = (self.as_rational()?, other.as_rational()?);
        spend_products(2, 2 * number::bits(a), 2 * number::bits(b));
        Some((a, b))
    }
}

impl From<Rat> for Real {
    fn from(value: Rat) -> Real {
        Real(Repr::Rational(value))
    }
}

impl From<i32> for Real {
    fn from(value: i32) -> Real {
        Rat::from(value).into()
    }
}

impl std::fmt::Debug for Real {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.as_rational() {
            Some(value) => write!(f, "{value}"),
            None => write!(f, "~{}", self.to_f64()),
        }
    }
}

impl Neg for &Real {
    type Output = Real;
    fn neg(self) -> Real {
        Real::ZERO.sub(self)
    }
}

impl Add for &Real {
    type Output = Real;
    fn add(self, other: &Real) -> Real {
        match self.both_rational(other) {
            Some((a, b)) => (a + b).into(),
            None if self.is_plain_zero() => other.clone(),
            None if other.is_plain_zero() => self.clone(),
            None => Real::lazy(Recipe::Sum(self.clone(), other.clone())),
        }
    }
}

impl Sub for &Real {
    type Output = Real;
    fn sub(self, other: &Real) -> Real {
        match self.both_rational(other) {
            Some((a, b)) => (a - b).into(),
            None if other.is_plain_zero() => self.clone(),
            None if self.is_same(other) => Real::ZERO,
            None => Real::lazy(Recipe::Difference(self.clone(), other.clone())),
        }
    }
}

impl Mul for &Real {
    type Output = Real;
    fn mul(self, other: &Real) -> Real {
        match self.both_rational(other) {
            Some((a, b)) => (a * b).into(),
            None if self.is_plain_zero() || other.is_plain_zero() => Real::ZERO,
            None if self.as_rational().is_some_and(Rat::is_one) => other.clone(),
            None if other.as_rational().is_some_and(Rat::is_one) => self.clone(),
            None => Real::lazy(Recipe::Product(self.clone(), other.clone())),
        }
    }
}

crate::algebra::ring::by_value!(Real: Add add, Sub sub, Mul mul);
crate::algebra::ring::ring!(Real, Real::from, Real::is_plain_zero);
