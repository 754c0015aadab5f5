//! Floating-point numbers as a reader wants them.

pub use crate::algebra::significant;

/// Six significant digits.
pub fn decimal(value: f64) -> String {
    significant(value, 6)
}

/// `a`, `a + bi` or `a - bi`; with `pair`, both conjugates as `a ± bi`.
pub fn complex(re: f64, im: f64, pair: bool) -> String {
    let sign = match (pair, im < 0.0) {
        (true, _) => "±",
        (false, true) => "-",
        (false, false) => "+",
    };
    match (re == 0.0, im == 0.0) {
        (_, true) => decimal(re),
        (true, false) => format!("{}{}i", sign.trim_start_matches('+'), decimal(im.abs())),
        (false, false) => format!("{} {sign} {}i", decimal(re), decimal(im.abs())),
    }
}

/// `(a, b, c)`.
pub fn point(coordinates: impl IntoIterator<Item = f64>) -> String {
    format!("({})", coordinates.into_iter().map(decimal).collect::<Vec<_>>().join(", "))
}

/// "1 equilibrium", "2 equilibria".
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
