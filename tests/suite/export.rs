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
fn the_model_file_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ode");
    std::fs::write(&path, "x' = -x\ninit x=1").unwrap();
    let name = path.to_str().unwrap();
    run(&["export", name, "--to", "xpp", "-o", name]).fails(2, "the model file itself");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "x' = -x\ninit x=1");
}
