//! `nullcline simulate`.

use super::destination::DestinationArgs;
use super::failure::CommandResult;
use super::input::{ModelArgs, number_argument};
use super::integration::{ToleranceArgs, row_format, whole_number};
use super::output;
use super::plot::PlotOptions;
use crate::SimulateOptions;

const EXAMPLES: &str = "\
Examples:
  nullcline simulate model.ode --to 500 -o run.csv
  nullcline simulate model.ode --to 500 --points 51 -p K=3 -p x=0.1

The last line, on standard error, says where the solution goes in the end.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct SimulateArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// The end time [default: an XPPAUT file's own, else 100]
    #[arg(long, value_name = "T", value_parser = number_argument, allow_hyphen_values = true)]
    to: Option<f64>,
    /// The number of rows, evenly spaced with both ends included [default: an XPPAUT file's own, else 1001]
    #[arg(long, value_name = "N", value_parser = whole_number)]
    points: Option<usize>,
    #[command(flatten)]
    tolerances: ToleranceArgs,
    /// Give the Lyapunov spectrum even if the solution is not chaotic
    #[arg(long)]
    lyapunov: bool,
    /// Write JSON instead of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: DestinationArgs,
    #[command(flatten)]
    plot: PlotOptions,
}

impl SimulateArgs {
    pub fn run(self) -> CommandResult {
        let (destination, plot_file) = (self.destination.open(&self.model)?, self.plot.file()?);
        let (model, runner) = (self.model.load()?, self.model.runner());
        let options = SimulateOptions {
            end: self.to,
            points: self.points,
            tolerances: self.tolerances.tolerances(),
            lyapunov: self.lyapunov,
            ..SimulateOptions::default()
        };
        if let Some(file) = plot_file {
            file.write(&runner.time_series(&model, &options, &self.plot.figure())?)?;
        }
        let format = row_format(self.json || self.destination.has_extension("json"));
        let notes = destination.stream(false, |write| runner.simulate_to(&model, &options, format, write))?;
        notes.into_iter().for_each(output::note);
        Ok(())
    }
}
