//! Where on a curve of equilibria an eigenvalue can cross the imaginary axis.
//!
//! A real one crosses where the last characteristic coefficient vanishes. A pair crosses where the last but one
//! Hurwitz determinant does, since that is the product of the sums of pairs of eigenvalues (Orlando).

use crate::algebra::matrix::{Matrix, blocks, characteristic, hurwitz, principal};
use crate::algebra::real::solve::{Assignment, Curve, Zeros};
use crate::algebra::{Frac, Poly, Rat};
use std::collections::BTreeSet;

pub struct Crossing {
    /// The states of a diagonal block of the Jacobian.
    pub block: Vec<usize>,
    /// How many of the block's eigenvalues are not zero all along the curve.
    pub order: usize,
    /// Two of those sum to zero here; otherwise one of them is zero.
    pub is_pair: bool,
    /// As [`Curve::zeros`] gives it.
    pub zero: Assignment,
}

/// The crossings on a curve, given the Jacobian along it, and whether two eigenvalues sum to zero or one is zero on a
/// whole component. `None` if they cannot be told: such a pair hides the others in a large block.
pub fn crossings(curve: &Curve, jacobian: &[Vec<Frac>]) -> Option<(Vec<Crossing>, bool)> {
    let (mut found, mut is_degenerate) = (Vec::new(), false);
    for block in blocks(jacobian) {
        let entries = principal(jacobian, &block);
        let mut scale = Frac::number(1);
        for entry in entries.iter().flatten() {
            let rest = entry * &scale;
            scale =
                rest.select(|_, e| e < 0).pow(-1)? * Frac::number(Rat::from(rest.unit().denominator().clone())) * scale;
        }
        let cleared: Matrix<Poly> =
            entries.iter().map(|row| row.iter().map(|entry| (entry * &scale).numerator()).collect()).collect();
        let coefficients = characteristic(&cleared);
        let hints: BTreeSet<&Poly> = entries.iter().flatten().flat_map(Frac::factors).map(|factor| &factor.0).collect();
        let zeros = |poly: &Poly| zeros(curve, poly, &hints, &scale);
        is_degenerate |= coefficients[block.len()].is_zero();
        for order in (1..=block.len()).rev().filter(|&order| !coefficients[order].is_zero()) {
            let crossing = |is_pair: bool| {
                let block = &block;
                move |zero: Assignment| Crossing { block: block.clone(), order, is_pair, zero }
            };
            if order > 1 {
                let pairs = zeros(&hurwitz(&coefficients[..=order], order - 1))?;
                (order <= 3 || !pairs.is_everywhere).then_some(())?;
                is_degenerate |= pairs.is_everywhere;
                found.extend(pairs.points.into_iter().map(crossing(true)));
            }
            let singles = zeros(&coefficients[order])?;
            found.extend(singles.points.into_iter().map(crossing(false)));
            if !singles.is_everywhere {
                break;
            }
            is_degenerate = true;
        }
    }
    Some((found, is_degenerate))
}

/// Factor by factor, since small factors give simple numbers. Those of `scale` are poles, and were cut already.
fn zeros(curve: &Curve, poly: &Poly, hints: &BTreeSet<&Poly>, scale: &Frac) -> Option<Zeros> {
    if poly.is_zero() {
        return Some(Zeros { points: Vec::new(), is_everywhere: true });
    }
    let (mut rest, mut factors) = (poly.clone(), Vec::new());
    for &hint in hints {
        let size = rest.degrees().to_vec();
        while let Some(quotient) = rest.divided_by(hint) {
            rest = quotient;
        }
        if rest.degrees() != size && scale.factors().iter().all(|(pole, _)| pole != hint) {
            factors.push(hint.clone());
        }
    }
    let mut all = Zeros::default();
    for factor in factors.iter().chain([&rest]).filter(|factor| !factor.is_constant()) {
        let zeros = curve.zeros(factor)?;
        all.points.extend(zeros.points);
        all.is_everywhere |= zeros.is_everywhere;
    }
    Some(all)
}
