use super::*;
use crate::algebra::{Expr, Function, Int, Rat, Sort, Var, number};
use std::cmp::Ordering::{Equal, Greater, Less};

fn poly(coefficients: &[i64]) -> UniPoly {
    UniPoly::new(coefficients.iter().map(|&c| Int::from(c)).collect())
}

fn sqrt(value: i32) -> Real {
    Real::from(value).root(2).unwrap()
}

#[test]
fn roots_are_found_across_many_decades() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let mut product = poly(&[1, 1, 1]);
        let mut expected = Vec::new();
        for _ in 0..rng.usize(1..5) {
            let square = Rat::from(rng.i32(1..50)) * number::power(&10.into(), rng.i32(-30..30)).unwrap();
            let factor = UniPoly::cleared(&[-&square, Rat::ZERO, Rat::ONE]).0;
            product = product.times(&factor).times(if rng.bool() { &factor } else { &product });
            expected.extend([1.0, -1.0].map(|sign| sign * number::to_f64(&square).sqrt()));
        }
        expected.order_by(f64::total_cmp);
        expected.dedup();
        let found: Vec<f64> = product.real_roots().iter().map(Real::to_f64).collect();
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(&expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-14), "{found:?} {expected:?}");
    }
}

#[test]
fn rational_roots_come_out_rational() {
    let product = poly(&[0, -1, 3]).times(&poly(&[-2, 1])).times(&poly(&[-2, 0, 1])).times(&poly(&[4, 1]));
    let roots: Vec<_> = product.real_roots().iter().map(|root| root.as_rational().map(Rat::to_string)).collect();
    assert_eq!(roots, [Some("-4"), None, Some("0"), Some("1/3"), None, Some("2")].map(|text| text.map(String::from)));
}

#[test]
fn gcd_finds_a_planted_factor() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let mut random = || poly(&[rng.i64(-99..99), rng.i64(-99..99), rng.i64(-99..99), rng.i64(1..99)]);
        let (common, other) = (random().primitive(), random());
        let gcd = common.times(&other).gcd(&common.times(&other.plus(&poly(&[1]))));
        assert_eq!(gcd, common);
    }
}

#[test]
fn zero_is_recognised_in_towers() {
    let nested = (Real::from(5) + Real::from(2) * sqrt(6)).root(2).unwrap();
    assert_eq!(nested.compare(&(sqrt(2) + sqrt(3))), Some(Equal));
    assert_eq!(nested.inverse().unwrap().compare(&(sqrt(3) - sqrt(2))), Some(Equal));
    assert_eq!((sqrt(2) + sqrt(2)).inverse().unwrap().compare(&sqrt(8).inverse().unwrap()), Some(Equal));
    assert_eq!((sqrt(2) - sqrt(2)).sign(), Some(Equal));
    let tiny = Real::from(number::power(&10.into(), -400).unwrap());
    assert_eq!((sqrt(2) * sqrt(3) + &tiny).compare(&sqrt(6)), Some(Greater));
    assert_eq!((sqrt(2) * sqrt(3) - tiny).compare(&sqrt(6)), Some(Less));
    let reducible = poly(&[-2, 0, 1]).times(&poly(&[-3, 0, 1])).real_roots();
    let gap = &reducible[2] * &reducible[2] - Real::from(3);
    assert_eq!(gap.inverse().unwrap().compare(&Real::from(-1)), Some(Equal));
}

#[test]
fn roots_of_polynomials_with_irrational_coefficients() {
    let expected = [-sqrt(3), Real::ZERO, Real::ONE, sqrt(2)];
    let mut product = vec![Real::ONE];
    for root in expected.iter().chain([&sqrt(2)]) {
        product.insert(0, Real::ZERO);
        for k in 1..product.len() {
            product[k - 1] = &product[k - 1] - root * &product[k];
        }
    }
    let roots = real_roots(&product).unwrap();
    assert_eq!(roots.len(), expected.len());
    assert!(roots.iter().zip(&expected).all(|(a, b)| a.compare(b) == Some(Equal)));
}

#[test]
fn inertia_counts_planted_roots() {
    let factors: [(&[i64], [usize; 4]); 8] = [
        (&[1, 1], [1, 0, 0, 0]),
        (&[-1, 1], [0, 0, 0, 1]),
        (&[0, 1], [0, 1, 0, 0]),
        (&[1, 0, 1], [0, 0, 2, 0]),
        (&[3, 0, 1], [0, 0, 2, 0]),
        (&[2, 2, 1], [2, 0, 0, 0]),
        (&[2, -2, 1], [0, 0, 0, 2]),
        (&[-3, 1], [0, 0, 0, 1]),
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let (mut product, mut expected) = (poly(&[1]), Inertia::default());
        for _ in 0..rng.usize(1..6) {
            let (factor, [negative, zero, imaginary, positive]) = factors[rng.usize(..factors.len())];
            product = product.times(&poly(factor));
            expected = expected + Inertia { negative, zero, imaginary, positive };
        }
        let coefficients: Vec<Real> =
            product.coefficients().iter().rev().map(|c| Rat::from(c.clone()).into()).collect();
        assert_eq!(Inertia::of_polynomial(&coefficients), Some(expected), "{product:?}");
    }
}

#[test]
fn functions_agree_with_floating_point_and_lie_in_their_bounds() {
    use Function::*;
    let mut rng = fastrand::Rng::with_seed(4);
    let x = Expr::var(Var(0));
    let unary =
        [Sqrt, Exp, Ln, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Erf, Floor];
    let powers =
        [x.pow(&Expr::number(number::ratio(5, 2))), x.pow(&Expr::number(number::ratio(-237, 100))), x.powi(-3)];
    for expr in unary.map(|function| x.apply(function)).iter().chain(&powers) {
        for _ in 0..20 {
            let at = (rng.f64() - 0.3) * 10f64.powi(rng.i32(-3..2));
            let expected = expr.eval(|_| at);
            match Evaluator::new(|_| Some(Rat::try_from(at).unwrap().into())).value(expr) {
                Ok(value) => {
                    assert!((value.to_f64() - expected).abs() <= 1e-14 * expected.abs(), "{expr:?} at {at}: {value:?}");
                    let range = Bounds::new(at - rng.f64() * at.abs(), at + rng.f64() * at.abs());
                    assert!(Bounds::of(expr, |_| range).is_none_or(|bounds| bounds.contains(value.to_f64())));
                }
                Err(why) => assert!(why == NoValue::Undefined && expected.is_nan(), "{expr:?} at {at}"),
            }
        }
    }
}

#[test]
fn enclosures_hold_identities_to_many_digits() {
    let x = Expr::var(Var(0));
    let mut at = Evaluator::new(|_| Some(number::ratio(37, 3).into()));
    let (pi, two) = (Expr::call(Function::Pi, vec![]), Expr::number(2));
    for exact in [x.apply(Function::Ln).apply(Function::Exp) - &x, pi.apply(Function::Sin)] {
        assert_eq!(at.sign(&exact), Ok(std::cmp::Ordering::Equal));
    }
    let identities = [
        (&two * x.apply(Function::Ln)).apply(Function::Exp) - x.powi(2),
        x.apply(Function::Atan).apply(Function::Tan) - &x,
        (pi + &two).apply(Function::Sin) + two.apply(Function::Sin),
    ];
    for identity in identities {
        let near = at.value(&identity).unwrap().enclose(600).unwrap();
        assert!(near.sign().is_none() && near.order() < -560);
        assert_eq!(at.sign(&identity), Err(NoValue::Unknown));
    }
    assert_eq!(at.sign(&(Expr::one() / (x * Expr::number(3) - Expr::number(37)))), Err(NoValue::Undefined));
}
