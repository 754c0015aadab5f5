//! Keeps the docs in step with the program.

use crate::common::{command, finish, run, run_with};

/// The fenced blocks of a page: the words after the opening fence, and the text.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).collect()
}

/// Splits at spaces outside double quotes.
fn words(line: &str) -> Vec<&str> {
    line.split('"')
        .enumerate()
        .flat_map(|(at, part)| if at % 2 == 0 { part.split_whitespace().collect() } else { vec![part] })
        .collect()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// In an empty folder, adds each `ode` block to the model and runs each command. Every line shown must be printed.
#[test]
fn the_tutorial_runs_as_shown() {
    let folder = tempfile::tempdir().unwrap();
    let (page, mut model) = (include_str!("../../docs/tutorial.md").replace('\r', ""), String::new());
    for (kind, text) in blocks(&page) {
        if kind == "ode" {
            model += text;
            std::fs::write(folder.path().join("fishery.ode"), &model).unwrap();
            continue;
        }
        if kind == "latex" {
            std::fs::write(folder.path().join("paper.tex"), text).unwrap();
        }
        for session in text.split("$ nullcline ").skip(1) {
            let (line, shown) = session.split_once('\n').unwrap();
            let arguments = words(line);
            let run = finish(command(&arguments).current_dir(folder.path()), b"");
            let printed = format!("{}{}", run.stdout, run.stderr);
            assert_eq!(run.status, i32::from(shown.contains("refuted")), "{line}\n{printed}");
            for expected in shown.lines().filter(|line| line.trim() != "...") {
                assert!(
                    squeezed(&printed).contains(&squeezed(expected)),
                    "`{line}` does not print\n{expected}\nbut\n{printed}"
                );
            }
            for pair in arguments.windows(2).filter(|pair| matches!(pair[0], "-o" | "--plot")) {
                assert!(folder.path().join(pair[1]).metadata().unwrap().len() > 0, "{line}");
            }
        }
    }
    assert!(folder.path().join("fishery.html").exists());
}

#[test]
fn the_starter_and_the_reference_examples_pass_their_claims() {
    let pages = [include_str!("../../docs/language.md"), include_str!("../../docs/xppaut.md")];
    let starter = run(&["new"]).ok();
    for model in pages.map(|page| blocks(page)[0].1).into_iter().chain([starter.as_str()]) {
        let checked = run_with(&["check", "-"], model);
        assert_eq!(checked.stderr, "");
        assert!(checked.ok().contains("proved"));
    }
}

#[test]
fn the_commands_page_has_every_command_and_only_real_options() {
    let page = include_str!("../../docs/commands.md");
    let help = run(&["-h"]).ok();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .map(|line| words(line)[0])
        .filter(|name| *name != "help")
        .collect();
    assert!(names.contains(&"analyze"));
    for name in names {
        let help = run(&[name, "-h"]).ok();
        let row = page
            .lines()
            .find(|line| line.starts_with(&format!("| `{name} ")))
            .unwrap_or_else(|| panic!("{name} is missing"));
        for option in row.split(['`', ' ']).filter(|word| word.starts_with("--")) {
            assert!(help.contains(option), "{name} has no {option}");
        }
    }
}
