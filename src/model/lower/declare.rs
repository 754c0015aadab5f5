//! The passes over a file's statements: names first, then values, equations, and what is said about them.

use super::{Lowered, Lowering, Meaning, Reported};
use crate::algebra::real::Evaluator;
use crate::algebra::{Expr, Rat, Signs, Sort, Var, number};
use crate::formula::Formula;
use crate::model::{Definition, Dialect, NamedEquilibrium, NamedValues, Prop, Role};
use crate::syntax::{Change, Diagnostic, Name, Span, StatementSyntax, Term, TermKind, limits};
use rustc_hash::FxHashMap;

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self, statements: &'a [StatementSyntax]) -> Lowered<()> {
        let is_xppaut = self.model.dialect == Dialect::Xppaut;
        for statement in statements {
            if let StatementSyntax::Equation(name, _) | StatementSyntax::BrokenEquation(name) = statement {
                if self.model.dimension() == limits::STATES {
                    return self
                        .fail(name.span, format!("the number of states is past the limit of {}", limits::STATES));
                }
                if self.declare_variable(name, Role::State, if is_xppaut { Signs::ANY } else { Signs::NON_NEGATIVE }) {
                    self.model.rates.push(Expr::zero());
                }
            }
        }
        for statement in statements {
            match statement {
                StatementSyntax::Parameter(name, _) => {
                    _ = self.declare_variable(name, Role::Parameter, Signs::POSITIVE)
                }
                StatementSyntax::Definition(name, body) => _ = self.declare_name(name, Meaning::Definition(body)),
                StatementSyntax::Function(name, arguments, body) => self.declare_function(name, arguments, body),
                StatementSyntax::Condition(name, body) => {
                    if let Some((first, _)) = self.conditions.insert(self.key(&name.text), (name, body)) {
                        self.repeated(name, first.span, format!("there are two conditions named `{}`", name.text));
                    }
                }
                StatementSyntax::Title(title) => self.model.title = Some(title.clone()),
                StatementSyntax::Source(source) => self.model.source = Some(source.clone()),
                StatementSyntax::Broken(names) => {
                    self.excused.extend(names.iter().map(|name| self.key(name)).collect::<Vec<_>>())
                }
                _ => {}
            }
        }
        self.model.add_symbol("t", Role::Time, Signs::ANY);
        if self.model.dimension() == 0 {
            if !self.problems.iter().any(|problem| problem.is_error) {
                let help = "an equation looks like `x' = r*x*(1 - x/K)`; `nullcline new` writes a model to start from";
                self.report(Diagnostic::in_file("the model has no equations").help(help));
            }
            return Err(Reported);
        }
        Ok(())
    }

    pub(super) fn repeated(&mut self, name: &Name, first: Span, message: String) -> Reported {
        let (first, second) = (first.min(name.span), first.max(name.span));
        self.report(Diagnostic::error(second, message).related(first, "the first is here"))
    }

    fn declare_variable(&mut self, name: &'a Name, role: Role, signs: Signs) -> bool {
        let is_new = self.declare_name(name, Meaning::Variable(Var::at(self.model.symbols.len())));
        if is_new {
            self.model.add_symbol(&name.text, role, signs);
        }
        is_new
    }

    fn declare_function(&mut self, name: &'a Name, arguments: &'a [Name], body: &'a Term) {
        let mut seen = FxHashMap::default();
        for argument in arguments {
            if let Some(first) = seen.insert(self.key(&argument.text), argument.span) {
                self.repeated(argument, first, format!("there are two arguments named `{}`", argument.text));
            }
        }
        self.declare_name(name, Meaning::Function(arguments, body));
    }

    fn declare_name(&mut self, name: &'a Name, meaning: Meaning<'a>) -> bool {
        let (key, text) = (self.key(&name.text), &name.text);
        if key == "t" {
            self.report(Diagnostic::error(name.span, format!("`{text}` is time")).help("choose another name"));
            return false;
        }
        let Some(&(first, known)) = self.names.get(&key) else {
            self.names.insert(key, (name, meaning));
            return true;
        };
        let is_state = matches!(known, Meaning::Variable(var) if self.model.is_state(var));
        let declaring_states = self.model.symbols.last().is_some_and(|last| last.role == Role::State);
        let is_equation = declaring_states && self.is_left_of_derivative(name);
        let mut problem = match is_state {
            true if is_equation => Diagnostic::error(name.span, format!("the state `{text}` has two equations"))
                .help("add the terms together in one equation, or rename one of the states"),
            true => Diagnostic::error(name.span, format!("`{text}` is already a state"))
                .help(format!("for its starting value, write `init {text}=...`")),
            false => Diagnostic::error(name.span, format!("`{text}` is declared twice")),
        };
        if first.text != *text {
            problem = problem.help(format!("XPPAUT ignores case, so `{}` and `{text}` are one name", first.text));
        }
        self.report(problem.related(first.span, "it is declared here"));
        false
    }

    fn is_left_of_derivative(&self, name: &Name) -> bool {
        self.text.get(name.span.end..).is_some_and(|rest| rest.trim_start().starts_with(['\'', '/']))
    }

    pub(super) fn lower_statements(&mut self, statements: &'a [StatementSyntax]) {
        self.declare_binders(statements);
        self.lower_values(statements);
        self.lower_domains(statements);
        self.widen();
        for statement in statements {
            if let StatementSyntax::Equation(name, body) = statement {
                _ = self.lower_equation(name, body);
            }
        }
        self.has_rates = true;
        for statement in statements {
            _ = match statement {
                StatementSyntax::Equilibrium(name, marks, span) => self.lower_pattern(name, marks, *span),
                StatementSyntax::Set(name, changes) => self.lower_set(name, changes),
                StatementSyntax::Infected(names) => self.lower_infected(names),
                StatementSyntax::Infections(terms) => self.lower_infections(terms),
                _ => Ok(()),
            };
        }
        // These lines can widen a parameter's signs, so nothing in them may rest on those.
        let signs: Vec<(Var, Signs)> = self.model.parameters().map(|var| (var, self.model.signs_of(var))).collect();
        signs.iter().for_each(|(var, _)| self.model.symbols[var.index()].signs = Signs::ANY);
        for statement in statements {
            if let StatementSyntax::Assume(term, text) = statement {
                _ = self.lower_assumption(term, text);
            }
        }
        signs.iter().for_each(|(var, signs)| self.model.symbols[var.index()].signs = *signs);
        self.apply_bounds(statements);
        self.widen();
        for statement in statements {
            _ = self.tracked(|this| this.lower_named(statement));
        }
        self.lower_claims(statements);
    }

    /// Gives a variable to each new name that `forall` or `positive_roots` binds.
    fn declare_binders(&mut self, statements: &'a [StatementSyntax]) {
        let mut binders = Vec::new();
        for body in statements.iter().filter_map(StatementSyntax::formula) {
            body.walk(&mut |term| match &term.form {
                TermKind::ForAll(name, ..) => binders.push(name.clone()),
                TermKind::Call(name, arguments, _) if name.text == "positive_roots" => {
                    binders.extend(arguments.get(1).and_then(Term::as_name));
                }
                _ => {}
            });
        }
        for name in binders {
            let key = self.key(&name.text);
            if let Some(&(_, Meaning::Variable(state))) = self.names.get(&key) {
                self.rebound.insert(state);
            }
            if key != "t" && !self.names.contains_key(&key) && !self.loose.contains_key(&key) {
                self.loose.insert(key, self.model.add_symbol(name.text, Role::Bound, Signs::ANY));
            }
        }
    }

    fn lower_values(&mut self, statements: &'a [StatementSyntax]) {
        self.model.values.0.resize(self.model.time().index(), None);
        for statement in statements {
            if let StatementSyntax::Parameter(name, Some(term)) = statement
                && let (Ok(var), Ok(value)) = (self.declared_variable(name), self.constant(term))
            {
                self.model.values.set(var, value);
            }
        }
        let mut given: FxHashMap<Var, Span> = FxHashMap::default();
        for statement in statements {
            let StatementSyntax::Start(name, term) = statement else { continue };
            let (Ok(var), Ok(value)) = (self.state(name), self.starting_value(term)) else { continue };
            if let Some(first) = given.insert(var, name.span).filter(|_| self.model.dialect == Dialect::Native) {
                self.repeated(name, first, format!("`{}` has two starting values", name.text));
            }
            self.model.values.set(var, value);
        }
    }

    /// The variable that this very name declared; a repeated declaration has none.
    fn declared_variable(&self, name: &Name) -> Lowered<Var> {
        match self.names.get(&self.key(&name.text)) {
            Some(&(first, Meaning::Variable(var))) if std::ptr::eq(first, name) => Ok(var),
            _ => Err(Reported),
        }
    }

    fn lower_domains(&mut self, statements: &'a [StatementSyntax]) {
        for (index, value) in self.model.values.0.clone().iter().enumerate() {
            if let Some(value) = value {
                self.model.admit(Var::at(index), value);
            }
        }
        for statement in statements {
            let StatementSyntax::Populations(names) = statement else { continue };
            let listed = names.iter().filter_map(|name| Some((self.state(name).ok()?, Some(name.span)))).collect();
            let states: Vec<_> =
                if names.is_empty() { self.model.states().map(|var| (var, None)).collect() } else { listed };
            for (state, span) in states {
                if self.model.values.get(state).is_some_and(|start| *start < Rat::ZERO) {
                    let message = format!("`{}` starts negative, so it cannot be a population", self.model.name(state));
                    self.report(Diagnostic { span, ..Diagnostic::in_file(message) });
                }
                self.model.symbols[state.index()].signs = Signs::NON_NEGATIVE;
            }
        }
        for statement in statements {
            let StatementSyntax::Real(names) = statement else { continue };
            for name in names {
                if let Ok(var) = self.variable(name) {
                    self.model.symbols[var.index()].signs = Signs::ANY;
                }
            }
        }
    }

    fn lower_equation(&mut self, name: &Name, body: &'a Term) -> Lowered<()> {
        let (rate, _) = self.tracked(|this| this.expr(body, &[]))?;
        self.check_size(&rate, body.span)?;
        self.check_bound([&rate], body.span)?;
        let state = self.declared_variable(name)?;
        self.model.rates[state.index()] = rate;
        Ok(())
    }

    fn lower_pattern(&mut self, name: &Name, marks: &[Option<Signs>], span: Span) -> Lowered<()> {
        let (key, equilibrium) = (self.key(&name.text), self.model.equilibria.len());
        if self.equilibria.contains_key(&key) {
            return self.fail(name.span, format!("there are two equilibria named `{}`", name.text));
        }
        if marks.len() != self.model.dimension() {
            self.excused.insert(key);
            let (has, needs) = (marks.len(), self.model.dimension());
            let message = format!("the pattern's length is {has}, but the number of states is {needs}");
            return self.fail_with(
                span,
                message,
                format!("give one mark for each of {}", self.model.list(self.model.states())),
            );
        }
        self.spend(marks.len(), span)?;
        let (mut pattern, mut point) = (Vec::new(), Vec::new());
        for (state, mark) in marks.iter().enumerate() {
            let symbol = self.model.symbols[state].clone();
            let signs = mark.unwrap_or(symbol.signs);
            if !signs.within(symbol.signs) {
                let message = format!("the pattern makes `{}` negative, which is outside its domain", symbol.name);
                self.report(Diagnostic::error(span, message).help(format!("declare it `real {}`", symbol.name)));
            }
            let (label, role) = (Formula::at(&name.text, &symbol.name), Role::Coordinate { equilibrium, state });
            point.push(if signs == Signs::ZERO {
                Expr::zero()
            } else {
                self.model.add_symbol(label, role, signs).into()
            });
            pattern.push(signs);
        }
        self.equilibria.insert(key, equilibrium);
        self.model.equilibria.push(NamedEquilibrium { name: name.text.clone(), pattern, point });
        Ok(())
    }

    pub(super) fn changes(&mut self, changes: &'a [Change]) -> Lowered<Vec<(Var, Rat)>> {
        let mut given = FxHashMap::default();
        self.each(changes, |this, (name, term)| {
            let (var, value) = (this.variable(name), this.constant(term));
            match given.insert(var?, name.span).filter(|_| this.model.dialect == Dialect::Native) {
                Some(first) => Err(this.repeated(name, first, format!("`{}` is given two values", name.text))),
                None => Ok((var?, value?)),
            }
        })
    }

    fn lower_set(&mut self, name: &Name, changes: &'a [Change]) -> Lowered<()> {
        self.spend(self.model.sets.len() / 16, name.span)?;
        if self.model.sets.iter().any(|set| set.name == name.text) && self.model.dialect == Dialect::Native {
            return self.fail(name.span, format!("there are two sets named `{}`", name.text));
        }
        let changes = self.changes(changes).inspect_err(|_| _ = self.excused.insert(self.key(&name.text)))?;
        self.model.sets.push(NamedValues { name: name.text.clone(), changes });
        Ok(())
    }

    fn lower_infected(&mut self, names: &[Name]) -> Lowered<()> {
        let states = self.each(names, Self::state)?;
        self.model.infection.infected.extend(states);
        self.model.infection.infected.order();
        self.model.infection.infected.dedup();
        Ok(())
    }

    fn lower_infections(&mut self, terms: &'a [Change]) -> Lowered<()> {
        for (name, term) in terms {
            let (state, (value, uses)) = (self.state(name)?, self.tracked(|this| this.expr(term, &[]))?);
            if !uses.equilibria.is_empty() || value.vars().last().is_some_and(|&last| last >= self.model.time()) {
                return self.fail(term.span, "new infections are written in states and parameters alone");
            }
            if self.model.infection.new.iter().any(|(known, _)| *known == state) {
                return self.fail(name.span, format!("the new infections of `{}` are given twice", name.text));
            }
            self.model.infection.new.push((state, value));
        }
        Ok(())
    }

    fn lower_assumption(&mut self, term: &'a Term, text: &str) -> Lowered<()> {
        let (prop, uses) = self.tracked(|this| this.prop(term, &[]))?;
        let is_parameter = |var: Var| self.model.symbol(var).role == Role::Parameter;
        let is_foreign = |prop: &Prop| match prop {
            Prop::Compare(a, _, b) => !a.vars().into_iter().chain(b.vars()).all(is_parameter),
            Prop::Not(_) | Prop::And(_) | Prop::Or(_) | Prop::Implies(..) | Prop::Iff(..) | Prop::Named(..) => false,
            _ => true,
        };
        if !uses.equilibria.is_empty() || prop.any(&is_foreign) {
            let help = "make it a `condition`, and put that on the left of `=>` in the claims that need it";
            return self.fail_with(term.span, "an `assume` line can only compare parameters", help);
        }
        if prop.truth_at(&self.model.values) == Some(false) {
            let help = format!("here {}", self.model.values_in(&prop, &self.model.values));
            self.report(Diagnostic::warning(term.span, "the file's values break this assumption").help(help));
        }
        self.model.assumptions.push(prop);
        self.model.assumption_texts.push(Formula::Written(text.into(), Box::new(term.written(self.text))));
        Ok(())
    }

    /// A parameter with a constant lower bound takes its signs from that bound.
    fn apply_bounds(&mut self, statements: &[StatementSyntax]) {
        let mut bounds = Vec::new();
        self.model.assumptions.iter().for_each(|prop| constant_bounds(prop, &mut bounds));
        let mut from_below: FxHashMap<Var, Signs> = FxHashMap::default();
        for &(var, relation, bound) in bounds.iter().filter(|bound| !bound.1.meets(Signs::NEGATIVE)) {
            let signs = if bound.meets(Signs::NEGATIVE) { Signs::ANY } else { (bound + relation) | Signs::POSITIVE };
            from_below.entry(var).and_modify(|known| *known = *known & signs).or_insert(signs);
        }
        for (var, signs) in from_below {
            self.model.symbols[var.index()].signs = signs;
        }
        for (var, relation, bound) in bounds {
            if !(bound + relation).meets(self.model.symbol(var).signs) {
                let name = self.model.name(var);
                let span = statements.iter().find_map(|statement| match statement {
                    StatementSyntax::Assume(term, text) if text.contains(name) => Some(term.span),
                    _ => None,
                });
                let problem =
                    Diagnostic::in_file(format!("this leaves no value for `{name}`, which is never negative"));
                self.report(Diagnostic { span, ..problem.help(format!("declare it `real {name}`")) });
                return;
            }
        }
    }

    /// Records a definition or a condition. One that nothing uses still has its errors reported.
    fn lower_named(&mut self, statement: &'a StatementSyntax) -> Lowered<()> {
        match statement {
            StatementSyntax::Definition(name, body) => {
                let value = self.expand(name, &[], Vec::new(), body)?;
                let defined = self.uses.defined.clone();
                self.model.definitions.push(Definition { defined, ..Definition::new(&name.text, value) });
            }
            StatementSyntax::Condition(name, body) => {
                let prop = self.expand_condition(name, body)?;
                self.model.conditions.push((name.text.clone(), prop));
            }
            StatementSyntax::Function(_, arguments, body) => self.check_names(arguments, body),
            _ => {}
        }
        Ok(())
    }
}

/// Each conjunct that compares a variable with a constant: the signs of their difference, and of the constant.
fn constant_bounds(prop: &Prop, bounds: &mut Vec<(Var, Signs, Signs)>) {
    let sign = |constant: &Expr| match constant.as_number() {
        Some(value) => Some(Signs::of(number::sign(value))),
        // One whose sign cannot be told may be negative.
        None if constant.vars().is_empty() => {
            Some(Evaluator::new(|_| None).sign(constant).map_or(Signs::ANY, Signs::of))
        }
        None => None,
    };
    match prop {
        Prop::And(_) | Prop::Named(..) => prop.parts().into_iter().for_each(|part| constant_bounds(part, bounds)),
        Prop::Compare(a, relation, b) => {
            for (side, relation, other) in [(a, *relation, b), (b, -*relation, a)] {
                bounds.extend(side.as_var().zip(sign(other)).map(|(var, bound)| (var, relation, bound)));
            }
        }
        _ => {}
    }
}
