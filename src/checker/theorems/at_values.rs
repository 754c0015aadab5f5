//! Where every parameter has a value, equilibria are listed exactly, which is far quicker than a proof about them.

use super::Premises;
use crate::algebra::real::Real;
use crate::algebra::{Expr, Signs};
use crate::checker::equilibria::{evaluator, find};
use crate::model::Values;

/// An equilibrium, at which the rates are smooth.
pub(super) struct Listed {
    values: Values,
    point: Vec<Real>,
}

impl Listed {
    /// The sign there of an expression in the states and the parameters, if it can be told.
    pub fn sign(&self, expr: &Expr) -> Option<Signs> {
        evaluator(&self.values, &self.point).sign(expr).ok().map(Signs::of)
    }

    pub fn has(&self, expr: &Expr, signs: Signs) -> bool {
        self.sign(expr).is_some_and(|sign| sign.within(signs))
    }
}

impl Premises<'_> {
    /// Every equilibrium of the pattern, if the parameters are pinned and the list is proved complete.
    pub(super) fn listed(&self, pattern: &[Signs]) -> Option<Vec<Listed>> {
        let (model, values) = (self.model(), Values::default().with(&self.assumed().pinned));
        let is_pinned = model.used_parameters().into_iter().all(|var| values.get(var).is_some());
        (is_pinned && !self.assumed().pinned.is_empty() && model.rates.iter().all(Expr::is_rational)).then_some(())?;
        let found = find(model, &values, pattern);
        let listed = found.points.into_iter().map(|point| Listed { values: values.clone(), point });
        (found.complete && found.continua.is_empty()).then(|| listed.collect())
    }
}
