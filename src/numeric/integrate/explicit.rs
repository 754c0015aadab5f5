//! The explicit Runge-Kutta step, written once: it either computes, or records itself as a program.

use super::frame::Layout;
use super::tableau::verner;
use crate::numeric::OdeSystem;
use crate::numeric::compile::{Binary, Kernel, ProgramBuilder, Value};
use crate::numeric::system::ZeroBarrier;

/// A step is compiled whole only up to this many operations in the rates, each state counting as ten.
const MAX_COMPILED_SIZE: usize = 3000;

pub trait Arithmetic {
    type Number: Copy;
    fn constant(&mut self, value: f64) -> Self::Number;
    fn binary(&mut self, binary: Binary, a: Self::Number, b: Self::Number) -> Self::Number;
    fn mul_add(&mut self, a: Self::Number, b: Self::Number, c: Self::Number) -> Self::Number;
    fn rates(&mut self, system: &OdeSystem, arguments: &[Self::Number]) -> Vec<Self::Number>;
}

struct Direct;

impl Arithmetic for Direct {
    type Number = f64;

    fn constant(&mut self, value: f64) -> f64 {
        value
    }

    fn binary(&mut self, binary: Binary, a: f64, b: f64) -> f64 {
        binary.apply(a, b)
    }

    fn mul_add(&mut self, a: f64, b: f64, c: f64) -> f64 {
        a * b + c
    }

    fn rates(&mut self, system: &OdeSystem, arguments: &[f64]) -> Vec<f64> {
        let mut rates = vec![0.0; system.dimension()];
        system.rates.run(arguments, &mut rates);
        rates
    }
}

impl Arithmetic for ProgramBuilder {
    type Number = Value;

    fn constant(&mut self, value: f64) -> Value {
        ProgramBuilder::constant(self, value)
    }

    fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        ProgramBuilder::binary(self, binary, a, b)
    }

    fn mul_add(&mut self, a: Value, b: Value, c: Value) -> Value {
        ProgramBuilder::mul_add(self, a, b, c)
    }

    fn rates(&mut self, system: &OdeSystem, arguments: &[Value]) -> Vec<Value> {
        self.inline(&system.program, arguments)
    }
}

/// The rates and states after a step from a frame, then the sum of the squares of error over allowance. With `lift`,
/// an undershoot of zero is undone on the spot.
pub fn step<A: Arithmetic>(math: &mut A, system: &OdeSystem, frame: &[A::Number], lift: bool) -> Vec<A::Number> {
    let layout = Layout::of(system);
    let (start, h, n) = (&frame[layout.state()], frame[layout.step()], layout.states);
    let arguments = |math: &mut A, stages: &[Vec<A::Number>], weights: &[f64]| {
        // The newest stage is added last and by itself: everything else is ready before it is.
        let (&newest, older) = weights.split_last().expect("a stage has weights");
        let node = weights.iter().sum::<f64>();
        let (newest, node) = (math.constant(newest), math.constant(if node > 0.999_999 { 1.0 } else { node }));
        let newest = math.binary(Binary::Mul, h, newest);
        let sums = combination(math, stages, older);
        let mut arguments = frame[layout.arguments()].to_vec();
        for i in 0..n {
            let base = sums.as_ref().map_or(start[i], |sums| math.mul_add(h, sums[i], start[i]));
            arguments[i] = math.mul_add(newest, stages[older.len()][i], base);
        }
        arguments[n] = math.mul_add(node, h, frame[layout.time()]);
        arguments
    };
    let mut stages = vec![frame[layout.rates()].to_vec()];
    for weights in verner::STAGES {
        let arguments = arguments(math, &stages, weights);
        stages.push(math.rates(system, &arguments));
    }
    let mut end = arguments(math, &stages, verner::SOLUTION);
    if lift {
        end.iter_mut().zip(&system.floors).for_each(|(value, &floor)| *value = lifted(math, floor, *value));
    }
    let rates = math.rates(system, &end);
    end.truncate(n);
    let slopes = combination(math, &stages, verner::ERROR).expect("the error has weights");
    let errors: Vec<A::Number> = slopes.into_iter().map(|slope| math.binary(Binary::Mul, h, slope)).collect();
    let error = squared_error(math, layout, frame, &end, &errors);
    [rates, end, vec![error]].concat()
}

pub fn squared_error<A: Arithmetic>(
    math: &mut A,
    layout: Layout,
    frame: &[A::Number],
    end: &[A::Number],
    errors: &[A::Number],
) -> A::Number {
    let zero = math.constant(0.0);
    let mut total = zero;
    for (i, &start) in frame[layout.state()].iter().enumerate() {
        let (low, high) = (math.binary(Binary::Min, start, end[i]), math.binary(Binary::Max, start, end[i]));
        let below = math.binary(Binary::Sub, zero, low);
        let size = math.binary(Binary::Max, below, high);
        let allowance = math.mul_add(frame[layout.relative()][i], size, frame[layout.absolute()][i]);
        let ratio = math.binary(Binary::Div, errors[i], allowance);
        total = math.mul_add(ratio, ratio, total);
    }
    total
}

/// As [`super::lift`], without a branch.
pub fn lifted<A: Arithmetic>(math: &mut A, floor: ZeroBarrier, value: A::Number) -> A::Number {
    let zero = math.constant(0.0);
    let least = match floor {
        ZeroBarrier::None => return value,
        ZeroBarrier::Inflow => zero,
        ZeroBarrier::Factor => math.binary(Binary::Sub, zero, value),
    };
    math.binary(Binary::Max, least, value)
}

/// The weighted sum of stages; `None` if there is nothing to add.
pub fn combination<A: Arithmetic>(math: &mut A, stages: &[Vec<A::Number>], weights: &[f64]) -> Option<Vec<A::Number>> {
    let mut terms = stages.iter().zip(weights).filter(|(_, weight)| **weight != 0.0);
    let (first, &weight) = terms.next()?;
    let weight = math.constant(weight);
    let mut sums: Vec<A::Number> = first.iter().map(|&rate| math.binary(Binary::Mul, weight, rate)).collect();
    for (stage, &weight) in terms {
        let weight = math.constant(weight);
        sums.iter_mut().zip(stage).for_each(|(sum, &rate)| *sum = math.mul_add(weight, rate, *sum));
    }
    Some(sums)
}

pub fn is_small(system: &OdeSystem) -> bool {
    system.program.size() + 10 * system.dimension() <= MAX_COMPILED_SIZE
}

pub fn compile_step(system: &OdeSystem) -> Option<Kernel> {
    is_small(system).then(|| {
        let mut builder = ProgramBuilder::default();
        let frame = builder.inputs(Layout::of(system).len());
        let outputs = step(&mut builder, system, &frame, false);
        Kernel::scalar(&builder.finish(&outputs))
    })
}

/// Steps from one frame into another, and returns the squared error relative to the tolerances.
#[inline]
pub fn attempt(system: &OdeSystem, from: &[f64], to: &mut [f64]) -> f64 {
    let error = Layout::of(system).time();
    match system.step_kernel() {
        Some(kernel) => kernel.run(from, to),
        None => to[..=error].copy_from_slice(&step(&mut Direct, system, from, false)),
    }
    to[error]
}
