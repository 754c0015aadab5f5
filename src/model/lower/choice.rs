//! `if(condition, a, b)`.

use super::{Locals, Lowered, Lowering};
use crate::algebra::{Expr, Function, Signs};
use crate::syntax::{Term, TermKind};

impl<'a> Lowering<'a> {
    pub(super) fn choice(&mut self, arguments: &'a [Term], locals: &Locals) -> Lowered<Expr> {
        let (test, values) = (self.truth(&arguments[0], locals), self.exprs(&arguments[1..], locals));
        let operands = [vec![test?], values?].concat();
        // The matrix of an R0 without a closed form would need values even where its branch is not taken.
        self.check_radii(&operands, arguments[0].span)?;
        Ok(Expr::call(Function::If, operands))
    }

    /// 1 where the condition holds, and 0 elsewhere.
    fn truth(&mut self, term: &'a Term, locals: &Locals) -> Lowered<Expr> {
        let mut truths = |parts: &'a [Term]| self.each(parts, |this, part| this.truth(part, locals));
        let (parts, join): (_, fn(Expr, Expr) -> Expr) = match &term.form {
            TermKind::Not(inner) => return Ok(self.truth(inner, locals)?.negated()),
            TermKind::And(parts) => (truths(parts)?, Expr::and),
            TermKind::Or(parts) => (truths(parts)?, Expr::or),
            TermKind::Compare(_, rest) => {
                let sides = self.each(term.form.children(), |this, side| this.expr(side, locals))?;
                let compare = |(pair, (signs, _)): (&[Expr], &(Signs, Term))| pair[0].compared(*signs, &pair[1]);
                (sides.windows(2).zip(rest).map(compare).collect(), Expr::and)
            }
            _ => {
                let help = "write it as in `if(x < 1 and y > 0, a, b)`";
                return self.fail_with(term.span, "the first argument of `if` is made of comparisons", help);
            }
        };
        Ok(parts.into_iter().reduce(join).unwrap_or_else(Expr::one))
    }
}
