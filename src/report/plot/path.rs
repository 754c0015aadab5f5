//! Clipping and thinning of curves.

use super::DataPoint;
use super::drawing::Spot;
use crate::algebra::number::square;

/// The parts of a curve inside the unit cube (Liang and Barsky). A point that is not finite leaves a gap.
pub fn clip(points: &[DataPoint]) -> Vec<Vec<DataPoint>> {
    const SLACK: f64 = 1e-9;
    let mut parts: Vec<Vec<DataPoint>> = Vec::new();
    let mut joined = false;
    for (from, to) in points.iter().zip(points.iter().skip(1)) {
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (from, to) in from.iter().zip(to) {
            let (at_low, at_high) = ((-SLACK - from) / (to - from), (1.0 + SLACK - from) / (to - from));
            enter = enter.max(at_low.min(at_high));
            leave = leave.min(at_low.max(at_high));
        }
        if enter > leave || !from.iter().chain(to).all(|value| value.is_finite()) {
            joined = false;
            continue;
        }
        let along = |part: f64| std::array::from_fn(|axis| from[axis] + part * (to[axis] - from[axis]));
        match parts.last_mut() {
            Some(part) if joined => part.push(along(leave)),
            _ => parts.push(vec![along(enter), along(leave)]),
        }
        joined = leave == 1.0;
    }
    parts
}

/// Drops the points that move the curve by less than a sixth of a pixel (Douglas and Peucker).
pub fn thin(points: &[Spot]) -> Vec<Spot> {
    const TOLERANCE: f64 = 0.16;
    // Working stretch by stretch keeps the cost linear on a curve that oscillates.
    const STRETCH: usize = 256;
    let last = points.len().saturating_sub(1);
    let mut kept: Vec<Spot> = points.first().copied().into_iter().collect();
    let mut pending: Vec<_> = (0..last).step_by(STRETCH).map(|from| (from, last.min(from + STRETCH))).rev().collect();
    while let Some((from, to)) = pending.pop() {
        let strays = (from + 1..to).map(|at| (distance_to_segment(points[at], points[from], points[to]), at));
        match strays.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, at)) if distance > TOLERANCE => pending.extend([(at, to), (from, at)]),
            _ => kept.push(points[to]),
        }
    }
    kept
}

pub fn distance(a: Spot, b: Spot) -> f64 {
    (square(a[0] - b[0]) + square(a[1] - b[1])).sqrt()
}

pub fn length(points: &[Spot]) -> f64 {
    points.array_windows().map(|&[from, to]| distance(from, to)).sum()
}

pub fn between(from: Spot, to: Spot, part: f64) -> Spot {
    [from[0] + part * (to[0] - from[0]), from[1] + part * (to[1] - from[1])]
}

fn distance_to_segment(point: Spot, from: Spot, to: Spot) -> f64 {
    let reach = (point[0] - from[0]) * (to[0] - from[0]) + (point[1] - from[1]) * (to[1] - from[1]);
    distance(point, between(from, to, (reach / square(distance(from, to)).max(1e-12)).clamp(0.0, 1.0)))
}

/// The place this far along a curve, and the unit direction there.
pub fn walk(points: &[Spot], mut length: f64) -> Option<(Spot, Spot)> {
    points.array_windows().find_map(|&[from, to]| {
        let step = distance(from, to);
        length -= step;
        (length < 0.0)
            .then(|| (between(to, from, -length / step), [(to[0] - from[0]) / step, (to[1] - from[1]) / step]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_that_leaves_and_returns_has_two_parts() {
        let parts = clip(&[[0.0, 0.5, 0.0], [0.5, 1.5, 0.0], [1.0, 0.5, 0.0], [f64::NAN; 3], [0.5; 3]]);
        let ends: Vec<_> = parts.iter().flatten().map(|point| (point[0] * 100.0).round()).collect();
        assert_eq!((parts.len(), ends), (2, vec![0.0, 25.0, 75.0, 100.0]));
    }

    #[test]
    fn thinning_keeps_a_spike_and_a_turn() {
        let mut line: Vec<Spot> = (0..200).map(|x| [f64::from(x), 0.0]).collect();
        line[77][1] = 9.0;
        line.push([150.0, 0.0]);
        assert_eq!(thin(&line), [[0.0, 0.0], [76.0, 0.0], [77.0, 9.0], [78.0, 0.0], [199.0, 0.0], [150.0, 0.0]]);
    }
}
