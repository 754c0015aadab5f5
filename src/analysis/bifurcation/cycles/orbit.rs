//! A closed curve as a polynomial on each interval of a mesh.

use super::radau::{RADAU, STAGES, Stencil};

/// The unknowns of a cycle, or a change in them.
#[derive(Clone)]
pub struct Orbit {
    /// How many coordinates a point has.
    pub dimension: usize,
    /// The point at each stage of each interval. An interval starts at the last stage of the one before.
    pub nodes: Vec<f64>,
    /// The logarithm of each interval's duration.
    pub spans: Vec<f64>,
    /// Of the parameter.
    pub value: f64,
}

impl Orbit {
    /// The curve through the points that `point` appends, at increasing times, on a mesh that starts at zero.
    pub fn through(dimension: usize, value: f64, times: &[f64], point: &mut dyn FnMut(f64, &mut Vec<f64>)) -> Orbit {
        let mut nodes = Vec::with_capacity(times.len() * STAGES * dimension);
        for ends in times.windows(2) {
            RADAU.points[1..].iter().for_each(|share| point(ends[0] + share * (ends[1] - ends[0]), &mut nodes));
        }
        Orbit { dimension, nodes, spans: times.windows(2).map(|ends| libm::log(ends[1] - ends[0])).collect(), value }
    }

    pub fn intervals(&self) -> usize {
        self.spans.len()
    }

    /// The ends of the intervals, from zero to the whole duration.
    pub fn times(&self) -> Vec<f64> {
        let mut times = vec![0.0];
        self.spans.iter().for_each(|&span| times.push(times[times.len() - 1] + libm::exp(span)));
        times
    }

    pub fn duration(&self) -> f64 {
        self.spans.iter().map(|&span| libm::exp(span)).sum()
    }

    /// The start of an interval, or with `k` from 1 on, one of its stages.
    pub fn node(&self, interval: usize, k: usize) -> &[f64] {
        let place = (interval * STAGES + k).checked_sub(1).unwrap_or(self.intervals() * STAGES - 1);
        &self.nodes[place * self.dimension..][..self.dimension]
    }

    /// A coordinate's polynomial on an interval, put through a stencil. Its value at the start is left out.
    pub fn apply(&self, stencil: &Stencil, interval: usize, coordinate: usize) -> f64 {
        let start = self.node(interval, 0)[coordinate];
        let stages = self.nodes[interval * STAGES * self.dimension + coordinate..].iter().step_by(self.dimension);
        stencil[1..].iter().zip(stages).map(|(weight, value)| weight * (value - start)).sum()
    }

    /// Appends the point at a time, which may be in any lap. `times` are the ends of the intervals.
    pub fn sample(&self, times: &[f64], time: f64, points: &mut Vec<f64>) {
        let duration = times[self.intervals()];
        let time = time - duration * (time / duration).floor();
        let interval = times.partition_point(|&end| end <= time).clamp(1, self.intervals()) - 1;
        let stencil = RADAU.at((time - times[interval]) / (times[interval + 1] - times[interval]));
        points.extend((0..self.dimension).map(|i| self.node(interval, 0)[i] + self.apply(&stencil, interval, i)));
    }

    /// The same curve on another mesh, which may cover only a part of it.
    pub fn on_mesh(&self, mesh: &[f64]) -> Orbit {
        let times = self.times();
        Orbit::through(self.dimension, self.value, mesh, &mut |time, nodes| self.sample(&times, time, nodes))
    }

    /// So much of it, from its start.
    pub fn first_part(&self, share: f64) -> Orbit {
        let end = share * self.duration();
        self.on_mesh(&self.times().into_iter().filter(|&time| time < 0.999 * end).chain([end]).collect::<Vec<f64>>())
    }

    /// A change in this orbit, carried over to another mesh.
    pub fn change_on_mesh(&self, change: &Orbit, mesh: &[f64]) -> Orbit {
        let times = self.times();
        let mut moved =
            Orbit::through(self.dimension, change.value, mesh, &mut |time, nodes| change.sample(&times, time, nodes));
        let middle =
            |ends: &[f64]| times.partition_point(|&end| end <= ends[0].midpoint(ends[1])).min(self.intervals()) - 1;
        moved.spans = mesh.windows(2).map(|ends| change.spans[middle(ends)]).collect();
        moved
    }

    pub fn add(&mut self, change: &Orbit, times: f64) {
        self.nodes.iter_mut().zip(&change.nodes).for_each(|(value, change)| *value += times * change);
        self.spans.iter_mut().zip(&change.spans).for_each(|(value, change)| *value += times * change);
        self.value += times * change.value;
    }

    pub fn plus(&self, change: &Orbit, times: f64) -> Orbit {
        let mut sum = self.clone();
        sum.add(change, times);
        sum
    }

    pub fn scaled(mut self, factor: f64) -> Orbit {
        self.nodes.iter_mut().chain(&mut self.spans).chain([&mut self.value]).for_each(|value| *value *= factor);
        self
    }

    /// This lap and then another.
    pub fn followed_by(&self, next: &Orbit) -> Orbit {
        Orbit {
            nodes: [&self.nodes[..], &next.nodes].concat(),
            spans: [&self.spans[..], &next.spans].concat(),
            ..*self
        }
    }

    /// The derivative of the logarithm of the duration along a change.
    pub fn lengthening(&self, change: &Orbit) -> f64 {
        self.spans.iter().zip(&change.spans).map(|(&span, change)| libm::exp(span) * change).sum::<f64>()
            / self.duration()
    }

    /// The least and the greatest value of a coordinate at the nodes.
    pub fn range(&self, coordinate: usize) -> [f64; 2] {
        let values = self.nodes[coordinate..].iter().step_by(self.dimension);
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| [low.min(value), high.max(value)])
    }

    /// The change that inflates it about its centre in proportion.
    pub fn outwards(&self) -> Orbit {
        let centre: Vec<f64> =
            (0..self.dimension).map(|i| self.range(i)).map(|[low, high]| low.midpoint(high)).collect();
        let nodes = self.nodes.iter().zip(centre.iter().cycle()).map(|(value, centre)| value - centre).collect();
        Orbit { nodes, spans: vec![0.0; self.intervals()], value: 0.0, ..*self }
    }

    /// The change in the parameter alone.
    pub fn along_parameter(&self) -> Orbit {
        Orbit { value: 1.0, ..self.clone().scaled(0.0) }
    }

    /// How far it is from repeating after this share of its duration, beside its own size.
    pub fn asymmetry(&self, share: f64) -> f64 {
        let (times, mut later) = (self.times(), Vec::new());
        times[1..].iter().for_each(|time| self.sample(&times, time + share * times[self.intervals()], &mut later));
        let gap = |i: usize| {
            let gaps = (0..self.intervals()).map(|j| (later[j * self.dimension + i] - self.node(j, STAGES)[i]).abs());
            gaps.fold(0.0, f64::max) / (self.range(i)[1] - self.range(i)[0]).max(1e-4)
        };
        (0..self.dimension).map(gap).fold(0.0, f64::max)
    }
}
