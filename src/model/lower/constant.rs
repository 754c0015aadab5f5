//! Values: expressions that come to one number.

use super::{Lowered, Lowering};
use crate::algebra::{Expr, Rat, number};
use crate::model::Dialect;
use crate::syntax::{self, Diagnostic, File, Term, TermKind};

/// Reads a value as it is typed on the command line: `0.5`, `1/3`, `2.5e-3`, `−1`, `2*pi`.
pub fn read_number(text: &str) -> Result<Rat, String> {
    let text = syntax::clean(text);
    if text.trim().is_empty() {
        return Err("the value is missing".into());
    }
    let term = syntax::parse_term(&text).map_err(|problem| problem.sentence())?;
    let mut lowering = Lowering::new(&text, &File::empty(Dialect::Native), Vec::new());
    let value = lowering.constant(&term);
    value.map_err(|_| lowering.problems.first().map_or_else(|| "not a number".into(), Diagnostic::sentence))
}

impl<'a> Lowering<'a> {
    /// An irrational value is rounded, with a warning.
    pub(super) fn constant(&mut self, term: &'a Term) -> Lowered<Rat> {
        let mut named = None;
        term.walk(&mut |part| match &part.form {
            TermKind::Name(name) if name != "pi" || self.names.contains_key(name) => named = named.or(Some(part.span)),
            TermKind::At(..) | TermKind::Entry(_) => named = named.or(Some(part.span)),
            _ => {}
        });
        if let Some(span) = named {
            let message = format!("a value must be a number, and `{}` is not one", span.of(self.text));
            let help = (!self.names.is_empty() && !self.has_rates)
                .then(|| "what follows from parameters is a definition: `name = formula`, on a line of its own".into());
            return Err(self.report(Diagnostic { help, ..Diagnostic::error(span, message) }));
        }
        let value = self.expr(term, &[])?;
        self.as_value(&value, term)
    }

    /// As in `init S=N-1`. It is worked out once, from the file's parameter values.
    pub(super) fn starting_value(&mut self, term: &'a Term) -> Lowered<Rat> {
        let value = self.expr(term, &[])?;
        self.spend(value.size(), term.span)?;
        let pinned = self.model.pin(&value, &self.model.values);
        if let Some(&var) = pinned.vars().first() {
            let message = format!(
                "a starting value can use parameters that have values, and `{}` is not one",
                self.model.name(var)
            );
            return self.fail(term.span, message);
        }
        if !value.vars().is_empty() && self.model.dialect == Dialect::Native {
            let message = format!(
                "this start is worked out once: it does not follow a change to {}",
                self.model.list(value.vars())
            );
            self.report(Diagnostic::warning(term.span, message).help("write it as a number to silence this warning"));
        }
        self.as_value(&pinned, term)
    }

    fn as_value(&mut self, value: &Expr, term: &Term) -> Lowered<Rat> {
        let rounded = if value.vars().is_empty() { value.eval(|_| f64::NAN) } else { f64::NAN };
        match value.as_number() {
            Some(exact) if rounded.is_finite() && (rounded != 0.0 || exact.is_zero()) => Ok(exact.clone()),
            Some(_) => self.fail(term.span, "this value's exponent is past the limit of floating point, about 300"),
            None => self.round(rounded, term),
        }
    }

    fn round(&mut self, value: f64, term: &Term) -> Lowered<Rat> {
        let Some(rounded) = number::shortest_decimal(value) else {
            return self.fail(term.span, "this is not a finite number");
        };
        if self.model.dialect == Dialect::Native {
            let warning = Diagnostic::warning(term.span, format!("this value is rounded to {value}"));
            self.report(warning.help("a definition, `name = formula`, stays exact"));
        }
        Ok(rounded)
    }

    pub(super) fn whole_number(&mut self, term: &Term, value: &Expr, most: usize) -> Lowered<usize> {
        match value.as_i32().and_then(|whole| usize::try_from(whole).ok()).filter(|whole| (1..=most).contains(whole)) {
            Some(whole) => Ok(whole),
            None => self.fail(term.span, format!("expected a whole number from 1 to {most}")),
        }
    }
}
