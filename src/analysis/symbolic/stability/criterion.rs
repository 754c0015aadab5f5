//! The conditions that the criteria of Liénard and Chipart, and of Liu, put on a factor of the characteristic polynomial.

use super::spectrum::{FactorKind, Measure, SpectralFactor};
use crate::algebra::{Signs, Sort};
use crate::analysis::symbolic::conditions::{LONG, condition};
use crate::analysis::symbolic::results::Condition;
use crate::analysis::symbolic::signs::{SignContext, Test};
use crate::analysis::symbolic::writing::Simplifier;
use crate::checker::proof::{HurwitzTerm, lienard_chipart};

/// One of the conditions for stability.
pub struct Requirement<'p> {
    pub piece: &'p SpectralFactor,
    pub measure: &'p Measure,
    pub signs: Signs,
    /// The same without the factors of known sign, if that is short enough to state.
    pub test: Option<Test>,
    pub condition: Condition,
}

/// The wanted sign of each measure that Liénard and Chipart's criterion uses.
pub fn criterion(piece: &SpectralFactor) -> Vec<(&Measure, Signs)> {
    if piece.shape == FactorKind::Eigenvalue {
        return vec![(&piece.coefficients[0], Signs::NEGATIVE)];
    }
    let mut terms = lienard_chipart(piece.coefficients.len());
    terms.order();
    terms.into_iter().map(|term| (measure_of(piece, term), Signs::POSITIVE)).collect()
}

pub fn measure_of(piece: &SpectralFactor, term: HurwitzTerm) -> &Measure {
    match term {
        HurwitzTerm::Coefficient(k) | HurwitzTerm::Determinant(k @ 1) => &piece.coefficients[k - 1],
        HurwitzTerm::Determinant(order) => &piece.hurwitz[order - 2],
    }
}

pub fn requirement<'p>(
    simplifier: &Simplifier,
    context: &SignContext,
    piece: &'p SpectralFactor,
    measure: &'p Measure,
    signs: Signs,
) -> Requirement<'p> {
    let is_threshold = |test: &Test| simplifier.against_one(&test.value, test.signs).is_some();
    let simplified = measure.forms.iter().map(|form| context.simplified(&Test { value: form.clone(), signs }));
    let mut tests: Vec<Test> = simplified.filter(|test| test.value.size() <= 40 || is_threshold(test)).collect();
    let length = |test: &Test| match is_threshold(test) {
        true => 0.0,
        false => {
            simplifier.bounded_cost(&test.value) * if simplifier.field.has_states(&test.value) { 1.0 } else { 0.35 }
        }
    };
    tests.order_by(|a, b| length(a).total_cmp(&length(b)));
    let test = tests.first().map(|test| context.decided(test)).filter(|test| length(test) <= 0.5 * LONG);
    // A factor that has a name of its own says no more than the measure's name does.
    let test = test.filter(|test| {
        test.value.size() <= 3
            || simplifier.bounded_cost(&test.value) > 1.0
            || !simplifier.field.has_states(&test.value)
    });
    let named = || measure.has(signs);
    Requirement {
        piece,
        measure,
        signs,
        condition: test
            .as_ref()
            .map_or_else(named, |test| Condition { source: Some(named().formula), ..condition(simplifier, test) }),
        test,
    }
}

pub fn assuming<'a, 'r, 'p: 'r>(
    context: &SignContext<'a>,
    requirements: impl Iterator<Item = &'r Requirement<'p>>,
) -> SignContext<'a> {
    let mut context = context.clone();
    for requirement in requirements {
        match &requirement.test {
            Some(test) => context = context.assuming(std::slice::from_ref(test)),
            None => context.suppose(&requirement.measure.expr, requirement.signs),
        }
    }
    context
}
