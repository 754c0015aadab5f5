//! A test of sign as a reader wants it: as a comparison, or solved for a parameter.

use super::results::Condition;
use super::signs::{SignContext, Test};
use super::writing::Simplifier;
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::checker::theorems::region::{is_affine, on_face, populations};
use crate::formula::Formula;

/// A formula that costs more than this gives way to one in the entries or the coefficients.
pub const LONG: f64 = 42.0;

pub fn condition(simplifier: &Simplifier, test: &Test) -> Condition {
    Condition {
        formula: simplifier.comparison(&test.value, test.signs),
        value: simplifier.field.expr(&test.value),
        signs: test.signs,
        source: None,
    }
}

/// `p == ...`, for a parameter in which the value's one factor is linear with a coefficient that is not zero. One that
/// the file's claims vary comes first; then, in a model with recruitment, a rate of transmission; then the one with the
/// shortest formula.
pub fn solved_for_a_parameter(simplifier: &Simplifier, context: &SignContext, value: &Frac) -> Option<Formula> {
    let (field, model) = (simplifier.field, simplifier.field.model);
    let open = context.simplified(&Test { value: value.clone(), signs: Signs::POSITIVE }).value;
    let [(factor, 1)] = open.factors() else { return None };
    if field.has_states(&open) || factor.size() > 60 {
        return None;
    }
    let solution = |var: Var| {
        let [rest, slope] = &Frac::unsplit(factor).coefficients(var)?[..] else { return None };
        let solution = (-rest)
            .over(slope)
            .filter(|solution| simplifier.bounded_cost(solution) <= LONG && !field.hides(factor, var))?;
        // Where the value is zero and the rest is not, nor is the slope.
        let doubtful = context.signs(slope).meets(Signs::ZERO);
        let admissible = context.evident(&solution).meets(model.symbol(var).signs);
        let length = simplifier.plain_form(&solution).cost() + if doubtful { 1.5 } else { 0.0 };
        (admissible && !(doubtful && context.evident(rest).meets(Signs::ZERO))).then_some((var, solution, length))
    };
    let varied = |var: Var| {
        model
            .claims
            .iter()
            .any(|claim| claim.scope.as_ref().and_then(|s| s.running.as_ref()).is_some_and(|r| r.0 == var))
    };
    let at_origin = |rate: &Expr| on_face(rate, &populations(model)).without_zeros();
    let is_epidemic = !model.infection.infected.is_empty() || model.rates.iter().any(|rate| !at_origin(rate).is_zero());
    let transmits = |var: Var, solution: &Frac| {
        let effects =
            || model.rates.iter().map(|rate| rate.diff(var).without_zeros()).filter(|effect| !effect.is_zero());
        let needs_contact = |effect: Expr| !is_affine(model, &effect) && !effect.uses(var);
        is_epidemic && effects().all(needs_contact) && !context.evident(solution).meets(Signs::NEGATIVE)
    };
    let length =
        |(var, solution, length): &(Var, Frac, f64)| (!varied(*var), !transmits(*var, solution), length.round() as u32);
    let (var, solution, _) =
        factor.vars().filter(|&var| field.atom(var).is_none()).filter_map(solution).min_by_key(length)?;
    Some(model.symbol(var).written.clone().compared(Signs::ZERO, simplifier.plain_form(&solution).formula()))
}
