//! One solution, step by step.
//!
//! The method is explicit, of order 9, and gives way to a Rosenbrock method wherever that is cheaper.

mod control;
mod dense;
mod ensemble;
mod explicit;
mod frame;
mod lanes;
mod review;
mod rosenbrock;
mod sliding;
mod switches;
mod tableau;
#[cfg(test)]
mod tests;
mod units;
mod unrolled;

pub use ensemble::{Ensemble, EnsembleMember, Progress};
pub(super) use explicit::compile_step;

use super::OdeSystem;
use super::system::ZeroBarrier;
use control::Controller;
use frame::Layout;
use rosenbrock::Rosenbrock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub rtol: f64,
    pub atol: f64,
    /// Whether a state that cannot go negative is held to `rtol` alone, however small it gets, and `atol` is in
    /// units of each state's size.
    pub follow_small: bool,
    /// The largest such unit.
    pub max_unit: f64,
    /// The most steps to try, rejected ones included.
    pub max_steps: u64,
    pub max_step_size: f64,
}

impl Settings {
    /// Settings that mean the same in any units.
    pub const fn scale_free(rtol: f64, atol: f64, max_steps: u64) -> Settings {
        Settings { rtol, atol, follow_small: true, max_unit: f64::INFINITY, max_steps, max_step_size: f64::INFINITY }
    }

    /// The absolute tolerance of a state that has been this large.
    pub(super) fn absolute(&self, size: f64) -> f64 {
        (self.atol * if self.follow_small { size.min(self.max_unit) } else { 1.0 }).max(UNDERFLOW)
    }
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { max_unit: 1.0, ..Settings::scale_free(1e-9, 1e-12, 1_000_000) }
    }
}

/// A point of a solution.
#[derive(Clone, Debug)]
pub struct Waypoint {
    pub time: f64,
    pub state: Vec<f64>,
    /// About the largest that each state has been.
    pub sizes: Vec<f64>,
}

/// Why a solution cannot be followed further. The integrator stays at the last good step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StepFailure {
    /// This state passes [`OVERFLOW`], or grows faster than the clock can resolve.
    BlowUp {
        state: usize,
    },
    /// The equations have no value just ahead.
    Undefined,
    /// The steps have shrunk to nothing, as they do at a singularity.
    Stalled,
    StepLimit,
}

/// No state is followed past this size.
const OVERFLOW: f64 = 1e150;

/// The absolute tolerance of a state that is held to the relative one alone.
const UNDERFLOW: f64 = 1e-290;

pub struct Integrator<'a> {
    system: &'a OdeSystem,
    /// The same, or its flow along the surfaces on which the solution is sliding.
    field: &'a OdeSystem,
    /// The system that is stepped: that field, in the logarithms of some states once one has become very small.
    chart: &'a OdeSystem,
    /// Which those are; it is empty until then.
    logarithms: Vec<bool>,
    /// The time from which narrow pulses could no longer be ruled out.
    blind_from: Option<f64>,
    layout: Layout,
    settings: Settings,
    /// The frames at the end and at the start of the last step. The next step is tried into `before`.
    now: Vec<f64>,
    before: Vec<f64>,
    spare: Vec<f64>,
    /// The rates and states in the system's own coordinates, while the chart is logarithmic.
    natural: Vec<f64>,
    absent: Vec<bool>,
    start_sizes: Vec<f64>,
    /// The largest size of each state at a review.
    sizes: Vec<f64>,
    /// Where a state first passed the square root of [`OVERFLOW`].
    halfway: Option<Box<Waypoint>>,
    /// The size of the next step; zero before the first.
    size: f64,
    controller: Controller,
    rosenbrock: Option<Box<Rosenbrock>>,
    stiff: bool,
    schedule: review::Schedule,
    steps: u64,
}

impl<'a> Integrator<'a> {
    pub fn new(
        system: &'a OdeSystem,
        parameters: &[f64],
        time: f64,
        start: &[f64],
        settings: Settings,
    ) -> Integrator<'a> {
        let sizes = system.start_sizes(parameters, time, start);
        let (layout, now) = (Layout::of(system), first_frame(system, parameters, time, [start, &sizes], settings));
        Integrator {
            system,
            field: system,
            chart: system,
            logarithms: Vec::new(),
            blind_from: None,
            layout,
            settings,
            before: now.clone(),
            spare: Vec::new(),
            now,
            natural: Vec::new(),
            absent: system.absent_states(start, parameters),
            start_sizes: sizes.clone(),
            sizes,
            halfway: None,
            size: 0.0,
            controller: Controller::default(),
            rosenbrock: None,
            stiff: false,
            schedule: review::Schedule::default(),
            steps: 0,
        }
    }

    pub fn time(&self) -> f64 {
        self.now[self.layout.time()]
    }

    /// The time at which the last step began.
    pub fn previous_time(&self) -> f64 {
        self.before[self.layout.time()]
    }

    pub fn state(&self) -> &[f64] {
        &self.natural_frame()[self.layout.state()]
    }

    pub fn rates(&self) -> &[f64] {
        &self.natural_frame()[self.layout.rates()]
    }

    /// The logarithm of a state, even if the state itself has underflowed.
    pub fn logarithm(&self, state: usize) -> f64 {
        let coordinate = self.now[self.layout.state()][state];
        if self.is_logarithm(state) { coordinate } else { libm::log(coordinate.abs()) }
    }

    /// The time from which the formula of the forcing could not be searched for narrow pulses.
    pub fn blind_from(&self) -> Option<f64> {
        self.blind_from
    }

    /// The flow that the solution is following.
    pub(super) fn field(&self) -> &'a OdeSystem {
        self.field
    }

    /// The steps tried so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// For a state that is free in sign.
    pub fn absolute_tolerance(&self, state: usize) -> f64 {
        self.settings.absolute(self.sizes[state])
    }

    pub(super) fn with_first_step(mut self, size: Option<f64>) -> Integrator<'a> {
        self.size = size.map_or(0.0, |size| size.max(64.0 * f64::EPSILON * self.time().abs()));
        self
    }

    pub(super) fn waypoint(&self) -> Waypoint {
        let sizes = self.sizes.iter().zip(self.state()).map(|(size, value)| size.max(value.abs())).collect();
        Waypoint { time: self.time(), state: self.state().to_vec(), sizes }
    }

    pub(super) fn halfway_to_overflow(&self) -> Option<&Waypoint> {
        self.halfway.as_deref()
    }

    pub(super) fn has_overflowed(&self) -> bool {
        self.largest_state().1 >= OVERFLOW
    }

    /// Changes the states from `first` on, which must be free in sign. The last step can no longer be sampled.
    pub(super) fn rewrite(&mut self, first: usize, change: impl FnOnce(&mut [f64])) {
        change(&mut self.now[self.layout.state()][first..]);
        refresh_rates(self.chart, &mut self.now);
        self.update_natural();
    }

    /// The first state whose rate has no value here, or just ahead.
    pub fn undefined_rate(&self) -> Option<usize> {
        let (mut frame, n) = (self.now.clone(), self.layout.states);
        [0.0, 1.0, 1e3].into_iter().find_map(|steps| {
            let ahead = steps * self.now[self.layout.step()];
            if steps > 0.0 {
                (0..n).for_each(|i| frame[n + i] += ahead * self.now[i]);
                frame[self.layout.time()] += ahead;
            }
            refresh_rates(self.chart, &mut frame);
            frame[..n].iter().position(|rate| !rate.is_finite())
        })
    }

    fn is_logarithmic(&self) -> bool {
        !self.logarithms.is_empty()
    }

    fn is_logarithm(&self, state: usize) -> bool {
        self.logarithms.get(state) == Some(&true)
    }

    fn natural_frame(&self) -> &[f64] {
        if self.is_logarithmic() { &self.natural } else { &self.now }
    }

    /// Steps until the time is exactly `end`, forwards or backwards.
    pub fn advance_to(&mut self, end: f64) -> Result<(), StepFailure> {
        while self.time() != end {
            self.step(end)?;
        }
        Ok(())
    }

    /// Takes one step towards `end`, which may be infinite, and not past it.
    pub fn step(&mut self, end: f64) -> Result<(), StepFailure> {
        let (layout, time) = (self.layout, self.time());
        if time == end {
            return Ok(());
        }
        if self.steps >= self.schedule.next_review {
            self.review(end)?;
        }
        let forwards = end > time;
        if self.system.jumps_with_state && forwards {
            self.follow_surfaces();
        }
        loop {
            crate::algebra::budget::checkpoint();
            let size = self.size.min(self.settings.max_step_size);
            let mut target = if forwards { (time + size).min(end) } else { (time - size).max(end) };
            let mut crosses_switch = false;
            if self.system.switches.is_some() || self.system.pulses.is_some() {
                (target, crosses_switch) = self.stop_for_forcing(target);
            }
            self.now[layout.step()] = target - time;
            let error = self.attempt();
            let taken = (target - time).abs();
            let next = match self.stiff {
                true => self.controller.next(taken, error, 5, control::IMPLICIT_SAFETY),
                false => self.controller.next(taken, error, 9, control::EXPLICIT_SAFETY),
            };
            let least = 4.0 * f64::EPSILON * time.abs() + UNDERFLOW;
            // No step resolves a jump in the rates, so the shortest possible one is taken on trust.
            let forced = || error.is_finite() && (crosses_switch || taken <= 2.0 * least && self.is_at_jump());
            if (error <= 1.0 && (taken >= least || target == end) || forced()) && self.accept(target, forwards) {
                self.size = if taken < 0.5 * size { size } else { next.max(least) };
                return Ok(());
            }
            self.size = if error <= 1.0 { control::MIN_GROWTH * taken } else { next };
            let failure = match self.size >= least {
                true if self.steps < self.settings.max_steps => continue,
                true => StepFailure::StepLimit,
                false if taken > 2.0 * least => {
                    self.size = 1.25 * least;
                    continue;
                }
                false if self.extinguish(least) => continue,
                false => self.diagnose(error),
            };
            self.before.copy_from_slice(&self.now);
            return Err(failure);
        }
    }

    #[inline]
    fn attempt(&mut self) -> f64 {
        self.steps += 1;
        match &mut self.rosenbrock {
            Some(method) if self.stiff => method.attempt(self.chart, &self.absent, &self.now, &mut self.before),
            _ => explicit::attempt(self.chart, &self.now, &mut self.before),
        }
    }

    /// Makes the step just tried the current one, unless it ends where the equations have no value.
    #[inline]
    fn accept(&mut self, time: f64, forwards: bool) -> bool {
        let layout = self.layout;
        self.before[layout.time()] = time;
        let undershoots = |(&value, &floor): (&f64, &ZeroBarrier)| value < 0.0 && floor != ZeroBarrier::None;
        if forwards && self.before[layout.state()].iter().zip(&self.chart.floors).any(undershoots) {
            lift(&self.chart.floors, &self.now[layout.state()], &mut self.before[layout.state()]);
            refresh_rates(self.chart, &mut self.before);
        }
        if !self.before[..layout.time()].iter().all(|value| value.is_finite()) {
            return false;
        }
        std::mem::swap(&mut self.now, &mut self.before);
        if self.is_logarithmic() {
            self.update_natural();
        }
        true
    }

    fn is_at_jump(&self) -> bool {
        self.system.jumps_with_state
            && self.largest_state().1 < 1e9 * self.start_sizes.iter().copied().fold(1.0, f64::max)
    }

    /// Sets to zero the states that reach it in finite time, as under `x' = -sqrt(x)`, and are about to.
    fn extinguish(&mut self, least_step: f64) -> bool {
        let (rates, state) = self.now[..self.layout.time()].split_at_mut(self.layout.states);
        let mut any = false;
        for (i, value) in state.iter_mut().enumerate() {
            if self.chart.floors[i] == ZeroBarrier::Inflow && *value > 0.0 && *value < -1e4 * least_step * rates[i] {
                (*value, any) = (0.0, true);
                self.size = 1e4 * least_step;
            }
        }
        refresh_rates(self.chart, &mut self.now);
        any
    }

    fn largest_state(&self) -> (usize, f64) {
        let sizes = self.state().iter().map(|value| value.abs()).enumerate();
        sizes.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
    }

    /// Why no step can be taken.
    fn diagnose(&self, last_error: f64) -> StepFailure {
        let size = |i: usize| self.state()[i].abs();
        // Only a blow-up makes a state that has grown double in a sliver of the time gone by.
        let blows_up = |&i: &usize| {
            let doubling_time = self.state()[i] / self.rates()[i] * self.now[self.layout.step()].signum();
            let is_sudden = doubling_time.is_sign_positive() && doubling_time < 1e-10 * self.time().abs();
            size(i) >= OVERFLOW || is_sudden && size(i) > 10.0 * self.start_sizes[i]
        };
        if let Some(state) = (0..self.layout.states).filter(blows_up).max_by(|&i, &j| size(i).total_cmp(&size(j))) {
            StepFailure::BlowUp { state }
        } else if last_error.is_finite() {
            StepFailure::Stalled
        } else {
            StepFailure::Undefined
        }
    }
}

fn first_frame(
    system: &OdeSystem,
    parameters: &[f64],
    time: f64,
    [start, sizes]: [&[f64]; 2],
    settings: Settings,
) -> Vec<f64> {
    let layout = Layout::of(system);
    let mut frame = vec![0.0; layout.len()];
    frame[layout.state()].copy_from_slice(start);
    frame[layout.time()] = time;
    frame[layout.parameters()].copy_from_slice(parameters);
    frame[layout.relative()].fill(settings.rtol);
    for (i, absolute) in frame[layout.absolute()].iter_mut().enumerate() {
        let followed = settings.follow_small && system.floors[i] != ZeroBarrier::None && start[i] > 0.0;
        *absolute = if followed { UNDERFLOW } else { settings.absolute(sizes[i]) };
    }
    (0..layout.states)
        .filter(|&i| system.is_logarithm(i))
        .for_each(|i| hold_as_logarithm(layout, &mut frame, i, settings));
    refresh_rates(system, &mut frame);
    frame
}

/// The absolute error of a logarithm is the relative error of its state.
fn hold_as_logarithm(layout: Layout, frame: &mut [f64], state: usize, settings: Settings) {
    frame[layout.absolute()][state] = settings.rtol;
    frame[layout.relative()][state] = 1e-14;
}

/// A hundredth of the time in which the states would change by their own size.
fn first_step_size(layout: Layout, frame: &[f64], span: f64) -> f64 {
    let norm = |values: &[f64]| values.iter().fold(0.0, |norm, value| value.abs().max(norm));
    let guess = 0.01 * norm(&frame[layout.state()]) / norm(&frame[layout.rates()]);
    let guess = if guess.is_normal() { guess.min(1.0) } else { 1e-6 };
    guess.min(span).max(64.0 * f64::EPSILON * frame[layout.time()].abs())
}

fn refresh_rates(system: &OdeSystem, frame: &mut [f64]) {
    let (rates, arguments) = frame.split_at_mut(system.dimension());
    system.rates.run(arguments, rates);
}

/// Undoes an undershoot of zero, which lies within the absolute tolerance. A state that cannot reach zero is
/// reflected, since zero would hold it for good.
fn lift(floors: &[ZeroBarrier], start: &[f64], state: &mut [f64]) {
    for ((value, floor), &start) in state.iter_mut().zip(floors).zip(start) {
        match floor {
            ZeroBarrier::Factor if *value < 0.0 && start >= 0.0 => *value = -*value,
            ZeroBarrier::Inflow if *value < 0.0 && start >= 0.0 => *value = 0.0,
            _ => {}
        }
    }
}
