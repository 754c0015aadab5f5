//! `nullcline export`. The checks in `.ci/` run each export in its own tool.

use crate::common::{run, run_with};

const AWKWARD: &str = "tests/fixtures/awkward.ode";

fn export(model: &str, format: &str) -> String {
    run_with(&["export", "-", "--to", format], model).ok()
}

#[test]
fn names_that_the_target_refuses_are_renamed_and_listed() {
    let cases = [
        ("sympy", &["lambda -> lambda_", "E -> E_", "gamma -> gamma_", "for -> for_"][..]),
        ("matlab", &["end -> end_", "β -> beta_", "for -> for_"]),
        ("xpp", &["k -> k_", "T -> T_", "a_very_long_name -> a_very_lo", "a_very_long_name2 -> a_very_l_"]),
        ("sbml", &["time -&gt; time_", "β -&gt; beta_"]),
    ];
    for (format, renamings) in cases {
        let text = run(&["export", AWKWARD, "--to", format]).ok();
        for renaming in renamings {
            assert!(text.contains(&format!("  {renaming}\n")), "{format} lacks `{renaming}`:\n{text}");
        }
    }
}

#[test]
fn brackets_settle_what_the_languages_disagree_on() {
    let model = "par a=2, b=1/3\nx' = -x^2 + a^b^x - (a - x)/(b*x) + a*-x + x/3 + 1/3*x\ninit x=1";
    assert!(export(model, "xpp").contains("x'=-x^2 + a^(b^x) - (a - x)/(b*x) + a*(-x) + x/3 + (1/3)*x\n"));
    assert!(export(model, "xpp").contains("par b=0.3333333333333333\n"));
    assert!(export(model, "sympy").contains("a**(b**x) - (a - x)/(b*x) + a*(-x) + x/3 + sp.Rational(\"1/3\")*x,\n"));
}

#[test]
fn the_xpp_export_reads_back_as_the_same_model() {
    for model in [AWKWARD, "models/naji-holling4.ode"] {
        let last = |csv: String| csv.lines().last().unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
        let exported = run(&["export", model, "--to", "xpp"]).ok();
        let ours: Vec<f64> = last(run(&["simulate", model, "--to", "8", "--points", "2"]).ok());
        let theirs: Vec<f64> = last(run_with(&["simulate", "-", "--to", "8", "--points", "2"], exported).ok());
        assert!(ours.iter().zip(&theirs).all(|(a, b)| (a - b).abs() < 1e-6), "{model}: {ours:?} {theirs:?}");
    }
}

#[test]
fn a_title_stays_in_its_comment() {
    for (format, mark) in [("sympy", "# "), ("matlab", "% "), ("xpp", "# ")] {
        let text = run(&["export", AWKWARD, "--to", format]).ok();
        let quoting: Vec<&str> =
            text.lines().filter(|line| line.contains("script") || line.contains("coding")).collect();
        assert!(quoting.len() == 2 && quoting.iter().all(|line| line.starts_with(mark)), "{text}");
        assert!(format != "xpp" || !text.contains(['\\', '[']));
    }
    assert!(!run(&["export", AWKWARD, "--to", "sbml"]).ok().contains("<script"));
    assert!(!run(&["export", AWKWARD, "--to", "latex"]).ok().contains("\\input"));
}

#[test]
fn shared_parts_are_written_once() {
    let model = format!("f(u) = u*u + u\nx' = {}x{}\ninit x=0", "f(".repeat(9), ")".repeat(9));
    for format in ["sympy", "matlab", "xpp", "sbml"] {
        assert!(export(&model, format).len() < 10_000, "{format}");
    }
}

#[test]
fn what_a_target_cannot_hold_is_refused() {
    run_with(&["export", "-", "--to", "xpp"], "par a\nx' = -a*x\ninit x=1").fails(2, "-p a=VALUE");
    run_with(&["export", "-", "--to", "sbml"], "x'=erf(x)\ndone").fails(2, "SBML has no function `erf`");
}

#[test]
fn xppaut_is_never_given_more_than_it_takes() {
    let with_parameters =
        |count: usize| (0..count).map(|k| format!("par a{k}=1\n")).collect::<String>() + "x' = a0\ninit x=1";
    assert_eq!(export(&with_parameters(294), "xpp").matches("\npar ").count(), 294);
    run_with(&["export", "-", "--to", "xpp"], with_parameters(295)).fails(2, "at most 294 parameters");

    let states = |name: &str, count: usize| {
        (0..count).map(|k| format!("{name}{k}' = 1\ninit {name}{k}=1\n")).collect::<String>()
    };
    assert_eq!(export(&states("x", 1948), "xpp").matches("\ninit ").count(), 1948);
    let with_definition = states("x", 1947) + "d = 2*y\ny' = d\ninit y=1";
    for model in [states("x", 1949), with_definition] {
        run_with(&["export", "-", "--to", "xpp"], model).fails(2, "at most 1948 states and named quantities");
    }
    run_with(&["export", "-", "--to", "xpp"], states("population_", 1800)).fails(2, "at most 5000 lines");
}

#[test]
fn long_and_nested_formulas_fit_on_short_lines() {
    let numbers =
        |from: usize| (from..from + 29).map(|k| format!("1.23456789012345678e-{k}")).collect::<Vec<_>>().join("+x*");
    let long = format!("x'=(x*{})*(x*{})\ndone", numbers(100), numbers(200));
    let nested = format!("x'={}x{}\ndone", "mod(".repeat(25), ",3)".repeat(25));
    for model in [&long, &nested] {
        assert!(export(model, "xpp").lines().all(|line| line.len() <= 1000));
        assert!(export(model, "sbml").len() < 50_000);
    }
}

#[test]
fn no_export_hides_what_it_needs() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_string();
    for (format, name) in
        [("matlab", "ode45.m"), ("matlab", "exp.m"), ("matlab", "rhs.m"), ("sympy", "numpy.py"), ("sympy", "random.py")]
    {
        run(&["export", "models/sir.ode", "--to", format, "-o", &path(name)]).fails(2, "would hide");
        assert!(!folder.path().join(name).exists());
    }
    std::fs::write(path("plot.ode"), "x' = -x\ninit x=1").unwrap();
    let text = run(&["export", &path("plot.ode"), "--to", "matlab"]).ok();
    assert!(text.starts_with("function [t, state] = plot_model(") && text.contains("Save this as plot_model.m"));
}

#[test]
fn the_model_file_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ode");
    std::fs::write(&path, "x' = -x\ninit x=1").unwrap();
    let name = path.to_str().unwrap();
    run(&["export", name, "--to", "xpp", "-o", name]).fails(2, "the model file itself");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "x' = -x\ninit x=1");
}
