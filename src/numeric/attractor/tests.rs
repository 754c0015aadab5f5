use super::*;
use crate::algebra::{Expr, Function, Signs};
use crate::numeric::testing::{assert_backends_agree, constant as c, lorenz, system, vars};
use std::f64::consts::TAU;

const SETTINGS: Settings = Settings::scale_free(1e-10, 1e-13, 400_000);

fn fate(rates: &[Expr], signs: Signs, start: &[f64]) -> Fate {
    FateSearch::new(&system(rates, signs), &[], start, SETTINGS).follow(0.0, start).fate
}

#[track_caller]
fn assert_rests(fate: Fate, at: &[f64], is_hyperbolic: bool) {
    let Fate::Equilibrium { point, hyperbolic } = fate else { panic!("{fate:?}") };
    assert!(point.iter().zip(at).all(|(got, want)| (got - want).abs() <= 1e-6 * want.abs()), "{point:?}");
    assert_eq!(hyperbolic, is_hyperbolic);
}

#[track_caller]
fn period_of(fate: &Fate) -> f64 {
    let Fate::Cycle { period, .. } = fate else { panic!("{fate:?}") };
    *period
}

/// `r' = r*(growth - r^2)`, turning once in `2*pi`.
fn hopf(growth: f64) -> [Expr; 2] {
    let [x, y] = vars();
    let radial = c(growth) - x.powi(2) - y.powi(2);
    [&radial * &x - &y, radial * y + x]
}

fn rossler(third: f64) -> [Expr; 3] {
    let [x, y, z] = vars();
    [-&y - &z, &x + c(0.2) * y, c(0.2) + z * (x - c(third))]
}

#[test]
fn a_slow_spiral_is_no_cycle() {
    assert_rests(fate(&hopf(-2e-4), Signs::ANY, &[1.0, 0.0]), &[0.0, 0.0], true);
    assert_eq!(fate(&hopf(0.0), Signs::ANY, &[1.0, 0.0]).outcome(), "undecided");
}

#[test]
fn a_weakly_attracting_cycle_has_its_period_and_extent() {
    let found = fate(&hopf(4e-4), Signs::ANY, &[1.0, 0.0]);
    let Fate::Cycle { period, extent, attracting: true, .. } = found else { panic!("{found:?}") };
    assert!((period - TAU).abs() < 1e-7 && (extent.high[0] - 0.02).abs() < 1e-6 && (extent.low[1] + 0.02).abs() < 1e-6);
}

#[test]
fn a_relaxation_oscillation() {
    let [x, y] = vars();
    let rates = [y.clone(), c(1000.0) * (Expr::one() - x.powi(2)) * y - x];
    // Dorodnitsyn's expansion of van der Pol's period gives 1614.40.
    assert!((period_of(&fate(&rates, Signs::ANY, &[2.0, 0.0])) - 1614.40).abs() < 0.01);
}

#[test]
fn a_conservative_orbit_is_a_cycle_that_does_not_attract() {
    let [x, y] = vars();
    let found = fate(&[&x * (Expr::one() - &y), y * (x - Expr::one())], Signs::NON_NEGATIVE, &[2.0, 1.0]);
    assert!(matches!(found, Fate::Cycle { attracting: false, .. }), "{found:?}");
}

#[test]
fn a_long_stay_by_a_saddle_is_no_convergence() {
    let [x, y] = vars();
    let rates = [&x * (Expr::one() - &x - &y), &y * (c(1e-3) * (c(2.0) - &x - &y))];
    assert_rests(fate(&rates, Signs::NON_NEGATIVE, &[0.5, 1e-200]), &[0.0, 2.0], true);
    assert_rests(fate(&rates, Signs::NON_NEGATIVE, &[0.5, 0.0]), &[1.0, 0.0], true);
}

#[test]
fn a_cycle_that_a_rare_species_invades_is_not_the_end() {
    let [x, y, z] = vars();
    let with_third = |growth: f64| {
        let eaten = &x * &y / (Expr::one() + &x);
        let prey = &x * (Expr::one() - &x / c(4.0)) - &eaten;
        [prey, c(0.5) * eaten - &y * (c(0.25) + &z), &z * (c(growth) - &z * c(0.01))]
    };
    assert_rests(fate(&with_third(0.01), Signs::NON_NEGATIVE, &[1.0, 1.0, 1e-30]), &[4.0, 0.0, 1.0], true);
    let found = fate(&with_third(-0.01), Signs::NON_NEGATIVE, &[1.0, 1.0, 1e-2]);
    assert!(matches!(&found, Fate::Cycle { extent, attracting: true, .. } if extent.high[2] == 0.0), "{found:?}");
}

#[test]
fn a_tiny_allee_threshold_is_respected() {
    let [x] = vars();
    let rates = [&x * (&x - c(1e-9)) * (Expr::one() - &x)];
    assert_rests(fate(&rates, Signs::NON_NEGATIVE, &[2e-9]), &[1.0], true);
    assert_rests(fate(&rates, Signs::NON_NEGATIVE, &[0.9e-9]), &[0.0], true);
}

#[test]
fn rest_without_a_decaying_eigenvalue() {
    let [s, i, _] = vars();
    assert_rests(fate(&[-s.powi(2)], Signs::NON_NEGATIVE, &[1.0]), &[0.0], false);
    // The final size solves ln(s/0.99) = 2*(s - 1).
    let epidemic = [-(c(2.0) * &s * &i), c(2.0) * &s * &i - &i, i.clone()];
    let spared = (0..200).fold(0.2, |s: f64, _| 0.99 * (2.0 * (s - 1.0)).exp());
    assert_rests(fate(&epidemic, Signs::NON_NEGATIVE, &[0.99, 0.01, 0.0]), &[spared, 0.0, 1.0 - spared], false);
}

#[test]
fn growth_without_bound_however_slow() {
    let [x] = vars();
    for rate in [x.powi(2), x.clone(), c(1e-15), x.apply(Function::Exp)] {
        assert_eq!(fate(&[rate], Signs::ANY, &[1.0]), Fate::Unbounded { state: 0 });
    }
    assert_eq!(fate(&[(-x).apply(Function::Exp)], Signs::ANY, &[1.0]).outcome(), "undecided");
}

/// May and Leonard's three competitors. Their heteroclinic cycle attracts if the two strengths add up to more than 2.
#[test]
fn an_attracting_heteroclinic_cycle_is_named() {
    let states: [Expr; 3] = vars();
    let fate_at = |strong: f64, inflow: f64| {
        let rate = |i: usize| {
            let crowding = &states[i] + c(0.8) * &states[(i + 1) % 3] + c(strong) * &states[(i + 2) % 3];
            &states[i] * (Expr::one() - crowding) + c(inflow)
        };
        fate(&[rate(0), rate(1), rate(2)], Signs::NON_NEGATIVE, &[0.01, 0.02, 0.04])
    };
    for strong in [1.21, 1.5, 3.0] {
        let Fate::Heteroclinic { saddles } = fate_at(strong, 0.0) else { panic!("at {strong}") };
        let residents: Vec<usize> = saddles.iter().filter_map(|point| point.iter().position(|&x| x == 1.0)).collect();
        assert!(
            residents.len() == 3 && (0..3).all(|k| residents[(k + 1) % 3] == (residents[k] + 2) % 3),
            "{saddles:?}"
        );
    }
    assert_eq!(fate_at(1.19, 0.0).outcome(), "equilibrium");
    assert_eq!(fate_at(1.5, 1e-40).outcome(), "cycle");
}

/// The periods are from SciPy's integration of the logarithms.
#[test]
fn a_deep_cycle_is_a_cycle() {
    let [x, y, z] = vars();
    let holling = |capacity: f64| {
        let eaten = c(2.5) * &x * &y / (&x + Expr::one());
        vec![c(0.8) * &x * (Expr::one() - &x / c(capacity)) - &eaten, c(0.5) * eaten - c(0.2) * &y]
    };
    let eaten = &y * (Expr::one() - (-&x).apply(Function::Exp));
    let ivlev = vec![&x * (Expr::one() - &x / c(10.0)) - &eaten, c(0.5) * eaten - c(0.1) * &y];
    let (uptake, grazing) = (c(2.0) * &x * &y / (c(5.0) + &x), c(1.5) * &y * &z / (c(10.0) + &y));
    let chemostat =
        vec![c(0.05) * (c(400.0) - &x) - &uptake, uptake - &grazing - c(0.05) * &y, c(0.5) * grazing - c(0.05) * &z];
    // At a capacity of 200 the prey falls to 1e-569.
    for (rates, period) in
        [(holling(30.0), 317.4743), (holling(200.0), 2103.33), (ivlev, 101.6756), (chemostat, 333.2584)]
    {
        let found = fate(&rates, Signs::NON_NEGATIVE, &[5.0, 1.0, 1.0][..rates.len()]);
        assert!((period_of(&found) / period - 1.0).abs() < 3e-6, "{found:?}");
    }
}

/// Aron and Schwartz's seasonal epidemic.
fn seasonal(mean: f64, amplitude: f64) -> [Expr; 3] {
    let [s, e, i, t] = vars();
    let infection = c(mean) * (Expr::one() + c(amplitude) * (c(TAU) * t).apply(Function::Cos)) * &s * &i;
    [c(0.02) - &infection - c(0.02) * &s, infection - c(35.86) * &e, c(35.84) * &e - c(100.02) * &i]
}

#[test]
fn a_forced_cycle_has_its_least_period() {
    let start = [0.0658, 0.0007, 0.0002];
    for (amplitude, years) in [(0.05, 1.0), (0.0538, 1.0), (0.1, 2.0), (0.25, 4.0)] {
        let found = fate(&seasonal(1800.0, amplitude), Signs::NON_NEGATIVE, &start);
        assert!((period_of(&found) - years).abs() < 1e-12, "{found:?} at {amplitude}");
    }
    assert_rests(fate(&seasonal(50.0, 0.1), Signs::NON_NEGATIVE, &start), &[1.0, 0.0, 0.0], true);
}

#[test]
fn a_rate_that_is_positive_in_disguise_keeps_a_floor() {
    let [x, y, t] = vars();
    let has_floor = |rate: Expr| system(&[rate * &y - &x, &x - &y], Signs::NON_NEGATIVE).has_floor(0);
    for (share, is_kept) in [(0.9, true), (1.1, false)] {
        assert_eq!(has_floor(Expr::one() + c(share) * t.apply(Function::Cos)), is_kept);
        assert_eq!(has_floor(Expr::one() - c(share) * &y / (c(3.0) + &y)), is_kept);
    }
}

#[test]
fn harvesting_holds_a_stock_at_its_threshold() {
    let [x] = vars();
    let rate = &x * (Expr::one() - &x) - c(0.5) * (&x - c(0.3)).apply(Function::Heaviside);
    assert_rests(fate(&[rate], Signs::NON_NEGATIVE, &[0.9]), &[0.3], false);
}

#[test]
fn the_marks_of_a_doubled_cycle_are_its_two_maxima() {
    let system = system(&rossler(3.5), Signs::ANY);
    let search = || FateSearch::new(&system, &[], &[1.0; 3], SETTINGS);
    let ending = search().follow(0.0, &[1.0; 3]);
    let (marks, highest) = (search().marks(0.0, &[1.0; 3], &ending).remove(0), ending.fate.ranges().unwrap()[1][0]);
    assert!(
        marks.len() == 2 && (marks[0].max(marks[1]) / highest - 1.0).abs() < 1e-5 && (marks[0] - marks[1]).abs() > 1.0
    );
}

#[test]
fn a_torus_is_not_chaos() {
    let [_, _, u, v] = vars();
    let [first, second] = hopf(1.0);
    let rates = [first, second, c(2f64.sqrt()) * v, c(-(2f64.sqrt())) * u];
    assert_eq!(fate(&rates, Signs::ANY, &[1.0, 0.0, 1.0, 0.0]).outcome(), "undecided");
}

#[test]
fn rossler_doubles_its_period_on_the_way_to_chaos() {
    for (third, turns) in [(2.5, 1.0), (2.8, 1.0), (2.86, 2.0), (3.5, 2.0), (4.0, 4.0), (5.2, 3.0)] {
        let period = period_of(&fate(&rossler(third), Signs::ANY, &[1.0, 1.0, 1.0]));
        assert_eq!((period / 5.8).round(), turns, "at {third}");
    }
    let system = system(&rossler(5.7), Signs::ANY);
    let ending = FateSearch::new(&system, &[], &[1.0; 3], SETTINGS).follow(0.0, &[1.0; 3]);
    assert_eq!(ending.fate.outcome(), "chaos");
    let exponents = spectrum(&system, &[], &ending, 3).unwrap();
    for (got, (want, tolerance)) in exponents.iter().zip([(0.0714, 0.005), (0.0, 0.001), (-5.394, 0.01)]) {
        assert!((got.value - want).abs() < tolerance, "{exponents:?}");
    }
}

#[test]
fn a_glance_at_the_end_of_a_run() {
    let glance = |rates: &[Expr], state: &[f64]| {
        FateSearch::new(&system(rates, Signs::ANY), &[], &[1.0, 1.0], SETTINGS).glance(100.0, state, 100.0, 10_000)
    };
    let [x, y] = vars();
    assert!((period_of(&glance(&hopf(1.0), &[0.6, 0.8])) - TAU).abs() < 1e-8);
    assert_rests(glance(&hopf(-1.0), &[1e-6, 0.0]), &[0.0, 0.0], true);
    assert_eq!(glance(&hopf(-1e-3), &[0.05, 0.0]).outcome(), "undecided");
    assert_eq!(glance(&[-x, -y], &[0.5, 0.5]).outcome(), "undecided");
}

#[test]
fn a_late_pulse_is_waited_for() {
    let [x, t] = vars();
    let pulse = (-(t - c(500.0)).powi(2)).apply(Function::Exp);
    assert_rests(fate(&[&x * (Expr::one() - x.powi(2)) + c(3.0) * pulse], Signs::ANY, &[-1.0]), &[1.0], false);
}

#[test]
fn a_forced_response_has_the_period_of_the_forcing() {
    let [x, t] = vars();
    assert!((period_of(&fate(&[t.apply(Function::Sin) - x], Signs::ANY, &[3.0])) - TAU).abs() < 1e-4);
}

/// Here chaos is a long transient, so the last bit decides what a run of this length sees.
#[test]
fn every_backend_finds_the_same_fates_for_lorenz() {
    let fates = [22.6, 23.0, 23.4, 28.0].map(|r| {
        let settings = Settings { max_steps: 60_000, ..SETTINGS };
        let start = [1.0, 1.0, 1.0];
        assert_backends_agree(|| {
            FateSearch::new(&system(&lorenz(r), Signs::ANY), &[], &start, settings).follow(0.0, &start)
        })
    });
    assert_eq!(fates[3].fate.outcome(), "chaos");
}

#[test]
fn a_bound_beyond_floating_point_is_not_unboundedness() {
    let [x, y] = vars();
    let power = |exponent: f64| x.pow(&c(exponent));
    let bounded = [
        c(0.2) * &x - c(0.003) * power(1.005),
        &x * (Expr::one() - &x * c(1e-200)),
        x.powi(2) * (Expr::one() - &x * c(1e-60)),
        &x * (c(1000.0) - x.apply(Function::Ln)),
        &x * (c(2.0) - c(3.0) * power(0.001) / (Expr::one() + power(0.001))),
        Expr::one() / (c(50.0) - &x).powi(3),
    ];
    for rate in bounded {
        assert_eq!(fate(std::slice::from_ref(&rate), Signs::NON_NEGATIVE, &[1.0]).outcome(), "undecided", "{rate:?}");
    }
    // The second state is the time here, and then a predator that catches up late.
    let overflow = Fate::Undecided { reason: Doubt::Overflow };
    assert_eq!(fate(&[&x * (c(1000.0) - &y)], Signs::NON_NEGATIVE, &[1.0]), overflow);
    let hunted = [&x * (Expr::one() - &y / (Expr::one() + &x)), &y * (c(1.1) * &x / (Expr::one() + &x))];
    assert_eq!(fate(&hunted, Signs::NON_NEGATIVE, &[1.0, 1e-40]), overflow);
}

#[test]
fn growth_in_several_states_is_unbounded() {
    let [x, y] = vars();
    let systems = [
        [c(0.3) * &x - &y, c(0.3) * &y + &x],
        [&x + &y, y.clone()],
        [x.clone(), c(1e4) * (x.powi(2) - &y)],
        [&x * &y, Expr::one() - &y],
        [y.clone(), x.powi(2)],
        [x.pow(&c(1.001)) + &x, -y],
    ];
    for rates in systems {
        assert_eq!(fate(&rates, Signs::ANY, &[1.0, 0.5]).outcome(), "unbounded", "{rates:?}");
    }
}

#[test]
fn a_spiral_too_slow_to_see_is_told_from_a_closed_orbit() {
    let [x, y, z] = vars();
    let may_be_spiral = |rates: &[Expr], signs: Signs, start: &[f64]| {
        let found = fate(rates, signs, start);
        let Fate::Cycle { period, point, extent, attracting: false, .. } = found else { panic!("{found:?}") };
        FateSearch::new(&system(rates, signs), &[], start, SETTINGS).may_be_spiral(&point, period, &extent)
    };
    let (one, sine) = (Expr::one(), x.apply(Function::Sin));
    let predation = |more: Expr| [&x * (&one - &y - more), &y * (&x - &one)];
    assert!(may_be_spiral(&[y.clone(), -&x - y.powi(5)], Signs::ANY, &[1e-3, 0.0]));
    assert!(may_be_spiral(&[y.clone(), -&x - y.powi(5), &one - &z], Signs::ANY, &[1e-3, 0.0, 1.0]));
    assert!(may_be_spiral(&[&y + x.powi(2), -&x + x.powi(2)], Signs::ANY, &[1e-4, 0.0]));
    assert!(may_be_spiral(&[y.clone(), -&sine - c(1e-14) * y.powi(3)], Signs::ANY, &[1.0, 0.0]));
    assert!(may_be_spiral(&predation((&x - &one).powi(5)), Signs::NON_NEGATIVE, &[1.001, 1.0]));
    assert!(!may_be_spiral(&[y.clone(), -&x], Signs::ANY, &[1e-3, 0.0]));
    assert!(!may_be_spiral(&[y.clone(), -sine], Signs::ANY, &[1.0, 0.0]));
    assert!(!may_be_spiral(&[&y - x.powi(2), -&x], Signs::ANY, &[0.1, 0.0]));
    assert!(!may_be_spiral(&predation(Expr::zero()), Signs::NON_NEGATIVE, &[2.0, 1.0]));
    assert!(!may_be_spiral(&[&x * (&y - &z), &y * (&z - &x), &z * (&x - &y)], Signs::NON_NEGATIVE, &[0.5, 0.3, 0.2]));
}

#[test]
fn units_change_no_fate() {
    let [x, y, z] = vars();
    let eaten = &x * &y / (Expr::one() + &x);
    let cases: [(&[Expr], Signs, &[f64]); 8] = [
        (&hopf(0.5), Signs::ANY, &[2.0, 0.0]),
        (&hopf(-0.1), Signs::ANY, &[0.0, 1.0]),
        (&[Expr::one() - &x, &x - c(2.0) * &y], Signs::ANY, &[0.0, 0.0]),
        (&[x.powi(7), -&y], Signs::ANY, &[1.0, 1.0]),
        (&[&x * (Expr::one() - &x / c(4.0)) - &eaten, c(0.5) * eaten - c(0.25) * &y], Signs::NON_NEGATIVE, &[1.0, 1.0]),
        (&[-(c(2.0) * &x * &y), c(2.0) * &x * &y - &y, y.clone()], Signs::NON_NEGATIVE, &[0.99, 0.01, 0.0]),
        (&[&x - &y - x.powi(3), c(0.1) * (&x - c(0.8)), &x * &y - &z], Signs::ANY, &[0.0, 1.0, 0.0]),
        (&lorenz(28.0), Signs::ANY, &[1.0, 1.0, 0.0]),
    ];
    for (rates, signs, start) in cases {
        let in_units = |units: [f64; 3], pace: f64| {
            let unscaled = |var: crate::algebra::Var| Some(Expr::var(var) / c(units[var.index()]));
            let rates: Vec<Expr> =
                rates.iter().zip(units).map(|(rate, unit)| c(unit * pace) * rate.substitute(unscaled)).collect();
            let start: Vec<f64> = start.iter().zip(units).map(|(value, unit)| value * unit).collect();
            let settings = Settings { max_steps: 60_000, ..SETTINGS };
            let fate = FateSearch::new(&system(&rates, signs), &[], &start, settings).follow(0.0, &start).fate;
            let highs =
                fate.ranges().map_or(&[][..], |[_, high]| high).iter().zip(units).map(|(high, unit)| high / unit);
            (fate.outcome(), highs.collect::<Vec<f64>>())
        };
        let (outcome, highs) = in_units([1.0; 3], 1.0);
        assert_ne!(outcome, "undecided");
        let tolerance = if outcome == "chaos" { 0.2 } else { 1e-5 };
        for (units, pace) in
            [([1e-12; 3], 1e12), ([1e12; 3], 1e-12), ([1e-12, 1e12, 1.0], 1e-12), ([1e12, 1e-12, 1e12], 1e9)]
        {
            let found = in_units(units, pace);
            let is_same = found.1.iter().zip(&highs).all(|(got, want)| (got - want).abs() <= tolerance * want.abs());
            assert!(found.0 == outcome && is_same, "{found:?} is not {outcome} {highs:?} in {units:?}, {pace}");
        }
    }
}
