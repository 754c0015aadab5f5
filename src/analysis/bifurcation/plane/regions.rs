//! The regions of a two-parameter diagram, labelled by what is stable in them.
//!
//! The curves are drawn on a grid, and the equilibria are found at a few cells of each part that they enclose. Where
//! two labels meet with no curve between them, as when an equilibrium escapes to infinity, more cells are solved.

use super::results::{ParameterRegion, PlaneCurve};
use crate::algebra::real::Inertia;
use crate::algebra::{Rat, Sort, Var, number};
use crate::analysis::bifurcation::continuation::equilibria_at;
use crate::analysis::bifurcation::flow::CompiledFlow;
use crate::analysis::bifurcation::results::EquilibriumLabel;
use crate::checker::branches::ParametrisedSystem;
use rayon::prelude::*;
use std::collections::{BTreeMap, VecDeque};

const SIDE: usize = 200;
const CELLS: usize = SIDE * SIDE;
/// The first cells solved are this far apart, besides the deepest of each part.
const SPACING: usize = 40;
const REFINEMENTS: usize = 8;
const CELLS_PER_REFINEMENT: usize = 24;

type Label = Vec<EquilibriumLabel>;

fn neighbours(cell: usize) -> impl Iterator<Item = usize> {
    let (row, column) = (cell / SIDE, cell % SIDE);
    let beside = [(column > 0).then(|| cell - 1), (column + 1 < SIDE).then_some(cell + 1)];
    beside.into_iter().chain([(row > 0).then(|| cell - SIDE), (row + 1 < SIDE).then_some(cell + SIDE)]).flatten()
}

/// Spreads the marks outwards, nearest first, by the steps allowed. It gives the cells in the order reached.
fn spread(marks: &mut [Option<usize>], from: Vec<usize>, may_step: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let (mut queue, mut reached) = (VecDeque::from(from), Vec::new());
    while let Some(cell) = queue.pop_front() {
        reached.push(cell);
        for next in neighbours(cell) {
            if marks[next].is_none() && may_step(cell, next) {
                marks[next] = marks[cell];
                queue.push_back(next);
            }
        }
    }
    reached
}

/// The connected parts, each with the cell that is farthest from its rim first.
fn parts(are_joined: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let is_rim = |cell: &usize| neighbours(*cell).filter(|&next| are_joined(*cell, next)).count() < 4;
    let mut depths: Vec<Option<usize>> = (0..CELLS).map(|cell| is_rim(&cell).then_some(0)).collect();
    let inwards = spread(&mut depths, (0..CELLS).filter(is_rim).collect(), &are_joined);
    let (mut marks, mut parts) = (vec![None; CELLS], Vec::new());
    for cell in inwards.into_iter().rev() {
        if marks[cell].is_none() {
            marks[cell] = Some(0);
            parts.push(spread(&mut marks, vec![cell], &are_joined));
        }
    }
    parts
}

fn walls(ranges: &[[f64; 2]], curves: &[PlaneCurve]) -> Vec<bool> {
    let mut walls = vec![false; CELLS];
    let place =
        |values: [f64; 2]| [0, 1].map(|k| (values[k] - ranges[k][0]) / (ranges[k][1] - ranges[k][0]) * SIDE as f64);
    for ends in curves.iter().flat_map(|curve| curve.points.windows(2)) {
        let (a, b) = (place(ends[0].values), place(ends[1].values));
        let steps = (4.0 * libm::hypot(b[0] - a[0], b[1] - a[1])).ceil().max(1.0);
        for step in 0..=steps as usize {
            let [column, row] = [0, 1].map(|k| ((a[k] + (b[k] - a[k]) * step as f64 / steps) as usize).min(SIDE - 1));
            walls[row * SIDE + column] = true;
        }
    }
    walls
}

/// The regions, and the region of each cell by rows.
pub(super) fn regions(
    system: &ParametrisedSystem,
    flow: &CompiledFlow,
    axes: &[(Var, [Rat; 2]); 2],
    curves: &[PlaneCurve],
) -> (Vec<ParameterRegion>, Vec<Vec<usize>>) {
    let values_in = |cell: usize| {
        let middle = |(var, [low, high]): &(Var, [Rat; 2]), place: usize| {
            let at = |quarters: usize| low + (high - low) * number::ratio(4 * place + quarters, 4 * SIDE);
            (*var, Rat::simplest_in(at(1), at(3)))
        };
        [middle(&axes[0], cell % SIDE), middle(&axes[1], cell / SIDE)]
    };
    let rounded_in = |cell: usize| values_in(cell).map(|value| number::to_f64(&value.1));
    let stable_in = |&cell: &usize| {
        let is_stable =
            |point: &&Vec<f64>| flow.inertia(&flow.inputs(point, &rounded_in(cell))).is_some_and(Inertia::is_stable);
        let points = equilibria_at(&system.equations, &values_in(cell)).ok()?;
        Some((
            cell,
            points.iter().filter(is_stable).map(|point| EquilibriumLabel::at(system.model, point)).collect::<Label>(),
        ))
    };
    let walls = walls(&flow.ranges, curves);
    let is_open = |a: usize, b: usize| !walls[a] && !walls[b];
    let lattice =
        (0..CELLS).filter(|cell| [cell % SIDE, cell / SIDE].iter().all(|place| place % SPACING == SPACING / 2));
    let mut wanted: Vec<usize> =
        parts(is_open).iter().map(|part| part[0]).chain(lattice).filter(|&cell| !walls[cell]).collect();
    let (mut solved, mut sources) = (BTreeMap::<usize, Label>::new(), Vec::new());
    for _ in 0..=REFINEMENTS {
        solved.extend(wanted.par_iter().filter_map(stable_in).collect::<Vec<_>>());
        sources = (0..CELLS).map(|cell| solved.contains_key(&cell).then_some(cell)).collect();
        spread(&mut sources, solved.keys().copied().collect(), is_open);
        let differ =
            |a: usize, b: usize| is_open(a, b) && sources[a].map(|a| &solved[&a]) != sources[b].map(|b| &solved[&b]);
        let doubtful: Vec<usize> = (0..CELLS)
            .filter(|&cell| !solved.contains_key(&cell) && neighbours(cell).any(|next| differ(cell, next)))
            .collect();
        wanted = doubtful.iter().copied().step_by(doubtful.len() / CELLS_PER_REFINEMENT + 1).collect();
        if wanted.is_empty() {
            break;
        }
    }
    let marked = (0..CELLS).filter(|&cell| sources[cell].is_some()).collect();
    spread(&mut sources, marked, |_, _| true);
    let label_of = |cell: usize| sources[cell].map(|source| &solved[&source]);
    // Parts with one label are one region, even where the grid is too coarse to join them.
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for part in parts(|a, b| label_of(a) == label_of(b)) {
        match groups.iter_mut().find(|group| label_of(group[0]) == label_of(part[0])) {
            Some(group) => group.extend(part),
            None => groups.push(part),
        }
    }
    groups.order_by_key(|group| std::cmp::Reverse(group.len()));
    let mut map = vec![vec![0; SIDE]; SIDE];
    for (place, group) in groups.iter().enumerate() {
        group.iter().for_each(|cell| map[cell / SIDE][cell % SIDE] = place);
    }
    let region = |group: &Vec<usize>| ParameterRegion {
        stable: label_of(group[0]).cloned().unwrap_or_default(),
        example: rounded_in(sources[group[0]].filter(|_| walls[group[0]]).unwrap_or(group[0])),
        share: group.len() as f64 / CELLS as f64,
    };
    (groups.iter().map(region).collect(), map)
}
