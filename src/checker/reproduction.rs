//! The theorem of van den Driessche and Watmough (2002), at the equilibrium itself.
//!
//! Let the Jacobian there be block triangular, with the block `F - V` for the infected states. If `F` has no negative
//! entry, `V` is a non-singular M-matrix and the other block is stable, then the equilibrium is stable when the
//! spectral radius of `F V^-1` is below 1, and unstable when it is above. With conserved totals, that is among the
//! points with the same totals.

use super::confirmed::{FindProof, confirm};
use super::equilibria::{on_level_set, totals};
use super::proof::{Statement, lienard_chipart};
use crate::algebra::matrix::{blocks, characteristic, determinant, principal};
use crate::algebra::{Expr, Signs, Var};
use crate::model::{Model, Prop};

/// The hypotheses, at one named equilibrium.
pub struct ThresholdHypotheses {
    /// The Jacobian exists, and the infected states' rates do not change with the others.
    pub triangular: Prop,
    pub f_not_negative: Prop,
    pub v_is_m_matrix: Prop,
    pub others_stable: Prop,
}

/// Under the premises that it was made for, R0 decides stability. Only [`threshold`] makes one.
#[derive(Clone, Debug)]
pub struct R0Threshold(());

impl ThresholdHypotheses {
    /// With no `infected` states, the file's or the absent ones serve.
    pub fn at(model: &Model, equilibrium: usize, infected: &[Var]) -> Option<ThresholdHypotheses> {
        let named = &model.equilibria[equilibrium];
        let split = model.next_generation(&named.point, infected).ok()?;
        let whole = model.jacobian_at(equilibrium);
        let weights = totals(&model.rates, Var::at(model.symbols.len())).into_iter().map(|total| total.weights);
        let (states, jacobian) = on_level_set(&whole, weights.collect(), &named.pattern);
        let (ill, others): (Vec<usize>, Vec<usize>) =
            (0..states.len()).partition(|&i| split.infected.contains(&states[i]));
        (ill.len() == split.infected.len()).then_some(())?;
        let all = |values: Vec<Expr>, signs| values.into_iter().map(move |value| Prop::sign(value, signs));
        let pairs = |rows: &[usize], columns: &[usize]| -> Vec<(usize, usize)> {
            rows.iter().flat_map(|&i| columns.iter().map(move |&j| (i, j))).collect()
        };

        let places = Vec::from_iter(0..ill.len());
        let mut zeros: Vec<Expr> = pairs(&ill, &others).into_iter().map(|(i, j)| jacobian[i][j].clone()).collect();
        let gap = |(i, j): (usize, usize)| &jacobian[ill[i]][ill[j]] - (&split.f[i][j] - &split.v[i][j]);
        zeros.extend(pairs(&places, &places).into_iter().map(gap));
        let off_diagonal =
            pairs(&places, &places).into_iter().filter(|(i, j)| i != j).map(|(i, j)| split.v[i][j].clone());
        let leading = |block: Vec<usize>| {
            (1..=block.len()).map(|k| determinant(&principal(&split.v, &block[..k]))).collect::<Vec<_>>()
        };
        let minors = blocks(&split.v).into_iter().flat_map(leading);
        let rest = principal(&jacobian, &others);
        let hurwitz = |block: Vec<usize>| {
            let coefficients = characteristic(&principal(&rest, &block));
            lienard_chipart(block.len()).into_iter().map(move |term| term.of(&coefficients))
        };
        Some(ThresholdHypotheses {
            triangular: Prop::And(all(whole.concat(), Signs::ANY).chain(all(zeros, Signs::ZERO)).collect()),
            f_not_negative: Prop::And(all(split.f.concat(), Signs::NON_NEGATIVE).collect()),
            v_is_m_matrix: Prop::And(
                all(off_diagonal.collect(), Signs::NON_POSITIVE)
                    .chain(all(minors.collect(), Signs::POSITIVE))
                    .collect(),
            ),
            others_stable: Prop::And(
                all(blocks(&rest).into_iter().flat_map(hurwitz).collect(), Signs::POSITIVE).collect(),
            ),
        })
    }
}

/// `premises` speak of one equilibrium, and their conclusion is ignored.
pub fn threshold(model: &Model, premises: &Statement, infected: &[Var], find: FindProof) -> Option<R0Threshold> {
    let [equilibrium] = premises.equilibria[..] else { return None };
    let ThresholdHypotheses { triangular, f_not_negative, v_is_m_matrix, others_stable } =
        ThresholdHypotheses::at(model, equilibrium, infected)?;
    let mut each = [triangular, f_not_negative, v_is_m_matrix, others_stable].into_iter();
    each.all(|prop| confirm(model, &premises.concluding(prop), &[], find).is_some()).then_some(R0Threshold(()))
}
