//! Units in which the unknowns of some equations are of moderate size.
//!
//! The terms of a sum should be alike in size, and the argument of a function such as `exp` should be near one. The
//! logarithms of the units come nearest to that in least squares, so they follow any change of the user's units. They
//! only guide the search: any others would be as sound.

use crate::algebra::{Expr, Function, Node, Rat, Var, number};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// The logarithm of a size: a weight for that of each unit, by its place, and after them a constant.
type Size = BTreeMap<usize, f64>;

/// Holds a unit at one if nothing else speaks of it.
const RIDGE: f64 = 1e-9;

fn combined(parts: &[(f64, &Size)]) -> Size {
    let mut sum = Size::new();
    for (scale, size) in parts {
        size.iter().for_each(|(place, weight)| *sum.entry(*place).or_default() += scale * weight);
    }
    sum
}

/// Powers of a thousand, so that an ordinary model keeps its own, and a simple fraction stays one.
pub fn units(equations: &[Expr], unknowns: &[Var]) -> Vec<Rat> {
    use Function::*;
    let count = unknowns.len();
    let mut normal = DMatrix::from_diagonal_element(count + 1, count + 1, RIDGE);
    let mut should_vanish = |size: &Size| {
        size.iter().for_each(|(i, a)| size.iter().for_each(|(j, b)| normal[(*i, *j)] += a * b));
    };
    // Zero has no size.
    let mut size_of = |part: &Expr, of: &[Option<Size>]| match (part.node(), of) {
        (Node::Number(value), _) => Some(libm::log10(number::to_f64(value).abs()))
            .filter(|log| log.is_finite())
            .map(|log| [(count, log)].into()),
        (Node::Var(var), _) => {
            Some(unknowns.iter().position(|other| other == var).map(|k| (k, 1.0)).into_iter().collect())
        }
        (
            Node::Add(..) | Node::Sub(..) | Node::Call(Min | Max | Mod | Less | LessEqual | Equal | Atan2, _),
            [Some(a), Some(b)],
        ) => {
            should_vanish(&combined(&[(1.0, a), (-1.0, b)]));
            let is_pure = matches!(part.node(), Node::Call(Less | LessEqual | Equal | Atan2, _));
            Some(if is_pure { Size::new() } else { combined(&[(0.5, a), (0.5, b)]) })
        }
        (Node::Add(..) | Node::Sub(..) | Node::Neg(_) | Node::Call(Min | Max | Abs, _), _) => {
            of.iter().flatten().next().cloned()
        }
        (Node::Mul(..), [Some(a), Some(b)]) => Some(combined(&[(1.0, a), (1.0, b)])),
        (Node::Div(..), [Some(a), Some(b)]) => Some(combined(&[(1.0, a), (-1.0, b)])),
        (Node::Mul(..) | Node::Div(..), _) => None,
        (Node::Pow(_, exponent), [Some(a), _]) if let Some(power) = exponent.as_number() => {
            Some(combined(&[(number::to_f64(power), a)]))
        }
        (Node::Call(Sqrt, _), [Some(a)]) => Some(combined(&[(0.5, a)])),
        (Node::Call(If, _), [_, branches @ ..]) => branches.iter().flatten().next().cloned(),
        (Node::Call(Sign | Slope | Heaviside | Less | LessEqual | Equal, _), _) => Some(Size::new()),
        _ => {
            of.iter().flatten().for_each(&mut should_vanish);
            Some(Size::new())
        }
    };
    equations.iter().for_each(|equation| _ = equation.fold(&mut size_of));
    let right: DVector<f64> = -normal.column(count).rows(0, count);
    let logs = normal.view((0, 0), (count, count)).lu().solve(&right).unwrap_or_else(|| DVector::zeros(count));
    let unit = |log: &f64| number::power(&Rat::from(1000), ((log / 3.0).round() as i32).clamp(-30, 30));
    logs.iter().map(|log| unit(log).unwrap_or(Rat::ONE)).collect()
}
