//! Each kind of verdict and of evidence, on models small enough to work by hand.

use super::decide;
use crate::checker::point::InvalidWitness;
use crate::checker::verdict::Extent;
use crate::claims::Note;
use crate::claims::{Decision, Evidence, RepairKind, Verdict};
use Verdict::{Proved, Refuted, Supported, Undecided, Vacuous};

const PREDATION: &str = "par r=1, K=3, a=1, h=1, e=0.5, d=0.2
    x' = r*x*(1 - x/K) - a*x*y/(1 + a*h*x)
    y' = e*a*x*y/(1 + a*h*x) - d*y
    init x=0.5, y=0.5
    equilibrium prey = (+, 0)
    equilibrium both = (+, +)";
const BUDWORM: &str = "par r=0.1, K=1\nx' = r*x*(1 - x/K) - x^2/(1 + x^2)\ninit x=1\nequilibrium E = (+)";
const RICKER: &str = "par b=3, c=1, d=1\nx' = b*x*exp(-c*x) - d*x\nequilibrium O = (0)\nequilibrium E = (+)";
const BRUSSELATOR: &str = "par a=1, b=1\nx' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y\nequilibrium E = (+, +)";
const LINE: &str = "par a=1, b=2\nx' = (a - b)*x\nequilibrium E = (*)";

#[track_caller]
pub(super) fn expect(verdict: Verdict, equations: &str, claim: &str) -> Decision {
    let finding = decide(equations, claim);
    assert_eq!(finding.verdict(), verdict, "{claim}\n{finding:#?}");
    finding
}

fn value(finding: &Decision, name: &str) -> f64 {
    let (_, text) = finding.counterexample.as_ref().unwrap().0.iter().find(|(own, _)| own == name).unwrap();
    crate::algebra::number::to_f64(&crate::model::read_number(text).unwrap())
}

fn conflict(finding: &Decision) -> Vec<String> {
    finding.conflict.iter().map(ToString::to_string).collect()
}

pub(super) fn extent(finding: &Decision) -> Option<Extent> {
    Some(finding.failure.as_ref().unwrap().extent?.get())
}

#[test]
fn the_files_own_values_are_the_first_counterexample() {
    let finding = expect(Refuted, PREDATION, "stable(both)");
    let failure = finding.failure.unwrap();
    assert!(failure.changes.0.is_empty());
    assert_eq!(failure.extent.map(|extent| extent.get()), Some(Extent::Open));
    // x = d/(a(e - dh)) = 2/3, and the trace is 4/45.
    assert_eq!(failure.equilibria[0].point[0].exact.as_deref(), Some("2/3"));
    assert!((failure.equilibria[0].eigenvalues[0].re - 2.0 / 45.0).abs() < 1e-12);
}

#[test]
fn a_failure_on_a_threshold_is_told_from_an_error() {
    let quibble = expect(Refuted, BRUSSELATOR, "b <= 1 + a^2 => stable(E)");
    assert_eq!(value(&quibble, "b"), 1.0 + value(&quibble, "a").powi(2));
    assert_eq!(extent(&quibble), Some(Extent::ThresholdOnly));
    assert_eq!(quibble.repairs[0].statement.to_string(), "b < 1 + a^2 => stable(E)");
    assert_eq!(extent(&expect(Refuted, BRUSSELATOR, "b <= 1.001 + a^2 => stable(E)")), Some(Extent::Open));
}

#[test]
fn repairs_give_the_direction_that_holds_and_the_right_formula() {
    let direction = expect(Refuted, BRUSSELATOR, "stable(E) <=> b < 1").repairs.remove(0);
    assert_eq!((direction.kind, &direction.statement.to_string()[..]), (RepairKind::Direction, "b < 1 => stable(E)"));
    let formula = expect(Refuted, BRUSSELATOR, "E.y == a/b").repairs.remove(0);
    assert_eq!(formula.statement.to_string(), "E.y == b/a");
    assert!(formula.difference.unwrap().to_string().contains("(a + b)"));
}

#[test]
fn three_equilibria_are_planted_against_a_claim_of_uniqueness() {
    let finding = expect(Refuted, BUDWORM, "count(E) <= 1");
    assert_eq!(finding.failure.as_ref().unwrap().equilibria.len(), 3);
    // The cusp is at K = sqrt(27).
    assert!(value(&finding, "K") > 27f64.sqrt());
    expect(Refuted, BUDWORM, "K < 5.3 => count(E) == 1");
}

#[test]
fn counterexamples_many_decades_away_are_found() {
    let finding = expect(Refuted, LINE, "a^2 > 1e9*b and b^2 > 1e9*a => a + b < 1");
    assert!(value(&finding, "a") > 1e9 && value(&finding, "b") > 1e9);
}

#[test]
fn a_point_where_an_expression_is_undefined_is_no_counterexample() {
    assert_ne!(decide(LINE, "(a - b)/(a - b) == 1 and a != b").verdict(), Refuted);
    assert_ne!(decide(LINE, "sqrt(a - b) >= 0 => a >= b").verdict(), Refuted);
    assert_ne!(decide(LINE, "diff(ln(x - 1), x) > 0").verdict(), Refuted);
    expect(Vacuous, LINE, "at {a=2}: 1/(a - b) > 0");
}

#[test]
fn a_continuum_is_more_than_any_number() {
    let finding = expect(Refuted, LINE, "count(E) <= 3");
    assert_eq!(value(&finding, "a"), value(&finding, "b"));
    expect(Proved, LINE, "at {a=2}: count(E) > 1000");
}

#[test]
fn transcendental_models_are_refuted_by_intervals() {
    expect(Refuted, RICKER, "E.x < 1/c");
    expect(Refuted, RICKER, "b >= d => unstable(O)");
    expect(Refuted, "par b=3, c=1, d=1\nx' = (b*exp(-c) - d)*x\nequilibrium O = (0)", "b*exp(-c) <= d => stable(O)");
    expect(Proved, RICKER, "at {}: E.x ~ 1.0986");
}

#[test]
fn irrational_thresholds_are_checked_exactly() {
    let finding = expect(Refuted, LINE, "a^2 != 2");
    assert!(!finding.failure.unwrap().reproducible);
    expect(Refuted, BRUSSELATOR, "b^2 == 5 => not hopf(E)");
}

#[test]
fn quantifiers_range_over_values_and_equilibria() {
    expect(Refuted, LINE, "forall(u in (0, 1): a*u < b) => a < b");
    expect(Proved, LINE, "at {a=2}: forall(u in (0, 1): a*u < b) and not forall(u in (0, 1]: a*u < b)");
    expect(Proved, BUDWORM, "at {r=0.5, K=10}: some(E: stable(E)) and some(E: unstable(E))");
    expect(Refuted, BUDWORM, "at {r=0.5, K=10}: stable(E)");
    expect(Refuted, BUDWORM, "not some(E: unstable(E))");
}

#[test]
fn vacuity_names_the_fewest_hypotheses() {
    let finding = expect(Vacuous, PREDATION, "r > 1 and e < d*h and K > 2 => stable(both)");
    assert_eq!(conflict(&finding), ["exists(both)", "e < d*h"]);
    assert_eq!(conflict(&expect(Vacuous, PREDATION, "at {}: r > 0 and K < 1 => stable(prey)")), ["K < 1"]);
}

#[test]
fn a_users_witness_is_checked_like_any_other() {
    assert_eq!(value(&expect(Refuted, BRUSSELATOR, "stable(E) witness {b=17}"), "b"), 17.0);
    let finding = expect(Refuted, BRUSSELATOR, "stable(E) witness {b=1.5}");
    assert!(value(&finding, "b") > 1.0 + value(&finding, "a").powi(2));
    assert!(matches!(finding.notes[..], [Note::NoCounterexample(InvalidWitness::ConclusionHolds)]));
}

#[test]
fn a_range_is_decided_exactly_with_the_parts_where_it_holds() {
    // The predator invades at K = 2/3, and the Hopf point is at K = 7/3.
    expect(Proved, PREDATION, "for K in 0.7..2.3: stable(both)");
    let ranges = expect(Refuted, PREDATION, "for K in 0.1..5: stable(both)").holds_on.unwrap();
    let (_, evidence, [range]) = ranges.parts() else { panic!("{ranges:?}") };
    assert_eq!((evidence, range.low_open, range.high_open), (Evidence::Exact, true, true));
    assert_eq!([&range.low, &range.high].map(|end| end.exact.as_deref()), [Some("2/3"), Some("7/3")]);
    // Only the two folds, which are irrational, break this one.
    assert_eq!(
        extent(&expect(Refuted, BUDWORM, "at {K=10} for r in 0.1..1: count(E) != 2")),
        Some(Extent::ThresholdOnly)
    );
}

#[test]
fn in_a_scope_a_missing_equilibrium_makes_the_claim_false() {
    expect(Refuted, PREDATION, "at {K=0.5}: both.x > 0");
    expect(Refuted, PREDATION, "at {K=0.5}: both.x + x > 0");
    expect(Proved, PREDATION, "at {}: both.x + x > 0");
}

#[test]
fn claims_about_one_solution_are_at_best_supported() {
    expect(Supported, PREDATION, "for K in 2.5..4: cycles");
    let finding = expect(Refuted, PREDATION, "for K in 1..4: converges(both)");
    assert_eq!(finding.evidence(), Some(Evidence::Numeric));
    assert!((2.2..7.0 / 3.0 + 1e-9).contains(&finding.holds_on.unwrap().parts().2[0].high.value));
}

/// The only equilibrium without `y` is a double root at `x = 1`, which intervals cannot certify.
#[test]
fn an_equilibrium_of_another_pattern_is_no_counterexample() {
    let equations = "x' = exp(x - 1) - x - y\ny' = y*(x - 2)\ninit x=2, y=0.7\nequilibrium E = (+, 0)";
    for claim in ["at {}: E.x < 1.5", "at {}: not some(E: E.x > 1.5)"] {
        assert_ne!(decide(equations, claim).verdict(), Refuted, "{claim}");
    }
}

/// For positive `x` the rate is `2*x`, though the Jacobian's formula gives -1 at zero.
#[test]
fn stability_at_a_jump_is_left_open() {
    let equations = "x' = 3*x*(1 - heav(-x))*(1 - x) - x\nequilibrium O = (0)\nequilibrium E = (+)";
    expect(Undecided, equations, "at {}: stable(O)");
    expect(Proved, "x' = 1 + heav(x - 5) - x\nequilibrium E = (+)", "at {}: some(E: stable(E))");
}

#[test]
fn a_proof_outranks_a_simulation() {
    expect(Proved, "par K=1e200\nx' = x*(1 - x/K)\ninit x=1", "at {}: bounded");
}

#[test]
fn solutions_are_tried_away_from_the_files_values() {
    let mutualism = "par a=0.5, b=0.5\nx' = x*(1 - x + a*y)\ny' = y*(1 - y + b*x)\ninit x=1, y=1";
    let finding = expect(Refuted, mutualism, "bounded");
    assert!(value(&finding, "a") * value(&finding, "b") >= 1.0);
}

/// The peak of `x` is `exp(10000)`.
#[test]
fn a_peak_beyond_floating_point_is_not_taken_for_unbounded_growth() {
    assert_ne!(decide("x' = x*y\ny' = -y\ninit x=1, y=10000", "at {}: bounded").verdict(), Refuted);
    expect(Refuted, "x' = x*y\ny' = 1 - y\ninit x=1, y=10000", "at {}: bounded");
}

#[test]
fn a_very_slow_spiral_is_not_taken_for_a_cycle() {
    let predation = |crowding: &str| {
        format!("x' = x*(1 - {crowding}*x - y)\ny' = y*(x - 1)\ninit x=2, y=1\nequilibrium E = (+, +)")
    };
    expect(Proved, &predation("1e-9"), "at {}: converges(E)");
    expect(Refuted, &predation("0"), "at {}: converges(E)");
}

#[test]
fn a_solution_converges_where_the_equilibrium_of_its_face_is_globally_stable() {
    const SEIR: &str = "par b=3\nS' = 1 - b*S*I - S\nE' = b*S*I - E\nI' = E - I\ninit S=1, E=0, I=0.1
        equilibrium free = (+, 0, 0)\nequilibrium endemic = (+, +, +)";
    expect(Proved, SEIR, "at {}: converges(endemic)");
    expect(Proved, SEIR, "at {}: limit ~ (0.33, 0.67, 0.67) and b > 1");
    expect(Proved, SEIR, "for b in 2..5: converges(endemic)");
    expect(Proved, SEIR, "at {b=0.5}: converges(free)");
    expect(Proved, SEIR, "at {I=0}: converges(free)");
    expect(Refuted, SEIR, "at {I=0}: converges(endemic)");
    expect(Refuted, SEIR, "for b in 0.5..5: converges(endemic)");

    let is_implied = |equations: &str, claim: &str| {
        let model = super::model(&format!("{equations}\nclaim \"c\" {claim}"));
        let both = crate::checker::verdict::Question::of(&model, &model.claims[0]).by_attraction(&model);
        both.is_some_and(|[attracts, _]| crate::search::global::prove(&model, &attracts.whole(), 1.0).is_some())
    };
    assert!(is_implied(SEIR, "at {}: converges(endemic)"));
    assert!(!is_implied(SEIR, "at {I=0}: converges(endemic)"));
    assert!(!is_implied(SEIR, "at {I=-0.1}: converges(endemic)"));
    assert!(!is_implied(SEIR, "at {}: not converges(endemic)"));
    assert!(!is_implied("x' = 1 - x*x/x\ninit x=0\nequilibrium E = (+)", "at {}: converges(E)"));
}
