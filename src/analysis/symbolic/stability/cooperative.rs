//! Blocks with no negative entry off the diagonal, as the infected states have where there is no disease.
//!
//! Such a block `J` is stable exactly when the leading principal minors of `-J` are positive, in any order of the
//! states (`-J` is then a non-singular M-matrix). If all but the last always are, its determinant alone decides.

use crate::algebra::matrix::Matrix;
use crate::algebra::{Frac, Signs, budget};
use crate::analysis::symbolic::signs::SignContext;

const WORK: u64 = 1_000_000;

/// A state without which the block is always stable, and `det(-J)`.
pub fn deciding_determinant(context: &SignContext, block: &Matrix<Frac>) -> Option<(usize, Frac)> {
    let size = block.len();
    let cooperates = |i: usize, j: usize| i == j || context.evident(&block[i][j]).within(Signs::NON_NEGATIVE);
    if !(0..size).all(|i| (0..size).all(|j| cooperates(i, j))) {
        return None;
    }
    let attempt = |last: usize| {
        let mut rows: Matrix<Frac> = block.iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
        let (mut left, mut determinant): (Vec<usize>, _) = ((0..size).collect(), Frac::number(1));
        for pivot in (0..size).filter(|&pivot| pivot != last) {
            let lead = rows[pivot].clone();
            if context.evident(&lead[pivot]) != Signs::POSITIVE {
                return None;
            }
            left.retain(|&other| other != pivot);
            for &i in &left {
                let multiple = rows[i][pivot].over(&lead[pivot])?;
                for &j in left.iter().filter(|&&j| !multiple.is_zero() && !lead[j].is_zero()) {
                    rows[i][j] = &rows[i][j] - &multiple * &lead[j];
                }
            }
            determinant = determinant * &lead[pivot];
        }
        Some((last, determinant * &rows[last][last]))
    };
    budget::limited(WORK, || (0..size).find_map(attempt))?
}
