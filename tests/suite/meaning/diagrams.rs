//! Bifurcations and equilibria do not depend on how a model is written, and agree with each other.

use super::families::{Family, Spelling};
use crate::common::{Run, run_with, seeds};
use fastrand::Rng;
use serde_json::Value;

fn bifurcate(family: &Family, spelling: &Spelling) -> Run {
    let ([low, high], unit) = (family.range, spelling.parameter_unit);
    let axis = format!("{}={low}e{unit}..{high}e{unit}", spelling.parameter);
    run_with(&["bifurcate", "-", &axis, "--no-cycles", "--json"], family.text(spelling))
}

fn equilibria(family: &Family, spelling: &Spelling, value: f64) -> Value {
    let change = format!("{}={value:.12}e{}", spelling.parameter, spelling.parameter_unit);
    run_with(&["equilibria", "-", "-p", &change, "--json"], family.text(spelling)).json()
}

fn items<'a>(json: &'a Value, key: &str) -> &'a [Value] {
    json[key].as_array().unwrap()
}

/// The counts of eigenvalues of each equilibrium, in an order that does not depend on the states'.
fn stabilities(holder: &Value) -> Vec<String> {
    let mut all: Vec<String> = items(holder, "equilibria").iter().map(|one| one["inertia"].to_string()).collect();
    all.sort();
    all
}

/// Each kind with its value in the plain unit.
fn bifurcations(diagram: &Value, spelling: &Spelling) -> Vec<(String, f64)> {
    let entry = |one: &Value| {
        let words = ["kind", "shape", "direction", "criticality"].map(|key| one[key].as_str().unwrap_or(""));
        (words.join(" "), one["value"].as_f64().unwrap() / 10f64.powi(spelling.parameter_unit))
    };
    let mut all: Vec<(String, f64)> = items(diagram, "bifurcations").iter().map(entry).collect();
    all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    all
}

/// How many bifurcations were compared.
fn compare_spellings(seed: u64, is_algebraic: bool) -> usize {
    let random = &mut Rng::with_seed(seed);
    let family = Family::random(random, is_algebraic);
    let spellings = [family.plainly(), family.otherwise(random)];
    let context =
        format!("seed {seed}, {:?}\n{}\n{}", family.range, family.text(&spellings[0]), family.text(&spellings[1]));
    let runs = spellings.each_ref().map(|spelling| bifurcate(&family, spelling));
    assert_eq!(runs[0].status, runs[1].status, "{context}{}", runs[1].stderr);
    if runs[0].status != 0 {
        runs[0].fails(3, "continuum");
        return 0;
    }
    let diagrams = runs.each_ref().map(Run::json);
    let [plain, other] = [0, 1].map(|k| bifurcations(&diagrams[k], &spellings[k]));
    let agree = |(a, b): (&(String, f64), &(String, f64))| a.0 == b.0 && (a.1 - b.1).abs() < 1e-7;
    assert!(plain.len() == other.len() && plain.iter().zip(&other).all(agree), "{plain:?}\n{other:?}\n{context}");
    assert_eq!(diagrams[0]["complete"], diagrams[1]["complete"], "{context}");
    if diagrams[0]["method"] == "exact" {
        let regimes =
            diagrams.each_ref().map(|diagram| items(diagram, "regimes").iter().map(stabilities).collect::<Vec<_>>());
        assert_eq!(regimes[0], regimes[1], "{context}");
    }
    plain.len()
}

#[test]
fn names_order_and_units_change_no_exact_diagram() {
    assert!(seeds(60).map(|seed| compare_spellings(seed, true)).sum::<usize>() > 30);
}

#[test]
fn names_order_and_units_change_no_continued_diagram() {
    assert!(seeds(20).map(|seed| compare_spellings(seed, false)).sum::<usize>() > 5);
}

#[test]
fn names_order_and_units_change_no_count_of_equilibria() {
    let mut count = 0;
    for seed in seeds(80) {
        let random = &mut Rng::with_seed(seed);
        let family = Family::random(random, seed % 2 == 0);
        let (spellings, value) = ([family.plainly(), family.otherwise(random)], f64::from(random.u8(..7)) / 2.0);
        let [plain, other] = spellings.each_ref().map(|spelling| stabilities(&equilibria(&family, spelling, value)));
        assert_eq!(
            plain,
            other,
            "seed {seed}, at {value}\n{}\n{}",
            family.text(&spellings[0]),
            family.text(&spellings[1])
        );
        count += plain.len();
    }
    assert!(count > 80);
}

#[test]
fn an_interval_search_finds_the_same_equilibria_in_any_units() {
    for [x, y] in [[0, 0], [-12, -12], [12, -12], [-18, 0]] {
        let model = format!(
            "real x, y\nu = x/1e{x}\nv = y/1e{y}\nx' = 1e{x}*(tanh(2*u - v) - u)\ny' = 1e{y}*(tanh(u + 0.3*v) - 3*v)"
        );
        let table = run_with(&["equilibria", "-", "--json"], &model).json();
        assert_eq!((items(&table, "equilibria").len(), &table["complete"]), (3, &true.into()), "{model}");
    }
}

#[test]
fn the_regimes_of_an_exact_diagram_have_the_equilibria_found_inside_them() {
    let mut count = 0;
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(1_000_000 + seed);
        let family = Family::random(random, true);
        let (spelling, run) = (family.plainly(), bifurcate(&family, &family.plainly()));
        let diagram = if run.status == 0 { run.json() } else { Value::Null };
        for regime in if diagram["method"] == "exact" { items(&diagram, "regimes") } else { &[] } {
            let [from, to] = ["from", "to"].map(|key| regime[key].as_f64().unwrap());
            // Whatever a diagram overlooks is most likely at a round number.
            let round = (-4..8).map(|halves| f64::from(halves) / 2.0).filter(|value| from < *value && *value < to);
            for value in random.choice(round.collect::<Vec<_>>()).into_iter().chain([from + (to - from) * random.f64()])
            {
                let table = equilibria(&family, &spelling, value);
                assert_eq!(
                    stabilities(regime),
                    stabilities(&table),
                    "seed {seed}, at {value}\n{}",
                    family.text(&spelling)
                );
                count += 1;
            }
        }
    }
    assert!(count > 80);
}
