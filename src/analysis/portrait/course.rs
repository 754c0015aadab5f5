//! A solution against time, with just the points that a plot needs.

use crate::numeric::{Ending, Failure, Fate, Integrator};

/// Each state keeps its least and greatest value in each of this many slices of time, so that no spike is lost.
const SLICES: usize = 900;
/// Samples in each step.
pub const SAMPLES: usize = 8;
/// How near its attractor a solution has come when the transient is over, as a share of its range.
const SETTLED: f64 = 0.01;
/// So many steps show the character of a solution that never settles.
const TYPICAL_STEPS: u64 = 900;

pub struct Course {
    /// For each state, times and values.
    pub states: Vec<Vec<[f64; 2]>>,
    /// Why it ends early.
    pub failure: Option<Failure>,
}

impl Course {
    pub fn follow(mut solution: Integrator, end: f64) -> Course {
        let (start, mut state) = (solution.time(), solution.state().to_vec());
        let width = (end - start) / SLICES as f64;
        let mut states: Vec<Vec<[f64; 2]>> = state.iter().map(|&value| vec![[start, value]]).collect();
        let (mut slice, mut failure) = (-1.0, None);
        while solution.time() != end && failure.is_none() {
            failure = solution.step(end).err();
            let (from, step) = (solution.previous_time(), solution.time() - solution.previous_time());
            let samples = if failure.is_some() { 0 } else { SAMPLES.max((step / width).ceil() as usize) };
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
        Course { states, failure }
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
    let large = 100.0 * solution.state().iter().fold(1.0, |size, value| value.abs().max(size));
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
                Fate::Chaos { .. } | Fate::Undecided { .. } => true,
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
