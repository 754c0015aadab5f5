//! The opening of a report: the verdicts, and what happens at the model's own values.

use super::analyze::point;
use super::check;
use super::fate::describe;
use crate::algebra::Sort;
use crate::analysis::equilibria::{EquilibriumTable, Stability};
use crate::checker::verdict::Extent;
use crate::claims::{Evidence, Finding, Verdict};
use crate::model::Model;
use crate::report::{Document, Line, Table, counted, link, math, say, spans};
use crate::study::ReportContents;

/// More states than this are counted, not named.
const MAX_NAMED: usize = 12;

/// Each verdict with its heading and its meaning, the worst news first.
pub const VERDICTS: [(Verdict, &str, &str); 5] = [
    (Verdict::Refuted, "Refuted", "There is a counterexample, checked exactly unless marked “by simulation”."),
    (Verdict::Vacuous, "Vacuous", "The hypotheses can never hold together, so the claim says nothing."),
    (Verdict::Undecided, "Undecided", "There is no proof, no counterexample and no support from trials."),
    (Verdict::Supported, "Supported", "There is no proof, but no trial or simulation gave a counterexample."),
    (Verdict::Proved, "Proved", "An exact argument covers every case."),
];

pub fn document(model: &Model, contents: &ReportContents) -> Document {
    let mut document = Document::new();
    let mut opening = spans!["The model has ", counted(model.dimension(), "state", "states")];
    if model.dimension() <= MAX_NAMED {
        opening.push(spans![" (", Line::join(model.states().map(|state| math(model.name(state))), ", "), ")"]);
    }
    opening.push(spans![" and ", counted(model.used_parameters().len(), "parameter", "parameters"), "."]);
    let table = contents.study.as_ref().and_then(|study| study.at_values.as_ref());
    opening.push(table.filter(|table| table.complete.is_some()).map(equilibria).unwrap_or_default());
    if let Some(run) = contents.runs.first().filter(|run| run.set.is_none()) {
        opening.push(spans![" Simulated from the given start, the solution ", describe(model, &run.ending), "."]);
    }
    if contents.study.is_none() {
        opening.push(say!(" The equations use the time $t$, so equilibria and stability are left out."));
    }
    document.paragraph(opening);
    if !contents.findings.is_empty() {
        verdicts(&mut document, &contents.findings);
    }
    document
}

/// Which are stable is said only where the eigenvalues settle it for every one.
fn equilibria(EquilibriumTable { equilibria: all, .. }: &EquilibriumTable) -> Line {
    let is_settled =
        all.iter().all(|it| it.inertia.is_some_and(|counts| counts.is_hyperbolic() || counts.positive > 0));
    let stable = all.iter().filter(|it| it.stability == Some(Stability::Stable));
    let names: Vec<Line> = stable.map(|it| it.name.as_ref().map_or_else(|| point(it), math)).collect();
    let stability = match (all.len(), names.len()) {
        _ if all.is_empty() || !is_settled => Line::default(),
        (1, 0) => ", which is not stable".into(),
        (1, _) => ", which is stable".into(),
        (_, 0) => ", and none is stable".into(),
        (_, 1) => spans![", of which only ", Line::series(names, "and"), " is stable"],
        _ => spans![", of which ", Line::series(names, "and"), " are stable"],
    };
    spans![" At the given values it has ", counted(all.len(), "equilibrium", "equilibria"), stability, "."]
}

fn verdicts(document: &mut Document, findings: &[Finding]) {
    let mut counts = Table::new(["Verdict", "Claims", "Meaning"]);
    for (verdict, _, meaning) in VERDICTS {
        if let count @ 1.. = findings.iter().filter(|finding| finding.verdict() == verdict).count() {
            counts.row([check::verdict_tag(verdict), count.to_string().into(), meaning.into()]);
        }
    }
    document.paragraph(format!("{} checked.", counted(findings.len(), "claim was", "claims were"))).table(counts);

    let mut open: Vec<(usize, &Finding)> = findings.iter().enumerate().collect();
    open.retain(|(_, finding)| finding.verdict() != Verdict::Proved);
    open.order_by_key(|(_, finding)| VERDICTS.iter().position(|(verdict, ..)| *verdict == finding.verdict()));
    let mut table = Table::new(["Claim", "Verdict", "Remark"]);
    for &(index, finding) in &open {
        table.row([link(index, &finding.label), check::verdict_tag(finding.verdict()), remark(finding).into()]);
    }
    if !open.is_empty() {
        document
            .paragraph("Those that were not proved follow. The last section has the evidence on each.")
            .table(table);
    }
}

fn remark(finding: &Finding) -> String {
    let decision = finding.decision();
    let extent = decision.failure.as_ref().and_then(|failure| Some(failure.extent?.get()));
    let holds_in_part = decision.holds_on.as_ref().is_some_and(|ranges| !ranges.parts().2.is_empty());
    let remarks = [
        (
            decision.evidence() == Some(Evidence::Numeric) && finding.verdict() == Verdict::Refuted,
            "by simulation".into(),
        ),
        (extent == Some(Extent::ThresholdOnly), "fails only on a threshold".into()),
        (extent == Some(Extent::Threshold), "fails on a threshold".into()),
        (holds_in_part, "holds on part of the range".into()),
        (!decision.repairs.is_empty(), "a repair is proved".into()),
        (decision.trials() > Some(1), format!("{} trials", decision.trials().unwrap_or(0))),
    ];
    remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect::<Vec<String>>().join("; ")
}
