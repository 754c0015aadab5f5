//! XPPAUT's dialect, read as XPPAUT 6.11 reads it. docs/xppaut.md lists where that differs from this language.

mod additions;
mod assemble;
mod formula;
mod grammar;
mod items;
mod lines;
mod refusal;

use super::{Diagnostic, File, Name, Term, limits, split};
use additions::Additions;
use grammar::{Rule, XppGrammar};
use items::{Item, XppOptions, items};
use lines::{LineReader, Logical, SourceLine};
use pest::Parser;

/// Whether the text has an `@` line or a closing `done`.
pub fn is_marked(text: &str) -> bool {
    let is_done = |code: &str| code.trim().eq_ignore_ascii_case("done") || code.trim().eq_ignore_ascii_case("d");
    let mut codes = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    // A lone `d` may also be the end of a formula that runs on.
    text.lines().any(|line| line.trim_start().starts_with('@'))
        || codes.any(is_done) && split::statements(text, 0).any(|piece| is_done(&piece.code))
}

pub fn parse(text: &str, problems: &mut Vec<Diagnostic>) -> File {
    let mut sorted = Sorted::default();
    let mut reader = LineReader::new(text);
    sorted.read(text, &mut reader);
    let (file, found) = sorted.assemble(text, reader.offset);
    problems.extend(found);
    file
}

/// What a line declares. Formulas wait until every name is known, since `shift` counts along them.
enum Declaration {
    Equation(SourceLine),
    Function(Vec<Name>, SourceLine),
    Fixed(SourceLine),
    Derived(SourceLine),
    Auxiliary(SourceLine),
    Parameter(Term),
    Number(Term),
    Start(Term),
    StartFormula(SourceLine),
    Set(Vec<Item>),
    /// `name=value` in the comment after `par` or `init`, which XPPAUT reads all the same.
    Commented {
        is_start: bool,
    },
}

/// The file's lines, sorted by kind.
#[derive(Default)]
struct Sorted {
    entries: Vec<(Name, Declaration)>,
    options: XppOptions,
    additions: Additions,
    problems: Vec<Diagnostic>,
    /// The size of the text with its arrays written out.
    bytes: usize,
    is_refused: bool,
    is_done: bool,
}

impl Sorted {
    fn read(&mut self, text: &str, reader: &mut LineReader) {
        let mut block: Option<((i64, i64), Vec<Logical>)> = None;
        while let Some(line) = reader.peek().filter(|_| !self.is_done) {
            if line.trim_start().starts_with('%')
                && let Some((range, lines)) = block.take()
            {
                self.repeat(Some(range), &lines);
            }
            if reader.skip_comment(&mut self.problems) {
                continue;
            }
            if additions::is_addition(line)
                && let Some(piece) = split::statements(text, reader.offset).next()
            {
                self.additions.add(&piece, &mut self.problems);
                reader.offset = piece.start + piece.code.len();
                reader.offset += reader.peek().map_or(0, str::len);
                continue;
            }
            let logical = reader.statement(&mut self.problems);
            let refusals = refusal::of_formula(&logical.code);
            let is_refused = !refusals.is_empty() && !logical.code.text.starts_with('@');
            refusals.into_iter().filter(|_| is_refused).for_each(|refusal| self.refuse(refusal));
            match (logical.code.range(), &mut block) {
                (Err(problem), _) => self.refuse(problem),
                (Ok(Some(range)), _) if logical.code.text.starts_with('%') => block = Some((range, Vec::new())),
                (Ok(_), Some((_, lines))) => lines.push(logical),
                (Ok(range), None) => self.repeat(range, &[logical]),
            }
        }
        if let Some((range, lines)) = block {
            self.repeat(Some(range), &lines);
        }
    }

    /// After a refusal some names are unknown, so only refusals are reported.
    fn refuse(&mut self, refusal: Diagnostic) {
        if !self.is_refused {
            self.problems.clear();
        }
        self.is_refused = true;
        if self.problems.iter().take(limits::ERRORS).all(|known| known.message != refusal.message) {
            self.problems.push(refusal);
        }
    }

    fn repeat(&mut self, range: Option<(i64, i64)>, lines: &[Logical]) {
        let (low, high) = range.unwrap_or_default();
        for (j, line) in (low..=high).flat_map(|j| lines.iter().map(move |line| (j, line))) {
            let code = line.code.indexed(range.map(|_| j));
            self.bytes += code.text.len() + line.comment.text.len() + 1;
            if self.bytes > limits::FILE_BYTES {
                let message = format!(
                    "with its arrays written out, the file size is past the limit of {} MB",
                    limits::FILE_BYTES >> 20
                );
                self.is_done = true;
                return self.refuse(Diagnostic::error(line.code.whole(), message));
            }
            self.sort(&code, &line.comment, range.is_some());
        }
    }

    fn sort(&mut self, line: &SourceLine, comment: &SourceLine, in_array: bool) {
        let Some(pair) = XppGrammar::parse(Rule::line, &line.text).ok().and_then(|mut pairs| pairs.next()) else {
            return self.skip(line);
        };
        let (rule, mut names, mut rest) = (pair.as_rule(), Vec::new(), SourceLine::default());
        for part in pair.into_inner() {
            let (start, end) = (part.as_span().start(), part.as_span().end());
            match part.as_rule() {
                Rule::name => names.push(line.name(start, end)),
                Rule::rest => rest = line.slice(start, end),
                _ => {}
            }
        }
        let entry = match rule {
            Rule::options => return self.set_options(&rest, comment),
            Rule::map => return self.refuse(refusal::refuse(line.whole(), refusal::DISCRETE)),
            Rule::algebraic => return self.refuse(refusal::refuse(line.whole(), refusal::ALGEBRAIC)),
            Rule::command => return self.command(&names[0], line, &rest, comment),
            Rule::start if !in_array => {
                Declaration::Start(Item { name: names[0].clone(), value: Some(rest) }.number(&mut self.problems))
            }
            _ if rest.text.trim().is_empty() => {
                return self.problems.push(Diagnostic::error(line.whole(), "the formula after `=` is missing"));
            }
            Rule::start => Declaration::StartFormula(rest),
            Rule::equation => Declaration::Equation(rest),
            Rule::function => Declaration::Function(names.split_off(1), rest),
            Rule::derived => Declaration::Derived(rest),
            _ => Declaration::Fixed(rest),
        };
        self.entries.push((names.remove(0), entry));
    }

    fn skip(&mut self, line: &SourceLine) {
        if line.text.starts_with(['+', '-', '*', '/', '^', '(', ')'])
            && !line.text.starts_with("//")
            && line.text.contains(char::is_alphanumeric)
        {
            let problem = Diagnostic::error(
                line.whole(),
                "XPPAUT skips this line, though it looks like more of the formula above",
            );
            self.problems.push(problem.help("end the line above with `\\` to join them, or start this one with `#`"));
        } else if !line.text.trim().is_empty() {
            self.problems.push(Diagnostic::warning(line.whole(), "this line is skipped, as XPPAUT skips it"));
        }
    }

    fn set_options(&mut self, list: &SourceLine, comment: &SourceLine) {
        for item in items(list) {
            if item.value.is_none() && item.name.text.starts_with(|c: char| c.is_ascii_digit()) {
                self.problems.push(items::decimal_comma(item.name.span));
            }
            self.options.set(&item, &mut self.problems);
        }
        for item in items(comment).iter().filter(|item| XppOptions::default().set(item, &mut Vec::new())) {
            self.problems.push(read_in_comment(&item.name));
        }
    }

    /// XPPAUT knows a command by its first letter or two.
    fn command(&mut self, word: &Name, line: &SourceLine, rest: &SourceLine, comment: &SourceLine) {
        let lower = word.text.to_lowercase();
        match lower.as_bytes() {
            [b'd', ..] => {
                if !matches!(lower.as_str(), "d" | "done") {
                    let message = "for XPPAUT any command that starts with d ends the file, so the rest is not read";
                    self.problems.push(Diagnostic::warning(word.span, message));
                }
                self.is_done = true;
            }
            _ if rest.text.is_empty() => self.skip(line),
            [kind @ (b'p' | b'i' | b'n'), ..] => self.list(*kind, rest, comment),
            [b'a', b'u', ..] => {
                if let Some(equals) = rest.text.find('=') {
                    let name = rest.name(0, rest.text[..equals].trim_end().len());
                    self.entries.push((name, Declaration::Auxiliary(rest.slice(equals + 1, rest.text.len()))));
                }
            }
            [b's', b'e', ..] if let Some(open) = rest.text.find('{') => {
                let list =
                    rest.slice(open + 1, rest.text.rfind('}').filter(|&close| close > open).unwrap_or(rest.text.len()));
                self.entries.push((rest.name(0, rest.text[..open].trim_end().len()), Declaration::Set(items(&list))));
            }
            [b'o', b'n', ..] => {}
            [b'b', ..] if refusal::is_periodic(&rest.text) => {}
            _ => match refusal::of_command(&lower, word.span) {
                Some(refusal) => self.refuse(refusal),
                None => self.skip(line),
            },
        }
    }

    fn list(&mut self, kind: u8, list: &SourceLine, comment: &SourceLine) {
        for item in items(list) {
            let Name { text, span } = &item.name;
            if text.starts_with(|c: char| c.is_ascii_digit()) {
                self.problems.push(items::decimal_comma(*span));
            } else if !text.chars().all(split::is_letter) {
                self.problems.push(Diagnostic::warning(
                    *span,
                    format!("`{text}` is not a name, so as in XPPAUT this sets nothing"),
                ));
            } else {
                let value = item.number(&mut self.problems);
                let entry = match kind {
                    b'p' => Declaration::Parameter(value),
                    b'i' => Declaration::Start(value),
                    _ => Declaration::Number(value),
                };
                self.entries.push((item.name, entry));
            }
        }
        let commented = items(comment).into_iter().filter(|item| item.value.is_some());
        self.entries.extend(commented.map(|item| (item.name, Declaration::Commented { is_start: kind == b'i' })));
    }
}

fn read_in_comment(name: &Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("XPPAUT reads `{}` here, although it follows a `#`", name.text))
        .help("move it in front of the `#` if it is meant, or move the comment to a line of its own")
}
