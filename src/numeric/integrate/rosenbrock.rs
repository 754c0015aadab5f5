//! The linearly implicit step, for stiff stretches.

use super::frame::Layout;
use super::tableau::rodas::{COUPLING, DENSE, DRIFT, GAMMA, NODES, STAGES, STATE};
use crate::algebra::number::square;
use crate::numeric::OdeSystem;
use crate::numeric::linear::Lu;

/// The share of the interpolant's highest coefficient that counts as error.
const INTERPOLANT_WEIGHT: f64 = 1e-3;

pub struct Rosenbrock {
    lu: Lu,
    /// For each state, its part in every stage.
    stages: Vec<[f64; STAGES]>,
    by_time: Vec<f64>,
    column: Vec<f64>,
}

fn dot(weights: &[f64], stages: &[f64; STAGES]) -> f64 {
    weights.iter().zip(stages).fold(0.0, |sum, (weight, stage)| sum + weight * stage)
}

impl Rosenbrock {
    pub fn new(n: usize) -> Rosenbrock {
        Rosenbrock { lu: Lu::new(n), stages: vec![[0.0; STAGES]; n], by_time: vec![0.0; n], column: vec![0.0; n] }
    }

    /// The multiplications in the last factorisation.
    pub fn work(&self) -> usize {
        self.lu.work
    }

    /// Steps from one frame into another, and returns the squared error relative to the tolerances.
    pub fn attempt(&mut self, system: &OdeSystem, absent: &[bool], from: &[f64], to: &mut [f64]) -> f64 {
        let layout = Layout::of(system);
        let (n, h, start) = (layout.states, from[layout.step()], &from[layout.state()]);
        if !self.factor(system, absent, from) {
            return f64::NAN;
        }
        let (rates, arguments) = to.split_at_mut(n);
        rates.copy_from_slice(&from[layout.rates()]);
        let per_step = 1.0 / h;
        for stage in 0..STAGES {
            if stage > 0 {
                (0..n).for_each(|i| arguments[i] = start[i] + dot(STATE[stage], &self.stages[i]));
                arguments[n] = from[layout.time()] + NODES[stage] * h;
                system.rates.run(arguments, rates);
            }
            for (i, side) in self.column.iter_mut().enumerate() {
                *side =
                    per_step * dot(COUPLING[stage], &self.stages[i]) + h * DRIFT[stage] * self.by_time[i] + rates[i];
            }
            self.lu.solve(&mut self.column);
            self.stages.iter_mut().zip(&self.column).for_each(|(stages, &value)| stages[stage] = value);
        }
        // The last stage is both the final correction and the error estimate.
        let mut total = 0.0;
        for (i, &error) in self.column.iter().enumerate() {
            arguments[i] += error;
            // A stiff state's step ends are right however long the step, so its interpolant is held in check too.
            let error = error.abs() + INTERPOLANT_WEIGHT * dot(&DENSE[2], &self.stages[i]).abs();
            total += square(error / layout.allowance(from, i, start[i].abs().max(arguments[i].abs())));
        }
        system.rates.run(arguments, rates);
        total
    }

    /// Factors `1/(h*gamma) - J`. Absent states are cut out of `J`, so that no rounding leaks into them.
    fn factor(&mut self, system: &OdeSystem, absent: &[bool], frame: &[f64]) -> bool {
        let layout = Layout::of(system);
        let n = layout.states;
        self.lu.entries.fill(0.0);
        self.by_time.fill(0.0);
        system.derivatives(&frame[layout.arguments()], |row, column, value| match absent.get(column) {
            _ if absent[row] || !value.is_finite() => {}
            None => self.by_time[row] = value,
            Some(false) => self.lu.entries[row * n + column] = -value,
            Some(true) => {}
        });
        let diagonal = 1.0 / (GAMMA * frame[layout.step()]);
        for (i, value) in frame[layout.state()].iter().enumerate() {
            self.lu.entries[i * n + i] += diagonal;
            self.column[i] = layout.allowance(frame, i, value.abs());
        }
        self.lu.factor(&self.column)
    }

    /// The state at a fraction of the last step.
    pub fn interpolate(&self, start: &[f64], end: &[f64], fraction: f64, state: &mut [f64]) {
        for (i, stages) in self.stages.iter().enumerate() {
            let [a, b, c] = [0, 1, 2].map(|power| dot(&DENSE[power], stages));
            let bend = (1.0 - fraction) * (a + fraction * (b + fraction * c));
            state[i] = start[i] + fraction * (end[i] - start[i] + bend);
        }
    }
}
