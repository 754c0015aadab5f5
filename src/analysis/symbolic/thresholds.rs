//! Where a condition for stability turns: a zero eigenvalue, or a Hopf point by Liu's criterion (1994).

use super::branch::FaceSolution;
use super::family::cost;
use super::judge::{SignContext, Test};
use super::spectrum::{LONG, Measure, SpectralFactor};
use super::stability::{Requirement, assuming, requirement};
use super::writer::Simplifier;
use super::{Threshold, ThresholdKind};
use crate::algebra::{Frac, Signs, Var};

pub fn thresholds(writer: &Simplifier, branch: &FaceSolution, open: &[Requirement]) -> Vec<Threshold> {
    let (model, judge) = (writer.field.model, &branch.judge);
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
        if numerator.as_ref().is_some_and(|value| !judge.evident(value).meets(Signs::ZERO)) {
            return None;
        }
        let explicit =
            measure.forms.last().map(|form| judge.decided(&Test { value: form.clone(), signs: turning.signs }).value);
        let mut forms = [&numerator, &explicit].into_iter().flatten();
        let mut threshold = Threshold {
            kind,
            equation: numerator
                .as_ref()
                .map_or(format!("{} == 0", measure.name), |value| writer.comparison(value, Signs::ZERO)),
            named: numerator.as_ref().is_some_and(|value| writer.against_one(value, Signs::ZERO).is_some()),
            solved: forms.find_map(|value| solved_for_a_parameter(writer, judge, value)),
            provided: Vec::new(),
            frequency_squared: None,
        };
        if threshold.kind == ThresholdKind::Hopf {
            let own = liu(writer, judge, piece);
            let provided = || own.iter().chain(open.iter().filter(|other| !std::ptr::eq(other.piece, *piece)));
            let value = test.as_ref().map_or(measure.expr.clone(), |test| writer.field.expr(&test.value));
            if piece.coefficients.len() <= 3
                && provided().next().is_some()
                && assuming(judge, provided()).shows(&value, Signs::NON_ZERO)
            {
                return None;
            }
            threshold.provided = provided().map(|other| other.condition.text.clone()).collect();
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
fn liu<'p>(writer: &Simplifier, judge: &SignContext, piece: &'p SpectralFactor) -> Vec<Requirement<'p>> {
    let degree = piece.coefficients.len();
    let earlier =
        |order: usize| if (degree, order) == (4, 2) { piece.coefficients.get(2) } else { determinant(piece, order) };
    let wanted = (1..degree - 1).filter_map(earlier).chain(piece.coefficients.last());
    let open = wanted.filter(|measure| measure.signs != Signs::POSITIVE);
    open.map(|measure| requirement(writer, judge, piece, measure, Signs::POSITIVE)).collect()
}

/// It is `A_n Delta_(n-3)/Delta_(n-2)`.
fn frequency_squared(piece: &SpectralFactor) -> Option<String> {
    let name = |k: usize| &piece.coefficients[k - 1].name;
    Some(match piece.coefficients.len() {
        2 => name(2).clone(),
        3 | 4 => format!("{}/{}", name(3), name(1)),
        n => format!("{}*{}/{}", name(n), determinant(piece, n - 3)?.name, determinant(piece, n - 2)?.name),
    })
}

/// `p == ...`, for a parameter in which the value's one factor is linear with a coefficient that is not zero. One that
/// the file's claims vary comes first, then the one with the shortest formula.
pub fn solved_for_a_parameter(writer: &Simplifier, judge: &SignContext, value: &Frac) -> Option<String> {
    let (field, model) = (writer.field, writer.field.model);
    let open = judge.simplified(&Test { value: value.clone(), signs: Signs::POSITIVE }).value;
    let [(factor, 1)] = open.factors() else { return None };
    if field.has_states(&open) || factor.size() > 60 {
        return None;
    }
    let solution = |var: Var| {
        let [rest, slope] = &Frac::unsplit(factor).coefficients(var)?[..] else { return None };
        let solution =
            (-rest).over(slope).filter(|solution| cost(writer, solution) <= LONG && !field.hides(factor, var))?;
        // Where the value is zero and the rest is not, nor is the slope.
        let doubtful = judge.signs(slope).meets(Signs::ZERO);
        let admissible = judge.evident(&solution).meets(model.symbol(var).signs);
        let length = writer.plain_form(&solution).cost() + if doubtful { 1.5 } else { 0.0 };
        (admissible && !(doubtful && judge.evident(rest).meets(Signs::ZERO))).then_some((var, solution, length))
    };
    let varied = |var: Var| {
        model
            .claims
            .iter()
            .any(|claim| claim.scope.as_ref().and_then(|s| s.running.as_ref()).is_some_and(|r| r.0 == var))
    };
    let length = |(var, _, length): &(Var, Frac, f64)| (!varied(*var), length.round() as u32);
    let (var, solution, _) =
        factor.vars().filter(|&var| field.atom(var).is_none()).filter_map(solution).min_by_key(length)?;
    Some(format!("{} == {}", model.name(var), writer.plain_form(&solution).text()))
}
