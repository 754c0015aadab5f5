//! The boundary. A claim becomes a [`Question`], and only the methods of that question can make its [`Answer`].

mod attraction;
mod extent;
mod obstruction;
mod question;
mod range;
#[cfg(test)]
mod tests;
mod witnessed;

pub use extent::{CheckedExtent, Extent, lies_on_thin_set};
pub use obstruction::{Obstruction, obstructions};
pub use question::{Answer, Derivation, ExactVerdict, Question};
pub use range::{ExactRanges, RangeScan, Station, runs};
