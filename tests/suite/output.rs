//! `-o`, for the commands that write a table.

use crate::common::run;
use std::fs;

const MODEL: &str = "models/rosenzweig-macarthur.ode";

#[test]
fn a_file_gets_what_standard_output_would_in_the_format_that_its_name_says() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&[&str], &str, &[&str]); 8] = [
        (&["simulate", MODEL, "--points", "5"], "run.csv", &[]),
        (&["simulate", MODEL, "--points", "5"], "run.JSON", &["--json"]),
        (&["sweep", MODEL, "K=0.5..2:3"], "fates.csv", &[]),
        (&["bifurcate", MODEL, "K=0.5..3"], "branches.csv", &["--csv"]),
        (&["bifurcate", MODEL, "K=0.5..2"], "points.txt", &[]),
        (&["equilibria", MODEL], "equilibria.json", &["--json"]),
        (&["r0", "models/seir.ode"], "r0.txt", &[]),
        (&["analyze", MODEL, "--symbolic", "--claims"], "test.ode", &[]),
    ];
    for (arguments, name, format) in cases {
        let path = folder.path().join(name);
        assert_eq!(run(&[arguments, &["-o", path.to_str().unwrap()]].concat()).ok(), "");
        assert_eq!(fs::read_to_string(&path).unwrap(), run(&[arguments, format].concat()).ok(), "{name}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), cases.len());
}

#[test]
fn a_run_that_fails_half_way_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.csv");
    fs::write(&path, "old").unwrap();
    let failed = run(&["simulate", MODEL, "--to", "1e4", "--max-steps", "50", "-o", path.to_str().unwrap()]);
    assert_eq!(failed.status, 3, "{}", failed.stderr);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_that_cannot_be_written_is_found_before_the_work() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut permissions = file.as_file().metadata().unwrap().permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions).unwrap();
    for (path, cause) in [(file.path().to_str().unwrap(), "it is read-only"), (MODEL, "it is the model file itself")] {
        let refused = run(&["sweep", MODEL, "K=1..4:1000000", "r=1..2:1000000", "-o", path]);
        assert_eq!(refused.status, 2);
        assert!(refused.stderr.contains(cause), "{}", refused.stderr);
    }
}
