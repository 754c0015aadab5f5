//! The names and small formulas that all bifurcation diagrams share.

use crate::algebra::Signs;
use crate::analysis::bifurcation::{BifurcationKind, EquilibriumLabel};
use crate::formula::Formula;
use crate::report::{Line, math};

/// With more states, points are left to the JSON, and patterns are shortened.
pub const MAX_STATES: usize = 12;

/// To six digits.
pub fn number(value: f64) -> Formula {
    Formula::rounded(value, 6)
}

pub fn coordinates(values: impl IntoIterator<Item = f64>) -> Formula {
    Formula::tuple(values.into_iter().map(number))
}

pub fn names(names: &[String]) -> Formula {
    Formula::tuple(names.iter().map(Formula::name))
}

/// `low <= a <= high`.
pub fn within(parameter: &str, [low, high]: [f64; 2]) -> Formula {
    number(low).compared(Signs::NON_POSITIVE, parameter).compared(Signs::NON_POSITIVE, number(high))
}

/// A name is a formula; a pattern of signs is plain text, in which long runs are counted.
pub fn name(label: &EquilibriumLabel) -> Line {
    let Formula::Fenced(_, signs, _) = label.formula() else { return math(label.formula()) };
    let run = |run: &[Formula]| match run.len() {
        count @ 4.. if signs.len() > MAX_STATES => format!("{} ({count} times)", run[0]),
        _ => run.iter().map(Formula::to_string).collect::<Vec<_>>().join(", "),
    };
    format!("({})", signs.chunk_by(|a, b| a == b).map(run).collect::<Vec<_>>().join(", ")).into()
}

pub fn kind_name(kind: BifurcationKind) -> &'static str {
    match kind {
        BifurcationKind::Fold => "fold",
        BifurcationKind::Branch => "branch point",
        BifurcationKind::Hopf => "Hopf",
        BifurcationKind::BorderCollision => "border collision",
        BifurcationKind::CycleFold => "fold of cycles",
        BifurcationKind::PeriodDoubling => "period doubling",
        BifurcationKind::Torus => "torus",
        BifurcationKind::CycleBranch => "branch point of cycles",
        BifurcationKind::Homoclinic => "homoclinic orbit",
        BifurcationKind::Heteroclinic => "heteroclinic cycle",
        BifurcationKind::SaddleNodeOnCycle => "saddle-node on the cycle",
    }
}
