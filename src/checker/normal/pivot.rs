//! Null vectors of a matrix whose rank is one less than full, and solutions of the equations that it leaves.

use crate::algebra::matrix::{Matrix, solve_by_blocks};
use crate::algebra::{Expr, Ring};

/// The row and the column that are left out. What remains must not be singular.
#[derive(Clone, Copy)]
pub(super) struct NullPivot {
    pub row: usize,
    pub column: usize,
}

pub(super) trait Quotient: Ring {
    fn over(&self, divisor: &Self) -> Self;
    /// Zero exactly when it is.
    fn size(&self) -> Expr;
}

impl Quotient for Expr {
    fn over(&self, divisor: &Expr) -> Expr {
        (self / divisor).without_zeros()
    }

    fn size(&self) -> Expr {
        self.without_zeros()
    }
}

impl NullPivot {
    /// The equation for each other state is its own, but that the pivot's column stands in for its row.
    fn system<T: Ring>(self, matrix: &[Vec<T>], force: &[T], states: &[usize]) -> Matrix<T> {
        let others = || states.iter().copied().filter(|&state| state != self.column);
        let row = |i: usize| others().map(|j| matrix[i][j].clone()).chain([force[i].clone()]).collect();
        others().map(|state| row(if state == self.row { self.column } else { state })).collect()
    }

    /// The `x` that is zero in the pivot's column, and makes `matrix*x + force` zero in every row but the pivot's.
    pub fn response<T: Quotient>(self, matrix: &[Vec<T>], force: &[T]) -> Vec<T> {
        let mut solution = solve_by_blocks(&self.system(matrix, force, &Vec::from_iter(0..matrix.len())), T::over).0;
        solution.insert(self.column, T::integer(0));
        solution
    }

    pub fn right<T: Quotient>(self, matrix: &[Vec<T>]) -> Vec<T> {
        let mut vector = self.response(matrix, &Vec::from_iter(matrix.iter().map(|row| row[self.column].clone())));
        vector[self.column] = T::integer(1);
        vector
    }

    pub fn left<T: Quotient>(self, matrix: &[Vec<T>]) -> Vec<T> {
        let transposed: Matrix<T> =
            (0..matrix.len()).map(|j| matrix.iter().map(|row| row[j].clone()).collect()).collect();
        NullPivot { row: self.column, column: self.row }.right(&transposed)
    }

    /// What remains of the block is singular exactly when one of these is zero.
    pub fn divisors<T: Quotient>(self, matrix: &[Vec<T>], block: &[usize]) -> Vec<Expr> {
        let system = self.system(matrix, &vec![T::integer(0); matrix.len()], block);
        solve_by_blocks(&system, |above, _| above.clone()).1.iter().map(T::size).collect()
    }

    /// These have values where the pivot serves.
    pub fn given<T: Quotient>(self, matrix: &[Vec<T>], block: &[usize]) -> Vec<Expr> {
        self.divisors(matrix, block).into_iter().map(|divisor| Expr::one() / divisor).collect()
    }
}
