//! Equations, inequations and signs, kept factored and free of what is known not to vanish.

use super::super::UniPoly;
use crate::algebra::{Frac, Monomial, Poly, Signs, Var};
use std::collections::{BTreeMap, BTreeSet};

/// A variable and the polynomial that fixes it.
pub type Level = (Var, Poly);

#[derive(Clone, Debug, Default)]
pub struct System {
    /// The unknowns, and the signs that each may have.
    pub signs: BTreeMap<Var, Signs>,
    /// Unknowns that act as parameters: each is eliminated after the other unknowns and those before it here.
    pub last: Vec<Var>,
    /// Each is a list of factors, of which one must vanish.
    pub(super) equations: Vec<Vec<Poly>>,
    pub(super) non_zero: BTreeSet<Poly>,
    /// Levels of degree one. Their variables occur nowhere else but in earlier ones.
    pub(super) linear: Vec<Level>,
    /// Levels of higher degree. Their variables occur in no equation and in no later level.
    pub(super) tower: Vec<Level>,
    pub(super) is_inconsistent: bool,
}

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

/// The distinct factors of a polynomial that is not zero. In one variable, splitting beyond the square-free part
/// would cost more than it saves.
pub(super) fn factors<'a>(poly: &Poly, hints: impl IntoIterator<Item = &'a Poly>) -> Vec<Poly> {
    let (_, monomial, rest) = poly.split_content();
    let mut found: Vec<Poly> = monomial.powers().map(|(var, _)| Poly::var(var)).collect();
    let rest = match sole_var(&rest) {
        Some(var) if rest.degree(var) > 2 => sparse(&dense(&rest, var).square_free(), var).split_content().2,
        _ => rest,
    };
    if is_flat(&rest) || sole_var(&rest).is_some_and(|var| rest.degree(var) > 2) {
        found.extend((!rest.is_constant()).then_some(rest));
    } else {
        found.extend(rest.factor_with(hints).1.into_iter().map(|(factor, _)| factor));
    }
    found
}

impl System {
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
        factors(&poly, &self.non_zero).into_iter().filter(|factor| self.may_vanish(factor)).collect()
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
        factors.sort();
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

    /// As [`System::require_non_zero`], for what is already a factor.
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
