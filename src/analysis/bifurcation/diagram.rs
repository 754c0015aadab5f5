//! A bifurcation diagram of equilibria along one parameter.

use super::cycles::{self, CycleBranch};
use super::results::{Bifurcation, Branch, DiagramParts, NotIsolated, Regime};
use super::system::ParametrisedSystem;
use super::{continuation, exact};
use crate::algebra::{Rat, Var, number};
use crate::analysis::equilibria::TotalSummary;
use crate::model::{Model, Values};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Diagram {
    pub parameter: String,
    pub range: [f64; 2],
    pub states: Vec<String>,
    /// It is proved that no branch of equilibria in the domain, and no fold, branch or Hopf point, is missing.
    pub complete: bool,
    /// The conserved totals, which are held at their starting values.
    pub totals: Vec<TotalSummary>,
    /// In order of value.
    pub bifurcations: Vec<Bifurcation>,
    pub regimes: Vec<Regime>,
    pub branches: Vec<Branch>,
    /// Empty until [`Diagram::with_cycles`].
    pub cycles: Vec<CycleBranch>,
}

impl Diagram {
    /// The model must be autonomous, and every other parameter of its equations must have a value.
    pub fn new(model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Result<Diagram, NotIsolated> {
        let system = ParametrisedSystem::new(model, values, parameter, range);
        let exact = exact::parts(&system, true);
        let complete = exact.is_some();
        let DiagramParts { bifurcations, regimes, branches } =
            exact.map_or_else(|| continuation::parts(&system), Ok)?;
        Ok(Diagram {
            parameter: model.name(parameter).into(),
            range: system.range.each_ref().map(number::to_f64),
            states: model.states().map(|state| model.name(state).into()).collect(),
            complete,
            totals: system.totals,
            bifurcations,
            regimes,
            branches,
            cycles: Vec::new(),
        })
    }

    /// Adds the branch of cycles from each Hopf point, and their bifurcations. The arguments are those of `new`.
    pub fn with_cycles(mut self, model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Diagram {
        let system = ParametrisedSystem::new(model, values, parameter, range);
        let (branches, found) = cycles::from_hopf_points(&system, &self.bifurcations);
        self.cycles = branches;
        self.bifurcations.extend(found);
        self.bifurcations.sort_by(|a, b| a.value.total_cmp(&b.value));
        self
    }
}
