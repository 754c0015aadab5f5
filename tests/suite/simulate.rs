use crate::common::{run, run_with};

/// The numbers of a CSV, without its header.
fn rows(csv: &str) -> Vec<Vec<f64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

#[test]
fn rows_are_evenly_spaced_and_right() {
    let csv = run_with(&["simulate", "-", "--to", "0.9", "--points", "4"], "x' = x*(1 - x)\ninit x=0.2").ok();
    assert!(csv.starts_with("t,x\n0,0.2\n0.3,"), "{csv}");
    let rows = rows(&csv);
    assert_eq!(rows.iter().map(|row| row[0]).collect::<Vec<_>>(), [0.0, 0.3, 0.6, 0.9]);
    assert!(rows.iter().all(|row| (row[1] - 1.0 / (1.0 + 4.0 * (-row[0]).exp())).abs() < 1e-9));
}

#[test]
fn the_number_of_rows_does_not_change_the_solution() {
    let last =
        |points| run(&["simulate", "models/brusselator.ode", "--points", points]).ok().lines().last().map(String::from);
    assert_eq!(last("2"), last("777"));
}

#[test]
fn a_fractional_power_survives_decay_to_zero() {
    let model = "x' = x^2.5/(9^2.5 + x^2.5) - 4.6*x\ninit x=0.2";
    for tolerances in [&[][..], &["--atol", "1e-6"]] {
        let csv = run_with(&[&["simulate", "-", "--to", "400"], tolerances].concat(), model).ok();
        assert!(rows(&csv).iter().all(|row| (0.0..=0.2).contains(&row[1])));
    }
    // It decays as exp(-4.6*t) once the Hill term is negligible.
    let rows = rows(&run_with(&["simulate", "-", "--to", "100", "--points", "3"], model).ok());
    assert!((rows[2][1] / rows[1][1] / (-230f64).exp() - 1.0).abs() < 1e-6);
}

#[test]
fn a_blow_up_keeps_its_rows_and_names_the_time() {
    let run = run(&["simulate", "models/jawad2022.ode", "--to", "2", "--points", "11", "-p", "x=1,y=1,z1=1,z2=200"]);
    run.fails(3, "blows up at t = 0.6123");
    assert!(run.stderr.contains("drive z1 below zero"));
    assert_eq!(rows(&run.stdout).len(), 4);
    assert!(rows(&run.stdout)[1][3] < -200.0);
}

#[test]
fn an_undefined_rate_is_named() {
    run_with(&["simulate", "-"], "real y\nx' = sqrt(y)\ny' = -1\ninit x=0, y=2").fails(3, "x' has no value at t = 2,");
    run_with(&["simulate", "-"], "x' = -x\ny' = y/x\ninit x=0, y=1").fails(3, "y' has no value at t = 0,");
}

#[test]
fn the_step_limit_is_named() {
    run(&["simulate", "models/brusselator.ode", "--max-steps", "50"]).fails(3, "--max-steps");
}

#[test]
fn it_ends_by_saying_where_the_solution_goes() {
    let said = |arguments: &[&str]| run(&[&["simulate", "--to", "1"], arguments].concat()).stderr;
    assert!(said(&["models/kadhim2015.ode"]).contains("converges to E3 = (2.34375, 0.625, 0, 1.375)"));
    assert!(said(&["models/mohamed-beddington.ode", "--set", "fig42"]).contains("converges to F2"));
    assert!(said(&["models/mohamed-beddington.ode", "--set", "fig44", "-p", "r=0.1"]).contains("converges to F2"));
    assert!(said(&["models/naji-holling4.ode", "--set", "fig2"]).contains("approaches a cycle of period"));
    assert!(said(&["models/rossler.ode"]).contains("is chaotic"));
}

/// The normal form's cycle has period `2*pi`, and attracts at the rate `-2*m`.
#[test]
fn json_has_the_rows_the_fate_and_the_spectrum() {
    let model = "real x, y\npar m=0.25\ng = m - x^2 - y^2\nx' = g*x - y\ny' = g*y + x\ninit x=1, y=0";
    let json = run_with(&["simulate", "-", "--json", "--lyapunov", "--points", "3"], model).json();
    let near = |value: &serde_json::Value, want: f64| (value.as_f64().unwrap() - want).abs() < 1e-5;
    assert_eq!((json["states"][1].as_str(), json["rows"][2][0].as_f64()), (Some("y"), Some(100.0)));
    assert!(near(&json["fate"]["period"], std::f64::consts::TAU) && near(&json["fate"]["max"]["y"], 0.5), "{json}");
    assert!(near(&json["lyapunov"][0], 0.0) && near(&json["lyapunov"][1], -0.5), "{json}");
}

#[test]
fn an_xppaut_file_runs_as_its_options_say() {
    let rows = rows(&run_with(&["simulate", "-"], "x'=t\ninit x=0\n@ t0=3,total=2,dt=-0.5\ndone").ok());
    assert_eq!(rows.iter().map(|row| row[0]).collect::<Vec<_>>(), [3.0, 2.5, 2.0, 1.5, 1.0]);
    assert!((rows[4][1] + 4.0).abs() < 1e-9);
}

#[test]
fn bad_options_are_refused() {
    let with = |options: &[&str]| run(&[&["simulate", "models/sir.ode"], options].concat());
    with(&["--to", "0"]).fails(2, "would be empty");
    with(&["--points", "1"]).fails(2, "2 or more");
    with(&["--rtol", "0"]).fails(2, "between 1e-15 and 0.1");
    with(&["--atol=-1"]).fails(2, "positive");
    run_with(&["simulate", "-"], "par r\nx' = r*x\ninit x=1").fails(2, "r");
}

#[test]
fn chaos_has_one_exponent() {
    let lorenz = "real x, y, z\nx' = 10*(y - x)\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z\ninit x=1, y=1, z=1";
    let json: serde_json::Value = serde_json::from_str(&run_with(&["simulate", "-", "--json"], lorenz).stdout).unwrap();
    let [exponent, error] = ["exponent", "exponent_error"].map(|key| json["fate"][key].as_f64().unwrap());
    assert_eq!((json["lyapunov"][0].as_f64(), json["lyapunov"][1].as_f64()), (Some(exponent), Some(0.0)));
    assert!((exponent - 0.9056).abs() < 4.0 * error && error < 0.01, "{exponent} and {error}");
}

#[test]
fn forcing_that_cannot_be_bounded_is_warned_of() {
    let warned = run_with(&["simulate", "-"], "real x\nx' = exp(-lgamma(t + 1)) - x\ninit x=0").stderr;
    assert!(warned.contains("may be missed"), "{warned}");
    assert!(!run_with(&["simulate", "-"], "x' = exp(-(t - 5)^2) - x\ninit x=0").stderr.contains("warning"));
}
