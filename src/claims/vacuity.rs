//! Claims that speak of no point.

use super::refuter::is_evidently_false;
use super::{Decider, Decision, Emptiness, Reason};
use crate::algebra::defined::requirements;
use crate::algebra::{Expr, Sort};
use crate::checker::proof::Statement;
use crate::checker::statement::{patterns_in, patterns_used};
use crate::checker::verdict::{Derivation, Question};
use crate::model::Prop;
use std::collections::BTreeSet;

/// With more hypotheses than this, only sets that leave out one are tried for a smaller conflict.
const MOST_ENUMERATED: usize = 8;
/// The smaller conflicts that may be put to the prover in vain, and its share of the budget for each.
const FAILED_PROOFS: usize = 4;
const SHARE: f64 = 0.25;
/// With more states, the file's own equilibria are quicker to find than exact ones at other values.
const FEW_STATES: usize = 4;

impl Decider<'_> {
    pub(super) fn may_be_vacuous(&self, statement: &Statement) -> bool {
        let conditions = self.conditions(statement);
        // Nothing can be checked exactly of a hypothesis about solutions, so the others stand for them all.
        let is_algebraic = |prop: &&Prop| !prop.any(&|part| matches!(part, Prop::Global(_) | Prop::Trajectory(_)));
        let algebraic: Vec<Prop> = conditions.iter().filter(is_algebraic).cloned().collect();
        let whole = self.where_defined(statement, &algebraic);
        let is_met_by_the_file =
            || self.model.dimension() > FEW_STATES && self.at_own_values(&whole, &self.model.values, None).is_some();
        (!conditions.is_empty() || !whole.defined.is_empty() || !self.model.assumptions.is_empty())
            && !is_met_by_the_file()
            && !is_evidently_false(self.model, &whole)
    }

    pub(super) fn vacuous(&self, question: &Question) -> Option<Decision> {
        let (statement, notation) = (&question.whole(), self.notation(self.model));
        let conditions = self.conditions(statement);
        let never = |statement: Statement, share: f64| {
            (!is_evidently_false(self.model, &statement)).then(|| self.derive(&statement, share))?
        };
        let by_assumptions = || {
            let derivation =
                (!self.model.assumptions.is_empty()).then(|| never(self.conflict(statement, &[]), SHARE))??;
            Some((self.model.assumption_texts.clone(), Emptiness::Assumptions, derivation))
        };
        let by_hypotheses = || {
            let all = || Some((conditions.clone(), never(self.conflict(statement, &conditions), 1.0)?));
            let (conflict, derivation) =
                (!conditions.is_empty()).then(|| self.smaller_conflict(statement, &conditions).or_else(all))??;
            let (ends, own): (Vec<Prop>, Vec<Prop>) =
                conflict.into_iter().partition(|prop| question.range_hypotheses().contains(prop));
            let emptiness = if own.is_empty() {
                Emptiness::Assumptions
            } else {
                Emptiness::Hypotheses { in_range: !ends.is_empty() }
            };
            let listed = if own.is_empty() {
                self.model.assumption_texts.clone()
            } else {
                own.iter().map(|prop| notation.prop(prop)).collect()
            };
            Some((listed, emptiness, derivation))
        };
        let by_definedness = || {
            let whole = Some(self.where_defined(statement, &conditions)).filter(|whole| !whole.defined.is_empty())?;
            let derivation = never(whole.clone(), 1.0)?;
            let is_alone = |operation: &Expr| {
                never(Statement { defined: vec![operation.clone()], ..whole.clone() }, SHARE).is_some()
            };
            let operation = requirements(&whole.defined).into_iter().map(|need| need.operation).find(is_alone);
            let has_premises = !statement.hypotheses.is_empty();
            Some((
                Vec::new(),
                Emptiness::Undefined { operation: operation.map(|it| notation.expr(&it)), has_premises },
                derivation,
            ))
        };
        let (conflict, emptiness, derivation) = by_assumptions().or_else(by_hypotheses).or_else(by_definedness)?;
        let reason = Reason::Empty(emptiness, Some(Box::new(Reason::Derived(derivation.clone()))));
        Some(Decision { conflict, ..self.decided_by(question, &derivation, reason)? })
    }

    /// The statement that the conditions never hold where all its expressions have values.
    fn where_defined(&self, statement: &Statement, conditions: &[Prop]) -> Statement {
        let mut conflict = self.conflict(statement, conditions);
        conflict.defined = statement.needed(self.model);
        conflict.defined.retain(|expr| {
            !expr.is_total() && patterns_in(self.model, expr).iter().all(|used| conflict.equilibria.contains(used))
        });
        conflict
    }

    /// The hypotheses, after the existence of each equilibrium used.
    fn conditions(&self, statement: &Statement) -> Vec<Prop> {
        let mut conditions: Vec<Prop> = statement.equilibria.iter().map(|&used| Prop::Exists(used)).collect();
        conditions.retain(|exists| !statement.hypotheses.contains(exists));
        [conditions, statement.hypotheses.clone()].concat()
    }

    /// The statement that these conditions conflict. One that speaks of an equilibrium takes it to exist.
    fn conflict(&self, statement: &Statement, conditions: &[Prop]) -> Statement {
        let (mut hypotheses, mut equilibria) = (Vec::new(), BTreeSet::new());
        for prop in conditions {
            equilibria.extend(patterns_used(self.model, prop));
            match prop {
                Prop::Exists(pattern) => equilibria.extend([pattern]),
                _ => hypotheses.push(prop.clone()),
            }
        }
        Statement { hypotheses, equilibria: equilibria.into_iter().collect(), ..statement.plainly(Prop::FALSE) }
    }

    /// The fewest conditions, short of all, that are proved to conflict. Those that the search can meet are skipped.
    fn smaller_conflict(&self, statement: &Statement, conditions: &[Prop]) -> Option<(Vec<Prop>, Derivation)> {
        let count = conditions.len();
        let mut subsets: Vec<Vec<usize>> = match count {
            ..=MOST_ENUMERATED => {
                (1..(1 << count) - 1).map(|bits| (0..count).filter(|i| bits >> i & 1 == 1).collect()).collect()
            }
            _ => (0..count).map(|left_out| (0..count).filter(|&i| i != left_out).collect()).collect(),
        };
        let chosen = |subset: &[usize]| subset.iter().map(|&i| conditions[i].clone()).collect::<Vec<_>>();
        // From the largest down, since values that meet a set meet all its parts.
        subsets.order_by_key(|subset| std::cmp::Reverse(subset.len()));
        let (mut met, mut suspects) = (Vec::<&Vec<usize>>::new(), Vec::new());
        for subset in &subsets {
            if met.iter().any(|larger| subset.iter().all(|i| larger.contains(i))) {
                continue;
            }
            match is_evidently_false(self.model, &self.conflict(statement, &chosen(subset))) {
                true => met.push(subset),
                false => suspects.push(subset),
            }
        }
        suspects.order_by_key(|subset| subset.len());
        let proved = |subset: &Vec<usize>| {
            Some((chosen(subset), self.derive(&self.conflict(statement, &chosen(subset)), SHARE)?))
        };
        let found = suspects.into_iter().take(FAILED_PROOFS).find_map(proved)?;
        if count > MOST_ENUMERATED { self.smaller_conflict(statement, &found.0).or(Some(found)) } else { Some(found) }
    }
}
