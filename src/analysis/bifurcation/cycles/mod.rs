//! The cycles that are born at Hopf points, followed by multiple shooting.

mod branch;
mod mesh;
mod results;
#[cfg(test)]
mod tests;

pub use results::{BranchEnd, Cycle, CycleBranch};

use super::results::{Bifurcation, BifurcationKind};
use super::system::ParametrisedSystem;
use crate::algebra::number;

/// Each cycle needs the variational equations, with the square of this many states.
const MAX_STATES: usize = 16;

/// The branches from the Hopf points among these bifurcations, and the bifurcations on them.
pub(super) fn from_hopf_points(
    system: &ParametrisedSystem,
    of_equilibria: &[Bifurcation],
) -> (Vec<CycleBranch>, Vec<Bifurcation>) {
    let mut waiting = of_equilibria.to_vec();
    waiting.retain(|found| found.kind == BifurcationKind::Hopf && found.frequency.is_some());
    let (mut branches, mut bifurcations) = (Vec::new(), Vec::new());
    let shooter = (!waiting.is_empty() && system.flow.states.len() <= MAX_STATES).then(|| mesh::Shooter::new(system));
    while !waiting.is_empty() {
        let hopf = waiting.remove(0);
        let (mut branch, found) = branch::follow(system, shooter.as_ref(), &hopf);
        if branch.end == BranchEnd::Hopf {
            branch.close(&mut waiting, number::to_f64(&(&system.range[1] - &system.range[0])));
        }
        bifurcations.extend(found);
        branches.push(branch);
    }
    (branches, bifurcations)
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
