//! Factoring polynomials in several variables.
//!
//! It is complete in one variable up to degree 24, and when some variable has degree at most two; otherwise a factor may
//! be left unsplit. Every factor is taken out by exact division, so the product is always right.

use super::{Int, Monomial, Poly, Sort, Var, budget, zassenhaus};
use dashu_base::{SquareRoot, UnsignedAbs};
use polycore::{Gf, Uni};

const PRIME: u64 = (1 << 31) - 1;
type Residue = Gf<PRIME>;

/// Beyond this degree, a polynomial in one variable is only made square-free.
const MAX_UNIVARIATE_DEGREE: u32 = 24;

impl Poly {
    /// An integer, and primitive factors with positive leading coefficients, in order. `hints` are tried first.
    pub fn factor_with<'a>(&self, hints: impl IntoIterator<Item = &'a Poly>) -> (Int, Vec<(Poly, u32)>) {
        let (unit, monomial, mut rest) = self.split_content();
        let mut factors: Vec<(Poly, u32)> = monomial.powers().map(|(var, e)| (Poly::var(var), e)).collect();
        for hint in hints.into_iter().filter(|hint| hint.size() > 1) {
            take_out(&mut rest, hint, &mut factors);
        }
        split(rest, &mut factors);
        factors.order();
        factors.dedup_by(|later, kept| {
            later.0 == kept.0 && {
                kept.1 += later.1;
                true
            }
        });
        (unit, factors)
    }

    pub fn factor(&self) -> (Int, Vec<(Poly, u32)>) {
        self.factor_with([])
    }

    /// The square root with a positive leading coefficient, if it is a square.
    pub fn sqrt(&self) -> Option<Poly> {
        let Some((monomial, coefficient)) = self.terms().first() else { return Some(Poly::zero()) };
        let lowest = self.terms().last()?.0.sqrt()?;
        let lead = (monomial.sqrt()?, Int::from(coefficient.unsigned_abs().sqrt()));
        let mut root = Poly::term(lead.0.clone(), lead.1.clone());
        let mut remainder = self - &root * &root;
        let mut previous = lead.0.clone();
        while let Some((monomial, coefficient)) = remainder.terms().first() {
            previous = monomial.over(&lead.0).filter(|m| lowest <= *m && *m < previous)?;
            let next = Poly::term(previous.clone(), coefficient / (&lead.1 * 2));
            remainder = remainder - (&root + &root + &next) * &next;
            root = root + next;
        }
        Some(root)
    }
}

fn take_out(rest: &mut Poly, factor: &Poly, factors: &mut Vec<(Poly, u32)>) -> bool {
    let before = factors.len();
    while let Some(quotient) = rest.divided_by(factor) {
        *rest = quotient;
        factors.push((factor.clone(), 1));
    }
    factors.len() > before
}

/// `poly` is primitive, with a positive leading coefficient and no variable as a factor.
fn split(mut poly: Poly, factors: &mut Vec<(Poly, u32)>) {
    let Some(&(main, degree)) = poly.degrees().iter().min_by_key(|entry| entry.1) else { return };
    // A factor that lacks a variable divides each coefficient of that variable.
    let lacking = if degree <= 2 { vec![main] } else { poly.vars().collect() };
    let mut found = false;
    for var in lacking {
        if !poly.uses(var) {
            continue;
        }
        let shortest = poly.coefficients(var).into_iter().filter(|c| !c.is_zero()).min_by_key(Poly::size);
        for (candidate, _) in shortest.filter(|c| c.size() > 1).map(|c| c.factor().1).unwrap_or_default() {
            found |= candidate.size() > 1 && take_out(&mut poly, &candidate, factors);
        }
    }
    if degree > 1 && !found {
        let candidates = match (degree, poly.degrees().len()) {
            (2, _) => quadratic_factors(&poly, main),
            (..=MAX_UNIVARIATE_DEGREE, 1) => univariate_factors(&poly, main),
            _ => repeated_or_binomial_factors(&poly, main),
        };
        for candidate in candidates.iter().filter(|candidate| candidate.size() > 1) {
            found |= take_out(&mut poly, candidate, factors);
        }
    }
    if found && degree > 1 { split(poly, factors) } else { factors.push((poly, 1)) }
}

/// The polynomial in `var` alone, modulo a prime, with arbitrary values for the other variables.
fn image(poly: &Poly, var: Var, seed: u64) -> Uni<Residue> {
    budget::spend(poly.size() + 20);
    let values: Vec<(Var, u64)> =
        poly.vars().map(|v| (v, fastrand::Rng::with_seed(seed << 32 | u64::from(v.0)).u64(1..PRIME))).collect();
    let mut sums = vec![0; poly.degree(var) as usize + 1];
    for (monomial, coefficient) in poly.terms() {
        let mut term = (coefficient % PRIME as i64).rem_euclid(PRIME as i64) as u64;
        for (other, exponent) in monomial.powers().filter(|power| power.0 != var) {
            let value = values[values.partition_point(|entry| entry.0 < other)].1;
            term = (0..exponent).fold(term, |term, _| term * value % PRIME);
        }
        sums[monomial.exponent(var) as usize] += term;
    }
    Uni::new(sums.into_iter().map(|sum| Residue::new(sum % PRIME)).collect())
}

/// A quadratic splits exactly when its discriminant is a square; Euler's criterion rules most out cheaply.
fn quadratic_factors(poly: &Poly, var: Var) -> Vec<Poly> {
    let may_split = |seed: u64| match image(poly, var, seed).0[..] {
        [c, b, a] => polycore::pow(&(b * b - Residue::new(4) * a * c), PRIME / 2) != Residue::new(PRIME - 1),
        _ => true,
    };
    if !(0..8).all(may_split) {
        return vec![];
    }
    let [c, b, a] = &poly.coefficients(var)[..] else { return vec![] };
    let Some(root) = (b * b - (a * c).scaled(&4.into())).sqrt() else { return vec![] };
    let linear = a.times_term(&Monomial::power(var, 1), &2.into()) + b - root;
    linear.factor().1.into_iter().map(|(factor, _)| factor).filter(|factor| factor.uses(var)).collect()
}

fn univariate_factors(poly: &Poly, var: Var) -> Vec<Poly> {
    let constant = |c: &Poly| c.terms().first().map_or(Int::ZERO, |term| term.1.clone());
    let factors = |poly: &Poly| zassenhaus::factors(&poly.coefficients(var).iter().map(constant).collect::<Vec<_>>());
    let square_free_part = || poly.divided_by(&poly.gcd(&poly.diff(var)).split_content().2);
    let import = |factor: Vec<Int>| {
        Poly::from_coefficients(var, &factor.into_iter().map(Poly::constant).collect::<Vec<_>>()).split_content().2
    };
    factors(poly).or_else(|| factors(&square_free_part()?)).into_iter().flatten().map(import).collect()
}

fn repeated_or_binomial_factors(poly: &Poly, var: Var) -> Vec<Poly> {
    budget::spend(poly.degree(var).pow(2) as usize);
    let image = image(poly, var, 0);
    if !image.is_zero() && image.gcd(&image.derivative()).deg() > 0 {
        let repeated = poly.sqrt().unwrap_or_else(|| poly.gcd(&poly.diff(var)));
        return repeated.factor().1.into_iter().map(|(factor, _)| factor).collect();
    }
    let others = poly.vars().filter(|&other| other != var).map(Poly::var);
    others
        .flat_map(|other| [Poly::var(var) - &other, Poly::var(var) + other])
        .map(|binomial| binomial.split_content().2)
        .collect()
}
