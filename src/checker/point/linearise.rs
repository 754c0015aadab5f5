//! The true Jacobian at an exact point.

use crate::algebra::matrix::Matrix;
use crate::algebra::real::{Evaluator, NoValue, Real};
use crate::algebra::{Expr, Place, Signs, Var};

/// Of these rates by these states. It has a value only where they are differentiable, and also where the product rule
/// gives `0*inf`, as for `x*(1 - sqrt(x))` at zero.
pub fn linearisation(rates: &[Expr], states: &[Var], at: &mut Evaluator) -> Result<Matrix<Real>, NoValue> {
    at.matrix(&true_jacobian(rates, states))
}

/// Formulas for [`linearisation`], which serve at any point.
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
