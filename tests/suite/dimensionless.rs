use crate::common::{run, run_with};
use serde_json::json;

const SYSTEM_1: &str = "models/kadhim2015-system1.ode";

fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

fn solution(model: &str, to: &str) -> Vec<Vec<f64>> {
    rows(&run_with(&["simulate", "-", "--to", to, "--points", "9", "--rtol", "1e-11", "--atol", "1e-13"], model).ok())
}

fn assert_same(a: &[Vec<f64>], b: &[Vec<f64>], units: &[f64]) {
    assert_eq!((a.len(), b.len()), (9, 9));
    for (a, b) in a.iter().zip(b) {
        assert!(a.iter().zip(b).zip(units).all(|((a, b), unit)| (a / unit - b).abs() < 1e-7), "{a:?} {b:?}");
    }
}

#[test]
fn kadhims_first_system_scales_to_the_second() {
    let found = run(&["dimensionless", SYSTEM_1, "--remove", "alpha,K,c1,c2", "--json"]).json();
    let formulas: Vec<_> = found["parameters"].as_array().unwrap().iter().map(|new| new["formula"].clone()).collect();
    let paper =
        ["beta/alpha", "d1/alpha", "m", "d2/alpha", "K*e1*c1/alpha", "c3/c2", "d3/alpha", "K*e2*c2/alpha", "c4/c1"];
    assert_eq!(formulas, paper);
    let scaled = solution(found["model"].as_str().unwrap(), "40");
    assert_same(&solution(include_str!("../../models/kadhim2015.ode"), "40"), &scaled, &[1.0; 5]);
    let original = rows(&run(&["simulate", SYSTEM_1, "--to", "20", "--points", "9", "--rtol", "1e-11"]).ok());
    assert_same(&original, &scaled, &[0.5, 10.0, 10.0, 4.0, 5.0]);
    let unaided = run(&["dimensionless", SYSTEM_1, "--json"]).json();
    assert_eq!(unaided["parameters"].as_array().unwrap().len(), 9);
}

#[test]
fn every_result_is_a_model_that_scales_no_further() {
    for folder in ["models", "tests/textbook"] {
        for entry in std::fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let path = entry.unwrap().path();
            let scaled = run(&["dimensionless", path.to_str().unwrap()]).ok();
            assert_eq!(run_with(&["dimensionless", "-", "--json"], &scaled).json()["removed"], json!([]), "{scaled}");
        }
    }
}

#[test]
fn powers_roots_and_forcing_are_scaled() {
    let hill = "par v=6, K=2, n=3, d=4\nx' = v*x^n/(K^n + x^n) - d*x\ninit x=3";
    let scaled = run_with(&["dimensionless", "-", "--remove", "K,d"], hill).ok();
    assert_same(&solution(hill, "1"), &solution(&scaled, "4"), &[0.25, 2.0]);
    let forced = "par a=2, b=4.5, w=3\nx' = a*(2 + cos(w*t)) - b*x^2\ninit x=1";
    let scaled = run_with(&["dimensionless", "-", "--keep", "w"], forced).ok();
    assert_same(&solution(forced, "1"), &solution(&scaled, "3"), &[1.0 / 3.0, 2.0 / 3.0]);
}

#[test]
fn what_cannot_be_removed_is_explained() {
    let remove = |names: &str| run(&["dimensionless", SYSTEM_1, "--remove", names]);
    remove("m").fails(2, "`m` has no dimension");
    remove("alpha,beta").fails(2, "together with alpha");
    remove("N1").fails(2, "not a parameter");
    run_with(&["dimensionless", "-", "--remove", "a"], "real a\npar a=1\nx' = a*x").fails(2, "only a positive");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ode").to_str().unwrap().to_string();
    std::fs::write(&path, "par r=2\nx' = -r*x").unwrap();
    run(&["dimensionless", &path, "-o", &path]).fails(2, "would replace the model");
}
