//! The order of attack: equations, then splits into cases, then counts, then inequalities.

use super::Search;
use super::path::{Failure, Outcome, Path, Task};
use crate::algebra::{Frac, Signs, budget};
use crate::claims::checker::proof::{Case, Certificate, Step};
use std::rc::Rc;

const ATTEMPTS: u64 = 12;

impl Search<'_> {
    pub fn close(&mut self, mut path: Path) -> Outcome {
        loop {
            if path.case.is_contradictory() {
                return Ok(Certificate { steps: path.steps, branches: vec![] });
            }
            if self.solve_an_equation(&mut path) || self.expand_hypotheses(&mut path) || self.bound_sets(&mut path) {
                continue;
            }
            if let Some(factor) = vanishing_factor(&path.case) {
                return self.branch(path, Step::Split(factor, Signs::ZERO));
            }
            if let Some((step, cases)) = self.narrowest_choice(&mut path) {
                return self.close_all(path, step, cases);
            }
            if let Some(step) = self.members_to_name(&mut path) {
                return self.branch(path, step);
            }
            if let Some(set) = self.set_to_exhibit(&mut path) {
                return self.exhibit(path, set);
            }
            if self.relate_radicals(&mut path) || self.relate_exponentials(&mut path) {
                continue;
            }
            if path.first_time(Task::Attempts) {
                return self.attempt_inequalities(path);
            }
            if let Some(step) = self.move_inequalities(&mut path)? {
                return self.branch(path, step);
            }
        }
    }

    pub fn branch(&mut self, path: Path, step: Step) -> Outcome {
        let cases = path.outcomes(&step).ok_or(Failure::Stuck)?;
        self.close_all(path, step, cases)
    }

    fn close_all(&mut self, path: Path, step: Step, cases: Vec<Case>) -> Outcome {
        let branches = cases.into_iter().map(|case| self.close(path.fork(case))).collect::<Result<_, _>>()?;
        Ok(path.join(step, branches))
    }

    /// Which moves lead anywhere is hard to foresee, so there are several attempts, each more left to chance.
    fn attempt_inequalities(&mut self, mut path: Path) -> Outcome {
        let noise = self.noise;
        path.weakened = false;
        let mut outcome = Err(Failure::Stuck);
        for attempt in 0..ATTEMPTS {
            self.noise = noise + (attempt as f64).min(4.0) * 1.5;
            let work = (self.work / if attempt == 0 { 3 } else { 10 }).min(budget::left());
            outcome = budget::limited(work, || self.close(path.fork(path.case.clone()))).unwrap_or(Err(Failure::Stuck));
            if !matches!(outcome, Err(Failure::Stuck)) || budget::left() < self.work / 50 {
                break;
            }
        }
        self.noise = noise;
        Ok(path.then(outcome?))
    }

    /// The cases of a choice, unless expanding it costs too much.
    fn expand(&self, path: &mut Path, index: usize) -> Option<Vec<Case>> {
        let choice = path.case.choices()[index].clone();
        if path.skipped.iter().any(|skipped| Rc::ptr_eq(skipped, &choice)) {
            return None;
        }
        let cases = budget::limited(self.work / 2, || path.outcomes(&Step::Choose(index))).flatten();
        if cases.is_none() {
            path.skipped.push(choice);
        }
        cases
    }

    fn expand_hypotheses(&mut self, path: &mut Path) -> bool {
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
    fn narrowest_choice(&mut self, path: &mut Path) -> Option<(Step, Vec<Case>)> {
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
