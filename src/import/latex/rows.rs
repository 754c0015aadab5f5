//! Cuts mathematics into statements, and joins the rows of those that are broken.

use super::displays::{DocumentPlace, TexDocument};
use super::layout;
use super::refusal::{has_derivative, outline};
use super::tokens::{TexToken, among, span_of, trimmed};
use crate::syntax::Diagnostic;

const RELATIONS: &str = "le ge ne neq approx simeq sim in notin to rightarrow ll gg propto mapsto";
const IMPLICATIONS: &str = "Rightarrow Longrightarrow implies iff Leftrightarrow Longleftrightarrow forall";

pub struct JoinedRow {
    pub tokens: Vec<TexToken>,
    pub place: DocumentPlace,
    /// Counts the printed lines.
    pub line: usize,
    /// Why it may not be all of its statement.
    pub doubt: Option<Diagnostic>,
    /// Its layout could not be taken out, and `doubt` says why.
    pub is_broken: bool,
}

/// What stands between two fragments. The later ones part them more.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum RowGap {
    Layout,
    Words,
    Comma,
    Prose,
}

pub fn is_relation(token: &TexToken) -> bool {
    token.is_any("=<>") || among(token.command(), RELATIONS)
}

/// The places of the relations that are outside all brackets.
pub fn relations(tokens: &[TexToken]) -> Vec<usize> {
    layout::outermost(tokens).filter(|(_, token)| is_relation(token)).map(|(at, _)| at).collect()
}

#[derive(Default)]
struct RowJoiner {
    rows: Vec<JoinedRow>,
    /// What stood before each row.
    gaps: Vec<RowGap>,
    line: usize,
}

/// A piece whose braces are wrong is one row, with that error as its doubt.
pub fn of(document: &TexDocument) -> Vec<JoinedRow> {
    let (mut joiner, mut letters) = (RowJoiner::default(), 0);
    let mut follows_error = false;
    for piece in &document.pieces {
        let is_next = std::mem::replace(&mut letters, piece.place.letters) == piece.place.letters;
        let gap = if is_next && !follows_error { RowGap::Comma } else { RowGap::Prose };
        joiner.line += 1;
        let stripped = layout::strip(piece.tokens, piece.has_plain_lines);
        follows_error = stripped.is_err();
        match stripped {
            Ok(tokens) => joiner.cut(&tokens, piece.place, gap),
            Err(problem) => {
                let tokens = piece.tokens.to_vec();
                joiner.rows.push(JoinedRow {
                    tokens,
                    place: piece.place,
                    line: joiner.line,
                    doubt: Some(problem),
                    is_broken: true,
                });
                joiner.gaps.push(RowGap::Prose);
            }
        }
    }
    joiner.mark_doubts();
    joiner.rows
}

impl RowJoiner {
    fn cut(&mut self, tokens: &[TexToken], place: DocumentPlace, mut gap: RowGap) {
        let (mut fragment, mut braces, mut brackets) = (Vec::<TexToken>::new(), 0usize, 0usize);
        let mut line = self.line;
        for (at, token) in tokens.iter().enumerate() {
            let next = tokens.get(at + 1);
            let is_digit = |token: Option<&TexToken>| token.is_some_and(|token| token.character().is_ascii_digit());
            let is_break = token.is('&') || token.command() == "\\";
            let parting = match token.character() {
                _ if braces > 0 => None,
                // A tall bracket around a whole system.
                '(' | '['
                    if !fragment.iter().any(is_relation)
                        && trimmed(&tokens[at + 1..]).first().is_some_and(|it| it.command() == "\\")
                        && !place.is_inline =>
                {
                    Some(RowGap::Comma)
                }
                ')' | ']' if brackets == 0 && trimmed(&fragment).is_empty() => Some(RowGap::Comma),
                _ if brackets > 0 => None,
                _ if is_break => Some(RowGap::Layout),
                ',' if is_digit(fragment.last()) && is_digit(next) => None,
                ',' | ';' | ':' => Some(RowGap::Comma),
                '.' if next.is_none_or(|next| next.is_any("~&") || among(next.command(), "\\ text")) => {
                    Some(RowGap::Words)
                }
                _ if among(token.command(), IMPLICATIONS) => Some(RowGap::Comma),
                _ => (token.command() == "text").then_some(RowGap::Words),
            };
            self.line += usize::from(token.command() == "\\");
            if let Some(parting) = parting {
                if !trimmed(&fragment).is_empty() {
                    self.add(trimmed(&fragment), place, line, gap);
                    gap = parting;
                }
                gap = if parting > gap { parting } else { gap };
                fragment.clear();
                line = self.line;
                continue;
            }
            match token.character() {
                '{' => braces += 1,
                '}' => braces = braces.saturating_sub(1),
                '(' | '[' if braces == 0 => brackets += 1,
                ')' | ']' if braces == 0 => brackets = brackets.saturating_sub(1),
                _ => {}
            }
            fragment.push(match token.character() {
                _ if is_break => TexToken::char('~', token.span),
                '.' if !is_digit(next) && next.is_some_and(|next| !next.is_any("+-)]}")) => {
                    TexToken::char('*', token.span)
                }
                _ => token.clone(),
            });
        }
        if !trimmed(&fragment).is_empty() {
            self.add(trimmed(&fragment), place, line, gap);
        }
    }

    fn add(&mut self, fragment: &[TexToken], place: DocumentPlace, line: usize, gap: RowGap) {
        let is_operator = |token: &TexToken| token.is_any("+-*/") || is_relation(token);
        let is_rate = has_derivative(&fragment[..relations(fragment).first().copied().unwrap_or(0)]);
        let is_linked =
            |row: &JoinedRow| row.tokens.last().is_some_and(is_operator) || is_operator(&fragment[0]) && !is_rate;
        match self.rows.last_mut().filter(|row| gap < RowGap::Prose && is_linked(row)) {
            Some(row) => {
                // A sign that ends one line is often repeated at the start of the next.
                let repeats = fragment[0].is_any("+-*=")
                    && row.tokens.last().is_some_and(|last| last.lexeme == fragment[0].lexeme);
                if repeats && fragment[0].is('-') {
                    let problem =
                        Diagnostic::error(fragment[0].span, "a minus sign stands on both sides of this break");
                    row.doubt = Some(problem.help("it may be one sign or two: take one of them out"));
                }
                row.tokens.push(TexToken::char('~', fragment[0].span));
                row.tokens.extend_from_slice(&fragment[usize::from(repeats)..]);
            }
            None => {
                self.rows.push(JoinedRow { tokens: fragment.to_vec(), place, line, doubt: None, is_broken: false });
                self.gaps.push(gap);
            }
        }
    }

    /// A formula without a relation may be a factor of the row before it, unless it is that row's number.
    fn mark_doubts(&mut self) {
        for at in 1..self.rows.len() {
            let (before, row) = (&self.rows[at - 1], &self.rows[at]);
            let text = outline(&row.tokens).replace(' ', "");
            let number = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or_default();
            let is_number = number.contains(|c: char| c.is_ascii_digit())
                && number.len() <= 6
                && number.chars().all(|c| c.is_alphanumeric() || c == '.');
            let is_unit = self.gaps[at] == RowGap::Words && row.tokens[0].is('^');
            if self.gaps[at] < RowGap::Comma
                && before.doubt.is_none()
                && !is_number
                && !is_unit
                && relations(&row.tokens).is_empty()
            {
                let problem =
                    Diagnostic::error(span_of(&row.tokens), "this may or may not continue the equation before it");
                self.rows[at - 1].doubt = Some(
                    problem.help("if it does, begin it with `\\times`, `+` or `-`; if not, put a comma before it"),
                );
            }
        }
    }
}
