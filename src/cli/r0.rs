//! `nullcline r0`.

use super::destination::DestinationArgs;
use super::failure::CommandResult;
use super::input::ModelArgs;
use super::output;
use crate::R0Options;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline r0 seir.ode                  the file's `infected` states, or else those absent at each equilibrium
  nullcline r0 mine.ode --infected E,I
  nullcline r0 kadhim2015.ode --at E2    can the missing predator invade?

To choose F, write lines such as `infections E = beta*S*I` in the model.")]
pub struct R0Args {
    #[command(flatten)]
    model: ModelArgs,
    /// The infected or invading states
    #[arg(long, value_name = "STATES", value_delimiter = ',')]
    infected: Vec<String>,
    /// Only at the equilibrium with this name
    #[arg(long, value_name = "NAME")]
    at: Option<String>,
    /// Write JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: DestinationArgs,
}

impl R0Args {
    pub fn run(self) -> CommandResult {
        let destination = self.destination.open(&self.model)?;
        let options = R0Options { infected: self.infected, at: self.at };
        let numbers = self.model.runner().r0(&self.model.load()?, &options)?;
        let json = self.json || self.destination.has_extension("json");
        destination.write(&if json { output::json(&numbers)? } else { numbers.to_terminal(destination.width()) })
    }
}
