//! Floating-point numbers as a reader wants them.

pub use crate::algebra::significant;
use crate::formula::{Formula, TermSign};

/// Six significant digits.
pub fn decimal(value: f64) -> String {
    significant(value, 6)
}

/// Six significant digits, as a formula.
pub fn numeral(value: f64) -> Formula {
    Formula::numeral(decimal(value))
}

/// `a`, `a + bi` or `a - bi`; with `pair`, both conjugates as `a ± bi`.
pub fn complex(re: f64, im: f64, pair: bool) -> Formula {
    let sign = match (pair, im < 0.0) {
        (true, _) => TermSign::PlusOrMinus,
        (false, true) => TermSign::Minus,
        (false, false) => TermSign::Plus,
    };
    let imaginary = Formula::Sum(vec![(sign, Formula::Number(format!("{}i", decimal(im.abs()))))]);
    match (re == 0.0, im == 0.0) {
        (_, true) => numeral(re),
        (true, false) => imaginary,
        (false, false) => numeral(re) + imaginary,
    }
}

/// A measured value, down to the first digit of its error.
pub fn measured(value: f64, error: f64) -> Formula {
    let digits = libm::log10(value.abs()).floor() - libm::log10(error).floor() + 1.0;
    Formula::rounded(value, if digits.is_finite() { digits.clamp(1.0, 3.0) as usize } else { 3 })
}

/// `a ± e`.
pub fn with_error(value: f64, error: f64) -> Formula {
    measured(value, error) + Formula::Sum(vec![(TermSign::PlusOrMinus, Formula::rounded(error, 1))])
}

/// `(a, b, c)`.
pub fn point(coordinates: impl IntoIterator<Item = f64>) -> Formula {
    Formula::tuple(coordinates.into_iter().map(numeral))
}

/// "1 equilibrium", "2 equilibria".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
