//! The user's functions. Arguments are values: a body is differentiated, bound and taken at an equilibrium before
//! they go in.

use super::{Locals, Lowered, Lowering, Uses};
use crate::algebra::{Expr, Signs, Var};
use crate::model::Role;
use crate::syntax::{Diagnostic, Name, Term, TermKind};

/// A function as it was declared.
#[derive(Clone, Copy)]
pub(super) struct UserFunction<'a> {
    pub name: &'a Name,
    pub formals: &'a [Name],
    pub body: &'a Term,
}

impl<'a> Lowering<'a> {
    /// Its value at these arguments, anywhere or at an equilibrium.
    pub(super) fn apply(
        &mut self,
        function: UserFunction<'a>,
        arguments: &'a [Term],
        at: Option<usize>,
        term: &Term,
        locals: &Locals,
    ) -> Lowered<Expr> {
        let UserFunction { name, formals, body } = function;
        let (values, uses) = self.tracked(|this| this.exprs(arguments, locals))?;
        let is_worth_a_name = locals.is_empty() && (at.is_some() || !uses.equilibria.is_empty());
        self.uses.absorb(uses);
        let has_state = |value: &Expr| value.vars().first().is_some_and(|&var| self.model.is_state(var));
        if let Some((argument, _)) = arguments.iter().zip(&values).find(|(_, value)| at.is_some() && has_state(value)) {
            let warning = Diagnostic::warning(argument.span, "this argument is not taken at the equilibrium");
            self.warn_once(warning.help("for a state's value there, write it as in `E.x`"));
        }

        let (mut can_capture, mut differentiated) = (at.is_some(), Vec::new());
        body.walk(&mut |part| match &part.form {
            TermKind::Call(called, given, _)
                if ["diff", "ddt", "positive_roots"].contains(&self.key(&called.text).as_str()) =>
            {
                can_capture = true;
                differentiated.extend(given.get(1).and_then(Term::as_name).map(|by| self.key(&by.text)));
            }
            kind => can_capture |= matches!(kind, TermKind::At(..)),
        });
        let mut held: Vec<(Var, Expr)> = Vec::new();
        let mut stand_ins = values;
        for (formal, value) in formals.iter().zip(&mut stand_ins).filter(|_| can_capture) {
            // A number cannot be captured, and may be needed as one, as in `E.coeff(k)`.
            if value.as_number().is_none() || differentiated.contains(&self.key(&formal.text)) {
                let add = || self.model.add_symbol(&formal.text, Role::Bound, Signs::ANY);
                let var = *self.cache.formals.entry(std::ptr::from_ref(formal).addr()).or_insert_with(add);
                held.push((var, std::mem::replace(value, var.into())));
            }
        }
        let (value, uses) = self.tracked(|this| this.expand(name, formals, stand_ins, body))?;
        let point = at.map(|at| self.model.equilibria[at].point.clone()).unwrap_or_default();
        let given = |var: Var| held.iter().find(|held| held.0 == var).map(|held| held.1.clone());
        let value = match can_capture {
            true => self.substitute_throughout(
                &value,
                uses,
                &|var| point.get(var.index()).cloned().or_else(|| given(var)),
                term,
            )?,
            false => {
                self.uses.absorb(uses);
                value
            }
        };
        if is_worth_a_name {
            self.name_use(term, &value);
        }
        Ok(value)
    }

    /// Replaces variables in a value and in what it takes to be defined.
    pub(super) fn substitute_throughout(
        &mut self,
        value: &Expr,
        uses: Uses,
        replacement: &dyn Fn(Var) -> Option<Expr>,
        term: &Term,
    ) -> Lowered<Expr> {
        let defined = self.each(&uses.defined, |this, expr| this.substitute(expr, replacement, term.span))?;
        self.uses.absorb(Uses { defined, ..uses });
        self.substitute(value, replacement, term.span)
    }
}
