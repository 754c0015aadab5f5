//! `phase`.

use super::error::Classify;
use super::runner::Job;
use super::values::{admit, require_parameters, require_start, require_state, variable, vary};
use super::{Assignments, Error, ErrorKind, Figure, Model, Runner, Stage, ValueRange};
use crate::algebra::Var;
use crate::analysis::dynamics::VectorField;
use crate::analysis::portrait::{Portrait, Request};
use crate::model;
use crate::report::figures;
use serde::Serialize;
use std::str::FromStr;
use std::sync::Arc;

/// The options of [`Runner::phase`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PhaseOptions {
    /// Up to three states. If it is empty, the first three.
    pub axes: Vec<PhaseAxis>,
    /// Draw the solutions from these starts, and no others. A state that one leaves out starts as in the model.
    pub starts: Vec<Assignments>,
    /// Follow the solutions up to this time, instead of until they have shown where they go.
    pub end: Option<f64>,
}

/// An axis of a phase portrait. It parses from `x` or from `x=0..4`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PhaseAxis {
    /// A state, over as much as there is to show.
    State(String),
    /// A state over a given range.
    Range(ValueRange),
}

/// What `nullcline phase` gives. A curve is a list of points, and a point has a value for each axis.
#[derive(Clone, Debug, Serialize)]
pub struct PhasePortrait {
    #[serde(flatten)]
    portrait: Portrait,
    #[serde(skip)]
    model: Arc<model::Model>,
}

impl FromStr for PhaseAxis {
    type Err = Error;

    fn from_str(text: &str) -> Result<PhaseAxis, Error> {
        if text.contains('=') { text.parse().map(PhaseAxis::Range) } else { Ok(PhaseAxis::State(text.into())) }
    }
}

impl Runner {
    /// A phase portrait: nullclines, directions, solutions and equilibria.
    pub fn phase(&self, model: &Model, options: &PhaseOptions) -> Result<PhasePortrait, Error> {
        let (mut model, options) = (model.inner.clone(), options.clone());
        self.run(move |job| {
            let request = request(job, Arc::make_mut(&mut model), &options)?;
            job.begin(Stage::Drawing, None);
            let portrait = request.portrait(&model, &model.values).or_fail(ErrorKind::MissingValue)?;
            Ok(PhasePortrait { portrait, model })
        })
    }
}

impl PhasePortrait {
    /// The state on each axis, with the range that is shown.
    pub fn axes(&self) -> Vec<(&str, [f64; 2])> {
        self.portrait.axes.iter().map(String::as_str).zip(self.portrait.ranges.iter().copied()).collect()
    }

    /// The solutions from the starts that were asked for, or else from the model's.
    pub fn trajectories(&self) -> &[Vec<Vec<f64>>] {
        &self.portrait.trajectories
    }

    /// The curves on which the state of this axis does not change. Only a plane has any.
    pub fn nullclines(&self, axis: usize) -> &[Vec<Vec<f64>>] {
        self.portrait.nullclines.get(axis).map_or(&[], Vec::as_slice)
    }

    /// The whole picture.
    pub fn figure(&self) -> Figure {
        Figure::new(figures::phase(&self.portrait), &self.model, "Phase portrait")
    }
}

/// Widens the model's signs to hold the ranges and the starts.
fn request(job: &Job, model: &mut model::Model, options: &PhaseOptions) -> Result<Request, Error> {
    require_parameters(model, &[])?;
    model.drop_idle_forcing(&[]);
    if options.axes.len() > 3 {
        return Err(ErrorKind::InvalidOption.saying("a phase portrait has at most three axes"));
    }
    if options.end.is_some_and(f64::is_nan) {
        return Err(ErrorKind::InvalidOption.saying("the end time is not a number"));
    }
    let mut request = Request { end: options.end, ..Request::standard(model, &model.values) };
    if !options.axes.is_empty() {
        request.axes = axes(job, model, &options.axes)?;
    }
    if !options.starts.is_empty() {
        request.starts = options.starts.iter().map(|given| start(job, model, given)).collect::<Result<_, Error>>()?;
        request.fill = false;
    }
    if !request.is_planar(model, &model.values) {
        if request.axes.len() == 1 {
            let fault = "one axis needs a state whose rate depends on nothing else; name two or three";
            return Err(ErrorKind::InvalidOption.saying(fault));
        }
        if request.starts.is_empty() {
            require_start(model, &[])?;
        }
    }
    Ok(request)
}

type ResolvedAxis = (Var, Option<[f64; 2]>);

fn axes(job: &Job, model: &mut model::Model, given: &[PhaseAxis]) -> Result<Vec<ResolvedAxis>, Error> {
    let mut axes: Vec<ResolvedAxis> = Vec::new();
    for axis in given {
        let (var, range) = match axis {
            PhaseAxis::State(name) => (variable(model, name)?, None),
            PhaseAxis::Range(range) => {
                let range = vary(job, model, std::slice::from_ref(range))?.remove(0);
                (range.var, Some(range.rounded()))
            }
        };
        require_state(model, var)?;
        if axes.iter().any(|other| other.0 == var) {
            return Err(ErrorKind::InvalidOption.saying(format!("`{}` is on two axes", model.name(var))));
        }
        axes.push((var, range));
    }
    Ok(axes)
}

fn start(job: &Job, model: &mut model::Model, given: &Assignments) -> Result<Vec<f64>, Error> {
    let about = |error: Error| error.about(format_args!("--from {given}"));
    let changes = given.resolve(model).map_err(about)?;
    for (var, value) in &changes {
        require_state(model, *var)?;
        admit(model, *var, value).into_iter().for_each(|warning| job.warn(warning));
    }
    VectorField::start(model, &model.values.with(&changes)).or_fail(ErrorKind::MissingValue).map_err(about)
}
