//! `nullcline phase`, and `--plot` on the other commands.

use crate::common::{run, run_with};
use serde_json::Value;

const PREDATION: &str = "models/rosenzweig-macarthur.ode";

fn points(curves: &Value) -> Vec<[f64; 2]> {
    serde_json::from_value::<Vec<Vec<[f64; 2]>>>(curves.clone()).unwrap().concat()
}

/// The file that a command draws, given the model on standard input.
fn drawn(arguments: &[&str], model: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    run_with(&[arguments, &["--plot", path.to_str().unwrap()]].concat(), model).ok();
    std::fs::read_to_string(path).unwrap()
}

/// The words of each `text` element.
fn labels(svg: &str) -> Vec<String> {
    let words = |line: &str| line.split('<').filter_map(|piece| Some(piece.split_once('>')?.1)).collect();
    svg.lines().filter(|line| line.starts_with("<text")).map(words).collect()
}

#[test]
fn a_plane_has_its_nullclines_equilibria_and_cycle() {
    let portrait = run(&["phase", PREDATION, "--json"]).json();
    let (prey, predator) = (points(&portrait["nullclines"][0]), points(&portrait["nullclines"][1]));
    assert!(prey.len() > 100 && prey.iter().all(|[x, y]| *x == 0.0 || (y - (1.0 - x / 3.0) * (1.0 + x)).abs() < 1e-4));
    assert!(predator.len() > 100 && predator.iter().all(|[x, y]| *y == 0.0 || (x - 2.0 / 3.0).abs() < 1e-4));
    let stabilities: Vec<&Value> =
        portrait["equilibria"].as_array().unwrap().iter().map(|it| &it["stability"]).collect();
    assert_eq!(stabilities, ["saddle", "saddle", "unstable"]);
    assert_eq!(portrait["stable_cycles"].as_array().unwrap().len(), 1);
}

#[test]
fn cycles_are_found_whichever_way_they_attract() {
    let model = "real x, y\ns = x^2 + y^2\ng = -(s - 1)*(s - 4)/4\nx' = g*x - y\ny' = g*y + x";
    let portrait = run_with(&["phase", "-", "--json"], model).json();
    for (key, radius) in [("unstable_cycles", 1.0), ("stable_cycles", 2.0)] {
        let cycle = points(&portrait[key]);
        assert!(!cycle.is_empty() && cycle.iter().all(|[x, y]| (x.hypot(*y) - radius).abs() < 1e-4), "{key}");
    }
}

#[test]
fn the_separatrix_of_even_competitors_is_the_diagonal() {
    let portrait = run_with(&["phase", "-", "--json"], "x' = x*(1 - x - 2*y)\ny' = y*(1 - y - 2*x)").json();
    assert_eq!(portrait["separatrices"].as_array().unwrap().len(), 2);
    assert!(points(&portrait["separatrices"]).iter().all(|[x, y]| (x - y).abs() < 1e-4));
}

#[test]
fn only_a_closed_face_gets_nullclines() {
    let nullclines = |change: &str| {
        let portrait = run(&["phase", "models/naji-holling4.ode", "z", "x", "-p", change, "--json"]).json();
        (portrait["projected"] == true, portrait["nullclines"].as_array().unwrap().len())
    };
    assert_eq!([nullclines("y=0"), nullclines("y=0.1")], [(false, 2), (true, 0)]);
}

#[test]
fn a_bad_request_is_refused_before_any_output() {
    run(&["phase", PREDATION, "K", "--json"]).fails(2, "`K` is not a state");
    run(&["phase", PREDATION, "x", "x=0..1", "--json"]).fails(2, "two axes");
    run(&["phase", PREDATION, "--from", "1,2", "--json"]).fails(2, "--from x=1,y=2");
    for (name, words) in [("plot.png", "ends in .svg"), ("no/such/plot.svg", "there is no folder")] {
        let refused = run(&["simulate", PREDATION, "--plot", name]);
        refused.fails(2, words);
        assert_eq!(refused.stdout, "");
    }
}

#[test]
fn a_logarithmic_axis_reaches_the_smallest_value() {
    let svg = drawn(&["simulate", "-", "--to", "92.2", "--points", "2", "--log"], "N1' = -N1\ninit N1=1");
    assert!(["10−40", "100", "N1"].iter().all(|label| labels(&svg).contains(&label.to_string())), "{svg}");
}

#[test]
fn basins_tell_alike_equilibria_apart_and_stay_small() {
    let model = "x' = -(x - 1)*(x - 2)*(x - 3)\ny' = 1 - y";
    let svg = drawn(&["sweep", "-", "x=0.1..4:120", "y=0.1..2:120"], model);
    assert!(labels(&svg).ends_with(&["equilibrium at (1, 1)".into(), "equilibrium at (3, 1)".into()]), "{svg}");
    assert!(svg.len() < 12_000);
}

#[test]
fn a_bifurcation_diagram_has_both_kinds_of_branch_and_its_points() {
    let labels = labels(&drawn(&["bifurcate", PREDATION, "K=0.1..4"], ""));
    for label in ["stable", "unstable", "H", "B", "both", "prey"] {
        assert!(labels.contains(&label.to_string()), "`{label}` is not in {labels:?}");
    }
}

/// There is one maximum at the first value, two at the second, and four at the third.
#[test]
fn an_orbit_diagram_has_a_dot_for_each_maximum() {
    let svg = drawn(&["sweep", "models/rossler.ode", "c=2.5..4:3", "--orbit"], "");
    assert_eq!(svg.matches("l0.1 0").count(), 7, "{svg}");
}
