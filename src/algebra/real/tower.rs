//! Exact arithmetic in towers of real algebraic extensions.
//!
//! A number is a polynomial in a [`Root`], with coefficients in roots of lower rank. The roots' polynomials need
//! not be irreducible, so zero has many forms; a gcd finds it out (after de Moura and Passmore).

use super::root::{Equation, Root};
use super::univariate::spend_products;
use super::{Interval, UniPoly};
use crate::algebra::{Int, Rat, budget, number};
use std::cmp::Ordering;
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum Exact {
    Rational(Rat),
    /// An integer polynomial over an integer, in a root of an integer polynomial: the usual case, kept compact.
    Simple(Arc<Root>, UniPoly, Int),
    Nested(Arc<Root>, Vec<Exact>),
}

/// A root's polynomial.
pub(super) struct Modulus {
    monic: Vec<Exact>,
    integers: Option<UniPoly>,
}

const ZERO: Exact = Exact::Rational(Rat::ZERO);
const ONE: Exact = Exact::Rational(Rat::ONE);

impl Root {
    /// `None` if a coefficient is not known to be algebraic.
    fn try_modulus(&self) -> Option<&Modulus> {
        let build = || {
            let coefficients: Vec<Exact> = match &self.equation {
                Equation::Integers(poly) => {
                    poly.coefficients().iter().map(|c| Exact::Rational(c.clone().into())).collect()
                }
                Equation::Reals(reals) => reals.iter().map(|real| real.exact()).collect::<Option<_>>()?,
                Equation::Radical(base, order) => {
                    [vec![base.exact()?.negated()], vec![ZERO; order - 1], vec![ONE]].concat()
                }
            };
            let monic = monic(&coefficients);
            Some(Modulus { integers: rationals(&monic).map(|all| UniPoly::cleared(&all).0), monic })
        };
        self.modulus.get_or_init(build).as_ref()
    }

    fn known_modulus(&self) -> &Modulus {
        self.try_modulus().expect("only algebraic roots enter a tower")
    }

    fn integer_modulus(&self) -> &UniPoly {
        self.known_modulus().integers.as_ref().expect("a simple number's root has an integer polynomial")
    }
}

fn rationals(coefficients: &[Exact]) -> Option<Vec<Rat>> {
    coefficients.iter().map(|c| if let Exact::Rational(value) = c { Some(value.clone()) } else { None }).collect()
}

impl Exact {
    pub fn of_root(root: &Arc<Root>) -> Option<Exact> {
        root.try_modulus()?;
        Some(Exact::nested(root, vec![ZERO, ONE]))
    }

    fn simple(root: &Arc<Root>, top: &UniPoly, bottom: Int) -> Exact {
        let (scale, _, top) = top.pseudo_divide(root.integer_modulus());
        let bottom = bottom * scale;
        if top.degree() == 0 {
            return Exact::Rational(number::ratio(top.leading().clone(), bottom));
        }
        let content = top.content_with(&bottom);
        Exact::Simple(root.clone(), top.shrunk(&content), bottom / content)
    }

    fn nested(root: &Arc<Root>, coefficients: Vec<Exact>) -> Exact {
        let modulus = root.known_modulus();
        let mut rest = divide(coefficients, &modulus.monic).1;
        while rest.pop_if(|c| matches!(c, Exact::Rational(value) if value.is_zero())).is_some() {}
        match rationals(&rest) {
            _ if rest.len() <= 1 => rest.pop().unwrap_or(ZERO),
            Some(all) if modulus.integers.is_some() => {
                let (top, bottom) = UniPoly::cleared(&all);
                Exact::Simple(root.clone(), top, bottom)
            }
            _ => Exact::Nested(root.clone(), rest),
        }
    }

    fn root(&self) -> Option<&Arc<Root>> {
        match self {
            Exact::Rational(_) => None,
            Exact::Simple(root, ..) | Exact::Nested(root, _) => Some(root),
        }
    }

    fn as_simple(&self, root: &Root) -> Option<(UniPoly, Int)> {
        match self {
            Exact::Rational(value) => Some(UniPoly::cleared(std::slice::from_ref(value))),
            Exact::Simple(own, top, bottom) if own.rank == root.rank => Some((top.clone(), bottom.clone())),
            _ => None,
        }
    }

    /// As a polynomial in a root of at least its own rank.
    fn coefficients(&self, root: &Root) -> Vec<Exact> {
        match self {
            Exact::Simple(own, top, bottom) if own.rank == root.rank => {
                spend_products(16 * top.degree(), top.bits(), top.bits());
                top.coefficients().iter().map(|c| Exact::Rational(number::ratio(c.clone(), bottom.clone()))).collect()
            }
            Exact::Nested(own, coefficients) if own.rank == root.rank => coefficients.clone(),
            _ => vec![self.clone()],
        }
    }

    /// The root of highest rank in either. One of them is not rational.
    fn top<'a>(&'a self, other: &'a Exact) -> &'a Arc<Root> {
        self.root().into_iter().chain(other.root()).max_by_key(|root| root.rank).expect("one has a root")
    }

    pub fn negated(&self) -> Exact {
        match self {
            Exact::Rational(value) => Exact::Rational(-value),
            Exact::Simple(root, top, bottom) => Exact::Simple(root.clone(), top.clone(), -bottom),
            Exact::Nested(root, coefficients) => {
                Exact::Nested(root.clone(), coefficients.iter().map(Exact::negated).collect())
            }
        }
    }

    pub fn plus(&self, other: &Exact) -> Exact {
        if let (Exact::Rational(a), Exact::Rational(b)) = (self, other) {
            spend_products(8, number::bits(a), number::bits(b));
            return Exact::Rational(a + b);
        }
        let root = self.top(other);
        match (self.as_simple(root), other.as_simple(root)) {
            (Some((a, b)), Some((c, d))) => Exact::simple(root, &a.scaled(&d).plus(&c.scaled(&b)), b * d),
            _ => Exact::nested(root, add(self.coefficients(root), &other.coefficients(root))),
        }
    }

    pub fn times(&self, other: &Exact) -> Exact {
        if let (Exact::Rational(a), Exact::Rational(b)) = (self, other) {
            spend_products(8, number::bits(a), number::bits(b));
            return Exact::Rational(a * b);
        }
        let root = self.top(other);
        match (self.as_simple(root), other.as_simple(root)) {
            (Some((a, b)), Some((c, d))) => Exact::simple(root, &a.times(&c), b * d),
            _ => Exact::nested(root, multiply(&self.coefficients(root), &other.coefficients(root))),
        }
    }

    /// It must not be zero. A factor that it shares with the modulus is then not zero either, and is divided out.
    pub fn inverse(&self) -> Exact {
        match self {
            Exact::Rational(value) => Exact::Rational(Rat::ONE / value),
            Exact::Simple(root, top, bottom) => {
                let modulus = root.integer_modulus();
                let modulus = modulus.divided_by(&modulus.gcd(top)).expect("a gcd divides");
                let (mut a, mut b) = ((modulus, UniPoly::default()), (top.clone(), UniPoly::new(vec![bottom.clone()])));
                while b.0.degree() > 0 {
                    let (scale, quotient, remainder) = a.0.pseudo_divide(&b.0);
                    let cofactor = a.1.scaled(&scale).plus(&quotient.times(&b.1).scaled(&Int::NEG_ONE));
                    let content = cofactor.content_with(&remainder.content_with(&Int::ZERO));
                    (a, b) = (b, (remainder.shrunk(&content), cofactor.shrunk(&content)));
                }
                Exact::simple(root, &b.1, b.0.leading().clone())
            }
            Exact::Nested(root, coefficients) => {
                let mut modulus = root.known_modulus().monic.clone();
                loop {
                    let (gcd, cofactor) = extended_gcd(&modulus, coefficients, vec![ONE]);
                    if gcd.len() == 1 {
                        return Exact::nested(root, cofactor);
                    }
                    modulus = divide(modulus, &gcd).0;
                }
            }
        }
    }

    fn enclose(&self, precision: usize) -> Option<Interval> {
        let horner = |root: &Root, coefficients: Vec<Interval>| {
            let x = root.enclose(precision)?;
            coefficients.into_iter().rev().reduce(|sum, c| sum * &x + c)
        };
        match self {
            Exact::Rational(value) => Some(Interval::around(value, precision)),
            Exact::Simple(root, top, bottom) => {
                let whole = |c: &Int| Interval::whole(c.clone(), precision);
                Some(horner(root, top.coefficients().iter().map(whole).collect())? * whole(bottom).inverse()?)
            }
            Exact::Nested(root, all) => horner(root, all.iter().map(|c| c.enclose(precision)).collect::<Option<_>>()?),
        }
    }

    /// The root is a zero of the polynomial exactly when their gcd changes sign across its bracket.
    pub fn is_zero(&self) -> bool {
        match self {
            Exact::Rational(value) => value.is_zero(),
            Exact::Simple(root, top, _) => {
                let gcd = root.integer_modulus().gcd(top);
                gcd.sign_at(&root.bracket.0) != gcd.sign_at(&root.bracket.1)
            }
            Exact::Nested(..) if self.enclose(256).and_then(|near| near.sign()).is_some_and(Ordering::is_ne) => false,
            Exact::Nested(root, coefficients) => {
                let gcd = extended_gcd(&root.known_modulus().monic, coefficients, Vec::new()).0;
                let sign_at = |end: &Rat| {
                    let end = Exact::Rational(end.clone());
                    gcd.iter().rev().fold(ZERO, |sum, c| sum.times(&end).plus(c)).sign_of_non_zero()
                };
                sign_at(&root.bracket.0) != sign_at(&root.bracket.1)
            }
        }
    }

    fn sign_of_non_zero(&self) -> Ordering {
        (7..22).find_map(|doublings| self.enclose(1 << doublings)?.sign()).unwrap_or_else(|| budget::give_up())
    }
}

fn add(mut a: Vec<Exact>, b: &[Exact]) -> Vec<Exact> {
    a.resize(a.len().max(b.len()), ZERO);
    a.iter_mut().zip(b).for_each(|(a, b)| *a = a.plus(b));
    a
}

fn multiply(a: &[Exact], b: &[Exact]) -> Vec<Exact> {
    let mut product = vec![ZERO; (a.len() + b.len()).saturating_sub(1)];
    for (i, a) in a.iter().enumerate() {
        product[i..].iter_mut().zip(b).for_each(|(sum, b)| *sum = sum.plus(&a.times(b)));
    }
    product
}

/// The last coefficient must not be zero.
fn monic(poly: &[Exact]) -> Vec<Exact> {
    let Some((lead, rest)) = poly.split_last() else { return Vec::new() };
    let inverse = lead.inverse();
    rest.iter().map(|c| c.times(&inverse)).chain([ONE]).collect()
}

/// Quotient and remainder.
fn divide(mut rest: Vec<Exact>, monic: &[Exact]) -> (Vec<Exact>, Vec<Exact>) {
    let mut quotient = vec![ZERO; (rest.len() + 1).saturating_sub(monic.len())];
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = rest.pop().unwrap_or(ZERO);
        let minus = quotient[shift].negated();
        rest[shift..].iter_mut().zip(monic).for_each(|(c, d)| *c = c.plus(&minus.times(d)));
    }
    (quotient, rest)
}

/// The monic gcd, and `unit` times the multiplier that takes `poly` to it, modulo the monic `modulus`.
fn extended_gcd(modulus: &[Exact], poly: &[Exact], unit: Vec<Exact>) -> (Vec<Exact>, Vec<Exact>) {
    let (mut a, mut b) = ((modulus.to_vec(), Vec::new()), (poly.to_vec(), unit));
    loop {
        while b.0.pop_if(|c| c.is_zero()).is_some() {}
        let Some(lead) = b.0.pop() else { return a };
        let inverse = [lead.inverse()];
        b = (multiply(&b.0, &inverse), multiply(&b.1, &inverse));
        b.0.push(ONE);
        let (quotient, remainder) = divide(a.0, &b.0);
        let minus: Vec<Exact> = quotient.iter().map(Exact::negated).collect();
        let cofactor = if b.1.is_empty() { Vec::new() } else { add(a.1, &multiply(&minus, &b.1)) };
        (a, b) = (b, (remainder, cofactor));
    }
}
