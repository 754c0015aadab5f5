//! The ways to a proof.

use super::{Decider, Finding, Verdict, props};
use crate::checker::proof::Statement;
use crate::checker::theorems::Argument;
use crate::claims::explain::ProofLine;
use crate::model::Prop;
use crate::search::{global, proof};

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
        let by_theorems = || {
            let argument = global::prove(self.model, statement, share * self.options.effort)?;
            let steps = if self.options.explain { lines_of(&argument) } else { Vec::new() };
            Some(Argued { method: format!("By {}.", argument.method), steps })
        };
        if props(statement).any(|prop| prop.any(&|part| matches!(part, Prop::Global(_)))) {
            return by_theorems();
        }
        let Some(proof) = proof::prove(self.model, statement, share * self.options.effort) else {
            // Persistence can show that an equilibrium exists, but it is the longer way.
            return if share < 1.0 { None } else { by_theorems() };
        };
        let steps = if self.options.explain { proof.explain(self.model) } else { Vec::new() };
        Some(Argued { method: format!("By {}.", proof.method()), steps })
    }
}
