//! `nullcline analyze`.

use super::failure::Outcome;
use super::input::{ModelArgs, require_autonomous};
use super::output;
use super::watch::Watch;
use crate::report::sections;
use crate::study::Study;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline analyze models/kadhim2015.ode
  nullcline analyze models/rosenzweig-macarthur.ode -p K=1
  nullcline analyze mine.ode --watch")]
pub struct AnalyzeArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Write the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    watch: Watch,
}

impl AnalyzeArgs {
    pub fn run(&self) -> Outcome {
        self.model.start_threads();
        self.watch.run(std::slice::from_ref(&self.model.path), || self.once())
    }

    fn once(&self) -> Outcome {
        let (model, _) = self.model.load()?;
        require_autonomous(&model, "equilibria")?;
        let spinner = output::progress("analysing", 0);
        let study = Study::of(&model);
        drop(spinner);
        if self.json {
            output::print_json(&study)
        } else {
            output::print_document(&sections::analyze::document(&model, &study))
        }
    }
}
