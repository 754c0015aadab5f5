//! A claim to a verdict: a cheap search for a counterexample, then a proof, then a deep search.
//!
//! Each claim is decided on one thread, with fixed seeds and budgets that count work, so its verdict is the same on
//! every run.

mod describe;
pub mod explain;
mod finding;
mod hunt;
mod provers;
mod range;
mod repair;
mod scoped;
mod smtlib;
mod solutions;
#[cfg(test)]
mod tests;
mod trajectory;
mod universal;
mod vacuity;
mod wording;

pub use finding::*;
pub use smtlib::smtlib;

use crate::algebra::{Expr, Rat, Signs, Var, number};
use crate::analysis::dynamics::Fates;
use crate::checker::point::expressions;
use crate::checker::proof::Statement;
use crate::model::{Claim, Expectation, Global, Model, Notation, Prop, Role, Scope};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// In nodes.
const LONG_TERM: usize = 30;

#[derive(Clone, Copy, Debug)]
pub struct CheckSettings {
    /// Scales every budget.
    pub effort: f64,
    /// Whether to keep the steps of each proof.
    pub explain: bool,
    /// Whether a claim that is only supported does not pass.
    pub strict: bool,
}

impl Default for CheckSettings {
    fn default() -> CheckSettings {
        CheckSettings { effort: 1.0, explain: false, strict: false }
    }
}

/// Decides one claim.
struct Decider<'m> {
    model: &'m Model,
    options: CheckSettings,
    fates: &'m Fates<'m>,
    /// The claim as written.
    text: &'m str,
}

/// The verdict on every claim of a model, in order.
pub fn check(model: &Model, options: CheckSettings) -> Vec<Finding> {
    check_with_progress(model, options, &|| {})
}

/// Calls `done` as each claim is decided.
pub fn check_with_progress(model: &Model, options: CheckSettings, done: &(dyn Fn() + Sync)) -> Vec<Finding> {
    let fates = Fates::new(model);
    let decide = |claim: &Claim| {
        let text = claim.text.as_str();
        match claim.scope.as_ref().and_then(|scope| widened_for(model, scope)) {
            Some(model) => Decider { model: &model, options, fates: &Fates::new(&model), text }.decide(claim),
            None => Decider { model, options, fates: &fates, text }.decide(claim),
        }
    };
    model.claims.par_iter().with_max_len(1).map(decide).inspect(|_| done()).collect()
}

impl Decider<'_> {
    fn decide(&self, claim: &Claim) -> Finding {
        let statement = statement_of(self.model, claim);
        let found = match &claim.scope {
            Some(scope) => self.scoped(statement, scope, claim.witness.as_deref()),
            None => self.universal(&statement, &self.model.values, claim.witness.as_deref()),
        };
        let expected = claim.expect.map(|expectation| match expectation {
            Expectation::Refuted => Verdict::Refuted,
            Expectation::Vacuous => Verdict::Vacuous,
        });
        let stands = found.verdict == Verdict::Proved || found.verdict == Verdict::Supported && !self.options.strict;
        Finding {
            label: claim.label.clone(),
            line: claim.line,
            statement: claim.text.clone(),
            is_scoped: claim.scope.is_some(),
            expected,
            passes: expected.map_or(stands, |expected| expected == found.verdict),
            ..found
        }
    }

    /// Writes the claim's own derivatives and coefficients as it does, and any other only if it is long.
    fn notation<'a>(&self, model: &'a Model) -> Notation<'a> {
        let mut notation = Notation::expanded(model);
        let own = model.terms.iter().filter(|term| self.text.contains(&term.name));
        let long = model.terms.iter().filter(|term| term.value.size() > LONG_TERM);
        own.chain(&model.definitions).chain(long).for_each(|named| notation.name(&named.value, &named.written));
        notation
    }

    /// A budget, scaled by the effort asked for.
    fn scaled(&self, budget: u64) -> u64 {
        (budget as f64 * self.options.effort).ceil() as u64
    }
}

/// The model with its signs widened to hold a scope's values, if they lie outside them.
fn widened_for(model: &Model, scope: &Scope) -> Option<Model> {
    let ends = scope.running.iter().flat_map(|(var, range)| [(*var, range.low.clone()), (*var, range.high.clone())]);
    let is_outside = |(var, value): &(Var, Rat)| !model.symbol(*var).signs.contains(number::sign(value));
    let outside: Vec<(Var, Rat)> = scope.changes.iter().cloned().chain(ends).filter(is_outside).collect();
    let mut widened = (!outside.is_empty()).then(|| model.clone())?;
    outside.iter().for_each(|(var, value)| _ = widened.admit(*var, value));
    Some(widened)
}

/// The claim with the parameters of its scope pinned. The range of a running parameter is left out.
pub(super) fn statement_of(model: &Model, claim: &Claim) -> Statement {
    let (hypotheses, conclusion) = claim.prop.as_implication();
    let pinned = claim.scope.iter().flat_map(|scope| {
        let values = model.values.with(&scope.changes);
        let fixed = model.parameters().filter(|var| scope.running.as_ref().is_none_or(|running| running.0 != *var));
        fixed.filter_map(move |var| Some((var, values.get(var)?.clone())))
    });
    Statement {
        hypotheses: hypotheses.into_iter().cloned().collect(),
        conclusion: conclusion.clone(),
        equilibria: claim.equilibria.clone(),
        defined: claim.defined.clone(),
        pinned: pinned.collect(),
    }
}

/// That the running parameter lies in its range.
fn range_hypotheses(scope: &Scope) -> Vec<Prop> {
    let Some((var, range)) = &scope.running else { return Vec::new() };
    let above = |open: bool| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
    let end = |signs: Signs, end: &Rat| Prop::Compare((*var).into(), signs, Expr::number(end.clone()));
    vec![end(above(range.low_open), &range.low), end(-above(range.high_open), &range.high)]
}

fn props(statement: &Statement) -> impl Iterator<Item = &Prop> {
    statement.hypotheses.iter().chain([&statement.conclusion])
}

/// Whether it speaks of solutions, which algebra at a point cannot judge.
fn speaks_of_solutions(statement: &Statement) -> bool {
    props(statement).any(|prop| prop.any(&|part| matches!(part, Prop::Global(_) | Prop::Trajectory(_))))
}

/// The patterns whose coordinates an expression uses.
fn patterns_in(model: &Model, expr: &Expr) -> BTreeSet<usize> {
    let of_var = |var| match &model.symbol(var).role {
        Role::Coordinate { equilibrium, .. } => BTreeSet::from([*equilibrium]),
        Role::PositiveRoots { polynomial, .. } => patterns_in(model, polynomial),
        _ => BTreeSet::new(),
    };
    expr.vars().into_iter().flat_map(of_var).collect()
}

/// The patterns on whose choice of equilibrium the proposition's truth can depend.
fn patterns_used(model: &Model, prop: &Prop) -> BTreeSet<usize> {
    let in_region = |region: Option<&Prop>| region.map(|region| patterns_used(model, region)).unwrap_or_default();
    let mut used: BTreeSet<usize> = prop.parts().into_iter().flat_map(|part| patterns_used(model, part)).collect();
    match prop {
        Prop::Compare(..) | Prop::ForAll(..) => {
            used.extend(expressions(prop, false).iter().flat_map(|expr| patterns_in(model, expr)));
        }
        Prop::SomeEquilibrium(pattern, _) => used.retain(|other| other != pattern),
        Prop::Local(_, pattern) | Prop::Global(Global::GloballyStable(pattern)) => used.extend([pattern]),
        Prop::Global(Global::StableWithin(pattern, region)) => {
            used.extend(in_region(Some(region)).iter().chain([pattern]))
        }
        Prop::Global(Global::Lyapunov(pattern, function)) => {
            used.extend(patterns_in(model, function).iter().chain([pattern]))
        }
        Prop::Global(Global::Invariant(region) | Global::NoCycles(region)) => used.extend(in_region(region.as_deref())),
        _ => {}
    }
    used
}
