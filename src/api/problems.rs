//! Errors and warnings about a model's text, with their places.

use crate::syntax::{self, Diagnostic, Diagnostics, SourceMap, Span};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The errors in a model's text, or the warnings about it. It displays each with its line and the likely fix.
#[derive(Clone, Debug)]
pub struct Problems(Arc<ProblemsInFile>);

#[derive(Debug)]
struct ProblemsInFile {
    diagnostics: Diagnostics,
    name: Option<String>,
    /// The text as it was given.
    original: String,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// Whether it keeps the text from being read. If not, it is a warning.
    pub is_error: bool,
    /// What is wrong.
    pub message: String,
    /// The likely fix.
    pub help: Option<String>,
    /// The characters at fault, in the text as it was given. `None` if it concerns the whole file.
    pub span: Option<Range<Position>>,
    /// The file that `span` is in, if that is one which a LaTeX document includes.
    pub included_file: Option<String>,
}

/// A place in a model's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Problems {
    pub(super) fn new(diagnostics: Diagnostics, name: Option<&str>, source: &[u8]) -> Problems {
        let original = if diagnostics.is_empty() { String::new() } else { syntax::decode(source).unwrap_or_default() };
        Problems(Arc::new(ProblemsInFile { diagnostics, name: name.map(String::from), original }))
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.diagnostics.is_empty()
    }

    /// Each of them, in the order of the text.
    pub fn list(&self) -> Vec<Problem> {
        let map = SourceMap::new(&self.0.original);
        let position = |(line, column)| Position { line, column };
        let verbatim = self.0.diagnostics.verbatim_text();
        let locate = |span: Span| match verbatim {
            Some(sources) => [span.start, span.end].map(|offset| sources.locate(offset).1),
            None => map.locate(span),
        };
        let problem = |found: &Diagnostic| Problem {
            is_error: found.is_error,
            message: found.message.clone(),
            help: found.help.clone(),
            span: found.span.map(locate).map(|[start, end]| position(start)..position(end)),
            included_file: verbatim
                .zip(found.span)
                .and_then(|(text, span)| text.locate(span.start).0)
                .map(String::from),
        };
        self.0.diagnostics.problems().iter().map(problem).collect()
    }

    /// As it displays, with ANSI colours.
    pub fn to_terminal(&self) -> String {
        self.0.diagnostics.render(self.0.name.as_deref(), true)
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.diagnostics.render(self.0.name.as_deref(), false))
    }
}
