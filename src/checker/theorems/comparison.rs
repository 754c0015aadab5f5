//! Comparison with a cooperative linear system, on compact invariant sets.
//!
//! Let `y' <= A*y` on such a set, where the constant matrix `A` has no negative entry off its diagonal. Every orbit
//! there is bounded in the past, so if `A` is stable then `y(t) <= exp(A*s)*y(t - s)` gives `y <= 0`.
//!
//! At the threshold, let `y` be populations, and `A` irreducible with `w*A <= 0` for a positive row `w`. Then `w*y` never
//! rises (Shuai and van den Driessche). It is constant on the past of the orbit on which it is greatest, so there
//! `y' = A*y`, and `y` is zero or positive throughout. If the inequality is strict for positive `y`, it is zero.

use super::inference::{ComparisonRecord, Inference};
use super::region::is_population;
use super::{LimitSet, StateSet};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Signs, Var};

/// With `y` the excess of each state over its constant level, `y' = matrix*y - slack`.
#[derive(Clone, Debug)]
pub struct LinearBound {
    pub levels: Vec<(Var, Expr)>,
    pub matrix: Matrix<Expr>,
    /// For each state, a sum of products of two factors that are not negative.
    pub slack: Vec<Vec<(Expr, Expr)>>,
}

impl LinearBound {
    /// The right side for each state.
    pub fn rates(&self) -> Vec<Expr> {
        let rate = |row: &Vec<Expr>| {
            row.iter().zip(&self.levels).map(|(entry, (state, level))| entry * (Expr::var(*state) - level)).sum()
        };
        self.matrix.iter().map(rate).collect()
    }

    fn holds(&self, points: &StateSet) -> bool {
        let (model, size) = (points.model(), self.levels.len());
        let is_constant = |expr: &Expr| points.has_constant(expr, Signs::ANY);
        let balances = |(row, rate): (usize, &Expr)| {
            let (own, slack) = (&model.rates[self.levels[row].0.index()], &self.slack[row]);
            let lost: Expr = slack.iter().map(|(first, second)| first * second).sum();
            slack.iter().all(|(first, second)| [first, second].iter().all(|part| points.has(part, Signs::NON_NEGATIVE)))
                && points.has(&(rate - lost - own), Signs::ZERO)
        };
        [self.matrix.len(), self.slack.len()] == [size, size]
            && self.matrix.iter().all(|row| row.len() == size && row.iter().all(is_constant))
            && self.levels.iter().all(|(state, level)| model.is_state(*state) && is_constant(level))
            && self.rates().iter().enumerate().all(balances)
    }

    /// Whether no orbit on which all its states are positive is free of slack.
    fn is_strict(&self, points: &StateSet) -> bool {
        let model = points.model();
        let inside = points.with_positive(&Vec::from_iter(self.levels.iter().map(|level| level.0)));
        let products = self.slack.iter().flatten();
        let factors: Vec<&Expr> =
            products.filter(|(_, second)| inside.has(second, Signs::POSITIVE)).map(|pair| &pair.0).collect();
        let never_stays_zero = |factor: &&Expr| {
            let stays = || inside.with(factor, Signs::ZERO)?.with(&model.ddt(factor), Signs::ZERO);
            inside.is_smooth(factor) && stays().is_some_and(|stays| stays.is_empty())
        };
        factors.iter().any(|factor| inside.has(factor, Signs::POSITIVE)) || factors.iter().any(never_stays_zero)
    }
}

impl LimitSet<'_> {
    /// Shows that the states are at most their levels there, and equal to them if there is no slack.
    pub fn compare(&mut self, bound: &LinearBound) -> Option<()> {
        let (points, model) = (&self.points, self.points.model());
        let constants = points.premises().domain();
        let dies_out = bound.levels.iter().all(|(state, level)| level.is_zero() && is_population(model, *state));
        (self.singular.is_empty() && bound.holds(points)).then_some(())?;
        let (minors, at_threshold) = constants.of_cooperative(&bound.matrix, |matrix| match matrix.stable() {
            Some(minors) => Some((minors, false)),
            None if dies_out => Some((matrix.not_growing().filter(|_| bound.is_strict(points))?, true)),
            None => None,
        })?;
        let is_exact = bound.slack.iter().all(Vec::is_empty);
        self.points =
            bound.levels.iter().try_fold(points.clone(), |points, (state, level)| match is_exact || dies_out {
                true => points.with_value(*state, level).at_rest([*state]),
                false => points.with(&(level - Expr::var(*state)), Signs::NON_NEGATIVE),
            })?;
        let (levels, rates) = (bound.levels.clone(), bound.rates());
        self.notes.add(Inference::LinearComparison(ComparisonRecord { levels, rates, minors, is_exact, at_threshold }));
        Some(())
    }
}
