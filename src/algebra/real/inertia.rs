//! Where the eigenvalues of a matrix lie, counted exactly.

use super::Real;
use super::hyperbolic::unstable_dimension;
use super::sturm::{cauchy_index, derivative, remainders, trimmed};
use crate::algebra::matrix::{blocks, characteristic, principal};
use serde::Serialize;

/// Beyond this size, intervals are tried before the characteristic polynomial.
const SMALL_BLOCK: usize = 10;

/// Eigenvalues, with multiplicity, by the sign of their real part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Inertia {
    pub negative: usize,
    pub zero: usize,
    /// On the imaginary axis and not zero: two for each pair.
    pub imaginary: usize,
    pub positive: usize,
}

/// `None` if a sign that it needs cannot be told.
pub fn inertia(matrix: &[Vec<Real>]) -> Option<Inertia> {
    let of_block = |block: &Vec<usize>| {
        let block = principal(matrix, block);
        let quickly = (block.len() > SMALL_BLOCK).then(|| unstable_dimension(&block)).flatten();
        let counts = |positive: usize| Inertia { positive, negative: block.len() - positive, ..Inertia::default() };
        quickly.map(counts).or_else(|| Inertia::of_polynomial(&characteristic(&block)))
    };
    blocks(matrix).iter().try_fold(Inertia::default(), |sum, block| Some(sum + of_block(block)?))
}

impl Inertia {
    /// Of the roots of a polynomial whose coefficients run from the leading one, which is not zero, down.
    ///
    /// On the imaginary axis the polynomial has a real and an imaginary part. Their gcd holds the roots that come in
    /// opposite pairs, and the Cauchy index of their quotient tells the sides of the others (Routh and Hurwitz).
    pub fn of_polynomial(coefficients: &[Real]) -> Option<Inertia> {
        let poly = trimmed(coefficients.to_vec())?;
        let degree = poly.len().checked_sub(1)?;
        let part = |parity: usize| {
            let term = |k: usize| match (k % 2 == parity, k / 2 % 2) {
                (false, _) => Real::ZERO,
                (true, 0) => poly[k].clone(),
                (true, _) => -&poly[k],
            };
            (0..=degree).rev().map(term).collect::<Vec<Real>>()
        };
        let mut sequence = remainders(part(0), part(1))?;
        let excess = cauchy_index(&sequence)?;
        let (mut paired, mut imaginary) = (sequence.pop()?, 0);
        while paired.len() > 1 {
            let mut sturm = remainders(paired.clone(), derivative(&paired))?;
            imaginary += cauchy_index(&sturm)?;
            paired = sturm.pop()?;
        }
        let off_axis = degree as i64 - imaginary;
        Some(Inertia {
            negative: ((off_axis + excess) / 2) as usize,
            zero: coefficients.len() - poly.len(),
            imaginary: imaginary as usize,
            positive: ((off_axis - excess) / 2) as usize,
        })
    }

    pub fn is_hyperbolic(self) -> bool {
        self.zero + self.imaginary == 0
    }

    pub fn is_stable(self) -> bool {
        self.is_hyperbolic() && self.positive == 0
    }
}

impl std::ops::Add for Inertia {
    type Output = Inertia;
    fn add(self, other: Inertia) -> Inertia {
        Inertia {
            negative: self.negative + other.negative,
            zero: self.zero + other.zero,
            imaginary: self.imaginary + other.imaginary,
            positive: self.positive + other.positive,
        }
    }
}
