//! The search for proofs of statements about all solutions, and for solutions that refute them.

pub mod ceilings;
mod census;
mod escape;
mod extinction;
mod failure;
mod floors;
mod hints;
mod linear;
mod long_run;
pub mod lyapunov;
pub mod obligations;
mod powers;
mod products;
mod quadratic;
mod samples;
pub mod screen;
mod simulation;
mod siphons;
mod stability;
pub mod terms;
#[cfg(test)]
mod tests;
mod totals;
mod trial;

pub use long_run::limit_bounds;
pub use simulation::{Behaviour, BreakingSolution, decide_at, favouring_persistence, simulate};

pub use trial::target_of;

use crate::algebra::budget;
use crate::checker::proof::Statement;
use crate::checker::theorems::region::{Region, populations};
use crate::checker::theorems::{
    Argument, GlobalFact, InvariantRegion, Premises, Tactics, argue, no_cycles, persistence_by_attractor,
};
use crate::model::{Global, Local, Model, Prop};
use crate::search::proof;
use obligations::ObligationProver;
use screen::Sample;
use std::rc::Rc;
use terms::Algebra;

/// The symbolic work that one fact may take at an effort of 1, its obligations included.
const WORK: f64 = 3e7;
/// The effort for each obligation, as a share of that for the statement.
const SHARE: f64 = 0.25;
/// The same, for algebra alone before any theorem is tried.
const QUICK_SHARE: f64 = 0.02;

/// Proves a statement part by part, by theorems and by algebra.
pub fn prove(model: &Model, statement: &Statement, effort: f64) -> Option<Argument> {
    let oracle = ObligationProver::new(effort * SHARE);
    let share = if statement.speaks_of_solutions() { SHARE } else { 1.0 };
    let tactics = Tactics {
        quick_algebra: &|model, part| proof::prove(model, part, effort * QUICK_SHARE),
        theorems: &|premises, atom, truth| {
            budget::limited((WORK * effort) as u64, || TheoremSearch::new(premises, &oracle).find(atom, truth))?
        },
        obligations: &|model, obligation| oracle.prove(model, obligation),
        algebra: &|model, part| proof::prove(model, part, effort * share),
    };
    argue(model, statement, &tactics)
}

/// The search under one set of premises. Its methods are spread over the files of this module, by theorem.
pub struct TheoremSearch<'a> {
    pub premises: &'a Premises<'a>,
    oracle: &'a ObligationProver,
    pub algebra: Algebra<'a>,
}

impl<'a> TheoremSearch<'a> {
    pub fn new(premises: &'a Premises<'a>, oracle: &'a ObligationProver) -> TheoremSearch<'a> {
        oracle.focus(premises.assumed());
        TheoremSearch { premises, oracle, algebra: Algebra::new(premises.domain()) }
    }

    pub fn model(&self) -> &'a Model {
        self.premises.model()
    }

    /// Parameters and equilibria that meet the premises.
    pub fn samples(&self) -> Rc<[Sample]> {
        self.oracle.samples(self.model())
    }

    pub fn find(&self, atom: &Prop, truth: bool) -> Option<GlobalFact> {
        match atom {
            Prop::Global(atom) => self.about_solutions(atom, truth),
            Prop::Local(Local::Stable, target) if truth => self.local_stability(*target),
            _ => self.counted(atom, truth),
        }
    }

    pub fn by_invasion(&self, flow: &InvariantRegion) -> Option<GlobalFact> {
        self.persistent_groups(&self.bounded(flow)?.0, &populations(self.model()))?.fact()
    }

    pub fn about_solutions(&self, atom: &Global, truth: bool) -> Option<GlobalFact> {
        let region = |prop: &Option<Box<_>>| Region::parse(self.model(), prop.as_deref());
        match atom {
            _ if !truth => self.failure(atom),
            _ if let Some(fact) = self.without_uniqueness(atom) => Some(fact),
            Global::Invariant(prop) => self.flow(&region(prop)?)?.invariance(atom),
            Global::Bounded => self.bounded(&self.flow(&Region::default())?)?.0.fact(),
            Global::Persistent => self.by_invasion(&self.flow(&Region::default())?).or_else(|| {
                let fact = persistence_by_attractor(self.premises, &|wider, atom| {
                    TheoremSearch::new(wider, self.oracle).stability(atom)
                });
                self.oracle.focus(self.premises.assumed());
                fact
            }),
            Global::NoCycles(prop) => {
                no_cycles(self.premises, atom, self.flow(&Region::face(region(prop)?.zero)).as_ref(), self)
            }
            Global::GloballyStable(_) | Global::StableWithin(..) | Global::Lyapunov(..) => self.stability(atom),
            Global::Limit(..) | Global::Extinct(_) => self.long_run(atom),
        }
    }
}
