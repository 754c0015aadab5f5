//! The checker of direct proofs, which argue forwards as a paper does. They are shown, and no verdict rests on one.
//!
//! A [`Board`] holds what is known. It learns the sign of an expression in one way only: from an identity with a form
//! whose sign the rule of signs gives. A [`Proposer`] offers the forms, and every step records the steps that it uses.

mod board;
mod counting;
mod deduction;
mod logic;

pub use board::{Board, Proposer, SignFact};
pub use counting::in_powers;
pub use deduction::{Deduced, Deduction, Rule};
pub use logic::{DirectProof, deduce};
