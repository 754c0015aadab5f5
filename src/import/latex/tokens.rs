//! Text to tokens, as TeX cuts it.

use crate::syntax::{Span, clean};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Lexeme {
    Command(Rc<str>),
    Char(char),
    /// `\begin{name}` and `\end{name}`, without a star. They are made as macros are expanded.
    Begin(Rc<str>),
    End(Rc<str>),
}

#[derive(Clone, Debug)]
pub struct TexToken {
    pub lexeme: Lexeme,
    /// For a token from a macro, the place where that was used.
    pub span: Span,
}

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda μmu \
    νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta \
    ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega ∂partial ∇nabla ∑sum ∫int √sqrt ≤le ≥ge ∞infty ∈in …dots";

/// Environments whose text is not LaTeX, or is not printed.
const UNREAD: [&str; 5] = ["verbatim", "verbatim*", "lstlisting", "minted", "comment"];

impl TexToken {
    pub fn char(c: char, span: Span) -> TexToken {
        TexToken { lexeme: Lexeme::Char(c), span }
    }

    pub fn named(name: &str, span: Span) -> TexToken {
        TexToken { lexeme: Lexeme::Command(name.into()), span }
    }

    /// Its name, or nothing if it is not a command.
    pub fn command(&self) -> &str {
        if let Lexeme::Command(name) = &self.lexeme { name } else { "" }
    }

    /// Its character, or `\0` if it is not one.
    pub fn character(&self) -> char {
        if let Lexeme::Char(c) = self.lexeme { c } else { '\0' }
    }

    pub fn is(&self, c: char) -> bool {
        self.character() == c
    }

    pub fn is_any(&self, characters: &str) -> bool {
        characters.contains(self.character())
    }

    pub fn is_space(&self) -> bool {
        self.is_any(" \n")
    }
}

/// Whether a word is in a list of them, which spaces separate.
pub fn among(word: &str, list: &str) -> bool {
    !word.is_empty() && list.split(' ').any(|known| known == word)
}

/// `offset` is where the text begins among the sources.
pub fn cut(text: &str, offset: usize) -> Vec<TexToken> {
    let (mut tokens, mut at) = (Vec::<TexToken>::new(), 0);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at + c.len_utf8()..];
        let span = |length: usize| Span::new(offset + at, offset + at + c.len_utf8() + length);
        let mut length = 0;
        match c {
            '%' => length = rest.find('\n').map_or(rest.len(), |end| end + 1),
            '\\' => {
                let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
                length = rest.ceil_char_boundary(letters.max(1));
                let name = &rest[..length];
                match unread_length(name, &rest[length..]) {
                    Some(skipped) => length += skipped,
                    None => tokens.push(TexToken::named(if name.trim().is_empty() { " " } else { name }, span(length))),
                }
                if letters > 0 {
                    length = rest.len() - rest[length..].trim_start_matches([' ', '\t']).len();
                }
            }
            _ if c.is_whitespace() => {
                length = rest.len() - rest.trim_start().len();
                match text[at..at + c.len_utf8() + length].matches('\n').count() {
                    0 => tokens.push(TexToken::char(' ', span(0))),
                    1 => tokens.push(TexToken::char('\n', span(0))),
                    _ => tokens.push(TexToken::named("par", span(0))),
                }
            }
            _ if c.is_ascii() => tokens.extend((!c.is_control()).then(|| TexToken::char(c, span(0)))),
            _ => typographic(c, span(0), &mut tokens),
        }
        at += c.len_utf8() + length;
    }
    tokens
}

/// How much of the text after this command is not to be read.
fn unread_length(command: &str, rest: &str) -> Option<usize> {
    let through = |from: usize, end: &str| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
    match command {
        "verb" => rest.chars().next().map(|mark| through(mark.len_utf8(), &mark.to_string())),
        "url" | "href" if rest.starts_with('{') => Some(through(0, "}")),
        "begin" => {
            let name = UNREAD.into_iter().find(|name| rest.starts_with(&format!("{{{name}}}")))?;
            Some(through(0, &format!("\\end{{{name}}}")))
        }
        _ => None,
    }
}

/// A character that was typed or pasted in place of a command.
fn typographic(c: char, span: Span, tokens: &mut Vec<TexToken>) {
    let command = |c: char| GREEK.split(' ').find_map(|entry| entry.strip_prefix(c));
    let plain = if command(c).is_some() { c.to_string() } else { clean(&c.to_string()) };
    let script = if ('₀'..='₉').contains(&c) { format!("_{plain}") } else { plain };
    let token = |c: char| command(c).map_or(TexToken::char(c, span), |name| TexToken::named(name, span));
    tokens.extend(script.chars().map(token));
}

/// The tokens as text, without braces and with commands by their names.
pub fn plain(tokens: &[TexToken]) -> String {
    let mut text = String::new();
    for token in tokens {
        match &token.lexeme {
            Lexeme::Char('{' | '}') => {}
            Lexeme::Char('~' | '\n') => text.push(' '),
            Lexeme::Char(c) => text.push(*c),
            Lexeme::Command(name) if among(name, ", ; : \\ quad qquad par") => text.push(' '),
            Lexeme::Command(name) if name.starts_with("text") || name.starts_with("math") => {}
            Lexeme::Command(name) if among(name, "rm it bf sf em emph operatorname scriptstyle tiny scriptsize !") => {}
            Lexeme::Command(name) => text += name,
            _ => {}
        }
    }
    text
}

pub fn span_of(tokens: &[TexToken]) -> Span {
    tokens.first().zip(tokens.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

pub fn trimmed(mut tokens: &[TexToken]) -> &[TexToken] {
    let is_blank = |token: &TexToken| token.is_space() || token.is('~');
    while let [first, rest @ ..] = tokens
        && is_blank(first)
    {
        tokens = rest;
    }
    while let [rest @ .., last] = tokens
        && is_blank(last)
    {
        tokens = rest;
    }
    tokens
}

/// Takes a command's argument from the front: a group without its braces, or one token. `None` if there is none, or if
/// its brace is never closed.
pub fn argument<'a>(tokens: &mut &'a [TexToken]) -> Option<&'a [TexToken]> {
    let rest = &tokens[tokens.iter().position(|token| !token.is_space())?..];
    let mut depth = 0;
    let end = rest.iter().position(|token| {
        depth += i32::from(token.is('{')) - i32::from(token.is('}'));
        depth <= 0
    })?;
    *tokens = &rest[end + 1..];
    (depth == 0).then(|| if end == 0 { &rest[..1] } else { &rest[1..end] })
}

/// Takes an argument in square brackets, if one comes at once.
pub fn option<'a>(tokens: &mut &'a [TexToken]) -> Option<&'a [TexToken]> {
    const LONGEST: usize = 200;
    let rest = tokens.split_first().filter(|(first, _)| first.is('['))?.1;
    let end = rest.iter().take(LONGEST).position(|token| token.is(']'))?;
    *tokens = &rest[end + 1..];
    Some(&rest[..end])
}

/// Takes the body of an environment whose `\begin` has been taken, and its `\end`.
pub fn body<'a>(name: &str, tokens: &mut &'a [TexToken]) -> Option<&'a [TexToken]> {
    let mut depth = 1;
    let end = tokens.iter().position(|token| {
        match &token.lexeme {
            Lexeme::Begin(other) if **other == *name => depth += 1,
            Lexeme::End(other) if **other == *name => depth -= 1,
            _ => {}
        }
        depth == 0
    })?;
    let inside = &tokens[..end];
    *tokens = &tokens[end + 1..];
    Some(inside)
}
