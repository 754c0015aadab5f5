use crate::common::{run, run_with};

const LOGISTIC: &str = "par r=1, h=1, unused=1\nassume h < 5\nx' = x*(r - x) - h";

#[test]
fn holling_iv_has_twelve_points_along_a() {
    let json = run(&["bifurcate", "models/naji-holling4.ode", "a=0.01..3", "--json"]).json();
    let all = json["bifurcations"].as_array().unwrap().iter();
    let found: Vec<_> = all.filter(|one| ["hopf", "fold", "branch"].iter().any(|kind| one["kind"] == *kind)).collect();
    assert_eq!((found.len(), &json["complete"]), (12, &true.into()));
    for (place, value) in [(4, 0.439573846264633), (9, 2.45051535439581), (10, 2.45068191661081)] {
        assert!((found[place]["value"].as_f64().unwrap() - value).abs() < 1e-13);
    }
    assert_eq!(found[4]["criticality"], "subcritical");
}

#[test]
fn the_csv_has_points_of_the_branches() {
    let text = run_with(&["bifurcate", "-", "r=1..3", "--csv"], LOGISTIC).ok();
    assert_eq!(text.lines().next(), Some("branch,name,stability,r,x"));
    assert!(text.lines().count() > 100);
    for line in text.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let [r, x] = [3, 4].map(|place| cells[place].parse::<f64>().unwrap());
        assert!((x * (r - x) - 1.0).abs() < 1e-12 && (cells[2] == "stable") == (x > r / 2.0), "{line}");
    }
}

#[test]
fn two_parameters_give_the_curve_and_the_regions() {
    let json = run_with(&["bifurcate", "-", "r=1..3", "h=0.1..2", "--json"], LOGISTIC).json();
    assert_eq!((json["curves"].as_array().unwrap().len(), json["regions"].as_array().unwrap().len()), (1, 2));
    for at in json["curves"][0]["points"].as_array().unwrap() {
        let [r, h] = [0, 1].map(|place| at["values"][place].as_f64().unwrap());
        assert!((r * r - 4.0 * h).abs() < 1e-9);
    }
}

#[test]
fn a_bad_axis_is_an_error() {
    let refused = [
        ("k=1..2", "k"),
        ("r=2..2", "r"),
        ("h=1..6", "h < 5"),
        ("x=1..2", "is a state"),
        ("unused=1..2", "do not use"),
        ("r=1..2:9", ":9"),
    ];
    for (axis, words) in refused {
        run_with(&["bifurcate", "-", axis], LOGISTIC).fails(2, words);
    }
    run_with(&["bifurcate", "-", "b=1..2"], "par b\nS' = -b*S*I\nI' = b*S*I - I").fails(3, "continuum");
}

/// Aron and Schwartz's measles. SciPy puts a multiplier of the annual solution at -1 for the same amplitude.
#[test]
fn a_seasonal_epidemic_doubles_its_period() {
    let measles = "par b1=0.05\nb = 1800*(1 + b1*cos(2*pi*t))\nS' = 0.02 - b*S*I - 0.02*S\nE' = b*S*I - 35.86*E
        I' = 35.84*E - 100.02*I\ninit S=0.0658, E=0.0007, I=0.0002";
    let text = run_with(&["bifurcate", "-", "b1=0.01..0.07"], measles).stdout;
    assert!(text.contains("periodic solutions of period 2 from the doubling at b1 = 0.05417262"), "{text}");
    run_with(&["bifurcate", "-", "a=1..2"], "par a=1\nx' = a*exp(-t) - x").fails(2, "no period");
}

#[test]
fn forcing_that_is_switched_off_is_none() {
    let seasonal = "par r=1, season=0\nx' = r*x*(1 - x) - 0.5*x*(1 + season*cos(t))";
    assert!(run_with(&["bifurcate", "-", "r=0.1..1"], seasonal).stdout.contains("transcritical"));
    assert!(run_with(&["bifurcate", "-", "season=0..1"], seasonal).stdout.contains("periodic solutions"));
    assert_eq!(run_with(&["equilibria", "-"], seasonal).status, 0);
    run_with(&["equilibria", "-", "-p", "season=0.1"], seasonal).fails(2, "use the time");
}
