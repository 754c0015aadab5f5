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

/// `cargo install --git` looks for packages in every folder that is not hidden, and stops if it finds two.
#[test]
fn the_repository_shows_one_package() {
    let root = std::path::PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let (mut folders, mut packages) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        packages.extend(folder.join("Cargo.toml").exists().then(|| folder.clone()));
        let is_searched = |entry: &std::fs::DirEntry| {
            let is_built = entry.path().join("CACHEDIR.TAG").exists() || entry.file_name() == "target";
            entry.path().is_dir() && !is_built && !entry.file_name().to_string_lossy().starts_with('.')
        };
        folders.extend(std::fs::read_dir(folder).unwrap().flatten().filter(is_searched).map(|entry| entry.path()));
    }
    assert_eq!(packages, [root]);
}
