use crate::common::{run, run_with};

#[test]
fn holling_iv_has_seven_equilibria_of_which_one_is_stable() {
    let json = run(&["equilibria", "models/naji-holling4.ode", "-p", "a=0.7", "--json"]).json();
    let found = json["equilibria"].as_array().unwrap();
    assert_eq!((found.len(), &json["complete"]), (7, &true.into()));
    let stable: Vec<_> = found.iter().filter(|one| one["stability"] == "stable").collect();
    assert_eq!((stable.len(), &stable[0]["name"]), (1, &"Exyz".into()));
    assert!((stable[0]["point"]["z"].as_f64().unwrap() - 2.79416).abs() < 1e-5);
}

#[test]
fn equilibria_outside_the_domain_are_counted_and_listed_on_request() {
    let model = "x' = 4 - x^2";
    assert!(run_with(&["equilibria", "-"], model).ok().contains("1 more lies outside the domain"));
    let json = run_with(&["equilibria", "-", "--all", "--json"], model).json();
    assert_eq!(
        (&json["equilibria"][1]["exact"]["x"], &json["equilibria"][1]["in_domain"]),
        (&"-2".into(), &false.into())
    );
}

#[test]
fn a_continuum_is_reported_as_one() {
    let text = run_with(&["equilibria", "-"], "x' = x*(1 - x - y)\ny' = 2*y*(1 - x - y)").ok();
    assert!(text.contains("A curve of equilibria") && text.contains("x = 1 - y"), "{text}");
}

#[test]
fn endless_equilibria_are_not_called_complete() {
    let json = run_with(&["equilibria", "-", "--json"], "real x\nx' = -sin(x)").json();
    assert_eq!(json["complete"], false);
    assert!(json["equilibria"].as_array().unwrap().iter().any(|one| one["point"]["x"] == std::f64::consts::PI));
}

#[test]
fn a_missing_value_or_time_is_an_error() {
    run_with(&["equilibria", "-"], "par r\nx' = r - x").fails(2, "r");
    run_with(&["equilibria", "-"], "x' = t - x").fails(2, "equilibria");
}
