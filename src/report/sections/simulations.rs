//! The simulations in a report.

use super::model::setting;
use crate::algebra::Var;
use crate::analysis::dynamics::describe;
use crate::analysis::portrait::Portrait;
use crate::model::Model;
use crate::report::{Document, Line, Table, code, figures, math, prose, spans};
use crate::study::{ReportContents, SimulatedSet};

/// A time series shows at most this many states.
const MAX_SHOWN: usize = 12;

pub fn document(model: &Model, dossier: &ReportContents) -> Document {
    let mut document = Document::new();
    if dossier.runs.iter().any(|run| run.set.is_some()) {
        let mut table = Table::new(["Set", "Changed values", "The solution"]);
        for run in &dossier.runs {
            let name = run.set.as_ref().map_or("(none)".into(), code);
            table.row([name, changes(model, run), prose(describe(model, &run.ending))]);
        }
        document.paragraph("The solution was followed at the given values, and at each named set of changes to them.");
        document.table(table);
    }
    let (given, sets): (Vec<&SimulatedSet>, Vec<&SimulatedSet>) =
        dossier.runs.iter().partition(|run| run.set.is_none());
    given.into_iter().for_each(|run| time_series(&mut document, model, run));
    if let Some(portrait) = &dossier.portrait {
        document.figure(figures::phase(portrait), portrait_caption(portrait));
    }
    sets.into_iter().for_each(|run| time_series(&mut document, model, run));
    document
}

fn changes(model: &Model, run: &SimulatedSet) -> Line {
    Line::join(run.changes.iter().map(|(var, value)| math(setting(model, *var, value))), ", ")
}

fn time_series(document: &mut Document, model: &Model, run: &SimulatedSet) {
    let Some(course) = &run.course else { return };
    let shown: Vec<Var> = model.states().take(MAX_SHOWN).collect();
    let values = match &run.set {
        Some(name) => spans!["With ", changes(model, run), " (set ", code(name), ")"],
        None => "At the given values".into(),
    };
    let partial = if shown.len() < model.dimension() {
        format!(" The first {MAX_SHOWN} states are shown.")
    } else {
        String::new()
    };
    let caption = spans![values, ", the solution ", prose(describe(model, &run.ending)), ".", partial];
    document.figure(figures::series(model, course, &shown, course.is_lopsided()), caption);
}

fn portrait_caption(portrait: &Portrait) -> Line {
    let axes = Line::series(portrait.axes.iter().map(math), "and");
    match portrait.axes.len() {
        1 => spans!["The rate of ", axes, " at the given values, with the equilibria."],
        _ if portrait.projected => spans!["Phase portrait at the given values, projected on ", axes, "."],
        _ => "Phase portrait at the given values.".into(),
    }
}
