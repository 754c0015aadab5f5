//! What the commands say on awkward models, against values worked by hand.

use crate::common::run_with;
use serde_json::{Value, json};

fn answer(arguments: &[&str], model: &str) -> Value {
    run_with(&[&[arguments[0], "-", "--json"], &arguments[1..]].concat(), model).json()
}

/// With its white space folded.
fn text(command: &str, model: &str) -> String {
    run_with(&[command, "-"], model).stdout.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The upper end of each regime, to three decimals, and its equilibria.
fn regimes(diagram: &Value) -> Vec<String> {
    let regime = |one: &Value| {
        let word =
            |one: &Value| format!("{} {}", one["name"].as_str().unwrap(), one["stability"].as_str().unwrap_or("?"));
        let words: Vec<String> = one["equilibria"].as_array().unwrap().iter().map(word).collect();
        format!("{:.3}: {}", one["to"].as_f64().unwrap() + 1e-9, words.join(", "))
    };
    diagram["regimes"].as_array().unwrap().iter().map(regime).collect()
}

#[test]
fn a_value_from_outside_widens_the_signs_with_which_claims_are_read() {
    let model = "par b=2\nS' = 1 - S\nI' = b*S*I - I\ninfections I = b*S*I\nequilibrium D = (+, 0)
claim \"c\" at {}: R0(D) == 1";
    assert_eq!(answer(&["check", "-p", "b=-1"], model)["claims"][0]["verdict"], "proved");
}

#[test]
fn a_branch_ends_where_it_meets_a_smaller_face() {
    for power in ["0.15", "0.07", "0.37"] {
        let diagram = answer(&["bifurcate", "r=0.5..2"], &format!("par r=1, n={power}\nx' = r*x*(1 - x^n) - x"));
        assert_eq!(regimes(&diagram), ["1.000: (0) stable", "2.000: (+) stable, (0) unstable"], "{power}");
    }
}

#[test]
fn an_eigenvalue_that_fades_away_makes_no_bifurcation() {
    let diagram = answer(&["bifurcate", "a=0.8..2"], "par a=1\nreal x\nx' = a - 1 - x*exp(x)");
    assert_eq!(diagram["bifurcations"], json!([]));
    assert_eq!(regimes(&diagram), ["1.000: (-) stable, (-) unstable", "2.000: (+) stable"]);
    let diagram = answer(&["bifurcate", "a=1..30"], "par a=1\nx' = x*(1 - tanh(a) - exp(x) + 1)");
    assert_eq!(diagram["bifurcations"], json!([]));
}

#[test]
fn a_branch_changes_its_name_with_the_sign_of_a_state() {
    let model = "par a=1\nreal x\nx' = a - tanh(x)\nequilibrium P = (+)\nequilibrium M = (-)";
    assert_eq!(regimes(&answer(&["bifurcate", "a=-0.9..0.8"], model)), ["0.000: M stable", "0.800: P stable"]);
}

#[test]
fn a_smooth_point_has_its_eigenvalues_though_the_rate_has_a_root() {
    let found = answer(&["equilibria"], "x' = sqrt(x)*(2*exp(-x) - 1)");
    let eigenvalue = found["equilibria"][1]["eigenvalues"][0]["re"].as_f64().unwrap();
    assert!((eigenvalue + 2f64.ln().sqrt()).abs() < 1e-12);
    let power = "par b=3, h=1\nS' = 1 - S - b*S*I^h\nI' = b*S*I^h - I\ninfected I";
    assert!(run_with(&["r0", "-"], power).stderr.contains("is not known to have a derivative"));
}

#[test]
fn r0_has_no_index_at_a_jump() {
    let model = "par b=3, a=1\nS' = 1 - S\nI' = b*S*I*(1 + heav(a - 1)) - I\ninfected I";
    let indices = |a: &str| answer(&["r0", "-p", a], model)["equilibria"][0]["sensitivities"].take();
    assert_eq!(indices("a=1")[0]["value"], 1.0);
    assert_eq!(indices("a=1")[1], json!({"parameter": "a", "formula": null, "value": null}));
    assert_eq!(indices("a=2")[1]["value"], 0.0);
}

#[test]
fn r0_is_the_spectral_radius_beside_a_negative_entry() {
    let model = "par b=1, c=4\nS' = 1 - S\nI' = (b - c)*S*I - I\nY' = b*S*Y - Y\ninfected I, Y
infections I = (b - c)*S*I\ninfections Y = b*S*Y";
    assert_eq!(answer(&["r0"], model)["equilibria"][0]["value"], 3.0);
    assert!(text("r0", model).contains("Where it has no negative entry, its dominant eigenvalue is R0 = b "));
}

#[test]
fn invasion_rates_are_exact_before_they_are_rounded() {
    let rates = |model: &str| {
        let all = answer(&["analyze"], model)["global"]["invasions"].take();
        all.as_array().unwrap().iter().filter_map(|one| one["values"][0].as_f64()).collect::<Vec<_>>()
    };
    assert_eq!(rates("par K=1e20\nx' = x*(K + 2 - x)\ny' = y*(x - K - 1 - y)"), [1e20, -1e20, 1.0]);
    assert_eq!(rates("par r=0.8, d=0.1, m=0.7\nx' = x*(r - d - m - x)"), [0.0]);
    // The eigenvalues are -1 + sqrt(1 + e), and one near -2.
    for e in [2e-20, -2e-20] {
        let found = rates(&format!("par e={e:e}\nx' = (1 + e)*y - x\ny' = x - y - y^2"));
        assert!((found[0] / (e / 2.0) - 1.0).abs() < 1e-6, "{found:?}");
    }
}

#[test]
fn roots_that_cross_are_not_said_to_fold() {
    let said = text("analyze", "par a=1, b=1\nreal x\nx' = x^2 - 2*a*x + a^2 - 2*(a - b)^2");
    assert!(said.contains("Two roots meet where") && !said.contains("fold"), "{said}");
}

#[test]
fn the_printed_command_shows_the_equilibria_of_the_counterexample() {
    let widened = "x' = x*(1 - x^2)\nequilibrium A = (*)\nclaim \"c\" at {x=-1}: count(A) == 2";
    assert!(text("check", widened).contains("nullcline equilibria - -p x=-1"));
    let closed =
        "S' = I - 2*S*I\nI' = 2*S*I - I\ninit S=0.9, I=0.1\nequilibrium E = (+, +)\nclaim \"c\" at {}: stable(E)";
    assert!(text("check", closed).contains("nullcline check - --only c"));
}
