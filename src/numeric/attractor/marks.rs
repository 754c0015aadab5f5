//! The values that an orbit diagram shows of an attractor.

use super::{Ending, Fate, FateSearch, HORIZON};
use crate::numeric::Integrator;

/// An attractor that does not repeat is shown by so many values of each state.
const MAX_MARKS: usize = 200;

impl FateSearch<'_> {
    /// For each state, its values once in each period of the forcing or, without one, its maxima. A state at rest has its
    /// one value. `ending` is that of the solution from `start` at `time`.
    pub fn marks(&self, time: f64, start: &[f64], ending: &Ending) -> Vec<Vec<f64>> {
        let n = start.len();
        let (mut run, end) = match &ending.fate {
            Fate::Equilibrium { point, .. } => return point.iter().map(|&value| vec![value]).collect(),
            Fate::Heteroclinic { .. } | Fate::Unbounded { .. } => return vec![Vec::new(); n],
            Fate::Cycle { time, point, period, .. } => (self.solution(*time, point), time + 1.001 * period),
            // A population that has underflowed could not come back from a fresh start.
            _ if (0..n).any(|i| ending.state[i] == 0.0 && !self.absent[i]) => {
                let mut run = self.solution(time, start);
                _ = run.advance_to(ending.time);
                (run, HORIZON)
            }
            _ => (self.solution(ending.time, &ending.state), HORIZON),
        };
        let mut marks = match self.forcing_period {
            Some(period) => strobed(&mut run, period, end),
            None => maxima(&mut run, end),
        };
        if let Some([low, high]) = ending.fate.ranges() {
            (0..n).filter(|&i| high[i] - low[i] <= 1e-6 * high[i].abs()).for_each(|i| marks[i] = vec![high[i]]);
        }
        marks
    }
}

fn strobed(run: &mut Integrator, period: f64, end: f64) -> Vec<Vec<f64>> {
    let (mut marks, first) = (vec![Vec::new(); run.state().len()], (run.time() / period).ceil());
    for time in (0..MAX_MARKS).map(|k| (first + k as f64) * period).take_while(|&time| time <= end) {
        if run.advance_to(time).is_err() {
            break;
        }
        marks.iter_mut().zip(run.state()).for_each(|(marks, &value)| marks.push(value));
    }
    marks
}

fn maxima(run: &mut Integrator, end: f64) -> Vec<Vec<f64>> {
    let (mut marks, mut point) = (vec![Vec::new(); run.state().len()], run.state().to_vec());
    let (mut slopes, last_step) = (run.rates().to_vec(), run.steps() + 500 * MAX_MARKS as u64);
    while run.time() < end
        && run.steps() < last_step
        && marks.iter().all(|marks| marks.len() < MAX_MARKS)
        && run.step(end).is_ok()
    {
        for (i, slope) in slopes.iter_mut().enumerate() {
            if std::mem::replace(slope, run.rates()[i]) > 0.0 && run.rates()[i] <= 0.0 {
                // A search by golden sections, since only values can be sampled within a step.
                let (mut from, mut to) = (run.previous_time(), run.time());
                let mut value_at = |time: f64| {
                    run.sample(time, &mut point);
                    point[i]
                };
                let mut best = from + 0.618_034 * (to - from);
                let mut peak = value_at(best);
                for _ in 0..14 {
                    let mirrored = from + to - best;
                    match value_at(mirrored) {
                        value if value > peak => (from, to, best, peak) = (from, best, mirrored, value),
                        _ => (from, to) = (to, mirrored),
                    }
                }
                marks[i].push(peak);
            }
        }
    }
    marks
}
