//! Determinants, characteristic polynomials and block structure, over any ring and without division.

use super::Ring;
use rustc_hash::FxHashMap;

pub type Matrix<T> = Vec<Vec<T>>;

/// Up to this size, minors are expanded as a paper would: Berkowitz's terms would only cancel later.
const MAX_EXPANDED: usize = 7;

/// The rows and columns with these indices.
pub fn principal<T: Clone>(matrix: &[Vec<T>], indices: &[usize]) -> Matrix<T> {
    indices.iter().map(|&i| indices.iter().map(|&j| matrix[i][j].clone()).collect()).collect()
}

pub fn determinant<T: Ring>(matrix: &[Vec<T>]) -> T {
    let size = matrix.len();
    if size <= MAX_EXPANDED {
        let all = (1 << size) - 1;
        return minor(matrix, all, all, &mut FxHashMap::default());
    }
    signed(&berkowitz(matrix)[size], size)
}

/// `[1, A_1, ..., A_n]`, where the characteristic polynomial is `L^n + A_1 L^(n-1) + ... + A_n`.
pub fn characteristic<T: Ring>(matrix: &[Vec<T>]) -> Vec<T> {
    let size = matrix.len();
    if size > MAX_EXPANDED {
        return berkowitz(matrix);
    }
    let mut known = FxHashMap::default();
    let mut sums = vec![T::integer(0); size + 1];
    for subset in 0..1u32 << size {
        let order = subset.count_ones() as usize;
        sums[order] = sums[order].plus(&minor(matrix, subset, subset, &mut known));
    }
    sums.iter().enumerate().map(|(order, sum)| signed(sum, order)).collect()
}

/// The Hurwitz determinant of the given order, from `[A_0, A_1, ..., A_n]`.
pub fn hurwitz<T: Ring>(coefficients: &[T], order: usize) -> T {
    let entry = |row: usize, column: usize| {
        let coefficient = (2 * column + 1).checked_sub(row).and_then(|k| coefficients.get(k));
        coefficient.cloned().unwrap_or_else(|| T::integer(0))
    };
    let matrix: Matrix<T> = (0..order).map(|row| (0..order).map(|column| entry(row, column)).collect()).collect();
    determinant(&matrix)
}

/// The diagonal blocks of the block-triangular form, ordered by their first index.
/// The eigenvalues of the matrix are those of its blocks.
pub fn blocks<T: Ring>(matrix: &[Vec<T>]) -> Vec<Vec<usize>> {
    let size = matrix.len();
    let edges: Vec<Vec<usize>> =
        matrix.iter().map(|row| (0..size).filter(|&j| !row[j].is_evidently_zero()).collect()).collect();
    let reach: Vec<Vec<bool>> = (0..size)
        .map(|start| {
            let mut seen = vec![false; size];
            let mut stack = vec![start];
            while let Some(i) = stack.pop() {
                if !std::mem::replace(&mut seen[i], true) {
                    stack.extend(&edges[i]);
                }
            }
            seen
        })
        .collect();
    let block_of = |i: usize| (0..size).filter(|&j| reach[i][j] && reach[j][i]).collect::<Vec<_>>();
    (0..size).map(|i| (i, block_of(i))).filter(|(i, block)| block[0] == *i).map(|(_, block)| block).collect()
}

/// The `x` that makes `rows*(x, 1)` zero, by Cramer's rule on each diagonal block, and the blocks' determinants.
pub fn solve_by_blocks<T: Ring>(rows: &[Vec<T>], over: impl Fn(&T, &T) -> T) -> (Vec<T>, Vec<T>) {
    let (size, mut divisors) = (rows.len(), Vec::new());
    let mut pending = blocks(&principal(rows, &Vec::from_iter(0..size)));
    let mut known: Vec<Option<T>> = vec![None; size];
    while let Some(ready) = pending.iter().position(|block| {
        let is_idle = |j: usize| block.iter().all(|&i| rows[i][j].is_evidently_zero());
        (0..size).all(|j| known[j].is_some() || block.contains(&j) || is_idle(j))
    }) {
        let block = pending.remove(ready);
        let rest = |&i: &usize| {
            let fed = dot(rows[i].iter().zip(&known).filter_map(|(entry, value)| Some((entry, value.as_ref()?))));
            signed(&fed.plus(&rows[i][size]), 1)
        };
        let (matrix, right): (_, Vec<T>) = (principal(rows, &block), block.iter().map(rest).collect());
        let divisor = determinant(&matrix);
        for (column, &j) in block.iter().enumerate() {
            let mut replaced = matrix.clone();
            replaced.iter_mut().zip(&right).for_each(|(row, value)| row[column] = value.clone());
            known[j] = Some(over(&determinant(&replaced), &divisor));
        }
        divisors.push(divisor);
    }
    (known.into_iter().flatten().collect(), divisors)
}

fn signed<T: Ring>(value: &T, power: usize) -> T {
    if power.is_multiple_of(2) { value.clone() } else { T::integer(0).minus(value) }
}

/// Laplace expansion along the first row; rows and columns are bit sets.
fn minor<T: Ring>(matrix: &[Vec<T>], rows: u32, columns: u32, known: &mut FxHashMap<(u32, u32), T>) -> T {
    if rows == 0 {
        return T::integer(1);
    }
    if let Some(value) = known.get(&(rows, columns)) {
        return value.clone();
    }
    let row = &matrix[rows.trailing_zeros() as usize];
    let mut sum = T::integer(0);
    for (place, column) in (0..row.len()).filter(|column| columns >> column & 1 == 1).enumerate() {
        if row[column].is_evidently_zero() {
            continue;
        }
        let rest = minor(matrix, rows & (rows - 1), columns & !(1 << column), known);
        if !rest.is_evidently_zero() {
            let term = row[column].times(&rest);
            sum = if place % 2 == 0 { sum.plus(&term) } else { sum.minus(&term) };
        }
    }
    known.insert((rows, columns), sum.clone());
    sum
}

pub fn dot<'a, T: Ring + 'a>(pairs: impl Iterator<Item = (&'a T, &'a T)>) -> T {
    pairs
        .filter(|(a, b)| !a.is_evidently_zero() && !b.is_evidently_zero())
        .fold(T::integer(0), |sum, (a, b)| sum.plus(&a.times(b)))
}

/// Berkowitz's algorithm: each leading block's polynomial is a Toeplitz matrix times the one before.
fn berkowitz<T: Ring>(matrix: &[Vec<T>]) -> Vec<T> {
    let mut polynomial = vec![T::integer(1)];
    for k in 0..matrix.len() {
        let mut toeplitz = vec![T::integer(1), signed(&matrix[k][k], 1)];
        let mut column: Vec<T> = (0..k).map(|i| matrix[i][k].clone()).collect();
        for _ in 0..k {
            toeplitz.push(signed(&dot(matrix[k].iter().zip(&column)), 1));
            column = (0..k).map(|i| dot(matrix[i].iter().zip(&column))).collect();
        }
        polynomial = (0..k + 2).map(|i| dot(polynomial.iter().zip(toeplitz[..=i].iter().rev()))).collect();
    }
    polynomial
}
