use super::*;
use crate::algebra::Rat;
use crate::analysis::bifurcation::Diagram;
use crate::model::Model;
use std::f64::consts::TAU;

fn diagram(text: &str, range: [f64; 2]) -> Diagram {
    let model = Model::parse(text).unwrap();
    let (parameter, range) = (model.variable("p").unwrap(), range.map(|end| Rat::simplest_from_f64(end).unwrap()));
    Diagram::new(&model, &model.values, parameter, range.clone()).unwrap().with_cycles(
        &model,
        &model.values,
        parameter,
        range,
    )
}

/// A normal form whose radius grows at the rate `g`, with `r` for the square of the radius.
fn rotating(growth: &str, more: &str) -> String {
    format!("real x, y, p\npar p=0\nr = x^2 + y^2\ng = {growth}\nx' = g*x - y\ny' = g*y + x\n{more}")
}

#[track_caller]
fn assert_only(diagram: &Diagram, kind: BifurcationKind, value: f64) {
    let found: Vec<_> = diagram.bifurcations().iter().filter(|found| found.period.is_some()).collect();
    assert!(matches!(found[..], [only] if only.kind == kind && (only.value - value).abs() < 1e-6), "{found:?}");
}

#[test]
fn a_subcritical_branch_folds_and_turns_stable() {
    let diagram = diagram(&rotating("p + r - r^2", ""), [-1.0, 2.0]);
    assert_only(&diagram, BifurcationKind::CycleFold, -0.25);
    let (branch, last) = (&diagram.cycles[0], diagram.cycles[0].points.last().unwrap());
    assert!(branch.end == BranchEnd::EndOfRange && !branch.points[1].stable && last.stable && last.value == 2.0);
    assert!((last.period - TAU).abs() < 1e-8 && (last.max.0[0].1 - 2f64.sqrt()).abs() < 1e-3);
    for cycle in branch.points[1..].iter().filter(|cycle| cycle.value < 0.0) {
        let r = cycle.max.0[0].1.powi(2);
        assert!((cycle.multipliers[0].re.ln() - TAU * 2.0 * r * (1.0 - 2.0 * r)).abs() < 0.02, "{cycle:?}");
    }
}

#[test]
fn units_change_no_branch() {
    for [across, up, speed, unit] in [[1e9, 1e-12, 1e-9, 1e12], [1e-12, 1e-9, 1e9, 1e-9]] {
        let text = format!(
            "real x, y, z, p\npar p=0\nu = x/{across:e}\nv = y/{up:e}\nr = z/{across:e}\nq = p/{unit:e}
             g = q*(1 - q) + (u^2 + v^2) - (u^2 + v^2)^2
             x' = {speed:e}*{across:e}*(g*u - v)\ny' = {speed:e}*{up:e}*(g*v + u)\nz' = {speed:e}*{across:e}*(u^2 - r)"
        );
        let diagram = diagram(&text, [-unit, 2.0 * unit]);
        let [branch] = &diagram.cycles[..] else { panic!("{}", diagram.cycles.len()) };
        assert_eq!(branch.end, BranchEnd::Hopf);
        let folds = branch.points.iter().filter(|cycle| cycle.kind == Some(BifurcationKind::CycleFold));
        let gaps: Vec<f64> = folds.map(|cycle| (cycle.value / unit - 0.5).abs() - 0.5f64.sqrt()).collect();
        assert!(gaps.len() == 2 && gaps.iter().all(|gap| gap.abs() < 1e-6), "{gaps:?}");
    }
}

#[test]
fn a_branch_between_two_hopf_points_is_followed_once() {
    let diagram = diagram(&rotating("p*(1 - p) - r", ""), [-1.0, 2.0]);
    let [branch] = &diagram.cycles[..] else { panic!("{:?}", diagram.cycles.len()) };
    assert!(branch.end == BranchEnd::Hopf && branch.points.last().unwrap().value == 1.0);
}

#[test]
fn a_second_oscillation_makes_a_torus() {
    let more = "real u, v\nu' = (r - 0.5)*u - 0.3*v\nv' = (r - 0.5)*v + 0.3*u";
    assert_only(&diagram(&rotating("p - r", more), [-1.0, 1.0]), BifurcationKind::Torus, 0.5);
}

#[test]
fn an_absent_species_invades_a_cycle() {
    assert_only(
        &diagram(&rotating("p - r", "z' = z*(x^2 - 0.25 - z)"), [-1.0, 0.9]),
        BifurcationKind::CycleBranch,
        0.5,
    );
}

/// Rössler's cycle at `a = b = 0.2` doubles its period at `c = 2.8324`.
#[test]
fn a_period_doubles() {
    let diagram =
        diagram("real x, y, z\npar p=0.2\nx' = -y - z\ny' = x + p*y\nz' = 0.2 + z*(x - 2.8324)", [0.01, 0.2002]);
    let found = diagram.bifurcations().iter().find(|found| found.kind == BifurcationKind::PeriodDoubling).unwrap();
    assert!((found.value - 0.2).abs() < 1e-4, "{found:?}");
}

/// The homoclinic orbit of this Bogdanov-Takens unfolding is at `p = -0.8645`.
#[test]
fn a_branch_ends_at_a_homoclinic_orbit() {
    let diagram = diagram("real x, y, p\npar p=0\nx' = y\ny' = p*y + x - x^2 + x*y", [-1.5, -0.5]);
    let branch = &diagram.cycles[0];
    assert_eq!(branch.end, BranchEnd::UnboundedPeriod);
    assert!((branch.points.last().unwrap().value + 0.8645).abs() < 1e-4);
}

#[test]
fn the_brusselator_has_no_further_bifurcation() {
    let diagram = diagram("par p=3\nx' = 2 - (p + 1)*x + x^2*y\ny' = p*x - x^2*y", [1.0, 8.0]);
    assert!(diagram.bifurcations().len() == 1 && diagram.cycles[0].end == BranchEnd::EndOfRange);
    assert!(diagram.cycles[0].points.iter().all(|cycle| cycle.stable));
}

/// In Hastings and Powell's food chain the small cycles are nearly flat, and their centre drifts out of their plane.
#[test]
fn a_flat_cycle_in_three_states_is_followed() {
    let chain =
        "par p=3\nf = 5*x*y/(1 + p*x)\ng = 0.1*y*z/(1 + 2*y)\nx' = x*(1 - x) - f\ny' = f - g - 0.4*y\nz' = g - 0.01*z";
    let diagram = diagram(chain, [2.0, 2.35]);
    assert_eq!(diagram.cycles[0].end, BranchEnd::EndOfRange);
    assert_only(&diagram, BifurcationKind::PeriodDoubling, 2.290883);
}

/// Here the pair crosses the axis so slowly that Newton's second step is longer than its first.
#[test]
fn the_first_cycle_is_found_at_a_slow_crossing() {
    let web = "par p=0.4
        S' = S*(2 - (S + I)/5 - p*I - 0.4*Y)
        I' = I*(p*S - 0.3*Y - 0.5)
        Y' = Y*(0.2*S + 0.15*I - 0.1 - 0.2*Z)
        Z' = Z*(0.2*Y - 0.3)";
    let branch = &diagram(web, [0.05, 3.0]).cycles[0];
    assert!(branch.end != BranchEnd::Lost && branch.points[1].stable);
    assert!((branch.points[1].period - 20.0).abs() < 0.01);
}

/// A food chain with the prey's capacity for its parameter. Each consumer has an attack rate, a saturation and a death rate.
fn food_chain([a, b, c]: [f64; 3], [d, e, f]: [f64; 3]) -> String {
    let responses = format!("f = {a}*x*y/(1 + {b}*x)\ng = {d}*y*z/(1 + {e}*y)");
    format!("par p=1\n{responses}\nx' = x*(1 - x/p) - f\ny' = f - g - {c}*y\nz' = g - {f}*z")
}

#[test]
fn a_branch_ends_where_the_top_predator_invades_a_cycle() {
    let diagram = diagram(&food_chain([2.72, 2.52, 0.35], [0.49, 2.53, 0.07]), [0.5, 1.8]);
    let last = diagram.cycles[0].points.last().unwrap();
    let invasion = diagram.bifurcations().iter().find(|found| found.kind == BifurcationKind::CycleBranch).unwrap();
    assert_eq!(diagram.cycles[0].end, BranchEnd::ReachesFace);
    assert!((invasion.value - last.value).abs() < 1e-4);
}

#[test]
fn a_branch_ends_where_its_two_loops_merge() {
    let branch = &diagram(&food_chain([1.37, 1.76, 0.36], [0.42, 2.52, 0.03]), [0.6, 4.6]).cycles[0];
    assert_eq!(branch.end, BranchEnd::PeriodHalving);
    assert!((branch.points.last().unwrap().value - 4.49).abs() < 0.01);
}
