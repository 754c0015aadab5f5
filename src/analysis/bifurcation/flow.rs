//! The flow in floating point, and the equations of its equilibria on one face.

use super::path::{ImplicitCurve, Vector};
use super::results::rounded_signs;
use crate::algebra::real::Inertia;
use crate::algebra::{Expr, Signs, Var};
use crate::analysis::equilibria::{Eigenvalue, spectrum};
use crate::checker::equilibria::Reduced;
use crate::numeric::Tape;
use nalgebra::DMatrix;

/// A real part this small beside the Jacobian's entries is rounding noise.
const NOISE: f64 = 1e-14;
/// A branch is given up once a state is this many times larger than at any seed.
const FARTHEST: f64 = 1e6;

/// The flow in floating point, as a function of the states that remain and then the free parameters.
pub(super) struct CompiledFlow {
    pub size: usize,
    rates: Tape,
    slopes: Tape,
    whole: Tape,
    pattern: Vec<Signs>,
    states: Vec<Var>,
    pub ranges: Vec<[f64; 2]>,
    /// The size of each state, below which it is not measured relative to itself.
    pub typical: Vec<f64>,
}

/// The equilibria on which some states stay zero. Its unknowns are the other states and the parameters.
pub(super) struct FaceEquations<'a> {
    pub flow: &'a CompiledFlow,
    /// The places of its unknowns among the flow's.
    pub places: Vec<usize>,
}

impl CompiledFlow {
    pub fn new(flow: &Reduced, pattern: &[Signs], parameters: &[(Var, [f64; 2])]) -> CompiledFlow {
        let inputs: Vec<Var> = flow.states.iter().copied().chain(parameters.iter().map(|axis| axis.0)).collect();
        let slopes: Vec<Expr> =
            flow.rates.iter().flat_map(|rate| inputs.iter().map(|&var| rate.diff(var).without_zeros())).collect();
        let [rates, slopes, whole] = [&flow.rates, &slopes, &flow.whole].map(|exprs| Tape::new(exprs, &inputs));
        let (size, ranges) = (flow.states.len(), parameters.iter().map(|axis| axis.1).collect());
        CompiledFlow {
            size,
            rates,
            slopes,
            whole,
            pattern: pattern.to_vec(),
            states: flow.states.clone(),
            ranges,
            typical: vec![0.0; size],
        }
    }

    /// The flow's inputs at a point of the model.
    pub fn inputs(&self, point: &[f64], parameters: &[f64]) -> Vec<f64> {
        self.states.iter().map(|state| point[state.index()]).chain(parameters.iter().copied()).collect()
    }

    /// Takes account of a seed's size.
    pub fn meet(&mut self, inputs: &[f64]) {
        self.typical.iter_mut().zip(inputs).for_each(|(size, x)| *size = size.max(x.abs()));
    }

    pub fn point(&self, inputs: &[f64]) -> Vec<f64> {
        self.whole.values(inputs)
    }

    pub fn jacobian(&self, inputs: &[f64]) -> Vec<Vec<f64>> {
        self.slopes.values(inputs).chunks(inputs.len()).map(|row| row[..self.size].to_vec()).collect()
    }

    pub fn eigenvalues(&self, inputs: &[f64]) -> Vec<Eigenvalue> {
        spectrum(&self.jacobian(inputs), None)
    }

    /// A real part of rounding size counts as on the axis.
    pub fn inertia(&self, inputs: &[f64]) -> Option<Inertia> {
        let all = Some(self.eigenvalues(inputs)).filter(|all| all.len() == self.size)?;
        let count = |test: &dyn Fn(&Eigenvalue) -> bool| all.iter().filter(|z| test(z)).count();
        let noise = NOISE * all.iter().fold(0.0, |size: f64, z| size.max(z.re.hypot(z.im)));
        let (negative, positive, zero) =
            (count(&|z| z.re < -noise), count(&|z| z.re > noise), count(&|z| z.re.abs() <= noise && z.im == 0.0));
        Some(Inertia { negative, positive, zero, imaginary: self.size - negative - positive - zero })
    }

    /// The smallest face through an equilibrium that the flow keeps to.
    pub fn face(&self, inputs: &[f64]) -> FaceEquations<'_> {
        let mut absent: Vec<usize> = (0..self.size).filter(|&k| inputs[k] == 0.0).collect();
        loop {
            let nudge = |(k, x): (usize, &f64)| {
                if absent.contains(&k) { 0.0 } else { x + 1e-3 * (x.abs() + 1e-3) / (k as f64 + 1.7) }
            };
            let rates = self.rates.values(&inputs.iter().enumerate().map(nudge).collect::<Vec<_>>());
            let Some(place) = absent.iter().position(|&k| rates[k] != 0.0) else { break };
            absent.remove(place);
        }
        FaceEquations { flow: self, places: (0..inputs.len()).filter(|k| !absent.contains(k)).collect() }
    }
}

impl FaceEquations<'_> {
    pub fn inputs(&self, at: &Vector) -> Vec<f64> {
        let mut inputs = vec![0.0; self.flow.size + self.flow.ranges.len()];
        self.places.iter().zip(at).for_each(|(&k, x)| inputs[k] = *x);
        inputs
    }

    pub fn unknowns(&self, inputs: &[f64]) -> Vector {
        Vector::from_iterator(self.places.len(), self.places.iter().map(|&k| inputs[k]))
    }
}

impl ImplicitCurve for FaceEquations<'_> {
    fn linearise(&self, at: &Vector) -> Option<(Vector, DMatrix<f64>)> {
        let (inputs, rows) = (self.inputs(at), at.len() - self.flow.ranges.len());
        let (rates, slopes) = (self.flow.rates.values(&inputs), self.flow.slopes.values(&inputs));
        let residuals = Vector::from_fn(rows, |i, _| rates[self.places[i]]);
        let slopes = DMatrix::from_fn(rows, at.len(), |i, j| slopes[self.places[i] * inputs.len() + self.places[j]]);
        residuals.iter().chain(&slopes).all(|x| x.is_finite()).then_some((residuals, slopes))
    }

    fn scales(&self, at: &Vector) -> Vector {
        let scale = |(&k, x): (&usize, &f64)| match k.checked_sub(self.flow.size) {
            Some(axis) => {
                let [low, high] = self.flow.ranges[axis];
                // A range over several decades is walked more finely at its small end.
                if low > 0.0 { (high - low).min(10.0 * x.abs().max(low)) } else { high - low }
            }
            None if self.flow.typical[k] == 0.0 => 1.0 + x.abs(),
            None => 2.0 * x.abs() + 0.1 * self.flow.typical[k],
        };
        Vector::from_iterator(at.len(), self.places.iter().zip(at).map(scale))
    }

    fn is_inside(&self, at: &Vector) -> bool {
        let inputs = self.inputs(at);
        let (states, parameters) = inputs.split_at(self.flow.size);
        let signs = rounded_signs(&self.flow.point(&inputs));
        signs.iter().zip(&self.flow.pattern).all(|(sign, allowed)| sign.within(*allowed))
            && parameters.iter().zip(&self.flow.ranges).all(|(value, [low, high])| (low..=high).contains(&value))
            && states.iter().zip(&self.flow.typical).all(|(x, size)| x.abs() <= FARTHEST * (1.0 + size))
    }
}
