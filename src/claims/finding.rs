//! What is reported of a claim. Formulas are text in the model language; in sentences they stand between dollars.

use crate::analysis::equilibria::Eigenvalue;
use crate::claims::explain::ProofLine;
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Refuted,
    Vacuous,
    Supported,
    #[default]
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    /// Exact or interval arithmetic.
    Exact,
    /// Simulation, or trials in floating point.
    Numeric,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Finding {
    pub label: String,
    pub line: usize,
    /// The scope and the proposition, as written.
    pub statement: String,
    #[serde(skip)]
    pub is_scoped: bool,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<Verdict>,
    pub passes: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
    /// The argument that proves it, or why it stays open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The trials that met the hypotheses, if it is supported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trials: Option<u64>,
    /// Every parameter and free state, as an exact rational where it is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Named>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub repairs: Vec<Repair>,
    /// Hypotheses that cannot hold together, none of which could be spared.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conflict: Vec<String>,
    /// Where a claim that fails somewhere in its range does hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds_on: Option<Ranges>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The argument in full, if it was asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<ProofLine>,
}

/// Values by name, in order.
#[derive(Clone, Debug, Default)]
pub struct Named(pub Vec<(String, String)>);

/// How a claim fails at its counterexample.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Failure {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extent: Option<Extent>,
    /// The values of the counterexample, and of its start, that are not the file's.
    pub changes: Named,
    /// Whether those values are all rational, so that `-p` gives the very point.
    pub reproducible: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub equilibria: Vec<EquilibriumShown>,
    /// What holds there of the hypotheses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hypotheses: Vec<EvaluatedPart>,
    /// What makes the conclusion false.
    pub facts: Vec<EvaluatedPart>,
    /// The start of a solution that shows the failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<Named>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Extent {
    /// Every inequality at the counterexample is strict, so it also fails nearby: an error.
    Open,
    /// It is proved to hold off a threshold: a quibble.
    ThresholdOnly,
    /// The counterexample lies on a threshold, and none was found off it.
    Threshold,
}

#[derive(Clone, Debug, Serialize)]
pub struct EquilibriumShown {
    pub name: String,
    pub point: Vec<Shown>,
    /// Given where stability is at stake.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub eigenvalues: Vec<Eigenvalue>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Shown {
    pub value: f64,
    /// If it is rational.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<String>,
}

/// A part of a claim, and its truth at the counterexample.
#[derive(Clone, Debug, Serialize)]
pub struct EvaluatedPart {
    pub statement: String,
    pub holds: bool,
    /// The two sides of a comparison.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sides: Option<[Shown; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// A statement near the claim that has been proved.
#[derive(Clone, Debug, Serialize)]
pub struct Repair {
    pub kind: RepairKind,
    pub statement: String,
    /// For a formula: the right one less the one in the claim, factored.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub difference: Option<String>,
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
}

#[derive(Clone, Debug, Serialize)]
pub struct Ranges {
    pub parameter: String,
    /// With numeric evidence, the ends are the last values tried at which it held.
    pub evidence: Evidence,
    pub ranges: Vec<SubRange>,
}

#[derive(Clone, Debug, Serialize)]
pub struct SubRange {
    pub low: Shown,
    pub high: Shown,
    pub low_open: bool,
    pub high_open: bool,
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
    pub(super) fn exact(verdict: Verdict, reason: impl Into<String>) -> Finding {
        Finding { verdict, evidence: Some(Evidence::Exact), reason: Some(reason.into()), ..Finding::default() }
    }

    pub(super) fn supported(trials: u64, reason: impl Into<String>) -> Finding {
        let (verdict, evidence) = (Verdict::Supported, Some(Evidence::Numeric));
        Finding { verdict, evidence, trials: Some(trials), reason: Some(reason.into()), ..Finding::default() }
    }

    pub(super) fn undecided(reason: impl Into<String>) -> Finding {
        Finding { reason: Some(reason.into()), ..Finding::default() }
    }
}

impl Summary {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Summary {
        let mut summary = Summary::default();
        for finding in findings {
            summary.claims += 1;
            summary.passed += usize::from(finding.passes);
            *match finding.verdict {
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
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        self.0.iter().try_for_each(|(name, value)| map.serialize_entry(name, value))?;
        map.end()
    }
}
