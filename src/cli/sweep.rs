//! `nullcline sweep`.

use super::destination::DestinationArgs;
use super::failure::CommandResult;
use super::input::{ModelArgs, number_argument, parsed};
use super::integration::{ToleranceArgs, row_format};
use super::plot::PlotOptions;
use super::progress::Meter;
use crate::{Shard, SweepOptions};

const EXAMPLES: &str = "\
Examples:
  nullcline sweep model.ode K=1..4:300 -o fates.csv         where the solution goes, for each K
  nullcline sweep model.ode x=0..2:200 y=0..2:200           basins of attraction
  nullcline sweep model.ode K=1..4:300 --to 2000            the state at t = 2000
  nullcline sweep model.ode K=1..4:300 --orbit --plot o.svg the orbit diagram, for a route to chaos
  nullcline sweep model.ode K=1..4:300 --shard 2/8 -o 2.csv the second eighth; the parts join end to end";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct SweepArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// One or two ranges of a parameter or a starting value, as NAME=LOW..HIGH:POINTS
    #[arg(value_name = "RANGE", required = true, num_args = 1..=2)]
    axes: Vec<String>,
    /// Integrate each solution to exactly this time, instead of until its fate is known
    #[arg(long, value_name = "T", value_parser = number_argument, allow_hyphen_values = true)]
    to: Option<f64>,
    #[command(flatten)]
    tolerances: ToleranceArgs,
    /// Compute only part K of N; the parts, joined in order, are the whole output
    #[arg(long, value_name = "K/N", conflicts_with = "plot")]
    shard: Option<Shard>,
    /// Write JSON instead of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: DestinationArgs,
    #[command(flatten)]
    plot: PlotOptions,
    /// Draw an orbit diagram: every maximum, or under periodic forcing the state once a period
    #[arg(long, requires = "plot")]
    orbit: bool,
}

impl SweepArgs {
    pub fn run(self) -> CommandResult {
        let (destination, plot_file) = (self.destination.open(&self.model)?, self.plot.file()?);
        let (model, ranges) = (self.model.load()?, parsed(&self.axes)?);
        let options = SweepOptions {
            end: self.to,
            tolerances: self.tolerances.tolerances(),
            shard: self.shard,
            figure: plot_file.as_ref().map(|_| self.plot.figure()),
            orbit_diagram: self.orbit,
        };
        let (meter, format) = (Meter::new(), row_format(self.json || self.destination.has_extension("json")));
        let runner = meter.runner(self.model.options.threads);
        let figure = destination.stream(plot_file.is_some(), |write| {
            runner.sweep_to(&model, &ranges, &options, format, &mut |rows| meter.aside(|| write(rows)))
        })?;
        plot_file.zip(figure).map_or(Ok(()), |(file, figure)| file.write(&figure))
    }
}
