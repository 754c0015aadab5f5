use super::*;
use crate::algebra::{Function, postorder};
use crate::formula::Formula;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn expressions() -> impl Strategy<Value = Expr> {
    use Function::*;
    let leaf = prop_oneof![
        (0..3usize).prop_map(|index| Expr::var(Var::at(index))),
        (-9..=9i32, 1..=8i32).prop_map(|(p, q)| Expr::number(number::ratio(p, q))),
    ];
    leaf.prop_recursive(5, 24, 2, |inner| {
        let unary = vec![
            Sqrt, Exp, Ln, Log10, Abs, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Erf,
            Erfc,
        ];
        let binary = |(operator, a, b): (u8, Expr, Expr)| match operator {
            0 | 1 => a + b,
            2 | 3 => a - b,
            4 | 5 => a * b,
            6 | 7 => a / b,
            8 => a.pow(&b.apply(Tanh)),
            _ => Expr::call([Min, Max, Atan2][usize::from(operator) - 9], vec![a, b]),
        };
        prop_oneof![
            6 => (0..12u8, inner.clone(), inner.clone()).prop_map(binary),
            1 => inner.clone().prop_map(|a| -&a),
            1 => (inner.clone(), -3..=3i32).prop_map(|(a, exponent)| a.powi(exponent)),
            2 => (inner, proptest::sample::select(unary)).prop_map(|(a, function)| a.apply(function)),
        ]
    })
}

fn points() -> impl Strategy<Value = [f64; 3]> {
    [0.1..2.0, 0.1..2.0, 0.1..2.0]
}

/// The value, if every part of it is of a size at which rounding does no harm.
fn tame_value(expr: &Expr, point: [f64; 3]) -> Option<f64> {
    let value = |expr: &Expr| expr.eval(|var| point[var.index()]);
    postorder([expr]).into_iter().all(|part| (1e-3..1e3).contains(&value(part).abs())).then(|| value(expr))
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn printing_then_parsing_keeps_the_value(expr in expressions(), point in points()) {
        let text = Formula::of(&expr, &|part| Some(NAMES[part.as_var()?.index()].into()));
        let parsed = load(&format!("x' = {text}\ny' = 0\nz' = 0")).rates.remove(0);
        if let Some(value) = tame_value(&expr, point) {
            let again = parsed.eval(|var| point[var.index()]);
            prop_assert!((again - value).abs() <= 1e-7 * value.abs(), "{text}: {value} became {again}");
        }
    }

    #[test]
    fn derivatives_match_finite_differences(expr in expressions(), point in points()) {
        let shifted = |by: f64| tame_value(&expr, [point[0] + by, point[1], point[2]]);
        let slope = |step: f64| Some((shifted(step)? - shifted(-step)?) / (2.0 * step));
        if let (Some(coarse), Some(fine)) = (slope(1e-5), slope(5e-6)) {
            let exact = expr.diff(Var(0)).eval(|var| point[var.index()]);
            prop_assert!((exact - fine).abs() <= (coarse - fine).abs() + 1e-5 * (1.0 + fine.abs()), "{exact} against {fine}");
        }
    }

    #[test]
    fn damaged_files_never_panic(cuts in proptest::collection::vec((0..600usize, 0..4usize, "[-+*/^()\\[\\]{}=<>,.:;'\"#\\\\%@ \n0-9a-eμ²]{0,2}"), 1..4), is_xppaut: bool) {
        let original = if is_xppaut { super::xppaut::SAMPLE } else { include_str!("../../../models/rosenzweig-macarthur.ode") };
        let mut text = original.to_string();
        for (at, length, insert) in cuts {
            let start = text.floor_char_boundary(at * text.len() / 600);
            text.replace_range(start..text.floor_char_boundary(start + length), &insert);
        }
        match Model::parse(&text) {
            Ok(model) => prop_assert!(model.dimension() > 0),
            Err(errors) => prop_assert!(errors.to_string().starts_with("error: ")),
        }
    }
}
