//! Where a solution goes. Each answer is confirmed by a test of its own; failing that, it is undecided.
//!
//! The search calls each test, and each test is a method of the search, so these files import each other.

mod cycle;
mod escape;
mod heteroclinic;
mod lap;
mod lyapunov;
mod marks;
mod rest;
mod spiral;
#[cfg(test)]
mod tests;

pub use lyapunov::{Exponent, spectrum};

use super::{Integrator, OdeSystem, Settings, StepFailure};
use lap::Lap;
use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "outcome", rename_all = "lowercase")]
pub enum Fate {
    /// A state that dies out is exactly zero in `point`.
    Equilibrium {
        point: Vec<f64>,
        /// False if the solution was only seen to come to rest, at a point with an eigenvalue on the axis.
        hyperbolic: bool,
    },
    Cycle {
        period: f64,
        /// When it is at `point`, which matters under forcing.
        #[serde(skip)]
        time: f64,
        point: Vec<f64>,
        #[serde(flatten)]
        extent: BoundingBox,
        /// Whether its Floquet multipliers were found to lie inside the unit circle.
        attracting: bool,
    },
    Chaos {
        /// The largest Lyapunov exponent.
        exponent: f64,
        /// Its standard error.
        error: f64,
        #[serde(flatten)]
        extent: BoundingBox,
    },
    Heteroclinic {
        /// In the order in which they are visited.
        saddles: Vec<Vec<f64>>,
    },
    Unbounded {
        state: usize,
    },
    Undecided {
        reason: Doubt,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Doubt {
    /// It had not settled when the work ran out.
    Unsettled,
    /// It reaches a point where the equations have no value, or no step can be taken.
    Singular,
    /// The least change to the start changes the answer.
    Sensitive,
    /// It outgrows floating point, and may turn back beyond it.
    Overflow,
}

/// Each state's least and greatest value.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct BoundingBox {
    pub low: Vec<f64>,
    pub high: Vec<f64>,
}

/// A fate, with the place and time at which the solution was left.
#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    pub fate: Fate,
    pub time: f64,
    pub state: Vec<f64>,
    /// Over the whole way there.
    pub visited: BoundingBox,
}

/// The end of a lap that nearly closes, without the states that are dying out.
pub struct NearReturn {
    pub time: f64,
    pub period: f64,
    pub point: Vec<f64>,
    pub extent: BoundingBox,
}

/// The search gives up at this time, long after anything has had time to settle.
const HORIZON: f64 = 1e200;

/// How near a stable equilibrium a solution must come, relative to its size, to count as caught by it.
const CAUGHT: f64 = 1e-6;

impl Fate {
    /// The word for it in a table.
    pub fn outcome(&self) -> &'static str {
        match self {
            Fate::Equilibrium { .. } => "equilibrium",
            Fate::Cycle { .. } => "cycle",
            Fate::Chaos { .. } => "chaos",
            Fate::Heteroclinic { .. } => "heteroclinic",
            Fate::Unbounded { .. } => "unbounded",
            Fate::Undecided { .. } => "undecided",
        }
    }

    /// Each state's least and greatest value on the attractor.
    pub fn ranges(&self) -> Option<[&[f64]; 2]> {
        match self {
            Fate::Equilibrium { point, .. } => Some([point, point]),
            Fate::Cycle { extent, .. } | Fate::Chaos { extent, .. } => Some([&extent.low, &extent.high]),
            Fate::Heteroclinic { .. } | Fate::Unbounded { .. } | Fate::Undecided { .. } => None,
        }
    }
}

impl BoundingBox {
    pub fn at(point: &[f64]) -> BoundingBox {
        BoundingBox { low: point.to_vec(), high: point.to_vec() }
    }

    pub fn include(&mut self, point: &[f64]) {
        for ((low, high), &value) in self.low.iter_mut().zip(&mut self.high).zip(point) {
            (*low, *high) = (low.min(value), high.max(value));
        }
    }

    fn join(&mut self, other: &BoundingBox) {
        self.include(&other.low);
        self.include(&other.high);
    }

    fn width(&self, state: usize) -> f64 {
        self.high[state] - self.low[state]
    }

    /// Whether a state has been negative by more than the error of a step.
    pub fn dips_below_zero(&self, state: usize) -> bool {
        self.low[state] < -1e-7 * self.high[state].abs()
    }

    pub fn magnitude(&self, state: usize) -> f64 {
        self.high[state].max(-self.low[state])
    }
}

/// What is known of one solution while its fate is sought.
pub struct FateSearch<'a> {
    system: &'a OdeSystem,
    parameters: &'a [f64],
    settings: Settings,
    /// Stability is judged without these states. One that merely underflows to zero can still invade.
    absent: Vec<bool>,
    visited: BoundingBox,
    /// The time in which the solution first changes appreciably.
    time_scale: f64,
    forcing_period: Option<f64>,
}

impl<'a> FateSearch<'a> {
    /// `settings.max_steps` bounds the work.
    pub fn new(system: &'a OdeSystem, parameters: &'a [f64], start: &[f64], settings: Settings) -> FateSearch<'a> {
        let absent = system.absent_states(start, parameters);
        let (visited, forcing_period) = (BoundingBox::at(start), system.forcing_period(parameters));
        FateSearch { system, parameters, settings, absent, visited, time_scale: 1.0, forcing_period }
    }

    /// Follows the solution on from a point of it until its fate is known.
    pub fn follow(mut self, time: f64, state: &[f64]) -> Ending {
        let mut run = self.paced_solution(time, state);
        let fate = self.pursue(&mut run).unwrap_or_else(|failure| self.after_failure(failure, &run));
        self.visited.include(run.state());
        Ending { fate, time: run.time(), state: run.state().to_vec(), visited: self.visited }
    }

    /// The first lap that nearly closes. Nothing is confirmed.
    pub fn near_return(mut self, time: f64, state: &[f64]) -> Option<NearReturn> {
        let (mut run, mut window) = (self.paced_solution(time, state), 24);
        while run.time() < HORIZON && self.caught(run.state()).is_none() {
            let mut lap = Lap::new(&self, &run);
            while lap.steps < window && run.time() < HORIZON {
                run.step(self.forcing_period.map_or(HORIZON, |period| run.time() + period / 4.0)).ok()?;
                if let Some(closed) = lap.observe(&self, &mut run, cycle::FIRST_CLOSENESS) {
                    let (point, mut extent) = (closed.without_fading(), closed.extent);
                    closed.fading.iter().for_each(|&i| (extent.low[i], extent.high[i]) = (0.0, 0.0));
                    return Some(NearReturn { time: closed.time, period: closed.period, point, extent });
                }
            }
            self.visited.join(&lap.extent);
            window += window / 2;
        }
        None
    }

    fn paced_solution(&mut self, time: f64, state: &[f64]) -> Integrator<'a> {
        let time_scale = self.system.time_scale(self.parameters, time, state);
        self.time_scale = time_scale.unwrap_or(1.0).clamp(1e-15, 1e15);
        self.solution(time, state).with_first_step(time_scale.filter(|_| self.system.is_autonomous()))
    }

    /// The stable equilibrium, if any, that has caught the solution at this point of it.
    pub fn caught(&mut self, state: &[f64]) -> Option<Fate> {
        self.visited.include(state);
        let near = self.stable_point(state, CAUGHT).filter(|near| near.is_within(CAUGHT))?;
        Some(Fate::Equilibrium { point: near.point, hyperbolic: true })
    }

    /// What a solution is seen to be doing after a run of this duration and this many steps, at a fraction of
    /// that run's cost: Newton's method, or one more lap.
    pub fn glance(&mut self, time: f64, state: &[f64], duration: f64, steps: u64) -> Fate {
        self.visited.include(state);
        let unsettled = Fate::Undecided { reason: Doubt::Unsettled };
        match self.stable_point(state, 0.05) {
            Some(near) if near.is_within(1e-2) => return Fate::Equilibrium { point: near.point, hyperbolic: true },
            Some(_) => return unsettled,
            None => {}
        }
        let mut rates = vec![0.0; state.len()];
        self.system.rates(state, self.parameters, &mut rates);
        if let Some(point) = self.motionless(state, &rates, duration) {
            return Fate::Equilibrium { point, hyperbolic: false };
        }
        // A solution that would hardly move in another such run is creeping towards rest, not going round.
        let creeps = |i: usize| {
            let drift = rates[i] * duration;
            drift.abs() < 0.2 * self.scale(i) && !(self.has_floor(i) && drift > 5.0 * state[i])
        };
        if self.system.is_autonomous() && (0..state.len()).all(creeps) {
            return unsettled;
        }
        self.closed_orbit(time, state, 0.5 * duration, (steps / 2).max(64)).unwrap_or(unsettled)
    }

    fn pursue(&mut self, run: &mut Integrator) -> Result<Fate, StepFailure> {
        let (origin, mut stillness) = (run.time(), rest::Stillness::new(run));
        let (mut window, mut closeness) = (24, cycle::FIRST_CLOSENESS);
        let (mut next_chaos_test, mut was_chaotic) = (self.settings.max_steps / 64, false);
        let mut itinerary = heteroclinic::Itinerary::new(run);
        loop {
            let mut lap = Lap::new(self, run);
            let mut closed = None;
            while lap.steps < window {
                // A forced solution may lie still until a pulse comes, so its steps stay short beside its age.
                let stride =
                    ((run.time() - origin) / 200.0).max(1e-3 * self.time_scale.min(1.0)).max(1e-12 * origin.abs());
                let stride = stride.min(lap.strobe_period().unwrap_or(f64::INFINITY));
                run.step(if self.system.is_autonomous() { HORIZON } else { (run.time() + stride).min(HORIZON) })?;
                closed = lap.observe(self, run, closeness);
                if let Some(fate) = itinerary.observe(self, run) {
                    return Ok(fate);
                }
                if stillness.is_due(run) {
                    self.visited.join(&lap.extent);
                    if let Some(fate) = self.caught(run.state()).or_else(|| stillness.observe(self, run)) {
                        return Ok(fate);
                    }
                }
                if closed.is_some() || run.time() == HORIZON {
                    break;
                }
            }
            self.visited.join(&lap.extent);
            if let Some(closed) = closed {
                if let Some(fate) = self.confirm_cycle(&closed) {
                    return Ok(fate);
                }
                closeness = (closeness.min(closed.distance) / 3.0).max(closeness / 100.0);
            } else if let Some(fate) = self.caught(run.state()) {
                return Ok(fate);
            } else if run.time() == HORIZON {
                return Err(StepFailure::StepLimit);
            } else {
                window = (window + window / 4).min(self.settings.max_steps / 32 + 24);
            }
            // Chaos must show twice, far apart, since a long transient can pass for it.
            if run.steps() >= next_chaos_test {
                match self.chaos(run, self.settings.max_steps / 32) {
                    Some(fate) if was_chaotic => return Ok(fate),
                    found => was_chaotic = found.is_some(),
                }
                next_chaos_test = 4 * run.steps();
            }
        }
    }

    fn solution(&self, time: f64, start: &[f64]) -> Integrator<'a> {
        Integrator::new(self.system, self.parameters, time, start, self.settings)
    }

    fn present(&self) -> Vec<usize> {
        (0..self.absent.len()).filter(|&state| !self.absent[state]).collect()
    }

    fn has_floor(&self, state: usize) -> bool {
        self.system.has_floor(state)
    }

    /// The largest size that a state has had.
    fn scale(&self, state: usize) -> f64 {
        self.visited.magnitude(state).max(f64::MIN_POSITIVE)
    }

    /// The error to expect in a state of this size.
    fn noise(&self, state: usize, size: f64) -> f64 {
        let is_followed = self.settings.follow_small && self.has_floor(state);
        10.0 * (self.settings.rtol * size.abs()
            + if is_followed { 1e-280 } else { self.settings.absolute(self.scale(state)) })
    }
}

/// A system in the logarithms of the populations that are present, in which a dip is as easy to follow as a peak.
struct PopulationChart<'a> {
    system: &'a OdeSystem,
    chosen: Vec<bool>,
}

impl<'a> PopulationChart<'a> {
    fn new(system: &'a OdeSystem, is_present: impl Fn(usize) -> bool) -> PopulationChart<'a> {
        let chosen: Vec<bool> = system.populations().iter().enumerate().map(|(i, &is)| is && is_present(i)).collect();
        PopulationChart { system: system.in_logarithms(&chosen), chosen }
    }

    fn coordinates(&self, state: &[f64]) -> Vec<f64> {
        state.iter().zip(&self.chosen).map(|(&value, &is)| if is { libm::log(value) } else { value }).collect()
    }

    fn state(&self, coordinates: &[f64]) -> Vec<f64> {
        coordinates.iter().zip(&self.chosen).map(|(&value, &is)| if is { libm::exp(value) } else { value }).collect()
    }
}
