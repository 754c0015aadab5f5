//! Text to a tree with spans, in either dialect.

mod diagnostic;
mod explain;
pub mod limits;
mod literal;
mod native;
mod split;
mod text;
mod tree;
mod written;
mod xppaut;

pub use diagnostic::{Diagnostic, Diagnostics, Sources, Span, closest};
pub use native::parse_term;
pub use text::{SourceMap, clean, decode, is_legacy};
pub use tree::*;
pub use xppaut::is_marked as is_xppaut;

/// Parses text that has been through [`clean`]. A statement with an error is left out, and the rest are read.
pub fn parse(text: &str, problems: &mut Vec<Diagnostic>) -> File {
    if xppaut::is_marked(text) {
        return xppaut::parse(text, problems);
    }
    let statements = native::parse(text, problems);
    warn_of_other_reading(text, &statements, problems);
    File { statements, ..File::empty(Dialect::Native) }
}

/// A file with only the statements that both languages have may be XPPAUT's, without its mark.
fn warn_of_other_reading(text: &str, statements: &[StatementSyntax], problems: &mut Vec<Diagnostic>) {
    use StatementSyntax::*;
    let is_shared = |statement: &StatementSyntax| {
        matches!(statement, Equation(..) | Parameter(..) | Start(..) | Definition(..) | Function(..) | Set(..))
    };
    if !statements.iter().all(is_shared) {
        return;
    }
    let mut warn = |span: Span, message: &str| {
        let help = "if this is XPPAUT's file, end it with a line `done`; if not, a `title \"...\"` line says so";
        problems.push(Diagnostic::warning(span, message).help(help));
    };
    let is_number = |term: &Term| matches!(term.form, TermKind::Number(..)) && !term.span.of(text).starts_with('(');
    for statement in statements {
        if let Parameter(_, Some(value)) | Start(_, value) = statement
            && !is_number(value)
            && !matches!(&value.form, TermKind::Negative(inner) if is_number(inner))
        {
            warn(value.span, "this value is worked out in full, where XPPAUT would read only its leading number");
        }
        let Some(formula) = statement.formula() else { continue };
        formula.walk(&mut |term| {
            if let TermKind::Power(_, exponent) = &term.form
                && matches!(&exponent.form, TermKind::Power(base, _) if base.span.start == exponent.span.start)
            {
                warn(term.span, "this is read as `a^(b^c)`, where XPPAUT would read `(a^b)^c`");
            }
        });
    }
}
