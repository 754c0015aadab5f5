//! A double zero eigenvalue.
//!
//! If the characteristic polynomial is `L^2*r(L)`, then `r(J)` maps onto the generalised null space, and its rows and
//! columns start the Jordan chains. Some pivot serves exactly when there is only one eigenvector.

use super::pivot::NullPivot;
use super::{Coefficient, Criterion, Taylor};
use crate::algebra::matrix::{characteristic, dot};
use crate::algebra::{Expr, Signs};

impl Taylor<'_> {
    pub(super) fn at_double_zero(&self, pivot: NullPivot) -> Option<Criterion> {
        let (jacobian, size) = (&self.jacobian, self.jacobian.len());
        let after = |vector: &[Expr]| Vec::from_iter(jacobian.iter().map(|row| dot(row.iter().zip(vector))));
        let before =
            |vector: &[Expr]| Vec::from_iter((0..size).map(|j| dot(jacobian.iter().map(|row| &row[j]).zip(vector))));
        let coefficients = characteristic(jacobian);
        let horner = |unit: usize, times: &dyn Fn(&[Expr]) -> Vec<Expr>| {
            coefficients[..size - 1].iter().fold(vec![Expr::zero(); size], |sofar, coefficient| {
                let mut next = times(&sofar);
                next[unit] = &next[unit] + coefficient;
                next
            })
        };
        let (q1, p0) = (horner(pivot.column, &after), horner(pivot.row, &before));
        let (q0, p1) = (after(&q1), before(&p0));
        let (scale, skew) = (dot(p0.iter().zip(&q0)), dot(p0.iter().zip(&q1)));
        let square = self.projected(&p1, &[&q0, &q0])?;
        let mixed = self.projected(&p0, &[&q0, &q0])? + self.projected(&p1, &[&q0, &q1])? - skew * &square / &scale;
        let tests = vec![
            Coefficient::TakensSquare.has(square, Signs::NON_ZERO),
            Coefficient::TakensMixed.has(mixed, Signs::NON_ZERO),
        ];
        Some(Criterion { given: vec![Expr::one() / scale], tests, null_vectors: None, unit: pivot.column })
    }
}
