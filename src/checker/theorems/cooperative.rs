//! Hypotheses on a matrix with no negative entry off its diagonal (Perron and Frobenius).

use super::StateSet;
use super::region::Constraint;
use crate::algebra::matrix::{Matrix, blocks, principal};
use crate::algebra::metzler::deciding_minors;
use crate::algebra::{Expr, Signs, Var};

/// Says whether one of some constraints is proved to hold, at each point in question.
pub(super) type OneHolds<'a> = &'a dyn Fn(&[Constraint]) -> bool;

/// A matrix that is proved to have no negative entry off its diagonal.
pub(super) struct Cooperative<'a> {
    matrix: &'a [Vec<Expr>],
    one_holds: OneHolds<'a>,
    of_var: &'a dyn Fn(Var) -> Signs,
}

impl<'a> Cooperative<'a> {
    pub fn new(matrix: &'a [Vec<Expr>], one_holds: OneHolds<'a>, of_var: &'a dyn Fn(Var) -> Signs) -> Option<Self> {
        let cooperative = Cooperative { matrix, one_holds, of_var };
        let cooperates =
            |i: usize, j: usize| cooperative.has(&matrix[i][j], if i == j { Signs::ANY } else { Signs::NON_NEGATIVE });
        (0..matrix.len()).all(|i| (0..matrix.len()).all(|j| cooperates(i, j))).then_some(cooperative)
    }

    fn has(&self, expr: &Expr, signs: Signs) -> bool {
        (self.one_holds)(&[(expr.clone(), signs)])
    }

    /// The entries off the diagonal that are positive, as ones.
    pub fn links(&self) -> Matrix<f64> {
        let link = |i: usize, j: usize| {
            f64::from(i != j && !self.matrix[i][j].vanishes() && self.has(&self.matrix[i][j], Signs::POSITIVE))
        };
        (0..self.matrix.len()).map(|i| (0..self.matrix.len()).map(|j| link(i, j)).collect()).collect()
    }

    /// Gives the minors whose signs needed a reason. A block needs none if less enters its rows than leaves each column.
    pub fn stable(&self) -> Option<Vec<Expr>> {
        let mut deciding = Vec::new();
        for block in blocks(self.matrix).iter().map(|block| principal(self.matrix, block)) {
            let leaks = |j: usize| {
                let sum: Expr = block.iter().map(|row| row[j].clone()).sum();
                sum.to_frac().is_ok_and(|sum| sum.evident_signs(self.of_var) == Signs::NEGATIVE)
            };
            if !(0..block.len()).all(leaks) {
                deciding.extend(deciding_minors(&block, self.of_var));
            }
        }
        deciding.iter().all(|minor| self.has(minor, Signs::POSITIVE)).then_some(deciding)
    }

    /// Shows that some positive row `w` has `w*matrix <= 0`, and that every state is linked to every other.
    pub fn not_growing(&self) -> Option<Vec<Expr>> {
        let minors = deciding_minors(self.matrix, self.of_var);
        let holds = with_signs(&minors, Signs::POSITIVE, Signs::NON_NEGATIVE)
            .iter()
            .all(|(minor, signs)| self.has(minor, *signs));
        (holds && blocks(&self.links()).len() == 1).then_some(minors)
    }

    /// Whether it has a positive eigenvalue with a positive left eigenvector.
    pub fn grows(&self) -> bool {
        let failures = with_signs(&deciding_minors(self.matrix, self.of_var), Signs::NON_POSITIVE, Signs::NEGATIVE);
        blocks(&self.links()).len() == 1 && (self.one_holds)(&failures)
    }
}

fn with_signs(minors: &[Expr], earlier: Signs, last: Signs) -> Vec<Constraint> {
    let signs = |order: usize| if order + 1 == minors.len() { last } else { earlier };
    minors.iter().enumerate().map(|(order, minor)| (minor.clone(), signs(order))).collect()
}

impl StateSet<'_> {
    /// Applies a test to a matrix that is cooperative throughout the set.
    pub(super) fn of_cooperative<T>(
        &self,
        matrix: &[Vec<Expr>],
        test: impl FnOnce(Cooperative) -> Option<T>,
    ) -> Option<T> {
        let (one_holds, of_var) =
            (|choices: &[Constraint]| self.has_one_of(choices), |var| self.premises().signs_of(var));
        test(Cooperative::new(matrix, &one_holds, &of_var)?)
    }
}
