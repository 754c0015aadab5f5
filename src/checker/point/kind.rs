//! The kind of a zero eigenvalue at a point.

use super::{Point, all_of};
use crate::algebra::matrix::{blocks, determinant, principal};
use crate::algebra::real::inertia;
use crate::algebra::{Expr, Signs, Var};
use crate::checker::normal::{Criterion, Taylor};
use crate::model::{Local, ZeroKind};

impl Point<'_> {
    /// Where the eigenvalues are as the property needs.
    pub(super) fn is_of_kind(&self, local: Local, pattern: usize) -> Option<bool> {
        if let Local::Zero(ZeroKind::Forward | ZeroKind::Backward, parameter) = local
            && !self.is_of_kind(Local::Zero(ZeroKind::Transcritical, parameter), pattern)?
        {
            return Some(false);
        }
        let value_of = |var: Var| self.get(var)?.as_rational().cloned().map(Expr::number);
        let Some(criterion) = self.criterion(local, pattern, &value_of)? else { return Some(false) };
        all_of(criterion.tests.iter().map(|test| self.has_sign(&test.value, test.signs)))
    }

    /// One that applies here, with the parameters that `value_of` gives put in. `Some(None)` at a double zero with two
    /// eigenvectors.
    pub fn criterion(
        &self,
        local: Local,
        pattern: usize,
        value_of: &dyn Fn(Var) -> Option<Expr>,
    ) -> Option<Option<Criterion>> {
        let is_zero = |expr: &Expr| self.has_sign(expr, Signs::ZERO);
        let coordinate = |named: &Expr| Some(if is_zero(named)? { Expr::zero() } else { named.clone() });
        let point: Vec<Expr> = self.model.equilibria[pattern].point.iter().map(coordinate).collect::<Option<_>>()?;
        let taylor = Taylor::new(self.model, &point, local.parameter(), value_of)?;
        let have_values = |exprs: &[Expr]| all_of(exprs.iter().map(|expr| self.has_value(expr)));
        have_values(&taylor.smooth)?.then_some(())?;
        let is_singular = |block: &Vec<usize>| is_zero(&determinant(&principal(&taylor.jacobian, block))) == Some(true);
        let block = match local {
            Local::Zero(..) => blocks(&taylor.jacobian).into_iter().find(is_singular)?,
            Local::BogdanovTakens => (0..point.len()).collect(),
            _ => {
                blocks(&taylor.jacobian).into_iter().find(|block| self.has_pair(&principal(&taylor.jacobian, block)))?
            }
        };
        let mut none_serves = local == Local::BogdanovTakens;
        for criterion in taylor.criteria(local, &block) {
            match criterion.as_ref().and_then(|criterion| have_values(&criterion.given)) {
                Some(true) => return Some(criterion),
                known => none_serves &= known == Some(false),
            }
        }
        none_serves.then_some(None)
    }

    fn has_pair(&self, block: &[Vec<Expr>]) -> bool {
        self.matrix(block).and_then(|values| inertia(&values)).is_some_and(|counts| counts.imaginary > 0)
    }
}
