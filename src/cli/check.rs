//! `nullcline check`: a verdict for each claim.

use super::failure::{CommandError, CommandResult};
use super::input::{ModelOptions, expand_wildcards, number_argument};
use super::output;
use super::watch::Watch;
use crate::{CheckOptions, Model};
use std::path::PathBuf;

pub const EXAMPLES: &str = "\
Examples:
  nullcline check paper.ode                          a verdict for each claim
  nullcline check paper.ode --only \"Theorem 2\" --explain   one claim, with its proof
  nullcline check paper.ode --only \"Theorem 2\" --effort 10 try harder
  nullcline check paper.ode --sympy > proofs.py      the identities of the proofs, for SymPy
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
    /// Write a Python script in which SymPy checks each identity of the proofs
    #[arg(long, conflicts_with_all = ["json", "explain", "smtlib"])]
    sympy: bool,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    watch: Watch,
}

pub fn effort(text: &str) -> Result<f64, String> {
    match number_argument(text)? {
        effort if CheckOptions::EFFORTS.contains(&effort) => Ok(effort),
        _ => Err("it must lie between 0.001 and 10000".into()),
    }
}

pub fn run(mut args: CheckArgs) -> CommandResult {
    args.paths = args.paths.iter().flat_map(|path| expand_wildcards(path)).collect();
    args.watch.run(&args.paths, || check(&args))
}

fn check(args: &CheckArgs) -> CommandResult {
    let models: Vec<Model> = args.paths.iter().map(|path| args.options.load(path)).collect::<CommandResult<_>>()?;
    let options = CheckOptions {
        only: args.only.clone(),
        effort: args.effort,
        explain: args.explain || args.sympy,
        strict: args.strict,
    };
    if args.smtlib {
        return output::print(&args.options.runner().smtlib(&models, &options)?);
    }
    let verdicts = args.options.runner().check(&models, &options)?;
    if args.sympy {
        return output::print(&verdicts.to_sympy());
    }
    output::print(&if args.json { output::json(&verdicts)? } else { verdicts.to_terminal(output::width()) })?;
    if verdicts.all_pass() { Ok(()) } else { Err(CommandError::Claims) }
}
