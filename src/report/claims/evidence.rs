//! What is seen at given values, in words.

use super::argument;
use crate::algebra::Signs;
use crate::algebra::real::Shown;
use crate::analysis::equilibria::Eigenvalue;
use crate::claims::{Cause, EquilibriumShown, EvaluatedPart, Observation};
use crate::formula::{Connective, Formula};
use crate::model::{Model, Notation};
use crate::report::sections::fate;
use crate::report::{Line, complex, say, significant};

/// A longer exact value is shown as a decimal.
const LONGEST_EXACT: usize = 15;
const LONGEST_DIGITS: usize = 32;
const DIGITS: usize = 6;

fn short_exact(shown: &Shown) -> Option<&String> {
    shown.exact.as_ref().filter(|text| text.len() <= LONGEST_EXACT)
}

fn to_digits(shown: &Shown, digits: usize) -> Formula {
    short_exact(shown).map_or_else(|| Formula::rounded(shown.value, digits), Formula::numeral)
}

pub fn value(shown: &Shown) -> Formula {
    to_digits(shown, DIGITS)
}

/// With `~` where the value is rounded.
pub fn assignment(name: Formula, shown: &Shown) -> Formula {
    name.joined(if short_exact(shown).is_some() { Connective::Equals } else { Connective::Near }, value(shown))
}

/// For the digits of an exact value that nobody would copy out. The JSON has them all.
pub fn rounded_if_long(digits: &str) -> Option<Formula> {
    // Either side of a fraction may be too large for floating point.
    let logarithm = |text: &str| match text.len() {
        0..=300 => text.parse::<f64>().ok().map(libm::log10),
        length if !text.contains(['.', 'e']) => Some(libm::log10(text[..20].parse().ok()?) + (length - 20) as f64),
        _ => text.parse::<f64>().ok().map(libm::log10),
    };
    let size = Some(digits.trim_start_matches('-')).filter(|size| size.len() > LONGEST_DIGITS)?;
    let (above, below) = size.split_once('/').unwrap_or((size, "1"));
    let value = libm::exp10(logarithm(above)? - logarithm(below)?);
    value.is_normal().then(|| Formula::rounded(if digits.starts_with('-') { -value } else { value }, 9))
}

pub fn equilibrium(shown: &EquilibriumShown) -> Line {
    let relation =
        if shown.point.iter().all(|x| short_exact(x).is_some()) { Connective::Equals } else { Connective::Near };
    let point = Formula::name(&shown.name).joined(relation, Formula::tuple(shown.point.iter().map(value)));
    // One of a conjugate pair stands for both.
    let upper = shown.eigenvalues.iter().filter(|z| z.im >= 0.0).map(|&Eigenvalue { re, im }| complex(re, im, true));
    match shown.eigenvalues.len() {
        0 => say!("{}.", point),
        1 => say!("{}, with eigenvalue {}.", point, Line::series(upper, "and")),
        _ => say!("{}, with eigenvalues {}.", point, Line::series(upper, "and")),
    }
}

pub fn part(model: &Model, part: &EvaluatedPart) -> Line {
    let sides = part.sides.as_ref().map(|sides| compared(part, sides)).unwrap_or_default();
    let cause = part.cause.as_ref().map(|why| say!(": {}", cause(model, why))).unwrap_or_default();
    say!("{} {}{}{}.", &part.statement, if part.holds { "holds" } else { "is false" }, sides, cause)
}

/// The values of the sides that are not written as numbers already.
fn compared(part: &EvaluatedPart, [left, right]: &[Shown; 2]) -> Line {
    let tells_apart = |digits: &usize| significant(left.value, *digits) != significant(right.value, *digits);
    let digits = (DIGITS..=17).find(tells_apart).unwrap_or(DIGITS);
    let relation = if left.value < right.value { Signs::NEGATIVE } else { Signs::POSITIVE };
    let is_blurred = left.value == right.value && left.exact != right.exact;
    let (left, right) = (to_digits(left, digits), to_digits(right, digits));
    let written = match &part.statement {
        Formula::Chain(first, rest) => (**first == left, rest.last().is_some_and(|last| last.1 == right)),
        _ => (false, false),
    };
    match written {
        (true, true) => Line::default(),
        _ if is_blurred => say!(": the sides differ by less than one part in {}", Formula::numeral("1e15")),
        _ if part.holds && left != right => say!(": {}", left.compared(relation, right)),
        (false, true) => say!(": the left side is {}", left),
        (true, false) => say!(": the right side is {}", right),
        _ if left == right => say!(": both sides are {}", left),
        _ => say!(": the left side is {} and the right {}", left, right),
    }
}

/// A clause.
pub fn cause(model: &Model, cause: &Cause) -> Line {
    match cause {
        Cause::Continuum(count) => say!("{} is a continuum", count),
        Cause::Value(value) => say!("the value is {}", Formula::rounded(*value, 10)),
        Cause::Observed(seen) => observation(model, seen),
        Cause::Coefficient(coefficient, sign) => super::bifurcation::failed_test(model, *coefficient, *sign),
        Cause::Axis { zero, imaginary } => super::bifurcation::on_the_axis(*zero, *imaginary),
        Cause::TwoEigenvectors => say!("the double zero eigenvalue has two eigenvectors"),
        Cause::Obstacle(kind) => argument::obstacle(model, kind),
    }
}

/// A clause.
pub fn observation(model: &Model, observation: &Observation) -> Line {
    match observation {
        Observation::Proved(found) => {
            say!("{} holds by {}", Notation::new(model).prop(&found.statement().conclusion), argument::method(found))
        }
        Observation::Disproved(found) => {
            argument::steps(model, found).pop().map(|last| last.text.into_clause()).unwrap_or_default()
        }
        Observation::Fate(ending) => say!("the solution {}", fate::describe(model, ending)),
        Observation::Breaks(solution) => {
            let blame = if solution.leaves_domain { ", so the fault lies in the model" } else { "" };
            let way = if solution.is_backwards { ", followed backwards in time," } else { "" };
            say!("the solution from this start{} {}{}", way, fate::describe(model, &solution.ending), blame)
        }
        Observation::BorneOut { starts } => say!("the solutions from {} starts bear it out", starts.to_string()),
        Observation::Missing(missing) => missing.to_string().into(),
        Observation::Open => say!("neither proof nor simulation decides it"),
    }
}
