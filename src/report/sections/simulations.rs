//! What is said of a simulation, alone or in a report.

use super::fate::describe;
use super::model::assignment;
use crate::algebra::Var;
use crate::analysis::dynamics::Simulation;
use crate::analysis::portrait::Portrait;
use crate::model::Model;
use crate::numeric::{Ending, Exponent, StepFailure};
use crate::report::numbers::measured;
use crate::report::{Document, Line, Table, code, decimal, figures, math, significant, spans};
use crate::study::{ReportContents, SimulatedSet};

/// A time series shows at most this many states.
const MAX_SHOWN: usize = 12;

pub fn document(model: &Model, contents: &ReportContents) -> Document {
    let mut document = Document::new();
    if contents.runs.iter().any(|run| run.set.is_some()) {
        let mut table = Table::new(["Set", "Changed values", "The solution"]);
        for run in &contents.runs {
            let name = run.set.as_ref().map_or("(none)".into(), code);
            table.row([name, changes(model, run), describe(model, &run.ending)]);
        }
        document.paragraph("The solution was followed at the given values, and at each named set of changes to them.");
        document.table(table);
    }
    let (given, sets): (Vec<&SimulatedSet>, Vec<&SimulatedSet>) =
        contents.runs.iter().partition(|run| run.set.is_none());
    given.into_iter().for_each(|run| time_series(&mut document, model, run));
    if let Some(portrait) = &contents.portrait {
        document.figure(figures::phase(portrait), portrait_caption(portrait));
    }
    sets.into_iter().for_each(|run| time_series(&mut document, model, run));
    document
}

fn changes(model: &Model, run: &SimulatedSet) -> Line {
    Line::join(run.changes.iter().map(|(var, value)| math(assignment(model, *var, value))), ", ")
}

fn time_series(document: &mut Document, model: &Model, run: &SimulatedSet) {
    let Some(series) = &run.series else { return };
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
    let caption = spans![values, ", the solution ", describe(model, &run.ending), ".", partial];
    document.figure(figures::series(model, series, &shown, series.is_lopsided()), caption);
}

fn portrait_caption(portrait: &Portrait) -> Line {
    let axes = Line::series(portrait.axes.iter().map(math), "and");
    match portrait.axes.len() {
        1 => spans!["The rate of ", axes, " at the given values, with the equilibria."],
        _ if portrait.projected => spans!["Phase portrait at the given values, projected on ", axes, "."],
        _ => "Phase portrait at the given values.".into(),
    }
}

/// Where a solution goes, as a sentence.
pub fn long_run(model: &Model, ending: &Ending, spectrum: Option<&[Exponent]>) -> Line {
    let exponents = |all: &[Exponent]| Line::join(all.iter().map(|it| math(measured(it.value, it.error))), ", ");
    let spectrum = spectrum.map(|all| spans!["; Lyapunov spectrum ", exponents(all)]).unwrap_or_default();
    spans!["The solution ", describe(model, ending), spectrum, "."]
}

/// Why a simulation stopped short.
pub fn failure(model: &Model, simulation: &Simulation, failure: StepFailure) -> String {
    let (time, state) = simulation.position();
    let time = decimal(time);
    let place: Vec<String> = model
        .states()
        .zip(state)
        .take(8)
        .map(|(var, &value)| format!("{} = {}", model.name(var), decimal(value)))
        .collect();
    let place = format!("t = {time}, where {}{}", place.join(", "), if state.len() > 8 { ", ..." } else { "" });
    match failure {
        StepFailure::BlowUp { state: i } => {
            let (name, value) = (model.name(Var::at(i)), significant(state[i], 2));
            format!("the solution blows up at t = {time}, where {name} has reached {value}")
        }
        StepFailure::Undefined => {
            let culprit =
                simulation.undefined_rate().map_or("an equation".into(), |var| format!("{}'", model.name(var)));
            format!(
                "{culprit} has no value at {place} (a division by zero, or a root or logarithm of a negative number)"
            )
        }
        StepFailure::Stalled => {
            format!("the steps shrink to nothing at {place}; the equations may be singular there")
        }
        StepFailure::StepLimit => {
            format!("the run needs more steps than its limit, and stops at {place}; raise --max-steps or loosen --rtol")
        }
    }
}
