//! Which model a result is about.

use crate::algebra::{Expr, Signs};
use crate::model::{Model, Prop, Role};

/// All of a model on which the meaning of a statement depends.
#[derive(Clone, Debug)]
pub struct Signature {
    rates: Vec<Expr>,
    assumptions: Vec<Prop>,
    symbols: Vec<(Role, Signs)>,
    patterns: Vec<Vec<Signs>>,
}

impl Signature {
    pub fn of(model: &Model) -> Signature {
        Signature {
            rates: model.rates.clone(),
            assumptions: model.assumptions.clone(),
            symbols: model.symbols.iter().map(|symbol| (symbol.role.clone(), symbol.signs)).collect(),
            patterns: model.equilibria.iter().map(|named| named.pattern.clone()).collect(),
        }
    }

    /// Whether the model is this one, perhaps with more symbols and named equilibria.
    pub fn fits(&self, model: &Model) -> bool {
        let other = Signature::of(model);
        (&other.rates, &other.assumptions) == (&self.rates, &self.assumptions)
            && other.symbols.starts_with(&self.symbols)
            && other.patterns.starts_with(&self.patterns)
    }
}
