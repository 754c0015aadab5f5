//! Rational functions as a paper would write them. Every step is an identity, so only the looks change.

mod form;
mod ratios;
mod shortest;
mod simplifier;
mod tidy;

pub use form::SumOfProducts;
pub use shortest::{short_comparison, short_formula};
pub use simplifier::{MAX_TIDIED, Simplifier};
