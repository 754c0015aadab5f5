//! Equations in the model language whose parameters are not declared.

use super::draft::{ImportedText, listed};
use crate::model::{Model, as_product};
use crate::syntax::{self, Diagnostic, Diagnostics, Name, Span, StatementSyntax, TermKind, limits};
use rustc_hash::FxHashSet;

/// Adds the missing `par` line above the first formula. `text` has been cleaned.
pub fn declare(text: String) -> Result<ImportedText, Diagnostics> {
    let statements = syntax::parse(&text, &mut Vec::new()).statements;
    let (missing, mut problems) = undeclared(&statements);
    let starts = statements.iter().filter_map(|statement| declared(statement).map(|name| name.span.start));
    let at = starts.min().and_then(|first| text[..first].rfind('\n')).map_or(0, |end| end + 1);
    let added: String = listed("par", missing).iter().map(|line| format!("{line}\n")).collect();
    let whole = format!("{}{added}{}\n", &text[..at], text[at..].trim_end());
    let back = |offset: usize| if offset < at { offset } else { offset.saturating_sub(added.len()).max(at) };
    let back = |span: Span| Span::new(back(span.start), back(span.end));
    let moved = |problem: &Diagnostic| Diagnostic {
        span: problem.span.map(back),
        related: problem.related.map(|(span, label)| (back(span), label)),
        ..problem.clone()
    };
    let (model, more) = match Model::read(whole.as_bytes()) {
        Ok(read) => read,
        Err(errors) => return Err(Diagnostics::new(text, errors.problems().iter().map(moved).collect())),
    };
    let remarks: String = problems.iter().map(|problem| format!("# Check: {}.\n", problem.message)).collect();
    problems.extend(more.problems().iter().map(moved));
    Ok(ImportedText { text: remarks + &whole, model, warnings: Diagnostics::new(text, problems) })
}

fn declared(statement: &StatementSyntax) -> Option<&Name> {
    use StatementSyntax::*;
    match statement {
        Equation(name, _) | BrokenEquation(name) | Parameter(name, _) | Definition(name, _) | Function(name, ..) => {
            Some(name)
        }
        _ => None,
    }
}

/// The names that the equations need, with a warning for each that may not be meant as a parameter.
fn undeclared(statements: &[StatementSyntax]) -> (Vec<String>, Vec<Diagnostic>) {
    let given: Vec<&str> = statements.iter().filter_map(declared).map(|name| name.text.as_str()).collect();
    let mut known: FxHashSet<&str> = given.iter().copied().chain(["t", "pi", "π"]).collect();
    let (mut missing, mut warnings) = (Vec::<(&str, Span)>::new(), Vec::new());
    let mut states = Vec::new();
    for statement in statements {
        let (arguments, body) = match statement {
            StatementSyntax::Equation(name, body) => {
                states.push(name.text.as_str());
                (&[][..], body)
            }
            StatementSyntax::Definition(_, body) => (&[][..], body),
            StatementSyntax::Function(_, arguments, body) => (&arguments[..], body),
            _ => continue,
        };
        let mut is_about_claims = false;
        body.walk(&mut |term| is_about_claims |= matches!(term.form, TermKind::At(..)));
        body.walk(&mut |term| match &term.form {
            TermKind::Name(name)
                if !is_about_claims && arguments.iter().all(|own| own.text != *name) && known.insert(name) =>
            {
                missing.push((name, term.span));
            }
            TermKind::Power(base, _)
                if base.as_name().is_some_and(|name| name.text == "e") && !given.contains(&"e") =>
            {
                let warning = Diagnostic::warning(base.span, "`e` is taken for a parameter");
                warnings.push(warning.help("for the exponential function, write `exp(x)`"));
            }
            _ => {}
        });
    }
    for &(name, span) in missing.iter().take(10 * limits::ERRORS) {
        let others: Vec<&str> = known.iter().copied().filter(|other| *other != name && name.contains(other)).collect();
        // In `rx`, the other factor may be used nowhere else.
        let beside_state = states.iter().find_map(|state| {
            let letter = name.strip_suffix(state).filter(|rest| rest.chars().count() == 1 && *rest != "_")?;
            Some(format!("{letter}*{state}"))
        });
        if let Some(product) = as_product(name, &others).or(beside_state) {
            let warning = Diagnostic::warning(span, format!("`{name}` is taken for one parameter"));
            warnings.push(warning.help(format!("for a product, write `{product}`")));
        }
    }
    (missing.into_iter().map(|(name, _)| name.into()).collect(), warnings)
}
