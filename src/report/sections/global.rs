//! What holds for all solutions: invariance, bounds, global stability, cycles and persistence.

use crate::checker::theorems::wording::{series, total_inequality};
use crate::report::{Document, Line, Table, math, prose, significant};
use crate::study::global::{Conditional, GlobalAnalysis, InvasionRate, OutwardPoint};

pub fn document(survey: &GlobalAnalysis) -> Document {
    let mut document = Document::new();
    if survey.exit.is_some() {
        escapes(document.section("Leaving the domain"), survey);
    }
    bounds(document.section("Bounds"), survey);
    if !survey.runaway {
        stability(document.section("Global stability"), survey);
    }
    if !survey.planes.is_empty() {
        cycles(document.section("Cycles in the plane"), survey);
    }
    if !survey.invasions.is_empty() {
        persistence(document.section("Invasion and persistence"), survey);
    }
    document
}

fn names(names: &[String]) -> String {
    series(names.iter().map(|name| format!("${name}$")))
}

fn escapes(document: &mut Document, survey: &GlobalAnalysis) {
    if let Some(OutwardPoint { state, point }) = &survey.exit {
        document.prose(format!(
            "The domain is not invariant, whatever the parameters: at $({})$ the rate of ${state}$ is negative. An \
             inequality that holds in the domain says nothing of a solution that has left it.",
            point.join(", ")
        ));
    }
    if survey.runaway {
        document.prose(
            "Some positive starts leave it for ever and fall without bound. So the model is not bounded or \
             persistent, and no equilibrium is globally stable.",
        );
    }
    if let Some(region) = &survey.region {
        let walls = region.statement.strip_prefix("invariant(").and_then(|rest| rest.strip_suffix(')'));
        theorem(document, format!("The region ${}$ is invariant", walls.unwrap_or(&region.statement)), region);
    }
}

fn bounds(document: &mut Document, survey: &GlobalAnalysis) {
    document.prose(match (survey.bounded, survey.totals.is_empty()) {
        (true, true) => "Every solution is bounded.",
        (true, false) => "Every solution is bounded, by comparison with a linear equation:",
        (false, true) => "No weighted total was found that bounds the solutions.",
        (false, false) => {
            "A solution is bounded for as long as it stays in the domain, by comparison with a linear equation:"
        }
    });
    for (place, total) in survey.totals.iter().enumerate() {
        let stem = &survey.total_name;
        let name = if survey.totals.len() == 1 { stem.clone() } else { format!("{stem}_{}", place + 1) };
        document.equation(&name, &total.total);
        let inequality = total_inequality(&name, &total.rate, &total.supply);
        let place = total.beyond.as_ref().map(|level| prose(format!("where ${name} >= {level}$")));
        document.remarked(inequality, place.unwrap_or_default());
    }
    if !survey.totals.is_empty() && !survey.bounded_in_turn.is_empty() {
        document.prose(format!("Given that, the same kind of comparison bounds {}.", names(&survey.bounded_in_turn)));
    }
    if !survey.bounds.is_empty() {
        let mut table = Table::new(["In the long run", "At these values"]);
        for bound in &survey.bounds {
            let relation = if bound.attained { "==" } else { "<=" };
            let value = bound.value.map_or_else(Line::default, |value| math(significant(value, 4)));
            table.row([math(format!("{} {relation} {}", bound.of, bound.bound)), value]);
        }
        document.table(table);
    }
}

fn stability(document: &mut Document, survey: &GlobalAnalysis) {
    if survey.stability.is_empty() {
        document.prose("No Lyapunov function with short conditions was found.");
    }
    for found in &survey.stability {
        let name = &found.equilibrium;
        if found.theorem.conditions == [format!("stable({name})")] {
            let text = format!("${name}$ is globally stable wherever it is locally stable.");
            sentences(document.fold(prose(text)), &found.theorem.proof);
        } else {
            theorem(document, format!("Where it exists, ${name}$ is globally stable"), &found.theorem);
        }
        if let Some(function) = &found.function {
            document.remarked(format!("{} = {function}", survey.lyapunov_name), "a Lyapunov function");
        }
    }
}

fn cycles(document: &mut Document, survey: &GlobalAnalysis) {
    for plane in &survey.planes {
        let states = names(&plane.states);
        match &plane.no_cycles {
            Some(proof) => sentences(document.fold(prose(format!("The plane of {states} holds no cycle."))), proof),
            None => {
                document.prose(format!(
                    "No Dulac multiplier was found that serves the plane of {states} for all parameters."
                ));
            }
        }
    }
}

fn persistence(document: &mut Document, survey: &GlobalAnalysis) {
    let mut table = Table::new(["At", "Invader", "Growth rate when rare", "At these values"]);
    for InvasionRate { equilibrium, states, rate, values } in &survey.invasions {
        let values = Line::join(values.iter().map(|&value| math(significant(value, 4))), ", ");
        table.row([math(equilibrium), Line::join(states.iter().map(math), ", "), math(rate), values]);
    }
    document.table(table);
    if survey.invasions.iter().any(|invasion| invasion.states.len() > 1) {
        document.prose(
            "Stages invade as a block. Their formula is a determinant: they grow if it is positive. Their value is \
             the leading eigenvalue.",
        );
    }
    if let Some(found) = &survey.persistence {
        theorem(document, "All species persist".into(), found);
    }
    match survey.persistent_at_values {
        Some(true) => document.prose("At these values all species are proved to persist."),
        Some(false) => document.prose("At these values the model is proved not to persist."),
        None if survey.persistence.is_none() && !survey.runaway => document.prose("Persistence is left open."),
        None => document,
    };
}

/// `claim` is a sentence with no full stop.
fn theorem(document: &mut Document, claim: String, theorem: &Conditional) {
    let verdict = match theorem.met {
        _ if theorem.conditions.is_empty() => "",
        Some(true) => " That holds at these values.",
        Some(false) => " That fails at these values.",
        None => "",
    };
    let provided =
        if theorem.conditions.is_empty() { String::new() } else { format!(" if {}", names(&theorem.conditions)) };
    sentences(document.fold(prose(format!("{claim}{provided}.{verdict}"))), &theorem.proof);
}

fn sentences(document: &mut Document, proof: &[String]) {
    document.steps(proof.iter().map(prose));
}
