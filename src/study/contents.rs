//! Everything that goes into a report.

use super::Study;
use crate::algebra::{Rat, Var};
use crate::analysis::bifurcation::{Diagram, NotIsolated};
use crate::analysis::dynamics::{Fates, VectorField};
use crate::analysis::portrait::{Portrait, Request, TimeSeries};
use crate::claims::{self, CheckSettings, Finding};
use crate::model::{Model, Values};
use crate::numeric::Ending;
use rayon::prelude::*;

/// Further sets of values are simulated, but not drawn.
const MAX_DRAWN_RUNS: usize = 13;

/// A bifurcation diagram that was asked for.
pub struct DiagramRequest {
    /// The model, with its signs widened to hold the range.
    pub model: Model,
    pub parameter: Var,
    pub range: [Rat; 2],
}

pub struct ReportContents {
    /// `None` if the equations use the time.
    pub study: Option<Study>,
    pub findings: Vec<Finding>,
    /// At the model's values, then at each named set that differs from them and has every value it needs.
    pub runs: Vec<SimulatedSet>,
    pub portrait: Option<Portrait>,
    pub diagrams: Vec<(Var, Result<Diagram, NotIsolated>)>,
}

pub struct SimulatedSet {
    pub set: Option<String>,
    /// The values that are not the model's.
    pub changes: Vec<(Var, Rat)>,
    pub ending: Ending,
    pub series: Option<TimeSeries>,
}

impl ReportContents {
    /// A model with claims or ranges must be autonomous.
    pub fn of(model: &Model, ranges: &[DiagramRequest], effort: f64) -> ReportContents {
        let values = &model.values;
        let diagram = |DiagramRequest { model, parameter, range }: &DiagramRequest| {
            let diagram = Diagram::new(model, values, *parameter, range.clone());
            (*parameter, diagram.map(|diagram| diagram.with_cycles(model, values, *parameter, range.clone())))
        };
        let portrait = || {
            let request = Request::standard(model, values);
            let has_curves = request.is_planar(model, values) || model.dimension() > 1 && !request.starts.is_empty();
            has_curves.then(|| request.portrait(model, values).ok()).flatten()
        };
        let ((study, findings), (diagrams, (runs, portrait))) = rayon::join(
            || {
                rayon::join(
                    || model.is_autonomous().then(|| Study::of(model)),
                    || claims::check(model, CheckSettings { effort, explain: true, strict: false }),
                )
            },
            || rayon::join(|| ranges.par_iter().map(diagram).collect(), || rayon::join(|| runs(model), portrait)),
        );
        ReportContents { study, findings, runs, portrait, diagrams }
    }
}

fn runs(model: &Model) -> Vec<SimulatedSet> {
    let mut cases = vec![(None, Vec::new())];
    for set in &model.sets {
        let is_new = |(var, value): &&(Var, Rat)| model.values.get(*var) != Some(value);
        let changes: Vec<(Var, Rat)> = set.changes.iter().filter(is_new).cloned().collect();
        cases.extend((!changes.is_empty()).then(|| (Some(set.name.clone()), changes)));
    }
    let fates = Fates::new(model);
    let run = |(index, (set, changes)): (usize, (_, Vec<_>))| {
        let values = model.values.with(&changes);
        let ending = fates.confirmed(&values).ok()?;
        let series = (index < MAX_DRAWN_RUNS).then(|| series(model, &values, &ending)).flatten();
        Some(SimulatedSet { set, changes, ending, series })
    };
    cases.into_par_iter().enumerate().filter_map(run).collect()
}

fn series(model: &Model, values: &Values, ending: &Ending) -> Option<TimeSeries> {
    let flow = VectorField::new(model, values, &[]).ok()?;
    Some(TimeSeries::telling(model, &flow, &VectorField::start(model, values).ok()?, ending))
}
