//! `check`.

use super::error::Classify;
use super::model::shown_name;
use super::text::{html, shown_as_document};
use super::{Error, ErrorKind, Model, Runner, Stage, Warning};
use crate::claims::{CheckSettings, Evidence, Finding, Summary, Verdict, check_with_progress, smtlib};
use crate::report::Document;
use crate::report::claims::{ProofLine, explanation, sympy_script};
use crate::report::sections::check as section;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};
use std::ops::{ControlFlow, RangeInclusive};
use std::sync::{Arc, Mutex, PoisonError};

/// The options of [`Runner::check`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// For each of these, the claim with that label or, if there is none, those whose labels contain it. If it is
    /// empty, every claim.
    pub only: Vec<String>,
    /// Multiplies the work allowed for proofs and searches. It is 1 by default.
    pub effort: f64,
    /// Keep the steps of each proof, for the text and the JSON.
    pub explain: bool,
    /// Let only proofs pass: a claim that is merely supported does not.
    pub strict: bool,
}

/// What `nullcline check` gives.
#[derive(Clone, Debug)]
pub struct Verdicts {
    models: Vec<(Model, Vec<Finding>)>,
    /// The lines of the proofs that were kept, by model and then by claim.
    proofs: Vec<Vec<Vec<ProofLine>>>,
    is_selection: bool,
}

/// A claim and its verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckedClaim {
    /// The place of its model among those that were checked.
    pub model: usize,
    /// Its label in the file.
    pub label: String,
    /// Its line in the file, counted from 1.
    pub line: usize,
    /// Its scope and its proposition, as written.
    pub statement: String,
    /// What was found.
    pub verdict: Verdict,
    /// Whether it stands, or has the verdict that it expects.
    pub passes: bool,
    /// What the verdict rests on; `None` if it is undecided.
    pub evidence: Option<Evidence>,
    /// For a refuted claim, each parameter and free state with its value: a fraction where it is rational.
    pub counterexample: Option<Vec<(String, String)>>,
    /// For a refuted claim, the parameters and starting values to change so as to see it fail, as `-p` takes them.
    pub changes: Option<Vec<(String, String)>>,
    /// Whether some of those are irrational, so that their digits give only a point near the counterexample.
    pub changes_are_rounded: bool,
}

impl CheckOptions {
    /// The bounds on [`CheckOptions::effort`].
    pub const EFFORTS: RangeInclusive<f64> = 0.001..=10_000.0;
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions { only: Vec::new(), effort: 1.0, explain: false, strict: false }
    }
}

impl Runner {
    /// Proves or refutes the claims of one model or more.
    pub fn check(&self, models: &[Model], options: &CheckOptions) -> Result<Verdicts, Error> {
        self.check_each(models, options, &mut |_| ControlFlow::Continue(()))
    }

    /// The same, and `decided` gets each verdict on its own as soon as it is ready, in no fixed order. It may break off,
    /// which cancels the call.
    pub fn check_each(
        &self,
        models: &[Model],
        options: &CheckOptions,
        decided: &mut dyn FnMut(Verdicts) -> ControlFlow<()>,
    ) -> Result<Verdicts, Error> {
        let (mut models, options) = (models.to_vec(), options.clone());
        self.in_parts(decided, move |job| {
            let effort = checked_effort(options.effort)?;
            select(&mut models, &options.only)?;
            job.begin(Stage::Checking, Some(models.iter().map(|model| model.inner.claims.len()).sum()));
            let settings = CheckSettings { effort, explain: options.explain, strict: options.strict };
            let decide = |model: &Model| {
                // Short proofs are searched for, so their lines are made within the run, and once.
                let told = Mutex::new(Vec::new());
                let done = |finding: &Finding| {
                    let lines = explanation(finding);
                    let key = (finding.line, finding.label.clone());
                    told.lock().unwrap_or_else(PoisonError::into_inner).push((key, lines.clone()));
                    job.hand_over(Verdicts {
                        models: vec![(model.clone(), vec![finding.clone()])],
                        proofs: vec![vec![lines]],
                        is_selection: true,
                    });
                    job.advance(1);
                };
                let findings = check_with_progress(&model.inner, settings, &done);
                let mut told: FxHashMap<_, _> =
                    told.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().collect();
                let lines = |finding: &Finding| told.remove(&(finding.line, finding.label.clone())).unwrap_or_default();
                let proofs: Vec<Vec<ProofLine>> = findings.iter().map(lines).collect();
                ((model.clone(), findings), proofs)
            };
            let decided: Vec<_> = models.par_iter().with_max_len(1).map(decide).collect();
            let (models, proofs) = decided.into_iter().unzip();
            Ok(Verdicts { models, proofs, is_selection: !options.only.is_empty() })
        })
    }

    /// The claims that `options` selects, for an outside solver: a script of SMT-LIB for each, with `(reset)` between.
    pub fn smtlib(&self, models: &[Model], options: &CheckOptions) -> Result<String, Error> {
        let (mut models, only) = (models.to_vec(), options.only.clone());
        self.serial().run(move |job| {
            select(&mut models, &only)?;
            job.begin(Stage::Exporting, None);
            let mut scripts = Vec::new();
            for model in &models {
                for claim in &model.inner.claims {
                    match smtlib(&model.inner, claim) {
                        Ok(script) => scripts.push(script),
                        Err(why) => {
                            job.warn(Warning::ClaimLeftOut { label: claim.label.clone(), reason: why.to_string() })
                        }
                    }
                }
            }
            if scripts.is_empty() {
                return Err(ErrorKind::NotApplicable.saying("there is no claim that SMT-LIB can express"));
            }
            Ok(scripts.join("(reset)\n\n"))
        })
    }
}

pub(super) fn checked_effort(effort: f64) -> Result<f64, Error> {
    let (least, most) = CheckOptions::EFFORTS.into_inner();
    let complaint = || ErrorKind::InvalidOption.saying(format!("the effort must lie between {least} and {most}"));
    CheckOptions::EFFORTS.contains(&effort).then_some(effort).ok_or_else(complaint)
}

pub(super) fn require_checkable(model: &Model) -> Result<(), Error> {
    match model.inner.claims.is_empty() {
        true => Ok(()),
        false => model.inner.require_solvable("claims").or_fail(ErrorKind::NotApplicable),
    }
}

/// Keeps the claims that are wanted.
fn select(models: &mut [Model], wanted: &[String]) -> Result<(), Error> {
    models.iter().try_for_each(require_checkable)?;
    let labels: Vec<String> = models.iter().flat_map(Model::claims).map(String::from).collect();
    let matches =
        |label: &String, text: &String| if labels.contains(text) { label == text } else { label.contains(text) };
    if let Some(unknown) = wanted.iter().find(|text| !labels.iter().any(|label| matches(label, text))) {
        let likeness = |label: &String| strsim::normalized_levenshtein(&label.to_lowercase(), &unknown.to_lowercase());
        let nearest =
            labels.iter().filter(|label| likeness(label) > 0.4).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        let hint = nearest.map(|label| format!("; did you mean \"{label}\"?")).unwrap_or_default();
        return Err(ErrorKind::UnknownName.saying(format!("no claim has \"{unknown}\" in its label{hint}")));
    }
    for model in models.iter_mut().filter(|_| !wanted.is_empty()) {
        Arc::make_mut(&mut model.inner).claims.retain(|claim| wanted.iter().any(|text| matches(&claim.label, text)));
    }
    Ok(())
}

impl Verdicts {
    /// The verdict on the first claim with this label.
    pub fn of(&self, label: &str) -> Option<Verdict> {
        self.findings().find(|finding| finding.label == label).map(|finding| finding.verdict())
    }

    /// Whether each claim stands, or has the verdict that it expects.
    pub fn all_pass(&self) -> bool {
        self.findings().all(|finding| finding.passes)
    }

    /// Each claim, in the order of the models and of their files.
    pub fn list(&self) -> Vec<CheckedClaim> {
        let described = |model: usize, finding: &Finding| CheckedClaim {
            model,
            label: finding.label.clone(),
            line: finding.line,
            statement: finding.statement.to_string(),
            verdict: finding.verdict(),
            passes: finding.passes,
            evidence: finding.decision().evidence(),
            counterexample: (finding.decision().counterexample.as_ref())
                .map(|values| values.0.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect()),
            changes: finding.decision().failure.as_ref().map(|failure| failure.changes.0.clone()),
            changes_are_rounded: finding.decision().failure.as_ref().is_some_and(|failure| !failure.reproducible),
        };
        let models = self.models.iter().enumerate();
        models.flat_map(|(place, (_, findings))| findings.iter().map(move |it| described(place, it))).collect()
    }

    /// Each claim with its verdict and its evidence, as a piece of HTML with the classes of a report.
    pub fn to_html(&self) -> String {
        let each = self.models.iter().zip(&self.proofs);
        each.map(|((model, findings), proofs)| html(&model.inner, &|| entries(model, findings, proofs))).collect()
    }

    /// A Python script in which SymPy checks each identity of the proofs, as it is printed. It has the proofs that
    /// [`CheckOptions::explain`] kept.
    pub fn to_sympy(&self) -> String {
        let each = self.models.iter().zip(&self.proofs);
        sympy_script(each.map(|((model, findings), proofs)| (model.file.as_deref(), &findings[..], &proofs[..])))
    }

    fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.models.iter().flat_map(|(_, findings)| findings)
    }

    fn document(&self) -> Document {
        let mut document = Document::new();
        for (number, (model, findings)) in (1..).zip(&self.models) {
            let path = model.file.as_deref();
            let body = entries(model, findings, &self.proofs[number - 1]);
            let heading = path.map_or_else(|| format!("Model {number}"), |path| shown_name(path).into());
            match self.models.len() {
                1 => document.append(body),
                _ if findings.is_empty() && self.is_selection => continue,
                _ => document.section(heading).append(body),
            };
        }
        document.paragraph(section::summary(Summary::of(self.findings())));
        document
    }
}

shown_as_document!(Verdicts);

fn entries(model: &Model, findings: &[Finding], proofs: &[Vec<ProofLine>]) -> Document {
    section::with_proofs(findings, proofs, &model.file.as_deref().map(|path| model.arguments(path)).unwrap_or_default())
}

#[derive(Serialize)]
struct VerdictsJson<'a> {
    claims: Vec<FindingJson<'a>>,
    summary: Summary,
}

#[derive(Serialize)]
struct FindingJson<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    #[serde(flatten)]
    finding: &'a Finding,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    steps: &'a [ProofLine],
}

impl Serialize for Verdicts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let claims = self.models.iter().zip(&self.proofs).flat_map(|((model, findings), proofs)| {
            findings.iter().zip(proofs).map(|(finding, steps)| FindingJson {
                file: model.file.as_deref(),
                finding,
                steps,
            })
        });
        VerdictsJson { claims: claims.collect(), summary: Summary::of(self.findings()) }.serialize(serializer)
    }
}
