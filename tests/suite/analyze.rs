use crate::common::{run, run_with};
use crate::formula::{Scope, split};
use serde_json::{Value, json};

fn symbolic(path: &str) -> Value {
    run(&["analyze", path, "--symbolic", "--json"]).json()["symbolic"].take()
}

/// The text, with its lines joined again.
fn prose(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn symbolic_text(model: &str) -> String {
    prose(&run_with(&["analyze", "-", "--symbolic"], model).ok())
}

#[test]
fn every_model_has_its_snapshot() {
    let models = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap();
    for path in
        models.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|end| end == "ode"))
    {
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path("../../snapshots");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.set_snapshot_suffix(path.file_name().unwrap().to_str().unwrap());
        settings.set_input_file(&path);
        let text = run(&["analyze", path.to_str().unwrap(), "--symbolic"]).ok();
        settings.bind(|| insta::assert_snapshot!("analyze", text));
    }
}

#[test]
fn kadhims_interior_equilibrium_is_never_stable() {
    let found = symbolic("models/kadhim2015.ode");
    assert_eq!(found["equilibria"][4]["stability"]["verdict"], json!({"kind": "unstable", "because": "det(J) < 0"}));
    assert_eq!(found["equilibria"][1]["conditions"], json!(["u2 < 1"]));
    assert_eq!(found["domain"]["exits"][0]["condition"], "y > 1");
}

#[test]
fn the_roots_of_a_polynomial_are_counted_and_told_apart() {
    let prey = symbolic("models/jawad2022.ode")["equilibria"][1].take();
    assert_eq!((&prey["at_least_one"], &prey["at_most_one"]), (&json!(true), &json!(true)));
    let endemic = symbolic("tests/textbook/saturated-treatment.ode")["equilibria"][1].take();
    assert_eq!((&endemic["at_least_one"], &endemic["at_most_one"]), (&json!(false), &json!(false)));
    assert_eq!(endemic["stability"]["slope"], json!({"name": "A2", "rising": true}));
}

#[test]
fn the_exceptional_values_of_a_parameter_are_named() {
    let found = symbolic("tests/textbook/ring.ode");
    let exceptions = found["exceptions"].as_array().unwrap().iter();
    let exceptions: Vec<Value> = exceptions.map(|one| json!([one["conditions"], one["dimension"]])).collect();
    assert_eq!(exceptions, [json!([["m == 0"], 2]), json!([["m == 3"], 1])]);
}

#[test]
fn hopf_points_come_in_closed_form() {
    let hopf = |path: &str, place: usize, values: &[(&str, f64)]| {
        let threshold = symbolic(path)["equilibria"][place]["stability"]["thresholds"][0].take();
        assert_eq!(threshold["kind"], "hopf");
        let mut scope = Scope::default();
        values.iter().for_each(|(name, value)| scope.define(name, value));
        let solved = threshold["solved"].as_str().unwrap();
        assert!(scope.margin(solved).abs() < 1e-12, "{solved}");
        split(solved).0.to_string()
    };
    let values = [("a", 1.0), ("h", 1.0), ("e", 0.5), ("d", 0.2), ("K", 7.0 / 3.0)];
    assert_eq!(hopf("models/rosenzweig-macarthur.ode", 2, &values), "K");
    hopf("models/brusselator.ode", 0, &[("a", 2.0), ("b", 5.0)]);
    hopf("tests/textbook/lorenz.ode", 1, &[("sigma", 10.0), ("b", 8.0 / 3.0), ("r", 470.0 / 19.0)]);
}

#[test]
fn the_given_values_say_which_condition_decides() {
    let found = run(&["analyze", "models/competition.ode", "-p", "a=0.5,b=2", "--json"]).json();
    assert_eq!((&found["states"], &found["complete"]), (&json!(["x", "y"]), &json!(true)));
    let decision = |name: &str| found["decisions"].as_array().unwrap().iter().find(|one| one["name"] == name).unwrap();
    assert_eq!(decision("first")["holds"], json!(["b > 1"]));
    assert_eq!(decision("second")["fails"], json!(["a > 1"]));
    assert!(decision("both")["equilibrium"].is_null());
    assert_eq!(found["equilibria"][decision("first")["equilibrium"].as_u64().unwrap() as usize]["stability"], "stable");
}

#[test]
fn a_condition_is_not_dropped_for_one_that_needs_it_to_be_defined() {
    let conditions = symbolic("tests/textbook/ivlev.ode")["equilibria"][2]["conditions"].take();
    assert_eq!(conditions[0], "d < c*e");
}

#[test]
fn what_is_left_out_is_said() {
    assert!(
        symbolic_text("par n=2, d=1\nx' = x^n/(1 + x^n) - d*x").contains("x^(n - 1), which may have no value there")
    );
    assert!(prose(&run_with(&["analyze", "-"], "par r\nx' = r*x*(1 - x)").ok()).contains("there is no value for r"));
    let chain = (1..200).fold("x0' = 1 - x0".to_string(), |text, i| format!("{text}\nx{i}' = x{} - x{i}", i - 1));
    assert!(symbolic_text(&chain).contains("the model has 200 states"));
    let apart: String = (0..6).map(|i| format!("x{i}' = x{i}*(1 - x{i})\n")).collect();
    assert!(symbolic_text(&apart).contains("there are too many faces"));
    run_with(&["analyze", "-"], "x' = sin(t) - x").fails(2, "use the time");
}

#[test]
fn a_named_equilibrium_that_cannot_exist_is_reported() {
    let text = symbolic_text("par a, d\nx' = a - x*y - x\ny' = -d*y\nequilibrium both = (+, +)");
    assert!(text.contains("both never exists"), "{text}");
}

#[test]
fn a_very_large_model_is_told_what_was_left_out() {
    let chain: String = (1..200).map(|i| format!("x{i}' = x{} - x{i}*(1 + x{i})\n", i - 1)).collect();
    let ran = crate::common::run_with(&["analyze", "-"], format!("x0' = 1 - x0\n{chain}"));
    assert!(ran.stdout.contains("Left out") && ran.stdout.contains("the model is too large"), "{}", ran.stdout);
}
