//! Equations from LaTeX, in stages: tokens, macros, displays, rows, trees, a choice of system, and its reading.
//! docs/import.md says what is read, and how.

mod applied;
mod definitions;
mod derivative;
mod displays;
mod layout;
mod macros;
mod names;
mod parse;
mod reading;
mod refusal;
mod rows;
mod scripts;
mod statements;
mod surroundings;
mod symbols;
mod systems;
mod tables;
mod tokens;
mod tree;
mod values;
mod write;

pub use macros::Includer;

use super::draft::Draft;
use crate::syntax::{Diagnostic, Sources};
use statements::TexStatement;

/// `system` counts from 1. An error comes with the warnings that may explain it.
pub fn translate(sources: &mut Sources, system: Option<usize>, includer: Includer) -> Result<Draft, Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    match read(sources, system, includer, &mut warnings) {
        Ok(mut draft) => {
            draft.warnings.extend(warnings);
            Ok(draft)
        }
        Err(error) => Err(vec![match warnings.iter().find(|warning| warning.message.contains("is not read")) {
            Some(unread) if error.span.is_none() => {
                let help = format!("{}\n{}", error.help.as_deref().unwrap_or_default(), unread.message);
                error.help(help)
            }
            _ => error,
        }]),
    }
}

fn read(
    sources: &mut Sources,
    system: Option<usize>,
    includer: Includer,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Draft, Diagnostic> {
    let tokens = macros::expand(sources, includer, warnings)?;
    let document = displays::find(&tokens, warnings)?;
    let mut statements: Vec<TexStatement> = rows::of(&document).into_iter().map(TexStatement::new).collect();
    statements.extend(tables::values(&document));
    let systems = systems::all(&statements)?;
    let chosen = systems::choose(&systems, &statements, system, sources, warnings)?;
    write::draft(&document, &statements, &systems, chosen, sources)
}
