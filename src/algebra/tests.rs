//! Seeded properties of the polynomial arithmetic, the crates under it included.

use super::*;
use fastrand::Rng;

fn random_poly(rng: &mut Rng, vars: u32, degree: u32, terms: usize) -> Poly {
    let mut term = |_| {
        (
            Monomial::from_sorted((0..vars).map(|v| (Var(v), rng.u32(0..=degree))).collect::<Vec<_>>()),
            Int::from(rng.i32(-9..=9)),
        )
    };
    Poly::from_terms((0..terms).map(&mut term).collect())
}

fn for_each_seed(test: impl Fn(&mut Rng)) {
    (0..200).for_each(|seed| test(&mut Rng::with_seed(seed)));
}

fn point(var: Var) -> Rat {
    number::ratio(1009 + 17 * var.0 * var.0, 313 + var.0)
}

#[test]
fn arithmetic_agrees_with_evaluation() {
    for_each_seed(|rng| {
        let (a, b) = (random_poly(rng, 4, 3, 8), random_poly(rng, 5, 2, 7));
        let (x, y) = (a.eval_exact(point), b.eval_exact(point));
        assert_eq!((&a * &b - &a + &b).eval_exact(point), &x * &y - &x + &y);
        assert_eq!((&a * &b).divided_by(&b), Some(a.clone()));
        assert_eq!((&a * &b + Poly::constant(1)).divided_by(&b), None);
    });
}

#[test]
fn factors_multiply_back_and_products_are_split() {
    for_each_seed(|rng| {
        let (vars, degree) = (rng.u32(1..5), rng.u32(1..3));
        let (a, b) = (random_poly(rng, vars, 1, 4), random_poly(rng, vars, degree, 4));
        for product in [&a * &b, &a * &b * &b] {
            assert_eq!(Frac::from(&product).numerator(), product);
        }
        if degree == 1 || vars == 1 {
            assert_eq!(Frac::from(&(&a * &b)), Frac::from(&a) * Frac::from(&b));
        }
    });
}

#[test]
fn the_gcd_holds_a_planted_factor_and_divides_both() {
    for_each_seed(|rng| {
        let [a, b, c] = [(); 3].map(|()| random_poly(rng, 3, 2, 4));
        let gcd = (&a * &c).gcd(&(&b * &c));
        assert!(gcd.divided_by(&c.split_content().2).is_some());
        assert!((&a * &c).divided_by(&gcd).is_some() && (&b * &c).divided_by(&gcd).is_some());
    });
}

#[test]
fn the_resultant_is_sylvesters_determinant() {
    for_each_seed(|rng| {
        let (a, b) = (random_poly(rng, 2, 4, 5), random_poly(rng, 2, 3, 4));
        let (m, n) = (a.degree(Var(0)) as usize, b.degree(Var(0)) as usize);
        let row = |poly: &Poly, shift: usize| {
            let mut row = vec![Rat::ZERO; shift];
            row.extend(poly.coefficients(Var(0)).iter().rev().map(|c| c.eval_exact(point)));
            row.resize(m + n, Rat::ZERO);
            row
        };
        let sylvester: Vec<Vec<Rat>> = (0..n).map(|k| row(&a, k)).chain((0..m).map(|k| row(&b, k))).collect();
        assert_eq!(a.resultant(&b, Var(0)).eval_exact(point), matrix::determinant(&sylvester));
    });
}

#[test]
fn rational_functions_agree_with_evaluation() {
    let value = |f: &Frac, at: &dyn Fn(Var) -> Rat| f.numerator().eval_exact(at) / f.denominator().eval_exact(at);
    for_each_seed(|rng| {
        let [a, b, c] = [(); 3].map(|()| Frac::from(&random_poly(rng, 3, 2, 3)));
        let (Some(f), Some(g)) = (a.over(&b), b.over(&c)) else { return };
        assert_eq!(value(&(&f - &g), &point), value(&f, &point) - value(&g, &point));
        assert!((f.to_expr().to_frac().unwrap() - &f).is_zero());
        assert!((f.to_expr().diff(Var(1)).to_frac().unwrap() - f.diff(Var(1))).is_zero());
        let moved = |var: Var| if var == Var(0) { value(&g, &point) } else { point(var) };
        assert_eq!(value(&f.substitute(Var(0), &g).unwrap(), &point), value(&f, &moved));
    });
}

#[test]
fn a_cancelled_divisor_is_remembered() {
    let x = Expr::var(Var(0));
    let mut converter = Converter::default();
    assert_eq!(converter.convert(&(&x / &x)), Ok(Frac::number(1)));
    assert!(converter.divisors.contains(&Poly::var(Var(0))));
    assert_eq!((&x / &x).substitute(|_| Some(Expr::zero())).to_frac(), Err(NotRational::Undefined));
}

#[test]
fn work_past_its_budget_is_abandoned() {
    let sum: Poly = (0..9).map(|v| Poly::var(Var(v))).sum();
    assert_eq!(budget::limited(10_000, || sum.pow(50).size()), None);
    assert_eq!(budget::limited(10_000, || sum.pow(2).size()), Some(45));
}

#[test]
fn sign_arithmetic_matches_numbers() {
    let sets = [
        Signs::NEGATIVE,
        Signs::ZERO,
        Signs::POSITIVE,
        Signs::NON_NEGATIVE,
        Signs::NON_POSITIVE,
        Signs::NON_ZERO,
        Signs::ANY,
    ];
    let members = |set: Signs| (-2..=2).filter(move |x: &i32| set.contains(x.cmp(&0)));
    for (a, b) in sets.iter().flat_map(|&a| sets.map(|b| (a, b))) {
        let image = |operation: fn(i32, i32) -> i32| {
            members(a)
                .flat_map(|x| members(b).map(move |y| operation(x, y)))
                .fold(Signs::NONE, |set, z| set | Signs::of(z.cmp(&0)))
        };
        assert_eq!(
            (a + b, a * b, -a, a.pow(2)),
            (image(|x, y| x + y), image(|x, y| x * y), image(|x, _| -x), image(|x, _| x * x))
        );
    }
}
