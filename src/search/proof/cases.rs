//! The order of attack: equations, then splits into cases, then counts, then inequalities.

use super::path::{Closed, DeadEnd, PartialProof, Task, is_strict, towards};
use super::samples::{CaseSamples, SampleMask};
use super::{Opening, ProofSearch};
use crate::algebra::{Expr, Frac, Signs, budget, postorder};
use crate::checker::proof::{Case, Certificate, SignFormula, Step};
use std::rc::Rc;

const ATTEMPTS: u64 = 12;
const MAX_NESTED_ATTEMPTS: u32 = 2;
const MAX_DEPTH: u32 = 80;

impl ProofSearch<'_> {
    pub fn close(&mut self, mut path: PartialProof) -> Closed {
        loop {
            if path.case.is_contradictory() {
                return Ok(Certificate { steps: path.steps, branches: vec![] });
            }
            if path.depth > MAX_DEPTH {
                return Err(DeadEnd::Stuck);
            }
            if self.solve_an_equation(&mut path) || self.expand_hypotheses(&mut path) {
                continue;
            }
            if let Some(factor) = vanishing_factor(&path.case) {
                return self.branch(path, Step::Split(factor, Signs::ZERO));
            }
            if let Some((step, cases)) = self.narrowest_choice(&mut path) {
                return self.close_all(path, step, cases);
            }
            if !path.done.contains(&Task::NothingElse) {
                if self.style == Opening::BySturm
                    && let Some(closed) = self.count_roots(&mut path)
                {
                    return closed;
                }
                if self.abstract_entries(&mut path) || self.bound_sets(&mut path) {
                    continue;
                }
                if let Some(rest) = self.bound_by_cases(&mut path) {
                    return Ok(path.then(rest));
                }
                if let Some(step) = self.members_to_name(&mut path) {
                    return self.count(path, step);
                }
                if self.relate_radicals(&mut path) {
                    continue;
                }
                if let Some(set) = self.set_to_exhibit(&mut path) {
                    return self.exhibit(path, set);
                }
            }
            if super::exponentials::identify(&mut path) {
                continue;
            }
            if path.first_time(Task::Attempts) {
                return self.attempt_inequalities(path);
            }
            if let Some(step) = self.move_inequalities(&mut path)? {
                // One unlucky case should not undo the others, so each gets attempts of its own.
                if path.nested_attempts < MAX_NESTED_ATTEMPTS && path.done.remove(&Task::Attempts) {
                    path.nested_attempts += 1;
                }
                return self.branch(path, step);
            }
        }
    }

    pub fn branch(&mut self, path: PartialProof, step: Step) -> Closed {
        let cases = path.outcomes(&step).ok_or(DeadEnd::Stuck)?;
        self.close_all(path, step, cases)
    }

    /// Two members usually conflict with each other, whatever else there is to count.
    fn count(&mut self, path: PartialProof, step: Step) -> Closed {
        let Some(Ok([fewer, enough])) = path.outcomes(&step).map(<[Case; 2]>::try_from) else {
            return Err(DeadEnd::Stuck);
        };
        let mut alone = path.fork(enough.clone());
        alone.done.insert(Task::NothingElse);
        let tries_alone = matches!(step, Step::Count { members: 2, .. }) && path.case.sets().len() > 1;
        let second = match tries_alone.then(|| budget::limited(self.work / 2, || self.close(alone))).flatten() {
            Some(Ok(certificate)) => certificate,
            _ => self.close(path.fork(enough))?,
        };
        let first = self.close(path.fork(fewer))?;
        Ok(path.join(step, vec![first, second]))
    }

    fn close_all(&mut self, path: PartialProof, step: Step, cases: Vec<Case>) -> Closed {
        let branches = cases.into_iter().map(|case| self.close(path.fork(case))).collect::<Result<_, _>>()?;
        Ok(path.join(step, branches))
    }

    /// Which moves lead anywhere is hard to foresee, so there are several attempts, each more left to chance.
    fn attempt_inequalities(&mut self, mut path: PartialProof) -> Closed {
        let noise = self.noise;
        let was_weakened = std::mem::replace(&mut path.weakened, !path.skipped.is_empty());
        let mut outcome = Err(DeadEnd::Stuck);
        for attempt in 0..if path.nested_attempts == 0 { ATTEMPTS } else { 3 } {
            self.noise = noise + (attempt as f64).min(4.0) * 1.5;
            self.prunes = attempt % 2 == 0;
            let work = (self.work / if attempt == 0 { 2 } else { 8 }).min(budget::left());
            outcome = budget::limited(work, || self.close(path.fork(path.case.clone()))).unwrap_or(Err(DeadEnd::Stuck));
            if !matches!(outcome, Err(DeadEnd::Stuck)) || budget::left() < self.work / 50 {
                break;
            }
        }
        self.noise = noise;
        Ok(path.then(outcome.map_err(|failure| if was_weakened { DeadEnd::Stuck } else { failure })?))
    }

    /// Proves that a value has the sign that it seems to have, if that is easy.
    pub fn settle_sign(&mut self, path: &mut PartialProof, value: &Frac) {
        for (factor, _) in value.factors().iter().filter(|(_, exponent)| exponent % 2 != 0) {
            let value = Frac::unsplit(factor);
            let samples = CaseSamples::new(&path.case, 1);
            let inequalities = path.case.facts().filter(|(_, signs)| *signs != Signs::ZERO);
            let inside =
                inequalities.fold(SampleMask::MAX, |points, (fact, signs)| points & samples.frac(&fact).having(signs));
            let Some(side) = samples.poly(factor).side(inside).filter(|_| !is_strict(path.case.signs(&value))) else {
                continue;
            };
            for signs in [!towards(-side), towards(side)] {
                let Some(other) = path.outcomes(&Step::Split(value.clone(), signs)).and_then(|mut cases| cases.pop())
                else {
                    continue;
                };
                let mut branch = path.fork(other);
                branch.skipped = branch.case.choices().to_vec();
                branch.done.extend([Task::NothingElse, Task::Attempts]);
                if let Some(Ok(proof)) = budget::limited(self.work / 20, || self.close(branch)) {
                    path.take(Step::Lemma { value, signs, proof });
                    break;
                }
            }
        }
    }

    /// Once all else is known, keeps only the signs of the Jacobian's entries.
    fn abstract_entries(&mut self, path: &mut PartialProof) -> bool {
        if self.style != Opening::BySigns || !path.first_time(Task::Abstract) {
            return false;
        }
        let pending = path.case.choices().iter().flat_map(|choice| choice.iter()).flat_map(SignFormula::exprs);
        let used: Vec<Expr> =
            postorder(pending).into_iter().filter(|expr| self.entries.contains(expr)).cloned().collect();
        let mut rational = Vec::new();
        for entry in used {
            if let Some(value) = path.case.value(&entry) {
                self.settle_sign(path, &value);
                rational.push(entry);
            }
        }
        path.take(Step::Abstract(rational));
        true
    }

    /// The cases of a choice, unless expanding it costs too much.
    fn expand(&self, path: &mut PartialProof, index: usize) -> Option<Vec<Case>> {
        let choice = path.case.choices()[index].clone();
        let waits = self.style == Opening::BySigns && !path.done.contains(&Task::Abstract);
        let has_entries =
            || postorder(choice.iter().flat_map(SignFormula::exprs)).iter().any(|expr| self.entries.contains(expr));
        if path.skipped.iter().any(|skipped| Rc::ptr_eq(skipped, &choice)) || waits && has_entries() {
            return None;
        }
        let cases = budget::limited(self.work / 2, || path.outcomes(&Step::Choose(index))).flatten();
        if cases.is_none() {
            path.skipped.push(choice);
        }
        cases
    }

    fn expand_hypotheses(&mut self, path: &mut PartialProof) -> bool {
        let (mut index, before) = (0, path.steps.len());
        while index < path.case.choices().len() && !path.case.is_contradictory() {
            let single = path.case.choices()[index].len() == 1;
            match single.then(|| self.expand(path, index)).flatten().and_then(|mut cases| cases.pop()) {
                Some(case) => {
                    path.case = case;
                    path.steps.push(Step::Choose(index));
                }
                None => index += 1,
            }
        }
        path.steps.len() > before
    }

    /// The choice that leaves the fewest cases open.
    fn narrowest_choice(&mut self, path: &mut PartialProof) -> Option<(Step, Vec<Case>)> {
        let mut best: Option<(usize, Step, Vec<Case>)> = None;
        for index in 0..path.case.choices().len() {
            let Some(cases) = self.expand(path, index) else { continue };
            let open = cases.iter().filter(|case| !case.is_contradictory()).count();
            if best.as_ref().is_none_or(|best| open < best.0) {
                best = Some((open, Step::Choose(index), cases));
            }
            if open <= 1 {
                break;
            }
        }
        best.map(|(_, step, cases)| (step, cases))
    }
}

/// The shortest factor of a product that is zero.
fn vanishing_factor(case: &Case) -> Option<Frac> {
    let (product, _) = case.facts().find(|(fact, signs)| *signs == Signs::ZERO && fact.factors().len() > 1)?;
    product.factors().first().map(|(factor, _)| Frac::unsplit(factor))
}
