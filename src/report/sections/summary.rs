//! The opening of a report: the verdicts, and what happens at the model's own values.

use super::check;
use crate::analysis::dynamics::describe;
use crate::claims::decide::{Evidence, Extent, Finding, Verdict};
use crate::model::Model;
use crate::report::{Document, Line, Table, counted, link, math, prose, spans};
use crate::study::Dossier;

/// More states than this are counted, not named.
const MAX_NAMED: usize = 12;

const MEANINGS: [(Verdict, &str); 5] = [
    (Verdict::Proved, "An exact argument covers every case."),
    (Verdict::Refuted, "A counterexample is given. It is checked exactly, unless it is said to rest on simulation."),
    (Verdict::Vacuous, "The hypotheses can never hold together, so the claim says nothing."),
    (Verdict::Supported, "There is no proof, and no trial gave a counterexample."),
    (Verdict::Undecided, "There is neither a proof nor a counterexample, and no support from trials."),
];

pub fn document(model: &Model, dossier: &Dossier) -> Document {
    let mut document = Document::new();
    let mut opening = spans!["The model has ", counted(model.dimension(), "state", "states")];
    if model.dimension() <= MAX_NAMED {
        opening.push(spans![" (", Line::join(model.states().map(|state| math(model.name(state))), ", "), ")"]);
    }
    opening.push(spans![" and ", counted(model.used_parameters().len(), "parameter", "parameters"), "."]);
    if let Some(run) = dossier.runs.first().filter(|run| run.set.is_none()) {
        opening.push(spans![" At the given values, the simulated solution ", prose(describe(model, &run.ending)), "."]);
    }
    if dossier.study.is_none() {
        opening.push(prose(" The equations use the time $t$, so equilibria and stability are left out."));
    }
    document.paragraph(opening);
    if !dossier.findings.is_empty() {
        verdicts(&mut document, &dossier.findings);
    }
    document
}

fn verdicts(document: &mut Document, findings: &[Finding]) {
    let mut counts = Table::new(["Verdict", "Claims", "Meaning"]);
    for (verdict, meaning) in MEANINGS {
        if let count @ 1.. = findings.iter().filter(|finding| finding.verdict == verdict).count() {
            counts.row([check::verdict_tag(verdict), count.to_string().into(), meaning.into()]);
        }
    }
    document.paragraph(format!("{} checked.", counted(findings.len(), "claim was", "claims were"))).table(counts);

    let mut open: Vec<(usize, &Finding)> = findings.iter().enumerate().collect();
    open.retain(|(_, finding)| finding.verdict != Verdict::Proved);
    open.sort_by_key(|(_, finding)| finding.verdict);
    let mut table = Table::new(["Claim", "Verdict", "Remark"]);
    for &(index, finding) in &open {
        table.row([link(index, &finding.label), check::verdict_tag(finding.verdict), remark(finding).into()]);
    }
    if !open.is_empty() {
        document
            .paragraph("Those that were not proved follow. The last section has the evidence on each.")
            .table(table);
    }
}

fn remark(finding: &Finding) -> String {
    let extent = finding.failure.as_ref().and_then(|failure| failure.extent);
    let holds_in_part = finding.holds_on.as_ref().is_some_and(|ranges| !ranges.ranges.is_empty());
    let remarks = [
        (finding.evidence == Some(Evidence::Numeric) && finding.verdict == Verdict::Refuted, "by simulation".into()),
        (extent == Some(Extent::ThresholdOnly), "fails only on a threshold".into()),
        (extent == Some(Extent::Threshold), "fails on a threshold".into()),
        (holds_in_part, "holds on part of the range".into()),
        (!finding.repairs.is_empty(), "a repair is proved".into()),
        (finding.trials.is_some(), counted(finding.trials.unwrap_or(0) as usize, "trial", "trials")),
    ];
    remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect::<Vec<String>>().join("; ")
}
