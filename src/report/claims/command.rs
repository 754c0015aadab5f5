//! The command that shows a counterexample again, written to mean the same in sh, PowerShell and cmd.

use super::evidence::rounded_if_long;
use crate::claims::{Cause, EvaluatedPart, Failure, Finding, Observation};

/// How long the command that shows a solution follows it.
const SIMULATED_TIME: &str = "2000";

/// `source` is the words that name the model.
pub fn reproducing_command(finding: &Finding, failure: &Failure, source: &[String]) -> String {
    let labels: Vec<&str> = finding.model.labels.iter().map(String::as_str).collect();
    let is_backwards = |fact: &EvaluatedPart| matches!(&fact.cause, Some(Cause::Observed(Observation::Breaks(solution))) if solution.is_backwards);
    let direction = if failure.facts.iter().any(is_backwards) { "-" } else { "" };
    // Irrational and very long values cannot be typed, so only the check itself finds them again.
    let is_typed = failure.reproducible && failure.changes.0.iter().all(|(_, value)| rounded_if_long(value).is_none());
    let (verb, options) = match (&failure.start, finding.is_scoped && failure.is_tabled) {
        (Some(_), _) if is_typed => ("simulate", vec!["--to".into(), format!("{direction}{SIMULATED_TIME}")]),
        (None, true) if is_typed => ("equilibria", Vec::new()),
        _ => ("check", selector(&finding.label, &labels).map_or(Vec::new(), |text| vec!["--only".into(), text.into()])),
    };
    let mut words = [&["nullcline".into(), verb.into()], source, &options].concat();
    if is_typed {
        words.extend(failure.changes.0.iter().flat_map(|(name, value)| ["-p".into(), format!("{name}={value}")]));
    }
    command_line(&words)
}

/// The words, each quoted if it has to be.
pub fn command_line(words: &[String]) -> String {
    words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

/// Whether some shell gives it a meaning even between double quotes.
fn is_special(character: char) -> bool {
    character.is_control() || "$`!\"%“”„".contains(character)
}

/// The label, or else the piece of it that needs no more than double quotes and is in the fewest other labels.
fn selector<'a>(label: &'a str, labels: &[&str]) -> Option<&'a str> {
    let breaks = |character: char| is_special(character) || character == '\\';
    if !label.contains(breaks) {
        return Some(label);
    }
    let pieces = label.split(breaks).map(str::trim).filter(|piece| !piece.is_empty() && !labels.contains(piece));
    pieces.min_by_key(|piece| (labels.iter().filter(|other| other.contains(piece)).count(), usize::MAX - piece.len()))
}

/// A path that double quotes cannot hold gets single quotes, as PowerShell has them on Windows and sh elsewhere.
fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_=./:+".contains(c)) {
        word.into()
    } else if word.contains(is_special) || !cfg!(windows) && word.contains('\\') {
        format!("'{}'", word.replace('\'', if cfg!(windows) { "''" } else { "'\\''" }))
    } else {
        format!("\"{word}\"")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_is_selected_by_a_piece_that_every_shell_leaves_alone() {
        assert_eq!(selector("Bob's bound", &[]).map(quoted).unwrap(), "\"Bob's bound\"");
        assert_eq!(selector("Bob's $R_0$ bound", &["Bob's $R_0$ bound", "Bob's other bound"]), Some("R_0"));
        assert_eq!(selector("Theorem 1!", &["Theorem 1!"]), Some("Theorem 1"));
        assert_eq!(selector("Theorem 1!", &["Theorem 1", "Theorem 1!"]), None);
        assert_eq!(selector("50% \"culled\"", &[]), Some("culled"));
    }
}
