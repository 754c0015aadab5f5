//! `nullcline bifurcate`.

use super::axis::{Axis, read_axes};
use super::failure::{Failure, Outcome};
use super::input::{ModelArgs, require_autonomous, require_parameters};
use super::output;
use super::plot::PlotOptions;
use crate::analysis::bifurcation::Diagram;
use crate::model::Model;
use crate::report::{figures, sections};

const EXAMPLES: &str = "\
Examples:
  nullcline bifurcate naji-holling4.ode a=0.01..3            every branch and bifurcation along a
  nullcline bifurcate naji-holling4.ode a=0.01..3 --csv      the branches, for your own plot";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct BifurcateArgs {
    #[command(flatten)]
    model: ModelArgs,
    /// A parameter and its range, such as a=0.01..3
    #[arg(value_name = "NAME=LOW..HIGH", required = true, num_args = 1)]
    axes: Vec<String>,
    /// Write JSON, with the branches
    #[arg(long)]
    json: bool,
    /// Write the branches as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    plot: PlotOptions,
}

impl BifurcateArgs {
    pub fn run(self) -> Outcome {
        let plot_file = self.plot.file()?;
        let (mut model, values) = self.model.load()?;
        let shown = self.plot.shown(&model)?;
        if self.plot.names_states() && shown.len() > 1 {
            return Err(Failure::input("--show: a bifurcation diagram shows one state"));
        }
        require_autonomous(&model, "bifurcations")?;
        let axes = read_axes(&mut model, &values, &self.axes)?;
        axes.iter().try_for_each(|axis| check_axis(&model, axis))?;
        require_parameters(&model, &values, &axes.iter().map(|axis| axis.var).collect::<Vec<_>>())?;
        self.model.start_threads();
        let axis = &axes[0];
        let progress = output::progress("Following the equilibria", 0);
        let diagram = Diagram::new(&model, &values, axis.var, [axis.low.clone(), axis.high.clone()])
            .map_err(Failure::computation)?;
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
}

pub fn check_axis(model: &Model, axis: &Axis) -> Outcome {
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
    Err(Failure::Input(fault))
}

fn branches_csv(diagram: &Diagram) -> String {
    let mut text = format!("branch,name,stability,{},{}\n", diagram.parameter, diagram.states.join(","));
    for (number, branch) in (1..).zip(&diagram.branches) {
        let stability = branch.member.stability.map_or("undecided", |stability| stability.word());
        for at in &branch.points {
            let numbers: Vec<String> = [at.value]
                .into_iter()
                .chain(at.point.values())
                .map(|x| ryu::Buffer::new().format(x).to_string())
                .collect();
            text += &format!("{number},\"{}\",{stability},{}\n", branch.member.name, numbers.join(","));
        }
    }
    text
}
