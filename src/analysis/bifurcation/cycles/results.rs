//! Branches of cycles, as results.

use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind, EquilibriumLabel};
use crate::analysis::equilibria::{ByName, Eigenvalue};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct CycleBranch {
    /// The value where it begins.
    pub from: f64,
    pub origin: BranchOrigin,
    /// How a branch that was found by simulation ends on the side of its first point.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beginning: Option<BranchEnd>,
    pub end: BranchEnd,
    /// In order along the branch, beginning with the Hopf point or the doubling itself.
    pub points: Vec<Cycle>,
}

/// How a branch was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum BranchOrigin {
    Hopf,
    PeriodDoubling,
    Simulation,
}

/// The orbit of infinite period at which a branch ends.
#[derive(Clone, Debug, Serialize)]
pub struct InfinitePeriod {
    pub kind: BifurcationKind,
    pub value: f64,
    /// The equilibria on it, by name and as points.
    pub on: Vec<EquilibriumLabel>,
    pub points: Vec<ByName<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum BranchEnd {
    Hopf,
    UnboundedPeriod,
    EndOfRange,
    LeavesDomain,
    /// A state dies out all round the cycle.
    ReachesFace,
    /// It is the branch that leaves a period doubling of other cycles.
    PeriodHalving,
    /// It forks from other cycles of the same period, as a pair of mirror images does from a symmetric cycle.
    BranchPoint,
    /// It comes back to its first cycle.
    Closed,
    /// No further cycle was found, or the work ran out.
    Lost,
    TooManyStates,
}

#[derive(Clone, Debug, Serialize)]
pub struct Cycle {
    pub value: f64,
    pub period: f64,
    /// On the way here from the previous point.
    pub stable: bool,
    pub min: ByName<f64>,
    pub max: ByName<f64>,
    /// The Floquet multipliers, largest first, without the 1 along the orbit.
    pub multipliers: Vec<Eigenvalue>,
    /// The bifurcation here, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<BifurcationKind>,
    /// What the branch tends to beyond this, its last cycle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<InfinitePeriod>,
}

impl CycleBranch {
    pub(super) fn new(origin: BranchOrigin, end: BranchEnd, points: Vec<Cycle>) -> CycleBranch {
        CycleBranch { from: points[0].value, origin, beginning: None, end, points }
    }
}

impl Cycle {
    /// Each state's least and greatest value, beside its size on another cycle.
    fn outline(&self, beside: &Cycle) -> Vec<f64> {
        let sizes = beside.min.values().zip(beside.max.values()).map(|(low, high)| high.max(-low));
        let ranges = self.min.values().zip(self.max.values()).zip(sizes);
        let relative = |x: f64, size: f64| if x == 0.0 { 0.0 } else { (x / size).clamp(-1e3, 1e3) };
        ranges.flat_map(|((low, high), size)| [relative(low, size), relative(high, size)]).collect()
    }

    pub(super) fn is_near(&self, other: &Cycle) -> bool {
        self.outline(self).into_iter().zip(other.outline(self)).all(|(a, b)| (a - b).abs() < 0.02)
    }

    /// Whether it lies on a branch, between two of its neighbouring cycles.
    pub(super) fn is_between(&self, ends: [&Cycle; 2], parameter_scale: f64) -> bool {
        let [own, from, to] = [self, ends[0], ends[1]].map(|cycle| {
            let place = [cycle.value / parameter_scale, libm::log(cycle.period)];
            nalgebra::DVector::from_vec([cycle.outline(self), place.to_vec()].concat())
        });
        let (chord, offset) = (to - &from, own - from);
        let share = (offset.dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
        (offset - &chord * share).norm() < 0.15 * chord.norm() + 1e-4
    }

    /// Whether a rough sighting could be of a cycle between these two, gone round once or more.
    pub(super) fn resembles(&self, [from, to]: [&Cycle; 2]) -> bool {
        let share = (self.value - from.value) / (to.value - from.value);
        if !(0.0..=1.0).contains(&share) {
            return false;
        }
        let laps = self.period / (from.period + share * (to.period - from.period));
        let (own, ends) = (self.outline(self), from.outline(self).into_iter().zip(to.outline(self)));
        let is_near = |(k, (a, b)): (usize, (f64, f64))| {
            (a + share * (b - a) - own[k]).abs() <= 0.1 * (own[k | 1] - own[k & !1]) + 0.25 * (b - a).abs() + 1e-3
        };
        (laps / laps.round() - 1.0).abs() < 0.02 && ends.enumerate().all(is_near)
    }

    /// The cycle of no size at a Hopf point.
    pub(super) fn at(hopf: &Bifurcation) -> Cycle {
        Cycle {
            value: hopf.value,
            period: std::f64::consts::TAU / hopf.frequency.unwrap_or(f64::NAN),
            stable: false,
            min: hopf.point.clone(),
            max: hopf.point.clone(),
            multipliers: Vec::new(),
            kind: Some(BifurcationKind::Hopf),
            limit: None,
        }
    }
}
