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
    let found: Vec<(f64, String)> = diagram.bifurcations.iter().map(|one| (one.value, words(one))).collect();
    let agree = |(a, b): (&(f64, String), &(f64, &str))| (a.0 - b.0).abs() <= 1e-10 * b.0.abs() && a.1 == b.1;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?}");
    assert_eq!(diagram.complete, complete);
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
fn an_isolated_branch_is_found() {
    expect("par p\nx' = 1e-6 - (x - 2)^2 - (p - 3)^2", [0.1, 10.0], true, &[(2.999, "fold"), (3.001, "fold")]);
}

#[test]
fn the_hopf_normal_form_has_its_known_coefficients() {
    let text = "real x, y\npar p\nm = 3*(p - 1)\nr = x^2 + y^2\nx' = m*x - 2*y - 5*x*r\ny' = 2*x + m*y - 5*y*r";
    let [hopf] = &diagram(text, [0.5, 2.0]).bifurcations[..] else { panic!() };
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
    let text = "par p\nS' = -p*S*I + R\nI' = p*S*I - 2*I\nR' = 2*I - R\ninit S=9, I=1, R=0";
    expect(text, [0.1, 1.0], true, &[(0.2, "branch transcritical forward")]);
}

#[test]
fn a_regime_ends_where_an_equilibrium_escapes_or_leaves() {
    let sizes = |text: &str| {
        diagram(text, [0.5, 2.0]).regimes.iter().map(|one| (one.to, one.equilibria.len())).collect::<Vec<_>>()
    };
    assert_eq!(sizes("par p\nx' = 1 - p*x/(1 + x)"), [(1.0, 0), (2.0, 1)]);
    assert_eq!(sizes("par p\nx' = 1 - p - x - x^3"), [(1.0, 1), (2.0, 0)]);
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
fn continuation_agrees_with_the_exact_diagram() {
    let text = "par p\nx' = x*(1 - x/p) - x*y/(1 + x + x^2/4)\ny' = y*(x/(1 + x + x^2/4) - 0.4 - y/50)";
    let model = Model::parse(text).unwrap();
    let (parameter, range) = axis(&model, "p", [0.2, 12.0]);
    let system = system::ParametrisedSystem::new(&model, &model.values, parameter, range);
    let (exact, continued) = (exact::parts(&system, true).unwrap(), continuation::parts(&system).unwrap());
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
fn a_cyclic_jacobian_has_eigenvalues_all_along_its_branch() {
    let gene = |own: u8, before: u8| {
        format!("m{own}' = 0.01 + p/(1 + q{before}^2.37) - m{own}\nq{own}' = (m{own} - q{own})/5\n")
    };
    let model = Model::parse(format!("par p\n{}{}{}", gene(1, 3), gene(2, 1), gene(3, 2))).unwrap();
    let (parameter, range) = axis(&model, "p", [1.0, 100.0]);
    let system = system::ParametrisedSystem::new(&model, &model.values, parameter, range);
    let flow = flow::CompiledFlow::new(&system.flow, &system.problem.pattern, &[(parameter, [1.0, 100.0])]);
    for level in (1..400).map(|k| f64::from(k) / 100.0) {
        assert_eq!(flow.eigenvalues(&flow.inputs(&[level; 6], &[2.0])).len(), 6, "at {level}");
    }
}
