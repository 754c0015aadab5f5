//! Plots. A [`Plot`] holds data, laying it out gives a drawing, and a drawing becomes SVG or TikZ.

mod drawing;
mod frame;
mod labels;
mod layout;
mod path;
mod raster;
mod scale;
mod style;
mod svg;
mod tikz;

pub use raster::Raster;
pub use style::{Colour, Dash, Mark, Pen};

use super::Line;
use crate::formula::Formula;

/// A place in the data. A flat plot leaves the third coordinate at zero.
pub type DataPoint = [f64; 3];

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: Line,
    /// Without one, the axis covers the data.
    pub range: Option<(f64, f64)>,
    pub logarithmic: bool,
}

/// Two axes give a flat plot, and three an oblique view of a box.
#[derive(Clone, Debug)]
pub struct Plot {
    axes: Vec<Axis>,
    /// The height of the frame over its width.
    aspect: f64,
    layers: Vec<Layer>,
    legend: Vec<(Key, Line)>,
}

#[derive(Clone, Debug)]
enum Layer {
    /// A point that is not finite leaves a gap.
    Curve {
        points: Vec<DataPoint>,
        pen: Pen,
        arrow: bool,
    },
    /// As wide as the pen.
    Dots {
        points: Vec<DataPoint>,
        pen: Pen,
    },
    Marker {
        at: DataPoint,
        mark: Mark,
        label: Line,
    },
    /// A short arrow, of which only the direction counts.
    Direction {
        at: DataPoint,
        towards: DataPoint,
    },
    /// The name of a curve, which is written somewhere beside it.
    Name {
        points: Vec<DataPoint>,
        name: Line,
    },
    /// Fills the frame.
    Cells(Raster),
}

/// What stands before an entry of the legend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Stroke(Pen),
    Mark(Mark),
    Patch(Colour),
}

impl Axis {
    pub fn new(label: impl Into<Formula>) -> Axis {
        Axis { label: super::math(label), range: None, logarithmic: false }
    }

    pub fn over(self, low: f64, high: f64) -> Axis {
        Axis { range: Some((low, high)), ..self }
    }

    pub fn logarithmic(self, logarithmic: bool) -> Axis {
        Axis { logarithmic, ..self }
    }
}

impl Plot {
    pub fn new(axes: Vec<Axis>, aspect: f64) -> Plot {
        Plot { axes, aspect, layers: Vec::new(), legend: Vec::new() }
    }

    pub fn curve(&mut self, points: Vec<DataPoint>, pen: Pen) {
        self.layers.push(Layer::Curve { points, pen, arrow: false });
    }

    /// A curve with an arrowhead that shows which way it runs.
    pub fn orbit(&mut self, points: Vec<DataPoint>, pen: Pen) {
        self.layers.push(Layer::Curve { points, pen, arrow: true });
    }

    pub fn dots(&mut self, points: Vec<DataPoint>, pen: Pen) {
        self.layers.push(Layer::Dots { points, pen });
    }

    /// The label is put where it hides least.
    pub fn marker(&mut self, at: DataPoint, mark: Mark, label: impl Into<Line>) {
        self.layers.push(Layer::Marker { at, mark, label: label.into() });
    }

    pub fn name_curve(&mut self, points: Vec<DataPoint>, name: Line) {
        self.layers.push(Layer::Name { points, name });
    }

    pub fn direction(&mut self, at: DataPoint, towards: DataPoint) {
        self.layers.push(Layer::Direction { at, towards });
    }

    pub fn cells(&mut self, raster: Raster) {
        self.layers.push(Layer::Cells(raster));
    }

    /// Adds an entry to the legend, unless it is there already.
    pub fn explain(&mut self, key: Key, meaning: impl Into<Line>) {
        let entry = (key, meaning.into());
        if !self.legend.contains(&entry) {
            self.legend.push(entry);
        }
    }
}
