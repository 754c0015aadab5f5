//! What the sections in symbols share: how to show conditions, quantities and lists of states.

use crate::algebra::Signs;
use crate::analysis::symbolic::{Abbreviation, Condition, Confirmation, MAX_FORMULA, Quantity, Sign, Threshold};
use crate::formula::{Connective, Formula};
use crate::report::{Document, Line, math, say, spans, warning};

/// More states than this are counted, not named.
const MAX_NAMED: usize = 6;

/// With `=` for the language's `==`.
pub fn equation(formula: &Formula) -> Formula {
    let plain = |(connective, next): &(Connective, Formula)| match connective {
        Connective::Compare(Signs::ZERO) => (Connective::Equals, next.clone()),
        _ => (*connective, equation(next)),
    };
    match formula {
        Formula::Chain(first, rest) => Formula::Chain(Box::new(equation(first)), rest.iter().map(plain).collect()),
        _ => formula.clone(),
    }
}

/// What follows a statement that the checker did not confirm.
pub fn caveat(confirmation: &Confirmation) -> Line {
    if confirmation.is_confirmed() { Line::default() } else { spans![" (", warning("derived, not confirmed"), ")"] }
}

/// The same, for what comes before one.
pub fn lead_in(confirmation: &Confirmation) -> Line {
    if confirmation.is_confirmed() { Line::default() } else { spans![warning("Derived, not confirmed"), ": "] }
}

/// An equilibrium's name in a sentence. One that could be a word of it, such as `none`, is put in quotation marks.
pub fn named(name: &str) -> Line {
    let is_word = name.len() > 1 && name.chars().all(|letter| letter.is_ascii_lowercase()) || name == "None";
    if is_word { spans!["\"", math(name), "\""] } else { math(name) }
}

pub fn has_signs(value: impl Into<Formula>, signs: Signs) -> Formula {
    value.into().compared(signs, Formula::numeral(0))
}

/// `coefficient*unknown^power`.
pub fn term(coefficient: &str, unknown: &str, power: usize) -> Formula {
    match power {
        0 => coefficient.into(),
        1 => Formula::name(coefficient) * unknown.into(),
        _ => Formula::name(coefficient) * Formula::name(unknown).pow(Formula::numeral(power)),
    }
}

pub fn names(states: &[String]) -> Line {
    match states {
        [first, .., last] if states.len() > MAX_NAMED => {
            say!("the {} states {}, ..., {}", states.len().to_string(), math(first), math(last))
        }
        _ => Line::series(states.iter().map(math), "and"),
    }
}

/// Where a threshold lies, and what else it needs.
pub fn place(threshold: &Threshold) -> Line {
    let provided = Line::series(&threshold.provided, "and");
    let place = match &threshold.solved {
        Some(solved) if threshold.named => spans![equation(&threshold.equation), ", that is ", equation(solved)],
        solved => math(equation(solved.as_ref().unwrap_or(&threshold.equation))),
    };
    spans![place, if provided.is_empty() { "" } else { ", provided that " }, provided]
}

pub fn all_of(conditions: &[Condition]) -> Line {
    Line::series(conditions.iter().map(|condition| &condition.formula), "and")
}

/// About how many characters [`all_of`] takes.
pub fn width(conditions: &[Condition]) -> usize {
    conditions.iter().map(|condition| condition.formula.length() + " and ".len()).sum()
}

/// In the sentence if they are short, and otherwise one to a line.
pub fn conditions(body: &mut Document, lead: Line, conditions: &[Condition]) {
    if width(conditions) <= 60 {
        body.paragraph(spans![lead, " ", all_of(conditions), "."]);
    } else {
        body.paragraph(lead);
        conditions.iter().for_each(|condition| long_formula(body, &condition.formula));
    }
}

pub fn define(body: &mut Document, all: &[Abbreviation]) {
    for Abbreviation { name, formula } in all {
        quantity(body, &Quantity { name: name.clone(), formula: Some(formula.clone()), sign: Sign::Open });
    }
}

pub fn sign_word(sign: Sign) -> &'static str {
    match sign {
        Sign::Positive => "positive",
        Sign::Negative => "negative",
        Sign::NonNegative => "never negative",
        Sign::NonPositive => "never positive",
        Sign::Zero | Sign::Open => "",
    }
}

pub fn quantity(body: &mut Document, Quantity { name, formula, sign }: &Quantity) {
    let aside = |what: Line| Line::join([sign_word(*sign).into(), what].iter().filter(|part| !part.is_empty()), "; ");
    match formula {
        Some(formula) if formula.length() <= MAX_FORMULA => {
            body.remarked(Formula::name(name).equals(formula), sign_word(*sign))
        }
        Some(_) => body.remarked(name, aside(say!("long: see `--json`"))),
        None => body.remarked(name, aside(say!("too long to write"))),
    };
}

pub fn long_formula(body: &mut Document, formula: &Formula) {
    match formula.length() <= 2 * MAX_FORMULA {
        true => body.formula(equation(formula)),
        false => body.paragraph(say!("(a long formula: see `--json`)")),
    };
}
