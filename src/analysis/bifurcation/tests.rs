use super::*;
use crate::algebra::real::Real;
use crate::algebra::{Expr, Rat, Signs, Var, number};
use crate::checker::branches::*;
use crate::checker::equilibria::evaluator;
use crate::model::Model;

fn axis(model: &Model, name: &str, range: [f64; 2]) -> (Var, [Rat; 2]) {
    let var = model.parameters().find(|&var| model.name(var) == name).unwrap();
    (var, range.map(|end| Rat::simplest_from_f64(end).unwrap()))
}

/// Along the parameter `p`.
fn diagram(text: &str, range: [f64; 2]) -> Diagram {
    let model = Model::parse(text).unwrap();
    let (parameter, range) = axis(&model, "p", range);
    Diagram::new(&model, &model.values, parameter, range).unwrap()
}

#[track_caller]
fn expect(text: &str, range: [f64; 2], complete: bool, expected: &[(f64, &str)]) {
    let diagram = diagram(text, range);
    let words = |one: &Bifurcation| {
        let json = serde_json::to_value(one).unwrap();
        ["kind", "shape", "direction", "criticality"]
            .iter()
            .filter_map(|key| json[key].as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let found: Vec<(f64, String)> = diagram.bifurcations().iter().map(|one| (one.value, words(one))).collect();
    let agree = |(a, b): (&(f64, String), &(f64, &str))| (a.0 - b.0).abs() <= 1e-10 * b.0.abs() && a.1 == b.1;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?}");
    assert_eq!(diagram.is_complete(), complete);
}

#[test]
fn normal_forms_are_named() {
    let around_one =
        |rate: &str, words: &str| expect(&format!("real x\npar p\nx' = {rate}"), [0.5, 2.0], true, &[(1.0, words)]);
    around_one("p - 1 - x^2", "fold");
    around_one("p - 1 - x^3", "fold degenerate");
    around_one("(p - 1)*x - x^2", "branch transcritical");
    around_one("(p - 1)*x - x^3", "branch pitchfork forward");
    around_one("(p - 1)*x + x^3", "branch pitchfork backward");
    around_one("(p - 1)^2 + x^2", "branch isola");
    around_one("(p - 1)*x", "branch continuum");
    expect(
        "par p\nx' = x*(p - 1 + x - x^2)",
        [0.5, 2.0],
        true,
        &[(0.75, "fold"), (1.0, "branch transcritical backward")],
    );
}

#[test]
fn what_happens_where_the_equations_are_not_smooth_is_named() {
    let around_one = |text: &str, words: &str| expect(&format!("par p\n{text}"), [0.5, 2.0], true, &[(1.0, words)]);
    around_one("x' = min(x, 2 - x) - p", "fold non-smooth");
    around_one("x' = p - 1 - sqrt(abs(x - 2))", "fold non-smooth");
    around_one("x' = x*(p - 1 - sqrt(x))", "branch non-smooth");
    around_one("x' = x*(abs(p - 1) - x)", "branch non-smooth");
    around_one("real x\nx' = (p - 1)*x - x*abs(x)", "branch non-smooth");
    around_one("x' = abs(x - 1) + abs(p - 1)", "branch isola");
    around_one("x' = min(x, 1) - p", "branch continuum");
    around_one("real x, y\nx' = y + abs(x)\ny' = p - 1 - x", "border-collision");
    around_one("x' = x*(p - 1 - x)\ny' = -y - y^1.5", "branch transcritical forward");
    expect("par p\nx' = min(x, 2 - x) - p", [0.5, 1.0], true, &[(1.0, "fold non-smooth")]);
    expect("par p\nx' = p - min(x, 2*x - 1)", [0.5, 2.0], true, &[]);
}

#[test]
fn a_branch_without_a_jacobian_withdraws_completeness() {
    let text = "par p\nx' = (p - 1)*sqrt(x) - x";
    expect(text, [0.5, 2.0], false, &[(1.0, "branch non-smooth")]);
    assert_eq!(diagram(text, [0.5, 2.0]).without_jacobian(), [EquilibriumLabel::Signs(vec![Signs::ZERO])]);
}

#[test]
fn eigenvalues_that_stay_on_the_axis_hide_nothing_and_add_nothing() {
    expect("par p\nx' = x^2*(p - 1 - x)", [0.5, 2.0], true, &[(1.0, "branch degenerate")]);
    expect("par p\nx' = x*(1 - y)\ny' = y*(x - p)", [0.5, 2.0], true, &[]);
    let two = "real x, y, u, v\npar p\nx' = (p - 1)*x - y - x^3\ny' = x\nu' = (p - 1)*u - 2*v + u^3\nv' = u";
    expect(two, [0.5, 2.0], true, &[(1.0, "hopf degenerate")]);
}

#[test]
fn a_branch_that_crosses_with_a_flat_tangent_has_no_fold() {
    for power in [3, 5] {
        let text = format!("real x\npar p\nx' = x*(1.258*p - 2.567 - x^{power})\ny' = exp(-y) - y");
        expect(&text, [0.13, 3.9], false, &[(2.567 / 1.258, "branch degenerate")]);
    }
}

#[test]
fn no_size_makes_two_points_one_or_a_coefficient_zero() {
    let forward = (1.0, "branch transcritical forward");
    for (crowding, complete) in [("x", true), ("tanh(x)", false)] {
        let text = format!("par p\nx' = x*(p - 1 - {crowding})\nS' = 1e9 - S\nz' = (z - 1)*(z - 2)*(3 - z)");
        expect(&text, [0.5, 1.9], complete, &[forward; 3]);
    }
    let root = 2f64.sqrt();
    expect("real x\npar p\nx' = 1e-150*(p^2 - 2 - x^2)", [0.5, 2.0], true, &[(root, "fold")]);
    let nearly_a_pitchfork = "real x\npar p\nx' = (p^2 - 2)*x - 1e-150*x^2 - x^3";
    expect(nearly_a_pitchfork, [0.5, 2.0], true, &[(root, "fold"), (root, "branch transcritical")]);
}

#[test]
fn an_isolated_branch_is_found() {
    expect("par p\nx' = 1e-6 - (x - 2)^2 - (p - 3)^2", [0.1, 10.0], true, &[(2.999, "fold"), (3.001, "fold")]);
}

#[test]
fn the_hopf_normal_form_has_its_known_coefficients() {
    let text = "real x, y\npar p\nm = 3*(p - 1)\nr = x^2 + y^2\nx' = m*x - 2*y - 5*x*r\ny' = 2*x + m*y - 5*y*r";
    let diagram = diagram(text, [0.5, 2.0]);
    let [hopf] = diagram.bifurcations() else { panic!() };
    assert_eq!((hopf.frequency, hopf.transversality, hopf.lyapunov), (Some(2.0), Some(3.0), Some(-5.0)));
}

#[test]
fn lorenz_has_a_pitchfork_and_two_subcritical_hopf_points() {
    let text = "real x, y, z\npar p\nx' = 10*(y - x)\ny' = x*(p - z) - y\nz' = x*y - 8/3*z";
    let hopf = (470.0 / 19.0, "hopf subcritical");
    expect(text, [0.1, 30.0], true, &[(1.0, "branch pitchfork forward"), hopf, hopf]);
}

#[test]
fn a_neutral_saddle_is_no_hopf_point() {
    expect("real x, y\npar p\nx' = y\ny' = x + (p - 1)*y", [0.5, 2.0], true, &[]);
}

#[test]
fn totals_are_held() {
    for (contact, value, complete) in [("S", 0.2, true), ("ln(1 + S)", 2.0 / 11f64.ln(), false)] {
        let mut equations =
            [format!("S' = R - p*{contact}*I"), format!("I' = p*{contact}*I - 2*I"), "R' = 2*I - R".into()];
        for _ in 0..3 {
            let text = format!("par p\n{}\ninit S=9, I=1, R=0", equations.join("\n"));
            expect(&text, [0.1, 1.0], complete, &[(value, "branch transcritical forward")]);
            equations.rotate_left(1);
        }
    }
}

#[test]
fn a_regime_ends_where_an_equilibrium_escapes_or_leaves() {
    let sizes = |text: &str| {
        diagram(text, [0.5, 2.0]).regimes().iter().map(|one| (one.to, one.equilibria.len())).collect::<Vec<_>>()
    };
    assert_eq!(sizes("par p\nx' = 1 - p*x/(1 + x)"), [(1.0, 0), (2.0, 1)]);
    assert_eq!(sizes("par p\nx' = 1 - p - x - x^3"), [(1.0, 1), (2.0, 0)]);
    assert_eq!(sizes("par p\nx' = sqrt(x - 1) + 1 - p"), [(1.0, 0), (2.0, 1)]);
    // These have no equilibrium at 1 itself.
    assert_eq!(sizes("par p\nx' = (x - 1)*(p - x)/(x - 1)"), [(1.0, 1), (2.0, 1)]);
    assert_eq!(sizes("par p\nx' = 1 - (p - 1)^2*x"), [(1.0, 1), (2.0, 1)]);
}

#[test]
fn other_models_are_continued_to_ten_digits() {
    expect("par p\nx' = x*ln(10/x) - p", [0.1, 5.0], false, &[(10.0 / std::f64::consts::E, "fold")]);
    let ln = 2f64.ln();
    let ivlev = "par p\nx' = x*(1 - x/p) - y*(1 - exp(-x))\ny' = y*(0.6*(1 - exp(-x)) - 0.3)";
    expect(
        ivlev,
        [0.2, 5.0],
        false,
        &[(ln, "branch transcritical forward"), (ln * (2.0 - ln) / (1.0 - ln), "hopf supercritical")],
    );
}

#[test]
fn continuation_goes_round_corners() {
    for (text, kind, value) in [
        ("x' = min(x, exp(-x)) - p/2", BifurcationKind::Fold, 1.134_286_580_82),
        ("real x, y\nx' = y + abs(tanh(x))\ny' = p - 1 - x", BifurcationKind::BorderCollision, 1.0),
    ] {
        let diagram = diagram(&format!("par p\n{text}"), [0.5, 2.0]);
        let found = diagram.bifurcations();
        assert!(matches!(found, [only] if only.kind == kind && (only.value - value).abs() < 1e-8), "{found:?}");
    }
}

#[test]
fn an_invasion_is_no_fold_however_the_null_vector_is_rounded() {
    let text = "par p
        S' = 2*S/(1 + p*P)*(1 - (S + I)/8) - 0.3*S - 0.6*S^0.7*P - 0.5*S*I/(1 + 0.85*P)
        I' = 0.5*S*I/(1 + 0.85*P) - 0.4*I - 0.7*I*P
        P' = 0.3*S^0.7*P + 0.5*I*P - 0.8*P";
    let diagram = diagram(text, [0.3, 0.6]);
    assert!(matches!(diagram.bifurcations(), [only] if only.shape == Some(BranchShape::Transcritical)));
}

#[test]
fn continuation_agrees_with_the_exact_diagram() {
    let text = "par p\nx' = x*(1 - x/p) - x*y/(1 + x + x^2/4)\ny' = y*(x/(1 + x + x^2/4) - 0.4 - y/50)";
    let model = Model::parse(text).unwrap();
    let (parameter, range) = axis(&model, "p", [0.2, 12.0]);
    let exact = exact::parts(&model, &ExactDiagram::new(&model, &model.values, parameter, range.clone()).unwrap());
    let continued = continuation::parts(&ParametrisedSystem::new(&model, &model.values, parameter, range)).unwrap();
    assert!(exact.bifurcations.len() >= 3 && exact.bifurcations.len() == continued.bifurcations.len());
    for (a, b) in exact.bifurcations.iter().zip(&continued.bifurcations) {
        assert_eq!((a.kind, a.shape, a.direction, a.criticality), (b.kind, b.shape, b.direction, b.criticality));
        assert!((a.value / b.value - 1.0).abs() < 1e-10);
    }
}

#[test]
fn cuts_hold_the_sign_changes_of_what_is_watched() {
    let model = Model::parse("par p\nx' = p - 2 - x^2").unwrap();
    let (parameter, range) = axis(&model, "p", [0.5, 30.0]);
    let curves = EquilibriumCurves::new(&model, &model.values, parameter, range, &[Signs::POSITIVE]).unwrap();
    let (x, p, whole) = (Expr::var(Var(0)), Expr::var(parameter), |value: i32| Expr::number(value));
    let root = (&x - whole(3)).apply(crate::algebra::Function::Sqrt) - whole(1);
    let cuts = curves.cuts(&[whole(1) / (&x - whole(2)), p - whole(1), root]).unwrap();
    assert_eq!(cuts.iter().map(Real::to_f64).collect::<Vec<_>>(), [1.0, 2.0, 6.0, 11.0, 18.0]);
    let at = curves.at(&(Real::from(2).root(2).unwrap() + Real::from(2)));
    assert_eq!(at.points[0][0].pow(4).compare(&Real::from(2)), Some(std::cmp::Ordering::Equal));
}

#[test]
fn cuts_follow_the_true_jacobian_where_its_usual_formula_fails() {
    for text in ["x' = x*(p - 1 - sqrt(x))", "x' = x*(p - 1)/(1 + sqrt(x))", "real x\nx' = (p - 1 - abs(x))*x"] {
        let model = Model::parse(format!("par p\n{text}")).unwrap();
        let (parameter, range) = axis(&model, "p", [0.5, 2.0]);
        let curves = EquilibriumCurves::new(&model, &model.values, parameter, range, &[Signs::ZERO]).unwrap();
        let slope = &crate::checker::point::true_jacobian(&model.rates, &[Var(0)])[0][0];
        let cuts = curves.cuts(&[slope - Expr::number(number::ratio(1, 2))]).unwrap();
        assert_eq!(cuts.iter().map(Real::to_f64).collect::<Vec<_>>(), [1.0, 1.5], "{text}");
    }
}

#[test]
fn the_brusselator_has_its_exact_lyapunov_coefficient() {
    let model = Model::parse("par b=2\nx' = 1 - (b + 1)*x + x^2*y\ny' = b*x - x^2*y").unwrap();
    let point = [Real::from(1), Real::from(2)];
    let hopf = hopf_point(&model, &mut evaluator(&model.values, &point), model.parameters().next()).unwrap();
    assert_eq!(hopf.lyapunov.unwrap().as_rational(), Some(&number::ratio(-1, 2)));
    assert_eq!(hopf.transversality.unwrap().as_rational(), Some(&number::ratio(1, 2)));
}

fn special_points(text: &str, ranges: [[f64; 2]; 2]) -> (TwoParameterDiagram, Vec<(SpecialKind, [f64; 2])>) {
    let model = Model::parse(text).unwrap();
    let axes = [axis(&model, "p", ranges[0]), axis(&model, "q", ranges[1])];
    let plane = TwoParameterDiagram::new(&model, &model.values, axes, &|| ()).unwrap();
    let points = plane.points.iter().map(|at| (at.kind, at.values.map(|value| (value * 1e7).round() / 1e7))).collect();
    (plane, points)
}

#[test]
fn two_parameters_show_a_cusp_and_its_bistable_wedge() {
    let (plane, points) = special_points("real x\npar p, q\nx' = p - 2 + (q - 1)*x - x^3", [[1.0, 3.0], [0.5, 2.0]]);
    assert_eq!((plane.curves.len(), points), (1, vec![(SpecialKind::Cusp, [2.0, 1.0])]));
    let bistable: f64 = plane.regions.iter().filter(|region| region.stable.len() == 2).map(|region| region.share).sum();
    let area = 8.0 / 5.0 / 27f64.sqrt();
    assert!((bistable - area / 3.0).abs() < 0.005, "{bistable}");
}

#[test]
fn a_hopf_curve_stops_at_a_bogdanov_takens_point() {
    let text = "real x, y\npar p, q\nx' = y\ny' = p - 2 + (q - 2)*x + x^2 - x*y";
    let (plane, points) = special_points(text, [[1.0, 3.0], [1.0, 3.0]]);
    assert_eq!(points, [(SpecialKind::BogdanovTakens, [2.0, 2.0])]);
    let hopf: Vec<&PlaneCurve> = plane.curves.iter().filter(|curve| curve.kind == BifurcationKind::Hopf).collect();
    assert!(hopf.len() == 1 && hopf[0].points.iter().all(|at| at.values[1] <= 2.0));
}

#[test]
fn a_bautin_point_lies_where_criticality_changes() {
    let text = "real x, y\npar p, q\nr = x^2 + y^2\ng = p - 2 + (q - 2)*r\nx' = g*x - y\ny' = x + g*y";
    assert_eq!(special_points(text, [[1.0, 3.0], [1.1, 3.0]]).1, [(SpecialKind::Bautin, [2.0, 2.0])]);
}

#[test]
fn units_change_no_curve_and_no_special_point() {
    for [state, speed, unit] in [[1e9, 1e-9, 1e-12], [1e-12, 1e12, 1e9]] {
        let text = format!(
            "real x, y\npar p, q\nu = x/{state:e}\nv = y*{state:e}\nx' = {speed:e}*{state:e}*v
             y' = {speed:e}/{state:e}*(p/{unit:e} - 2 + (q - 2)*u + u^2 - u*v)"
        );
        let (plane, _) = special_points(&text, [[unit, 3.0 * unit], [1.0, 3.0]]);
        let [SpecialPoint { kind: SpecialKind::BogdanovTakens, values, .. }] = plane.points[..] else {
            panic!("{text}")
        };
        assert!((values[0] / unit - 2.0).abs() < 1e-7 && (values[1] - 2.0).abs() < 1e-7);
        let kinds: Vec<BifurcationKind> = plane.curves.iter().map(|curve| curve.kind).collect();
        assert_eq!(kinds, [BifurcationKind::Fold, BifurcationKind::Hopf]);
    }
}

#[test]
fn a_corner_gives_a_curve_in_two_parameters() {
    let (plane, _) = special_points("par p, q\nx' = min(x, q - x) - p", [[0.1, 1.0], [0.5, 1.5]]);
    let [curve] = &plane.curves[..] else { panic!("{}", plane.curves.len()) };
    assert!(curve.kind == BifurcationKind::BorderCollision && curve.points.len() > 20);
    assert!(curve.points.iter().all(|at| (2.0 * at.values[0] - at.values[1]).abs() < 1e-9));
}

#[test]
fn a_cyclic_jacobian_has_eigenvalues_all_along_its_branch() {
    let gene = |own: u8, before: u8| {
        format!("m{own}' = 0.01 + p/(1 + q{before}^2.37) - m{own}\nq{own}' = (m{own} - q{own})/5\n")
    };
    let model = Model::parse(format!("par p\n{}{}{}", gene(1, 3), gene(2, 1), gene(3, 2))).unwrap();
    let (parameter, range) = axis(&model, "p", [1.0, 100.0]);
    let system = ParametrisedSystem::new(&model, &model.values, parameter, range);
    let flow = flow::CompiledFlow::new(&system, &[(parameter, [1.0, 100.0])], &[]);
    for level in (1..400).map(|k| f64::from(k) / 100.0) {
        assert_eq!(flow.eigenvalues(&flow.inputs(&[level; 6], &[2.0])).map(|all| all.len()), Some(6), "at {level}");
    }
}
