//! The printed formulas of `analyze`, against the equilibria and eigenvalues that `equilibria` finds at random values.

use crate::common::run;
use crate::formula::{Scope, split};
use num_complex::Complex64;
use serde_json::Value;

const TRIALS: u64 = 8;

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-5 * a.abs().max(b.abs()) + 1e-9
}

fn define(scope: &mut Scope, named: &[Value]) {
    for one in named.iter().filter(|one| !one["formula"].is_null()) {
        scope.define(text(&one["name"]), text(&one["formula"]));
    }
}

/// The file's definitions, and its parameters with their values.
fn read(path: &str) -> (Scope, Vec<(String, f64)>) {
    let source = std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let (mut scope, mut parameters) = (Scope::default(), Vec::new());
    for line in source.lines().map(|line| line.split('#').next().unwrap()) {
        if let Some(list) = line.strip_prefix("par ") {
            let pairs = list.split(',').map(|pair| pair.trim().split_once('=').unwrap());
            parameters.extend(pairs.map(|(name, value)| (name.to_string(), scope.value(value))));
        } else if let Some((name, formula)) = line.split_once(" = ") {
            // Holling IV's two denominators are the only calls of a user's function in any equation here.
            let formula = formula.replace("al1(z)", "z^2 + gamma1*z + gamma1*beta1");
            scope.define(name, formula.replace("al2(z)", "z^2 + gamma2*z + gamma2*beta2"));
        }
    }
    (scope, parameters)
}

fn agrees(path: &str) {
    let symbolic = run(&["analyze", path, "--symbolic", "--json"]).json()["symbolic"].take();
    assert_eq!(symbolic["complete"], true, "{path}");
    let (mut scope, parameters) = read(path);
    define(&mut scope, items(&symbolic["names"]));
    define(&mut scope, items(&symbolic["ratios"]));
    for family in items(&symbolic["equilibria"]) {
        define(&mut scope, items(&family["names"]));
        define(&mut scope, items(&family["stability"]["names"]));
    }
    let mut compared = 0;
    for seed in 0..TRIALS {
        let (mut random, mut scope) = (fastrand::Rng::with_seed(seed), scope.clone());
        let draw = |(name, value): &(String, f64)| {
            let value = format!("{:.4e}", value * (0.25 * seed as f64 * (2.0 * random.f64() - 1.0)).exp());
            scope.define(name, value.parse::<f64>().unwrap());
            format!("{name}={value}")
        };
        let changes = parameters.iter().map(draw).collect::<Vec<_>>().join(",");
        let found = run(&["equilibria", path, "--json", "-p", &changes]);
        if !found.stderr.contains("assum") {
            let place = format!("{path} -p {changes}");
            compared += at_values(&place, &symbolic, scope, &found.json());
        }
    }
    assert!(compared >= 3, "{path}");
}

/// Returns the number of equilibria compared.
fn at_values(place: &str, symbolic: &Value, mut scope: Scope, found: &Value) -> usize {
    for (total, level) in items(&symbolic["totals"]).iter().zip(items(&found["totals"])) {
        scope.define(text(&total["name"]), level["value"].as_f64().unwrap());
    }
    let at = |equilibrium: &Value| {
        let mut scope = scope.clone();
        equilibrium["point"]
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(state, x)| scope.define(state, x.as_f64().unwrap()));
        scope
    };
    let (families, equilibria) = (items(&symbolic["equilibria"]), items(&found["equilibria"]));
    for equilibrium in equilibria {
        let scope = at(equilibrium);
        let family = families.iter().find(|family| is_member(family, &scope));
        let family = family.unwrap_or_else(|| panic!("{place}: no family holds {equilibrium}"));
        let place = format!("{place} at {}", family["name"]);
        assert!(items(&family["conditions"]).iter().all(|condition| scope.holds(text(condition))), "{place}");
        if !family["stability"].is_null() && !items(&equilibrium["eigenvalues"]).is_empty() {
            stability(&place, &family["stability"], scope, equilibrium);
        }
    }
    for family in families {
        let count = equilibria.iter().filter(|equilibrium| is_member(family, &at(equilibrium))).count();
        let closed = items(&family["coordinates"]).iter().all(|coordinate| !coordinate["formula"].is_null());
        let one_root = family["polynomial"]["roots"]["kind"] == "one";
        let mut scope = scope.clone();
        if one_root && let Some(root) = items(&family["polynomial"]["solutions"]).first() {
            define(&mut scope, items(&family["polynomial"]["coefficients"]));
            scope.define(text(&family["polynomial"]["unknown"]), text(root));
        } else if !closed {
            assert!(family["polynomial"]["roots"]["count"].as_u64().is_none_or(|most| count as u64 <= most), "{place}");
            continue;
        }
        let exists = items(&family["conditions"]).iter().all(|condition| scope.holds(text(condition)));
        assert_eq!(count, usize::from(exists), "{place}: {}", family["name"]);
    }
    equilibria.len()
}

fn is_member(family: &Value, scope: &Scope) -> bool {
    let fits = |coordinate: &Value| match (coordinate["formula"].as_str(), scope.value(text(&coordinate["state"]))) {
        (Some("0"), value) => value == 0.0,
        (Some(formula), value) => value != 0.0 && close(scope.value(formula), value),
        (None, value) => value != 0.0,
    };
    let solves = |equation: &Value| close(scope.value(split(text(equation)).0), scope.value(split(text(equation)).2));
    let polynomial = &family["polynomial"];
    let (mut sum, mut size) = (0.0, 0.0);
    for coefficient in items(&polynomial["coefficients"]) {
        let (root, value) = (scope.value(text(&polynomial["unknown"])), scope.value(text(&coefficient["formula"])));
        (sum, size) = (sum * root + value, size * f64::abs(root) + value.abs());
    }
    items(&family["coordinates"]).iter().all(fits)
        && items(&family["equations"]).iter().all(solves)
        && f64::abs(sum) <= 1e-8 * size
}

fn stability(place: &str, stability: &Value, mut scope: Scope, equilibrium: &Value) {
    let states = items(&stability["states"]);
    for (row, of) in items(&stability["jacobian"]).iter().zip(states) {
        for (entry, by) in items(row).iter().zip(states) {
            scope.define(&format!("J[{},{}]", text(of), text(by)), text(entry));
        }
    }
    let quantities = |factor: &Value| -> Vec<Value> {
        let eigenvalue = Some(&factor["eigenvalue"]).filter(|eigenvalue| !eigenvalue.is_null());
        eigenvalue.into_iter().chain(items(&factor["coefficients"])).chain(items(&factor["hurwitz"])).cloned().collect()
    };
    let all: Vec<Value> = items(&stability["factors"]).iter().flat_map(quantities).collect();
    define(&mut scope, &all);
    let eigenvalues = items(&equilibrium["eigenvalues"]).iter();
    let eigenvalues = eigenvalues.map(|z| Complex64::new(z["re"].as_f64().unwrap(), z["im"].as_f64().unwrap()));
    let eigenvalues: Vec<Complex64> = eigenvalues.filter(|z| z.norm() != 0.0).collect();
    let trace: f64 = states.iter().map(|state| scope.value(&format!("J[{0},{0}]", text(state)))).sum();
    assert!(close(trace, eigenvalues.iter().map(|z| z.re).sum()), "{place}");
    let (stable, written) = (equilibrium["stability"] == "stable", all.iter().all(|a| !a["formula"].is_null()));
    match text(&stability["verdict"]["kind"]) {
        "always" => assert!(stable, "{place}"),
        "unstable" => assert!(eigenvalues[0].re > 0.0, "{place}"),
        "when" if !written => {}
        "when" => assert_eq!(items(&stability["conditions"]).iter().all(|c| scope.holds(text(c))), stable, "{place}"),
        _ => assert!(!stable, "{place}"),
    }
    if !written {
        return;
    }
    for quantity in &all {
        let value = scope.value(text(&quantity["name"]));
        assert!(
            !(quantity["sign"] == "positive" && value <= 0.0 || quantity["sign"] == "negative" && value >= 0.0),
            "{place}"
        );
    }
    let cooperative = items(&stability["factors"]).iter().any(|factor| !factor["stable_without"].is_null());
    for x in [0.0, 0.7, 3.1].into_iter().take(if cooperative { 1 } else { 3 }) {
        let factor = |factor: &Value| {
            let lead =
                if factor["eigenvalue"].is_null() { 1.0 } else { x - scope.value(text(&factor["eigenvalue"]["name"])) };
            let value =
                items(&factor["coefficients"]).iter().fold(lead, |sum, a| sum * x + scope.value(text(&a["name"])));
            value.powf(factor["multiplicity"].as_f64().unwrap())
        };
        let expected: Complex64 = eigenvalues.iter().map(|z| x - z).product();
        assert!(close(items(&stability["factors"]).iter().map(factor).product(), expected.re), "{place}");
    }
}

#[test]
fn the_papers_formulas_agree_with_their_equilibria() {
    for name in ["kadhim2015", "jawad2022", "mohamed-beddington", "naji-holling4"] {
        agrees(&format!("models/{name}.ode"));
    }
}

#[test]
fn textbook_formulas_agree_with_their_equilibria() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/textbook")).unwrap() {
        agrees(&format!("tests/textbook/{}", entry.unwrap().file_name().display()));
    }
    for name in ["competition", "rosenzweig-macarthur", "seir", "brusselator", "rossler"] {
        agrees(&format!("models/{name}.ode"));
    }
}
