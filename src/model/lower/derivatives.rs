//! `diff` and `ddt`.

use super::{Locals, Lowered, Lowering, Uses};
use crate::algebra::{Expr, Place, Var, postorder};
use crate::model::Role;
use crate::syntax::{Diagnostic, Span, Term, limits};
use std::collections::BTreeSet;

impl<'a> Lowering<'a> {
    pub(super) fn along_flow(&mut self, term: &'a Term, span: Span, locals: &Locals) -> Lowered<Expr> {
        self.require_rates(span)?;
        let value = self.differentiated(term, locals)?;
        let states: Vec<Var> = value.vars().into_iter().filter(|&var| self.model.is_state(var)).collect();
        self.spend(states.len() * postorder([&value]).len(), span)?;
        let model = &self.model;
        let place = Place { moves: &|var| model.is_state(var), signs: &|var| model.signs_of(var) };
        Ok(states.into_iter().map(|state| place.derivative(&value, state) * &model.rates[state.index()]).sum())
    }

    pub(super) fn derivative(&mut self, term: &'a Term, by: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let (value, var) = (self.differentiated(term, locals), self.expr(by, locals)?.as_var());
        let role = var.map(|var| (var, self.model.symbol(var).role.clone()));
        let Some((var, role @ (Role::State | Role::Parameter | Role::Time | Role::Bound))) = role else {
            return self.fail(by.span, "expected the state or parameter to differentiate by");
        };
        let value = value?;
        if locals.iter().any(|(_, formal)| formal.as_var() == Some(var)) && !value.uses(var) {
            let name = by.span.of(self.text);
            let warning =
                Diagnostic::warning(by.span, format!("this derivative is zero: `{name}` is only an argument"));
            self.warn_once(
                warning.help("a function is differentiated before its arguments go in; write `diff` in the claim"),
            );
        }
        match role {
            _ if !self.has_rates => Ok(value.diff(var)),
            Role::Parameter => self.following_equilibria(&value, var, term.span),
            _ => Ok(self.model.derivative(&value, var)),
        }
    }

    /// `E.x` is a function of the parameters, so the chain rule takes in the motion of each equilibrium.
    fn following_equilibria(&mut self, value: &Expr, parameter: Var, span: Span) -> Lowered<Expr> {
        let owner = |this: &Self, var: Var| match this.model.symbol(var).role {
            Role::Coordinate { equilibrium, .. } => Some(equilibrium),
            _ => None,
        };
        let mut slopes = vec![(parameter, Expr::one())];
        for equilibrium in value.vars().into_iter().filter_map(|var| owner(self, var)).collect::<BTreeSet<_>>() {
            let point = self.model.equilibria[equilibrium].point.clone();
            let order = point.iter().filter(|coordinate| !coordinate.is_zero()).count();
            if order > limits::MATRIX_ORDER {
                let limit = limits::MATRIX_ORDER;
                return self.fail(span, format!("a matrix of order {order} is past the limit of {limit}"));
            }
            if !self.cache.drifts.contains_key(&(equilibrium, parameter)) {
                self.spend(order.pow(4) + order * postorder(&self.model.rates).len(), span)?;
            }
            let drift = self.cache.drifts.entry((equilibrium, parameter));
            let drift = drift.or_insert_with(|| self.model.drift(equilibrium, parameter));
            slopes.extend(point.iter().zip(&drift.slopes).filter_map(|(x, slope)| Some((x.as_var()?, slope.clone()))));
            self.uses.absorb(Uses { defined: drift.defined.clone(), ..Uses::default() });
        }
        slopes.retain(|(var, slope)| !slope.is_zero() && value.uses(*var));
        self.spend(slopes.len() * postorder([value]).len(), span)?;
        let moves = |var: Var| slopes.iter().any(|slope| slope.0 == var);
        let place = Place { moves: &moves, signs: &|var| self.model.signs_of(var) };
        Ok(slopes.iter().map(|(var, slope)| place.derivative(value, *var) * slope).sum())
    }

    fn differentiated(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let value = self.expr(term, locals)?;
        self.spend(4 * postorder([&value]).len(), term.span)?;
        self.uses.absorb(Uses { defined: vec![value.clone()], derived: self.has_rates, ..Uses::default() });
        Ok(value)
    }
}
