//! A document in each output format.

mod html;
mod latex;
mod markdown;
mod terminal;
#[cfg(test)]
mod tests;
mod wrap;

pub use latex::latex_line;

use super::typeset::Typesetter;
use super::{Document, Line};

/// A document with what it needs to stand as a file of its own.
#[derive(Clone, Debug)]
pub struct Page {
    pub title: String,
    /// The lines under the title.
    pub byline: Vec<Line>,
    pub body: Document,
    pub typesetter: Typesetter,
}

impl Page {
    /// For the terminal, with the title as its first line.
    pub fn to_document(&self) -> Document {
        let mut document = Document::from(super::strong(&self.title));
        self.byline.iter().for_each(|line| _ = document.paragraph(line));
        document.append(self.body.clone());
        document
    }
}
