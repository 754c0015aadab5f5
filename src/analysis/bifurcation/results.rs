//! What a diagram along one parameter is made of.

use crate::algebra::Signs;
use crate::algebra::real::Inertia;
use crate::analysis::equilibria::{ByName, Stability};
use crate::checker::branches::{BranchShape, Direction};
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
    /// Only a bifurcation of cycles has one. Its `point` is on the cycle, which was born on the equilibrium `on`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum BifurcationKind {
    Fold,
    Branch,
    Hopf,
    CycleFold,
    PeriodDoubling,
    Torus,
    /// A multiplier passes 1 where the branch does not turn, as when an absent species invades a cycle.
    CycleBranch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Criticality {
    Supercritical,
    Subcritical,
    Degenerate,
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
    pub member: RegimeEquilibrium,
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
        let symbol = |signs: &Signs| match *signs {
            Signs::POSITIVE => Formula::name("+"),
            Signs::ZERO => Formula::numeral(0),
            Signs::NEGATIVE => Formula::name("-"),
            _ => Formula::name("*"),
        };
        match self {
            EquilibriumLabel::Named(name) => Formula::name(name),
            EquilibriumLabel::Signs(signs) => Formula::tuple(signs.iter().map(symbol)),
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

/// Whether two points agree to this share of their size.
pub(super) fn are_close(a: impl Iterator<Item = f64>, b: impl Iterator<Item = f64>, share: f64) -> bool {
    let (gap, size) = a
        .zip(b)
        .fold((0.0, 0.0), |(gap, size): (f64, f64), (a, b)| (gap.max((a - b).abs()), size.max(a.abs()).max(b.abs())));
    gap <= share * size
}

impl DiagramParts {
    /// Adds a bifurcation unless it is there already, to within this share.
    pub fn note(&mut self, found: Bifurcation, share: f64) {
        let is_same = |known: &Bifurcation| {
            (known.kind == BifurcationKind::Hopf) == (found.kind == BifurcationKind::Hopf)
                && are_close([known.value].into_iter(), [found.value].into_iter(), share)
                && are_close(known.point.values(), found.point.values(), share.sqrt())
        };
        if !self.bifurcations.iter().any(is_same) {
            let place = self.bifurcations.partition_point(|known| known.value <= found.value);
            self.bifurcations.insert(place, found);
        }
    }

    /// Adds the next range, or extends the last if nothing tells them apart.
    pub fn extend(&mut self, mut regime: Regime) {
        regime.equilibria.sort_by_key(|member| member.stability != Some(Stability::Stable));
        let is_cut = self.bifurcations.iter().any(|known| known.value == regime.from);
        let count = |members: &[RegimeEquilibrium], one: &RegimeEquilibrium| {
            members.iter().filter(|member| *member == one).count()
        };
        let is_like = |a: &[RegimeEquilibrium], b: &[RegimeEquilibrium]| {
            a.len() == b.len() && a.iter().all(|one| count(a, one) == count(b, one))
        };
        match self.regimes.last_mut() {
            Some(last) if !is_cut && is_like(&last.equilibria, &regime.equilibria) => last.to = regime.to,
            _ => self.regimes.push(regime),
        }
    }
}
