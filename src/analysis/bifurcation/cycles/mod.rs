//! The cycles that are born at Hopf points, followed by multiple shooting.

mod branch;
mod mesh;
#[cfg(test)]
mod tests;

use super::diagram::ParametrisedSystem;
use super::{Bifurcation, BifurcationKind, Diagram};
use crate::algebra::{Rat, Var};
use crate::analysis::equilibria::{ByName, Eigenvalue};
use crate::model::{Model, Values};
use serde::Serialize;

/// Each cycle needs the variational equations, with the square of this many states.
const MAX_STATES: usize = 16;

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

impl Diagram {
    /// Adds the branch of cycles from each Hopf point, and their bifurcations. The arguments are those of `new`.
    pub fn with_cycles(mut self, model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Diagram {
        let mut waiting: Vec<Bifurcation> = self.bifurcations.clone();
        waiting.retain(|found| found.kind == BifurcationKind::Hopf && found.frequency.is_some());
        if waiting.is_empty() {
            return self;
        }
        let setting = ParametrisedSystem::new(model, values, parameter, range);
        let shooter = (setting.flow.states.len() <= MAX_STATES).then(|| mesh::Shooter::new(&setting));
        while !waiting.is_empty() {
            let hopf = waiting.remove(0);
            let (mut branch, found) = branch::follow(&setting, shooter.as_ref(), &hopf);
            if branch.end == BranchEnd::Hopf {
                branch.close(&mut waiting, self.range[1] - self.range[0]);
            }
            self.bifurcations.extend(found);
            self.cycles.push(branch);
        }
        self.bifurcations.sort_by(|a, b| a.value.total_cmp(&b.value));
        self
    }
}

impl CycleBranch {
    /// Ends the branch at the Hopf point into which its last cycle is shrinking; that one needs no branch of its own.
    fn close(&mut self, hopf_points: &mut Vec<Bifurcation>, width: f64) {
        let Some(last) = self.points.last().cloned() else { return };
        let distance = |hopf: &Bifurcation| {
            let sizes = || last.max.values().map(f64::abs);
            let gaps = hopf.point.values().zip(last.max.values()).map(|(a, b)| (a - b).abs());
            let apart = gaps.sum::<f64>() / (sizes().sum::<f64>() + 1.0);
            (hopf.value - last.value).abs() / width + (Cycle::at(hopf).period / last.period - 1.0).abs() + apart
        };
        let nearest =
            (0..hopf_points.len()).min_by(|&a, &b| distance(&hopf_points[a]).total_cmp(&distance(&hopf_points[b])));
        match nearest.filter(|&nearest| distance(&hopf_points[nearest]) < 0.1) {
            Some(nearest) => self.points.push(Cycle { stable: last.stable, ..Cycle::at(&hopf_points.remove(nearest)) }),
            None => self.end = BranchEnd::Lost,
        }
    }
}

impl Cycle {
    /// The cycle of no size at a Hopf point.
    fn at(hopf: &Bifurcation) -> Cycle {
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
