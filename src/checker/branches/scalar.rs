//! Linear algebra that serves exact and floating-point numbers alike, real and complex.

use crate::algebra::Ring;
use crate::algebra::matrix::Matrix;
use crate::algebra::real::Real;
use std::cmp::Ordering;

pub trait Field: Ring {
    /// `None` unless it is evidently not zero.
    fn reciprocal(&self) -> Option<Self>;
    /// Roughly its absolute value, for choosing pivots.
    fn size(&self) -> f64;

    fn negated(&self) -> Self {
        Self::integer(0).minus(self)
    }
}

pub trait Scalar: Field {
    fn rounded(&self) -> f64;
    /// Zero if it cannot be told from zero. Floating point judges that against `scale`.
    fn apparent_sign(&self, scale: f64) -> Ordering;
}

/// What floating point takes for zero at a point that continuation has located, relative to the terms.
const NEGLIGIBLE: f64 = 1e-7;

impl Field for f64 {
    fn reciprocal(&self) -> Option<f64> {
        Some(1.0 / self).filter(|inverse| inverse.is_finite())
    }

    fn size(&self) -> f64 {
        self.abs()
    }
}

impl Scalar for f64 {
    fn rounded(&self) -> f64 {
        *self
    }

    fn apparent_sign(&self, scale: f64) -> Ordering {
        if self.abs() <= NEGLIGIBLE * scale { Ordering::Equal } else { self.total_cmp(&0.0) }
    }
}

impl Field for Real {
    fn reciprocal(&self) -> Option<Real> {
        self.evident_sign().and_then(|_| self.inverse())
    }

    fn size(&self) -> f64 {
        self.evident_sign().map_or(0.0, |_| self.to_f64().abs())
    }
}

impl Scalar for Real {
    fn rounded(&self) -> f64 {
        self.to_f64()
    }

    fn apparent_sign(&self, _: f64) -> Ordering {
        self.evident_sign().unwrap_or(Ordering::Equal)
    }
}

#[derive(Clone)]
pub struct Complex<T> {
    pub re: T,
    pub im: T,
}

impl<T: Field> Complex<T> {
    pub fn real(re: &T) -> Complex<T> {
        Complex { re: re.clone(), im: T::integer(0) }
    }

    pub fn conjugate(&self) -> Complex<T> {
        Complex { re: self.re.clone(), im: self.im.negated() }
    }
}

impl<T: Field> Ring for Complex<T> {
    fn integer(value: i32) -> Self {
        Complex::real(&T::integer(value))
    }

    fn plus(&self, other: &Self) -> Self {
        Complex { re: self.re.plus(&other.re), im: self.im.plus(&other.im) }
    }

    fn minus(&self, other: &Self) -> Self {
        Complex { re: self.re.minus(&other.re), im: self.im.minus(&other.im) }
    }

    fn times(&self, other: &Self) -> Self {
        let re = self.re.times(&other.re).minus(&self.im.times(&other.im));
        Complex { re, im: self.re.times(&other.im).plus(&self.im.times(&other.re)) }
    }

    fn is_evidently_zero(&self) -> bool {
        self.re.is_evidently_zero() && self.im.is_evidently_zero()
    }
}

impl<T: Field> Field for Complex<T> {
    fn reciprocal(&self) -> Option<Self> {
        Some(self.conjugate().times(&Complex::real(&self.times(&self.conjugate()).re.reciprocal()?)))
    }

    fn size(&self) -> f64 {
        self.re.size().hypot(self.im.size())
    }
}

pub fn dot<T: Ring>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).fold(T::integer(0), |sum, (a, b)| sum.plus(&a.times(b)))
}

pub fn scaled<T: Ring>(vector: &[T], scale: &T) -> Vec<T> {
    vector.iter().map(|entry| entry.times(scale)).collect()
}

pub fn transposed<T: Clone>(matrix: &[Vec<T>]) -> Matrix<T> {
    (0..matrix.len()).map(|j| matrix.iter().map(|row| row[j].clone()).collect()).collect()
}

/// Gauss-Jordan elimination with so many pivots, each the largest left in the square part. It gives their places.
fn eliminate<T: Field>(rows: &mut Matrix<T>, count: usize) -> Option<Vec<(usize, usize)>> {
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    for _ in 0..count {
        let places = (0..rows.len()).flat_map(|i| (0..rows.len()).map(move |j| (i, j)));
        let open = places.filter(|(i, j)| pivots.iter().all(|pivot| pivot.0 != *i && pivot.1 != *j));
        let (_, i, j) = open.map(|(i, j)| (rows[i][j].size(), i, j)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let unit = scaled(&rows[i], &rows[i][j].reciprocal()?);
        for row in rows.iter_mut() {
            let multiple = scaled(&unit, &row[j]);
            row.iter_mut().zip(&multiple).for_each(|(entry, part)| *entry = entry.minus(part));
        }
        rows[i] = unit;
        pivots.push((i, j));
    }
    Some(pivots)
}

pub fn solve<T: Field>(matrix: &[Vec<T>], right: &[T]) -> Option<Vec<T>> {
    let mut rows = matrix.iter().zip(right).map(|(row, b)| row.iter().chain([b]).cloned().collect()).collect();
    let mut solution = right.to_vec();
    for (i, j) in eliminate(&mut rows, right.len())? {
        solution[j] = rows[i][right.len()].clone();
    }
    Some(solution)
}

/// Of a matrix that is known to be singular. `None` if its null space may be larger than a line.
fn null_vector<T: Field>(matrix: &[Vec<T>]) -> Option<Vec<T>> {
    let mut rows = matrix.to_vec();
    let pivots = eliminate(&mut rows, matrix.len().checked_sub(1)?)?;
    let free = (0..rows.len()).find(|j| pivots.iter().all(|pivot| pivot.1 != *j))?;
    let mut vector = vec![T::integer(1); rows.len()];
    pivots.into_iter().for_each(|(i, j)| vector[j] = rows[i][free].negated());
    Some(vector)
}

/// The right and the left one.
pub fn null_vectors<T: Field>(matrix: &[Vec<T>]) -> Option<(Vec<T>, Vec<T>)> {
    Some((null_vector(matrix)?, null_vector(&transposed(matrix))?))
}
