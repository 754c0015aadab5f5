//! Sparse polynomials in several variables over the integers. Their arithmetic spends the [`budget`].

use super::{Expr, Int, Monomial, Rat, Ring, Signs, Var, budget};
use dashu_base::{BitTest, Gcd, UnsignedAbs};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::{Arc, OnceLock};

pub type PolyTerm = (Monomial, Int);

/// Cheap to clone. Ordered by length first, so that short factors come before long ones.
#[derive(Clone, Default)]
pub struct Poly(Arc<Terms>);

#[derive(Default)]
struct Terms {
    /// Non-zero, in descending order of monomial.
    terms: Vec<PolyTerm>,
    degrees: OnceLock<Vec<(Var, u32)>>,
    hash: OnceLock<u64>,
}

impl Poly {
    fn sorted(terms: Vec<PolyTerm>) -> Poly {
        Poly(Arc::new(Terms { terms, ..Terms::default() }))
    }

    pub fn from_terms(mut terms: Vec<PolyTerm>) -> Poly {
        budget::spend(terms.len() + 1);
        #[expect(clippy::disallowed_methods, reason = "a hot loop")]
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|later, kept| {
            later.0 == kept.0 && {
                kept.1 += &later.1;
                true
            }
        });
        terms.retain(|term| !term.1.is_zero());
        Poly::sorted(terms)
    }

    pub fn zero() -> Poly {
        Poly::default()
    }

    pub fn constant(value: impl Into<Int>) -> Poly {
        Poly::term(Monomial::default(), value.into())
    }

    pub fn var(var: Var) -> Poly {
        Poly::term(Monomial::power(var, 1), Int::ONE)
    }

    pub fn term(monomial: Monomial, coefficient: Int) -> Poly {
        Poly::sorted(if coefficient.is_zero() { vec![] } else { vec![(monomial, coefficient)] })
    }

    pub fn terms(&self) -> &[PolyTerm] {
        &self.0.terms
    }

    /// The number of terms.
    pub fn size(&self) -> usize {
        self.terms().len()
    }

    pub fn is_zero(&self) -> bool {
        self.terms().is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.terms().first().is_none_or(|term| term.0.is_one())
    }

    pub fn as_var(&self) -> Option<Var> {
        match self.terms() {
            [(monomial, coefficient)] if coefficient.is_one() && monomial.degree() == 1 => Some(self.degrees()[0].0),
            _ => None,
        }
    }

    /// Each variable that occurs, in order, with its degree.
    pub fn degrees(&self) -> &[(Var, u32)] {
        self.0.degrees.get_or_init(|| {
            let mut degrees: Vec<(Var, u32)> = Vec::new();
            for (var, exponent) in self.terms().iter().flat_map(|term| term.0.powers()) {
                match degrees.binary_search_by_key(&var, |entry| entry.0) {
                    Ok(place) => degrees[place].1 = degrees[place].1.max(exponent),
                    Err(place) => degrees.insert(place, (var, exponent)),
                }
            }
            degrees
        })
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.degrees().iter().map(|entry| entry.0)
    }

    pub fn degree(&self, var: Var) -> u32 {
        self.degrees().iter().find(|entry| entry.0 == var).map_or(0, |entry| entry.1)
    }

    pub fn uses(&self, var: Var) -> bool {
        self.degree(var) > 0
    }

    /// The coefficients of the powers of `var`, from the constant term up. Never empty.
    pub fn coefficients(&self, var: Var) -> Vec<Poly> {
        budget::spend(self.size() + 2);
        let mut coefficients = vec![Vec::new(); self.degree(var) as usize + 1];
        for (monomial, coefficient) in self.terms() {
            coefficients[monomial.exponent(var) as usize].push((monomial.without(var), coefficient.clone()));
        }
        coefficients.into_iter().map(Poly::sorted).collect()
    }

    pub fn from_coefficients(var: Var, coefficients: &[Poly]) -> Poly {
        let raised =
            |(k, coefficient): (usize, &Poly)| coefficient.times_term(&Monomial::power(var, k as u32), &Int::ONE);
        coefficients.iter().enumerate().map(raised).sum()
    }

    pub fn times_term(&self, monomial: &Monomial, scale: &Int) -> Poly {
        if scale.is_zero() {
            return Poly::zero();
        }
        budget::spend(self.size() * (1 + words(scale) * self.words() / 16) + 1);
        Poly::sorted(self.terms().iter().map(|(m, c)| (m.times(monomial), c * scale)).collect())
    }

    pub fn scaled(&self, scale: &Int) -> Poly {
        self.times_term(&Monomial::default(), scale)
    }

    pub fn pow(&self, exponent: u32) -> Poly {
        (1..exponent).fold(if exponent == 0 { Poly::constant(1) } else { self.clone() }, |power, _| power * self)
    }

    pub fn diff(&self, var: Var) -> Poly {
        let lowered = |(m, c): &PolyTerm| Some((m.over(&Monomial::power(var, 1))?, c * m.exponent(var)));
        budget::spend(self.size());
        Poly::sorted(self.terms().iter().filter_map(lowered).collect())
    }

    /// `denominator^degree * self` at `var = numerator/denominator`.
    pub fn substitute(&self, var: Var, numerator: &Poly, denominator: &Poly) -> Poly {
        let mut coefficients = self.coefficients(var);
        let mut sum = coefficients.pop().unwrap_or_default();
        let mut scale = Poly::constant(1);
        for coefficient in coefficients.iter().rev() {
            scale = scale * denominator;
            sum = sum * numerator + coefficient * &scale;
        }
        sum
    }

    /// The polynomial in other variables; two may become one.
    pub fn renamed(&self, rename: impl Fn(Var) -> Var) -> Poly {
        let moved = |m: &Monomial| {
            m.powers().fold(Monomial::default(), |m, (var, e)| m.times(&Monomial::power(rename(var), e)))
        };
        Poly::from_terms(self.terms().iter().map(|(m, c)| (moved(m), c.clone())).collect())
    }

    /// The value in any ring, given those of the variables and of the integers.
    pub fn eval<T: Ring>(&self, value: impl Fn(Var) -> T, integer: impl Fn(&Int) -> T) -> T {
        let powers_of = |&(var, degree): &(Var, u32)| {
            let base = value(var);
            let mut powers = vec![base.clone()];
            for k in 1..degree as usize {
                powers.push(powers[k - 1].times(&base));
            }
            (var, powers)
        };
        let powers: FxHashMap<Var, Vec<T>> = self.degrees().iter().map(powers_of).collect();
        let term =
            |(m, c): &PolyTerm| m.powers().fold(integer(c), |term, (var, e)| term.times(&powers[&var][e as usize - 1]));
        self.terms().iter().fold(T::integer(0), |sum, next| sum.plus(&term(next)))
    }

    pub fn eval_exact(&self, value: impl Fn(Var) -> Rat) -> Rat {
        self.eval(value, |integer| Rat::from(integer.clone()))
    }

    /// What the signs of its terms show, given those of the variables.
    pub fn evident_signs(&self, signs: impl Fn(Var) -> Signs) -> Signs {
        let mut sum = Signs::ZERO;
        for (monomial, coefficient) in self.terms() {
            let sign = Signs::of(coefficient.cmp(&Int::ZERO));
            sum = sum + monomial.powers().fold(sign, |sign, (var, exponent)| sign * signs(var).pow(exponent as i32));
            if sum == Signs::ANY {
                break;
            }
        }
        sum
    }

    /// `self` as an integer times a monomial times the rest, whose leading coefficient is positive.
    pub fn split_content(&self) -> (Int, Monomial, Poly) {
        let Some((first, rest)) = self.terms().split_first() else {
            return (Int::ZERO, Monomial::default(), Poly::constant(1));
        };
        budget::spend(self.size() / 2 + 1);
        let (mut monomial, mut size) = (first.0.clone(), (&first.1).unsigned_abs());
        for (m, c) in rest {
            if !monomial.is_one() {
                monomial = monomial.gcd(m);
            }
            if !size.is_one() {
                size = size.gcd(c.unsigned_abs());
            }
        }
        let integer = Int::from(size) * first.1.signum();
        if integer.is_one() && monomial.is_one() {
            return (integer, monomial, self.clone());
        }
        let terms = self.terms().iter().filter_map(|(m, c)| Some((m.over(&monomial)?, c / &integer))).collect();
        (integer, monomial, Poly::sorted(terms))
    }

    /// The quotient, if the division is exact over the integers.
    pub fn divided_by(&self, divisor: &Poly) -> Option<Poly> {
        let ((lead, rest), Some(last)) = (divisor.terms().split_first()?, self.terms().last()) else {
            return Some(Poly::zero());
        };
        let lowest = last.0.over(&divisor.terms().last()?.0)?;
        if divisor.degrees().iter().any(|&(var, degree)| self.degree(var) < degree) {
            return None;
        }
        // The remainder is the unread terms plus these corrections, so a division that fails early is cheap.
        let mut unread = self.terms().iter().peekable();
        let mut corrections: BTreeMap<Monomial, Int> = BTreeMap::new();
        let mut quotient = Vec::new();
        loop {
            if let Some((m, c)) = unread.next_if(|term| corrections.last_key_value().is_none_or(|top| term.0 >= *top.0))
            {
                *corrections.entry(m.clone()).or_default() += c;
            }
            let Some((monomial, coefficient)) = corrections.pop_last() else {
                return Some(Poly::sorted(quotient));
            };
            if coefficient.is_zero() {
                continue;
            }
            budget::spend(divisor.size() * (2 + words(&coefficient) / 4));
            let monomial = monomial.over(&lead.0).filter(|m| *m >= lowest && (&coefficient % &lead.1).is_zero())?;
            let coefficient = coefficient / &lead.1;
            for (m, c) in rest {
                *corrections.entry(m.times(&monomial)).or_default() -= c * &coefficient;
            }
            quotient.push((monomial, coefficient));
        }
    }

    /// Positive terms first.
    pub fn to_expr(&self) -> Expr {
        let magnitude = |(m, c): &PolyTerm| {
            m.powers().fold(Expr::number(c.unsigned_abs()), |term, (var, e)| term * Expr::var(var).powi(e as i32))
        };
        let of_sign =
            |negative: bool| self.terms().iter().filter(move |term| (term.1 < Int::ZERO) == negative).map(magnitude);
        of_sign(true).fold(of_sign(false).sum(), |sum: Expr, term| sum - term)
    }

    /// The length of a typical coefficient, for the budget.
    pub(super) fn words(&self) -> usize {
        [self.terms().first(), self.terms().get(self.size() / 2)]
            .into_iter()
            .flatten()
            .map(|term| words(&term.1))
            .max()
            .unwrap_or(0)
    }

    fn merged(&self, other: &Poly, negate: bool) -> Poly {
        budget::spend((self.size() + other.size()) / 2 + 1);
        let signed = |(m, c): &PolyTerm| (m.clone(), if negate { -c } else { c.clone() });
        let mut sum = Vec::with_capacity(self.size() + other.size());
        let mut rest = other.terms().iter().peekable();
        for (monomial, coefficient) in self.terms() {
            sum.extend(std::iter::from_fn(|| rest.next_if(|term| term.0 > *monomial)).map(signed));
            let coefficient = match rest.next_if(|term| term.0 == *monomial) {
                Some(term) if negate => coefficient - &term.1,
                Some(term) => coefficient + &term.1,
                None => coefficient.clone(),
            };
            if !coefficient.is_zero() {
                sum.push((monomial.clone(), coefficient));
            }
        }
        sum.extend(rest.map(signed));
        Poly::sorted(sum)
    }

    /// Multiplies with each monomial packed into one integer, if the exponents of the product fit.
    fn packed_product(&self, other: &Poly) -> Option<Poly> {
        const LARGE_PRODUCT: usize = 20_000;
        let mut vars: Vec<Var> = self.vars().chain(other.vars()).collect();
        vars.sort_unstable();
        vars.dedup();
        let width = |var: Var| u32::BITS - (self.degree(var) + other.degree(var)).leading_zeros();
        let mut shift = u128::BITS;
        let mut fields = Vec::new();
        for &var in &vars {
            shift = shift.checked_sub(width(var))?;
            fields.push((var, shift, (1u32 << width(var)) - 1));
        }
        let pack = |m: &Monomial| -> u128 {
            m.powers().map(|(var, e)| u128::from(e) << fields[vars.partition_point(|v| *v < var)].1).sum()
        };
        let packed: Vec<u128> = other.terms().iter().map(|term| pack(&term.0)).collect();
        let mut sums: FxHashMap<u128, Int> = FxHashMap::default();
        for (monomial, a) in self.terms() {
            let (key, before) = (pack(monomial), sums.len());
            for (other_key, (_, b)) in packed.iter().zip(other.terms()) {
                *sums.entry((key + other_key).swap_bytes()).or_default() += a * b;
            }
            // A table that has outgrown the caches is slow, and is on its way to filling the memory.
            budget::spend(if before > LARGE_PRODUCT { 24 * (sums.len() - before) } else { 0 });
        }
        let mut sums: Vec<(u128, Int)> =
            sums.into_iter().filter(|sum| !sum.1.is_zero()).map(|(key, c)| (key.swap_bytes(), c)).collect();
        budget::spend(sums.len());
        sums.sort_unstable_by_key(|sum| std::cmp::Reverse(sum.0));
        let unpack = |key: u128| {
            budget::checkpoint();
            Monomial::from_sorted(fields.iter().map(|&(var, shift, mask)| (var, (key >> shift) as u32 & mask)))
        };
        Some(Poly::sorted(sums.into_iter().map(|(key, c)| (unpack(key), c)).collect()))
    }

    fn hash_value(&self) -> u64 {
        *self.0.hash.get_or_init(|| FxBuildHasher.hash_one(self.terms()))
    }
}

fn words(integer: &Int) -> usize {
    integer.bit_len() / 64 + 1
}

impl PartialEq for Poly {
    fn eq(&self, other: &Poly) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.terms() == other.terms()
    }
}

impl Eq for Poly {}

impl Ord for Poly {
    fn cmp(&self, other: &Poly) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.size().cmp(&other.size()).then_with(|| other.terms().cmp(self.terms()))
    }
}

impl PartialOrd for Poly {
    fn partial_cmp(&self, other: &Poly) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Poly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash_value());
    }
}

impl std::fmt::Debug for Poly {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.to_expr().fmt(f)
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly::zero().merged(self, true)
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        self.merged(other, false)
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self.merged(other, true)
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        match (self.terms(), other.terms()) {
            ([], _) | (_, []) => Poly::zero(),
            ([(m, c)], _) if m.is_one() && c.is_one() => other.clone(),
            (_, [(m, c)]) if m.is_one() && c.is_one() => self.clone(),
            ([(m, c)], _) => other.times_term(m, c),
            (_, [(m, c)]) => self.times_term(m, c),
            (a, b) => {
                let pairs = a.len().saturating_mul(b.len());
                budget::spend((pairs / 2).saturating_mul(1 + self.words() * other.words() / 16));
                (pairs > 24).then(|| self.packed_product(other)).flatten().unwrap_or_else(|| {
                    budget::spend(pairs);
                    Poly::from_terms(
                        a.iter().flat_map(|(m, c)| b.iter().map(move |(n, d)| (m.times(n), c * d))).collect(),
                    )
                })
            }
        }
    }
}

impl std::iter::Sum for Poly {
    fn sum<I: Iterator<Item = Poly>>(parts: I) -> Poly {
        Poly::from_terms(parts.flat_map(|part| part.terms().to_vec()).collect())
    }
}

impl std::iter::Product for Poly {
    fn product<I: Iterator<Item = Poly>>(factors: I) -> Poly {
        factors.fold(Poly::constant(1), |product, factor| product * factor)
    }
}

super::ring::by_value!(Poly: Add add, Sub sub, Mul mul);
super::ring::ring!(Poly, Poly::constant, Poly::is_zero);
