//! What a diagram in two parameters is made of.

use crate::analysis::bifurcation::results::{BifurcationKind, EquilibriumLabel};
use crate::analysis::equilibria::ByName;
use crate::checker::branches::Criticality;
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

/// A kind of point of codimension two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SpecialKind {
    /// Two curves of folds meet and end.
    Cusp,
    /// A fold has a double zero eigenvalue.
    BogdanovTakens,
    /// A curve of Hopf points changes between supercritical and subcritical.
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
