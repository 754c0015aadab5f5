//! What a diagram in two parameters is made of.

use crate::analysis::bifurcation::results::{BifurcationKind, Criticality, EquilibriumLabel};
use crate::analysis::equilibria::ByName;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct PlaneCurve {
    pub kind: BifurcationKind,
    pub on: EquilibriumLabel,
    pub points: Vec<PlanePoint>,
}

#[derive(Clone, Debug, Serialize)]
pub struct PlanePoint {
    pub values: [f64; 2],
    pub point: ByName<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criticality: Option<Criticality>,
}

#[derive(Clone, Debug, Serialize)]
pub struct SpecialPoint {
    pub kind: SpecialKind,
    pub on: EquilibriumLabel,
    pub values: [f64; 2],
    pub point: ByName<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum SpecialKind {
    Cusp,
    BogdanovTakens,
    Bautin,
}

#[derive(Clone, Debug, Serialize)]
pub struct ParameterRegion {
    pub stable: Vec<EquilibriumLabel>,
    /// Parameter values well inside it.
    pub example: [f64; 2],
    /// Its share of the diagram's area.
    pub share: f64,
}
