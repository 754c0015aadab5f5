//! Descartes' rule, case by case: for a polynomial whose coefficients may each have either sign, but not all at once.
//!
//! Where the signs do alternate too often, a multiple of the polynomial may show that some of those roots are complex.
//! It has the same roots and more, so the checker's rule applies to it as it stands.

use super::Opening;
use super::ProofSearch;
use super::counting::{Plan, plans, size};
use super::path::{Closed, DeadEnd, PartialProof, Task};
use super::samples::{CaseSamples, SampleMask};
use crate::algebra::{Frac, Signs, Var, budget};
use crate::checker::proof::{Case, Certificate, Elimination, Step, most_sign_changes};

const MAX_ALLOWED: u32 = 5;
const MAX_TERMS: usize = 120;

/// An equation that each member satisfies, with its coefficients.
struct Multiple {
    equation: Frac,
    coefficients: Vec<Frac>,
}

/// What is to be shown: that a set has no more members than `allowed`.
struct RootBound<'a> {
    set: usize,
    allowed: u32,
    plan: &'a Plan,
    /// The plan's own equation comes first.
    multiples: Vec<Multiple>,
}

impl Multiple {
    fn new(equation: Frac, z: Var) -> Multiple {
        Multiple { coefficients: equation.numerator().coefficients(z).iter().map(Frac::from).collect(), equation }
    }

    /// The samples at which its coefficients change sign no more often than this.
    fn within(&self, allowed: u32, samples: &CaseSamples) -> SampleMask {
        let seen: Vec<_> = self.coefficients.iter().map(|coefficient| samples.frac(coefficient)).collect();
        let is_within = |point: &u32| {
            let signs = seen
                .iter()
                .map(|seen| Signs::ANY.each().find(|&sign| seen.having(sign) >> point & 1 == 1).unwrap_or(Signs::ZERO));
            most_sign_changes(&signs.collect::<Vec<_>>()) <= allowed
        };
        (0..SampleMask::BITS).filter(is_within).fold(0, |points, point| points | 1 << point)
    }
}

/// The samples that meet the inequalities of a case, but for those on the sizes of sets.
pub fn meeting_inequalities(case: &Case, samples: &CaseSamples) -> SampleMask {
    let is_plain =
        |(fact, signs): &(Frac, Signs)| *signs != Signs::ZERO && case.sets().iter().all(|set| !fact.uses(set.size));
    case.facts()
        .filter(is_plain)
        .fold(SampleMask::MAX, |points, (fact, signs)| points & samples.frac(&fact).having(signs))
}

/// The most members that the facts do not allow the set to stop at.
fn allowed(case: &Case, set: usize) -> Option<u32> {
    let excess = |count: u32| case.signs(&(size(case, set) - Frac::number(count)));
    (1..=MAX_ALLOWED).rfind(|&count| {
        [Signs::POSITIVE, Signs::NON_ZERO].contains(&excess(count)) || excess(count + 1).within(Signs::NON_NEGATIVE)
    })
}

impl ProofSearch<'_> {
    pub fn bound_by_cases(&mut self, path: &mut PartialProof) -> Option<Certificate> {
        // That two members conflict is usually the shorter proof of uniqueness.
        let least = if self.style == Opening::Wandering { 1 } else { 2 };
        let wanted = |set: usize| Some((set, allowed(&path.case, set).filter(|&count| count >= least)?));
        let (set, allowed) = (0..path.case.sets().len()).find_map(wanted)?;
        path.first_time(Task::Descartes).then_some(())?;
        let attempt = || {
            let samples = CaseSamples::new(&path.case, 1);
            let inside = meeting_inequalities(&path.case, &samples);
            let plans = plans(&path.case, &path.case.sets()[set], |_| false);
            let bounds: Vec<RootBound> = plans.iter().filter_map(|plan| RootBound::new(set, allowed, plan)).collect();
            let covers = |multiples: &[Multiple]| {
                inside & !multiples.iter().fold(0, |points, one| points | one.within(allowed, &samples)) == 0
            };
            let plain = bounds.iter().find(|bound| covers(&bound.multiples[..1]));
            let bound = plain.or_else(|| bounds.iter().find(|bound| covers(&bound.multiples)))?;
            self.by_signs(path.fork(path.case.clone()), bound).ok()
        };
        let work = budget::left() / 4 * 3;
        budget::limited(work, attempt)?
    }

    fn by_signs(&mut self, mut path: PartialProof, bound: &RootBound) -> Closed {
        if path.case.is_contradictory() {
            return self.close(path);
        }
        let known = path.case.clone();
        let signs =
            |multiple: &Multiple| -> Vec<Signs> { multiple.coefficients.iter().map(|c| known.signs(c)).collect() };
        if let Some(multiple) = bound.multiples.iter().find(|one| most_sign_changes(&signs(one)) <= bound.allowed) {
            let remaining = Some((multiple.equation.clone(), bound.plan.free[0]));
            if path.take(Step::Bound { set: bound.set, by: Elimination { remaining, ..bound.plan.elimination() } }) {
                return self.close(path);
            }
        }
        let samples = CaseSamples::new(&path.case, u64::from(path.depth));
        let inside = meeting_inequalities(&path.case, &samples);
        if let Some(rest) = (inside == 0).then(|| self.without_sets(&path)).flatten() {
            return Ok(path.then(rest));
        }
        let suited =
            bound.multiples.iter().find(|one| inside != 0 && inside & !one.within(bound.allowed, &samples) == 0);
        let is_open =
            |value: &&Frac| [Signs::POSITIVE, Signs::NEGATIVE].iter().all(|&sign| path.case.signs(value).meets(sign));
        // The sooner a sign that seems certain is settled, the fewer cases have to prove it.
        let rank = |value: &&Frac| (samples.frac(value).side(inside).is_none(), value.size());
        let mut in_turn = suited.into_iter().chain(&bound.multiples);
        let open = in_turn.find_map(|one| one.coefficients.iter().filter(is_open).min_by_key(rank));
        let split = Step::Split(open.ok_or(DeadEnd::Stuck)?.clone(), Signs::POSITIVE);
        let cases = path.outcomes(&split).ok_or(DeadEnd::Stuck)?;
        let branches = cases.into_iter().map(|case| self.by_signs(path.fork(case), bound)).collect::<Result<_, _>>()?;
        Ok(path.join(split, branches))
    }
}

impl<'a> RootBound<'a> {
    /// Each multiplier is linear, and cancels one coefficient.
    fn new(set: usize, allowed: u32, plan: &'a Plan) -> Option<RootBound<'a>> {
        let (equation, &[z]) = (plan.equation.as_ref()?, &plan.free[..]) else { return None };
        (plan.case.var_signs(z) == Signs::POSITIVE && equation.numerator().size() <= MAX_TERMS).then_some(())?;
        let own = Multiple::new(equation.clone(), z);
        let multiplier = |pair: &[Frac]| {
            let linear = Frac::var(z) * &pair[1] - &pair[0];
            (pair.iter().all(|coefficient| !coefficient.is_zero()) && linear.size() <= MAX_TERMS / 8).then_some(linear)
        };
        let others: Vec<Multiple> = own
            .coefficients
            .windows(2)
            .rev()
            .filter_map(multiplier)
            .map(|linear| Multiple::new(linear * equation, z))
            .collect();
        Some(RootBound { set, allowed, plan, multiples: [own].into_iter().chain(others).collect() })
    }
}
