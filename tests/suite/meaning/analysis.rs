//! What `analyze` and `r0` state is proved again, agrees with the exact solver, and does not depend on how the model
//! is written.

use crate::common::{run, run_with, seeds};
use fastrand::Rng;
use serde_json::Value;

/// `X` is the state whose rate it is, `Y` another, and `P` and `Q` are parameters.
const GROWTH: [&str; 8] = [
    "P*X*(1 - X/Q)",
    "P - Q*X",
    "X*(P - X^n)",
    "P*X*(X - Q)*(2 - X)",
    "-P*X",
    "P*Y - Q*X",
    "X*(P*(1 + Q*X^2)/(1 + X^2) - 1)",
    "(P + X)*(1 - X)^n",
];
const COUPLING: [&str; 9] = [
    "- P*X*Y",
    "+ P*X*Y",
    "+ P*X*Y/(Q + Y)",
    "- P*X*Y/(X + Y)",
    "- P*X*abs(Y - Q)",
    "- P*sign(X)",
    "+ P*sqrt(X*Y)",
    "- P*X*heav(Y - Q)",
    "",
];
/// Few, so that parameters are often equal or zero.
const VALUES: [&str; 6] = ["1", "1", "2", "0.5", "3", "0"];
const PARAMETERS: [&str; 4] = ["a", "b", "c", "d"];

struct RandomModel {
    /// In the states `U` and `V`.
    rates: Vec<String>,
    header: String,
    is_real: bool,
}

impl RandomModel {
    fn new(seed: u64) -> RandomModel {
        let mut random = Rng::with_seed(seed);
        let mut term = |choices: &[&str], [own, other]: [&str; 2]| {
            let term = random.choice(choices).unwrap().replace('X', own).replace('Y', other);
            term.replace('P', random.choice(PARAMETERS).unwrap()).replace('Q', random.choice(&PARAMETERS[..2]).unwrap())
        };
        let rates = [["U", "V"], ["V", "U"]]
            .map(|states| format!("{} {}", term(&GROWTH, states), term(&COUPLING, states)))
            .into();
        // The first two may be divisors.
        let mut value = |place: usize| *random.choice(&VALUES[..if place < 2 { 5 } else { 6 }]).unwrap();
        let values: Vec<String> =
            PARAMETERS.iter().enumerate().map(|(place, name)| format!("{name}={}", value(place))).collect();
        RandomModel {
            rates,
            header: format!("par {}, n={}\n", values.join(", "), random.u8(1..=2)),
            is_real: random.u8(..5) == 0,
        }
    }

    /// With these names, each state in a unit that is smaller by its factor, and perhaps the equations reversed.
    fn text(&self, names: [&str; 2], factors: [&str; 2], reversed: bool) -> String {
        let old = |k: usize| if factors[k] == "1" { names[k].into() } else { format!("({}/{})", names[k], factors[k]) };
        let equation = |k: usize| {
            format!("{}' = {}*({})\n", names[k], factors[k], self.rates[k].replace('U', &old(0)).replace('V', &old(1)))
        };
        let (order, pattern) = if reversed { ([1, 0], "(*, +)") } else { ([0, 1], "(+, *)") };
        let real = if self.is_real { format!("real {}\n", names[1]) } else { String::new() };
        format!("{}{real}{}equilibrium F = {pattern}\n", self.header, order.map(equation).concat())
    }

    fn plain(&self) -> String {
        self.text(["x", "y"], ["1", "1"], false)
    }
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[track_caller]
fn assert_proved_again(claims: &str) {
    let checked = run_with(&["check", "-", "--strict"], claims);
    assert_eq!(checked.status, 0, "{claims}\n{}{}", checked.stdout, checked.stderr);
}

#[test]
fn the_claims_of_the_shipped_models_are_proved_again() {
    for name in ["competition", "kadhim2015", "mohamed-beddington", "rosenzweig-macarthur", "rossler", "seir", "sir"] {
        let claims = run(&["analyze", &format!("models/{name}.ode"), "--claims"]).ok();
        assert!(claims.contains(": local stability\"") && !claims.contains("# claim"), "{claims}");
        assert_proved_again(&claims);
    }
}

#[test]
fn the_claims_of_random_models_are_proved_again() {
    for seed in seeds(12) {
        assert_proved_again(
            &run_with(&["analyze", "-", "--claims", "--symbolic"], RandomModel::new(seed).plain()).ok(),
        );
    }
}

#[test]
fn claims_survive_awkward_names_other_dialects_and_changed_values() {
    let names = "par stable=2, count=1, J=1, E0=1, Q1=1, N=1, lambda1=1\nf(u) = u/(J + u)\n\
                 coeff' = coeff*(stable - E0*coeff) - Q1*f(coeff)*β\nβ' = β*(N*count*f(coeff) - lambda1)";
    let xppaut = "dX/dt = A - x*if(y<1)then(1)else(2)\ny' = X - b*Y\npar a=1, B=2\ndone";
    for (model, flags) in [(names, &[][..]), (xppaut, &[]), ("par r=1, h=1\nx' = x*(r - x) - h", &["-p", "h=0"])] {
        let claims = run_with(&[&["analyze", "-", "--claims"], flags].concat(), model).ok();
        assert!(claims.contains("\nclaim "), "{claims}");
        assert_proved_again(&claims);
    }
}

#[test]
fn a_changed_model_fails_its_old_claims() {
    let claims = run(&["analyze", "models/sir.ode", "--claims", "--symbolic"]).ok();
    let changed = claims.replacen("R' = gamma*I - mu*R", "R' = gamma*I - 2*mu*R", 1);
    assert_ne!(changed, claims);
    assert_eq!(run_with(&["check", "-", "--strict"], changed).status, 1);
}

/// A decision is the formulas and conditions of a family, evaluated exactly at a point of the exact solver's.
#[test]
fn conditions_agree_with_the_equilibria_at_special_values() {
    let mut compared = 0;
    for seed in seeds(40) {
        let model = RandomModel::new(seed).plain();
        let found = run_with(&["analyze", "-", "--json"], &model).json();
        let (symbolic, decisions) = (&found["symbolic"], items(&found["decisions"]));
        let is_general = symbolic["complete"] == true && items(&symbolic["exceptions"]).is_empty();
        assert!(
            !is_general
                || items(&symbolic["equilibria"]).iter().any(|family| family["dimension"] != 0)
                || items(&found["continua"]).is_empty()
                || !items(&found["totals"]).is_empty(),
            "{model}"
        );
        for (place, point) in items(&found["equilibria"]).iter().enumerate() {
            let own = || decisions.iter().filter(|decision| decision["equilibrium"] == place);
            let are_isolated = items(&symbolic["equilibria"]).iter().all(|family| family["dimension"] == 0);
            assert!(own().next().is_some() || !is_general || !are_isolated, "no family holds {point} in\n{model}");
            for decision in own().filter(|_| !point["stability"].is_null() && items(&found["totals"]).is_empty()) {
                let family =
                    items(&symbolic["equilibria"]).iter().find(|family| family["name"] == decision["name"]).unwrap();
                let stable = match family["stability"]["verdict"]["kind"].as_str() {
                    None => continue,
                    Some("when") => items(&decision["fails"]).is_empty(),
                    Some(kind) => kind == "always",
                };
                assert_eq!(stable, point["stability"] == "stable", "{point} in\n{model}");
                compared += 1;
            }
        }
        let is_closed =
            |family: &&Value| items(&family["coordinates"]).iter().all(|coordinate| !coordinate["formula"].is_null());
        for family in items(&symbolic["equilibria"])
            .iter()
            .filter(is_closed)
            .filter(|family| items(&family["conditions"]).is_empty())
        {
            let is_found = decisions
                .iter()
                .any(|decision| decision["name"] == family["name"] && !decision["equilibrium"].is_null());
            assert!(is_found || found["complete"] != true, "{} does not always exist in\n{model}", family["name"]);
        }
    }
    assert!(compared >= 30, "{compared}");
}

#[test]
fn names_order_and_units_change_no_decision() {
    // The stability of each equilibrium that a family holds, where the list and the families are both complete.
    let decided = |model: &str| {
        let found = run_with(&["analyze", "-", "--json"], model).json();
        let places = items(&found["decisions"]).iter().filter_map(|decision| decision["equilibrium"].as_u64());
        let places: std::collections::BTreeSet<u64> = places.collect();
        let mut kinds: Vec<String> =
            places.iter().map(|&k| found["equilibria"][k as usize]["stability"].to_string()).collect();
        kinds.sort();
        let symbolic = &found["symbolic"];
        (found["complete"] == true && symbolic["complete"] == true && items(&symbolic["exceptions"]).is_empty())
            .then_some(kinds)
    };
    let mut compared = 0;
    for seed in seeds(20) {
        let model = RandomModel::new(seed);
        let other = model.text(["prey_2", "A1"], [["1e12", "1e-9"], ["1e-12", "1"]][seed as usize % 2], seed % 3 != 0);
        if let Some(expected) = decided(&model.plain())
            && let Some(found) = decided(&other)
        {
            assert_eq!(found, expected, "{other}");
            compared += 1;
        }
    }
    assert!(compared >= 4, "{compared}");
}

#[test]
fn units_change_neither_r0_nor_its_indices() {
    for seed in seeds(8) {
        let mut random = Rng::with_seed(seed);
        let growth = random.choice(["r*(K - S)", "r*S*(1 - S/K)", "r*(K - S^2/K) - S"]).unwrap();
        let force = random.choice(["b*S*I", "b*K*S*I/(S + I)", "b*S*I/(1 + I/K)"]).unwrap();
        let [r, b, g] = [(); 3].map(|()| random.u8(1..9));
        let at_scale = |power: i32| {
            let model = format!(
                "par r={r}, K=1e{power}, b={b}e{}, g={g}\nS' = {growth} - {force}\nI' = {force} - g*I\ninfected I",
                -power
            );
            let found = run_with(&["r0", "-", "--json"], &model).json();
            let number = items(&found["equilibria"]).last().unwrap();
            let indices = items(&number["sensitivities"]).iter().map(|index| &index["value"]);
            [&number["value"]]
                .into_iter()
                .chain(indices)
                .map(|value| value.as_f64().expect(&model))
                .collect::<Vec<f64>>()
        };
        let expected = at_scale(0);
        for found in [at_scale(12), at_scale(-12)] {
            assert!(
                found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= 1e-12 * b.abs()),
                "{found:?} {expected:?}"
            );
        }
    }
}
