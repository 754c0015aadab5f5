//! A case, with the steps that led to it and what has been tried there.

use crate::algebra::{Frac, Signs, budget};
use crate::checker::proof::{Case, Certificate, SignFormula, Step};
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DeadEnd {
    /// A sample meets all that is known, so other moves from here would fail too.
    Satisfiable,
    Stuck,
}

pub type Closed = Result<Certificate, DeadEnd>;

/// Something that is done at most once on a path.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    Bound(usize),
    Descartes,
    Sturm(usize),
    Count(usize, u32),
    Exhibit(usize),
    Exponential(Vec<i32>),
    Radicals,
    Abstract,
    /// Only the inequalities are worked on, as within a lemma.
    NothingElse,
    /// The first of several attempts at the inequalities has begun.
    Attempts,
}

#[derive(Clone)]
pub struct PartialProof {
    pub case: Case,
    /// Since the last branching.
    pub steps: Vec<Step>,
    pub done: BTreeSet<Task>,
    /// Choices that are too costly to expand.
    pub skipped: Vec<Rc<Vec<SignFormula>>>,
    pub moves: u32,
    /// The branchings above it.
    pub depth: u32,
    pub nested_attempts: u32,
    /// Whether anything has been forgotten.
    pub weakened: bool,
}

impl PartialProof {
    pub fn new(case: Case) -> PartialProof {
        PartialProof {
            case,
            steps: vec![],
            done: BTreeSet::new(),
            skipped: vec![],
            moves: 0,
            depth: 0,
            nested_attempts: 0,
            weakened: false,
        }
    }

    /// The cases that a step would leave, if the checker accepts it.
    pub fn outcomes(&self, step: &Step) -> Option<Vec<Case>> {
        budget::spend(100);

        self.case.clone().apply(step).ok()
    }

    /// Takes a step that has one outcome; false if the checker rejects it.
    pub fn take(&mut self, step: Step) -> bool {
        if self.case.is_contradictory() {
            return true;
        }
        let Some(Ok([case])) = self.outcomes(&step).map(<[Case; 1]>::try_from) else { return false };
        self.case = case;
        self.steps.push(step);
        true
    }

    pub fn forget(&mut self, fact: &Frac) {
        self.take(Step::Forget(fact.clone()));
        self.weakened = true;
    }

    /// The start of a branch.
    pub fn fork(&self, case: Case) -> PartialProof {
        PartialProof {
            case,
            steps: vec![],
            done: self.done.clone(),
            skipped: self.skipped.clone(),
            moves: self.moves,
            depth: self.depth + 1,
            nested_attempts: self.nested_attempts,
            weakened: self.weakened,
        }
    }

    pub fn first_time(&mut self, task: Task) -> bool {
        self.done.insert(task)
    }

    /// Ends with a step whose branches have been closed.
    pub fn join(mut self, step: Step, branches: Vec<Certificate>) -> Certificate {
        self.steps.push(step);
        Certificate { steps: self.steps, branches }
    }

    /// Ends with the steps of a fork of the same case.
    pub fn then(mut self, rest: Certificate) -> Certificate {
        self.steps.extend(rest.steps);
        Certificate { steps: self.steps, branches: rest.branches }
    }
}

pub fn is_strict(signs: Signs) -> bool {
    signs == Signs::POSITIVE || signs == Signs::NEGATIVE
}

/// 1 or -1, if all the signs lie on one side of zero and are not zero alone.
pub fn side(signs: Signs) -> Option<i32> {
    match (signs.meets(Signs::NEGATIVE), signs.meets(Signs::POSITIVE)) {
        (false, true) => Some(1),
        (true, false) => Some(-1),
        _ => None,
    }
}

/// The signs on that side of zero, zero included.
pub fn towards(side: i32) -> Signs {
    if side > 0 { Signs::NON_NEGATIVE } else { Signs::NON_POSITIVE }
}
