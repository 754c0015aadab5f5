//! The starts from which a statement about all solutions is tried, and what each solution says of it.

use crate::algebra::real::Bounds;
use crate::algebra::{Expr, Rat, Signs, Var, number};
use crate::analysis::dynamics::{natural_sizes, signs_of};
use crate::checker::point::all_of;
use crate::checker::statement::patterns_in;
use crate::checker::theorems::region::{
    Region, invariant_faces, is_affine, is_continuous, is_invariant_face, is_population, populations,
};
use crate::model::{Global, Model, Role, Values};
use crate::numeric::linear::eigenvalues;
use crate::numeric::{BoundingBox, Ending, Fate};
use nalgebra::DMatrix;

const RANDOM_STARTS: usize = 9;
/// How far, relative to its size, a limit must lie from the equilibrium to count as another point.
pub const APART: f64 = 1e-3;

/// The equilibrium that it names, or the first whose coordinates a bound uses.
pub fn target_of(model: &Model, atom: &Global) -> Option<usize> {
    match atom {
        Global::GloballyStable(target) | Global::StableWithin(target, _) | Global::Lyapunov(target, _) => Some(*target),
        Global::Limit(of, _, bound) => patterns_in(model, &(of + bound)).pop_first(),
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
        self.region.walls.iter().all(|(wall, _)| self.bounds(wall, low, high).is_some_and(|bounds| bounds.low > 0.0))
    }

    /// Of an expression over a box.
    fn bounds(&self, expr: &Expr, low: &[f64], high: &[f64]) -> Option<Bounds> {
        let range = |var: Var| {
            let point = match self.model.symbol(var).role {
                Role::State => return Bounds { low: low[var.index()], high: high[var.index()] },
                Role::Coordinate { equilibrium, state } if Some(equilibrium) == target_of(self.model, self.atom) => {
                    self.target.as_ref().map(|point| point[state])
                }
                _ => self.values.get(var).map(number::to_f64),
            };
            Bounds { low: point.unwrap_or(f64::NEG_INFINITY), high: point.unwrap_or(f64::INFINITY) }
        };
        Bounds::of(expr, range)
    }

    /// Whether an expression has these signs wherever the solution ends up. It fails only by more than the limit's error.
    fn keeps(&self, ending: &Ending, expr: &Expr, signs: Signs) -> Option<bool> {
        is_continuous(self.model, expr).then_some(())?;
        let blurred = |point: &[f64], share: f64| -> Vec<f64> {
            let floor = |i: usize| if point[i] == 0.0 { 0.0 } else { 1e-6 * ending.visited.magnitude(i) };
            (0..point.len()).map(|i| point[i] + share * (point[i].abs() + floor(i))).collect()
        };
        let fails_near = |low: &[f64], high: &[f64]| {
            let Bounds { low, high } = self.bounds(expr, &blurred(low, -APART), &blurred(high, APART))?;
            let fails = low > 0.0 && !signs.meets(Signs::POSITIVE) || high < 0.0 && !signs.meets(Signs::NEGATIVE);
            // A strict bound that the limit may reach is not borne out.
            let is_close = !fails && !signs.meets(Signs::ZERO) && low <= 0.0 && high >= 0.0;
            (low.is_finite() && high.is_finite() && !is_close).then_some(fails)
        };
        let states: Vec<usize> = self.model.states().filter(|&state| expr.uses(state)).map(Var::index).collect();
        match &ending.fate {
            Fate::Equilibrium { point, hyperbolic } => {
                Some(!fails_near(point, point)?).filter(|&keeps| keeps || *hyperbolic || self.cannot_invade(point))
            }
            Fate::Cycle { extent, .. } | Fate::Chaos { extent, .. } => {
                // One state reaches both ends of its range, and a cycle comes back to where it is now.
                let is_cycle = matches!(ending.fate, Fate::Cycle { .. });
                let reached = if states.len() == 1 { vec![&extent.low, &extent.high] } else { Vec::new() };
                let within = |i: usize| ending.state[i].max(extent.low[i]).min(extent.high[i]);
                let now: Vec<f64> = (0..ending.state.len()).map(within).collect();
                let points = reached.into_iter().chain(is_cycle.then_some(&now));
                if !all_of(points.map(|point| fails_near(point, point).map(|fails| !fails)))? {
                    return Some(false);
                }
                let Bounds { low, high } = self.bounds(expr, &extent.low, &extent.high)?;
                ((high <= 0.0 || signs.meets(Signs::POSITIVE)) && (low >= 0.0 || signs.meets(Signs::NEGATIVE)))
                    .then_some(true)
            }
            Fate::Heteroclinic { saddles } => {
                saddles.iter().any(|at| fails_near(at, at) == Some(true)).then_some(false)
            }
            // A state without bound takes a linear expression past any level, unless another holds that back.
            Fate::Unbounded { state } => {
                let share = |i: usize| {
                    Some(self.bounds(&expr.diff(Var::at(i)), &ending.state, &ending.state)?.low * ending.state[i])
                };
                let side = Signs::of(share(*state)?.partial_cmp(&0.0)?);
                let helps = |&i: &usize| {
                    share(i).and_then(|it| it.partial_cmp(&0.0)).is_some_and(|it| (side | Signs::ZERO).contains(it))
                };
                let passes = is_affine(self.model, expr) && side != Signs::ZERO && states.iter().all(helps);
                (passes && !signs.meets(side)).then_some(false)
            }
            Fate::Undecided { .. } => None,
        }
    }

    /// Whether a solution does what the statement says; `None` if that cannot be told.
    pub fn agrees(&mut self, ending: &Ending) -> Option<bool> {
        let (model, populations) = (self.model, populations(self.model));
        let all = |test: &dyn Fn(usize) -> bool| populations.iter().all(|state| test(state.index()));
        match (self.atom, &ending.fate) {
            _ if let Some(needed) = self.atom.in_the_limit() => {
                all_of(needed.iter().map(|(expr, signs)| self.keeps(ending, expr, *signs)))
            }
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
                let pattern = &model.equilibria[target_of(self.model, self.atom)?].pattern;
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
