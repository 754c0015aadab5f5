//! `nullcline simulate`.

use super::failure::{CommandError, CommandResult};
use super::input::{ModelArgs, number_argument, require_start};
use super::integration::{RowOutput, Tolerances, check_end_time, push_cells, push_number, whole_number};
use super::output;
use super::plot::PlotOptions;
use crate::algebra::Var;
use crate::analysis::dynamics::{EvenGrid, Simulation, VectorField, describe, signs_of};
use crate::analysis::portrait::TimeSeries;
use crate::model::Model;
use crate::numeric::{self, Ending, Fate};
use crate::report::{decimal, figures, prose, significant};
use crate::syntax::limits;
use serde_json::json;

const EXAMPLES: &str = "\
Examples:
  nullcline simulate model.ode --to 500 > run.csv
  nullcline simulate model.ode --to 500 --points 51 -p K=3 -p x=0.1

The last line, on standard error, says where the solution goes in the end.";

const DEFAULT_DURATION: f64 = 100.0;
const DEFAULT_POINTS: usize = 1001;

/// Rows are written once they fill this many bytes.
const BLOCK: usize = 1 << 15;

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
    tolerances: Tolerances,
    /// Give the Lyapunov spectrum even if the solution is not chaotic
    #[arg(long)]
    lyapunov: bool,
    /// Write JSON instead of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plot: PlotOptions,
}

impl SimulateArgs {
    pub fn run(self) -> CommandResult {
        let plot_file = self.plot.file()?;
        let (model, values) = self.model.load()?;
        let shown = self.plot.shown(&model)?;
        model.require_parameters(&values, &[]).map_err(CommandError::Input)?;
        require_start(&model, &values, &[])?;
        let times = times(&self, &model)?;
        let flow = VectorField::new(&model, &values, &[]).map_err(CommandError::input)?;
        let settings = self.tolerances.settings(flow.system.affordable_steps(5e10).clamp(100_000, 50_000_000));
        let mut simulation = Simulation::new(&model, &values, &flow, times, settings).map_err(CommandError::input)?;
        if let Some(file) = plot_file {
            // The plot has points of its own, so that it is smooth however few rows there are.
            let course = TimeSeries::follow(
                &flow,
                &VectorField::start(&model, &values).map_err(CommandError::input)?,
                times.ends,
                settings,
            );
            file.write(&figures::series(&model, &course, &shown, self.plot.log), &model, "Time series")?;
        }
        let out = RowOutput::new();
        let stopped = write_rows(&model, &mut simulation, &out, self.json)?;
        for &(state, time) in simulation.departures.iter().take(5) {
            let (name, time) = (model.name(state), significant(time, 4));
            output::warn(format!(
                "the equations drive {name} below zero at t = {time}; if that is meant, declare `real {name}`"
            ));
        }
        if let more @ 1.. = simulation.departures.len().saturating_sub(5) {
            output::warn(format!("{more} more of the states go below zero"));
        }
        let error = stopped.map(|failure| explain(&model, &simulation, failure));
        let ending = error.is_none().then(|| simulation.ending()).flatten();
        let wants_spectrum = |ending: &&Ending| self.lyapunov || matches!(ending.fate, Fate::Chaos { .. });
        let spectrum = ending.as_ref().filter(wants_spectrum).and_then(|ending| simulation.spectrum(ending));
        if self.json {
            let fate = ending.as_ref().map(|ending| fate_json(&model, &ending.fate));
            let rest = json!({"fate": fate, "lyapunov": spectrum, "error": error}).to_string();
            out.write(&format!("\n],{}\n", &rest[1..]))?;
        }
        if self.lyapunov && spectrum.is_none() && error.is_none() {
            output::warn(
                "no Lyapunov spectrum: it needs a bounded solution, forwards in time, of rates that do not jump",
            );
        }
        if let Some(ending) = &ending {
            let exponents = spectrum.map(|all| all.iter().map(|&value| significant(value, 3)).collect::<Vec<_>>());
            let exponents = exponents.map_or(String::new(), |all| format!("; Lyapunov spectrum {}", all.join(", ")));
            output::note(format!("The solution {}{exponents}.", prose(describe(&model, ending)).plain()));
        }
        error.map_or(Ok(()), |error| Err(CommandError::Computation(error)))
    }
}

fn times(args: &SimulateArgs, model: &Model) -> CommandResult<EvenGrid> {
    let (start, step) = (model.run.start_time, model.run.output_step);
    let duration = model.run.duration.unwrap_or(DEFAULT_DURATION);
    let end = check_end_time(start, args.to.unwrap_or(start + duration))?;
    let own_points =
        step.filter(|_| args.to.is_none()).map(|step| (duration.abs() / step).round().clamp(1.0, 1e9) as usize + 1);
    match args.points.or(own_points).unwrap_or(DEFAULT_POINTS) {
        1 => Err(CommandError::input("--points 1: there must be 2 or more, for the start and the end")),
        points if points > limits::GRID_POINTS => Err(CommandError::input(format!(
            "the number of rows is past the limit of {}; see --points",
            limits::GRID_POINTS
        ))),
        points => Ok(EvenGrid::new(start, end, points)),
    }
}

/// Gives the reason if the rows stop short. JSON is left open after its last row.
fn write_rows(
    model: &Model,
    simulation: &mut Simulation,
    out: &RowOutput,
    json: bool,
) -> CommandResult<Option<numeric::StepFailure>> {
    let names: Vec<&str> = model.states().map(|state| model.name(state)).collect();
    let mut text = match json {
        true => format!("{{\"states\":{},\"rows\":[", json!(names)),
        false => format!("t,{}\n", names.join(",")),
    };
    let (mut opening, closing) = if json { ("\n[", "]") } else { ("", "\n") };
    loop {
        let (time, row) = match simulation.next_row() {
            Ok(Some(row)) => row,
            ended => return out.write(&text).map(|()| ended.err()),
        };
        text.push_str(std::mem::replace(&mut opening, if json { ",\n[" } else { "" }));
        push_number(&mut text, time);
        push_cells(&mut text, row);
        text.push_str(closing);
        if text.len() >= BLOCK {
            out.write(&text)?;
            text.clear();
        }
    }
}

fn explain(model: &Model, simulation: &Simulation, failure: numeric::StepFailure) -> String {
    let (time, state) = simulation.position();
    let time = decimal(time);
    let place: Vec<String> = model
        .states()
        .zip(state)
        .take(8)
        .map(|(var, &value)| format!("{} = {}", model.name(var), decimal(value)))
        .collect();
    let place = format!("t = {time}, where {}{}", place.join(", "), if state.len() > 8 { ", ..." } else { "" });
    match failure {
        numeric::StepFailure::BlowUp { state: i } => {
            let (name, value) = (model.name(Var::at(i)), significant(state[i], 2));
            format!("the solution blows up at t = {time}, where {name} has reached {value}")
        }
        numeric::StepFailure::Undefined => {
            let culprit =
                simulation.undefined_rate().map_or("an equation".into(), |var| format!("{}'", model.name(var)));
            format!(
                "{culprit} has no value at {place} (a division by zero, or a root or logarithm of a negative number)"
            )
        }
        numeric::StepFailure::Stalled => {
            format!("the steps shrink to nothing at {place}; the equations may be singular there")
        }
        numeric::StepFailure::StepLimit => format!(
            "the run needs more steps than its limit, and stops at {place}; raise --max-steps or loosen --rtol, unless \
             the solution is sliding along a jump in its equations"
        ),
    }
}

/// A fate with its states by name, and the name of its equilibrium.
pub fn fate_json(model: &Model, fate: &Fate) -> serde_json::Value {
    let by_name = |values: &[f64]| -> serde_json::Map<_, _> {
        model.states().zip(values).map(|(state, value)| (model.name(state).to_string(), json!(value))).collect()
    };
    let outcome = fate.outcome();
    match fate {
        Fate::Equilibrium { point, .. } => {
            json!({"outcome": outcome, "equilibrium": model.name_of_pattern(&signs_of(point)), "point": by_name(point)})
        }
        Fate::Cycle { period, extent, .. } => {
            json!({"outcome": outcome, "period": period, "min": by_name(&extent.low), "max": by_name(&extent.high)})
        }
        Fate::Chaos { exponent, extent } => {
            json!({"outcome": outcome, "exponent": exponent, "min": by_name(&extent.low), "max": by_name(&extent.high)})
        }
        Fate::Unbounded { state } => json!({"outcome": outcome, "state": model.name(Var::at(*state))}),
        Fate::Undecided { reason } => json!({"outcome": outcome, "reason": reason}),
    }
}
