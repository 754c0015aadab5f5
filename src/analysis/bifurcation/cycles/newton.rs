//! The linear equations of one Newton step on the collocation equations.
//!
//! Every interval's duration is an unknown, so the mesh travels with the cycle's features, and a step along a branch is
//! not limited by the width of a front. The freedom that this adds is that of sliding a point of the mesh along the
//! cycle. It is removed by asking each change to be orthogonal to every such slide, which also fixes the phase.
//!
//! The stages are eliminated interval by interval. That leaves a ring of blocks, each with the point and the span at the
//! start of an interval, and rotations eliminate those in turn.

use super::equations::CycleEquations;
use super::metric::OrbitMetric;
use super::orbit::Orbit;
use super::radau::{RADAU, STAGES};
use crate::numeric::linear::Lu;

/// The columns after an interval's stages: its start, then these.
const SPAN: usize = 0;
const PARAMETER: usize = 1;
const RESIDUAL: usize = 2;

#[derive(Default)]
pub struct NewtonSystem {
    dimension: usize,
    /// For each interval, how each of its stages depends on its start, its span, the parameter and the residual.
    stages: Vec<f64>,
    /// For each block but the first, the rows that give it from the next, the first, the parameter and the residual.
    eliminated: Vec<f64>,
    /// The rows that are left, with the border last, in the same columns.
    left: Vec<f64>,
    /// For each interval, the integral of the Jacobian's trace.
    pub traces: Vec<f64>,
    /// The Jacobian near the middle of each.
    pub jacobians: Vec<f64>,
}

/// Solves for the stages of `u' = J u + g` on one interval. `rows` has the stages' columns, then those of the right sides,
/// which it replaces by the solutions.
pub fn solve_stages(rows: &mut [f64], width: usize) -> Option<()> {
    let size = rows.len() / width;
    for k in 0..size {
        let pivot = (k + 1..size)
            .fold(k, |best, i| if rows[i * width + k].abs() > rows[best * width + k].abs() { i } else { best });
        let (upper, lower) = rows.split_at_mut((k + 1) * width);
        let row = &mut upper[k * width + k..];
        if pivot != k {
            row.swap_with_slice(&mut lower[(pivot - k - 1) * width + k..(pivot - k) * width]);
        }
        let inverse = Some(1.0 / row[0]).filter(|inverse| inverse.is_finite())?;
        row.iter_mut().for_each(|entry| *entry *= inverse);
        for other in lower.chunks_exact_mut(width).filter(|other| other[k] != 0.0) {
            let factor = other[k];
            other[k + 1..].iter_mut().zip(&row[1..]).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    for k in (1..size).rev() {
        let (upper, lower) = rows.split_at_mut(k * width);
        for other in upper.chunks_exact_mut(width) {
            let factor = other[k];
            other[size..].iter_mut().zip(&lower[size..width]).for_each(|(entry, below)| *entry -= factor * below);
        }
    }
    Some(())
}

/// Fills the row of one coordinate at one stage, for the stages and for the start. `slopes` is its row of the Jacobian.
pub fn fill_stage_row(row: &mut [f64], (stage, coordinate): (usize, usize), slopes: &[f64], duration: f64) {
    let (n, stencil) = (slopes.len(), &RADAU.slopes[stage]);
    row.fill(0.0);
    row[stage * n..].iter_mut().zip(slopes).for_each(|(entry, slope)| *entry = -duration * slope);
    (0..STAGES).for_each(|k| row[k * n + coordinate] += stencil[k + 1]);
    row[STAGES * n + coordinate] = -stencil[0];
}

impl NewtonSystem {
    /// Linearises at an orbit, with the condition that a change be orthogonal to `border`.
    pub fn factor(
        &mut self,
        equations: &CycleEquations,
        orbit: &Orbit,
        metric: &OrbitMetric,
        border: &Orbit,
    ) -> Option<()> {
        let (size, work) = ((STAGES * orbit.dimension) as f64, &equations.problem.work_left);
        work.set(work.get() - orbit.intervals() as f64 * (size * size * size / 2.0 + 2000.0));
        (work.get() > 0.0).then_some(())?;
        self.dimension = orbit.dimension;
        self.eliminate_stages(equations, orbit)?;
        self.eliminate_blocks(equations.is_forced(), orbit, metric, border);
        Some(())
    }

    fn eliminate_stages(&mut self, equations: &CycleEquations, orbit: &Orbit) -> Option<()> {
        let (n, times) = (orbit.dimension, orbit.times());
        let (size, width) = (STAGES * n, STAGES * n + n + 3);
        let (mut rows, mut inputs, mut outputs) = (vec![0.0; size * width], Vec::new(), vec![0.0; n * (n + 2)]);
        [&mut self.stages, &mut self.traces, &mut self.jacobians].into_iter().for_each(Vec::clear);
        for interval in 0..orbit.intervals() {
            crate::algebra::budget::checkpoint();
            let (duration, mut trace) = (libm::exp(orbit.spans[interval]), 0.0);
            for (stage, rows) in rows.chunks_exact_mut(n * width).enumerate() {
                equations.set_inputs(&mut inputs, orbit, (interval, stage), &times[interval..]);
                equations.linearisation.eval(&inputs, &mut outputs);
                for (i, (row, output)) in rows.chunks_exact_mut(width).zip(outputs.chunks_exact(n + 2)).enumerate() {
                    fill_stage_row(row, (stage, i), &output[1..=n], duration);
                    // Away from a solution, the curve's own slope is far nearer the truth than a stiff rate is.
                    let slope = orbit.apply(&RADAU.slopes[stage], interval, i);
                    row[size + n + SPAN] = slope;
                    row[size + n + PARAMETER] = duration * output[n + 1];
                    row[size + n + RESIDUAL] = duration * output[0] - slope;
                    trace += duration * RADAU.weights[stage] * output[1 + i];
                    if stage == STAGES / 2 {
                        self.jacobians.extend_from_slice(&output[1..=n]);
                    }
                }
            }
            solve_stages(&mut rows, width)?;
            rows.chunks_exact(width).for_each(|row| self.stages.extend_from_slice(&row[size..]));
            self.traces.push(trace);
        }
        Some(())
    }

    /// How the end of an interval depends on its start, span, parameter and residual: a row for each coordinate.
    pub fn transfer(&self, interval: usize) -> impl Iterator<Item = &[f64]> {
        let (n, width) = (self.dimension, self.dimension + 3);
        self.stages[((interval + 1) * STAGES - 1) * n * width..].chunks_exact(width).take(n)
    }

    /// The columns are this block, the next, the first, the parameter and the residual.
    fn eliminate_blocks(&mut self, is_forced: bool, orbit: &Orbit, metric: &OrbitMetric, border: &Orbit) {
        let (n, count) = (self.dimension, orbit.intervals());
        let (block, width) = (n + 1, 3 * (n + 1) + 2);
        let (mut rows, mut last) = (vec![0.0; 2 * block * width], vec![0.0; width]);
        let add_border = |row: &mut [f64], interval: usize| {
            let weights = &metric.points[(interval + count - 1) % count * n..];
            (0..n).for_each(|i| row[i] += weights[i] * border.node(interval, 0)[i]);
            row[n] += metric.span * border.spans[interval];
        };
        add_border(&mut last[2 * block..], 0);
        last[3 * block] = metric.parameter * border.value;
        self.eliminated.clear();
        for interval in 0..count {
            let (fresh, own) = (&mut rows[block * width..], if interval == 0 { 2 * block } else { 0 });
            fresh.fill(0.0);
            for (i, (row, transfer)) in fresh.chunks_exact_mut(width).zip(self.transfer(interval)).enumerate() {
                row[own..own + block].copy_from_slice(&transfer[..block]);
                (row[block + i], row[3 * block], row[3 * block + 1]) =
                    (-1.0, transfer[n + PARAMETER], transfer[n + RESIDUAL]);
            }
            let slide = &mut fresh[n * width..];
            if is_forced {
                slide[block + n] = 1.0;
            } else {
                let speed = |i: usize| orbit.apply(&RADAU.slopes[STAGES - 1], interval, i);
                (0..n).for_each(|i| slide[block + i] = metric.points[interval * n + i] * speed(i));
                slide[own + n] = metric.span;
                slide[block + n] =
                    -metric.span * libm::exp(orbit.spans[interval] - orbit.spans[(interval + 1) % count]);
                let largest = slide.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
                slide.iter_mut().for_each(|entry| *entry /= largest);
            }
            if interval > 0 {
                add_border(&mut last, interval);
                triangulate(&mut rows, width, block);
                for (k, row) in rows.chunks_exact(width).take(block).enumerate() {
                    let factor = last[k] / row[k];
                    last[k..].iter_mut().zip(&row[k..]).for_each(|(entry, above)| *entry -= factor * above);
                }
                self.eliminated.extend_from_slice(&rows[..block * width]);
            }
            rows.copy_within(block * width.., 0);
            for row in rows.chunks_exact_mut(width).take(block).chain([&mut last[..]]) {
                row.copy_within(block..2 * block, 0);
                row[block..2 * block].fill(0.0);
            }
        }
        self.left = [&rows[..block * width], &last].concat();
    }

    /// Newton's correction, and the tangent of the branch on the side of the border.
    pub fn solve(&self) -> Option<[Orbit; 2]> {
        let (block, width) = (self.dimension + 1, 3 * self.dimension + 5);
        let factors = self.closed(1.0, true)?;
        let mut correction: Vec<f64> = self.left.chunks_exact(width).map(|row| -row[width - 1]).collect();
        let mut tangent = [vec![0.0; block], vec![1.0]].concat();
        factors.solve(&mut correction);
        factors.solve(&mut tangent);
        Some([self.expanded(&correction, 1.0, 1.0), self.expanded(&tangent, 1.0, 0.0)])
    }

    /// At a period doubling: the change that comes back reversed after one lap, by inverse iteration.
    pub fn flipping_mode(&self) -> Option<Orbit> {
        let mut first: Vec<f64> = (0..=self.dimension).map(|i| (2.0 + i as f64).sqrt()).collect();
        self.closed(-1.0, false)?.solve(&mut first);
        first.push(0.0);
        Some(self.expanded(&first, -1.0, 0.0))
    }

    /// The equations for the first block, if the one after the last is that times `twist`.
    fn closed(&self, twist: f64, is_bordered: bool) -> Option<Lu> {
        let (block, width) = (self.dimension + 1, 3 * self.dimension + 5);
        let size = block + usize::from(is_bordered);
        let (mut factors, mut scales) = (Lu::new(size), Vec::new());
        for (entries, row) in factors.entries.chunks_exact_mut(size).zip(self.left.chunks_exact(width)) {
            (0..size).for_each(|k| entries[k] = row[2 * block + k] + if k < block { twist * row[k] } else { 0.0 });
            scales.push(entries[..block].iter().fold(1e-8, |most: f64, entry| most.max(entry.abs())));
        }
        factors.factor(&scales).then_some(factors)
    }

    /// The whole change, from its first block and its parameter. `residual` is 1 for a correction, and else 0.
    fn expanded(&self, first: &[f64], twist: f64, residual: f64) -> Orbit {
        let (n, count) = (self.dimension, self.traces.len());
        let (block, width) = (n + 1, 3 * n + 5);
        let mut blocks = vec![0.0; count * block];
        blocks[..block].copy_from_slice(&first[..block]);
        let mut known = [&first[..block], &first[..block], first, &[residual]].concat();
        known[..block].iter_mut().for_each(|value| *value *= twist);
        for (interval, rows) in self.eliminated.chunks_exact(block * width).enumerate().rev() {
            known.copy_within(..block, block);
            for (k, row) in rows.chunks_exact(width).enumerate().rev() {
                known[k] = -dot(&row[k + 1..], &known[k + 1..]) / row[k];
            }
            blocks[(interval + 1) * block..][..block].copy_from_slice(&known[..block]);
        }
        let (mut nodes, mut inputs) = (Vec::with_capacity(count * STAGES * n), [first, &[residual]].concat());
        for (start, stages) in blocks.chunks_exact(block).zip(self.stages.chunks_exact(STAGES * n * (n + 3))) {
            inputs[..block].copy_from_slice(start);
            nodes.extend(stages.chunks_exact(n + 3).map(|row| dot(row, &inputs)));
        }
        Orbit { dimension: n, nodes, spans: blocks[n..].iter().step_by(block).copied().collect(), value: first[block] }
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Clears the first columns below the diagonal by Givens rotations. Elimination with pivots can grow exponentially on a
/// ring that has both growing and decaying modes (Wright).
fn triangulate(rows: &mut [f64], width: usize, columns: usize) {
    for k in 0..columns {
        let (upper, lower) = rows.split_at_mut((k + 1) * width);
        let row = &mut upper[k * width + k..];
        for other in lower.chunks_exact_mut(width).filter(|other| other[k].abs() > 1e-150) {
            let inverse = 1.0 / (row[0] * row[0] + other[k] * other[k]).sqrt();
            let (cosine, sine) = (row[0] * inverse, other[k] * inverse);
            for (a, b) in row.iter_mut().zip(&mut other[k..]) {
                (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
            }
        }
    }
}
