//! Results as text.

use crate::model::STACK_BYTES;

/// The width at which `Display` wraps.
pub(super) const WIDTH: usize = 100;

/// Deep formulas need more stack than a caller's thread may have. If no thread can be had, that one has to do.
pub(super) fn on_large_stack<T: Send>(write: &(dyn Fn() -> T + Sync)) -> T {
    std::thread::scope(|scope| match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, write) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => write(),
    })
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
