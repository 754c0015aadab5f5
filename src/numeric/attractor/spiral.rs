//! A closed orbit that does not attract, told from a spiral that is too slow to see in one lap.

use super::lap::Return;
use super::{BoundingBox, FateSearch};
use crate::numeric::system::ZeroBarrier;

/// A lap that misses its start by this share of its extent is plainly not closed.
const VISIBLE_DRIFT: f64 = 1e-3;

/// Orbits are widened until they are this many times as wide, or a population ranges over this factor.
const WIDEST: f64 = 1e15;
const DEEPEST_DIP: f64 = 1e8;

const DIVERGENCE_SAMPLES: u32 = 256;

impl FateSearch<'_> {
    /// Whether there is a sign that this orbit of an autonomous system only seems to close.
    pub fn may_be_spiral(&self, point: &[f64], period: f64, extent: &BoundingBox) -> bool {
        self.is_weakly_damped(point, period) || self.wider_orbits_drift(point, period, extent)
    }

    /// Along one of a family of closed orbits, the divergence cancels. Here it mostly has one sign, yet is too
    /// small to show. It is taken in the states, and in the logarithms of those that allow it.
    fn is_weakly_damped(&self, point: &[f64], period: f64) -> bool {
        let (n, mut run) = (point.len(), self.solution(0.0, point));
        let (present, mut jacobian) = (self.present(), vec![0.0; n * n]);
        let (mut net, mut gross, mut terms) = ([0.0; 2], [0.0; 2], 0.0);
        for sample in 1..=DIVERGENCE_SAMPLES {
            if run.advance_to(period * f64::from(sample) / f64::from(DIVERGENCE_SAMPLES)).is_err() {
                return false;
            }
            self.system.jacobian(run.state(), self.parameters, &mut jacobian);
            let mut divergences = [0.0; 2];
            for &i in present.iter().filter(|&&i| point[i] != 0.0 || !self.has_floor(i)) {
                let is_factor = self.system.floors[i] == ZeroBarrier::Factor;
                let (slope, per_capita) =
                    (jacobian[i * n + i], if is_factor { run.rates()[i] / run.state()[i] } else { 0.0 });
                divergences = [divergences[0] + slope, divergences[1] + (slope - per_capita)];
                terms += slope.abs();
            }
            (0..2).for_each(|k| (net[k], gross[k]) = (net[k] + divergences[k], gross[k] + divergences[k].abs()));
        }
        let unseen = VISIBLE_DRIFT * f64::from(DIVERGENCE_SAMPLES) / period;
        (0..2).any(|k| net[k].abs() > (0.25 * gross[k]).max(1e-13 * terms) && net[k].abs() < unseen)
    }

    /// A family of closed orbits goes on outwards until orbits no longer come round. Round a weak focus they go on
    /// coming round, and drift more and more. An isolated cycle has no closed neighbour at all.
    fn wider_orbits_drift(&self, point: &[f64], mut period: f64, extent: &BoundingBox) -> bool {
        let widened = |i: usize, factor: f64| match (extent.low[i], extent.high[i]) {
            (low, high) if self.has_floor(i) && low > 0.0 => {
                let centre = low.sqrt() * high.sqrt();
                centre * libm::pow(point[i] / centre, factor)
            }
            _ if self.has_floor(i) => point[i],
            (low, high) => low.midpoint(high) + factor * (point[i] - low.midpoint(high)),
        };
        let (mut closed, mut stride) = (1.0, 1.25);
        while closed < WIDEST && stride > 1.05 {
            let start: Vec<f64> = (0..point.len()).map(|i| widened(i, closed * stride)).collect();
            match self.settled_lap(&start, period) {
                None => stride = stride.sqrt(),
                Some(lap) if lap.distance > VISIBLE_DRIFT => return closed > 1.0,
                Some(Return { extent, .. })
                    if (0..point.len()).any(|i| self.has_floor(i) && extent.high[i] > DEEPEST_DIP * extent.low[i]) =>
                {
                    break;
                }
                Some(lap) => {
                    (period, closed, stride) = (lap.period, closed * stride, if closed == 1.0 { 2.0 } else { stride })
                }
            }
        }
        false
    }

    /// The first lap that closes, or else the third, by which what dies away across the family has had time to.
    fn settled_lap(&self, start: &[f64], period: f64) -> Option<Return> {
        let lap = |start: &[f64]| self.measured_lap([0.0, 4.0 * period], start, 1.0, self.settings.max_steps / 64);
        (0..2)
            .try_fold(lap(start)?, |last, _| if last.distance > VISIBLE_DRIFT { lap(&last.point) } else { Some(last) })
    }
}
