//! The checker of algebraic proofs.
//!
//! A proof shows that the hypotheses and the negated conclusion have no common solution. `translate` states
//! that as a first [`Case`]. Each [`Step`] of a certificate turns a case into others that between them keep
//! every solution, and the proof is complete when every last case contradicts itself.

mod case;
mod counting;
mod functions;
mod invalid;
mod roots;
mod set;
mod spectrum;
mod step;
#[cfg(test)]
mod tests;
mod translate;

pub use super::statement::Statement;
pub use crate::algebra::SignFormula;
pub use case::Case;
pub use counting::{Elimination, most_sign_changes};
pub use invalid::InvalidStep;
pub use roots::{Minors, RootInterval, RootTests};
pub use set::{SetKind, SolutionSet};
pub use spectrum::{HurwitzTerm, implied, lienard_chipart, liu};
pub use step::Step;
pub use translate::{Negation, translate};

use super::signature::Signature;
use crate::algebra::budget;
use crate::model::Model;
use std::sync::Arc;

/// The steps that close one case. Each has one outcome, except that the last may have one for each branch.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub steps: Vec<Step>,
    pub branches: Vec<Certificate>,
}

/// A statement that [`check`] has accepted. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Proof {
    signature: Arc<Signature>,
    statement: Arc<Statement>,
    certificate: Arc<Certificate>,
}

/// Far more than any search is given, so that only a damaged certificate can reach it.
const MAX_WORK: u64 = 2_000_000_000;

impl Proof {
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// Whether it is about this model, and proves that statement.
    pub fn shows(&self, model: &Model, wanted: &Statement) -> bool {
        self.signature.fits(model) && self.statement.implies(model, wanted)
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

pub fn check(model: &Model, statement: &Statement, certificate: Certificate) -> Result<Proof, InvalidStep> {
    let replayed = budget::limited(MAX_WORK, || close(Case::start(translate(model, statement)?), &certificate));
    replayed.ok_or(InvalidStep::TooMuchWork)??;
    Ok(Proof {
        signature: Arc::new(Signature::of(model)),
        statement: Arc::new(statement.clone()),
        certificate: Arc::new(certificate),
    })
}

fn close(case: Case, certificate: &Certificate) -> Result<(), InvalidStep> {
    let mut cases = vec![case];
    for step in &certificate.steps {
        let [case] = <[Case; 1]>::try_from(cases).map_err(|_| InvalidStep::StepAfterSplit)?;
        cases = case.apply(step)?;
    }
    if certificate.branches.is_empty() {
        return require(cases.iter().all(Case::is_contradictory), InvalidStep::OpenCase);
    }
    require(cases.len() == certificate.branches.len(), InvalidStep::MissingBranch)?;
    cases.into_iter().zip(&certificate.branches).try_for_each(|(case, branch)| close(case, branch))
}

fn require(holds: bool, otherwise: InvalidStep) -> Result<(), InvalidStep> {
    if holds { Ok(()) } else { Err(otherwise) }
}
