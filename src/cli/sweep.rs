//! `nullcline sweep`.

use super::axis::{VariedRange, read_axes};
use super::failure::{CommandError, CommandResult};
use super::input::{ModelArgs, number_argument, require_start};
use super::integration::{RowOutput, Tolerances, check_end_time, push_cells, push_number};
use super::output;
use super::plot::PlotOptions;
use super::simulate::fate_json;
use crate::algebra::Var;
use crate::algebra::number::to_f64;
use crate::analysis::dynamics::{EvenGrid, GridPoint, Sweep, SweepAxis, signs_of};
use crate::model::Model;
use crate::numeric::Fate;
use crate::report::figures::SweepPlot;
use serde_json::json;
use std::ops::Range;

const EXAMPLES: &str = "\
Examples:
  nullcline sweep model.ode K=1..4:300 > fates.csv          where the solution goes, for each K
  nullcline sweep model.ode x=0..2:200 y=0..2:200           basins of attraction
  nullcline sweep model.ode K=1..4:300 --to 2000            the state at t = 2000
  nullcline sweep model.ode K=1..4:300 --shard 2/8 > 2.csv  the second eighth; the parts join end to end";

const DEFAULT_POINTS: usize = 101;
const MAX_STEPS: u64 = 5_000_000;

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
    tolerances: Tolerances,
    /// Compute only part K of N; the parts, joined in order, are the whole output
    #[arg(long, value_name = "K/N", value_parser = read_shard, conflicts_with = "plot")]
    shard: Option<Shard>,
    /// Write JSON instead of CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plot: PlotOptions,
}

#[derive(Clone, Copy)]
struct Shard {
    part: u32,
    parts: u32,
}

impl Shard {
    fn of(self, points: usize) -> Range<usize> {
        let boundary = |part: u32| (points as u128 * u128::from(part) / u128::from(self.parts)) as usize;
        boundary(self.part - 1)..boundary(self.part)
    }
}

fn read_shard(text: &str) -> Result<Shard, String> {
    match text.split_once('/').map(|(part, parts)| (part.trim().parse(), parts.trim().parse())) {
        Some((Ok(part), Ok(parts))) if (1..=parts).contains(&part) => Ok(Shard { part, parts }),
        _ => Err("write it as K/N with K from 1 to N, as in `2/8`".into()),
    }
}

impl SweepArgs {
    pub fn run(self) -> CommandResult {
        let plot_file = self.plot.file()?;
        let (mut model, values) = self.model.load()?;
        if self.axes.len() > 2 {
            return Err(CommandError::input("a sweep has one range or two"));
        }
        if self.axes.len() == 2 && (self.plot.names_states() || self.plot.log) {
            return Err(CommandError::input("a map over two ranges shows outcomes, so --show and --log do not apply"));
        }
        let shown = self.plot.shown(&model)?;
        let axes = read_axes(&mut model, &values, &self.axes)?;
        let swept: Vec<Var> = axes.iter().map(|axis| axis.var).collect();
        model.require_parameters(&values, &swept).map_err(CommandError::Input)?;
        require_start(&model, &values, &swept)?;
        for &unused in swept.iter().filter(|&&var| !model.is_state(var) && !model.used_parameters().contains(&var)) {
            output::warn(format!("the equations do not use {}", model.name(unused)));
        }
        let end = self.to.map(|end| check_end_time(model.run.start_time, end)).transpose()?;
        let axes = axes.iter().map(sweep_axis).collect();
        let sweep =
            Sweep::new(&model, &values, axes, end, self.tolerances.settings(MAX_STEPS)).map_err(CommandError::input)?;
        let shard = self.shard.unwrap_or(Shard { part: 1, parts: 1 });
        let (points, out) = (shard.of(sweep.points()), RowOutput::new());
        let table = SweepTable::new(&model, &swept, self.json);
        // The plot is still wanted when the reader of the rows has had enough.
        let write = |rows: &str| match out.write(rows) {
            Err(CommandError::ClosedPipe) if plot_file.is_some() => Ok(()),
            result => result,
        };
        if shard.part == 1 {
            write(&table.opening())?;
        }
        self.model.start_threads();
        let progress = output::progress("Sweeping", points.len() as u64);
        let prepare = |first: usize, batch: Vec<GridPoint>| {
            let mut text = String::with_capacity(256 * batch.len());
            batch
                .iter()
                .zip(first..)
                .for_each(|(point, index)| table.push_row(&mut text, point, index + 1 == sweep.points()));
            (text, batch.len(), plot_file.is_some().then_some(batch))
        };
        let mut plot = SweepPlot::new(&model, &sweep.axes, shown);
        sweep.run(points, prepare, |(text, count, batch)| {
            batch.iter().flatten().for_each(|point| plot.add(point));
            progress.inc(count as u64);
            progress.suspend(|| write(&text))
        })?;
        if let Some(file) = &plot_file {
            file.write(&plot.finish(self.plot.log), &model, "Sweep")?;
        }
        if self.json && shard.part == shard.parts { out.write("]}\n") } else { Ok(()) }
    }
}

fn sweep_axis(axis: &VariedRange) -> SweepAxis {
    let values = EvenGrid::new(to_f64(&axis.low), to_f64(&axis.high), axis.points.unwrap_or(DEFAULT_POINTS));
    SweepAxis { var: axis.var, values }
}

struct SweepTable<'a> {
    model: &'a Model,
    /// A swept start is `x(0)`, since `x` is the final state.
    axes: Vec<String>,
    states: Vec<&'a str>,
    json: bool,
}

impl<'a> SweepTable<'a> {
    fn new(model: &'a Model, swept: &[Var], json: bool) -> SweepTable<'a> {
        let axis = |&var: &Var| format!("{}{}", model.name(var), if model.is_state(var) { "(0)" } else { "" });
        let states = model.states().map(|state| model.name(state)).collect();
        SweepTable { model, axes: swept.iter().map(axis).collect(), states, json }
    }

    fn opening(&self) -> String {
        if self.json {
            return format!("{{\"axes\":{},\"states\":{},\"rows\":[\n", json!(self.axes), json!(self.states));
        }
        // A column of ours gives way to a name of the model's.
        let ours = |mut name: String| {
            while self.states.contains(&name.as_str()) || self.axes.contains(&name) {
                name.push('_');
            }
            name
        };
        let mut columns = self.axes.clone();
        columns.push(ours("outcome".into()));
        columns.extend(self.states.iter().map(|state| state.to_string()));
        columns.extend(["equilibrium", "period"].map(|name| ours(name.into())));
        columns.extend(self.states.iter().flat_map(|state| ["min", "max"].map(|end| ours(format!("{state}_{end}")))));
        columns.join(",") + "\n"
    }

    fn push_row(&self, text: &mut String, point: &GridPoint, is_last: bool) {
        if self.json {
            let values: serde_json::Map<_, _> =
                self.axes.iter().cloned().zip(point.values.iter().map(|v| json!(v))).collect();
            let state: serde_json::Map<_, _> =
                self.states.iter().zip(&point.state).map(|(name, value)| (name.to_string(), json!(value))).collect();
            let mut row = fate_json(self.model, &point.fate);
            (row["values"], row["final"]) = (values.into(), state.into());
            return text.push_str(&format!("{row}{}\n", if is_last { "" } else { "," }));
        }
        for &value in &point.values {
            push_number(text, value);
            text.push(',');
        }
        text.push_str(point.fate.outcome());
        push_cells(text, &point.state);
        text.push(',');
        if let Fate::Equilibrium { point, .. } = &point.fate {
            text.push_str(self.model.name_of_pattern(&signs_of(point)).unwrap_or_default());
        }
        text.push(',');
        if let Fate::Cycle { period, .. } = point.fate {
            push_number(text, period);
        }
        match point.fate.ranges() {
            Some([low, high]) => low.iter().zip(high).for_each(|(&low, &high)| push_cells(text, &[low, high])),
            None => text.extend(std::iter::repeat_n(",,", self.states.len())),
        }
        text.push('\n');
    }
}
