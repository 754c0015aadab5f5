//! The values of the parameters at which the general answer breaks down.

use super::faces::Face;
use super::solve::{Origin, PartialSolution, SideCondition};
use crate::algebra::{Frac, Poly, Signs, Var};
use crate::analysis::symbolic::results::Exception;
use crate::analysis::symbolic::signs::{SignContext, Test};
use crate::analysis::symbolic::writing::Simplifier;
use crate::formula::Formula;

/// Whether the general formulas already give the solutions of a case with constraints.
pub fn is_covered(context: &SignContext, special: &PartialSolution, general: &PartialSolution) -> bool {
    let field = context.field;
    let vanishes = |value: &Frac| {
        special.resolve(field, value).is_some_and(|value| {
            let roots = special.equations.iter().filter_map(|equation| equation.factors().first());
            value.is_zero() || roots.clone().any(|(root, _)| value.factors().iter().any(|(f, e)| f == root && *e > 0))
        })
    };
    let agrees = |state: Var| {
        general.resolve(field, &Frac::var(state)).is_some_and(|value| {
            let divisors = value.factors().iter().filter(|factor| factor.1 < 0);
            divisors
                .clone()
                .all(|(f, _)| special.resolve(field, &Frac::unsplit(f)).is_some_and(|d| is_safe(context, special, &d)))
                && vanishes(&(Frac::var(state) - value))
        })
    };
    let needed = general.guards.iter().filter(|guard| guard.origin == Origin::Needed && guard.signs == Signs::NON_ZERO);
    let freedom = |case: &PartialSolution| case.unknowns.len().saturating_sub(case.equations.len());
    !special.abandoned
        && freedom(special) <= freedom(general)
        && general.steps.iter().filter(|step| field.model.is_state(step.0)).all(|step| agrees(step.0))
        && general.equations.iter().all(vanishes)
        && needed
            .clone()
            .all(|guard| special.resolve(field, &guard.value).is_some_and(|d| is_safe(context, special, &d)))
}

/// Whether a divisor cannot be zero in the case.
fn is_safe(context: &SignContext, case: &PartialSolution, divisor: &Frac) -> bool {
    let strict =
        || case.guards.iter().filter(|guard| !guard.signs.meets(Signs::ZERO)).flat_map(|guard| guard.value.factors());
    let is_non_zero = |(factor, _): &(Poly, i32)| {
        !context.evident(&Frac::unsplit(factor)).meets(Signs::ZERO) || strict().any(|(other, _)| other == factor)
    };
    !divisor.is_zero() && divisor.factors().iter().all(is_non_zero)
}

/// `None` if the case is shown to have no solution in the domain.
pub fn exception(
    simplifier: &Simplifier,
    context: &SignContext,
    face: &Face,
    case: &PartialSolution,
) -> Option<Exception> {
    let model = simplifier.field.model;
    let tests: Vec<Test> =
        case.guards.iter().map(|guard| Test { value: guard.value.clone(), signs: guard.signs }).collect();
    let mut there =
        context.assuming(&tests.iter().filter(|test| test.signs != Signs::ANY).cloned().collect::<Vec<_>>());
    let unsolved = case.constraints.iter().filter(|_| case.abandoned).map(Frac::unsplit);
    for equation in unsolved.chain(case.equations.iter().cloned()) {
        there = there.on_face(face, Some(Vec::new()));
        there.suppose(&simplifier.field.expr(&equation), Signs::ZERO);
    }
    if there.is_impossible() {
        return None;
    }
    let always = |(guard, test): (&SideCondition, &Test)| {
        let in_states_alone = test.value.vars().iter().all(|&var| model.is_state(var));
        guard.origin == Origin::Given
            || context.evident(&test.value).within(test.signs)
            || test.signs == Signs::NON_ZERO && in_states_alone
    };
    let equation = |constraint: &Poly| simplifier.comparison(&Frac::unsplit(constraint), Signs::ZERO);
    let fixed = case
        .steps
        .iter()
        .map(|step| step.0)
        .filter(|&var| !model.is_state(var) && simplifier.field.atom(var).is_none());
    let number = |var: Var| Some((var, case.resolve(simplifier.field, &Frac::var(var))?.as_number()?.clone()));
    let numbers = fixed.map(number).collect::<Option<Vec<_>>>().filter(|all| all.len() == case.constraints.len());
    let certain = !case.abandoned && case.equations.is_empty() && case.guards.iter().zip(&tests).all(always);
    let coordinate = |state: Var| {
        let is_solved = certain && face[state.index()] != Signs::ZERO && !case.unknowns.contains(&state);
        let value = is_solved.then(|| case.resolve(simplifier.field, &Frac::var(state)))??;
        Some(simplifier.form(&value).formula())
    };
    Some(Exception {
        conditions: match numbers {
            Some(all) => all
                .iter()
                .map(|(var, value)| Formula::name(model.name(*var)).compared(Signs::ZERO, Formula::exact(value)))
                .collect(),
            None => case.constraints.iter().map(equation).collect(),
        },
        absent: model.states().filter(|x| face[x.index()] == Signs::ZERO).map(|x| model.name(x).into()).collect(),
        dimension: (!case.abandoned).then(|| case.unknowns.len().saturating_sub(case.equations.len())),
        certain,
        face: face.clone(),
        point: model.states().map(coordinate).collect(),
        names: simplifier.take_names(),
    })
}
