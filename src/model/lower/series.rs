//! XPPAUT's `sum` and `shift`, written out term by term.

use super::{Locals, Lowered, Lowering};
use crate::algebra::Expr;
use crate::syntax::{Span, Term, limits};

impl<'a> Lowering<'a> {
    /// `sum(first, last)of(body)`.
    pub(super) fn series(&mut self, parts: &'a [Term], span: Span, locals: &Locals) -> Lowered<Expr> {
        let (first, last) = (self.index(&parts[0], locals)?, self.index(&parts[1], locals)?);
        if last.saturating_sub(first) >= limits::ARRAY_SIZE as i64 {
            return self
                .fail(span, format!("the number of terms in this sum is past the limit of {}", limits::ARRAY_SIZE));
        }
        let (mut inner, mut sum) = (locals.to_vec(), Expr::zero());
        for index in first..=last {
            inner.push(("i'".into(), Expr::number(index)));
            sum = sum + self.expr(&parts[2], &inner)?;
            inner.pop();
        }
        Ok(sum)
    }

    /// `shift(names[from], distance)`.
    pub(super) fn shift(
        &mut self,
        names: &[String],
        from: usize,
        distance: &'a Term,
        span: Span,
        locals: &Locals,
    ) -> Lowered<Expr> {
        let distance = self.index(distance, locals)?;
        match from.checked_add_signed(distance as isize).and_then(|place| names.get(place)) {
            Some(name) => self.name(name, span, &[]),
            None => self
                .fail(span, format!("no name of the same kind is declared {distance} places after `{}`", names[from])),
        }
    }

    /// XPPAUT drops the fraction.
    fn index(&mut self, term: &'a Term, locals: &Locals) -> Lowered<i64> {
        let value = self.expr(term, locals)?;
        self.spend(value.size(), term.span)?;
        match value.eval(|_| f64::NAN) {
            index if index.is_finite() && value.vars().is_empty() => Ok(index as i64),
            _ => self.fail_with(
                term.span,
                "a `sum` or a `shift` whose index can vary is not supported",
                "declare the count with `number`",
            ),
        }
    }
}
