//! The Rosenbrock step as a straight-line program, for lanes.
//!
//! Lanes cannot pivot apart, so the factorisation does not pivot. A poor pivot shows in the error estimate.

use super::explicit::{combination, lifted, squared_error};
use super::frame::Layout;
use super::tableau::rodas::{COUPLING, DRIFT, GAMMA, NODES, STAGES, STATE};
use crate::numeric::OdeSystem;
use crate::numeric::compile::Binary::{Add, Div, Mul, Sub};
use crate::numeric::compile::{ProgramBuilder, Value};
use crate::numeric::system::JacobianEntries;

/// `None` is an entry that is always zero.
type Sparse = Vec<Vec<Option<Value>>>;

/// As [`super::explicit::step`].
pub fn step(
    math: &mut ProgramBuilder,
    system: &OdeSystem,
    derivatives: &JacobianEntries,
    frame: &[Value],
) -> Vec<Value> {
    let layout = Layout::of(system);
    let (n, h, start) = (layout.states, frame[layout.step()], &frame[layout.state()]);
    let mut arguments = frame[layout.arguments()].to_vec();
    let mut matrix: Sparse = vec![vec![None; n + 1]; n];
    for (&(row, column), entry) in derivatives.places.iter().zip(math.inline(&derivatives.program, &arguments)) {
        matrix[row][column] = Some(entry);
    }
    let [one, per_gamma] = [1.0, 1.0 / GAMMA].map(|value| math.constant(value));
    let per_step = math.binary(Div, one, h);
    let diagonal = math.binary(Mul, per_gamma, per_step);
    let pivots = factor(math, &mut matrix, diagonal);

    let mut stages: Vec<Vec<Value>> = Vec::new();
    for stage in 0..STAGES {
        let mut side = frame[layout.rates()].to_vec();
        if let Some(coupling) = combination(math, &stages, COUPLING[stage]) {
            for i in 0..n {
                let add = |sum, (earlier, &weight): (&Vec<Value>, &f64)| {
                    let weight = math.constant(weight);
                    math.mul_add(weight, earlier[i], sum)
                };
                arguments[i] = stages.iter().zip(STATE[stage]).fold(start[i], add);
            }
            let node = math.constant(NODES[stage]);
            arguments[n] = math.mul_add(node, h, frame[layout.time()]);
            let rates = math.inline(&system.program, &arguments);
            side = (0..n).map(|i| math.mul_add(per_step, coupling[i], rates[i])).collect();
        }
        let drift = math.constant(DRIFT[stage]);
        let drift = math.binary(Mul, drift, h);
        for (side, row) in side.iter_mut().zip(&matrix) {
            *side = row[n].map_or(*side, |by_time| math.mul_add(drift, by_time, *side));
        }
        stages.push(solve(math, &matrix, &pivots, side));
    }
    let errors = &stages[STAGES - 1];
    for i in 0..n {
        let end = math.binary(Add, arguments[i], errors[i]);
        arguments[i] = lifted(math, system.floors[i], end);
    }
    let error = squared_error(math, layout, frame, &arguments[..n], errors);
    [&math.inline(&system.program, &arguments), &arguments[..n], &[error]].concat()
}

/// Factors `diagonal - J` in place, keeping the entries off the diagonal negated as in `J`. Gives the inverse pivots.
fn factor(math: &mut ProgramBuilder, matrix: &mut Sparse, diagonal: Value) -> Vec<Value> {
    let (n, one) = (matrix.len(), math.constant(1.0));
    let mut inverses = Vec::with_capacity(n);
    for k in 0..n {
        let (upper, lower) = matrix.split_at_mut(k + 1);
        let pivot = upper[k][k].map_or(diagonal, |entry| math.binary(Sub, diagonal, entry));
        inverses.push(math.binary(Div, one, pivot));
        for row in lower {
            row[k] = row[k].map(|entry| math.binary(Mul, entry, inverses[k]));
            let Some(multiplier) = row[k] else { continue };
            for (entry, above) in row[k + 1..n].iter_mut().zip(&upper[k][k + 1..n]) {
                *entry = match (*entry, *above) {
                    (Some(entry), Some(above)) => Some(math.mul_add(multiplier, above, entry)),
                    (None, Some(above)) => Some(math.binary(Mul, multiplier, above)),
                    (entry, None) => entry,
                };
            }
        }
    }
    inverses
}

fn solve(math: &mut ProgramBuilder, factors: &Sparse, inverse_pivots: &[Value], mut x: Vec<Value>) -> Vec<Value> {
    let n = x.len();
    for i in 0..n {
        x[i] = (0..i).fold(x[i], |sum, j| factors[i][j].map_or(sum, |entry| math.mul_add(entry, x[j], sum)));
    }
    for i in (0..n).rev() {
        let sum = (i + 1..n).rfold(x[i], |sum, j| factors[i][j].map_or(sum, |entry| math.mul_add(entry, x[j], sum)));
        x[i] = math.binary(Mul, sum, inverse_pivots[i]);
    }
    x
}
