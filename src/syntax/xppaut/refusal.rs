//! The parts of XPPAUT that are not ordinary differential equations. Each is refused by name.

use super::lines::SourceLine;
use crate::syntax::split::is_letter;
use crate::syntax::{Diagnostic, Span};

pub const DISCRETE: &str = "discrete maps";
pub const ALGEBRAIC: &str = "algebraic equations (`0=`, `solve`)";
const VOLTERRA: &str = "Volterra integral equations";

/// By the letters that XPPAUT knows the command by.
const COMMANDS: [(&str, &str); 9] = [
    ("w", "Wiener processes (`wiener`)"),
    ("ma", "Markov processes (`markov`)"),
    ("g", "events (`global`)"),
    ("ta", "tables (`table`)"),
    ("sp", "`special` right sides"),
    ("v", VOLTERRA),
    ("so", ALGEBRAIC),
    ("ex", "right sides from a DLL (`export`)"),
    ("b", "boundary conditions, other than periodic ones,"),
];

const CALLS: [(&str, &str); 7] = [
    ("delay(", "delays (`delay`)"),
    ("del_shft(", "delays (`del_shft`)"),
    ("ran(", "random numbers (`ran`)"),
    ("normal(", "random numbers (`normal`)"),
    ("poisson(", "random numbers (`poisson`)"),
    ("int{", VOLTERRA),
    ("int[", VOLTERRA),
];

pub fn refuse(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{what} are not supported"))
        .help("nullcline reads ordinary differential equations only")
}

/// `word` is in lower case.
pub fn of_command(word: &str, span: Span) -> Option<Diagnostic> {
    COMMANDS.iter().find(|(letters, _)| word.starts_with(letters)).map(|(_, what)| refuse(span, what))
}

/// `x-x'`, which only says that a solution is periodic.
pub fn is_periodic(condition: &str) -> bool {
    let condition = condition.replace(' ', "").to_lowercase();
    let is_pair = |(a, b): (&str, &str)| a.strip_suffix('\'') == Some(b) || b.strip_suffix('\'') == Some(a);
    condition.split_once('-').is_some_and(is_pair)
}

/// The refusals that the right side of a line calls for.
pub fn of_formula(line: &SourceLine) -> Vec<Diagnostic> {
    let Some(equals) = line.text.find('=') else { return Vec::new() };
    let formula = line.slice(equals, line.text.len()).without_spaces();
    let lower = formula.text.to_ascii_lowercase();
    let found = CALLS.iter().filter_map(|(call, what)| {
        let (at, _) = lower.match_indices(call).find(|&(at, _)| !lower[..at].ends_with(is_letter))?;
        Some(refuse(formula.span(at, at + call.len() - 1), what))
    });
    found.collect()
}
