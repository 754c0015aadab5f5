//! What all commands share: files, values, ranges, colour and pipes.

use crate::common::{command, finish, run, run_with};
use std::io::{BufRead, BufReader};

const GROWTH: &str =
    "title \"growth\"\npar r=1, K=2\nassume r < 5\nx' = r*x*(1 - x/K)\ninit x=1\nset large {K=7, r=2}\n";

fn capacity(options: &[&str]) -> f64 {
    let listed = run_with(&[&["equilibria", "-", "--json"], options].concat(), GROWTH).json();
    listed["equilibria"][1]["point"]["x"].as_f64().unwrap()
}

#[test]
fn values_come_from_the_file_then_sets_then_p() {
    assert_eq!(capacity(&[]), 2.0);
    assert_eq!(capacity(&["--set", "large"]), 7.0);
    assert_eq!(capacity(&["-p", "K=1/4", "--set", "large"]), 0.25);
    assert_eq!(capacity(&["-p", "r=2,K=5×10⁻¹"]), 0.5);
}

#[test]
fn bad_values_and_ranges_name_their_cause() {
    let cases: [(&[&str], &str); 11] = [
        (&["equilibria", "-", "-p", "k=1"], "did you mean `K`?"),
        (&["equilibria", "-", "-p", "K=0,5"], "write `0.5`"),
        (&["equilibria", "-", "-p", "K"], "name=value"),
        (&["equilibria", "-", "-p", "r=5"], "`assume r < 5` is broken by r = 5"),
        (&["equilibria", "-", "--set", "small"], "it has large"),
        (&["sweep", "-", "r=0,5..2:3"], "write `0.5`"),
        (&["sweep", "-", "r=2..1:3"], "empty"),
        (&["sweep", "-", "r=1..6:3"], "assume"),
        (&["sweep", "-", "r=1..2:1e5", "K=1..2:1e5"], "grid points is past the limit"),
        (&["simulate", "-", "--points", "1e12"], "rows is past the limit"),
        (&["analyze", "-", "--watch"], "needs a file"),
    ];
    for (arguments, words) in cases {
        run_with(arguments, GROWTH).fails(2, words);
    }
    run_with(&["equilibria", "-"], "par a\nx' = a - x").fails(2, "no value is given for a");
    run(&["equilibria", "models/sir"]).fails(2, "did you mean");
    run(&["equilibria", "models"]).fails(2, "it is a folder");
}

#[test]
fn an_xppaut_file_sets_the_run_and_ignores_case() {
    let file = "par Speed=1\nX'=speed\n@ t0=1, total=2, dt=0.25, nout=4\ndone\n";
    let rows = run_with(&["simulate", "-", "-p", "SPEED=2"], file).ok();
    let cells: Vec<f64> =
        rows.lines().skip(1).flat_map(|row| row.split(',')).map(|cell| cell.parse().unwrap()).collect();
    assert!(rows.starts_with("t,X\n") && cells.len() == 6, "{rows}");
    assert!(cells.iter().zip([1.0, 0.0, 2.0, 2.0, 3.0, 4.0]).all(|(got, want)| (got - want).abs() < 1e-9), "{rows}");
}

#[test]
fn check_expands_a_wildcard_itself() {
    let checked = run(&["check", "models/s*ir.ode", "--only", "threshold", "--json"]).json();
    assert_eq!(checked["claims"].as_array().unwrap().len(), 2);
}

#[test]
fn colour_follows_the_environment() {
    let is_coloured = |variables: &[(&str, &str)]| {
        finish(command(&["analyze", "-"]).envs(variables.iter().copied()), b"x' = 2x").stderr.contains('\x1b')
    };
    assert!(!is_coloured(&[]));
    assert!(is_coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!is_coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let mut child = command(&["simulate", "models/sir.ode", "--points", "1000000"]).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "t,S,I,R");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn watch_runs_again_after_a_save_and_outlives_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ode");
    std::fs::write(&path, "x' = 2x").unwrap();
    let mut child = command(&["check", path.to_str().unwrap(), "--watch"]).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut round = || said.by_ref().take_while(|line| !line.starts_with("Watching")).collect::<String>();
    let first = round();
    std::fs::write(&path, "x' = 2*x*rate").unwrap();
    let second = round();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first.contains("`2*x`") && second.contains("unknown name `rate`"), "{first}\n{second}");
}

#[test]
fn a_model_of_a_thousand_states_is_simulated_but_not_solved() {
    let stage = |i: usize| format!("x{i}' = x{} - x{i}\ninit x{i}=0\n", i - 1);
    let model = format!("x0' = -x0\ninit x0=1\n{}", (1..1000).map(stage).collect::<String>());
    run_with(&["equilibria", "-"], &model).fails(2, "1000 states, and the limit for equilibria is 300");
    run_with(&["check", "-"], format!("{model}claim \"b\": bounded")).fails(2, "the limit for claims is 300");
    assert!(run_with(&["analyze", "-"], &model).stdout.contains("Left out"));
    let run = run_with(&["simulate", "-", "--to", "1", "--points", "2"], &model);
    let third: f64 = run.stdout.lines().last().unwrap().split(',').nth(3).unwrap().parse().unwrap();
    assert!((third - (-1f64).exp() / 2.0).abs() < 1e-7, "{third}");
}
