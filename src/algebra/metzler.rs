//! Matrices with no negative entry off the diagonal (Metzler matrices), whose negatives are the M-matrices.
//!
//! Such a matrix is stable exactly when the leading principal minors of its negative are positive, in any order of
//! its rows. Eliminating a row whose pivot is positive leaves a matrix of the same kind, with the same stability.

use super::matrix::{Matrix, determinant, principal};
use super::{Converter, Expr, Frac, Ring, Signs, Sort, Var};

/// The leading minors that are left once every row with an evidently positive pivot has been eliminated. With one way
/// of infection that is a single multiple of `1 - R0`. For a Metzler matrix:
///
/// - it is stable exactly when all are positive;
/// - if no eigenvalue has a positive real part, none is negative;
/// - none has if the last is not negative and the others are positive. If it is irreducible, the converse holds.
pub fn deciding_minors(matrix: &[Vec<Expr>], of_var: &dyn Fn(Var) -> Signs) -> Vec<Expr> {
    // Losses stand on the diagonal and gains off it, so that no formula is full of minus signs.
    let mut rest = with_signs_turned(matrix, |i, j| i == j);
    let (mut left, mut converter) = (Vec::from_iter(0..matrix.len()), Converter::default());
    let mut is_positive = |pivot: &Expr| {
        pivot.evident_signs(of_var) == Signs::POSITIVE
            || converter.convert(pivot).is_ok_and(|value| value.evident_signs(of_var) == Signs::POSITIVE)
    };
    while left.len() > 1
        && let Some(pivot) = sparsest_first(&rest, &left).into_iter().find(|&k| is_positive(&rest[k][k]))
    {
        left.retain(|&k| k != pivot);
        for (i, j) in fill_in(&rest, &left, pivot) {
            let by_way_of_pivot = &rest[i][pivot] * &rest[pivot][j] / &rest[pivot][pivot];
            rest[i][j] = if i == j { &rest[i][j] - by_way_of_pivot } else { &rest[i][j] + by_way_of_pivot };
        }
    }
    if let [i, j] = left[..] {
        return vec![rest[i][i].clone(), &rest[i][i] * &rest[j][j] - &rest[i][j] * &rest[j][i]];
    }
    let rest = with_signs_turned(&rest, |i, j| i != j);
    (1..=left.len()).map(|order| determinant(&principal(&rest, &left[..order]))).collect()
}

fn with_signs_turned(matrix: &[Vec<Expr>], is_turned: fn(usize, usize) -> bool) -> Matrix<Expr> {
    let entry = |i: usize, j: usize| if is_turned(i, j) { matrix[i][j].opposite() } else { matrix[i][j].clone() };
    (0..matrix.len()).map(|i| (0..matrix.len()).map(|j| entry(i, j)).collect()).collect()
}

/// The `x` with `matrix*x + constants = 0`. A stable Metzler matrix has no zero pivot, in any order.
pub fn rest_point(matrix: &[Vec<Frac>], constants: &[Frac]) -> Option<Vec<Frac>> {
    let size = matrix.len();
    let mut rows: Matrix<Frac> =
        matrix.iter().zip(constants).map(|(row, constant)| row.iter().chain([constant]).cloned().collect()).collect();
    let (mut left, mut order) = (Vec::from_iter(0..size), Vec::new());
    while let Some(&pivot) = sparsest_first(&rows, &left).first() {
        left.retain(|&k| k != pivot);
        let scale = -rows[pivot][pivot].pow(-1)?;
        let solved: Vec<(usize, Frac)> = left.iter().chain([&size]).map(|&j| (j, &rows[pivot][j] * &scale)).collect();
        for (&i, (j, share)) in left.iter().flat_map(|i| solved.iter().map(move |term| (i, term))) {
            rows[i][*j] = &rows[i][*j] + &rows[i][pivot] * share;
        }
        order.push((pivot, solved));
    }
    let mut point = vec![Frac::number(1); size + 1];
    for (pivot, solved) in order.into_iter().rev() {
        point[pivot] = Frac::sum_of(&Vec::from_iter(solved.iter().map(|(j, share)| share * &point[*j])));
    }
    point.truncate(size);
    Some(point)
}

/// Markowitz's order, which keeps the entries short.
fn sparsest_first<T: Ring>(matrix: &[Vec<T>], left: &[usize]) -> Vec<usize> {
    let mut order = left.to_vec();
    order.order_by_key(|&pivot| fill_in(matrix, left, pivot).len());
    order
}

/// The entries that change when a pivot is eliminated.
fn fill_in<T: Ring>(matrix: &[Vec<T>], left: &[usize], pivot: usize) -> Vec<(usize, usize)> {
    let others = || left.iter().copied().filter(move |&k| k != pivot);
    let rows = others().filter(|&i| !matrix[i][pivot].is_evidently_zero());
    rows.flat_map(|i| others().filter(|&j| !matrix[pivot][j].is_evidently_zero()).map(move |j| (i, j))).collect()
}
