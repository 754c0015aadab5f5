//! Expressions, polynomials, real roots and intervals. Nothing here knows of models.

mod derivative;
mod expr;
mod function;
pub mod matrix;
pub mod number;
pub mod real;
pub mod ring;
mod signs;
mod text;
mod walk;

pub use expr::{Expr, Node, Var};
pub use function::Function;
pub use number::{Int, Rat};
pub use ring::Ring;
pub use signs::Signs;
pub use text::number_text;
pub use walk::postorder;
