//! Phase portraits: a line, a plane, or a projection.

use crate::analysis::equilibria::Stability;
use crate::analysis::portrait::{Polyline, Portrait};
use crate::formula::Formula;
use crate::report::plot::{Axis, Colour, Dash, DataPoint, Key, Mark, Pen, Plot};
use crate::report::{Line, math, spans};

const TRAJECTORY: Pen = Pen::solid(Colour::BLACK, 0.9);
const OTHER_TRAJECTORY: Pen = Pen::solid(Colour([0x70; 3]), 0.8);
const NULLCLINES: [Pen; 2] = [Pen::new(Colour::BLUE, 1.8, Dash::Dashed), Pen::new(Colour::VERMILION, 1.8, Dash::Chain)];
const SEPARATRIX: Pen = Pen::solid(Colour::PURPLE, 1.8);
const STABLE_CYCLE: Pen = Pen::solid(Colour::GREEN, 2.8);
const UNSTABLE_CYCLE: Pen = Pen::new(Colour::GREEN, 2.2, Dash::Dotted);

pub fn phase(portrait: &Portrait) -> Plot {
    let mut plot = match portrait.axes.len() {
        1 => line(portrait),
        _ => space(portrait),
    };
    for equilibrium in &portrait.equilibria {
        let mark = match equilibrium.stability {
            Some(Stability::Stable) => Mark::Disc,
            Some(Stability::Unstable) => Mark::Ring,
            Some(Stability::Saddle) => Mark::HalfDisc,
            Some(Stability::NonHyperbolic) => Mark::Diamond(Colour::GREY),
            None => Mark::Square(Colour::GREY),
        };
        let meaning = equilibrium.stability.map_or("undecided", Stability::word);
        let inside = |(value, [low, high]): (&f64, &[f64; 2])| (low..=high).contains(&value);
        if equilibrium.point.iter().zip(&portrait.ranges).all(inside) {
            plot.marker(point(&equilibrium.point), mark, equilibrium.name.as_ref().map(math).unwrap_or_default());
            plot.explain(Key::Mark(mark), spans![meaning, if portrait.on_face { " in the whole system" } else { "" }]);
        }
    }
    plot
}

fn point(coordinates: &[f64]) -> DataPoint {
    std::array::from_fn(|axis| coordinates.get(axis).copied().unwrap_or(0.0))
}

fn points(curve: &Polyline) -> Vec<DataPoint> {
    curve.iter().map(|coordinates| point(coordinates)).collect()
}

/// An axis that starts at zero reaches a little below, so that what lies on it is clear of the frame.
fn axes(portrait: &Portrait) -> Vec<Axis> {
    let clear = if portrait.axes.len() == 3 { 0.0 } else { 0.03 };
    let axis = |(name, &[low, high]): (&String, &[f64; 2])| {
        Axis::new(name).over(if low == 0.0 { -clear * high } else { low }, high)
    };
    portrait.axes.iter().zip(&portrait.ranges).map(axis).collect()
}

/// The rate against the state, with arrows along the axis.
fn line(portrait: &Portrait) -> Plot {
    let mut axes = axes(portrait);
    axes.push(Axis::new(Formula::Rate(portrait.axes[0].clone())));
    let mut plot = Plot::new(axes, 0.55);
    plot.curve(portrait.ranges[0].map(|end| [end, 0.0, 0.0]).to_vec(), Pen::solid(Colour::FAINT, 1.0));
    plot.curve(points(&portrait.field), Pen::series(0));
    let length = portrait.ranges[0][1] - portrait.ranges[0][0];
    for sample in portrait.field.iter().skip(10).step_by(20).filter(|sample| sample[1] != 0.0) {
        plot.direction([sample[0], 0.0, 0.0], [sample[0] + length * sample[1].signum(), 0.0, 0.0]);
    }
    plot
}

fn space(portrait: &Portrait) -> Plot {
    let mut plot = Plot::new(axes(portrait), 0.8);
    for arrow in &portrait.field {
        let shares = [0, 1].map(|axis| (arrow[2 + axis] / (portrait.ranges[axis][1] - portrait.ranges[axis][0])).abs());
        let [x, y] = [0, 1].map(|axis| arrow[axis] + arrow[2 + axis] / (shares[0] + shares[1]));
        plot.direction([arrow[0], arrow[1], 0.0], [x, y, 0.0]);
    }
    for (axis, curves) in portrait.nullclines.iter().enumerate() {
        add(&mut plot, curves, NULLCLINES[axis], spans![math(&portrait.axes[axis]), "-nullcline"]);
    }
    add(&mut plot, &portrait.separatrices, SEPARATRIX, "separatrix".into());
    portrait.other_trajectories.iter().for_each(|curve| plot.orbit(points(curve), OTHER_TRAJECTORY));
    for curve in &portrait.trajectories {
        plot.orbit(points(curve), TRAJECTORY);
        plot.marker(point(&curve[0]), Mark::Dot, "");
        plot.explain(Key::Stroke(TRAJECTORY), "solution");
    }
    add(&mut plot, &portrait.stable_cycles, STABLE_CYCLE, "stable cycle".into());
    add(&mut plot, &portrait.unstable_cycles, UNSTABLE_CYCLE, "unstable cycle".into());
    plot
}

fn add(plot: &mut Plot, curves: &[Polyline], pen: Pen, meaning: Line) {
    for curve in curves {
        plot.curve(points(curve), pen);
        plot.explain(Key::Stroke(pen), meaning.clone());
    }
}
