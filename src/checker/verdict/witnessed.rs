//! Questions that one value in a range settles: `for some`.
//!
//! Such a claim holds at a value where its hypotheses and its conclusion do. So a counterexample to its denial proves it.

use super::question::{Answer, ExactVerdict, Question, Theorems};
use super::range::{RangeScan, Station};
use crate::algebra::real::Real;
use crate::algebra::{Rat, Var};
use crate::checker::point::Evaluation;
use crate::model::{Model, Range};

impl Question {
    pub fn over(&self, parameter: Var, range: Range<Rat>) -> Question {
        Question { range: Some((parameter, range)), ..self.clone() }
    }

    /// That the conclusion fails throughout the range, wherever the hypotheses hold.
    pub fn denied(&self) -> Question {
        let statement = self.statement.concluding(self.statement.conclusion.clone().negated());
        Question { statement, is_existential: false, ..self.where_they_exist() }
    }

    /// The question at one value of its range, for all its free states and every choice of equilibria.
    pub fn at_value(&self, value: &Rat) -> Option<Question> {
        let (var, range) = self.range.as_ref()?;
        let is_above = *value > range.low || *value == range.low && !range.low_open;
        let is_below = *value < range.high || *value == range.high && !range.high_open;
        let mut statement = self.statement.clone();
        statement.pinned.insert(statement.pinned.partition_point(|pin| pin.0 < *var), (*var, value.clone()));
        let values = self.values.with(&[(*var, value.clone())]);
        (is_above && is_below).then(|| Question {
            statement,
            values,
            range: None,
            is_existential: false,
            ..self.clone()
        })
    }

    fn answer_for_some(&self, verdict: ExactVerdict) -> Option<Answer> {
        self.is_existential.then(|| Answer { question: Box::new(self.clone()), verdict })
    }

    /// The scan of its denial, in which a station that fails is one at which it holds.
    pub fn sought<'m>(
        &self,
        model: &'m Model,
        theorems: Theorems,
        propose: &dyn Fn(&Real, &Real, bool) -> Vec<Real>,
    ) -> Option<(RangeScan<'m>, Option<Answer>)> {
        let scan = self.denied().scanned(model, theorems, propose)?;
        let any = |test: fn(&Evaluation) -> bool| scan.stations.iter().any(|at| test(&at.evaluation));
        let verdict = match scan.stations.iter().any(|at| self.is_witness(at)) {
            true => Some(ExactVerdict::Proved),
            false if !scan.is_exhaustive || any(|it| matches!(it, Evaluation::Fails(_))) => None,
            false if any(|it| matches!(it, Evaluation::Holds)) || !any(|it| it.stands()) => Some(ExactVerdict::Refuted),
            false => Some(ExactVerdict::Vacuous),
        };
        Some((scan, verdict.and_then(|verdict| self.answer_for_some(verdict))))
    }

    pub fn is_witness(&self, station: &Station) -> bool {
        let Evaluation::Fails(found) = &station.evaluation else { return false };
        self.statement.equilibria.iter().all(|&used| found.point().exists(used) == Some(true))
    }

    /// From an answer to [`Question::at_value`]. Without hypotheses, that cannot hold for want of any point.
    pub fn shown_at(&self, value: &Rat, given: &Answer) -> Option<Answer> {
        let is_shown = given.verdict == ExactVerdict::Proved && *given.question == self.at_value(value)?;
        (is_shown && self.statement.hypotheses.is_empty()).then(|| self.answer_for_some(ExactVerdict::Proved))?
    }

    /// From an answer to [`Question::denied`]. A counterexample to that speaks of one value only if no state is free.
    pub fn by_denial(&self, model: &Model, denial: &Answer) -> Option<Answer> {
        match Some(denial.verdict).filter(|_| *denial.question == self.denied())? {
            ExactVerdict::Proved if self.statement.hypotheses.is_empty() => self.answer_for_some(ExactVerdict::Refuted),
            ExactVerdict::Refuted if self.is_fixed(model) => self.answer_for_some(ExactVerdict::Proved),
            _ => None,
        }
    }
}
