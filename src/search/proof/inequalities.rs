//! Moves on a case that has only inequalities left, or equations that cannot be solved outright.
//!
//! Samples pick out a few facts that seem to conflict. A move then removes one of them by a change of variable,
//! removes a variable from all of them, or splits on a sign that stands in the way.

use super::equations::{Linear, growth, linear_readings};
use super::path::{DeadEnd, PartialProof, is_strict, side, towards};
use super::radicals::{is_root, reduction};
use super::samples::{CaseSamples, SampleMask};
use super::{Opening, ProofSearch, exponentials, positivity};
use crate::algebra::{Frac, Poly, Signs, Sort, Var, budget, number};
use crate::checker::proof::{Case, Step};
use std::collections::BTreeSet;

const MAX_MOVES: u32 = 40;
const MAX_COMBINATIONS: usize = 12;
/// The range of a variable is cut in two only when so few are left.
const MAX_BISECTED_VARIABLES: usize = 3;

#[derive(Clone)]
struct KnownSign {
    value: Frac,
    signs: Signs,
    /// The samples that satisfy it.
    points: SampleMask,
}

enum Move {
    Change {
        value: Frac,
        var: Var,
    },
    /// Learns something from each identity, then forgets the facts that they came from.
    Replace {
        identities: Vec<Step>,
        sources: Vec<Frac>,
    },
    Split(Frac, Signs),
}

impl KnownSign {
    /// Its one factor, and the side of zero on which that lies.
    fn inequality(&self) -> Option<(&Poly, i32)> {
        match self.value.factors() {
            [(poly, 1)] => Some((poly, side(self.signs)?)),
            _ => None,
        }
    }
}

fn meeting<'a>(facts: impl IntoIterator<Item = &'a KnownSign>) -> SampleMask {
    facts.into_iter().fold(SampleMask::MAX, |points, fact| points & fact.points)
}

impl ProofSearch<'_> {
    /// Makes one move, or gives the step to branch on.
    pub fn move_inequalities(&mut self, path: &mut PartialProof) -> Result<Option<Step>, DeadEnd> {
        path.moves += 1;
        if path.moves > MAX_MOVES {
            return Err(DeadEnd::Stuck);
        }
        let samples = CaseSamples::new(&path.case, self.rng.u64(..));
        let sampled =
            |(value, signs): (Frac, Signs)| KnownSign { points: samples.frac(&value).having(signs), value, signs };
        let (equations, mut facts): (Vec<KnownSign>, Vec<KnownSign>) =
            path.case.facts().map(sampled).partition(|fact| fact.signs == Signs::ZERO);
        let inside = meeting(&facts);
        if inside != 0 && equations.is_empty() {
            if exponentials::rule_out(path, &samples, inside) {
                return Ok(None);
            }
            let is_exact = !path.weakened && path.case.exponentials().is_empty();
            return Err(if is_exact { DeadEnd::Satisfiable } else { DeadEnd::Stuck });
        }
        // An equation that the samples all miss on one side conflicts with them as an inequality.
        for equation in &equations {
            let seen = samples.frac(&equation.value);
            if let Some(its) = seen.side(if inside == 0 { SampleMask::MAX } else { inside }) {
                facts.push(KnownSign {
                    value: equation.value.clone(),
                    signs: towards(-its),
                    points: seen.having(!towards(its)),
                });
            }
        }
        let conflict = conflict(&facts);
        if conflict.iter().any(|fact| self.refute_directly(path, &samples, &conflict, fact)) {
            return Ok(None);
        }
        let longest =
            conflict.iter().map(|fact| fact.value.size()).max().filter(|_| self.prunes && equations.is_empty());
        for fact in facts.iter().filter(|fact| longest.is_some_and(|longest| fact.value.size() > 100 + 4 * longest)) {
            path.forget(&fact.value);
        }
        let case = &path.case;
        let mut options = Vec::new();
        for fact in &conflict {
            self.moves_on(case, fact, conflict.len() == 1, &mut options);
        }
        let vars: BTreeSet<Var> = conflict.iter().chain(&equations).flat_map(|fact| fact.value.vars()).collect();
        options.extend(vars.iter().filter_map(|&var| elimination(case, &conflict, var)).filter(|_| conflict.len() > 1));
        // A square root that is now an independent variable is best out of the way first.
        let roots = case
            .applications()
            .iter()
            .map(|(_, var)| *var)
            .filter(|&var| self.style == Opening::KeepRoots && is_root(case, var));
        options.extend(
            roots.filter_map(|var| elimination(case, &facts, var)).map(|(score, chosen)| (score - 10.0, chosen)),
        );
        for equation in &equations {
            moves_on_equation(case, &equation.value, &facts, &mut options);
        }
        if (1..=MAX_BISECTED_VARIABLES).contains(&vars.len()) {
            let polys: Vec<&Poly> =
                conflict.iter().chain(&equations).flat_map(|fact| fact.value.factors()).map(|(poly, _)| poly).collect();
            options.extend(vars.iter().filter_map(|&var| bisection(case, &polys, var)));
        }
        if options.is_empty() && exponentials::rule_out(path, &samples, inside) {
            return Ok(None);
        }
        let moved = match self.pick(options).ok_or(DeadEnd::Stuck)? {
            Move::Split(value, signs) => return Ok(Some(Step::Split(value, signs))),
            Move::Change { value, var } => path.take(Step::Change { value, var }),
            Move::Replace { identities, sources } => {
                let moved = identities.into_iter().all(|step| path.take(step));
                sources.iter().for_each(|source| path.forget(source));
                moved
            }
        };
        if moved { Ok(None) } else { Err(DeadEnd::Stuck) }
    }

    /// Tries to show that a factor of a fact has the sign that the other facts seem to give it; true on any news.
    fn refute_directly(
        &mut self,
        path: &mut PartialProof,
        samples: &CaseSamples,
        facts: &[KnownSign],
        fact: &KnownSign,
    ) -> bool {
        let others = meeting(facts.iter().filter(|other| other.value != fact.value));
        for (factor, _) in fact.value.factors().iter().filter(|(factor, _)| factor.size() > 1) {
            let known = path.case.factor_signs(factor);
            let its = fact
                .inequality()
                .map(|(_, its)| -its)
                .or(samples.poly(factor).side(others).filter(|_| side(known).is_none()));
            let work = if samples.poly(factor).side(SampleMask::MAX).is_some() && facts.len() == 1 {
                (self.work / 2).min(100_000 + 2000 * factor.size() as u64)
            } else {
                3000 + 80 * factor.size() as u64
            };
            let derive = |its| budget::limited(work, || positivity::derive(&path.case, samples, others, factor, its));
            let Some(steps) = its.and_then(derive).flatten() else { continue };
            let mut trial = path.clone();
            let knowledge = |case: &Case| {
                (
                    case.facts().filter(|(_, signs)| *signs == Signs::ZERO).count(),
                    case.factor_signs(factor),
                    super::equations::equations(case).len(),
                )
            };
            if steps.into_iter().all(|step| trial.take(step))
                && (trial.case.is_contradictory() || knowledge(&trial.case) != knowledge(&path.case))
            {
                *path = trial;
                return true;
            }
        }
        false
    }

    fn moves_on(&self, case: &Case, fact: &KnownSign, alone: bool, options: &mut Vec<(f64, Move)>) {
        let Some((poly, its)) = fact.inequality() else {
            for (factor, _) in fact.value.factors() {
                options
                    .extend(sign_split(case, factor).map(|split| (2.0 + 0.3 * libm::log(factor.size() as f64), split)));
            }
            return;
        };
        let slack = Frac::unsplit(poly) * Frac::number(its);
        let length = 0.4 * libm::log(poly.size() as f64);
        for reading in linear_readings(poly, |_| true) {
            let (var, slope) = (reading.var, &reading.slope * Frac::number(its));
            let term = &slope * Frac::var(var);
            let constant = case.signs(&(&reading.constant * Frac::number(its)));
            let cost = length + growth(case, var, poly.size()) + 0.3 * self.reluctance(case, var);
            if !is_strict(case.signs(&slope)) {
                let splits = slope.factors().iter().filter_map(|(factor, _)| sign_split(case, factor));
                options.extend(splits.take(1).map(|split| (6.0 + 0.5 * libm::log(slope.size() as f64), split)));
            } else if case.signs(&term) == Signs::NEGATIVE {
                // The variable is bounded away from zero by the rest, and the new one measures by what share.
                let value = slack.over(&-term).unwrap_or_default();
                options.push((cost + if constant == Signs::POSITIVE { 0.5 } else { 2.0 }, Move::Change { value, var }));
            } else if case.signs(&term) == Signs::NON_POSITIVE && is_strict(fact.signs) {
                let value = (-term).over(&slack).unwrap_or_default();
                options.push((cost + if constant == Signs::POSITIVE { 0.5 } else { 2.0 }, Move::Change { value, var }));
            } else if case.signs(&term) == Signs::NON_POSITIVE {
                options.push((cost + 3.0, Move::Split(Frac::var(var), Signs::ZERO)));
            } else if !alone {
                let follows = constant.within(Signs::NON_POSITIVE) || side(case.var_signs(var)).is_none();
                let value =
                    slack.over(&(&slope * Frac::number(side(case.signs(&slope)).unwrap_or(1)))).unwrap_or_default();
                options.push((cost + if follows { 0.0 } else { 4.0 }, Move::Change { value, var }));
            }
        }
        for &(var, _) in poly.degrees().iter().filter(|(_, degree)| *degree == 2 && !alone) {
            // A concave quadratic that is somewhere positive is so at its vertex.
            let only_here = case.facts().filter(|(other, _)| other.uses(var)).count() == 1;
            let is_concave = || case.signs(&Frac::from(&poly.leading(var))) == !towards(its);
            if let Some((_, terms)) =
                (only_here && is_concave()).then(|| positivity::completed_square(poly, var)).flatten()
            {
                let shrinks = terms[1].size() < poly.size();
                if let Some(split) = zero_split(case, &terms[1]).filter(|_| shrinks && !is_strict(fact.signs)) {
                    options.push((1.0, split));
                    continue;
                }
                let identities = vec![Step::Sum { total: fact.value.clone(), terms: terms.into() }];
                let sources = vec![fact.value.clone()];
                options.push((if shrinks { 1.0 } else { 6.0 }, Move::Replace { identities, sources }));
            }
        }
    }
}

/// Facts that no sample satisfies together, none of them needless. Short facts are kept in preference.
fn conflict(facts: &[KnownSign]) -> Vec<KnownSign> {
    if meeting(facts) != 0 {
        return Vec::new();
    }
    let mut kept = facts.to_vec();
    kept.order_by_key(|fact| (fact.signs != Signs::NON_ZERO, std::cmp::Reverse(fact.value.size())));
    let mut place = 0;
    while place < kept.len() {
        let fact = kept.remove(place);
        if meeting(&kept) != 0 {
            kept.insert(place, fact);
            place += 1;
        }
    }
    kept
}

fn sign_split(case: &Case, factor: &Poly) -> Option<Move> {
    let signs = case.factor_signs(factor);
    let first = signs.each().last().filter(|first| *first != signs)?;
    Some(Move::Split(Frac::unsplit(factor), first))
}

/// Sets apart the case in which a factor that cannot change the sign of a value makes it zero.
fn zero_split(case: &Case, value: &Frac) -> Option<Move> {
    let is_weak = |(factor, exponent): &&(Poly, i32)| {
        let signs = case.factor_signs(factor);
        signs.meets(Signs::ZERO)
            && signs != Signs::ZERO
            && (side(signs.pow(*exponent)).is_some() || side(case.signs(value)).is_some())
    };
    value.factors().iter().find(is_weak).map(|(factor, _)| Move::Split(Frac::unsplit(factor), Signs::ZERO))
}

/// Fourier and Motzkin: each lower bound on a variable is set against each upper bound.
fn elimination(case: &Case, conflict: &[KnownSign], var: Var) -> Option<(f64, Move)> {
    let users: Vec<&KnownSign> = conflict.iter().filter(|fact| fact.value.uses(var)).collect();
    let mut bounds: [Vec<(Frac, Frac, Frac)>; 2] = [vec![], vec![]];
    let mut weak_slopes = 0.0;
    for fact in &users {
        let (poly, its) = fact.inequality().filter(|(poly, _)| poly.degree(var) == 1)?;
        let Linear { constant, slope, .. } = linear_readings(poly, |other| other == var).pop()?;
        let rises = side(case.signs(&slope))?;
        weak_slopes += f64::from(u8::from(!is_strict(case.signs(&slope))));
        let oriented =
            (Frac::unsplit(poly) * Frac::number(its), slope * Frac::number(rises), constant * Frac::number(its));
        bounds[usize::from(its * rises < 0)].push(oriented);
    }
    if let Some(its) = side(case.var_signs(var)) {
        bounds[usize::from(its < 0)].push((Frac::var(var) * Frac::number(its), Frac::number(1), Frac::number(0)));
    }
    let pairs = bounds[0].len() * bounds[1].len();
    let size = |(_, slope, constant): &(Frac, Frac, Frac)| (slope.size() + constant.size() + 1) as f64;
    let work: f64 = bounds.iter().map(|side| side.iter().map(size).sum::<f64>()).product();
    if users.is_empty() || pairs == 0 || pairs > MAX_COMBINATIONS || work > 2e4 {
        return None;
    }
    let mut identities = Vec::new();
    let mut after = 0;
    let mut split = None;
    for ((lower, a, b), (upper, c, d)) in
        bounds[0].iter().flat_map(|lower| bounds[1].iter().map(move |upper| (lower, upper)))
    {
        let total = b * c + d * a;
        after += total.size();
        let terms = vec![lower * c, upper * a];
        // A slope that may vanish would turn a strict inequality into a weak one.
        if !terms.iter().any(|term| is_strict(case.signs(term))) {
            let strict = [(lower, c), (upper, a)].into_iter().find(|(fact, _)| is_strict(case.signs(fact)));
            split = split.or(strict.and_then(|(_, slope)| zero_split(case, slope)));
        }
        identities.push(Step::Sum { total, terms });
    }
    let before: usize = users.iter().map(|fact| fact.value.size()).sum();
    let elsewhere = case.facts().filter(|(fact, _)| fact.uses(var)).count().saturating_sub(users.len()) as f64;
    let score = 1.8
        + libm::log((after + 1) as f64 / before as f64)
        + 0.5 * (pairs as f64 - users.len() as f64)
        + elsewhere.min(2.0)
        + 0.5 * weak_slopes;
    Some((
        score,
        split.unwrap_or(Move::Replace { identities, sources: users.iter().map(|fact| fact.value.clone()).collect() }),
    ))
}

fn moves_on_equation(case: &Case, equation: &Frac, facts: &[KnownSign], options: &mut Vec<(f64, Move)>) {
    let [(poly, _)] = equation.factors() else { return };
    for Linear { slope, .. } in linear_readings(poly, |_| true) {
        let may_vanish = slope.factors().iter().find(|(factor, _)| {
            case.factor_signs(factor).meets(Signs::ZERO) && case.factor_signs(factor) != Signs::ZERO
        });
        options.extend(may_vanish.map(|(factor, _)| {
            (2.0 + 0.7 * libm::log(slope.size() as f64), Move::Split(Frac::unsplit(factor), Signs::ZERO))
        }));
    }
    for fact in facts.iter().filter(|fact| fact.value != *equation) {
        let [(other, _)] = fact.value.factors() else { continue };
        for &(var, degree) in poly.degrees().iter().filter(|(var, degree)| other.degree(*var) >= *degree && *degree > 1)
        {
            if poly.leading(var).size() == 1 && other.size() * poly.size() < 5000 {
                let identities = reduction(case, other, &[(poly.clone(), var)]).into_iter().collect();
                options.push((
                    4.0 + 0.5 * f64::from(degree),
                    Move::Replace { identities, sources: vec![fact.value.clone()] },
                ));
            }
        }
    }
}

/// A cut near the geometric mean of the roots. With the changes of variable that follow, this is Vincent's method.
fn bisection(case: &Case, polys: &[&Poly], var: Var) -> Option<(f64, Move)> {
    if side(case.var_signs(var)).is_none() {
        return Some((7.0, sign_split(case, &Poly::var(var))?));
    }
    let poly = polys.iter().filter(|poly| poly.degree(var) > 1).max_by_key(|poly| poly.size())?;
    let weight =
        |c: &Poly| c.terms().iter().map(|term| dashu_base::BitTest::bit_len(&term.1)).max().unwrap_or(0) as i32;
    let coefficients = poly.coefficients(var);
    let shift = (weight(coefficients.first()?) - weight(coefficients.last()?)) / poly.degree(var) as i32;
    let cut = number::power(&2.into(), shift.clamp(-60, 60))? * crate::algebra::Rat::from(side(case.var_signs(var))?);
    Some((
        7.0 - 0.1 * f64::from(poly.degree(var).min(9)),
        Move::Split(Frac::var(var) - Frac::number(cut), Signs::POSITIVE),
    ))
}
