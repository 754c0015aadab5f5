//! Results as text.

pub(super) use crate::model::on_large_stack;

/// The width at which `Display` wraps.
pub(super) const WIDTH: usize = 100;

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
