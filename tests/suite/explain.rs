//! The proofs that `check --explain` prints, and what is said of a claim that stays open.

use crate::common::{run, run_with};
use serde_json::Value;

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn proof(file: &str, label: &str) -> String {
    squeezed(&run(&["check", &format!("models/{file}.ode"), "--only", label, "--explain"]).ok())
}

fn claim(model: &str) -> Value {
    run_with(&["check", "-", "--json", "--explain"], model).json()["claims"][0].clone()
}

fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in\n{text}");
    }
}

#[test]
fn stability_is_argued_forwards_by_routh_hurwitz() {
    let text = proof("seir", "endemic state is stable");
    assert_has(&text, &["lambda^3 + A1*lambda^2 + A2*lambda + A3", "Delta2 = A1*A2 - A3", "Routh-Hurwitz"]);
    assert!(!text.contains("Suppose") && !text.contains("gives beta"), "{text}");
}

#[test]
fn what_both_directions_need_is_said_once() {
    let text = proof("seir", "free state is stable");
    assert_eq!(text.matches("A2 = (sigma + mu)*(gamma + mu)*(1 - R0)").count(), 1, "{text}");
    assert_has(&text, &["Suppose R0 < 1.", "Suppose R0 >= 1."]);
}

#[test]
fn a_step_that_is_not_needed_is_dropped() {
    let found = claim(
        "par a, b, c\nx' = a - x\ny' = b - c*y\nequilibrium E = (+, +)\nclaim \"it\": b > 2 and a > 1 => E.x > 1",
    );
    let steps = found["steps"].to_string();
    assert_has(&steps, &["$a > 1$"]);
    assert!(!steps.contains("b > 2") && !steps.contains("E.y"), "{steps}");
}

#[test]
fn the_hypotheses_of_a_theorem_have_their_reasons() {
    assert_has(&proof("seir", "the disease dies out"), &["mu - ddt(W) - mu*W = gamma*I >= 0", "since R0 < 1"]);
    assert_has(
        &proof("rosenzweig-macarthur", "persistence"),
        &["x invades at the origin. Its growth rate when rare is r."],
    );
}

#[test]
fn the_verdicts_do_not_depend_on_the_explanation() {
    let verdicts = |more: &[&str]| {
        let all = run(&[&["check", "models/competition.ode", "--json"], more].concat()).json();
        all["claims"].as_array().unwrap().iter().map(|claim| claim["verdict"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(verdicts(&[]), verdicts(&["--explain"]));
}

#[test]
fn the_script_has_the_text_that_is_printed() {
    let script = run(&["check", "models/seir.ode", "--only", "free state is stable", "--sympy"]).ok();
    assert_has(&script, &["proof.same(\"A2\", \"(sigma + mu)*(gamma + mu)*(1 - R0)\")"]);
}

#[test]
fn an_open_claim_says_which_part_stays_open() {
    let found = claim(
        "par a=1, b=3\nx' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y\ninit x=1, y=2\nequilibrium E = (+, +)\n\
         claim \"it\" at {}: unstable(E) and cycles",
    );
    assert_eq!(found["verdict"], "supported");
    assert_eq!(found["parts"], serde_json::json!({ "proved": ["unstable(E)"], "open": ["cycles"] }));
}

#[test]
fn a_refutation_has_no_term_that_is_zero_by_its_form() {
    let text = run(&["check", "models/mohamed-beddington.ode", "--only", "Thm 3.3 uniformly persistent"]).ok();
    assert!(text.contains("cannot be invaded") && !text.contains(" 0/"), "{text}");
}

#[test]
fn the_analysis_opens_with_one_screen_and_sets_names_apart() {
    let model = "par r=1, K=2\nx' = r*x*(1 - x/K)\nequilibrium none = (0)\nequilibrium full = (+)";
    let text = run_with(&["analyze", "-"], model).ok();
    let screen = squeezed(&text.lines().take(24).collect::<Vec<_>>().join("\n"));
    assert_has(&screen, &["none = (0) always never", "full = (+) always always", "Every solution is bounded."]);
    assert_has(&text, &["\"none\" is never stable"]);
}
