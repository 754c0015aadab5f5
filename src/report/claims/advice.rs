//! What is missing where a claim stays open, and what to try.

use crate::claims::{Finding, Reason, Remainder, Verdict};
use crate::formula::Formula;
use crate::report::{Line, say};

/// Fewer trials than this are a handful.
const FEW_TRIALS: u64 = 30;
const FEW_VALUES: u64 = 10;

pub fn advice(finding: &Finding) -> Vec<Line> {
    let decision = finding.decision();
    if !matches!(finding.verdict(), Verdict::Supported | Verdict::Undecided) {
        return Vec::new();
    }
    let weak = match (&decision.reason, decision.trials()) {
        (Some(Reason::NoCounterexample), Some(..FEW_TRIALS)) => say!("So few trials are weak evidence."),
        (Some(Reason::Sampled { .. }), Some(..FEW_VALUES)) => say!("So few values are weak evidence."),
        _ => Line::default(),
    };
    let mut lines = vec![weak, decision.remainder.as_ref().map(parts).unwrap_or_default(), next_try(finding)];
    lines.retain(|line| !line.is_empty());
    lines
}

fn parts(Remainder { proved, open }: &Remainder) -> Line {
    let (still, parts) = (Line::series(open, "and"), Line::series(proved, "and"));
    match (proved.len(), open.len()) {
        (0, _) => say!("No part of it was proved alone. The parts are {}.", still),
        (_, 1) => say!("Proved so far: {}. What stays open is {}.", parts, still),
        _ => say!("Proved so far: {}. Each of these stays open: {}.", parts, still),
    }
}

fn next_try(finding: &Finding) -> Line {
    let uses = |names: &[&str]| {
        finding.proposition.any(
            &|part| matches!(part, Formula::Name(name) | Formula::Call { name, .. } if names.contains(&name.as_str())),
        )
    };
    let is_global = uses(&["invariant", "bounded", "persistent", "globally_stable", "no_cycles", "lyapunov"]);
    let is_one_solution = uses(&["converges", "cycles", "chaotic", "limit"]);
    match finding.decision().reason {
        Some(Reason::HypothesesUnmet | Reason::NoValueInRange) => {
            say!("Try the claim at values that meet its hypotheses, with `at`, or raise `--effort`.")
        }
        Some(Reason::Unconfirmed) => say!("Try the suspect values in a `witness`, or raise `--effort`."),
        Some(Reason::NoJacobian(_) | Reason::NoValue) => say!("Try a hypothesis that leaves those points out."),
        Some(Reason::NoDerivative | Reason::NoMeaning(_)) | None => Line::default(),
        _ if is_one_solution && finding.verdict() == Verdict::Supported => Line::default(),
        _ if is_one_solution => say!("Try another start, or follow this solution with `simulate`."),
        _ if uses(&["globally_stable"]) => {
            say!("Try `--effort 10`, a stronger hypothesis, or a function of your own in `lyapunov(E, V)`.")
        }
        _ if is_global => say!("Try `--effort 10`, or a stronger hypothesis."),
        _ => say!("Try `--effort 10`, a stronger hypothesis, or an outside solver with `--smtlib`."),
    }
}
