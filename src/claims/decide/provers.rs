//! The ways to a proof.

use super::{Decider, Finding, Verdict, props};
use crate::claims::checker::proof::Statement;
use crate::claims::checker::theorems::Argument;
use crate::claims::explain::ProofLine;
use crate::claims::search::{global, proof};
use crate::model::Prop;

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

pub fn lines_of(argument: &Argument) -> Vec<ProofLine> {
    argument.steps.iter().map(|step| ProofLine { depth: step.depth, text: step.text.clone() }).collect()
}

impl Decider<'_> {
    /// `share` is the part of the usual budget that it may use.
    pub(super) fn prove(&self, statement: &Statement, share: f64) -> Option<Argued> {
        if props(statement).any(|prop| prop.any(&|part| matches!(part, Prop::Global(_)))) {
            let argument = global::prove(self.model, statement, share * self.options.effort)?;
            let steps = if self.options.explain { lines_of(&argument) } else { Vec::new() };
            return Some(Argued { method: format!("By {}.", argument.method), steps });
        }
        let proof = proof::prove(self.model, statement, share * self.options.effort)?;
        let steps = if self.options.explain { proof.explain(self.model) } else { Vec::new() };
        Some(Argued { method: format!("By {}.", proof.method()), steps })
    }
}
