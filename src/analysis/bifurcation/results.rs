//! What a diagram along one parameter is made of.

use crate::algebra::real::Inertia;
use crate::algebra::{Signs, Sort};
use crate::analysis::equilibria::{ByName, Stability};
use crate::checker::branches::{BranchShape, Criticality, Direction, LocalKind};
use crate::formula::Formula;
use crate::model::Model;
use serde::Serialize;

/// What an equilibrium goes by: the name of its pattern, or else the signs of its states.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EquilibriumLabel {
    Named(String),
    Signs(Vec<Signs>),
}

#[derive(Clone, Debug, Serialize)]
pub struct Bifurcation {
    pub kind: BifurcationKind,
    pub value: f64,
    /// The value as a fraction, if it is known to be one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<Formula>,
    pub on: EquilibriumLabel,
    pub point: ByName<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<BranchShape>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub criticality: Option<Criticality>,
    /// In radians per unit of time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency: Option<f64>,
    /// The derivative of the critical pair's real part by the parameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transversality: Option<f64>,
    /// The first Lyapunov coefficient, for an eigenvector of length one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lyapunov: Option<f64>,
    /// Only a bifurcation of cycles has one. Its `point` is on the cycle, which was born on the equilibrium `on`,
    /// or else has those signs at its peaks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
}

/// What happens at a bifurcation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BifurcationKind {
    /// Two equilibria meet and vanish.
    Fold,
    /// Branches of equilibria meet in some other way.
    Branch,
    /// A pair of eigenvalues is imaginary.
    Hopf,
    /// An equilibrium meets a point where the equations are not smooth, and its stability changes or is lost there.
    BorderCollision,
    /// Two cycles meet and vanish.
    CycleFold,
    /// A Floquet multiplier passes -1.
    PeriodDoubling,
    /// A complex pair of multipliers crosses the unit circle.
    Torus,
    /// A multiplier passes 1 where the branch does not turn, as when an absent species invades a cycle.
    CycleBranch,
    /// A cycle becomes a loop from a saddle back to itself.
    Homoclinic,
    /// A cycle becomes a loop through several saddles.
    Heteroclinic,
    /// A saddle-node appears on a cycle.
    SaddleNodeOnCycle,
}

/// An open range of the parameter in which nothing changes.
#[derive(Clone, Debug, Serialize)]
pub struct Regime {
    pub from: f64,
    pub to: f64,
    pub equilibria: Vec<RegimeEquilibrium>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RegimeEquilibrium {
    pub name: EquilibriumLabel,
    pub stability: Option<Stability>,
    pub inertia: Option<Inertia>,
}

/// A stretch of equilibria of one kind, in order of value.
#[derive(Clone, Debug, Serialize)]
pub struct Branch {
    #[serde(flatten)]
    pub equilibrium: RegimeEquilibrium,
    pub points: Vec<BranchPoint>,
}

#[derive(Clone, Debug, Serialize)]
pub struct BranchPoint {
    pub value: f64,
    pub point: ByName<f64>,
}

/// The parts of a diagram that take work.
#[derive(Default)]
pub(super) struct DiagramParts {
    pub bifurcations: Vec<Bifurcation>,
    pub regimes: Vec<Regime>,
    pub branches: Vec<Branch>,
}

#[derive(Debug, thiserror::Error)]
#[error("the equilibria form a continuum, so there are no branches to follow; `nullcline equilibria` describes it")]
pub struct NotIsolated;

impl RegimeEquilibrium {
    pub(super) fn new(model: &Model, signs: &[Signs], inertia: Option<Inertia>) -> RegimeEquilibrium {
        RegimeEquilibrium { name: EquilibriumLabel::new(model, signs), stability: inertia.map(Stability::of), inertia }
    }
}

impl EquilibriumLabel {
    pub(super) fn new(model: &Model, signs: &[Signs]) -> EquilibriumLabel {
        model.name_of_pattern(signs).map_or_else(|| Self::Signs(signs.to_vec()), |name| Self::Named(name.into()))
    }

    pub(super) fn at(model: &Model, point: &[f64]) -> EquilibriumLabel {
        EquilibriumLabel::new(model, &rounded_signs(point))
    }

    /// `E` or `(+, 0)`.
    pub fn formula(&self) -> Formula {
        match self {
            EquilibriumLabel::Named(name) => Formula::name(name),
            EquilibriumLabel::Signs(signs) => Formula::pattern(signs),
        }
    }
}

impl std::fmt::Display for EquilibriumLabel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.formula().fmt(f)
    }
}

impl Serialize for EquilibriumLabel {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

pub(super) fn rounded_signs(point: &[f64]) -> Vec<Signs> {
    point.iter().map(|x| x.partial_cmp(&0.0).map_or(Signs::ANY, Signs::of)).collect()
}

impl Regime {
    pub(super) fn new(from: f64, to: f64, mut equilibria: Vec<RegimeEquilibrium>) -> Regime {
        equilibria.order_by_key(|one| one.stability != Some(Stability::Stable));
        Regime { from, to, equilibria }
    }
}

impl Bifurcation {
    /// Without details.
    pub(super) fn new(model: &Model, kind: BifurcationKind, value: f64, point: &[f64]) -> Bifurcation {
        let (on, point) = (EquilibriumLabel::at(model, point), ByName::states(model, point.iter().copied()));
        let (exact, shape, direction, criticality, frequency, transversality, lyapunov, period) = Default::default();
        Bifurcation {
            kind,
            value,
            exact,
            on,
            point,
            shape,
            direction,
            criticality,
            frequency,
            transversality,
            lyapunov,
            period,
        }
    }

    /// Of an equilibrium.
    pub(super) fn local(model: &Model, kind: LocalKind, value: f64, point: &[f64]) -> Bifurcation {
        let bare = |kind: BifurcationKind| Bifurcation::new(model, kind, value, point);
        match kind {
            LocalKind::Fold(shape) => Bifurcation { shape, ..bare(BifurcationKind::Fold) },
            LocalKind::Branch(shape, direction) => Bifurcation { shape, direction, ..bare(BifurcationKind::Branch) },
            LocalKind::Hopf(criticality) => Bifurcation { criticality, ..bare(BifurcationKind::Hopf) },
            LocalKind::BorderCollision => bare(BifurcationKind::BorderCollision),
        }
    }
}
