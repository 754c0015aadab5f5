//! The public face of the library. It wraps the inner types, so that they stay free to change.

use crate::analysis::dynamics::{EvenGrid, Simulation, VectorField};
use crate::analysis::equilibria::EquilibriumTable;
use crate::claims::{self, CheckSettings, Finding, Verdict};
use crate::model::{self, STACK_BYTES};
use crate::numeric::Settings;
use crate::report::sections;
use crate::study::Study;
use serde::Serialize;
use std::fmt;
use std::sync::LazyLock;

/// The width at which `Display` wraps.
const WIDTH: usize = 100;
/// The rows of a simulation are kept in memory.
const MOST_POINTS: usize = 10_000_000;

/// A model file, read and checked.
#[derive(Clone, Debug)]
pub struct Model(model::Model);

/// Bad input, or a computation that failed. It displays as the program's message does.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// What `nullcline analyze` gives.
#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
    #[serde(flatten)]
    study: Study,
    #[serde(skip)]
    text: String,
}

/// What `nullcline equilibria` gives.
#[derive(Clone, Debug, Serialize)]
pub struct Equilibria(EquilibriumTable);

/// What `nullcline check` gives.
#[derive(Clone, Debug, Serialize)]
pub struct Verdicts {
    claims: Vec<Finding>,
}

/// Deep expressions need more stack than a caller's thread may have.
fn on_large_stack<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<Option<rayon::ThreadPool>> =
        LazyLock::new(|| rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES / 4).build().ok());
    match &*POOL {
        Some(pool) => pool.install(job),
        None => job(),
    }
}

impl Model {
    /// Reads the text or the bytes of a model file, in nullcline's language or XPPAUT's.
    pub fn parse(source: impl AsRef<[u8]>) -> Result<Model, Error> {
        model::Model::parse(source).map(Model).map_err(|errors| Error(errors.to_string()))
    }

    /// The names of the states, in the order of their equations.
    pub fn states(&self) -> Vec<&str> {
        self.0.states().map(|state| self.0.name(state)).collect()
    }

    /// Changes a parameter or a starting value, as `-p` does. The value is text so that it stays exact: `"1/3"`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let (var, value) = (self.0.variable(name).map_err(Error)?, model::read_number(value).map_err(Error)?);
        let values = self.0.values.with(&[(var, value.clone())]);
        self.0.check_assumptions(&values).map_err(Error)?;
        self.0.admit(var, &value);
        self.0.values = values;
        Ok(())
    }

    /// The whole analysis, in symbols and at the model's values.
    pub fn analyze(&self) -> Result<Analysis, Error> {
        self.study(Study::of)
    }

    /// The local analysis in symbols alone, which does not change with the values and so suits a snapshot.
    pub fn analyze_in_symbols(&self) -> Result<Analysis, Error> {
        self.study(Study::in_symbols)
    }

    /// Every equilibrium in the domain, at the model's values.
    pub fn equilibria(&self) -> Result<Equilibria, Error> {
        self.0.require_solvable("equilibria").map_err(Error)?;
        self.0.require_parameters(&self.0.values, &[]).map_err(Error)?;
        Ok(Equilibria(on_large_stack(|| EquilibriumTable::new(&self.0, &self.0.values, false))))
    }

    /// A verdict on each claim, with the steps of its proof.
    pub fn check(&self) -> Result<Verdicts, Error> {
        self.0.require_solvable("claims").map_err(Error)?;
        Ok(Verdicts {
            claims: on_large_stack(|| {
                claims::check(&self.0, CheckSettings { explain: true, ..CheckSettings::default() })
            }),
        })
    }

    /// The states at `points` evenly spaced times from the start to `end`, both included.
    pub fn simulate(&self, end: f64, points: usize) -> Result<Vec<Vec<f64>>, Error> {
        let (model, start) = (&self.0, self.0.run.start_time);
        model.require_parameters(&model.values, &[]).map_err(Error)?;
        model.require_values(&model.values, model.states()).map_err(Error)?;
        if !end.is_finite() || end == start || !(2..=MOST_POINTS).contains(&points) {
            return Err(Error(format!(
                "a run needs a finite end that is not its start, and 2 to {MOST_POINTS} points"
            )));
        }
        on_large_stack(|| {
            let flow = VectorField::new(model, &model.values, &[]).map_err(|problem| Error(problem.to_string()))?;
            let simulation =
                Simulation::new(model, &model.values, &flow, EvenGrid::new(start, end, points), Settings::default());
            let mut simulation = simulation.map_err(|problem| Error(problem.to_string()))?;
            match simulation.series() {
                (series, None) => Ok(series.rows),
                _ => Err(Error(format!("the solution cannot be followed past t = {}", simulation.position().0))),
            }
        })
    }

    fn study(&self, analyse: fn(&model::Model) -> Study) -> Result<Analysis, Error> {
        self.0.require_autonomous("equilibria").map_err(Error)?;
        Ok(on_large_stack(|| {
            let study = analyse(&self.0);
            Analysis { text: sections::analyze::standalone(&self.0, &study, false).to_plain(WIDTH), study }
        }))
    }
}

impl Equilibria {
    /// Whether the list is proved to hold every equilibrium in the domain.
    pub fn is_complete(&self) -> bool {
        self.0.complete
    }

    /// The states at each equilibrium.
    pub fn points(&self) -> Vec<Vec<f64>> {
        self.0
            .equilibria
            .iter()
            .map(|equilibrium| equilibrium.point.0.iter().map(|(_, value)| *value).collect())
            .collect()
    }
}

impl Verdicts {
    /// The verdict on the claim with this label.
    pub fn of(&self, label: &str) -> Option<Verdict> {
        self.claims.iter().find(|finding| finding.label == label).map(|finding| finding.verdict)
    }

    /// Whether each claim is proved or supported, or has the verdict that it expects.
    pub fn all_pass(&self) -> bool {
        self.claims.iter().all(|finding| finding.passes)
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Display for Equilibria {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&sections::equilibria::document(&self.0).to_plain(WIDTH))
    }
}

impl fmt::Display for Verdicts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&sections::check::document(&self.claims, &[]).to_plain(WIDTH))
    }
}
