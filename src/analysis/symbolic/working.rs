//! The quantities that a paper prints for a bifurcation.

use crate::algebra::Var;
use crate::checker::normal::Coefficient;
use crate::model::Local;

/// `T` is an expression, or the formula that is written for it.
#[derive(Clone, Debug)]
pub struct Working<T> {
    pub local: Local,
    /// The right one and the left one, at a simple zero eigenvalue.
    pub null_vectors: Option<[Vec<T>; 2]>,
    /// The state whose entry in the right eigenvector is one.
    pub unit: Var,
    pub quantities: Vec<(Coefficient, T)>,
}

impl<T> Working<T> {
    pub fn map<U>(&self, write: impl Fn(&T) -> U) -> Working<U> {
        Working {
            local: self.local,
            null_vectors: self
                .null_vectors
                .as_ref()
                .map(|both| both.each_ref().map(|one| one.iter().map(&write).collect())),
            unit: self.unit,
            quantities: self.quantities.iter().map(|(which, value)| (*which, write(value))).collect(),
        }
    }
}
