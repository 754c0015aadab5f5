//! Hypotheses that never hold together.

use super::hunt::{is_evidently_false, never};
use super::provers::Argued;
use super::{Decider, Finding, Verdict, patterns_used};
use crate::checker::proof::Statement;
use crate::checker::theorems::wording::series;
use crate::model::Prop;
use std::collections::BTreeSet;

/// With more hypotheses than this, only sets that leave out one are tried for a smaller conflict.
const MOST_ENUMERATED: usize = 8;
/// The smaller conflicts that may be put to the prover in vain, and its share of the budget for each.
const FAILED_PROOFS: usize = 4;
const SHARE: f64 = 0.25;

impl Decider<'_> {
    pub(super) fn may_be_vacuous(&self, statement: &Statement) -> bool {
        let conditions = self.conditions(statement);
        // Nothing can be checked exactly of a hypothesis about solutions, so the others stand for them all.
        let is_algebraic = |prop: &&Prop| !prop.any(&|part| matches!(part, Prop::Global(_) | Prop::Trajectory(_)));
        let algebraic: Vec<Prop> = conditions.iter().filter(is_algebraic).cloned().collect();
        !conditions.is_empty() && !is_evidently_false(self.model, &self.conflict(statement, &algebraic))
    }

    pub(super) fn vacuous(&self, statement: &Statement) -> Option<Finding> {
        let conditions = self.conditions(statement);
        let (conflict, argued) = match self.smaller_conflict(statement, &conditions) {
            Some(found) => found,
            None => (conditions.clone(), self.prove(&self.conflict(statement, &conditions), 1.0)?),
        };
        let notation = self.notation(self.model);
        let conflict: Vec<String> = conflict.iter().map(|prop| notation.prop_text(prop)).collect();
        let listed = series(conflict.iter().map(|text| format!("${text}$")));
        let reason = match conflict.len() {
            1 => format!("The hypothesis {listed} never holds."),
            _ => format!("The hypotheses {listed} never hold together."),
        };
        let finding = argued.finding(Verdict::Vacuous);
        Some(Finding {
            conflict,
            reason: finding.reason.as_ref().map(|method| format!("{reason} {method}")),
            ..finding
        })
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
        never(statement, hypotheses, equilibria.into_iter().collect())
    }

    /// The fewest conditions, short of all, that are proved to conflict. Those that the search can meet are skipped.
    fn smaller_conflict(&self, statement: &Statement, conditions: &[Prop]) -> Option<(Vec<Prop>, Argued)> {
        let count = conditions.len();
        let mut subsets: Vec<Vec<usize>> = match count {
            ..=MOST_ENUMERATED => {
                (1..(1 << count) - 1).map(|bits| (0..count).filter(|i| bits >> i & 1 == 1).collect()).collect()
            }
            _ => (0..count).map(|left_out| (0..count).filter(|&i| i != left_out).collect()).collect(),
        };
        let chosen = |subset: &[usize]| subset.iter().map(|&i| conditions[i].clone()).collect::<Vec<_>>();
        // From the largest down, since values that meet a set meet all its parts.
        subsets.sort_by_key(|subset| std::cmp::Reverse(subset.len()));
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
        suspects.sort_by_key(|subset| subset.len());
        let proved = |subset: &Vec<usize>| {
            Some((chosen(subset), self.prove(&self.conflict(statement, &chosen(subset)), SHARE)?))
        };
        let found = suspects.into_iter().take(FAILED_PROOFS).find_map(proved)?;
        if count > MOST_ENUMERATED { self.smaller_conflict(statement, &found.0).or(Some(found)) } else { Some(found) }
    }
}
