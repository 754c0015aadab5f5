//! Bifurcation diagrams.

use crate::algebra::Sort;
use crate::analysis::bifurcation::{BifurcationKind, Branch, Cycle, Diagram};
use crate::analysis::equilibria::{ByName, Stability};
use crate::report::math;
use crate::report::plot::{Axis, Colour, Dash, DataPoint, Key, Mark, Pen, Plot};

const STABLE: Pen = Pen::solid(Colour::BLUE, 2.2);
const UNSTABLE: Pen = Pen::new(Colour::BLACK, 1.1, Dash::Dashed);
const STABLE_CYCLE: Pen = Pen::solid(Colour::GREEN, 1.8);
const UNSTABLE_CYCLE: Pen = Pen::new(Colour::GREEN, 1.1, Dash::Dashed);
const NEUTRAL: Pen = Pen::new(Colour::BLACK, 1.3, Dash::Chain);

/// One state, by its place among the states, against the parameter.
pub fn branches(diagram: &Diagram, state: usize, logarithmic: bool) -> Plot {
    let across = Axis::new(&diagram.parameter).over(diagram.range[0], diagram.range[1]);
    let mut plot = Plot::new(vec![across, Axis::new(&diagram.states[state]).logarithmic(logarithmic)], 0.68);
    let place = |value: f64, point: &ByName<f64>| [value, point.0[state].1, 0.0];
    let curve =
        |branch: &Branch| -> Vec<DataPoint> { branch.points.iter().map(|at| place(at.value, &at.point)).collect() };
    // Stable branches come last, to lie on top of those that coincide with them in this view.
    for (pen, meaning) in [(UNSTABLE, "unstable"), (NEUTRAL, "neutral"), (STABLE, "stable")] {
        for branch in diagram.branches.iter().filter(|branch| pen_of(branch) == pen) {
            // Dashed branches that coincide would fill each other's gaps, and look solid.
            plot.curve(curve(branch), Pen::solid(Colour::WHITE, pen.width + 0.5));
            plot.curve(curve(branch), pen);
            plot.explain(Key::Stroke(pen), meaning);
        }
    }
    for stretch in diagram.cycles.iter().map(|branch| &branch.points[..]).flat_map(stretches) {
        let (pen, meaning) =
            if stretch[1].stable { (STABLE_CYCLE, "stable cycle") } else { (UNSTABLE_CYCLE, "unstable cycle") };
        plot.curve(stretch.iter().map(|cycle| place(cycle.value, &cycle.min)).collect::<Vec<_>>(), pen);
        plot.curve(stretch.iter().map(|cycle| place(cycle.value, &cycle.max)).collect::<Vec<_>>(), pen);
        plot.explain(Key::Stroke(pen), meaning);
    }
    let of_equilibria = diagram.bifurcations().iter().filter(|found| found.period.is_none());
    // A Hopf point is marked on its equilibrium, and a doubling on the branch that doubles.
    let of_cycles = diagram.cycles.iter().flat_map(|branch| {
        let marked = branch.points.iter().enumerate().filter_map(|(index, cycle)| {
            let is_inner = index > 0 && index + 1 < branch.points.len();
            cycle.limit.as_ref().map(|limit| limit.kind).or(cycle.kind.filter(|_| is_inner)).zip(Some(cycle))
        });
        marked.map(|(kind, cycle)| (kind, place(cycle.value, &cycle.max)))
    });
    for (kind, at) in of_equilibria.map(|found| (found.kind, place(found.value, &found.point))).chain(of_cycles) {
        let (mark, letters, meaning) = match kind {
            BifurcationKind::Hopf => (Mark::Diamond(Colour::VERMILION), "H", "Hopf"),
            BifurcationKind::Fold => (Mark::Triangle(Colour::ORANGE), "F", "fold"),
            BifurcationKind::Branch => (Mark::Square(Colour::WHITE), "B", "branch point"),
            BifurcationKind::BorderCollision => (Mark::Diamond(Colour::WHITE), "C", "border collision"),
            BifurcationKind::CycleFold => (Mark::Triangle(Colour::GREEN), "FC", "fold of cycles"),
            BifurcationKind::PeriodDoubling => (Mark::Diamond(Colour::PURPLE), "PD", "period doubling"),
            BifurcationKind::Torus => (Mark::Square(Colour::PURPLE), "T", "torus"),
            BifurcationKind::CycleBranch => (Mark::Square(Colour::GREEN), "BC", "branch point of cycles"),
            BifurcationKind::Homoclinic => (Mark::Square(Colour::SKY), "HC", "homoclinic orbit"),
            BifurcationKind::Heteroclinic => (Mark::Diamond(Colour::SKY), "HT", "heteroclinic cycle"),
            BifurcationKind::SaddleNodeOnCycle => (Mark::Triangle(Colour::SKY), "SC", "saddle-node on the cycle"),
        };
        plot.marker(at, mark, letters);
        plot.explain(Key::Mark(mark), format!("{letters}: {meaning}"));
    }
    // Each equilibrium is named once, beside any of its stretches that is off the axis in this view.
    let mut named: Vec<&Branch> = diagram.branches.iter().collect();
    named.retain(|branch| branch.points.iter().any(|at| at.point.0[state].1 != 0.0));
    named.order_by_key(|branch| branch.equilibrium.name.to_string());
    for stretches in named.chunk_by(|a, b| a.equilibrium.name == b.equilibrium.name) {
        let points = stretches.iter().flat_map(|branch| curve(branch).into_iter().chain([[f64::NAN; 3]]));
        plot.name_curve(points.collect(), math(stretches[0].equilibrium.name.formula()));
    }
    plot
}

/// A branch of cycles, cut where its stability changes. Neighbours share their ends.
fn stretches(cycles: &[Cycle]) -> Vec<&[Cycle]> {
    let changes = (1..cycles.len().saturating_sub(1)).filter(|&i| cycles[i].stable != cycles[i + 1].stable);
    let cuts: Vec<usize> = [0].into_iter().chain(changes).chain([cycles.len() - 1]).collect();
    cuts.windows(2).filter(|ends| ends[0] < ends[1]).map(|ends| &cycles[ends[0]..=ends[1]]).collect()
}

fn pen_of(branch: &Branch) -> Pen {
    match (branch.equilibrium.stability, branch.equilibrium.inertia) {
        (Some(Stability::Stable), _) => STABLE,
        (_, Some(inertia)) if inertia.positive > 0 => UNSTABLE,
        _ => NEUTRAL,
    }
}
