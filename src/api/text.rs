//! Results as text.

use crate::model::Model;
pub(super) use crate::model::on_large_stack;
use crate::report::{Document, Typesetter};

/// The width at which `Display` wraps.
pub(super) const WIDTH: usize = 100;

/// A document about this model, as a piece of a page.
pub(super) fn html(model: &Model, document: &(dyn Fn() -> Document + Sync)) -> String {
    on_large_stack(&|| document().html(&Typesetter::new(model)))
}

/// Gives `Display` and `to_terminal` to a result that has a method `document`.
macro_rules! shown_as_document {
    ($result:ty) => {
        impl $result {
            /// The program's text, wrapped at `width` columns and with ANSI colours. `Display` gives it plain.
            pub fn to_terminal(&self, width: usize) -> String {
                super::text::on_large_stack(&|| self.document().to_terminal(width))
            }
        }

        impl std::fmt::Display for $result {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(&super::text::on_large_stack(&|| self.document().to_plain(super::text::WIDTH)))
            }
        }
    };
}
pub(super) use shown_as_document;
