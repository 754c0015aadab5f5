use super::likely::solve_with_likely_faces;
use super::*;
use crate::algebra::Signs;
use crate::algebra::real::Real;
use crate::checker::equilibria::*;
use crate::model::Model;

fn survey(text: &str) -> EquilibriumTable {
    let model = Model::parse(text).unwrap();
    EquilibriumTable::new(&model, &model.values, false)
}

/// The first state at each equilibrium, and its stability.
#[track_caller]
fn expect(text: &str, complete: bool, expected: &[(f64, &str)]) {
    let survey = survey(text);
    let found: Vec<(f64, &str)> = survey
        .equilibria
        .iter()
        .map(|one| (one.point.0[0].1, one.stability.map_or("undecided", Stability::word)))
        .collect();
    let agree = |(a, b): (&(f64, &str), &(f64, &str))| (a.0 - b.0).abs() <= 1e-12 * b.0.abs() && a.1 == b.1;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?}");
    assert_eq!(survey.complete.is_some(), complete);
}

#[test]
fn a_symmetric_switch_has_its_three_states() {
    let golden = (3.0 + 5f64.sqrt()) / 2.0;
    let expected = [(1.0 / golden, "stable"), (1.2134116627622296, "saddle"), (golden, "stable")];
    expect("u' = 3/(1 + v^2) - u\nv' = 3/(1 + u^2) - v", true, &expected);
}

#[test]
fn eigenvalues_on_the_axis_are_decided_exactly() {
    expect("x' = x*(2 - y^2)\ny' = y*(x^2 - 3)", true, &[(0.0, "saddle"), (3f64.sqrt(), "non-hyperbolic")]);
    expect("x' = -(x^2 - 2)^2", true, &[(2f64.sqrt(), "non-hyperbolic")]);
    expect("x' = 2 - (6 + 1e-40)*x + x^2*y\ny' = (5 + 1e-40)*x - x^2*y", true, &[(2.0, "unstable")]);
    expect("x' = 2 - (6 - 1e-40)*x + x^2*y\ny' = (5 - 1e-40)*x - x^2*y", true, &[(2.0, "stable")]);
}

#[test]
fn a_point_where_an_equation_is_undefined_is_singular() {
    let text = "x' = x*(1 - x) - 1.5*x*y/(x + y)\ny' = x*y/(x + y) - y/2";
    expect(text, true, &[(1.0, "saddle"), (0.25, "stable")]);
    assert_eq!(
        survey(text).singular_points.iter().map(|at| at.values().collect()).collect::<Vec<Vec<f64>>>(),
        [[0.0, 0.0]]
    );
    expect("x' = (x - 1)^2/(x - 1)", true, &[]);
}

#[test]
fn radicals_and_corners_are_solved_exactly() {
    expect(
        "x' = x*(1 - x) - sqrt(x)*y\ny' = y*(sqrt(x) - 0.6)",
        true,
        &[(0.0, "saddle"), (1.0, "saddle"), (0.36, "stable")],
    );
    expect("x' = min(2*x, 1) - x", true, &[(0.0, "unstable"), (1.0, "stable")]);
    expect("x' = x^2.5/(9^2.5 + x^2.5) - 4.6*x", true, &[(0.0, "stable")]);
    assert_eq!(survey("x' = max(x, 1) - x").continua.len(), 1);
}

#[test]
fn the_interval_search_covers_an_unbounded_domain() {
    let ivlev = "x' = x*(1 - x/3) - y*(1 - exp(-x))\ny' = y*(0.6*(1 - exp(-x)) - 0.3)";
    expect(ivlev, true, &[(0.0, "saddle"), (3.0, "saddle"), (2f64.ln(), "unstable")]);
    expect("x' = 8*x*exp(-x) - x", true, &[(0.0, "unstable"), (8f64.ln(), "stable")]);
    expect("x' = x*ln(10/x) - 3", true, &[(1.6841282478020585, "unstable"), (6.129927150689682, "stable")]);
    expect(
        "real x\nx' = 2*tanh(x) - x",
        true,
        &[(0.0, "unstable"), (-1.9150080481545375, "stable"), (1.9150080481545375, "stable")],
    );
}

#[test]
fn a_double_root_of_a_transcendental_equation_is_left_open() {
    let model = Model::parse("x' = exp(x - 1) - x").unwrap();
    let found =
        EquilibriumEquations { work: 500_000, ..EquilibriumEquations::new(&model, &model.values, &domain(&model)) }
            .solve();
    assert!(!found.is_complete() && found.gaps.iter().any(|gap| gap[0].contains(1.0)));
}

#[test]
fn conserved_totals_pick_out_one_point_of_a_continuum() {
    let survey = survey("a' = 2*b - a^2\nb' = a^2/2 - b\ninit a=6, b=0");
    assert_eq!((survey.totals[0].total.to_string().as_str(), survey.totals[0].value), ("a + 2*b", Some(6.0)));
    assert_eq!((survey.continua.len(), survey.continua[0].dimension, survey.complete.is_some()), (1, 1, false));
    let [only] = &survey.equilibria[..] else { panic!() };
    assert_eq!((only.point.values().collect::<Vec<_>>(), only.stability), (vec![2.0, 2.0], Some(Stability::Stable)));
    assert_eq!(only.eigenvalues.iter().map(|z| z.re).collect::<Vec<_>>(), [0.0, -5.0]);
}

#[test]
fn a_pattern_selects_its_equilibria() {
    let model = Model::parse("x' = x*(1 - x - y)\ny' = y*(1 - x - y)").unwrap();
    let count = |pattern: [Signs; 2]| {
        let found = find(&model, &model.values, &pattern);
        (found.points.len(), found.continua.len(), found.is_complete())
    };
    assert_eq!(count([Signs::POSITIVE, Signs::ZERO]), (1, 0, true));
    assert_eq!(count([Signs::POSITIVE, Signs::POSITIVE]), (0, 1, true));
    assert_eq!(count([Signs::NEGATIVE, Signs::NEGATIVE]), (0, 0, true));
}

/// The two methods share no algebra, so each checks the other.
#[test]
fn elimination_agrees_with_the_interval_search() {
    use crate::algebra::real::boxes;
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..12 {
        let mut rate = |own: &str| {
            let terms = ["1", "x", "y", "x*y", "x^2", "y^2", "x^2*y", "x*y^2"]
                .map(|term| format!("({})*{term}", rng.i32(-9..10)));
            format!("{own}' = {} - {own}^3\n", terms.join(" + "))
        };
        let model = Model::parse(format!("real x, y\n{}{}", rate("x"), rate("y"))).unwrap();
        let exact = find(&model, &model.values, &domain(&model));
        let unknowns = model.states().map(|state| (state, Signs::ANY)).collect();
        let searched =
            boxes::BoxProblem { unknowns, equations: model.rates.clone(), conditions: vec![], starts: vec![] }
                .search(300_000);
        let rounded = |point: &[Real]| point.iter().map(Real::to_f64).collect::<Vec<f64>>();
        let is_near =
            |a: &[Real], b: &[Real]| rounded(a).iter().zip(rounded(b)).all(|(a, b)| (a - b).abs() <= 1e-12 * b.abs());
        assert!(exact.is_complete() && !exact.searched);
        assert!(searched.roots.iter().all(|root| exact.points.iter().any(|point| is_near(root, point))));
        for point in exact.points.iter().filter(|point| !searched.roots.iter().any(|root| is_near(root, point))) {
            assert!(
                searched
                    .unresolved
                    .iter()
                    .any(|sides| sides.iter().zip(rounded(point)).all(|(side, x)| side.contains(x)))
            );
        }
    }
}

/// Twenty species with 2^20 equilibria. Every other one dies out, and the rest settle at 1/(1 + 9/100).
#[test]
fn beyond_the_budget_the_empty_state_and_the_attractor_are_still_found() {
    let rate = |i: usize| {
        let rivals: String = (0..20).filter(|&j| j != i).map(|j| format!(" - x{j}/100")).collect();
        format!("x{i}' = x{i}*({} - x{i}{rivals})\ninit x{i}=1\n", if i.is_multiple_of(2) { "1" } else { "0.05" })
    };
    let model = Model::parse((0..20).map(rate).collect::<String>()).unwrap();
    let problem =
        EquilibriumEquations { work: 4_000_000, ..EquilibriumEquations::new(&model, &model.values, &domain(&model)) };
    let found = solve_with_likely_faces(&model, &model.values, &problem);
    let points: Vec<Vec<f64>> = found.points.iter().map(|point| point.iter().map(Real::to_f64).collect()).collect();
    assert!(!found.is_complete() && points.contains(&vec![0.0; 20]));
    assert!(points.contains(&[100.0 / 109.0, 0.0].repeat(10)), "{points:?}");
}

/// An epidemic with 39 infectious stages, whose exact characteristic polynomial is out of reach.
#[test]
fn stability_is_decided_for_a_large_block() {
    let infectious = (1..40).map(|i| format!("x{i}")).collect::<Vec<_>>().join(" + ");
    let stages: String = (2..40).map(|i| format!("x{i}' = x{} - 1.01*x{i}\n", i - 1)).collect();
    let text = format!("I = {infectious}\nx0' = 0.01*(1 - x0) - 3*x0*I\nx1' = 3*x0*I - 1.01*x1\n{stages}");
    let reproduction: f64 = (1..40).map(|stage| 3.0 / 1.01f64.powi(stage)).sum();
    expect(&text, true, &[(1.0, "saddle"), (1.0 / reproduction, "stable")]);
}

/// Each system is built to vanish at a chosen point, so that point must be found or left open.
#[test]
fn narrowing_loses_no_root() {
    use crate::algebra::real::boxes::BoxProblem;
    let forms = [
        "U/(2 + U)",
        "U*V/(1 + U^2 + V)",
        "U^2",
        "U^3",
        "U*U",
        "U/V",
        "(U - V)/(exp((U - V)/2) - 1)",
        "exp(-U)*V",
        "ln(V^2)",
        "abs(U)^0.3",
        "U^(-2)",
        "sqrt(1 + U^2)",
        "if(U < 1, V, ln(U))",
        "U/(U + V)",
        "U*V",
        "U",
        "min(U, V)",
        "U/(1 - exp(U))",
    ];
    let (mut rng, mut found) = (fastrand::Rng::with_seed(18), 0);
    for _ in 0..60 {
        let names = ["x", "y", "z"];
        let point = [rng.choice([-3.0, 0.5]), rng.choice([0.001, 2.0]), rng.choice([0.25, 40.0])].map(Option::unwrap);
        let mut text = "real x\n".to_string();
        for (own, name) in names.iter().enumerate() {
            let mut term = || {
                let form = forms[rng.usize(..forms.len())]
                    .replace('U', names[own])
                    .replace('V', names[(own + rng.usize(1..3)) % 3]);
                format!("({})*({form})", rng.choice([-5, -1, 2, 3]).unwrap())
            };
            let [x, y, z] = point;
            text += &format!(
                "f{own}(x, y, z) = {} + {}\n{name}' = f{own}(x, y, z) - f{own}({x}, {y}, {z})\n",
                term(),
                term()
            );
        }
        let model = Model::parse(&text).unwrap();
        let unknowns = model.states().zip(domain(&model)).collect();
        let searched =
            BoxProblem { unknowns, equations: model.rates.clone(), conditions: vec![], starts: vec![] }.search(150_000);
        let is_root =
            searched.roots.iter().any(|root| root.iter().zip(point).all(|(a, b)| (a.to_f64() / b - 1.0).abs() < 1e-9));
        let is_open = searched.unresolved.iter().any(|sides| sides.iter().zip(point).all(|(side, x)| side.contains(x)));
        assert!(is_root || is_open, "{text}");
        found += usize::from(is_root);
    }
    assert!(found >= 30, "{found}");
}

/// Each stage takes what the one before gives, so all are equal, and the first equation has the root 1 alone.
#[test]
fn a_long_loop_of_saturating_steps_is_searched_whole() {
    let stages: String =
        (1..9).map(|i| format!("x{i}' = x{0}/(1 + x{0}) + x{0}/7 - x{i}/(1 + x{i}) - x{i}/7\n", i - 1)).collect();
    let table = survey(&format!("x0' = 1/(1 + x8^2.1) - x0/(3 + x0) - x0/4\n{stages}"));
    let [only] = &table.equilibria[..] else { panic!() };
    assert!(table.complete.is_some() && only.point.values().all(|x| (x - 1.0).abs() < 1e-12));
}

/// The rate of opening has no value at v = 3, but it has a limit there, which rules out an equilibrium beside it.
#[test]
fn a_removable_pole_leaves_no_gap() {
    let table = survey("real v\nv' = 1 - v - m*v\nm' = (v - 3)/(1 - exp(3 - v))*(1 - m) - exp(-v)*m");
    let [only] = &table.equilibria[..] else { panic!() };
    let [v, m] = only.point.values().collect::<Vec<_>>()[..] else { panic!() };
    assert!(table.complete.is_some() && (v * (1.0 + m) - 1.0).abs() < 1e-12);
}

/// Neither `y` nor `z` stays absent alone, so only their face as a whole has the equilibrium.
#[test]
fn a_searched_root_on_a_face_has_exact_zeros() {
    use crate::algebra::real::boxes::BoxProblem;
    let model = Model::parse("x' = exp(-x) - x - y\ny' = x*z - y\nz' = y - z").unwrap();
    let unknowns = model.states().zip(domain(&model)).collect();
    let searched =
        BoxProblem { unknowns, equations: model.rates.clone(), conditions: vec![], starts: vec![vec![0.5, 0.0, 0.0]] }
            .search(500_000);
    assert!(searched.unresolved.is_empty());
    let on_face =
        searched.roots.iter().find(|root| root[1..].iter().all(|x| x.as_rational().is_some_and(|x| x.is_zero())));
    assert!((on_face.unwrap()[0].to_f64() - 0.567_143_290_409_783_8).abs() < 1e-14);
}

/// A common denominator of these rates would have millions of terms.
#[test]
fn a_total_is_found_among_many_denominators() {
    let flow = |i: usize| format!("x{i}/({} + x{i} + x{}^2)", i + 1, (i + 5) % 24);
    let model =
        Model::parse((0..24).map(|i| format!("x{i}' = {} - {}\n", flow((i + 23) % 24), flow(i))).collect::<String>())
            .unwrap();
    let totals = crate::checker::equilibria::totals(&model.rates, crate::algebra::Var::at(model.symbols.len()));
    assert!(matches!(&totals[..], [total] if total.weights.iter().all(|weight| weight.is_one())));
}
