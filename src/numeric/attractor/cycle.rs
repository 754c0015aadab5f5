//! Confirming a periodic orbit by its return map.

use super::lap::Return;
use super::{Fate, FateSearch};
use crate::algebra::Sort;
use nalgebra::{DMatrix, DVector};

/// A return this close is worth trying to confirm.
pub const FIRST_CLOSENESS: f64 = 3e-3;

/// A return this close is a closed orbit as it stands.
const CLOSED: f64 = 1e-6;

/// The variational equations have the square of this many states.
const MAX_SHOOTING_STATES: usize = 24;

impl FateSearch<'_> {
    /// The cycle that a solution approaches, given that it has just come back nearly to where it was.
    pub(super) fn confirm_cycle(&self, lap: &Return) -> Option<Fate> {
        let (point, longest, max_steps) = (without_fading(lap), 2.0 * lap.period, self.settings.max_steps / 16);
        if !self.system.is_autonomous() || point.len() > MAX_SHOOTING_STATES {
            return (lap.distance <= CLOSED).then(|| self.closed_orbit(lap.time, &point, longest, max_steps))?;
        }
        let (shot, multiplier) = self.shoot(point.clone(), lap)?;
        match shot {
            // The lap from there may be shorter than the one found: a negative multiplier makes every other
            // return the closer one.
            Some(point) if multiplier < 1.0 - 1e-5 => {
                Some(cycle(self.measured_lap([0.0, longest], &point, 1e-5, max_steps)?, true))
            }
            // One of a family of closed orbits, as in a conservative system.
            _ if lap.distance <= CLOSED && (multiplier - 1.0).abs() < 1e-3 => {
                Some(cycle(self.measured_lap([0.0, longest], &point, CLOSED, max_steps)?, false))
            }
            _ => None,
        }
    }

    /// The orbit through a point, if it closes within so long and so many steps.
    pub(super) fn closed_orbit(&self, time: f64, point: &[f64], longest: f64, max_steps: u64) -> Option<Fate> {
        let closeness = (1e3 * self.settings.rtol).clamp(1e-5, 1e-3);
        let lap = self.measured_lap([time, time + longest], point, closeness, max_steps)?;
        if lap.fading.is_empty() && self.system.is_autonomous() {
            return Some(cycle(lap, false));
        }
        // Under forcing, a return to the same state means little until the next lap repeats it.
        let next = self.measured_lap([lap.time, lap.time + longest], &without_fading(&lap), closeness, max_steps)?;
        let repeats = next.fading.is_empty() && (next.period / lap.period - 1.0).abs() <= 10.0 * closeness;
        repeats.then(|| cycle(next, false))
    }

    /// Newton's method on the return map. Gives the fixed point, if there is one close by, and the largest
    /// modulus of a Floquet multiplier other than the one along the orbit.
    fn shoot(&self, mut point: Vec<f64>, lap: &Return) -> Option<(Option<Vec<f64>>, f64)> {
        let moving: Vec<usize> = self.present().into_iter().filter(|i| !lap.fading.contains(i)).collect();
        let (m, mut period, mut bound) = (moving.len(), lap.period, 3e-2);
        let sizes: Vec<f64> = moving.iter().map(|&i| lap.extent.magnitude(i).max(1e-100)).collect();
        let mut rates = vec![0.0; point.len()];
        self.system.rates(&point, self.parameters, &mut rates);
        let normal = self.section_normal(&point, &rates);
        loop {
            let flow = self.system.monodromy().flow(&point, self.parameters, period, self.settings).ok()?;
            self.system.rates(&flow.end, self.parameters, &mut rates);
            let matrix = DMatrix::from_fn(m + 1, m + 1, |row, column| match (moving.get(row), moving.get(column)) {
                (Some(&i), Some(&j)) => {
                    flow.derivatives[(i, j)] * sizes[column] / sizes[row] - f64::from(u8::from(i == j))
                }
                (Some(&i), None) => rates[i] * period / sizes[row],
                (None, Some(&j)) => normal[j] * sizes[column] * period,
                (None, None) => 0.0,
            });
            let gap = |row, _| moving.get(row).map_or(0.0, |&i| (point[i] - flow.end[i]) / sizes[row]);
            let mut shift = vec![0.0; point.len()];
            let mut size = f64::NAN;
            if let Some(step) = matrix.lu().solve(&DVector::from_fn(m + 1, gap)) {
                moving.iter().enumerate().for_each(|(row, &i)| shift[i] = step[row] * sizes[row]);
                size = self.on_orbit_scale(|i| shift[i], &point, &lap.extent);
                period *= 1.0 + step[m].clamp(-0.5, 0.5);
            }
            point.iter_mut().zip(&shift).for_each(|(value, shift)| *value += shift);
            if !(1e-5..=bound).contains(&size) {
                return Some(((size < 1e-5).then_some(point), self.largest_multiplier(flow.derivatives)?));
            }
            bound = 0.3 * size;
        }
    }

    fn largest_multiplier(&self, monodromy: DMatrix<f64>) -> Option<f64> {
        let mut multipliers = self.present_eigenvalues(monodromy)?;
        multipliers.order_by(|a, b| (a - 1.0).norm_sqr().total_cmp(&(b - 1.0).norm_sqr()));
        multipliers.iter().skip(1).map(|multiplier| multiplier.norm_sqr().sqrt()).reduce(f64::max)
    }
}

fn without_fading(lap: &Return) -> Vec<f64> {
    lap.point.iter().enumerate().map(|(i, &value)| if lap.fading.contains(&i) { 0.0 } else { value }).collect()
}

fn cycle(lap: Return, attracting: bool) -> Fate {
    Fate::Cycle { period: lap.period, point: lap.point, extent: lap.extent, attracting }
}
