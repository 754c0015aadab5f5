//! Where a condition for stability turns: a zero eigenvalue, or a Hopf point by Liu's criterion (1994).

use super::branch::Branch;
use super::family::cost;
use super::judge::{Judge, Test};
use super::spectrum::{LONG, Measure, Piece};
use super::stability::{Requirement, requirement};
use super::writer::Writer;
use super::{Crossing, Threshold};
use crate::algebra::{Frac, Signs, Var};

pub fn thresholds(writer: &Writer, branch: &Branch, open: &[Requirement]) -> Vec<Threshold> {
    let (model, judge) = (writer.field.model, &branch.judge);
    let threshold = |turning: &Requirement| {
        let Requirement { piece, measure, test, .. } = turning;
        let is = |other: Option<&Measure>| other.is_some_and(|other| other.name == measure.name);
        let absent = piece.states.iter().all(|state| branch.face[state.index()] == Signs::ZERO);
        let kind = match piece.coefficients.len() {
            _ if is(piece.coefficients.last()) && absent => {
                Crossing::Invasion(piece.states.iter().map(|&state| model.name(state).into()).collect())
            }
            _ if is(piece.coefficients.last()) => Crossing::Zero,
            degree if is(determinant(piece, degree - 1)) && piece.multiplicity == 1 => Crossing::Hopf,
            _ => return None,
        };
        let numerator = test.as_ref().map(|test| test.value.select(|_, exponent| exponent > 0));
        let equation = match &numerator {
            Some(value) => writer.comparison(value, Signs::ZERO),
            None => format!("{} == 0", measure.name),
        };
        let explicit =
            measure.forms.last().map(|form| judge.simplified(&Test { value: form.clone(), signs: turning.signs }));
        let solved = [numerator, explicit.map(|test| test.value)]
            .into_iter()
            .flatten()
            .find_map(|value| solved_for_a_parameter(writer, judge, &value));
        let mut threshold = Threshold { kind, equation, solved, provided: Vec::new(), frequency_squared: None };
        if threshold.kind == Crossing::Hopf {
            let elsewhere = open.iter().filter(|other| !std::ptr::eq(other.piece, *piece));
            threshold.provided =
                liu(writer, judge, piece).chain(elsewhere.map(|other| other.condition.text.clone())).collect();
            threshold.frequency_squared = frequency_squared(piece);
        }
        Some(threshold)
    };
    open.iter().filter_map(threshold).collect()
}

/// The Hurwitz determinant of this order; the first is `A_1`.
fn determinant(piece: &Piece, order: usize) -> Option<&Measure> {
    if order == 1 { piece.coefficients.first() } else { piece.hurwitz.get(order.checked_sub(2)?) }
}

/// Beside `Delta_(n-1) = 0`, the last coefficient and the earlier determinants must be positive.
fn liu<'a>(writer: &'a Writer, judge: &'a Judge, piece: &'a Piece) -> impl Iterator<Item = String> {
    let earlier = (1..piece.coefficients.len() - 1).filter_map(|order| determinant(piece, order));
    let open = earlier.chain(piece.coefficients.last()).filter(|measure| measure.signs != Signs::POSITIVE);
    open.map(move |measure| requirement(writer, judge, piece, measure, Signs::POSITIVE).condition.text)
}

/// It is `A_n Delta_(n-3)/Delta_(n-2)`.
fn frequency_squared(piece: &Piece) -> Option<String> {
    let name = |k: usize| &piece.coefficients[k - 1].name;
    Some(match piece.coefficients.len() {
        2 => name(2).clone(),
        3 | 4 => format!("{}/{}", name(3), name(1)),
        n => format!("{}*{}/{}", name(n), determinant(piece, n - 3)?.name, determinant(piece, n - 2)?.name),
    })
}

/// `p == ...`, for a parameter in which the value's one factor is linear with a coefficient that is not zero. One that
/// the file's claims vary comes first, then the one with the shortest formula.
pub fn solved_for_a_parameter(writer: &Writer, judge: &Judge, value: &Frac) -> Option<String> {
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
        let admissible = judge.evident(&solution).meets(model.symbol(var).signs);
        (admissible && !judge.signs(slope).meets(Signs::ZERO)).then_some((var, solution))
    };
    let varied = |var: Var| {
        model
            .claims
            .iter()
            .any(|claim| claim.scope.as_ref().and_then(|s| s.running.as_ref()).is_some_and(|r| r.0 == var))
    };
    let length = |(var, solution): &(Var, Frac)| (!varied(*var), cost(writer, solution).round() as u32);
    let (var, solution) =
        factor.vars().filter(|&var| field.atom(var).is_none()).filter_map(solution).min_by_key(length)?;
    Some(format!("{} == {}", model.name(var), writer.form(&solution).text()))
}
