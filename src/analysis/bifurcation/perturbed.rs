//! Normal forms in floating point.
//!
//! Whether a coefficient is zero cannot be judged by its size, which depends on the units. So each is worked out at the
//! located point and at a few that are as near to it as its error, and counts as zero if they do not agree on it.

use super::flow::CompiledFlow;
use super::results::Bifurcation;
use crate::algebra::matrix::Matrix;
use crate::algebra::real::NoValue;
use crate::algebra::{Ring, Signs};
use crate::checker::branches::{Derivatives, Field, Hopf, LocalKind, OrderedField};
use crate::model::Model;
use crate::numeric::Tape;
use std::array::from_fn;
use std::cmp::Ordering;

const SAMPLES: usize = 4;
/// How far the other samples lie from the first, as a share of each unknown.
const DISPLACEMENT: f64 = 1e-9;
/// Each value is shaken by this share too, so that terms which cancel leave a spread.
const SHAKE: f64 = 1e-13;
/// A number has a sign if it is this many times its spread.
const MARGIN: f64 = 100.0;

/// The value at the located point, and then at the others.
#[derive(Clone, Copy)]
struct Perturbed([f64; SAMPLES]);

impl Ring for Perturbed {
    fn integer(value: i32) -> Self {
        Perturbed([value.into(); SAMPLES])
    }

    fn plus(&self, other: &Self) -> Self {
        Perturbed(from_fn(|k| self.0[k] + other.0[k]))
    }

    fn minus(&self, other: &Self) -> Self {
        Perturbed(from_fn(|k| self.0[k] - other.0[k]))
    }

    fn times(&self, other: &Self) -> Self {
        Perturbed(from_fn(|k| self.0[k] * other.0[k]))
    }

    fn is_evidently_zero(&self) -> bool {
        self.0 == [0.0; SAMPLES]
    }
}

impl Field for Perturbed {
    fn reciprocal(&self) -> Result<Self, NoValue> {
        let sign = self.sign().ok_or(NoValue::Unknown)?;
        if sign.is_eq() { Err(NoValue::Undefined) } else { Ok(Perturbed(self.0.map(f64::recip))) }
    }

    fn merit(&self) -> u64 {
        self.0[0].merit()
    }
}

impl OrderedField for Perturbed {
    fn sign(&self) -> Option<Ordering> {
        let value = self.0[0];
        let spread = self.0.iter().fold(0.0, |spread: f64, other| spread.max((other - value).abs()));
        let sign = if value.abs() <= MARGIN * spread { Ordering::Equal } else { value.total_cmp(&0.0) };
        self.0.iter().all(|sample| sample.is_finite()).then_some(sign)
    }
}

impl Field for f64 {
    fn reciprocal(&self) -> Result<f64, NoValue> {
        Some(self.recip()).filter(|inverse| inverse.is_finite()).ok_or(NoValue::Undefined)
    }

    fn merit(&self) -> u64 {
        self.abs().to_bits()
    }
}

/// A number between -1 and 1 that follows no pattern in its arguments, and is zero for the first sample.
fn jitter(sample: usize, place: usize) -> f64 {
    libm::sin((sample * (place + 2) * (place + sample + 7)) as f64)
}

/// Names the bifurcations of a flow along its first parameter.
pub struct NormalForms<'a> {
    model: &'a Model,
    flow: &'a CompiledFlow,
    derivatives: Derivatives,
    tape: Tape,
}

impl<'a> NormalForms<'a> {
    pub fn new(model: &'a Model, flow: &'a CompiledFlow) -> NormalForms<'a> {
        let derivatives = Derivatives::new(&flow.reduced.rates, &flow.reduced.states, Some(flow.vars[flow.size]));
        NormalForms { model, flow, tape: Tape::new(&derivatives.exprs, &flow.vars), derivatives }
    }

    fn sampled(&self, inputs: &[f64], values: impl Fn(&[f64]) -> Vec<f64>) -> Vec<Perturbed> {
        let samples: [Vec<f64>; SAMPLES] = from_fn(|sample| {
            let moved = |(k, &x): (usize, &f64)| match x {
                0.0 if k < self.flow.size => x,
                _ => x + DISPLACEMENT * jitter(sample, k) * self.flow.magnitude(k, x),
            };
            values(&inputs.iter().enumerate().map(moved).collect::<Vec<_>>())
        });
        let shaken = |k: usize| Perturbed(from_fn(|sample| samples[sample][k] * (1.0 + SHAKE * jitter(sample, k))));
        (0..samples[0].len()).map(shaken).collect()
    }

    /// The Jacobian, and the values of the derivatives.
    fn expanded(&self, inputs: &[f64]) -> (Matrix<Perturbed>, Vec<Option<Perturbed>>) {
        let entries = self.sampled(inputs, |inputs| self.flow.jacobian(inputs).concat());
        let values = self.sampled(inputs, |inputs| self.tape.values(inputs));
        let jacobian = entries.chunks(self.flow.size).map(<[Perturbed]>::to_vec).collect();
        (jacobian, values.into_iter().map(|value| value.sign().map(|_| value)).collect())
    }

    /// `None` if a term that it needs has no value.
    pub fn zero_eigenvalue(&self, inputs: &[f64]) -> Option<LocalKind> {
        let ((jacobian, values), point) = (self.expanded(inputs), self.flow.point(inputs));
        let is_absent = |&state: &usize| point[state] == 0.0 && self.flow.pattern[state] != Signs::ANY;
        let gradient = |state: usize| {
            let slopes = self.flow.reduced.states.iter().map(|&by| self.flow.reduced.whole[state].diff(by));
            slopes.map(|slope| Perturbed([slope.eval(|_| 0.0); SAMPLES])).collect()
        };
        let absent: Matrix<Perturbed> = (0..point.len()).filter(is_absent).map(gradient).collect();
        self.derivatives.with_values(values).zero_eigenvalue(&jacobian, &absent)
    }

    pub fn hopf(&self, inputs: &[f64], frequency: f64) -> Bifurcation {
        let (jacobian, values) = self.expanded(inputs);
        let found = self.derivatives.with_values(values).hopf(&jacobian, &Perturbed([frequency; SAMPLES]));
        let kind = LocalKind::Hopf(found.as_ref().and_then(Hopf::criticality));
        Bifurcation {
            frequency: Some(frequency),
            transversality: found.as_ref().and_then(|hopf| Some(hopf.transversality?.0[0])),
            lyapunov: found.as_ref().and_then(|hopf| Some(hopf.lyapunov?.0[0])),
            ..Bifurcation::local(self.model, kind, inputs[self.flow.size], &self.flow.point(inputs))
        }
    }
}
