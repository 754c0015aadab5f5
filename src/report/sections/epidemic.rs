//! The theorems of a paper on an epidemic model.

use super::global::invariant_region;
use super::symbols::{define, named, names, quantity, term};
use crate::algebra::Signs;
use crate::analysis::symbolic::{StabilityClass, Symbolic};
use crate::formula::Formula;
use crate::report::claims::fact_steps;
use crate::report::{Document, Line, say};
use crate::study::global::{Conditional, Endemic, EndemicCount, Epidemic, GlobalAnalysis, ThresholdNumber};

pub fn document(symbolic: &Symbolic, global: &GlobalAnalysis) -> Document {
    let mut document = Document::new();
    let Some(epidemic) = &global.epidemic else { return document };
    if let Some(region) = &epidemic.region {
        invariant_region(&mut document, region);
    }
    let family = symbolic.equilibria.iter().find(|family| family.name == epidemic.free);
    if family.is_none_or(|family| !family.conditions.is_empty()) {
        document.paragraph(say!("What is said of {} holds where it exists.", named(&epidemic.free)));
    }
    reproduction_number(&mut document, epidemic);
    let (free, number) = (named(&epidemic.free), &epidemic.number.name);
    if epidemic.decides.is_confirmed() {
        let above = number.clone().compared(Signs::POSITIVE, Formula::numeral(1));
        let below = &epidemic.below_one.formula;
        document.paragraph(say!(
            "{} is locally stable exactly when {}, and unstable if {}.",
            free.clone(),
            below,
            above
        ));
    }
    match &epidemic.extinction {
        Some(found) => theorem(&mut document, say!("{} is globally stable", free), found),
        None => _ = document.paragraph(say!("The global stability of {} is left open.", free)),
    }
    if let Some(found) = &epidemic.persistence {
        theorem(&mut document, say!("The disease persists"), found);
    }
    if let Some(found) = &epidemic.endemic {
        endemic(&mut document, found);
        document.paragraph(endemic_stability(symbolic, global, &found.name));
    }
    document
}

/// `claim` is a sentence with no full stop.
fn theorem(document: &mut Document, claim: Line, theorem: &Conditional) {
    let met = if theorem.met == Some(true) { ", as at these values" } else { "" };
    document
        .fold(say!("{} if {}{}.", claim, Line::series(&theorem.conditions, "and"), met))
        .steps(fact_steps(&theorem.proof));
}

fn reproduction_number(document: &mut Document, epidemic: &Epidemic) {
    let ThresholdNumber { name, is_square, formula, value } = &epidemic.number;
    let lead = say!(
        "At {}, which lacks {}, {} of the next-generation matrix is",
        named(&epidemic.free),
        names(&epidemic.infected),
        if *is_square { "the square of the spectral radius" } else { "the spectral radius" }
    );
    let value = value.map(|value| say!("{} at these values", Formula::rounded(value, 4)));
    match formula {
        Some(formula) => document.paragraph(lead).remarked(name.clone().equals(formula), value.unwrap_or_default()),
        None => {
            let value = value.map(|value| say!(", which is {}", value)).unwrap_or_default();
            document.paragraph(say!("{} {}{}. `nullcline r0` gives the matrix.", lead, name, value))
        }
    };
}

fn endemic(document: &mut Document, Endemic { name, forces, unknown, coefficients, counts }: &Endemic) {
    let name = named(name);
    if !forces.is_empty() {
        let what = if forces.len() == 1 { "force" } else { "forces" };
        define(
            document.paragraph(say!(
                "At {}, every state is a rational function of the {} of infection",
                name.clone(),
                what
            )),
            forces,
        );
    }
    if let Some(unknown) = unknown {
        let terms = coefficients
            .iter()
            .enumerate()
            .map(|(place, one)| term(&one.name, unknown, coefficients.len() - 1 - place));
        let polynomial = terms.reduce(|sum, term| sum + term).unwrap_or_else(|| Formula::numeral(0));
        document.paragraph("There is one such equilibrium for each positive root of");
        document.equation(polynomial, Formula::numeral(0));
        coefficients.iter().for_each(|coefficient| quantity(document, coefficient));
    }
    for EndemicCount { count, theorem: found } in counts {
        let claim = match count {
            None => say!("{} exists", name.clone()),
            Some(0) => say!("{} does not exist", name.clone()),
            Some(1) => say!("{} exists and is unique", name.clone()),
            Some(count) => say!("There are exactly {} such equilibria", count.to_string()),
        };
        theorem(document, claim, found);
    }
}

/// What the later sections prove of it.
fn endemic_stability(symbolic: &Symbolic, global: &GlobalAnalysis, name: &str) -> Line {
    let family = symbolic.equilibria.iter().find(|family| family.name == name && family.alone);
    let local = family.and_then(|family| family.stability.as_ref()).filter(|local| local.confirmed.is_confirmed());
    let is_stable = local.is_some_and(|local| local.verdict == StabilityClass::Always);
    let attracts = global.stability.iter().find(|found| found.equilibrium == name).is_some_and(|found| {
        let conditions = &found.theorem.conditions;
        conditions.is_empty() || is_stable && *conditions == [Formula::call("stable", [name.into()])]
    });
    match (is_stable, attracts) {
        (true, true) => say!("Wherever it exists, {} is locally and globally stable.", named(name)),
        (false, true) => say!("Wherever it exists, {} is globally stable.", named(name)),
        (true, false) => say!("Wherever it exists, {} is locally stable.", named(name)),
        (false, false) => {
            say!("{} is not shown to be stable for all values; its conditions are given below.", named(name))
        }
    }
}
