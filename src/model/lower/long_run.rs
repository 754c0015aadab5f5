//! `limsup`, `liminf` and `extinct`.

use super::{Locals, Lowered, Lowering, Uses};
use crate::algebra::{Expr, Signs};
use crate::model::{Global, Prop, Role};
use crate::syntax::{Name, Term, TermKind};

pub(super) const LIMIT_FORMS: &str = "write `limsup(x) <= M` or `liminf(x) >= m`; `<` and `>` are allowed too";

/// One side of a comparison.
enum Side {
    Plain(Expr),
    /// With the side of its bound on which it must lie: negative for `limsup`.
    Limit(Expr, Signs),
}

impl<'a> Lowering<'a> {
    /// For `limsup(...)` or `liminf(...)`: its name, its arguments, and the side of a bound on which it lies.
    pub(super) fn limit_of<'t>(&self, term: &'t Term) -> Option<(&'t Name, &'t [Term], Signs)> {
        let TermKind::Call(name, arguments, after) = &term.form else { return None };
        let side = match self.key(&name.text).as_str() {
            "limsup" => Signs::NON_POSITIVE,
            "liminf" => Signs::NON_NEGATIVE,
            _ => return None,
        };
        (after.is_empty() && !self.is_own_function(name)).then_some((name, arguments, side))
    }

    /// A chain such as `m <= liminf(x) <= limsup(x) <= M`.
    pub(super) fn limits(&mut self, first: &'a Term, rest: &'a [(Signs, Term)], locals: &Locals) -> Lowered<Prop> {
        let terms: Vec<&Term> = [first].into_iter().chain(rest.iter().map(|(_, side)| side)).collect();
        let sides = self.each(terms.iter().copied(), |this, term| this.side(term, locals))?;
        let mut links = Vec::new();
        for (place, (signs, _)) in rest.iter().enumerate() {
            let span = terms[place].span.to(terms[place + 1].span);
            let (of, side, signs, bound) = match (&sides[place], &sides[place + 1]) {
                (Side::Plain(left), Side::Plain(right)) => {
                    links.push(self.comparison(left, *signs, right, span)?);
                    continue;
                }
                // The lower limit is never above the upper.
                (Side::Limit(left, own), Side::Limit(right, other))
                    if left == right && own != other && signs == other =>
                {
                    continue;
                }
                (Side::Limit(..), Side::Limit(..)) => {
                    return self.fail_with(span, "a limit cannot be compared with another", LIMIT_FORMS);
                }
                (Side::Limit(of, side), Side::Plain(bound)) => (of, *side, *signs, bound),
                (Side::Plain(bound), Side::Limit(of, side)) => (of, *side, -*signs, bound),
            };
            if !signs.within(side) || signs == Signs::ZERO {
                return self.fail_with(span, "`limsup` takes an upper bound, and `liminf` a lower one", LIMIT_FORMS);
            }
            if let Some(state) = self.free_variables(bound).into_iter().find(|&var| self.model.is_state(var)) {
                let message = format!("the bound of a limit cannot use the state `{}`", self.model.name(state));
                return self.fail_with(span, message, "move it inside the limit, as in `limsup(x - y) <= 0`");
            }
            links.push(Global::Limit(of.clone(), signs, bound.clone()).into());
        }
        Ok(if links.len() == 1 { links.remove(0) } else { Prop::And(links) })
    }

    fn side(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Side> {
        let Some((name, arguments, side)) = self.limit_of(term) else {
            return self.expr(term, locals).map(Side::Plain);
        };
        self.check_arity(name, arguments, 1)?;
        let (of, uses) = self.tracked(|this| this.expr(&arguments[0], locals))?;
        if of.vars().into_iter().any(|var| matches!(self.model.symbol(var).role, Role::PositiveRoots { .. })) {
            return self.fail(term.span, "a count of roots cannot stand inside a limit");
        }
        // What must have a value along the solution stays with the limit, which binds the states.
        let has_state = |expr: &Expr| self.free_variables(expr).into_iter().any(|var| self.model.is_state(var));
        let (along, defined): (Vec<Expr>, Vec<Expr>) = uses.defined.iter().cloned().partition(has_state);
        self.uses.absorb(Uses { defined, ..uses });
        Ok(Side::Limit(along.into_iter().fold(of, |of, needed| of + Expr::zero() * needed), side))
    }

    pub(super) fn extinct(&mut self, name: &Name, arguments: &[Term]) -> Lowered<Prop> {
        self.check_arity(name, arguments, arguments.len().max(1))?;
        let states =
            self.each(arguments, |this, term| this.plain_name(term, "a state").and_then(|name| this.state(&name)))?;
        Ok(Global::Extinct(states).into())
    }
}
