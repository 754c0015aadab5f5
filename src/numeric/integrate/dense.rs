//! The solution between steps.

use super::{Integrator, explicit, lift};
use crate::numeric::system::ZeroBarrier;

impl Integrator<'_> {
    /// The state at a time within the last step. After an explicit step it is a shorter step from the same
    /// start, so it has the method's full order; the steps themselves never depend on what is sampled.
    pub fn sample(&mut self, time: f64, state: &mut [f64]) {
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
        if self.is_logarithmic() {
            let logarithms =
                state.iter_mut().zip(&self.system.floors).filter(|(_, floor)| **floor == ZeroBarrier::Factor);
            logarithms.for_each(|(value, _)| *value = libm::exp(*value));
        }
    }

    /// The time and state within the last step at which `level` is zero, given its values, of opposite signs,
    /// at the step's two ends.
    pub fn locate(&mut self, ends: [f64; 2], mut level: impl FnMut(&[f64]) -> f64) -> (f64, Vec<f64>) {
        let mut state = self.state().to_vec();
        let (mut old, mut new) = ((self.previous_time(), ends[0]), (self.time(), ends[1]));
        let enough = 1e-11 * (ends[1] - ends[0]).abs();
        // Regula falsi, with Anderson and Björck's weight on an end that stays.
        for _ in 0..24 {
            if new.1.abs() <= enough {
                break;
            }
            let time = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
            if time == new.0 {
                break;
            }
            self.sample(time, &mut state);
            let value = level(&state);
            let weight = 1.0 - value / new.1;
            old = if value * new.1 < 0.0 { new } else { (old.0, old.1 * if weight > 0.0 { weight } else { 0.5 }) };
            new = (time, value);
        }
        (new.0, state)
    }
}
