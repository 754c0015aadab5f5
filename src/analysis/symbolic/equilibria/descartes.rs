//! Descartes' rule of signs, for the polynomial that is left when the other states are eliminated.

use super::solve::{PartialSolution, SideCondition};
use crate::algebra::{Frac, Poly, Signs, Var};
use crate::analysis::symbolic::results::Roots;
use crate::analysis::symbolic::signs::{SignContext, Test};
use std::collections::BTreeSet;

pub struct Counted {
    pub unknown: Var,
    /// From the constant term up. The last is not known to be negative.
    pub coefficients: Vec<Frac>,
    pub signs: Vec<Signs>,
    pub roots: Roots,
    /// Whether the case rules out a root at zero, of a state that may be zero.
    pub not_zero: bool,
    /// What must hold for there to be a root.
    condition: Option<Test>,
}

pub fn count(context: &SignContext, case: &PartialSolution, unknown: Var, poly: &Poly) -> Counted {
    let mut coefficients: Vec<Frac> = poly.coefficients(unknown).iter().map(Frac::from).collect();
    let mut signs: Vec<Signs> = coefficients.iter().map(|c| context.signs(c)).collect();
    let degree = signs.len() - 1;
    if signs[degree] == Signs::NEGATIVE || signs[degree] != Signs::POSITIVE && signs[0] == Signs::POSITIVE {
        coefficients.iter_mut().for_each(|c| *c = -&*c);
        signs.iter_mut().for_each(|s| *s = -*s);
    }
    let test = |value: &Frac, signs: Signs| Test { value: value.clone(), signs };
    let is_apart = |guard: &SideCondition| guard.signs == Signs::NON_ZERO && guard.value == Frac::var(unknown);
    let not_zero = context.face[unknown.index()] != Signs::POSITIVE && case.guards.iter().any(is_apart);
    let (roots, condition) = if context.face[unknown.index()] != Signs::POSITIVE {
        let real = match &coefficients[..] {
            [c, b, a] if signs[2] == Signs::POSITIVE => {
                let strict = not_zero && b.is_zero();
                Some(test(&discriminant(a, b, c), if strict { Signs::POSITIVE } else { Signs::NON_NEGATIVE }))
            }
            _ => None,
        };
        (Roots::Real, real)
    } else {
        // There is one root when the two ends differ in sign, and none otherwise.
        let decided_by = |end: usize, sign: Signs| {
            let mut given = signs.clone();
            given[end] = sign;
            let otherwise = context.assuming(&[test(&coefficients[end], !sign)]);
            signs[degree - end] == -sign
                && changes(&given) == BTreeSet::from([1])
                && (1..degree).all(|k| otherwise.holds(&test(&coefficients[k], !sign)))
        };
        let possible = changes(&signs);
        match [(0, Signs::NEGATIVE), (degree, Signs::POSITIVE)].into_iter().find(|&(end, sign)| decided_by(end, sign)) {
            _ if possible == BTreeSet::from([1]) => (Roots::One, None),
            Some((end, sign)) => (Roots::One, Some(test(&coefficients[end], sign))),
            None => {
                let count = possible.last().copied().unwrap_or(0);
                (
                    Roots::AtMost {
                        count,
                        single: possible.contains(&1),
                        odd: possible.iter().all(|k| k % 2 == count % 2).then_some(count % 2 == 1),
                    },
                    None,
                )
            }
        }
    };
    Counted { unknown, coefficients, signs, roots, not_zero, condition }
}

pub fn discriminant(a: &Frac, b: &Frac, c: &Frac) -> Frac {
    b * b - Frac::number(4) * a * c
}

/// The numbers of changes of sign that a sequence with these signs can have.
pub fn changes(signs: &[Signs]) -> BTreeSet<usize> {
    let mut reached = BTreeSet::from([(Signs::ZERO, 0)]);
    for allowed in signs {
        let step = |&(last, count): &(Signs, usize)| {
            allowed.each().map(move |next| match next {
                Signs::ZERO => (last, count),
                _ => (next, count + usize::from(next == -last)),
            })
        };
        reached = reached.iter().flat_map(step).collect();
    }
    reached.into_iter().map(|(_, count)| count).collect()
}

impl Counted {
    /// The tests on a root, with the condition for there to be one. Where the root is unique, a bound on it becomes
    /// the sign of the polynomial at that bound. `None` if there is never a root.
    pub fn restated(&self, context: &SignContext, tests: Vec<Test>) -> Option<Vec<Test>> {
        if matches!(self.roots, Roots::AtMost { count: 0, .. }) {
            return None;
        }
        let given = context.assuming(self.condition.as_slice());
        let restated = |test: Test| self.at_bound(&given, &test).unwrap_or_else(|| vec![test]);
        Some(self.condition.iter().cloned().chain(tests.into_iter().flat_map(restated)).collect())
    }

    fn at_bound(&self, context: &SignContext, test: &Test) -> Option<Vec<Test>> {
        let ends = [&self.coefficients[0], self.coefficients.last()?].map(|end| context.signs(end));
        let simple = context.simplified(test).value;
        let [(factor, 1)] = simple.factors() else { return None };
        let rising = self.roots == Roots::One && ends == [Signs::NEGATIVE, Signs::POSITIVE];
        if !rising || context.field.hides(factor, self.unknown) || test.signs.each().count() > 1 {
            return None;
        }
        let [rest, slope] = &simple.coefficients(self.unknown)?[..] else { return None };
        let bound = (-rest).over(slope)?;
        let value = self.coefficients.iter().rev().fold(Frac::default(), |sum, c| sum * &bound + c);
        // The polynomial is negative from zero to its root, and positive beyond.
        if context.signs(rest) == -test.signs {
            let tests = [(slope.clone(), test.signs), (value, Signs::NEGATIVE)];
            return Some(tests.map(|(value, signs)| Test { value, signs }).into());
        }
        match test.signs * context.signs(slope) {
            Signs::POSITIVE if context.signs(&bound).within(Signs::NON_NEGATIVE) => {
                Some(vec![Test { value, signs: Signs::NEGATIVE }])
            }
            Signs::NEGATIVE => Some([bound, value].map(|value| Test { value, signs: Signs::POSITIVE }).into()),
            _ => None,
        }
    }
}
