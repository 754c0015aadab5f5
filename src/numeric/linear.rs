//! Linear algebra in floating point.

use crate::algebra::Sort;
use nalgebra::DMatrix;
use num_complex::Complex64;

/// An LU factorisation that reuses its storage and skips the zeros outside each row's band.
pub struct Lu {
    n: usize,
    /// The matrix, row by row; after [`Lu::factor`], its factors, with the pivots inverted.
    pub entries: Vec<f64>,
    swaps: Vec<usize>,
    bands: Vec<(usize, usize)>,
    weights: Vec<f64>,
    /// The multiplications that the last factorisation took.
    pub work: usize,
}

impl Lu {
    pub fn new(n: usize) -> Lu {
        Lu { n, entries: vec![0.0; n * n], swaps: vec![0; n], bands: vec![(0, 0); n], weights: vec![0.0; n], work: 0 }
    }

    /// False if the matrix is singular. Pivots are chosen as if each row were divided by its scale, so that
    /// rounding in a large unknown does not swamp a tiny one.
    pub fn factor(&mut self, scales: &[f64]) -> bool {
        let Lu { n, ref mut entries, ref mut swaps, ref mut bands, ref mut weights, ref mut work } = *self;
        *work = n * n;
        for (i, row) in entries.chunks_exact(n.max(1)).enumerate() {
            bands[i] = (n, row.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1));
            weights[i] = 1.0 / scales[i].max(1e-290);
        }
        for k in 0..n {
            let size = |i: usize| entries[i * n + k].abs() * weights[i];
            let pivot = (k + 1..n).fold(k, |best, i| if size(i) > size(best) { i } else { best });
            swaps[k] = pivot;
            if pivot != k {
                let (upper, lower) = entries.split_at_mut(pivot * n);
                upper[k * n..][..n].swap_with_slice(&mut lower[..n]);
                bands.swap(k, pivot);
                weights.swap(k, pivot);
            }
            let (upper, lower) = entries.split_at_mut((k + 1) * n);
            let (pivot_row, end) = (&mut upper[k * n..], bands[k].1.max(k + 1));
            let inverse = 1.0 / pivot_row[k];
            if !inverse.is_finite() {
                return false;
            }
            pivot_row[k] = inverse;
            bands[k] = (bands[k].0.min(k), end);
            for (row, band) in lower.chunks_exact_mut(n).zip(&mut bands[k + 1..]).filter(|(row, _)| row[k] != 0.0) {
                let multiplier = row[k] * inverse;
                row[k] = multiplier;
                row[k + 1..end].iter_mut().zip(&pivot_row[k + 1..end]).for_each(|(a, b)| *a -= multiplier * b);
                *band = (band.0.min(k), band.1.max(end));
                *work += end - k;
            }
        }
        true
    }

    /// Replaces the right side by the solution.
    pub fn solve(&self, x: &mut [f64]) {
        let n = self.n;
        self.swaps.iter().enumerate().for_each(|(k, &pivot)| x.swap(k, pivot));
        for (i, &(first, _)) in self.bands.iter().enumerate() {
            let row = &self.entries[i * n..][..n];
            x[i] = (first..i).fold(x[i], |rest, j| rest - row[j] * x[j]);
        }
        for (i, &(_, end)) in self.bands.iter().enumerate().rev() {
            let row = &self.entries[i * n..][..n];
            x[i] = (i + 1..end).fold(x[i], |rest, j| rest - row[j] * x[j]) * row[i];
        }
    }
}

/// `Complex64::norm` calls the platform's maths library.
pub fn modulus(value: Complex64) -> f64 {
    libm::hypot(value.re, value.im)
}

/// The eigenvalues, greatest real part first; `None` if an entry is not finite or the iteration fails.
pub fn eigenvalues(matrix: &DMatrix<f64>) -> Option<Vec<Complex64>> {
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return None;
    }
    // A row or column that is zero off the diagonal gives its eigenvalue exactly, however small.
    let mut rest: Vec<usize> = (0..matrix.nrows()).collect();
    let mut values = Vec::with_capacity(rest.len());
    let is_alone = |i: usize, rest: &[usize]| {
        rest.iter().all(|&j| j == i || matrix[(i, j)] == 0.0) || rest.iter().all(|&j| j == i || matrix[(j, i)] == 0.0)
    };
    while let Some(place) = rest.iter().position(|&i| is_alone(i, &rest)) {
        let i = rest.remove(place);
        values.push(Complex64::from(matrix[(i, i)]));
    }
    if !rest.is_empty() {
        let mut block = matrix.select_rows(&rest).select_columns(&rest);
        balance(&mut block);
        values.extend(block_eigenvalues(block)?);
    }
    values.order_by(|a, b| b.re.total_cmp(&a.re).then(b.im.total_cmp(&a.im)));
    Some(values)
}

/// Scales by powers of two until rows and columns are of like size (Parlett and Reinsch). nalgebra's routine never
/// ends on a column whose squares underflow.
fn balance(matrix: &mut DMatrix<f64>) {
    let n = matrix.nrows();
    for _ in 0..16 {
        let mut is_balanced = true;
        for i in 0..n {
            let others = || (0..n).filter(move |&j| j != i);
            let row: f64 = others().map(|j| matrix[(i, j)].abs()).sum();
            let column: f64 = others().map(|j| matrix[(j, i)].abs()).sum();
            let exponent = (libm::frexp(row).1 - libm::frexp(column).1) / 2;
            if exponent.abs() > 1 {
                let factor = libm::ldexp(1.0, exponent.clamp(-500, 500));
                for j in others() {
                    matrix[(i, j)] /= factor;
                    matrix[(j, i)] *= factor;
                }
                is_balanced = false;
            }
        }
        if is_balanced {
            return;
        }
    }
}

/// The QR iteration stalls on some symmetric and cyclic patterns; a shift and a skew reflection break them.
fn block_eigenvalues(block: DMatrix<f64>) -> Option<Vec<Complex64>> {
    let n = block.nrows();
    [(0.0, 1.0), (0.37, 4.0), (-0.81, 64.0)].into_iter().find_map(|(shift, slack)| {
        let normal = nalgebra::DVector::from_fn(n, |i, _| libm::sin(1.0 + shift * (i * i + 1) as f64)).normalize();
        let mirror = DMatrix::identity(n, n) - &normal * normal.transpose() * 2.0;
        let turned = if shift == 0.0 { block.clone() } else { &mirror * &block * &mirror };
        let shift = shift * block.amax();
        let shifted = turned + DMatrix::identity(n, n) * shift;
        let (_, t) = nalgebra::Schur::try_new(shifted, slack * f64::EPSILON, 60 * n)?.unpack();
        let mut values = Vec::with_capacity(n);
        while values.len() < n {
            let i = values.len();
            if i + 1 == n || t[(i + 1, i)] == 0.0 {
                values.push(Complex64::from(t[(i, i)] - shift));
            } else {
                let (mean, half) = ((t[(i, i)] + t[(i + 1, i + 1)]) / 2.0, (t[(i, i)] - t[(i + 1, i + 1)]) / 2.0);
                let square = half * half + t[(i, i + 1)] * t[(i + 1, i)];
                let root = Complex64::new(square.max(0.0).sqrt(), (-square).max(0.0).sqrt());
                values.extend([mean - shift + root, mean - shift - root]);
            }
        }
        Some(values)
    })
}
