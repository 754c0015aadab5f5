//! A solution at evenly spaced times.

use super::fates::{scrutinised, thorough};
use super::{MissingValue, VectorField};
use crate::algebra::{Signs, Var};
use crate::model::{Model, Values};
use crate::numeric::{Doubt, Ending, Exponent, Fate, Integrator, Settings, StepFailure, spectrum};
use serde::Serialize;

/// The fate of a larger system is not sought.
const MAX_STATES_FOR_FATE: usize = 300;

/// The Lyapunov spectrum has at most this many exponents.
const MAX_EXPONENTS: usize = 10;

/// A run ends early if, at the pace of this many steps, it would need a hundred times its limit.
const PACE_STEPS: u64 = 1 << 20;

/// Evenly spaced numbers, ends included.
#[derive(Clone, Copy, Debug)]
pub struct EvenGrid {
    /// The ends, times `scale`: whole numbers if that can be had, so that each value is rounded only once.
    scaled: [f64; 2],
    scale: f64,
    pub ends: [f64; 2],
    pub points: usize,
}

impl EvenGrid {
    pub fn new(first: f64, last: f64, points: usize) -> EvenGrid {
        let is_whole = |scale: &f64| [first, last].iter().all(|end| (end * scale).round() / scale == *end);
        let scale = std::iter::successors(Some(1.0), |scale| Some(scale * 10.0)).take(12).find(is_whole);
        let scaled = [first, last].map(|end| scale.map_or(end, |scale| (end * scale).round()));
        EvenGrid { scaled, scale: scale.unwrap_or(1.0), ends: [first, last], points }
    }

    pub fn at(&self, index: usize) -> f64 {
        let (before, after) = (index as f64, (self.points - 1 - index) as f64);
        match (before, after) {
            (0.0, _) => self.ends[0],
            (_, 0.0) => self.ends[1],
            _ => (self.scaled[0] * after + self.scaled[1] * before) / (self.scale * (before + after)),
        }
    }
}

/// The settings, with steps short enough to notice a brief smooth pulse if the equations use the time.
pub fn over_span(flow: &VectorField, settings: Settings, [start, end]: [f64; 2]) -> Settings {
    let longest = if flow.system.is_autonomous() { f64::INFINITY } else { (end - start).abs() / 1000.0 };
    Settings { max_step_size: settings.max_step_size.min(longest), ..settings }
}

/// A simulation to be read row by row.
pub struct Simulation<'a> {
    flow: &'a VectorField,
    times: EvenGrid,
    settings: Settings,
    start: Vec<f64>,
    run: Integrator<'a>,
    next_row: usize,
    row: Vec<f64>,
    /// The steps and the time at which the pace was last looked at.
    milestone: (u64, f64),
    /// The states of non-negative domain that have not yet left it.
    watched: Vec<usize>,
    /// Those that have, and when.
    pub departures: Vec<(Var, f64)>,
}

/// A whole simulation.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Series {
    pub times: Vec<f64>,
    /// The states at each time.
    pub rows: Vec<Vec<f64>>,
}

impl<'a> Simulation<'a> {
    /// The flow has no free parameters.
    pub fn new(
        model: &Model,
        values: &Values,
        flow: &'a VectorField,
        times: EvenGrid,
        settings: Settings,
    ) -> Result<Simulation<'a>, MissingValue> {
        let (start, settings) = (VectorField::start(model, values)?, over_span(flow, settings, times.ends));
        let is_watched = |&i: &usize| VectorField::signs(model, values, Var::at(i)).within(Signs::NON_NEGATIVE);
        Ok(Simulation {
            run: Integrator::new(&flow.system, &[], times.ends[0], &start, settings),
            next_row: 0,
            row: start.clone(),
            milestone: (0, times.ends[0]),
            watched: (0..start.len()).filter(is_watched).collect(),
            departures: Vec::new(),
            flow,
            times,
            settings,
            start,
        })
    }

    /// The next time and the states then; `None` after the last.
    pub fn next_row(&mut self) -> Result<Option<(f64, &[f64])>, StepFailure> {
        if self.next_row == self.times.points {
            return Ok(None);
        }
        let (time, [start, end]) = (self.times.at(self.next_row), self.times.ends);
        while if end > start { self.run.time() < time } else { self.run.time() > time } {
            self.run.step(end)?;
            if self.watched.iter().any(|&i| self.run.state()[i] < -self.run.absolute_tolerance(i)) {
                self.note_departures();
            }
            if self.run.steps() >= self.milestone.0 + PACE_STEPS {
                self.check_pace()?;
            }
        }
        self.next_row += 1;
        self.run.sample(time, &mut self.row);
        Ok(Some((time, &self.row)))
    }

    /// The remaining rows, and why they stop short if they do.
    pub fn series(&mut self) -> (Series, Option<StepFailure>) {
        let mut series = Series::default();
        loop {
            match self.next_row() {
                Ok(Some((time, row))) => {
                    series.times.push(time);
                    series.rows.push(row.to_vec());
                }
                ended => return (series, ended.err()),
            }
        }
    }

    /// The time and the state that the integration has reached.
    pub fn position(&self) -> (f64, &[f64]) {
        (self.run.time(), self.run.state())
    }

    /// Where the solution goes in the end, however long the simulation was. `None` if that is not sought.
    pub fn ending(&self) -> Option<Ending> {
        let ([start, end], system) = (self.times.ends, &self.flow.system);
        (end > start && system.dimension() <= MAX_STATES_FOR_FATE)
            .then(|| scrutinised(system, &[], start, &self.start, thorough(system)))
    }

    /// The largest Lyapunov exponents of the attractor that an ending names. They come from a longer run than the test
    /// for chaos did, so they have the last word on it.
    pub fn spectrum(&self, ending: &mut Ending) -> Option<Vec<Exponent>> {
        let exponents = spectrum(&self.flow.system, &[], ending, MAX_EXPONENTS)?;
        if let Fate::Chaos { exponent, error, .. } = &mut ending.fate {
            (*exponent, *error) = (exponents[0].value, exponents[0].error);
            if !Exponent::show_chaos(&exponents, self.flow.system.is_autonomous()) {
                ending.fate = Fate::Undecided { reason: Doubt::Unsettled };
            }
        }
        Some(exponents)
    }

    /// The time from which a narrow pulse of the forcing could have been stepped over.
    pub fn blind_from(&self) -> Option<f64> {
        self.run.blind_from()
    }

    /// After [`StepFailure::Undefined`], the state whose equation is at fault.
    pub fn undefined_rate(&self) -> Option<Var> {
        self.run.undefined_rate().map(Var::at)
    }

    #[cold]
    fn note_departures(&mut self) {
        for i in std::mem::take(&mut self.watched) {
            let after = self.run.state()[i];
            if after >= -10.0 * self.run.absolute_tolerance(i) {
                self.watched.push(i);
                continue;
            }
            self.run.sample(self.run.previous_time(), &mut self.row);
            let time = match self.row[i] {
                before if before > 0.0 => self.run.locate([before, after], |state| state[i]).0,
                _ => self.run.previous_time(),
            };
            self.departures.push((Var::at(i), time));
        }
    }

    #[cold]
    fn check_pace(&mut self) -> Result<(), StepFailure> {
        let (_, then) = std::mem::replace(&mut self.milestone, (self.run.steps(), self.run.time()));
        let needed = PACE_STEPS as f64 * (self.times.ends[1] - self.run.time()) / (self.run.time() - then);
        if needed > 100.0 * self.settings.max_steps as f64 { Err(StepFailure::StepLimit) } else { Ok(()) }
    }
}
