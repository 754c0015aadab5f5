//! Expressions that derive from the equations. Claims and proofs build them here, so they are the same nodes.

use super::Model;
use crate::algebra::matrix::Matrix;
use crate::algebra::real::{Evaluator, NoValue};
use crate::algebra::{Expr, Function, Node, postorder};
use crate::syntax::limits::SOLVED_STATES;
use std::cmp::Ordering;

const OTHERS: &str = "`simulate` and `sweep` apply";

impl Model {
    pub fn is_autonomous(&self) -> bool {
        let time = self.time();
        !self.rates.iter().any(|rate| rate.uses(time))
    }

    /// Fails if the equations use the time. `what` is plural: "equilibria", "claims".
    pub fn require_autonomous(&self, what: &str) -> Result<(), String> {
        let problem = || format!("the equations use the time `t`, and {what} need a model that does not; {OTHERS}");
        self.is_autonomous().then_some(()).ok_or_else(problem)
    }

    /// The same, and it fails too if there are too many states to solve for equilibria.
    pub fn require_solvable(&self, what: &str) -> Result<(), String> {
        self.require_autonomous(what)?;
        let size = self.dimension();
        let problem = || format!("the model has {size} states, and the limit for {what} is {SOLVED_STATES}; {OTHERS}");
        (size <= SOLVED_STATES).then_some(()).ok_or_else(problem)
    }

    /// Whether a step function of the states may switch at this point, so that the Jacobian's formula means nothing.
    pub fn may_jump_at(&self, point: &mut Evaluator) -> bool {
        use Function::*;
        let vanishing_at_jump = |part: &Expr| match part.node() {
            Node::Call(Sign | Heaviside, u) => Some(u[0].clone()),
            Node::Call(Less | LessEqual | Equal, u) => Some(&u[0] - &u[1]),
            Node::Call(Floor, u) => Some(&u[0] - part),
            Node::Call(Mod, _) => Some(part.clone()),
            Node::Call(Atan2, u) => Some(u[0].apply(Abs) + Expr::call(Max, vec![u[1].clone(), Expr::zero()])),
            // A condition that is made of steps changes only where they do.
            Node::Call(If, u) if !u[0].calls(Function::jumps) => Some(u[0].clone()),
            _ => None,
        };
        let switches = postorder(&self.rates).into_iter().filter_map(vanishing_at_jump);
        let mut switches = switches.filter(|switch| switch.vars().first().is_some_and(|&var| self.is_state(var)));
        switches.any(|switch| matches!(point.sign(&switch), Ok(Ordering::Equal) | Err(NoValue::Unknown)))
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
