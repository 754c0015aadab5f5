//! States against time.

use crate::algebra::Var;
use crate::analysis::portrait::TimeSeries;
use crate::model::Model;
use crate::report::plot::{Axis, Key, Pen, Plot};
use crate::report::{Line, math};

/// An axis names at most this many states, and the legend at most that many.
const ON_AXIS: usize = 5;
const IN_LEGEND: usize = 28;

pub fn series(model: &Model, course: &TimeSeries, shown: &[Var], logarithmic: bool) -> Plot {
    let across = Axis::new("t").over(course.span[0], course.span[1]);
    let mut plot = Plot::new(vec![across, state_axis(model, shown, logarithmic)], 0.52);
    for (index, &state) in shown.iter().enumerate() {
        let points = course.states[state.index()].iter().map(|&[time, value]| [time, value, 0.0]);
        plot.curve(points.collect(), Pen::series(index));
        if (2..=IN_LEGEND).contains(&shown.len()) {
            plot.explain(Key::Stroke(Pen::series(index)), math(model.name(state)));
        }
    }
    plot
}

pub(super) fn state_axis(model: &Model, shown: &[Var], logarithmic: bool) -> Axis {
    let label = match shown.len() {
        ..=ON_AXIS => Line::join(shown.iter().map(|&state| math(model.name(state))), ", "),
        _ => "states".into(),
    };
    Axis { label, range: None, logarithmic }
}
