//! `nullcline dimensionless`.

use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output::{self, OutputFile};
use crate::DimensionlessOptions;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline dimensionless mine.ode -o scaled.ode
  nullcline dimensionless kadhim2015-system1.ode --remove alpha,K,c1,c2    the paper's system (2)
  nullcline dimensionless mine.ode --keep K | nullcline analyze -")]
pub struct DimensionlessArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Scale these parameters away; others follow while symmetries are left
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    remove: Vec<String>,
    /// Do not scale these parameters away
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    keep: Vec<String>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write JSON, with the new file under `model`
    #[arg(long)]
    json: bool,
}

impl DimensionlessArgs {
    pub fn run(self) -> CommandResult {
        let model = self.model.load()?;
        if self
            .output
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
            .is_some_and(|path| self.model.path.canonicalize().is_ok_and(|own| own == path))
        {
            return Err(CommandError::input("the output would replace the model itself; name another file"));
        }
        let file = self.output.as_deref().map(OutputFile::new).transpose()?;
        let options = DimensionlessOptions { remove: self.remove, keep: self.keep };
        let scaled = self.model.runner().dimensionless(&model, &options)?;
        let text = if self.json { output::json(&scaled)? } else { scaled.to_string() };
        file.map_or_else(|| output::print(&text), |file| file.write(&text))
    }
}
