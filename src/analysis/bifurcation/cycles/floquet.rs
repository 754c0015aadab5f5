//! Floquet multipliers, from the matrices that carry a disturbance across each interval.

use super::equations::CycleEquations;
use super::newton::{NewtonSystem, dot, fill_stage_row, solve_stages};
use super::orbit::Orbit;
use super::radau::{RADAU, STAGES};
use crate::algebra::Sort;
use crate::numeric::Tape;
use crate::numeric::linear::{eigenvalues, modulus};
use nalgebra::DMatrix;
use num_complex::Complex64;

/// The logarithm of a multiplier is cut off here, so that products of two are finite.
const LARGEST_LOGARITHM: f64 = 345.0;

/// Without the 1 along the orbit.
#[derive(Clone)]
pub struct Multipliers {
    /// Within the cycle's face.
    pub own: Vec<Complex64>,
    /// Of each group of absent states.
    pub invading: Vec<Vec<Complex64>>,
}

impl Multipliers {
    pub fn new(equations: &CycleEquations, orbit: &Orbit, system: &NewtonSystem) -> Option<Multipliers> {
        let n = orbit.dimension;
        let own = match n - usize::from(!equations.is_forced()) {
            _ if equations.is_fixed => Vec::new(),
            // Liouville's formula is exact however strongly the cycle attracts and repels.
            1 => vec![from_logarithm(system.traces.iter().sum())],
            _ if equations.is_forced() => {
                let rows = (0..orbit.intervals()).flat_map(|interval| system.transfer(interval));
                eigenvalues_of_product(&rows.flat_map(|row| &row[..n]).copied().collect::<Vec<f64>>(), n)?
            }
            across => eigenvalues_of_product(&across_flow(orbit, system), across)?,
        };
        let mut invading = Vec::new();
        for (size, jacobian) in &equations.invaders {
            invading.push(of_invaders(equations, orbit, jacobian, *size)?);
        }
        own.iter()
            .chain(invading.iter().flatten())
            .all(|it| it.re.is_finite() && it.im.is_finite())
            .then_some(Multipliers { own, invading })
    }

    /// Largest first.
    pub fn all(&self) -> Vec<Complex64> {
        let mut all = [self.own.clone(), self.invading.concat()].concat();
        all.order_by(|a, b| modulus(*b).total_cmp(&modulus(*a)));
        all
    }

    pub fn are_stable(&self) -> bool {
        self.own.iter().chain(self.invading.iter().flatten()).all(|&multiplier| modulus(multiplier) < 1.0 - 1e-10)
    }
}

fn from_logarithm(logarithm: f64) -> Complex64 {
    Complex64::from(libm::exp(if logarithm > LARGEST_LOGARITHM { LARGEST_LOGARITHM } else { logarithm }))
}

/// The transfers between the planes normal to the flow. So the multiplier along the orbit never has to be told from
/// another, and the shear along the orbit, which is huge near a saddle, does not enter.
fn across_flow(orbit: &Orbit, system: &NewtonSystem) -> Vec<f64> {
    let n = orbit.dimension;
    // A Householder reflection takes the first axis to the velocity, and the others to its normal plane.
    let plane_after = |interval: usize| {
        let mut axis: Vec<f64> = (0..n).map(|i| orbit.apply(&RADAU.slopes[STAGES - 1], interval, i)).collect();
        axis[0] += dot(&axis, &axis).sqrt().copysign(axis[0]);
        let factor = 2.0 / dot(&axis, &axis);
        (n..n * n)
            .map(|k| f64::from(u8::from(k / n == k % n)) - factor * axis[k / n] * axis[k % n])
            .collect::<Vec<f64>>()
    };
    let (mut from, mut factors, mut images) = (plane_after(orbit.intervals() - 1), Vec::new(), Vec::new());
    for interval in 0..orbit.intervals() {
        images.clear();
        from.chunks_exact(n).for_each(|axis| images.extend(system.transfer(interval).map(|row| dot(row, axis))));
        from = plane_after(interval);
        from.chunks_exact(n).for_each(|axis| factors.extend(images.chunks_exact(n).map(|image| dot(axis, image))));
    }
    factors
}

/// The absent states have no part in the choice of the mesh, so each interval is cut up as their own rates need.
fn of_invaders(equations: &CycleEquations, orbit: &Orbit, jacobian: &Tape, n: usize) -> Option<Vec<Complex64>> {
    let (times, width) = (orbit.times(), (STAGES + 1) * n);
    let (mut inputs, mut entries, mut rows) = (Vec::new(), vec![0.0; n * n], vec![0.0; STAGES * n * width]);
    let (mut factors, mut logarithm) = (Vec::new(), 0.0);
    for (interval, ends) in times.windows(2).enumerate() {
        equations.set_inputs(&mut inputs, orbit, (interval, STAGES / 2), ends);
        jacobian.eval(&inputs, &mut entries);
        let leading = eigenvalues(&DMatrix::from_row_slice(n, n, &entries))?[0].re.abs();
        let pieces = if n == 1 { 1.0 } else { (leading * (ends[1] - ends[0]) / 2.0).ceil().clamp(1.0, 64.0) };
        let duration = (ends[1] - ends[0]) / pieces;
        for piece in (0..pieces as u32).map(f64::from) {
            for (stage, rows) in rows.chunks_exact_mut(n * width).enumerate() {
                let time = ends[0] + (piece + RADAU.points[stage + 1]) * duration - 1e-13 * ends[1];
                inputs.clear();
                orbit.sample(&times, time, &mut inputs);
                inputs.extend([time, orbit.value]);
                jacobian.eval(&inputs, &mut entries);
                logarithm += duration * RADAU.weights[stage] * entries[0];
                for (i, (row, slopes)) in rows.chunks_exact_mut(width).zip(entries.chunks_exact(n)).enumerate() {
                    fill_stage_row(row, (stage, i), slopes, duration);
                }
            }
            if n > 1 {
                solve_stages(&mut rows, width)?;
                rows.chunks_exact(width).skip((STAGES - 1) * n).for_each(|row| factors.extend(&row[STAGES * n..]));
            }
        }
    }
    if n == 1 { Some(vec![from_logarithm(logarithm)]) } else { eigenvalues_of_product(&factors, n) }
}

/// Of square matrices, given row by row, of which the first acts first. Orthogonal iteration splits the product into
/// blocks of like size without forming it, so a multiplier near 1 keeps its digits beside one of 1e100.
fn eigenvalues_of_product(factors: &[f64], n: usize) -> Option<Vec<Complex64>> {
    const LAPS: usize = 3;
    // Each vector of the basis is a row.
    let mut basis: Vec<f64> = (0..n * n).map(|k| f64::from(u8::from(k / n == k % n))).collect();
    let (mut first, mut images, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..LAPS {
        first.clone_from(&basis);
        triangles.clear();
        for factor in factors.chunks_exact(n * n) {
            images.clear();
            basis.chunks_exact(n).for_each(|vector| images.extend(factor.chunks_exact(n).map(|row| dot(row, vector))));
            triangles.resize(triangles.len() + n * n, 0.0);
            let start = triangles.len() - n * n;
            orthonormalise(&mut images, &mut triangles[start..], n);
            std::mem::swap(&mut basis, &mut images);
        }
    }
    let turn = DMatrix::from_fn(n, n, |i, j| dot(&first[i * n..][..n], &basis[j * n..][..n]));
    let splits = |&k: &usize| (k..n).all(|i| (0..k).all(|j| turn[(i, j)].abs() < 1e-12));
    let (mut from, mut values) = (0, Vec::new());
    for to in (1..=n).filter(splits) {
        let size = to - from;
        let (mut product, mut logarithm) = (DMatrix::<f64>::identity(size, size), 0.0);
        for triangle in triangles.chunks_exact(n * n) {
            for (i, j) in (0..size).flat_map(|i| (i..size).map(move |j| (i, j))) {
                product[(i, j)] = (i..=j).map(|k| triangle[(from + i) * n + from + k] * product[(k, j)]).sum();
            }
            let largest = product.amax().max(f64::MIN_POSITIVE);
            if !(1e-20..1e20).contains(&largest) {
                product /= largest;
                logarithm += libm::log(largest);
            }
        }
        let scaled = |value: Complex64| match modulus(value) {
            0.0 => value,
            size => value / size * from_logarithm(logarithm + libm::log(size)),
        };
        values.extend(
            eigenvalues(&(turn.view((from, from), (size, size)).into_owned() * product))?.into_iter().map(scaled),
        );
        from = to;
    }
    Some(values)
}

/// Gram-Schmidt on the rows, twice over, adding the coefficients to a triangle of zeros.
fn orthonormalise(vectors: &mut [f64], triangle: &mut [f64], n: usize) {
    for k in 0..n {
        let (done, rest) = vectors.split_at_mut(k * n);
        let vector = &mut rest[..n];
        for (i, earlier) in done.chunks_exact(n).enumerate().chain(done.chunks_exact(n).enumerate()) {
            let overlap = dot(earlier, vector);
            vector.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
            triangle[i * n + k] += overlap;
        }
        let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
        vector.iter_mut().for_each(|value| *value /= length);
        triangle[k * n + k] = length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_multiplier_near_one_keeps_its_digits_beside_a_huge_one() {
        let basis = DMatrix::from_row_slice(3, 3, &[1.0, 0.5, -0.3, 0.2, 1.0, 0.7, -0.6, 0.1, 1.0]);
        let diagonal = DMatrix::from_diagonal(&nalgebra::DVector::from_vec(vec![0.1, -1.001, 10.0]));
        let factor = &basis * diagonal * basis.clone().try_inverse().unwrap();
        let found = eigenvalues_of_product(&factor.transpose().as_slice().repeat(101), 3).unwrap();
        for (got, want) in found.iter().zip([1e101, -1.001f64.powi(101), 1e-101]) {
            assert!((got.re / want - 1.0).abs() < 1e-10, "{found:?}");
        }
    }
}
