//! Repairs of a bifurcation of the wrong kind, of a wrong bound and of a misquoted value.

use super::repair::{implication, unnamed};
use super::{Cause, Decider, Repair, RepairKind};
use crate::algebra::matrix::{blocks, characteristic, principal};
use crate::algebra::{Expr, Rat, Signs, Var, number};
use crate::checker::point::{Point, no_oracle};
use crate::checker::proof::Statement;
use crate::checker::statement::patterns_in;
use crate::checker::verdict::{ExactVerdict, Question};
use crate::model::{Global, Local, Prop, Quoted, ZeroKind};
use crate::search::counterexample::{Simplifying, balanced};
use crate::search::global::limit_bounds;

/// A condition with more nodes than this is no help to a reader.
const LONGEST_CONDITION: usize = 150;

/// What an author may have meant, the more specific first.
fn rivals(local: Local) -> Vec<Local> {
    use ZeroKind::*;
    let of = |kinds: &[ZeroKind], parameter: Var| kinds.iter().map(|&kind| Local::Zero(kind, parameter)).collect();
    let all: Vec<Local> = match local {
        Local::Zero(Forward | Backward, parameter) => {
            of(&[Forward, Backward, Transcritical, Pitchfork, Fold], parameter)
        }
        Local::Zero(_, parameter) => of(&[Transcritical, Pitchfork, Fold], parameter),
        Local::Supercritical | Local::Subcritical => vec![Local::Supercritical, Local::Subcritical],
        _ => Vec::new(),
    };
    let double = matches!(local, Local::Zero(..)).then_some(Local::BogdanovTakens);
    all.into_iter().chain(double).filter(|other| *other != local).collect()
}

/// Why a bifurcation is not of this kind at a point.
pub(super) fn why_not(point: &Point, local: Local, pattern: usize) -> Option<Cause> {
    let counts = point.inertia(pattern)?;
    let needed = match local {
        Local::Zero(..) => (1, 0),
        Local::BogdanovTakens => (2, 0),
        _ => (0, 2),
    };
    if (counts.zero, counts.imaginary) != needed {
        return Some(Cause::Axis { zero: counts.zero, imaginary: counts.imaginary });
    }
    (needed != (0, 2) || counts.positive == 0).then_some(())?;
    let value_of = |var: Var| point.get(var)?.as_rational().cloned().map(Expr::number);
    let Some(criterion) = point.criterion(local, pattern, &value_of)? else { return Some(Cause::TwoEigenvectors) };
    let failed = criterion.tests.into_iter().find(|test| point.has_sign(&test.value, test.signs) == Some(false))?;
    Some(Cause::Coefficient(failed.coefficient, Signs::of(point.value(&failed.value).ok()?.sign()?)))
}

/// The conjunction with each part replaced for which there is a replacement; `None` if there is none.
fn replaced(conclusion: &Prop, replacement: impl Fn(&Prop) -> Option<Prop>) -> Option<Prop> {
    let parts = unnamed(conclusion).conjuncts();
    let mut new: Vec<Prop> =
        parts.iter().map(|&part| replacement(unnamed(part)).unwrap_or_else(|| part.clone())).collect();
    (!new.iter().eq(parts)).then(|| if new.len() == 1 { new.remove(0) } else { Prop::And(new) })
}

/// The kind that it has at the point, if it has not the one claimed.
fn kind_at(point: &Point, part: &Prop) -> Option<Prop> {
    let Prop::Local(local, at) = part else { return None };
    let holds = |prop: &Prop| point.truth(prop, &no_oracle);
    let mut others = rivals(*local).into_iter().map(|other| Prop::Local(other, *at));
    (holds(part) == Some(false)).then(|| others.find(|other| holds(other) == Some(true)))?
}

/// The right figures, to as many places as were quoted.
fn value_at(point: &Point, part: &Prop) -> Option<Prop> {
    let model = point.model();
    let (exprs, quoted) = match part {
        Prop::Near(expr, quoted) => (std::slice::from_ref(expr), std::slice::from_ref(quoted)),
        Prop::EquilibriumNear(at, quoted) => (&model.equilibria[*at].point[..], &quoted[..]),
        _ => return None,
    };
    (point.truth(part, &no_oracle) == Some(false)).then_some(())?;
    let mut patterns: Vec<usize> = exprs.iter().flat_map(|expr| patterns_in(model, expr)).collect();
    patterns.dedup();
    let values =
        |case: &Point| exprs.iter().map(|expr| Some(case.value(expr).ok()?.to_f64())).collect::<Option<Vec<f64>>>();
    let miss = |values: &Vec<f64>| -> f64 {
        values
            .iter()
            .zip(quoted)
            .map(|(value, old)| (value - number::to_f64(&old.value)).abs() / number::to_f64(&old.tolerance))
            .sum()
    };
    let nearest =
        point.solved_cases(&patterns).0.iter().filter_map(values).min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
    let rounded = |(value, old): (f64, &Quoted)| {
        let units = Rat::try_from((value / number::to_f64(&old.tolerance)).round()).ok()?;
        Some(Quoted { value: units * &old.tolerance, tolerance: old.tolerance.clone() })
    };
    let mut right: Vec<Quoted> = nearest.into_iter().zip(quoted).map(rounded).collect::<Option<_>>()?;
    Some(match part {
        Prop::EquilibriumNear(at, _) => Prop::EquilibriumNear(*at, right),
        _ => Prop::Near(exprs[0].clone(), right.pop()?),
    })
}

impl Decider<'_> {
    /// The kind that it has at the counterexample, or else the claim with the condition that fails there.
    pub(super) fn right_bifurcation(&self, statement: &Statement, point: &Point) -> Option<Repair> {
        let other = replaced(&statement.conclusion, |part| kind_at(point, part));
        other.and_then(|other| self.offer(RepairKind::Kind, &statement.concluding(other))).or_else(|| {
            let parts = unnamed(&statement.conclusion).conjuncts().into_iter().map(unnamed);
            let mut failed = parts.filter(|part| point.truth(part, &no_oracle) == Some(false));
            let Prop::Local(local, at) = failed.next()? else { return None };
            let condition =
                local.needs_normal_form().then(|| self.missing_condition(statement, point, *local, *at))??;
            let is_short = (1..=LONGEST_CONDITION).contains(&condition.exprs().iter().map(|expr| expr.size()).sum());
            let hypotheses = statement.hypotheses.iter().chain(condition.conjuncts()).cloned().collect();
            self.offer(
                RepairKind::Condition,
                &Statement { hypotheses, ..Some(statement).filter(|_| is_short)?.clone() },
            )
        })
    }

    fn missing_condition(&self, statement: &Statement, point: &Point, local: Local, at: usize) -> Option<Prop> {
        let pinned = |var: Var| statement.pinned.iter().find(|pin| pin.0 == var).map(|pin| Expr::number(pin.1.clone()));
        let simplifying = Simplifying::new(self.model, statement, local.parameter())?;
        let all = |conditions: Vec<_>| Prop::And(conditions.iter().map(balanced).collect());
        let is_zero = |expr: &Expr| point.has_sign(expr, Signs::ZERO) == Some(true);
        let simplified = |value: &Expr| simplifying.of(value);
        if matches!(local, Local::Zero(..)) && point.inertia(at)?.zero > 1 {
            // The last coefficient of a block that does not always vanish.
            let jacobian = self.model.jacobian_at(at);
            let last = blocks(&jacobian)
                .into_iter()
                .flat_map(|block| characteristic(&principal(&jacobian, &block)).into_iter().rev().take_while(is_zero));
            return last
                .filter_map(|value| simplified(&value))
                .find(|it| !it.form.is_zero())
                .and_then(|it| it.has(Signs::NON_ZERO).map(all));
        }
        matches!(why_not(point, local, at)?, Cause::Coefficient(..)).then_some(())?;
        let tests = point.criterion(local, at, &pinned)??.tests;
        let failed = tests.iter().find(|test| point.has_sign(&test.value, test.signs) == Some(false))?;
        simplified(&failed.value)?.has(failed.signs).map(all)
    }

    /// For each bound in the conclusion that is not proved as it stands, one that is.
    pub(super) fn right_bounds(&self, statement: &Statement) -> Vec<Repair> {
        let parts = unnamed(&statement.conclusion).conjuncts();
        let repair = |part: &&Prop| {
            let Prop::Global(Global::Limit(of, signs, bound)) = unnamed(part) else { return None };
            (parts.len() == 1 || self.derive(&statement.concluding((*part).clone()), 1.0).is_none()).then_some(())?;
            let (is_upper, loose) = (signs.meets(Signs::NEGATIVE), *signs | Signs::ZERO);
            let with = |bound: &Expr| statement.concluding(Global::Limit(of.clone(), loose, bound.clone()).into());
            let loosened = (loose != *signs).then(|| self.offer(RepairKind::Bound, &with(bound))).flatten();
            loosened.or_else(|| {
                let bounds = limit_bounds(self.model, statement, of, is_upper, self.options.effort);
                let plain = bounds.iter().map(with);
                let if_positive = bounds.iter().filter(|_| !is_upper).map(|bound| {
                    let hypotheses =
                        [&statement.hypotheses[..], &[Prop::sign(bound.clone(), Signs::POSITIVE)]].concat();
                    Statement { hypotheses, ..with(bound) }
                });
                plain.chain(if_positive).find_map(|mended| self.offer(RepairKind::Bound, &mended))
            })
        };
        parts.iter().filter_map(repair).collect()
    }

    /// For a claim with a scope and nothing free in it, which fails at the point.
    pub(super) fn right_in_scope(&self, question: &Question, point: &Point) -> Option<Repair> {
        let conclusion = &question.statement().conclusion;
        match replaced(conclusion, |part| kind_at(point, part)) {
            _ if question.statement().speaks_of_solutions() => self.right_bound_in_scope(question),
            Some(other) => self.offer_in_scope(RepairKind::Kind, question, other),
            None => {
                self.offer_in_scope(RepairKind::Value, question, replaced(conclusion, |part| value_at(point, part))?)
            }
        }
    }

    pub(super) fn right_bound_in_scope(&self, question: &Question) -> Option<Repair> {
        let Prop::Global(Global::Limit(of, signs, bound)) = unnamed(&question.statement().conclusion) else {
            return None;
        };
        let (is_upper, loose) = (signs.meets(Signs::NEGATIVE), *signs | Signs::ZERO);
        let bounds = limit_bounds(self.model, &question.whole(), of, is_upper, self.options.effort);
        let mut bounds = (loose != *signs).then(|| bound.clone()).into_iter().chain(bounds);
        bounds.find_map(|bound| {
            self.offer_in_scope(RepairKind::Bound, question, Global::Limit(of.clone(), loose, bound).into())
        })
    }

    fn offer_in_scope(&self, kind: RepairKind, question: &Question, conclusion: Prop) -> Option<Repair> {
        let hypotheses = &question.statement().hypotheses;
        let mended = (!hypotheses.contains(&conclusion)).then(|| question.asking(hypotheses.clone(), conclusion))?;
        let proof = match question.range() {
            _ if mended.statement().speaks_of_solutions() => {
                self.proved_in_scope(&mended, &self.model.values)?.answer()?.clone()
            }
            Some(_) => mended.scanned(self.model, &|_, _| None, &|_, _, _| Vec::new())?.answer?,
            None => mended.evaluated(self.model, &|_, _| None)?.2?,
        };
        let statement = self.notation(self.model).prop(&implication(mended.statement()));
        (proof.verdict() == ExactVerdict::Proved).then_some(Repair {
            kind,
            statement,
            difference: None,
            scope: None,
            proof,
        })
    }

    /// The question with each rival kind in place of one that it claims.
    pub(super) fn other_kinds<'q>(&self, question: &'q Question) -> impl Iterator<Item = Question> + use<'q> {
        let statement = question.statement();
        (0..ZeroKind::ALL.len()).filter_map(move |rank| {
            let conclusion = replaced(&statement.conclusion, |part| match part {
                Prop::Local(local, at) => Some(Prop::Local(*rivals(*local).get(rank)?, *at)),
                _ => None,
            });
            Some(question.asking(statement.hypotheses.clone(), conclusion?))
        })
    }
}
