//! Formulas as a reader sees them: with names for their parts, and brackets where they are needed.
//!
//! Every floor that has a formula to show makes one of these. It displays, and serialises, as text in the model
//! language; `report/` typesets the same tree.

mod build;
mod choices;
mod substitute;
mod text;
mod tree;

pub use tree::{Connective, Formula, Operation, TermSign};
