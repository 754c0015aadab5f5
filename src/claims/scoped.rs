//! Claims at given values.

use super::solutions::{Basis, SolutionTests};
use super::{Decider, Decision, Emptiness, Note, Outcome, Reason, Verdict};
use crate::algebra::defined::requirements;
use crate::algebra::{Rat, Var};
use crate::checker::point::{Evaluation, InvalidWitness, Point, evaluate, no_oracle, refute_at};
use crate::checker::proof::Statement;
use crate::checker::verdict::{Answer, Question};
use crate::model::{Prop, Values};

/// The part of the usual budget for a theorem that a claim does not itself name.
const ATTRACTION_SHARE: f64 = 0.2;

impl<'m> Decider<'m> {
    /// `values` are the file's, with the changes of the scope.
    pub(super) fn scoped(&self, question: &Question, values: &Values, witness: Option<&[(Var, Rat)]>) -> Decision {
        match (question.is_fixed(self.model), question.range()) {
            (true, range) => {
                let seen =
                    if range.is_some() { self.along_range(question, values) } else { self.at_values(question, values) };
                let is_open = matches!(seen.verdict(), Verdict::Supported | Verdict::Undecided);
                is_open.then(|| self.by_attraction(question, values)).flatten().unwrap_or(seen)
            }
            (false, _) => {
                let given = self.universal(&question.where_they_exist(), values, witness);
                self.with_existence(question, given, values)
            }
        }
    }

    /// Where a solution ends, by the global stability of that equilibrium.
    fn by_attraction(&self, question: &Question, values: &Values) -> Option<Decision> {
        let [attracts, others] = question.by_attraction(self.model)?;
        let decision = self.proved(&attracts, ATTRACTION_SHARE)?;
        let answer =
            question.attracted(self.model, [decision.answer()?, self.scoped(&others, values, None).answer()?])?;
        Some(Decision { outcome: Outcome::Exact(answer), notes: vec![Note::GloballyStable], ..decision })
    }

    /// `given` is about the values at which the equilibria exist.
    pub(super) fn with_existence(&self, question: &Question, given: Decision, values: &Values) -> Decision {
        let Some(existence) = question.existence().map(|asked| self.scoped(&asked, values, None)) else { return given };
        let answer = question.combined(given.answer(), existence.answer());
        let decision = match (existence.verdict(), given.verdict()) {
            (Verdict::Refuted, _) => existence,
            (Verdict::Supported | Verdict::Undecided, Verdict::Proved | Verdict::Vacuous) => {
                Decision { notes: vec![Note::WhereEquilibriaExist], ..existence }
            }
            _ => given,
        };
        Decision { outcome: answer.map_or(decision.outcome, Outcome::Exact), ..decision }
    }

    fn at_values(&self, question: &Question, values: &Values) -> Decision {
        let (tests, statement) = (SolutionTests::new(self, values, true), question.statement());
        let Some((point, evaluation, answer)) = question.evaluated(self.model, &tests.theorems()) else {
            return left_open(&tests);
        };
        let evaluation = match evaluation {
            Evaluation::Unknown => self.by_simulation(statement, &point, &tests),
            settled => settled,
        };
        let explained = |decision: Decision| match self.options.explain {
            true => Decision {
                explanation: self.evaluation_steps(&statement.essential(self.model), &point, &tests),
                ..decision
            },
            false => decision,
        };
        match (&evaluation, answer) {
            (Evaluation::Silent(why), Some(answer)) => self.silent_at(statement, &point, *why, answer),
            (_, Some(answer)) => explained(Decision::exact(answer, Reason::Evaluated(tests.observations()))),
            (Evaluation::Holds | Evaluation::Silent(_), None) => {
                explained(Decision::supported(1, Reason::Evaluated(tests.observations())))
            }
            (Evaluation::Unknown, None) => self.proved_in_scope(question, values).unwrap_or_else(|| {
                let mut cases = point.cases(&statement.equilibria).0.into_iter();
                let lacking =
                    cases.find_map(|case| statement.equilibria.iter().copied().find(|&used| case.lacks_jacobian(used)));
                let reason = lacking.map(Reason::NoJacobian).filter(|_| !statement.speaks_of_solutions());
                reason
                    .or_else(|| self.unknown_derivative(statement))
                    .map_or_else(|| left_open(&tests), Decision::undecided)
            }),
            _ => self.failure(question, &point, &evaluation, &tests),
        }
    }

    /// By the general provers, which must also show that the equilibria exist.
    pub(super) fn proved_in_scope(&self, question: &Question, values: &Values) -> Option<Decision> {
        let given = self.vacuous_or_proved(&question.where_they_exist(), false)?;
        Some(self.with_existence(question, given, values)).filter(|decision| decision.answer().is_some())
    }

    /// Solutions that bear a statement out can support it, and never refute it.
    pub(super) fn by_simulation(
        &self,
        statement: &Statement,
        point: &Point<'m>,
        tests: &SolutionTests,
    ) -> Evaluation<'m> {
        if !statement.speaks_of_solutions() {
            return Evaluation::Unknown;
        }
        match evaluate(point, statement, &tests.oracle(Basis::Simulation)) {
            Evaluation::Unknown => Some(evaluate(point, statement, &tests.oracle(Basis::NoException)))
                .filter(Evaluation::stands)
                .unwrap_or(Evaluation::Unknown),
            settled => settled,
        }
    }

    pub(super) fn failure(
        &self,
        question: &Question,
        point: &Point,
        evaluation: &Evaluation,
        tests: &SolutionTests,
    ) -> Decision {
        let by_absence = |pattern: usize| {
            let exists = question.statement().plainly(Prop::Exists(pattern));
            let found = refute_at(point, &exists, &no_oracle).ok()?;
            let absence = question.existence()?.refuted(self.model, &found, &|_, _| None);
            Some(self.refutation(Outcome::Exact(question.combined(None, absence.as_ref())?), &exists, &found, None))
        };
        match evaluation {
            Evaluation::Fails(found) => Decision {
                repairs: Vec::from_iter(self.right_in_scope(question, found.point())),
                ..self.refuted(question, &question.statement().essential(self.model), found, Some(tests))
            },
            Evaluation::Lacks(pattern) if let Some(decision) = by_absence(*pattern) => decision,
            _ => left_open(tests),
        }
    }

    /// Names one hypothesis that fails at every choice of equilibria, or one operation that has no value.
    fn silent_at(&self, statement: &Statement, point: &Point, why: InvalidWitness, answer: Answer) -> Decision {
        let (cases, notation) = (point.cases(&statement.essential(self.model).equilibria).0, self.notation(self.model));
        let (conflict, emptiness) = match why {
            InvalidWitness::OutsideDomain => (self.model.assumption_texts.clone(), Emptiness::Assumptions),
            InvalidWitness::HypothesisFails => {
                let always_fails = |prop: &&Prop| cases.iter().all(|case| case.truth(prop, &no_oracle) == Some(false));
                let failing = statement
                    .hypotheses
                    .iter()
                    .find(always_fails)
                    .map_or(&statement.hypotheses[..], std::slice::from_ref);
                (failing.iter().map(|prop| notation.prop(prop)).collect(), Emptiness::Hypotheses { in_range: false })
            }
            _ => {
                let mut operations = requirements(&statement.needed(self.model)).into_iter().map(|need| need.operation);
                let operation =
                    operations.find(|operation| cases.iter().all(|case| case.has_value(operation) == Some(false)));
                (
                    Vec::new(),
                    Emptiness::Undefined { operation: operation.map(|it| notation.expr(&it)), has_premises: false },
                )
            }
        };
        Decision { conflict, ..Decision::exact(answer, Reason::Empty(emptiness, None)) }
    }
}

pub(super) fn left_open(tests: &SolutionTests) -> Decision {
    Decision::undecided(Reason::Unsettled(tests.doubt()))
}
