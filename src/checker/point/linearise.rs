//! The true Jacobian of a model.

use crate::algebra::matrix::Matrix;
use crate::algebra::real::{Evaluator, NoValue, Real};
use crate::algebra::{Expr, Place, Signs, Var};

/// Of these rates by these states. It has a value only where they are differentiable, and also where the product rule
/// gives `0*inf`, as for `x*(1 - sqrt(x))` at zero.
pub fn true_jacobian(rates: &[Expr], states: &[Var]) -> Matrix<Expr> {
    jacobian(rates, states, |place, rate, state| place.derivative(rate, state))
}

/// Its value at a point, where a factor may vanish that cannot be shown to.
pub fn true_jacobian_at(rates: &[Expr], states: &[Var]) -> impl Fn(&mut Evaluator) -> Result<Matrix<Real>, NoValue> {
    let formulas = true_jacobian(rates, states);
    move |point| match point.matrix(&formulas) {
        Err(NoValue::Unknown) => {
            let plain = jacobian(rates, states, |place, rate, state| place.plain_derivative(rate, state));
            point.matrix(&plain).or(Err(NoValue::Unknown))
        }
        settled => settled,
    }
}

fn jacobian(rates: &[Expr], states: &[Var], derivative: fn(&Place, &Expr, Var) -> Expr) -> Matrix<Expr> {
    let place = Place { moves: &|var| states.contains(&var), signs: &|_| Signs::ANY };
    let row = |rate: &Expr| {
        let used = rate.vars();
        states
            .iter()
            .map(|state| if used.contains(state) { derivative(&place, rate, *state) } else { Expr::zero() })
            .collect()
    };
    rates.iter().map(row).collect()
}
