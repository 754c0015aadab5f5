use crate::common::{run, run_with};
use crate::formula::Scope;
use serde_json::{Value, json};

fn first(arguments: &[&str], model: &str) -> Value {
    run_with(&[&["r0", "--json"], arguments].concat(), model).json()["equilibria"][0].take()
}

fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= 1e-6 * expected.abs(), "{value} is not {expected}");
}

#[test]
fn seir_has_its_textbook_matrices() {
    let found = first(&["models/seir.ode"], "");
    assert_eq!(found["f"], json!([["0", "beta"], ["0", "0"]]));
    assert_eq!(found["v"], json!([["sigma + mu", "0"], ["-sigma", "gamma + mu"]]));
    assert_eq!(found["r0"], "beta*sigma/((sigma + mu)*(gamma + mu))");
    assert_near(&found["value"], 0.6 * 0.2 / (0.21 * 0.11));
    assert!(found["hypotheses"].as_array().unwrap().iter().all(|hypothesis| hypothesis["status"] == "holds"));
    let mut scope = Scope::default();
    [("sigma", 0.2), ("gamma", 0.1), ("mu", 0.01)].iter().for_each(|(name, value)| scope.define(name, value));
    let expected = [1.0, 0.01 / 0.21, -0.1 / 0.11, -0.01 / 0.21 - 0.01 / 0.11];
    for (place, expected) in expected.into_iter().enumerate() {
        let index = &found["sensitivities"][place];
        assert!((index["value"].as_f64().unwrap() - expected).abs() < 1e-6);
        assert_near(&scope.value(index["formula"].as_str().unwrap()).into(), expected);
    }
}

#[test]
fn the_usual_split_is_found_unaided() {
    assert_near(&first(&["tests/textbook/virus.ode"], "")["value"], 0.002 * 100.0 * 100.0 / (0.5 * 5.0));
    assert_near(&first(&["tests/textbook/ross-macdonald.ode"], "")["value"], 45f64.sqrt());
    assert_near(&first(&["tests/textbook/sirs.ode"], "")["value"], 5.0);
    let routes = 0.6 * 0.2 / 0.21 * (0.4 / 0.13 + 0.5 * 0.6 / 0.16);
    assert_near(&first(&["tests/textbook/asymptomatic.ode"], "")["value"], routes);
    let recovered = include_str!("../../models/sir.ode").replace("infected I", "");
    assert_eq!(first(&["-"], &recovered)["infected"], json!(["I"]));
    assert_eq!(first(&["models/kadhim2015.ode", "--at", "E0"], "")["r0"], "1/u2");
}

#[test]
fn another_split_gives_another_number_with_the_same_threshold() {
    let model = include_str!("../textbook/ross-macdonald.ode").to_string() + "infections x = m*a*b*y*(1 - x)\n";
    assert_near(&first(&["-"], &model)["value"], 45.0);
    let model = "par beta=3, g=1\nI' = beta*I*(1 - I) - g*I\ninfections I = beta*I - 2*g*I";
    assert_eq!(first(&["-"], model)["hypotheses"][5]["status"], "fails");
}

#[test]
fn an_equilibrium_without_a_closed_form_has_a_value() {
    let found = first(&["models/jawad2022.ode", "--at", "F1"], "");
    let all = run(&["equilibria", "models/jawad2022.ode", "--json"]).json();
    let prey = all["equilibria"].as_array().unwrap().iter().find(|one| one["name"] == "F1").unwrap();
    assert_near(&found["value"], (1.25 * prey["point"]["x"].as_f64().unwrap() + 3.0) * 2.0 / 3.0);
}

#[test]
fn bad_requests_are_explained() {
    run(&["r0", "models/seir.ode", "--infected", "beta"]).fails(2, "is a parameter");
    run(&["r0", "models/seir.ode", "--infected", "S"]).fails(2, "none was found");
    run(&["r0", "models/seir.ode", "--at", "endemic"]).fails(2, "those are free");
    run_with(&["r0", "-"], "par d\nx' = 1 - x\ny' = -d*y").fails(2, "no term makes new infections");
}

#[test]
fn each_of_several_equilibria_has_its_own_value() {
    let found = first(
        &["-"],
        "par r=1, K=1e8, h=1e3, b=1e-7, g=1\nS' = r*S*(1 - S/K) - h - b*S*I\nI' = b*S*I - g*I\ninfected I",
    );
    assert!(found["value"].is_null());
    let root = (1.0f64 - 4e-5).sqrt();
    assert_near(&found["values"][0]["value"], 5.0 * (1.0 - root));
    assert_near(&found["values"][1]["value"], 5.0 * (1.0 + root));
}

#[test]
fn there_is_none_where_the_rates_jump() {
    let model = "par L, b, m, r\nS' = L - b*S*I - m*S\nI' = b*S*I - m*I - r*(1 - heav(-I))\ninfected I";
    run_with(&["r0", "-"], model).fails(2, "is not known to have a derivative");
}

#[test]
fn it_decides_stability_only_under_every_hypothesis() {
    let decides = |rates: &str| first(&["-"], &format!("par b, g\n{rates}"))["decides_stability"] == true;
    assert!(decides("S' = 1 - S - b*S*I\nI' = b*S*I - g*I\ninfected I"));
    // The other state is unstable; F is negative; V is negative; the other state has no derivative.
    assert!(!decides("S' = S - 1 - b*S*I\nI' = b*S*I - g*I\ninfected I"));
    assert!(!decides("S' = 1 - S\nI' = -b*S*I - g*I\ninfected I\ninfections I = -b*S*I"));
    assert!(!decides("S' = 1 - S\nI' = b*S*I + g*I\ninfected I\ninfections I = b*S*I"));
    assert!(!decides("S' = 1 - S + sqrt(I)\nI' = b*S*I - g*I\ninfected I"));
}

#[test]
fn indices_without_a_closed_form_match_finite_differences() {
    let model = |c: f64| {
        format!(
            "par a=1, b=2, c={c}\nx' = a*y + x - 3*x\ny' = b*z + x - 2*y\nz' = c*x + y + z - 5*z\ninfections x = a*y + x\ninfections y = b*z + x\ninfections z = c*x + y + z"
        )
    };
    let value = |c: f64| first(&["-"], &model(c))["value"].as_f64().unwrap();
    let found = first(&["-"], &model(2.0));
    assert!(found["r0"].is_null());
    assert_near(&found["sensitivities"][2]["value"], (value(2.0002) - value(1.9998)) / 2e-4 / value(2.0));
}

/// `K` is the matrix of the `b`s and `c`s. With `a = 1` its eigenvalues are `1 + 2*cos(k*pi/4)*b`, for `k` from 1 to 3.
const THREE_GROUPS: &str = "par a=1, b=0.5, s=1
S' = s - S
x' = S*(a*x + b*y) - x
y' = S*(b*x + y + b*z) - y
z' = S*(b*y + z) - z
infections x = S*(a*x + b*y), y = S*(b*x + y + b*z), z = S*(b*y + z)
equilibrium E = (+, 0, 0, 0)
";

/// The first pivot of `V` is zero. `K` is `[[1, 1, 1], [-1, 1, 0], [-1, 0, 3]]`, whose trace is 5.
const ZERO_PIVOT: &str = "par a=1, b=1
x' = x + z - (a - b)*x + y
y' = 2*y + x - x - y
z' = 3*z + y - z
infections x = x + z, y = 2*y + x, z = 3*z + y
equilibrium E = (0, 0, 0)
";

#[test]
fn claims_compare_an_r0_that_has_no_closed_form() {
    let signed = THREE_GROUPS.replace("par a=1,", "real a\npar a=-3,");
    let divided = THREE_GROUPS.replace("s=1", "s=1, g=1").replace("b*y) - x", "b*y) - g*x");
    for (model, claim, verdict) in [
        (THREE_GROUPS, ": R0(E) < 1 => stable(E)", "proved"),
        (THREE_GROUPS, ": R0(E) > s*a", "proved"),
        (THREE_GROUPS, ": 1 - R0(E) > 0 => s < 1", "proved"),
        (THREE_GROUPS, ": R0(E) <= 1 => stable(E)", "refuted"),
        (THREE_GROUPS, ": R0(E) < s*(a + 2)", "refuted"),
        (THREE_GROUPS, " at {}: R0(E) == 1 + sqrt(1/2) and R0(E) >= 1 + sqrt(1/2) and R0(E) != 1", "proved"),
        (THREE_GROUPS, " at {}: R0(E) ~ 1.7071 and 1 - 1/R0(E) ~ 0.4142 and (R0(E) - 1)^2 == 1/2", "proved"),
        (THREE_GROUPS, " at {}: R0(E) ~ 1.7073", "refuted"),
        (THREE_GROUPS, " at {}: diff(R0(E), b) ~ 1.4142 and diff(R0(E), s)*s/R0(E) == 1", "proved"),
        (THREE_GROUPS, " for b in 0.1..0.7: R0(E) < 2", "proved"),
        (THREE_GROUPS, " for b in 0.1..0.71: R0(E) < 2", "refuted"),
        (THREE_GROUPS, " at {b=0, a=0.5}: R0(E) <= 1 and R0(E) == 1 and not R0(E) < 1", "proved"),
        (&divided, " at {}: diff(R0(E), b) ~ 1.4142", "proved"),
        (THREE_GROUPS, " at {}: forall(x in -3..0: (1 + x)*R0(E) > 0)", "refuted"),
        (ZERO_PIVOT, " at {}: R0(E) < 0.1", "refuted"),
        // The eigenvalue of greatest modulus is then negative.
        (&signed, " at {}: 3.06 < R0(E) < 3.07", "proved"),
        (&signed, " at {}: R0(E) <= 3", "refuted"),
    ] {
        let run = run_with(&["check", "-", "--json"], format!("{model}claim \"c\"{claim}"));
        assert_eq!(run.json()["claims"][0]["verdict"], verdict, "{claim}");
    }
    let check = |claim: &str| run_with(&["check", "-"], format!("{THREE_GROUPS}claim \"c\"{claim}"));
    assert!(check(" at {}: R0(E) ~ 2.5").stdout.contains("R0(E) ~ 2.5 is false: the value is 1.7071"));
    check(": 1/(R0(E) - 1) > 0").fails(2, "`R0(E)` has no closed form, and cannot be used in this way");
    check(": if(a > b, R0(E), -1) > 0").fails(2, "cannot be used in this way");
    check(": diff(positive_roots(w - R0(E) + 1, w), a) == 0").fails(2, "changes by jumps");
    check(": lyapunov(E, x + R0(E)*y)").fails(2, "cannot be used in this way");
    check(" at {}: some(E: R0(E) ~ 1.7)").fails(2, "cannot be quoted");
}
