//! The equilibria at given parameter values, with their eigenvalues.

mod likely;
mod table;
#[cfg(test)]
mod tests;

pub use table::*;
