//! The first screen of an analysis: each equilibrium, when it exists and when it is stable, and the global results.

use super::symbols::{all_of, caveat, define, named, width};
use crate::analysis::equilibria::Stability;
use crate::analysis::symbolic::{Condition, Family, Roots, StabilityClass};
use crate::formula::Formula;
use crate::report::{Document, Line, Table, bad, good, math, say, spans, warning};
use crate::study::Study;
use crate::study::global::{Conditional, GlobalAnalysis};

const MAX_ROWS: usize = 10;
/// In characters. Longer conditions and formulas are left to the derivation.
const MAX_CELL: usize = 60;
const MAX_LINE: usize = 90;

pub fn document(study: &Study) -> Document {
    let (mut document, symbolic) = (Document::new(), &study.symbolic);
    let has_values = !study.decisions.is_empty();
    let mut table = Table::new(
        ["Equilibrium", "Exists", "Stable, where it exists", "At these values"]
            .into_iter()
            .take(3 + usize::from(has_values)),
    );
    let mut shown: Vec<Line> = Vec::new();
    for family in symbolic.equilibria.iter().take(MAX_ROWS) {
        let mut row = vec![name(family), existence(family), stability(family)];
        shown.extend_from_slice(&row);
        row.extend(has_values.then(|| at_values(study, family)));
        table.row(row);
    }
    document.table(table);
    if let more @ 1.. = symbolic.equilibria.len().saturating_sub(MAX_ROWS) {
        document.paragraph(say!("{} more kinds of equilibrium are listed below.", more.to_string()));
    }
    let results = study.global.as_ref().map(global).unwrap_or_default();
    let is_used = |name: &str| {
        shown.iter().chain(&results).flat_map(Line::formulas).any(|formula| formula.any(&|part| *part == name.into()))
    };
    let ratios: Vec<_> = symbolic
        .ratios
        .iter()
        .filter(|ratio| is_used(&ratio.name) && ratio.formula.length() <= MAX_LINE)
        .cloned()
        .collect();
    if !symbolic.equilibria.is_empty() && (!symbolic.complete.is_confirmed() || !symbolic.exceptions.is_empty()) {
        document.paragraph(match symbolic.complete.is_confirmed() {
            true => "There are others only at special values of the parameters.",
            false => "There may be others.",
        });
    }
    if !results.is_empty() {
        document.paragraph("Of all solutions, this is proved:").list(results);
    }
    if !ratios.is_empty() {
        define(document.paragraph("Here"), &ratios);
    }
    if !document.is_empty() {
        document.paragraph("The derivation follows, with any name that is not defined here.");
    }
    document
}

fn name(family: &Family) -> Line {
    match family.face.len() {
        0..=6 => math(Formula::name(&family.name).equals(Formula::pattern(&family.face))),
        _ => math(&family.name),
    }
}

fn exactly_when(conditions: &[Condition]) -> Line {
    match width(conditions) <= MAX_CELL {
        true => say!("exactly when {}", all_of(conditions)),
        false if conditions.len() == 1 => "under one condition, below".into(),
        false => say!("under {} conditions, below", conditions.len().to_string()),
    }
}

fn existence(family: &Family) -> Line {
    let roots = family.polynomial.as_ref().map(|polynomial| (&polynomial.roots, polynomial.coefficients.len() - 1));
    let is_unique =
        family.dimension == 0 && family.equations.is_empty() && roots.is_none_or(|(roots, _)| *roots == Roots::One);
    let words = match roots {
        _ if family.dimension > 0 => "see below: more unknowns than equations".into(),
        _ if is_unique && family.conditions.is_empty() || family.at_least_one && family.at_most_one => "always".into(),
        _ if is_unique => exactly_when(&family.conditions),
        _ if family.at_least_one => "always, perhaps several".into(),
        _ if family.at_most_one => "one at most".into(),
        Some((_, degree)) => say!("by the roots of a polynomial of degree {}", degree.to_string()),
        None => "by the equations below".into(),
    };
    spans![words, caveat(&family.confirmed)]
}

fn stability(family: &Family) -> Line {
    let Some(stability) = &family.stability else { return "left open".into() };
    let words = match stability.verdict {
        StabilityClass::Always => good("always"),
        StabilityClass::When => exactly_when(&stability.conditions),
        StabilityClass::Unstable { .. } | StabilityClass::Never { .. } => bad("never"),
        StabilityClass::Neutral { .. } => warning("never hyperbolic"),
    };
    spans![words, caveat(&stability.confirmed)]
}

fn at_values(study: &Study, family: &Family) -> Line {
    let own = study.decisions.iter().filter(|decision| decision.name == family.name);
    let word = |place: Option<usize>| match place
        .zip(study.at_values.as_ref())
        .map(|(place, table)| table.equilibria[place].stability)
    {
        None => "absent",
        Some(Some(Stability::Stable)) => "stable",
        Some(Some(Stability::Saddle)) => "saddle",
        Some(Some(Stability::Unstable)) => "unstable",
        Some(_) => "present",
    };
    Line::join(own.map(|decision| word(decision.equilibrium)), ", ")
}

fn provided(claim: Line, theorem: &Conditional) -> Line {
    match theorem.conditions.iter().map(Formula::length).sum::<usize>() {
        0 => say!("{}.", claim),
        1..=MAX_LINE => say!("{} if {}.", claim, Line::series(&theorem.conditions, "and")),
        _ => say!("{} under conditions that are given below.", claim),
    }
}

fn global(found: &GlobalAnalysis) -> Vec<Line> {
    let mut lines = Vec::new();
    match (found.runaway, found.exit.is_some()) {
        (true, _) => lines.push(say!("Some leave the domain for ever, and are unbounded.")),
        (_, true) => lines.push(say!("The domain is not invariant.")),
        _ => lines.extend(found.bounded.then(|| say!("Every solution is bounded."))),
    }
    let epidemic = found.epidemic.as_ref();
    let extinction = epidemic.and_then(|epidemic| Some((&epidemic.free, epidemic.extinction.as_ref()?)));
    let others = found.stability.iter().map(|one| (&one.equilibrium, &one.theorem));
    for (name, theorem) in
        extinction.into_iter().chain(others.filter(|(name, _)| extinction.is_none_or(|(free, _)| free != *name)))
    {
        lines.push(match theorem.conditions == [Formula::call("stable", [name.into()])] {
            true => say!("{} is globally stable wherever it is locally stable.", named(name)),
            false => provided(say!("Where it exists, {} is globally stable", named(name)), theorem),
        });
    }
    let planes = found.planes.iter().filter(|plane| plane.no_cycles.is_some());
    let planes: Vec<Line> = planes.map(|plane| math(Formula::tuple(plane.states.iter().map(Formula::from)))).collect();
    if epidemic.is_none() && (1..=3).contains(&planes.len()) {
        lines.push(say!("No cycle lies in the plane of {}.", Line::series(planes, "or")));
    }
    match (epidemic.and_then(|epidemic| epidemic.persistence.as_ref()), &found.persistence) {
        (Some(theorem), _) => lines.push(provided(say!("The disease persists"), theorem)),
        (None, Some(theorem)) => lines.push(provided(say!("All species persist"), theorem)),
        (None, None) => {}
    }
    lines.extend(found.persistent_at_values.map(|persists| match persists {
        true => say!("At these values all species persist."),
        false => say!("At these values the model does not persist."),
    }));
    lines
}
