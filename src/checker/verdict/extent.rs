//! How widely a refuted statement fails.

use super::question::{Answer, ExactVerdict};
use crate::algebra::real::Real;
use crate::algebra::{Rat, Signs, Var, budget, number};
use crate::checker::point::{Counterexample, InvalidWitness, no_oracle, refute_at};
use crate::checker::statement::{Statement, free_variables};
use crate::model::Prop;
use serde::Serialize;

const WORK: u64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Extent {
    /// It fails at all values near the counterexample too: an error.
    Open,
    /// It is proved to hold off a threshold: a quibble.
    ThresholdOnly,
    /// The counterexample lies on a threshold, and none was found off it.
    Threshold,
}

#[derive(Clone, Copy, Debug)]
pub struct CheckedExtent(pub(super) Extent);

impl CheckedExtent {
    pub fn get(self) -> Extent {
        self.0
    }

    /// If the equilibria persist near the counterexample, and all that makes it one is kept by continuity.
    pub fn open(statement: &Statement, found: &Counterexample) -> Option<CheckedExtent> {
        let point = found.point().varying(statement);
        let is_kept = || {
            statement.equilibria.iter().all(|&used| point.is_regular(used))
                && point.is_continuous(&statement.needed(found.point().model()))
                && found
                    .point()
                    .model()
                    .assumptions
                    .iter()
                    .chain(&statement.hypotheses)
                    .all(|prop| point.keeps(prop, true))
                && point.keeps(&statement.conclusion, false)
        };
        budget::limited(WORK, is_kept)?.then_some(CheckedExtent(Extent::Open))
    }

    /// `off_threshold` may prove the statement with its inequalities made strict or loose, or with their sides unequal.
    pub fn threshold(
        statement: &Statement,
        found: &Counterexample,
        off_threshold: Option<&Answer>,
    ) -> Option<CheckedExtent> {
        let is_the_rest = |answer: &Answer| {
            let (proved, all) = (answer.question().whole(), Statement::props(statement));
            let hypotheses: Vec<Prop> = statement.hypotheses.iter().map(|prop| strict(prop, true)).collect();
            let sides: Vec<_> = all.flat_map(Prop::exprs).collect();
            let is_allowed = |prop: &Prop| match prop {
                Prop::Compare(left, Signs::NON_ZERO, right) if sides.windows(2).any(|pair| pair == [left, right]) => {
                    true
                }
                Prop::Exists(used) if statement.equilibria.contains(used) => true,
                _ => hypotheses.contains(&strict(prop, true)),
            };
            answer.verdict() == ExactVerdict::Proved
                && proved.pinned == statement.pinned
                && proved.hypotheses.iter().all(is_allowed)
                && strict(&proved.conclusion, true) == strict(&statement.conclusion, true)
        };
        let extent = if off_threshold.is_some_and(is_the_rest) { Extent::ThresholdOnly } else { Extent::Threshold };
        lies_on_thin_set(statement, found).then_some(CheckedExtent(extent))
    }
}

/// Whether the statement is seen not to fail a little to either side. An equality can hold on an open set, as
/// `E.x == 0` does along a branch, and is then no threshold.
pub fn lies_on_thin_set(statement: &Statement, found: &Counterexample) -> bool {
    let point = found.point();
    let mut free = free_variables(point.model(), statement);
    free.retain(|var| statement.pinned.iter().all(|pin| pin.0 != *var));
    let is_clear = |side: i32| {
        let moved = |(&var, k): (&Var, i32)| {
            let (value, step) = (point.get(var)?, number::ratio(side * (k * k * k + 7), 10_000_000));
            let value = value.as_rational().cloned().or_else(|| Some(value.accurate(64)?.high()))?;
            Some((var, Real::from(if value.is_zero() { step } else { value * (Rat::ONE + step) })))
        };
        let beside = point.with(free.iter().zip(1..).map(moved).collect::<Option<Vec<_>>>()?);
        Some(
            refute_at(&beside.without_equilibria(), statement, &no_oracle)
                .is_err_and(|why| why != InvalidWitness::CannotTell),
        )
    };
    budget::limited(WORK, || [1, -1].into_iter().all(|side| is_clear(side) == Some(true))) == Some(true)
}

/// The proposition, or its negation, in a form that is the same whether its inequalities are strict or loose.
fn strict(prop: &Prop, wanted: bool) -> Prop {
    let either = |prop: Prop| if wanted { prop } else { prop.negated() };
    match prop {
        Prop::Compare(left, signs, right) => {
            let signs = if wanted { *signs } else { !*signs };
            Prop::Compare(
                left.clone(),
                if signs == Signs::ZERO { signs } else { signs & Signs::NON_ZERO },
                right.clone(),
            )
        }
        Prop::Not(inner) => strict(inner, !wanted),
        Prop::Named(_, inner) => strict(inner, wanted),
        Prop::And(parts) | Prop::Or(parts) => {
            let parts = parts.iter().map(|part| strict(part, wanted)).collect();
            if wanted == matches!(prop, Prop::And(_)) { Prop::And(parts) } else { Prop::Or(parts) }
        }
        Prop::Iff(a, b) => either(Prop::Iff(strict(a, true).into(), strict(b, true).into())),
        _ => either(prop.clone()),
    }
}
