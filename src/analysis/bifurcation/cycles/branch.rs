//! One branch of cycles, from its Hopf point to its end.

use super::mesh::{Mesh, Orbit, SEGMENTS, Shooter, StateScale, parameter};
use super::onset::{Onset, phasor};
use super::results::{BranchEnd, Cycle, CycleBranch};
use crate::algebra::number::square;
use crate::algebra::{Expr, Signs, number};
use crate::analysis::bifurcation::flow::CompiledFlow;
use crate::analysis::bifurcation::path::{ImplicitCurve, Vector};
use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind};
use crate::analysis::equilibria::{ByName, Eigenvalue};
use crate::checker::branches::ParametrisedSystem;
use crate::checker::equilibria::Reduced;
use crate::model::Model;
use crate::numeric::linear::modulus;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// Each cycle needs the variational equations, with the square of this many states.
const MAX_STATES: usize = 16;

/// The size of the first cycle, in the scales.
const FIRST_SIZE: f64 = 2e-3;
const LONGEST_STEP: f64 = 0.08;
const SHORTEST_STEP: f64 = 1e-6;
const MAX_POINTS: usize = 1000;

/// How far from the unit circle a multiplier must be for its side to be known.
const MARGIN: f64 = 1e-7;

/// A cycle on a mesh, and the way on from it.
struct CycleOnMesh<'a> {
    mesh: Mesh<'a>,
    at: Vector,
    tangent: Vector,
}

struct BranchFollower<'a> {
    model: &'a Model,
    flow: &'a Reduced,
    shooter: &'a Shooter,
    hopf: &'a Bifurcation,
    points: Vec<Cycle>,
    found: Vec<Bifurcation>,
}

/// The branch, and the bifurcations on it.
pub fn follow(system: &ParametrisedSystem, hopf: &Bifurcation) -> (CycleBranch, Vec<Bifurcation>) {
    let (model, from, points) = (system.model, hopf.value, vec![Cycle::at(hopf)]);
    if system.flow.states.len() > MAX_STATES {
        return (CycleBranch { from, end: BranchEnd::TooManyStates, points }, Vec::new());
    }
    let axis = (system.parameter, system.range.each_ref().map(number::to_f64));
    let flow = CompiledFlow::new(system, &[axis], &[(hopf.point.values().collect(), vec![from])]);
    let start = flow.reduced.states.iter().map(|&state| model.values.get(state).map_or(0.0, number::to_f64));
    let Some(onset) = Onset::new(&flow, hopf, &start.collect::<Vec<_>>()) else {
        return (CycleBranch { from, end: BranchEnd::Lost, points }, Vec::new());
    };
    let shooter = &Shooter::new(model, &flow, &onset.sizes);
    let mut follower = BranchFollower { model, flow: &flow.reduced, shooter, hopf, points, found: Vec::new() };
    let end = follower.run(&onset).unwrap_or(BranchEnd::Lost);
    follower.points[0].stable = follower.points.get(1).is_some_and(|first| first.stable);
    (CycleBranch { from, end, points: follower.points }, follower.found)
}

impl CycleOnMesh<'_> {
    fn length(&self, change: &Vector) -> f64 {
        change.component_div(&self.mesh.scales(&self.at)).norm()
    }

    fn size(&self) -> f64 {
        self.length(&self.mesh.outwards(&self.at))
    }

    /// The share of a change that lies along a direction.
    fn along(&self, change: &Vector, direction: &Vector) -> f64 {
        let scales = self.mesh.scales(&self.at);
        change.component_div(&scales).dot(&direction.component_div(&scales)) / square(self.length(direction))
    }

    /// The next cycle and its tangent, unless the branch bends too much on the way.
    fn step(&self, step: f64) -> Option<[Vector; 2]> {
        let guess = &self.at + &self.tangent * step;
        let next =
            self.mesh.correct(&guess, &self.tangent).filter(|next| self.length(&(next - &guess)) < 0.3 * step)?;
        let tangent = self.mesh.tangent(&next, &self.tangent)?;
        (self.length(&(&tangent - &self.tangent)) < 0.4).then_some([next, tangent])
    }

    /// Lays a new mesh across the cycle. Centre, size, period and parameter mean the same on both, so they carry the
    /// direction.
    fn remeshed(self, orbit: &Orbit) -> Option<Self> {
        let (mesh, at) = Mesh::across(self.mesh.shooter, self.mesh.coordinates.clone(), orbit, parameter(&self.at));
        let mut like = mesh.outwards(&at) * self.along(&self.tangent, &self.mesh.outwards(&self.at))
            + mesh.slower() * self.period_growth()
            + mesh.centre(&self.tangent);
        like[at.len() - 1] = parameter(&self.tangent);
        Some(CycleOnMesh { tangent: mesh.tangent(&at, &like)?, mesh, at })
    }

    /// How fast the parameter moves along the tangent, in its scale.
    fn drift(&self) -> f64 {
        (parameter(&self.tangent) / parameter(&self.mesh.scales(&self.at))).abs()
    }

    /// The derivative of the period's logarithm along the tangent.
    fn period_growth(&self) -> f64 {
        let durations =
            self.at.map(libm::exp).zip_map(&self.mesh.slower(), |duration, is| if is > 0.0 { duration } else { 0.0 });
        durations.dot(&self.tangent) / durations.sum()
    }
}

impl<'a> BranchFollower<'a> {
    fn run(&mut self, onset: &Onset) -> Option<BranchEnd> {
        let mut here = self.first_cycle(onset)?;
        let (mut step, mut largest) = (FIRST_SIZE, 0.0);
        let mut multipliers = here.mesh.multipliers(&here.at)?;
        while self.points.len() < MAX_POINTS {
            let Some([mut next, tangent]) = here.step(step) else {
                step /= 2.0;
                (step > SHORTEST_STEP).then_some(())?;
                continue;
            };
            let is_last = !here.mesh.is_inside(&next);
            if is_last {
                match self.at_end_of_range(&here, &next) {
                    Some(last) => next = last,
                    None => return Some(BranchEnd::EndOfRange),
                }
            }
            let orbit = here.mesh.orbit(&next)?;
            if self.leaves_domain(&orbit) {
                return Some(BranchEnd::LeavesDomain);
            }
            let before = std::mem::replace(&mut multipliers, here.mesh.multipliers(&next)?);
            let turns = parameter(&tangent) * parameter(&here.tangent) < 0.0;
            if turns && here.mesh.orbit(&here.at).is_some_and(|before| passes_double_loop(&before, &orbit)) {
                return Some(BranchEnd::PeriodHalving);
            }
            self.note_crossings(&here, &next, [&before, &multipliers], turns);
            self.points.push(self.cycle(&orbit, parameter(&next), &multipliers));
            if is_last {
                return Some(BranchEnd::EndOfRange);
            }
            here = CycleOnMesh { at: next, tangent, ..here }.remeshed(&orbit)?;
            largest = here.size().max(largest);
            if let Some(end) = self.end(&here, &orbit, largest) {
                return Some(end);
            }
            // No step may pass through the cycle of no size.
            let growth = here.along(&here.tangent, &here.mesh.outwards(&here.at)).abs();
            step = (1.5 * step).min(LONGEST_STEP).min(0.6 / growth);
        }
        None
    }

    /// A small ellipse in the plane of the critical eigenvectors, corrected.
    fn first_cycle(&self, onset: &Onset) -> Option<CycleOnMesh<'a>> {
        let (states, frequency, units) = (&self.flow.states, self.hopf.frequency?, &self.shooter.units);
        let (n, value) = (states.len(), self.hopf.value);
        let centre: Vec<f64> = (0..n).map(|i| onset.centre[i] / units[i]).collect();
        let scale =
            |i: usize| StateScale::new(i, centre[i], onset.sizes[i] / units[i], self.model.symbol(states[i]).signs);
        let mut coordinates: Vec<StateScale> = (0..n).map(scale).collect();
        let length = Vector::from_fn(n, |i, _| modulus(onset.mode[i]) / onset.sizes[i]).norm();
        let absent: Vec<usize> = (0..n).filter(|&i| centre[i] == 0.0 && onset.mode[i] == Complex64::ZERO).collect();
        let on_face = |rate: &Expr| rate.substitute(|var| absent.iter().any(|&i| states[i] == var).then(Expr::zero));
        if absent.iter().all(|&i| on_face(&self.flow.rates[i]).vanishes()) {
            coordinates.retain(|coordinate| !absent.contains(&coordinate.state));
        }
        let times: Vec<f64> =
            (0..=8 * SEGMENTS).map(|j| j as f64 / (8 * SEGMENTS) as f64 * self.points[0].period).collect();
        let point = |time: &f64| {
            let turn = phasor(FIRST_SIZE, frequency * time);
            (0..n).map(|i| centre[i] + (onset.mode[i] * turn).re / (length * units[i])).collect()
        };
        let ellipse = Orbit { points: times.iter().map(point).collect(), times };
        let (mesh, guess) = Mesh::across(self.shooter, coordinates, &ellipse, value);
        let at = mesh.correct(&guess, &mesh.outwards(&guess))?;
        Some(CycleOnMesh { tangent: mesh.tangent(&at, &mesh.outwards(&at))?, mesh, at })
    }

    /// The cycle exactly at the end of the range that lies between here and the next.
    fn at_end_of_range(&self, here: &CycleOnMesh, next: &Vector) -> Option<Vector> {
        let ([low, high], last) = (self.shooter.range, next.len() - 1);
        let edge = parameter(next).clamp(low, high);
        let share = (edge - parameter(&here.at)) / (parameter(next) - parameter(&here.at));
        let only_parameter = Vector::zeros(last).push(1.0);
        let mut found = (share > 0.0).then(|| here.mesh.correct(&here.at.lerp(next, share), &only_parameter))??;
        found[last] = edge;
        Some(found)
    }

    fn leaves_domain(&self, orbit: &Orbit) -> bool {
        let (model, extent) = (self.model, orbit.extent(|point| self.shooter.whole.values(point)));
        model.states().any(|state| {
            let (low, high) = (extent.low[state.index()], extent.high[state.index()]);
            model.symbol(state).signs.within(Signs::NON_NEGATIVE) && low < -1e-9 * high
        })
    }

    fn end(&self, here: &CycleOnMesh, orbit: &Orbit, largest: f64) -> Option<BranchEnd> {
        let peak = |state: usize| self.points.iter().map(|cycle| cycle.max.0[state].1).fold(0.0, f64::max);
        let dies_out = |coordinate: &StateScale| {
            let state = self.flow.states[coordinate.state].index();
            coordinate.is_logarithm && self.points[self.points.len() - 1].max.0[state].1 < 1e-6 * peak(state)
        };
        // Next to a homoclinic orbit or a saddle-node, the period grows while the parameter stands still.
        let stalls = here.drift() < 1e-4 * here.period_growth() && lingers(orbit);
        if here.size() < 0.5 * largest.min(2.0 * FIRST_SIZE) {
            Some(BranchEnd::Hopf)
        } else if stalls || orbit.period() > 1e4 * self.points[0].period {
            Some(BranchEnd::UnboundedPeriod)
        } else {
            here.mesh.coordinates.iter().any(dies_out).then_some(BranchEnd::ReachesFace)
        }
    }

    /// Finds where multipliers cross the unit circle between two cycles.
    fn note_crossings(&mut self, here: &CycleOnMesh, next: &Vector, multipliers: [&[Complex64]; 2], turns: bool) {
        let [mut count, last_count] = multipliers.map(outside);
        let (mesh, mut from, mut stable) = (&here.mesh, here.at.clone(), is_stable(multipliers[0]));
        // Beside a huge multiplier, the others are rounding noise.
        let is_resolved = multipliers.iter().all(|all| all.len() == 1 || modulus(all[0]) < 1e11);
        for _ in 0..multipliers[0].len() {
            if count == last_count || !is_resolved {
                return;
            }
            let rank = count - usize::from(last_count < count);
            let excess = |at: &Vector| {
                mesh.multipliers(at).map_or(f64::NAN, |all| libm::log(modulus(all[rank]) / (1.0 + MARGIN)).max(-1e3))
            };
            let Some([_, beyond]) = mesh.locate(&from, next, excess) else { return };
            from = beyond;
            let Some((found, orbit)) = mesh.multipliers(&from).zip(mesh.orbit(&from)) else { return };
            let off_circle = |multiplier: &Complex64| (modulus(*multiplier) - 1.0).abs();
            let critical = found.iter().min_by(|a, b| off_circle(a).total_cmp(&off_circle(b)));
            let kind = match critical.filter(|critical| off_circle(critical) < 1e-2) {
                None => return,
                Some(critical) if critical.im.abs() > 1e-5 => BifurcationKind::Torus,
                Some(critical) if critical.re < 0.0 => BifurcationKind::PeriodDoubling,
                // Along a canard the parameter is constant to rounding, so no turn can be seen.
                Some(_) if turns || here.drift() < 1e-6 => BifurcationKind::CycleFold,
                Some(_) => BifurcationKind::CycleBranch,
            };
            let (value, point) = (parameter(&from), self.shooter.whole.values(&orbit.points[0]));
            self.found.push(Bifurcation {
                period: Some(orbit.period()),
                on: self.hopf.on.clone(),
                ..Bifurcation::new(self.model, kind, value, &point)
            });
            self.points.push(Cycle { stable, kind: Some(kind), ..self.cycle(&orbit, value, &found) });
            // Here the multiplier is on the circle to rounding, so its side is taken from the way that it is going.
            let crossed = if kind == BifurcationKind::Torus { 2 } else { 1 };
            count = if last_count > count {
                last_count.min(count + crossed)
            } else {
                last_count.max(count.saturating_sub(crossed))
            };
            stable = count == 0;
        }
    }

    fn cycle(&self, orbit: &Orbit, value: f64, multipliers: &[Complex64]) -> Cycle {
        let extent = orbit.extent(|point| self.shooter.whole.values(point));
        let [min, max] = [extent.low, extent.high].map(|ends| ByName::states(self.model, ends));
        let (period, stable) = (orbit.period(), is_stable(multipliers));
        let multipliers = multipliers.iter().map(|&Complex64 { re, im }| Eigenvalue { re, im }).collect();
        Cycle { value, period, stable, min, max, multipliers, kind: None }
    }
}

fn outside(multipliers: &[Complex64]) -> usize {
    multipliers.iter().filter(|multiplier| modulus(**multiplier) > 1.0 + MARGIN).count()
}

fn is_stable(multipliers: &[Complex64]) -> bool {
    multipliers.iter().all(|multiplier| modulus(*multiplier) < 1.0 - MARGIN)
}

/// Whether the two loops of a cycle have come together and changed places, so that its first harmonic has passed
/// through zero. Beyond that the branch is its own past.
fn passes_double_loop(before: &Orbit, after: &Orbit) -> bool {
    let harmonic = |orbit: &Orbit, state: usize| {
        let term = |k: usize| phasor(orbit.points[k][state], TAU * orbit.times[k] / orbit.period());
        let trapezoid = |k: usize| (term(k - 1) + term(k)) * (orbit.times[k] - orbit.times[k - 1]);
        (1..orbit.times.len()).map(trapezoid).sum::<Complex64>()
    };
    let extent = before.extent(<[f64]>::to_vec);
    let agreement = |state: usize| {
        let width = extent.high[state] - extent.low[state];
        if width > 0.0 { (harmonic(before, state) * harmonic(after, state).conj()).re / square(width) } else { 0.0 }
    };
    (0..extent.low.len()).map(agreement).sum::<f64>() < 0.0
}

/// Whether an orbit somewhere moves far slower than on average.
fn lingers(orbit: &Orbit) -> bool {
    let extent = orbit.extent(<[f64]>::to_vec);
    let stride = |pair: &[Vec<f64>]| {
        let part =
            |i: usize| (pair[1][i] - pair[0][i]).abs() / (extent.high[i] - extent.low[i] + 1e-6 * extent.magnitude(i));
        (0..pair[0].len()).map(part).fold(0.0, f64::max)
    };
    let mean_speed = orbit.points.windows(2).map(stride).sum::<f64>() / orbit.period();
    orbit
        .points
        .windows(2)
        .zip(orbit.times.windows(2))
        .any(|(pair, times)| stride(pair) < 1e-2 * mean_speed * (times[1] - times[0]))
}
