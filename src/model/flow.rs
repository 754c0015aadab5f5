//! Expressions that derive from the equations. Claims and proofs build them here, so they are the same nodes.

use super::Model;
use crate::algebra::defined::{DomainCondition, requirements, switches};
use crate::algebra::matrix::Matrix;
use crate::algebra::real::{Evaluator, NoValue};
use crate::algebra::{Expr, Node, Place, SignFormula, Signs, Var};
use crate::syntax::limits::SOLVED_STATES;
use std::cmp::Ordering;

const OTHERS: &str = "`simulate` and `sweep` apply";

impl Model {
    pub fn is_autonomous(&self) -> bool {
        let time = self.time();
        !self.rates.iter().any(|rate| rate.uses(time))
    }

    /// Drops the terms in the time that vanish at the model's values, as `season*cos(t)` does at `season = 0`. The model
    /// then holds only at those values, and for any values of the `varied` parameters.
    pub fn drop_idle_forcing(&mut self, varied: &[Var]) {
        let (time, mut values) = (self.time(), self.values.clone());
        values.0.iter_mut().enumerate().filter(|(at, _)| varied.contains(&Var::at(*at))).for_each(|(_, it)| *it = None);
        // Each node goes with its value at those values, and whether it uses the time as it is written and there.
        let step = |expr: &Expr, of: &[(Expr, Expr, [bool; 2])]| {
            let (written, pinned): (Vec<Expr>, Vec<Expr>) = of.iter().map(|it| (it.0.clone(), it.1.clone())).unzip();
            let pinned = if of.is_empty() { self.pin(expr, &values) } else { expr.with_children(&pinned) };
            let pinned = if pinned.vanishes() { Expr::zero() } else { pinned };
            let uses = |which: usize| expr.as_var() == Some(time) || of.iter().any(|it| it.2[which]);
            match [uses(0), uses(1) && pinned.uses(time)] {
                [true, false] => (pinned.clone(), pinned, [false; 2]),
                uses => (expr.with_children(&written), pinned, uses),
            }
        };
        if !self.is_autonomous() {
            self.rates = self.rates.iter().map(|rate| rate.fold(step).0).collect();
        }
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

    /// Whether a step function of the states or of `parameter` may switch at this point, so that the usual formulas for
    /// derivatives mean nothing.
    pub fn may_jump_at(&self, point: &mut Evaluator, parameter: Option<Var>) -> bool {
        let moves = |switch: &Expr| switch.vars().into_iter().any(|var| self.is_state(var) || Some(var) == parameter);
        let mut switches = switches(&self.rates).into_iter().filter(moves);
        switches.any(|switch| matches!(point.sign(&switch), Ok(Ordering::Equal) | Err(NoValue::Unknown)))
    }

    /// By the usual rules, which ignore jumps and can give `0*inf`. It serves floating point and exports.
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

    /// The true Jacobian at a named equilibrium: where all its entries have values, the rates are differentiable.
    pub fn jacobian_at(&self, equilibrium: usize) -> Matrix<Expr> {
        self.jacobian_at_point(&self.equilibria[equilibrium].point)
    }

    /// The same at any point, given by an expression for each state.
    pub fn jacobian_at_point(&self, point: &[Expr]) -> Matrix<Expr> {
        let row = |rate: &Expr| {
            let (used, zero) = (rate.vars(), Expr::zero());
            let entry =
                |state| if used.contains(&state) { self.derivative_at(rate, state, point) } else { zero.clone() };
            self.states().map(entry).collect()
        };
        self.rates.iter().map(row).collect()
    }

    /// The true derivative by a state or a parameter, at a point.
    pub fn derivative_at(&self, expr: &Expr, by: Var, point: &[Expr]) -> Expr {
        let derivative = self.at_place(point, Some(by), |place| place.derivative(expr, by));
        derivative.substitute(|var| point.get(var.index()).cloned())
    }

    /// The same without the terms that vanish; `None` where its form shows it to be undefined.
    pub(super) fn slope_at(&self, expr: &Expr, by: Var, point: &[Expr]) -> Option<Expr> {
        let slope = self.derivative_at(expr, by, point);
        let is_unmet = |requirement: &DomainCondition| match &requirement.sufficient {
            SignFormula::Sign(operand, signs) => operand.vanishes() && !signs.meets(Signs::ZERO),
            _ => {
                matches!(requirement.operation.node(), Node::Pow(base, exponent) if base.vanishes() && !exponent.evident_signs(&|var| self.signs_of(var)).within(Signs::NON_NEGATIVE))
            }
        };
        (!requirements([&slope]).iter().any(is_unmet)).then(|| slope.without_zeros())
    }

    /// The true partial derivative, anywhere in the domain.
    pub fn derivative(&self, expr: &Expr, by: Var) -> Expr {
        Place { moves: &|var| var == by, signs: &|var| self.signs_of(var) }.derivative(expr, by)
    }

    /// Whether the form of the rates shows them to be continuously differentiable at any equilibrium of this pattern.
    pub fn is_smooth_at(&self, equilibrium: usize) -> bool {
        self.at_place(&self.equilibria[equilibrium].point, None, |place| place.is_smooth(&self.rates))
    }

    /// Any, for a variable that is not the model's.
    pub fn signs_of(&self, var: Var) -> Signs {
        self.symbols.get(var.index()).map_or(Signs::ANY, |symbol| symbol.signs)
    }

    pub(super) fn at_place<T>(&self, point: &[Expr], also: Option<Var>, job: impl FnOnce(Place) -> T) -> T {
        let signs = |var: Var| match point.get(var.index()) {
            Some(value) if value.as_var() != Some(var) => value.evident_signs(&|var| self.signs_of(var)),
            // The point may lie outside the domain.
            Some(_) => Signs::ANY,
            None => self.signs_of(var),
        };
        job(Place { moves: &|var| self.is_state(var) || Some(var) == also, signs: &signs })
    }

    /// The derivative along the flow.
    pub fn ddt(&self, expr: &Expr) -> Expr {
        let states = expr.vars().into_iter().filter(|&var| self.is_state(var));
        states.map(|state| expr.diff(state) * &self.rates[state.index()]).sum()
    }
}
