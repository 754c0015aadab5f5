//! A solution against time, with just the points that a plot needs.

use super::SETTINGS;
use crate::analysis::dynamics::{VectorField, over_span};
use crate::model::Model;
use crate::numeric::{Ending, Fate, FateSearch, Integrator, Settings};

/// Each state keeps its least and greatest value in each of this many slices of time, so that no spike is lost.
const SLICES: usize = 900;
/// Samples in each step.
pub const SAMPLES: usize = 8;
/// After this many steps a slice holds so many that their ends are samples enough.
const CROWDED: u64 = 200_000;
/// How near its attractor a solution has come when the transient is over, as a share of its range.
const SETTLED: f64 = 0.01;
/// So many steps show the character of a solution that never settles.
const TYPICAL_STEPS: u64 = 900;

pub struct TimeSeries {
    /// For each state, times and values.
    pub states: Vec<Vec<[f64; 2]>>,
    /// The first and the last time. The last is early if the solution could not be followed further.
    pub span: [f64; 2],
}

impl TimeSeries {
    pub fn follow(flow: &VectorField, start: &[f64], span: [f64; 2], settings: Settings) -> TimeSeries {
        let mut solution = Integrator::new(&flow.system, &[], span[0], start, over_span(flow, settings, span));
        let (mut state, [start, end]) = (start.to_vec(), span);
        let width = (end - start) / SLICES as f64;
        let mut states: Vec<Vec<[f64; 2]>> = state.iter().map(|&value| vec![[start, value]]).collect();
        let mut slice = -1.0;
        while solution.time() != end && solution.step(end).is_ok() {
            let (from, step) = (solution.previous_time(), solution.time() - solution.previous_time());
            let least = if solution.steps() < CROWDED { SAMPLES } else { 1 };
            let samples = least.max((step / width).ceil() as usize);
            for sample in 1..=samples {
                let time = from + step * sample as f64 / samples as f64;
                solution.sample(time, &mut state);
                let before = std::mem::replace(&mut slice, ((time - start) / width).floor());
                for (points, &value) in states.iter_mut().zip(&state) {
                    match points.last_chunk_mut() {
                        Some(extremes) if before == slice => widen(extremes, [time, value]),
                        _ => points.extend([[time, value]; 2]),
                    }
                }
            }
        }
        TimeSeries { states, span: [start, solution.time()] }
    }

    /// For as long as an XPPAUT file says, or else until the solution has shown its fate.
    pub fn telling(model: &Model, flow: &VectorField, start: &[f64], ending: &Ending) -> TimeSeries {
        let from = model.run.start_time;
        let chosen = || telling_time(Integrator::new(&flow.system, &[], from, start, SETTINGS), ending);
        TimeSeries::follow(
            flow,
            start,
            [from, model.run.duration.map_or_else(chosen, |duration| from + duration)],
            SETTINGS,
        )
    }

    /// A round time by which the solution has shown its fate.
    pub fn telling_end(model: &Model, flow: &VectorField, start: &[f64]) -> f64 {
        let from = model.run.start_time;
        let ending = FateSearch::new(&flow.system, &[], start, SETTINGS).follow(from, start);
        telling_time(Integrator::new(&flow.system, &[], from, start, SETTINGS), &ending)
    }

    /// Whether the states are positive, and of such different sizes that a linear axis would hide one.
    pub fn is_lopsided(&self) -> bool {
        let peaks = self.states.iter().map(|points| points.iter().map(|point| point[1]).fold(0.0, f64::max));
        let [least, greatest] = super::extent(peaks);
        let lowest = self.states.iter().flatten().map(|point| point[1]).fold(greatest, f64::min);
        greatest > 100.0 * least && lowest > 1e-12 * greatest
    }
}

/// Keeps the least and the greatest value, in the order of their times.
fn widen(extremes: &mut [[f64; 2]; 2], new: [f64; 2]) {
    let [first, second] = *extremes;
    if new[1] > first[1].max(second[1]) {
        *extremes = [if first[1] <= second[1] { first } else { second }, new];
    } else if new[1] < first[1].min(second[1]) {
        *extremes = [if first[1] >= second[1] { first } else { second }, new];
    }
}

/// A round time by which the solution has shown its fate.
pub fn telling_time(mut solution: Integrator, ending: &Ending) -> f64 {
    let start = solution.time();
    let range = |state: usize| ending.visited.high[state] - ending.visited.low[state];
    let large = 100.0
        * solution.state().iter().map(|value| value.abs()).filter(|&size| size > 0.0).reduce(f64::max).unwrap_or(1.0);
    let (mut last_away, mut reached) = (start, vec![[false; 2]; solution.state().len()]);
    let steps =
        if matches!(ending.fate, Fate::Equilibrium { .. } | Fate::Cycle { .. }) { 20 } else { 1 } * TYPICAL_STEPS;
    let end = if matches!(ending.fate, Fate::Chaos { .. }) { f64::INFINITY } else { ending.time };
    while solution.time() < end && solution.steps() < steps && solution.step(end).is_ok() {
        let mut away = false;
        for (state, &value) in solution.state().iter().enumerate() {
            away |= match &ending.fate {
                Fate::Equilibrium { point, .. } => (value - point[state]).abs() > SETTLED * range(state),
                Fate::Cycle { extent, .. } => {
                    let (low, high, near) = (extent.low[state], extent.high[state], 3.0 * SETTLED * range(state));
                    reached[state] =
                        [reached[state][0] || value <= low + near, reached[state][1] || value >= high - near];
                    reached[state] != [true; 2] || value < low - near || value > high + near
                }
                Fate::Unbounded { state } => solution.state()[*state].abs() < large,
                Fate::Chaos { .. } | Fate::Heteroclinic { .. } | Fate::Undecided { .. } => true,
            };
        }
        last_away = if away { solution.time() } else { last_away };
    }
    let duration = match ending.fate {
        Fate::Equilibrium { .. } => 1.4 * (last_away - start),
        Fate::Cycle { period, .. } => (last_away - start).min(50.0 * period) + 5.0 * period,
        _ => last_away - start,
    };
    if !duration.is_normal() {
        return start + 10.0;
    }
    let exponent = libm::log10(duration).floor() - 1.0;
    start + format!("{}e{exponent}", (duration / libm::pow(10.0, exponent)).ceil()).parse().unwrap_or(duration)
}
