//! The whole analysis of a model: what is computed, with what can be proved about it unaided.

mod contents;
pub mod global;
mod prover;
pub mod statements;
mod values;

pub use contents::{DiagramRequest, ReportContents, SimulatedSet};
pub use values::DecidingConditions;

use crate::algebra::Var;
use crate::analysis::equilibria::EquilibriumTable;
use crate::analysis::symbolic::{self, Omission, Reproduction, Symbolic};
use crate::model::Model;
use serde::Serialize;

/// What `nullcline analyze` finds.
#[derive(Clone, Debug, Serialize)]
pub struct Study {
    /// The equilibria at the model's values, if every parameter has one.
    #[serde(flatten)]
    pub at_values: Option<EquilibriumTable>,
    /// Which condition decides each equilibrium there.
    pub decisions: Vec<DecidingConditions>,
    /// The parameters without a value.
    pub unvalued: Vec<String>,
    pub symbolic: Symbolic,
    pub global: Option<global::GlobalAnalysis>,
    #[serde(skip)]
    pub stated: statements::StatedClaims,
}

impl Study {
    /// The model must be autonomous.
    pub fn of(model: &Model) -> Study {
        if model.dimension() > symbolic::MAX_STATES {
            let mut study = Study::in_symbols(model);
            study.symbolic.left_out.push(Omission::TooLargeForValues);
            return study;
        }
        let unvalued = model.used_parameters().into_iter().filter(|&var| model.values.get(var).is_none());
        let unvalued: Vec<String> = unvalued.map(|var| model.name(var).into()).collect();
        let in_symbols = || {
            let derived = symbolic::analyse(model, &prover::ExactProver::new());
            let (mut study, global) = rayon::join(
                || Study::confirmed(model, derived.clone()),
                || global::analyse(model, &model.values, &derived),
            );
            let too_large = || Omission::TooLargeForGlobal(global::MAX_STATES);
            study.symbolic.left_out.extend((model.dimension() > global::MAX_STATES).then(too_large));
            global.inform(&mut study.symbolic);
            study.stated.extend(&global.equilibria, &global.claims);
            Study { global: Some(global), ..study }
        };
        let (study, at_values) =
            rayon::join(in_symbols, || unvalued.is_empty().then(|| EquilibriumTable::new(model, &model.values, false)));
        let decisions = at_values.iter().flat_map(|table| values::decide(model, &study.symbolic, table)).collect();
        Study { at_values, decisions, unvalued, ..study }
    }

    /// The local analysis in symbols alone.
    pub fn in_symbols(model: &Model) -> Study {
        Study::confirmed(model, symbolic::analyse(model, &prover::ExactProver::new()))
    }

    fn confirmed(model: &Model, mut symbolic: Symbolic) -> Study {
        let stated = statements::confirm_analysis(model, &mut symbolic);
        Study { at_values: None, decisions: Vec::new(), unvalued: Vec::new(), symbolic, global: None, stated }
    }
}

/// R0 at each equilibrium without the infected states. If none are given, the file's or the absent ones serve.
pub fn reproduction(model: &Model, infected: &[Var]) -> Reproduction {
    let mut found = symbolic::reproduction(model, infected, &prover::ExactProver::new());
    statements::confirm_reproduction(model, infected, &mut found);
    found
}
