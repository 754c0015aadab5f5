//! What a line of a document is made of.

/// What a tag says of its subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Good,
    Bad,
    Warning,
    Neutral,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Emphasis,
    Strong,
    Tag(Tone),
    Code,
    Math,
    /// To the anchor with this number.
    Link(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Span {
    pub kind: Kind,
    pub text: String,
}

/// A run of text. A string converts to plain text, whatever characters it holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line(pub(super) Vec<Span>);

/// Joins strings and lines: `spans!["It is ", good("stable"), " if ", math("a < b"), "."]`.
macro_rules! spans {
    ($($part:expr),* $(,)?) => { $crate::report::Line::default()$(.then($part))* };
}
pub(crate) use spans;

impl Line {
    fn of(kind: Kind, text: impl Into<String>) -> Line {
        let text = text.into();
        Line(if text.is_empty() { Vec::new() } else { vec![Span { kind, text }] })
    }

    pub fn push(&mut self, more: impl Into<Line>) {
        self.0.extend(more.into().0);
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

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The characters alone.
    pub fn plain(&self) -> String {
        self.0.iter().map(|span| span.text.as_str()).collect()
    }
}

impl From<&str> for Line {
    fn from(text: &str) -> Line {
        Line::of(Kind::Text, text)
    }
}

impl From<String> for Line {
    fn from(text: String) -> Line {
        Line::of(Kind::Text, text)
    }
}

impl From<&String> for Line {
    fn from(text: &String) -> Line {
        Line::of(Kind::Text, text)
    }
}

/// A name, a number, an expression or a proposition, in the model language.
pub fn math(formula: impl Into<String>) -> Line {
    Line::of(Kind::Math, formula)
}

pub fn code(text: impl Into<String>) -> Line {
    Line::of(Kind::Code, text)
}

/// Text that leads to an anchor, where the format has links.
pub fn link(anchor: usize, text: impl Into<String>) -> Line {
    Line::of(Kind::Link(anchor), text)
}

pub fn emphasis(text: impl Into<String>) -> Line {
    Line::of(Kind::Emphasis, text)
}

pub fn strong(text: impl Into<String>) -> Line {
    Line::of(Kind::Strong, text)
}

pub fn tag(tone: Tone, text: impl Into<String>) -> Line {
    Line::of(Kind::Tag(tone), text)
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

/// Text in which `$...$` marks a formula and backquotes mark code. Not for titles, labels or paths, whose
/// dollars are their own.
pub fn prose(text: impl AsRef<str>) -> Line {
    let (mut line, mut rest) = (Line::default(), text.as_ref());
    while let Some(start) = rest.find(['$', '`']) {
        let mark = &rest[start..=start];
        let Some((inside, after)) = rest[start + 1..].split_once(mark) else { break };
        line.push(&rest[..start]);
        line.push(if mark == "$" { math(inside) } else { code(inside) });
        rest = after;
    }
    line.then(rest)
}
