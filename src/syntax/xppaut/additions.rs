//! Statements of this language in an XPPAUT file. After `done` XPPAUT reads nothing, so the file still runs there.

use crate::syntax::split::{self, StatementText, first_word, is_letter};
use crate::syntax::{Diagnostic, Name, Span, StatementSyntax, explain, native};
use rustc_hash::{FxHashMap, FxHashSet};

const KEYWORDS: [&str; 10] =
    ["claim", "condition", "equilibrium", "populations", "assume", "real", "infected", "infections", "title", "source"];

/// Whether a line before `done` is a statement that XPPAUT does not have.
pub fn is_addition(line: &str) -> bool {
    let (word, rest) = first_word(line);
    let fits = match word {
        "title" | "source" | "claim" => rest.starts_with('"'),
        "populations" | "infected" => !line.contains('='),
        "assume" => rest.starts_with(|c| is_letter(c) || c == '-' || c == '.'),
        _ => rest.starts_with(is_letter),
    };
    KEYWORDS.contains(&word) && fits
}

/// Whether it cannot be prose.
fn is_unmistakable(code: &str) -> bool {
    let (word, rest) = first_word(code);
    match word {
        "claim" => rest.starts_with('"'),
        "condition" => first_word(rest).1.starts_with(':'),
        "equilibrium" => {
            first_word(rest).1.strip_prefix('=').is_some_and(|pattern| pattern.trim_start().starts_with('('))
        }
        "populations" => rest.is_empty(),
        _ => false,
    }
}

/// What a file says in this language, and the definitions that this may draw on.
#[derive(Default)]
pub struct Additions {
    statements: Vec<StatementSyntax>,
    /// The words in `statements`, in lower case.
    words: Vec<String>,
    /// `aux` quantities, and definitions after `done`, with their text. One counts only if a statement uses it.
    on_offer: FxHashMap<String, (StatementSyntax, String)>,
}

impl Additions {
    pub fn add(&mut self, piece: &StatementText, problems: &mut Vec<Diagnostic>) {
        self.note_words(&piece.code);
        self.statements.extend(native::parse_piece(piece).unwrap_or_else(|problem| {
            problems.push(problem);
            vec![explain::remains(&piece.code, piece.start)]
        }));
    }

    fn note_words(&mut self, code: &str) {
        self.words.extend(code.split(|c| !is_letter(c)).map(str::to_lowercase));
    }

    pub fn offer(&mut self, name: &str, statement: StatementSyntax, text: &str) {
        self.on_offer.insert(name.to_lowercase(), (statement, text.into()));
    }

    /// Picks statements out of the text after `done`, which may also be prose, C, or discarded equations.
    pub fn read_tail(&mut self, text: &str, from: usize, declared: &FxHashSet<String>, problems: &mut Vec<Diagnostic>) {
        let pieces: Vec<StatementText> = split::statements(text, from).collect();
        let has_claims = pieces.iter().any(|piece| is_unmistakable(&piece.code));
        let is_known = |name: &Name| declared.contains(&name.text.to_lowercase());
        for piece in &pieces {
            let word = first_word(&piece.code).0;
            let is_meant = match native::parse_piece(piece).map(|mut parsed| parsed.pop()) {
                _ if is_unmistakable(&piece.code) => true,
                Ok(Some(
                    StatementSyntax::Populations(names)
                    | StatementSyntax::Real(names)
                    | StatementSyntax::Infected(names),
                )) => has_claims || names.iter().any(is_known),
                Ok(Some(StatementSyntax::Assume(..))) => piece.code.contains(['<', '>', '=']),
                Ok(Some(StatementSyntax::Title(_) | StatementSyntax::Source(_) | StatementSyntax::Infections(_))) => {
                    true
                }
                Ok(Some(StatementSyntax::Set(..))) => has_claims,
                Ok(Some(named @ (StatementSyntax::Definition(..) | StatementSyntax::Function(..)))) => {
                    self.offer(word, named, &piece.code);
                    false
                }
                Err(_) if has_claims && KEYWORDS.contains(&word) => {
                    let span = Span::new(piece.start, piece.start + piece.code.len());
                    problems.push(Diagnostic::warning(
                        span,
                        "this is not a well-formed statement, so it is skipped as prose",
                    ));
                    false
                }
                _ => false,
            };
            if is_meant {
                self.add(piece, problems);
            }
        }
    }

    pub fn finish(mut self, declared: &FxHashSet<String>) -> Vec<StatementSyntax> {
        while let Some(word) = self.words.pop() {
            if let Some((statement, text)) = self.on_offer.remove(&word).filter(|_| !declared.contains(&word)) {
                self.note_words(&text);
                self.statements.push(statement);
            }
        }
        self.statements
    }
}
