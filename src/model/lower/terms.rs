//! The quantities that claims speak of: values at an equilibrium, derivatives, and counts.

use super::functions::UserFunction;
use super::{Locals, Lowered, Lowering, Meaning, Uses};
use crate::algebra::{Expr, Signs, Sort, Var, matrix, postorder};
use crate::formula::Formula;
use crate::model::Role;
use crate::model::sensitivity::Drift;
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
    /// What has a value only where the derivative that was last taken exists.
    pub existence: Vec<Expr>,
    pub drifts: FxHashMap<(usize, Var), Drift>,
    /// The variable that stands for a formal argument, by the address of its declaration.
    pub formals: FxHashMap<usize, Var>,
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
                self.along_flow(&arguments[0], span, locals)
            }
            "diff" => {
                self.check_arity(name, arguments, 2)?;
                self.derivative(&arguments[0], &arguments[1], locals)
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

    /// `J[x,y]`, anywhere or at an equilibrium.
    pub(super) fn jacobian_entry(&mut self, [name, row, column]: &[Name; 3], at: Option<usize>) -> Lowered<Expr> {
        if self.key(&name.text) != self.key("J") {
            let help = "only the Jacobian has entries, as in `J[x,y]`; formulas are grouped by round brackets";
            return self.fail_with(name.span, format!("`{}` cannot be followed by `[`", name.text), help);
        }
        self.require_rates(name.span)?;
        let (row, column) = (self.state(row), self.state(column));
        let entry = self.entry(row?, column?, at, name.span)?;
        Ok(if at.is_none_or(|at| self.model.is_smooth_at(at)) { entry } else { entry.derived(&[]) })
    }

    /// The same nodes as in `Model::jacobian_at`.
    fn entry(&mut self, row: Var, column: Var, at: Option<usize>, span: Span) -> Lowered<Expr> {
        let rate = self.model.rates[row.index()].clone();
        if at.is_none() || !self.cache.entries.contains_key(&(row, column, at)) {
            self.spend(postorder([&rate]).len(), span)?;
            let entry = match at {
                _ if !rate.uses(column) => Expr::zero(),
                Some(at) => self.model.derivative_at(&rate, column, &self.model.equilibria[at].point),
                None => self.partial(&rate, column),
            };
            self.cache.entries.insert((row, column, at), entry);
        }
        // At an equilibrium the rate has a value.
        self.uses.absorb(Uses {
            defined: Vec::from_iter(at.is_none().then_some(rate)),
            derived: true,
            ..Uses::default()
        });
        Ok(self.cache.entries[&(row, column, at)].clone())
    }

    /// A value that is worked out from these rows and columns of the Jacobian is unknown where they have none.
    fn resting_on(&mut self, value: Expr, at: usize, states: &[Var], span: Span) -> Lowered<Expr> {
        if self.model.is_smooth_at(at) {
            return Ok(value);
        }
        let pairs = states.iter().flat_map(|&row| states.iter().map(move |&column| (row, column)));
        let entries = self.each(pairs, |this, (row, column)| this.entry(row, column, Some(at), span))?;
        Ok((value + Expr::zero() * entries.into_iter().sum::<Expr>()).derived(&[]))
    }

    /// `E.member`.
    pub(super) fn member(&mut self, owner: &Name, member: &'a Term, term: &Term, locals: &Locals) -> Lowered<Expr> {
        let equilibrium = self.equilibrium(owner)?;
        self.uses.equilibria.insert(equilibrium);
        match &member.form {
            TermKind::Entry(names) => return self.jacobian_entry(names, Some(equilibrium)),
            TermKind::Call(name, order, states) if matches!(name.text.as_str(), "coeff" | "hurwitz") => {
                return self.characteristic(equilibrium, name, order, states, locals);
            }
            TermKind::Name(name) if self.is_invariant_of_jacobian(name) => {
                let states: Vec<Var> = self.model.states().collect();
                let coefficients = self.coefficients(equilibrium, &states, member.span)?;
                let order = if self.key(name) == "trace" { 1 } else { states.len() };
                let value = if order % 2 == 0 { coefficients[order].clone() } else { coefficients[order].opposite() };
                return self.resting_on(value, equilibrium, &states, member.span);
            }
            TermKind::Name(name) if self.is_r0(name) && !self.names.contains_key(&self.key(name)) => {
                return self.reproduction_number(equilibrium, &[], term);
            }
            TermKind::Call(name, arguments, after)
                if after.is_empty()
                    && let Some(&(declared, Meaning::Function(formals, body))) =
                        self.names.get(&self.key(&name.text)) =>
            {
                self.check_arity(name, arguments, formals.len())?;
                return self.apply(
                    UserFunction { name: declared, formals, body },
                    arguments,
                    Some(equilibrium),
                    term,
                    locals,
                );
            }
            _ => {}
        }
        // In `f(x) = x - E.x`, the second x is the state and not the argument.
        let locals = if matches!(member.form, TermKind::Name(_)) { &[] } else { locals };
        let (anywhere, uses) = self.tracked(|this| this.expr(member, locals))?;
        let point = self.model.equilibria[equilibrium].point.clone();
        let value = self.substitute_throughout(&anywhere, uses, &|var| point.get(var.index()).cloned(), term)?;
        if locals.is_empty() && value != anywhere {
            self.name_use(term, &value);
        }
        Ok(value)
    }

    /// `trace` or `det`, unless the user has a name of the same spelling.
    pub(super) fn is_invariant_of_jacobian(&self, name: &str) -> bool {
        let key = self.key(name);
        matches!(key.as_str(), "trace" | "det") && !self.names.contains_key(&key) && !self.loose.contains_key(&key)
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
        let (value, infected) = value.or_else(|error| self.fail(span, format!("there is no R0 here: {error}")))?;
        let value = value.unwrap_or_else(|blocks| self.new_radius(blocks, term));
        let value = self.resting_on(value, at, &infected, span)?;
        self.name_use(term, &value);
        self.cache.reproduction.insert(key, value.clone());
        Ok(value)
    }

    /// The states after a `;`, in the model's order.
    fn listed_states(&mut self, listed: &[Term]) -> Lowered<Vec<Var>> {
        let mut states =
            self.each(listed, |this, term| this.plain_name(term, "a state").and_then(|name| this.state(&name)))?;
        states.order();
        if states.windows(2).any(|pair| pair[0] == pair[1]) {
            return self.fail(listed[0].span.to(listed[listed.len() - 1].span), "a state is listed twice");
        }
        Ok(states)
    }

    /// Those of the characteristic polynomial of a block of the Jacobian.
    fn coefficients(&mut self, at: usize, states: &[Var], span: Span) -> Lowered<Vec<Expr>> {
        if states.len() > limits::MATRIX_ORDER {
            let message = format!("a matrix of order {} is past the limit of {}", states.len(), limits::MATRIX_ORDER);
            return self.fail_with(span, message, "name the states of one block: `coeff(1; x, y)`");
        }
        self.uses.derived = true;
        let key = (at, states.to_vec());
        if !self.cache.coefficients.contains_key(&key) {
            self.spend(states.len().pow(4), span)?;
            let row = |this: &mut Self, &row: &Var| {
                this.each(states, |this, &column| this.entry(row, column, Some(at), span))
            };
            let block = self.each(states, row)?;
            self.cache.coefficients.insert(key.clone(), matrix::characteristic(&block));
        }
        Ok(self.cache.coefficients[&key].clone())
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
        let k = self.expr(&order[0], locals)?;
        let k = self.whole_number(&order[0], &k, states.len())?;
        let coefficients = self.coefficients(at, &states, name.span)?;
        if name.text == "coeff" {
            return self.resting_on(coefficients[k].clone(), at, &states, name.span);
        }
        let key = (coefficients, k);
        if !self.cache.hurwitz.contains_key(&key) {
            self.spend(k.pow(4), name.span)?;
        }
        let value = self
            .cache
            .hurwitz
            .entry(key)
            .or_insert_with_key(|(coefficients, k)| matrix::hurwitz(coefficients, *k))
            .clone();
        self.resting_on(value, at, &states, name.span)
    }
}
