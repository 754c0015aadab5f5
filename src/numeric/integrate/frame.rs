//! The numbers that a step reads, in one slice, so that a compiled step can take it whole.

use crate::numeric::OdeSystem;

/// A frame holds the rates, the states, time, the parameters, each state's absolute and relative tolerance, and
/// the step size. A step writes the rates and states of another frame, and its error where time goes.
#[derive(Clone, Copy)]
pub struct Layout {
    pub states: usize,
    pub parameters: usize,
}

type Slots = std::ops::Range<usize>;

impl Layout {
    pub fn of(system: &OdeSystem) -> Layout {
        Layout { states: system.dimension(), parameters: system.equations.parameters.len() }
    }

    pub fn rates(self) -> Slots {
        0..self.states
    }

    pub fn state(self) -> Slots {
        self.states..self.time()
    }

    pub fn time(self) -> usize {
        2 * self.states
    }

    pub fn parameters(self) -> Slots {
        self.time() + 1..self.time() + 1 + self.parameters
    }

    /// What the system's kernels read.
    pub fn arguments(self) -> Slots {
        self.states..self.parameters().end
    }

    pub fn absolute(self) -> Slots {
        self.parameters().end..self.parameters().end + self.states
    }

    pub fn relative(self) -> Slots {
        self.absolute().end..self.step()
    }

    pub fn step(self) -> usize {
        self.absolute().end + self.states
    }

    pub fn len(self) -> usize {
        self.step() + 1
    }

    /// The error allowed to a state of this size.
    pub fn allowance(self, frame: &[f64], state: usize, size: f64) -> f64 {
        frame[self.absolute().start + state] + frame[self.relative().start + state] * size
    }
}
