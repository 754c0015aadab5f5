//! Verdicts on claims, with their evidence.

use crate::algebra::Signs;
use crate::algebra::real::Shown;
use crate::checker::verdict::Extent;
use crate::claims::{Evidence, Failure, Finding, Named, Ranges, Reason, Repair, RepairKind, Summary, Verdict};
use crate::formula::{Connective, Formula};
use crate::model::Range;
use crate::report::claims::{self as words, ProofLine};
use crate::report::{Document, Line, Tone, counted, emphasis, math, say, spans, strong, tag};

/// `source` is the words that name the model on the command line, for the commands that reproduce a failure.
pub fn document(findings: &[Finding], source: &[String]) -> Document {
    with_proofs(findings, &Vec::from_iter(findings.iter().map(words::explanation)), source)
}

/// With the lines of each one's proof, which are long work to make.
pub fn with_proofs(findings: &[Finding], proofs: &[Vec<ProofLine>], source: &[String]) -> Document {
    let mut document = Document::new();
    if findings.is_empty() {
        document.paragraph(say!("There are no claims. Add a line such as `claim \"label\": stable(E) <=> a < b`."));
    }
    for (finding, lines) in findings.iter().zip(proofs) {
        evidence(document.entry(head(finding)), finding, lines, source);
    }
    document
}

/// "12 claims: 9 proved, 3 refuted. 2 did not pass."
pub fn summary(summary: Summary) -> Line {
    let counts = [
        (summary.proved, Verdict::Proved),
        (summary.refuted, Verdict::Refuted),
        (summary.vacuous, Verdict::Vacuous),
        (summary.supported, Verdict::Supported),
        (summary.undecided, Verdict::Undecided),
    ];
    let parts =
        counts.iter().filter(|(count, _)| *count > 0).map(|(count, verdict)| format!("{count} {}", verdict.word()));
    let outcome = match (summary.claims, summary.claims - summary.passed) {
        (0, _) => return Line::default(),
        (1, 0) => tag(Tone::Good, "It passes."),
        (_, 0) => tag(Tone::Good, "All pass."),
        (1, _) => tag(Tone::Bad, "It does not pass."),
        (_, failed) => tag(Tone::Bad, counted(failed, "does not pass.", "do not pass.")),
    };
    spans![counted(summary.claims, "claim", "claims"), ": ", Line::join(parts, ", "), ". ", outcome]
}

pub fn verdict_tag(verdict: Verdict) -> Line {
    let tone = match verdict {
        Verdict::Proved => Tone::Good,
        Verdict::Refuted => Tone::Bad,
        Verdict::Vacuous | Verdict::Undecided => Tone::Warning,
        Verdict::Supported => Tone::Neutral,
    };
    tag(tone, verdict.word())
}

fn head(finding: &Finding) -> Line {
    let remark = match finding.expected {
        Some(expected) if expected == finding.verdict() => emphasis(" (as expected)"),
        Some(expected) => tag(Tone::Warning, format!(" (but expected to be {})", expected.word())),
        None => Line::default(),
    };
    spans![verdict_tag(finding.verdict()), " ", strong(&finding.label), remark]
}

fn evidence(body: &mut Document, finding: &Finding, lines: &[ProofLine], source: &[String]) {
    let decision = finding.decision();
    if finding.verdict() != Verdict::Proved || !lines.is_empty() {
        body.paragraph(spans!["Claim: ", statement(finding)]);
    }
    // The proof that is shown may be a shorter one, by other means.
    let is_restated =
        matches!(&decision.reason, Some(Reason::Derived(found)) if !found.statement().speaks_of_solutions());
    if lines.is_empty() || !is_restated {
        body.paragraph(words::reason(finding).unwrap_or_default());
    }
    if let Some(failure) = &decision.failure {
        counterexample(body, finding, failure);
    }
    if let Some(ranges) = &decision.holds_on {
        body.paragraph(holds_on(ranges));
    }
    for repair in &decision.repairs {
        repaired(body, repair, finding.is_scoped);
    }
    for note in &decision.notes {
        body.paragraph(words::note(&finding.model, note));
    }
    body.paragraph(Line::join(words::advice(finding), " "));
    if let Some(failure) = &decision.failure
        && !source.is_empty()
    {
        body.paragraph("To see it:").command(words::reproducing_command(finding, failure, source));
    }
    if !lines.is_empty() {
        body.fold("The argument:").append(steps(lines));
    }
}

/// A scope is no formula, so it is set as text.
fn statement(finding: &Finding) -> Line {
    match finding.statement.split_once(':').filter(|_| finding.is_scoped) {
        Some((scope, _)) => spans![scope, ": ", &finding.proposition],
        None => math(&finding.proposition),
    }
}

fn counterexample(body: &mut Document, finding: &Finding, failure: &Failure) {
    if let Some(Named(values)) = &finding.decision().counterexample {
        let changed = |name: &String| failure.changes.0.iter().any(|(other, _)| other == name);
        let (mut new, kept): (Vec<_>, Vec<_>) = values.iter().cloned().partition(|(name, _)| changed(name));
        // A scope may change starting values too.
        new.extend(
            failure.changes.0.iter().filter(|change| failure.start.is_none() && !values.contains(change)).cloned(),
        );
        body.paragraph(match (new.is_empty(), kept.is_empty()) {
            (true, true) => Line::default(),
            (true, false) if finding.is_scoped => "It fails at the file's own values.".into(),
            (false, false) if finding.is_scoped => {
                spans!["It fails at ", assignments(&new), ", with the file's other values."]
            }
            (true, false) => spans!["It fails at the file's own values: ", assignments(&kept), "."],
            (false, true) => spans!["It fails at ", assignments(&new), "."],
            (false, false) => {
                spans!["It fails at ", assignments(&new), ", with the file's ", assignments(&kept), "."]
            }
        });
    }
    let mut items: Vec<Line> = failure.equilibria.iter().map(words::equilibrium).collect();
    items.extend(failure.hypotheses.iter().chain(&failure.facts).map(|part| words::part(&finding.model, part)));
    items.extend(failure.start.iter().map(|Named(start)| spans!["The solution starts at ", assignments(start), "."]));
    body.list(items);
    body.paragraph(match (failure.extent.map(|extent| extent.get()), finding.decision().evidence()) {
        (_, Some(Evidence::Numeric)) => "The evidence is numeric: it rests on simulation.",
        (Some(Extent::Open), _) => "This is no borderline case: it fails at nearby values too.",
        (Some(Extent::ThresholdOnly), _) => "It fails only on a threshold.",
        (Some(Extent::Threshold), _) => "These values lie on a threshold. No counterexample was found off it.",
        (None, _) => "",
    });
}

fn assignments(values: &[(String, String)]) -> Line {
    let assignment = |(name, value): &(String, String)| match words::rounded_if_long(value) {
        Some(rounded) => Formula::name(name).joined(Connective::Near, rounded),
        None => Formula::name(name).equals(Formula::numeral(value)),
    };
    Line::join(values.iter().map(assignment), ", ")
}

fn holds_on(ranges: &Ranges) -> Line {
    let (name, evidence, ranges) = ranges.parts();
    let range = |range: &Range<Shown>| {
        let (low, high) = (words::value(&range.low), words::value(&range.high));
        let less = |open: bool| if open { Signs::NEGATIVE } else { Signs::NON_POSITIVE };
        match range.low == range.high && !range.low_open {
            true => Formula::name(name).compared(Signs::ZERO, low),
            false => low.compared(less(range.low_open), name).compared(less(range.high_open), high),
        }
    };
    let listed = Line::series(ranges.iter().map(range), "and for");
    match (evidence, listed.is_empty()) {
        (Evidence::Exact, true) => "It holds nowhere in the range.".into(),
        (Evidence::Exact, false) => spans!["Within the range, it holds just for ", listed, "."],
        (Evidence::Numeric, true) => "It holds at none of the values tried.".into(),
        (Evidence::Numeric, false) => spans!["Of the values tried, it holds for ", listed, "."],
    }
}

fn repaired(body: &mut Document, repair: &Repair, is_scoped: bool) {
    let lead = match repair.kind {
        RepairKind::Formula => "The right formula, proved",
        RepairKind::Direction => "This direction is proved",
        RepairKind::Threshold => "This form is proved",
        RepairKind::Consequence => "The hypotheses themselves rule out equilibria, as is proved",
        RepairKind::Reversed => "The opposite is proved",
        RepairKind::Kind => "The right kind, proved",
        RepairKind::Condition => "With the condition that it lacks, it is proved",
        RepairKind::Bound => "This bound is proved",
        RepairKind::Value => "The right value, proved",
    };
    body.paragraph(match &repair.scope {
        Some(scope) => say!("{} {}:", lead, scope.clone()),
        None => say!("{}{}:", lead, if is_scoped { " in the same scope" } else { "" }),
    });
    body.formula(&repair.statement);
    if let Some(difference) = &repair.difference {
        body.paragraph("The left side of the claim less its right side is").formula(difference);
    }
}

/// Each step takes the deeper ones that follow it as a list of its own.
pub fn steps(steps: &[ProofLine]) -> Document {
    let mut items = Vec::new();
    let mut rest = steps;
    while let Some((first, later)) = rest.split_first() {
        let (inside, after) = later.split_at(later.iter().take_while(|step| step.depth > first.depth).count());
        let mut item = Document::from(&first.text);
        item.append(self::steps(inside));
        items.push(item);
        rest = after;
    }
    let mut document = Document::new();
    document.steps(items);
    document
}
