//! Local stability, in symbols.

use super::existence::{conditions, define, place, quantity, sign_word};
use crate::analysis::symbolic::{Crossing, Factor, Family, Quantity, Stability, Symbolic, Threshold, Verdict};
use crate::model::Model;
use crate::report::{Document, Line, bad, good, math, prose, spans, warning};

/// Of a larger Jacobian, only the blocks with several states are shown.
const MAX_SHOWN: usize = 6;

pub fn document(model: &Model, symbolic: &Symbolic) -> Document {
    let mut document = Document::new();
    if !symbolic.jacobian.is_empty() {
        let states: Vec<String> = model.states().map(|state| model.name(state).into()).collect();
        document.paragraph("The Jacobian is").matrix("J", &states, symbolic.jacobian.clone());
    }
    let analysed = || symbolic.equilibria.iter().filter_map(|family| Some((family, family.stability.as_ref()?)));
    if analysed().next().is_some() {
        document.paragraph(
            "Below, each state has its value at the equilibrium, which is taken to exist. Stable means that every \
             eigenvalue has a negative real part; conditions that always hold are left out.",
        );
    }
    for (family, stability) in analysed() {
        at_equilibrium(&mut document, family, stability, &symbolic.unknown);
    }
    document
}

fn at_equilibrium(document: &mut Document, family: &Family, stability: &Stability, unknown: &str) {
    let name = math(&family.name);
    let wherever = if family.conditions.is_empty() { "" } else { " wherever it exists" };
    let listed = &stability.conditions;
    let head = match &stability.verdict {
        Verdict::Always if wherever.is_empty() => spans![name, " is ", good("always stable"), "."],
        Verdict::Always => spans![name, " is ", good("stable"), " wherever it exists."],
        Verdict::When if listed.iter().map(|condition| condition.text.len() + 5).sum::<usize>() <= 70 => {
            spans![name, " is ", good("stable"), " exactly when ", super::existence::all_of(listed), "."]
        }
        Verdict::When => spans![name, " is ", good("stable"), " exactly when"],
        Verdict::Unstable { because } => {
            spans![
                name,
                " is ",
                bad("never stable"),
                ": ",
                math(because),
                wherever,
                ", so an eigenvalue lies to the right."
            ]
        }
        Verdict::Never { because: Some(because) } => {
            spans![name, " is ", bad("never stable"), ": ", math(because), wherever, "."]
        }
        Verdict::Never { because: None } => {
            spans![name, " is ", bad("never stable"), ": these conditions cannot all hold."]
        }
        Verdict::Neutral { because } => {
            spans![name, " is ", warning("never hyperbolic"), ", since ", math(because.replace("==", "=")), "."]
        }
    };
    let displayed = !head.plain().ends_with('.') || stability.verdict == Verdict::Never { because: None };
    let body = document.entry(head);
    for condition in listed.iter().filter(|_| displayed) {
        body.formula(&condition.text);
    }
    if matches!(stability.verdict, Verdict::Neutral { .. }) && !listed.is_empty() {
        conditions(body, "The eigenvalues off the axis all lie to its left exactly when".into(), listed);
    }
    jacobian(body, stability);
    let (linear, others): (Vec<&Factor>, Vec<&Factor>) = stability.factors.iter().partition(|f| f.eigenvalue.is_some());
    if !linear.is_empty() {
        body.paragraph(match (linear.len(), others.is_empty()) {
            (1, true) => "The eigenvalue is",
            (_, true) => "The eigenvalues are",
            (1, false) => "One eigenvalue is",
            (_, false) => "These eigenvalues can be read off:",
        });
    }
    for factor in &linear {
        eigenvalue(body, factor);
    }
    for factor in &others {
        let lead = match (linear.is_empty(), others.len()) {
            (true, 1) if factor.multiplicity == 1 => "The characteristic polynomial is".into(),
            _ if stability.factors.iter().all(|other| other.states == factor.states) => "A further factor is".into(),
            _ => spans!["The block of ", Line::series(factor.states.iter().map(math), "and"), " gives"],
        };
        let repeated =
            if factor.multiplicity > 1 { format!(", {}", times(factor.multiplicity)) } else { String::new() };
        let written = factor
            .coefficients
            .iter()
            .chain(&factor.hurwitz)
            .filter(|a| a.formula.is_some() || !sign_word(a.sign).is_empty());
        let written: Vec<&Quantity> = written.collect();
        body.paragraph(spans![
            lead,
            " ",
            math(polynomial(factor, unknown)),
            repeated,
            if written.is_empty() { "." } else { ", with" }
        ]);
        written.iter().for_each(|a| quantity(body, a));
        if factor.coefficients.iter().chain(&factor.hurwitz).any(|a| a.formula.is_none()) {
            body.paragraph(general_terms(factor));
        }
    }
    if !stability.names.is_empty() {
        body.paragraph("Here");
        define(body, &stability.names);
    }
    for threshold in &stability.thresholds {
        body.paragraph(self::threshold(threshold));
    }
}

fn jacobian(body: &mut Document, stability: &Stability) {
    let mut shown: Vec<&[String]> = match stability.states.len() {
        0 | 1 => Vec::new(),
        2..=MAX_SHOWN => vec![&stability.states],
        _ => stability.factors.iter().map(|factor| &factor.states[..]).filter(|states| states.len() > 1).collect(),
    };
    shown.dedup();
    for states in shown {
        let places: Vec<usize> =
            (0..stability.states.len()).filter(|&i| states.contains(&stability.states[i])).collect();
        let rows = places.iter().map(|&i| places.iter().map(|&j| stability.jacobian[i][j].clone()).collect()).collect();
        if stability.reduced || states.len() < stability.states.len() {
            body.paragraph(spans!["In ", Line::series(states.iter().map(math), "and"), ", the Jacobian is"]);
        } else {
            body.paragraph("The Jacobian there is");
        }
        body.matrix("J", states, rows);
    }
}

fn times(count: usize) -> String {
    if count == 2 { "twice".into() } else { format!("{count} times") }
}

fn eigenvalue(body: &mut Document, factor: &Factor) {
    let Some(eigenvalue) = &factor.eigenvalue else { return };
    match &eigenvalue.formula {
        Some(formula) if factor.multiplicity > 1 => {
            let remarks = [times(factor.multiplicity), sign_word(eigenvalue.sign).into()];
            let remarks = Line::join(remarks.iter().filter(|remark| !remark.is_empty()), "; ");
            body.remarked(format!("{} = {formula}", eigenvalue.name), remarks);
        }
        _ => quantity(body, eigenvalue),
    }
}

fn polynomial(factor: &Factor, unknown: &str) -> String {
    let degree = factor.coefficients.len();
    let term = |(place, a): (usize, &Quantity)| match degree - 1 - place {
        0 => format!(" + {}", a.name),
        1 => format!(" + {}*{unknown}", a.name),
        power => format!(" + {}*{unknown}^{power}", a.name),
    };
    format!("{unknown}^{degree}{}", factor.coefficients.iter().enumerate().map(term).collect::<String>())
}

/// What the symbols without a formula stand for.
fn general_terms(factor: &Factor) -> Line {
    let stem = |a: &Quantity| a.name.trim_end_matches(|c: char| c.is_ascii_digit()).to_string();
    let unwritten = |all: &[Quantity]| all.iter().find(|a| a.formula.is_none()).map(stem);
    let minors = unwritten(&factor.coefficients)
        .map(|a| format!("${a}_k$ is the sum of the principal minors of $-J$ of order $k$"));
    let hurwitz =
        unwritten(&factor.hurwitz).map(|delta| format!("${delta}_k$ is the Hurwitz determinant of order $k$"));
    prose(format!("Here {}.", minors.into_iter().chain(hurwitz).collect::<Vec<_>>().join(", and ")))
}

fn threshold(threshold: &Threshold) -> Line {
    match &threshold.kind {
        Crossing::Invasion(states) => {
            spans!["Invasion threshold of ", Line::series(states.iter().map(math), "and"), ": ", place(threshold), "."]
        }
        Crossing::Zero | Crossing::Fold => spans!["Zero eigenvalue: ", place(threshold), "."],
        Crossing::Hopf => {
            let frequency =
                threshold.frequency_squared.as_ref().map(|square| format!("; the frequency is $sqrt({square})$"));
            let lead = match threshold.solved {
                Some(_) => "Hopf point: ",
                None => "Hopf point, if a parameter crosses this at non-zero speed (Liu's criterion): ",
            };
            spans![lead, place(threshold), prose(frequency.unwrap_or_default()), "."]
        }
    }
}
