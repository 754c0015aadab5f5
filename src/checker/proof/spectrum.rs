//! Statements about eigenvalues, as signs of characteristic coefficients and Hurwitz determinants.

use super::SignFormula;
use crate::algebra::matrix::{self, hurwitz};
use crate::algebra::{Expr, Signs};
use crate::model::Local;

/// A formula that follows if the Jacobian has the property (or lacks it, when `truth` is false).
/// `None` for a property that the eigenvalues do not settle.
pub fn implied(jacobian: &[Vec<Expr>], property: Local, truth: bool) -> Option<SignFormula> {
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
        Local::Stable => SignFormula::all(blocks.iter().map(|a| open_left(a))).negated(),
        Local::Unstable => right_of_axis(&blocks),
        Local::Saddle if truth => SignFormula::all([right_of_axis(&blocks), right_of_axis(&reflected)]),
        Local::Saddle => SignFormula::any([right_of_axis(&blocks), right_of_axis(&reflected)]),
        Local::Hopf => {
            let only = |k: usize| {
                SignFormula::all(blocks.iter().enumerate().map(|(i, a)| if i == k { liu(a) } else { open_left(a) }))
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

/// Liénard and Chipart: holds exactly when every root lies to the left of the axis.
fn open_left(a: &[Expr]) -> SignFormula {
    let degree = a.len() - 1;
    let coefficients = (1..=degree).filter(|&k| k % 2 == 1 || k == degree).map(|k| a[k].clone());
    let determinants = (2..degree).rev().step_by(2).map(|order| hurwitz(a, order));
    SignFormula::all(coefficients.chain(determinants).map(|expr| SignFormula::Sign(expr, Signs::POSITIVE)))
}

/// Liu: holds exactly when one simple pair lies on the axis and the other roots to its left.
fn liu(a: &[Expr]) -> SignFormula {
    let degree = a.len() - 1;
    let determinant =
        |order| SignFormula::Sign(hurwitz(a, order), if order == degree - 1 { Signs::ZERO } else { Signs::POSITIVE });
    SignFormula::all(
        [SignFormula::Sign(a[degree].clone(), Signs::POSITIVE)].into_iter().chain((1..degree).map(determinant)),
    )
}
