//! A bifurcation diagram, as the tables that papers print.

use super::bifurcation_words::{MAX_STATES, coordinates, name, names, number, within};
use crate::analysis::bifurcation::{
    Bifurcation, BifurcationKind, Criticality, Diagram, DiagramMethod, EquilibriumLabel, Regime, RegimeEquilibrium,
};
use crate::analysis::equilibria::Stability;
use crate::checker::branches::{BranchShape, Direction};
use crate::formula::Formula;
use crate::report::{Document, Line, Table, counted, math, say, significant, spans, warning};

/// The digits shown of a critical value.
const DIGITS: usize = 10;

pub fn document(diagram: &Diagram) -> Document {
    let mut document = Document::new();
    if diagram.forced {
        let count = match diagram.cycles.len() {
            0 => "No branch".into(),
            count => counted(count, "branch", "branches"),
        };
        document.paragraph(say!(
            "{} of periodic solutions for {}. {} they were followed numerically, from the solutions at several values.",
            count,
            within(&diagram.parameter, diagram.range),
            warning("This may not be complete:"),
        ));
        totals(&mut document, diagram);
        document.append(super::cycles::document(diagram));
        return document;
    }
    let of_equilibria: Vec<&Bifurcation> =
        diagram.bifurcations().iter().filter(|found| found.period.is_none()).collect();
    let count = match of_equilibria.len() {
        0 => "No bifurcation".into(),
        count => counted(count, "bifurcation", "bifurcations"),
    };
    let status = match diagram.method() {
        _ if diagram.is_complete() => {
            say!("The critical values are roots of exact polynomials, so nothing is missing.")
        }
        DiagramMethod::Exact => say!(
            "The critical values are roots of exact polynomials. {} the equations may have no derivative at {}, so a change \
             of stability there cannot be seen.",
            warning("This may not be complete:"),
            Line::series(diagram.without_jacobian().iter().map(name), "and"),
        ),
        DiagramMethod::Continuation => say!(
            "{} the branches were followed numerically, from the equilibria found at several values.",
            warning("This may not be complete:"),
        ),
    };
    document.paragraph(say!("{} of equilibria for {}. {}", count, within(&diagram.parameter, diagram.range), status));
    totals(&mut document, diagram);
    if !of_equilibria.is_empty() {
        let has_points = diagram.states.len() <= MAX_STATES;
        let states = has_points.then(|| math(names(&diagram.states)));
        let mut table = Table::new([math(&diagram.parameter), "kind".into(), "on".into()].into_iter().chain(states));
        for found in of_equilibria {
            let cells = [math(Formula::rounded(found.value, DIGITS)), kind(found).into(), name(&found.on)];
            table.row(cells.into_iter().chain(has_points.then(|| math(coordinates(found.point.values())))));
        }
        document.table(table);
    }
    hopf_points(&mut document, diagram);
    let mut table =
        Table::new([spans![math(&diagram.parameter), " from"], "to".into(), "stable".into(), "not stable".into()]);
    diagram.regimes().iter().for_each(|regime| _ = table.row(regime_row(regime, diagram)));
    document.table(table);
    let is_unexplained = |value: &f64| diagram.bifurcations().iter().all(|found| found.value != *value);
    let others: Vec<f64> = diagram.regimes().iter().skip(1).map(|regime| regime.from).filter(is_unexplained).collect();
    if !others.is_empty() {
        let values = Line::series(others.into_iter().map(|value| math(number(value))), "and");
        document.paragraph(spans![
            "At ",
            math(&diagram.parameter),
            " = ",
            values,
            " no bifurcation was found, but an equilibrium may reach zero, leave the domain, escape to infinity, or meet a \
             point where the equations are undefined or not smooth."
        ]);
    }
    document.append(super::cycles::document(diagram));
    document
}

fn totals(document: &mut Document, diagram: &Diagram) {
    if !diagram.totals.is_empty() {
        let held =
            diagram.totals.iter().filter_map(|total| Some(Formula::from(&total.total).equals(number(total.value?))));
        document.paragraph(say!("Conserved, and held as at the start: {}.", Line::series(held, "and")));
    }
}

fn kind(found: &Bifurcation) -> String {
    let main = match (found.kind, found.shape) {
        (BifurcationKind::Hopf, _) => "Hopf",
        (BifurcationKind::BorderCollision, _) => "border collision",
        (BifurcationKind::Fold, Some(BranchShape::NonSmooth)) => "non-smooth fold",
        (BifurcationKind::Fold, None) => "fold",
        (BifurcationKind::Fold, Some(_)) => "degenerate fold",
        (_, Some(BranchShape::Transcritical)) => "transcritical",
        (_, Some(BranchShape::Pitchfork)) => "pitchfork",
        (_, Some(BranchShape::Multiple)) => "multiple branch point",
        (_, Some(BranchShape::Isola)) => "isolated point",
        (_, Some(BranchShape::Continuum)) => "continuum of equilibria",
        (_, Some(BranchShape::Degenerate)) => "degenerate branch point",
        (_, Some(BranchShape::NonSmooth)) => "non-smooth branch point",
        (_, None) => "branch point",
    };
    let detail = match (found.criticality, found.direction) {
        (Some(Criticality::Supercritical), _) => ", supercritical",
        (Some(Criticality::Subcritical), _) => ", subcritical",
        (Some(Criticality::Degenerate), _) => ", degenerate",
        (_, Some(Direction::Forward)) => ", forward",
        (_, Some(Direction::Backward)) => ", backward",
        (None, None) => "",
    };
    format!("{main}{detail}")
}

fn hopf_points(document: &mut Document, diagram: &Diagram) {
    let points: Vec<&Bifurcation> =
        diagram.bifurcations().iter().filter(|found| found.kind == BifurcationKind::Hopf).collect();
    if points.is_empty() {
        return;
    }
    let headings = ["frequency", "period", "transversality", "first Lyapunov coefficient"].map(Line::from);
    let mut table = Table::new([spans!["Hopf at ", math(&diagram.parameter)]].into_iter().chain(headings));
    for found in points {
        let period = found.frequency.map(|frequency| std::f64::consts::TAU / frequency);
        let figures = [found.frequency, period, found.transversality, found.lyapunov]
            .map(|value| value.map_or("undefined".into(), |value| math(number(value))));
        table.row([math(Formula::rounded(found.value, DIGITS))].into_iter().chain(figures));
    }
    document.table(table);
}

fn regime_row(regime: &Regime, diagram: &Diagram) -> [Line; 4] {
    let is_distinct = |digits: &usize| {
        diagram.regimes().iter().all(|other| significant(other.from, *digits) != significant(other.to, *digits))
    };
    let digits = (6..17).find(is_distinct).unwrap_or(17);
    let (stable, others): (Vec<&RegimeEquilibrium>, Vec<&RegimeEquilibrium>) =
        regime.equilibria.iter().partition(|one| one.stability == Some(Stability::Stable));
    let stable = if stable.is_empty() { warning("none") } else { listed(&stable) };
    [math(Formula::rounded(regime.from, digits)), math(Formula::rounded(regime.to, digits)), stable, listed(&others)]
}

/// Each name once, with how many have it. Only a stability that the column does not tell is spelt out.
fn listed(equilibria: &[&RegimeEquilibrium]) -> Line {
    let note = |one: &RegimeEquilibrium| match one.stability {
        Some(Stability::NonHyperbolic) => " (non-hyperbolic)",
        None => " (undecided)",
        _ => "",
    };
    let mut groups: Vec<(&EquilibriumLabel, &str, usize)> = Vec::new();
    for one in equilibria {
        match groups.iter_mut().find(|group| *group.0 == one.name && group.1 == note(one)) {
            Some(group) => group.2 += 1,
            None => groups.push((&one.name, note(one), 1)),
        }
    }
    let group = |(label, note, count): &(&EquilibriumLabel, &str, usize)| {
        spans![if *count > 1 { format!("{count} of ") } else { String::new() }, name(label), *note]
    };
    Line::join(groups.iter().map(group), ", ")
}
