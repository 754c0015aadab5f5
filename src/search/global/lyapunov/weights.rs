//! Weights for a family: solutions of a few of its equations, tried in floating point and then solved in symbols.

use super::ansatz::{Ansatz, WeightedRow};
use crate::algebra::matrix::determinant;
use crate::algebra::{Frac, Signs, Sort, budget};
use crate::search::global::screen::Sample;

/// How many choices of equations are looked at.
const MAX_CHOICES: usize = 4000;

/// The equations that fix some weights, and how those fared.
pub struct Choice {
    rows: Vec<WeightedRow>,
    /// The summands whose weight is not zero.
    used: Vec<bool>,
    /// The share of the samples at all of whose points the derivative has the right sign.
    pub score: f64,
}

/// The rows that have been chosen, in reduced echelon form, each with its pivot.
#[derive(Clone, Default)]
struct Echelon(Vec<(usize, Vec<f64>)>);

impl Echelon {
    /// `None` if the row adds nothing.
    fn with(&self, row: &[f64]) -> Option<Echelon> {
        let subtract = |row: &mut Vec<f64>, pivot: usize, other: &[f64]| {
            let factor = row[pivot];
            for (entry, part) in row.iter_mut().zip(other) {
                let left = *entry - factor * part;
                *entry = if left.abs() <= 1e-9 * entry.abs() { 0.0 } else { left };
            }
        };
        let mut row = row.to_vec();
        self.0.iter().for_each(|(pivot, other)| subtract(&mut row, *pivot, other));
        let pivot = row.iter().rposition(|entry| entry.is_normal())?;
        let row: Vec<f64> = row.iter().map(|entry| entry / row[pivot]).collect();
        let mut rows = self.0.clone();
        rows.iter_mut().for_each(|(_, other)| subtract(other, pivot, &row));
        rows.push((pivot, row));
        Some(Echelon(rows))
    }

    /// The solution in which the one free weight is 1, if none is negative.
    fn weights(&self, size: usize) -> Option<Vec<f64>> {
        let free = (0..size).find(|k| self.0.iter().all(|(pivot, _)| pivot != k))?;
        let weight = |k: usize| self.0.iter().find(|(pivot, _)| *pivot == k).map_or(1.0, |(_, row)| -row[free]);
        Some((0..size).map(weight).collect::<Vec<_>>()).filter(|weights| weights.iter().all(|&weight| weight >= 0.0))
    }
}

/// The choices whose weights are never negative, the best first. Point `k` belongs to sample `k % samples.len()`.
/// Only the summands that are `allowed` get a weight.
pub fn choices(family: &Ansatz, samples: &[Sample], points: &[Sample], allowed: &[bool]) -> Vec<Choice> {
    let size = family.size();
    let only = |k: usize| (0..size).map(|place| Frac::number(i32::from(place == k))).collect::<WeightedRow>();
    let forced: Vec<WeightedRow> = (0..size).filter(|&k| !allowed[k]).map(only).collect();
    let rows: Vec<WeightedRow> = forced.iter().cloned().chain(family.equations()).collect();
    let numbers = |row: &WeightedRow| {
        let columns = family.values(row, samples);
        let at = |k: usize| {
            columns.iter().map(|column| if column[k].may_be(Signs::ZERO) { 0.0 } else { column[k].value }).collect()
        };
        (0..samples.len()).map(at).collect::<Vec<Vec<f64>>>()
    };
    let values: Vec<Vec<Vec<f64>>> = rows.iter().map(numbers).collect();
    let solve = |chosen: &[usize], sample: usize| {
        chosen.iter().try_fold(Echelon::default(), |sofar, &row| sofar.with(&values[row][sample]))
    };

    // An equation is of use only if it has terms of both signs, or removes a summand, and is not an earlier one again.
    let mut useful: Vec<usize> = Vec::new();
    for row in forced.len()..rows.len() {
        let entries = || values[row].iter().flatten();
        let is_mixed = entries().any(|&entry| entry > 0.0) && entries().any(|&entry| entry < 0.0);
        let repeats = |&known: &usize| (0..samples.len()).all(|sample| solve(&[known, row], sample).is_none());
        if (is_mixed || rows[row].iter().filter(|entry| !entry.is_zero()).count() == 1) && !useful.iter().any(repeats) {
            useful.push(row);
        }
    }

    let table = family.table(points);
    let (mut found, mut seen): (Vec<Choice>, Vec<Vec<f64>>) = Default::default();
    let mut pending = vec![((0..forced.len()).collect::<Vec<usize>>(), 0)];
    for _ in 0..MAX_CHOICES {
        let Some((chosen, next)) = pending.pop() else { break };
        budget::spend(10 * size * size);
        if samples.is_empty() || solve(&chosen, 0).is_none() {
            continue;
        }
        if chosen.len() + 1 < size {
            pending.extend((next..useful.len()).rev().map(|k| ([&chosen[..], &[useful[k]]].concat(), k + 1)));
            continue;
        }
        let Some(weights) =
            (0..samples.len()).map(|sample| solve(&chosen, sample)?.weights(size)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let signature: Vec<f64> = weights
            .iter()
            .flat_map(|weights| weights.iter().map(|weight| weight / weights.iter().sum::<f64>()))
            .collect();
        if seen.iter().any(|known| known.iter().zip(&signature).all(|(a, b)| (a - b).abs() <= 1e-9 * a.abs())) {
            continue;
        }
        seen.push(signature);
        let passes = |sample: &usize| {
            (*sample..points.len()).step_by(samples.len()).all(|point| family.passes(&table, point, &weights[*sample]))
        };
        let score = (0..samples.len()).filter(passes).count() as f64 / samples.len() as f64;
        let used = weights[0].iter().map(|&weight| weight > 0.0).collect();
        found.push(Choice { rows: chosen.iter().map(|&row| rows[row].clone()).collect(), used, score });
    }
    let unused = |choice: &Choice| choice.used.iter().filter(|used| !**used).count();
    found.order_by(|a, b| b.score.total_cmp(&a.score).then(unused(a).cmp(&unused(b))));
    found
}

impl Choice {
    /// By Cramer's rule, with the first weight that is not zero made 1.
    pub fn weights(&self) -> Option<Vec<Frac>> {
        let minor = |left_out: usize| {
            let without = |row: &WeightedRow| {
                row.iter().enumerate().filter(|(k, _)| *k != left_out).map(|(_, entry)| entry.clone()).collect()
            };
            let minor = determinant(&self.rows.iter().map(without).collect::<Vec<WeightedRow>>());
            if left_out.is_multiple_of(2) { minor } else { -minor }
        };
        let first = minor(self.used.iter().position(|&used| used)?);
        self.used
            .iter()
            .enumerate()
            .map(|(k, &used)| if used { minor(k).over(&first) } else { Some(Frac::default()) })
            .collect()
    }
}
