use super::*;
use crate::algebra::{Expr, Function, Signs, Var, number::ratio};
use crate::numeric::Variational;
use crate::numeric::testing::{assert_backends_agree, constant, lorenz, system, vars};

fn run<'a>(system: &'a OdeSystem, start: &[f64]) -> Integrator<'a> {
    Integrator::new(system, &[], 0.0, start, Settings::default())
}

#[track_caller]
fn assert_close(got: f64, want: f64, relative: f64) {
    assert!((got - want).abs() <= relative * want.abs(), "{got:e} is not {want:e}");
}

#[test]
fn follows_an_oscillator_between_steps_and_backwards() {
    let [x, y] = vars();
    let system = system(&[y, -x], Signs::ANY);
    let (mut solution, mut state) = (run(&system, &[0.0, 1.0]), [0.0; 2]);
    while solution.time() < 50.0 {
        solution.step(50.0).unwrap();
        let time = 0.3 * solution.previous_time() + 0.7 * solution.time();
        solution.sample(time, &mut state);
        assert!((state[0] - time.sin()).abs() < 1e-8);
    }
    assert!(solution.steps() < 130, "{} steps", solution.steps());
    solution.advance_to(-1.0).unwrap();
    assert_close(solution.state()[0], (-1f64).sin(), 1e-8);
}

#[test]
fn locates_a_crossing() {
    let [x, y] = vars();
    let system = system(&[y, -x], Signs::ANY);
    let (mut solution, mut before) = (run(&system, &[0.0, 1.0]), 1.0);
    while solution.state()[1] > 0.0 {
        before = solution.state()[1];
        solution.step(10.0).unwrap();
    }
    let (time, _) = solution.locate([before, solution.state()[1]], |state| state[1]);
    assert_close(time, std::f64::consts::FRAC_PI_2, 1e-9);
}

/// Robertson's reaction, against the value in Hairer and Wanner's test set.
#[test]
fn turns_implicit_when_stiff() {
    let [x, y, z] = vars();
    let (slow, back, fast) = (constant(0.04) * x, constant(1e4) * &y * z, constant(3e7) * y.powi(2));
    let system = system(&[&back - &slow, slow - back - &fast, fast], Signs::NON_NEGATIVE);
    let mut solution = run(&system, &[1.0, 0.0, 0.0]);
    solution.advance_to(1e11).unwrap();
    assert_close(solution.state()[0], 0.2083340149701255e-7, 1e-6);
    // This one starts at zero and never passes 4e-5.
    assert_close(solution.state()[1], 0.8333360770334713e-13, 1e-6);
    assert!(solution.steps() < 1500, "{} steps", solution.steps());
}

/// Prothero and Robinson's problem, whose solution is `sin t`.
#[test]
fn interpolates_a_stiff_solution_that_uses_time() {
    let [x, t] = vars();
    let system = system(&[t.apply(Function::Cos) - constant(1e6) * (x - t.apply(Function::Sin))], Signs::ANY);
    let (mut solution, mut state) = (run(&system, &[0.0]), [0.0]);
    while solution.time() < 10.0 {
        solution.step(10.0).unwrap();
        let time = 0.5 * (solution.previous_time() + solution.time());
        solution.sample(time, &mut state);
        assert!((state[0] - time.sin()).abs() < 1e-7, "{} at {time}", state[0] - time.sin());
    }
    assert!(solution.steps() < 2000, "{} steps", solution.steps());
}

#[test]
fn a_population_recovers_from_below_the_range_of_doubles() {
    let [x, clock] = vars();
    let system = system(&[x * (clock - constant(100.0)), Expr::one()], Signs::NON_NEGATIVE);
    let mut solution = run(&system, &[0.5, 0.0]);
    solution.advance_to(200.0).unwrap();
    assert_close(solution.state()[0], 0.5, 1e-6);
}

#[test]
fn a_root_survives_extinction_in_finite_time() {
    let [x] = vars();
    let system = system(&[-x.pow(&Expr::number(ratio(1, 2)))], Signs::NON_NEGATIVE);
    for follow_small in [true, false] {
        let mut solution = Integrator::new(&system, &[], 0.0, &[1.0], Settings { follow_small, ..Settings::default() });
        solution.advance_to(1.0).unwrap();
        assert_close(solution.state()[0], 0.25, 1e-8);
        solution.advance_to(5.0).unwrap();
        assert_eq!(solution.state(), [0.0]);
    }
}

#[test]
fn a_state_that_is_driven_negative_is_not_clamped() {
    let [x] = vars();
    let system = system(&[-x - Expr::one()], Signs::NON_NEGATIVE);
    let mut solution = run(&system, &[1.0]);
    solution.advance_to(30.0).unwrap();
    assert_close(solution.state()[0], -1.0, 1e-8);
}

#[test]
fn an_absent_state_stays_absent_through_implicit_steps() {
    let [x, y] = vars();
    let rates = [&x * (constant(5.0) + &y), constant(1e5) * (Expr::one() - y + constant(300.0) * &x)];
    let system = system(&rates, Signs::NON_NEGATIVE);
    let mut solution = run(&system, &[0.0, 3.0]);
    solution.advance_to(1e6).unwrap();
    assert_eq!(solution.state()[0], 0.0);
    assert_close(solution.state()[1], 1.0, 1e-9);
}

#[test]
fn says_why_it_stops() {
    let [x] = vars();
    let stop = |rate: Expr| {
        let system = system(&[rate], Signs::ANY);
        let mut solution = run(&system, &[1.0]);
        (solution.advance_to(1e3).unwrap_err(), solution.time())
    };
    for (rate, time) in [(x.powi(2), 1.0), (x.powi(7), 1.0 / 6.0), (x.apply(Function::Exp), (-1f64).exp())] {
        let stopped = stop(rate);
        assert_eq!(stopped.0, StepFailure::BlowUp { state: 0 });
        assert_close(stopped.1, time, 1e-7);
    }
    assert_eq!(stop(x.clone()).0, StepFailure::BlowUp { state: 0 });
    assert_eq!(stop(x.apply(Function::Sqrt) - constant(2.0)).0, StepFailure::Undefined);
    assert!(matches!(stop(-(Expr::one() / &x)).0, StepFailure::Stalled | StepFailure::Undefined));
}

#[test]
fn no_pulse_is_stepped_over() {
    let [_, t] = vars();
    let phase = Expr::call(Function::Mod, vec![t, constant(100.0)]);
    let pulse =
        (&phase - constant(50.0)).apply(Function::Heaviside) * (constant(50.01) - phase).apply(Function::Heaviside);
    let system = system(&[pulse], Signs::ANY);
    let mut solution = run(&system, &[0.0]);
    solution.advance_to(1000.0).unwrap();
    assert_close(solution.state()[0], 0.1, 1e-8);
}

#[test]
fn crosses_a_jump_in_the_states() {
    let [_, clock] = vars();
    let system = system(&[(clock - constant(1000.0)).apply(Function::Heaviside), Expr::one()], Signs::ANY);
    let settings = Settings { atol: 1e-15, ..Settings::default() };
    let mut solution = Integrator::new(&system, &[], 0.0, &[0.0, 0.0], settings);
    solution.advance_to(1002.0).unwrap();
    assert_close(solution.state()[0], 2.0, 1e-8);
}

/// The heat equation on a line, started in its slowest mode.
#[test]
fn a_thousand_stiff_states() {
    let n = 1000;
    let at = |i: usize| if (1..=n).contains(&i) { Expr::var(Var::at(i - 1)) } else { Expr::zero() };
    let rates: Vec<Expr> = (1..=n).map(|i| constant(1e6) * (at(i - 1) - constant(2.0) * at(i) + at(i + 1))).collect();
    let angle = std::f64::consts::PI / (n + 1) as f64;
    let start: Vec<f64> = (1..=n).map(|i| (angle * i as f64).sin()).collect();
    let system = system(&rates, Signs::NON_NEGATIVE);
    let mut solution = run(&system, &start);
    solution.advance_to(0.1).unwrap();
    assert_close(solution.state()[499], start[499] * (2e5 * (angle.cos() - 1.0)).exp(), 1e-7);
    assert!(solution.steps() < 400, "{} steps", solution.steps());
}

#[test]
fn the_derivative_by_the_start() {
    let [x] = vars();
    let system = system(&[constant(1.5) * &x * (Expr::one() - &x)], Signs::NON_NEGATIVE);
    let found = Variational::new(&system, 1).flow(&[0.2], &[], [0.0, 2.0], Settings::default()).unwrap();
    let end = 1.0 / (1.0 + 4.0 * (-3f64).exp());
    assert_close(found.end[0], end, 1e-9);
    assert_close(found.derivatives[(0, 0)], end * (1.0 - end) / 0.16, 1e-8);
}

/// Neither state is a factor of its own rate. Their sum is `exp(clock^2/2 - 100*clock)`, which falls to 1e-2171.
#[test]
fn populations_that_feed_each_other_recover_from_below_the_range_of_doubles() {
    let [x, y, clock] = vars();
    let growth = clock - constant(100.0);
    let system = system(&[&x * &growth + &y - &x, &y * &growth + &x - &y, Expr::one()], Signs::NON_NEGATIVE);
    let mut solution = run(&system, &[0.9, 0.1, 0.0]);
    solution.advance_to(100.0).unwrap();
    assert_close(solution.logarithm(0), 0.5f64.ln() - 5000.0, 1e-9);
    solution.advance_to(200.0).unwrap();
    assert_close(solution.state()[1], 0.5, 1e-6);
}

#[test]
fn a_small_state_of_either_sign_keeps_its_digits() {
    let [x, t] = vars();
    let system = system(&[constant(1e-11) * t.apply(Function::Cos) - x], Signs::ANY);
    let mut solution = run(&system, &[0.0]);
    solution.advance_to(50.0).unwrap();
    assert_close(solution.state()[0], 0.5e-11 * (50f64.sin() + 50f64.cos()), 1e-8);
}

#[test]
fn a_narrow_smooth_pulse_is_found_from_its_formula() {
    use Function::*;
    let ([_, t], c) = (vars(), constant);
    let (late, root_pi) = ((&t - c(537.3)) / c(1e-4), std::f64::consts::PI.sqrt());
    let with_areas = [
        ((-late.powi(2)).apply(Exp), 1e-4 * root_pi),
        (late.apply(Cosh).powi(-2), 2e-4),
        (late.apply(Tanh) - (&late - c(30.0)).apply(Tanh), 60e-4),
        (Expr::call(Max, vec![Expr::zero(), Expr::one() - late.powi(2)]), 4e-4 / 3.0),
        ((c(1.0) - late.powi(2)).apply(Heaviside), 2e-4),
        ((-((Expr::call(Mod, vec![t.clone(), c(100.0)]) - c(37.0)) / c(1e-3)).powi(2)).apply(Exp), 1e-2 * root_pi),
        ((-(c(1000.0) * (&t / c(100.0)).apply(Cos)).powi(2)).apply(Exp), 0.3 * root_pi * (1.0 + 0.25e-6)),
    ];
    for (pulse, area) in with_areas {
        let system = system(&[pulse], Signs::ANY);
        let mut solution = run(&system, &[0.0]);
        solution.advance_to(1000.0).unwrap();
        assert_close(solution.state()[0], area, 1e-6);
        assert_eq!(solution.blind_from(), None);
    }
}

/// A block under dry friction, pulled ever harder, sticks from `t = 2 - sqrt(2)` until `t = 2`.
#[test]
fn a_solution_slides_for_as_long_as_both_sides_hold_it() {
    let [v, t] = vars();
    let system = system(&[t - constant(2.0) * v.apply(Function::Sign)], Signs::ANY);
    let mut solution = run(&system, &[1.0]);
    solution.advance_to(1.9).unwrap();
    assert!(solution.state()[0].abs() < 1e-15);
    solution.advance_to(5.0).unwrap();
    assert_close(solution.state()[0], 4.5, 1e-8);
    assert!(solution.steps() < 400, "{} steps", solution.steps());
}

/// Two stocks are harvested above their thresholds. At each, the catch is just what grows.
#[test]
fn a_solution_slides_along_two_thresholds() {
    let [x, y, _] = vars();
    let effort = |stock: &Expr, threshold: f64| (stock - constant(threshold)).apply(Function::Heaviside);
    let spared = Expr::call(Function::Less, vec![constant(2.0) * &y, Expr::one()]);
    let growth = |stock: &Expr| stock * (Expr::one() - stock);
    let rates = [
        growth(&x) - &x * effort(&x, 0.25),
        growth(&y) - &y * (Expr::one() - spared),
        &x * effort(&x, 0.25) + &y * effort(&y, 0.5),
    ];
    let system = system(&rates, Signs::NON_NEGATIVE);
    let mut solution = run(&system, &[0.9, 0.1, 0.0]);
    solution.advance_to(20.0).unwrap();
    let caught = solution.state()[2];
    solution.advance_to(120.0).unwrap();
    assert_close(solution.state()[0] + solution.state()[1], 0.75, 1e-14);
    assert_close(solution.state()[2] - caught, 100.0 * (0.1875 + 0.25), 1e-9);
}

/// Chaos would magnify one stray bit, and the stiff system takes implicit steps.
#[test]
fn every_backend_follows_the_same_solutions_alone_and_in_lanes() {
    let [x, y, z] = vars();
    let stiff = [constant(1e4) * (y.apply(Function::Sin) - &x), z, -y - x.powi(3)];
    for (rates, most_steps) in [(lorenz(28.0), 2000), (stiff, 5000)] {
        let ends = assert_backends_agree(|| {
            let system = system(&rates, Signs::ANY);
            let mut alone = run(&system, &[1.0; 3]);
            alone.advance_to(20.0).unwrap();
            let ensemble = Ensemble::new(&system, Settings::default()).unwrap();
            let mut members: Vec<EnsembleMember> =
                (1..20).map(|k| ensemble.member(&[], &[1.0, 0.1 * f64::from(k), 1.0], [0.0, 5.0])).collect();
            ensemble.advance(&mut members, most_steps);
            assert!(members.iter().all(|member| member.progress == Progress::Arrived));
            let ends = members.iter().map(|member| (member.steps, member.state().to_vec()));
            ends.chain([(alone.steps(), alone.state().to_vec())]).collect::<Vec<_>>()
        });
        assert!(ends.iter().all(|(steps, _)| *steps > 50));
    }
}
