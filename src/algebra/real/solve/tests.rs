use super::chain::value_at;
use super::*;
use crate::algebra::{Poly, Signs, Var};

fn var(index: u32) -> Poly {
    Poly::var(Var(index))
}

fn int(value: i32) -> Poly {
    Poly::constant(value)
}

fn solve(signs: &[Signs], equations: &[Poly]) -> Solutions {
    let signs = signs.iter().enumerate().map(|(index, signs)| (Var::at(index), *signs)).collect();
    let mut system = PolySystem { signs, ..PolySystem::default() };
    equations.iter().for_each(|equation| system.require_zero(equation));
    let solutions = Solutions::of(&system.chains(), &Assignment::new()).unwrap();
    for point in solutions.points.iter().chain(solutions.continua.iter().map(|continuum| &continuum.1)) {
        assert!(equations.iter().all(|equation| value_at(equation, point).sign().unwrap().is_eq()), "{point:?}");
    }
    solutions
}

fn counts(signs: &[Signs], equations: &[Poly]) -> (usize, usize) {
    let solutions = solve(signs, equations);
    (solutions.points.len(), solutions.continua.len())
}

#[test]
fn symmetric_and_multiple_solutions_are_each_found_once() {
    let (x, y, z) = (var(0), var(1), var(2));
    let plane = [Signs::ANY; 2];
    assert_eq!(counts(&plane, &[x.pow(2) + y.pow(2) - int(5), x.pow(2) - y.pow(2) - int(1)]), (4, 0));
    assert_eq!(counts(&plane, &[x.pow(2) - int(2), (&y - &x).pow(2) + x.pow(2) - int(2)]), (2, 0));
    assert_eq!(counts(&plane, &[x.pow(2) + y.pow(2) - int(1), x.pow(2) + int(4) * y.pow(2) - int(4)]), (2, 0));
    let cyclic = [x.pow(2) + &y + &z - int(1), y.pow(2) + &x + &z - int(1), z.pow(2) + &x + &y - int(1)];
    assert_eq!(counts(&[Signs::ANY; 3], &cyclic), (5, 0));
    assert_eq!(counts(&[Signs::POSITIVE; 3], &cyclic), (1, 0));
}

#[test]
fn a_complex_curve_need_not_be_a_real_one() {
    let (x, y) = (var(0), var(1));
    let circle = |square: i32| [(&x - int(3)).pow(2) + (&y + int(2)).pow(2) - int(square)];
    assert_eq!(counts(&[Signs::ANY; 2], &circle(-1)), (0, 0));
    assert_eq!(counts(&[Signs::ANY; 2], &circle(0)), (1, 0));
    assert_eq!(counts(&[Signs::ANY; 2], &circle(1)), (0, 1));
    assert_eq!(counts(&[Signs::NON_NEGATIVE; 2], &circle(3)), (0, 0));
    assert_eq!(counts(&[Signs::NON_NEGATIVE; 2], &circle(4)), (1, 0));
    assert_eq!(counts(&[Signs::NON_NEGATIVE; 2], &circle(5)), (0, 1));
}

/// Products of lines meet in points that are known, and mixing the two equations hides the factors.
#[test]
fn planted_intersections_are_all_found() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..150 {
        let mut lines = |count: usize| (0..count).map(|_| [(); 3].map(|()| rng.i32(-2..3))).collect::<Vec<_>>();
        let (first, second) = (lines(3), lines(2));
        let pairs = || first.iter().flat_map(|a| second.iter().map(move |b| (a, b)));
        let cross = |a: &[i32; 3], b: &[i32; 3]| [1, 2, 0].map(|i| a[i] * b[(i + 1) % 3] - a[(i + 1) % 3] * b[i]);
        if pairs().any(|(a, b)| cross(a, b) == [0; 3]) {
            continue;
        }
        let meetings = pairs().map(|(a, b)| cross(a, b)).filter(|point| point[2] != 0);
        let expected: std::collections::BTreeSet<_> =
            meetings.map(|[x, y, scale]| [x, y].map(|top| crate::algebra::number::ratio(top, scale))).collect();
        let product = |lines: &[[i32; 3]]| {
            lines.iter().map(|&[a, b, c]| int(a) * var(0) + int(b) * var(1) + int(c)).product::<Poly>()
        };
        let mixed = product(&first) + product(&second) * (var(0) + int(1));
        let equations = [&mixed * var(1) + product(&second), mixed];
        assert_eq!(counts(&[Signs::ANY; 2], &equations), (expected.len(), 0), "{first:?} {second:?}");
    }
}

#[test]
fn modular_subresultants_agree_with_the_remainder_sequence() {
    let mut rng = fastrand::Rng::with_seed(7);
    for _ in 0..40 {
        let mut random = |degree: u32| -> Poly {
            let terms = (0..degree).flat_map(|i| (0..3).map(move |j| var(0).pow(i) * var(1).pow(j)));
            terms.map(|term| term * int(rng.i32(-1..2) * rng.i32(1..99999))).sum::<Poly>()
                + var(0).pow(degree) * (var(1) + int(7))
        };
        let (high, low) = (random(4), random(3));
        let [resultant, first] = modular::lowest_subresultants(&high, &low, Var(0), Var(1));
        assert_eq!(resultant, high.resultant(&low, Var(0)));
        if let [_, _, _, linear, _] = &high.remainder_sequence(&low, Var(0))[..] {
            assert!(first == *linear || first == -linear);
        }
    }
}
