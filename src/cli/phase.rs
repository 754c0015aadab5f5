//! `nullcline phase`.

use super::failure::{CommandError, CommandResult};
use super::input::{ModelArgs, assignments, number_argument, parsed};
use super::output;
use super::plot::PlotFile;
use crate::PhaseOptions;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  nullcline phase mine.ode -o phase.svg
  nullcline phase mine.ode x=0..4 y=0..2 --from x=1,y=0.1 --from x=3,y=1 -o phase.svg
  nullcline phase mine.ode x z -o side.svg            a projection of three or more states
  nullcline phase mine.ode x z -p y=0 -o face.svg     the plane y = 0, with its nullclines";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct PhaseArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// Up to three states, each as `x` or `x=low..high` [default: the first three]
    #[arg(value_name = "AXIS", num_args = 0..=3)]
    axes: Vec<String>,
    /// The file for the plot: .svg, or .tex for TikZ
    #[arg(short, long, visible_alias = "plot", value_name = "FILE", required_unless_present = "json")]
    output: Option<PathBuf>,
    /// Draw the solution from this start, and no others; may be repeated
    #[arg(long, value_name = "x=1,y=2")]
    from: Vec<String>,
    /// Follow the solutions up to this time [default: until they have shown their fate]
    #[arg(long, value_name = "T", value_parser = number_argument, allow_hyphen_values = true)]
    to: Option<f64>,
    /// Print the curves and points as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: PhaseArgs) -> CommandResult {
    let file = args.output.as_deref().map(PlotFile::new).transpose()?;
    let model = args.model.load()?;
    if let Some(text) = args.from.iter().find(|text| !text.contains('=')) {
        return Err(CommandError::input(format!("--from {text}: write it as `--from x=1,y=2`")));
    }
    let options = PhaseOptions { axes: parsed(&args.axes)?, starts: assignments("--from", &args.from)?, end: args.to };
    let portrait = args.model.runner().phase(&model, &options)?;
    if let Some(file) = file {
        file.write(&portrait.figure())?;
    }
    if args.json { output::print(&output::json(&portrait)?) } else { Ok(()) }
}
