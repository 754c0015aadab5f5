//! Row reduction and null spaces over the rationals.

use super::matrix::Matrix;
use super::{Rat, budget};

/// Brings the rows to reduced echelon form, taking pivots from the columns in this order, and returns the pivot of
/// each leading row. Rows that have become zero are dropped.
pub fn reduce(rows: &mut Matrix<Rat>, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in columns {
        let place = pivots.len();
        let Some(found) = (place..rows.len()).find(|&row| !rows[row][column].is_zero()) else { continue };
        rows.swap(place, found);
        let scale = rows[place][column].clone();
        let lead: Vec<(usize, Rat)> =
            rows[place].iter().enumerate().filter(|(_, x)| !x.is_zero()).map(|(j, x)| (j, x / &scale)).collect();
        for (index, row) in rows.iter_mut().enumerate().filter(|(_, row)| !row[column].is_zero()) {
            budget::spend(lead.len());
            let multiple = row[column].clone();
            for (j, x) in &lead {
                row[*j] = if index == place { x.clone() } else { &row[*j] - &multiple * x };
            }
        }
        pivots.push(column);
    }
    rows.retain(|row| row.iter().any(|x| !x.is_zero()));
    pivots
}

/// A basis of the vectors that every row sends to zero, in reduced echelon form.
pub fn kernel(mut rows: Matrix<Rat>, columns: usize) -> Matrix<Rat> {
    let pivots = reduce(&mut rows, (0..columns).rev());
    let vector = |free: usize| {
        let mut vector = vec![Rat::ZERO; columns];
        vector[free] = Rat::ONE;
        for (row, &pivot) in rows.iter().zip(&pivots) {
            vector[pivot] = -&row[free];
        }
        vector
    };
    (0..columns).filter(|column| !pivots.contains(column)).map(vector).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kernel_is_in_echelon_form() {
        let matrix = |rows: &[[i32; 4]]| -> Matrix<Rat> { rows.iter().map(|row| row.map(Rat::from).into()).collect() };
        let reactions = matrix(&[[-1, -1, 1, 0], [0, 1, -1, 1], [2, 2, -2, 0]]);
        assert_eq!(kernel(reactions, 4), matrix(&[[1, 0, 1, 1], [0, 1, 1, 0]]));
    }
}
