//! The explicit Runge-Kutta step, written once: it either computes, or records itself as a program.

use super::frame::Layout;
use super::tableau::{Tableau, VERNER};
use crate::numeric::System;
use crate::numeric::compile::{Binary, Builder, Kernel, Value};

/// A step is compiled whole only up to this many operations in the rates, each state counting as ten.
const MAX_COMPILED_SIZE: usize = 3000;

pub trait Arithmetic {
    type Number: Copy;
    fn constant(&mut self, value: f64) -> Self::Number;
    fn binary(&mut self, binary: Binary, a: Self::Number, b: Self::Number) -> Self::Number;
    fn mul_add(&mut self, a: Self::Number, b: Self::Number, c: Self::Number) -> Self::Number;
    fn rates(&mut self, system: &System, arguments: &[Self::Number]) -> Vec<Self::Number>;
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

    fn rates(&mut self, system: &System, arguments: &[f64]) -> Vec<f64> {
        let mut rates = vec![0.0; system.dimension()];
        system.rates.run(arguments, &mut rates);
        rates
    }
}

impl Arithmetic for Builder {
    type Number = Value;

    fn constant(&mut self, value: f64) -> Value {
        Builder::constant(self, value)
    }

    fn binary(&mut self, binary: Binary, a: Value, b: Value) -> Value {
        Builder::binary(self, binary, a, b)
    }

    fn mul_add(&mut self, a: Value, b: Value, c: Value) -> Value {
        Builder::mul_add(self, a, b, c)
    }

    fn rates(&mut self, system: &System, arguments: &[Value]) -> Vec<Value> {
        self.inline(&system.program, arguments)
    }
}

/// The rates and states after a step from a frame, then the sum of the squares of error over allowance.
fn step<A: Arithmetic>(math: &mut A, method: &Tableau, system: &System, frame: &[A::Number]) -> Vec<A::Number> {
    let layout = Layout::of(system);
    let (start, h, n) = (&frame[layout.state()], frame[layout.step()], layout.states);
    let mut stages = vec![frame[layout.rates()].to_vec()];
    let mut arguments = frame[layout.arguments()].to_vec();
    let mut next_stage = |math: &mut A, stages: &[Vec<A::Number>], weights: &[f64], node: f64| {
        // The newest stage is added last and by itself: everything else is ready before it is.
        let (&newest, older) = weights.split_last().expect("a stage has weights");
        let (newest, node) = (math.constant(newest), math.constant(node));
        let newest = math.binary(Binary::Mul, h, newest);
        let sums = combination(math, stages, older);
        for i in 0..n {
            let base = sums.as_ref().map_or(start[i], |sums| math.mul_add(h, sums[i], start[i]));
            arguments[i] = math.mul_add(newest, stages[older.len()][i], base);
        }
        arguments[n] = math.mul_add(node, h, frame[layout.time()]);
        (math.rates(system, &arguments), arguments[..n].to_vec())
    };
    for weights in method.stages {
        let node = weights.iter().sum::<f64>();
        let (rates, _) = next_stage(math, &stages, weights, if node > 0.999_999 { 1.0 } else { node });
        stages.push(rates);
    }
    let errors = combination(math, &stages, method.error).expect("the error has weights");
    let (rates, end) = next_stage(math, &stages, method.solution, 1.0);
    let zero = math.constant(0.0);
    let mut total = zero;
    for i in 0..n {
        let (low, high) = (math.binary(Binary::Min, start[i], end[i]), math.binary(Binary::Max, start[i], end[i]));
        let below = math.binary(Binary::Sub, zero, low);
        let size = math.binary(Binary::Max, below, high);
        let allowance = math.mul_add(frame[layout.relative()][i], size, frame[layout.absolute()][i]);
        let error = math.binary(Binary::Mul, h, errors[i]);
        let ratio = math.binary(Binary::Div, error, allowance);
        total = math.mul_add(ratio, ratio, total);
    }
    [rates, end, vec![total]].concat()
}

/// The weighted sum of stages; `None` if there is nothing to add.
fn combination<A: Arithmetic>(math: &mut A, stages: &[Vec<A::Number>], weights: &[f64]) -> Option<Vec<A::Number>> {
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

pub fn compile_step(system: &System) -> Option<Kernel> {
    (system.program.size() + 10 * system.dimension() <= MAX_COMPILED_SIZE).then(|| {
        let mut builder = Builder::default();
        let frame = builder.inputs(Layout::of(system).len());
        let outputs = step(&mut builder, &VERNER, system, &frame);
        Kernel::scalar(&builder.finish(&outputs))
    })
}

/// Steps from one frame into another, and returns the squared error relative to the tolerances.
#[inline]
pub fn attempt(system: &System, from: &[f64], to: &mut [f64]) -> f64 {
    let error = Layout::of(system).time();
    match system.step_kernel() {
        Some(kernel) => kernel.run(from, to),
        None => to[..=error].copy_from_slice(&step(&mut Direct, &VERNER, system, from)),
    }
    to[error]
}
