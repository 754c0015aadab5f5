//! The first three derivatives of the rates at an equilibrium, as formulas.

use crate::algebra::matrix::{Matrix, dot};
use crate::algebra::{Expr, Function, Node, Ring, Var, postorder};
use crate::checker::branches::Derivatives;
use crate::model::Model;

pub struct Taylor<'a> {
    pub(super) model: &'a Model,
    /// With the values of the parameters that do not move.
    pub(super) rates: Vec<Expr>,
    pub(super) point: Vec<Expr>,
    pub jacobian: Matrix<Expr>,
    /// Where these have values, the rates are smooth near the point, in the states and the parameter.
    pub smooth: Vec<Expr>,
    derivatives: Derivatives,
    values: Vec<Option<Expr>>,
}

impl<'a> Taylor<'a> {
    /// `None` if the rates may jump. `value_of` gives the parameters that have values.
    pub fn new(
        model: &'a Model,
        point: &[Expr],
        parameter: Option<Var>,
        value_of: &dyn Fn(Var) -> Option<Expr>,
    ) -> Option<Taylor<'a>> {
        let moves = |var: Var| model.is_state(var) || Some(var) == parameter;
        let fixed = |rate: &Expr| rate.substitute(|var| if moves(var) { None } else { value_of(var) });
        let rates: Vec<Expr> = model.rates.iter().map(fixed).collect();
        let at = |expr: &Expr| expr.substitute(|var| point.get(var.index()).cloned().or_else(|| value_of(var)));
        let mut smooth = rates.clone();
        for part in postorder(&rates).into_iter().filter(|part| part.vars().into_iter().any(moves)) {
            match part.node() {
                Node::Call(function, _) if function.jumps() => return None,
                Node::Call(Function::Abs, u) => smooth.push(Expr::one() / &u[0]),
                Node::Call(Function::Min | Function::Max, u) => smooth.push(Expr::one() / (&u[0] - &u[1])),
                Node::Call(Function::Sqrt, u) => smooth.push(u[0].apply(Function::Ln)),
                Node::Pow(base, exponent) if exponent.as_i32().is_none() => smooth.push(base.apply(Function::Ln)),
                _ => {}
            }
        }
        let derivatives = Derivatives::new(&rates, &Vec::from_iter(model.states()), parameter);
        // A rational function is smooth wherever it has a value, and at an equilibrium it has.
        let smooth = match rates.iter().all(Expr::is_rational) {
            true => Vec::new(),
            false => smooth.iter().chain(&derivatives.exprs).map(at).collect(),
        };
        let values: Vec<_> = derivatives.exprs.iter().map(|expr| Some(at(expr).without_zeros())).collect();
        let jacobian = derivatives.with_values(values.clone()).jacobian()?;
        Some(Taylor { model, rates, point: point.to_vec(), jacobian, smooth, derivatives, values })
    }

    /// The symmetric form of the derivatives of one order. A direction's last entry, beyond the states, is the parameter's.
    pub(super) fn form<T: Ring + From<Expr>>(&self, directions: &[&[T]]) -> Option<Vec<T>> {
        self.derivatives.with_values(self.values.clone()).form(directions, |value| T::from(value.clone()))
    }

    /// The same, seen through a left eigenvector.
    pub(super) fn projected<T: Ring + From<Expr>>(&self, left: &[T], directions: &[&[T]]) -> Option<T> {
        Some(dot(left.iter().zip(&self.form(directions)?)))
    }

    pub(super) fn by_parameter(&self) -> Option<Vec<Expr>> {
        self.form(&[&[vec![Expr::zero(); self.point.len()], vec![Expr::one()]].concat()])
    }
}
