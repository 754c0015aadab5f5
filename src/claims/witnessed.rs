//! Claims that need hold at only one value in a range: `for some`.

use super::range::complexity;
use super::refuter::{Budget, Refuter};
use super::repair::implication;
use super::scoped::left_open;
use super::solutions::SolutionTests;
use super::{Decider, Decision, Reason, Repair, RepairKind};
use crate::algebra::real::{Real, Shown};
use crate::algebra::{Expr, Rat, Signs, Var, budget, number, number_text};
use crate::checker::point::Evaluation;
use crate::checker::proof::Statement;
use crate::checker::verdict::{ExactVerdict, Question, Station};
use crate::model::{Prop, Range, Role, Values};
use crate::search::counterexample::{Objective, samples, to_digits};

/// A misquoted value is sought within these multiples of the range, in turn.
const WIDER: [i32; 2] = [3, 1000];
const WIDER_WORK: u64 = 100_000_000;
/// The values tried for a claim that has free states.
const FREE_TRIES: usize = 5;

impl<'m> Decider<'m> {
    pub(super) fn for_some(&self, question: &Question, values: &Values) -> Decision {
        let (tests, statement) = (SolutionTests::new(self, values, true), question.statement());
        let Some((var, range)) = question.range() else { return left_open(&tests) };
        let propose = self.proposals(statement, *var, range, values);
        if !question.is_fixed(self.model) {
            let [low, high] = [&range.low, &range.high].map(|end| Real::from(end.clone()));
            let inside = propose(&low, &high, false);
            let tried = inside.iter().step_by(inside.len() / FREE_TRIES + 1).chain([&low, &high]);
            let shown =
                tried.filter_map(Real::as_rational).find_map(|value| self.at_one_value(question, *var, value, values));
            return shown.unwrap_or_else(|| self.unscanned(question, *var));
        }
        let Some((scan, answer)) = question.sought(self.model, &tests.theorems(), &propose) else {
            return self.unscanned(question, *var);
        };
        let witnesses = scan.stations.iter().filter(|at| question.is_witness(at));
        match (answer, witnesses.min_by_key(|at| complexity(at, range, values.get(*var)))) {
            (Some(answer), Some(Station { value, evaluation: Evaluation::Fails(found), .. })) => Decision {
                explanation: match self.options.explain {
                    true => self.evaluation_steps(&statement.essential(self.model), found.point(), &tests),
                    false => Vec::new(),
                },
                ..Decision::exact(answer, Reason::HoldsAt(*var, Shown::from(value)))
            },
            (Some(answer), _) if answer.verdict() == ExactVerdict::Refuted => Decision {
                repairs: Vec::from_iter(self.right_range(question)),
                ..Decision::exact(answer, Reason::HoldsNowhere(Box::new(Reason::CriticalValues(*var))))
            },
            (Some(answer), _) => self.exhausted(answer, *var, &scan.stations),
            (None, _) => {
                let denial = question.denied();
                let is_seen = |at: &&Station| {
                    matches!(at.evaluation, Evaluation::Unknown)
                        && matches!(self.by_simulation(statement, &at.point, &tests), Evaluation::Holds)
                        || matches!(self.by_simulation(denial.statement(), &at.point, &tests), Evaluation::Fails(_))
                };
                match scan.stations.iter().find(is_seen) {
                    Some(at) => Decision::supported(1, Reason::HoldsAt(*var, Shown::from(&at.value))),
                    None => self.unscanned(question, *var),
                }
            }
        }
    }

    fn at_one_value(&self, question: &Question, var: Var, value: &Rat, values: &Values) -> Option<Decision> {
        let given = self.proved_in_scope(&question.at_value(value)?, values)?;
        let reason = Reason::HoldsAt(var, Shown::from(&Real::from(value.clone())));
        Some(Decision {
            explanation: given.explanation.clone(),
            ..Decision::exact(question.shown_at(value, given.answer()?)?, reason)
        })
    }

    /// Where the critical values are not all known: by a proof of its denial, or by a search in floating point.
    fn unscanned(&self, question: &Question, var: Var) -> Decision {
        let (denial, whole) = (question.denied(), question.whole());
        let witnessed = || {
            let (statement, objective) = (denial.whole(), Objective::new(self.model, &denial.whole()));
            let found = Refuter::new(self.model, &statement, &objective).run(Budget::LOOK, None)?.counterexample;
            let answer = question.by_denial(self.model, &denial.refuted(self.model, &found, &|_, _| None)?)?;
            Some(Decision::exact(answer, Reason::HoldsAt(var, Shown::from(found.point().get(var)?))))
        };
        let refuted = || {
            let proof = self.proved(&denial, 1.0)?;
            let (answer, reason) =
                (question.by_denial(self.model, proof.answer()?)?, Reason::HoldsNowhere(proof.reason?.into()));
            Some(Decision { explanation: proof.explanation, ..Decision::exact(answer, reason) })
        };
        let seen = || {
            let hypotheses = whole.props().cloned().collect();
            let value =
                samples(self.model, &Statement { hypotheses, ..whole.concluding(Prop::FALSE) }, 1).pop()?[var.index()];
            Some(Decision::supported(1, Reason::HoldsAt(var, Shown { value, exact: None })))
        };
        // Floating point can meet an equation and an inequality, but cannot judge a count or a quoted value.
        let is_plain = |part: &Prop| {
            matches!(
                part,
                Prop::Compare(..)
                    | Prop::Local(..)
                    | Prop::SomeEquilibrium(..)
                    | Prop::Exists(_)
                    | Prop::And(_)
                    | Prop::Named(..)
            )
        };
        let can_be_seen = question.is_fixed(self.model)
            && !whole.props().any(|prop| prop.any(&|part| !is_plain(part)))
            && whole
                .props()
                .flat_map(Prop::exprs)
                .flat_map(Expr::vars)
                .all(|var| matches!(self.model.symbol(var).role, Role::Parameter | Role::Coordinate { .. }));
        ((question.is_fixed(self.model) && !whole.speaks_of_solutions()).then(witnessed).flatten())
            .or_else(refuted)
            .or_else(|| can_be_seen.then(seen)?)
            .unwrap_or_else(|| Decision::undecided(Reason::NoneFound(var)))
    }

    /// The same claim over a short range about the nearest value at which it holds, or else of another kind.
    fn right_range(&self, question: &Question) -> Option<Repair> {
        let (var, range) = question.range()?;
        let witness_in = |question: &Question| {
            let (scan, answer) =
                budget::limited(WIDER_WORK, || question.sought(self.model, &|_, _| None, &|_, _, _| Vec::new()))??;
            let gap = |at: &&Station| (at.value.to_f64() - number::to_f64(&range.low)).abs();
            let nearest =
                scan.stations.iter().filter(|at| question.is_witness(at)).min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
            Some((nearest.value.to_f64(), answer?))
        };
        let repair = |kind, question: &Question, scope| {
            let statement = self.notation(self.model).prop(&implication(question.statement()));
            Some(Repair { kind, statement, difference: None, scope, proof: witness_in(question)?.1 })
        };
        if let Some(found) = self.other_kinds(question).find_map(|other| repair(RepairKind::Kind, &other, None)) {
            return Some(found);
        }
        let closed = |low: Rat, high: Rat| Range { low, high, low_open: false, high_open: false };
        let wider = |times: i32| {
            let reach = Rat::from(times) * [&range.low, &range.high].map(|end| end * end.signum()).into_iter().max()?;
            let least = match self.model.signs_of(*var).meets(Signs::NEGATIVE) {
                true => -&reach,
                false => &range.low / Rat::from(times),
            };
            witness_in(&question.over(*var, closed(least, reach)))
        };
        let (value, _) = WIDER.into_iter().find_map(wider)?;
        let width = number::to_f64(&(&range.high - &range.low));
        let digits = (libm::log10(value.abs() / width).ceil().clamp(2.0, 10.0) as i32 + 1).max(4);
        let size = [value.abs(), width, 1.0].into_iter().find(|size| size.is_normal())?;
        let unit = number::power(&Rat::from(10), libm::log10(size).floor() as i32 + 1 - digits)?;
        let nearest = to_digits(value, digits);
        let around = [(&nearest - &unit, nearest.clone()), (nearest.clone(), &nearest + &unit)];
        around.into_iter().filter(|(low, _)| self.model.signs_of(*var).contains(number::sign(low))).find_map(
            |(low, high)| {
                let scope = format!(
                    "{}for some {} in {}..{}",
                    self.text.split("for some").next()?,
                    self.model.name(*var),
                    number_text(&low),
                    number_text(&high)
                );
                repair(RepairKind::Value, &question.over(*var, closed(low, high)), Some(scope))
            },
        )
    }
}
