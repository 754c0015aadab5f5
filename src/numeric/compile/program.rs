//! Straight-line programs over doubles, in single-assignment form.

use crate::algebra::Function;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// The result of an operation: its place in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(super) u32);

impl Value {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// `Min` and `Max` give their second operand when either is NaN, as x86 does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    /// On the bits, as whole numbers.
    SubBits,
    ShiftBitsRight,
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul => a * b,
            Binary::Div => a / b,
            Binary::Min if a < b => a,
            Binary::Max if a > b => a,
            Binary::Min | Binary::Max => b,
            Binary::SubBits => f64::from_bits(a.to_bits().wrapping_sub(b.to_bits())),
            Binary::ShiftBitsRight => f64::from_bits(a.to_bits() >> (b.to_bits() & 63)),
        }
    }
}

/// What has no instruction of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Power,
    ExpMinusOne,
    LnOnePlus,
    Function(Function),
}

impl Callee {
    #[cfg(target_arch = "x86_64")]
    pub(super) fn arity(self) -> usize {
        match self {
            Callee::Power => 2,
            Callee::ExpMinusOne | Callee::LnOnePlus => 1,
            Callee::Function(function) => function.arity(),
        }
    }

    pub(super) fn apply(self, arguments: [f64; 3]) -> f64 {
        match self {
            Callee::Power => libm::pow(arguments[0], arguments[1]),
            Callee::ExpMinusOne => libm::expm1(arguments[0]),
            Callee::LnOnePlus => libm::log1p(arguments[0]),
            Callee::Function(function) => function.apply(arguments),
        }
    }
}

/// Which parts of `a*b + c` are negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Negated {
    pub product: bool,
    pub addend: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Input(u32),
    /// The bits of a double.
    Constant(u64),
    Binary(Binary, [Value; 2]),
    Sqrt(Value),
    MulAdd(Negated, [Value; 3]),
    /// `if a < b { c } else { d }`.
    Select([Value; 4]),
    /// Operands past the arity repeat the first.
    Call(Callee, [Value; 3]),
}

impl Op {
    pub(super) fn operands(&self) -> SmallVec<[Value; 4]> {
        match self {
            Op::Input(_) | Op::Constant(_) => smallvec![],
            Op::Sqrt(a) => smallvec![*a],
            Op::Binary(_, operands) => SmallVec::from_slice(operands),
            Op::MulAdd(_, operands) | Op::Call(_, operands) => SmallVec::from_slice(operands),
            Op::Select(operands) => SmallVec::from_slice(operands),
        }
    }

    pub(super) fn renamed(self, rename: impl Fn(Value) -> Value) -> Op {
        match self {
            Op::Input(_) | Op::Constant(_) => self,
            Op::Sqrt(a) => Op::Sqrt(rename(a)),
            Op::Binary(binary, operands) => Op::Binary(binary, operands.map(rename)),
            Op::MulAdd(negated, operands) => Op::MulAdd(negated, operands.map(rename)),
            Op::Select(operands) => Op::Select(operands.map(rename)),
            Op::Call(callee, operands) => Op::Call(callee, operands.map(rename)),
        }
    }
}

/// Every operation in it is needed by some output.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) inputs: usize,
    pub(super) ops: Vec<Op>,
    pub(super) outputs: Vec<Value>,
}

impl Program {
    pub fn size(&self) -> usize {
        self.ops.len()
    }

    /// The time that it takes, in additions.
    pub fn cost(&self) -> usize {
        self.ops.iter().map(|op| if matches!(op, Op::Call(..)) { 100 } else { 1 }).sum()
    }
}

/// Builds a program, sharing equal operations and folding those on constants.
#[derive(Default)]
pub struct ProgramBuilder {
    inputs: usize,
    ops: Vec<Op>,
    known: FxHashMap<Op, Value>,
}

impl ProgramBuilder {
    /// The next `count` inputs.
    pub fn inputs(&mut self, count: usize) -> Vec<Value> {
        let first = self.inputs;
        self.inputs += count;
        (first..self.inputs).map(|index| self.push(Op::Input(index as u32))).collect()
    }

    pub fn constant(&mut self, value: f64) -> Value {
        self.push(Op::Constant(value.to_bits()))
    }

    pub fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        let commutes = matches!(binary, Binary::Add | Binary::Mul);
        self.push(Op::Binary(binary, if commutes && b < a { [b, a] } else { [a, b] }))
    }

    pub fn mul_add(&mut self, a: Value, b: Value, c: Value) -> Value {
        self.push(Op::MulAdd(Negated::default(), [a, b, c]))
    }

    pub fn sqrt(&mut self, a: Value) -> Value {
        self.push(Op::Sqrt(a))
    }

    pub fn abs(&mut self, a: Value) -> Value {
        let zero = self.constant(0.0);
        let negated = self.binary(Binary::Sub, zero, a);
        self.binary(Binary::Max, a, negated)
    }

    /// `x` to the power of minus the sum of `2^-root`, to within 7%: the bits of a double are nearly its logarithm.
    /// NaN gives a tiny number.
    pub fn rough_inverse_root(&mut self, x: Value, roots: &[u64]) -> Value {
        let one = 1f64.to_bits();
        let offset = self.push(Op::Constant(roots.iter().fold(one, |offset, root| offset + (one >> root))));
        roots.iter().fold(offset, |rest, &root| {
            let root = self.push(Op::Constant(root));
            let part = self.binary(Binary::ShiftBitsRight, x, root);
            self.binary(Binary::SubBits, rest, part)
        })
    }

    /// `if a < b { then } else { otherwise }`.
    pub fn select(&mut self, [a, b]: [Value; 2], then: Value, otherwise: Value) -> Value {
        self.push(Op::Select([a, b, then, otherwise]))
    }

    /// The outputs of another program at these inputs.
    pub fn inline(&mut self, program: &Program, inputs: &[Value]) -> Vec<Value> {
        let mut values: Vec<Value> = Vec::with_capacity(program.ops.len());
        for op in &program.ops {
            values.push(match *op {
                Op::Input(index) => inputs[index as usize],
                _ => self.push(op.renamed(|value| values[value.index()])),
            });
        }
        program.outputs.iter().map(|output| values[output.index()]).collect()
    }

    pub fn finish(self, outputs: &[Value]) -> Program {
        let mut needed = vec![false; self.ops.len()];
        outputs.iter().for_each(|output| needed[output.index()] = true);
        for (index, op) in self.ops.iter().enumerate().rev() {
            if needed[index] {
                op.operands().iter().for_each(|operand| needed[operand.index()] = true);
            }
        }
        let (mut ops, mut renamed) = (Vec::new(), Vec::with_capacity(needed.len()));
        for (op, needed) in self.ops.iter().zip(needed) {
            renamed.push(Value(ops.len() as u32));
            if needed {
                ops.push(op.renamed(|value| renamed[value.index()]));
            }
        }
        Program { inputs: self.inputs, ops, outputs: outputs.iter().map(|output| renamed[output.index()]).collect() }
    }

    pub(super) fn ops(&self) -> &[Op] {
        &self.ops
    }

    pub(super) fn as_constant(&self, value: Value) -> Option<f64> {
        match self.ops[value.index()] {
            Op::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub(super) fn push(&mut self, op: Op) -> Value {
        let op = self.folded(op).map_or(op, |value| Op::Constant(value.to_bits()));
        *self.known.entry(op).or_insert_with(|| {
            self.ops.push(op);
            Value(self.ops.len() as u32 - 1)
        })
    }

    fn folded(&self, op: Op) -> Option<f64> {
        let number = |value| self.as_constant(value);
        match op {
            Op::Binary(binary, [a, b]) => Some(binary.apply(number(a)?, number(b)?)),
            Op::Sqrt(a) => Some(number(a)?.sqrt()),
            Op::Call(callee, [a, b, c]) => Some(callee.apply([number(a)?, number(b)?, number(c)?])),
            _ => None,
        }
    }
}
