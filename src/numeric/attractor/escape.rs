//! Growth without bound, told from a pole and from a bound beyond the range of floating point.

use super::{Doubt, Fate, FateSearch};
use crate::numeric::compile::Extended;
use crate::numeric::{Integrator, Settings, StepFailure, Waypoint};

/// A blow-up is followed until the state has grown by this factor more, or its rate is about to overflow.
const FURTHER: f64 = 1e12;
const GREATEST_RATE: f64 = 1e200;

/// A state that gains less than this factor on a fresh clock is closing on a pole.
const LEAST_GAIN: f64 = 1.001;

const MAX_FRESH_CLOCKS: usize = 200;

/// The powers of one another that states grow as are nearly always multiples of one over this.
const DEGREE_DENOMINATOR: f64 = 12.0;

/// The growth is continued to `2^(12*4^k)` times its size, for each `k` below this.
const PROBES: i32 = 22;

impl FateSearch<'_> {
    /// The fate of a solution that cannot be followed further.
    pub fn after_failure(&self, failure: StepFailure, run: &Integrator) -> Fate {
        let undecided = |reason| Fate::Undecided { reason };
        let state = match failure {
            StepFailure::BlowUp { state } => state,
            StepFailure::StepLimit => return undecided(Doubt::Unsettled),
            StepFailure::Undefined | StepFailure::Stalled => return undecided(Doubt::Singular),
        };
        let stretch = match run.halfway_to_overflow() {
            Some(halfway) if run.has_overflowed() => [halfway.clone(), run.waypoint()],
            _ if !self.system.is_autonomous() => return Fate::Unbounded { state },
            _ => match self.on_fresh_clocks(run.waypoint(), state) {
                Some(later) => [run.waypoint(), later],
                None => return undecided(Doubt::Singular),
            },
        };
        if self.keeps_growing(&stretch) { Fate::Unbounded { state } } else { undecided(Doubt::Overflow) }
    }

    /// Late enough, any quick change outruns the resolution of the clock. A blow-up does so again on each fresh clock.
    fn on_fresh_clocks(&self, mut point: Waypoint, state: usize) -> Option<Waypoint> {
        let (goal, settings) =
            (FURTHER * point.sizes[state], Settings { rtol: self.settings.rtol.max(1e-7), ..self.settings });
        for _ in 0..MAX_FRESH_CLOCKS {
            let mut run = Integrator::new(self.system, self.parameters, 0.0, &point.state, settings);
            let doubling_time = (point.state[state] / run.rates()[state]).abs();
            run.advance_to(1e4 * doubling_time).err().filter(|failure| *failure != StepFailure::StepLimit)?;
            (run.has_overflowed() || run.state()[state] / point.state[state] > LEAST_GAIN).then_some(())?;
            point.state.copy_from_slice(run.state());
            point.sizes.iter_mut().zip(run.state()).for_each(|(size, value)| *size = size.max(value.abs()));
            if run.has_overflowed()
                || point.sizes[state] > goal
                || run.rates().iter().any(|rate| rate.abs() > GREATEST_RATE)
            {
                return Some(point);
            }
        }
        None
    }

    /// Continues a stretch of growth far past the range of doubles. No growing state may be turned back there.
    fn keeps_growing(&self, [from, to]: &[Waypoint; 2]) -> bool {
        let (n, degrees) = (to.state.len(), degrees(from, to));
        let turned_back = |exponent: f64| {
            let moving = to.state.iter().chain([&to.time]).zip(&degrees);
            let moved = moving.map(|(&value, degree)| Extended::new(value, degree * exponent));
            let point: Vec<Extended> =
                moved.chain(self.parameters.iter().map(|&value| Extended::new(value, 0.0))).collect();
            let rates = self.system.program.run_extended(&point);
            let is_inwards = |i: usize, rates: &[Extended]| rates[i].mantissa * point[i].mantissa < 0.0;
            // The rate of a state that keeps in balance with others has no sign to speak of.
            let is_inwards_nearby = |i: usize, factor: f64| {
                let mut nearby = point.clone();
                nearby[i] = point[i].times(factor);
                is_inwards(i, &self.system.program.run_extended(&nearby))
            };
            let is_turned = |i: usize| degrees[i] > 0.0 && is_inwards(i, &rates) && is_inwards_nearby(i, 0.999);
            (0..n).map(is_turned).collect::<Vec<bool>>()
        };
        // In a growing oscillation some states are on their way in already.
        let already = turned_back(0.0);
        let goes_on = |k: i32| {
            turned_back(libm::ldexp(DEGREE_DENOMINATOR, 2 * k)).iter().zip(&already).all(|(is, was)| is <= was)
        };
        degrees.iter().any(|&degree| degree > 0.0) && (0..PROBES).all(goes_on)
    }
}

/// The power of the fastest growing state that each state, and then the time, goes as.
fn degrees(from: &Waypoint, to: &Waypoint) -> Vec<f64> {
    let rise = |before: f64, after: f64| {
        if after.abs() > 1.2 * before.abs() { libm::log((after / before).abs()) } else { 0.0 }
    };
    // A state that merely swings keeps its largest size.
    let growth = |i: usize| match libm::log((to.state[i] / from.state[i]).abs()) {
        change if change.is_finite() && change.abs() > 14.0 => change,
        _ => rise(from.sizes[i], to.sizes[i]),
    };
    let growths = (0..to.state.len()).map(growth).chain([rise(from.time, to.time)]);
    let growths: Vec<f64> = growths.map(|growth| if growth.is_finite() { growth } else { 0.0 }).collect();
    let fastest = growths.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let degree = |growth: f64| {
        let (degree, simple) = (growth / fastest, (DEGREE_DENOMINATOR * growth / fastest).round() / DEGREE_DENOMINATOR);
        if simple != 0.0 && (degree - simple).abs() < 0.02 { simple } else { degree }
    };
    growths.into_iter().map(degree).collect()
}
