//! The checker of counterexamples: the truth of a proposition at given values, in exact or interval arithmetic.
//!
//! Truth has three values, and `None` stands for "cannot tell". A counterexample is accepted only if every
//! expression is known to be defined there, every hypothesis known to hold and the conclusion known to fail.

mod counting;
mod critical;
mod line;
mod truth;
mod values;

pub use counting::Count;
pub use truth::{Oracle, all_of, no_oracle};
pub use values::Point;

use crate::algebra::real::Real;
use crate::algebra::{Expr, Rat, Var, budget};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop, Role};
use std::collections::BTreeSet;

/// The work allowed for checking one witness.
const WORK: u64 = 100_000_000;

/// Values for the parameters and the free states, each in terms of those before it. An equilibrium whose
/// coordinates are all given is verified; the others are solved for.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness(pub Vec<(Var, Given)>);

#[derive(Clone, Debug, PartialEq)]
pub enum Given {
    Formula(Expr),
    /// The root, in the variable being given, that lies nearest to this number.
    Root {
        polynomial: Expr,
        near: f64,
    },
}

/// A point at which a statement is false. Only [`refute`] makes one.
pub struct Counterexample<'m>(Point<'m>);

/// Why a witness is no counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InvalidWitness {
    OutsideDomain,
    NoEquilibrium,
    Undefined,
    HypothesisFails,
    ConclusionHolds,
    CannotTell,
}

impl From<Rat> for Given {
    fn from(value: Rat) -> Given {
        Given::Formula(Expr::number(value))
    }
}

impl<'m> Counterexample<'m> {
    pub fn site(&self) -> &Point<'m> {
        &self.0
    }
}

pub fn refute<'m>(
    model: &'m Model,
    statement: &Statement,
    witness: &Witness,
    oracle: Oracle,
) -> Result<Counterexample<'m>, InvalidWitness> {
    let check = || refute_at(&Point::new(model, witness).ok_or(InvalidWitness::CannotTell)?, statement, oracle);
    budget::limited(WORK, check).unwrap_or(Err(InvalidWitness::CannotTell))
}

/// Looks for a counterexample among the equilibria at a site. Any rejection but `CannotTell` is certain: the
/// statement has no counterexample with these parameters and free states.
pub fn refute_at<'m>(
    site: &Point<'m>,
    statement: &Statement,
    oracle: Oracle,
) -> Result<Counterexample<'m>, InvalidWitness> {
    let model = site.model;
    let in_domain = |var: Var| site.has_sign(&var.into(), model.symbol(var).signs);
    let is_pinned = |(var, value): &(Var, Rat)| Some(site.get(*var)?.compare(&Real::from(value.clone()))?.is_eq());
    let allowed = (free_variables(model, statement).into_iter().map(in_domain))
        .chain(statement.pinned.iter().map(is_pinned))
        .chain(model.assumptions.iter().flat_map(|prop| [site.is_defined(prop), site.truth(prop, &no_oracle)]));
    require(all_of(allowed), InvalidWitness::OutsideDomain)?;
    let (cases, complete) = site.cases(&statement.equilibria);
    let mut rejection = if complete { InvalidWitness::NoEquilibrium } else { InvalidWitness::CannotTell };
    for case in cases {
        match fails_at(&case, statement, oracle) {
            Ok(()) => return Ok(Counterexample(case)),
            Err(why) => rejection = rejection.max(why),
        }
    }
    Err(rejection)
}

/// Whether a witness is no point at all, or the statement certainly does not fail at the equilibria that it names.
pub fn is_false_alarm(model: &Model, statement: &Statement, witness: &Witness) -> bool {
    let is_cleared =
        |case: &Point| fails_at(case, statement, &no_oracle).is_err_and(|why| why != InvalidWitness::CannotTell);
    let check = || {
        let cases = Point::new(model, witness).map(|site| site.cases(&statement.equilibria).0);
        cases.is_none_or(|cases| !cases.is_empty() && cases.iter().all(is_cleared))
    };
    budget::limited(WORK, check) == Some(true)
}

fn fails_at(site: &Point, statement: &Statement, oracle: Oracle) -> Result<(), InvalidWitness> {
    let props = || statement.hypotheses.iter().chain([&statement.conclusion]);
    let defined = statement.defined.iter().map(|expr| site.has_value(expr)).chain(props().map(|p| site.is_defined(p)));
    require(all_of(defined), InvalidWitness::Undefined)?;
    // The oracle is costly, so it is asked last.
    let met = |oracle: Oracle| all_of(statement.hypotheses.iter().map(|prop| site.truth(prop, oracle)));
    let evident = met(&no_oracle);
    require(evident.or(Some(true)), InvalidWitness::HypothesisFails)?;
    let holds = site.truth(&statement.conclusion, &no_oracle).or_else(|| site.truth(&statement.conclusion, oracle));
    let is_moot = (holds == Some(true)).then_some(true);
    require(evident.or_else(|| met(oracle)).or(is_moot), InvalidWitness::HypothesisFails)?;
    require(holds.map(|holds| !holds), InvalidWitness::ConclusionHolds)
}

fn require(truth: Option<bool>, otherwise: InvalidWitness) -> Result<(), InvalidWitness> {
    match truth {
        Some(true) => Ok(()),
        Some(false) => Err(otherwise),
        None => Err(InvalidWitness::CannotTell),
    }
}

/// Every parameter, and then the states that stand free in the statement.
pub fn free_variables(model: &Model, statement: &Statement) -> Vec<Var> {
    let mut pending = statement.defined.clone();
    for prop in statement.hypotheses.iter().chain([&statement.conclusion]) {
        pending.extend(expressions(prop, true));
    }
    let mut used = BTreeSet::new();
    while let Some(expr) = pending.pop() {
        for var in expr.vars().into_iter().filter(|&var| used.insert(var)) {
            if let Role::PositiveRoots { polynomial, .. } = &model.symbol(var).role {
                pending.push(polynomial.clone());
            }
        }
    }
    model.parameters().chain(used.into_iter().filter(|&var| model.is_state(var) || var == model.time())).collect()
}

/// The expressions written in a proposition, with or without those under `forall` and `some`.
pub fn expressions(prop: &Prop, under_binders: bool) -> Vec<Expr> {
    let mut found = match prop {
        Prop::Compare(left, _, right) => vec![left.clone(), right.clone()],
        Prop::ForAll(_, range, _) => range.low.iter().chain(&range.high).cloned().collect(),
        Prop::Near(expr, _) if under_binders => vec![expr.clone()],
        _ => Vec::new(),
    };
    if under_binders || !matches!(prop, Prop::ForAll(..) | Prop::SomeEquilibrium(..)) {
        found.extend(prop.parts().into_iter().flat_map(|part| expressions(part, under_binders)));
    }
    found
}
