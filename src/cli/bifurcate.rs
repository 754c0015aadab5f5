//! `nullcline bifurcate`.

use super::axis::{VariedRange, read_axes};
use super::failure::{CommandError, CommandResult};
use super::input::ModelArgs;
use super::output;
use super::plot::{PlotFile, PlotOptions};
use crate::analysis::bifurcation::{Diagram, TwoParameterDiagram};
use crate::model::{Model, Values};
use crate::report::{figures, sections};

const EXAMPLES: &str = "\
Examples:
  nullcline bifurcate naji-holling4.ode a=0.01..3            every branch and bifurcation along a
  nullcline bifurcate naji-holling4.ode a=0.01..3 --csv      the branches, for your own plot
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
    /// Write the branches, or the curves, as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Do not follow the cycles that are born at Hopf points
    #[arg(long)]
    no_cycles: bool,
    #[command(flatten)]
    plot: PlotOptions,
}

impl BifurcateArgs {
    pub fn run(self) -> CommandResult {
        let plot_file = self.plot.file()?;
        let (mut model, values) = self.model.load()?;
        let shown = self.plot.shown(&model)?;
        if self.plot.names_states() && shown.len() > 1 {
            return Err(CommandError::input("--show: a bifurcation diagram shows one state"));
        }
        model.require_solvable("bifurcations").map_err(CommandError::Input)?;
        let axes = read_axes(&mut model, &values, &self.axes)?;
        axes.iter().try_for_each(|axis| check_axis(&model, axis))?;
        model
            .require_parameters(&values, &axes.iter().map(|axis| axis.var).collect::<Vec<_>>())
            .map_err(CommandError::Input)?;
        self.model.start_threads();
        let axis = match &axes[..] {
            [first, second] => return self.run_plane(&model, &values, [first, second], plot_file),
            _ => &axes[0],
        };
        let progress = output::progress("Following the equilibria", 0);
        let range = [axis.low.clone(), axis.high.clone()];
        let mut diagram = Diagram::new(&model, &values, axis.var, range.clone()).map_err(CommandError::computation)?;
        if !self.no_cycles && (!self.csv || plot_file.is_some()) {
            progress.set_message("Following the cycles");
            diagram = diagram.with_cycles(&model, &values, axis.var, range);
        }
        drop(progress);
        if let Some(file) = plot_file {
            file.write(&figures::branches(&diagram, shown[0].index(), self.plot.log), &model, "Bifurcation diagram")?;
        }
        match (self.json, self.csv) {
            (true, _) => output::print_json(&diagram),
            (_, true) => output::print(&branches_csv(&diagram)),
            _ => output::print_document(&sections::bifurcate::document(&diagram)),
        }
    }

    fn run_plane(
        &self,
        model: &Model,
        values: &Values,
        axes: [&VariedRange; 2],
        plot_file: Option<PlotFile>,
    ) -> CommandResult {
        if self.plot.names_states() || self.plot.log {
            return Err(CommandError::input(
                "--show and --log choose how a state is drawn, and a diagram in two parameters shows none",
            ));
        }
        let progress = output::progress("Following the bifurcations", TwoParameterDiagram::STEPS as u64);
        let axes = axes.map(|axis| (axis.var, [axis.low.clone(), axis.high.clone()]));
        let plane =
            TwoParameterDiagram::new(model, values, axes, &|| progress.inc(1)).map_err(CommandError::computation)?;
        drop(progress);
        if let Some(file) = plot_file {
            file.write(&figures::plane(&plane), model, "Bifurcation diagram")?;
        }
        match (self.json, self.csv) {
            (true, _) => output::print_json(&plane),
            (_, true) => output::print(&curves_csv(&plane)),
            _ => output::print_document(sections::plane::document(&plane).append(sections::plane::sketch(&plane))),
        }
    }
}

pub fn check_axis(model: &Model, axis: &VariedRange) -> CommandResult {
    let name = model.name(axis.var);
    let fault = match axis.points {
        _ if model.is_state(axis.var) => format!(
            "`{name}` is a state, and only a parameter can be followed; `nullcline sweep` varies starting values"
        ),
        _ if !model.used_parameters().contains(&axis.var) => {
            format!("the equations do not use `{name}`, so nothing changes with it")
        }
        Some(points) => format!("`bifurcate` chooses its own points; leave out `:{points}`"),
        None => return Ok(()),
    };
    Err(CommandError::Input(fault))
}

fn cells(numbers: impl Iterator<Item = f64>) -> String {
    numbers.map(|x| ryu::Buffer::new().format(x).to_string()).collect::<Vec<_>>().join(",")
}

fn branches_csv(diagram: &Diagram) -> String {
    let mut text = format!("branch,name,stability,{},{}\n", diagram.parameter, diagram.states.join(","));
    for (number, branch) in (1..).zip(&diagram.branches) {
        let stability = branch.member.stability.map_or("undecided", |stability| stability.word());
        for at in &branch.points {
            let numbers = cells([at.value].into_iter().chain(at.point.values()));
            text += &format!("{number},\"{}\",{stability},{numbers}\n", branch.member.name);
        }
    }
    text
}

fn curves_csv(plane: &TwoParameterDiagram) -> String {
    let mut text = format!("curve,name,kind,{},{}\n", plane.parameters.join(","), plane.states.join(","));
    for (number, curve) in (1..).zip(&plane.curves) {
        let kind = format!("{:?}", curve.kind).to_lowercase();
        for at in &curve.points {
            text += &format!(
                "{number},\"{}\",{kind},{}\n",
                curve.on,
                cells(at.values.into_iter().chain(at.point.values()))
            );
        }
    }
    text
}
