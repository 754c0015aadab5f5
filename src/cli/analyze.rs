//! `nullcline analyze`.

use super::destination::DestinationArgs;
use super::failure::CommandResult;
use super::input::ModelArgs;
use super::output;
use super::watch::Watch;
use crate::AnalyzeOptions;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline analyze kadhim2015.ode
  nullcline analyze rosenzweig-macarthur.ode -p K=1
  nullcline analyze mine.ode --claims -o test.ode   then `nullcline check test.ode --strict`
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
    /// Write a model file, with a claim for each statement of the analysis
    #[arg(long, conflicts_with_all = ["json", "explain"])]
    claims: bool,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: DestinationArgs,
    #[command(flatten)]
    watch: Watch,
}

impl AnalyzeArgs {
    pub fn run(&self) -> CommandResult {
        self.watch.run(std::slice::from_ref(&self.model.path), || self.once())
    }

    fn once(&self) -> CommandResult {
        let destination = self.destination.open(&self.model)?;
        let options = AnalyzeOptions { symbolic: self.symbolic, explain: self.explain };
        if self.claims {
            return destination.write(&self.model.runner().analyze_as_claims(&self.model.load()?, &options)?);
        }
        let analysis = self.model.runner().analyze(&self.model.load()?, &options)?;
        let json = self.json || self.destination.has_extension("json");
        destination.write(&if json { output::json(&analysis)? } else { analysis.to_terminal(destination.width()) })
    }
}
