//! The whole report, in the order of a paper.

use super::{analyze, bifurcate, check, simulations, summary};
use crate::analysis::bifurcation::Diagram;
use crate::claims::Finding;
use crate::formula::Formula;
use crate::model::Model;
use crate::report::{Document, Line, Page, Typesetter, code, figures, math, quoting, say, spans};
use crate::study::ReportContents;

/// A bifurcation diagram is drawn for each of the first few states.
const MAX_DIAGRAMS: usize = 4;

/// `source` is the words that give the model to a command; the first is its file's name.
pub fn page(model: &Model, contents: &ReportContents, source: &[String]) -> Page {
    let mut body = Document::new();
    body.section("Summary").append(summary::document(model, contents));
    body.section("The model").append(super::model::document(model));
    if let Some(study) = &contents.study {
        body.append(analyze::document(model, study));
    }
    let mut diagrams = Document::new();
    for (parameter, diagram) in &contents.diagrams {
        let section = diagrams.section(spans!["Along ", math(model.name(*parameter))]);
        match diagram {
            Ok(diagram) => section.append(drawn(diagram)),
            Err(reason) => section.paragraph(say!("There is no diagram: {}.", quoting(&reason.to_string()))),
        };
    }
    let parts = [
        ("Simulations", simulations::document(model, contents)),
        ("Bifurcations", diagrams),
        ("Claims", claims(model, &contents.findings, source)),
    ];
    for (title, part) in parts.into_iter().filter(|(_, part)| !part.is_empty()) {
        body.section(title).append(part);
    }
    let origin = spans!["Computed by nullcline ", env!("CARGO_PKG_VERSION"), " from ", code(source.join(" ")), "."];
    Page {
        title: model.title.clone().unwrap_or_else(|| source[0].clone()),
        byline: model.source.iter().map(Line::from).chain([origin]).collect(),
        body,
        typesetter: Typesetter::new(model),
    }
}

fn drawn(diagram: &Diagram) -> Document {
    let mut document = bifurcate::document(diagram);
    for (state, name) in diagram.states.iter().enumerate().take(MAX_DIAGRAMS) {
        let caption = spans!["Bifurcation diagram: ", math(name), " against ", math(&diagram.parameter), "."];
        document.figure(figures::branches(diagram, state, false), caption);
    }
    document
}

/// By verdict, so that the refutations come first and the long proofs last.
fn claims(model: &Model, findings: &[Finding], source: &[String]) -> Document {
    let mut document = Document::new();
    if findings.is_empty() {
        return document;
    }
    if let (Some(state), Some(named)) = (model.states().next(), model.equilibria.last()) {
        let (state, name) = (model.name(state), &named.name);
        document.paragraph(say!(
            "Here {} is the value of {} at the equilibrium {}, and likewise for other quantities. A claim speaks of all \
             admissible values of the parameters, unless it names some.",
            Formula::at(name, state), math(state), math(name)
        ));
    }
    let glossary = super::model::glossary(model);
    if !glossary.is_empty() {
        document.fold("Definitions and conditions").append(glossary);
    }
    for (verdict, title, _) in summary::VERDICTS {
        let mut group = Document::new();
        for (index, finding) in findings.iter().enumerate().filter(|(_, finding)| finding.verdict() == verdict) {
            // An `expect` that came true is bookkeeping, and of no interest to the report's reader.
            let mut shown = finding.clone();
            shown.expected.take_if(|expected| *expected == verdict);
            group.anchor(index).append(check::document(&[shown], source));
        }
        if !group.is_empty() {
            document.section(title).append(group);
        }
    }
    document
}
