//! A Hopf point: its first Lyapunov coefficient, and the speed of its pair.

use super::pivot::{NullPivot, Quotient};
use super::{Coefficient, Criterion, Taylor};
use crate::algebra::matrix::{Matrix, characteristic, dot, hurwitz, principal, solve_by_blocks};
use crate::algebra::{Expr, Ring, Signs};
use crate::model::Local;

/// `real + i*omega*turning`, so that only the square of the frequency is ever needed.
#[derive(Clone)]
pub(super) struct Rotating {
    real: Expr,
    turning: Expr,
    /// It may be absent from a real number.
    square: Option<Expr>,
}

impl From<Expr> for Rotating {
    fn from(real: Expr) -> Rotating {
        Rotating { real, turning: Expr::zero(), square: None }
    }
}

impl Rotating {
    /// The matrix less a multiple of `i*omega`.
    pub fn shifted(matrix: &[Vec<Expr>], square: &Expr, multiple: i32) -> Matrix<Rotating> {
        let entry = |i: usize, j: usize| Rotating {
            real: matrix[i][j].clone(),
            turning: Expr::number(if i == j { -multiple } else { 0 }),
            square: Some(square.clone()),
        };
        (0..matrix.len()).map(|i| (0..matrix.len()).map(|j| entry(i, j)).collect()).collect()
    }

    fn conjugate(&self) -> Rotating {
        Rotating { turning: -&self.turning, ..self.clone() }
    }

    fn with(&self, other: &Rotating, real: Expr, turning: Expr) -> Rotating {
        let plain = |part: Expr| if part.vanishes() { Expr::zero() } else { part };
        Rotating { real: plain(real), turning: plain(turning), square: self.square.clone().or(other.square.clone()) }
    }
}

impl Ring for Rotating {
    fn integer(value: i32) -> Rotating {
        Expr::number(value).into()
    }

    fn plus(&self, other: &Rotating) -> Rotating {
        self.with(other, &self.real + &other.real, &self.turning + &other.turning)
    }

    fn minus(&self, other: &Rotating) -> Rotating {
        self.with(other, &self.real - &other.real, &self.turning - &other.turning)
    }

    fn times(&self, other: &Rotating) -> Rotating {
        let square = self.square.clone().unwrap_or_else(Expr::zero);
        let (turned, cross) = (-(square * &self.turning), [(&self.real, &other.turning), (&self.turning, &other.real)]);
        self.with(
            other,
            dot([(&self.real, &other.real), (&turned, &other.turning)].into_iter()),
            dot(cross.into_iter()),
        )
    }

    fn is_evidently_zero(&self) -> bool {
        self.real.vanishes() && self.turning.vanishes()
    }
}

impl Quotient for Rotating {
    fn over(&self, divisor: &Rotating) -> Rotating {
        let above = if divisor.turning.vanishes() { self.clone() } else { self.times(&divisor.conjugate()) };
        above.with(divisor, &above.real / divisor.size(), &above.turning / divisor.size())
    }

    fn size(&self) -> Expr {
        match self.square.as_ref().filter(|_| !self.turning.vanishes()) {
            Some(square) => self.real.powi(2) + square * self.turning.powi(2),
            None => self.real.clone(),
        }
    }
}

impl Taylor<'_> {
    pub(super) fn at_pair(&self, local: Local, block: &[usize], pivot: NullPivot) -> Option<Criterion> {
        let (coefficients, order) = (characteristic(&principal(&self.jacobian, block)), block.len());
        let square = &coefficients[order] * hurwitz(&coefficients, order.saturating_sub(3))
            / hurwitz(&coefficients, order.checked_sub(2)?);
        let shifted = |multiple: i32| Rotating::shifted(&self.jacobian, &square, multiple);
        // The shift that answers a force which turns so many times as fast as the pair.
        let response = |multiple: i32, force: Vec<Rotating>| {
            let rows = shifted(multiple).into_iter().zip(force).map(|(row, force)| [row, vec![force]].concat());
            solve_by_blocks(&Vec::from_iter(rows), Rotating::over).0
        };
        let (q, p) = (pivot.right(&shifted(1)), pivot.left(&shifted(1)));
        let real_part = |value: Rotating| value.over(&dot(p.iter().zip(&q))).real;
        let test = if let Local::Transversal(_) = local {
            let push = self.by_parameter()?.into_iter().map(Rotating::from).collect();
            let drift = [response(0, push), vec![Rotating::integer(1)]].concat();
            Coefficient::Speed.has(real_part(self.projected(&p, &[&q, &drift])?), Signs::NON_ZERO)
        } else {
            let conjugate: Vec<Rotating> = q.iter().map(Rotating::conjugate).collect();
            // This form is real, though its formula does not show it.
            let steady = self.form(&[&q, &conjugate])?.into_iter().map(|entry| entry.real.into()).collect();
            let (mean, harmonic) = (response(0, steady), response(2, self.form(&[&q, &q])?));
            let sum = (self.projected(&p, &[&q, &q, &conjugate])?)
                .plus(&self.projected(&p, &[&q, &mean])?.times(&Rotating::integer(2)))
                .plus(&self.projected(&p, &[&conjugate, &harmonic])?);
            let signs = if local == Local::Supercritical { Signs::NEGATIVE } else { Signs::POSITIVE };
            Coefficient::Lyapunov.has(real_part(sum), signs)
        };
        Some(Criterion {
            given: pivot.given(&shifted(1), block),
            tests: vec![test],
            null_vectors: None,
            unit: pivot.column,
        })
    }
}
