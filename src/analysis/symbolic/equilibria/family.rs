//! The solution of one case, in formulas.

use super::descartes::{Counted, discriminant};
use super::solution::FaceSolution;
use crate::algebra::{Frac, Poly, Signs, Var};
use crate::analysis::symbolic::conditions::{condition, solved_for_a_parameter};
use crate::analysis::symbolic::results::{
    Condition, Confirmation, Coordinate, Family, Polynomial, Quantity, Roots, Threshold, ThresholdKind,
};
use crate::analysis::symbolic::signs::{SignContext, Test};
use crate::analysis::symbolic::writing::{MAX_TIDIED, Simplifier, SumOfProducts};
use crate::formula::Formula;

/// A formula that costs no more than this is given in the parameters, though a shorter one in the states exists.
const SHORT: f64 = 13.0;
/// With more states than this, half as much.
const FEW_STATES: usize = 5;
/// A formula that costs more than this is not written out.
pub const UNREADABLE: f64 = 130.0;
/// A polynomial whose coefficients cost no more than this is written with them in place.
const INLINE: f64 = 24.0;

pub fn family(simplifier: &Simplifier, branch: &FaceSolution, name: String) -> Family {
    let (field, model) = (simplifier.field, simplifier.field.model);
    let coordinate = |state: Var| {
        let shown = formula(simplifier, branch, state);
        Coordinate {
            state: model.name(state).into(),
            formula: shown.as_ref().map(|value| simplifier.formula(value)),
            explicit: shown.is_some_and(|value| !field.has_states(&value)),
            value: field.expr(&branch.point[state.index()]),
        }
    };
    let coordinates = model.states().map(coordinate).collect();
    let polynomial = branch.counted.as_ref().map(|counted| polynomial(simplifier, &branch.context, counted));
    let unsolved = branch.case.equations.iter().filter(|_| polynomial.is_none());
    let equations = unsolved.map(|equation| simplifier.form(equation).comparison(Signs::ZERO)).collect();
    let conditions = existence_conditions(simplifier, branch);
    Family {
        name,
        coordinates,
        polynomial,
        equations,
        dimension: branch.case.unknowns.len().saturating_sub(branch.case.equations.len()),
        conditions,
        confirmed: Confirmation::default(),
        alone: branch.alone,
        at_least_one: false,
        at_most_one: false,
        names: simplifier.take_names(),
        stability: None,
        face: branch.face.clone(),
        residuals: branch.case.equations.iter().map(|equation| field.expr(equation)).collect(),
    }
}

/// In the parameters if that is short; otherwise in the states solved for after it, if that divides by nothing doubtful.
fn formula(simplifier: &Simplifier, branch: &FaceSolution, state: Var) -> Option<Frac> {
    let explicit = &branch.point[state.index()];
    if branch.case.unknowns.contains(&state) {
        return None;
    }
    let forms =
        branch.case.forms(simplifier.field, &Frac::var(state)).filter(|_| !explicit.is_zero()).unwrap_or_default();
    let is_safe = |form: &&Frac| {
        !branch.context.evident(&form.select(|_, e| e < 0).pow(-1).unwrap_or_default()).meets(Signs::ZERO)
    };
    let shortest = forms
        .iter()
        .skip(1)
        .filter(is_safe)
        .min_by(|a, b| simplifier.bounded_cost(a).total_cmp(&simplifier.bounded_cost(b)));
    let short = if branch.point.len() <= FEW_STATES { SHORT } else { SHORT / 2.0 };
    let shorter =
        shortest.filter(|form| simplifier.bounded_cost(explicit) > short.max(1.4 * simplifier.bounded_cost(form)));
    Some(shorter.unwrap_or(explicit).clone())
}

/// A condition too long to read is a factor of a coordinate, and is stated as the signs of that and its other factors.
fn existence_conditions(simplifier: &Simplifier, branch: &FaceSolution) -> Vec<Condition> {
    let field = simplifier.field;
    let by_coordinate = |test: &Test, state: Var| {
        let value = &branch.point[state.index()];
        let has = |value: &Frac, factor: &Poly| value.factors().iter().any(|(other, e)| other == factor && e % 2 != 0);
        let is_strict = |signs: Signs| matches!(signs, Signs::POSITIVE | Signs::NEGATIVE);
        let is_its_sign = branch.face[state.index()] == Signs::POSITIVE
            && is_strict(test.signs)
            && test.value.factors().iter().all(|(factor, _)| has(value, factor) && has(&test.value, factor));
        let mut all = is_its_sign.then(Vec::new)?;
        for (factor, _) in value.factors().iter().filter(|(factor, _)| !has(&test.value, factor)) {
            let other = Test { value: Frac::unsplit(factor), signs: branch.context.signs(&Frac::unsplit(factor)) };
            is_strict(other.signs).then_some(())?;
            all.extend(
                (field.factor_signs(factor, &branch.face) != other.signs).then(|| condition(simplifier, &other)),
            );
        }
        let formula = simplifier.comparison(&Frac::var(state), Signs::POSITIVE);
        all.push(Condition { formula, value: field.expr(value), signs: Signs::POSITIVE, source: None });
        Some(all)
    };
    let mut all: Vec<Condition> = Vec::new();
    for test in &branch.conditions {
        let is_long = simplifier.bounded_cost(&test.value) > UNREADABLE / 2.0;
        let shorter = field.model.states().filter(|_| is_long).find_map(|state| by_coordinate(test, state));
        for next in shorter.unwrap_or_else(|| vec![condition(simplifier, test)]) {
            all.extend(all.iter().all(|known| known.formula != next.formula).then_some(next));
        }
    }
    all
}

fn polynomial(simplifier: &Simplifier, context: &SignContext, counted: &Counted) -> Polynomial {
    let Counted { unknown, coefficients, signs, roots, .. } = counted;
    let stem = simplifier.free_stem(&["c", "p", "q", "h", "k"]);
    let name = |power: usize| Formula::name(format!("{stem}{power}"));
    let number = |value: usize| Formula::numeral(value);
    let quantity = |power: usize| Quantity {
        name: format!("{stem}{power}"),
        formula: (coefficients[power].size() <= MAX_TIDIED).then(|| simplifier.form(&coefficients[power]).formula()),
        sign: signs[power].into(),
    };
    let powers = coefficients.iter().enumerate().map(|(k, c)| c.numerator() * Poly::var(*unknown).pow(k as u32));
    let whole = powers.sum::<Poly>().split_content().2;
    let (whole, apart) = (Frac::unsplit(&whole), coefficients.iter().map(|c| simplifier.bounded_cost(c)).sum::<f64>());
    let compact = simplifier.bounded_cost(&whole) < (0.6 * apart).min(UNREADABLE);
    let degree = coefficients.len() - 1;
    let leads = context.signs(&coefficients[degree]) == Signs::POSITIVE;
    let pure = coefficients[1..degree].iter().all(Frac::is_zero);
    let radical = |inside: Formula| match degree {
        2 => Formula::call("sqrt", [inside]),
        _ => inside.bracketed().pow(number(1) / number(degree)),
    };
    let (square, product) = (|| name(1).pow(number(2)), || number(4) * name(2) * name(0));
    let solutions = match (-&coefficients[0]).over(&coefficients[degree]) {
        Some(value) if leads && pure && *roots == Roots::One => vec![radical(simplifier.form(&value).formula())],
        Some(value) if leads && pure && degree == 2 && *roots == Roots::Real => {
            let root = radical(simplifier.form(&value).formula());
            vec![root.clone(), -root]
        }
        _ if leads && degree == 2 => {
            let root = radical(square() - product());
            let both = [root.clone(), -root].map(|root| (-name(1) + root) / (number(2) * name(2)));
            both.into_iter().take(if *roots == Roots::One { 1 } else { 2 }).collect()
        }
        _ => Vec::new(),
    };
    let fold = match &coefficients[..] {
        [c, b, a] if *roots != Roots::One && leads && !pure => Some(Threshold {
            kind: ThresholdKind::Fold,
            named: false,
            equation: square().compared(Signs::ZERO, product()),
            solved: solved_for_a_parameter(simplifier, context, &discriminant(a, b, c)),
            provided: (*roots != Roots::Real && signs[1] != Signs::NEGATIVE)
                .then(|| name(1).compared(Signs::NEGATIVE, number(0)))
                .into_iter()
                .collect(),
            frequency_squared: None,
            block: Vec::new(),
            bifurcation: None,
            confirmed: Confirmation::default(),
        })
        .filter(|_| context.evident(&discriminant(a, b, c)).meets(Signs::ZERO)),
        _ => None,
    };
    Polynomial {
        unknown: simplifier.field.model.name(*unknown).into(),
        compact: compact.then(|| simplifier.form(&whole).comparison(Signs::ZERO)),
        written: (degree > 2 && apart <= INLINE).then(|| by_powers(simplifier, *unknown, coefficients)),
        coefficients: (0..=degree).rev().map(quantity).collect(),
        roots: roots.clone(),
        not_zero: counted.not_zero,
        solutions,
        fold,
    }
}

fn by_powers(simplifier: &Simplifier, unknown: Var, coefficients: &[Frac]) -> Formula {
    let term = |(power, c): (usize, &Frac)| {
        simplifier.plain_product(&(c * Frac::var(unknown).pow(power as i32).unwrap_or_default()))
    };
    let terms = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).map(term).collect();
    SumOfProducts { terms, familiar: false }.formula().compared(Signs::ZERO, Formula::numeral(0))
}
