//! What stands beside a system's equations, and would change their meaning if it were passed over.

use super::definitions::FormulaChoice;
use super::names::{self, TexName, mentioned};
use super::refusal::UnsupportedKind;
use super::statements::{StatementRole, TexStatement};
use super::symbols::SymbolTable;
use super::systems::TexSystem;
use super::tokens::among;
use crate::syntax::Diagnostic;
use rustc_hash::FxHashSet;

/// Letters of prose within which "for i = 1, ..., n" speaks of a system.
const BESIDE: usize = 150;
/// Letters of prose within which a symbol and a sum may be said to be the same.
const FEW_WORDS: usize = 30;

pub fn check(statements: &[TexStatement], system: &TexSystem, table: &mut SymbolTable) -> Result<(), Diagnostic> {
    let pieces: FxHashSet<usize> = system.rows.iter().map(|row| row.place.piece).collect();
    let lines: FxHashSet<usize> = system.rows.iter().map(|row| row.line).collect();
    let indices: FxHashSet<&str> =
        system.states.iter().flat_map(|state| [&state.subscript, &state.label]).map(String::as_str).collect();
    let has_index = |letter: &str| {
        among(letter, "i j k l m n") && indices.iter().take(100).any(|own| own.len() <= 3 && own.contains(letter))
    };
    statements.windows(2).for_each(|pair| check_total_in_words(&pair[0], &pair[1], system, table));
    for statement in statements.iter().filter(|it| !it.place.is_table && it.head().is_none()) {
        let (text, span) = (statement.outline.as_str(), statement.span);
        let words: Vec<&str> = text.split_whitespace().take(4).collect();
        let is_range = matches!(words[..], [index, "=", "0" | "1" | "2", ..] | [index, "in", ..] | ["0" | "1", "le", index, ..] if has_index(index));
        if is_range && table.glossary.distance(statement.place) <= 3 * BESIDE {
            return Err(UnsupportedKind::Groups.at(span));
        }
        let left = statement.sides[0].as_ref().ok();
        // `Km = 0.5`.
        if let Some(word) = left.and_then(|left| names::word(left.product()?)).and_then(|word| TexName::of(&word))
            && matches!(statement.role, StatementRole::Equation)
            && word.letter.len() > 1
            && word
                .letter
                .chars()
                .map(|c| TexName::plain(&c.to_string()))
                .all(|it| system.uses.contains(&it) && !table.is_state(&it))
        {
            let help = format!("for one symbol, write `\\mathit{{{}}}`, or use a subscript", word.letter);
            table.warn(span, format!("`{}` is taken for a product", word.letter), &help);
        }
        if !pieces.contains(&statement.place.piece) {
            if let Some(problem) = statement
                .doubt
                .as_ref()
                .filter(|_| statement.is_broken && table.glossary.distance(statement.place) <= BESIDE)
            {
                table.warn(problem.span.unwrap_or(span), format!("a formula is not read: {}", problem.message), "");
            }
            continue;
        }
        if text.starts_with(" t ne") || text.starts_with(" Delta ") && words.get(2) != Some(&"=") {
            return Err(UnsupportedKind::Steps.at(span));
        }
        let sides = || statement.sides.iter().flatten();
        let is_start = text.contains(" ( 0 ) ") || text.contains(" ( t _ 0 ) ");
        let has_state = sides().flat_map(mentioned).any(|name| table.is_state(&name));
        let defined = left.and_then(TexName::applied).map(|(name, _)| name).filter(|name| !table.is_state(name));
        let is_definition = defined.is_some()
            || left.is_some_and(|left| table.glossary.is_total(left))
                && sides().any(|it| TexName::variable(it).is_some());
        let is_unread = match statement.role {
            StatementRole::Equation => !is_definition,
            _ if statement.sides.len() == 1 => has_state,
            _ => lines.contains(&statement.line) && (has_state || text.contains(" t < ")),
        };
        if is_unread && !is_start {
            let message = format!(
                "`{}` stands with the system, and is not read",
                span.of(&table.sources.text).chars().take(60).collect::<String>().trim()
            );
            table.warn(span, message, "");
        }
    }
    Ok(())
}

/// "Here $N$ denotes $S + I + R$."
fn check_total_in_words(symbol: &TexStatement, sum: &TexStatement, system: &TexSystem, table: &mut SymbolTable) {
    let ([Ok(name)], [Ok(total)], glossary) = (&symbol.sides[..], &sum.sides[..], table.glossary) else { return };
    if let Some(name) = TexName::variable(name).filter(|name| system.uses.contains(name) && !table.is_state(name))
        && glossary.is_total(total)
        && sum.place.letters <= symbol.place.letters + FEW_WORDS
        && glossary.distance(sum.place) <= 3 * BESIDE
        && matches!(glossary.formula(&name, false), FormulaChoice::Absent)
    {
        let message = format!("`{}` is taken for a constant, and not for this sum", name.text());
        table.warn(sum.span, message, "to define it, put `=` between them");
    }
}
