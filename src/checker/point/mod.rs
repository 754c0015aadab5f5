//! The checker of counterexamples: the truth of a proposition at given values, in exact or interval arithmetic.
//!
//! Truth has three values, and `None` stands for "cannot tell". A counterexample is accepted only if every
//! expression is known to be defined there, every hypothesis known to hold and the conclusion known to fail.

mod counting;
mod critical;
mod kind;
mod line;
mod linearise;
mod nearby;
mod truth;
mod values;

pub use super::statement::free_variables;
pub use counting::Count;
pub use linearise::{true_jacobian, true_jacobian_at};
pub use truth::{Oracle, all_of, no_oracle};
pub use values::Point;

use crate::algebra::real::Real;
use crate::algebra::{Expr, Rat, Var, budget};
use crate::checker::proof::Statement;
use crate::model::Model;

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
    pub fn point(&self) -> &Point<'m> {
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

/// Looks for a counterexample among the equilibria at a point. Any rejection but `CannotTell` is certain: the
/// statement has no counterexample with these parameters and free states.
pub fn refute_at<'m>(
    point: &Point<'m>,
    statement: &Statement,
    oracle: Oracle,
) -> Result<Counterexample<'m>, InvalidWitness> {
    require(is_in_domain(point, statement), InvalidWitness::OutsideDomain)?;
    let (cases, complete) = point.cases(&statement.equilibria);
    let mut rejection = if complete { InvalidWitness::NoEquilibrium } else { InvalidWitness::CannotTell };
    for case in cases {
        match fails_at(&case, statement, oracle) {
            Ok(()) => return Ok(Counterexample(case)),
            Err(why) => rejection = rejection.max(why),
        }
    }
    Err(rejection)
}

fn is_in_domain(point: &Point, statement: &Statement) -> Option<bool> {
    let model = point.model;
    let in_domain = |var: Var| point.has_sign(&var.into(), model.symbol(var).signs);
    let is_pinned = |(var, value): &(Var, Rat)| Some(point.get(*var)?.compare(&Real::from(value.clone()))?.is_eq());
    let allowed = (free_variables(model, statement).into_iter().map(in_domain))
        .chain(statement.pinned.iter().map(is_pinned))
        .chain(model.assumptions.iter().flat_map(|prop| [point.is_defined(prop), point.truth(prop, &no_oracle)]));
    all_of(allowed)
}

/// Whether the statement fails at the point, with the equilibria that are chosen there.
pub(super) fn is_counterexample(point: &Point, statement: &Statement, oracle: Oracle) -> bool {
    statement.equilibria.iter().all(|used| point.chosen.contains(used))
        && is_in_domain(point, statement) == Some(true)
        && fails_at(point, statement, oracle).is_ok()
}

/// What becomes of a claim with a scope at one set of values.
pub enum Evaluation<'m> {
    Holds,
    /// It says nothing here: an assumption or a hypothesis fails, or an expression is undefined.
    Silent(InvalidWitness),
    Fails(Counterexample<'m>),
    /// It uses an equilibrium of this pattern, and there is none.
    Lacks(usize),
    Unknown,
}

impl Evaluation<'_> {
    pub fn fails(&self) -> bool {
        matches!(self, Evaluation::Fails(_) | Evaluation::Lacks(_))
    }

    pub fn stands(&self) -> bool {
        matches!(self, Evaluation::Holds | Evaluation::Silent(_))
    }
}

pub fn evaluate<'m>(point: &Point<'m>, statement: &Statement, oracle: Oracle) -> Evaluation<'m> {
    match is_in_domain(point, statement) {
        Some(true) => {}
        Some(false) => return Evaluation::Silent(InvalidWitness::OutsideDomain),
        None => return Evaluation::Unknown,
    }
    if let Some(&lacking) = statement.equilibria.iter().find(|&&used| point.exists(used) == Some(false)) {
        return Evaluation::Lacks(lacking);
    }
    match refute_at(point, &statement.essential(point.model), oracle) {
        Ok(counterexample) => Evaluation::Fails(counterexample),
        Err(InvalidWitness::CannotTell) => Evaluation::Unknown,
        Err(_) if statement.equilibria.iter().any(|&used| point.exists(used).is_none()) => Evaluation::Unknown,
        Err(InvalidWitness::ConclusionHolds) => Evaluation::Holds,
        Err(why) => Evaluation::Silent(why),
    }
}

/// Whether a witness is no point at all, or the statement certainly does not fail at the equilibria that it names.
pub fn is_false_alarm(model: &Model, statement: &Statement, witness: &Witness) -> bool {
    let is_cleared =
        |case: &Point| fails_at(case, statement, &no_oracle).is_err_and(|why| why != InvalidWitness::CannotTell);
    let check = || {
        let cases = Point::new(model, witness).map(|point| point.cases(&statement.equilibria).0);
        cases.is_none_or(|cases| !cases.is_empty() && cases.iter().all(is_cleared))
    };
    budget::limited(WORK, check) == Some(true)
}

fn fails_at(point: &Point, statement: &Statement, oracle: Oracle) -> Result<(), InvalidWitness> {
    let defined = all_of(statement.needed(point.model).iter().map(|expr| point.has_value(expr)));
    let fails = |prop| point.is_defined(prop) == Some(true) && point.truth(prop, &no_oracle) == Some(false);
    if defined.is_none() && statement.hypotheses.iter().any(fails) {
        return Err(InvalidWitness::HypothesisFails);
    }
    require(defined, InvalidWitness::Undefined)?;
    // The oracle is costly, so it is asked last.
    let met = |oracle: Oracle| all_of(statement.hypotheses.iter().map(|prop| point.truth(prop, oracle)));
    let evident = met(&no_oracle);
    require(evident.or(Some(true)), InvalidWitness::HypothesisFails)?;
    let holds = point.truth(&statement.conclusion, &no_oracle).or_else(|| point.truth(&statement.conclusion, oracle));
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
