//! The ways to a proof.

use super::{Decider, Finding, Verdict};
use crate::claims::checker::proof::Statement;
use crate::claims::explain::ProofLine;
use crate::claims::search::proof;

/// A proof that the checker has accepted, in words.
#[derive(Clone)]
pub struct Argued {
    /// One sentence.
    pub method: String,
    pub steps: Vec<ProofLine>,
}

impl Argued {
    pub fn finding(self, verdict: Verdict) -> Finding {
        Finding { steps: self.steps, ..Finding::exact(verdict, self.method) }
    }
}

impl Decider<'_> {
    /// `share` is the part of the usual budget that it may use.
    pub(super) fn prove(&self, statement: &Statement, share: f64) -> Option<Argued> {
        let proof = proof::prove(self.model, statement, share * self.options.effort)?;
        let steps = if self.options.explain { proof.explain(self.model) } else { Vec::new() };
        Some(Argued { method: format!("By {}.", proof.method()), steps })
    }
}
