//! The size that the equations themselves suggest for each state, when nothing else gives one.

use crate::algebra::{Function, Node, number};
use crate::model::{Model, Values};
use nalgebra::{DMatrix, DVector};

const MAX_STATES: usize = 100;

/// A size within so many decades of one is taken as one, so that starts stay easy to type.
const PLAIN_DECADES: f64 = 3.0;

/// The powers of ten at which terms that are added, and each rate and its state over a common time, are most alike.
/// That is a problem of least squares in the logarithms.
pub fn natural_sizes(model: &Model, values: &Values) -> Vec<f64> {
    let n = model.dimension();
    if n > MAX_STATES {
        return vec![1.0; n];
    }
    // The logarithm of a term's size is linear in those of the states, that of the time, and 1. Zero has none.
    let basis = |index: usize| DVector::from_fn(n + 2, |i, _| f64::from(u8::from(i == index)));
    let constant = |value: f64| value.is_normal().then(|| basis(n + 1) * libm::log10(value.abs()));
    // The first term settles what the equations leave free.
    let mut squares = DMatrix::identity(n + 2, n + 2) * 1e-6;
    let mut equate = |gap: &DVector<f64>| squares.ger(1.0, gap, gap, 1.0);
    for (state, rate) in model.rates.iter().enumerate() {
        let size = model.pin(rate, values).fold(|expr, sizes: &[Option<DVector<f64>>]| match (expr.node(), sizes) {
            (Node::Number(value), _) => constant(number::to_f64(value)),
            (Node::Var(var), _) if model.is_state(*var) => Some(basis(var.index())),
            (Node::Var(var), _) if *var == model.time() => Some(basis(n)),
            (Node::Add(..) | Node::Sub(..) | Node::Call(Function::Min | Function::Max, _), [a, b]) => match (a, b) {
                (Some(a), Some(b)) => {
                    equate(&(a - b));
                    Some((a + b) / 2.0)
                }
                _ => a.clone().or(b.clone()),
            },
            (Node::Neg(_) | Node::Call(Function::Abs, _), [a]) => a.clone(),
            (Node::Mul(..), [Some(a), Some(b)]) => Some(a + b),
            (Node::Div(..), [Some(a), Some(b)]) => Some(a - b),
            (Node::Pow(_, exponent), [Some(a), _]) => exponent.as_number().map(|power| a * number::to_f64(power)),
            (Node::Call(Function::Sqrt, _), [Some(a)]) => Some(a / 2.0),
            (Node::Call(..), [Some(argument)]) => {
                equate(argument);
                constant(1.0)
            }
            _ => None,
        });
        size.inspect(|size| equate(&(size + basis(n) - basis(state))));
    }
    let (matrix, side) = (squares.view((0, 0), (n + 1, n + 1)), DVector::from_fn(n + 1, |i, _| -squares[(i, n + 1)]));
    let decades = matrix.into_owned().lu().solve(&side).unwrap_or_else(|| DVector::zeros(n));
    let size = |decades: f64| {
        if decades.abs() > PLAIN_DECADES { libm::exp10(decades.round().clamp(-100.0, 100.0)) } else { 1.0 }
    };
    decades.iter().copied().take(n).map(size).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_follow_the_units() {
        let sizes = |text: &str| {
            let model = Model::parse(text).unwrap();
            natural_sizes(&model, &model.values).into_iter().map(f64::log10).map(f64::round).collect::<Vec<_>>()
        };
        assert_eq!(sizes("x' = x*(1 - x/3) - x*y\ny' = y*(x - 0.1)"), [0.0, 0.0]);
        assert_eq!(sizes("par K=1e12\nx' = 1e-9*x*(1 - x/K) - x*y\ny' = y*(1e-21*x - 1e-9)"), [12.0, -9.0]);
    }
}
