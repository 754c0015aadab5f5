//! Linear algebra over the real and the complex numbers.
//!
//! The checker uses it with exact numbers alone. It is generic so that continuation can have the same formulas.

use crate::algebra::matrix::Matrix;
use crate::algebra::real::{NoValue, Real};
use crate::algebra::{Ring, Sort};
use std::cmp::{Ordering, Reverse};

pub trait Field: Ring {
    /// `Undefined` if it is zero.
    fn reciprocal(&self) -> Result<Self, NoValue>;
    /// Pivots of greater merit are tried first. No result depends on it, but for rounding.
    fn merit(&self) -> u64;

    fn negated(&self) -> Self {
        Self::integer(0).minus(self)
    }
}

pub trait OrderedField: Field {
    /// `None` if it cannot be told.
    fn sign(&self) -> Option<Ordering>;
}

impl Field for Real {
    fn reciprocal(&self) -> Result<Real, NoValue> {
        self.inverse().ok_or_else(|| if self.sign().is_some() { NoValue::Undefined } else { NoValue::Unknown })
    }

    fn merit(&self) -> u64 {
        self.evident_sign().is_some_and(Ordering::is_ne).into()
    }
}

impl OrderedField for Real {
    fn sign(&self) -> Option<Ordering> {
        Real::sign(self)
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
    fn reciprocal(&self) -> Result<Self, NoValue> {
        Ok(self.conjugate().times(&Complex::real(&self.times(&self.conjugate()).re.reciprocal()?)))
    }

    fn merit(&self) -> u64 {
        self.re.merit().max(self.im.merit())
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

/// Gauss-Jordan elimination with so many pivots in the square part. It gives their places; `Undefined` if the rank is
/// less. Sparse rows come first, so that the zeros of a block-triangular matrix stay plain zeros.
fn eliminate<T: Field>(rows: &mut Matrix<T>, count: usize) -> Result<Vec<(usize, usize)>, NoValue> {
    let mut pivots: Vec<(usize, usize)> = Vec::new();
    for _ in 0..count {
        let mut places = Vec::new();
        for i in (0..rows.len()).filter(|i| pivots.iter().all(|pivot| pivot.0 != *i)) {
            let open: Vec<usize> = (0..rows.len()).filter(|&j| !rows[i][j].is_evidently_zero()).collect();
            places.extend(open.iter().map(|&j| (Reverse(rows[i][j].merit()), open.len(), i, j)));
        }
        places.order();
        let mut failure = NoValue::Undefined;
        let with_inverse = |(.., i, j): (_, _, usize, usize)| match rows[i][j].reciprocal() {
            Ok(inverse) => Some((i, j, inverse)),
            Err(why) => {
                failure = if why == NoValue::Unknown { why } else { failure };
                None
            }
        };
        let (i, j, inverse) = places.into_iter().find_map(with_inverse).ok_or(failure)?;
        let mut unit = scaled(&rows[i], &inverse);
        unit[j] = T::integer(1);
        for row in rows.iter_mut() {
            let multiple = scaled(&unit, &row[j]);
            row.iter_mut().zip(&multiple).for_each(|(entry, part)| *entry = entry.minus(part));
            row[j] = T::integer(0);
        }
        rows[i] = unit;
        pivots.push((i, j));
    }
    Ok(pivots)
}

pub fn solve<T: Field>(matrix: &[Vec<T>], right: &[T]) -> Option<Vec<T>> {
    let mut rows = matrix.iter().zip(right).map(|(row, b)| row.iter().chain([b]).cloned().collect()).collect();
    let mut solution = right.to_vec();
    for (i, j) in eliminate(&mut rows, right.len()).ok()? {
        solution[j] = rows[i][right.len()].clone();
    }
    Some(solution)
}

fn null_vector<T: Field>(matrix: &[Vec<T>]) -> Result<Vec<T>, NoValue> {
    let mut rows = matrix.to_vec();
    let pivots = eliminate(&mut rows, matrix.len().saturating_sub(1))?;
    let free = (0..rows.len()).find(|j| pivots.iter().all(|pivot| pivot.1 != *j)).ok_or(NoValue::Unknown)?;
    let mut vector = vec![T::integer(1); rows.len()];
    pivots.into_iter().for_each(|(i, j)| vector[j] = rows[i][free].negated());
    Ok(vector)
}

/// The right and the left one of a matrix that is known to be singular. `Undefined` if there are more.
pub fn null_vectors<T: Field>(matrix: &[Vec<T>]) -> Result<(Vec<T>, Vec<T>), NoValue> {
    Ok((null_vector(matrix)?, null_vector(&transposed(matrix))?))
}
