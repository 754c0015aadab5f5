//! Convergence to an equilibrium.

use super::{Fate, FateSearch};
use crate::algebra::number::square;
use crate::numeric::linear::{Lu, eigenvalues};
use crate::numeric::system::ZeroBarrier;
use crate::numeric::{Integrator, OdeSystem};
use nalgebra::DMatrix;
use num_complex::Complex64;

/// Dense linear algebra beyond this size costs more than the simulation.
const MAX_STATES: usize = 300;

/// Without eigenvalues, as under forcing, rest counts only once it has lasted to this age, or to so many
/// times the solution's time scale if that is more.
const LONG_WAIT: f64 = 1e12;

/// A stable equilibrium whose linearisation holds at the solution's present state.
pub struct Nearby {
    pub point: Vec<f64>,
    /// Relative to the size of each state.
    distance: f64,
    /// The least ratio of decay rate to modulus among the eigenvalues.
    damping: f64,
}

impl Nearby {
    /// Round a weak focus, cubic terms outweigh the damping until the square of the distance is below it.
    pub fn is_within(&self, radius: f64) -> bool {
        self.distance <= radius && self.distance * self.distance <= 1e-3 * self.damping
    }
}

impl FateSearch<'_> {
    fn can_linearise(&self) -> bool {
        self.system.is_autonomous() && self.absent.len() <= MAX_STATES
    }

    /// The equilibrium that Newton's method finds at once from here, if it is stable and about this near.
    pub(super) fn stable_point(&self, state: &[f64], radius: f64) -> Option<Nearby> {
        let mut point = self.can_linearise().then(|| self.newton(state, 2.0 * radius))??;
        let n = state.len();
        let mut rates = vec![0.0; n];
        let mut snapped = point.clone();
        for (i, value) in snapped.iter_mut().enumerate() {
            let negligible = if self.has_floor(i) { 1e-9 * state[i] } else { 1e-13 * self.scale(i) };
            if value.abs() <= negligible.max(1e-40 * self.scale(i)) {
                *value = 0.0;
            }
        }
        // A trickle of inflow keeps a state above zero, however little.
        self.system.rates(&snapped, self.parameters, &mut rates);
        for i in (0..n).filter(|&i| rates[i] == 0.0 || !self.has_floor(i)) {
            point[i] = snapped[i];
        }
        let jacobian = self.jacobian(self.system, &point);
        self.system.rates(state, self.parameters, &mut rates);
        let mut distance = 0f64;
        for i in (0..n).filter(|&i| !self.absent[i]) {
            let dies_out = point[i] == 0.0 && state[i] > 1e-250 && self.system.floors[i] == ZeroBarrier::Factor;
            let decay = jacobian[(i, i)];
            if self.has_floor(i) && point[i] < 0.0 || dies_out && (rates[i] / state[i] - decay).abs() > -0.5 * decay {
                return None;
            }
            let size = match self.has_floor(i) {
                true if point[i] > 0.0 => point[i],
                true => self.scale(i),
                false => point[i].abs().max(1e-2 * self.scale(i)),
            };
            distance = distance.max((state[i] - point[i]).abs() / size);
        }
        let values = self.present_eigenvalues(jacobian)?;
        let fastest = fastest(&values);
        let damping = values.iter().map(|value| -value.re / value.norm_sqr().sqrt()).fold(1.0, f64::min);
        let is_stable = damping > 1e-9 && values.iter().all(|value| value.re < -1e-13 * fastest);
        is_stable.then_some(Nearby { point, distance, damping })
    }

    /// The equilibrium on the face of the states that are below this share of their size, if it is very near.
    pub(super) fn saddle_beside(&self, state: &[f64], share: f64) -> Option<Vec<f64>> {
        let is_rare = |i: usize| self.has_floor(i) && state[i] < share * self.scale(i);
        let on_face: Vec<f64> = (0..state.len()).map(|i| if is_rare(i) { 0.0 } else { state[i] }).collect();
        let point = self.can_linearise().then(|| self.newton(&on_face, 1e-4))??;
        Some((0..state.len()).map(|i| if is_rare(i) { 0.0 } else { point[i] }).collect())
    }

    /// `None` unless the first step is within `reach` and the steps then shrink as fast as they do near a simple root.
    fn newton(&self, state: &[f64], reach: f64) -> Option<Vec<f64>> {
        let n = state.len();
        let (mut point, mut step, mut lu) = (state.to_vec(), vec![0.0; n], Lu::new(n));
        let mut bound = reach;
        for _ in 0..12 {
            self.system.jacobian(&point, self.parameters, &mut lu.entries);
            for i in 0..n {
                step[i] = if self.has_floor(i) { point[i].abs() } else { self.scale(i) };
                if self.absent[i] {
                    (0..n).for_each(|j| (lu.entries[i * n + j], lu.entries[j * n + i]) = (0.0, 0.0));
                    lu.entries[i * n + i] = 1.0;
                }
            }
            lu.factor(&step).then_some(())?;
            self.system.rates(&point, self.parameters, &mut step);
            lu.solve(&mut step);
            point.iter_mut().zip(&step).for_each(|(value, step)| *value -= step);
            let size = (0..n).map(|i| square(step[i] / self.scale(i))).sum::<f64>().sqrt();
            let is_final = |i: usize| {
                let rounding = if self.has_floor(i) { 1e-12 * state[i] } else { 1e-14 * self.scale(i) };
                step[i].abs() <= 1e-9 * point[i].abs() + rounding + 1e-40 * self.scale(i)
            };
            if (0..n).all(is_final) {
                return Some(point);
            }
            (size <= bound).then_some(())?;
            bound = 0.2 * size + 1e-13;
        }
        None
    }

    fn jacobian(&self, field: &OdeSystem, point: &[f64]) -> DMatrix<f64> {
        let mut transposed = DMatrix::zeros(point.len(), point.len());
        field.jacobian(point, self.parameters, transposed.as_mut_slice());
        transposed.transpose_mut();
        transposed
    }

    pub(super) fn present_eigenvalues(&self, matrix: DMatrix<f64>) -> Option<Vec<Complex64>> {
        if !self.absent.contains(&true) {
            return eigenvalues(&matrix);
        }
        let present = self.present();
        eigenvalues(&matrix.select_rows(&present).select_columns(&present))
    }

    /// The fastest rate at a point, unless some direction there grows noticeably within `duration`.
    fn rate_if_not_repelling(&self, field: &OdeSystem, point: &[f64], duration: f64) -> Option<f64> {
        let finite = self.jacobian(field, point).map(|entry| if entry.is_finite() { entry } else { 0.0 });
        let values = self.present_eigenvalues(finite)?;
        let fastest = fastest(&values);
        values.iter().all(|value| value.re <= (1e-3 / duration).max(1e-14 * fastest)).then_some(fastest)
    }

    /// The point itself, if another run as long would not move it: rest on a continuum of equilibria.
    pub(super) fn motionless(&self, state: &[f64], rates: &[f64], duration: f64) -> Option<Vec<f64>> {
        let mut point = self.can_linearise().then(|| rates.to_vec())?;
        for (i, value) in point.iter_mut().enumerate() {
            let drift = *value * duration;
            (drift.abs() <= 1e-4 * self.scale(i)).then_some(())?;
            let dies_out = drift * state[i] < -square(state[i]) && state[i].abs() <= 1e-6 * self.scale(i);
            *value = if dies_out || state[i].abs() <= self.noise(i, 0.0) { 0.0 } else { state[i] };
        }
        self.rate_if_not_repelling(self.system, state, duration)
            .filter(|fastest| fastest * duration >= 10.0)
            .map(|_| point)
    }
}

fn fastest(eigenvalues: &[Complex64]) -> f64 {
    eigenvalues.iter().map(|value| value.norm_sqr()).fold(0.0, f64::max).sqrt()
}

/// Watches a solution each time its age doubles, for rest that no eigenvalue can confirm: at a degenerate
/// equilibrium, or on a continuum of them.
pub struct Stillness {
    origin: f64,
    due: f64,
    state: Vec<f64>,
    moves: Vec<f64>,
    still_spells: u32,
}

impl Stillness {
    pub fn new(run: &Integrator) -> Stillness {
        let (origin, state) = (run.time(), run.state().to_vec());
        Stillness { origin, due: origin, moves: vec![0.0; state.len()], state, still_spells: 0 }
    }

    pub fn is_due(&self, run: &Integrator) -> bool {
        run.time() >= self.due
    }

    pub fn observe(&mut self, search: &FateSearch, run: &Integrator) -> Option<Fate> {
        let age = run.time() - self.origin;
        self.due = run.time() + age;
        let (mut is_still, mut is_slowing) = (true, true);
        for (i, &value) in run.state().iter().enumerate() {
            let moved = (value - self.state[i]).abs();
            let slows = moved <= 0.95 * self.moves[i];
            let rounding = 1e-11 * if search.has_floor(i) { value } else { search.scale(i) };
            is_still &= moved <= 1e-8 * search.scale(i) && (slows || moved <= rounding);
            is_slowing &= slows;
            (self.state[i], self.moves[i]) = (value, moved);
        }
        self.still_spells = if is_still { self.still_spells + 1 } else { 0 };
        if self.still_spells < 3 {
            return None;
        }
        let has_waited = |fastest: f64| is_slowing || fastest * age >= 100.0;
        let is_at_rest = match search.can_linearise() {
            true => search.rate_if_not_repelling(run.field(), &self.state, age).is_some_and(has_waited),
            false => age >= LONG_WAIT * search.time_scale.max(1.0),
        };
        is_at_rest.then_some(())?;
        let limit = |(i, &value): (usize, &f64)| {
            if value.abs() <= 30.0 * self.moves[i] + search.noise(i, 0.0) { 0.0 } else { value }
        };
        Some(Fate::Equilibrium { point: self.state.iter().enumerate().map(limit).collect(), hyperbolic: false })
    }
}
