//! States against time.

use crate::algebra::Var;
use crate::analysis::portrait::Course;
use crate::model::Model;
use crate::report::plot::{Axis, Key, Pen, Plot};
use crate::report::{Line, math};

/// An axis names at most this many states, and the legend at most that many.
const ON_AXIS: usize = 5;
const IN_LEGEND: usize = 28;

pub fn series(model: &Model, course: &Course, shown: &[Var], logarithmic: bool) -> Plot {
    let label = match shown.len() {
        ..=ON_AXIS => Line::join(shown.iter().map(|&state| math(model.name(state))), ", "),
        _ => "states".into(),
    };
    let times = course.states.iter().filter_map(|points| points.last()).map(|[time, _]| *time);
    let across = Axis::new("t").over(model.run.start_time, times.fold(model.run.start_time, f64::max));
    let mut plot = Plot::new(vec![across, Axis { label, range: None, logarithmic }], 0.52);
    for (index, &state) in shown.iter().enumerate() {
        let points = course.states[state.index()].iter().map(|&[time, value]| [time, value, 0.0]);
        plot.curve(points.collect(), Pen::series(index));
        if (2..=IN_LEGEND).contains(&shown.len()) {
            plot.explain(Key::Stroke(Pen::series(index)), math(model.name(state)));
        }
    }
    plot
}
