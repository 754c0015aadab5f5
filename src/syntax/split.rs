//! Cuts a file into statements, so that an error in one does not hide the others.

use super::{Diagnostic, Span, limits};

/// A statement's place, and its text with comments and `\` blanked.
pub struct StatementText {
    pub start: usize,
    pub code: String,
    /// Brackets that do not match, or a string that does not end.
    pub fault: Option<Diagnostic>,
}

pub fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The leading name, and the rest without its leading spaces.
pub fn first_word(code: &str) -> (&str, &str) {
    let code = code.trim_start();
    let (word, rest) = code.split_at(code.find(|c| !is_letter(c)).unwrap_or(code.len()));
    (word, rest.trim_start())
}

/// The statements of `text` from the offset `from`, which starts a line.
pub fn statements(text: &str, from: usize) -> impl Iterator<Item = StatementText> {
    let mut lines = text[from..]
        .split_inclusive('\n')
        .scan(from, |offset, line| {
            *offset += line.len();
            Some((*offset - line.len(), without_comment(line).trim_end()))
        })
        .filter(|(_, code)| !code.is_empty())
        .peekable();
    std::iter::from_fn(move || {
        let mut piece = StatementText { start: lines.peek()?.0, code: String::new(), fault: None };
        let (mut open, mut is_joined) = (Vec::new(), true);
        while let Some((offset, code)) = lines.next_if(|(_, code)| is_joined || runs_on(&piece.code, open.last(), code))
        {
            is_joined = code.ends_with('\\');
            let kept = &code[..code.len() - usize::from(is_joined)];
            piece.fault = piece.fault.or_else(|| match_brackets(kept, offset, &mut open).err());
            piece.code.extend(std::iter::repeat_n('\n', offset - piece.start - piece.code.len()));
            piece.code.push_str(kept);
        }
        piece.fault = piece.fault.or_else(|| unclosed(&open)).or_else(|| too_long(&piece.code, piece.start));
        Some(piece)
    })
}

fn unclosed(open: &[(char, usize)]) -> Option<Diagnostic> {
    let &(bracket, at) = open.last()?;
    Some(Diagnostic::error(Span::new(at, at + 1), format!("this `{bracket}` is never closed")))
}

/// The parser's memory grows with the statement, by some hundred bytes a character.
fn too_long(code: &str, offset: usize) -> Option<Diagnostic> {
    let message = || format!("this statement's length is past the limit of {} characters", limits::STATEMENT_BYTES);
    (code.len() > limits::STATEMENT_BYTES).then(|| Diagnostic::error(Span::new(offset, offset + 1), message()))
}

/// What must keep a formula that stands alone from the parser.
pub fn fault(code: &str) -> Option<Diagnostic> {
    let mut open = Vec::new();
    match_brackets(code, 0, &mut open).err().or_else(|| unclosed(&open)).or_else(|| too_long(code, 0))
}

fn without_comment(line: &str) -> &str {
    let mut in_string = false;
    let comment = line.find(|c| {
        in_string ^= c == '"';
        c == '#' && !in_string
    });
    &line[..comment.unwrap_or(line.len())]
}

/// Round and square brackets may close each other, as in the range `(0, 1]`.
fn match_brackets(code: &str, offset: usize, open: &mut Vec<(char, usize)>) -> Result<(), Diagnostic> {
    let mut string = None;
    for (index, c) in code.char_indices() {
        let at = offset + index;
        let error = |message: String| Err(Diagnostic::error(Span::new(at, at + 1), message));
        match c {
            '"' => string = string.xor(Some(at)),
            _ if string.is_some() => {}
            '(' | '[' | '{' if open.len() == limits::NESTING => {
                open.clear();
                return error(format!("the nesting of brackets is past the limit of {}", limits::NESTING));
            }
            '(' | '[' | '{' => open.push((c, at)),
            ')' | ']' | '}' if open.pop().is_none() => return error(format!("this `{c}` closes nothing")),
            _ => {}
        }
    }
    match string {
        Some(at) => Err(Diagnostic::error(Span::new(at, offset + code.len()), "this text has no closing `\"`")),
        None => Ok(()),
    }
}

/// Whether the line `next` belongs to the statement so far.
fn runs_on(so_far: &str, open: Option<&(char, usize)>, next: &str) -> bool {
    let (word, rest) = first_word(next);
    if starts_statement(next, open.is_some_and(|(bracket, _)| *bracket == '{') || so_far.ends_with(',')) {
        return false;
    }
    if open.is_some() || so_far.ends_with(['+', '-', '*', '/', '^', '=', '<', '>', '~', ':']) {
        return true;
    }
    if so_far.ends_with(',') && first_word(so_far).0 != "infections" {
        // A list may end in a comma, so only more of the list continues it.
        let is_value =
            |value: &str| value.chars().take_while(|&c| c != ',').all(|c| "0123456789.eE+-/^* \n\\".contains(c));
        return rest.is_empty() || rest.starts_with(',') || rest.strip_prefix('=').is_some_and(is_value);
    }
    if so_far.ends_with(',') {
        return true;
    }
    let before_last = so_far.trim_end_matches(is_letter);
    let is_connective = matches!(&so_far[before_last.len()..], "and" | "or")
        && before_last.trim_end().ends_with(|c| is_letter(c) || ")]'.".contains(c));
    let is_suffix = word == "expect" && rest.starts_with(is_letter) || word == "witness" && rest.starts_with('{');
    matches!(first_word(so_far).0, "claim" | "condition" | "assume") && (is_connective || is_suffix)
}

/// Whether a line can only be a new statement. A missing bracket or operand then spoils one statement, not the rest.
fn starts_statement(line: &str, in_list: bool) -> bool {
    let assigns = |rest: &str| rest.strip_prefix('=').is_some_and(|value| !value.starts_with(['=', '>']));
    let (word, rest) = first_word(line);
    let (second, after) = first_word(rest);
    let names_something = !second.is_empty() && !matches!(second, "and" | "or" | "expect" | "witness" | "in");
    match word {
        "" => false,
        "done" if rest.is_empty() => true,
        "populations" if rest.is_empty() && !in_list => true,
        "claim" | "title" | "source" if rest.starts_with('"') => true,
        "par" | "init" | "real" | "set" | "equilibrium" | "condition" | "assume" | "populations" | "infected"
            if names_something =>
        {
            true
        }
        _ if assigns(rest) => !in_list,
        _ => {
            let after_mark = rest.strip_prefix('\'').or_else(|| rest.strip_prefix("/dt")).unwrap_or(after);
            second.is_empty() && assigns(after_mark.trim_start())
        }
    }
}
