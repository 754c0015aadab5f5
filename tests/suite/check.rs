//! `nullcline check`.

use crate::common::{run, run_with};
use serde_json::Value;

const MODEL: &str = "par a=1, b=1
x' = a - (b + 1)*x + x^2*y
y' = b*x - x^2*y
init x=1, y=2
equilibrium E = (+, +)
claim \"level\": E.x == a
claim \"level of y\": E.y == a/b  expect refuted
claim \"threshold\": b <= 1 + a^2 => stable(E)
claim \"empty\": b < 1 and unstable(E) => hopf(E)  expect vacuous
claim \"range\" for b in 1..3: stable(E)  expect refuted
claim \"cycles\" at {b=3}: cycles
";

fn claims(arguments: &[&str]) -> Vec<Value> {
    run_with(&[&["check", "-", "--json"], arguments].concat(), MODEL).json()["claims"].as_array().unwrap().clone()
}

#[test]
fn verdicts_and_exit_status() {
    let verdicts: Vec<Value> = claims(&[]).iter().map(|claim| claim["verdict"].clone()).collect();
    assert_eq!(verdicts, ["proved", "refuted", "refuted", "vacuous", "refuted", "supported"]);
    let all = run_with(&["check", "-"], MODEL);
    assert_eq!(all.status, 1);
    assert!(all.stdout.ends_with("6 claims: 1 proved, 3 refuted, 1 vacuous, 1 supported. 1 does not pass.\n"));
    run_with(&["check", "-", "--only", "level", "--only", "empty"], MODEL).ok();
}

#[test]
fn the_command_shown_reproduces_the_counterexample() {
    let text = run_with(&["check", "-", "--only", "threshold"], MODEL).stdout;
    let command = text.lines().find_map(|line| line.split_once("nullcline check - ")).unwrap().1;
    let again = claims(&command.split(' ').collect::<Vec<_>>()).remove(0);
    assert_eq!(again["counterexample"], claims(&["--only", "threshold"])[0]["counterexample"]);
    assert_eq!(again["failure"]["changes"], serde_json::json!({}));
}

#[test]
fn only_takes_a_whole_label_before_a_part_of_one() {
    assert_eq!(claims(&["--only", "level"]).len(), 1);
    assert_eq!(claims(&["--only", "lev"]).len(), 2);
    run_with(&["check", "-", "--only", "treshold"], MODEL).fails(2, "did you mean \"threshold\"?");
}

#[test]
fn results_do_not_depend_on_the_threads() {
    assert_eq!(claims(&["--threads", "1", "--explain"]), claims(&["--threads", "4", "--explain"]));
}

#[test]
fn explain_adds_the_steps() {
    assert!(claims(&["--only", "level"])[0].get("steps").is_none());
    assert!(!claims(&["--only", "level", "--explain"])[0]["steps"].as_array().unwrap().is_empty());
}

#[test]
fn several_files_share_one_summary() {
    let answer = run(&["check", "models/sir.ode", "models/seir.ode", "--only", "threshold", "--json"]).json();
    let files: Vec<&Value> = answer["claims"].as_array().unwrap().iter().map(|claim| &claim["file"]).collect();
    assert_eq!(files[0], "models/sir.ode");
    assert_eq!(answer["summary"]["claims"], files.len());
}

#[test]
fn smtlib_states_the_negated_claim() {
    let script = run_with(&["check", "-", "--only", "level", "--smtlib"], MODEL).ok();
    for line in
        ["(set-logic QF_NRA)", "(declare-const |a_| Real)", "(assert (> |a_| 0.0))", "(distinct ", "(check-sat)"]
    {
        assert!(script.contains(line), "{line} is not in\n{script}");
    }
    run_with(&["check", "-", "--only", "cycles", "--smtlib"], MODEL).fails(2, "a statement about solutions");
}

#[test]
fn bad_usage_is_named() {
    run_with(&["check", "-", "--effort", "0"], MODEL).fails(2, "between 0.001 and 10000");
    run_with(&["check", "-"], "x' = t - x\nclaim \"c\": x >= 0").fails(2, "time");
    assert!(run_with(&["check", "-"], "x' = -x").ok().contains("There are no claims"));
}

#[test]
fn an_oscillation_that_grows_only_at_remote_values_is_found() {
    let model = "par L=10, m=0.01, b=0.001, e=0.5, q=0.1, g=0.1, h=0.2, k=0.05, w=0.01
S' = L - m*S - b*S*(I + e*Q) + w*R
I' = b*S*(I + e*Q) - (q + m)*I
Q' = q*I - (k + g + m)*Q
H' = k*Q - (h + m)*H
R' = g*Q + h*H - (w + m)*R
equilibrium E = (+, +, +, +, +)
claim \"c\": globally_stable(E)";
    let found = run_with(&["check", "-", "--json"], model).json()["claims"][0].take();
    assert_eq!([&found["verdict"], &found["evidence"]], ["refuted", "exact"]);
}
