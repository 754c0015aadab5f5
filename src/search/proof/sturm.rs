//! Counting the members of a set that are the roots of one polynomial, case by case in the signs that count them.

use super::ProofSearch;
use super::counting::{Plan, is_constrained, plans, size};
use super::descartes::meeting_inequalities;
use super::existence::{Ends, Target, obstacle};
use super::path::{Closed, DeadEnd, PartialProof, Task, is_strict};
use super::samples::CaseSamples;
use crate::algebra::{Expr, Frac, Poly, Signs, Var, budget};
use crate::checker::proof::{Case, Certificate, Elimination, Minors, RootInterval, RootTests, Step};
use std::collections::BTreeSet;

const DEGREES: std::ops::RangeInclusive<u32> = 2..=6;

struct RootCount<'a> {
    target: &'a Target<'a>,
    polynomial: Poly,
    interval: RootInterval,
    /// The sizes of the set that the facts do not at once rule out.
    open: Vec<usize>,
}

impl ProofSearch<'_> {
    /// `None` if there is no such set to count.
    pub fn count_roots(&mut self, path: &mut PartialProof) -> Option<Closed> {
        let sets = 0..path.case.sets().len();
        let is_first = !sets.clone().any(|set| path.done.contains(&Task::Sturm(set)));
        for index in sets {
            if !is_constrained(&path.case, index) || !path.first_time(Task::Sturm(index)) {
                continue;
            }
            let degree = |plan: &Plan| Some(plan.equation.as_ref()?.numerator().degree(*plan.free.first()?));
            let is_fit = |plan: &Plan| degree(plan).is_some_and(|degree| DEGREES.contains(&degree));
            let plans = budget::limited(self.work / 4, || plans(&path.case, &path.case.sets()[index], is_fit));
            if let Some(plan) = plans.iter().flatten().find(|plan| is_fit(plan)) {
                return Some(self.by_plan(path.clone(), index, plan));
            }
        }
        // The other openings cover a case that has none.
        (is_first && path.depth == 0).then_some(Err(DeadEnd::Satisfiable))
    }

    fn by_plan(&mut self, mut path: PartialProof, index: usize, plan: &Plan) -> Closed {
        let target = Target { index, plan, first_new: path.case.next_var(), z: plan.free[0] };
        let ends =
            obstacle(&path.case, plan).map_or_else(|| target.tightest_bounds(&path.case), |split| Err(split.into()));
        let tightest = match ends {
            Ok(ends) => ends,
            Err(split) => {
                path.done.remove(&Task::Sturm(index));
                return self.branch(path, *split);
            }
        };
        // Where every real root is a member, the count on the whole line has the shorter tests.
        let mut intervals = vec![tightest, [None, None]];
        intervals.dedup();
        let work = budget::left() / intervals.len() as u64;
        let counted = |ends: Ends| budget::limited(work, || self.within(path.clone(), &target, ends).ok())?;
        intervals.into_iter().find_map(counted).ok_or(DeadEnd::Stuck)
    }

    fn within(&mut self, path: PartialProof, target: &Target, [low, high]: Ends) -> Closed {
        let (index, polynomial) = (target.index, target.plan.equation.as_ref().ok_or(DeadEnd::Stuck)?.numerator());
        let is_open = |count: &usize| {
            path.case.signs(&(size(&path.case, index) - Frac::number(*count))).meets(Signs::ZERO)
                && (0..=polynomial.degree(target.z) as usize + 1).all(|other| {
                    let gap = path.case.signs(&(size(&path.case, index) - Frac::number(other)));
                    gap.contains(count.cmp(&other))
                })
        };
        let open = (0..=polynomial.degree(target.z) as usize + 2).filter(is_open).collect();
        let mut count =
            RootCount { target, polynomial, interval: RootInterval { low, high, minors: Minors::Neither }, open };
        let mut tests = count.tests(&path.case);
        for minors in [Minors::OfRealRoots, Minors::Both] {
            if tests.as_ref().is_none_or(|tests| count.is_settled(&path.case, tests)) {
                break;
            }
            let before = std::mem::replace(&mut count.interval.minors, minors);
            match budget::limited(self.work / 6, || count.tests(&path.case)) {
                Some(more) => tests = more,
                None => {
                    count.interval.minors = before;
                    break;
                }
            }
        }
        match tests {
            Some(tests) => self.by_tests(path, &count, &tests),
            None => self.close(path),
        }
    }

    fn by_tests(&mut self, mut path: PartialProof, count: &RootCount, tests: &RootTests) -> Closed {
        if path.case.is_contradictory() {
            return self.close(path);
        }
        let lead = &tests.coefficients[0];
        if path.case.signs(lead) == Signs::ZERO {
            let lower = count.tests(&path.case).ok_or(DeadEnd::Stuck)?;
            return self.by_tests(path, count, &lower);
        }
        if count.is_settled(&path.case, tests) {
            return self.conclude(path, count, tests);
        }
        let samples = CaseSamples::new(&path.case, u64::from(path.depth));
        let inside = meeting_inequalities(&path.case, &samples);
        let has_equation =
            path.case.facts().any(|(fact, signs)| signs == Signs::ZERO && !fact.uses(count.size_var(&path.case)));
        if (inside == 0 || has_equation)
            && let Some(rest) = self.without_sets(&path)
        {
            return Ok(path.then(rest));
        }
        let is_open = |value: &&Frac| path.case.signs(value).each().count() > 1;
        let known = |value: &Frac| path.case.signs(value);
        // The best sign to ask for leaves the fewest counts that are still to be ruled out; one that seems certain costs least.
        let rank = |value: &&Frac| {
            let seen = samples.frac(value);
            let likely = known(value)
                .each()
                .filter(|&sign| sign != Signs::ZERO && (inside == 0 || seen.having(sign) & inside != 0));
            let left = |sign: Signs| {
                let counts = tests.counts(&|other| if other == *value { sign } else { known(other) });
                counts.map_or(usize::MAX / 4, |counts| counts.len() * usize::from(!count.decides(&counts)))
            };
            (likely.map(left).sum::<usize>(), value.size())
        };
        let all = tests.coefficients.iter().chain(tests.real.iter().rev()).chain(&tests.balance);
        let next = if is_strict(known(lead)) { all.filter(is_open).min_by_key(rank) } else { Some(lead) };
        let Some(value) = next else { return self.conclude(path, count, tests) };
        let is_doubtful = |(factor, _): &&(Poly, i32)| path.case.factor_signs(factor).each().count() > 1;
        let factor = Frac::unsplit(&value.factors().iter().find(is_doubtful).ok_or(DeadEnd::Stuck)?.0);
        let (signs, seen) = (known(&factor), samples.frac(&factor));
        let first = signs.each().max_by_key(|&sign| (seen.having(sign) & inside).count_ones()).ok_or(DeadEnd::Stuck)?;
        path.moves = 0;
        let split = Step::Split(factor, first);
        let cases = path.outcomes(&split).ok_or(DeadEnd::Stuck)?;
        let branches =
            cases.into_iter().map(|case| self.by_tests(path.fork(case), count, tests)).collect::<Result<_, _>>()?;
        Ok(path.join(split, branches))
    }

    /// Shows that the signs known so far cannot occur, whatever the sizes of the sets.
    pub fn without_sets(&mut self, path: &PartialProof) -> Option<Certificate> {
        let mut empty = path.fork(path.case.clone());
        empty.done.insert(Task::NothingElse);
        for (fact, _) in path.case.facts().filter(|(fact, _)| path.case.sets().iter().any(|set| fact.uses(set.size))) {
            empty.forget(&fact);
        }
        budget::limited(self.work / 10, || self.close(empty))?.ok()
    }

    /// Bounds the set from above, and offers it the roots, as far as each rules out a size.
    fn conclude(&mut self, mut path: PartialProof, count: &RootCount, tests: &RootTests) -> Closed {
        let RootCount { target, polynomial, interval, open } = count;
        let counts = tests.counts(&|value| path.case.signs(value)).ok_or(DeadEnd::Stuck)?;
        let (least, most) = (counts.first().copied().unwrap_or(usize::MAX), counts.last().copied().unwrap_or(0));
        if open.iter().any(|&size| size > most) {
            let by = Elimination { within: Some(interval.clone()), ..target.plan.elimination() };
            path.take(Step::Bound { set: target.index, by });
        }
        if path.case.is_contradictory() || open.iter().all(|&size| size >= least) {
            return self.close(path);
        }
        let first = path.case.next_var();
        let polynomial = polynomial.renamed(|var| if var == target.z { first } else { var });
        if !path.take(Step::Roots { polynomial, interval: interval.clone() }) || path.case.is_contradictory() {
            return self.close(path);
        }
        // They have served, and would swell once the roots' equations are solved.
        for (factor, _) in tests.real.iter().chain(&tests.balance).flat_map(Frac::factors) {
            if tests.coefficients.iter().all(|coefficient| coefficient.factors().iter().all(|own| own.0 != *factor)) {
                path.forget(&Frac::unsplit(factor));
            }
        }
        let enough = open.iter().filter(|&&size| size < least).max().map_or(least, |size| size + 1);
        let roots: Vec<Expr> = (least - enough..least).map(|place| Expr::var(Var::at(first.index() + place))).collect();
        let choices = path.case.choices().len();
        path.take(target.offer(&roots));
        path.done.insert(Task::Exhibit(target.index));
        if path.case.choices().len() > choices { self.branch(path, Step::Choose(choices)) } else { self.close(path) }
    }
}

impl RootCount<'_> {
    fn tests(&self, case: &Case) -> Option<RootTests> {
        case.root_tests(&self.polynomial, self.target.z, &self.interval).ok()
    }

    fn size_var(&self, case: &Case) -> Var {
        case.sets()[self.target.index].size
    }

    fn decides(&self, counts: &BTreeSet<usize>) -> bool {
        let range = counts.first().zip(counts.last());
        range.is_none_or(|(least, most)| least == most || !self.open.iter().any(|size| (least..=most).contains(&size)))
    }

    fn is_settled(&self, case: &Case, tests: &RootTests) -> bool {
        tests.counts(&|value| case.signs(value)).is_some_and(|counts| self.decides(&counts))
    }
}
