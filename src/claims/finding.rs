//! What is found of a claim. Its sentences are made in `report/`.

use super::grounds::{EquilibriumShown, EvaluatedPart, Explanation, Note, Reason};
use crate::algebra::real::Shown;
use crate::checker::verdict::{Answer, CheckedExtent, ExactRanges, ExactVerdict, Question};
use crate::formula::Formula;
use crate::model::{Claim, Expectation, Model, Range};
use serde::Serialize;
use std::sync::Arc;

/// What became of a claim.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// An exact argument covers every case.
    Proved,
    /// There is a counterexample.
    Refuted,
    /// It is proved to speak of no point.
    Vacuous,
    /// There is no proof, and no trial went against it.
    Supported,
    /// Nothing can be said.
    #[default]
    Undecided,
}

/// What a verdict rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Evidence {
    /// Exact or interval arithmetic.
    Exact,
    /// Simulation, or trials in floating point.
    Numeric,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub label: String,
    pub line: usize,
    /// The scope and the proposition, as written.
    pub statement: String,
    pub proposition: Formula,
    pub is_scoped: bool,
    pub expected: Option<Verdict>,
    pub passes: bool,
    /// It names the variables and the equilibria of the decision.
    pub model: Arc<Model>,
    decision: Decision,
}

#[derive(Clone, Debug, Default)]
pub enum Outcome {
    /// Only the checker makes one.
    Exact(Answer),
    RefutedBySimulation,
    Supported {
        /// Those that met the hypotheses.
        trials: u64,
    },
    #[default]
    Undecided,
}

#[derive(Clone, Debug, Default)]
pub struct Decision {
    pub outcome: Outcome,
    /// The argument that proves it, or why it stays open.
    pub reason: Option<Reason>,
    /// Every parameter and free state, as an exact rational where it is one.
    pub counterexample: Option<Named>,
    pub failure: Option<Failure>,
    pub repairs: Vec<Repair>,
    /// Hypotheses or assumptions that cannot hold together.
    pub conflict: Vec<Formula>,
    /// Where a claim that fails somewhere in its range does hold.
    pub holds_on: Option<Ranges>,
    /// Of a claim that stays open.
    pub remainder: Option<Remainder>,
    pub notes: Vec<Note>,
    /// The argument in full, if it was asked for.
    pub explanation: Vec<Explanation>,
}

/// The parts of a conclusion that are proved from the claim's hypotheses, and those that are not.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Remainder {
    pub proved: Vec<Formula>,
    pub open: Vec<Formula>,
}

/// The digits of some values, by name and in order.
#[derive(Clone, Debug, Default)]
pub struct Named(pub Vec<(String, String)>);

/// How a claim fails at its counterexample.
#[derive(Clone, Debug, Default)]
pub struct Failure {
    pub extent: Option<CheckedExtent>,
    /// The values of the counterexample, and of its start, that are not the file's.
    pub changes: Named,
    /// Whether those values are all rational, so that `-p` gives the very point.
    pub reproducible: bool,
    pub equilibria: Vec<EquilibriumShown>,
    /// Whether the table of equilibria at those values lists the same points, with the same stability.
    pub is_tabled: bool,
    /// What holds there of the hypotheses.
    pub hypotheses: Vec<EvaluatedPart>,
    /// What makes the conclusion false.
    pub facts: Vec<EvaluatedPart>,
    /// The start of a solution that shows the failure.
    pub start: Option<Named>,
}

/// A statement near the claim that has been proved.
#[derive(Clone, Debug, Serialize)]
pub struct Repair {
    pub kind: RepairKind,
    /// Written from the question that `proof` answers.
    pub statement: Formula,
    /// For a formula: the right one less the one in the claim, factored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difference: Option<Formula>,
    /// The range that takes the place of the claim's, as in `for some d in 0.3981..0.3982`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<String>,
    #[serde(skip)]
    pub(super) proof: Answer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum RepairKind {
    Formula,
    /// One direction of an equivalence.
    Direction,
    /// The claim with its threshold left out.
    Threshold,
    /// The conclusion's inequality, turned round.
    Reversed,
    /// What the hypotheses imply in place of the conclusion.
    Consequence,
    /// Another kind of bifurcation, or the other direction.
    Kind,
    /// The claim with one more hypothesis.
    Condition,
    /// Another bound in the long run.
    Bound,
    /// The quoted value, or the range that holds it.
    Value,
}

#[derive(Clone, Debug)]
pub enum Ranges {
    Exact(String, ExactRanges),
    /// The ends are the last values tried at which it held.
    Sampled(String, Vec<Range<Shown>>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Summary {
    pub claims: usize,
    pub proved: usize,
    pub refuted: usize,
    pub vacuous: usize,
    pub supported: usize,
    pub undecided: usize,
    pub passed: usize,
}

impl Verdict {
    /// As the program prints it.
    pub fn word(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Refuted => "refuted",
            Verdict::Vacuous => "vacuous",
            Verdict::Supported => "supported",
            Verdict::Undecided => "undecided",
        }
    }
}

impl Finding {
    /// An answer to any question but the claim's own counts for nothing.
    pub(super) fn new(model: Arc<Model>, claim: &Claim, decision: Decision, strict: bool) -> Finding {
        let is_its_own = decision.answer().is_none_or(|answer| *answer.question() == Question::of(&model, claim));
        let decision = if is_its_own { decision } else { Decision::default() };
        let expected = claim.expect.map(|expectation| match expectation {
            Expectation::Refuted => Verdict::Refuted,
            Expectation::Vacuous => Verdict::Vacuous,
        });
        let verdict = decision.verdict();
        let stands = verdict == Verdict::Proved || verdict == Verdict::Supported && !strict;
        Finding {
            label: claim.label.clone(),
            line: claim.line,
            statement: claim.text.clone(),
            proposition: claim.written.clone(),
            is_scoped: claim.scope.is_some(),
            expected,
            passes: expected.map_or(stands, |expected| expected == verdict),
            model,
            decision,
        }
    }

    pub fn decision(&self) -> &Decision {
        &self.decision
    }

    pub fn verdict(&self) -> Verdict {
        self.decision.verdict()
    }
}

impl Decision {
    pub(super) fn exact(answer: Answer, reason: Reason) -> Decision {
        Decision { outcome: Outcome::Exact(answer), reason: Some(reason), ..Decision::default() }
    }

    pub(super) fn supported(trials: u64, reason: Reason) -> Decision {
        Decision { outcome: Outcome::Supported { trials }, reason: Some(reason), ..Decision::default() }
    }

    pub(super) fn undecided(reason: Reason) -> Decision {
        Decision { reason: Some(reason), ..Decision::default() }
    }

    pub(super) fn answer(&self) -> Option<&Answer> {
        if let Outcome::Exact(answer) = &self.outcome { Some(answer) } else { None }
    }

    pub fn verdict(&self) -> Verdict {
        match &self.outcome {
            Outcome::Exact(answer) => match answer.verdict() {
                ExactVerdict::Proved => Verdict::Proved,
                ExactVerdict::Vacuous => Verdict::Vacuous,
                ExactVerdict::Refuted => Verdict::Refuted,
            },
            Outcome::RefutedBySimulation => Verdict::Refuted,
            Outcome::Supported { .. } => Verdict::Supported,
            Outcome::Undecided => Verdict::Undecided,
        }
    }

    pub fn evidence(&self) -> Option<Evidence> {
        match self.outcome {
            Outcome::Exact(_) => Some(Evidence::Exact),
            Outcome::Undecided => None,
            _ => Some(Evidence::Numeric),
        }
    }

    pub fn trials(&self) -> Option<u64> {
        if let Outcome::Supported { trials } = self.outcome { Some(trials) } else { None }
    }
}

impl Ranges {
    pub fn parts(&self) -> (&str, Evidence, &[Range<Shown>]) {
        match self {
            Ranges::Exact(parameter, exact) => (parameter, Evidence::Exact, exact.ranges()),
            Ranges::Sampled(parameter, ranges) => (parameter, Evidence::Numeric, ranges),
        }
    }
}

impl Summary {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Summary {
        let mut summary = Summary::default();
        for finding in findings {
            summary.claims += 1;
            summary.passed += usize::from(finding.passes);
            *match finding.verdict() {
                Verdict::Proved => &mut summary.proved,
                Verdict::Refuted => &mut summary.refuted,
                Verdict::Vacuous => &mut summary.vacuous,
                Verdict::Supported => &mut summary.supported,
                Verdict::Undecided => &mut summary.undecided,
            } += 1;
        }
        summary
    }
}

impl Serialize for Named {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}
