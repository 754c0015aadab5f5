//! Upper and lower limits, and extinction.
//!
//! A bounded solution tends to a compact invariant set. The upper limit of a continuous function along it is the
//! function's greatest value on that set, so a strict inequality there is strict in the limit too.

use super::inference::{Inference, Inferences, Theorem};
use super::region::{Region, comparison, has_states};
use super::{Bounded, GlobalFact, InvariantRegion, LimitSet, PersistentGroups, Premises, StateSet};
use crate::algebra::{Expr, Signs, Var};
use crate::model::{Global, Prop, Role};

/// A set that holds the limit points of every solution with a positive start.
#[derive(Clone)]
pub struct OmegaLimits<'a> {
    flow: &'a InvariantRegion<'a>,
    set: LimitSet<'a>,
}

impl<'a> OmegaLimits<'a> {
    pub fn of_persistent(persistent: &PersistentGroups<'a>) -> Option<OmegaLimits<'a>> {
        let (bounded, points, notes) = persistent.parts();
        OmegaLimits::within(bounded, LimitSet::after(points.clone(), notes.clone()))
    }

    /// Solutions may tend to a point where the rates are undefined, as in ratio-dependent models.
    pub fn of_bounded(bounded: &Bounded<'a>) -> Option<OmegaLimits<'a>> {
        let (flow, notes) = (bounded.flow(), bounded.notes().clone());
        let set = LimitSet { singular: flow.singular_limits()?, ..LimitSet::after(flow.points().clone(), notes) };
        OmegaLimits::within(bounded, set).filter(|_| bounded.is_complete())
    }

    /// With what the premises themselves say of the long run.
    fn within(bounded: &Bounded<'a>, set: LimitSet<'a>) -> Option<OmegaLimits<'a>> {
        (*bounded.flow().region() == Region::default()).then_some(())?;
        let points = &set.points;
        let assumed = points.premises().assumed().hypotheses.iter().flat_map(|prop| match prop {
            Prop::Global(atom) => atom.in_the_limit().unwrap_or_default(),
            _ => Vec::new(),
        });
        let points = assumed.fold(points.clone(), |points, (expr, signs)| points.with(&expr, signs).unwrap_or(points));
        Some(OmegaLimits { flow: bounded.flow(), set: LimitSet { points, ..set } })
    }

    pub fn limits(&mut self) -> &mut LimitSet<'a> {
        &mut self.set
    }

    /// LaSalle's principle: a function that never rises is constant where a solution ends up.
    pub fn level_off(&mut self, function: &Expr) -> Option<()> {
        let (everywhere, change) = (self.flow.points(), self.flow.points().model().ddt(function));
        (everywhere.is_smooth(function) && everywhere.has(&change, Signs::NON_POSITIVE)).then_some(())?;
        self.set.points = self.set.points.with(&change, Signs::ZERO)?;
        self.set.notes.add(Inference::LevelsOff(function.clone()));
        Some(())
    }

    pub fn fact(&self, atom: &Global) -> Option<GlobalFact> {
        self.set.singular.iter().try_for_each(|points| holds_on(points, atom).map(drop))?;
        let notes = self.set.notes.then(Inference::InTheLimit(holds_on(&self.set.points, atom)?, None));
        Some(self.set.points.premises().fact(atom.clone(), true, Theorem::Fluctuation, notes))
    }
}

/// Offers a fact under other premises.
type Finder<'f> = &'f dyn for<'b> Fn(&'b Premises<'b>, &Global) -> Option<GlobalFact>;

/// The equilibrium that is to attract every solution.
pub enum SoleAttractor {
    Named(usize),
    /// With just these states absent.
    Without(Vec<Var>),
}

/// An equilibrium attracts every positive start, and the inequality holds at it.
pub fn long_run_by_attractor<'a>(
    premises: &'a Premises<'a>,
    atom: &Global,
    attractor: &SoleAttractor,
    find: Finder,
) -> Option<GlobalFact> {
    let (wider, target) = match attractor {
        SoleAttractor::Named(named) => (premises.with_named(*named)?, *named),
        SoleAttractor::Without(zero) => premises.with_equilibrium(zero)?,
    };
    let there = holds_on(&StateSet::at(&wider, target), atom)?;
    let (fact, mut notes) = (found(&wider, &Global::GloballyStable(target), find)?, Inferences::default());
    if !premises.assumed().equilibria.contains(&target) {
        notes.add(Inference::EquilibriumExists(target));
    }
    notes.append(&fact.notes.then(Inference::InTheLimit(there, Some(target))));
    Some(GlobalFact { model: fact.model, ..premises.fact(atom.clone(), true, fact.method, notes) })
}

/// States that act on no other, such as a count of cases, and whose rates are linear in them all, cannot blow up before the
/// others do. So what is true of the others if these decay is true as they are.
pub fn long_run_without_counters(flow: &InvariantRegion, atom: &Global, find: Finder) -> Option<GlobalFact> {
    let (premises, model, needed) = (flow.premises(), flow.points().model(), atom.in_the_limit()?);
    let mut idle: Vec<Var> = model.states().filter(|&state| needed.iter().all(|(expr, _)| !expr.uses(state))).collect();
    let acts = |state: Var, idle: &[Var]| {
        let is_felt = |other: Var| match idle.contains(&other) {
            true => idle.iter().any(|&by| model.rates[other.index()].diff(by).uses(state)),
            false => model.rates[other.index()].uses(state),
        };
        model.states().any(is_felt)
    };
    while let Some(place) = idle.iter().position(|&state| acts(state, &idle)) {
        idle.remove(place);
    }
    let is_plain = |var: Var| matches!(model.symbol(var).role, Role::State | Role::Parameter);
    let fits = !idle.is_empty() && *flow.region() == Region::default() && flow.is_clear_with(&[]);
    (fits && needed.iter().flat_map(|(expr, _)| expr.vars()).all(is_plain)).then_some(())?;
    let rate = |state: Var| if idle.contains(&state) { -Expr::var(state) } else { model.rates[state.index()].clone() };
    let fact = found(&premises.with_rates(model.states().map(rate).collect())?, atom, find)?;
    let mut notes = Inferences::from(Inference::Counters(idle));
    notes.append(&fact.notes);
    Some(GlobalFact { model: fact.model, ..premises.fact(atom.clone(), true, fact.method, notes) })
}

fn found<'a>(premises: &'a Premises<'a>, atom: &Global, find: Finder) -> Option<GlobalFact> {
    find(premises, atom)
        .filter(|fact| fact.atom == atom.clone().into() && fact.truth && fact.assumed == *premises.assumed())
}

/// What the statement needs of the limit points, if that holds throughout the set.
fn holds_on(points: &StateSet, atom: &Global) -> Option<Prop> {
    let needed = atom
        .in_the_limit()
        .filter(|_| !matches!(atom, Global::Limit(_, _, bound) if has_states(points.model(), bound)))?;
    let holds = needed.iter().all(|(expr, signs)| points.has(expr, *signs));
    holds.then(|| Prop::And(needed.iter().map(|(expr, signs)| comparison(expr, *signs)).collect()))
}
