//! Local stability and thresholds, in symbols.

use super::symbols::{
    all_of, caveat, conditions, define, equation, has_signs, lead_in, named, names, place, quantity, sign_word, term,
    width,
};
use crate::algebra::Signs;
use crate::analysis::symbolic::{
    Condition, Exception, Factor, Family, LinearStability, MAX_FORMULA, Polynomial, Quantity, Sign, Slope,
    StabilityClass, Symbolic, Threshold, ThresholdKind,
};
use crate::formula::Formula;
use crate::model::Model;
use crate::report::claims::bifurcation;
use crate::report::claims::fact_steps;
use crate::report::{Document, Line, bad, good, math, say, spans, warning};

/// Of a larger Jacobian, only blocks up to this size are shown, and equal eigenvalues are told once.
const MAX_SHOWN: usize = 6;

fn analysed(symbolic: &Symbolic) -> impl Iterator<Item = (&Family, &LinearStability)> {
    symbolic.equilibria.iter().filter_map(|family| Some((family, family.stability.as_ref()?)))
}

pub fn document(model: &Model, symbolic: &Symbolic) -> Document {
    let mut document = Document::new();
    if !symbolic.jacobian.is_empty() {
        let states: Vec<String> = model.states().map(|state| model.name(state).into()).collect();
        document.paragraph("The Jacobian is").matrix("J", &states, symbolic.jacobian.clone());
    }
    if analysed(symbolic).next().is_some() {
        document.paragraph(
            "Below, each state has its value at the equilibrium, which is taken to exist. Stable means that every \
             eigenvalue has a negative real part; the Routh-Hurwitz conditions that always hold are dropped.",
        );
        let shares_a_face = |one: &Exception| symbolic.equilibria.iter().any(|family| family.face == one.face);
        if symbolic.exceptions.iter().any(shares_a_face) {
            document.paragraph("Nothing is said of the further equilibria at the special values above.");
        }
    }
    for (family, stability) in analysed(symbolic) {
        let body = verdict(&mut document, family, stability);
        if let Some(proof) = &stability.by_function {
            body.fold("A Lyapunov function settles the block of the states that are present.").steps(fact_steps(proof));
        }
        if !stability.formulas_confirmed.is_confirmed() {
            body.paragraph(spans!["The formulas that follow are ", warning("derived, not confirmed"), "."]);
        }
        jacobian(body, stability, &symbolic.jacobian);
        eigenvalues(body, stability);
        let is_needed = |factor: &&Factor| {
            let is_absent = |state: &String| {
                family
                    .coordinates
                    .iter()
                    .any(|one| one.state == *state && one.formula.as_ref().is_some_and(Formula::is_zero))
            };
            factor.eigenvalue.is_none() && (stability.by_function.is_none() || factor.states.iter().all(is_absent))
        };
        for factor in stability.factors.iter().filter(is_needed) {
            self::factor(body, stability, factor, &symbolic.unknown);
        }
        if !stability.names.is_empty() {
            define(body.paragraph("Here"), &stability.names);
        }
        if let Some((slope, polynomial)) = stability.slope.as_ref().zip(family.polynomial.as_ref()) {
            body.paragraph(alternation(slope, polynomial));
        }
    }
    document
}

/// Opens the entry of an equilibrium with what is known of it.
fn verdict<'a>(document: &'a mut Document, family: &Family, stability: &LinearStability) -> &'a mut Document {
    let wherever = if family.conditions.is_empty() { "" } else { " wherever it exists" };
    let listed = &stability.conditions;
    let short = width(listed) <= 72 || listed.iter().all(|c| c.formula.length() <= 12);
    let never = |because: &Condition, end: &str| {
        spans![bad("never stable"), ", since ", equation(&because.formula), wherever, end]
    };
    let (head, displayed) = match &stability.verdict {
        StabilityClass::Always if wherever.is_empty() => (spans![good("always stable"), "."], false),
        StabilityClass::Always => (spans![good("stable"), " wherever it exists."], false),
        StabilityClass::When if short => (spans![good("stable"), " exactly when ", all_of(listed), "."], false),
        StabilityClass::When => (spans![good("stable"), " exactly when"], true),
        StabilityClass::Unstable { because, by_determinant: true } => {
            (never(because, ", which makes an eigenvalue positive."), false)
        }
        StabilityClass::Unstable { because, .. } | StabilityClass::Never { because: Some(because) } => {
            (never(because, "."), false)
        }
        StabilityClass::Never { because: None } => {
            (spans![bad("never stable"), ", since these cannot all hold:"], true)
        }
        StabilityClass::Neutral { because } => {
            (spans![warning("never hyperbolic"), ", since ", equation(&because.formula), "."], false)
        }
    };
    let body = document.entry(spans![lead_in(&stability.confirmed), named(&family.name), " is ", head]);
    for condition in listed.iter().filter(|_| displayed) {
        body.formula(&condition.formula);
    }
    if matches!(stability.verdict, StabilityClass::Neutral { .. }) && !listed.is_empty() {
        conditions(body, "The other eigenvalues all have negative real parts exactly when".into(), listed);
    }
    body
}

fn alternation(Slope { name, rising }: &Slope, polynomial: &Polynomial) -> Line {
    let (name, unknown) = (math(name), math(&polynomial.unknown));
    if polynomial.coefficients.len() == 3 && polynomial.coefficients[0].sign == Sign::Positive {
        let (good, bad) = if *rising { ("larger", "smaller") } else { ("smaller", "larger") };
        return say!(
            "The condition on {} holds at the {} root {} and fails at the {}, which is never stable.",
            name,
            good,
            unknown,
            bad
        );
    }
    let (good, bad) = if *rising { ("rises", "falls") } else { ("falls", "rises") };
    say!(
        "The condition on {} holds where the polynomial in {} {} through its root, and fails where it {}: of two \
         neighbouring simple roots, at most one is stable.",
        name,
        unknown,
        good,
        bad
    )
}

fn jacobian(body: &mut Document, stability: &LinearStability, general: &[Vec<Formula>]) {
    let LinearStability { states, jacobian, .. } = stability;
    let cells = || (0..states.len()).flat_map(|i| (0..states.len()).map(move |j| (i, j)));
    if jacobian.iter().flatten().any(|entry| entry.length() > MAX_FORMULA) {
        body.paragraph(say!("$J$ is too long to print: see `--json`."));
        return;
    }
    let filled = cells().filter(|&(i, j)| !jacobian[i][j].is_zero()).count();
    if general.len() == states.len() && cells().any(|(i, j)| i != j && !jacobian[i][j].is_zero()) {
        let changed: Vec<(usize, usize)> = cells().filter(|&(i, j)| jacobian[i][j] != general[i][j]).collect();
        if changed.is_empty() || states.len() > 2 && 2 * changed.len() <= filled && changed.len() <= states.len() {
            body.paragraph(if changed.is_empty() {
                say!("$J$ has its general form.")
            } else {
                say!("$J$ has its general form, except that")
            });
            for (i, j) in changed {
                body.equation(Formula::Entry("J".into(), vec![states[i].clone(), states[j].clone()]), &jacobian[i][j]);
            }
            return;
        }
    }
    let mut shown: Vec<&[String]> = match states.len() {
        ..=MAX_SHOWN => vec![states],
        _ => stability.factors.iter().map(|factor| &factor.states[..]).collect(),
    };
    shown.dedup();
    for block in shown.into_iter().filter(|block| (2..=MAX_SHOWN).contains(&block.len())) {
        let places: Vec<usize> = (0..states.len()).filter(|&i| block.contains(&states[i])).collect();
        let rows = places.iter().map(|&i| places.iter().map(|&j| jacobian[i][j].clone()).collect()).collect();
        body.paragraph(match (block.len() < states.len(), stability.reduced) {
            (true, _) => spans!["The block of ", names(block), " is"],
            (false, true) => spans!["With the totals fixed, the Jacobian in ", names(block), " is"],
            (false, false) => "The Jacobian is".into(),
        });
        body.matrix("J", block, rows);
    }
}

fn times(count: usize) -> String {
    match count {
        1 => String::new(),
        2 => "twice".into(),
        _ => format!("{count} times"),
    }
}

fn eigenvalues(body: &mut Document, stability: &LinearStability) {
    let mut found: Vec<(&Quantity, usize)> = Vec::new();
    for factor in &stability.factors {
        let Some(eigenvalue) = &factor.eigenvalue else { continue };
        let same = found.iter_mut().find(|(other, _)| other.formula == eigenvalue.formula && other.formula.is_some());
        match same.filter(|_| stability.states.len() > MAX_SHOWN) {
            Some((_, count)) => *count += factor.multiplicity,
            None => found.push((eigenvalue, factor.multiplicity)),
        }
    }
    body.paragraph(match (found.len(), stability.factors.iter().all(|factor| factor.eigenvalue.is_some())) {
        (0, _) => "",
        (1, true) if stability.states.len() == 1 => "The eigenvalue is",
        (_, true) => "The eigenvalues are",
        (1, false) => "One eigenvalue is",
        (_, false) => "These eigenvalues can be read off:",
    });
    for (eigenvalue, count) in found {
        match &eigenvalue.formula {
            Some(formula) if count > 1 => {
                let remarks = [times(count), sign_word(eigenvalue.sign).into()];
                let remarks = Line::join(remarks.iter().filter(|remark| !remark.is_empty()), "; ");
                body.remarked(Formula::name(&eigenvalue.name).equals(formula), remarks);
            }
            _ => quantity(body, eigenvalue),
        }
    }
}

fn factor(body: &mut Document, stability: &LinearStability, factor: &Factor, unknown: &str) {
    if let Some(state) = &factor.stable_without {
        let why = say!(
            "The block of {} has no negative entry off its diagonal, and is stable without {}. So it is stable \
             exactly when the determinant {} of its negative is positive, where",
            names(&factor.states),
            math(state),
            math(&factor.coefficients[0].name)
        );
        quantity(body.paragraph(why), &factor.coefficients[0]);
        return;
    }
    let lead = match stability.factors.len() {
        1 if factor.multiplicity == 1 => "The characteristic polynomial is".into(),
        _ if factor.coefficients.len() < factor.states.len() => "A further factor is".into(),
        _ => spans!["The block of ", names(&factor.states), " gives"],
    };
    let repeated = if factor.multiplicity > 1 { format!(", {}", times(factor.multiplicity)) } else { String::new() };
    let decided = matches!(stability.verdict, StabilityClass::Unstable { .. });
    let determinants = factor.hurwitz.iter().filter(|delta| !decided || delta.sign == Sign::Negative);
    let (written, unwritten): (Vec<&Quantity>, Vec<&Quantity>) =
        factor.coefficients.iter().chain(determinants).partition(|a| a.formula.is_some());
    let end = if written.is_empty() { "." } else { ", with" };
    body.paragraph(spans![lead, " ", math(polynomial(factor, unknown)), repeated, end]);
    written.iter().for_each(|a| quantity(body, a));
    let stem = |all: &[Quantity]| {
        let first = all.iter().find(|a| unwritten.iter().any(|other| other.name == a.name))?;
        Some(math(format!("{}_k", first.name.trim_end_matches(|c: char| c.is_ascii_digit()))))
    };
    let minors = stem(&factor.coefficients).map(|a| match factor.coefficients.len() == factor.states.len() {
        true => say!("{} is the sum of the principal minors of {} of order $k$", a, -Formula::name("J")),
        false => say!("some {} are too long to write", a),
    });
    let hurwitz = stem(&factor.hurwitz).map(|delta| say!("{} is the Hurwitz determinant of order $k$", delta));
    let known = unwritten.iter().filter_map(|a| match a.sign {
        Sign::Positive => Some(math(has_signs(&a.name, Signs::POSITIVE))),
        Sign::Negative => Some(math(has_signs(&a.name, Signs::NEGATIVE))),
        _ => None,
    });
    let parts: Vec<Line> = minors.into_iter().chain(hurwitz).chain(known).collect();
    if !parts.is_empty() {
        body.paragraph(say!("Here {}.", Line::series(parts, "and")));
    }
}

fn polynomial(factor: &Factor, unknown: &str) -> Formula {
    let degree = factor.coefficients.len();
    let terms = factor.coefficients.iter().enumerate().map(|(place, a)| term(&a.name, unknown, degree - 1 - place));
    terms.fold(Formula::name(unknown).pow(Formula::numeral(degree)), |sum, term| sum + term)
}

/// Where each equilibrium gains or loses its stability.
pub fn thresholds(model: &Model, symbolic: &Symbolic) -> Document {
    let all =
        || analysed(symbolic).flat_map(|(family, stability)| stability.thresholds.iter().map(move |t| (family, t)));
    let mut document = Document::new();
    // A zero eigenvalue without a closed form would only repeat a condition for stability.
    let told = || {
        all().filter(|(_, t)| t.solved.is_some() || t.named || t.kind == ThresholdKind::Hopf || t.bifurcation.is_some())
    };
    document.paragraph(if told().next().is_some() { "Wherever the equilibrium exists:" } else { "" });
    document.list(told().map(|(family, t)| {
        let mut item = Document::from(spans![named(&family.name), threshold(t), caveat(&t.confirmed), "."]);
        if let Some(found) = &t.bifurcation {
            item.fold(bifurcation::kinds(found))
                .steps(found.working.iter().flat_map(|it| bifurcation::working(model, it)));
        }
        item
    }));
    if told().any(|(_, threshold)| threshold.kind == ThresholdKind::Hopf && threshold.solved.is_none()) {
        document.paragraph(
            "A Hopf point given by an equation is a bifurcation in any parameter that crosses that equation at \
             non-zero speed (Liu's criterion).",
        );
    }
    document
}

fn threshold(threshold: &Threshold) -> Line {
    match &threshold.kind {
        ThresholdKind::Invasion(states) => {
            spans![" has a zero eigenvalue at ", place(threshold), " (invasion by ", names(states), ")"]
        }
        ThresholdKind::Zero | ThresholdKind::Fold => spans![" has a zero eigenvalue at ", place(threshold)],
        ThresholdKind::Hopf => {
            let frequency = threshold
                .frequency_squared
                .as_ref()
                .map(|square| say!("; the frequency is {}", Formula::call("sqrt", [square.clone()])));
            spans![" has a Hopf point at ", place(threshold), frequency.unwrap_or_default()]
        }
    }
}
