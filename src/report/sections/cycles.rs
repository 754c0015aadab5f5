//! The branches of cycles in a bifurcation diagram.

use super::bifurcation_words::{kind_name, number};
use crate::analysis::bifurcation::{BranchEnd, Cycle, CycleBranch, Diagram};
use crate::formula::Formula;
use crate::report::{Document, Line, Table, math, spans, warning};

/// Shooting locates a value to about this many digits.
const DIGITS: usize = 7;

/// The table gives the extent of this many states.
const MAX_STATES: usize = 3;

pub fn document(diagram: &Diagram) -> Document {
    let mut document = Document::new();
    for branch in &diagram.cycles {
        let at = |value: f64| math(Formula::name(&diagram.parameter).equals(Formula::rounded(value, DIGITS)));
        let last = branch.points.last().map_or(branch.from, |last| last.value);
        let near = math(Formula::name(&diagram.parameter).equals(Formula::rounded(last, 4)));
        let end = match branch.end {
            BranchEnd::Hopf => spans!["shrink into the Hopf point at ", at(last)],
            BranchEnd::UnboundedPeriod => spans!["end near ", near, ", where their period grows without bound"],
            BranchEnd::EndOfRange => "go on to the end of the range".into(),
            BranchEnd::LeavesDomain => spans!["leave the domain just past ", at(last)],
            BranchEnd::ReachesFace => spans!["end near ", near, ", where a state dies out all round them"],
            BranchEnd::PeriodHalving => {
                spans!["end near ", near, ", where they merge with cycles of half their period"]
            }
            BranchEnd::Lost => spans![warning("could not be followed"), " past ", at(last)],
            BranchEnd::TooManyStates => spans![warning("are not followed"), ", since the model has too many states"],
        };
        document.paragraph(spans!["The cycles from the Hopf point at ", at(branch.from), " ", end, "."]);
        if branch.points.len() > 1 {
            document.table(table(diagram, branch));
        }
    }
    document
}

/// A row for each end of the branch and each bifurcation on it.
fn table(diagram: &Diagram, branch: &CycleBranch) -> Table {
    let states = diagram.states.iter().take(MAX_STATES).map(math);
    let headings = [math(&diagram.parameter), "kind".into(), "period".into()].into_iter().chain(states);
    let mut table = Table::new(headings.chain(["from there on".into()]));
    for (index, cycle) in branch.points.iter().enumerate() {
        let next = branch.points.get(index + 1);
        if cycle.kind.is_some() || next.is_none() {
            let cells = [
                math(Formula::rounded(cycle.value, DIGITS)),
                cycle.kind.map_or("end", kind_name).into(),
                math(number(cycle.period)),
            ];
            let onwards = stability(&branch.points[index + 1..]);
            table.row(cells.into_iter().chain(extents(cycle).take(MAX_STATES)).chain([onwards.into()]));
        }
    }
    table
}

/// Of the cycles up to the next bifurcation.
fn stability(onwards: &[Cycle]) -> &'static str {
    let stretch =
        &onwards[..onwards.iter().position(|cycle| cycle.kind.is_some()).map_or(onwards.len(), |last| last + 1)];
    let is_neutral = |cycle: &Cycle| {
        cycle.multipliers.first().is_none_or(|first| (libm::hypot(first.re, first.im) - 1.0).abs() < 1e-6)
    };
    let sides: Vec<bool> = stretch.iter().filter(|cycle| !is_neutral(cycle)).map(|cycle| cycle.stable).collect();
    match (sides.contains(&true), sides.contains(&false)) {
        _ if stretch.is_empty() => "",
        (true, false) => "stable",
        (false, true) => "unstable",
        (true, true) => "stable in part",
        (false, false) => "neutral",
    }
}

fn extents(cycle: &Cycle) -> impl Iterator<Item = Line> {
    cycle.min.values().zip(cycle.max.values()).map(|(low, high)| {
        match [low, high].map(|end| Formula::rounded(end, 4)) {
            [low, high] if low == high => math(low),
            [low, high] => spans![math(low), " to ", math(high)],
        }
    })
}
