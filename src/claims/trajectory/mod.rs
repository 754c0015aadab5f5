//! Propositions about the solution from the starting point, decided by simulation.

use crate::algebra::number::to_f64;
use crate::analysis::dynamics::{Fates, describe, signs_of};
use crate::model::{Quoted, Trajectory, Values};
use crate::numeric::Fate;

#[derive(Clone, Debug, PartialEq)]
pub struct Decision {
    /// `None` unless the solution's fate was confirmed.
    pub holds: Option<bool>,
    /// What the solution does, in one line of prose.
    pub reason: String,
}

pub fn decide(fates: &Fates, values: &Values, proposition: &Trajectory) -> Decision {
    let ending = match fates.confirmed(values) {
        Ok(ending) => ending,
        Err(missing) => return Decision { holds: None, reason: missing.to_string() },
    };
    let holds = match (&ending.fate, proposition) {
        (Fate::Undecided { .. }, _) => None,
        (Fate::Equilibrium { point, hyperbolic }, Trajectory::Limit(quoted)) => {
            is_near(point, quoted, if *hyperbolic { 1e-10 } else { 1e-6 })
        }
        (Fate::Equilibrium { point, .. }, Trajectory::Converges(equilibrium)) => {
            let pattern = &fates.model.equilibria[*equilibrium].pattern;
            Some(signs_of(point).iter().zip(pattern).all(|(sign, allowed)| sign.within(*allowed)))
        }
        (Fate::Cycle { .. }, Trajectory::Cycles) | (Fate::Chaos { .. }, Trajectory::Chaotic) => Some(true),
        _ => Some(false),
    };
    Decision { holds, reason: format!("the solution {}", describe(fates.model, &ending)) }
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
