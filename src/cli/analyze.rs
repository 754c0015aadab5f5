//! `nullcline analyze`.

use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output;
use super::watch::Watch;
use crate::report::sections;
use crate::study::Study;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline analyze kadhim2015.ode
  nullcline analyze rosenzweig-macarthur.ode -p K=1
  nullcline analyze mine.ode --watch")]
pub struct AnalyzeArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Only the local analysis in symbols, which suits a snapshot
    #[arg(long)]
    symbolic: bool,
    /// Show the steps of the global proofs
    #[arg(long)]
    explain: bool,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    watch: Watch,
}

impl AnalyzeArgs {
    pub fn run(&self) -> CommandResult {
        self.model.start_threads();
        self.watch.run(std::slice::from_ref(&self.model.path), || self.once())
    }

    fn once(&self) -> CommandResult {
        let (model, _) = self.model.load()?;
        model.require_autonomous("equilibria").map_err(CommandError::Input)?;
        let spinner = output::progress("Analysing", 0);
        let study = if self.symbolic { Study::in_symbols(&model) } else { Study::of(&model) };
        drop(spinner);
        if self.json {
            output::print_json(&study)
        } else {
            output::print_document(&sections::analyze::standalone(&model, &study, self.explain))
        }
    }
}
