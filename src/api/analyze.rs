//! `analyze`.

use super::error::Classify;
use super::text::{html, shown_as_document};
use super::{Equilibria, Error, ErrorKind, Model, Runner, Stage};
use crate::analysis::symbolic::Family;
use crate::claims::{self, CheckSettings, Verdict};
use crate::report::{Document, sections};
use crate::study::Study;
use serde::Serialize;

/// The options of [`Runner::analyze`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AnalyzeOptions {
    /// Only the local analysis in symbols, which does not change with the values and so suits a snapshot.
    pub symbolic: bool,
    /// Show the steps of the global proofs in the text.
    pub explain: bool,
}

/// What `nullcline analyze` gives.
#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
    #[serde(flatten)]
    study: Study,
    #[serde(skip)]
    model: Model,
    #[serde(skip)]
    explain: bool,
}

/// The equilibria that one set of formulas gives. Formulas are text in the model language, in which a state's name
/// stands for its value at the equilibrium. They may use names that the analysis's text and JSON define.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SymbolicEquilibrium {
    /// The file's name for it, or else one of the analysis's own.
    pub name: String,
    /// The formula for each state; `None` for one that has to be solved for.
    pub coordinates: Vec<Option<String>>,
}

impl Runner {
    /// The equilibria and their stability, in symbols and at the model's values.
    pub fn analyze(&self, model: &Model, options: &AnalyzeOptions) -> Result<Analysis, Error> {
        let (model, options) = (model.clone(), options.clone());
        self.run(move |job| {
            model.inner.require_autonomous("equilibria").or_fail(ErrorKind::NotApplicable)?;
            job.begin(Stage::Analysing, None);
            let study = if options.symbolic { Study::in_symbols(&model.inner) } else { Study::of(&model.inner) };
            Ok(Analysis { study, model, explain: options.explain })
        })
    }
}

impl Runner {
    /// The analysis as a model file, with a claim for each statement that the checker confirmed. It serves as a
    /// regression test of the model: `check` proves every claim in it.
    pub fn analyze_as_claims(&self, model: &Model, options: &AnalyzeOptions) -> Result<String, Error> {
        let analysis = self.analyze(model, options)?;
        self.run(move |job| {
            let file = |aside: &[String]| sections::statements::file(&analysis.study.stated, aside);
            job.begin(Stage::Analysing, None);
            let written = Model::parse(file(&[]))?;
            // A claim that is refuted stays, so that a fault of the analysis cannot go unseen.
            let findings = claims::check(&written.inner, CheckSettings::default()).into_iter();
            let open = findings.filter(|finding| !matches!(finding.verdict(), Verdict::Proved | Verdict::Refuted));
            Ok(file(&open.map(|finding| finding.label).collect::<Vec<_>>()))
        })
    }
}

impl Analysis {
    /// The equilibria in symbols.
    pub fn in_symbols(&self) -> Vec<SymbolicEquilibrium> {
        let described = |family: &Family| SymbolicEquilibrium {
            name: family.name.to_string(),
            coordinates: family.coordinates.iter().map(|it| it.formula.as_ref().map(ToString::to_string)).collect(),
        };
        self.study.symbolic.equilibria.iter().map(described).collect()
    }

    /// The equilibria at the model's values, if they were asked for and every parameter has one.
    pub fn at_values(&self) -> Option<Equilibria> {
        self.study.at_values.clone().map(|table| Equilibria { table, model: self.model.inner.clone() })
    }

    /// The program's text, as a piece of HTML with the classes of a report.
    pub fn to_html(&self) -> String {
        html(&self.model.inner, &|| self.document())
    }

    fn document(&self) -> Document {
        sections::analyze::standalone(&self.model.inner, &self.study, self.explain)
    }
}

shown_as_document!(Analysis);
