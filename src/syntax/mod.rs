//! Text to a tree with spans, in either dialect.

mod diagnostic;
mod explain;
pub mod limits;
mod literal;
mod native;
mod split;
mod text;
mod tree;

pub use diagnostic::{Diagnostic, Diagnostics, Span, closest};
pub use native::parse_term;
pub use text::{clean, decode};
pub use tree::*;

/// Parses text that has been through [`clean`]. A statement with an error is left out, and the rest are read.
pub fn parse(text: &str, problems: &mut Vec<Diagnostic>) -> File {
    File { dialect: Dialect::Native, statements: native::parse(text, 0, problems) }
}
