//! From expressions to something that runs.
//!
//! Expressions are lowered to a straight-line [`Program`]. A [`Kernel`] runs one, as machine code or
//! through an interpreter, on one set of inputs or on several side by side. Every back end gives the same bits.

mod extended;
mod interpreter;
mod kernel;
mod lower;
mod program;
#[cfg(test)]
pub(super) mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use extended::Extended;
pub use kernel::{Aligned, Kernel};
pub use lower::{CompileHints, lower};
pub use program::{Binary, Program, ProgramBuilder, Value};

use crate::algebra::{Expr, Var};

/// Expressions compiled for evaluation in floating point. Shared parts are computed once.
pub struct Tape(Kernel);

impl Tape {
    /// A variable that is not among the inputs has the value NaN.
    pub fn new(outputs: &[Expr], inputs: &[Var]) -> Tape {
        Tape(Kernel::scalar(&lower(outputs, inputs, &CompileHints::default())))
    }

    /// An undefined value comes out as NaN or an infinity.
    pub fn eval(&self, inputs: &[f64], outputs: &mut [f64]) {
        self.0.run(inputs, outputs);
    }

    pub fn values(&self, inputs: &[f64]) -> Vec<f64> {
        let mut outputs = vec![0.0; self.0.outputs()];
        self.eval(inputs, &mut outputs);
        outputs
    }
}
