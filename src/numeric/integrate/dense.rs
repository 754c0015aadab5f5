//! The solution between steps.

use super::{Integrator, explicit, lift};
use crate::numeric::narrow_bracket;

impl Integrator<'_> {
    /// The state at a time within the last step. After an explicit step it is a shorter step from the same
    /// start, so it has the method's full order; the steps themselves never depend on what is sampled.
    pub fn sample(&mut self, time: f64, state: &mut [f64]) {
        crate::algebra::budget::checkpoint();

        let (layout, start) = (self.layout, self.previous_time());
        if time == self.time() {
            return state.copy_from_slice(self.state());
        }
        match &self.rosenbrock {
            Some(method) if self.stiff => {
                let fraction = (time - start) / (self.time() - start);
                method.interpolate(&self.before[layout.state()], &self.now[layout.state()], fraction, state);
            }
            _ => {
                self.spare.resize(layout.len(), 0.0);
                self.before[layout.step()] = time - start;
                explicit::attempt(self.chart, &self.before, &mut self.spare);
                state.copy_from_slice(&self.spare[layout.state()]);
            }
        }
        if time > start {
            lift(&self.chart.floors, &self.before[layout.state()], state);
        }
        state.iter_mut().zip(&self.logarithms).filter(|it| *it.1).for_each(|(value, _)| *value = libm::exp(*value));
    }

    /// The time and state within the last step at which `level` is zero, given its values, of opposite signs,
    /// at the step's two ends.
    pub fn locate(&mut self, ends: [f64; 2], mut level: impl FnMut(&[f64]) -> f64) -> (f64, Vec<f64>) {
        let mut state = self.state().to_vec();
        let bracket = [(self.previous_time(), ends[0]), (self.time(), ends[1])];
        let negligible = 1e-11 * (ends[1] - ends[0]).abs();
        let mut level_at = |time: f64| {
            self.sample(time, &mut state);
            Some(level(&state)).filter(|value| value.abs() > negligible).unwrap_or(0.0)
        };
        let [(time, _), _] = narrow_bracket(&mut level_at, bracket, 0.0).unwrap_or(bracket);
        self.sample(time, &mut state);
        (time, state)
    }
}
