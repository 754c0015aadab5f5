//! A program made ready to run.

use super::interpreter::Interpreter;
use super::program::Program;
use std::cell::RefCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Portable,
}

impl Backend {
    pub fn scalar() -> Backend {
        Backend::Portable
    }
}

pub struct Kernel {
    code: Interpreter,
    outputs: usize,
}

thread_local! {
    static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

impl Kernel {
    pub fn new(program: &Program, _backend: Backend) -> Kernel {
        Kernel { code: Interpreter::new(program), outputs: program.outputs.len() }
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    pub fn run(&self, inputs: &[f64], outputs: &mut [f64]) {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.resize(scratch.len().max(self.code.slots), 0.0);
            self.code.run::<1>(inputs, outputs, scratch);
        });
    }
}
