//! The values of one parameter at which the algebra of a statement can change.

use super::Site;
use crate::algebra::real::Real;
use crate::algebra::{Rat, Var};
use crate::claims::checker::proof::Statement;
use crate::model::Range;

impl Site<'_> {
    pub fn critical_values(&self, _: &Statement, _: &[usize], _: Var, _: &Range<Rat>) -> (Vec<Real>, bool) {
        (Vec::new(), false)
    }

    pub fn is_typical(&self, _: &Statement) -> bool {
        false
    }
}
