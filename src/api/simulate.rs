//! `simulate`.

use super::error::Classify;
use super::integration::{checked_end, require_room};
use super::runner::Job;
use super::values::{require_parameters, require_start};
use super::{
    Error, ErrorKind, Figure, FigureOptions, Model, RowFormat, Runner, SolutionOutcome, Stage, Tolerances, Warning,
};
use crate::analysis::dynamics::{EvenGrid, Simulation, VectorField};
use crate::analysis::portrait::TimeSeries;
use crate::model;
use crate::numeric::{Ending, Exponent, Fate, Settings, StepFailure};
use crate::report::figures;
use crate::report::rows::SolutionTable;
use crate::report::sections::simulations;
use crate::syntax::limits;
use std::fmt;
use std::ops::ControlFlow;

const DEFAULT_DURATION: f64 = 100.0;
const DEFAULT_POINTS: usize = 1001;
/// Rows are handed over once they hold this many numbers.
const BLOCK: usize = 1 << 11;
/// So many states that go negative each get a warning of their own.
const MAX_DEPARTURES: usize = 5;
const MAX_FORESEEN_STATES: usize = 50;

/// The options of [`Runner::simulate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimulateOptions {
    /// The end time. By default it is an XPPAUT file's own, else 100.
    pub end: Option<f64>,
    /// The number of rows, evenly spaced with both ends included. By default it is an XPPAUT file's own, else 1001.
    pub points: Option<usize>,
    /// How closely the solution is followed.
    pub tolerances: Tolerances,
    /// Give the Lyapunov spectrum even if the solution is not chaotic.
    pub lyapunov: bool,
    /// Do not look for where the solution goes in the end, which can take much longer than the rows.
    pub rows_only: bool,
}

/// What `nullcline simulate` gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The time of each row.
    pub times: Vec<f64>,
    /// The states at each time.
    pub rows: Vec<Vec<f64>>,
    /// It is not sought backwards in time, nor for a very large model.
    pub long_run: Option<LongRun>,
}

/// Where a solution goes, however far its rows reach. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LongRun {
    /// What it tends to.
    pub outcome: SolutionOutcome,
    /// The largest Lyapunov exponents, if they were asked for or the solution is chaotic.
    pub spectrum: Option<Vec<f64>>,
    sentence: String,
}

/// A model that is compiled, with options that are checked.
struct InitialValueProblem<'a> {
    model: &'a model::Model,
    options: &'a SimulateOptions,
    field: VectorField,
    times: EvenGrid,
    settings: Settings,
}

/// An ending, and its Lyapunov spectrum.
type Limit = (Ending, Option<Vec<Exponent>>);

impl Runner {
    /// Integrates from the model's starting point. A solution that cannot be followed to the end is an error.
    pub fn simulate(&self, model: &Model, options: &SimulateOptions) -> Result<Solution, Error> {
        let (model, options) = (model.inner.clone(), options.clone());
        self.serial().run(move |job| {
            let problem = InitialValueProblem::new(&model, &options)?;
            require_room(problem.times.points, "simulate_to")?;
            let (mut simulation, mut times, mut rows) = (problem.start()?, Vec::new(), Vec::new());
            let stopped = problem.follow(job, &mut simulation, &mut |block| {
                for row in block.chunks(model.dimension() + 1) {
                    times.push(row[0]);
                    rows.push(row[1..].to_vec());
                }
            });
            stopped.or_fail(ErrorKind::Computation)?;
            Ok(Solution { times, rows, long_run: problem.limit(job, &simulation).map(|it| problem.long_run(it)) })
        })
    }

    /// The same, but the rows go to `write` as text and are not kept. It gets only whole rows, and may break off, which
    /// cancels the call. If the solution cannot be followed to the end, the rows so far are written before the error.
    pub fn simulate_to(
        &self,
        model: &Model,
        options: &SimulateOptions,
        format: RowFormat,
        write: &mut dyn FnMut(&str) -> ControlFlow<()>,
    ) -> Result<Option<LongRun>, Error> {
        let (model, options) = (model.inner.clone(), options.clone());
        self.serial().stream(write, move |job| {
            let problem = InitialValueProblem::new(&model, &options)?;
            let (mut simulation, mut table) = (problem.start()?, SolutionTable::new(&model, format == RowFormat::Json));
            let stopped = problem.follow(job, &mut simulation, &mut |block| job.write(table.rows(block)));
            let limit = stopped.is_ok().then(|| problem.limit(job, &simulation)).flatten();
            let (fate, spectrum) = limit.as_ref().map(|(ending, spectrum)| (&ending.fate, spectrum.as_deref())).unzip();
            let closing = table.closing(fate, spectrum.flatten(), stopped.as_ref().err().map(String::as_str));
            closing.into_iter().for_each(|text| job.write(text));
            stopped.or_fail(ErrorKind::Computation)?;
            Ok(limit.map(|limit| problem.long_run(limit)))
        })
    }

    /// An end time by which the solution has shown where it goes, as a report chooses one. `None` for an XPPAUT file,
    /// which has its own, and for a model too large to look ahead in.
    pub fn telling_end(&self, model: &Model) -> Result<Option<f64>, Error> {
        let model = model.inner.clone();
        self.serial().run(move |_| {
            if model.run.duration.is_some() || model.dimension() > MAX_FORESEEN_STATES {
                return Ok(None);
            }
            let options = SimulateOptions::default();
            let InitialValueProblem { field, .. } = InitialValueProblem::new(&model, &options)?;
            let start = VectorField::start(&model, &model.values).or_fail(ErrorKind::MissingValue)?;
            let end = TimeSeries::telling_end(&model, &field, &start);
            Ok(checked_end(model.run.start_time, end).ok())
        })
    }

    /// The states against time. The figure has points of its own, so it is smooth whatever the number of rows.
    pub fn time_series(
        &self,
        model: &Model,
        options: &SimulateOptions,
        figure: &FigureOptions,
    ) -> Result<Figure, Error> {
        let (model, options, figure) = (model.inner.clone(), options.clone(), figure.clone());
        self.serial().run(move |job| {
            let shown = figure.shown(&model)?;
            let InitialValueProblem { field, times, settings, .. } = InitialValueProblem::new(&model, &options)?;
            let start = VectorField::start(&model, &model.values).or_fail(ErrorKind::MissingValue)?;
            job.begin(Stage::Drawing, None);
            let series = TimeSeries::follow(&field, &start, times.ends, settings);
            Ok(Figure::new(figures::series(&model, &series, &shown, figure.logarithmic), &model, "Time series"))
        })
    }
}

impl<'a> InitialValueProblem<'a> {
    fn new(model: &'a model::Model, options: &'a SimulateOptions) -> Result<InitialValueProblem<'a>, Error> {
        require_parameters(model, &[])?;
        require_start(model, &[])?;
        let times = times(model, options)?;
        let field = VectorField::new(model, &model.values, &[]).or_fail(ErrorKind::MissingValue)?;
        let settings = options.tolerances.settings(field.system.affordable_steps(5e10).clamp(100_000, 50_000_000))?;
        Ok(InitialValueProblem { model, options, field, times, settings })
    }

    fn start(&self) -> Result<Simulation<'_>, Error> {
        Simulation::new(self.model, &self.model.values, &self.field, self.times, self.settings)
            .or_fail(ErrorKind::MissingValue)
    }

    /// Gives `take` blocks of rows, end to end, each with its time first. Says why if they stop short.
    fn follow(&self, job: &Job, simulation: &mut Simulation, take: &mut dyn FnMut(&[f64])) -> Result<(), String> {
        job.begin(Stage::Simulating, Some(self.times.points));
        let mut block = Vec::new();
        let mut hand_over = |block: &mut Vec<f64>| {
            take(block);
            job.advance(block.len() / (self.model.dimension() + 1));
            block.clear();
        };
        let failure: Option<StepFailure> = loop {
            match simulation.next_row() {
                Ok(Some((time, row))) => block.extend([time].iter().chain(row)),
                ended => break ended.err(),
            }
            if block.len() >= BLOCK {
                hand_over(&mut block);
            }
        };
        hand_over(&mut block);
        for &(state, time) in simulation.departures.iter().take(MAX_DEPARTURES) {
            job.warn(Warning::BelowZero { state: self.model.name(state).into(), time });
        }
        if let count @ 1.. = simulation.departures.len().saturating_sub(MAX_DEPARTURES) {
            job.warn(Warning::MoreBelowZero { count });
        }
        simulation.blind_from().into_iter().for_each(|time| job.warn(Warning::UnseenForcing { time }));
        failure.map_or(Ok(()), |failure| Err(simulations::failure(self.model, simulation, failure)))
    }

    fn limit(&self, job: &Job, simulation: &Simulation) -> Option<Limit> {
        let mut ending = if self.options.rows_only { None } else { simulation.ending() };
        let wants_spectrum = |ending: &&mut Ending| self.options.lyapunov || matches!(ending.fate, Fate::Chaos { .. });
        let spectrum = ending.as_mut().filter(wants_spectrum).and_then(|ending| simulation.spectrum(ending));
        if self.options.lyapunov && spectrum.is_none() {
            job.warn(Warning::NoSpectrum);
        }
        Some((ending?, spectrum))
    }

    fn long_run(&self, (ending, spectrum): Limit) -> LongRun {
        let sentence = simulations::long_run(self.model, &ending, spectrum.as_deref()).plain();
        let spectrum = spectrum.map(|all| all.iter().map(|exponent| exponent.value).collect());
        LongRun { outcome: SolutionOutcome::of(ending.fate), spectrum, sentence }
    }
}

fn times(model: &model::Model, options: &SimulateOptions) -> Result<EvenGrid, Error> {
    let (start, step) = (model.run.start_time, model.run.output_step.filter(|_| options.end.is_none()));
    let duration = model.run.duration.unwrap_or(DEFAULT_DURATION);
    let end = checked_end(start, options.end.unwrap_or(start + duration))?;
    let own_points = step.map(|step| (duration.abs() / step).round().clamp(1.0, 1e9) as usize + 1);
    let fault = match options.points.or(own_points).unwrap_or(DEFAULT_POINTS) {
        few @ 0..2 => format!("--points {few}: there must be 2 or more, for the start and the end"),
        points @ ..=limits::GRID_POINTS => return Ok(EvenGrid::new(start, end, points)),
        _ => format!("the number of rows is past the limit of {}; see --points", limits::GRID_POINTS),
    };
    Err(ErrorKind::InvalidOption.saying(fault))
}

impl fmt::Display for LongRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}
