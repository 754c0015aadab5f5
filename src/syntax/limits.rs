//! Limits on input, each well above real use. docs/limits.md lists them.

pub const FILE_BYTES: usize = 2 << 20;
pub const STATEMENT_BYTES: usize = 200_000;
/// Brackets inside brackets.
pub const NESTING: usize = 100;
/// Operators inside operators, in one statement.
pub const TERM_DEPTH: usize = 500;
pub const STATES: usize = 5_000;
/// For whatever solves for equilibria.
pub const SOLVED_STATES: usize = 300;
pub const ARRAY_SIZE: usize = 5_000;
/// The size of a constant power.
pub const EXPONENT: i32 = 1_000;
pub const DIGITS: usize = 1_000;
/// The size of the power of ten in a number.
pub const DECIMAL_EXPONENT: i32 = 300;
/// Operations in a row, with definitions written out. A sum of n terms is n deep.
pub const EXPANDED_DEPTH: usize = 5_000;
/// Operations in one expression, with definitions written out.
pub const EXPANDED_SIZE: usize = 1_000_000;
/// Operations visited while the whole file is expanded.
pub const EXPANSION_WORK: usize = 2_000_000;
/// The order of a matrix whose `coeff` or `hurwitz` a claim uses.
pub const MATRIX_ORDER: usize = 20;
pub const GRID_POINTS: usize = 100_000_000;
/// Elements inside elements, in SBML.
pub const XML_NESTING: usize = 1_000;
/// Tokens that the macros of a LaTeX document may expand to.
pub const MACRO_TOKENS: usize = 1_000_000;
/// Files that a LaTeX document may include.
pub const INCLUDED_FILES: usize = 200;
/// Errors shown for one file.
pub const ERRORS: usize = 20;
/// Errors after which a file is read no further.
pub const ERRORS_SOUGHT: usize = 1_000;
