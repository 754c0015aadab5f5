//! The small cycles beside a Hopf point, as its linear part gives them.

use super::equations::{CycleEquations, CycleProblem};
use super::metric::OrbitMetric;
use super::orbit::Orbit;
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::{Expr, Var, number};
use crate::analysis::bifurcation::flow::CompiledFlow;
use crate::analysis::bifurcation::results::Bifurcation;
use crate::analysis::equilibria::spectrum;
use crate::numeric::linear::modulus;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

/// The share of their full size at which the cycles are probed for what their squares drive.
const PROBE: f64 = 1e-2;

/// The complex number of this size at this angle.
fn phasor(size: f64, angle: f64) -> Complex64 {
    Complex64::new(libm::cos(angle), libm::sin(angle)) * size
}

/// Each has an entry for every state of the model.
pub struct Onset {
    pub centre: Vec<f64>,
    /// The critical eigenvector. It is exactly zero in the states that the oscillation does not reach.
    mode: Vec<Complex64>,
    /// The size of the centre or, where that is zero, of the cycles.
    pub sizes: Vec<f64>,
    frequency: f64,
    value: f64,
}

impl Onset {
    pub fn new(problem: &CycleProblem, hopf: &Bifurcation) -> Option<Onset> {
        let centre: Vec<f64> = hopf.point.values().collect();
        let axis = (problem.system.parameter, problem.range);
        let flow = &CompiledFlow::new(problem.system, &[axis], &[(centre.clone(), vec![hopf.value])]);
        let start: Vec<f64> =
            flow.reduced.states.iter().map(|&it| problem.values.get(it).map_or(0.0, number::to_f64)).collect();
        let (n, frequency) = (flow.size, hopf.frequency?);
        let inputs = flow.inputs(&hopf.point.values().collect::<Vec<_>>(), &[hopf.value]);
        let jacobian = flow.jacobian(&inputs);
        let mode = mode(&jacobian, frequency)?;
        // By the normal form, the cycles grow this large across the range. Linear equations have no size but the start's.
        let width = flow.ranges[0][1] - flow.ranges[0][0];
        let predicted =
            hopf.transversality.zip(hopf.lyapunov).map(|(speed, l1)| (speed * width / (l1 * frequency)).abs().sqrt());
        let started = (0..n).map(|k| start[k].abs() / modulus(mode[k]));
        let amplitude = predicted.into_iter().chain(started).find(|size| size.is_normal()).unwrap_or(1.0);
        // A state that the mode leaves alone may be driven by the squares of the others.
        let forces = [0.0, 1.0, 2.0].map(|phase: f64| {
            let turn = phasor(PROBE * amplitude, phase);
            let moved = |(k, x): (usize, &f64)| x + mode.get(k).map_or(0.0, |part| (part * turn).re);
            flow.rates(&inputs.iter().enumerate().map(moved).collect::<Vec<_>>())
        });
        let size = |k: usize| {
            let force = forces.iter().fold(0.0, |most: f64, rates| most.max(rates[k].abs())) / (PROBE * PROBE);
            let driven = force / (frequency + jacobian[k][k].abs());
            let inferred = flow.least_size(flow.vars[k].index());
            let sizes = [inputs[k].abs(), amplitude * modulus(mode[k]), driven].into_iter().chain(inferred);
            sizes.chain([start[k].abs()]).find(|size| size.is_normal()).unwrap_or(1.0)
        };
        // The totals are linear.
        let share = |state: &Expr, k: usize| state.diff(flow.vars[k]).eval(|_: Var| 0.0);
        let whole = &flow.reduced.whole;
        let sizes =
            whole.iter().map(|state| (0..n).map(|k| share(state, k).abs() * size(k)).fold(f64::MIN_POSITIVE, f64::max));
        let modes = whole.iter().map(|state| (0..n).map(|k| mode[k] * share(state, k)).sum());
        Some(Onset { centre, sizes: sizes.collect(), mode: modes.collect(), frequency, value: hopf.value })
    }

    /// An ellipse of this size in the plane of the critical eigenvectors.
    pub fn ellipse(&self, equations: &CycleEquations, size: f64) -> Orbit {
        const INTERVALS: u32 = 8;
        let mesh: Vec<f64> = (0..=INTERVALS)
            .map(|k| std::f64::consts::TAU * f64::from(k) / f64::from(INTERVALS) / self.frequency)
            .collect();
        let unit = |state: usize, unit: Option<f64>| unit.unwrap_or(self.centre[state]);
        let largest = equations
            .coordinates
            .iter()
            .map(|it| modulus(self.mode[it.state]) / unit(it.state, it.unit))
            .fold(0.0, f64::max);
        let of_amplitude = |amplitude: f64| {
            Orbit::through(equations.coordinates.len(), self.value, &mesh, &mut |time, nodes| {
                let turn = phasor(amplitude / largest, self.frequency * time);
                nodes.extend(equations.coordinates.iter().map(|it| {
                    let centre =
                        it.unit.map_or_else(|| libm::log(self.centre[it.state]), |unit| self.centre[it.state] / unit);
                    centre + (self.mode[it.state] * turn).re / unit(it.state, it.unit)
                }));
            })
        };
        of_amplitude(size * size / OrbitMetric::new(equations, &of_amplitude(size)).size)
    }
}

/// Of length one, by inverse iteration on the block that has the pair and on the states that it drives.
fn mode(jacobian: &[Vec<f64>], frequency: f64) -> Option<Vec<Complex64>> {
    let distance = |block: &Vec<usize>| {
        let all = spectrum(&principal(jacobian, block), None);
        all.iter().map(|z| libm::hypot(z.re, z.im - frequency)).fold(f64::INFINITY, f64::min)
    };
    let mut reached = blocks(jacobian).into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    while let Some(next) =
        (0..jacobian.len()).find(|i| !reached.contains(i) && reached.iter().any(|&j| jacobian[*i][j] != 0.0))
    {
        reached.push(next);
    }
    let (own, n) = (principal(jacobian, &reached), reached.len());
    let shift = |i: usize, j: usize| Complex64::new(1e-9, 1.0) * f64::from(u8::from(i == j));
    let shifted = DMatrix::from_fn(n, n, |i, j| own[i][j] / frequency - shift(i, j)).lu();
    let seed = DVector::from_fn(n, |i, _| Complex64::new(1.0, (i as f64).sqrt()));
    // Each round gains nine digits, and the units may differ by dozens.
    let found = (0..6).try_fold(seed, |vector, _| Some(shifted.solve(&vector)?.normalize()))?;
    let entry = |k: usize| reached.iter().position(|&own| own == k).map_or(Complex64::ZERO, |place| found[place]);
    Some((0..jacobian.len()).map(entry).collect())
}
