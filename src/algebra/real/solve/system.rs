//! Equations, inequations and signs, kept factored and free of what is known not to vanish.

use super::super::UniPoly;
use crate::algebra::{Frac, Monomial, Poly, Rat, Signs, Sort, Var, budget};
use std::collections::{BTreeMap, BTreeSet};

/// A variable and the polynomial that fixes it.
pub type Level = (Var, Poly);

#[derive(Clone, Debug, Default)]
pub struct PolySystem {
    /// The unknowns, and the signs that each may have.
    pub signs: BTreeMap<Var, Signs>,
    /// Unknowns that act as parameters: each is eliminated after the other unknowns and those before it here.
    pub last: Vec<Var>,
    /// Solutions with this unknown beyond these ends are not wanted, and some may be left out.
    pub window: Option<(Var, [Rat; 2])>,
    /// Each is a list of factors, of which one must vanish.
    pub(super) equations: Vec<Vec<Poly>>,
    pub(super) non_zero: BTreeSet<Poly>,
    /// Levels of degree one. Their variables occur nowhere else but in earlier ones.
    pub(super) linear: Vec<Level>,
    /// Levels of higher degree. Their variables occur in no equation and in no later level.
    pub(super) tower: Vec<Level>,
    pub(super) is_inconsistent: bool,
}

/// Factoring is only a help, so it is left out beyond this length in two variables, and beyond this work in any.
const MAX_FACTORED_TERMS: usize = 60;
const FACTORING_WORK: u64 = 500_000;

/// The only variable of a polynomial.
pub(super) fn sole_var(poly: &Poly) -> Option<Var> {
    if let [(var, _)] = poly.degrees() { Some(*var) } else { None }
}

/// Whether its total degree is at most one.
pub(super) fn is_flat(poly: &Poly) -> bool {
    poly.terms().iter().all(|term| term.0.degree() <= 1)
}

fn dense(poly: &Poly, var: Var) -> UniPoly {
    let mut coefficients = vec![Default::default(); poly.degree(var) as usize + 1];
    for (monomial, c) in poly.terms() {
        coefficients[monomial.exponent(var) as usize] = c.clone();
    }
    UniPoly::new(coefficients)
}

fn sparse(poly: &UniPoly, var: Var) -> Poly {
    Poly::from_terms(poly.coefficients().iter().zip(0..).map(|(c, k)| (Monomial::power(var, k), c.clone())).collect())
}

pub(super) fn univariate_gcd(a: &Poly, b: &Poly, var: Var) -> Poly {
    sparse(&dense(a, var).gcd(&dense(b, var)), var)
}

/// The distinct factors of a polynomial that is not zero. Where splitting would cost more than it saves, one in a
/// single variable is only made square-free, and one in two loses only the hints and its contents.
pub(super) fn factors<'a>(poly: &Poly, hints: impl IntoIterator<Item = &'a Poly>) -> Vec<Poly> {
    let (_, monomial, mut rest) = poly.split_content();
    let mut found: Vec<Poly> = monomial.powers().map(|(var, _)| Poly::var(var)).collect();
    if let [(a, _), (b, _)] = *rest.degrees()
        && !is_flat(&rest)
    {
        for (var, other) in [(a, b), (b, a)] {
            let content = rest.coefficients(var).iter().fold(UniPoly::default(), |gcd, c| gcd.gcd(&dense(c, other)));
            if content.degree() > 0 {
                let content = sparse(&content, other).split_content().2;
                rest = rest.divided_by(&content).expect("the content divides");
                found.extend(factors(&content, []));
            }
        }
    }
    match *rest.degrees() {
        [] => {}
        _ if is_flat(&rest) => found.push(rest),
        [(var, 3..)] => found.push(sparse(&dense(&rest, var).square_free(), var).split_content().2),
        [(_, 1), _] | [_, (_, 1)] => found.push(rest),
        _ => {
            for hint in hints.into_iter().filter(|hint| hint.size() > 1) {
                while let Some(quotient) = rest.divided_by(hint) {
                    found.push(hint.clone());
                    rest = quotient;
                }
            }
            let is_wanted = rest.degrees().len() != 2 || rest.size() <= MAX_FACTORED_TERMS;
            match is_wanted.then(|| budget::limited(FACTORING_WORK, || rest.factor().1)).flatten() {
                Some(parts) => found.extend(parts.into_iter().map(|(factor, _)| factor)),
                None => found.extend((!rest.is_constant()).then(|| without_repeats(rest))),
            }
        }
    }
    found
}

/// The square-free part, where that is cheap. A value for the other variables shows most polynomials to be their own.
fn without_repeats(poly: Poly) -> Poly {
    let Some(var) = poly.vars().next() else { return poly };
    let value = |c: &Poly| c.eval_exact(|other| (2 * other.0 + 3).into()).numerator().clone();
    let image = UniPoly::new(poly.coefficients(var).iter().map(value).collect());
    let has_repeats = image.gcd(&image.derivative()).degree() > 0;
    let repeated = has_repeats.then(|| budget::limited(10 * FACTORING_WORK, || poly.gcd(&poly.diff(var)))).flatten();
    // A factor that lacks the variable is in the gcd without being repeated, and must be kept.
    let reduced =
        |repeated: Poly| poly.divided_by(&repeated).filter(|rest| rest.pow(2).divided_by(&repeated).is_some());
    repeated.and_then(reduced).map_or(poly.clone(), |rest| rest.split_content().2)
}

impl PolySystem {
    pub(super) fn evident_signs(&self, poly: &Poly) -> Signs {
        poly.evident_signs(|var| self.signs.get(&var).copied().unwrap_or(Signs::ANY))
    }

    pub(super) fn may_vanish(&self, factor: &Poly) -> bool {
        self.evident_signs(factor).meets(Signs::ZERO) && !self.non_zero.contains(factor)
    }

    /// The factors of a polynomial, itself not zero, that may vanish.
    pub(super) fn live_factors(&self, poly: &Poly) -> Vec<Poly> {
        if !self.may_vanish(poly) {
            return Vec::new();
        }
        let mut poly = poly.clone();
        if let Some(var) = sole_var(&poly).filter(|&var| poly.degree(var) > 1) {
            let mut rest = dense(&poly, var).square_free();
            for known in self.non_zero.iter().filter(|known| sole_var(known) == Some(var)) {
                rest = rest.divided_by(&rest.gcd(&dense(known, var))).expect("a gcd divides");
            }
            poly = sparse(&rest, var);
        }
        let mut found = factors(&poly, &self.non_zero);
        found.retain(|factor| self.may_vanish(factor));
        if sole_var(&poly).is_none() {
            let reduced =
                |factor: Poly| if sole_var(&factor).is_some() { self.live_factors(&factor) } else { vec![factor] };
            found = found.into_iter().flat_map(reduced).collect();
        }
        found
    }

    /// Adds an equation. It must not use a variable that has been eliminated.
    pub fn require_zero(&mut self, poly: &Poly) {
        if poly.is_zero() || self.is_inconsistent {
            return;
        }
        let var = sole_var(poly);
        let same = self
            .equations
            .iter()
            .position(|known| matches!(&known[..], [only] if var.is_some() && sole_var(only) == var));
        let merged = same.zip(var).map(|(place, var)| univariate_gcd(&self.equations.remove(place)[0], poly, var));
        self.require_one_of(self.live_factors(merged.as_ref().unwrap_or(poly)));
    }

    /// Adds the equation that a rational function's numerator vanishes.
    pub fn require_root_of(&mut self, function: &Frac) {
        if !function.is_zero() {
            self.require_one_of(
                function.factors().iter().filter(|(_, e)| *e > 0).map(|(factor, _)| factor.clone()).collect(),
            );
        }
    }

    pub(super) fn require_one_of(&mut self, mut factors: Vec<Poly>) {
        factors.order();
        factors.dedup();
        self.is_inconsistent |= factors.is_empty();
        self.equations.push(factors);
    }

    pub fn require_non_zero(&mut self, poly: &Poly) {
        self.is_inconsistent |= poly.is_zero();
        if !self.is_inconsistent {
            self.live_factors(poly).iter().for_each(|factor| self.exclude(factor));
        }
    }

    /// As [`PolySystem::require_non_zero`], for what is already a factor.
    pub fn exclude(&mut self, factor: &Poly) {
        match factor.as_var().and_then(|var| self.signs.get_mut(&var)) {
            Some(signs) => {
                *signs = *signs & Signs::NON_ZERO;
                self.is_inconsistent |= *signs == Signs::NONE;
            }
            None => drop(self.non_zero.insert(factor.clone())),
        }
    }

    /// Makes the tower's levels equations again, so that more can be said of their variables.
    pub(super) fn reopen(&mut self) {
        self.equations.extend(self.tower.drain(..).map(|(_, poly)| vec![poly]));
    }
}
