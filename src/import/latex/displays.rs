//! Finds the mathematics in a document, and what kind of place each piece stands in.

use super::tokens::{self, Lexeme, TexToken, among, plain};
use crate::syntax::{Diagnostic, limits};

/// Environments whose rows are equations.
pub const ROWS: &str = "equation displaymath math align alignat flalign xalignat xxalignat gather multline eqnarray \
    IEEEeqnarray IEEEeqnarraybox subeqnarray dmath empheq numcases subnumcases aligned alignedat gathered multlined \
    split array cases dcases rcases drcases matrix";
/// Environments whose equations are about the model, and are not the model.
pub const ASIDES: &str = "proof pf proof1 lemma lem theorem thm proposition prop corollary cor remark rem rmk claim";
const TABLES: &str = "tabular tabularx tabulary longtable tblr";
const SUPPOSING: &str = "if when whenever unless case";
const INTRODUCING: &str = "where with here let denote denotes define defined write writing given by take is are";
const QUALIFIERS: [&str; 9] = ["%", "-", "to ", "or ", "million", "thousand", "billion", "percent", "per cent"];
/// How far back a sentence is read, in bytes.
const SENTENCE: usize = 200;

pub struct MathPiece<'a> {
    pub tokens: &'a [TexToken],
    pub place: DocumentPlace,
    /// It was pasted without its delimiters or any `\\`, so each line is a row.
    pub has_plain_lines: bool,
}

#[derive(Clone, Copy, Default)]
pub struct DocumentPlace {
    /// Counts the pieces of mathematics.
    pub piece: usize,
    /// Counts the headings, and the beginnings and ends of proofs and the like.
    pub passage: usize,
    /// Counts the letters of prose.
    pub letters: usize,
    pub is_aside: bool,
    pub is_inline: bool,
    pub is_table: bool,
    /// Its sentence supposes it ("if", "when"), or introduces it ("where", "let").
    pub is_conditional: bool,
    pub is_introduced: bool,
    /// What follows changes a number in it, as "million" and "to 0.5" do.
    pub is_qualified: bool,
}

#[derive(Default)]
pub struct TexDocument<'a> {
    pub title: Option<String>,
    pub pieces: Vec<MathPiece<'a>>,
    pub tables: Vec<(&'a [TexToken], DocumentPlace)>,
    pub speaks_of_noise: bool,
}

pub fn find<'a>(all: &'a [TexToken], warnings: &mut Vec<Diagnostic>) -> Result<TexDocument<'a>, Diagnostic> {
    let (mut document, mut place, mut prose) = (TexDocument::default(), DocumentPlace::default(), String::new());
    let (mut rest, mut asides, mut loose) = (all, 0usize, None);
    if let Some(at) = all.iter().position(|token| token.command() == "title") {
        let mut after = &all[at + 1..];
        tokens::option(&mut after);
        let words = tokens::argument(&mut after)
            .and_then(|words| words.split(|it| among(it.command(), "thanks footnote tnoteref")).next());
        document.title = words.map(|words| plain(words).replace('$', ""));
    }
    if let Some(start) =
        all.iter().position(|token| matches!(&token.lexeme, Lexeme::Begin(name) if &**name == "document"))
    {
        rest = &all[start..];
    }
    while let Some((token, after)) = rest.split_first() {
        let whole = std::mem::replace(&mut rest, after);
        let is_double = token.is('$') && after.first().is_some_and(|next| next.is('$'));
        let inside = match &token.lexeme {
            Lexeme::Char('$') if is_double => {
                rest = &rest[1..];
                let inside = up_to(&mut rest, &|token| token.is('$'));
                rest = rest.get(1..).unwrap_or_default();
                inside
            }
            Lexeme::Char('$') => up_to(&mut rest, &|token| token.is('$')),
            Lexeme::Command(name) if &**name == "[" => up_to(&mut rest, &|token| token.command() == "]"),
            Lexeme::Command(name) if &**name == "(" => up_to(&mut rest, &|token| token.command() == ")"),
            Lexeme::Begin(name) if among(name, ROWS) => {
                tokens::body(name, &mut rest).map(|body| &whole[..body.len() + 2])
            }
            Lexeme::Begin(name) if among(name, TABLES) && document.tables.len() < limits::NESTING => {
                document.tables.extend(tokens::body(name, &mut { rest }).map(|body| (body, place)));
                continue;
            }
            Lexeme::Begin(name) | Lexeme::End(name) if among(&name.to_lowercase(), ASIDES) => {
                asides = if matches!(token.lexeme, Lexeme::Begin(_)) { asides + 1 } else { asides.saturating_sub(1) };
                (place.passage, place.is_aside) = (place.passage + 1, asides > 0);
                continue;
            }
            _ => {
                place.passage += usize::from(among(token.command(), "chapter section subsection"));
                place.letters += usize::from(token.character().is_alphabetic());
                prose.push(if token.command() == "par" { '.' } else { token.character().to_ascii_lowercase() });
                loose = loose.or(among(token.command(), "frac dfrac dot dv odv").then_some(token.span));
                continue;
            }
        };
        let Some(tokens) = inside else { return Err(Diagnostic::error(token.span, "this formula is never closed")) };
        place.piece += 1;
        place.is_inline = token.is('$') && !is_double || token.command() == "(";
        let sentence =
            prose[prose.floor_char_boundary(prose.len().saturating_sub(SENTENCE))..].rsplit(['.', ';']).next();
        let mut words = sentence.unwrap_or_default().rsplit(|c: char| !c.is_alphabetic());
        let lead = words.find(|word| among(word, SUPPOSING) || among(word, INTRODUCING)).unwrap_or_default();
        (place.is_conditional, place.is_introduced) = (among(lead, SUPPOSING), among(lead, INTRODUCING));
        let after = plain(&rest[..rest.len().min(12)]);
        place.is_qualified = place.is_inline && QUALIFIERS.iter().any(|word| after.trim_start().starts_with(word));
        // A display may end its sentence.
        let last = tokens.iter().rfind(|it| !it.is_space() && !matches!(it.lexeme, Lexeme::End(_)));
        prose.push(if last.is_some_and(|it| it.is('.')) { '.' } else { ' ' });
        document.pieces.push(MathPiece { tokens, place, has_plain_lines: false });
    }
    if document.pieces.is_empty() && !all.iter().any(|token| token.command() == "documentclass") {
        let has_plain_lines = all.iter().all(|token| token.command() != "\\");
        document.pieces.push(MathPiece { tokens: all, place, has_plain_lines });
    } else if let Some(span) = loose {
        warnings.push(Diagnostic::warning(span, "mathematics outside `$...$` and the known environments is not read"));
    }
    document.speaks_of_noise = ["noise", "wiener", "brownian"].iter().any(|word| prose.contains(word));
    Ok(document)
}

/// Takes the tokens before the one that ends a formula, and that one. A `$` inside `\text{...}` does not end it.
fn up_to<'a>(rest: &mut &'a [TexToken], ends: &dyn Fn(&TexToken) -> bool) -> Option<&'a [TexToken]> {
    const FARTHEST: usize = 20_000;
    let mut depth = 0;
    let outside = rest.iter().take(FARTHEST).position(|token| {
        depth += i32::from(token.is('{')) - i32::from(token.is('}'));
        depth <= 0 && ends(token)
    });
    let end = outside.or_else(|| rest.iter().position(ends))?;
    let inside = &rest[..end];
    *rest = &rest[end + 1..];
    Some(inside)
}
