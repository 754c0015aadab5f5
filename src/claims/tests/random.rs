//! Random claims about random models, held against exact sampling.

use super::mutants::is_falsified;
use super::{model, pick, scaled};
use crate::algebra::{Rat, number};
use crate::checker::verdict::Question;
use crate::claims::{CheckSettings, Summary, Verdict, check};
use crate::model::read_number;
use crate::search::proof::prove;
use fastrand::Rng;
use rayon::prelude::*;
use std::cmp::Ordering;

const OPTIONS: CheckSettings = CheckSettings { strict: false, effort: 0.02, explain: false };
const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
type Relation = (&'static str, fn(Ordering) -> bool);
const RELATIONS: [Relation; 4] =
    [("<", Ordering::is_lt), ("<=", Ordering::is_le), (">", Ordering::is_gt), (">=", Ordering::is_ge)];

/// A Lotka-Volterra system at given values, worked out here by Cramer's rule and by trace and determinant.
struct Planar {
    values: Vec<Rat>,
    /// The interior equilibrium's `x`, and its trace and determinant, if there is one.
    interior: Option<[Rat; 3]>,
}

impl Planar {
    /// `None` if the nullclines are parallel.
    fn new(signs: [i32; 6], values: Vec<Rat>) -> Option<Planar> {
        let [a, b, c, d, e, f]: [Rat; 6] = std::array::from_fn(|i| &values[i] * Rat::from(signs[i]));
        let minor = Some(&b * &f - &c * &e).filter(|minor| !minor.is_zero())?;
        let (x, y) = ((&c * &d - &a * &f) / &minor, (&a * &e - &b * &d) / &minor);
        let interior = (x > Rat::ZERO && y > Rat::ZERO).then(|| [x.clone(), b * &x + f * &y, x * y * minor]);
        Some(Planar { values, interior })
    }
}

/// Its text, and its truth wherever it is spoken of.
type RandomProp = (String, Box<dyn Fn(&Planar) -> bool>);

fn atom(rng: &mut Rng) -> RandomProp {
    let [i, j, k, l] = [0; 4].map(|_| rng.u32(..6) as usize);
    let (relation, holds) = pick(rng, &RELATIONS);
    let local = |text: &str, holds: fn(Ordering, Ordering) -> bool| -> RandomProp {
        let at = move |[_, trace, det]: &[Rat; 3]| holds(number::sign(trace), number::sign(det));
        (text.into(), Box::new(move |system| system.interior.as_ref().is_some_and(at)))
    };
    match rng.u32(..9) {
        0 => ("exists(E)".into(), Box::new(|system| system.interior.is_some())),
        1 => local("stable(E)", |trace, det| trace.is_lt() && det.is_gt()),
        2 => local("unstable(E)", |trace, det| trace.is_gt() || det.is_lt()),
        3 => local("saddle(E)", |_, det| det.is_lt()),
        4 => local("hopf(E)", |trace, det| trace.is_eq() && det.is_gt()),
        5 => (
            format!("E.x {relation} {}/{}", NAMES[i], NAMES[j]),
            Box::new(move |s| s.interior.as_ref().is_some_and(|at| holds(at[0].cmp(&(&s.values[i] / &s.values[j]))))),
        ),
        _ => {
            let [i, j, k, l] = pick(rng, &[[i, j, k, l], [1, 5, 2, 4], [2, 3, 0, 5], [0, 4, 1, 3]]);
            let text = format!("{}*{} {relation} {}*{}", NAMES[i], NAMES[j], NAMES[k], NAMES[l]);
            (text, Box::new(move |s| holds((&s.values[i] * &s.values[j]).cmp(&(&s.values[k] * &s.values[l])))))
        }
    }
}

#[test]
fn verdicts_on_lotka_volterra_systems_agree_with_a_direct_calculation() {
    let case = |seed: usize| {
        let rng = &mut Rng::with_seed(seed as u64);
        // Competitors, mutualists, and predators with prey that limits itself or does not.
        let kinds = [[1, -1, -1, 1, -1, -1], [1, -1, 1, 1, 1, -1], [1, -1, -1, -1, 1, -1], [1, 1, -1, -1, 1, -1]];
        let signs = pick(rng, &kinds);
        let ([first, second, last], negated) = ([0; 3].map(|_| atom(rng)), rng.bool());
        let claim = format!("{} and {} => {} {}", first.0, second.0, if negated { "not" } else { "" }, last.0);
        let [a, b, c, d, e, f] =
            std::array::from_fn(|i| format!("{} {}", if signs[i] < 0 { '-' } else { '+' }, NAMES[i]));
        let text = format!(
            "par a=1, b=2, c=1, d=3, e=1, f=5\nx' = x*(0 {a} {b}*x {c}*y)\ny' = y*(0 {d} {e}*x {f}*y)\n\
             equilibrium E = (+, +)\nclaim \"c\": {claim}"
        );
        let finding = check(&model(&text), OPTIONS).remove(0);
        let needs_interior = claim.replace("exists(E)", "").contains('E');
        let is_met = |s: &Planar| (s.interior.is_some() || !needs_interior) && first.1(s) && second.1(s);
        let fails = |s: &Planar| is_met(s) && last.1(s) == negated;
        let mut draw = || (0..6).map(|_| number::ratio(rng.i32(1..=4), rng.i32(1..=2))).collect();
        let mut samples = (0..400).filter_map(|_| Planar::new(signs, draw()));
        match finding.verdict() {
            Verdict::Proved => assert!(!samples.any(|s| fails(&s)), "wrongly proved:\n{text}"),
            Verdict::Vacuous => assert!(!samples.any(|s| is_met(&s)), "wrongly vacuous:\n{text}"),
            Verdict::Refuted if finding.decision().failure.as_ref().unwrap().reproducible => {
                let values = finding
                    .decision()
                    .counterexample
                    .as_ref()
                    .unwrap()
                    .0
                    .iter()
                    .map(|(_, value)| read_number(value).unwrap());
                assert!(Planar::new(signs, values.collect()).is_none_or(|s| fails(&s)), "wrongly refuted:\n{text}");
            }
            _ => {}
        }
        finding
    };
    let summary = Summary::of(&(0..scaled(150)).into_par_iter().map(case).collect::<Vec<_>>());
    let share = |count: usize| count * 100 / summary.claims;
    assert!([summary.proved, summary.refuted, summary.vacuous].iter().all(|&count| share(count) >= 4), "{summary:?}");
    assert!(share(summary.supported + summary.undecided) <= 10, "{summary:?}");
}

/// Here the checker of points and the checker of proofs, which share no reasoning, are held against each other.
#[test]
fn no_claim_about_a_nonlinear_model_is_both_proved_and_falsified() {
    let growth = ["a*x*(1 - x)", "a - x", "x*(x - a)*(1 - x)", "a*x/(1 + x) - x/2", "a*x*exp(-x) - x/2"];
    let uptake = ["b*x*y", "b*x*y/(1 + x)", "b*x^2*y", "b*x*y/(x + y)", "b*sqrt(x)*y", "b*min(x, 1)*y"];
    let loss = ["c*y", "c*y + y^2", "c*y/(1 + y)", "c*y - y^2"];
    let atoms = [
        "exists(E)",
        "stable(E)",
        "unstable(E)",
        "saddle(E)",
        "stable(B)",
        "saddle(B)",
        "count(E) <= 1",
        "count(B) == 1",
        "E.x < B.x",
        "E.J[x,x] <= 0",
        "E.coeff(2) > 0",
        "B.J[y,y] >= 0",
        "a > 1",
        "b <= c",
        "a*b > c",
        "E.x <= c/b",
        "ddt(x + y) <= a",
        "some(E: E.y > 1)",
        "forall(u in (0, 1]: b*u < c)",
    ];
    let case = |seed: usize| {
        let rng = &mut Rng::with_seed(seed as u64);
        let (growth, uptake, loss) = (pick(rng, &growth), pick(rng, &uptake), pick(rng, &loss));
        let [first, second] = [0; 2].map(|_| format!("{}({})", pick(rng, &["", "", "not "]), pick(rng, &atoms)));
        let text = format!(
            "par a=1, b=2, c=1\nx' = {growth} - {uptake}\ny' = {uptake} - ({loss})\nequilibrium B = (+, 0)\n\
             equilibrium E = (+, +)\nclaim \"c\": {first} {} {second}",
            pick(rng, &["=>", "=>", "or", "<=>"])
        );
        let model = model(&text);
        let statement = Question::of(&model, &model.claims[0]).statement().clone();
        let (is_false, is_proved) =
            (is_falsified(&model, &statement, rng), prove(&model, &statement, OPTIONS.effort).is_some());
        assert!(!(is_false && is_proved), "{text}");
        [usize::from(is_false), usize::from(is_proved)]
    };
    let cases = scaled(60);
    let [refuted, proved] = (0..cases).into_par_iter().map(case).reduce(|| [0, 0], |a, b| [a[0] + b[0], a[1] + b[1]]);
    assert!(refuted > cases / 4 && proved > cases / 20, "{refuted} refuted and {proved} proved of {cases}");
}
