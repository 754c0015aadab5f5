//! Expressions, with definitions and functions written out.

use super::functions::UserFunction;
use super::names::builtin;
use super::{Denotation, Locals, Lowered, Lowering, Meaning, Reported};
use crate::algebra::{Expr, Function, Node, Rat, number, postorder};
use crate::model::Definition;
use crate::syntax::{Diagnostic, Name, Operator, Span, Term, TermKind, limits};

/// What it costs to remember a value, in operations.
const MEMO_WORK: usize = 10;

impl<'a> Lowering<'a> {
    pub(super) fn expr(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let value = self.nested(term.span, |this| this.expr_form(term, locals))?;
        if value.depth() > limits::EXPANDED_DEPTH {
            return self.too_deep(term.span);
        }
        Ok(value)
    }

    /// One step of recursion, counted against the limits.
    pub(super) fn nested<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        self.spend(1, span)?;
        if self.depth == limits::EXPANDED_DEPTH {
            return self.too_deep(span);
        }
        self.depth += 1;
        let result = lower(self);
        self.depth -= 1;
        result
    }

    fn too_deep<T>(&mut self, span: Span) -> Lowered<T> {
        self.work = usize::MAX;
        let limit = limits::EXPANDED_DEPTH;
        self.fail(
            span,
            format!(
                "with its definitions written out, the nesting here is past the limit of {limit} operations in a row"
            ),
        )
    }

    pub(super) fn spend(&mut self, work: usize, span: Span) -> Lowered<()> {
        if self.work > limits::EXPANSION_WORK {
            return Err(Reported);
        }
        self.work = self.work.saturating_add(work);
        if self.work > limits::EXPANSION_WORK {
            let limit = limits::EXPANSION_WORK;
            return self.fail(
                span,
                format!("the expansion of the file's definitions is past the limit of {limit} operations"),
            );
        }
        Ok(())
    }

    pub(super) fn check_size(&mut self, value: &Expr, span: Span) -> Lowered<()> {
        if value.size() <= limits::EXPANDED_SIZE {
            return Ok(());
        }
        self.fail(
            span,
            format!("the expansion of this formula is past the limit of {} operations", limits::EXPANDED_SIZE),
        )
    }

    fn expr_form(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let is_derived = |form: &TermKind| match form {
            TermKind::Call(name, ..) => matches!(name.text.as_str(), "ddt" | "diff" | "coeff" | "hurwitz" | "R0"),
            TermKind::Name(name) => matches!(term.form, TermKind::At(..)) && self.is_invariant_of_jacobian(name),
            form => matches!(form, TermKind::Entry(_)),
        };
        if !locals.is_empty()
            || !is_derived(if let TermKind::At(_, member) = &term.form { &member.form } else { &term.form })
        {
            return self.value_of_form(term, locals);
        }
        let (value, uses) = self.tracked(|this| this.value_of_form(term, locals))?;
        self.model.terms.push(Definition {
            defined: uses.defined.clone(),
            ..Definition::new(term.written(self.text), value.clone())
        });
        // Where one of these has no value, it is the term that is said to have none.
        for exists in std::mem::take(&mut self.cache.existence).into_iter().filter(|one| uses.defined.contains(one)) {
            self.model.terms.push(Definition::new(term.written(self.text), exists));
        }
        self.uses.absorb(uses);
        Ok(value)
    }

    fn value_of_form(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        match &term.form {
            TermKind::Number(value, _) => Ok(Expr::number(value.clone())),
            TermKind::Name(name) => self.name(name, term.span, locals),
            TermKind::Negative(inner) => Ok(-&self.expr(inner, locals)?),
            TermKind::Arithmetic(first, rest) => {
                let first = self.expr(first, locals);
                let operands = self.each(rest, |this, (_, operand)| this.expr(operand, locals));
                let mut result = first?;
                for ((operator, written), operand) in rest.iter().zip(operands?) {
                    if result.depth() > limits::EXPANDED_DEPTH {
                        return self.too_deep(written.span);
                    }
                    result = match operator {
                        Operator::Add => result + operand,
                        Operator::Subtract => result - operand,
                        Operator::Multiply => result * operand,
                        Operator::Divide => result / operand,
                    };
                    self.check_digits(&result, written.span)?;
                }
                Ok(result)
            }
            TermKind::Power(base, exponent) => {
                let (base, power) = (self.expr(base, locals), self.expr(exponent, locals)?);
                let base = base?;
                if let Some(power) = power.as_number().filter(|power| !(-Rat::ONE..=Rat::ONE).contains(*power)) {
                    self.spend(postorder([&base]).len() / 4, term.span)?;
                    if number::to_f64(power).abs() * largest_power(&base) > f64::from(limits::EXPONENT) {
                        return self
                            .fail(exponent.span, format!("this exponent is past the limit of {}", limits::EXPONENT));
                    }
                }
                Ok(base.pow(&power))
            }
            TermKind::Builtin(function, arguments) => Ok(Expr::call(*function, self.exprs(arguments, locals)?)),
            TermKind::Call(name, arguments, after) => self.call(name, arguments, after, term, locals),
            TermKind::Series(parts) => self.series(parts, term.span, locals),
            TermKind::Shift(names, from, distance) => self.shift(names, *from, distance, term.span, locals),
            TermKind::Entry(names) => self.jacobian_entry(names, None),
            TermKind::At(owner, member) => self.member(owner, member, term, locals),
            TermKind::Tuple(_) => {
                let help = "decimals take a point, as in `0.5`; a list of numbers can only follow `~`";
                self.fail_with(term.span, "expected one value, but found a list or a decimal comma", help)
            }
            _ => {
                let help = "a proposition gets its name from `condition name: ...`";
                self.fail_with(term.span, "expected a quantity, but this is true or false", help)
            }
        }
    }

    fn check_digits(&mut self, value: &Expr, span: Span) -> Lowered<()> {
        const BITS_PER_DIGIT: usize = 4;
        const FOLDED_DIGITS: usize = 10 * limits::DIGITS;
        match value.as_number().map(number::bits) {
            Some(bits) if bits > FOLDED_DIGITS * BITS_PER_DIGIT => {
                self.fail(span, format!("the number worked out here is past the limit of {FOLDED_DIGITS} digits"))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn exprs(&mut self, terms: &'a [Term], locals: &Locals) -> Lowered<Vec<Expr>> {
        self.each(terms, |this, term| this.expr(term, locals))
    }

    pub(super) fn name(&mut self, name: &str, span: Span, locals: &Locals) -> Lowered<Expr> {
        let key = self.key(name);
        if let Some((_, value)) = locals.iter().rfind(|(local, _)| *local == key) {
            return Ok(value.clone());
        }
        match self.names.get(&key).copied() {
            Some((_, Meaning::Variable(var))) => Ok(var.into()),
            Some((declared, Meaning::Definition(body))) => self.expand(declared, &[], Vec::new(), body),
            Some((_, Meaning::Function(arguments, _))) => {
                let arguments: Vec<&str> = arguments.iter().map(|argument| argument.text.as_str()).collect();
                let help = format!("give its arguments, as in `{name}({})`", arguments.join(", "));
                self.fail_with(span, format!("`{name}` is a function"), help)
            }
            None if key == "t" => Ok(self.model.time().into()),
            None if let Some(&var) = self.loose.get(&key) => Ok(var.into()),
            None if key == "pi" || key == "π" => Ok(Expr::call(Function::Pi, Vec::new())),
            None => Err(self.unknown_name(name, span, locals)),
        }
    }

    fn call(
        &mut self,
        name: &'a Name,
        arguments: &'a [Term],
        after: &'a [Term],
        term: &Term,
        locals: &Locals,
    ) -> Lowered<Expr> {
        let key = self.key(&name.text);
        if let Some(extra) =
            after.first().filter(|_| !matches!(key.as_str(), "coeff" | "hurwitz") && !self.is_r0(&name.text))
        {
            return self.fail_with(
                extra.span,
                format!("`{}` takes nothing after `;`", name.text),
                "separate arguments by commas",
            );
        }
        if let Some(&(declared, Meaning::Function(parameters, body))) = self.names.get(&key) {
            self.check_arity(name, arguments, parameters.len())?;
            return self.apply(
                UserFunction { name: declared, formals: parameters, body },
                arguments,
                None,
                term,
                locals,
            );
        }
        if self.is_r0(&name.text) {
            self.check_arity(name, arguments, 1)?;
            let equilibrium = self.equilibrium_argument(&arguments[0])?;
            return self.reproduction_number(equilibrium, after, term);
        }
        if key == "if" {
            self.check_arity(name, arguments, 3)?;
            return self.choice(arguments, locals);
        }
        match builtin(&key) {
            Some(function @ (Function::Min | Function::Max)) if arguments.len() > 2 => {
                self.check_operands(arguments, term.span)?;
                let values = self.exprs(arguments, locals)?.into_iter();
                values.reduce(|a, b| Expr::call(function, vec![a, b])).ok_or(Reported)
            }
            Some(function) => {
                self.check_arity(name, arguments, function.arity())?;
                Ok(Expr::call(function, self.exprs(arguments, locals)?))
            }
            None => self.claim_term(name, arguments, term, locals),
        }
    }

    fn check_operands(&mut self, operands: &[Term], span: Span) -> Lowered<()> {
        if operands.len() > limits::EXPANDED_DEPTH { self.too_deep(span) } else { Ok(()) }
    }

    pub(super) fn check_arity(&mut self, name: &Name, arguments: &[Term], wanted: usize) -> Lowered<()> {
        if arguments.len() == wanted {
            return Ok(());
        }
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{}` takes {wanted} argument{plural}, not {}", name.text, arguments.len());
        let mut problem = Diagnostic::error(name.span, message);
        let is_decimal_comma = |pair: &[Term]| {
            let (left, right) = (pair[0].span.of(self.text), pair[1].span.of(self.text));
            pair[0].span.end + 1 == pair[1].span.start
                && left.ends_with(char::is_numeric)
                && right.starts_with(char::is_numeric)
        };
        if arguments.len() > wanted && arguments.windows(2).any(is_decimal_comma) {
            problem = problem.help("if there is a decimal comma here, write a point instead");
        }
        Err(self.report(problem))
    }

    /// Lets output call a value by the text that the user wrote for it.
    pub(super) fn name_use(&mut self, term: &Term, value: &Expr) {
        if value.depth() > 1 && self.seen_uses.insert(value.clone()) {
            self.named_uses.push(Definition::new(term.written(self.text), value.clone()));
        }
    }

    /// The value of a definition, or of a function at these arguments.
    pub(super) fn expand(
        &mut self,
        name: &'a Name,
        parameters: &[Name],
        values: Vec<Expr>,
        body: &'a Term,
    ) -> Lowered<Expr> {
        let locals: Vec<_> = parameters.iter().map(|parameter| self.key(&parameter.text)).zip(values.clone()).collect();
        let lower = |this: &mut Self| {
            let value = this.expr(body, &locals)?;
            if !this.uses.derived && locals.iter().all(|(_, argument)| argument.size() <= limits::EXPANDED_SIZE) {
                this.check_size(&value, body.span)?;
            }
            Ok(Denotation::Expr(value))
        };
        match self.memoised(name, values, lower)? {
            Denotation::Expr(value) => Ok(value),
            Denotation::Prop(_) => Err(Reported),
        }
    }

    pub(super) fn memoised(
        &mut self,
        name: &'a Name,
        arguments: Vec<Expr>,
        lower: impl FnOnce(&mut Self) -> Lowered<Denotation>,
    ) -> Lowered<Denotation> {
        // Names made from one XPPAUT array share a span, so a declaration is known by its address.
        let key = (std::ptr::from_ref(name).addr(), arguments);
        let result = match self.memo.get(&key) {
            Some(known) => known.clone(),
            None => {
                if let Some(from) = self.expanding.iter().position(|open| std::ptr::eq(*open, name)) {
                    return Err(self.circular(from));
                }
                self.spend(MEMO_WORK + self.expanding.len() / 64, name.span)?;
                self.expanding.push(name);
                let result = self.tracked(lower);
                self.expanding.pop();
                self.memo.insert(key, result.clone());
                result
            }
        };
        let (value, uses) = result?;
        self.spend(uses.defined.len(), name.span)?;
        self.uses.absorb(uses);
        Ok(value)
    }

    fn circular(&mut self, from: usize) -> Reported {
        let first = self.expanding[from];
        let mut chain: Vec<&str> = self.expanding[from..].iter().map(|name| name.text.as_str()).collect();
        if chain.len() > 8 {
            chain.splice(4..chain.len() - 3, ["..."]);
        }
        let message = format!("the definition of `{0}` is circular: {1} -> {0}", first.text, chain.join(" -> "));
        let help =
            format!("write one of these without the others; for a rate of change, write `{}' = ...`", first.text);
        self.report(Diagnostic::error(first.span, message).help(help))
    }
}

/// The largest constant power in it, at least 1. The exponents of a power of a power are multiplied.
fn largest_power(expr: &Expr) -> f64 {
    expr.fold(|part, inside: &[f64]| match part.node() {
        Node::Pow(_, exponent) if let Some(power) = exponent.as_number() => {
            (inside[0] * number::to_f64(power).abs()).max(1.0)
        }
        Node::Call(..) => 1.0,
        _ => inside.iter().copied().fold(1.0, f64::max),
    })
}
