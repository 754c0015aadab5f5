//! Decisions that an integrator takes now and then: the first step size, the method, and the coordinates.

use super::control::Controller;
use super::rosenbrock::Rosenbrock;
use super::{Integrator, OVERFLOW, StepFailure, UNDERFLOW, first_step_size, hold_as_logarithm, refresh_rates};
use crate::numeric::system::ZeroBarrier;

const STEPS_BETWEEN_REVIEWS: u64 = 16;

/// Below this size, the states that are factors of their rates are followed in logarithms.
const TINY: f64 = 1e-60;

/// Below this one, so are the populations that others feed.
const NEAR_UNDERFLOW: f64 = 1e-200;

/// The Rosenbrock method keeps a dense matrix.
const MAX_IMPLICIT_STATES: usize = 4000;

/// The explicit method is stable up to about this product of step size and fastest rate.
const STABILITY_LIMIT: f64 = 4.4;

#[derive(Default)]
pub struct Schedule {
    pub next_review: u64,
    next_method_choice: u64,
    /// Grows while the choice stays the same, so that choosing costs next to nothing.
    patience: u64,
}

impl Integrator<'_> {
    #[cold]
    pub(super) fn review(&mut self, end: f64) -> Result<(), StepFailure> {
        if self.steps >= self.settings.max_steps {
            return Err(StepFailure::StepLimit);
        }
        if !self.now[..self.layout.time()].iter().all(|value| value.is_finite()) {
            return Err(StepFailure::Undefined);
        }
        let (largest, size) = self.largest_state();
        if size > OVERFLOW.sqrt() && self.halfway.is_none() {
            self.halfway = Some(Box::new(self.waypoint()));
        }
        if size >= OVERFLOW {
            return Err(StepFailure::BlowUp { state: largest });
        }
        self.note_sizes();
        self.schedule.next_review = self.steps + STEPS_BETWEEN_REVIEWS;
        if self.steps == 0 {
            if self.size == 0.0 {
                self.size = first_step_size(self.layout, &self.now, (end - self.time()).abs());
            }
            return Ok(());
        }
        if self.settings.follow_small {
            self.follow_small_states();
        }
        if self.steps >= self.schedule.next_method_choice && self.layout.states <= MAX_IMPLICIT_STATES {
            let was_stiff = self.stiff;
            self.choose_method(end);
            let patience = &mut self.schedule.patience;
            *patience = if self.stiff { 0 } else { (*patience * 3 / 2 + STEPS_BETWEEN_REVIEWS).min(512) };
            self.schedule.next_method_choice = self.steps + *patience;
            if self.stiff != was_stiff {
                self.controller = Controller::default();
            }
        }
        Ok(())
    }

    /// The absolute tolerance of a state that is free in sign grows with it.
    fn note_sizes(&mut self) {
        for i in 0..self.layout.states {
            let size = self.state()[i].abs();
            if size > self.sizes[i] {
                self.sizes[i] = size;
                if self.system.floors[i] == ZeroBarrier::None && !self.system.is_logarithm(i) {
                    self.now[self.layout.absolute()][i] = self.settings.absolute(size);
                    self.before[self.layout.absolute()][i] = self.settings.absolute(size);
                }
            }
        }
    }

    fn follow_small_states(&mut self) {
        let layout = self.layout;
        let (mut has_tiny_factor, mut has_tiny_other) = (false, false);
        for (i, &floor) in self.chart.floors.iter().enumerate().filter(|(_, floor)| **floor != ZeroBarrier::None) {
            let value = self.now[layout.state()][i];
            has_tiny_factor |= floor == ZeroBarrier::Factor && value > 0.0 && value < TINY;
            has_tiny_other |= value > 0.0 && value < NEAR_UNDERFLOW && self.system.populations()[i];
            // A state that began at zero is followed once it has risen clear of the absolute tolerance.
            if value * self.settings.rtol > self.now[layout.absolute()][i] {
                self.now[layout.absolute()][i] = UNDERFLOW;
                self.before[layout.absolute()][i] = UNDERFLOW;
            }
        }
        if !has_tiny_factor && !has_tiny_other {
            return;
        }
        self.logarithms.resize(layout.states, false);
        for i in 0..layout.states {
            let is_due = if has_tiny_other {
                self.system.populations()[i]
            } else {
                self.system.floors[i] == ZeroBarrier::Factor
            };
            let value = &mut self.now[layout.state()][i];
            if is_due && !self.logarithms[i] && *value > 0.0 {
                (*value, self.logarithms[i]) = (libm::log(*value), true);
                hold_as_logarithm(layout, &mut self.now, i, self.settings);
            }
        }
        self.chart = self.field.in_logarithms(&self.logarithms);
        refresh_rates(self.chart, &mut self.now);
        self.before.copy_from_slice(&self.now);
        self.update_natural();
    }

    pub(super) fn update_natural(&mut self) {
        let n = self.logarithms.len();
        self.natural.clear();
        self.natural.extend_from_slice(&self.now[..2 * n]);
        for i in (0..n).filter(|&i| self.logarithms[i]) {
            self.natural[n + i] = libm::exp(self.natural[n + i]);
            self.natural[i] *= self.natural[n + i];
        }
    }

    /// Goes implicit if a trial shows that the longer steps repay their cost, and back once they do not.
    fn choose_method(&mut self, end: f64) {
        let (n, time) = (self.layout.states, self.time());
        let size = self.size.min(self.settings.max_step_size);
        let reach = size * self.fastest_rate();
        let cost = |work: usize| 3.0 + work as f64 / (16 * self.chart.cost + 120 * n) as f64;
        if self.stiff {
            let cost = cost(self.rosenbrock.as_ref().map_or(0, |method| method.work()));
            if reach < 0.25 * STABILITY_LIMIT * cost {
                self.stiff = false;
                self.size = size * (0.5 * STABILITY_LIMIT / reach).min(1.0);
            }
        } else if reach > 0.25 * STABILITY_LIMIT {
            let trial = size * cost(self.rosenbrock.as_ref().map_or(n * n, |method| method.work()));
            if trial > self.settings.max_step_size || 4.0 * trial > (end - time).abs() {
                return;
            }
            self.rosenbrock.get_or_insert_with(|| Box::new(Rosenbrock::new(n)));
            self.now[self.layout.step()] = trial.copysign(end - time);
            self.stiff = true;
            self.stiff = self.attempt() <= 1.0;
            if self.stiff {
                self.size = trial;
            }
        }
    }

    /// The spectral radius of the Jacobian, roughly: power iteration on differences of the rates.
    fn fastest_rate(&mut self) -> f64 {
        const ROUNDS: usize = 6;
        let (layout, n) = (self.layout, self.layout.states);
        let state = &self.now[layout.state()];
        let nudge = |i: usize| layout.allowance(&self.now, i, state[i].abs()) * (1e-7 / self.settings.rtol);
        let mut direction: smallvec::SmallVec<[f64; 16]> = (0..n).map(|i| [1.0, -0.7, 0.4, -0.9][i % 4]).collect();
        self.spare.clone_from(&self.now);
        let mut growth = [0.0; ROUNDS];
        for growth in &mut growth {
            for i in (0..n).filter(|&i| !self.absent[i]) {
                self.spare[n + i] = state[i] + nudge(i) * direction[i];
            }
            refresh_rates(self.chart, &mut self.spare);
            (0..n).for_each(|i| direction[i] = (self.spare[i] - self.now[i]) / nudge(i));
            *growth = direction.iter().fold(UNDERFLOW, |norm, value| value.abs().max(norm));
            direction.iter_mut().for_each(|value| *value /= *growth);
        }
        (growth[ROUNDS - 1] * growth[ROUNDS - 2]).sqrt()
    }
}
