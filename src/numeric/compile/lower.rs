//! Expressions to programs.
//!
//! A chain of sums or products is gathered whole and then computed with its earliest operands first, as
//! multiply-adds. An integrator waits on each evaluation in turn, so the longest path is what counts.

use super::program::{Binary, Callee, Negated, Op, Program, ProgramBuilder, Value};
use crate::algebra::{Expr, Function, Node, Sort, Var, number, postorder};
use crate::numeric::cancellation::{SmallCall, SmallForm};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// What is known beyond the expressions themselves.
#[derive(Default)]
pub struct CompileHints {
    /// How many of the last inputs keep their values through an integration step.
    pub steady_inputs: usize,
    /// Bases of roots and powers that only numerical error can make negative; they are cut off at zero.
    pub non_negative: FxHashSet<Expr>,
}

/// Whole powers up to this one become products.
const MAX_UNROLLED_POWER: u32 = 64;

#[derive(Clone)]
struct ScaledProduct {
    scale: f64,
    factors: SmallVec<[Value; 3]>,
}

impl ScaledProduct {
    fn of(value: Value) -> ScaledProduct {
        ScaledProduct { scale: 1.0, factors: smallvec![value] }
    }

    fn scaled(self, by: f64) -> ScaledProduct {
        ScaledProduct { scale: self.scale * by, ..self }
    }
}

type Sum = Vec<ScaledProduct>;

struct Lowerer<'a> {
    builder: ProgramBuilder,
    known: &'a CompileHints,
    first_steady: usize,
    /// For each value, roughly the cycles after which it is ready; zero if it is steady.
    ready: Vec<u32>,
}

pub fn lower(outputs: &[Expr], inputs: &[Var], known: &CompileHints) -> Program {
    let first_steady = inputs.len() - known.steady_inputs;
    let mut lowerer = Lowerer { builder: ProgramBuilder::default(), known, first_steady, ready: Vec::new() };
    let slots: FxHashMap<Var, Value> = inputs.iter().copied().zip(lowerer.builder.inputs(inputs.len())).collect();
    let order = postorder(outputs);
    let mut uses: FxHashMap<&Expr, usize> = FxHashMap::default();
    for used in order.iter().flat_map(|expr| operands_of(expr)).chain(outputs).chain(outputs) {
        *uses.entry(used).or_default() += 1;
    }
    let mut sums: FxHashMap<&Expr, Sum> = FxHashMap::default();
    for expr in order {
        let take = |child| if uses[child] == 1 { sums.remove(child).unwrap_or_default() } else { sums[child].clone() };
        let operands = operands_of(expr).into_iter().map(take).collect();
        let sum = match expr.node() {
            Node::Var(var) => {
                vec![ScaledProduct::of(slots.get(var).copied().unwrap_or(lowerer.builder.constant(f64::NAN)))]
            }
            _ => lowerer.node(expr, operands),
        };
        let sum = if uses.get(expr) == Some(&1) { sum } else { vec![ScaledProduct::of(lowerer.value(sum))] };
        sums.insert(expr, sum);
    }
    let values: Vec<Value> = outputs.iter().map(|output| lowerer.value(sums[output].clone())).collect();
    lowerer.builder.finish(&values)
}

fn operands_of(expr: &Expr) -> SmallVec<[&Expr; 3]> {
    SmallCall::of(expr).map_or_else(|| expr.node().children(), |call| smallvec![call.argument])
}

impl Lowerer<'_> {
    fn node(&mut self, expr: &Expr, mut operands: SmallVec<[Sum; 3]>) -> Sum {
        let mut next = || operands.remove(0);
        let value = match expr.node() {
            _ if let Some(call) = SmallCall::of(expr) => return vec![self.small_call(&call, next())],
            Node::Number(value) => self.builder.constant(number::to_f64(value)),
            Node::Neg(_) => return vec![self.term(next()).scaled(-1.0)],
            Node::Add(..) | Node::Sub(..) => {
                let sign = if matches!(expr.node(), Node::Add(..)) { 1.0 } else { -1.0 };
                let mut sum = next();
                sum.push(self.term(next()).scaled(sign));
                return sum;
            }
            Node::Mul(..) => {
                let (mut left, right) = (self.term(next()), self.term(next()));
                left.factors.extend(right.factors);
                return vec![left.scaled(right.scale)];
            }
            Node::Div(..) => return vec![self.quotient(next(), next())],
            Node::Pow(base, exponent) => match exponent.as_i32() {
                Some(whole) if (1..=MAX_UNROLLED_POWER).contains(&whole.unsigned_abs()) => {
                    return vec![self.whole_power(next(), whole)];
                }
                None if let Some(halves @ 1..=9) = (exponent + exponent).as_i32() => {
                    let base = self.base(base, next());
                    let mut factors: SmallVec<_> = smallvec![base; halves as usize / 2];
                    factors.push(self.builder.sqrt(base));
                    return vec![ScaledProduct { scale: 1.0, factors }];
                }
                _ => {
                    let (base, exponent) = (self.base(base, next()), self.value(next()));
                    self.builder.push(Op::Call(Callee::Power, [base, exponent, base]))
                }
            },
            Node::Call(Function::Sqrt, arguments) => {
                let base = self.base(&arguments[0], next());
                self.builder.sqrt(base)
            }
            Node::Call(function, arguments) => {
                let arguments: Vec<Value> = arguments.iter().map(|_| self.value(next())).collect();
                self.call(*function, &arguments)
            }
            Node::Var(_) => unreachable!("variables are inputs"),
        };
        vec![ScaledProduct::of(value)]
    }

    fn small_call(&mut self, call: &SmallCall, argument: Sum) -> ScaledProduct {
        let sign = if call.is_reflected { -1.0 } else { 1.0 };
        let (callee, inner, outer) = match call.form {
            SmallForm::ExpMinusOne => (Callee::ExpMinusOne, 1.0, sign),
            SmallForm::LnOnePlus => (Callee::LnOnePlus, sign, 1.0),
        };
        let argument = self.term(argument).scaled(inner);
        let argument = self.value(vec![argument]);
        ScaledProduct::of(self.builder.push(Op::Call(callee, [argument; 3]))).scaled(outer)
    }

    fn base(&mut self, expr: &Expr, sum: Sum) -> Value {
        let value = self.value(sum);
        if !self.known.non_negative.contains(expr) {
            return value;
        }
        let zero = self.builder.constant(0.0);
        self.builder.binary(Binary::Max, zero, value)
    }

    fn quotient(&mut self, numerator: Sum, denominator: Sum) -> ScaledProduct {
        let denominator = self.value(denominator);
        if self.ready(denominator) > 0 {
            let numerator = self.value(numerator);
            return ScaledProduct::of(self.builder.binary(Binary::Div, numerator, denominator));
        }
        let (mut term, one) = (self.term(numerator), self.builder.constant(1.0));
        term.factors.push(self.builder.binary(Binary::Div, one, denominator));
        term
    }

    fn whole_power(&mut self, base: Sum, exponent: i32) -> ScaledProduct {
        let (base, size) = (self.value(base), exponent.unsigned_abs());
        let (mut square, mut factors) = (base, SmallVec::new());
        // The highest square is left as two factors, so that it can join a multiply-add.
        for bit in 0..size.ilog2() {
            if size >> bit & 1 == 1 {
                factors.push(square);
            }
            if bit + 1 < size.ilog2() {
                square = self.builder.binary(Binary::Mul, square, square);
            }
        }
        factors.extend(std::iter::repeat_n(square, size.min(2) as usize));
        let power = ScaledProduct { scale: 1.0, factors };
        if exponent > 0 {
            power
        } else {
            self.quotient(vec![ScaledProduct { scale: 1.0, factors: smallvec![] }], vec![power])
        }
    }

    fn call(&mut self, function: Function, arguments: &[Value]) -> Value {
        let builder = &mut self.builder;
        let [zero, half, one] = [0.0, 0.5, 1.0].map(|value| builder.constant(value));
        match (function, arguments) {
            (_, []) => builder.constant(function.apply([0.0; 3])),
            (Function::Abs, &[a]) => builder.abs(a),
            (Function::Less, &[a, b]) => builder.select([a, b], one, zero),
            (Function::Min | Function::Max, &[a, b]) => {
                // Each order lets one operand's NaN through.
                let binary = if function == Function::Min { Binary::Min } else { Binary::Max };
                let both = [builder.binary(binary, a, b), builder.binary(binary, b, a)];
                let twice = builder.binary(Binary::Add, both[0], both[1]);
                builder.binary(Binary::Mul, half, twice)
            }
            _ => {
                let padded = std::array::from_fn(|index| *arguments.get(index).unwrap_or(&arguments[0]));
                builder.push(Op::Call(Callee::Function(function), padded))
            }
        }
    }

    fn term(&mut self, mut sum: Sum) -> ScaledProduct {
        if sum.len() == 1 { sum.remove(0) } else { ScaledProduct::of(self.value(sum)) }
    }

    fn value(&mut self, sum: Sum) -> Value {
        let mut terms: Vec<_> = sum.into_iter().map(|term| self.two_factors(term)).collect();
        // A lone value starts the chain best, since a product can join it in one operation.
        terms.order_by_key(|&(_, a, b)| (self.ready(a).max(b.map_or(0, |b| self.ready(b))), b.is_some()));
        let (mut negated, a, b) = terms[0];
        let mut total = b.map_or(a, |b| self.builder.binary(Binary::Mul, a, b));
        for &(minus, a, b) in &terms[1..] {
            (total, negated) = match (b, negated, minus) {
                (Some(b), ..) => {
                    (self.builder.push(Op::MulAdd(Negated { product: minus, addend: negated }, [a, b, total])), false)
                }
                (None, false, true) => (self.builder.binary(Binary::Sub, total, a), false),
                (None, true, false) => (self.builder.binary(Binary::Sub, a, total), false),
                (None, ..) => (self.builder.binary(Binary::Add, total, a), negated),
            };
        }
        if !negated {
            return total;
        }
        let minus_one = self.builder.constant(-1.0);
        self.builder.binary(Binary::Mul, minus_one, total)
    }

    /// A term as a sign and at most two factors, the later of which is its last to be ready.
    fn two_factors(&mut self, ScaledProduct { mut scale, mut factors }: ScaledProduct) -> (bool, Value, Option<Value>) {
        factors.retain(|factor| self.builder.as_constant(*factor).map(|constant| scale *= constant).is_none());
        factors.order_by_key(|&factor| self.ready(factor));
        let minus = scale == -1.0 && !factors.is_empty();
        if scale.abs() != 1.0 || factors.is_empty() {
            factors.insert(0, self.builder.constant(scale));
        }
        let (&last, rest) = factors.split_last().expect("a term has a factor");
        match rest.iter().copied().reduce(|a, b| self.builder.binary(Binary::Mul, a, b)) {
            Some(rest) => (minus, rest, Some(last)),
            None => (minus, last, None),
        }
    }

    fn ready(&mut self, value: Value) -> u32 {
        for op in &self.builder.ops()[self.ready.len()..] {
            let operands = op.operands().iter().map(|operand| self.ready[operand.index()]).max().unwrap_or(0);
            self.ready.push(match op {
                Op::Input(index) => u32::from((*index as usize) < self.first_steady),
                _ if operands == 0 => 0,
                Op::Call(..) => operands + 50,
                Op::Sqrt(_) | Op::Binary(Binary::Div, _) => operands + 14,
                _ => operands + 4,
            });
        }
        self.ready[value.index()]
    }
}
