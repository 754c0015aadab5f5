//! A bifurcation diagram of equilibria along one parameter.

use super::cycles::{self, CycleBranch, KnownEquilibria, UnsuitableForcing};
use super::results::{Bifurcation, Branch, DiagramParts, EquilibriumLabel, NotIsolated, Regime};
use super::{continuation, exact};
use crate::algebra::{Rat, Sort, Var, number};
use crate::analysis::equilibria::TotalSummary;
use crate::checker::branches::{ExactDiagram, ParametrisedSystem};
use crate::checker::equilibria::ConservedTotal;
use crate::model::{Model, Notation, Values};
use serde::Serialize;

/// What it states is private: if it is exact, all that was read off an [`ExactDiagram`].
#[derive(Clone, Debug, Serialize)]
pub struct Diagram {
    pub parameter: String,
    pub range: [f64; 2],
    pub states: Vec<String>,
    /// Whether the model is forced, so that there are periodic solutions and no equilibria to follow.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub forced: bool,
    complete: bool,
    method: DiagramMethod,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    without_jacobian: Vec<EquilibriumLabel>,
    /// The conserved totals, which are held at their starting values.
    pub totals: Vec<TotalSummary>,
    bifurcations: Vec<Bifurcation>,
    regimes: Vec<Regime>,
    pub branches: Vec<Branch>,
    /// Empty until [`Diagram::with_cycles`].
    pub cycles: Vec<CycleBranch>,
}

/// How the equilibria were followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DiagramMethod {
    Exact,
    Continuation,
}

impl Diagram {
    /// The model must be autonomous, and every other parameter of its equations must have a value.
    pub fn new(model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Result<Diagram, NotIsolated> {
        let sealed = ExactDiagram::new(model, values, parameter, range.clone());
        let system = ParametrisedSystem::new(model, values, parameter, range);
        let (method, parts) = match &sealed {
            Some(sealed) => (DiagramMethod::Exact, exact::parts(model, sealed)),
            None => (DiagramMethod::Continuation, continuation::parts(&system)?),
        };
        let unseen = sealed.iter().flat_map(ExactDiagram::without_jacobian);
        let mut without_jacobian: Vec<_> = unseen.map(|one| EquilibriumLabel::new(model, &one.signs)).collect();
        without_jacobian.order();
        without_jacobian.dedup();
        let complete = sealed.as_ref().is_some_and(ExactDiagram::is_complete);
        Ok(Diagram { complete, method, without_jacobian, ..Diagram::of(&system, parts) })
    }

    /// The periodic solutions of a forced model. The arguments are those of `new`.
    pub fn forced(
        model: &Model,
        values: &Values,
        parameter: Var,
        range: [Rat; 2],
    ) -> Result<Diagram, UnsuitableForcing> {
        let system = ParametrisedSystem::new(model, values, parameter, range);
        Diagram { forced: true, ..Diagram::of(&system, DiagramParts::default()) }.following_cycles(&system, values)
    }

    fn of(system: &ParametrisedSystem, DiagramParts { bifurcations, regimes, branches }: DiagramParts) -> Diagram {
        let (model, notation) = (system.model, Notation::expanded(system.model));
        let summary = |(total, level): &(ConservedTotal, Rat)| TotalSummary {
            total: notation.expr(&total.expr()),
            value: Some(number::to_f64(level)),
        };
        Diagram {
            parameter: model.name(system.parameter).into(),
            range: system.range.each_ref().map(number::to_f64),
            states: model.states().map(|state| model.name(state).into()).collect(),
            forced: false,
            complete: false,
            method: DiagramMethod::Continuation,
            without_jacobian: Vec::new(),
            totals: system.levels.iter().map(summary).collect(),
            bifurcations,
            regimes,
            branches,
            cycles: Vec::new(),
        }
    }

    /// Adds the branches of cycles, and their bifurcations. The arguments are those of `new`.
    pub fn with_cycles(self, model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Diagram {
        let system = ParametrisedSystem::new(model, values, parameter, range);
        self.following_cycles(&system, values).expect("a model with a diagram of equilibria is not forced")
    }

    fn following_cycles(mut self, system: &ParametrisedSystem, values: &Values) -> Result<Diagram, UnsuitableForcing> {
        let equilibria =
            KnownEquilibria { bifurcations: &self.bifurcations, regimes: &self.regimes, branches: &self.branches };
        let (branches, found) = cycles::follow(system, values, equilibria)?;
        self.cycles = branches;
        self.bifurcations.extend(found);
        self.bifurcations.order_by(|a, b| a.value.total_cmp(&b.value));
        Ok(self)
    }

    /// Whether it is proved that no branch of equilibria in the domain, and none of their bifurcations, is missing.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    pub fn method(&self) -> DiagramMethod {
        self.method
    }

    /// The equilibria that keep an exact diagram from being complete: the rates have no derivative along them.
    pub fn without_jacobian(&self) -> &[EquilibriumLabel] {
        &self.without_jacobian
    }

    /// In order of value. Those of cycles have a period, and are always numerical.
    pub fn bifurcations(&self) -> &[Bifurcation] {
        &self.bifurcations
    }

    pub fn regimes(&self) -> &[Regime] {
        &self.regimes
    }
}
