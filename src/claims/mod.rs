//! A claim to a verdict: a cheap search for a counterexample, then a proof, then a deep search.
//!
//! Each claim is decided on one thread, with fixed seeds and budgets that count work, so its verdict is the same on
//! every run.

mod counterexample;
mod finding;
mod grounds;
mod kinds;
mod lines;
mod normal_forms;
mod provers;
mod range;
mod refuter;
mod remainder;
mod repair;
mod scoped;
mod smtlib;
mod solutions;
#[cfg(test)]
mod tests;
mod trajectory;
mod universal;
mod untested;
mod vacuity;
mod witnessed;
mod working;

pub use finding::*;
pub use grounds::*;
pub use smtlib::smtlib;
pub use working::{criterion, working};

use crate::analysis::dynamics::Fates;
use crate::checker::verdict::Question;
use crate::model::{Claim, Model, Notation};
use rayon::prelude::*;
use std::borrow::Cow;
use std::sync::Arc;

/// In nodes.
const LONG_TERM: usize = 30;

#[derive(Clone, Copy, Debug)]
pub struct CheckSettings {
    /// Scales every budget.
    pub effort: f64,
    /// Whether to keep the steps of each proof.
    pub explain: bool,
    /// Whether a claim that is only supported does not pass.
    pub strict: bool,
}

impl Default for CheckSettings {
    fn default() -> CheckSettings {
        CheckSettings { effort: 1.0, explain: false, strict: false }
    }
}

/// Decides one claim.
struct Decider<'m> {
    model: &'m Model,
    options: CheckSettings,
    fates: &'m Fates<'m>,
    /// The claim as written.
    text: &'m str,
}

/// The verdict on every claim of a model, in order.
pub fn check(model: &Model, options: CheckSettings) -> Vec<Finding> {
    check_with_progress(model, options, &|_| {})
}

/// Calls `done` as each claim is decided.
pub fn check_with_progress(model: &Model, options: CheckSettings, done: &(dyn Fn(&Finding) + Sync)) -> Vec<Finding> {
    let shared = Arc::new(Model { claims: Vec::new(), ..model.clone() });
    let fates = Fates::new(&shared);
    let decide = |claim: &Claim| {
        let decide_in = |model: &Arc<Model>, fates: &Fates, claim: &Claim| {
            let decision = Decider { model, options, fates, text: &claim.text }.decide(claim);
            Finding::new(model.clone(), claim, decision, options.strict)
        };
        match shared.posing(claim) {
            Ok((Cow::Borrowed(_), claim)) => decide_in(&shared, &fates, &claim),
            Ok((Cow::Owned(widened), claim)) => {
                let widened = Arc::new(widened);
                decide_in(&widened, &Fates::new(&widened), &claim)
            }
            Err(why) => {
                Finding::new(shared.clone(), claim, Decision::undecided(Reason::NoMeaning(why)), options.strict)
            }
        }
    };
    model.claims.par_iter().with_max_len(1).map(decide).inspect(done).collect()
}

impl Decider<'_> {
    fn decide(&self, claim: &Claim) -> Decision {
        let (question, witness) = (Question::of(self.model, claim), claim.witness.as_deref());
        let decision = match &claim.scope {
            Some(scope) if scope.is_existential => self.for_some(&question, &self.model.values.with(&scope.changes)),
            Some(scope) => {
                let mut decision = self.scoped(&question, &self.model.values.with(&scope.changes), witness);
                decision.failure.iter_mut().for_each(|failure| self.add_starts(failure, scope));
                decision
            }
            None => self.universal(&question, &self.model.values, witness),
        };
        let is_open = matches!(decision.verdict(), Verdict::Supported | Verdict::Undecided)
            && claim.scope.as_ref().is_none_or(|scope| !scope.is_existential);
        Decision { remainder: is_open.then(|| self.remainder(&question)).flatten(), ..decision }
    }

    /// Writes the claim's own derivatives and coefficients as it does, and any other only if it is long.
    fn notation<'a>(&self, model: &'a Model) -> Notation<'a> {
        let mut notation = Notation::expanded(model);
        let own = model.terms.iter().filter(|term| self.text.contains(&term.name));
        let long = model.terms.iter().filter(|term| term.value.size() > LONG_TERM);
        own.chain(&model.definitions).chain(long).for_each(|named| notation.name(&named.value, &named.written));
        notation
    }

    /// A budget, scaled by the effort asked for.
    fn scaled(&self, budget: u64) -> u64 {
        (budget as f64 * self.options.effort).ceil() as u64
    }
}
