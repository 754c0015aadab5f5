//! The confirmed statements of an analysis, as a model file with a claim for each.

use super::model::definitions;
use super::model_file::{declarations, extras, joined, system, title};
use crate::algebra::{Function, Var};
use crate::formula::Formula;
use crate::model::{Definition, Model, Notation};
use crate::study::statements::{StatedClaim, StatedClaims, Topic};
use rustc_hash::FxHashMap;

/// The claims with the labels in `aside` are written as comments.
pub fn file(stated: &StatedClaims, aside: &[String]) -> String {
    let mut model = stated.model.clone();
    model.definitions.retain(|named| matches!(named.written, Formula::Name(_)));
    let parameters: Vec<Var> = model.parameters().chain(stated.totals.iter().copied()).collect();
    // The language has no name for the derivatives of `lgamma`.
    let is_foreign = |part: &Formula| matches!(part, Formula::Call { name, .. } if name == Function::Polygamma.name());
    let claims: Vec<&StatedClaim> = stated.claims.iter().filter(|claim| !claim.formula.any(&is_foreign)).collect();

    let mut parts = vec![
        title(&model, ""),
        declarations(&model, &parameters),
        system(&model),
        further_definitions(&model, &claims),
        extras(&model),
    ];
    let (mut counts, mut later) = (FxHashMap::<String, usize>::default(), Vec::new());
    for group in claims.chunk_by(|a, b| a.subject == b.subject || a.topic == b.topic) {
        let mut lines = Vec::new();
        for claim in group {
            let label =
                claim.subject.iter().map(|subject| format!("{subject}: ")).collect::<String>() + topic(claim.topic);
            let label = match counts.entry(label.clone()).and_modify(|count| *count += 1).or_insert(1) {
                1 => label,
                count => format!("{label} {count}"),
            };
            let scope = if claim.topic == Topic::PersistenceAtValues { " at {}" } else { "" };
            let line = format!("claim \"{label}\"{scope}: {}", claim.formula.typable());
            if aside.contains(&label) { later.push(format!("# {line}")) } else { lines.push(line) }
        }
        parts.push(lines);
    }
    if !later.is_empty() {
        later.insert(
            0,
            "# These are confirmed too, but `check` does not find their proofs unaided, or finds them vacuous.".into(),
        );
    }
    parts.push(later);
    joined(&parts)
}

/// Those that the claims use, and the equations do not.
fn further_definitions(model: &Model, claims: &[&StatedClaim]) -> Vec<String> {
    let in_equations = definitions(model, &Notation::new(model), &model.rates);
    let is_written = |named: &Definition| {
        in_equations.iter().any(|formula| matches!(formula, Formula::Chain(name, _) if **name == named.written))
    };
    let is_used = |named: &Definition| {
        let is_it = |part: &Formula| {
            *part == named.written || matches!(part, Formula::At(_, member) if **member == named.written)
        };
        claims.iter().any(|claim| claim.formula.any(&is_it))
    };
    let wanted = model.definitions.iter().filter(|named| !is_written(named) && is_used(named));
    wanted
        .map(|named| named.written.clone().equals(Notation::expanded(model).expr(&named.value)).typable().to_string())
        .collect()
}

fn topic(topic: Topic) -> &'static str {
    match topic {
        Topic::Conserved => "is conserved",
        Topic::Boundary => "its rate at zero",
        Topic::Jacobian => "Jacobian",
        Topic::NoOthers => "no other equilibria",
        Topic::NeverExists => "never exists",
        Topic::Exception => "special values",
        Topic::Coordinates => "coordinates",
        Topic::Necessary => "exists only if",
        Topic::Sufficient => "exists if",
        Topic::Roots => "roots",
        Topic::Count => "how many",
        Topic::Spectrum => "spectrum",
        Topic::Sign => "sign",
        Topic::Stability => "local stability",
        Topic::Threshold => "threshold",
        Topic::Bifurcation => "kind of bifurcation",
        Topic::Lemma => "lemma",
        Topic::Defined => "has a value",
        Topic::Invariance => "invariance",
        Topic::Bounds => "bounds",
        Topic::GlobalStability => "global stability",
        Topic::NoCycles => "no cycles",
        Topic::Invasion => "invasion rate",
        Topic::Persistence => "persistence",
        Topic::PersistenceAtValues => "persistence at these values",
    }
}
