//! The portable evaluator. Each operation is a loop over lanes, which the compiler turns into vector code.

use super::program::{Binary, Op, Program, Value};

/// A program whose values have been given slots, each reused once its value is dead.
pub(super) struct Interpreter {
    steps: Vec<(Op, u32)>,
    outputs: Vec<Value>,
    pub slots: usize,
}

impl Interpreter {
    pub fn new(program: &Program) -> Interpreter {
        let mut last_use = vec![0; program.ops.len()];
        for (index, op) in program.ops.iter().enumerate() {
            op.operands().iter().for_each(|operand| last_use[operand.index()] = index);
        }
        program.outputs.iter().for_each(|output| last_use[output.index()] = usize::MAX);
        let (mut steps, mut free, mut slots) = (Vec::<(Op, u32)>::new(), Vec::new(), 0);
        for (index, op) in program.ops.iter().enumerate() {
            for operand in op.operands() {
                if last_use[operand.index()] == index {
                    last_use[operand.index()] = usize::MAX;
                    free.push(steps[operand.index()].1);
                }
            }
            let slot = free.pop().unwrap_or(slots);
            slots = slots.max(slot + 1);
            steps.push((op.renamed(|value| Value(steps[value.index()].1)), slot));
        }
        let outputs = program.outputs.iter().map(|output| Value(steps[output.index()].1)).collect();
        Interpreter { steps, outputs, slots: slots as usize }
    }

    pub fn run<const LANES: usize>(&self, inputs: &[f64], outputs: &mut [f64], scratch: &mut [f64]) {
        use std::array::from_fn;
        let (inputs, slots) = (inputs.as_chunks::<LANES>().0, scratch.as_chunks_mut::<LANES>().0);
        for &(op, slot) in &self.steps {
            let at = |value: Value| &slots[value.index()];
            slots[slot as usize] = match op {
                Op::Input(index) => inputs[index as usize],
                Op::Constant(bits) => [f64::from_bits(bits); LANES],
                Op::Sqrt(a) => at(a).map(f64::sqrt),
                Op::Binary(binary, [a, b]) => {
                    let (a, b) = (at(a), at(b));
                    match binary {
                        Binary::Add => from_fn(|i| a[i] + b[i]),
                        Binary::Sub => from_fn(|i| a[i] - b[i]),
                        Binary::Mul => from_fn(|i| a[i] * b[i]),
                        Binary::Div => from_fn(|i| a[i] / b[i]),
                        Binary::Min => from_fn(|i| Binary::Min.apply(a[i], b[i])),
                        Binary::Max => from_fn(|i| Binary::Max.apply(a[i], b[i])),
                        Binary::SubBits | Binary::ShiftBitsRight => from_fn(|i| binary.apply(a[i], b[i])),
                    }
                }
                Op::MulAdd(negated, [a, b, c]) => {
                    let (a, b, c) = (at(a), at(b), at(c));
                    match (negated.product, negated.addend) {
                        (false, false) => from_fn(|i| mul_add(a[i], b[i], c[i])),
                        (false, true) => from_fn(|i| mul_add(a[i], b[i], -c[i])),
                        (true, false) => from_fn(|i| mul_add(-a[i], b[i], c[i])),
                        (true, true) => from_fn(|i| mul_add(-a[i], b[i], -c[i])),
                    }
                }
                Op::Select(operands) => {
                    let [a, b, c, d] = operands.map(at);
                    from_fn(|i| if a[i] < b[i] { c[i] } else { d[i] })
                }
                Op::Call(callee, operands) => {
                    let [a, b, c] = operands.map(at);
                    from_fn(|i| callee.apply([a[i], b[i], c[i]]))
                }
            };
        }
        for (output, value) in outputs.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.outputs) {
            *output = slots[value.index()];
        }
    }
}

/// Rounded once, as in the machine code, even where that has to be done in software.
#[inline(always)]
fn mul_add(a: f64, b: f64, c: f64) -> f64 {
    if cfg!(any(target_arch = "aarch64", target_feature = "fma")) { a.mul_add(b, c) } else { libm::fma(a, b, c) }
}
