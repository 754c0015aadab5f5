//! `diff` and `ddt`.
//!
//! A derivative may exist where its formula has no value. Unless the form of an expression rules that out, the formula is
//! marked as [`Function::Derived`], so that such a point is unknown and not passed over.

use super::{Locals, Lowered, Lowering, Uses};
use crate::algebra::defined::derivatives;
use crate::algebra::{Expr, Function, Place, Signs, Var, postorder};
use crate::model::Role;
use crate::syntax::{Diagnostic, Span, Term, limits};
use std::collections::BTreeSet;

/// For how many `*` a derivative is taken apart on the face where each is zero.
const STARS_APART: usize = 3;

impl<'a> Lowering<'a> {
    pub(super) fn along_flow(&mut self, term: &'a Term, span: Span, locals: &Locals) -> Lowered<Expr> {
        self.require_rates(span)?;
        let value = self.differentiated(term, locals)?;
        self.refuse_counts(&value, term.span, |this, var| this.model.is_state(var))?;
        let states: Vec<Var> = value.vars().into_iter().filter(|&var| self.model.is_state(var)).collect();
        self.spend(states.len() * postorder([&value]).len(), span)?;
        let slopes: Vec<(Var, Expr)> = states.iter().map(|&x| (x, self.model.rates[x.index()].clone())).collect();
        let rates: Vec<Expr> = slopes.iter().map(|slope| slope.1.clone()).collect();
        Ok(self.along(&value, &slopes, &rates))
    }

    pub(super) fn partial(&mut self, value: &Expr, by: Var) -> Expr {
        self.along(value, &[(by, Expr::one())], &[])
    }

    /// The derivative as these variables move at these rates, which have values where all of `given` do.
    fn along(&mut self, value: &Expr, slopes: &[(Var, Expr)], given: &[Expr]) -> Expr {
        if self.is_smooth(value, slopes) {
            return self.chain_rule(value, slopes, &[], &[]);
        }
        let moves = |var: Var| slopes.iter().any(|slope| slope.0 == var);
        let place = Place { moves: &moves, signs: &|var| self.signs_anywhere(var) };
        let (derivative, exists) = place.across_corners(value, slopes).unwrap_or_else(|| {
            let exists = place.off_cusp(value, slopes).unwrap_or_else(Expr::zero);
            let formula = self.chain_rule(&value.by_formulas(), slopes, &[], &[]);
            (formula.derived(&[&[value.clone(), exists.clone()], given].concat()), exists)
        });
        self.uses.absorb(Uses { defined: [given, std::slice::from_ref(&exists)].concat(), ..Uses::default() });
        self.cache.existence.push(exists);
        derivative
    }

    fn is_smooth(&self, value: &Expr, slopes: &[(Var, Expr)]) -> bool {
        let moves = |var: Var| slopes.iter().any(|slope| slope.0 == var);
        let place = Place { moves: &moves, signs: &|var| self.signs_anywhere(var) };
        derivatives([value]).is_empty() && place.is_smooth(std::slice::from_ref(value))
    }

    /// Each of `staying` is either zero, and then does not move, or positive.
    fn chain_rule(&self, value: &Expr, slopes: &[(Var, Expr)], staying: &[Var], positive: &[Var]) -> Expr {
        if let [star, rest @ ..] = staying {
            let on_face = value.substitute(|var| (var == *star).then(Expr::zero));
            let inside = self.chain_rule(value, slopes, rest, &[positive, &[*star]].concat());
            let on_face = self.chain_rule(&on_face, slopes, rest, positive);
            return Expr::call(Function::If, vec![(*star).into(), inside, on_face]);
        }
        let moves = |var: Var| slopes.iter().any(|slope| slope.0 == var);
        let signs = |var: Var| if positive.contains(&var) { Signs::POSITIVE } else { self.signs_anywhere(var) };
        let place = Place { moves: &moves, signs: &signs };
        slopes
            .iter()
            .filter(|slope| value.uses(slope.0))
            .map(|(var, slope)| place.derivative(value, *var) * slope)
            .sum()
    }

    /// A `forall` can take a state out of its domain.
    pub(super) fn signs_anywhere(&self, var: Var) -> Signs {
        if self.rebound.contains(&var) { Signs::ANY } else { self.model.signs_of(var) }
    }

    /// A count is constant but for jumps, and nothing here tells where those are.
    fn refuse_counts(&mut self, value: &Expr, span: Span, moves: impl Fn(&Self, Var) -> bool) -> Lowered<()> {
        let changes = |var: &Var| {
            let depends = |inner: Var| match self.model.symbol(inner).role {
                Role::Count { .. } | Role::Coordinate { .. } => self.model.parameters().any(|one| moves(self, one)),
                _ if self.model.radii.iter().any(|radius| radius.var == inner) => {
                    self.model.parameters().any(|one| moves(self, one))
                }
                _ => moves(self, inner),
            };
            matches!(self.model.symbol(*var).role, Role::Count { .. } | Role::PositiveRoots { .. })
                && self.free_variables(&(*var).into()).into_iter().any(depends)
        };
        let Some(count) = value.vars().into_iter().find(changes) else { return Ok(()) };
        let message = format!("`{}` changes by jumps, so it cannot be differentiated", self.model.name(count));
        self.fail_with(span, message, "state its value on a range, with `for`")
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
        self.refuse_counts(&value, term.span, |_, other| other == var)?;
        match role {
            _ if !self.has_rates => Ok(value.diff(var)),
            Role::Parameter => self.following_equilibria(&value, var, None, term.span),
            _ => Ok(self.partial(&value, var)),
        }
    }

    /// `E.x` is a function of the parameters, so the chain rule takes in the motion of each equilibrium. So it
    /// does that of each R0 without a closed form, but for the one that is `held`.
    fn following_equilibria(&mut self, value: &Expr, parameter: Var, held: Option<Var>, span: Span) -> Lowered<Expr> {
        let owner = |this: &Self, var: Var| match this.model.symbol(var).role {
            Role::Coordinate { equilibrium, .. } => Some(equilibrium),
            _ => None,
        };
        let mut slopes = vec![(parameter, Expr::one())];
        let (mut given, mut staying, mut is_smooth) = (vec![value.clone()], Vec::new(), true);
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
            given.extend(drift.defined.iter().cloned());
            staying.extend(drift.staying.iter().filter(|star| value.uses(**star)));
            is_smooth &= drift.is_smooth;
        }
        for radius in self.radii_in(value).into_iter().filter(|radius| Some(radius.var) != held) {
            let Some(polynomial) = radius.perron_block().and_then(|_| radius.polynomial()) else {
                let name = self.model.name(radius.var);
                let message = format!("`{name}` has no closed form, and may have no derivative");
                return self.fail_with(
                    span,
                    message,
                    "it has one if every infected state is sure to lead to every other",
                );
            };
            let change = self.following_equilibria(&polynomial, parameter, Some(radius.var), span)?;
            slopes.push((radius.var, -change / polynomial.diff(radius.var)));
        }
        slopes.retain(|(var, slope)| !slope.is_zero() && value.uses(*var));
        let defined = given.iter().flat_map(|expr| self.needs(expr)).collect();
        self.uses.absorb(Uses { defined, ..Uses::default() });
        let is_plain = self.is_smooth(value, &slopes);
        staying.truncate(if is_plain { 0 } else { STARS_APART });
        self.spend((slopes.len() * postorder([value]).len()) << staying.len(), span)?;
        Ok(match is_smooth && staying.is_empty() {
            true => self.along(value, &slopes, &given),
            false => self.chain_rule(&value.by_formulas(), &slopes, &staying, &[]).derived(&given),
        })
    }

    fn differentiated(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let value = self.expr(term, locals)?;
        self.spend(4 * postorder([&value]).len(), term.span)?;
        self.uses.absorb(Uses { defined: self.needs(&value), derived: self.has_rates, ..Uses::default() });
        Ok(value)
    }
}
