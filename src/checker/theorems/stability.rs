//! Global stability.
//!
//! Let every solution that starts in an invariant set stay in a compact part of it. If the only compact invariant
//! subset is one equilibrium, then that attracts everything. It is also Lyapunov stable: otherwise an orbit would
//! leave it, and be another such subset.

use super::cycles::{dulac, has_no_equilibrium};
use super::inference::{Inference, Inferences, Theorem};
use super::obstacles::stability_signs;
use super::region::{Region, absent_at};
use super::{Bounded, GlobalFact, Hints, InvariantRegion, LimitSet, LyapunovSum, PersistentGroups, StateSet};
use crate::algebra::{Expr, Signs, Var};
use crate::model::{Global, Local, Prop};

/// A set that holds every positive start of a flow, and in which every solution has a compact closure.
#[derive(Clone)]
pub struct TrappingRegion<'a> {
    flow: &'a InvariantRegion<'a>,
    limits: LimitSet<'a>,
    /// The function that made the trap, as long as no other has been used.
    function: Option<Expr>,
    descends: bool,
}

impl<'a> TrappingRegion<'a> {
    /// The sublevel sets of a function that does not increase. If it is not proper, solutions must be bounded.
    pub fn of_function(
        flow: &'a InvariantRegion<'a>,
        bounded: Option<&Bounded<'a>>,
        lyapunov: &LyapunovSum,
        target: usize,
    ) -> Option<TrappingRegion<'a>> {
        let (premises, model) = (flow.premises(), flow.points().model());
        let summands = lyapunov.summands();
        let (barriers, zero) = (summands.barriers(), &flow.region().zero);
        let mut notes = flow.notes().clone();
        if !summands.is_proper(model, zero) {
            notes
                .append(bounded.filter(|bounded| bounded.is_complete() && std::ptr::eq(bounded.flow(), flow))?.notes());
        }
        let (named, absent) = (&model.equilibria[target], absent_at(model, target));
        let convex = premises.domain().with_zero(zero).with_positive(&barriers);
        let holds = flow.is_clear_with(&barriers)
            && barriers.iter().all(|state| named.pattern[state.index()] == Signs::POSITIVE)
            && zero.iter().all(|state| absent.contains(state))
            && lyapunov.0.iter().all(|part| part.function.dominates_summands(&convex, &named.point));
        holds.then_some(())?;
        let limits = LimitSet::after(flow.points().with_positive(&barriers), notes);
        let mut trap = TrappingRegion { flow, limits, function: None, descends: false };
        trap.descend(lyapunov)?;
        trap.function = lyapunov.single().map(|function| function.value());
        Some(trap)
    }

    pub fn of_persistent(persistent: &PersistentGroups<'a>) -> TrappingRegion<'a> {
        let (bounded, points, notes) = persistent.parts();
        let limits = LimitSet::after(points.clone(), notes.clone());
        TrappingRegion { flow: bounded.flow(), limits, function: None, descends: false }
    }

    pub fn limits(&mut self) -> &mut LimitSet<'a> {
        &mut self.limits
    }

    /// LaSalle's principle. Both ends of a bounded orbit lie where the function is constant; if only the
    /// equilibrium is invariant there, the function is constant on the whole orbit, which is then that equilibrium.
    pub fn descend(&mut self, lyapunov: &LyapunovSum) -> Option<()> {
        let (points, mut notes) = (&self.limits.points, self.limits.notes.clone());
        let vanishing = lyapunov.vanishing(points, &mut notes)?;
        let points = vanishing.iter().try_fold(points.clone(), |points, (expr, signs)| points.with(expr, *signs))?;
        self.limits = LimitSet::after(points, notes.then(Inference::LaSalle));
        (self.function, self.descends) = (None, true);
        Some(())
    }

    /// Concludes, if the limits have been narrowed to the equilibrium itself.
    pub fn settled(&self, atom: &Global) -> Option<GlobalFact> {
        let (target, points) = (self.target(atom)?, &self.limits.points);
        let point = &points.model().equilibria[target].point;
        let there = |state: Var| points.has(&(Expr::var(state) - &point[state.index()]), Signs::ZERO);
        (points.free().is_empty() && points.model().states().all(there)).then_some(())?;
        let compares = |step: &Inference| matches!(step, Inference::LinearComparison(it) if !it.is_exact);
        let method = match self.descends {
            true => Theorem::Lyapunov,
            false if self.limits.notes.steps().iter().any(compares) => Theorem::Comparison,
            false => Theorem::Fluctuation,
        };
        self.conclude(atom, target, method, &self.limits.notes)
    }

    /// Poincaré-Bendixson, for limits with one or two free states and no other equilibrium.
    pub fn planar(&self, atom: &Global, hints: &dyn Hints) -> Option<GlobalFact> {
        let (target, points) =
            (self.target(atom).filter(|_| !matches!(atom, Global::Lyapunov(..)))?, &self.limits.points);
        let (model, free) = (points.model(), points.free());
        let named = &model.equilibria[target];
        let equilibria = points.at_rest(model.states()).filter(|_| matches!(free.len(), 1 | 2))?;
        let within_pattern = |state: Var| {
            equilibria.evident_signs(&equilibria.reduce(&state.into())).within(named.pattern[state.index()])
        };
        let there = |state: Var| equilibria.has(&(Expr::var(state) - &named.point[state.index()]), Signs::ZERO);
        (model.states().all(within_pattern) && self.flow.premises().is_unique(target) || model.states().all(there))
            .then_some(())?;
        let mut notes = self.limits.notes.then(Inference::OnlyEquilibrium(target));
        if free.len() == 1 {
            notes.add(Inference::PhaseLine);
            return self.conclude(atom, target, Theorem::PhaseLine, &notes);
        }
        if let Some(multiplier) = dulac(points, hints) {
            notes.add(Inference::DulacWithoutLoops(multiplier));
        } else {
            // A cycle cannot touch an axis, and no orbit leaves a stable equilibrium.
            let inner: Vec<Var> =
                self.flow.region().present(model).into_iter().filter(|state| free.contains(state)).collect();
            let inside = points.with_positive(&inner);
            self.is_linearly_stable(target).then_some(())?;
            let multiplier = if has_no_equilibrium(&inside) { None } else { Some(dulac(&inside, hints)?) };
            notes.add(Inference::StableWithoutCycles(multiplier));
        }
        notes.add(Inference::PoincareBendixson);
        self.conclude(atom, target, Theorem::PoincareBendixson, &notes)
    }

    /// Poincaré-Bendixson again: in a plane whose equilibria are all sources, solutions can only tend to a cycle.
    pub fn cycle(&self, atom: &Global) -> Option<GlobalFact> {
        let Global::NoCycles(prop) = atom else { return None };
        let (points, region) = (&self.limits.points, self.flow.region());
        let model = points.model();
        let same = Region::parse(model, prop.as_deref())? == *region && region.walls.is_empty() && !self.descends;
        let free: Vec<Var> = model.states().filter(|state| !region.zero.contains(state)).collect();
        let ([x, y], true) = (&free[..], same) else { return None };
        let entry = |row: &Var, column: &Var| model.rates[row.index()].diff(*column);
        let sources = points.at_rest(model.states())?;
        let holds = free.iter().all(|state| points.is_smooth(&model.rates[state.index()]))
            && sources.has(&(entry(x, x) + entry(y, y)), Signs::POSITIVE)
            && sources.has(&(entry(x, x) * entry(y, y) - entry(x, y) * entry(y, x)), Signs::POSITIVE);
        let step = Inference::Sources(free.clone());
        holds.then(|| {
            self.flow.premises().fact(atom.clone(), false, Theorem::PoincareBendixson, self.limits.notes.then(step))
        })
    }

    /// The equilibrium of a statement about this very flow.
    fn target(&self, atom: &Global) -> Option<usize> {
        let model = self.limits.points.model();
        let (target, region) = match atom {
            Global::GloballyStable(target) => (*target, Region::default()),
            Global::Lyapunov(target, function) if self.function.as_ref() == Some(function) => {
                (*target, Region::default())
            }
            Global::StableWithin(target, region) => (*target, Region::parse(model, Some(region))?),
            _ => return None,
        };
        // What holds for a whole face holds for each region in it.
        let ours = self.flow.region();
        let covers = ours.zero == region.zero && ours.walls.iter().all(|wall| region.walls.contains(wall));
        let absent = absent_at(model, target);
        let exists = self.flow.premises().assumed().equilibria.contains(&target);
        // Closed walls could force a state to zero unseen, and so make the statement one about a smaller face.
        let premises = self.flow.premises();
        let all_have = |at: StateSet, signs| region.walls.iter().all(|(wall, _)| at.has(wall, signs));
        let is_of_this_face = || {
            region.walls.iter().all(|(_, signs)| *signs == Signs::POSITIVE)
                || all_have(premises.domain().with_zero(&model.states().collect::<Vec<_>>()), Signs::POSITIVE)
                || all_have(StateSet::at(premises, target), Signs::NON_NEGATIVE)
        };
        (covers && exists && region.zero.iter().all(|state| absent.contains(state)) && is_of_this_face())
            .then_some(target)
    }

    fn conclude(&self, atom: &Global, target: usize, method: Theorem, notes: &Inferences) -> Option<GlobalFact> {
        let premises = self.flow.premises();
        // On a wall, stability within the region is less than stability within the face.
        let inside =
            self.flow.region().walls.iter().all(|(wall, _)| StateSet::at(premises, target).has(wall, Signs::POSITIVE));
        (inside || self.is_linearly_stable(target)).then_some(())?;
        let step = Inference::OnlyInvariantSet(target);
        Some(premises.fact(atom.clone(), true, method, notes.then(step)))
    }

    fn is_linearly_stable(&self, target: usize) -> bool {
        let (premises, zero) = (self.flow.premises(), &self.flow.region().zero);
        let (model, there) = (premises.model(), StateSet::at(premises, target));
        let free: Vec<Var> = model.states().filter(|state| !zero.contains(state)).collect();
        model.rates.iter().all(|rate| there.is_smooth(rate))
            && (premises.proves(Vec::new(), Prop::Local(Local::Stable, target))
                || !zero.is_empty()
                    && stability_signs(model, target, &free).iter().all(|sign| there.has(sign, Signs::POSITIVE)))
    }
}
