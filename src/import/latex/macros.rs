//! The document's own macros and included files, written out within limits.

use super::tokens::{self, Lexeme, TexToken, among, plain};
use crate::import::draft::plain_lines;
use crate::syntax::{self, Diagnostic, Sources, Span, limits};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Gives the bytes of a file in the document's folder, or the reason why it cannot.
pub type Includer<'a> = &'a (dyn Fn(&str) -> Result<Vec<u8>, String> + Send + Sync);

#[derive(Default)]
struct Macro {
    arguments: usize,
    /// The first argument's default, if it is optional.
    default: Option<Vec<TexToken>>,
    body: Vec<TexToken>,
    /// Made by `\let` from one of LaTeX's commands, which it means even if that is defined anew.
    is_primitive: bool,
}

/// A document may restyle these, and they still mean the same.
const KEPT: &str = "section subsection subsubsection chapter paragraph title label ref eqref cite caption frac dot \
    left right begin end input include text mathrm par item maketitle appendix [ ] ( ) \\";

struct Expander<'a> {
    sources: &'a mut Sources,
    includer: Includer<'a>,
    warnings: &'a mut Vec<Diagnostic>,
    /// What is still to be read, last first.
    input: Vec<TexToken>,
    output: Vec<TexToken>,
    macros: FxHashMap<String, Rc<Macro>>,
    spent: usize,
    files: usize,
}

pub fn expand(
    sources: &mut Sources,
    includer: Includer,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<TexToken>, Diagnostic> {
    let input = tokens::cut(&sources.text, 0).into_iter().rev().collect();
    let (output, macros) = Default::default();
    let mut expander = Expander { sources, includer, warnings, input, output, macros, spent: 0, files: 0 };
    while let Some(token) = expander.input.pop() {
        expander.step(token)?;
    }
    Ok(expander.output)
}

impl Expander<'_> {
    fn step(&mut self, token: TexToken) -> Result<(), Diagnostic> {
        let (name, span) = (token.command(), token.span);
        match name {
            "" => self.output.push(token),
            _ if let Some(known) = self.macros.get(name).cloned() => self.apply(&known, span)?,
            "newcommand" | "renewcommand" | "providecommand" | "DeclareRobustCommand" => {
                let (defined, definition) = (self.defined_name(), self.definition());
                if name != "providecommand" || !self.macros.contains_key(&defined) {
                    self.define(defined, definition);
                }
            }
            "newenvironment" | "renewenvironment" => {
                let (defined, opening, body) = (self.defined_name(), self.definition(), self.argument());
                if name == "newenvironment" && !among(&defined, super::displays::ASIDES) {
                    self.define(format!("begin {defined}"), opening);
                    self.define(format!("end {defined}"), Macro { body, ..Macro::default() });
                }
            }
            "def" | "gdef" | "edef" | "xdef" => self.plain_definition(),
            "NewDocumentCommand" | "RenewDocumentCommand" | "DeclareDocumentCommand" => {
                let (defined, kinds, body) =
                    (self.defined_name(), plain(&self.argument()).replace(' ', ""), self.argument());
                if kinds.chars().all(|kind| kind == 'm') {
                    self.define(defined, Macro { arguments: kinds.len().min(9), body, ..Macro::default() });
                }
            }
            "let" => {
                let defined = self.defined_name();
                self.take('=');
                let body = self.argument();
                match body.first().and_then(|meant| self.macros.get(meant.command())).cloned() {
                    Some(known) => _ = self.macros.insert(defined, known),
                    None => self.define(defined, Macro { body, is_primitive: true, ..Macro::default() }),
                }
            }
            "DeclareMathOperator" => {
                let (defined, word) = (self.defined_name(), self.argument());
                let opening = vec![TexToken::named("operatorname", span), TexToken::char('{', span)];
                self.define(
                    defined,
                    Macro { body: [opening, word, vec![TexToken::char('}', span)]].concat(), ..Macro::default() },
                );
            }
            "DeclarePairedDelimiter" => {
                let (defined, left, right) = (self.defined_name(), self.argument(), self.argument());
                let body = [left, vec![TexToken::char('#', span), TexToken::char('1', span)], right].concat();
                self.define(defined, Macro { arguments: 1, body, ..Macro::default() });
            }
            "iffalse" => self.skip_branch(),
            "input" | "include" | "subfile" => self.include(span)?,
            "begin" | "end" => self.environment(name, span)?,
            _ => self.output.push(token),
        }
        Ok(())
    }

    fn define(&mut self, name: String, definition: Macro) {
        if !name.is_empty() && !among(&name, KEPT) {
            self.macros.insert(name, Rc::new(definition));
        }
    }

    /// Takes this character if it comes next, spaces apart.
    fn take(&mut self, c: char) -> bool {
        let next = self.input.iter().rposition(|token| !token.is_space()).filter(|&at| self.input[at].is(c));
        next.inspect(|&at| self.input.truncate(at)).is_some()
    }

    /// The tokens before this character, outside any braces.
    fn until(&mut self, end: char) -> Vec<TexToken> {
        let (mut taken, mut depth) = (Vec::new(), 0);
        while let Some(token) = self.input.pop().filter(|token| depth > 0 || !token.is(end)) {
            depth += i32::from(token.is('{')) - i32::from(token.is('}'));
            taken.push(token);
        }
        taken
    }

    fn argument(&mut self) -> Vec<TexToken> {
        if self.take('{') {
            return self.until('}');
        }
        while self.input.pop_if(|token| token.is_space()).is_some() {}
        self.input.pop_if(|token| !token.is('}')).into_iter().collect()
    }

    fn defined_name(&mut self) -> String {
        self.take('*');
        match tokens::trimmed(&self.argument()) {
            [one] if !one.command().is_empty() => one.command().into(),
            several => plain(several),
        }
    }

    /// `[2][default]{body}`.
    fn definition(&mut self) -> Macro {
        let count = self.take('[').then(|| plain(&self.until(']')));
        let default = self.take('[').then(|| self.until(']'));
        let arguments = count.and_then(|count| count.trim().parse().ok()).unwrap_or(0).min(9);
        Macro { arguments, default, body: self.argument(), is_primitive: false }
    }

    /// `\def\name#1#2{body}`. One whose arguments are delimited is left undefined.
    fn plain_definition(&mut self) {
        let defined = self.defined_name();
        let pattern = plain(&self.until('{'));
        let (pattern, body) = (pattern.trim(), self.until('}'));
        if "#1#2#3#4#5#6#7#8#9".starts_with(pattern) {
            self.define(defined, Macro { arguments: pattern.len() / 2, body, ..Macro::default() });
        }
    }

    fn apply(&mut self, definition: &Macro, span: Span) -> Result<(), Diagnostic> {
        let mut arguments = Vec::new();
        for place in 0..definition.arguments {
            arguments.push(match &definition.default {
                Some(_) if place == 0 && self.take('[') => self.until(']'),
                Some(default) if place == 0 => default.iter().map(|token| TexToken { span, ..token.clone() }).collect(),
                _ => self.argument(),
            });
        }
        self.spend(1 + definition.body.len() + arguments.iter().map(Vec::len).sum::<usize>(), span)?;
        let (mut result, mut body) = (Vec::new(), definition.body.iter());
        while let Some(token) = body.next() {
            let token = if token.is('#') {
                body.next().unwrap_or(token)
            } else {
                result.push(TexToken { span, ..token.clone() });
                continue;
            };
            match token.character().to_digit(10).and_then(|place| arguments.get((place as usize).checked_sub(1)?)) {
                Some(argument) => {
                    self.spend(argument.len(), span)?;
                    result.extend(argument.iter().cloned());
                }
                None => result.push(TexToken { span, ..token.clone() }),
            }
        }
        if definition.is_primitive {
            self.output.extend(result)
        } else {
            self.input.extend(result.into_iter().rev())
        }
        Ok(())
    }

    fn spend(&mut self, tokens: usize, span: Span) -> Result<(), Diagnostic> {
        self.spent += tokens;
        if self.spent <= limits::MACRO_TOKENS {
            return Ok(());
        }
        let message = format!("the expansion of macros is past the limit of {} tokens", limits::MACRO_TOKENS);
        Err(Diagnostic::error(span, message).help("this macro may be defined in terms of itself"))
    }

    fn environment(&mut self, end: &str, span: Span) -> Result<(), Diagnostic> {
        let name = plain(&self.argument());
        if let Some(known) = self.macros.get(&format!("{end} {name}")).cloned() {
            return self.apply(&known, span);
        }
        let name = name.trim().trim_end_matches('*');
        match (end, name) {
            ("end", "document") if self.files == 0 => self.input.clear(),
            ("end", _) => self.output.push(TexToken { lexeme: Lexeme::End(name.into()), span }),
            _ => self.output.push(TexToken { lexeme: Lexeme::Begin(name.into()), span }),
        }
        Ok(())
    }

    /// What follows `\iffalse`, up to its `\else` or `\fi`.
    fn skip_branch(&mut self) {
        let mut depth = 1;
        while depth > 0
            && let Some(token) = self.input.pop()
        {
            match token.command() {
                "fi" => depth -= 1,
                "else" if depth == 1 => depth = 0,
                name if name.starts_with("if") && !among(name, "iff ifthenelse") => depth += 1,
                _ => {}
            }
        }
    }

    fn include(&mut self, span: Span) -> Result<(), Diagnostic> {
        let mut given = if self.take('{') { self.until('}') } else { Vec::new() };
        if given.is_empty() {
            given.extend(std::iter::from_fn(|| {
                self.input.pop_if(|token| !token.is_space() && token.command().is_empty())
            }));
        }
        let given = plain(&given);
        let name = given.trim();
        let name = if name.rsplit('/').next().is_some_and(|last| last.contains('.')) {
            name.into()
        } else {
            format!("{name}.tex")
        };
        self.files += 1;
        if self.files > limits::INCLUDED_FILES {
            let message = format!("the included files are past the limit of {}", limits::INCLUDED_FILES);
            return Err(Diagnostic::error(span, message).help("a file may include itself"));
        }
        let is_outside = name.starts_with(['/', '~', '|'])
            || name.contains([':', '\\'])
            || name.split('/').any(|part| part.trim() == "..");
        let bytes = if is_outside { Err("it is outside the document's folder".into()) } else { (self.includer)(&name) };
        match bytes.and_then(|bytes| syntax::decode(&bytes).map_err(|problem| problem.message)) {
            Ok(text) if self.sources.text.len() + text.len() > limits::FILE_BYTES => {
                let message = format!("with this file, the size is past the limit of {} MB", limits::FILE_BYTES >> 20);
                return Err(Diagnostic::error(span, message));
            }
            Ok(text) => {
                let text = plain_lines(&text);
                let offset = self.sources.include(&name, &text);
                self.input.extend(tokens::cut(&text, offset).into_iter().rev());
            }
            Err(reason) => self.warnings.push(Diagnostic::warning(span, format!("`{name}` is not read: {reason}"))),
        }
        Ok(())
    }
}
