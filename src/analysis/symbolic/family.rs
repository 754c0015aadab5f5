//! A branch of equilibria in words and formulas, and the exceptions to the general answer.

use super::branch::FaceSolution;
use super::descartes::{Counted, discriminant};
use super::faces::Face;
use super::form::SumOfProducts;
use super::judge::{SignContext, Test};
use super::solve::{Origin, PartialSolution};
use super::thresholds::solved_for_a_parameter;
use super::tidy::MAX_TIDIED;
use super::writer::Simplifier;
use super::{Condition, Coordinate, Exception, Family, Polynomial, Quantity, Roots, Threshold, ThresholdKind};
use crate::algebra::{Frac, Poly, Signs, Var, number_text};

/// A formula that costs no more than this is given in the parameters, though a shorter one in the states exists.
const SHORT: f64 = 13.0;
/// With more states than this, half as much.
const FEW_STATES: usize = 5;
/// A formula that costs more than this is not written out.
pub const UNREADABLE: f64 = 130.0;
/// A polynomial whose coefficients cost no more than this is written with them in place.
const INLINE: f64 = 24.0;

/// What it would cost to write, without spending long on something hopeless.
pub fn cost(writer: &Simplifier, value: &Frac) -> f64 {
    if value.size() > MAX_TIDIED { f64::INFINITY } else { writer.cost(value) }
}

pub fn condition(writer: &Simplifier, test: &Test) -> Condition {
    Condition {
        text: writer.comparison(&test.value, test.signs),
        value: writer.field.expr(&test.value),
        signs: test.signs,
    }
}

pub fn family(writer: &Simplifier, branch: &FaceSolution, name: String) -> Family {
    let (field, model) = (writer.field, writer.field.model);
    let coordinate = |state: Var| {
        let shown = formula(writer, branch, state);
        Coordinate {
            state: model.name(state).into(),
            formula: shown.as_ref().map(|value| writer.text(value)),
            explicit: shown.is_some_and(|value| !field.has_states(&value)),
            value: field.expr(&branch.point[state.index()]),
        }
    };
    let coordinates = model.states().map(coordinate).collect();
    let polynomial = branch.counted.as_ref().map(|counted| polynomial(writer, &branch.judge, counted));
    let unsolved = branch.case.equations.iter().filter(|_| polynomial.is_none());
    let equations = unsolved.map(|equation| writer.form(equation).comparison(Signs::ZERO)).collect();
    let conditions = branch.conditions.iter().map(|test| existence_condition(writer, branch, test)).collect();
    Family {
        name,
        coordinates,
        polynomial,
        equations,
        dimension: branch.case.unknowns.len().saturating_sub(branch.case.equations.len()),
        conditions,
        at_least_one: false,
        at_most_one: false,
        names: writer.take_names(),
        stability: None,
        face: branch.face.clone(),
        residuals: branch.case.equations.iter().map(|equation| field.expr(equation)).collect(),
    }
}

/// In the parameters if that is short; otherwise in the states solved for after it, if that divides by nothing doubtful.
fn formula(writer: &Simplifier, branch: &FaceSolution, state: Var) -> Option<Frac> {
    let explicit = &branch.point[state.index()];
    if branch.case.unknowns.contains(&state) {
        return None;
    }
    let forms = branch.case.forms(writer.field, &Frac::var(state)).filter(|_| !explicit.is_zero()).unwrap_or_default();
    let is_safe =
        |form: &&Frac| !branch.judge.evident(&form.select(|_, e| e < 0).pow(-1).unwrap_or_default()).meets(Signs::ZERO);
    let shortest = forms.iter().skip(1).filter(is_safe).min_by(|a, b| cost(writer, a).total_cmp(&cost(writer, b)));
    let short = if branch.point.len() <= FEW_STATES { SHORT } else { SHORT / 2.0 };
    let shorter = shortest.filter(|form| cost(writer, explicit) > short.max(1.4 * cost(writer, form)));
    Some(shorter.unwrap_or(explicit).clone())
}

/// A condition too long to read is the sign of a coordinate, and is stated as that.
fn existence_condition(writer: &Simplifier, branch: &FaceSolution, test: &Test) -> Condition {
    let is_its_sign = |state: &Var| {
        let value = &branch.point[state.index()];
        branch.face[state.index()] == Signs::POSITIVE
            && test.value.factors().iter().all(|(factor, _)| value.factors().iter().any(|(other, _)| other == factor))
    };
    match writer.field.model.states().find(is_its_sign).filter(|_| cost(writer, &test.value) > UNREADABLE / 2.0) {
        Some(state) => Condition {
            text: writer.comparison(&Frac::var(state), Signs::POSITIVE),
            value: writer.field.expr(&branch.point[state.index()]),
            signs: Signs::POSITIVE,
        },
        None => condition(writer, test),
    }
}

fn polynomial(writer: &Simplifier, judge: &SignContext, counted: &Counted) -> Polynomial {
    let Counted { unknown, coefficients, signs, roots, .. } = counted;
    let stem = writer.free_stem(&["c", "p", "q", "h", "k"]);
    let name = |power: usize| format!("{stem}{power}");
    let quantity = |power: usize| Quantity {
        name: name(power),
        formula: (coefficients[power].size() <= MAX_TIDIED).then(|| writer.form(&coefficients[power]).text()),
        sign: signs[power].into(),
    };
    let powers = coefficients.iter().enumerate().map(|(k, c)| c.numerator() * Poly::var(*unknown).pow(k as u32));
    let whole = powers.sum::<Poly>().split_content().2;
    let (whole, apart) = (Frac::unsplit(&whole), coefficients.iter().map(|c| cost(writer, c)).sum::<f64>());
    let compact = cost(writer, &whole) < (0.6 * apart).min(UNREADABLE);
    let degree = coefficients.len() - 1;
    let leads = judge.signs(&coefficients[degree]) == Signs::POSITIVE;
    let pure = coefficients[1..degree].iter().all(Frac::is_zero);
    let radical =
        |inside: String| if degree == 2 { format!("sqrt({inside})") } else { format!("({inside})^(1/{degree})") };
    let solutions = match (-&coefficients[0]).over(&coefficients[degree]) {
        Some(value) if leads && pure && *roots == Roots::One => vec![radical(writer.form(&value).text())],
        Some(value) if leads && pure && degree == 2 && *roots == Roots::Real => {
            ["", "-"].map(|sign| format!("{sign}{}", radical(writer.form(&value).text()))).into()
        }
        _ if leads && degree == 2 => {
            let [c, b, a] = [0, 1, 2].map(name);
            let signs = ["+", "-"].into_iter().take(if *roots == Roots::One { 1 } else { 2 });
            signs.map(|sign| format!("(-{b} {sign} sqrt({b}^2 - 4*{a}*{c}))/(2*{a})")).collect()
        }
        _ => Vec::new(),
    };
    let fold = match &coefficients[..] {
        [c, b, a] if *roots != Roots::One && leads && !pure => Some(Threshold {
            kind: ThresholdKind::Fold,
            named: false,
            equation: format!("{}^2 == 4*{}*{}", name(1), name(2), name(0)),
            solved: solved_for_a_parameter(writer, judge, &discriminant(a, b, c)),
            provided: (*roots != Roots::Real && signs[1] != Signs::NEGATIVE)
                .then(|| format!("{} < 0", name(1)))
                .into_iter()
                .collect(),
            frequency_squared: None,
        })
        .filter(|_| judge.evident(&discriminant(a, b, c)).meets(Signs::ZERO)),
        _ => None,
    };
    Polynomial {
        unknown: writer.field.model.name(*unknown).into(),
        compact: compact.then(|| writer.form(&whole).comparison(Signs::ZERO)),
        written: (degree > 2 && apart <= INLINE).then(|| by_powers(writer, *unknown, coefficients)),
        coefficients: (0..=degree).rev().map(quantity).collect(),
        roots: roots.clone(),
        solutions,
        fold,
    }
}

fn by_powers(writer: &Simplifier, unknown: Var, coefficients: &[Frac]) -> String {
    let term = |(power, c): (usize, &Frac)| {
        writer.plain_product(&(c * Frac::var(unknown).pow(power as i32).unwrap_or_default()))
    };
    let terms = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero()).map(term).collect();
    format!("{} == 0", SumOfProducts { terms, familiar: false }.text())
}

/// Whether the general formulas already give the solutions of a case with constraints.
pub fn is_covered(judge: &SignContext, special: &PartialSolution, general: &PartialSolution) -> bool {
    let field = judge.field;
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
                .all(|(f, _)| special.resolve(field, &Frac::unsplit(f)).is_some_and(|d| is_safe(judge, special, &d)))
                && vanishes(&(Frac::var(state) - value))
        })
    };
    let needed = general.guards.iter().filter(|guard| guard.origin == Origin::Needed && guard.signs == Signs::NON_ZERO);
    !special.abandoned
        && general.steps.iter().filter(|step| field.model.is_state(step.0)).all(|step| agrees(step.0))
        && general.equations.iter().all(vanishes)
        && needed.clone().all(|guard| special.resolve(field, &guard.value).is_some_and(|d| is_safe(judge, special, &d)))
}

/// Whether a divisor cannot be zero in the case.
fn is_safe(judge: &SignContext, case: &PartialSolution, divisor: &Frac) -> bool {
    let strict =
        || case.guards.iter().filter(|guard| !guard.signs.meets(Signs::ZERO)).flat_map(|guard| guard.value.factors());
    let is_non_zero = |(factor, _): &(Poly, i32)| {
        !judge.evident(&Frac::unsplit(factor)).meets(Signs::ZERO) || strict().any(|(other, _)| other == factor)
    };
    !divisor.is_zero() && divisor.factors().iter().all(is_non_zero)
}

/// `None` if the case is shown to have no solution in the domain.
pub fn exception(writer: &Simplifier, judge: &SignContext, face: &Face, case: &PartialSolution) -> Option<Exception> {
    let model = writer.field.model;
    let tests: Vec<Test> =
        case.guards.iter().map(|guard| Test { value: guard.value.clone(), signs: guard.signs }).collect();
    let mut there = judge.assuming(&tests.iter().filter(|test| test.signs != Signs::ANY).cloned().collect::<Vec<_>>());
    let unsolved = case.constraints.iter().filter(|_| case.abandoned).map(Frac::unsplit);
    for equation in unsolved.chain(case.equations.iter().cloned()) {
        there = there.on_face(face, Some(Vec::new()));
        there.suppose(&writer.field.expr(&equation), Signs::ZERO);
    }
    if there.is_impossible() {
        return None;
    }
    let always = |(guard, test): (&super::solve::SideCondition, &Test)| {
        let in_states_alone = test.value.vars().iter().all(|&var| model.is_state(var));
        guard.origin == Origin::Given
            || judge.evident(&test.value).within(test.signs)
            || test.signs == Signs::NON_ZERO && in_states_alone
    };
    let equation = |constraint: &Poly| writer.comparison(&Frac::unsplit(constraint), Signs::ZERO);
    let fixed =
        case.steps.iter().map(|step| step.0).filter(|&var| !model.is_state(var) && writer.field.atom(var).is_none());
    let number = |var: Var| Some((var, case.resolve(writer.field, &Frac::var(var))?.as_number()?.clone()));
    let numbers = fixed.map(number).collect::<Option<Vec<_>>>().filter(|all| all.len() == case.constraints.len());
    Some(Exception {
        conditions: match numbers {
            Some(all) => {
                all.iter().map(|(var, value)| format!("{} == {}", model.name(*var), number_text(value))).collect()
            }
            None => case.constraints.iter().map(equation).collect(),
        },
        absent: model.states().filter(|x| face[x.index()] == Signs::ZERO).map(|x| model.name(x).into()).collect(),
        dimension: (!case.abandoned).then(|| case.unknowns.len().saturating_sub(case.equations.len())),
        certain: !case.abandoned && case.equations.is_empty() && case.guards.iter().zip(&tests).all(always),
        names: writer.take_names(),
    })
}
