//! What a claim asks, and the evidence that answers it.

use crate::algebra::{Expr, Rat, Signs, Var};
use crate::checker::point::{Counterexample, Evaluation, Point, Witness, evaluate, is_counterexample};
use crate::checker::proof::Proof;
use crate::checker::signature::Signature;
use crate::checker::statement::{Statement, free_variables};
use crate::checker::theorems::Argument;
use crate::model::{Claim, Global, Model, Prop, Range, Values};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub(super) statement: Statement,
    pub(super) range: Option<(Var, Range<Rat>)>,
    /// Those of its scope, with the start of the solution of which it may speak.
    pub(super) values: Values,
    /// In a scope, the equilibria that a claim uses must exist.
    pub(super) asserts_existence: bool,
    /// Whether one value in the range is enough. Only `witnessed.rs` answers such a question.
    pub(super) is_existential: bool,
}

/// An exact verdict on one question.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) question: Box<Question>,
    pub(super) verdict: ExactVerdict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExactVerdict {
    Proved,
    Vacuous,
    Refuted,
}

/// A statement that the checker has accepted.
#[derive(Clone, Debug)]
pub enum Derivation {
    Algebra(Proof),
    Theorems(Arc<Argument>),
}

/// Offers an argument for a statement about all solutions at a point, or against it.
pub type Theorems<'a> = &'a dyn Fn(&Point, &Global) -> Option<Arc<Argument>>;

impl Derivation {
    pub fn statement(&self) -> &Statement {
        match self {
            Derivation::Algebra(proof) => proof.statement(),
            Derivation::Theorems(argument) => argument.statement(),
        }
    }

    fn shows(&self, model: &Model, wanted: &Statement) -> bool {
        match self {
            Derivation::Algebra(proof) => proof.shows(model, wanted),
            Derivation::Theorems(argument) => argument.shows(model, wanted),
        }
    }
}

impl Answer {
    pub fn verdict(&self) -> ExactVerdict {
        self.verdict
    }

    pub fn question(&self) -> &Question {
        &self.question
    }
}

impl From<Statement> for Question {
    fn from(statement: Statement) -> Question {
        Question { statement, range: None, values: Values::default(), asserts_existence: false, is_existential: false }
    }
}

impl Question {
    pub fn of(model: &Model, claim: &Claim) -> Question {
        let (hypotheses, conclusion) = claim.prop.as_implication();
        let range = claim.scope.as_ref().and_then(|scope| scope.running.clone());
        let values = claim.scope.as_ref().map(|scope| model.values.with(&scope.changes)).unwrap_or_default();
        let fixed = model.parameters().filter(|var| range.as_ref().is_none_or(|range| range.0 != *var));
        let statement = Statement {
            hypotheses: hypotheses.into_iter().cloned().collect(),
            conclusion: conclusion.clone(),
            equilibria: claim.equilibria.clone(),
            defined: claim.defined.clone(),
            pinned: fixed.filter_map(|var| Some((var, values.get(var)?.clone()))).collect(),
        };
        let asserts_existence = claim.scope.is_some() && !claim.equilibria.is_empty();
        let is_existential = claim.scope.as_ref().is_some_and(|scope| scope.is_existential);
        Question { statement, range, values, asserts_existence, is_existential }
    }

    /// Without the range of its running parameter.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    pub fn range(&self) -> Option<&(Var, Range<Rat>)> {
        self.range.as_ref()
    }

    /// That the running parameter lies in its range.
    pub fn range_hypotheses(&self) -> Vec<Prop> {
        let Some((var, range)) = &self.range else { return Vec::new() };
        let above = |open: bool| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
        let end = |signs: Signs, end: &Rat| Prop::Compare((*var).into(), signs, Expr::number(end.clone()));
        vec![end(above(range.low_open), &range.low), end(-above(range.high_open), &range.high)]
    }

    /// With its range among the hypotheses.
    pub fn whole(&self) -> Statement {
        let hypotheses = [self.range_hypotheses(), self.statement.hypotheses.clone()].concat();
        Statement { hypotheses, ..self.statement.clone() }
    }

    /// Whether nothing is free in it but a running parameter.
    pub fn is_fixed(&self, model: &Model) -> bool {
        let given = || self.statement.pinned.iter().map(|pin| pin.0).chain(self.range.as_ref().map(|range| range.0));
        free_variables(model, &self.statement).into_iter().all(|var| given().any(|other| other == var))
    }

    /// That its equilibria exist, if it asserts that.
    pub fn existence(&self) -> Option<Question> {
        let exist = Prop::And(self.statement.equilibria.iter().map(|&used| Prop::Exists(used)).collect());
        self.asserts_existence.then(|| Question { statement: self.statement.plainly(exist), ..self.where_they_exist() })
    }

    /// The same question, but silent where its equilibria do not exist.
    pub fn where_they_exist(&self) -> Question {
        Question { asserts_existence: false, ..self.clone() }
    }

    /// The same question with other hypotheses and another conclusion.
    pub fn asking(&self, hypotheses: Vec<Prop>, conclusion: Prop) -> Question {
        Question { statement: Statement { hypotheses, conclusion, ..self.statement.clone() }, ..self.clone() }
    }

    /// It is about every value in the range, whatever was asked.
    pub(super) fn answer(&self, verdict: ExactVerdict) -> Answer {
        Answer { question: Box::new(Question { is_existential: false, ..self.clone() }), verdict }
    }

    /// Proved, or vacuous if what was derived is that no point meets the premises.
    pub fn derived(&self, model: &Model, derivation: &Derivation) -> Option<Answer> {
        let is_empty = derivation.statement().conclusion == Prop::FALSE;
        (!self.asserts_existence && derivation.shows(model, &self.whole()))
            .then(|| self.answer(if is_empty { ExactVerdict::Vacuous } else { ExactVerdict::Proved }))
    }

    /// From answers to [`Question::where_they_exist`] and [`Question::existence`].
    pub fn combined(&self, given: Option<&Answer>, existence: Option<&Answer>) -> Option<Answer> {
        let given = given.filter(|answer| *answer.question == self.where_they_exist()).map(Answer::verdict);
        let existence = match self.existence() {
            Some(asked) => existence.filter(|answer| *answer.question == asked).map(Answer::verdict),
            None => Some(ExactVerdict::Proved),
        };
        match (given, existence) {
            (Some(ExactVerdict::Refuted), _) | (_, Some(ExactVerdict::Refuted)) => {
                Some(self.answer(ExactVerdict::Refuted))
            }
            (Some(verdict), Some(_)) => Some(self.answer(verdict)),
            _ => None,
        }
    }

    /// Refuted, if no more than theorems is needed to see that it fails there.
    pub fn refuted(&self, model: &Model, found: &Counterexample, theorems: Theorems) -> Option<Answer> {
        let (point, whole) = (found.point(), self.whole());
        let exists = |&used: &usize| self.asserts_existence || point.exists(used) == Some(true);
        let fails = Signature::of(model).fits(point.model())
            && whole.equilibria.iter().all(exists)
            && is_counterexample(point, &whole.essential(model), &by_theorems(model, theorems));
        fails.then(|| self.answer(ExactVerdict::Refuted))
    }

    /// Its pinned values.
    pub fn point<'m>(&self, model: &'m Model) -> Option<Point<'m>> {
        Point::new(model, &Witness(self.statement.pinned.iter().map(|(var, x)| (*var, x.clone().into())).collect()))
    }

    /// For a question with nothing free in it: its point, what becomes of it there, and the answer unless it fails.
    pub fn evaluated<'m>(
        &self,
        model: &'m Model,
        theorems: Theorems,
    ) -> Option<(Point<'m>, Evaluation<'m>, Option<Answer>)> {
        let point = self.point(model).filter(|_| self.range.is_none() && self.is_fixed(model))?;
        let evaluation = evaluate(&point, &self.statement, &by_theorems(model, theorems));
        let answer = match evaluation {
            Evaluation::Holds => Some(self.answer(ExactVerdict::Proved)),
            Evaluation::Silent(_) => Some(self.answer(ExactVerdict::Vacuous)),
            _ => None,
        };
        Some((point, evaluation, answer))
    }
}

/// The truth of a statement about all solutions, if an argument shows it for the very values of the point.
pub(super) fn by_theorems<'a>(model: &'a Model, theorems: Theorems<'a>) -> impl Fn(&Point, &Prop) -> Option<bool> + 'a {
    move |point, prop| {
        let Prop::Global(atom) = prop else { return None };
        let pinned = model.parameters().map(|var| Some((var, point.get(var)?.as_rational()?.clone())));
        let (pinned, equilibria) = (pinned.collect::<Option<_>>()?, point.chosen().to_vec());
        let holds = Statement { hypotheses: vec![], conclusion: prop.clone(), equilibria, defined: vec![], pinned };
        let argument = theorems(point, atom)?;
        let shows = |&truth: &bool| {
            argument.shows(model, &if truth { holds.clone() } else { holds.concluding(prop.clone().negated()) })
        };
        [true, false].into_iter().find(shows)
    }
}
