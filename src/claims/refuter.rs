//! Runs the search within a budget, and puts what it finds to the checker.

use super::solutions::{Basis, SolutionTests};
use crate::checker::point::{
    Counterexample, InvalidWitness, Oracle, Point, Witness, is_false_alarm, no_oracle, refute,
};
use crate::checker::proof::Statement;
use crate::model::{Model, Prop};
use crate::search::counterexample::{AT_FILE_VALUES, CounterexampleSearch, Objective};

/// Limits on a search, each counted from its start.
#[derive(Clone, Copy)]
pub struct Budget {
    pub attempts: u64,
    /// See [`CounterexampleSearch::work`].
    pub work: u64,
    /// The candidates that the checker may turn down.
    pub rejections: u64,
}

impl Budget {
    /// The attempts that keep the file's values.
    pub const OWN_VALUES: Budget = Budget { attempts: AT_FILE_VALUES, ..Budget::GLANCE };
    /// Finds what lies in the open, in a few milliseconds.
    pub const GLANCE: Budget = Budget { attempts: 24, work: 1_500_000, rejections: 2 };
    pub const LOOK: Budget = Budget { attempts: 300, work: 20_000_000, rejections: 5 };
    /// For a counterexample off the threshold, once one on it is known.
    pub const OFF_THRESHOLD: Budget = Budget { attempts: 313, work: 50_000_000, rejections: 2 };
    pub const DEEP: Budget = Budget { attempts: 2500, work: 150_000_000, rejections: 16 };

    pub fn times(self, effort: f64) -> Budget {
        let scaled = |limit: u64| (limit as f64 * effort).ceil() as u64;
        Budget { attempts: scaled(self.attempts), work: scaled(self.work), rejections: scaled(self.rejections) }
    }
}

pub struct Hit<'a> {
    pub counterexample: Counterexample<'a>,
    pub on_threshold: bool,
}

pub struct Refuter<'a> {
    model: &'a Model,
    statement: &'a Statement,
    pub search: CounterexampleSearch<'a>,
    pub rejections: u64,
    false_thresholds: u64,
    tried: Vec<Witness>,
    /// The candidates that the checker could neither accept nor turn down.
    pub doubts: u64,
    /// The candidates at which the hypotheses held and simulation bore out the conclusion.
    pub borne_out: u64,
}

impl<'a> Refuter<'a> {
    pub fn new(model: &'a Model, statement: &'a Statement, problem: &'a Objective) -> Self {
        Refuter {
            model,
            statement,
            search: CounterexampleSearch::new(model, statement, problem),
            rejections: 0,
            false_thresholds: 0,
            tried: Vec::new(),
            doubts: 0,
            borne_out: 0,
        }
    }

    /// For a statement that only simulation can decide, so that no margin leads the search to its failure.
    pub fn exploring(mut self) -> Self {
        self.search.explores = true;
        self
    }

    /// Remembers it, so that no trial counts twice.
    fn is_new(&mut self, witness: &Witness) -> bool {
        let is_new = !self.tried.iter().any(|known| witness.0.iter().all(|given| known.0.contains(given)));
        self.tried.extend(is_new.then(|| witness.clone()));
        is_new
    }

    pub fn run(&mut self, budget: Budget, tests: Option<&SolutionTests>) -> Option<Hit<'a>> {
        let oracle = |basis: Basis| move |point: &Point, prop: &Prop| tests?.oracle(basis)(point, prop);
        let (firm, credulous) = (oracle(Basis::Simulation), oracle(Basis::NoException));
        let oracles: [Oracle; 2] = [&firm, &credulous];
        while self.search.attempts < budget.attempts
            && self.search.work() < budget.work
            && self.rejections < budget.rejections
        {
            let Some(candidate) = self.search.attempt() else { continue };
            if self.search.explores && candidate.witnesses.first().is_some_and(|witness| !self.is_new(witness)) {
                continue;
            }
            let mut rejection = InvalidWitness::CannotTell;
            for witness in &candidate.witnesses {
                rejection = match refute(self.model, self.statement, witness, oracles[0]) {
                    Ok(counterexample) => return Some(Hit { counterexample, on_threshold: candidate.on_threshold }),
                    Err(InvalidWitness::CannotTell) if tests.is_some() => {
                        refute(self.model, self.statement, witness, oracles[1])
                            .err()
                            .unwrap_or(InvalidWitness::CannotTell)
                    }
                    Err(rejection) => rejection,
                };
                if rejection != InvalidWitness::CannotTell {
                    break;
                }
            }
            self.rejections += 1;
            self.search.look_harder();
            // Rounding can pass for a threshold again and again, and each costs exact algebra.
            self.false_thresholds += u64::from(candidate.on_threshold);
            self.search.avoid_thresholds |= 3 * self.false_thresholds > budget.rejections.max(Budget::DEEP.rejections);
            let is_open = |witness: &Witness| !is_false_alarm(self.model, self.statement, witness);
            self.doubts +=
                u64::from(rejection == InvalidWitness::CannotTell && candidate.witnesses.last().is_some_and(is_open));
            self.borne_out += u64::from(rejection == InvalidWitness::ConclusionHolds);
        }
        None
    }
}

/// Whether a glance finds values, checked exactly, at which the statement is false.
pub fn is_evidently_false(model: &Model, statement: &Statement) -> bool {
    let problem = Objective::new(model, statement);
    let mut search = CounterexampleSearch::new(model, statement, &problem);
    let mut rejections = 0;
    while search.attempts < Budget::GLANCE.attempts && search.work() < Budget::GLANCE.work && rejections < 2 {
        let Some(point) = search.failing_point() else { continue };
        let is_accepted = |witness: &Witness| refute(model, statement, witness, &no_oracle).is_ok();
        if point.is_beyond_doubt() || search.candidate(point).is_some_and(|c| c.witnesses.iter().any(is_accepted)) {
            return true;
        }
        rejections += 1;
    }
    false
}
