//! `nullcline equilibria`.

use super::destination::DestinationArgs;
use super::failure::CommandResult;
use super::input::ModelArgs;
use super::output;
use crate::EquilibriaOptions;

const EXAMPLES: &str = "\
Examples:
  nullcline equilibria naji-holling4.ode -p a=0.7    all seven, with their eigenvalues
  nullcline equilibria model.ode --all               those with a negative state too
  nullcline equilibria model.ode --json              every digit, for a script";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct EquilibriaArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Also list the real equilibria outside the domain
    #[arg(long)]
    all: bool,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: DestinationArgs,
}

impl EquilibriaArgs {
    pub fn run(self) -> CommandResult {
        let destination = self.destination.open(&self.model)?;
        let equilibria = self.model.runner().equilibria(&self.model.load()?, &EquilibriaOptions { all: self.all })?;
        let json = self.json || self.destination.has_extension("json");
        destination.write(&if json { output::json(&equilibria)? } else { equilibria.to_terminal(destination.width()) })
    }
}
