//! Statements about solutions, judged at given values.

use super::provers::lines_of;
use super::{Decider, Evidence};
use crate::algebra::Rat;
use crate::checker::point::Point;
use crate::claims::explain::ProofLine;
use crate::claims::trajectory::{self, TrajectoryTruth};
use crate::model::{Global, Notation, Prop, Values};
use crate::search::global::{self, Judgement};
use std::cell::RefCell;

/// What a ruling rests on, from the firmest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    Exact,
    /// A solution shows it.
    Simulation,
    /// None of the solutions tried shows otherwise. That can support a claim, and never refute one.
    NoException,
}

#[derive(Clone)]
pub struct Ruling {
    pub holds: Option<bool>,
    pub basis: Basis,
    pub reason: String,
    /// The start of the solution that shows it.
    pub start: Option<Vec<Rat>>,
    /// The proof, if it has one.
    pub steps: Vec<ProofLine>,
}

/// The values, the statement, and the equilibrium that it is about.
type Question = (Values, Prop, Option<Vec<f64>>);

/// Judges each statement once at each point.
pub struct SolutionTests<'a> {
    decider: &'a Decider<'a>,
    /// These give the starting point.
    values: &'a Values,
    /// Whether to look for a proof at the point, before simulating.
    seeks_proofs: bool,
    rulings: RefCell<Vec<(Question, Ruling)>>,
}

impl Basis {
    pub fn evidence(self) -> Evidence {
        if self == Basis::Exact { Evidence::Exact } else { Evidence::Numeric }
    }
}

impl<'a> SolutionTests<'a> {
    pub fn new(decider: &'a Decider<'a>, values: &'a Values, seeks_proofs: bool) -> Self {
        SolutionTests { decider, values, seeks_proofs, rulings: RefCell::default() }
    }

    /// An oracle that answers only on this basis or a firmer one.
    pub fn oracle(&self, weakest: Basis) -> impl Fn(&Point, &Prop) -> Option<bool> {
        move |site, prop| self.rule(site, prop).filter(|ruling| ruling.basis <= weakest)?.holds
    }

    /// Why the last statement that could not be judged was left open.
    pub fn doubt(&self) -> Option<String> {
        let rulings = self.rulings.borrow();
        rulings.iter().rfind(|(_, ruling)| ruling.holds.is_none()).map(|(_, ruling)| ruling.reason.clone())
    }

    /// The grounds of each ruling so far.
    pub fn reasons(&self) -> Vec<String> {
        let rulings = self.rulings.borrow();
        let mut reasons: Vec<String> = rulings
            .iter()
            .filter(|(_, ruling)| ruling.holds.is_some())
            .map(|(_, ruling)| ruling.reason.clone())
            .collect();
        reasons.dedup();
        reasons
    }

    pub fn rule(&self, site: &Point, prop: &Prop) -> Option<Ruling> {
        let (mut values, mut is_exact) = (self.values.clone(), true);
        for var in self.decider.model.parameters() {
            let value = site.get(var)?;
            is_exact &= value.as_rational().is_some();
            values.set(var, value.as_rational().cloned().or_else(|| Rat::try_from(value.to_f64()).ok())?);
        }
        let target = match prop {
            Prop::Global(Global::GloballyStable(at) | Global::StableWithin(at, _) | Global::Lyapunov(at, _)) => {
                Some(site.coordinates(*at)?.iter().map(|x| x.to_f64()).collect())
            }
            _ => None,
        };
        // At a threshold that is irrational, nearby values say nothing.
        let question = is_exact.then_some((values, prop.clone(), target))?;
        if let Some((_, known)) = self.rulings.borrow().iter().find(|(asked, _)| *asked == question) {
            return Some(known.clone());
        }
        let ruling = self.ask(&question)?;
        self.rulings.borrow_mut().push((question, ruling.clone()));
        Some(ruling)
    }

    fn ask(&self, (values, prop, target): &Question) -> Option<Ruling> {
        let model = self.decider.model;
        match prop {
            Prop::Trajectory(atom) => {
                let TrajectoryTruth { holds, reason } = trajectory::decide(self.decider.fates, values, atom);
                let start = model.states().map(|state| values.get(state).cloned()).collect();
                Some(Ruling { holds, basis: Basis::Simulation, reason, start, steps: Vec::new() })
            }
            Prop::Global(atom) => {
                let rule = if self.seeks_proofs { global::judge } else { global::simulate };
                let ruling = |holds, basis, reason| Ruling { holds, basis, reason, start: None, steps: Vec::new() };
                Some(match rule(model, values, atom, target.as_deref()) {
                    Judgement::Holds(argument) => {
                        let reason = format!("${}$ holds by {}", Notation::new(model).prop_text(prop), argument.method);
                        Ruling { steps: lines_of(&argument), ..ruling(Some(true), Basis::Exact, reason) }
                    }
                    Judgement::Fails { exact, reason, start } => Ruling {
                        start,
                        ..ruling(Some(false), if exact { Basis::Exact } else { Basis::Simulation }, reason)
                    },
                    Judgement::Unrefuted { starts } => ruling(
                        Some(true),
                        Basis::NoException,
                        format!("the solutions from {starts} starts bear it out"),
                    ),
                    Judgement::Unknown => {
                        ruling(None, Basis::Simulation, "neither proof nor simulation decides it".into())
                    }
                })
            }
            _ => None,
        }
    }
}
