//! The checker of algebraic proofs.
//!
//! A proof shows that the hypotheses and the negated conclusion have no common solution. `translate` states
//! that as a first [`Case`]. Each [`Step`] of a certificate turns a case into others that between them keep
//! every solution, and the proof is complete when every last case contradicts itself.

mod case;
mod counting;
mod cubic;
mod formula;
mod functions;
mod spectrum;
mod step;
mod translate;

pub use case::Case;
pub use counting::Elimination;
pub use cubic::Cubic;
pub use formula::{SignFormula, SolutionSet};
pub use spectrum::{HurwitzTerm, lienard_chipart, liu};
pub use step::Step;
pub use translate::{Negation, translate};

use crate::algebra::{Expr, Rat, Var, budget};
use crate::model::{Model, Prop};
use std::sync::Arc;

/// "The hypotheses imply the conclusion", for all values that the model's signs and `assume` lines allow, and
/// wherever the expressions in it are defined.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub hypotheses: Vec<Prop>,
    pub conclusion: Prop,
    /// These exist, and the statement speaks of each equilibrium of their patterns.
    pub equilibria: Vec<usize>,
    /// More expressions that are taken to be defined.
    pub defined: Vec<Expr>,
    /// Parameters that have one value only.
    pub pinned: Vec<(Var, Rat)>,
}

/// The steps that close one case. Each has one outcome, except that the last may have one for each branch.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    pub steps: Vec<Step>,
    pub branches: Vec<Certificate>,
}

/// A statement that [`check`] has accepted. There is no other way to make one.
#[derive(Clone, Debug)]
pub struct Proof {
    statement: Statement,
    certificate: Arc<Certificate>,
}

/// Why the checker did not accept a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InvalidStep(pub &'static str);

/// Far more than any search is given, so that only a damaged certificate can reach it.
const MAX_WORK: u64 = 2_000_000_000;

impl Proof {
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }
}

pub fn check(model: &Model, statement: &Statement, certificate: Certificate) -> Result<Proof, InvalidStep> {
    let replayed = budget::limited(MAX_WORK, || close(Case::start(translate(model, statement)?), &certificate));
    replayed.ok_or(InvalidStep("the certificate takes too much work"))??;
    Ok(Proof { statement: statement.clone(), certificate: Arc::new(certificate) })
}

fn close(case: Case, certificate: &Certificate) -> Result<(), InvalidStep> {
    let mut cases = vec![case];
    for step in &certificate.steps {
        let [case] = <[Case; 1]>::try_from(cases).map_err(|_| InvalidStep("a step follows a split"))?;
        cases = case.apply(step)?;
    }
    if certificate.branches.is_empty() {
        return require(cases.iter().all(Case::is_contradictory), "a case is left open");
    }
    require(cases.len() == certificate.branches.len(), "a case has no branch")?;
    cases.into_iter().zip(&certificate.branches).try_for_each(|(case, branch)| close(case, branch))
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), InvalidStep> {
    if holds { Ok(()) } else { Err(InvalidStep(otherwise)) }
}
