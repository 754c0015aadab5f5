//! The whole analysis of a model: what is computed, with what can be proved about it unaided.

mod dossier;
mod prover;

pub use dossier::{Along, Dossier, Run};

use crate::analysis::symbolic::{self, Symbolic};
use crate::model::Model;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    pub symbolic: Symbolic,
}

impl Study {
    /// The model must be autonomous.
    pub fn of(model: &Model) -> Study {
        Study { symbolic: symbolic::analyse(model, &prover::Exact) }
    }
}
