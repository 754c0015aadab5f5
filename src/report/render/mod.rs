//! A document in each output format.

mod html;
mod latex;
mod markdown;
mod terminal;
#[cfg(test)]
mod tests;
mod wrap;

pub use html::xml_text;
pub use latex::{latex_line, latex_text};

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

/// The text with every character that could steer a terminal, or reorder the text around it, made visible.
pub fn harmless(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' | '\r' | '\t' | '\u{2028}' | '\u{2029}' => safe.push(' '),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => {
                safe.extend(character.escape_unicode());
            }
            _ if character.is_control() => safe.extend(character.escape_unicode()),
            _ => safe.push(character),
        }
    }
    safe
}
