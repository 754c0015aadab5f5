//! What only a flow on a line or in a plane has: nullclines, a direction field and separatrices.

use super::contour::zero_curves;
use super::{Polyline, Portrait, Request, SETTINGS, add_cycle, cycle, fate, trace};
use crate::algebra::Expr;
use crate::algebra::number::square;
use crate::analysis::dynamics::{VectorField, natural_sizes};
use crate::model::{Model, Values};
use crate::numeric::{Equations, Integrator, OdeSystem};

/// Arrows across and up.
const ARROWS: [usize; 2] = [21, 17];
const LINE_POINTS: usize = 400;
/// The most solutions that are added to fill the plane.
const FILLERS: usize = 6;
/// In shares of the window: how far from other curves an added solution starts, and how near it may come.
const APART: f64 = 0.13;
const TOUCHING: f64 = 0.012;
/// The longest that an added curve gets, in widths of the window.
const LONGEST: f64 = 5.0;

pub struct PlanarFlow {
    forwards: OdeSystem,
    /// With time reversed, so that what repels attracts.
    backwards: OdeSystem,
    /// The natural size of the first state.
    unit: f64,
}

struct Window([[f64; 2]; 2]);

impl Window {
    fn place(&self, share: [f64; 2]) -> [f64; 2] {
        let [[left, right], [bottom, top]] = self.0;
        [left + share[0] * (right - left), bottom + share[1] * (top - bottom)]
    }

    fn point(&self, share: [f64; 2]) -> Vec<f64> {
        self.place(share).to_vec()
    }

    fn share(&self, point: &[f64]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.0[axis][0]) / (self.0[axis][1] - self.0[axis][0]))
    }

    /// The solution until it strays from the window, comes near an obstacle, or has gone far enough.
    fn follow(&self, system: &OdeSystem, start: &[f64], obstacles: &[[f64; 2]]) -> Polyline {
        let (mut last, mut length) = (self.share(start), 0.0);
        let end = 1e12 * system.time_scale(&[], 0.0, start).unwrap_or(1.0);
        trace(Integrator::new(system, &[], 0.0, start, SETTINGS), end, |point| {
            let here = self.share(point);
            if distance(here, last) < TOUCHING / 4.0 {
                return true;
            }
            length += distance(std::mem::replace(&mut last, here), here);
            here.iter().all(|share| (-0.3..1.3).contains(share))
                && length < LONGEST
                && clearance(here, obstacles) > TOUCHING
        })
    }

    /// Points along a curve, about evenly spaced.
    fn outline(&self, curve: &Polyline) -> Vec<[f64; 2]> {
        let mut points: Vec<[f64; 2]> = curve.iter().map(|point| self.share(point)).collect();
        points.dedup_by(|a, b| distance(*a, *b) < TOUCHING / 2.0);
        points
    }
}

impl PlanarFlow {
    pub fn new(model: &Model, values: &Values, request: &Request, rates: Vec<Expr>) -> PlanarFlow {
        let states: Vec<_> = request.axes.iter().map(|&(state, _)| state).collect();
        let system = |rates: Vec<Expr>| {
            let signs = states.iter().map(|&state| (state, VectorField::signs(model, values, state))).collect();
            OdeSystem::new(Equations {
                rates,
                states: states.clone(),
                parameters: Vec::new(),
                time: model.time(),
                signs,
            })
        };
        let unit = natural_sizes(model, values)[states[0].index()];
        PlanarFlow { backwards: system(rates.iter().map(|rate| -rate).collect()), forwards: system(rates), unit }
    }

    /// Every cycle surrounds an equilibrium, so the innermost and outermost are found from near it and from afar.
    pub fn add_cycles_around(&self, equilibria: &[Vec<f64>], portrait: &mut Portrait) {
        for point in equilibria.iter().filter(|point| point.len() == 2) {
            let [a, b, c, d] = self.jacobian(point);
            if a * d > b * c {
                for reach in [0.01, 3.0] {
                    self.add_cycles_from(
                        &[point[0] + reach * point[0].abs().max(self.unit * reach / 3.0), point[1]],
                        portrait,
                    );
                }
            }
        }
    }

    fn add_cycles_from(&self, start: &[f64], portrait: &mut Portrait) {
        add_cycle(&mut portrait.stable_cycles, cycle(&self.forwards, &fate(&self.forwards, 0.0, start)));
        add_cycle(&mut portrait.unstable_cycles, cycle(&self.backwards, &fate(&self.backwards, 0.0, start)));
    }

    /// Adds what depends on the window.
    pub fn complete(&self, equilibria: &[Vec<f64>], fill: bool, portrait: &mut Portrait) {
        let window = match portrait.ranges[..] {
            [across, up] => Window([across, up]),
            _ => return portrait.field = self.along_line(portrait.ranges[0]),
        };
        let arrow = |share: [f64; 2]| [window.point(share), self.rates(&window.point(share))].concat();
        portrait.field = grid(ARROWS).map(arrow).collect();
        portrait.nullclines = (0..2).map(|axis| self.nullclines(axis, &window)).collect();
        portrait.separatrices = equilibria.iter().flat_map(|point| self.separatrices(point, &window)).collect();
        if fill {
            self.fill(&window, portrait);
        }
    }

    fn rates(&self, point: &[f64]) -> Vec<f64> {
        let mut rates = vec![0.0; point.len()];
        self.forwards.rates(point, &[], &mut rates);
        rates
    }

    fn jacobian(&self, point: &[f64]) -> [f64; 4] {
        let mut entries = [0.0; 4];
        self.forwards.jacobian(point, &[], &mut entries);
        entries
    }

    fn along_line(&self, [low, high]: [f64; 2]) -> Polyline {
        let places = (0..=LINE_POINTS).map(|index| low + (high - low) * index as f64 / LINE_POINTS as f64);
        places.map(|place| vec![place, self.rates(&[place])[0]]).collect()
    }

    fn nullclines(&self, axis: usize, window: &Window) -> Vec<Polyline> {
        // This runs at each point of a fine grid, so it allocates nothing.
        let rate = |share: [f64; 2]| {
            let mut rates = [0.0; 2];
            self.forwards.rates(&window.place(share), &[], &mut rates);
            rates[axis]
        };
        let mut curves = zero_curves(rate);
        // An edge of the window can be a nullcline, as an axis often is.
        for edge in [|along: f64| [0.0, along], |along: f64| [along, 0.0]] {
            if (1..20).all(|step| rate(edge(f64::from(step) / 20.0)) == 0.0) {
                curves.push(vec![edge(0.0), edge(1.0)]);
            }
        }
        curves.into_iter().map(|curve| curve.into_iter().map(|share| window.point(share)).collect()).collect()
    }

    /// The two branches of a saddle's stable manifold, apart from any that runs along an edge or outside.
    fn separatrices(&self, point: &[f64], window: &Window) -> Vec<Polyline> {
        let [a, b, c, d] = self.jacobian(point);
        if a * d >= b * c {
            return Vec::new();
        }
        let eigenvalue = (a + d) / 2.0 - (square(a - d) / 4.0 + b * c).sqrt();
        let (first, second) = ([b, eigenvalue - a], [eigenvalue - d, c]);
        let way = if distance(first, [0.0; 2]) > distance(second, [0.0; 2]) { first } else { second };
        let size = distance(window.share(&[point[0] + way[0], point[1] + way[1]]), window.share(point));
        let starts = [-1e-5, 1e-5].map(|step| [0, 1].map(|axis| point[axis] + step * way[axis] / size));
        let inside = |start: &[f64; 2]| window.share(start).iter().all(|share| (1e-10..1.0).contains(share));
        starts.into_iter().filter(inside).map(|start| window.follow(&self.backwards, &start, &[])).collect()
    }

    /// Starts each further solution in the largest empty space, and ends it where it joins another.
    fn fill(&self, window: &Window, portrait: &mut Portrait) {
        let drawn =
            [&portrait.trajectories, &portrait.stable_cycles, &portrait.unstable_cycles, &portrait.separatrices];
        let mut ink: Vec<[f64; 2]> = drawn.into_iter().flatten().flat_map(|curve| window.outline(curve)).collect();
        for _ in 0..FILLERS {
            let candidates = grid([12, 12]).map(|share| (clearance(share, &ink), share));
            let Some((_, share)) = candidates.filter(|it| it.0 > APART).max_by(|a, b| a.0.total_cmp(&b.0)) else {
                break;
            };
            let curve = window.follow(&self.forwards, &window.point(share), &ink);
            ink.extend(window.outline(&curve));
            self.add_cycles_from(&curve[0], portrait);
            portrait.other_trajectories.push(curve);
        }
    }
}

/// The centres of the cells of a grid over the unit square.
fn grid([across, up]: [usize; 2]) -> impl Iterator<Item = [f64; 2]> {
    (0..across)
        .flat_map(move |i| (0..up).map(move |j| [(i as f64 + 0.5) / across as f64, (j as f64 + 0.5) / up as f64]))
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (square(a[0] - b[0]) + square(a[1] - b[1])).sqrt()
}

fn clearance(from: [f64; 2], points: &[[f64; 2]]) -> f64 {
    points.iter().map(|&point| distance(from, point)).fold(1.0, f64::min)
}
