//! Propositions about the solution from the starting point, decided by simulation.

#[cfg(test)]
mod tests;

use super::Observation;
use crate::algebra::Signs;
use crate::algebra::number::to_f64;
use crate::algebra::real::Real;
use crate::analysis::dynamics::{Fates, signs_of};
use crate::checker::equilibria;
use crate::model::{Model, Quoted, Trajectory, Values};
use crate::numeric::{BoundingBox, Fate};

/// Its truth is `None` unless the solution's fate was confirmed.
pub fn decide(fates: &Fates, values: &Values, proposition: &Trajectory) -> (Option<bool>, Observation) {
    let ending = match fates.confirmed(values) {
        Ok(ending) => ending,
        Err(missing) => return (None, Observation::Missing(missing)),
    };
    let holds = match (&ending.fate, proposition) {
        (Fate::Undecided { .. }, _) => None,
        (Fate::Equilibrium { point, hyperbolic }, Trajectory::Limit(quoted)) => {
            is_near(point, quoted, if *hyperbolic { 1e-10 } else { 1e-6 })
        }
        (Fate::Equilibrium { point, hyperbolic }, Trajectory::Converges(equilibrium)) => {
            let pattern = &fates.model.equilibria[*equilibrium].pattern;
            let fits = |signs: Vec<Signs>| signs.iter().zip(pattern).all(|(sign, allowed)| sign.within(*allowed));
            let verdict = fits(signs_of(point));
            let others =
                if *hyperbolic { Vec::new() } else { equilibria_near(fates.model, values, point, &ending.visited) };
            others.iter().all(|other| fits(signs_of(other)) == verdict).then_some(verdict)
        }
        (Fate::Cycle { .. }, Trajectory::Cycles) | (Fate::Chaos { .. }, Trajectory::Chaotic) => Some(true),
        _ => Some(false),
    };
    (holds, Observation::Fate(ending))
}

/// The equilibria, found exactly, that a simulation cannot tell from a degenerate limit. Just past a threshold
/// there are two.
fn equilibria_near(model: &Model, values: &Values, limit: &[f64], visited: &BoundingBox) -> Vec<Vec<f64>> {
    let found = equilibria::find(model, values, &equilibria::domain(model));
    let points = found.points.iter().map(|point| point.iter().map(Real::to_f64).collect::<Vec<f64>>());
    points
        .filter(|point| (0..limit.len()).all(|i| (point[i] - limit[i]).abs() <= 1e-6 * visited.magnitude(i)))
        .collect()
}

/// A coordinate within its own relative error of the edge of the tolerance gets the benefit of the doubt, since a
/// limit of exactly 0.3 is within one unit of 0.2.
fn is_near(point: &[f64], quoted: &[Quoted], error: f64) -> Option<bool> {
    let mut is_resolved = true;
    for (value, quoted) in point.iter().zip(quoted) {
        let (tolerance, doubt) = (to_f64(&quoted.tolerance), error * value.abs());
        if (value - to_f64(&quoted.value)).abs() > tolerance + doubt {
            return Some(false);
        }
        is_resolved &= doubt <= tolerance;
    }
    is_resolved.then_some(true)
}
