//! The starts from which a statement about all solutions is tried, and what each solution says of it.

use crate::algebra::real::Bounds;
use crate::algebra::{Rat, Var, number};
use crate::analysis::dynamics::{natural_sizes, signs_of};
use crate::checker::theorems::region::{Region, invariant_faces, is_invariant_face, is_population, populations};
use crate::model::{Global, Model, Role, Values};
use crate::numeric::linear::eigenvalues;
use crate::numeric::{BoundingBox, Ending, Fate};
use nalgebra::DMatrix;

const RANDOM_STARTS: usize = 9;
/// How far, relative to its size, a limit must lie from the equilibrium to count as another point.
pub const APART: f64 = 1e-3;

pub fn target_of(atom: &Global) -> Option<usize> {
    match atom {
        Global::GloballyStable(target) | Global::StableWithin(target, _) | Global::Lyapunov(target, _) => Some(*target),
        _ => None,
    }
}

pub struct Trial<'a> {
    pub model: &'a Model,
    pub values: &'a Values,
    pub atom: &'a Global,
    pub region: Region,
    pub target: Option<Vec<f64>>,
}

impl Trial<'_> {
    /// Each is a digit times a power of ten, so that a reader can type it.
    pub fn starts(&self) -> Vec<Vec<Rat>> {
        let model = self.model;
        let natural = natural_sizes(model, self.values);
        let usual = |state: Var| {
            let sizes =
                [self.target.as_ref().map(|point| point[state.index()]), self.values.get(state).map(number::to_f64)];
            sizes.into_iter().flatten().map(f64::abs).find(|size| size.is_normal()).unwrap_or(natural[state.index()])
        };
        let mut random = fastrand::Rng::with_seed(5);
        let mut decades: Vec<Vec<f64>> = vec![vec![0.3; model.dimension()]];
        for (high, low) in [(1.0, -1.0), (2.0, -2.0), (4.0, -6.0)] {
            decades.extend(
                model
                    .states()
                    .map(|large| model.states().map(|state| if state == large { high } else { low }).collect()),
            );
        }
        let lopsided = decades.len();
        let tries = if self.region.walls.is_empty() { RANDOM_STARTS } else { 400 * RANDOM_STARTS };
        decades.extend(
            (0..tries).map(|k| model.states().map(|_| [1.0, 2.0, 3.0][k % 3] * (2.0 * random.f64() - 1.0)).collect()),
        );

        // Only some statements speak of the solutions on the faces too.
        let faces = match self.atom {
            Global::Bounded | Global::NoCycles(_) => invariant_faces(model, &self.region.zero),
            _ => Vec::new(),
        };
        let on_faces = faces.iter().take(32).map(|zero| (zero, &decades[0]));
        let start = |(zero, decades): (&Vec<Var>, &Vec<f64>)| {
            let value = |state: Var| {
                let sign = if !is_population(model, state) && random.bool() { Rat::NEG_ONE } else { Rat::ONE };
                if zero.contains(&state) {
                    Rat::ZERO
                } else {
                    sign * rounded(usual(state) * libm::pow(10.0, decades[state.index()]), 1)
                }
            };
            model.states().map(value).collect::<Vec<Rat>>()
        };
        let all = decades.iter().map(|decades| (&self.region.zero, decades)).chain(on_faces).map(start);
        let is_inside = |start: &Vec<Rat>| {
            let point: Vec<f64> = start.iter().map(number::to_f64).collect();
            matches!(self.atom, Global::NoCycles(_)) || self.encloses(&point, &point)
        };
        // The file's own start is likely to lie in a region of interest. What it leaves out is made rare instead.
        let own = |state: Var| match self.values.get(state) {
            _ if self.region.zero.contains(&state) => Some(Rat::ZERO),
            Some(value) if value.is_zero() && is_population(model, state) => {
                Some(rounded(natural[state.index()] / 1000.0, 1))
            }
            value => value.filter(|value| **value > Rat::ZERO || !is_population(model, state)).cloned(),
        };
        let own: Option<Vec<Rat>> = model.states().map(own).collect();
        own.into_iter().chain(all).filter(is_inside).take(lopsided + RANDOM_STARTS + faces.len()).collect()
    }

    /// Whether a box lies strictly within the region's walls.
    fn encloses(&self, low: &[f64], high: &[f64]) -> bool {
        let range = |var: Var| {
            let point = match self.model.symbol(var).role {
                Role::State => return Bounds { low: low[var.index()], high: high[var.index()] },
                Role::Coordinate { equilibrium, state } if Some(equilibrium) == target_of(self.atom) => {
                    self.target.as_ref().map(|point| point[state])
                }
                _ => self.values.get(var).map(number::to_f64),
            };
            Bounds { low: point.unwrap_or(f64::NEG_INFINITY), high: point.unwrap_or(f64::INFINITY) }
        };
        self.region.walls.iter().all(|(wall, _)| Bounds::of(wall, range).is_some_and(|bounds| bounds.low > 0.0))
    }

    /// Whether a solution does what the statement says; `None` if that cannot be told.
    pub fn agrees(&mut self, ending: &Ending) -> Option<bool> {
        let (model, populations) = (self.model, populations(self.model));
        let all = |test: &dyn Fn(usize) -> bool| populations.iter().all(|state| test(state.index()));
        match (self.atom, &ending.fate) {
            (Global::Invariant(None), _) if self.strays(&ending.visited) => Some(false),
            (Global::Invariant(Some(_)), _) | (_, Fate::Undecided { .. }) => None,
            (Global::Invariant(None), _) => Some(true),
            (Global::Bounded, fate) => Some(!matches!(fate, Fate::Unbounded { .. })),
            (Global::NoCycles(_), Fate::Cycle { extent, .. }) => {
                let on_face = self.region.zero.iter().all(|state| extent.high[state.index()] == 0.0);
                Some(!(on_face && all(&|i| extent.low[i] >= 0.0) && self.encloses(&extent.low, &extent.high)))
            }
            (Global::NoCycles(_), fate) => {
                Some(true).filter(|_| !matches!(fate, Fate::Chaos { .. } | Fate::Heteroclinic { .. }))
            }
            (Global::Persistent, Fate::Equilibrium { point, hyperbolic }) => {
                Some(all(&|i| point[i] > 0.0)).filter(|&lives| lives || *hyperbolic || self.cannot_invade(point))
            }
            (Global::Persistent, Fate::Cycle { extent, .. } | Fate::Chaos { extent, .. }) => {
                Some(all(&|i| extent.low[i] >= 0.0 && extent.high[i] > 0.0))
            }
            (Global::Persistent, Fate::Unbounded { state }) => {
                Some(false).filter(|_| is_population(model, Var::at(*state)) && ending.state[*state] < 0.0)
            }
            (_, Fate::Equilibrium { point, hyperbolic }) => {
                let pattern = &model.equilibria[target_of(self.atom)?].pattern;
                let fits = signs_of(point).iter().zip(pattern).all(|(sign, allowed)| sign.within(*allowed));
                if self.target.is_none() && fits {
                    self.target = Some(point.clone());
                }
                let near = |target: &Vec<f64>| {
                    let blur =
                        |i: usize| APART * target[i].abs().max(point[i].abs()) + 1e-9 * ending.visited.magnitude(i);
                    (0..point.len()).all(|i| (target[i] - point[i]).abs() <= blur(i))
                };
                Some(self.target.as_ref().is_some_and(near)).filter(|&arrives| arrives || *hyperbolic)
            }
            _ => Some(false),
        }
    }

    /// Whether the populations that are absent at an equilibrium would all dwindle if they were brought in. Then some
    /// positive start comes to it, even if it lies on a continuum.
    fn cannot_invade(&self, point: &[f64]) -> bool {
        let model = self.model;
        let absent: Vec<Var> = populations(model).into_iter().filter(|state| point[state.index()] == 0.0).collect();
        let value =
            |var: Var| point.get(var.index()).copied().or(self.values.get(var).map(number::to_f64)).unwrap_or(f64::NAN);
        // The limit is good to about this share, and a threshold may lie within that.
        let is_stable = |factor: &f64| {
            let entry = |i: usize, j: usize| {
                model.rates[absent[i].index()]
                    .diff(absent[j])
                    .eval(|var| value(var) * if model.is_state(var) { *factor } else { 1.0 })
            };
            let block = DMatrix::from_fn(absent.len(), absent.len(), entry);
            eigenvalues(&block)
                .is_some_and(|values| values.iter().all(|value| value.re < -1e-9 * block.diagonal().amax()))
        };
        !absent.is_empty() && is_invariant_face(model, &absent) && [1.0 - APART, 1.0 + APART].iter().all(is_stable)
    }

    /// Whether a state has clearly been negative, though it may not be.
    pub fn strays(&self, visited: &BoundingBox) -> bool {
        populations(self.model).into_iter().any(|state| visited.dips_below_zero(state.index()))
    }
}

/// To so many significant digits.
pub fn rounded(value: f64, digits: i32) -> Rat {
    let exponent = libm::log10(value.abs()).floor().clamp(-300.0, 300.0) as i32 + 1 - digits;
    let units = (value.abs() / libm::pow(10.0, f64::from(exponent))).round().max(1.0).copysign(value);
    Rat::from(units as i64) * number::power(&Rat::from(10), exponent).unwrap_or(Rat::ONE)
}
