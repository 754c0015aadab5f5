//! The branches of cycles in a bifurcation diagram.

use super::bifurcation_words::{MAX_STATES as MAX_COORDINATES, coordinates, kind_name, name, number};
use crate::analysis::bifurcation::{
    BifurcationKind, BranchEnd, BranchOrigin, Cycle, CycleBranch, Diagram, InfinitePeriod,
};
use crate::formula::Formula;
use crate::report::{Document, Line, Table, math, say, spans, warning};

/// Two meshes agree on a value to this many digits.
const DIGITS: usize = 7;

/// The table gives the extent of this many states.
const MAX_STATES: usize = 3;

pub fn document(diagram: &Diagram) -> Document {
    let mut document = Document::new();
    let cycles = if diagram.forced { "periodic solutions" } else { "cycles" };
    for branch in &diagram.cycles {
        let (first, last) = (&branch.points[0], &branch.points[branch.points.len() - 1]);
        let (from, onwards) = (value(diagram, first.value, DIGITS), ending(diagram, branch.end, last));
        document.paragraph(match (branch.origin, branch.beginning) {
            (BranchOrigin::Hopf, _) => say!("The cycles from the Hopf point at {} {}.", from, onwards),
            (BranchOrigin::PeriodDoubling, _) => {
                say!("The {} of period {} from the doubling at {} {}.", cycles, number(first.period), from, onwards)
            }
            (_, Some(BranchEnd::EndOfRange)) if branch.end == BranchEnd::EndOfRange && first.value != last.value => {
                say!("These {}, found by simulation, span the whole range.", cycles)
            }
            (_, None | Some(BranchEnd::Closed)) => say!("These {}, found by simulation, {}.", cycles, onwards),
            (_, Some(beginning)) => say!(
                "These {} were found by simulation. One way they {}; the other way they {}.",
                cycles,
                ending(diagram, beginning, first),
                onwards
            ),
        });
        if branch.points.len() > 1 {
            document.table(table(diagram, branch));
        }
    }
    document
}

fn value(diagram: &Diagram, value: f64, digits: usize) -> Line {
    math(Formula::name(&diagram.parameter).equals(Formula::rounded(value, digits)))
}

/// What the cycles do at the end of a branch that has this last one.
fn ending(diagram: &Diagram, end: BranchEnd, last: &Cycle) -> Line {
    let (at, near) = (value(diagram, last.value, DIGITS), value(diagram, last.value, 4));
    match end {
        BranchEnd::Hopf => say!("shrink into the Hopf point at {}", at),
        BranchEnd::UnboundedPeriod => match &last.limit {
            Some(limit) => infinite_period(diagram, limit),
            None => say!("end near {}, where their period grows without bound", near),
        },
        BranchEnd::EndOfRange => "go on to the end of the range".into(),
        BranchEnd::LeavesDomain => say!("leave the domain near {}", value(diagram, last.value, 3)),
        BranchEnd::ReachesFace => say!("end near {}, where a state dies out all round them", near),
        BranchEnd::PeriodHalving => say!("end near {}, where they merge with those of half their period", near),
        BranchEnd::BranchPoint => say!("end near {}, where they meet other cycles at a branch point", near),
        BranchEnd::Closed => "form a closed branch".into(),
        BranchEnd::Lost => say!("{} past {}", warning("could not be followed"), at),
        BranchEnd::TooManyStates => say!("{}, since the model has too many states", warning("are not followed")),
    }
}

fn infinite_period(diagram: &Diagram, limit: &InfinitePeriod) -> Line {
    let equilibria = limit.on.iter().zip(&limit.points).map(|(label, point)| match diagram.states.len() {
        ..=MAX_COORDINATES => math(coordinates(point.values())),
        _ => name(label),
    });
    let orbit = match limit.kind {
        BifurcationKind::Homoclinic => "a homoclinic orbit of the saddle",
        BifurcationKind::Heteroclinic => "a heteroclinic cycle through the saddles",
        _ => "a saddle-node on the cycle, at",
    };
    let at = value(diagram, limit.value, DIGITS);
    say!("end at {} in {} {}, where their period grows without bound", at, orbit, Line::series(equilibria, "and"))
}

/// A row for each end of the branch and each bifurcation on it.
fn table(diagram: &Diagram, branch: &CycleBranch) -> Table {
    let states = diagram.states.iter().take(MAX_STATES).map(math);
    let headings = [math(&diagram.parameter), "kind".into(), "period".into()].into_iter().chain(states);
    let mut table = Table::new(headings.chain(["from there on".into()]));
    for (index, cycle) in branch.points.iter().enumerate() {
        let next = branch.points.get(index + 1);
        if cycle.kind.is_some() || next.is_none() || index == 0 {
            let cells = match &cycle.limit {
                Some(limit) => {
                    [math(Formula::rounded(limit.value, DIGITS)), kind_name(limit.kind).into(), "infinite".into()]
                }
                None => [
                    math(Formula::rounded(cycle.value, DIGITS)),
                    cycle.kind.map_or(if branch.end == BranchEnd::Closed { "" } else { "end" }, kind_name).into(),
                    math(number(cycle.period)),
                ],
            };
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
