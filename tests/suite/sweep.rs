use crate::common::{command, run, run_with};
use std::collections::HashMap;
use std::io::{BufRead, BufReader};

const HOLLING: [&str; 4] = ["sweep", "models/naji-holling4.ode", "a=0.01..3:13", "e1=0.05..0.95:7"];

/// Each row by column name.
fn records(csv: &str) -> Vec<HashMap<&str, &str>> {
    let (header, rows) = csv.split_once('\n').unwrap();
    let whole = |line: &&str| assert_eq!(line.split(',').count(), header.split(',').count());
    rows.lines().inspect(whole).map(|line| header.split(',').zip(line.split(',')).collect()).collect()
}

fn column<'a>(csv: &'a str, name: &str) -> Vec<&'a str> {
    records(csv).iter().map(|record| record[name]).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

/// The predator invades at `K = 2/3`, and the Hopf point is at `K = 7/3`.
#[test]
fn enrichment_leads_from_prey_alone_to_a_cycle() {
    let csv = run(&["sweep", "models/rosenzweig-macarthur.ode", "K=0.5..3:6"]).ok();
    assert!(csv.starts_with("K,outcome,x,y,equilibrium,period,x_min,x_max,y_min,y_max\n0.5,equilibrium,0.5,0,prey,,"));
    assert_eq!(column(&csv, "equilibrium"), ["prey", "both", "both", "both", "", ""]);
    assert_eq!(column(&csv, "outcome")[3..], ["equilibrium", "cycle", "cycle"]);
    let last = &records(&csv)[5];
    assert!((number(last["period"]) - 24.9463).abs() < 1e-4 && (number(last["x_max"]) - 2.117).abs() < 1e-3);
}

#[test]
fn starting_values_give_basins() {
    let model = "x' = x*(1 - x - 2*y)\ny' = y*(1 - y - 2*x)\nequilibrium X = (+, 0)\nequilibrium Y = (0, +)";
    let csv = run_with(&["sweep", "-", "x=0..1:6", "y=0.1..0.9:5"], model).ok();
    assert_eq!(column(&csv, "x(0)")[4..7], ["0", "0.2", "0.2"]);
    for record in records(&csv) {
        assert_eq!(record["equilibrium"], if number(record["x(0)"]) > number(record["y(0)"]) { "X" } else { "Y" });
    }
}

#[test]
fn lanes_agree_with_single_runs() {
    for (model, axis, to) in
        [(HOLLING[1], "a=0.1..2.9:8", "2000"), ("models/mohamed-beddington.ode", "r=0.5..2:4", "300")]
    {
        let csv = run(&["sweep", model, axis, "--to", to, "--rtol", "1e-11"]).ok();
        let name = axis.split('=').next().unwrap();
        for record in records(&csv) {
            let change = format!("{name}={}", record[name]);
            let single = run(&["simulate", model, "--to", to, "--points", "2", "--rtol", "1e-12", "-p", &change]).ok();
            for (state, want) in records(&single)[1].iter().filter(|(state, _)| **state != "t") {
                assert!((number(record[state]) / number(want) - 1.0).abs() < 1e-6, "{state} at {change}");
            }
        }
    }
}

#[test]
fn threads_and_shards_change_nothing() {
    for mode in [&[][..], &["--to", "500"], &["--json"]] {
        let with = |options: &[&str]| run(&[&HOLLING, mode, options].concat()).ok();
        let whole = with(&["--threads", "1"]);
        assert_eq!(with(&["--threads", "3"]), whole);
        assert_eq!(["1/3", "2/3", "3/3"].map(|shard| with(&["--shard", shard])).concat(), whole);
    }
}

#[test]
fn json_joins_even_from_empty_shards() {
    let shard = |shard| run(&["sweep", "models/rosenzweig-macarthur.ode", "K=1..3:2", "--json", "--shard", shard]).ok();
    let json: serde_json::Value = serde_json::from_str(&["1/4", "2/4", "3/4", "4/4"].map(shard).concat()).unwrap();
    assert_eq!(
        (json["rows"][0]["equilibrium"].as_str(), json["rows"][1]["outcome"].as_str()),
        (Some("both"), Some("cycle"))
    );
}

#[test]
fn a_bad_grid_point_does_not_end_the_run() {
    let model = "real x, a\npar a=1\nx' = x^2 - 1/a\ninit x=0";
    for mode in [&[][..], &["--to", "40"]] {
        let csv = run_with(&[&["sweep", "-", "a=-1..1:3"], mode].concat(), model).ok();
        assert_eq!(column(&csv, "outcome"), ["unbounded", "undecided", "equilibrium"]);
    }
}

#[test]
fn a_forced_model_is_swept() {
    let csv = run_with(&["sweep", "-", "w=1..2:2"], "real x\npar w=1\nx' = sin(w*t) - x\ninit x=0").ok();
    for record in records(&csv) {
        let w = number(record["w"]);
        assert!((number(record["period"]) * w - std::f64::consts::TAU).abs() < 1e-4);
        assert!((number(record["x_max"]) - 1.0 / w.hypot(1.0)).abs() < 1e-4);
    }
}

#[test]
fn our_columns_give_way_to_the_model() {
    let csv = run_with(&["sweep", "-", "period=1..2:2"], "par period=1\nx' = 1 - x/period\ninit x=0").ok();
    assert!(csv.starts_with("period,outcome,x,equilibrium,period_,x_min,x_max\n"));
}

#[test]
fn a_closed_pipe_ends_a_huge_sweep_quietly() {
    let mut child =
        command(&["sweep", "models/rosenzweig-macarthur.ode", "K=1..2:10000", "d=0.2..0.3:10000"]).spawn().unwrap();
    let second = BufReader::new(child.stdout.take().unwrap()).lines().nth(1).unwrap().unwrap();
    assert!(second.starts_with("1,0.2,equilibrium,"));
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && ended.stderr.is_empty());
}

#[test]
fn a_closed_pipe_does_not_cost_the_plot() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("map.svg");
    let sweep =
        ["sweep", "models/rosenzweig-macarthur.ode", "K=1..2:60", "d=0.2..0.3:60", "--plot", plot.to_str().unwrap()];
    let mut child = command(&sweep).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert!(std::fs::read_to_string(plot).unwrap().contains("</svg>"));
}

#[test]
fn bad_shards_are_refused() {
    for shard in ["0/4", "5/4", "2", "1/0"] {
        run(&[&HOLLING[..], &["--shard", shard]].concat()).fails(2, "K from 1 to N");
    }
}
