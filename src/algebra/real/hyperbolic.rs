//! The eigenvalues of a large matrix, none of them near the imaginary axis, counted in interval arithmetic.
//!
//! If `A'P + PA` is positive definite, then `A` has as many eigenvalues on each side of the axis as the symmetric
//! matrix `P` has (Ostrowski and Schneider). Floating point proposes `P`; nothing rests on how it does so.

use super::{Bounds, Real};
use crate::algebra::budget;
use crate::algebra::matrix::Matrix;
use nalgebra::{DMatrix, SymmetricEigen};

const SIGN_STEPS: usize = 60;

/// How many eigenvalues lie right of the axis. `None` unless that is proved, and that none lies on it.
pub fn unstable_dimension(matrix: &[Vec<Real>]) -> Option<usize> {
    let size = matrix.len();
    budget::spend(size.pow(3) / 4);
    let enclosed = |row: &Vec<Real>| row.iter().map(|entry| Some(entry.enclose(120)?.to_bounds())).collect();
    let a: Matrix<Bounds> = matrix.iter().map(enclosed).collect::<Option<_>>()?;
    let p = exactly(&lyapunov_matrix(&middle(&a))?);
    let half = product(&p, &a);
    let sum: Matrix<Bounds> = (0..size).map(|i| (0..size).map(|j| half[i][j] + half[j][i]).collect()).collect();
    (positive_eigenvalues(&sum)? == size).then_some(())?;
    positive_eigenvalues(&p)
}

/// Solves Lyapunov's equation on the stable and on the unstable subspace. The result is exactly symmetric.
fn lyapunov_matrix(a: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let identity = DMatrix::identity(a.nrows(), a.nrows());
    let (sign, _) = sign_iteration(a.clone(), identity.clone())?;
    let (_, gramian) = sign_iteration(a.clone(), identity + sign.transpose() * &sign)?;
    let p = gramian * sign;
    Some(&p + p.transpose())
}

/// Newton's method for the matrix sign function, which solves Lyapunov's equation for `q` on the way (Roberts).
fn sign_iteration(mut a: DMatrix<f64>, mut q: DMatrix<f64>) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    for _ in 0..SIGN_STEPS {
        let inverse = a.clone().try_inverse()?;
        let scale = (inverse.norm() / a.norm()).sqrt();
        q = (inverse.transpose() * &q * &inverse / scale + &q * scale) / 2.0;
        let next = (&a * scale + inverse / scale) / 2.0;
        if (&next - &a).norm() < 1e-8 * next.norm() {
            return Some((next, q));
        }
        a = next;
    }
    None
}

/// Of every symmetric matrix within these bounds, if none is singular. A congruence keeps the count (Sylvester), and
/// one that makes the diagonal dominate shows it (Gershgorin).
fn positive_eigenvalues(symmetric: &Matrix<Bounds>) -> Option<usize> {
    let (size, middle) = (symmetric.len(), middle(symmetric));
    middle.iter().all(|entry| entry.abs() < 1e150).then_some(())?;
    let eigen = SymmetricEigen::try_new(middle, f64::EPSILON, 100 * size)?;
    let basis = eigen.eigenvectors * DMatrix::from_diagonal(&eigen.eigenvalues.map(|value| value.abs().sqrt().recip()));
    let congruent = product(&exactly(&basis.transpose()), &product(symmetric, &exactly(&basis)));
    let is_positive = |(i, row): (usize, &Vec<Bounds>)| {
        let others = row.iter().enumerate().filter(|(j, _)| *j != i);
        let radius = others.fold(Bounds::point(0.0), |sum, (_, entry)| sum + Bounds::point(entry.magnitude())).high;
        (row[i].low > radius || row[i].high < -radius).then_some(usize::from(row[i].low > 0.0))
    };
    congruent.iter().enumerate().map(is_positive).sum()
}

fn middle(matrix: &Matrix<Bounds>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.len(), matrix.len(), |i, j| matrix[i][j].middle())
}

fn exactly(matrix: &DMatrix<f64>) -> Matrix<Bounds> {
    matrix.row_iter().map(|row| row.iter().copied().map(Bounds::point).collect()).collect()
}

fn product(a: &Matrix<Bounds>, b: &Matrix<Bounds>) -> Matrix<Bounds> {
    let row = |weights: &Vec<Bounds>| {
        let mut sums = vec![Bounds::point(0.0); b.len()];
        for (weight, row) in weights.iter().zip(b).filter(|(weight, _)| !weight.is_zero()) {
            sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum = *sum + *weight * *entry);
        }
        sums
    };
    a.iter().map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::matrix::characteristic;
    use crate::algebra::real::Inertia;

    #[test]
    fn it_agrees_with_routh_and_hurwitz_or_is_silent() {
        let (mut random, mut counted, mut on_axis) = (fastrand::Rng::with_seed(1), 0, 0);
        for size in (2..8).cycle().take(300) {
            let mut entry = || Real::from(if random.bool() { 0 } else { random.i32(-2..=2) });
            let matrix: Matrix<Real> = (0..size).map(|_| (0..size).map(|_| entry()).collect()).collect();
            let exact = Inertia::of_polynomial(&characteristic(&matrix)).unwrap();
            let found = unstable_dimension(&matrix);
            assert!(found.is_none_or(|found| exact.is_hyperbolic() && found == exact.positive), "{matrix:?}");
            counted += usize::from(found.is_some());
            on_axis += usize::from(!exact.is_hyperbolic());
        }
        assert!(counted + on_axis > 290 && counted > 50 && on_axis > 50, "{counted} and {on_axis}");
    }
}
