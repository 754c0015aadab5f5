//! Terms that bind a name. The body is lowered as it stands, and a fresh variable then takes that name's place.

use super::{Locals, Lowered, Lowering, Meaning, Uses};
use crate::algebra::{Expr, Node, Signs, Var, postorder};
use crate::formula::Formula;
use crate::model::{Global, Notation, Prop, Range, Role};
use crate::syntax::{Name, RangeSyntax, Span, Term, TermKind};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

type Replacement<'r> = &'r dyn Fn(Var) -> Option<Expr>;

impl<'a> Lowering<'a> {
    /// The variable that stands for a bound name while the body is lowered, and the body's locals.
    fn binder(&mut self, name: &Name, locals: &Locals) -> Lowered<(Var, Vec<(String, Expr)>)> {
        let key = self.key(&name.text);
        let var = match (self.names.get(&key), self.loose.get(&key)) {
            (Some(&(_, Meaning::Variable(var))), _) if self.model.is_state(var) => var,
            (None, Some(&var)) => var,
            _ => {
                let message = format!("`{}` already has a meaning, so it cannot be bound here", name.text);
                return self.fail_with(name.span, message, "use a state's name, or a new one");
            }
        };
        Ok((var, locals.iter().filter(|(local, _)| *local != key).cloned().collect()))
    }

    /// The free variables, with those inside `positive_roots`.
    pub(super) fn free_variables(&self, expr: &Expr) -> BTreeSet<Var> {
        let mut free = expr.vars();
        let mut pending: Vec<Var> = free.iter().copied().collect();
        let mut unknowns = Vec::new();
        while let Some(var) = pending.pop() {
            if let Role::PositiveRoots { polynomial, unknown } = &self.model.symbol(var).role {
                unknowns.push(*unknown);
                pending.extend(polynomial.vars().into_iter().filter(|&inner| free.insert(inner)));
            }
        }
        free.retain(|var| !unknowns.contains(var));
        free
    }

    /// Fails if a name that only a binder declares is still free.
    pub(super) fn check_bound<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, span: Span) -> Lowered<()> {
        if self.loose.is_empty() {
            return Ok(());
        }
        let is_loose = |var: &Var| self.loose.get(&self.key(self.model.name(*var))) == Some(var);
        let Some(var) = exprs.into_iter().flat_map(|expr| self.free_variables(expr)).find(is_loose) else {
            return Ok(());
        };
        let name = self.model.name(var).to_string();
        let help = format!(
            "it has a meaning only inside the `forall` or `positive_roots` that binds it; or declare `par {name}`"
        );
        self.fail_with(span, format!("unknown name `{name}`"), help)
    }

    /// Replaces variables, inside `positive_roots` too.
    pub(super) fn substitute(&mut self, expr: &Expr, replacement: Replacement, span: Span) -> Lowered<Expr> {
        self.spend(postorder([expr]).len(), span)?;
        let mut recounted = FxHashMap::default();
        for var in expr.vars() {
            let Role::PositiveRoots { polynomial, unknown } = self.model.symbol(var).role.clone() else { continue };
            let changed = self.nested(span, |this| this.substitute(&polynomial, replacement, span))?;
            if changed != polynomial {
                let label = self.roots_label(&changed, unknown);
                self.spend(label.length(), span)?;
                recounted.insert(var, self.count_roots(&changed, unknown, label, span)?);
            }
        }
        Ok(expr.substitute(|var| recounted.get(&var).cloned().or_else(|| replacement(var))))
    }

    pub(super) fn positive_roots(
        &mut self,
        body: &'a Term,
        unknown: &Term,
        term: &Term,
        locals: &Locals,
    ) -> Lowered<Expr> {
        let span = term.span;
        let name = self.plain_name(unknown, "the unknown")?;
        let (source, inner) = self.binder(&name, locals)?;
        let (polynomial, mut uses) = self.tracked(|this| this.expr(body, &inner))?;
        self.check_size(&polynomial, body.span)?;
        let is_rational_in_unknown = polynomial.fold(|expr, inside: &[Option<bool>]| {
            // `None` is not rational; otherwise, whether the unknown occurs.
            let occurs =
                expr.as_var() == Some(source) || inside.iter().try_fold(false, |any, has| Some(any | (*has)?))?;
            let is_algebraic = match expr.node() {
                Node::Call(..) => false,
                Node::Pow(_, exponent) => exponent.as_i32().is_some(),
                _ => true,
            };
            (is_algebraic || !occurs).then_some(occurs)
        });
        if is_rational_in_unknown.is_none() {
            return self.fail(body.span, format!("this is not a polynomial in `{}`", name.text));
        }
        uses.defined.retain(|expr| !self.free_variables(expr).contains(&source));
        self.uses.absorb(uses);
        let label = match locals {
            [] => term.written(self.text),
            _ => self.roots_label(&polynomial, source),
        };
        self.spend(label.length(), span)?;
        self.count_roots(&polynomial, source, label, span)
    }

    fn roots_label(&self, polynomial: &Expr, unknown: Var) -> Formula {
        let notation = Notation::expanded(&self.model);
        Formula::call("positive_roots", [notation.expr(polynomial), notation.var(unknown)])
    }

    fn count_roots(&mut self, body: &Expr, source: Var, label: Formula, span: Span) -> Lowered<Expr> {
        let key = (body.clone(), source);
        if let Some(&known) = self.cache.roots.get(&key) {
            return Ok(known.into());
        }
        let unknown = self.model.add_symbol(self.model.name(source).to_string(), Role::Bound, Signs::POSITIVE);
        let polynomial = self.substitute(body, &|var| (var == source).then(|| unknown.into()), span)?;
        let count = self.model.add_symbol(label, Role::PositiveRoots { polynomial, unknown }, Signs::NON_NEGATIVE);
        self.cache.roots.insert(key, count);
        Ok(count.into())
    }

    pub(super) fn for_all(
        &mut self,
        name: &Name,
        interval: &'a RangeSyntax,
        body: &'a Term,
        locals: &Locals,
    ) -> Lowered<Prop> {
        let (source, inner) = self.binder(name, locals)?;
        let (low, high) = (self.range_end(&interval.low, true, locals), self.range_end(&interval.high, false, locals));
        let prop = self.confined(body, &inner, |_, var| var == source)?;
        let (low, high) = (low?, high?);
        let (low_open, high_open) = (interval.low_open || low.is_none(), interval.high_open || high.is_none());
        let bound = self.model.add_symbol(&name.text, Role::Bound, Signs::ANY);
        let prop = self.rename(&prop, source, bound, body.span)?;
        Ok(Prop::ForAll(bound, Range { low, high, low_open, high_open }, Box::new(prop)))
    }

    /// `None` for `inf` at the top or `-inf` at the bottom.
    fn range_end(&mut self, term: &'a Term, is_low: bool, locals: &Locals) -> Lowered<Option<Expr>> {
        let is_infinity =
            |term: &Term| matches!(&term.form, TermKind::Name(name) if name == "inf" && !self.names.contains_key(name));
        let is_negative = match &term.form {
            TermKind::Negative(inner) if is_infinity(inner) => true,
            _ if is_infinity(term) => false,
            _ => return self.expr(term, locals).map(Some),
        };
        if is_negative == is_low { Ok(None) } else { self.fail(term.span, "the range is empty") }
    }

    pub(super) fn for_some(&mut self, name: &Name, body: &'a Term, locals: &Locals) -> Lowered<Prop> {
        let index = self.equilibrium(name)?;
        let is_coordinate = |this: &Self, var: Var| matches!(this.model.symbol(var).role, Role::Coordinate { equilibrium, .. } if equilibrium == index);
        let (prop, mut uses) = self.tracked(|this| this.confined(body, locals, is_coordinate))?;
        if self.quotes_radius_at(&prop, index) {
            let message = "an R0 without a closed form cannot be quoted with `~` inside `some`";
            return self.fail_with(body.span, message, "give its bounds, as in `2.3 < R0(E) < 2.4`");
        }
        uses.equilibria.remove(&index);
        self.uses.absorb(uses);
        Ok(Prop::SomeEquilibrium(index, Box::new(prop)))
    }

    /// A proposition that binds the states.
    pub(super) fn region(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Box<Prop>> {
        let region = self.confined(term, locals, |this, var| this.model.is_state(var))?;
        if region.any(&|part| part.parts().is_empty() && !matches!(part, Prop::Compare(..))) {
            return self.fail_with(
                term.span,
                "a region is made of comparisons",
                "for example: `x + y <= K and z == 0`",
            );
        }
        Ok(Box::new(region))
    }

    /// Lowers the body of a binder. What must be defined at a bound variable cannot be left to the claim, so it
    /// stays inside as `f == f`.
    fn confined(&mut self, body: &'a Term, locals: &Locals, is_bound: impl Fn(&Self, Var) -> bool) -> Lowered<Prop> {
        let (prop, uses) = self.tracked(|this| this.prop(body, locals))?;
        let stays = |expr: &Expr| self.free_variables(expr).into_iter().any(|var| is_bound(self, var));
        let (inside, defined): (Vec<Expr>, Vec<Expr>) = uses.defined.iter().cloned().partition(stays);
        self.uses.absorb(Uses { defined, ..uses });
        let guards = inside.into_iter().map(|expr| Prop::Compare(expr.clone(), Signs::ZERO, expr));
        let mut parts: Vec<Prop> = [prop].into_iter().chain(guards).collect();
        Ok(if parts.len() == 1 { parts.remove(0) } else { Prop::And(parts) })
    }

    fn rename(&mut self, prop: &Prop, from: Var, to: Var, span: Span) -> Lowered<Prop> {
        self.spend(1, span)?;
        let expr = |this: &mut Self, expr: &Expr| this.substitute(expr, &|var| (var == from).then(|| to.into()), span);
        let inner = |this: &mut Self, prop: &Prop| this.rename(prop, from, to, span).map(Box::new);
        let all = |this: &mut Self, parts: &[Prop]| this.each(parts, |this, part| this.rename(part, from, to, span));
        Ok(match prop {
            Prop::Compare(a, signs, b) => Prop::Compare(expr(self, a)?, *signs, expr(self, b)?),
            Prop::Near(a, quoted) => Prop::Near(expr(self, a)?, quoted.clone()),
            Prop::Not(a) => Prop::Not(inner(self, a)?),
            Prop::And(parts) => Prop::And(all(self, parts)?),
            Prop::Or(parts) => Prop::Or(all(self, parts)?),
            Prop::Implies(a, b) => Prop::Implies(inner(self, a)?, inner(self, b)?),
            Prop::Iff(a, b) => Prop::Iff(inner(self, a)?, inner(self, b)?),
            Prop::Named(name, a) => Prop::Named(name.clone(), inner(self, a)?),
            Prop::SomeEquilibrium(index, a) => Prop::SomeEquilibrium(*index, inner(self, a)?),
            Prop::ForAll(var, range, body) => {
                let mut end = |end: &Option<Expr>| end.as_ref().map(|end| expr(self, end)).transpose();
                let range = Range { low: end(&range.low)?, high: end(&range.high)?, ..*range };
                Prop::ForAll(*var, range, inner(self, body)?)
            }
            // A region binds the states anew.
            Prop::Global(global) if !self.model.is_state(from) => Prop::Global(match global {
                Global::Invariant(Some(region)) => Global::Invariant(Some(inner(self, region)?)),
                Global::NoCycles(Some(region)) => Global::NoCycles(Some(inner(self, region)?)),
                Global::StableWithin(index, region) => Global::StableWithin(*index, inner(self, region)?),
                Global::Lyapunov(index, function) => Global::Lyapunov(*index, expr(self, function)?),
                Global::Limit(of, signs, bound) => Global::Limit(expr(self, of)?, *signs, expr(self, bound)?),
                other => other.clone(),
            }),
            other => other.clone(),
        })
    }
}
