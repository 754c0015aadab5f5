//! Verdicts on random claims about awkward models, held against each other.

use crate::common::{run_with, seeds};
use fastrand::Rng;
use serde_json::Value;

/// In these, `X` and `Y` stand for the states, and `A` and `B` for the parameters.
const GROWTH: [&str; 14] = [
    "X*(A - X)",
    "X*(A - B*X)",
    "X*(1 - X^A)",
    "A*X*(1 - sqrt(X))",
    "A - X*abs(X)",
    "A*X - X*abs(X)",
    "min(X, A) - B*X",
    "X*(X - B)*(A - X)",
    "A*X*heav(X - 1) - B*X",
    "A*sqrt(X) - X",
    "f(X, A) - B*X",
    "A - B*X - sign(X)",
    "X*(A - B) - X^3",
    "max(A - X, 0) - B*X",
];
const COUPLING: [&str; 5] = ["X*Y", "f(X, 1)*Y", "sqrt(X)*Y", "sqrt(X*Y)", "min(X, Y)"];
const QUANTITIES: [&str; 17] = [
    "E.X",
    "A",
    "B",
    "A - B",
    "1",
    "X",
    "E.J[X,X]",
    "E.coeff(1)",
    "1/(A - B)",
    "sqrt(A - 1)",
    "ln(E.X)",
    "diff(E.X, A)",
    "g(A, A)",
    "g(X, B)",
    "J[X,X]",
    "count(E)",
    "abs(A - 1)",
];
const VALUES: [&str; 5] = ["1", "2", "0.5", "3", "1"];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.u32(..choices.len() as u32) as usize]
}

#[derive(Clone)]
struct RandomModel {
    rates: Vec<String>,
    pattern: Vec<&'static str>,
    values: [&'static str; 2],
    signs: &'static str,
}

impl RandomModel {
    fn new(rng: &mut Rng) -> RandomModel {
        let (growth, coupling) = (pick(rng, &GROWTH), pick(rng, &COUPLING));
        let rates = match rng.u32(..3) {
            0 => vec![format!("{growth} - {coupling}"), format!("{coupling} - B*Y")],
            _ => vec![growth.to_string()],
        };
        RandomModel {
            pattern: rates.iter().map(|_| pick(rng, &["+", "*", "*", "0"])).collect(),
            values: [pick(rng, &VALUES), pick(rng, &["1", "2", "0.5", "0"])],
            signs: pick(rng, &["", "", "", "real A", "real X", "assume B >= 0"]),
            rates,
        }
    }

    fn text(&self, claims: &[String]) -> String {
        let equations: String =
            ["X", "Y"].iter().zip(&self.rates).map(|(state, rate)| format!("{state}' = {rate}\n")).collect();
        self.around(&equations, &self.pattern, claims)
    }

    /// With its equations in the opposite order, other names, and `X` in other units.
    fn disguised(&self, claims: &[String], unit: &str) -> String {
        let mut equations = vec![format!("w' = ({})/{unit}\nX = {unit}*w\n", self.rates[0])];
        equations.extend(self.rates.get(1).map(|rate| format!("Y' = {rate}\n")));
        equations.reverse();
        let pattern: Vec<&str> = self.pattern.iter().rev().copied().collect();
        let text =
            self.around(&equations.concat(), &pattern, claims).replace("real X", "real w").replace("J[X,X]", "J[w,w]");
        text.replace('A', "rho")
            .replace('B', "alpha")
            .replace("u, v", "v, u")
            .replace("u*v, u", "v*u, v")
            .replace("v*u/(1 + u^2)", "u*v/(1 + v^2)")
    }

    fn around(&self, equations: &str, pattern: &[&str], claims: &[String]) -> String {
        let claims: String = claims.iter().enumerate().map(|(k, claim)| format!("claim \"c{k}\" {claim}\n")).collect();
        let ([a, b], signs, pattern) = (self.values, self.signs, pattern.join(", "));
        format!(
            "par A={a}, B={b}\n{signs}\nf(u, v) = v*u/(1 + u^2)\ng(u, v) = diff(u*v, u)\n{equations}equilibrium E = ({pattern})\n{claims}"
        )
    }
}

fn atom(rng: &mut Rng) -> String {
    let local = |rng: &mut Rng| format!("{}(E)", pick(rng, &["stable", "unstable", "stable", "saddle"]));
    let comparison = |rng: &mut Rng| {
        let right = if rng.bool() { "0" } else { pick(rng, &QUANTITIES[..6]) };
        format!("{} {} {right}", pick(rng, &QUANTITIES), pick(rng, &["<", "<=", ">", ">=", "==", "!="]))
    };
    match rng.u32(..8) {
        0 | 1 => local(rng),
        2 => format!("some(E: {})", if rng.bool() { local(rng) } else { comparison(rng) }),
        3 => "exists(E)".into(),
        _ => comparison(rng),
    }
}

fn proposition(rng: &mut Rng) -> String {
    let first = atom(rng);
    if rng.bool() { first } else { format!("{first} {} {}", pick(rng, &["and", "or", "=>", "=>", "<=>"]), atom(rng)) }
}

fn check(text: &str, more: &[&str]) -> Vec<Value> {
    let run = run_with(&[&["check", "-", "--json", "--effort", "0.03", "--threads", "1"], more].concat(), text);
    assert!(run.status <= 1, "{}\n{text}", run.stderr);
    run.json()["claims"].as_array().unwrap().clone()
}

fn stands(claim: &Value) -> bool {
    claim["verdict"] == "proved" || claim["verdict"] == "supported"
}

/// In a scope a claim also fails where its equilibrium is missing.
fn fails_where_it_speaks(claim: &Value) -> bool {
    claim["verdict"] == "refuted" && claim["failure"]["facts"][0]["statement"] != "exists(E)"
}

#[test]
fn a_claim_agrees_with_its_negation_and_with_its_instances() {
    let mut proved = 0;
    for seed in seeds(40) {
        let rng = &mut Rng::with_seed(seed);
        let model = RandomModel::new(rng);
        let scopes = [
            "at {}".into(),
            format!("at {{A={}}}", pick(rng, &VALUES)),
            "at {A=1, B=1}".into(),
            "for A in 0.5..2".into(),
        ];
        let forms = |prop: String| {
            let both = [format!("({prop})"), format!("not ({prop})")];
            let scopes = [String::new()].into_iter().chain(scopes.clone());
            scopes.flat_map(move |scope| both.clone().map(|prop| format!("{scope}: {prop}")))
        };
        let claims: Vec<String> = [proposition(rng), proposition(rng)].into_iter().flat_map(forms).collect();
        let text = model.text(&claims);
        for group in check(&text, &[]).chunks(2 * (1 + scopes.len())) {
            for pair in group.chunks(2) {
                assert!(!pair.iter().all(stands), "seed {seed}: {} and its negation\n{text}", pair[0]["label"]);
                for (general, instance) in
                    group.iter().zip(pair).filter(|(general, _)| stands(general) || general["verdict"] == "vacuous")
                {
                    let is_exact = general["evidence"] == "exact";
                    proved += usize::from(is_exact);
                    assert!(
                        !is_exact || !fails_where_it_speaks(instance),
                        "seed {seed}: {} against {}\n{text}",
                        general["label"],
                        instance["label"]
                    );
                }
            }
        }
    }
    assert!(proved > 100, "{proved}");
}

#[test]
fn names_order_and_units_change_no_verdict() {
    let mut compared = 0;
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(1_000_000 + seed);
        let model = RandomModel::new(rng);
        let claims: Vec<String> = ["", "at {}", "at {}", "for A in 0.5..2"]
            .iter()
            .map(|scope| format!("{scope}: {}", proposition(rng)))
            .collect();
        let (plain, disguised) =
            (model.text(&claims), model.disguised(&claims, pick(rng, &["1e12", "1e-12", "1e6", "3"])));
        for (first, second) in check(&plain, &[]).iter().zip(check(&disguised, &[])) {
            // A search may fall short, but two exact verdicts differ only if one did not notice that a claim is empty.
            if first["evidence"] == "exact" && second["evidence"] == "exact" {
                compared += 1;
                assert_eq!(
                    first["verdict"] == "refuted",
                    second["verdict"] == "refuted",
                    "seed {seed}: {}\n{plain}\n{disguised}",
                    first["label"]
                );
            }
        }
    }
    assert!(compared > 70, "{compared}");
}

#[test]
fn every_repair_and_every_printed_command_holds_up() {
    let (mut repairs, mut commands) = (0, 0);
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(2_000_000 + seed);
        let model = RandomModel::new(rng);
        let claims: Vec<String> = (0..4).map(|_| format!(": {}", proposition(rng))).collect();
        let text = model.text(&claims);
        let found = check(&text, &[]);
        let offered = found.iter().filter_map(|claim| claim["repairs"].as_array()).flatten();
        let offered: Vec<String> =
            offered.map(|repair| format!(": {}", repair["statement"].as_str().unwrap())).collect();
        for repair in if offered.is_empty() { Vec::new() } else { check(&model.text(&offered), &[]) } {
            repairs += usize::from(repair["verdict"] == "proved");
            assert!(repair["verdict"] != "refuted" && repair["verdict"] != "vacuous", "seed {seed}: {repair}\n{text}");
        }
        let shown = run_with(&["check", "-", "--effort", "0.03", "--threads", "1"], &text).stdout;
        for command in shown
            .lines()
            .filter_map(|line| line.trim().strip_prefix("nullcline check - "))
            .filter(|line| line.contains("-p "))
        {
            let again = &check(&text, &command.split(' ').collect::<Vec<_>>())[0];
            commands += 1;
            assert_eq!(again["verdict"], "refuted", "seed {seed}: {command}\n{text}");
            assert_eq!(again["failure"]["changes"], serde_json::json!({}), "seed {seed}: {command}\n{text}");
        }
    }
    assert!(repairs > 5 && commands > 10, "{repairs} repairs, {commands} commands");
}

#[test]
fn a_derivative_at_an_equilibrium_agrees_with_a_finite_difference() {
    let mut compared = 0;
    for seed in seeds(30) {
        let rng = &mut Rng::with_seed(3_000_000 + seed);
        let mut model = RandomModel::new(rng);
        model.pattern.fill("*");
        model.values[0] = pick(rng, &["1.3", "2.7", "0.7"]);
        let points = |shift: &str| {
            let value = format!("A={}{shift}", model.values[0]);
            let found = run_with(&["equilibria", "-", "--json", "-p", &value], model.text(&[])).json();
            let hyperbolic = |point: &&Value| point["stability"].as_str().is_some_and(|kind| kind != "non-hyperbolic");
            let all = found["equilibria"].as_array().unwrap().iter().filter(hyperbolic);
            all.map(|point| point["point"]["X"].as_f64().unwrap()).collect::<Vec<f64>>()
        };
        let (below, above) = (points("-1e-6"), points("+1e-6"));
        let claim = |(low, high): (&f64, &f64)| {
            let (place, slope) = (low.midpoint(*high), (high - low) / 2e-6);
            format!(
                "at {{}}: some(E: abs(E.X - ({place:e})) < 1e-6 and abs(diff(E.X, A) - ({slope:e})) < 1e-4*(1 + {:e}))",
                slope.abs()
            )
        };
        let claims: Vec<String> = below.iter().zip(&above).filter(|_| below.len() == above.len()).map(claim).collect();
        let text = model.text(&claims);
        for found in if claims.is_empty() { Vec::new() } else { check(&text, &[]) } {
            compared += usize::from(found["verdict"] == "proved");
            assert_ne!(found["verdict"], "refuted", "seed {seed}: {}\n{text}", found["label"]);
        }
    }
    assert!(compared > 25, "{compared}");
}

#[test]
fn a_region_written_another_way_has_the_same_verdict() {
    const FACES: [&str; 6] = [
        "y == 0 and z == 0",
        "y + z == 0",
        "y <= 0 and z <= y",
        "not (y > 0) and 0 >= z^2",
        "a*y + 2*z <= 0",
        "y/(1 + x) + z == 0",
    ];
    for seed in seeds(4) {
        let rng = &mut Rng::with_seed(4_000_000 + seed);
        let (growth, a) = (pick(rng, &["x*(1 - x)", "1 - x", "x*(x - 1/4)*(1 - x)"]), pick(rng, &VALUES));
        let mut text =
            format!("par a={a}\nx' = {growth} - x*y\ny' = y*(a*x - 1)\nz' = y - z\nequilibrium E = (+, 0, 0)\n");
        let form = pick(rng, &["globally_stable(E; #)", "invariant(#)", "no_cycles(#)"]);
        text.extend(FACES.iter().map(|face| format!("claim \"{face}\" at {{}}: {}\n", form.replace('#', face))));
        let found = check(&text, &[]);
        assert!(found.iter().all(|claim| claim["verdict"] == found[0]["verdict"]), "seed {seed}\n{text}");
        assert_eq!(found[0]["evidence"], "exact", "seed {seed}\n{text}");
    }
}

#[test]
fn a_refutation_keeps_the_given_state_if_it_fails_there() {
    let text = "par A=3, B=0.5\nreal X\nX' = max(A - X, 0) - B*X - sqrt(X)*Y\nY' = sqrt(X)*Y - B*Y\n\
                equilibrium E = (*, *)\nclaim \"c\": ln(E.X) <= X";
    for start in ["X=-1", "X=-3.5"] {
        let found = &check(text, &["-p", start])[0];
        assert_eq!((&found["verdict"], &found["failure"]["changes"]), (&"refuted".into(), &serde_json::json!({})));
    }
}
