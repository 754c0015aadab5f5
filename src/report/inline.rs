//! What a line of a document is made of.

use crate::formula::Formula;
use std::sync::Arc;

/// What a tag says of its subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Good,
    Bad,
    Warning,
    Neutral,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SpanKind {
    Text,
    Emphasis,
    Strong,
    Tag(Tone),
    Code,
    Math(Arc<Formula>),
    /// To the anchor with this number.
    Link(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Inline {
    pub kind: SpanKind,
    /// For a formula, its text in the model language.
    pub text: String,
}

/// A run of text. A string converts to plain text, whatever characters it holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line(pub(super) Vec<Inline>);

/// Joins strings and lines: `spans!["It is ", good("stable"), " if ", math("a < b"), "."]`.
macro_rules! spans {
    ($($part:expr),* $(,)?) => { $crate::report::Line::default()$(.then($part))* };
}
pub(crate) use spans;

/// Fills each `{}` of a literal with a string, a formula or a line: `say!("{} is stable if {}.", math(name), test)`.
/// In the literal itself, `$x$` marks one name and backquotes mark code.
macro_rules! say {
    ($template:literal $(, $part:expr)* $(,)?) => {{
        const { assert!($crate::report::Line::holes($template) == <[&str]>::len(&[$(stringify!($part)),*])) };
        $crate::report::Line::filled($template, &[$($crate::report::Line::from($part)),*])
    }};
}
pub(crate) use say;

impl Line {
    fn of(kind: SpanKind, text: impl Into<String>) -> Line {
        let text = text.into();
        Line(if text.is_empty() { Vec::new() } else { vec![Inline { kind, text }] })
    }

    /// For `say!`.
    pub const fn holes(template: &str) -> usize {
        let (bytes, mut count, mut at) = (template.as_bytes(), 0, 1);
        while at < bytes.len() {
            count += (bytes[at - 1] == b'{' && bytes[at] == b'}') as usize;
            at += 1;
        }
        count
    }

    /// For `say!`.
    pub fn filled(template: &'static str, parts: &[Line]) -> Line {
        let mut line = Line::default();
        for (place, words) in template.split("{}").enumerate() {
            line.push(literal(words));
            line.push(parts.get(place).cloned().unwrap_or_default());
        }
        line
    }

    /// With formulas between dollars and code between backquotes, as JSON shows a sentence.
    pub fn marked(&self) -> String {
        let piece = |span: &Inline| match span.kind {
            SpanKind::Math(_) => format!("${}$", span.text),
            SpanKind::Code => format!("`{}`", span.text),
            _ => span.text.clone(),
        };
        self.0.iter().map(piece).collect()
    }

    pub fn push(&mut self, more: impl Into<Line>) {
        self.append(more.into());
    }

    /// Plain text stays one span, so that how a sentence was put together does not show in how it is set.
    fn append(&mut self, more: Line) {
        for span in more.0 {
            match self.0.last_mut() {
                Some(last) if last.kind == SpanKind::Text && span.kind == SpanKind::Text => last.text += &span.text,
                _ => self.0.push(span),
            }
        }
    }

    #[must_use]
    pub fn then(mut self, more: impl Into<Line>) -> Line {
        self.push(more);
        self
    }

    pub fn join(parts: impl IntoIterator<Item = impl Into<Line>>, separator: &str) -> Line {
        let mut line = Line::default();
        for (index, part) in parts.into_iter().enumerate() {
            line.push(if index == 0 { "" } else { separator });
            line.push(part);
        }
        line
    }

    /// "a", "a and b" or "a, b and c", with the given word for "and".
    pub fn series(parts: impl IntoIterator<Item = impl Into<Line>>, word: &str) -> Line {
        let mut parts: Vec<Line> = parts.into_iter().map(Into::into).collect();
        match parts.pop() {
            Some(last) if !parts.is_empty() => spans![Line::join(parts, ", "), " ", word, " ", last],
            last => last.unwrap_or_default(),
        }
    }

    /// A clause, with a capital and a full stop.
    #[must_use]
    pub fn into_sentence(mut self) -> Line {
        if let Some(Inline { kind: SpanKind::Text, text }) = self.0.first_mut()
            && let Some(first) = text.get_mut(..1)
        {
            first.make_ascii_uppercase();
        }
        self.then(".")
    }

    /// A sentence, made to follow other words. A name such as `Hutson's` or `Bendixson-Dulac` keeps its capital.
    #[must_use]
    pub fn into_clause(mut self) -> Line {
        if let Some(Inline { kind: SpanKind::Text, text }) = self.0.first_mut()
            && !text.split(' ').next().is_some_and(|word| word.contains(['\'', '-']))
            && let Some(first) = text.get_mut(..1)
        {
            first.make_ascii_lowercase();
        }
        if let Some(Inline { kind: SpanKind::Text, text }) = self.0.last_mut() {
            text.truncate(text.trim_end_matches('.').len());
        }
        self
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.0.iter().filter_map(|span| if let SpanKind::Math(formula) = &span.kind { Some(&**formula) } else { None })
    }

    /// With each formula replaced for which there is a replacement.
    #[must_use]
    pub fn with_formulas(&self, replacement: &dyn Fn(&Formula) -> Option<Line>) -> Line {
        let piece = |span: &Inline| match &span.kind {
            SpanKind::Math(formula) if let Some(line) = replacement(formula) => line,
            _ => Line(vec![span.clone()]),
        };
        Line::join(self.0.iter().map(piece), "")
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The characters alone.
    pub fn plain(&self) -> String {
        self.0.iter().map(|span| span.text.as_str()).collect()
    }
}

impl serde::Serialize for Line {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.marked())
    }
}

impl From<Formula> for Line {
    fn from(formula: Formula) -> Line {
        math(formula)
    }
}

impl From<&Formula> for Line {
    fn from(formula: &Formula) -> Line {
        math(formula)
    }
}

impl From<&Line> for Line {
    fn from(line: &Line) -> Line {
        line.clone()
    }
}

impl From<&str> for Line {
    fn from(text: &str) -> Line {
        Line::of(SpanKind::Text, text)
    }
}

impl From<String> for Line {
    fn from(text: String) -> Line {
        Line::of(SpanKind::Text, text)
    }
}

impl From<&String> for Line {
    fn from(text: &String) -> Line {
        Line::of(SpanKind::Text, text)
    }
}

/// A formula. A string is one name.
pub fn math(formula: impl Into<Formula>) -> Line {
    let formula = formula.into();
    let text = formula.to_string();
    Line::of(SpanKind::Math(Arc::new(formula)), text)
}

pub fn code(text: impl Into<String>) -> Line {
    Line::of(SpanKind::Code, text)
}

/// Text that leads to an anchor, where the format has links.
pub fn link(anchor: usize, text: impl Into<String>) -> Line {
    Line::of(SpanKind::Link(anchor), text)
}

pub fn emphasis(text: impl Into<String>) -> Line {
    Line::of(SpanKind::Emphasis, text)
}

pub fn strong(text: impl Into<String>) -> Line {
    Line::of(SpanKind::Strong, text)
}

pub fn tag(tone: Tone, text: impl Into<String>) -> Line {
    Line::of(SpanKind::Tag(tone), text)
}

pub fn good(text: impl Into<String>) -> Line {
    tag(Tone::Good, text)
}

pub fn bad(text: impl Into<String>) -> Line {
    tag(Tone::Bad, text)
}

pub fn warning(text: impl Into<String>) -> Line {
    tag(Tone::Warning, text)
}

/// The words of a template, in which `$...$` marks one name and backquotes mark code.
fn literal(mut rest: &'static str) -> Line {
    let mut line = Line::default();
    while let Some(start) = rest.find(['$', '`']) {
        let mark = &rest[start..=start];
        let Some((inside, after)) = rest[start + 1..].split_once(mark) else { break };
        line.push(&rest[..start]);
        line.push(if mark == "$" { math(inside) } else { code(inside) });
        rest = after;
    }
    line.then(rest)
}

/// A message in which backquotes mark code, as they do in errors.
pub fn quoting(message: &str) -> Line {
    let piece = |(place, text): (usize, &str)| if place % 2 == 0 { text.into() } else { code(text) };
    Line::join(message.split('`').enumerate().map(piece), "")
}
