//! The true Jacobian of a model.

use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Place, Signs, Var};

/// Of these rates by these states. It has a value only where they are differentiable, and also where the product rule
/// gives `0*inf`, as for `x*(1 - sqrt(x))` at zero.
pub fn true_jacobian(rates: &[Expr], states: &[Var]) -> Matrix<Expr> {
    let place = Place { moves: &|var| states.contains(&var), signs: &|_| Signs::ANY };
    let row = |rate: &Expr| {
        let used = rate.vars();
        states
            .iter()
            .map(|state| if used.contains(state) { place.derivative(rate, *state) } else { Expr::zero() })
            .collect()
    };
    rates.iter().map(row).collect()
}
