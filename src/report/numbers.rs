//! Floating-point numbers as a reader wants them.

/// Six significant digits.
pub fn decimal(value: f64) -> String {
    significant(value, 6)
}

/// Rounded to so many significant digits, without trailing zeros, and with an exponent only when far from 1.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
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
