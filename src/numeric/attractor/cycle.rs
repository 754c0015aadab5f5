//! Confirming a periodic orbit by its return map.

use super::lap::Return;
use super::{Fate, FateSearch, PopulationChart};
use crate::algebra::Sort;
use nalgebra::{DMatrix, DVector};

/// A return this close is worth trying to confirm.
pub const FIRST_CLOSENESS: f64 = 3e-3;

/// A return this close is a closed orbit as it stands.
const CLOSED: f64 = 1e-6;

/// The variational equations have the square of this many states.
const MAX_SHOOTING_STATES: usize = 24;

/// A cycle is refined in logarithms if a population falls below this share of its peak.
const DEEP: f64 = 1e-4;

impl FateSearch<'_> {
    /// The cycle that a solution approaches, given that it has just come back nearly to where it was.
    pub(super) fn confirm_cycle(&self, lap: &Return) -> Option<Fate> {
        let (point, longest, max_steps) = (lap.without_fading(), 2.0 * lap.period, self.settings.max_steps / 16);
        let has_return_map = self.system.is_autonomous() || lap.is_stroboscopic;
        // Across a jump, the variational equations do not hold.
        if !has_return_map || point.len() > MAX_SHOOTING_STATES || self.system.jumps_with_state {
            return (lap.distance <= CLOSED).then(|| self.closed_orbit(lap.time, &point, longest, max_steps))?;
        }
        let from = if lap.is_stroboscopic { lap.time } else { 0.0 };
        let measured =
            |point: &[f64], closeness: f64| self.measured_lap([from, from + longest], point, closeness, max_steps);
        let (shot, multiplier) = self.shoot(&point, from, lap)?;
        match shot {
            // The lap from there may be shorter than the one found: a negative multiplier makes every other
            // return the closer one.
            Some(point) if multiplier < 1.0 - 1e-5 => Some(self.periodic(measured(&point, 1e-5)?, true)),
            // One of a family of closed orbits, as in a conservative system.
            _ if lap.distance <= CLOSED && (multiplier - 1.0).abs() < 1e-3 => {
                Some(self.periodic(measured(&point, CLOSED).filter(|lap| lap.is_first)?, false))
            }
            _ => None,
        }
    }

    /// Under forcing, a solution that repeats may also be at rest.
    fn periodic(&self, lap: Return, attracting: bool) -> Fate {
        let is_still = |i: usize| lap.extent.width(i) <= 10.0 * self.noise(i, lap.extent.magnitude(i));
        if lap.is_stroboscopic && (0..lap.point.len()).all(is_still) {
            let limit = |(i, &value): (usize, &f64)| if value.abs() <= self.noise(i, 0.0) { 0.0 } else { value };
            return Fate::Equilibrium {
                point: lap.point.iter().enumerate().map(limit).collect(),
                hyperbolic: attracting,
            };
        }
        Fate::Cycle { period: lap.period, time: lap.time, point: lap.point, extent: lap.extent, attracting }
    }

    /// The orbit through a point, if it closes within so long and so many steps.
    pub(super) fn closed_orbit(&self, time: f64, point: &[f64], longest: f64, max_steps: u64) -> Option<Fate> {
        let closeness = (1e3 * self.settings.rtol).clamp(1e-5, 1e-3);
        let lap = self.measured_lap([time, time + longest], point, closeness, max_steps)?;
        if lap.fading.is_empty() && self.system.is_autonomous() {
            return lap.is_first.then(|| self.periodic(lap, false));
        }
        // Under forcing, a return to the same state means little until the next lap repeats it.
        let next = self.measured_lap([lap.time, lap.time + longest], &lap.without_fading(), closeness, max_steps)?;
        let repeats = next.fading.is_empty() && (next.period / lap.period - 1.0).abs() <= 10.0 * closeness;
        (repeats && next.is_first).then(|| self.periodic(next, false))
    }

    /// Newton's method on the return map. Gives the fixed point, if there is one close by, and the largest
    /// modulus of a Floquet multiplier other than the one along the orbit.
    fn shoot(&self, point: &[f64], from: f64, lap: &Return) -> Option<(Option<Vec<f64>>, f64)> {
        let moving: Vec<usize> = self.present().into_iter().filter(|i| !lap.fading.contains(i)).collect();
        let (m, mut period, mut bound) = (moving.len(), lap.period, 3e-2);
        let is_deep = moving.iter().any(|&i| self.has_floor(i) && lap.extent.low[i] < DEEP * lap.extent.high[i]);
        let chart = PopulationChart::new(self.system, |i| is_deep && point[i] > 0.0);
        let size = |&i: &usize| if chart.chosen[i] { 1.0 } else { lap.extent.magnitude(i).max(1e-100) };
        let sizes: Vec<f64> = moving.iter().map(size).collect();
        let (mut at, mut rates) = (chart.coordinates(point), vec![0.0; point.len()]);
        chart.system.rates(&at, self.parameters, &mut rates);
        let normal: Vec<f64> = moving.iter().zip(&sizes).map(|(&i, size)| rates[i] * period / size).collect();
        loop {
            let flow =
                chart.system.monodromy().flow(&at, self.parameters, [from, from + period], self.settings).ok()?;
            chart.system.rates(&flow.end, self.parameters, &mut rates);
            let matrix = DMatrix::from_fn(m + 1, m + 1, |row, column| match (moving.get(row), moving.get(column)) {
                (Some(&i), Some(&j)) => {
                    flow.derivatives[(i, j)] * sizes[column] / sizes[row] - f64::from(u8::from(i == j))
                }
                _ if lap.is_stroboscopic => f64::from(u8::from(row == column)),
                (Some(&i), None) => rates[i] * period / sizes[row],
                (None, Some(_)) => normal[column],
                (None, None) => 0.0,
            });
            let gap = |row, _| moving.get(row).map_or(0.0, |&i| (at[i] - flow.end[i]) / sizes[row]);
            let (before, mut size) = (chart.state(&at), f64::NAN);
            if let Some(step) = matrix.lu().solve(&DVector::from_fn(m + 1, gap)) {
                moving.iter().enumerate().for_each(|(row, &i)| at[i] += step[row] * sizes[row]);
                let after = chart.state(&at);
                size = self.on_orbit_scale(|i| after[i] - before[i], &before, &lap.extent);
                period *= 1.0 + step[m].clamp(-0.5, 0.5);
            }
            if !(1e-5..=bound).contains(&size) {
                let mut multipliers = self.present_eigenvalues(flow.derivatives)?;
                multipliers.order_by(|a, b| (a - 1.0).norm_sqr().total_cmp(&(b - 1.0).norm_sqr()));
                let across = multipliers.iter().skip(usize::from(!lap.is_stroboscopic));
                let largest = across.map(|multiplier| multiplier.norm_sqr().sqrt()).reduce(f64::max)?;
                return Some(((size < 1e-5).then(|| chart.state(&at)), largest));
            }
            bound = 0.3 * size;
        }
    }
}
