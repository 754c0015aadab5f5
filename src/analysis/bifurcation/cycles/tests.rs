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
    assert_only_within(diagram, kind, value, (5e-7 * value.abs()).min(1e-6));
}

#[track_caller]
fn assert_only_within(diagram: &Diagram, kind: BifurcationKind, value: f64, tolerance: f64) {
    let found: Vec<_> = diagram.bifurcations().iter().filter(|found| found.period.is_some()).collect();
    assert!(matches!(found[..], [only] if only.kind == kind && (only.value - value).abs() < tolerance), "{found:?}");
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
    assert_limit(branch, BifurcationKind::Homoclinic, -0.864_545_25);
}

#[track_caller]
fn assert_limit(branch: &CycleBranch, kind: BifurcationKind, value: f64) {
    let limit = branch.points.last().unwrap().limit.as_ref();
    assert_eq!(branch.end, BranchEnd::UnboundedPeriod);
    assert!(limit.is_some_and(|limit| limit.kind == kind && (limit.value / value - 1.0).abs() < 1e-7), "{limit:?}");
}

fn values_of(diagram: &Diagram, kind: BifurcationKind) -> Vec<f64> {
    diagram.bifurcations().iter().filter(|found| found.kind == kind).map(|found| found.value).collect()
}

#[track_caller]
fn assert_values(found: &[f64], expected: &[f64]) {
    let agree = found.iter().zip(expected).all(|(got, want)| (got / want - 1.0).abs() < 1e-7);
    assert!(agree && found.len() == expected.len(), "{found:?}");
}

#[test]
fn lorenz_has_his_homoclinic_orbits() {
    let diagram = diagram("real x, y, z\npar p=28\nx' = 10*(y - x)\ny' = x*(p - z) - y\nz' = x*y - 8/3*z", [2.0, 26.0]);
    assert!(diagram.cycles.len() == 2 && diagram.bifurcations().iter().all(|found| found.period.is_none()));
    diagram.cycles.iter().for_each(|branch| assert_limit(branch, BifurcationKind::Homoclinic, 13.926_557_4));
}

/// On the unit circle the angle obeys `a' = 1 - p*cos(a)`, so the period is `2*pi/sqrt(1 - p^2)`.
#[test]
fn a_cycle_without_a_hopf_point_ends_at_a_saddle_node() {
    let text = "real x, y\npar p=0.5\ng = 1 - x^2 - y^2\nw = 1 - p*x\nx' = g*x - w*y\ny' = g*y + w*x\ninit x=1, y=1";
    let diagram = diagram(text, [0.1, 1.5]);
    let [branch] = &diagram.cycles[..] else { panic!("{}", diagram.cycles.len()) };
    assert_eq!((branch.origin, branch.beginning), (BranchOrigin::Simulation, Some(BranchEnd::EndOfRange)));
    assert_limit(branch, BifurcationKind::SaddleNodeOnCycle, 1.0);
    assert!(branch.points.iter().all(|it| (it.period * (1.0 - it.value * it.value).sqrt() / TAU - 1.0).abs() < 1e-5));
}

#[test]
fn a_closed_branch_is_gone_round_once() {
    let diagram = diagram(&rotating("0.25 - (r - 1)^2 - p^2", "init x=1.2, y=0"), [-1.0, 1.0]);
    assert!(matches!(&diagram.cycles[..], [only] if only.end == BranchEnd::Closed));
    assert_values(&values_of(&diagram, BifurcationKind::CycleFold), &[-0.5, 0.5]);
}

/// The canard of van der Pol's equation is at `1 - e/8 - 3*e^2/32 - 173*e^3/1024` (Zvonkin and Shubin), with no fold.
#[test]
fn a_canard_is_followed_without_a_false_fold() {
    let diagram = diagram("real x, y\npar p=0.5\nx' = (y - x^3/3 + x)/0.002\ny' = p - x", [0.9, 1.2]);
    let [branch] = &diagram.cycles[..] else { panic!("{}", diagram.cycles.len()) };
    let canard = branch.points.iter().find(|cycle| cycle.min.0[0].1 < 0.0).unwrap();
    assert_values(&[canard.value], &[1.0 - 0.002 / 8.0 - 3.0 * 4e-6 / 32.0]);
    assert!(diagram.bifurcations().len() == 1 && branch.end == BranchEnd::EndOfRange);
    assert!(branch.points.iter().all(|cycle| cycle.stable));
}

/// The values are AUTO-07p's.
#[test]
fn rossler_doubles_again_and_again() {
    let diagram = diagram(
        "real x, y, z\npar p=2\nx' = -y - z\ny' = x + 0.2*y\nz' = 0.2 + z*(x - p)\ninit x=1, y=1, z=0",
        [2.5, 4.15],
    );
    assert_values(&values_of(&diagram, BifurcationKind::PeriodDoubling), &[2.832_445_03, 3.837_358_17, 4.124_214_74]);
    assert!(diagram.cycles.len() == 4 && diagram.cycles.iter().all(|branch| branch.end == BranchEnd::EndOfRange));
}

/// A fast state that follows the others adds a multiplier of nearly zero, and changes nothing else.
#[test]
fn a_stiff_mode_makes_no_multiplier() {
    let diagram = diagram(&rotating("p + r - r^2", "real z\nz' = 1e7*(x*y - z)"), [-1.0, 0.5]);
    assert_only(&diagram, BifurcationKind::CycleFold, -0.25);
    assert!(diagram.cycles[0].points[1..].iter().all(|cycle| cycle.multipliers[1].re.abs() < 1e-20));
}

/// The period is from SciPy's integration of the logarithms. The prey falls to 4e-84.
#[test]
fn a_deep_cycle_is_followed() {
    let diagram = diagram("par p=30\nf = 2.5*x*y/(x + 1)\nx' = 0.8*x*(1 - x/p) - f\ny' = 0.5*f - 0.2*y", [1.0, 30.0]);
    let last = diagram.cycles[0].points.last().unwrap();
    assert!(last.value == 30.0 && (last.period - 317.4743).abs() < 1e-4 && (3e-84..5e-84).contains(&last.min.0[0].1));
}

/// The mean of `x^2` is `p/2`.
#[test]
fn a_symmetric_cycle_has_a_branch_point() {
    let diagram = diagram(&rotating("p - r", "real z\nz' = z*(x^2 - 0.25 - z^2)\ninit x=1, y=0, z=1"), [-1.0, 0.9]);
    assert_only(&diagram, BifurcationKind::CycleBranch, 0.5);
}

fn forced(text: &str, range: [f64; 2]) -> Result<Diagram, UnsuitableForcing> {
    let model = Model::parse(text).unwrap();
    Diagram::forced(
        &model,
        &model.values,
        model.variable("p").unwrap(),
        range.map(|end| Rat::simplest_from_f64(end).unwrap()),
    )
}

/// The lower edge of the first tongue of Mathieu's equation with damping, from SciPy's monodromy matrix.
#[test]
fn a_forced_solution_doubles() {
    let text = "real x, v, p\npar p=0\nx' = v\nv' = -0.2*v - (p + 0.01 - 2*cos(2*t))*x - x^3\ninit x=0.1, v=0";
    let diagram = forced(text, [-0.3, 0.0]).unwrap();
    let doubling = values_of(&diagram, BifurcationKind::PeriodDoubling)[0];
    assert_values(&[doubling], &[-0.098_303_663]);
    let doubled = diagram.cycles.iter().find(|branch| branch.origin == BranchOrigin::PeriodDoubling).unwrap();
    assert!(doubled.points.iter().all(|cycle| (cycle.period - TAU).abs() < 1e-12));
}

/// The infection can invade once the mean of its rate passes 1, and that mean is `1.2*p`.
#[test]
fn term_time_forcing_has_its_threshold() {
    let text = |start: &str| {
        format!("par p=1\nb = p*(0.5 + heav(mod(t, 2) - {start}))\nS' = I - b*S*I\nI' = b*S*I - I\ninit S=0.9, I=0.1")
    };
    assert_only(&forced(&text("0.6"), [0.5, 2.0]).unwrap(), BifurcationKind::CycleBranch, 1.0 / 1.2);
    assert!(matches!(forced(&text("p"), [0.5, 1.5]), Err(UnsuitableForcing::MovingJumps)));
    assert!(matches!(forced(&text("t/1000"), [0.5, 1.5]), Err(UnsuitableForcing::NotPeriodic)));
}

/// Hastings and Powell's cycle doubles, and the doubled branch comes back to it.
#[test]
fn a_doubled_branch_ends_where_it_halves_again() {
    let chain =
        "par p=3\nf = 5*x*y/(1 + p*x)\ng = 0.1*y*z/(1 + 2*y)\nx' = x*(1 - x) - f\ny' = f - g - 0.4*y\nz' = g - 0.01*z";
    let diagram = diagram(chain, [2.0, 2.54]);
    let doublings: Vec<f64> =
        diagram.cycles[0].points.iter().filter(|it| it.kind.is_some()).map(|it| it.value).collect();
    let doubled = &diagram.cycles[1];
    assert_eq!((doubled.from, doubled.end), (doublings[1], BranchEnd::PeriodHalving));
    assert_eq!(doubled.points.last().unwrap().value, doublings[2]);
    let ends: Vec<BranchEnd> = diagram.cycles[1..4].iter().map(|branch| branch.end).collect();
    assert_eq!(ends, [BranchEnd::PeriodHalving; 3]);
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
    assert_only(&diagram, BifurcationKind::PeriodDoubling, 2.290_883_2);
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
    // Only the branch from the Hopf point is followed, since its doubled branches are long.
    let model = Model::parse(food_chain([1.37, 1.76, 0.36], [0.42, 2.52, 0.03])).unwrap();
    let (parameter, range) = (model.variable("p").unwrap(), [0.6, 4.6].map(|end| Rat::simplest_from_f64(end).unwrap()));
    let equilibria = Diagram::new(&model, &model.values, parameter, range.clone()).unwrap();
    let hopf = equilibria.bifurcations().iter().find(|found| found.frequency.is_some()).unwrap();
    let system = ParametrisedSystem::new(&model, &model.values, parameter, range);
    let problem = CycleProblem::new(&system, &model.values).unwrap();
    let onset = Onset::new(&problem, hopf).unwrap();
    let equations = CycleEquations::new(&problem, &onset.centre, &onset.sizes, hopf.value);
    let guess = onset.ellipse(&equations, SMALLEST);
    let first = SolvedCycle::near(&equations, guess.clone(), &guess.outwards()).unwrap();
    let branch = HalfBranch::follow(first, SMALLEST, &[]);
    assert_eq!(branch.end, BranchEnd::PeriodHalving);
    assert!((branch.points.last().unwrap().value - 4.49).abs() < 0.01);
}

/// Lorenz's two asymmetric cycles fork from the symmetric one.
#[test]
fn mirror_images_end_at_their_pitchfork() {
    let text = "real x, y, z\npar p=28\nx' = 10*(y - x)\ny' = x*(p - z) - y\nz' = x*y - 8/3*z\ninit x=1, y=1, z=1";
    let diagram = diagram(text, [240.0, 350.0]);
    assert_only_within(&diagram, BifurcationKind::CycleBranch, 312.973_53, 5e-7 * 312.973_53);
    let (forked, fork) = (&diagram.cycles[0], values_of(&diagram, BifurcationKind::CycleBranch)[0]);
    assert_eq!((forked.end, forked.points.last().unwrap().value), (BranchEnd::BranchPoint, fork));
}
