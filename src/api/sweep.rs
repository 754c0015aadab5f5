//! `sweep`.

use super::error::Classify;
use super::integration::{checked_end, require_room};
use super::runner::Job;
use super::values::{VariedRange, require_parameters, require_start, vary};
use super::{
    Error, ErrorKind, Figure, FigureOptions, Model, RowFormat, Runner, SolutionOutcome, Stage, Tolerances, ValueRange,
    Warning,
};
use crate::algebra::Var;
use crate::analysis::dynamics::{EvenGrid, GridPoint, Sweep, SweepAxis};
use crate::model;
use crate::report::figures::SweepPlot;
use crate::report::rows::SweepTable;
use std::convert::Infallible;
use std::ops::{ControlFlow, Range};
use std::str::FromStr;
use std::sync::Arc;

const DEFAULT_POINTS: usize = 101;
const MAX_STEPS: u64 = 5_000_000;

/// The options of [`Runner::sweep`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Integrate each solution to exactly this time, instead of until its outcome is known.
    pub end: Option<f64>,
    /// How closely the solutions are followed.
    pub tolerances: Tolerances,
    /// Compute only this part of the grid. A figure needs the whole.
    pub shard: Option<Shard>,
    /// Also draw the result. Over two ranges it is a map of outcomes, and its options must be the default.
    pub figure: Option<FigureOptions>,
    /// Make that figure an orbit diagram: every maximum on the attractor or, under periodic forcing, the state once in
    /// each period. It takes one range, and by default shows the first state.
    pub orbit_diagram: bool,
}

/// One of several equal parts of a grid, whose rows, joined in order, are the whole. It parses from `2/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    part: u32,
    parts: u32,
}

/// What `nullcline sweep` gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweptGrid {
    /// One for each grid point. The first range varies slowest.
    pub rows: Vec<SweepRow>,
    /// If it was asked for.
    pub figure: Option<Figure>,
}

/// The solution at one grid point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepRow {
    /// The value in each range.
    pub values: Vec<f64>,
    /// Where the solution goes.
    pub outcome: SolutionOutcome,
    /// At the end time, or NaN if it was not reached. Without an end time: the limit, or else the last state seen.
    pub state: Vec<f64>,
}

/// A grid that is compiled, with options that are checked.
struct SweepPlan {
    /// With its signs widened to hold the ranges.
    model: model::Model,
    sweep: Sweep,
    shard: Shard,
    /// The states to draw, and whether on a logarithmic axis.
    figure: Option<(Vec<Var>, bool)>,
}

impl Shard {
    /// `part` counts from 1.
    pub fn new(part: u32, parts: u32) -> Result<Shard, Error> {
        (1..=parts).contains(&part).then_some(Shard { part, parts }).ok_or_else(Shard::malformed)
    }

    fn malformed() -> Error {
        ErrorKind::InvalidOption.saying("write it as K/N with K from 1 to N, as in `2/8`")
    }

    fn of(self, points: usize) -> Range<usize> {
        let boundary = |part: u32| (points as u128 * u128::from(part) / u128::from(self.parts)) as usize;
        boundary(self.part - 1)..boundary(self.part)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard, Error> {
        match text.split_once('/').map(|(part, parts)| (part.trim().parse(), parts.trim().parse())) {
            Some((Ok(part), Ok(parts))) => Shard::new(part, parts),
            _ => Err(Shard::malformed()),
        }
    }
}

impl Runner {
    /// Finds where the solution goes over a grid of one range or two, each of 101 points unless it says otherwise.
    pub fn sweep(&self, model: &Model, ranges: &[ValueRange], options: &SweepOptions) -> Result<SweptGrid, Error> {
        let (model, ranges, options) = (model.inner.clone(), ranges.to_vec(), options.clone());
        self.run(move |job| {
            let plan = SweepPlan::new(job, Arc::unwrap_or_clone(model), &ranges, &options)?;
            require_room(plan.points().len(), "sweep_to")?;
            let row = |point: GridPoint| SweepRow {
                values: point.values.to_vec(),
                outcome: SolutionOutcome::of(point.fate),
                state: point.state,
            };
            let mut rows = Vec::new();
            let figure = plan.run(job, None, &mut |batch| rows.extend(batch.into_iter().map(row)));
            Ok(SweptGrid { rows, figure })
        })
    }

    /// The same, but the rows go to `write` as text and are not kept. It gets only whole rows, and may break off, which
    /// cancels the call. The result is the figure, if one was asked for.
    pub fn sweep_to(
        &self,
        model: &Model,
        ranges: &[ValueRange],
        options: &SweepOptions,
        format: RowFormat,
        write: &mut dyn FnMut(&str) -> ControlFlow<()>,
    ) -> Result<Option<Figure>, Error> {
        let (model, ranges, options) = (model.inner.clone(), ranges.to_vec(), options.clone());
        self.stream(write, move |job| {
            let plan = SweepPlan::new(job, Arc::unwrap_or_clone(model), &ranges, &options)?;
            let table = SweepTable::new(&plan.model, &plan.sweep, format == RowFormat::Json);
            if plan.shard.part == 1 {
                job.write(table.opening());
            }
            let figure = plan.run(job, Some(&table), &mut |_| {});
            table.closing().filter(|_| plan.shard.part == plan.shard.parts).into_iter().for_each(|it| job.write(it));
            Ok(figure)
        })
    }
}

impl SweepPlan {
    fn new(
        job: &Job,
        mut model: model::Model,
        ranges: &[ValueRange],
        options: &SweepOptions,
    ) -> Result<SweepPlan, Error> {
        let fault = match (ranges.len(), &options.figure) {
            (0 | 3.., _) => Some("a sweep has one range or two"),
            (_, Some(_)) if options.shard.is_some() => Some("a figure needs the whole grid, and a shard is a part"),
            (2, _) if options.orbit_diagram => Some("an orbit diagram has one range"),
            (_, None) if options.orbit_diagram => Some("an orbit diagram is a figure, and none was asked for"),
            (2, Some(figure)) if !figure.states.is_empty() || figure.logarithmic => {
                Some("a map over two ranges shows outcomes, so --show and --log do not apply")
            }
            _ => None,
        };
        fault.map_or(Ok(()), Err).or_fail(ErrorKind::InvalidOption)?;
        let mut figure =
            options.figure.as_ref().map(|it| it.shown(&model).map(|shown| (shown, it.logarithmic))).transpose()?;
        if options.orbit_diagram && options.figure.as_ref().is_some_and(|it| it.states.is_empty()) {
            figure.iter_mut().for_each(|(shown, _)| shown.truncate(1));
        }
        let ranges = vary(job, &mut model, ranges)?;
        let swept: Vec<Var> = ranges.iter().map(|range| range.var).collect();
        require_parameters(&model, &swept)?;
        require_start(&model, &swept)?;
        for &unused in swept.iter().filter(|&&var| !model.is_state(var) && !model.used_parameters().contains(&var)) {
            job.warn(Warning::Unused { name: model.name(unused).into() });
        }
        let end = options.end.map(|end| checked_end(model.run.start_time, end)).transpose()?;
        let (axes, settings) = (ranges.iter().map(axis).collect(), options.tolerances.settings(MAX_STEPS)?);
        let mut sweep = Sweep::new(&model, &model.values, axes, end, settings).or_fail(ErrorKind::MissingValue)?;
        sweep.with_marks = options.orbit_diagram;
        Ok(SweepPlan { model, sweep, shard: options.shard.unwrap_or(Shard { part: 1, parts: 1 }), figure })
    }

    fn points(&self) -> Range<usize> {
        self.shard.of(self.sweep.points())
    }

    /// Writes the rows if there is a table, and else gives the points to `keep`.
    fn run(&self, job: &Job, table: Option<&SweepTable>, keep: &mut dyn FnMut(Vec<GridPoint>)) -> Option<Figure> {
        job.begin(Stage::Sweeping, Some(self.points().len()));
        let mut plot = self.figure.clone().map(|(shown, log)| (SweepPlot::new(&self.model, &self.sweep, shown), log));
        // Each batch is put into words, and freed if it can be, by the thread that made it.
        let prepare = |first: usize, batch: Vec<GridPoint>| {
            let text = table.map(|table| table.rows(first, &batch));
            (batch.len(), text, if table.is_none() || self.figure.is_some() { batch } else { Vec::new() })
        };
        let Ok(()) = self.sweep.run(self.points(), prepare, |(count, text, batch)| {
            plot.iter_mut().for_each(|(plot, _)| batch.iter().for_each(|point| plot.add(point)));
            text.map_or_else(|| keep(batch), |text| job.write(text));
            job.advance(count);
            Ok::<(), Infallible>(())
        });
        plot.map(|(plot, logarithmic)| Figure::new(plot.finish(logarithmic), &self.model, "Sweep"))
    }
}

fn axis(range: &VariedRange) -> SweepAxis {
    let [low, high] = range.rounded();
    SweepAxis { var: range.var, values: EvenGrid::new(low, high, range.points.unwrap_or(DEFAULT_POINTS)) }
}
