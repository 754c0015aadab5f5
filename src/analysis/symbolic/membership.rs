//! The results in symbols, read exactly at given values.

use super::results::{Condition, Family, NamedTotal};
use crate::algebra::real::{NoValue, Real};
use crate::algebra::{Expr, Rat, Var, budget};
use crate::checker::equilibria::evaluator;
use crate::model::Values;

const WORK: u64 = 2_000_000;
/// Two numbers that agree to so many bits are taken for one, since that cannot be proved of all.
const BITS: usize = 256;

/// With the value that each total has at the starting point, if it has one that the analysis allows.
pub fn with_starting_totals(values: &Values, totals: &[NamedTotal]) -> Values {
    let level = |total: &NamedTotal| {
        let level = value_at(&total.value, values, &[]).ok()?.as_rational()?.clone();
        (!total.positive || level > Rat::ZERO).then_some((total.var, level))
    };
    values.with(&totals.iter().filter_map(level).collect::<Vec<_>>())
}

/// Without a point, the states have their starting values.
pub(super) fn value_at(expr: &Expr, values: &Values, point: &[Real]) -> Result<Real, NoValue> {
    let is_given = |var: &Var| var.index() < point.len() || values.get(*var).is_some();
    let value = || budget::limited(WORK, || evaluator(values, point).value(expr));
    expr.vars().iter().all(is_given).then(value).flatten().unwrap_or(Err(NoValue::Unknown))
}

impl Condition {
    /// One that has no value does not hold.
    pub fn holds(&self, values: &Values, point: &[Real]) -> Option<bool> {
        match value_at(&self.value, values, point) {
            Ok(value) => Some(self.signs.contains(budget::limited(WORK, || value.sign())??)),
            Err(problem) => matches!(problem, NoValue::Undefined).then_some(false),
        }
    }
}

impl Family {
    pub fn is_on_its_face(&self, point: &[Real]) -> bool {
        point.iter().zip(&self.face).all(|(x, signs)| x.sign().is_none_or(|sign| signs.contains(sign)))
    }

    /// Whether an equilibrium is one of its members.
    pub fn contains(&self, values: &Values, point: &[Real]) -> bool {
        let vanishes = |expr: &Expr| {
            let enclosure = value_at(expr, values, point).ok().and_then(|value| value.enclose(BITS));
            enclosure.is_some_and(|enclosure| enclosure.sign().is_none_or(|sign| sign.is_eq()))
        };
        let mut gaps =
            self.coordinates.iter().enumerate().map(|(k, coordinate)| Expr::var(Var::at(k)) - &coordinate.value);
        self.is_on_its_face(point)
            && gaps.all(|gap| vanishes(&gap))
            && self.residuals.iter().all(vanishes)
            && self.conditions.iter().all(|condition| condition.holds(values, point) != Some(false))
    }
}
