//! `docs/findings.md` stays in step with the papers' files and with `check`.

use crate::common::run_with;
use std::collections::BTreeSet;
use std::path::Path;

const COMMAND: &str = "    nullcline check ";

/// A row of a table: the labels that it cites, and the values at which the first fails.
struct Row {
    labels: Vec<String>,
    witness: Option<String>,
}

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap().replace("\r\n", "\n")
}

/// The text of each paper's file, with the rows about it.
fn papers() -> Vec<(String, Vec<Row>)> {
    let row = |line: &str| {
        let claims = line.trim_end_matches(" |").rsplit(" | ").next()?;
        let labels: Vec<String> = claims.split('"').skip(1).step_by(2).map(String::from).collect();
        let witness =
            line.split_once("`{").and_then(|(_, rest)| rest.split_once("}`")).map(|(values, _)| values.into());
        (!labels.is_empty()).then_some(Row { labels, witness })
    };
    let paper = |section: &str| {
        let path = section.lines().find_map(|line| line.strip_prefix(COMMAND)).unwrap();
        (read(path), section.lines().filter(|line| line.starts_with('|')).filter_map(row).collect())
    };
    read("docs/findings.md").split("\n## ").skip(1).map(paper).collect()
}

/// Where the claim with this label says what it expects.
fn expectation(model: &str, label: &str) -> Option<usize> {
    let start = model.find(&format!("\nclaim \"{label}\""))? + 1;
    let length = model[start..].find("\nclaim ").unwrap_or(model.len() - start);
    Some(start + model[start..start + length].find(" expect ")?)
}

#[test]
fn the_page_cites_exactly_the_claims_that_are_expected_to_fail() {
    let papers = papers();
    assert_eq!(papers.len(), 5);
    for (model, rows) in papers {
        let labels = model.lines().filter_map(|line| line.strip_prefix("claim \"")?.split('"').next());
        let failing: BTreeSet<&str> = labels.filter(|label| expectation(&model, label).is_some()).collect();
        let cited: BTreeSet<&str> = rows.iter().flat_map(|row| &row.labels).map(String::as_str).collect();
        assert_eq!(cited, failing);
    }
}

#[test]
fn the_first_claim_of_each_row_fails_at_the_values_given() {
    for (mut model, rows) in papers() {
        let mut arguments = vec!["check", "-", "--json"];
        for Row { labels, witness } in &rows {
            if let Some(values) = witness {
                model.insert_str(expectation(&model, &labels[0]).unwrap(), &format!(" witness {{{values}}}"));
            }
            arguments.extend(["--only", &labels[0]]);
        }
        let answer = run_with(&arguments, &model).json();
        let claims = answer["claims"].as_array().unwrap();
        assert_eq!(claims.len(), rows.len());
        for claim in claims {
            assert!(claim["verdict"] == "refuted" || claim["verdict"] == "vacuous", "{claim}");
            assert!(!claim["notes"].to_string().contains("no counterexample"), "{claim}");
        }
    }
}
