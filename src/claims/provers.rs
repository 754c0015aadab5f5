//! The ways to a proof.

use super::{Decider, Decision, Note, Reason};
use crate::checker::proof::Statement;
use crate::checker::verdict::{Derivation, Question};
use crate::model::Prop;
use crate::search::{global, proof};
use std::sync::Arc;

impl Decider<'_> {
    /// `share` is the part of the usual budget that it may use.
    pub(super) fn derive(&self, statement: &Statement, share: f64) -> Option<Derivation> {
        let effort = share * self.options.effort;
        let is_global = statement.props().any(|prop| prop.any(&|part| matches!(part, Prop::Global(_))));
        match is_global || share >= 1.0 && statement.conclusion != Prop::FALSE {
            true => Some(Derivation::Theorems(Arc::new(global::prove(self.model, statement, effort)?))),
            false => proof::prove(self.model, statement, effort).map(Derivation::Algebra),
        }
    }

    pub(super) fn proved(&self, question: &Question, share: f64) -> Option<Decision> {
        let derivation = self.derive(&question.whole(), share)?;
        self.decided_by(question, &derivation, Reason::Derived(derivation.clone()))
    }

    pub(super) fn decided_by(&self, question: &Question, derivation: &Derivation, reason: Reason) -> Option<Decision> {
        let explanation = if self.options.explain { self.explained(derivation) } else { Vec::new() };
        Some(Decision { explanation, ..Decision::exact(question.derived(self.model, derivation)?, reason) })
    }

    pub(super) fn vacuous_or_proved(&self, question: &Question, has_a_point: bool) -> Option<Decision> {
        let may_be_vacuous = !has_a_point && self.may_be_vacuous(&question.whole());
        if let Some(decision) = may_be_vacuous.then(|| self.vacuous(question)).flatten() {
            return Some(decision);
        }
        Some(Decision {
            notes: Vec::from_iter(may_be_vacuous.then_some(Note::MayBeVacuous)),
            ..self.proved(question, 1.0)?
        })
    }
}
