//! Verdicts on claims, with their evidence.

use crate::claims::explain::ProofLine;
use crate::claims::{
    Evidence, Extent, Failure, Finding, Named, Ranges, Repair, RepairKind, SubRange, Summary, Verdict,
};
use crate::report::{Document, Line, Tone, counted, emphasis, math, prose, spans, strong, tag};

/// How long the command that shows a solution follows it.
const SIMULATED_TIME: &str = "2000";

/// `source` is the words that name the model on the command line, for the commands that reproduce a failure.
pub fn document(findings: &[Finding], source: &[String]) -> Document {
    let mut document = Document::new();
    if findings.is_empty() {
        document.prose("There are no claims. Add a line such as `claim \"label\": stable(E) <=> a < b`.");
    }
    for finding in findings {
        evidence(document.entry(head(finding)), finding, source);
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
        Some(expected) if expected == finding.verdict => emphasis(" (as expected)"),
        Some(expected) => tag(Tone::Warning, format!(" (but expected to be {})", expected.word())),
        None => Line::default(),
    };
    spans![verdict_tag(finding.verdict), " ", strong(&finding.label), remark]
}

fn evidence(body: &mut Document, finding: &Finding, source: &[String]) {
    if finding.verdict != Verdict::Proved || !finding.steps.is_empty() {
        body.paragraph(spans!["Claim: ", statement(finding)]);
    }
    if let Some(reason) = &finding.reason {
        body.prose(reason);
    }
    if let Some(failure) = &finding.failure {
        counterexample(body, finding, failure);
    }
    if let Some(ranges) = &finding.holds_on {
        body.paragraph(holds_on(ranges));
    }
    for repair in &finding.repairs {
        repaired(body, repair);
    }
    for note in &finding.notes {
        body.prose(note);
    }
    if let Some(failure) = &finding.failure
        && !source.is_empty()
    {
        body.paragraph("To see it:").command(command(finding, failure, source));
    }
    if !finding.steps.is_empty() {
        body.fold("The argument:").append(steps(&finding.steps));
    }
}

/// A scope is no formula, so it is set as text.
fn statement(finding: &Finding) -> Line {
    match finding.statement.split_once(": ") {
        Some((scope, prop)) if finding.is_scoped => spans![scope, ": ", math(prop)],
        _ => math(&finding.statement),
    }
}

fn counterexample(body: &mut Document, finding: &Finding, failure: &Failure) {
    if let Some(Named(values)) = &finding.counterexample {
        let changed = |name: &String| failure.changes.0.iter().any(|(other, _)| other == name);
        let (new, kept): (Vec<_>, Vec<_>) = values.iter().cloned().partition(|(name, _)| changed(name));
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
    let mut items: Vec<Line> = failure.equilibria.iter().map(|shown| prose(shown.to_string())).collect();
    items.extend(failure.hypotheses.iter().chain(&failure.facts).map(|fact| prose(fact.to_string())));
    items.extend(failure.start.iter().map(|Named(start)| spans!["The solution starts at ", assignments(start), "."]));
    body.list(items);
    body.paragraph(match (failure.extent, finding.evidence) {
        (_, Some(Evidence::Numeric)) => "The evidence is numeric: it rests on simulation.",
        (Some(Extent::Open), _) => "This is no borderline case: it fails at nearby values too.",
        (Some(Extent::ThresholdOnly), _) => "It fails only on a threshold.",
        (Some(Extent::Threshold), _) => "These values lie on a threshold. No counterexample was found off it.",
        (None, _) => "",
    });
}

fn assignments(values: &[(String, String)]) -> Line {
    Line::join(values.iter().map(|(name, value)| math(format!("{name} = {value}"))), ", ")
}

fn holds_on(ranges: &Ranges) -> Line {
    let range = |range: &SubRange| {
        let (low, high, name) = (range.low.to_string(), range.high.to_string(), &ranges.parameter);
        let less = |open: bool| if open { "<" } else { "<=" };
        math(match low == high && !range.low_open {
            true => format!("{name} == {low}"),
            false => format!("{low} {} {name} {} {high}", less(range.low_open), less(range.high_open)),
        })
    };
    let listed = Line::series(ranges.ranges.iter().map(range), "and for");
    match (ranges.evidence, listed.is_empty()) {
        (Evidence::Exact, true) => "It holds nowhere in the range.".into(),
        (Evidence::Exact, false) => spans!["Within the range, it holds just for ", listed, "."],
        (Evidence::Numeric, true) => "It holds at none of the values tried.".into(),
        (Evidence::Numeric, false) => spans!["Of the values tried, it holds for ", listed, "."],
    }
}

fn repaired(body: &mut Document, repair: &Repair) {
    body.paragraph(match repair.kind {
        RepairKind::Formula => "The right formula, proved:",
        RepairKind::Direction => "This direction is proved:",
        RepairKind::Threshold => "This form is proved:",
        RepairKind::Consequence => "The hypotheses themselves rule out equilibria, as is proved:",
        RepairKind::Reversed => "The opposite is proved:",
    });
    body.formula(&repair.statement);
    if let Some(difference) = &repair.difference {
        body.paragraph("The left side of the claim less its right side is").formula(difference);
    }
}

fn command(finding: &Finding, failure: &Failure, source: &[String]) -> String {
    let (verb, options) = match (&failure.start, finding.is_scoped && !failure.equilibria.is_empty()) {
        (Some(_), _) => ("simulate", vec!["--to".into(), SIMULATED_TIME.into()]),
        (None, true) => ("equilibria", Vec::new()),
        (None, false) => ("check", vec!["--only".into(), finding.label.clone()]),
    };
    let mut words = [&["nullcline".into(), verb.into()], source, &options].concat();
    if failure.reproducible {
        words.extend(failure.changes.0.iter().flat_map(|(name, value)| ["-p".into(), format!("{name}={value}")]));
    }
    words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

/// Double quotes suit every shell, unless they would let one expand something.
fn quoted(word: &str) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "-_=./:+".contains(c)) {
        word.into()
    } else if word.contains(['$', '`', '!', '"']) {
        format!("'{}'", word.replace('\'', "'\\''"))
    } else {
        format!("\"{word}\"")
    }
}

/// Each step takes the deeper ones that follow it as a list of its own.
pub fn steps(steps: &[ProofLine]) -> Document {
    let mut items = Vec::new();
    let mut rest = steps;
    while let Some((first, later)) = rest.split_first() {
        let (inside, after) = later.split_at(later.iter().take_while(|step| step.depth > first.depth).count());
        let mut item = Document::from(prose(&first.text));
        item.append(self::steps(inside));
        items.push(item);
        rest = after;
    }
    let mut document = Document::new();
    document.steps(items);
    document
}
