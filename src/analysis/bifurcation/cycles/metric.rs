//! Lengths and angles among changes to one orbit.

use super::equations::CycleEquations;
use super::orbit::Orbit;
use super::radau::STAGES;
use crate::algebra::number::square;

/// What a change in an interval's duration by a factor of `e` counts for, beside the orbit's size. Nodes that are much
/// closer than this move as one, so a sharp corner keeps its fine mesh as it travels.
const SPAN_WEIGHT: f64 = 0.15;

/// Each point of the mesh counts alike, so that a brief jump weighs as much as the mesh says it should.
pub struct OrbitMetric {
    /// The square of the weight of each coordinate at the end of each interval.
    pub points: Vec<f64>,
    /// The same for a span, and for the parameter.
    pub span: f64,
    pub parameter: f64,
    /// The orbit's distance from its own centre. Under forcing, that does not matter, and this is 1.
    pub size: f64,
}

impl OrbitMetric {
    pub fn new(equations: &CycleEquations, orbit: &Orbit) -> OrbitMetric {
        let ranges: Vec<[f64; 2]> = (0..orbit.dimension).map(|i| orbit.range(i)).collect();
        let (count, mut points, mut squares) = (orbit.intervals() as f64, Vec::new(), 0.0);
        for interval in 0..orbit.intervals() {
            for ((coordinate, &[low, high]), value) in
                equations.coordinates.iter().zip(&ranges).zip(orbit.node(interval, STAGES))
            {
                // In a deep dip, a logarithm changes in proportion to its depth.
                let scale = match coordinate.unit {
                    None => 1.0 + (high - value) / 2.0,
                    Some(_) => high.max(-low).max(1.0),
                };
                points.push(1.0 / (square(scale) * count));
                squares += square((value - low.midpoint(high)) / scale) / count;
            }
        }
        let size = if equations.is_forced() { 1.0 } else { squares.sqrt().min(1.0) };
        let parameter = 1.0 / square(equations.problem.parameter_scale(orbit.value));
        OrbitMetric { points, span: square(SPAN_WEIGHT * size) / count, parameter, size }
    }

    pub fn dot(&self, a: &Orbit, b: &Orbit) -> f64 {
        let of_interval = |(j, weights): (usize, &[f64])| {
            let products =
                a.node(j, STAGES).iter().zip(b.node(j, STAGES)).zip(weights).map(|((a, b), weight)| a * b * weight);
            products.sum::<f64>() + self.span * a.spans[j] * b.spans[j]
        };
        self.points.chunks(a.dimension).enumerate().map(of_interval).sum::<f64>() + self.parameter * a.value * b.value
    }

    pub fn length(&self, change: &Orbit) -> f64 {
        self.dot(change, change).sqrt()
    }

    pub fn normalised(&self, change: Orbit) -> Orbit {
        let length = self.length(&change);
        change.scaled(1.0 / length)
    }
}
