//! Errors and warnings that point into a file.

use super::limits;
use crate::algebra::Sort;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// Byte offsets into the cleaned text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub is_error: bool,
    /// `None` when it concerns the whole file.
    pub span: Option<Span>,
    pub message: String,
    pub help: Option<String>,
    /// Another place that bears on it.
    pub related: Option<(Span, &'static str)>,
}

/// What was wrong with a model file. It displays each problem with its line, its cause and the likely fix.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    text: Sources,
    /// Whether the text is as it was given, and has not been cleaned.
    is_verbatim: bool,
    problems: Vec<Diagnostic>,
}

/// A file's text, followed by that of each file that it includes. Spans count through them all.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub text: String,
    /// Where each included file begins, and its name.
    included: Vec<(usize, String)>,
}

impl Sources {
    pub fn new(text: String) -> Sources {
        Sources { text, included: Vec::new() }
    }

    /// Gives the offset at which it begins.
    pub fn include(&mut self, name: &str, text: &str) -> usize {
        self.text.push('\n');
        let start = self.text.len();
        self.included.push((start, name.into()));
        self.text.push_str(text);
        start
    }

    /// The extent of the file that holds an offset, and its name if it is an included one.
    fn file_at(&self, offset: usize) -> (Span, Option<&str>) {
        let next = self.included.partition_point(|(start, _)| *start <= offset);
        let end = self.included.get(next).map_or(self.text.len(), |(start, _)| start - 1);
        match next.checked_sub(1).map(|own| &self.included[own]) {
            Some((start, name)) => (Span::new(*start, end), Some(name)),
            None => (Span::new(0, end), None),
        }
    }

    /// The name of the included file, if it is in one, and the line and the column, both counted from 1.
    pub fn locate(&self, offset: usize) -> (Option<&str>, (usize, usize)) {
        let (file, name) = self.file_at(offset);
        let before = &self.text[file.start..self.text.floor_char_boundary(offset.min(file.end))];
        let column = before.chars().rev().take_while(|&c| c != '\n').count();
        (name, (1 + before.matches('\n').count(), 1 + column))
    }

    /// `line 3`, or `line 3 of model.tex`.
    pub fn line(&self, span: Span) -> String {
        match self.locate(span.start) {
            (Some(name), (line, _)) => format!("line {line} of {name}"),
            (None, (line, _)) => format!("line {line}"),
        }
    }
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    pub fn to(self, last: Span) -> Span {
        Span::new(self.start.min(last.start), self.end.max(last.end))
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.start..self.end).unwrap_or_default()
    }

    /// Its text on one line, without comments.
    pub fn one_line(self, text: &str) -> String {
        let code = self.of(text).lines().map(|line| line.split(['#', '\\']).next().unwrap_or_default());
        code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span: Some(span), ..Diagnostic::in_file(message) }
    }

    pub fn in_file(message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_error: true, span: None, message: message.into(), help: None, related: None }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { is_error: false, ..Diagnostic::error(span, message) }
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn related(self, span: Span, label: &'static str) -> Diagnostic {
        Diagnostic { related: Some((span, label)), ..self }
    }

    /// The message and its help, for a value that is too short to need pointing into.
    pub fn sentence(&self) -> String {
        match &self.help {
            Some(help) => format!("{}; {help}", self.message),
            None => self.message.clone(),
        }
    }

    fn render(&self, sources: &Sources, path: Option<&str>, renderer: &Renderer) -> String {
        let (file, name) = sources.file_at(self.span.map_or(0, |span| span.start));
        let (text, path) = (file.of(&sources.text), name.or(path));
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let message = match (self.span, path) {
            (None, Some(path)) => format!("{path}: {}", self.message),
            _ => self.message.clone(),
        };
        let mut group = Group::with_title(level.primary_title(message));
        let marked = |span: Span| {
            let span = Span::new(span.start - file.start, span.end.saturating_sub(file.start));
            let start = text.floor_char_boundary(span.start);
            let lines = text[start..text.ceil_char_boundary(span.end.max(start))].split_inclusive('\n').take(4);
            start..start + lines.map(str::len).sum::<usize>()
        };
        if let Some(span) = self.span {
            let mut snippet = Snippet::source(text).path(path).annotation(AnnotationKind::Primary.span(marked(span)));
            if let Some((span, label)) = self.related.filter(|(other, _)| sources.file_at(other.start).0 == file) {
                snippet = snippet.annotation(AnnotationKind::Context.span(marked(span)).label(label));
            }
            group = group.element(snippet);
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        renderer.render(&[group])
    }
}

impl Diagnostics {
    pub(crate) fn new(text: String, mut problems: Vec<Diagnostic>) -> Diagnostics {
        if problems.iter().any(|problem| problem.is_error) {
            problems.retain(|problem| problem.is_error);
        }
        problems.order_by_key(|problem| problem.span);
        problems.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        Diagnostics { text: Sources::new(text), is_verbatim: false, problems }
    }

    /// For a format that is read without being cleaned.
    pub(crate) fn verbatim(text: Sources, problems: Vec<Diagnostic>) -> Diagnostics {
        Diagnostics { text, is_verbatim: true, ..Diagnostics::new(String::new(), problems) }
    }

    pub(crate) fn verbatim_text(&self) -> Option<&Sources> {
        self.is_verbatim.then_some(&self.text)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.problems.is_empty()
    }

    pub(crate) fn problems(&self) -> &[Diagnostic] {
        &self.problems
    }

    /// Under the file's name if it has one, and with ANSI colours if they are wanted.
    pub(crate) fn render(&self, path: Option<&str>, coloured: bool) -> String {
        let renderer = &if coloured { Renderer::styled() } else { Renderer::plain() };
        let shown = self.problems.iter().take(limits::ERRORS);
        let mut parts: Vec<String> = shown.map(|problem| problem.render(&self.text, path, renderer)).collect();
        if self.problems.len() > parts.len() {
            parts.push(format!("... and {} more", self.problems.len() - parts.len()));
        }
        parts.join("\n\n")
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(problem: Diagnostic) -> Diagnostics {
        Diagnostics::new(String::new(), vec![problem])
    }
}

impl std::fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.render(None, false))
    }
}

impl std::error::Error for Diagnostics {}

/// The candidate that `word` is most likely a slip for: one that differs only in case, else in a letter or two.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_NAME: usize = 40;
    let (lower, length) = (word.to_lowercase(), word.chars().count());
    let allowed = if length > LONGEST_NAME { 0 } else { ((length + 1) / 3).min(2) };
    let similar = candidates.into_iter().filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed);
    let distance = |candidate: &str| match candidate.to_lowercase() {
        same if same == lower => 0,
        _ if allowed == 0 => 1,
        other => strsim::osa_distance(&lower, &other),
    };
    let best = similar.map(|candidate| (distance(candidate), candidate)).min()?;
    (best.0 <= allowed).then_some(best.1)
}
