//! What a picture of a model's solutions shows: time courses and phase portraits. All of it is floating point.

mod contour;
mod plane;
mod time_series;

pub use time_series::TimeSeries;

use super::dynamics::{MissingValue, VectorField};
use super::equilibria::{Equilibrium, EquilibriumTable, Stability};
use crate::algebra::{Expr, Signs, Var, number};
use crate::model::{Model, Values};
use crate::numeric::{Ending, Fate, FateSearch, Integrator, OdeSystem, Settings};
use serde::Serialize;

/// Enough for a picture.
const SETTINGS: Settings = Settings::scale_free(1e-9, 1e-12, 40_000);
/// The most steps that are drawn of one solution.
const MAX_DRAWN_STEPS: u64 = 4000;
/// How far the window reaches beyond what it has to show, as a share of that.
const MARGIN: f64 = 0.12;

/// An equilibrium counts as distant when a coordinate is this many times the solutions' largest.
const FAR: f64 = 3.0;

/// In a larger model, no equilibrium is marked.
const MAX_MARKED_STATES: usize = 50;

/// Points in the coordinates of the axes.
pub type Polyline = Vec<Vec<f64>>;

pub struct Request {
    /// One to three states, each with its range unless that is left to choose.
    pub axes: Vec<(Var, Option<[f64; 2]>)>,
    /// Starting points, with every state.
    pub starts: Vec<Vec<f64>>,
    /// Whether to fill a plane with more solutions.
    pub fill: bool,
    pub end: Option<f64>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Portrait {
    pub axes: Vec<String>,
    pub ranges: Vec<[f64; 2]>,
    /// Whether other states change too, so that curves may cross.
    pub projected: bool,
    /// Whether there are other states, which stay at zero.
    pub on_face: bool,
    pub equilibria: Vec<RestPoint>,
    /// The solutions from the starts that were asked for.
    pub trajectories: Vec<Polyline>,
    pub other_trajectories: Vec<Polyline>,
    pub stable_cycles: Vec<Polyline>,
    pub unstable_cycles: Vec<Polyline>,
    /// The solutions that run into a saddle.
    pub separatrices: Vec<Polyline>,
    /// For each axis, the curves on which its state does not change.
    pub nullclines: Vec<Vec<Polyline>>,
    /// Points of a plane, each with its two rates; on a line, each point with its one rate.
    pub field: Polyline,
}

#[derive(Clone, Debug, Serialize)]
pub struct RestPoint {
    pub name: Option<String>,
    pub point: Vec<f64>,
    /// Among all the states, shown or not.
    pub stability: Option<Stability>,
}

impl Request {
    /// The first three states, from the model's start if it has one.
    pub fn standard(model: &Model, values: &Values) -> Request {
        let axes = model.states().take(3).map(|state| (state, None)).collect();
        Request { axes, starts: VectorField::start(model, values).into_iter().collect(), fill: true, end: None }
    }

    /// Whether the axes span a line or a plane that has a flow of its own.
    pub fn is_planar(&self, model: &Model, values: &Values) -> bool {
        self.axes.len() <= 2 && model.is_autonomous() && self.closed_rates(model, values).is_some()
    }

    /// If the axes span a face, only those that lie in it.
    fn rest_points(&self, model: &Model, values: &Values, on_face: bool) -> Vec<RestPoint> {
        let present = |point: &[f64]| point.iter().filter(|&&value| value != 0.0).count();
        let shown = |equilibrium: Equilibrium| {
            let whole: Vec<f64> = equilibrium.point.values().collect();
            let (name, point, stability) = (equilibrium.name, self.project(&whole), equilibrium.stability);
            (!on_face || present(&point) == present(&whole)).then_some(RestPoint { name, point, stability })
        };
        EquilibriumTable::new(model, values, false).equilibria.into_iter().filter_map(shown).collect()
    }

    /// The equations of the shown states alone, if the others start at zero and stay there.
    fn closed_rates(&self, model: &Model, values: &Values) -> Option<Vec<Expr>> {
        let hidden = |var: Var| model.is_state(var) && !self.axes.iter().any(|(shown, _)| *shown == var);
        let on_face =
            |state: Var| model.pin(&model.rates[state.index()], values).substitute(|var| hidden(var).then(Expr::zero));
        let stays = |state: Var| {
            let starts_at_zero = self.starts.iter().all(|start| start[state.index()] == 0.0);
            starts_at_zero
                && values.get(state).is_some_and(|value| value.is_zero())
                && on_face(state).without_zeros().is_zero()
        };
        let closed = model.states().filter(|&state| hidden(state)).all(stays);
        closed.then(|| self.axes.iter().map(|&(state, _)| on_face(state).without_zeros()).collect())
    }

    /// The coordinates of a point along the axes.
    fn project(&self, point: &[f64]) -> Vec<f64> {
        self.axes.iter().map(|(state, _)| point[state.index()]).collect()
    }

    pub fn portrait(&self, model: &Model, values: &Values) -> Result<Portrait, MissingValue> {
        let flow = VectorField::new(model, values, &[])?;
        let closed = self.closed_rates(model, values);
        let axes = self.axes.iter().map(|&(state, _)| model.name(state).to_string()).collect();
        let on_face = closed.is_some() && self.axes.len() < model.dimension();
        let mut portrait = Portrait { axes, projected: closed.is_none(), on_face, ..Portrait::default() };
        if model.dimension() <= MAX_MARKED_STATES && model.is_autonomous() {
            portrait.equilibria = self.rest_points(model, values, on_face);
        }
        let equilibria: &Polyline = &portrait.equilibria.iter().map(|rest| rest.point.clone()).collect();
        let from = model.run.start_time;
        for start in &self.starts {
            let ending = fate(&flow.system, from, start);
            let solution = |start: &[f64]| Integrator::new(&flow.system, &[], from, start, SETTINGS);
            let end = self.end.unwrap_or_else(|| time_series::telling_time(solution(start), &ending));
            let projected = |curve: Polyline| curve.iter().map(|point| self.project(point)).collect::<Polyline>();
            portrait.trajectories.push(projected(trace(solution(start), end, |_| true)));
            if model.is_autonomous() {
                add_cycle(&mut portrait.stable_cycles, cycle(&flow.system, &ending).map(projected));
            }
        }
        let plane = closed.filter(|rates| rates.len() <= 2 && model.is_autonomous());
        let plane = plane.map(|rates| plane::PlanarFlow::new(model, values, self, rates));
        if let Some(plane) = &plane {
            plane.add_cycles_around(equilibria, &mut portrait);
        }
        let curves = portrait.trajectories.iter().chain(&portrait.stable_cycles).chain(&portrait.unstable_cycles);
        // In a projection the solutions are the subject, and a distant equilibrium must not shrink them to a dot.
        let spans: Vec<[f64; 2]> =
            (0..self.axes.len()).map(|axis| extent(curves.clone().flatten().map(|point| point[axis]))).collect();
        let is_near = |point: &&Vec<f64>| {
            point.iter().zip(&spans).all(|(value, [low, high])| value.abs() <= FAR * low.abs().max(high.abs()))
        };
        let points = curves.flatten().chain(equilibria.iter().filter(|point| plane.is_some() || is_near(point)));
        let range = |(axis, &(state, range)): (usize, &(Var, Option<[f64; 2]>))| {
            let floored = VectorField::signs(model, values, state).within(Signs::NON_NEGATIVE);
            let start = values.get(state).filter(|_| self.starts.is_empty()).map(number::to_f64);
            range.unwrap_or_else(|| window(points.clone().map(|point| point[axis]).chain(start), floored))
        };
        portrait.ranges = self.axes.iter().enumerate().map(range).collect();
        if let Some(plane) = &plane {
            plane.complete(equilibria, self.fill, &mut portrait);
        }
        Ok(portrait)
    }
}

fn fate(system: &OdeSystem, time: f64, start: &[f64]) -> Ending {
    FateSearch::new(system, &[], start, SETTINGS).follow(time, start)
}

/// One turn of the cycle that attracts the solution.
fn cycle(system: &OdeSystem, ending: &Ending) -> Option<Polyline> {
    let Fate::Cycle { period, point, attracting: true, .. } = &ending.fate else { return None };
    Some(trace(Integrator::new(system, &[], 0.0, point, SETTINGS), *period, |_| true))
}

/// Cycles count as one if their extents agree.
fn add_cycle(cycles: &mut Vec<Polyline>, new: Option<Polyline>) {
    let Some(new) = new else { return };
    let same = |old: &Polyline| {
        (0..new[0].len()).all(|axis| {
            let [old, new] = [old, &new].map(|cycle| extent(cycle.iter().map(|point| point[axis])));
            (old[0] - new[0]).abs() + (old[1] - new[1]).abs() <= 0.02 * (new[1] - new[0])
        })
    };
    if !cycles.iter().any(same) {
        cycles.push(new);
    }
}

/// The solution up to `end`, or up to the first point that is not `wanted`.
fn trace(mut solution: Integrator, end: f64, mut wanted: impl FnMut(&[f64]) -> bool) -> Polyline {
    let mut curve = vec![solution.state().to_vec()];
    while solution.time() != end && solution.steps() < MAX_DRAWN_STEPS && solution.step(end).is_ok() {
        let (from, step) = (solution.previous_time(), solution.time() - solution.previous_time());
        for sample in 1..=time_series::SAMPLES {
            let mut point = curve[0].clone();
            solution.sample(from + step * sample as f64 / time_series::SAMPLES as f64, &mut point);
            if !wanted(curve.push_mut(point)) {
                return curve;
            }
        }
    }
    curve
}

fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// A range around the values; it starts at zero for a state that is `floored` there.
fn window(values: impl Iterator<Item = f64>, floored: bool) -> [f64; 2] {
    let [low, high] = extent(values.filter(|value| value.abs() < 1e100));
    let floored = floored && low >= -1e-9 * high.abs();
    match (floored, high - low) {
        (true, _) => [0.0, if high > 0.0 { high * (1.0 + MARGIN) } else { 1.0 }],
        (false, span) if span > 1e-9 * high.abs() => [low - 2.0 * MARGIN * span, high + 2.0 * MARGIN * span],
        (false, 0.0..) => [low - low.abs().max(1.0), high + high.abs().max(1.0)],
        _ => [-1.0, 1.0],
    }
}
