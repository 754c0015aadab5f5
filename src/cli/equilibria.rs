//! `nullcline equilibria`.

use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output;
use crate::analysis::equilibria::EquilibriumTable;
use crate::report::sections;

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
}

impl EquilibriaArgs {
    pub fn run(self) -> CommandResult {
        let (model, values) = self.model.load()?;
        model.require_solvable("equilibria").map_err(CommandError::Input)?;
        model.require_parameters(&values, &[]).map_err(CommandError::Input)?;
        let progress = output::progress("Solving", 0);
        let survey = EquilibriumTable::new(&model, &values, self.all);
        drop(progress);
        if self.json {
            output::print_json(&survey)
        } else {
            output::print_document(&sections::equilibria::document(&survey))
        }
    }
}
