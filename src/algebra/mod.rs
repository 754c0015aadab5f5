//! Expressions, polynomials, real roots and intervals. Nothing here knows of models.

pub mod budget;
mod convert;
pub mod defined;
mod derivative;
mod differentiable;
pub mod echelon;
mod eliminate;
mod expansion;
mod expr;
mod factor;
mod frac;
mod function;
mod logic;
pub mod matrix;
pub mod metzler;
mod monomial;
pub mod number;
mod poly;
pub mod real;
pub mod ring;
mod sign_formula;
mod signs;
mod sorting;
#[cfg(test)]
mod tests;
mod text;
mod walk;
mod zassenhaus;

pub use convert::{Converter, NotRational};
pub use differentiable::Place;
pub use expansion::PartialExpansion;
pub use expr::{Expr, Node, Var};
pub use frac::Frac;
pub use function::Function;
pub use monomial::Monomial;
pub use number::{Int, Rat};
pub use poly::Poly;
pub use ring::Ring;
pub use sign_formula::SignFormula;
pub use signs::Signs;
pub use sorting::Sort;
pub use text::{number_text, significant};
pub use walk::postorder;
