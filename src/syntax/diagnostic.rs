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
    text: String,
    problems: Vec<Diagnostic>,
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

    fn render(&self, text: &str, path: Option<&str>, renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let message = match (self.span, path) {
            (None, Some(path)) => format!("{path}: {}", self.message),
            _ => self.message.clone(),
        };
        let mut group = Group::with_title(level.primary_title(message));
        let marked = |span: Span| {
            let start = text.floor_char_boundary(span.start);
            let lines = text[start..text.ceil_char_boundary(span.end.max(start))].split_inclusive('\n').take(4);
            start..start + lines.map(str::len).sum::<usize>()
        };
        if let Some(span) = self.span {
            let mut snippet = Snippet::source(text).path(path).annotation(AnnotationKind::Primary.span(marked(span)));
            if let Some((span, label)) = self.related {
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
        Diagnostics { text, problems }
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
