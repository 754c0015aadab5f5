//! From text to a model, in both dialects.

mod errors;
mod language;
mod limits;
mod pasted;
mod properties;
mod xppaut;

use super::*;
use crate::algebra::{Expr, Rat, Signs, Var, number};

/// A head for tests that need some model.
const BASE: &str = "par r=1, K=3, a=2\nx' = r*x*(1 - x/K) - a*x*y\ny' = a*x*y - y\ninit x=1, y=2\n\
                    equilibrium P = (+, 0)\nequilibrium E = (+, +)\n";

#[track_caller]
fn load(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|errors| panic!("{errors}"))
}

#[track_caller]
fn errors(text: &str) -> String {
    match Model::parse(text) {
        Ok(_) => panic!("this was accepted:\n{text:.400}"),
        Err(errors) => errors.to_string(),
    }
}

#[track_caller]
fn refused(text: &str, words: &str) {
    let said = errors(text);
    assert!(said.contains(words), "`{words}` is not in:\n{said:.2000}");
}

#[track_caller]
fn warnings(text: &str) -> String {
    Model::read(text.as_bytes()).unwrap_or_else(|errors| panic!("{errors}")).1.to_string()
}

/// The right sides at the starting point, at time zero.
#[track_caller]
fn rates(text: &str) -> Vec<f64> {
    let model = load(text);
    model.rates.iter().map(|rate| rate.eval(|var| model.values.get(var).map_or(0.0, number::to_f64))).collect()
}

#[test]
fn every_bundled_model_loads_whole_and_without_warnings() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/models")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        assert_eq!(load(&text).claims.len(), text.lines().filter(|line| line.starts_with("claim ")).count());
        assert_eq!(warnings(&text), "");
    }
}
