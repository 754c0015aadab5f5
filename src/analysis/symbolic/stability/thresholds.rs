//! Where a condition for stability turns: a zero eigenvalue, or a Hopf point by Liu's criterion (1994).

use super::criterion::{Requirement, assuming, measure_of, requirement};
use super::spectrum::{Measure, SpectralFactor};
use crate::algebra::Signs;
use crate::analysis::symbolic::conditions::solved_for_a_parameter;
use crate::analysis::symbolic::equilibria::solution::FaceSolution;
use crate::analysis::symbolic::results::{Confirmation, Threshold, ThresholdKind};
use crate::analysis::symbolic::signs::{SignContext, Test};
use crate::analysis::symbolic::writing::Simplifier;
use crate::checker::proof::{HurwitzTerm, liu};
use crate::formula::Formula;

pub fn thresholds(simplifier: &Simplifier, branch: &FaceSolution, open: &[Requirement]) -> Vec<Threshold> {
    let (model, context) = (simplifier.field.model, &branch.context);
    let threshold = |turning: &Requirement| {
        let Requirement { piece, measure, test, .. } = turning;
        let is = |other: Option<&Measure>| other.is_some_and(|other| other.name == measure.name);
        let absent = piece.states.iter().all(|state| branch.face[state.index()] == Signs::ZERO);
        let kind = match piece.coefficients.len() {
            _ if is(piece.coefficients.last()) && absent => {
                ThresholdKind::Invasion(piece.states.iter().map(|&state| model.name(state).into()).collect())
            }
            _ if is(piece.coefficients.last()) => ThresholdKind::Zero,
            degree if is(determinant(piece, degree - 1)) && piece.multiplicity == 1 => ThresholdKind::Hopf,
            _ => return None,
        };
        let numerator = test.as_ref().map(|test| test.value.select(|_, exponent| exponent > 0));
        if numerator.as_ref().is_some_and(|value| !context.evident(value).meets(Signs::ZERO)) {
            return None;
        }
        let explicit =
            measure.forms.last().map(|form| context.decided(&Test { value: form.clone(), signs: turning.signs }).value);
        let mut forms = [&numerator, &explicit].into_iter().flatten();
        let mut threshold = Threshold {
            kind,
            equation: numerator
                .as_ref()
                .map_or(measure.has(Signs::ZERO).formula, |value| simplifier.comparison(value, Signs::ZERO)),
            named: numerator.as_ref().is_some_and(|value| simplifier.against_one(value, Signs::ZERO).is_some()),
            solved: forms.find_map(|value| solved_for_a_parameter(simplifier, context, value)),
            provided: Vec::new(),
            frequency_squared: None,
            bifurcation: None,
            block: piece.states.iter().map(|&state| model.name(state).into()).collect(),
            confirmed: Confirmation::default(),
        };
        if threshold.kind == ThresholdKind::Hopf {
            let own = beside_the_pair(simplifier, context, piece);
            let provided = || own.iter().chain(open.iter().filter(|other| !std::ptr::eq(other.piece, *piece)));
            let value = test.as_ref().map_or(measure.expr.clone(), |test| simplifier.field.expr(&test.value));
            if piece.coefficients.len() <= 3
                && provided().next().is_some()
                && assuming(context, provided()).shows(&value, Signs::NON_ZERO)
            {
                return None;
            }
            threshold.provided = provided().map(|other| other.condition.formula.clone()).collect();
            threshold.frequency_squared = frequency_squared(piece);
        }
        Some(threshold)
    };
    open.iter().filter_map(threshold).collect()
}

/// The Hurwitz determinant of this order; the first is `A_1`.
fn determinant(piece: &SpectralFactor, order: usize) -> Option<&Measure> {
    if order == 1 { piece.coefficients.first() } else { piece.hurwitz.get(order.checked_sub(2)?) }
}

/// Beside `Delta_(n-1) = 0`, the last coefficient and the earlier determinants must be positive. For a quartic, the
/// second determinant is then `A_1^2 A_4/A_3`.
fn beside_the_pair<'p>(
    simplifier: &Simplifier,
    context: &SignContext,
    piece: &'p SpectralFactor,
) -> Vec<Requirement<'p>> {
    let degree = piece.coefficients.len();
    let shorter =
        |term| if (degree, term) == (4, HurwitzTerm::Determinant(2)) { HurwitzTerm::Coefficient(3) } else { term };
    let mut terms: Vec<HurwitzTerm> =
        liu(degree).into_iter().filter(|(_, signs)| *signs == Signs::POSITIVE).map(|(term, _)| term).collect();
    terms.rotate_left(1);
    let wanted = terms.into_iter().map(|term| measure_of(piece, shorter(term)));
    let open = wanted.filter(|measure| measure.signs != Signs::POSITIVE);
    open.map(|measure| requirement(simplifier, context, piece, measure, Signs::POSITIVE)).collect()
}

/// It is `A_n Delta_(n-3)/Delta_(n-2)`.
fn frequency_squared(piece: &SpectralFactor) -> Option<Formula> {
    let name = |k: usize| Formula::name(&piece.coefficients[k - 1].name);
    let delta = |order: usize| determinant(piece, order).map(|measure| Formula::name(&measure.name));
    Some(match piece.coefficients.len() {
        2 => name(2),
        3 | 4 => name(3) / name(1),
        n => name(n) * delta(n - 3)? / delta(n - 2)?,
    })
}
