//! Which parts of a claim that stays open can be proved.

use super::{Decider, Remainder};
use crate::algebra::matrix::{blocks, characteristic, principal};
use crate::algebra::{Expr, Signs, Var, budget};
use crate::checker::proof::{HurwitzTerm, Statement, lienard_chipart};
use crate::checker::verdict::{ExactVerdict, Question};
use crate::formula::Formula;
use crate::model::{Global, Local, Prop, Role};

/// The part of the usual budget for each part.
const SHARE: f64 = 0.05;
const MAX_PARTS: usize = 12;
/// The Routh-Hurwitz conditions of a larger block are not tried one by one.
const MAX_BLOCK: usize = 5;
const EVALUATION_WORK: u64 = 3_000_000;

impl Decider<'_> {
    /// `None` if it has one part only, or if the parts do not tell where the trouble lies.
    pub(super) fn remainder(&self, question: &Question) -> Option<Remainder> {
        let (statement, is_fixed) = (question.whole(), question.is_fixed(self.model));
        (question.range().is_none() || statement.equilibria.is_empty()).then_some(())?;
        let parts = self.parts(&statement.conclusion, is_fixed);
        (2..=MAX_PARTS).contains(&parts.len()).then_some(())?;
        let mut remainder = Remainder::default();
        for (formula, part) in parts {
            let is_proved = self.is_proved(&statement.concluding(part), is_fixed && question.range().is_none());
            if is_proved { &mut remainder.proved } else { &mut remainder.open }.push(formula);
        }
        (!remainder.open.is_empty()).then_some(remainder)
    }

    fn is_proved(&self, part: &Statement, is_fixed: bool) -> bool {
        let question = Question::from(part.clone());
        let answer = match part.conclusion.any(&|prop| matches!(prop, Prop::Trajectory(_))) {
            true => None,
            false if is_fixed && !part.speaks_of_solutions() => {
                budget::limited(EVALUATION_WORK, || question.evaluated(self.model, &|_, _| None)?.2).flatten()
            }
            false => self.derive(part, SHARE).and_then(|derivation| question.derived(self.model, &derivation)),
        };
        answer.is_some_and(|answer| answer.verdict() == ExactVerdict::Proved)
    }

    /// Propositions that hold together exactly when it does.
    fn parts(&self, prop: &Prop, is_fixed: bool) -> Vec<(Formula, Prop)> {
        let notation = self.notation(self.model);
        let written = |parts: Vec<Prop>| Vec::from_iter(parts.into_iter().map(|part| (notation.prop(&part), part)));
        let is_count = |expr: &Expr| {
            expr.as_var().is_some_and(|var| {
                matches!(self.model.symbol(var).role, Role::Count { .. } | Role::PositiveRoots { .. })
            })
        };
        match prop {
            Prop::And(parts) => parts.iter().flat_map(|part| self.parts(part, is_fixed)).collect(),
            Prop::Named(_, inner) if self.model.as_written(prop).is_none() && matches!(**inner, Prop::And(_)) => {
                self.parts(inner, is_fixed)
            }
            Prop::Iff(a, b) => written(vec![Prop::Implies(a.clone(), b.clone()), Prop::Implies(b.clone(), a.clone())]),
            Prop::Compare(count, Signs::ZERO, number) if is_count(count) && !number.is_zero() => written(
                [Signs::NON_NEGATIVE, Signs::NON_POSITIVE]
                    .map(|signs| Prop::Compare(count.clone(), signs, number.clone()))
                    .into(),
            ),
            Prop::Local(Local::Stable, at) if !is_fixed && let Some(parts) = self.hurwitz_conditions(*at) => parts,
            // These are what a proof of global stability or of persistence would have to begin with.
            Prop::Global(Global::GloballyStable(_) | Global::Persistent) => {
                written(vec![Global::Invariant(None).into(), Global::Bounded.into(), prop.clone()])
            }
            _ => written(vec![prop.clone()]),
        }
    }

    fn hurwitz_conditions(&self, at: usize) -> Option<Vec<(Formula, Prop)>> {
        let (model, jacobian) = (self.model, self.model.jacobian_at(at));
        let all = blocks(&jacobian);
        (all.iter().all(|block| block.len() <= MAX_BLOCK) && model.rates.iter().all(Expr::is_rational)).then_some(())?;
        let mut parts = Vec::new();
        for block in &all {
            let coefficients = characteristic(&principal(&jacobian, block));
            let states = block.iter().filter(|_| all.len() > 1).map(|&state| model.name(Var::at(state)).into());
            for term in lienard_chipart(block.len()) {
                let (name, order) = match term {
                    HurwitzTerm::Coefficient(order) => ("coeff", order),
                    HurwitzTerm::Determinant(order) => ("hurwitz", order),
                };
                let call = Formula::Call {
                    name: name.into(),
                    arguments: vec![Formula::numeral(order)],
                    after: states.clone().collect(),
                };
                let formula =
                    Formula::at(&model.equilibria[at].name, call).compared(Signs::POSITIVE, Formula::numeral(0));
                parts.push((formula, Prop::sign(term.of(&coefficients), Signs::POSITIVE)));
            }
        }
        Some(parts)
    }
}
