//! Plots.

use super::Error;
use super::values::{require_state, variable};
use crate::algebra::Var;
use crate::model::Model;
use crate::report::Typesetter;
use crate::report::plot::Plot;

/// How states are drawn against time, or against a swept value.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FigureOptions {
    /// The states to draw. If it is empty, all of them.
    pub states: Vec<String>,
    /// Make the vertical axis logarithmic.
    pub logarithmic: bool,
}

/// A plot, ready to be written.
#[derive(Clone, Debug)]
pub struct Figure {
    plot: Plot,
    title: String,
    typesetter: Typesetter,
}

/// Where an axis lies in a figure's SVG, so that a place in the picture can be read as a value.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct FigureAxis {
    /// The values at its ends, the lower first.
    pub values: [f64; 2],
    /// The SVG's coordinate at each of those.
    pub places: [f64; 2],
    /// Whether equal distances stand for equal ratios.
    pub logarithmic: bool,
}

impl FigureOptions {
    pub(super) fn shown(&self, model: &Model) -> Result<Vec<Var>, Error> {
        let state = |name: &String| require_state(model, variable(model, name)?);
        if self.states.is_empty() { Ok(model.states().collect()) } else { self.states.iter().map(state).collect() }
    }
}

impl Figure {
    /// `what` names the kind of plot, for those who cannot see it.
    pub(super) fn new(plot: Plot, model: &Model, what: &str) -> Figure {
        let title = model.title.as_ref().map_or(what.into(), |title| format!("{what}: {title}"));
        Figure { plot, title, typesetter: Typesetter::new(model) }
    }

    /// An SVG file.
    pub fn to_svg(&self) -> String {
        self.plot.svg(&self.title, &self.typesetter)
    }

    /// The axis across and the upright one. `None` for a plot in three dimensions.
    pub fn axes(&self) -> Option<[FigureAxis; 2]> {
        let axes = self.plot.placed_axes(&self.typesetter)?;
        Some(axes.map(|axis| FigureAxis { values: axis.values, places: axis.places, logarithmic: axis.logarithmic }))
    }

    /// A TikZ picture, for LaTeX.
    pub fn to_tikz(&self) -> String {
        self.plot.tikz(&self.typesetter)
    }
}
