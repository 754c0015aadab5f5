//! Statements about eigenvalues, as signs of characteristic coefficients and Hurwitz determinants.

use super::SignFormula;
use crate::algebra::matrix::{self, hurwitz};
use crate::algebra::{Expr, Signs};
use crate::model::Local;

/// A formula that follows if the Jacobian has the property (or lacks it, when `truth` is false).
/// `None` for a property that the eigenvalues do not settle.
pub fn implied(jacobian: &[Vec<Expr>], property: Local, truth: bool, absent: &[usize]) -> Option<SignFormula> {
    let blocks: Vec<Vec<Expr>> = matrix::blocks(jacobian)
        .iter()
        .map(|block| matrix::characteristic(&matrix::principal(jacobian, block)))
        .collect();
    let reflect = |a: &Vec<Expr>| a.iter().enumerate().map(|(k, a)| if k % 2 == 1 { -a } else { a.clone() }).collect();
    let reflected: Vec<Vec<Expr>> = blocks.iter().map(reflect).collect();
    // What follows from "a root lies to the right of the axis", or from its negation.
    let right_of_axis = |blocks: &[Vec<Expr>]| match truth {
        true => {
            SignFormula::any(blocks.iter().map(|a| if a.len() <= 4 { closed_left(a) } else { open_left(a) }.negated()))
        }
        false => SignFormula::all(blocks.iter().map(|a| closed_left(a))),
    };
    let exactly = |formula: SignFormula| if truth { formula } else { formula.negated() };
    Some(match property {
        Local::Stable if truth => SignFormula::all(blocks.iter().map(|a| all_signs(a, Signs::POSITIVE))),
        Local::Stable => {
            let unstable = |(a, block): (&Vec<Expr>, Vec<usize>)| {
                // Absent states cooperate wherever solutions stay in the domain.
                let is_absent = block.len() > 2 && block.iter().all(|state| absent.contains(state));
                let by_minors = is_absent.then(|| m_matrix(&matrix::principal(jacobian, &block)).negated());
                SignFormula::all(by_minors.into_iter().chain([open_left(a).negated()]))
            };
            SignFormula::any(blocks.iter().zip(matrix::blocks(jacobian)).map(unstable))
        }
        Local::Unstable => right_of_axis(&blocks),
        Local::Saddle if truth => SignFormula::all([right_of_axis(&blocks), right_of_axis(&reflected)]),
        Local::Saddle => SignFormula::any([right_of_axis(&blocks), right_of_axis(&reflected)]),
        Local::Hopf => {
            let only = |k: usize| {
                SignFormula::all(
                    blocks.iter().enumerate().map(|(i, a)| if i == k { pair_on_axis(a) } else { open_left(a) }),
                )
            };
            exactly(SignFormula::any((0..blocks.len()).filter(|&k| blocks[k].len() > 2).map(only)))
        }
        Local::Transversal(_) | Local::Supercritical | Local::Subcritical => return None,
    })
}

/// Every coefficient and every Hurwitz determinant has one of these signs.
fn all_signs(a: &[Expr], signs: Signs) -> SignFormula {
    let determinants = (2..a.len() - 1).map(|order| hurwitz(a, order));
    SignFormula::all(a[1..].iter().cloned().chain(determinants).map(|expr| SignFormula::Sign(expr, signs)))
}

/// Follows, by continuity, if no root lies to the right of the axis. Up to degree 3 the converse holds too.
fn closed_left(a: &[Expr]) -> SignFormula {
    all_signs(a, Signs::NON_NEGATIVE)
}

/// Holds exactly when every root lies to the left of the axis.
fn open_left(a: &[Expr]) -> SignFormula {
    SignFormula::all(
        lienard_chipart(a.len() - 1).into_iter().map(|term| SignFormula::Sign(term.of(a), Signs::POSITIVE)),
    )
}

/// Enough for stability: no entry off the diagonal is negative, and with some state put last, the leading principal minors
/// of `-J` are positive. Then `-J` is a non-singular M-matrix.
fn m_matrix(block: &[Vec<Expr>]) -> SignFormula {
    let size = block.len();
    let off_diagonal = (0..size).flat_map(|i| (0..size).filter(move |&j| j != i).map(move |j| &block[i][j]));
    let cooperates = off_diagonal
        .filter(|entry| !entry.vanishes())
        .map(|entry| SignFormula::Sign(entry.clone(), Signs::NON_NEGATIVE));
    let is_positive = |states: &[usize]| {
        let minor = matrix::determinant(&matrix::principal(block, states));
        SignFormula::Sign(minor, Signs::NEGATIVE.pow(states.len() as i32))
    };
    let without = |last: usize| {
        let others: Vec<usize> = (0..size).filter(|&state| state != last).collect();
        SignFormula::all((1..size).map(|order| is_positive(&others[..order])))
    };
    SignFormula::all(
        cooperates.chain([is_positive(&Vec::from_iter(0..size)), SignFormula::any((0..size).map(without))]),
    )
}

fn pair_on_axis(a: &[Expr]) -> SignFormula {
    SignFormula::all(liu(a.len() - 1).into_iter().map(|(term, signs)| SignFormula::Sign(term.of(a), signs)))
}

/// A quantity of the polynomial `L^n + A_1 L^(n-1) + ... + A_n`, by its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HurwitzTerm {
    Coefficient(usize),
    Determinant(usize),
}

impl HurwitzTerm {
    /// From `[1, A_1, ..., A_n]`.
    pub fn of(self, a: &[Expr]) -> Expr {
        match self {
            HurwitzTerm::Coefficient(k) => a[k].clone(),
            HurwitzTerm::Determinant(order) => hurwitz(a, order),
        }
    }
}

/// Liénard and Chipart: all of these are positive exactly when every root lies to the left of the axis.
pub fn lienard_chipart(degree: usize) -> Vec<HurwitzTerm> {
    let coefficients = (1..=degree).filter(|&k| k % 2 == 1 || k == degree).map(HurwitzTerm::Coefficient);
    coefficients.chain((2..degree).rev().step_by(2).map(HurwitzTerm::Determinant)).collect()
}

/// Liu: all have these signs exactly when one simple pair lies on the axis and the other roots to its left.
pub fn liu(degree: usize) -> Vec<(HurwitzTerm, Signs)> {
    let determinant =
        |order| (HurwitzTerm::Determinant(order), if order == degree - 1 { Signs::ZERO } else { Signs::POSITIVE });
    [(HurwitzTerm::Coefficient(degree), Signs::POSITIVE)].into_iter().chain((1..degree).map(determinant)).collect()
}
