//! Where a solution goes, in words.

use crate::algebra::{Signs, Var};
use crate::analysis::dynamics::signs_of;
use crate::formula::Formula;
use crate::model::Model;
use crate::numeric::{BoundingBox, Doubt, Ending, Fate};
use crate::report::numbers::with_error;
use crate::report::{Line, math, say};

/// A line names the ranges or coordinates of at most this many states.
const MAX_LISTED: usize = 8;

/// What the solution does, as a clause that follows "the solution".
pub fn describe(model: &Model, ending: &Ending) -> Line {
    let time = Formula::name("t").equals(Formula::rounded(ending.time, 4));
    let clause = match &ending.fate {
        Fate::Equilibrium { point, .. } => {
            let coordinates =
                Formula::tuple(listed(point.iter().map(|&value| Formula::rounded(value, 6)), "...".into()));
            match model.name_of_pattern(&signs_of(point)) {
                Some(name) => say!("converges to {} = {}", math(name), coordinates),
                None => say!("converges to the equilibrium {}", coordinates),
            }
        }
        Fate::Cycle { period, extent, attracting, .. } => {
            let verb = if *attracting { "approaches a cycle" } else { "settles on a closed orbit" };
            say!("{} of period {}, with {}", verb, Formula::rounded(*period, 6), ranges(model, extent))
        }
        Fate::Chaos { exponent, error, extent } => {
            say!(
                "is chaotic, with largest Lyapunov exponent {} and {}",
                with_error(*exponent, *error),
                ranges(model, extent)
            )
        }
        Fate::Heteroclinic { saddles } => {
            let saddle = |point: &Vec<f64>| match model.name_of_pattern(&signs_of(point)) {
                Some(name) => math(name),
                None => math(Formula::tuple(listed(point.iter().map(|&it| Formula::rounded(it, 4)), "...".into()))),
            };
            let saddles = Line::series(saddles.iter().map(saddle), "and");
            say!("approaches a heteroclinic cycle: it visits the saddles {} in turn, for ever longer", saddles)
        }
        Fate::Unbounded { state } => {
            let (name, value) = (math(model.name(Var::at(*state))), ending.state[*state]);
            let verb = if value < 0.0 { "falls" } else { "grows" };
            say!("is unbounded: {} {} past {} by {}", name, verb, Formula::rounded(value, 1), time)
        }
        Fate::Undecided { reason: Doubt::Unsettled } => say!("has not settled by {}", time),
        Fate::Undecided { reason: Doubt::Singular } => say!("cannot be followed past {}", time),
        Fate::Undecided { reason: Doubt::Overflow } => {
            say!("grows too large to follow by {}, and may turn back later", time)
        }
        Fate::Undecided { reason: Doubt::Sensitive } => say!("has a fate that the least change to its start alters"),
    };
    let leaves = |&state: &Var| {
        model.symbol(state).signs.within(Signs::NON_NEGATIVE) && ending.visited.dips_below_zero(state.index())
    };
    match model.states().find(leaves) {
        Some(state) => say!("leaves the domain ({} goes negative) and {}", math(model.name(state)), clause),
        None => clause,
    }
}

fn ranges(model: &Model, extent: &BoundingBox) -> Line {
    let range = |state: Var| {
        let [low, high] = [&extent.low, &extent.high].map(|ends| Formula::rounded(ends[state.index()], 4));
        let name = Formula::name(model.name(state));
        math(if low == high { name.equals(low) } else { name.between(low, high) })
    };
    Line::join(listed(model.states().map(range), "...".into()), ", ")
}

fn listed<T>(items: impl Iterator<Item = T>, more: T) -> Vec<T> {
    let mut items: Vec<T> = items.take(MAX_LISTED + 1).collect();
    if let Some(last) = items.get_mut(MAX_LISTED) {
        *last = more;
    }
    items
}
