//! How far an expression is from zero, on a scale that suits values many decades apart.
//!
//! Every value is kept as a gain less a loss, the sums of its positive and negative terms. The margin is
//! `ln(gain/loss)`. In the logarithms of the variables it is nearly piecewise linear, with one piece for each
//! pair of vertices of the Newton polytopes, so a Newton step on it crosses decades at once.

use crate::algebra::{Expr, Function, Node, Var, number, postorder};
use rustc_hash::FxHashMap;

/// The margin of a value that has no gain, or no loss.
pub const BOUNDLESS: f64 = 200.0;

/// Below this size, a value that can take either sign moves linearly rather than by ratios.
const LINEAR_BELOW: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Split {
    pub gain: f64,
    pub loss: f64,
}

impl Split {
    /// A value that keeps its sign as it moves.
    pub fn signed(value: f64) -> Split {
        if value < 0.0 { Split { gain: 0.0, loss: -value } } else { Split { gain: value, loss: 0.0 } }
    }

    /// A value that can move through zero.
    pub fn real(value: f64) -> Split {
        let larger = ((value * value + LINEAR_BELOW * LINEAR_BELOW).sqrt() + value.abs()) / 2.0;
        let split = Split { gain: larger, loss: LINEAR_BELOW * LINEAR_BELOW / (4.0 * larger) };
        if value < 0.0 { split.flipped() } else { split }
    }

    pub fn value(self) -> f64 {
        self.gain - self.loss
    }

    pub fn size(self) -> f64 {
        self.gain + self.loss
    }

    /// The value after a step in the coordinate that gradients refer to: its logarithm, or its `asinh`.
    pub fn moved(self, step: f64) -> Split {
        let factor = libm::exp(step);
        Split { gain: self.gain * factor, loss: self.loss / factor }
    }

    fn flipped(self) -> Split {
        Split { gain: self.loss, loss: self.gain }
    }

    fn plus(self, other: Split) -> Split {
        Split { gain: self.gain + other.gain, loss: self.loss + other.loss }
    }

    fn times(self, other: Split) -> Split {
        Split {
            gain: self.gain * other.gain + self.loss * other.loss,
            loss: self.gain * other.loss + self.loss * other.gain,
        }
    }

    fn dot(self, other: Split) -> f64 {
        self.gain * other.gain + self.loss * other.loss
    }
}

#[derive(Clone, Copy)]
enum MarginOp {
    Constant(f64),
    Load(Var),
    Neg(usize),
    Add(usize, usize),
    Sub(usize, usize),
    Mul(usize, usize),
    Div(usize, usize),
    Pow(usize, usize),
    Call(Function, [usize; 3]),
}

/// One expression, compiled to give its margin and the margin's gradient.
pub struct Margin {
    ops: Vec<MarginOp>,
    pub vars: Vec<Var>,
}

/// Working space, reused between evaluations.
#[derive(Default)]
pub struct Scratch {
    values: Vec<Split>,
    adjoints: Vec<Split>,
    /// Operations carried out so far: the measure of every budget.
    pub work: u64,
}

impl Margin {
    pub fn new(expr: &Expr) -> Margin {
        let mut ops = Vec::new();
        let mut vars = Vec::new();
        let mut slots: FxHashMap<&Expr, usize> = FxHashMap::default();
        for expr in postorder([expr]) {
            let op = match expr.node() {
                Node::Number(value) => MarginOp::Constant(number::to_f64(value)),
                Node::Var(var) => {
                    vars.push(*var);
                    MarginOp::Load(*var)
                }
                Node::Neg(a) => MarginOp::Neg(slots[a]),
                Node::Add(a, b) => MarginOp::Add(slots[a], slots[b]),
                Node::Sub(a, b) => MarginOp::Sub(slots[a], slots[b]),
                Node::Mul(a, b) => MarginOp::Mul(slots[a], slots[b]),
                Node::Div(a, b) => MarginOp::Div(slots[a], slots[b]),
                Node::Pow(a, b) => match b.as_i32() {
                    Some(exponent) => whole_power(&mut ops, slots[a], exponent),
                    None => MarginOp::Pow(slots[a], slots[b]),
                },
                Node::Call(Function::Pi, _) => MarginOp::Constant(std::f64::consts::PI),
                Node::Call(function, arguments) => {
                    MarginOp::Call(*function, std::array::from_fn(|i| slots[&arguments[i.min(arguments.len() - 1)]]))
                }
            };
            slots.insert(expr, ops.len());
            ops.push(op);
        }
        Margin { ops, vars }
    }

    pub fn split(&self, point: &[Split], scratch: &mut Scratch) -> Split {
        scratch.work += self.ops.len() as u64 + 16;
        let v = &mut scratch.values;
        v.clear();
        for op in &self.ops {
            v.push(match *op {
                MarginOp::Constant(value) => Split::signed(value),
                MarginOp::Load(var) => point[var.index()],
                MarginOp::Neg(a) => v[a].flipped(),
                MarginOp::Add(a, b) => v[a].plus(v[b]),
                MarginOp::Sub(a, b) => v[a].plus(v[b].flipped()),
                MarginOp::Mul(a, b) => v[a].times(v[b]),
                MarginOp::Div(a, b) => v[a].times(Split::signed(1.0 / v[b].value())),
                MarginOp::Pow(a, b) => Split::signed(libm::pow(v[a].value().abs(), v[b].value())),
                MarginOp::Call(function @ (Function::Min | Function::Max | Function::If), at) => {
                    v[chosen(function, at, v)]
                }
                MarginOp::Call(function, at) => {
                    let value = extended(function, at.map(|slot| v[slot].value()));
                    if keeps_sign(function) { Split::signed(value) } else { Split::real(value) }
                }
            });
        }
        v[v.len() - 1]
    }

    /// Not a number where the expression is undefined.
    pub fn at(&self, point: &[Split], scratch: &mut Scratch) -> f64 {
        match self.split(point, scratch) {
            split if !split.size().is_finite() => f64::NAN,
            Split { gain, loss } if gain == loss => 0.0,
            Split { gain, loss } => libm::log(gain / loss).clamp(-BOUNDLESS, BOUNDLESS),
        }
    }

    /// Reports the derivative of the margin in each variable's coordinate.
    pub fn gradient(&self, point: &[Split], scratch: &mut Scratch, mut report: impl FnMut(Var, f64)) {
        let result = self.split(point, scratch);
        if !(result.gain > 0.0 && result.loss > 0.0 && result.size().is_finite()) {
            return;
        }
        scratch.work += 2 * self.ops.len() as u64;
        let Scratch { values: v, adjoints, .. } = scratch;
        adjoints.clear();
        adjoints.resize(v.len(), Split::default());
        adjoints[v.len() - 1] = Split { gain: 1.0 / result.gain, loss: -1.0 / result.loss };
        let through_value = |slope: f64| Split { gain: slope, loss: -slope };
        for (slot, op) in self.ops.iter().enumerate().rev() {
            let (own, out) = (adjoints[slot], v[slot]);
            let mut pass = |to: usize, share: Split| adjoints[to] = adjoints[to].plus(share);
            match *op {
                MarginOp::Constant(_) => {}
                MarginOp::Load(var) => {
                    let slope = own.gain * out.gain - own.loss * out.loss;
                    report(var, if slope.is_finite() { slope } else { 0.0 });
                }
                MarginOp::Neg(a) => pass(a, own.flipped()),
                MarginOp::Add(a, b) => [a, b].into_iter().for_each(|to| pass(to, own)),
                MarginOp::Sub(a, b) => {
                    pass(a, own);
                    pass(b, own.flipped());
                }
                MarginOp::Mul(a, b) => {
                    pass(a, own.times(v[b]));
                    pass(b, own.times(v[a]));
                }
                MarginOp::Div(a, b) => {
                    let inverse = 1.0 / v[b].value();
                    pass(a, own.times(Split::signed(inverse)));
                    pass(b, through_value(-own.dot(out) * inverse));
                }
                MarginOp::Pow(a, b) if v[a].value() != 0.0 => {
                    pass(a, through_value(own.dot(out) * v[b].value() / v[a].value()));
                    pass(b, through_value(own.dot(out) * libm::log(v[a].value().abs())));
                }
                MarginOp::Pow(..) => {}
                MarginOp::Call(function @ (Function::Min | Function::Max | Function::If), at) => {
                    pass(chosen(function, at, v), own);
                }
                MarginOp::Call(function, at) if out.size() > 0.0 => {
                    let outer = (own.gain * out.gain - own.loss * out.loss) / out.size();
                    let arguments = at.map(|slot| v[slot].value());
                    for (place, &to) in at.iter().enumerate().take(function.arity()) {
                        pass(to, through_value(outer * partial(function, arguments, place)));
                    }
                }
                MarginOp::Call(..) => {}
            }
        }
    }
}

/// Appends the squarings that a whole power needs, and returns its last operation.
fn whole_power(ops: &mut Vec<MarginOp>, base: usize, exponent: i32) -> MarginOp {
    let mut push = |op: MarginOp| {
        ops.push(op);
        ops.len() - 1
    };
    let one = push(MarginOp::Constant(1.0));
    let (mut square, mut product, mut left) = (base, one, exponent.unsigned_abs());
    while left > 1 {
        if left % 2 == 1 {
            product = push(MarginOp::Mul(product, square));
        }
        square = push(MarginOp::Mul(square, square));
        left /= 2;
    }
    match exponent {
        0 => MarginOp::Constant(1.0),
        1.. => MarginOp::Mul(product, square),
        _ => MarginOp::Div(one, push(MarginOp::Mul(product, square))),
    }
}

/// The argument that a `min`, `max` or `if` passes on.
fn chosen(function: Function, [a, b, c]: [usize; 3], values: &[Split]) -> usize {
    match function {
        Function::If if values[a].value() != 0.0 => b,
        Function::If => c,
        _ if (values[a].value() < values[b].value()) == (function == Function::Min) => a,
        _ => b,
    }
}

fn keeps_sign(function: Function) -> bool {
    matches!(function, Function::Sqrt | Function::Exp | Function::Abs | Function::Cosh | Function::Erfc)
        || function.jumps()
}

/// Roots and logarithms are mirrored, so that a point outside their domain can still be steered into it.
fn extended(function: Function, [a, b, c]: [f64; 3]) -> f64 {
    let mirrored = matches!(function, Function::Sqrt | Function::Ln | Function::Log10);
    function.apply([if mirrored { a.abs() } else { a }, b, c])
}

fn partial(function: Function, arguments: [f64; 3], place: usize) -> f64 {
    let step = 1e-6 * arguments[place].abs();
    if step == 0.0 || function.jumps() {
        return 0.0;
    }
    let shifted = |by: f64| extended(function, std::array::from_fn(|i| arguments[i] + by * f64::from(i == place)));
    (shifted(step) - shifted(-step)) / (2.0 * step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_and_gradients_match_plain_evaluation() {
        let [x, y, z] = [0, 1, 2].map(|i| Expr::var(Var(i)));
        let least = Expr::call(Function::Min, vec![&x * &y, z.powi(2)]);
        let expr = (&x - &y).powi(5) / (&z - &x) + x.pow(&y) * y.apply(Function::Ln) - least.apply(Function::Sqrt)
            + (&z * &y).apply(Function::Tanh) * y.powi(-3);
        let point = [Split::signed(1.7), Split::signed(0.4), Split::real(-0.6)];
        let (margin, mut scratch) = (Margin::new(&expr), Scratch::default());
        let plain = expr.eval(|var| point[var.index()].value());
        assert!((margin.split(&point, &mut scratch).value() - plain).abs() < 1e-10);
        let mut slopes = [0.0; 3];
        margin.gradient(&point, &mut scratch, |var, slope| slopes[var.index()] = slope);
        for (i, slope) in slopes.into_iter().enumerate() {
            let mut at = |step: f64| {
                let mut moved = point;
                moved[i] = moved[i].moved(step);
                margin.at(&moved, &mut scratch)
            };
            assert!((slope - (at(1e-6) - at(-1e-6)) / 2e-6).abs() < 1e-6, "variable {i}");
        }
    }
}
