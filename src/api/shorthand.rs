//! The commonest commands as methods of a model, for a caller who needs no [`Runner`].

use super::error::Classify;
use super::integration::MOST_ROWS_KEPT;
use super::values::{require_parameters, require_start};
use super::{
    Analysis, AnalyzeOptions, CheckOptions, Equilibria, EquilibriaOptions, Error, ErrorKind, Model, Runner, Verdicts,
};
use crate::analysis::dynamics::{EvenGrid, Simulation, VectorField};
use crate::numeric::Settings;

impl Model {
    /// The whole analysis, in symbols and at the model's values.
    pub fn analyze(&self) -> Result<Analysis, Error> {
        Runner::new().analyze(self, &AnalyzeOptions::default())
    }

    /// The local analysis in symbols alone, which does not change with the values and so suits a snapshot.
    pub fn analyze_in_symbols(&self) -> Result<Analysis, Error> {
        Runner::new().analyze(self, &AnalyzeOptions { symbolic: true, ..AnalyzeOptions::default() })
    }

    /// Every equilibrium in the domain, at the model's values.
    pub fn equilibria(&self) -> Result<Equilibria, Error> {
        Runner::new().equilibria(self, &EquilibriaOptions::default())
    }

    /// A verdict on each claim, with the steps of its proof.
    pub fn check(&self) -> Result<Verdicts, Error> {
        Runner::new().check(std::slice::from_ref(self), &CheckOptions { explain: true, ..CheckOptions::default() })
    }

    /// The states at `points` evenly spaced times from the start to `end`, both included.
    pub fn simulate(&self, end: f64, points: usize) -> Result<Vec<Vec<f64>>, Error> {
        let model = self.inner.clone();
        Runner::new().serial().run(move |_| {
            require_parameters(&model, &[])?;
            require_start(&model, &[])?;
            let start = model.run.start_time;
            if !end.is_finite() || end == start || !(2..=MOST_ROWS_KEPT).contains(&points) {
                return Err(ErrorKind::InvalidOption.saying(format!(
                    "a run needs a finite end that is not its start, and 2 to {MOST_ROWS_KEPT} points"
                )));
            }
            let field = VectorField::new(&model, &model.values, &[]).or_fail(ErrorKind::MissingValue)?;
            let times = EvenGrid::new(start, end, points);
            let mut simulation = Simulation::new(&model, &model.values, &field, times, Settings::default())
                .or_fail(ErrorKind::MissingValue)?;
            match simulation.series() {
                (series, None) => Ok(series.rows),
                _ => Err(ErrorKind::Computation
                    .saying(format!("the solution cannot be followed past t = {}", simulation.position().0))),
            }
        })
    }
}
