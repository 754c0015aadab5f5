//! Results as documents, and documents as terminal text, HTML, LaTeX or Markdown.
//!
//! A formula stays a [`Formula`](crate::formula::Formula) to the end. The terminal shows it in the model language,
//! so that it can be pasted into a model; the other formats typeset it.

pub mod claims;
mod document;
mod escape;
pub mod export;
pub mod figures;
mod inline;
mod numbers;
pub mod plot;
mod render;
pub mod rows;
pub mod sections;
mod typeset;

pub use document::{Document, Table};
pub use escape::{harmless, xml_text};
pub use inline::{Line, Tone, bad, code, emphasis, good, link, math, quoting, strong, tag, warning};
pub(crate) use inline::{say, spans};
pub use numbers::{complex, counted, decimal, numeral, point, significant};
pub use render::Page;
pub use typeset::Typesetter;
