//! The search for blocks of states that linear equations bound, or govern.

use super::TheoremSearch;
use super::terms::{RateTerm, StateMonomial, coefficient_of};
use super::totals::Rates;
use crate::algebra::matrix::{Matrix, blocks};
use crate::algebra::metzler::rest_point;
use crate::algebra::{Expr, Frac, Signs, Sort, Var};
use crate::checker::theorems::{LimitSet, LinearBound};

/// The groups of states that feed one another, each after those that feed it.
pub fn in_order_of_flow(rates: &Rates, feeds: &dyn Fn(&RateTerm, Var) -> bool) -> Vec<Vec<Var>> {
    let link = |terms: &[RateTerm], from: Var| f64::from(terms.iter().any(|term| feeds(term, from)));
    let links: Matrix<f64> = rates.iter().map(|to| rates.iter().map(|from| link(&to.1, from.0)).collect()).collect();
    let sources = |block: &Vec<usize>| {
        let mut seen = block.clone();
        while let Some(more) = (0..rates.len()).find(|j| !seen.contains(j) && seen.iter().any(|&i| links[i][*j] > 0.0))
        {
            seen.push(more);
        }
        seen.len()
    };
    let mut blocks = blocks(&links);
    blocks.order_by_key(sources);
    blocks.into_iter().map(|block| block.into_iter().map(|i| rates[i].0).collect()).collect()
}

impl TheoremSearch<'_> {
    /// Settles one block of several states whose rates are linear in themselves alone.
    pub(super) fn settle_linear_block(&self, limits: &mut LimitSet) -> Option<()> {
        let rates = self.rates_on(limits.points(), &limits.points().free())?;
        let blocks = in_order_of_flow(&rates, &|term, from| term.shape.uses(from));
        blocks.iter().filter(|block| block.len() > 1).find_map(|block| {
            let (bound, _) =
                self.linear_bound(&rates, block).filter(|(bound, _)| bound.slack.iter().all(Vec::is_empty))?;
            limits.compare(&bound)
        })
    }

    /// The linear part of these states' rates, with its rest point, if every other term is a loss.
    pub(super) fn linear_bound(&self, rates: &Rates, block: &[Var]) -> Option<(LinearBound, Vec<Frac>)> {
        let algebra = &self.algebra;
        let shapes: Vec<StateMonomial> = block.iter().map(|&state| StateMonomial::power(state, 1)).collect();
        let (mut matrix, mut supplies, mut slack): (Matrix<Frac>, Vec<Frac>, Vec<_>) = Default::default();
        for state in block {
            let terms = &rates.iter().find(|rate| rate.0 == *state)?.1;
            let others = terms.iter().filter(|term| !term.shape.is_one() && !shapes.contains(&term.shape));
            let loss = |term: &RateTerm| algebra.is(&term.coefficient, Signs::NON_POSITIVE).then(|| self.lost(term));
            slack.push(others.map(loss).collect::<Option<Vec<_>>>()?);
            matrix.push(shapes.iter().map(|shape| coefficient_of(terms, shape)).collect());
            supplies.push(coefficient_of(terms, &StateMonomial::default()));
        }
        let point = rest_point(&matrix, &supplies)?;
        let levels = block.iter().zip(&point).map(|(&state, level)| (state, algebra.expr(level))).collect();
        Some((LinearBound { levels, matrix: self.written(&matrix), slack }, point))
    }

    /// A negative term, as a product of two factors that are not negative.
    pub(super) fn lost(&self, term: &RateTerm) -> (Expr, Expr) {
        (self.algebra.expr(&-&term.coefficient), self.algebra.expr(&term.shape.value()))
    }

    pub(super) fn written(&self, matrix: &Matrix<Frac>) -> Matrix<Expr> {
        matrix.iter().map(|row| row.iter().map(|entry| self.algebra.expr(entry)).collect()).collect()
    }
}
