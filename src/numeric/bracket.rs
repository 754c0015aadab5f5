//! The root of a function between two points where its signs differ, by Brent's method from the `roots` crate.

use roots::{Convergency, find_root_brent};

/// Enough to halve a bracket to the last bit of a root that is 1e-40 of its width. Only a root at zero needs more.
const MAX_ITERATIONS: usize = 200;

/// `roots` multiplies three numbers at a time, so each is kept within this factor of one.
const RANGE: f64 = 1e100;

/// Where `function` changes sign between `ends`, to within `precision` times the size of that root; zero asks for
/// every bit. Neither the units of the argument nor those of the value matter. A pole or a jump changes the sign too.
/// `None` if the signs at the ends agree, or the function is NaN on the way.
pub fn bracketed_root(mut function: impl FnMut(f64) -> f64, ends: [f64; 2], precision: f64) -> Option<f64> {
    let ends = ends.map(|end| (end, function(end)));
    narrow_bracket(&mut function, ends, precision).map(|[(root, _), _]| root)
}

/// As [`bracketed_root`], from arguments paired with their values. Gives the last such bracket, the smaller value first.
pub fn narrow_bracket(
    function: &mut dyn FnMut(f64) -> f64,
    mut bracket: [(f64, f64); 2],
    precision: f64,
) -> Option<[(f64, f64); 2]> {
    let [(a, at_a), (b, at_b)] = bracket;
    let mut is_defined = !at_a.is_nan() && !at_b.is_nan();
    // Powers of two scale without rounding.
    let [argument_unit, value_unit] = [a.abs().max(b.abs()), at_a.abs().max(at_b.abs())]
        .map(|size| libm::ldexp(1.0, libm::frexp(size).1.clamp(-1000, 1000)));
    let scaled = |argument: f64| {
        if !is_defined || bracket.iter().any(|end| end.1 == 0.0) {
            return 0.0;
        }
        let argument = argument * argument_unit;
        // `roots` asks again for the end that it keeps.
        let value = bracket.iter().find(|end| end.0 == argument).map(|end| end.1).unwrap_or_else(|| {
            let value = if argument.is_nan() { argument } else { function(argument) };
            bracket[usize::from((value < 0.0) != (bracket[0].1 < 0.0))] = (argument, value);
            value
        });
        is_defined &= !value.is_nan();
        if value == 0.0 || !is_defined {
            return 0.0;
        }
        (value / value_unit).abs().clamp(1.0 / RANGE, RANGE).copysign(value)
    };
    let mut convergence = Relative(precision.max(f64::EPSILON));
    let outcome = find_root_brent(a / argument_unit, b / argument_unit, scaled, &mut convergence);
    if bracket[1].1.abs() < bracket[0].1.abs() {
        bracket.reverse();
    }
    (is_defined && outcome != Err(roots::SearchError::NoBracketing)).then_some(bracket)
}

struct Relative(f64);

impl Convergency<f64> for Relative {
    fn is_root_found(&mut self, value: f64) -> bool {
        value == 0.0
    }

    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.0 * a.abs().max(b.abs())
    }

    fn is_iteration_limit_reached(&mut self, iterations: usize) -> bool {
        iterations >= MAX_ITERATIONS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_do_not_matter() {
        for across in [1e-250, 1e-9, 1.0, 1e12, 1e250] {
            for up in [1e-300, 1.0, -1e300] {
                let parabola = |x: f64| up * ((x / across) * (x / across) - 2.0);
                let root = bracketed_root(parabola, [0.0, 3.0 * across], 0.0).unwrap();
                assert!((root / across / 2f64.sqrt() - 1.0).abs() < 1e-15, "{root} for {across}, {up}");
            }
        }
    }

    #[test]
    fn a_small_root_in_a_wide_bracket() {
        let root = bracketed_root(|x| x / (1e-9 + x) - 0.5, [1e9, 0.0], 1e-12).unwrap();
        assert!((root / 1e-9 - 1.0).abs() < 1e-12, "{root}");
    }

    #[test]
    fn ends_jumps_and_gaps() {
        assert_eq!(bracketed_root(|x| x - 1.0, [1.0, 2.0], 0.0), Some(1.0));
        assert_eq!(bracketed_root(|x| 1.0 - x, [0.0, 4.0], 0.0), Some(1.0));
        assert_eq!(bracketed_root(|x| x - 1.0, [0.0, 4.0], 0.0), Some(1.0));
        assert_eq!(bracketed_root(|x| x - 3.0, [0.0, 4.0], 0.0), Some(3.0));
        assert_eq!(bracketed_root(|x| x * x + 1.0, [-1.0, 2.0], 0.0), None);
        assert_eq!(bracketed_root(|x| x * (x * x - 1.0).sqrt(), [-2.0, 3.0], 0.0), None);
        let jump = bracketed_root(|x| if x < 0.3 { -1.0 } else { f64::INFINITY }, [0.0, 1.0], 0.0).unwrap();
        assert!((jump - 0.3).abs() < 1e-15, "{jump}");
    }
}
