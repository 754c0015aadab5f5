//! Statements about solutions, tested at given values.

use super::{Decider, Observation, trajectory};
use crate::algebra::Rat;
use crate::checker::point::Point;
use crate::checker::theorems::Argument;
use crate::model::{Global, Prop, Values};
use crate::search::global::{self, Behaviour};
use std::cell::RefCell;
use std::sync::Arc;

/// What the result of a test rests on, from the firmest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// A theorem or a solution shows it.
    Simulation,
    /// None of the solutions tried shows otherwise. That can support a claim, and never refute one.
    NoException,
}

#[derive(Clone)]
pub struct TestResult {
    pub holds: Option<bool>,
    pub observation: Observation,
    /// The start of the solution that shows it.
    pub start: Option<Vec<Rat>>,
    pub argument: Option<Arc<Argument>>,
}

/// The values, the statement, and the equilibrium that it is about.
type SolutionTrial = (Values, Prop, Option<Vec<f64>>);

/// Tests each statement once at each point.
pub struct SolutionTests<'a> {
    decider: &'a Decider<'a>,
    /// These give the starting point.
    values: &'a Values,
    /// Whether to look for a proof at the point, before simulating.
    seeks_proofs: bool,
    results: RefCell<Vec<(SolutionTrial, TestResult)>>,
}

impl<'a> SolutionTests<'a> {
    pub fn new(decider: &'a Decider<'a>, values: &'a Values, seeks_proofs: bool) -> Self {
        SolutionTests { decider, values, seeks_proofs, results: RefCell::default() }
    }

    /// An oracle that answers only on this basis or a firmer one.
    pub fn oracle(&self, weakest: Basis) -> impl Fn(&Point, &Prop) -> Option<bool> {
        let is_firm = move |result: &TestResult| {
            weakest == Basis::NoException || !matches!(result.observation, Observation::BorneOut { .. })
        };
        move |point, prop| self.test(point, prop).filter(is_firm)?.holds
    }

    /// The arguments, for the checker to weigh.
    pub fn theorems(&self) -> impl Fn(&Point, &Global) -> Option<Arc<Argument>> {
        |point, atom| self.test(point, &Prop::Global(atom.clone()))?.argument
    }

    /// Why the last statement that could not be settled was left open.
    pub fn doubt(&self) -> Option<Observation> {
        self.results
            .borrow()
            .iter()
            .rfind(|(_, result)| result.holds.is_none())
            .map(|(_, result)| result.observation.clone())
    }

    /// The grounds of each result so far.
    pub fn observations(&self) -> Vec<Observation> {
        self.results
            .borrow()
            .iter()
            .filter(|(_, result)| result.holds.is_some())
            .map(|(_, result)| result.observation.clone())
            .collect()
    }

    pub fn test(&self, point: &Point, prop: &Prop) -> Option<TestResult> {
        let mut values = self.values.clone();
        for var in self.decider.model.parameters() {
            // At a threshold that is irrational, nearby values say nothing.
            values.set(var, point.get(var)?.as_rational()?.clone());
        }
        let target = match prop {
            Prop::Global(atom) if let Some(at) = global::target_of(self.decider.model, atom) => {
                Some(point.coordinates(at)?.iter().map(|x| x.to_f64()).collect())
            }
            _ => None,
        };
        let test = (values, prop.clone(), target);
        if let Some((_, known)) = self.results.borrow().iter().find(|(asked, _)| *asked == test) {
            return Some(known.clone());
        }
        let result = self.run(&test)?;
        self.results.borrow_mut().push((test, result.clone()));
        Some(result)
    }

    fn run(&self, (values, prop, target): &SolutionTrial) -> Option<TestResult> {
        let model = self.decider.model;
        let plain = |holds, observation| TestResult { holds, observation, start: None, argument: None };
        match prop {
            Prop::Trajectory(atom) => {
                let (holds, observation) = trajectory::decide(self.decider.fates, values, atom);
                Some(TestResult {
                    start: model.states().map(|state| values.get(state).cloned()).collect(),
                    ..plain(holds, observation)
                })
            }
            Prop::Global(atom) => {
                let test = if self.seeks_proofs { global::decide_at } else { global::simulate };
                Some(match test(model, values, atom, target.as_deref()) {
                    Behaviour::Holds(argument) => TestResult {
                        argument: Some(argument.clone()),
                        ..plain(Some(true), Observation::Proved(argument))
                    },
                    Behaviour::Fails { disproof, solution } => {
                        let start = solution.as_ref().map(|solution| solution.start.clone());
                        let observation = solution
                            .map(|it| Observation::Breaks(*it))
                            .or(disproof.clone().map(Observation::Disproved))?;
                        TestResult { start, argument: disproof, ..plain(Some(false), observation) }
                    }
                    Behaviour::Unrefuted { starts } => plain(Some(true), Observation::BorneOut { starts }),
                    Behaviour::Unknown => plain(None, Observation::Open),
                })
            }
            _ => None,
        }
    }
}
