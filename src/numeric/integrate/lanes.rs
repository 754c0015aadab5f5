//! The programs that an ensemble runs: a step, its acceptance and the next step size, all without a branch.

use super::control::{EXPLICIT_SAFETY, IMPLICIT_SAFETY, MAX_GROWTH, MIN_GROWTH};
use super::frame::Layout;
use super::{Settings, UNDERFLOW, explicit, unrolled};
use crate::numeric::OdeSystem;
use crate::numeric::compile::Binary::{Add, Div, Max, Min, Mul, Sub};
use crate::numeric::compile::{Program, ProgramBuilder, Value};

/// A lane holds these, then a frame with the end time in place of the step size.
#[derive(Clone, Copy)]
pub enum Control {
    /// Positive for as long as the lane should go on.
    Margin,
    Size,
    /// The step size that would just have met the tolerance, at the last accepted step.
    LastIdeal,
    StepsLeft,
    LeastSize,
}

pub const CONTROLS: usize = 5;

/// A population below this size needs logarithms, which lanes do not have.
const TINY: f64 = 1e-200;

const MAX_STATES: usize = 60;

pub fn controls(size: f64, least_size: f64, steps: f64) -> [f64; CONTROLS] {
    [1.0, size, 0.0, steps, least_size]
}

/// The explicit program and the implicit one.
pub fn programs(system: &OdeSystem, settings: Settings) -> Option<(Program, Program)> {
    let is_smooth = !system.jumps_with_state && system.switches.is_none() && system.pulses.is_none();
    (is_smooth && system.dimension() <= MAX_STATES && explicit::is_small(system)).then_some(())?;
    let derivatives = system.symbolic_derivatives()?;
    let explicit =
        program(system, settings, (&[4], EXPLICIT_SAFETY), |math, frame| explicit::step(math, system, frame, true));
    let implicit = program(system, settings, (&[4, 5], IMPLICIT_SAFETY), |math, frame| {
        unrolled::step(math, system, derivatives, frame)
    });
    Some((explicit, implicit))
}

/// The ideal step size goes as the squared error to the power of minus the sum of `2^-root`.
fn program(
    system: &OdeSystem,
    settings: Settings,
    (roots, safety): (&[u64], f64),
    step: impl Fn(&mut ProgramBuilder, &[Value]) -> Vec<Value>,
) -> Program {
    let (layout, mut builder) = (Layout::of(system), ProgramBuilder::default());
    let math = &mut builder;
    let (controls, mut frame) = (math.inputs(CONTROLS), math.inputs(layout.len()));
    let control = |control: Control| controls[control as usize];
    let [zero, half, one, safety, shrink, grow, longest] =
        [0.0, 0.5, 1.0, safety, MIN_GROWTH, MAX_GROWTH, settings.max_step_size].map(|value| math.constant(value));

    let (time, end) = (frame[layout.time()], frame[layout.step()]);
    let target = math.binary(Add, time, control(Control::Size));
    let target = math.binary(Min, target, end);
    let size = math.binary(Sub, target, time);
    frame[layout.step()] = size;
    let mut moved = step(math, &frame);
    let error = std::mem::replace(&mut moved[layout.time()], target);
    let moved: Vec<Value> = moved.iter().zip(&frame).map(|(&new, &old)| math.select([error, one], new, old)).collect();

    // The rule of `Controller`.
    let root = math.rough_inverse_root(error, roots);
    let ideal = math.binary(Mul, size, root);
    let trend = math.binary(Div, ideal, control(Control::LastIdeal));
    let trend = math.binary(Min, trend, one);
    let trend = math.binary(Max, trend, half);
    let trend = math.select([error, one], trend, one);
    let negligible = math.constant(1e-8);
    let trend = math.select([negligible, error], trend, one);
    let [safe, least, most] = [(ideal, safety), (size, shrink), (size, grow)].map(|(a, b)| math.binary(Mul, a, b));
    let next = math.binary(Mul, safe, trend);
    let next = math.binary(Max, next, least);
    let most = math.binary(Min, most, longest);
    let next = math.binary(Min, next, most);
    let ideal = math.select([error, one], ideal, control(Control::LastIdeal));

    let steps_left = math.binary(Sub, control(Control::StepsLeft), one);
    let (resolution, clock) = (math.constant(1e3 * f64::EPSILON), math.abs(time));
    let smallest = math.constant(1e100 * UNDERFLOW);
    let smallest = math.binary(Max, control(Control::LeastSize), smallest);
    let smallest = math.mul_add(resolution, clock, smallest);
    let mut margins = vec![math.binary(Sub, end, moved[layout.time()]), math.binary(Sub, next, smallest)];
    for (&value, &is_population) in moved[layout.state()].iter().zip(system.populations()) {
        if settings.follow_small && is_population {
            let tiny = math.constant(TINY);
            let above = math.binary(Sub, value, tiny);
            margins.push(math.select([zero, value], above, one));
        }
    }
    let margin = margins.into_iter().fold(steps_left, |least, margin| math.binary(Min, least, margin));
    builder.finish(&[&[margin, next, ideal, steps_left, control(Control::LeastSize)], &moved[..]].concat())
}
