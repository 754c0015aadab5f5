//! The cycles that are born at Hopf points, followed by multiple shooting.

mod branch;
mod mesh;
mod onset;
mod results;
#[cfg(test)]
mod tests;

pub use results::{BranchEnd, Cycle, CycleBranch};

use super::results::{Bifurcation, BifurcationKind};
use crate::algebra::number;
use crate::checker::branches::ParametrisedSystem;

/// The branches from the Hopf points among these bifurcations, and the bifurcations on them.
pub(super) fn from_hopf_points(
    system: &ParametrisedSystem,
    of_equilibria: &[Bifurcation],
) -> (Vec<CycleBranch>, Vec<Bifurcation>) {
    let mut waiting = of_equilibria.to_vec();
    waiting.retain(|found| found.kind == BifurcationKind::Hopf && found.frequency.is_some());
    let (mut branches, mut bifurcations) = (Vec::new(), Vec::new());
    while !waiting.is_empty() {
        let hopf = waiting.remove(0);
        let (mut branch, found) = branch::follow(system, &hopf);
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
            let apart = hopf.point.values().enumerate().map(|(state, centre)| {
                let sizes =
                    self.points.iter().flat_map(|cycle| [cycle.min.0[state].1.abs(), cycle.max.0[state].1.abs()]);
                (centre - last.max.0[state].1).abs() / sizes.fold(centre.abs(), f64::max)
            });
            let apart = apart.fold(0.0, f64::max);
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
