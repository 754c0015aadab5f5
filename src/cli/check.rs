//! `nullcline check`: a verdict for each claim.

use super::failure::{CommandError, CommandResult};
use super::input::{ModelOptions, display_name, number_argument};
use super::output;
use super::watch::Watch;
use crate::claims::{CheckSettings, Finding, Summary, check_with_progress, smtlib};
use crate::model::Model;
use crate::report::Document;
use crate::report::sections::check as section;
use rayon::prelude::*;
use serde::Serialize;
use std::path::{Path, PathBuf};

pub const EXAMPLES: &str = "\
Examples:
  nullcline check paper.ode                          a verdict for each claim
  nullcline check paper.ode --only \"Theorem 2\" --explain   one claim, with its proof
  nullcline check paper.ode --only \"Theorem 2\" --effort 10 try harder
  nullcline check models/*.ode --json

The exit status is 1 if a claim does not pass: it is neither proved nor supported, or lacks the verdict it expects.";

#[derive(clap::Args)]
pub struct CheckArgs {
    /// The model files, or `-` for standard input
    #[arg(value_name = "MODEL", required = true, value_hint = clap::ValueHint::FilePath)]
    paths: Vec<PathBuf>,
    /// Check only the claim with this label or, if there is none, those whose labels contain it; may be repeated
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Multiply the work allowed for proofs and searches
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = effort)]
    effort: f64,
    /// Show each proof, step by step
    #[arg(long)]
    explain: bool,
    /// Let only proofs pass: a claim that is merely supported does not
    #[arg(long)]
    strict: bool,
    /// Write the claims in SMT-LIB for an outside solver, instead of checking them
    #[arg(long, conflicts_with_all = ["json", "explain"])]
    smtlib: bool,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    watch: Watch,
}

#[derive(Serialize)]
struct Checked<'a> {
    claims: Vec<InFile<'a>>,
    summary: Summary,
}

#[derive(Serialize)]
struct InFile<'a> {
    file: String,
    #[serde(flatten)]
    finding: &'a Finding,
}

pub fn effort(text: &str) -> Result<f64, String> {
    match number_argument(text)? {
        effort @ 0.001..=10_000.0 => Ok(effort),
        _ => Err("it must lie between 0.001 and 10000".into()),
    }
}

pub fn run(mut args: CheckArgs) -> CommandResult {
    args.paths = args.paths.iter().flat_map(|path| super::input::expand_wildcard(path)).collect();
    args.watch.run(&args.paths, || check(&args))
}

fn check(args: &CheckArgs) -> CommandResult {
    let mut models = Vec::new();
    for path in &args.paths {
        let (model, _) = args.options.load(path)?;
        if !model.claims.is_empty() {
            model.require_solvable("claims").map_err(CommandError::Input)?;
        }
        models.push(model);
    }
    select(&mut models, &args.only)?;
    if args.smtlib {
        return write_smtlib(&models);
    }
    args.options.start_threads();
    let findings = decide(&models, CheckSettings { effort: args.effort, explain: args.explain, strict: args.strict });
    let summary = Summary::of(findings.iter().flatten());
    if args.json {
        let in_files = args.paths.iter().zip(&findings).flat_map(|(path, findings)| {
            findings.iter().map(|finding| InFile { file: path.display().to_string(), finding })
        });
        output::print_json(&Checked { claims: in_files.collect(), summary })?;
    } else {
        let mut document = Document::new();
        for (path, findings) in args.paths.iter().zip(&findings) {
            let body = section::document(findings, &source(path, &args.options));
            match args.paths.len() {
                1 => document.append(body),
                _ if findings.is_empty() && !args.only.is_empty() => continue,
                _ => document.section(display_name(path)).append(body),
            };
        }
        document.paragraph(section::summary(summary));
        output::print_document(&document)?;
    }
    if summary.passed == summary.claims { Ok(()) } else { Err(CommandError::Claims) }
}

fn decide(models: &[Model], options: CheckSettings) -> Vec<Vec<Finding>> {
    let progress = output::progress("checking", models.iter().map(|model| model.claims.len() as u64).sum());
    models.par_iter().with_max_len(1).map(|model| check_with_progress(model, options, &|| progress.inc(1))).collect()
}

/// Keeps the claims that `--only` names.
fn select(models: &mut [Model], wanted: &[String]) -> CommandResult {
    let labels: Vec<String> = models.iter().flat_map(|model| &model.claims).map(|claim| claim.label.clone()).collect();
    let matches =
        |label: &String, text: &String| if labels.contains(text) { label == text } else { label.contains(text) };
    if let Some(unknown) = wanted.iter().find(|text| !labels.iter().any(|label| matches(label, text))) {
        let likeness = |label: &String| strsim::normalized_levenshtein(&label.to_lowercase(), &unknown.to_lowercase());
        let nearest =
            labels.iter().filter(|label| likeness(label) > 0.4).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let hint = nearest.map(|label| format!("; did you mean \"{label}\"?")).unwrap_or_default();
        return Err(CommandError::input(format!("no claim has \"{unknown}\" in its label{hint}")));
    }
    for model in models.iter_mut().filter(|_| !wanted.is_empty()) {
        model.claims.retain(|claim| wanted.iter().any(|text| matches(&claim.label, text)));
    }
    Ok(())
}

/// The words that give this model, with these values, to another command.
pub fn source(path: &Path, options: &ModelOptions) -> Vec<String> {
    let flagged = |flag: &str, texts: &[String]| texts.iter().flat_map(|text| [flag.into(), text.clone()]).collect();
    [vec![path.display().to_string()], flagged("--set", &options.sets), flagged("-p", &options.changes)].concat()
}

/// One script for each claim, with `(reset)` between them.
fn write_smtlib(models: &[Model]) -> CommandResult {
    let mut scripts = Vec::new();
    for (model, claim) in models.iter().flat_map(|model| model.claims.iter().map(move |claim| (model, claim))) {
        match smtlib(model, claim) {
            Ok(script) => scripts.push(script),
            Err(why) => output::warn(format!("\"{}\" is left out: {why}", claim.label)),
        }
    }
    if scripts.is_empty() {
        return Err(CommandError::input("there is no claim that SMT-LIB can express"));
    }
    output::print(&scripts.join("(reset)\n\n"))
}
