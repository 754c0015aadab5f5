use crate::common::run;

#[test]
fn an_example_is_listed_and_written_out() {
    assert!(run(&["examples"]).ok().contains("SIR epidemic with births and deaths"));
    assert_eq!(run(&["examples", "sir"]).ok(), include_str!("../../models/sir.ode"));
    run(&["examples", "kadhim"]).fails(2, "did you mean `kadhim2015`?");
}

#[test]
fn a_new_file_never_replaces_an_old_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.ode");
    run(&["new", path.to_str().unwrap()]).ok();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), run(&["new"]).ok());
    std::fs::write(&path, "my work").unwrap();
    run(&["new", path.to_str().unwrap()]).fails(2, "exists already");
    run(&["examples", "sir", "-o", path.to_str().unwrap()]).fails(2, "exists already");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "my work");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    run(&["new", folder.path().join("none").join("a.ode").to_str().unwrap()]).fails(2, "there is no folder");
}

#[test]
fn every_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(run(&["completions", shell]).ok().contains("examples"), "{shell}");
    }
}
