//! The quantities that claims speak of: values at an equilibrium, derivatives, and counts.

use super::{Locals, Lowered, Lowering, Meaning, Uses};
use crate::algebra::{Expr, Signs, Var, matrix, postorder};
use crate::formula::Formula;
use crate::model::Role;
use crate::syntax::{Name, Span, Term, TermKind, limits};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Cache {
    /// By row, column and equilibrium.
    entries: FxHashMap<(Var, Var, Option<usize>), Expr>,
    /// By equilibrium and states.
    coefficients: FxHashMap<(usize, Vec<Var>), Vec<Expr>>,
    hurwitz: FxHashMap<(Vec<Expr>, usize), Expr>,
    reproduction: FxHashMap<(usize, Vec<Var>), Expr>,
    counts: FxHashMap<usize, Var>,
    pub roots: FxHashMap<(Expr, Var), Var>,
}

impl<'a> Lowering<'a> {
    pub(super) fn claim_term(
        &mut self,
        name: &Name,
        arguments: &'a [Term],
        term: &Term,
        locals: &Locals,
    ) -> Lowered<Expr> {
        let span = term.span;
        match self.key(&name.text).as_str() {
            "ddt" => {
                self.check_arity(name, arguments, 1)?;
                self.require_rates(span)?;
                let value = self.differentiated(&arguments[0], locals)?;
                let states = value.vars().into_iter().filter(|&var| self.model.is_state(var)).count();
                self.spend(states * postorder([&value]).len(), span)?;
                Ok(self.model.ddt(&value))
            }
            "diff" => {
                self.check_arity(name, arguments, 2)?;
                let (value, by) = (self.differentiated(&arguments[0], locals), self.expr(&arguments[1], locals)?);
                match by.as_var().filter(|&var| var <= self.model.time() || self.model.symbol(var).role == Role::Bound)
                {
                    Some(var) => Ok(value?.diff(var)),
                    None => self.fail(arguments[1].span, "expected the state or parameter to differentiate by"),
                }
            }
            "count" => {
                self.check_arity(name, arguments, 1)?;
                let equilibrium = self.equilibrium_argument(&arguments[0])?;
                let label = Formula::call("count", [Formula::name(&self.model.equilibria[equilibrium].name)]);
                let add = || self.model.add_symbol(label, Role::Count { equilibrium }, Signs::NON_NEGATIVE);
                Ok((*self.cache.counts.entry(equilibrium).or_insert_with(add)).into())
            }
            "positive_roots" => {
                self.check_arity(name, arguments, 2)?;
                self.require_rates(name.span)?;
                self.positive_roots(&arguments[0], &arguments[1], term, locals)
            }
            _ => Err(self.unknown_function(name, arguments, span, locals)),
        }
    }

    pub(super) fn equilibrium_argument(&mut self, term: &Term) -> Lowered<usize> {
        let name = self.plain_name(term, "an equilibrium")?;
        self.equilibrium(&name)
    }

    fn differentiated(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let value = self.expr(term, locals)?;
        self.spend(4 * postorder([&value]).len(), term.span)?;
        self.uses.absorb(Uses { defined: vec![value.clone()], derived: self.has_rates, ..Uses::default() });
        Ok(value)
    }

    /// `J[x,y]`, anywhere or at an equilibrium.
    pub(super) fn jacobian_entry(&mut self, [name, row, column]: &[Name; 3], at: Option<usize>) -> Lowered<Expr> {
        if self.key(&name.text) != self.key("J") {
            let help = "only the Jacobian has entries, as in `J[x,y]`; formulas are grouped by round brackets";
            return self.fail_with(name.span, format!("`{}` cannot be followed by `[`", name.text), help);
        }
        self.require_rates(name.span)?;
        let (row, column) = (self.state(row), self.state(column));
        self.entry(row?, column?, at, name.span)
    }

    /// The same nodes as in `Model::jacobian` and `Model::jacobian_at`.
    fn entry(&mut self, row: Var, column: Var, at: Option<usize>, span: Span) -> Lowered<Expr> {
        self.uses.derived = true;
        if let Some(known) = self.cache.entries.get(&(row, column, at)) {
            return Ok(known.clone());
        }
        let rate = self.model.rates[row.index()].clone();
        self.spend(postorder([&rate]).len(), span)?;
        let entry = if rate.uses(column) { rate.diff(column) } else { Expr::zero() };
        let entry = at.map_or(entry.clone(), |equilibrium| self.model.at(equilibrium, &entry));
        self.cache.entries.insert((row, column, at), entry.clone());
        Ok(entry)
    }

    /// `E.member`.
    pub(super) fn member(&mut self, owner: &Name, member: &'a Term, term: &Term, locals: &Locals) -> Lowered<Expr> {
        let span = term.span;
        let equilibrium = self.equilibrium(owner)?;
        self.uses.equilibria.insert(equilibrium);
        match &member.form {
            TermKind::Entry(names) => return self.jacobian_entry(names, Some(equilibrium)),
            TermKind::Call(name, order, states) if matches!(name.text.as_str(), "coeff" | "hurwitz") => {
                return self.characteristic(equilibrium, name, order, states, locals);
            }
            TermKind::Name(name) if self.is_r0(name) && !self.names.contains_key(&self.key(name)) => {
                return self.reproduction_number(equilibrium, &[], term);
            }
            _ => {}
        }
        // In `f(x) = x - E.x`, the second x is the state and not the argument.
        let locals = if matches!(member.form, TermKind::Name(_)) { &[] } else { locals };
        let (anywhere, mut uses) = self.tracked(|this| this.expr(member, locals))?;
        let point = self.model.equilibria[equilibrium].point.clone();
        let place = |var: Var| point.get(var.index()).cloned();
        uses.defined = self.each(&uses.defined, |this, expr| this.substitute(expr, &place, span))?;
        self.uses.absorb(uses);
        let value = self.substitute(&anywhere, &place, span)?;
        if locals.is_empty() && value != anywhere {
            self.name_use(term, &value);
        }
        Ok(value)
    }

    pub(super) fn is_r0(&self, name: &str) -> bool {
        self.key(name) == self.key("R0") && !matches!(self.names.get(&self.key(name)), Some((_, Meaning::Function(..))))
    }

    /// `R0(E)`, `R0(E; states)` or `E.R0`.
    pub(super) fn reproduction_number(&mut self, at: usize, listed: &[Term], term: &Term) -> Lowered<Expr> {
        let span = term.span;
        let key = (at, self.listed_states(listed)?);
        self.uses.equilibria.insert(at);
        self.uses.derived = true;
        if let Some(known) = self.cache.reproduction.get(&key) {
            return Ok(known.clone());
        }
        let absent = self.model.equilibria[at].point.iter().filter(|value| value.is_zero()).count();
        let order =
            [key.1.len(), self.model.infection.infected.len()].into_iter().find(|&given| given > 0).unwrap_or(absent);
        if order > limits::MATRIX_ORDER {
            return self.fail(span, format!("a matrix of order {order} is past the limit of {}", limits::MATRIX_ORDER));
        }
        self.spend(order.pow(4) + postorder(&self.model.rates).len(), span)?;
        let value = self.model.reproduction_number(at, &key.1);
        let value = value.or_else(|error| self.fail(span, format!("there is no R0 here: {error}")))?;
        self.name_use(term, &value);
        self.cache.reproduction.insert(key, value.clone());
        Ok(value)
    }

    /// The states after a `;`, in the model's order.
    fn listed_states(&mut self, listed: &[Term]) -> Lowered<Vec<Var>> {
        let mut states =
            self.each(listed, |this, term| this.plain_name(term, "a state").and_then(|name| this.state(&name)))?;
        states.sort();
        if states.windows(2).any(|pair| pair[0] == pair[1]) {
            return self.fail(listed[0].span.to(listed[listed.len() - 1].span), "a state is listed twice");
        }
        Ok(states)
    }

    /// `E.coeff(k; states)` or `E.hurwitz(k; states)`.
    fn characteristic(
        &mut self,
        at: usize,
        name: &Name,
        order: &'a [Term],
        listed: &[Term],
        locals: &Locals,
    ) -> Lowered<Expr> {
        self.check_arity(name, order, 1)?;
        let mut states = self.listed_states(listed)?;
        if states.is_empty() {
            states.extend(self.model.states());
        }
        if states.len() > limits::MATRIX_ORDER {
            let message = format!("a matrix of order {} is past the limit of {}", states.len(), limits::MATRIX_ORDER);
            return self.fail_with(
                name.span,
                message,
                format!("name the states of one block: `{}(1; x, y)`", name.text),
            );
        }
        let k = self.expr(&order[0], locals)?;
        let k = self.whole_number(&order[0], &k, states.len())?;
        self.uses.derived = true;
        let key = (at, states.clone());
        if !self.cache.coefficients.contains_key(&key) {
            self.spend(states.len().pow(4), name.span)?;
            let row = |this: &mut Self, &row: &Var| {
                this.each(&states, |this, &column| this.entry(row, column, Some(at), name.span))
            };
            let block = self.each(&states, row)?;
            self.cache.coefficients.insert(key.clone(), matrix::characteristic(&block));
        }
        let coefficients = self.cache.coefficients[&key].clone();
        if name.text == "coeff" {
            return Ok(coefficients[k].clone());
        }
        let key = (coefficients, k);
        if !self.cache.hurwitz.contains_key(&key) {
            self.spend(k.pow(4), name.span)?;
        }
        Ok(self
            .cache
            .hurwitz
            .entry(key)
            .or_insert_with_key(|(coefficients, k)| matrix::hurwitz(coefficients, *k))
            .clone())
    }
}
