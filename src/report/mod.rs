//! Results as documents, and documents as terminal text, HTML, LaTeX or Markdown.
//!
//! A formula is text in the model language, as [`Notation`](crate::model::Notation) writes it. The terminal shows
//! it as it is, so that it can be pasted into a model; the other formats typeset it.

mod document;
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
pub use inline::{Line, Tone, bad, code, emphasis, good, link, math, prose, strong, tag, warning};
pub(crate) use inline::{say, spans};
pub use numbers::{complex, counted, decimal, point, significant};
pub use render::{Page, harmless};
pub use typeset::Typesetter;
