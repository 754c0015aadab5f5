//! `nullcline report`. The checks in `.ci/` open each format in the program that reads it.

use crate::common::{run, run_with};
use std::path::Path;

const PREDATION: &str = "models/rosenzweig-macarthur.ode";

/// The report as HTML, LaTeX and Markdown.
fn written(folder: &Path, arguments: &[&str], input: &str) -> [String; 3] {
    let paths = ["html", "tex", "md"].map(|ending| folder.join(format!("my report.{ending}")));
    let outputs = paths.iter().flat_map(|path| ["-o", path.to_str().unwrap()]);
    run_with(&["report"].iter().chain(arguments).copied().chain(outputs).collect::<Vec<_>>(), input).ok();
    paths.map(|path| std::fs::read_to_string(path).unwrap())
}

/// A formula that reached the typesetter as a string would be set as one long name.
#[track_caller]
fn assert_names_are_names(html: &str) {
    let names: Vec<&str> = html.split("<mi>").skip(1).map(|rest| rest.split('<').next().unwrap()).collect();
    let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "_ ".contains(c));
    let strays: Vec<_> = names.iter().filter(|name| name.chars().count() > 1 && !is_name(name)).collect();
    assert!(!names.is_empty() && strays.is_empty(), "{strays:?}");
}

#[test]
fn it_follows_the_order_of_a_paper() {
    let folder = tempfile::tempdir().unwrap();
    let [html, tex, markdown] = written(folder.path(), &[PREDATION, "K=0.1..4"], "");
    let order = ["Summary", "The model", "Equilibria", "Local stability", "Simulations", "Bifurcations", "Claims"];
    let places = order.map(|title| markdown.find(&format!("\n## {title}\n")).expect(title));
    assert!(places.is_sorted());

    let figures = markdown.matches("![Figure").count();
    assert_eq!([html.matches("<svg").count(), tex.matches("\\begin{tikzpicture}").count()], [figures; 2]);
    assert!(markdown.contains(&format!("(my%20report-figure-{figures}.svg)")));
    assert!(folder.path().join(format!("my report-figure-{figures}.svg")).is_file());
    assert!(html.contains("never cycles</a>") && html.contains("<details>") && !html.contains("models/"));
}

#[test]
fn the_users_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let [html, tex, markdown] = written(folder.path(), &["tests/fixtures/awkward.ode"], "");
    assert!(html.contains("&lt;script&gt;") && !html.contains("<script") && !html.contains("<img"));
    assert_names_are_names(&html);
    assert!(tex.contains("100\\%") && !tex.contains("\\input") && tex.matches("\\end{document}").count() == 1);
    assert!(markdown.starts_with("# &lt;script&gt;alert(1)&lt;/script&gt; \\\\input{x} 100% \\| a\\_b"));
}

#[test]
fn every_formula_is_set_as_a_tree() {
    let continuum =
        "par k=2\nx' = k*y - x\ny' = x - k*y\nz' = z*(x - k*y)\ninit x=1, y=2, z=1\nclaim \"c\": k^2 > 1e-9";
    let folder = tempfile::tempdir().unwrap();
    for (arguments, input) in [(&[PREDATION, "K=0.1..4"][..], ""), (&["models/sir.ode"], ""), (&["-"], continuum)] {
        assert_names_are_names(&written(folder.path(), arguments, input)[0]);
    }
}

#[test]
fn a_model_that_uses_the_time_is_simulated() {
    let text = run_with(&["report", "-"], "x' = sin(t) + 1 - x\ninit x=1").ok().replace('\n', " ");
    assert!(text.contains("x' = sin(t) + 1 - x") && text.contains("equilibria and stability are left out"), "{text}");
}

#[test]
fn a_model_without_values_gets_the_analysis_in_symbols() {
    let text = run_with(&["report", "-"], "par r, K\nx' = r*x*(1 - x/K)\nclaim \"wrong\": r < K").ok();
    assert!(text.contains("Local stability") && text.contains("refuted") && !text.contains("Simulations"), "{text}");
}

#[test]
fn a_failure_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.html");
    std::fs::write(&path, "old").unwrap();
    let name = path.to_str().unwrap();
    run(&["report", PREDATION, "-o", name, "-o", "new.pdf"]).fails(2, "ends in .html, .tex or .md");
    run(&["report", PREDATION, "-o", name, "-o", "no/such/new.md"]).fails(2, "there is no folder");
    run(&["report", PREDATION, "x=0..1", "-o", name]).fails(2, "`x` is a state");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
