//! Small systems for this layer's tests.

pub use super::compile::tests::assert_backends_agree;
use super::{Equations, OdeSystem};
use crate::algebra::{Expr, Rat, Signs, Var};

pub fn vars<const N: usize>() -> [Expr; N] {
    std::array::from_fn(|index| Expr::var(Var::at(index)))
}

pub fn constant(value: f64) -> Expr {
    Expr::number(Rat::try_from(value).unwrap())
}

/// The states are the first variables, all with these signs; time is the next.
pub fn system(rates: &[Expr], signs: Signs) -> OdeSystem {
    let states: Vec<Var> = (0..rates.len()).map(Var::at).collect();
    let signs = states.iter().map(|&state| (state, signs)).collect();
    OdeSystem::new(Equations {
        rates: rates.to_vec(),
        states,
        parameters: Vec::new(),
        time: Var::at(rates.len()),
        signs,
    })
}

pub fn lorenz(r: f64) -> [Expr; 3] {
    let [x, y, z] = vars();
    [constant(10.0) * (&y - &x), &x * (constant(r) - &z) - &y, x * y - constant(8.0 / 3.0) * z]
}
