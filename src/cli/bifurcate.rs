//! `nullcline bifurcate`.

use super::destination::DestinationArgs;
use super::failure::{CommandError, CommandResult};
use super::input::{ModelArgs, parsed};
use super::output;
use super::plot::{PlotFile, PlotOptions};
use crate::{BifurcateOptions, Model, ValueRange};

const EXAMPLES: &str = "\
Examples:
  nullcline bifurcate naji-holling4.ode a=0.01..3            every branch and bifurcation along a
  nullcline bifurcate naji-holling4.ode a=0.01..3 -o a.csv   the branches, for your own plot
  nullcline bifurcate naji-holling4.ode a=0.01..3 e1=0.05..0.95 --plot regions.svg
                                                             curves of bifurcations, and what is stable between";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct BifurcateArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A parameter and its range, such as a=0.01..3; or two
    #[arg(value_name = "NAME=LOW..HIGH", required = true, num_args = 1..=2)]
    axes: Vec<String>,
    /// Write JSON, with the branches
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    destination: DestinationArgs,
    /// Write the branches, or the curves, as CSV; so does `-o` with a name that ends in .csv
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Follow only the equilibria
    #[arg(long)]
    no_cycles: bool,
    #[command(flatten)]
    plot: PlotOptions,
}

impl BifurcateArgs {
    pub fn run(mut self) -> CommandResult {
        if !self.json && !self.csv {
            (self.json, self.csv) = (self.destination.has_extension("json"), self.destination.has_extension("csv"));
        }
        let (destination, plot_file) = (self.destination.open(&self.model)?, self.plot.file()?);
        let model = self.model.load()?;
        self.plot.show.iter().try_for_each(|name| model.state_index(name).map(drop))?;
        if self.plot.show.len() > 1 {
            return Err(CommandError::input("--show: a bifurcation diagram shows one state"));
        }
        let text = match &parsed::<ValueRange>(&self.axes)?[..] {
            [range] => self.diagram(&model, range, plot_file, destination.width())?,
            [first, second] => self.map(&model, &[first.clone(), second.clone()], plot_file, destination.width())?,
            _ => return Err(CommandError::input("`bifurcate` takes one range or two")),
        };
        destination.write(&text)
    }

    fn diagram(
        &self,
        model: &Model,
        range: &ValueRange,
        plot_file: Option<PlotFile>,
        width: usize,
    ) -> CommandResult<String> {
        // The CSV has no cycles.
        let options = BifurcateOptions { no_cycles: self.no_cycles || self.csv && plot_file.is_none() };
        let diagram = self.model.runner().bifurcate(model, range, &options)?;
        if let Some(file) = plot_file {
            let state = self.plot.show.first().map_or(model.states()[0], String::as_str);
            file.write(&diagram.figure(state, self.plot.log)?)?;
        }
        match (self.json, self.csv) {
            (true, _) => output::json(&diagram),
            (_, true) => Ok(diagram.to_csv()),
            _ => Ok(diagram.to_terminal(width)),
        }
    }

    fn map(
        &self,
        model: &Model,
        ranges: &[ValueRange; 2],
        plot_file: Option<PlotFile>,
        width: usize,
    ) -> CommandResult<String> {
        if !self.plot.show.is_empty() || self.plot.log {
            return Err(CommandError::input(
                "--show and --log choose how a state is drawn, and a diagram in two parameters shows none",
            ));
        }
        let map = self.model.runner().bifurcation_map(model, ranges)?;
        if let Some(file) = plot_file {
            file.write(&map.figure())?;
        }
        match (self.json, self.csv) {
            (true, _) => output::json(&map),
            (_, true) => Ok(map.to_csv()),
            _ => Ok(map.to_terminal(width)),
        }
    }
}
