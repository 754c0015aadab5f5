//! Signs on a box that reaches to infinity or to zero, where plain intervals give only `inf - inf` or `0/0`.
//!
//! One unknown is taken to be a power of `t`, for all `t` from some bound upwards, and each value is kept as a
//! power of `t` times an interval.

use super::super::Bounds;
use super::program::{IntervalOp, IntervalProgram, apply};
use super::signs_of;
use crate::algebra::{Function, Node, Rat, Signs, number};

#[derive(Clone)]
struct Growth {
    power: Rat,
    scale: Bounds,
}

/// The power of `t` that stands in for an exponential.
const EXPONENTIAL: i32 = 16;

/// The signs of the outputs, if this side of the box is a tail. A logarithm is bounded in two ways, one that keeps
/// its sign and one that shows it to lose against any power, and each way gives a list.
pub fn signs_in_tail(program: &IntervalProgram, sides: &[Bounds], axis: usize, allowed: Signs) -> Vec<Vec<Signs>> {
    let (sign, side) = if sides[axis].high <= 0.0 { (-1.0, -sides[axis]) } else { (1.0, sides[axis]) };
    let (power, t) = match (side.low, side.high) {
        (2.0.., f64::INFINITY) => (1, side),
        (0.0, ..=0.5) if !allowed.meets(Signs::ZERO) => (-1, Bounds::point(1.0) / side),
        _ => return Vec::new(),
    };
    let is_logarithm = |step: &IntervalOp| matches!(step, IntervalOp::Apply(expr, _) if matches!(expr.node(), Node::Call(Function::Ln, _)));
    let run = |as_powers: bool| {
        let mut values: Vec<Growth> = Vec::with_capacity(program.size());
        for step in &program.steps {
            values.push(match step {
                IntervalOp::Unknown(place) if *place == axis => {
                    Growth { power: power.into(), scale: Bounds::point(sign) }
                }
                IntervalOp::Unknown(place) => Growth::level(sides[*place]),
                IntervalOp::Constant(value) => Growth::level(*value),
                IntervalOp::Apply(_, operands) if as_powers && is_logarithm(step) => logarithm(&values[operands[0]], t),
                IntervalOp::Apply(expr, operands) => {
                    grow(expr.node(), &operands.iter().map(|&place| &values[place]).collect::<Vec<_>>(), t)
                }
            });
        }
        program.outputs.iter().map(|&place| signs_of(values[place].scale)).collect()
    };
    [false].into_iter().chain(program.steps.iter().any(is_logarithm).then_some(true)).map(run).collect()
}

/// `ln(t)/t^(1/8)` lies between 0 and `8/e`.
fn logarithm(argument: &Growth, t: Bounds) -> Growth {
    let power = number::ratio(1, 8);
    let of_scale = Growth::level(call(Function::Ln, argument.scale)).relative_to(&power, t);
    Growth { power, scale: Bounds::around(&argument.power) * Bounds::new(0.0, 3.0) + of_scale }
}

fn call(function: Function, argument: Bounds) -> Bounds {
    Bounds::of_call(function, &[argument]).map_or(Bounds::ALL, |value| value.0)
}

impl Growth {
    fn level(scale: Bounds) -> Growth {
        Growth { power: Rat::ZERO, scale }
    }

    /// Its scale, were it written with another power.
    fn relative_to(&self, power: &Rat, t: Bounds) -> Bounds {
        match &self.power - power {
            gap if gap.is_zero() => self.scale,
            gap if let Some(whole) = number::to_i32(&gap) => self.scale * t.powi(whole),
            gap => self.scale * call(Function::Exp, call(Function::Ln, t) * Bounds::around(&gap)),
        }
    }
}

fn grow(node: &Node, operands: &[&Growth], t: Bounds) -> Growth {
    let scaled = |power: Rat, scales: &[Bounds]| Growth {
        power,
        scale: apply(node, scales.iter().map(|scale| Some((*scale, true)))).map_or(Bounds::ALL, |value| value.0),
    };
    match (node, operands) {
        (Node::Add(..) | Node::Sub(..) | Node::Call(Function::Min | Function::Max, _), [a, b]) => {
            let power = (&a.power).max(&b.power);
            scaled(power.clone(), &[a.relative_to(power, t), b.relative_to(power, t)])
        }
        (Node::Neg(_) | Node::Call(Function::Abs, _), [a]) => scaled(a.power.clone(), &[a.scale]),
        (Node::Mul(..), [a, b]) => scaled(&a.power + &b.power, &[a.scale, b.scale]),
        (Node::Div(..), [a, b]) => scaled(&a.power - &b.power, &[a.scale, b.scale]),
        (Node::Call(Function::Sqrt, _), [a]) => scaled(&a.power / Rat::from(2), &[a.scale]),
        (Node::Pow(_, exponent), [a, b]) if let Some(exponent) = exponent.as_number() => {
            scaled(&a.power * exponent, &[a.scale, b.scale])
        }
        // `exp(c*t)/t^k` increases once `c*t >= k`.
        (Node::Call(Function::Exp, _), [a]) if a.power >= Rat::ONE && !a.scale.contains(0.0) => {
            let start = Bounds::point(t.low);
            let rise = Bounds::point(a.scale.low.abs().min(a.scale.high.abs())) * start;
            if rise.low < f64::from(EXPONENTIAL) {
                return scaled(Rat::ZERO, &[a.relative_to(&Rat::ZERO, t)]);
            }
            let least = call(Function::Exp, rise - call(Function::Ln, start) * Bounds::point(EXPONENTIAL.into())).low;
            let scale = Bounds::new(least, f64::INFINITY);
            match a.scale.low > 0.0 {
                true => Growth { power: EXPONENTIAL.into(), scale },
                false => Growth { power: (-EXPONENTIAL).into(), scale: Bounds::point(1.0) / scale },
            }
        }
        _ => scaled(Rat::ZERO, &operands.iter().map(|a| a.relative_to(&Rat::ZERO, t)).collect::<Vec<_>>()),
    }
}
