//! A fate in words. Formulas and numbers stand between dollar signs.

use super::signs_of;
use crate::algebra::significant;
use crate::algebra::{Signs, Var};
use crate::model::Model;
use crate::numeric::{BoundingBox, Doubt, Ending, Fate};

/// A line names the ranges or coordinates of at most this many states.
const MAX_LISTED: usize = 8;

/// What the solution does, as a clause that follows "the solution".
pub fn describe(model: &Model, ending: &Ending) -> String {
    let time = significant(ending.time, 4);
    let clause = match &ending.fate {
        Fate::Equilibrium { point, .. } => {
            let name = model.name_of_pattern(&signs_of(point));
            let coordinates = format!("$({})$", listed(point.iter().map(|&value| significant(value, 6))));
            match name {
                Some(name) => format!("converges to ${name}$ = {coordinates}"),
                None => format!("converges to the equilibrium {coordinates}"),
            }
        }
        Fate::Cycle { period, extent, attracting, .. } => {
            let verb = if *attracting { "approaches a cycle" } else { "settles on a closed orbit" };
            format!("{verb} of period ${}$, with {}", significant(*period, 6), ranges(model, extent))
        }
        Fate::Chaos { exponent, extent } => {
            format!(
                "is chaotic, with largest Lyapunov exponent ${}$ and {}",
                significant(*exponent, 2),
                ranges(model, extent)
            )
        }
        Fate::Unbounded { state } => {
            let (name, verb) =
                (model.name(Var::at(*state)), if ending.state[*state] < 0.0 { "falls" } else { "grows" });
            format!("is unbounded: ${name}$ {verb} past ${}$ by $t = {time}$", significant(ending.state[*state], 1))
        }
        Fate::Undecided { reason: Doubt::Unsettled } => format!("has not settled by $t = {time}$"),
        Fate::Undecided { reason: Doubt::Singular } => format!("cannot be followed past $t = {time}$"),
        Fate::Undecided { reason: Doubt::Sensitive } => "has a fate that the least change to its start alters".into(),
    };
    let leaves = |&state: &Var| {
        let (low, high) = (ending.visited.low[state.index()], ending.visited.high[state.index()]);
        model.symbol(state).signs.within(Signs::NON_NEGATIVE) && low < -1e-7 * high - 1e-11
    };
    match model.states().find(leaves) {
        Some(state) => format!("leaves the domain (${}$ goes negative) and {clause}", model.name(state)),
        None => clause,
    }
}

fn ranges(model: &Model, extent: &BoundingBox) -> String {
    listed(model.states().map(|state| {
        let [low, high] = [&extent.low, &extent.high].map(|ends| significant(ends[state.index()], 4));
        let name = model.name(state);
        if low == high { format!("${name} = {low}$") } else { format!("${low} <= {name} <= {high}$") }
    }))
}

fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.take(MAX_LISTED + 1).collect();
    if let Some(last) = items.get_mut(MAX_LISTED) {
        *last = "...".into();
    }
    items.join(", ")
}
