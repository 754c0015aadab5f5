//! Branches of cycles, as results.

use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind};
use crate::analysis::equilibria::{ByName, Eigenvalue};
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct CycleBranch {
    /// The value at the Hopf point where it begins.
    pub from: f64,
    pub end: BranchEnd,
    /// In order along the branch, beginning with the Hopf point itself.
    pub points: Vec<Cycle>,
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
}

impl Cycle {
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
        }
    }
}
