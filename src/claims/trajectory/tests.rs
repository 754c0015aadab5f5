use super::*;
use crate::model::{Model, Prop};

/// What is decided of each claim of a model, all of which are at `{}`.
fn decisions(text: &str) -> Vec<Option<bool>> {
    let model = Model::parse(text).unwrap();
    let fates = Fates::new(&model);
    let holds = |prop: &Prop| match prop {
        Prop::Trajectory(proposition) => decide(&fates, &model.values, proposition).0,
        other => panic!("{other:?}"),
    };
    model.claims.iter().map(|claim| holds(&claim.prop)).collect()
}

fn with_claims(model: &str, claims: &[&str]) -> String {
    let claims = claims.iter().enumerate().map(|(i, claim)| format!("\nclaim \"{i}\" at {{}}: {claim}"));
    model.to_string() + &claims.collect::<String>()
}

const RIVALS: &str = "x' = x*(1 - x - 2*y)\ny' = y*(1 - y - 2*x)\nequilibrium X = (+, 0)\nequilibrium B = (+, +)\n";

#[test]
fn one_fate_settles_every_proposition() {
    let claims = ["converges(X)", "converges(B)", "limit ~ (0.9, 0)", "limit ~ (0.98, 0)", "cycles", "chaotic"];
    let found = decisions(&with_claims(&format!("{RIVALS}init x=0.3, y=0.2"), &claims));
    assert_eq!(found, [true, false, true, false, false, false].map(Some));
}

/// The true solution stays on the diagonal and reaches the saddle; rounding could send it either way.
#[test]
fn a_start_on_the_edge_of_a_basin_is_not_judged() {
    assert_eq!(decisions(&with_claims(&format!("{RIVALS}init x=0.2, y=0.2"), &["converges(B)"])), [None]);
}

#[test]
fn a_start_at_an_unstable_equilibrium_stays_there() {
    assert_eq!(decisions(&with_claims(&format!("{RIVALS}init x=1/3, y=1/3"), &["converges(B)"])), [Some(true)]);
}

#[test]
fn a_threshold_is_told_from_a_point_just_past_it() {
    let at = |r: &str| {
        let model = format!("par r={r}\nx' = x*(r - 1 - x)\ninit x=0.5\nequilibrium Z = (0)");
        decisions(&with_claims(&model, &["converges(Z)"]))[0]
    };
    assert_eq!([at("1"), at("1.000001")], [Some(true), Some(false)]);
    assert_ne!(at("1.000000000001"), Some(true));
}
