//! `report`.

use super::bifurcate::followed;
use super::check::{checked_effort, require_checkable};
use super::text::{on_large_stack, shown_as_document};
use super::{Error, Model, Runner, Stage, ValueRange};
use crate::report::{Document, Page, sections};
use crate::study::{DiagramRequest, ReportContents};
use std::path::Path;

/// The options of [`Runner::report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReportOptions {
    /// Add a bifurcation diagram along each of these.
    pub ranges: Vec<ValueRange>,
    /// As [`CheckOptions::effort`](super::CheckOptions::effort).
    pub effort: f64,
}

/// What `nullcline report` gives: the whole study, with plots and verdicts.
#[derive(Clone, Debug)]
pub struct Report(Page);

/// A report in Markdown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MarkdownReport {
    /// The page itself.
    pub text: String,
    /// Each figure's file name and SVG. They belong beside the page.
    pub figures: Vec<(String, String)>,
}

impl Default for ReportOptions {
    fn default() -> ReportOptions {
        ReportOptions { ranges: Vec::new(), effort: 1.0 }
    }
}

impl Runner {
    /// Analyses, simulates and checks the model, for a reader.
    pub fn report(&self, model: &Model, options: &ReportOptions) -> Result<Report, Error> {
        let (model, options) = (model.clone(), options.clone());
        self.run(move |job| {
            let effort = checked_effort(options.effort)?;
            require_checkable(&model)?;
            let mut diagrams = Vec::new();
            for range in options.ranges {
                // A range may widen a parameter's signs, which must not change what the claims say.
                let mut widened = (*model.inner).clone();
                let range = followed(job, &mut widened, &[range], false)?.remove(0);
                diagrams.push(DiagramRequest { model: widened, parameter: range.var, range: range.ends });
            }
            job.begin(Stage::Reporting, None);
            let contents = ReportContents::of(&model.inner, &diagrams, effort);
            // The reader has no use for the writer's folders.
            let name = model.file.as_ref().and_then(|path| Path::new(path).file_name()?.to_str());
            let source = model.arguments(name.filter(|name| *name != "-").unwrap_or("model.ode"));
            Ok(Report(sections::report::page(&model.inner, &contents, &source)))
        })
    }
}

impl Report {
    /// One HTML file that needs no other.
    pub fn to_html(&self) -> String {
        on_large_stack(&|| self.0.html())
    }

    /// One LaTeX file that needs no other.
    pub fn to_latex(&self) -> String {
        on_large_stack(&|| self.0.latex())
    }

    /// A page and its figures, whose file names begin with `stem`.
    pub fn to_markdown(&self, stem: &str) -> MarkdownReport {
        let markdown = on_large_stack(&|| self.0.markdown(stem));
        MarkdownReport { text: markdown.text, figures: markdown.figures }
    }

    fn document(&self) -> Document {
        self.0.to_document()
    }
}

shown_as_document!(Report);
