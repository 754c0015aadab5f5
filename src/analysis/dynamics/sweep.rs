//! Fates over a grid of parameters or starting values.

use super::fates::thorough;
use super::simulation::over_span;
use super::{EvenGrid, MissingValue, VectorField};
use crate::algebra::{Rat, Var};
use crate::model::{Model, Values};
use crate::numeric::{
    BoundingBox, Doubt, Ending, Ensemble, EnsembleMember, Fate, FateSearch, Integrator, Progress, Settings,
};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvError};

/// After so many steps in lanes, each solution is tested for having been caught by an equilibrium.
const CHECKPOINTS: [u64; 3] = [160, 400, 1000];

/// A grid point gets this share of the work that a single solution does.
const PATIENCE: u64 = 4;

#[derive(Clone, Copy, Debug)]
pub struct SweepAxis {
    /// A parameter, or a state for its starting value.
    pub var: Var,
    pub values: EvenGrid,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GridPoint {
    /// The value on each axis.
    pub values: SmallVec<[f64; 2]>,
    pub fate: Fate,
    /// At the end time, or NaN if it was not reached. Without an end time: the limit, or else the last state seen.
    pub state: Vec<f64>,
    /// For an orbit diagram: the values that show each state on the attractor.
    pub marks: Vec<Vec<f64>>,
}

/// A grid, compiled. The first axis varies slowest.
pub struct Sweep {
    pub axes: Vec<SweepAxis>,
    /// Whether each grid point gets its marks.
    pub with_marks: bool,
    flow: VectorField,
    start: Vec<f64>,
    start_time: f64,
    end_time: Option<f64>,
    settings: Settings,
}

/// What sets one grid point's solution apart.
struct GridInputs {
    values: SmallVec<[f64; 2]>,
    parameters: SmallVec<[f64; 2]>,
    start: SmallVec<[f64; 6]>,
}

impl Sweep {
    /// With an end time every solution is followed exactly that far; without, until its fate is known. The model's
    /// signs must hold the axes.
    pub fn new(
        model: &Model,
        values: &Values,
        axes: Vec<SweepAxis>,
        end_time: Option<f64>,
        settings: Settings,
    ) -> Result<Sweep, MissingValue> {
        let (states, free): (Vec<Var>, Vec<Var>) =
            axes.iter().map(|axis| axis.var).partition(|&var| model.is_state(var));
        let values = values.with(&states.into_iter().map(|state| (state, Rat::ZERO)).collect::<Vec<_>>());
        let ranges: Vec<_> =
            axes.iter().filter(|it| free.contains(&it.var)).map(|it| (it.var, it.values.ends)).collect();
        let (flow, start_time) = (VectorField::within(model, &values, &free, &ranges)?, model.run.start_time);
        let settings = match end_time {
            Some(end) => over_span(&flow, settings, [start_time, end]),
            None => {
                let max_steps = settings.max_steps.min(thorough(&flow.system).max_steps / PATIENCE);
                Settings { max_steps, max_unit: f64::INFINITY, ..settings }
            }
        };
        Ok(Sweep {
            axes,
            with_marks: false,
            flow,
            start: VectorField::start(model, &values)?,
            start_time,
            end_time,
            settings,
        })
    }

    /// Whether the marks are the states once in each period of the forcing, and not their maxima.
    pub fn is_stroboscopic(&self) -> bool {
        self.flow.system.forcing_period(&self.inputs(self.points() / 2).parameters).is_some()
    }

    pub fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.points).product()
    }

    /// Computes these grid points on all threads, a batch at a time. `prepare` gets each batch and its first index
    /// on the thread that made it, and `deliver` gets the results in order. Only a few batches exist at once.
    pub fn run<T: Send, E>(
        &self,
        points: Range<usize>,
        prepare: impl Fn(usize, Vec<GridPoint>) -> T + Sync,
        mut deliver: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let suits_lanes = self.end_time.map_or(self.flow.system.is_autonomous(), |end| end > self.start_time);
        let ensemble = suits_lanes.then(|| Ensemble::new(&self.flow.system, self.settings)).flatten();
        let threads = rayon::current_num_threads();
        let largest = if self.end_time.is_some() && ensemble.is_some() { 512 } else { 128 };
        let batch = (points.len() / (8 * threads)).clamp(if ensemble.is_some() { 16 } else { 1 }, largest);
        let mut firsts = points.clone().step_by(batch);
        let is_abandoned = AtomicBool::new(false);
        let work = |first: usize| prepare(first, self.batch(ensemble.as_ref(), first..points.end.min(first + batch)));
        rayon::in_place_scope_fifo(|scope| {
            let (mut pending, work, is_abandoned) = (VecDeque::new(), &work, &is_abandoned);
            loop {
                for first in firsts.by_ref().take(8 * threads - pending.len()) {
                    let (sender, receiver) = std::sync::mpsc::sync_channel(1);
                    pending.push_back(receiver);
                    scope.spawn_fifo(move |_| {
                        if !is_abandoned.load(Ordering::Relaxed) {
                            _ = sender.send(work(first));
                        }
                    });
                }
                // A batch fails to arrive only by a panic, which the scope passes on.
                let Some(Ok(result)) = pending.pop_front().map(|receiver| await_batch(&receiver)) else {
                    return Ok(());
                };
                deliver(result).inspect_err(|_| is_abandoned.store(true, Ordering::Relaxed))?;
            }
        })
    }

    fn inputs(&self, mut index: usize) -> GridInputs {
        let mut values = SmallVec::new();
        for axis in self.axes.iter().rev() {
            values.insert(0, axis.values.at(index % axis.values.points));
            index /= axis.values.points;
        }
        let (mut parameters, mut start) = (SmallVec::new(), SmallVec::from_slice(&self.start));
        for (axis, &value) in self.axes.iter().zip(&values) {
            match start.get_mut(axis.var.index()) {
                Some(state) => *state = value,
                None => parameters.push(value),
            }
        }
        GridInputs { values, parameters, start }
    }

    fn batch(&self, ensemble: Option<&Ensemble>, points: Range<usize>) -> Vec<GridPoint> {
        let cases: Vec<GridInputs> = points.map(|index| self.inputs(index)).collect();
        let in_lanes = ensemble.map(|ensemble| self.in_lanes(ensemble, &cases)).unwrap_or_default();
        let found = in_lanes.into_iter().chain(std::iter::repeat(None));
        let point = |(case, found): (&GridInputs, Option<_>)| {
            let (fate, state, time) = match found {
                Some((fate, state)) => (fate, state, self.end_time.unwrap_or(self.start_time)),
                None => self.alone(case),
            };
            let ending = Ending { fate, time, state, visited: BoundingBox::default() };
            let marks = self.with_marks.then(|| self.search(case).marks(self.start_time, &case.start, &ending));
            GridPoint {
                values: case.values.clone(),
                fate: ending.fate,
                state: ending.state,
                marks: marks.unwrap_or_default(),
            }
        };
        cases.iter().zip(found).map(point).collect()
    }

    /// The fates and final states that lanes can settle.
    fn in_lanes(&self, ensemble: &Ensemble, cases: &[GridInputs]) -> Vec<Option<(Fate, Vec<f64>)>> {
        let span = [self.start_time, self.end_time.unwrap_or(1e30)];
        let mut members: Vec<EnsembleMember> =
            cases.iter().map(|case| ensemble.member(&case.parameters, &case.start, span)).collect();
        if let Some(end) = self.end_time {
            ensemble.advance(&mut members, self.settings.max_steps);
            let seen = |(case, member): (&GridInputs, &EnsembleMember)| match member.progress {
                Progress::Arrived => Some(self.at_end(case, end, member.state(), member.steps)),
                Progress::Underway => Some(self.cut_short(Fate::Undecided { reason: Doubt::Unsettled })),
                Progress::Lost => None,
            };
            return cases.iter().zip(&members).map(seen).collect();
        }
        let mut found = vec![None; cases.len()];
        for steps in CHECKPOINTS {
            ensemble.advance(&mut members, steps.min(self.settings.max_steps));
            for ((case, member), found) in cases.iter().zip(&mut members).zip(&mut found) {
                if found.is_none()
                    && let Some(fate) = self.search(case).caught(member.state())
                {
                    member.progress = Progress::Arrived;
                    *found = Some(with_limit(fate, member.state().to_vec()));
                }
            }
        }
        found
    }

    /// The fate, the final state and the time at which the solution was left.
    fn alone(&self, case: &GridInputs) -> (Fate, Vec<f64>, f64) {
        let Some(end) = self.end_time else {
            let ending = self.search(case).follow(self.start_time, &case.start);
            let (fate, state) = with_limit(ending.fate, ending.state);
            return (fate, state, ending.time);
        };
        let mut run = Integrator::new(&self.flow.system, &case.parameters, self.start_time, &case.start, self.settings);
        let (fate, state) = match run.advance_to(end) {
            Ok(()) => self.at_end(case, end, run.state(), run.steps()),
            Err(failure) => self.cut_short(self.search(case).after_failure(failure, &run)),
        };
        (fate, state, end)
    }

    fn search<'a>(&'a self, case: &'a GridInputs) -> FateSearch<'a> {
        FateSearch::new(&self.flow.system, &case.parameters, &case.start, self.settings)
    }

    fn at_end(&self, case: &GridInputs, end: f64, state: &[f64], steps: u64) -> (Fate, Vec<f64>) {
        (self.search(case).glance(end, state, (end - self.start_time).abs(), steps), state.to_vec())
    }

    fn cut_short(&self, fate: Fate) -> (Fate, Vec<f64>) {
        (fate, vec![f64::NAN; self.start.len()])
    }
}

/// Works on other batches meanwhile, since this thread may be the only one of its pool.
fn await_batch<T>(receiver: &Receiver<T>) -> Result<T, RecvError> {
    loop {
        match receiver.try_recv() {
            Ok(batch) => return Ok(batch),
            Err(_) if rayon::yield_now() == Some(rayon::Yield::Executed) => {}
            Err(_) => return receiver.recv(),
        }
    }
}

fn with_limit(fate: Fate, last_state: Vec<f64>) -> (Fate, Vec<f64>) {
    let state = if let Fate::Equilibrium { point, .. } = &fate { point.clone() } else { last_state };
    (fate, state)
}
