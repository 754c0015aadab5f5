//! Expressions that derive from the equations. Claims and proofs build them here, so they are the same nodes.

use super::Model;
use crate::algebra::Expr;
use crate::algebra::matrix::Matrix;

impl Model {
    pub fn is_autonomous(&self) -> bool {
        let time = self.time();
        !self.rates.iter().any(|rate| rate.uses(time))
    }

    pub fn jacobian(&self) -> Matrix<Expr> {
        let row = |rate: &Expr| {
            let (used, zero) = (rate.vars(), Expr::zero());
            self.states().map(|state| if used.contains(&state) { rate.diff(state) } else { zero.clone() }).collect()
        };
        self.rates.iter().map(row).collect()
    }

    /// The expression with the states replaced by those of a named equilibrium.
    pub fn at(&self, equilibrium: usize, expr: &Expr) -> Expr {
        expr.substitute(|var| self.equilibria[equilibrium].point.get(var.index()).cloned())
    }

    pub fn jacobian_at(&self, equilibrium: usize) -> Matrix<Expr> {
        self.jacobian().iter().map(|row| row.iter().map(|entry| self.at(equilibrium, entry)).collect()).collect()
    }

    /// The derivative along the flow.
    pub fn ddt(&self, expr: &Expr) -> Expr {
        let states = expr.vars().into_iter().filter(|&var| self.is_state(var));
        states.map(|state| expr.diff(state) * &self.rates[state.index()]).sum()
    }
}
