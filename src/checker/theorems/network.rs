//! A Lyapunov function in parts, whose weights come from the matrix-tree theorem (Guo, Li and Shuai).
//!
//! With `H(r) = r - 1 - ln(r)`, let each part obey `V_i' = -losses + sum of a_ij*(H(q_j) - H(q_i))`, where the `a_ij`
//! are positive constants that link every part to every other. The cofactors `c_i` of that graph's Laplacian are
//! positive, and in `sum of c_i*V_i` every `H(q_i)` cancels.

use super::inference::{Inference, Inferences, PartRecord};
use super::region::Constraint;
use super::{Lyapunov, StateSet};
use crate::algebra::matrix::blocks;
use crate::algebra::{Expr, Signs};

#[derive(Clone, Debug)]
pub struct LyapunovSum(pub Vec<LinkedPart>);

#[derive(Clone, Debug)]
pub struct LinkedPart {
    pub function: Lyapunov,
    /// Its `q_i`.
    pub ratio: Expr,
    /// Each `j` with its `a_ij`.
    pub inflows: Vec<(usize, Expr)>,
}

impl From<Lyapunov> for LyapunovSum {
    fn from(function: Lyapunov) -> LyapunovSum {
        LyapunovSum(vec![LinkedPart { function, ratio: Expr::one(), inflows: Vec::new() }])
    }
}

impl LyapunovSum {
    /// The function, if it has one part.
    pub fn single(&self) -> Option<&Lyapunov> {
        if let [part] = &self.0[..] { Some(&part.function) } else { None }
    }

    /// All the summands, with weights that differ from the true ones by positive factors.
    pub fn summands(&self) -> Lyapunov {
        let summands = self.0.iter().flat_map(|part| part.function.summands.clone()).collect();
        Lyapunov { summands, function: None, losses: Vec::new() }
    }

    /// Shows that it does not increase at these points, and gives what holds where its derivative is zero.
    pub(super) fn vanishing(&self, points: &StateSet, notes: &mut Inferences) -> Option<Vec<Constraint>> {
        let (parts, mut vanishing) = (&self.0, Vec::new());
        let mut links = vec![vec![0.0; parts.len()]; parts.len()];
        for (i, part) in parts.iter().enumerate() {
            let mut exchange = Vec::new();
            for (j, flow) in &part.inflows {
                exchange.extend([(flow.clone(), part.ratio.clone()), (-flow, parts.get(*j)?.ratio.clone())]);
                links[i][*j] = points.has_constant(flow, Signs::POSITIVE).then_some(1.0)?;
            }
            vanishing.extend(part.function.vanishing(points, &exchange)?);
        }
        (blocks(&links).len() == 1).then_some(())?;
        match self.single() {
            Some(function) => {
                notes.add(Inference::LyapunovFunction(function.value()));
                notes.add(Inference::LyapunovDerivative(function.losses.clone()));
            }
            None => notes.add(Inference::MatrixTree(parts.iter().map(|part| part.record(parts)).collect())),
        }
        Some(vanishing)
    }
}

impl LinkedPart {
    fn record(&self, all: &[LinkedPart]) -> PartRecord {
        let inflows = self.inflows.iter().map(|(j, flow)| (flow.clone(), all[*j].ratio.clone())).collect();
        PartRecord { function: self.function.value(), ratio: self.ratio.clone(), inflows }
    }
}
