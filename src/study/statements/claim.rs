//! The confirmed statements, as claims that `check` can read.

use crate::algebra::Var;
use crate::formula::Formula;
use crate::model::{Model, NamedEquilibrium};

#[derive(Clone, Debug, Default)]
pub struct StatedClaims {
    /// With the totals, definitions and equilibria that the claims name.
    pub model: Model,
    /// The symbols that stand for the values of the totals.
    pub totals: Vec<Var>,
    pub claims: Vec<StatedClaim>,
}

impl StatedClaims {
    /// Adds claims that speak of these equilibria, of which only the names and the patterns are kept.
    pub fn extend(&mut self, equilibria: &[NamedEquilibrium], claims: &[StatedClaim]) {
        for named in equilibria {
            if self.model.equilibria.iter().all(|known| known.name != named.name) {
                self.model.equilibria.push(NamedEquilibrium { point: Vec::new(), ..named.clone() });
            }
        }
        self.claims.extend_from_slice(claims);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct StatedClaim {
    /// The equilibrium or the state of which it speaks, if there is one.
    pub subject: Option<String>,
    pub topic: Topic,
    pub formula: Formula,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Conserved,
    /// The rate of a state where it is zero.
    Boundary,
    Jacobian,
    NoOthers,
    NeverExists,
    Exception,
    Coordinates,
    /// What holds wherever it exists.
    Necessary,
    /// Where it does exist.
    Sufficient,
    Roots,
    Count,
    Spectrum,
    Sign,
    Stability,
    Threshold,
    Bifurcation,
    /// A step towards another claim.
    Lemma,
    /// That the formulas of another claim have values.
    Defined,
    Invariance,
    Bounds,
    GlobalStability,
    NoCycles,
    Invasion,
    Persistence,
    /// At the model's own values.
    PersistenceAtValues,
}
