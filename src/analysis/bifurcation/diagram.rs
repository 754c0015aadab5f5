//! A bifurcation diagram of equilibria along one parameter.

use super::{CycleBranch, exact, traced};
use crate::algebra::real::Inertia;
use crate::algebra::{Rat, Signs, Var, number};
use crate::analysis::equilibria::{ByName, Stability, TotalSummary, starting_levels};
use crate::checker::branches::{BranchShape, Derivatives, Direction, Expansion, Scalar, unpinned};
use crate::checker::equilibria::{EquilibriumEquations, Reduced, domain, totals};
use crate::model::{Model, Notation, Values};
use serde::Serialize;
use std::cmp::Ordering;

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

#[derive(Clone, Debug, Serialize)]
pub struct Bifurcation {
    pub kind: BifurcationKind,
    pub value: f64,
    /// The value as a fraction, if it is known to be one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<String>,
    /// The equilibrium's name, or else its signs.
    pub on: String,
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
    /// The equilibrium's name, or else its signs.
    pub name: String,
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

/// A model with one parameter left free, and its totals held.
pub(super) struct ParametrisedSystem<'a> {
    pub model: &'a Model,
    pub parameter: Var,
    pub range: [Rat; 2],
    pub problem: EquilibriumEquations,
    pub flow: Reduced,
    pub derivatives: Derivatives,
    pub totals: Vec<TotalSummary>,
}

/// The parts of a diagram that take work.
#[derive(Default)]
pub(super) struct Findings {
    pub bifurcations: Vec<Bifurcation>,
    pub regimes: Vec<Regime>,
    pub branches: Vec<Branch>,
}

#[derive(Debug, thiserror::Error)]
#[error("the equilibria form a continuum, so there are no branches to follow; `nullcline equilibria` describes it")]
pub struct NotIsolated;

impl Diagram {
    /// The model must be autonomous, and every other parameter of its equations must have a value.
    pub fn new(model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Result<Diagram, NotIsolated> {
        let setting = ParametrisedSystem::new(model, values, parameter, range);
        let exact = exact::findings(&setting, true);
        let complete = exact.is_some();
        let Findings { bifurcations, regimes, branches } = exact.map_or_else(|| traced::findings(&setting), Ok)?;
        Ok(Diagram {
            parameter: model.name(parameter).into(),
            range: setting.range.each_ref().map(number::to_f64),
            states: model.states().map(|state| model.name(state).into()).collect(),
            complete,
            totals: setting.totals,
            bifurcations,
            regimes,
            branches,
            cycles: Vec::new(),
        })
    }
}

impl RegimeEquilibrium {
    pub(super) fn new(model: &Model, signs: &[Signs], inertia: Option<Inertia>) -> RegimeEquilibrium {
        RegimeEquilibrium { name: label(model, signs), stability: inertia.map(Stability::of), inertia }
    }
}

/// An equilibrium's name, or else its signs as a pattern.
pub(super) fn label(model: &Model, signs: &[Signs]) -> String {
    let symbol = |signs: &Signs| match *signs {
        Signs::POSITIVE => "+",
        Signs::ZERO => "0",
        Signs::NEGATIVE => "-",
        _ => "*",
    };
    model
        .name_of_pattern(signs)
        .map_or_else(|| format!("({})", signs.iter().map(symbol).collect::<Vec<_>>().join(", ")), String::from)
}

pub(super) fn rounded_signs(point: &[f64]) -> Vec<Signs> {
    point.iter().map(|x| x.partial_cmp(&0.0).map_or(Signs::ANY, Signs::of)).collect()
}

impl<'a> ParametrisedSystem<'a> {
    pub fn new(model: &'a Model, values: &Values, parameter: Var, range: [Rat; 2]) -> ParametrisedSystem<'a> {
        let mut problem = EquilibriumEquations::new(model, &unpinned(values, parameter), &domain(model));
        let levels = starting_levels(&totals(&problem.equations, problem.fresh), values).unwrap_or_default();
        let flow = Reduced::new(&problem.equations, &levels);
        problem.hold(&levels);
        let notation = Notation::expanded(model);
        let totals = levels.iter().map(|(total, level)| TotalSummary {
            total: notation.expr_text(&total.expr()),
            value: Some(number::to_f64(level)),
        });
        let derivatives = Derivatives::new(&flow.rates, &flow.states, Some(parameter));
        ParametrisedSystem { model, parameter, range, problem, flow, derivatives, totals: totals.collect() }
    }

    pub fn bare(&self, kind: BifurcationKind, value: f64, point: &[f64]) -> Bifurcation {
        let (on, point) = (label(self.model, &rounded_signs(point)), ByName::states(self.model, point.iter().copied()));
        let (exact, shape, direction, criticality, frequency, transversality, lyapunov) = Default::default();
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
            period: None,
        }
    }

    /// A fold or a branch point.
    pub fn singular<T: Scalar>(&self, expansion: &Expansion<T>, value: f64, point: &[f64]) -> Bifurcation {
        let is_absent = |state: &Var| point[state.index()] == 0.0 && self.problem.pattern[state.index()] != Signs::ANY;
        let found = expansion.singular(&self.flow.states.iter().map(is_absent).collect::<Vec<_>>());
        let kind = if found.is_fold { BifurcationKind::Fold } else { BifurcationKind::Branch };
        Bifurcation { shape: found.shape, direction: found.direction, ..self.bare(kind, value, point) }
    }

    pub fn hopf<T: Scalar>(&self, expansion: &Expansion<T>, frequency: T, value: f64, point: &[f64]) -> Bifurcation {
        let bare =
            Bifurcation { frequency: Some(frequency.rounded()), ..self.bare(BifurcationKind::Hopf, value, point) };
        let found = expansion.hopf(&frequency);
        let sign = found.as_ref().and_then(|found| Some(found.lyapunov.as_ref()?.apparent_sign(found.lyapunov_scale)));
        let criticality = match sign {
            Some(Ordering::Less) => Criticality::Supercritical,
            Some(Ordering::Greater) => Criticality::Subcritical,
            _ => Criticality::Degenerate,
        };
        let (lyapunov, transversality) = found.map(|found| (found.lyapunov, found.transversality)).unwrap_or_default();
        let [lyapunov, transversality] = [lyapunov, transversality].map(|value| value.map(|value| value.rounded()));
        Bifurcation {
            criticality: expansion.has_third_order().then_some(criticality),
            lyapunov,
            transversality,
            ..bare
        }
    }
}

/// Whether two points agree to this share of their size.
pub(super) fn are_close(a: impl Iterator<Item = f64>, b: impl Iterator<Item = f64>, share: f64) -> bool {
    let (gap, size) = a
        .zip(b)
        .fold((0.0, 0.0), |(gap, size): (f64, f64), (a, b)| (gap.max((a - b).abs()), size.max(a.abs()).max(b.abs())));
    gap <= share * size
}

impl Findings {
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
