//! Upper and lower limits, and extinction.
//!
//! A bounded solution tends to a compact invariant set. The upper limit of a continuous function along it is the
//! function's greatest value on that set, so a strict inequality there is strict in the limit too.

use super::inference::{Inference, Inferences, Theorem};
use super::region::{Region, comparison};
use super::{GlobalFact, LimitSet, PersistentGroups, Premises, StateSet};
use crate::algebra::Var;
use crate::model::{Global, Prop};

/// A set that holds the limit points of every solution with a positive start.
#[derive(Clone)]
pub struct OmegaLimits<'a>(LimitSet<'a>);

impl<'a> OmegaLimits<'a> {
    /// With what the premises themselves say of the long run.
    pub fn new(persistent: &PersistentGroups<'a>) -> Option<OmegaLimits<'a>> {
        let (bounded, points, notes) = persistent.parts();
        (*bounded.flow().region() == Region::default()).then_some(())?;
        let assumed = points.premises().assumed().hypotheses.iter().flat_map(|prop| match prop {
            Prop::Global(atom) => atom.in_the_limit().unwrap_or_default(),
            _ => Vec::new(),
        });
        let points = assumed.fold(points.clone(), |points, (expr, signs)| points.with(&expr, signs).unwrap_or(points));
        Some(OmegaLimits(LimitSet { points, notes: notes.clone() }))
    }

    pub fn limits(&mut self) -> &mut LimitSet<'a> {
        &mut self.0
    }

    pub fn fact(&self, atom: &Global) -> Option<GlobalFact> {
        let notes = self.0.notes.then(Inference::InTheLimit(holds_on(&self.0.points, atom)?, None));
        Some(self.0.points.premises().fact(atom.clone(), true, Theorem::Fluctuation, notes))
    }
}

/// An equilibrium with just these states absent attracts every positive start, and the inequality holds at it.
pub fn long_run_by_attractor<'a>(
    premises: &'a Premises<'a>,
    atom: &Global,
    zero: &[Var],
    find: &dyn for<'b> Fn(&'b Premises<'b>, &Global) -> Option<GlobalFact>,
) -> Option<GlobalFact> {
    let by = |wider: &Premises, target: usize, mut notes: Inferences| {
        let (there, attracts) = (holds_on(&StateSet::at(wider, target), atom)?, Global::GloballyStable(target));
        let fact = find(wider, &attracts)
            .filter(|fact| fact.atom == attracts.into() && fact.truth && fact.assumed == *wider.assumed())?;
        notes.append(&fact.notes.then(Inference::InTheLimit(there, Some(target))));
        Some(GlobalFact { model: fact.model, ..premises.fact(atom.clone(), true, fact.method, notes) })
    };
    let is_its = |&&named: &&usize| super::region::absent_at(premises.model(), named) == zero;
    if let Some(&named) = premises.assumed().equilibria.iter().find(is_its) {
        return by(premises, named, Inferences::default());
    }
    let (wider, added) = premises.with_equilibrium(zero)?;
    by(&wider, added, Inference::EquilibriumExists(added).into())
}

/// What the statement needs of the limit points, if that holds throughout the set.
fn holds_on(points: &StateSet, atom: &Global) -> Option<Prop> {
    let needed = atom.in_the_limit()?;
    let holds = needed.iter().all(|(expr, signs)| points.has(expr, *signs));
    holds.then(|| Prop::And(needed.iter().map(|(expr, signs)| comparison(expr, *signs)).collect()))
}
