//! Bifurcation diagrams.

use crate::analysis::bifurcation::{Branch, Diagram, Kind};
use crate::analysis::equilibria::{ByName, Stability};
use crate::report::math;
use crate::report::plot::{Axis, Colour, Dash, Key, Mark, Pen, Plot, Point};

const STABLE: Pen = Pen::solid(Colour::BLUE, 2.2);
const UNSTABLE: Pen = Pen::new(Colour::BLACK, 1.1, Dash::Dashed);
const NEUTRAL: Pen = Pen::new(Colour::BLACK, 1.3, Dash::DashDot);

/// One state, by its place among the states, against the parameter.
pub fn branches(diagram: &Diagram, state: usize, logarithmic: bool) -> Plot {
    let across = Axis::new(&diagram.parameter).over(diagram.range[0], diagram.range[1]);
    let mut plot = Plot::new(vec![across, Axis::new(&diagram.states[state]).logarithmic(logarithmic)], 0.68);
    let place = |value: f64, point: &ByName<f64>| [value, point.0[state].1, 0.0];
    let curve = |branch: &Branch| -> Vec<Point> { branch.points.iter().map(|at| place(at.value, &at.point)).collect() };
    // Stable branches come last, to lie on top of those that coincide with them in this view.
    for (pen, meaning) in [(UNSTABLE, "unstable"), (NEUTRAL, "neutral"), (STABLE, "stable")] {
        for branch in diagram.branches.iter().filter(|branch| pen_of(branch) == pen) {
            // Dashed branches that coincide would fill each other's gaps, and look solid.
            plot.curve(curve(branch), Pen::solid(Colour::WHITE, pen.width + 0.5));
            plot.curve(curve(branch), pen);
            plot.explain(Key::Stroke(pen), meaning);
        }
    }
    for bifurcation in &diagram.bifurcations {
        let (mark, letters, meaning) = match bifurcation.kind {
            Kind::Hopf => (Mark::Diamond(Colour::VERMILION), "H", "Hopf"),
            Kind::Fold => (Mark::Triangle(Colour::ORANGE), "F", "fold"),
            Kind::Branch => (Mark::Square(Colour::WHITE), "B", "branch point"),
        };
        plot.marker(place(bifurcation.value, &bifurcation.point), mark, letters);
        plot.explain(Key::Mark(mark), format!("{letters}: {meaning}"));
    }
    // Each equilibrium is named once, on its longest stretch that is off the axis in this view.
    let mut named: Vec<&Branch> = diagram.branches.iter().collect();
    named.retain(|branch| branch.points.iter().any(|at| at.point.0[state].1 != 0.0));
    let length = |branch: &Branch| branch.points.last().map_or(0.0, |last| (last.value - branch.points[0].value).abs());
    named.sort_by(|a, b| a.member.name.cmp(&b.member.name).then(length(b).total_cmp(&length(a))));
    named.dedup_by_key(|branch| &branch.member.name);
    for branch in named {
        plot.name_curve(curve(branch), math(&branch.member.name));
    }
    plot
}

fn pen_of(branch: &Branch) -> Pen {
    match (branch.member.stability, branch.member.inertia) {
        (Some(Stability::Stable), _) => STABLE,
        (_, Some(inertia)) if inertia.positive > 0 => UNSTABLE,
        _ => NEUTRAL,
    }
}
