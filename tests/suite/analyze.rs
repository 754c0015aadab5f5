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
fn an_epidemic_reads_like_its_paper() {
    for name in ["sars", "dengue"] {
        let text = run(&["analyze", &format!("models/{name}.ode")]).ok();
        let section = &text[text.find("The epidemic").unwrap()..text.find("The domain").unwrap()];
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path("../../snapshots");
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.set_snapshot_suffix(name);
        settings.bind(|| insta::assert_snapshot!("epidemic", section));
    }
}

#[test]
fn a_backward_bifurcation_has_its_range_and_thresholds_are_solved_for_transmission() {
    let text = prose(&run(&["analyze", "tests/theorems/reinfection.ode"]).ok());
    assert!(text.contains("There are exactly 2 such equilibria if Rv < 1, a_1 < 0 and a_1^2 > 4*a_2*a_0"), "{text}");
    assert!(text.contains("E0 is globally stable if Rmax < 1"), "{text}");
    assert!(text.contains("E0 has a zero eigenvalue at Rv = 1, that is b ="), "{text}");
}

#[test]
fn r0_decides_though_it_is_the_root_of_a_quadratic_or_has_no_closed_form() {
    let patch = |k: usize| {
        format!(
            "S{k}' = 1 - b*(2*I{k} + I{})*S{k} - S{k}\nI{k}' = b*(2*I{k} + I{})*S{k} - {k}*I{k}\n",
            k % 3 + 1,
            k % 3 + 1
        )
    };
    let ring = format!("par b=1\n{}equilibrium E0 = (+, 0, +, 0, +, 0)\n", (1..=3).map(patch).collect::<String>());
    for model in [&ring, include_str!("../theorems/two-routes.ode")] {
        let text = prose(&run_with(&["analyze", "-"], model).ok());
        assert!(text.contains("E0 is stable exactly when R0(E0) < 1"), "{text}");
        assert!(text.contains("E0 is globally stable if R0(E0) <= 1"), "{text}");
        assert!(text.contains("exists and is unique if R0(E0) > 1"), "{text}");
    }
}

#[test]
fn the_epidemic_says_no_more_than_was_proved() {
    let sir = |incidence: &str, more: &str| {
        let model = format!(
            "par L=1, b=4, m=1, d=2, c=1\nassume c >= 0\nS' = L - m*S - {incidence}\nI' = {incidence} - d*I\n\
             infected I\nequilibrium free = (+, 0)\nequilibrium en = (+, +)\n{more}"
        );
        prose(&run_with(&["analyze", "-"], &model).ok())
    };
    let text = sir("b*S*I", "R0 = sqrt(b*L/(m*d))");
    assert!(text.contains("next-generation matrix is R0(free) = L*b/(m*d) # 2 at"), "{text}");
    // At c = 0 and b = d there is a line of equilibria.
    let text = sir("b*S*I/(S + c*I)", "");
    assert!(
        text.contains("\"en\" is not shown to be stable") && text.contains("Nothing is said of the further"),
        "{text}"
    );
}

#[test]
fn a_large_epidemic_keeps_its_invasion_rates_in_json() {
    let global = run(&["analyze", "models/dengue.ode", "--json"]).json()["global"].take();
    assert_eq!(global["invasions"][0]["states"], serde_json::json!(["Eh", "Ih", "Ev", "Iv"]));
    assert!(global["invasions"][0]["values"][0].as_f64().unwrap() > 0.0);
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
    assert!(text.contains("\"both\" never exists"), "{text}");
}

#[test]
fn a_very_large_model_is_told_what_was_left_out() {
    let chain: String = (1..200).map(|i| format!("x{i}' = x{} - x{i}*(1 + x{i})\n", i - 1)).collect();
    let ran = crate::common::run_with(&["analyze", "-"], format!("x0' = 1 - x0\n{chain}"));
    assert!(ran.stdout.contains("Left out") && ran.stdout.contains("the model is too large"), "{}", ran.stdout);
}

fn whole_text(model: &str) -> String {
    prose(&run_with(&["analyze", "-"], model).ok())
}

#[test]
fn what_the_papers_analyses_state_is_confirmed() {
    for name in ["jawad2022", "kadhim2015", "majeed-persistence", "mohamed-beddington", "naji-holling4"] {
        let text = prose(&run(&["analyze", &format!("models/{name}.ode"), "--symbolic"]).ok());
        assert!(text.contains("There are no others in the domain") && !text.contains("not confirm"), "{text}");
    }
}

#[test]
fn an_equilibrium_exists_only_where_the_equations_have_values() {
    for (function, condition) in [("asin(x)", "a <= 1"), ("atanh(x)^2", "a < 1"), ("acosh(x)", "a >= 1")] {
        let text = symbolic_text(&format!("par a=2\nx' = (a - x)*(2 + {function})"));
        assert!(text.contains(&format!("= (a) exists exactly when {condition}")), "{text}");
    }
}

#[test]
fn a_long_condition_is_shortened_without_losing_another() {
    let stages = [
        "p0*x - (m0 + k01 + k02 + k03 + k04)*u0",
        "p1*x + k01*u0 - (m1 + k12 + k13 + k14)*u1",
        "p2*x + k02*u0 + k12*u1 - (m2 + k23 + k24)*u2",
        "p3*x + k03*u0 + k13*u1 + k23*u2 - (m3 + k34)*u3",
        "p4*x + k04*u0 + k14*u1 + k24*u2 + k34*u3 - m4*u4",
    ];
    let stages: String = stages.iter().enumerate().map(|(k, rate)| format!("u{k}' = {rate}\n")).collect();
    let model = format!(
        "par a, b, c0, c1, c2, c3, c4, d, g, h, k01, k02, k03, k04, k12, k13, k14, k23, k24, k34, r\n\
         par m0, m1, m2, m3, m4, p0, p1, p2, p3, p4\n\
         x' = x*(r - b*x - a*y - c0*u0 - c1*u1 - c2*u2 - c3*u3 - c4*u4)\ny' = y*(g*x/(h + x) - d)\n{stages}"
    );
    let found = run_with(&["analyze", "-", "--symbolic", "--json"], model).json();
    assert_eq!(found["symbolic"]["equilibria"][2]["conditions"], json!(["g > d", "y > 0"]));
}

#[test]
fn nothing_rests_on_a_jacobian_that_does_not_exist() {
    let text = whole_text("par a=3\nx' = a*sqrt(x*y) - x - x^2\ny' = a*sqrt(x*y) - y - y^2");
    assert!(text.contains("The stability of E0 in symbols") && !text.contains("Growth rate when rare"), "{text}");
    let text = whole_text("par k=1, c=1, n=1\nx' = (k + c*x)*(1 - x)^n");
    assert!(text.contains("The stability of E0 in symbols") && !text.contains("E0 is n"), "{text}");
}

#[test]
fn a_name_that_fits_several_faces_is_not_given_to_one() {
    let text = whole_text(
        "par s1=1, s2=0\nT' = T*(1 - T - E)\nE' = s1 + I*E/(1 + I)/2 - E\nI' = s2 + T*E - I\nequilibrium F = (0, +, *)",
    );
    assert!(text.contains("F_1 does not exist") && !text.contains("F does not exist"), "{text}");
}

#[test]
fn a_function_of_a_number_is_a_number() {
    for removal in ["sign(I)", "tan(I)", "erf(I)"] {
        let text = symbolic_text(&format!("par L, b, m, r\nS' = L - b*S*I - m*S\nI' = b*S*I - m*I - r*{removal}"));
        assert!(text.contains("E0 = (L/m, 0) always exists"), "{text}");
    }
}

#[test]
fn a_power_of_a_negative_number_may_have_a_value() {
    let model = "par n=2, a=0.25\nx' = x*((1 - x)^n - a)";
    assert!(symbolic_text(model).contains("Where x > 1, the equations have values only in special cases"));
    assert_eq!(run_with(&["analyze", "-", "--json"], model).json()["symbolic"]["complete"], false);
}

#[test]
fn a_polynomial_that_can_vanish_identically_is_an_exception() {
    let found = run_with(&["analyze", "-", "--json"], "par b, d, k\nx' = x*(b*(1 + k*x^2)/(1 + x^2) - d)").json();
    assert_eq!(items(&found["symbolic"]["exceptions"]), [json!([["d == b", "k == 1"], 1])]);

    fn items(all: &Value) -> Vec<Value> {
        all.as_array().unwrap().iter().map(|one| json!([one["conditions"], one["dimension"]])).collect()
    }
}
