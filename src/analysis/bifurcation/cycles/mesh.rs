//! The choice of a mesh: fine enough for the cycle, and for what grows or turns beside it.

use super::equations::CycleEquations;
use super::orbit::Orbit;
use super::radau::{RADAU, STAGES};
use crate::numeric::linear::{eigenvalues, modulus};
use nalgebra::DMatrix;

/// The last Legendre coefficient that a piece may have, beside its coordinate's range. The error at the points of the
/// mesh is about its square.
const TOLERANCE: f64 = 1e-5;

/// The most that a neighbouring solution may grow or turn within an interval, in e-folds or radians. Radau's method
/// would damp one that does much more.
const LARGEST_EXPONENT: f64 = 4.0;

/// A new interval takes this share of what it may.
const FILL: f64 = 0.75;

const MIN_INTERVALS: f64 = 8.0;
const MAX_INTERVALS: f64 = 4000.0;

/// For each interval of an orbit, its duration over the longest that would do there.
pub struct MeshLoad(Vec<f64>);

impl MeshLoad {
    /// `jacobians` has one for each interval, or none. With `fineness`, the intervals are that many times shorter.
    pub fn new(equations: &CycleEquations, orbit: &Orbit, jacobians: &[f64], fineness: f64) -> MeshLoad {
        let (n, whole) = (orbit.dimension, orbit.duration());
        let scale = |i: usize| {
            let [low, high] = orbit.range(i);
            let largest = if equations.coordinates[i].unit.is_some() { f64::INFINITY } else { 1.0 };
            (high - low).clamp(1e-3, largest)
        };
        let scales: Vec<f64> = (0..n).map(scale).collect();
        let (lap, unit) = (if equations.is_forced() { 1.0 } else { whole }, libm::pow(TOLERANCE, 1.0 / STAGES as f64));
        let load = |interval: usize| {
            let duration = libm::exp(orbit.spans[interval]);
            // The last coefficient alone may pass through zero.
            let [last, second] = [0, 1].map(|k| {
                let coefficients = (0..n).map(|i| orbit.apply(&RADAU.tail[k], interval, i).abs() / scales[i]);
                libm::pow(coefficients.fold(0.0, f64::max), 1.0 / (STAGES - k) as f64) / unit
            });
            let load = last.max(0.7 * second).max(FILL * MIN_INTERVALS * duration / lap);
            let jacobian = jacobians.get(interval * n * n..(interval + 1) * n * n).unwrap_or_default();
            let bound = jacobian.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
            let may_matter = bound * duration > load * LARGEST_EXPONENT;
            fineness
                * if may_matter {
                    load.max(lasting_rate(jacobian, n, whole) * duration / LARGEST_EXPONENT)
                } else {
                    load
                }
        };
        let mut loads: Vec<f64> = (0..orbit.intervals()).map(load).collect();
        // Neighbours may not differ too much, so that a feature that moves does not fall into a long interval.
        let (count, durations) = (loads.len(), orbit.spans.iter().map(|&span| libm::exp(span)).collect::<Vec<f64>>());
        let onwards = (0..2 * count).map(|k| (k % count, (k + 1) % count));
        for (from, to) in onwards.clone().chain(onwards.rev().map(|(a, b)| (b, a))) {
            let longest = durations[from] / loads[from] + 0.6 * (durations[from] + durations[to]);
            loads[to] = loads[to].max(durations[to] / longest);
        }
        MeshLoad(loads)
    }

    pub fn is_accurate(&self) -> bool {
        self.0.iter().all(|&load| load < 1.2)
    }

    pub fn is_wasteful(&self) -> bool {
        self.0.iter().sum::<f64>() < 0.7 * FILL * (self.0.len() as f64 - 4.0)
    }

    /// The ends of intervals that share the load evenly. `None` if too many are needed.
    pub fn balanced(&self, equations: &CycleEquations, orbit: &Orbit) -> Option<Vec<f64>> {
        let (times, mut totals) = (orbit.times(), vec![0.0]);
        self.0.iter().for_each(|load| totals.push(totals[totals.len() - 1] + (load / FILL).clamp(0.25, 8.0)));
        (totals[self.0.len()] < MAX_INTERVALS).then_some(())?;
        let convert = |from: &[f64], to: &[f64], at: f64| {
            let k = from.partition_point(|&end| end <= at).clamp(1, from.len() - 1);
            to[k - 1] + (at - from[k - 1]) / (from[k] - from[k - 1]) * (to[k] - to[k - 1])
        };
        let whole = times[self.0.len()];
        let fixed: Vec<f64> = match &equations.problem.forcing {
            None => vec![whole],
            Some(forcing) => {
                let laps = (0..whole.round() as u32).map(f64::from);
                laps.flat_map(|lap| forcing.breaks.iter().chain([&1.0]).map(move |time| lap + time)).collect()
            }
        };
        let mut mesh = vec![0.0];
        for end in fixed {
            let [from, to] = [mesh[mesh.len() - 1], end].map(|time| convert(&times, &totals, time));
            let count = (to - from - 0.01).ceil().max(1.0);
            mesh.extend((1..count as u32).map(|k| convert(&totals, &times, from + (to - from) * f64::from(k) / count)));
            mesh.push(end);
        }
        mesh.windows(2).all(|ends| ends[0] < ends[1]).then_some(mesh)
    }
}

/// The fastest rate among the modes that grow, or that turn and outlast a lap of this duration.
fn lasting_rate(jacobian: &[f64], n: usize, lap: f64) -> f64 {
    let modes = eigenvalues(&DMatrix::from_row_slice(n, n, jacobian)).unwrap_or_default();
    let rate = |mode: num_complex::Complex64| match mode.re * lap {
        0.0.. => modulus(mode),
        -30.0.. => mode.im.abs(),
        _ => 0.0,
    };
    modes.into_iter().map(rate).fold(0.0, f64::max)
}
