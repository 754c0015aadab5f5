//! What holds for all solutions: invariance, bounds, global stability, cycles and persistence.

use super::symbols::named;
use crate::algebra::Signs;
use crate::checker::theorems::GlobalFact;
use crate::formula::Formula;
use crate::report::claims::{fact_steps, total_inequality};
use crate::report::{Document, Line, Table, math, say};
use crate::study::global::{Comparison, Conditional, GlobalAnalysis, InvasionRate, OutwardPoint};

pub fn document(found: &GlobalAnalysis) -> Document {
    let mut document = Document::new();
    if found.exit.is_some() {
        escapes(document.section("Leaving the domain"), found);
    }
    bounds(document.section("Bounds"), found);
    if !found.runaway && (found.epidemic.is_none() || !found.stability.is_empty()) {
        stability(document.section("Global stability"), found);
    }
    // The boundary of a large epidemic says no more than R0 does.
    if found.epidemic.as_ref().is_some_and(|epidemic| epidemic.persistence.is_some()) {
        return document;
    }
    if !found.planes.is_empty() {
        cycles(document.section("Cycles in the plane"), found);
    }
    if !found.invasions.is_empty() {
        persistence(document.section("Invasion and persistence"), found);
    }
    document
}

fn names(names: &[String]) -> Line {
    Line::series(names.iter().map(math), "and")
}

fn escapes(document: &mut Document, found: &GlobalAnalysis) {
    if let Some(OutwardPoint { state, point }) = &found.exit {
        document.paragraph(say!(
            "The domain is not invariant, whatever the parameters: at {} the rate of {} is negative. An \
             inequality that holds in the domain says nothing of a solution that has left it.",
            Formula::tuple(point.iter().cloned()),
            math(state)
        ));
    }
    if found.runaway {
        document.paragraph(
            "Some positive starts leave it for ever and fall without bound. So the model is not bounded or \
             persistent, and no equilibrium is globally stable.",
        );
    }
    if let Some(region) = &found.region {
        invariant_region(document, region);
    }
}

pub(super) fn invariant_region(document: &mut Document, region: &Conditional) {
    let walls = match &region.statement {
        Formula::Call { arguments, .. } => &arguments[0],
        whole => whole,
    };
    theorem(document, say!("The region {} is invariant", walls), region);
}

fn bounds(document: &mut Document, found: &GlobalAnalysis) {
    document.paragraph(match (found.bounded, found.totals.is_empty()) {
        (true, true) => "Every solution is bounded.",
        (true, false) => "Every solution is bounded, by comparison with a linear equation:",
        (false, true) => "No weighted total was found that bounds the solutions.",
        (false, false) => {
            "A solution is bounded for as long as it stays in the domain, by comparison with a linear equation:"
        }
    });
    for (place, total) in found.totals.iter().enumerate() {
        let stem = &found.total_name;
        let name = if found.totals.len() == 1 { stem.clone() } else { format!("{stem}_{}", place + 1) };
        document.equation(&name, &total.total);
        let inequality = inequality(&name, total);
        let place = total
            .beyond
            .as_ref()
            .map(|level| say!("where {}", Formula::name(&name).compared(Signs::NON_NEGATIVE, level)));
        document.remarked(inequality, place.unwrap_or_default());
    }
    if !found.totals.is_empty() && !found.bounded_in_turn.is_empty() {
        document.paragraph(say!("Given that, the same kind of comparison bounds {}.", names(&found.bounded_in_turn)));
    }
    if !found.bounds.is_empty() {
        let mut table = Table::new(["In the long run", "At these values"]);
        for bound in &found.bounds {
            let relation = if bound.attained { Signs::ZERO } else { Signs::NON_POSITIVE };
            let value = bound.value.map_or_else(Line::default, |value| math(Formula::rounded(value, 4)));
            table.row([math(bound.of.clone().compared(relation, &bound.bound)), value]);
        }
        document.table(table);
    }
}

/// `ddt(W) + rate*W <= supply`.
fn inequality(name: &str, Comparison { rate, supply, .. }: &Comparison) -> Formula {
    total_inequality(name, rate, supply)
}

fn stability(document: &mut Document, found: &GlobalAnalysis) {
    if found.stability.is_empty() {
        document.paragraph("No Lyapunov function with short conditions was found.");
    }
    for one in &found.stability {
        let name = named(&one.equilibrium);
        if one.theorem.conditions == [Formula::call("stable", [Formula::name(&one.equilibrium)])] {
            sentences(
                document.fold(say!("{} is globally stable wherever it is locally stable.", name)),
                &one.theorem.proof,
            );
        } else {
            theorem(document, say!("Where it exists, {} is globally stable", name), &one.theorem);
        }
        if let Some(function) = &one.function {
            document.remarked(Formula::name(&found.lyapunov_name).equals(function), "a Lyapunov function");
        }
    }
}

fn cycles(document: &mut Document, found: &GlobalAnalysis) {
    for plane in &found.planes {
        let states = names(&plane.states);
        match &plane.no_cycles {
            Some(proof) => sentences(document.fold(say!("The plane of {} holds no cycle.", states)), proof),
            None => {
                document.paragraph(say!(
                    "No Dulac multiplier was found that serves the plane of {} for all parameters.",
                    states
                ));
            }
        }
    }
}

fn persistence(document: &mut Document, found: &GlobalAnalysis) {
    let mut table = Table::new(["At", "Invader", "Growth rate when rare", "At these values"]);
    for InvasionRate { equilibrium, states, rate, values } in &found.invasions {
        let values = Line::join(values.iter().map(|&value| math(Formula::rounded(value, 4))), ", ");
        table.row([math(equilibrium), Line::join(states.iter().map(math), ", "), math(rate), values]);
    }
    document.table(table);
    if found.invasions.iter().any(|invasion| invasion.states.len() > 1) {
        document.paragraph(
            "Stages invade as a block. Their formula is a determinant: they grow if it is positive. Their value is \
             the leading eigenvalue.",
        );
    }
    if let Some(found) = &found.persistence {
        theorem(document, "All species persist".into(), found);
    }
    match found.persistent_at_values {
        Some(true) => document.paragraph("At these values all species are proved to persist."),
        Some(false) => document.paragraph("At these values the model is proved not to persist."),
        None if found.persistence.is_none() && !found.runaway => document.paragraph("Persistence is left open."),
        None => document,
    };
}

/// `claim` is a sentence with no full stop.
fn theorem(document: &mut Document, claim: Line, theorem: &Conditional) {
    let verdict = match theorem.met {
        _ if theorem.conditions.is_empty() => "",
        Some(true) => " That holds at these values.",
        Some(false) => " That fails at these values.",
        None => "",
    };
    let provided = if theorem.conditions.is_empty() {
        Line::default()
    } else {
        say!(" if {}", Line::series(&theorem.conditions, "and"))
    };
    sentences(document.fold(say!("{}{}.{}", claim, provided, verdict)), &theorem.proof);
}

fn sentences(document: &mut Document, proof: &GlobalFact) {
    document.steps(fact_steps(proof));
}
