//! `nullcline r0`.

use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output;
use crate::algebra::Var;
use crate::analysis::symbolic::Reproduction;
use crate::report::sections;
use crate::study;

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
}

impl R0Args {
    pub fn run(self) -> CommandResult {
        let (model, _) = self.model.load()?;
        model.require_autonomous("reproduction numbers").map_err(CommandError::Input)?;
        let state = |name: &String| match model.variable(name).map_err(CommandError::Input)? {
            state if model.is_state(state) => Ok(state),
            _ => Err(CommandError::input(format!("--infected takes states, and `{name}` is a parameter"))),
        };
        let infected: Vec<Var> = self.infected.iter().map(state).collect::<CommandResult<_>>()?;
        let mut result = study::reproduction(&model, &infected);
        if let Some(name) = &self.at {
            select(&mut result, name)?;
        }
        if result.equilibria.is_empty() {
            return Err(CommandError::Input(why_none(&result)));
        }
        if self.json { output::print_json(&result) } else { output::print_document(&sections::r0::document(&result)) }
    }
}

fn select(result: &mut Reproduction, wanted: &str) -> CommandResult {
    let names =
        result.equilibria.iter().map(|one| &one.equilibrium.name).chain(result.passed_over.iter().map(|one| &one.name));
    let names: Vec<String> = names.cloned().collect();
    let is_wanted = |name: &str| name == wanted || name.rsplit_once('_').is_some_and(|(stem, _)| stem == wanted);
    if !names.is_empty() && !names.iter().any(|name| name.is_empty() || is_wanted(name)) {
        let known = names.join(", ");
        return Err(CommandError::input(format!(
            "`{wanted}` is not an equilibrium without the infected states; those are {known}"
        )));
    }
    result.equilibria.retain(|one| is_wanted(&one.equilibrium.name));
    result.passed_over.retain(|one| one.name.is_empty() || is_wanted(&one.name));
    Ok(())
}

fn why_none(result: &Reproduction) -> String {
    match &result.passed_over[..] {
        [] => "R0 needs an equilibrium at which the infected states are zero, and none was found".into(),
        [only] if only.name.is_empty() => only.reason.to_string(),
        all => {
            all.iter().fold("there is no R0".into(), |text, one| format!("{text}\n  at {}: {}", one.name, one.reason))
        }
    }
}
