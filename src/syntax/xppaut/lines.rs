//! XPPAUT's work on the text: comments, joined lines and arrays.

use crate::syntax::{Diagnostic, Name, Span, limits};

/// Text that has been cut and pasted, with the place in the file of each byte.
#[derive(Clone, Debug, Default)]
pub struct SourceLine {
    pub text: String,
    places: Vec<u32>,
}

/// A statement, and the comment that follows it.
#[derive(Debug)]
pub struct Logical {
    pub code: SourceLine,
    pub comment: SourceLine,
}

impl SourceLine {
    fn push(&mut self, text: &str, place: usize) {
        self.text.push_str(text);
        self.places.extend((place..place + text.len()).map(|place| place as u32));
    }

    pub fn slice(&self, start: usize, end: usize) -> SourceLine {
        SourceLine { text: self.text[start..end].into(), places: self.places[start..end].to_vec() }
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        let Some(last) = self.places.len().checked_sub(1) else { return Span::default() };
        let place = |index: usize| self.places[index.min(last)] as usize;
        Span::new(place(start), place(end.saturating_sub(1).max(start)) + 1)
    }

    pub fn whole(&self) -> Span {
        self.span(0, self.text.len())
    }

    pub fn name(&self, start: usize, end: usize) -> Name {
        Name { text: self.text[start..end].into(), span: self.span(start, end) }
    }

    pub fn without_spaces(&self) -> SourceLine {
        let kept = self.places.iter().zip(self.text.bytes()).filter(|(_, byte)| *byte != b' ');
        SourceLine { text: self.text.replace(' ', ""), places: kept.map(|(place, _)| *place).collect() }
    }

    /// The brackets in it: where each opens, where it ends, and what it holds without spaces.
    fn brackets(&self) -> impl Iterator<Item = (usize, usize, String)> {
        self.text.match_indices('[').filter_map(|(start, _)| {
            let end = start + 1 + self.text[start + 1..].find(['[', ']'])?;
            self.text[end..].starts_with(']').then(|| (start, end + 1, self.text[start + 1..end].replace(' ', "")))
        })
    }

    /// The first `[low..high]` in it.
    pub fn range(&self) -> Result<Option<(i64, i64)>, Diagnostic> {
        let Some((start, end, inside)) = self.brackets().find(|(.., inside)| inside.contains("..")) else {
            return Ok(None);
        };
        let ends =
            inside.split_once("..").and_then(|(low, high)| low.parse::<i64>().ok().zip(high.parse::<i64>().ok()));
        let message = match ends {
            Some((low, high)) if low > high => "this array is empty".into(),
            Some((low, high)) if high.abs_diff(low) < limits::ARRAY_SIZE as u64 => return Ok(ends),
            None if !inside.chars().all(|c| c.is_ascii_digit() || c == '.') || inside.len() < 19 => {
                "the ends of an array must be whole numbers".into()
            }
            _ => format!("the array size is past the limit of {}", limits::ARRAY_SIZE),
        };
        Err(Diagnostic::error(self.span(start, end), message))
    }

    /// Replaces `[7]`, and with an index also `[1..9]`, `[j]`, `[j+1]`, `[j-1]` and `[j*2]`, by whole numbers.
    pub fn indexed(&self, j: Option<i64>) -> SourceLine {
        let value = |inside: &str| match inside.strip_prefix(['j', 'J']) {
            _ if inside.contains("..") => j,
            None => inside.parse().ok(),
            Some("") => j,
            Some(rest) => match rest.strip_prefix('*') {
                Some(factor) => j?.checked_mul(factor.parse().ok()?),
                None => j?.checked_add(rest.parse().ok().filter(|_| rest.starts_with(['+', '-']))?),
            },
        };
        let (mut line, mut done) = (SourceLine::default(), 0);
        let copy = |line: &mut SourceLine, start: usize, end: usize| {
            line.text.push_str(&self.text[start..end]);
            line.places.extend(&self.places[start..end]);
        };
        for (start, end, inside) in self.brackets() {
            let Some(number) = value(&inside) else { continue };
            copy(&mut line, done, start);
            line.text.push_str(&number.to_string());
            line.places.resize(line.text.len(), self.places[end - 1]);
            done = end;
        }
        copy(&mut line, done, self.text.len());
        line
    }
}

/// Reads a file a statement at a time.
pub struct LineReader<'a> {
    text: &'a str,
    pub offset: usize,
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '"']) || line.strip_prefix('%').is_some_and(|rest| !rest.trim_start().starts_with('['))
}

impl<'a> LineReader<'a> {
    pub fn new(text: &'a str) -> LineReader<'a> {
        LineReader { text, offset: 0 }
    }

    /// The next line, with its end.
    pub fn peek(&self) -> Option<&'a str> {
        self.text[self.offset..].split_inclusive('\n').next()
    }

    /// Steps over the next line if it is blank or a comment.
    pub fn skip_comment(&mut self, problems: &mut Vec<Diagnostic>) -> bool {
        let Some(line) = self.peek().filter(|line| line.trim().is_empty() || is_comment(line)) else { return false };
        let span = Span::new(self.offset, self.offset + line.trim_end().len());
        self.offset += line.len();
        if line.trim_start().starts_with("#include") {
            problems
                .push(Diagnostic::error(span, "`#include` is not supported").help("paste that file's lines in here"));
        }
        self.check_comment(line, span, problems);
        true
    }

    fn check_comment(&self, comment: &str, span: Span, problems: &mut Vec<Diagnostic>) {
        if comment.contains('\\') && self.peek().is_some_and(|next| next.contains('=') && !is_comment(next)) {
            let problem = Diagnostic::error(span, "for XPPAUT, the `\\` in this comment swallows the next line");
            problems
                .push(problem.help("take out the `\\`, or start the next line with `#` if it is meant to be skipped"));
        }
    }

    /// The next statement. It runs on after `\`; a formula also does after an operator or inside brackets.
    pub fn statement(&mut self, problems: &mut Vec<Diagnostic>) -> Logical {
        let (mut code, mut comment, mut depth, mut has_formula) =
            (SourceLine::default(), SourceLine::default(), 0, false);
        while let Some(whole) = self.peek() {
            let line = if code.text.is_empty() { whole.trim() } else { whole.trim_end() };
            let place = self.offset + whole.trim_end().len() - line.len();
            self.offset += whole.len();
            let (kept, after) = line.split_at(line.find(['\\', '#']).unwrap_or(line.len()));
            let is_joined = after.starts_with('\\');
            code.push(if is_joined { kept } else { kept.trim_end() }, place);
            if let Some(remark) = after.strip_prefix('#') {
                comment.push(remark, place + kept.len() + 1);
                self.check_comment(remark, comment.whole(), problems);
            }
            depth += kept.matches('(').count() as isize - kept.matches(')').count() as isize;
            has_formula |= kept.contains('=') && !code.text.starts_with('@');
            let is_open = has_formula && (depth > 0 || code.text.ends_with(['+', '-', '*', '/', '^', '&', '|', '=']));
            let runs_on = is_joined || is_open && self.peek().is_some_and(continues_formula);
            if !runs_on {
                break;
            }
        }
        Logical { code, comment }
    }
}

fn continues_formula(line: &str) -> bool {
    let code = line.split('#').next().unwrap_or_default().trim();
    let assigns = ["<=", ">=", "==", "!="]
        .iter()
        .fold(code.to_string(), |code, relation| code.replace(relation, ""))
        .contains('=');
    !assigns && !code.is_empty() && !is_comment(line) && !code.eq_ignore_ascii_case("done")
}
