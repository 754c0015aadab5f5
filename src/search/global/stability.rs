//! The search for a proof of global stability.

use super::TheoremSearch;
use super::lyapunov::Aim;
use crate::algebra::{Expr, Signs, Sort, Var};
use crate::checker::theorems::region::{Region, absent_at};
use crate::checker::theorems::{Bounded, GlobalFact, InvariantRegion, Lyapunov, PersistentGroups, TrappingRegion};
use crate::model::Global;

impl TheoremSearch<'_> {
    pub fn stability(&self, atom: &Global) -> Option<GlobalFact> {
        let (target, region) = match atom {
            Global::GloballyStable(target) | Global::Lyapunov(target, _) => (*target, Region::default()),
            Global::StableWithin(target, region) => (*target, Region::parse(self.model(), Some(region))?),
            _ => return None,
        };
        let within = |region: &Region| self.stability_in(&self.flow(region)?, atom, target);
        within(&Region::face(region.zero.clone()))
            .or_else(|| within(Some(&region).filter(|region| !region.walls.is_empty())?))
    }

    /// With this function and no other.
    pub fn by_function(
        &self,
        flow: &InvariantRegion,
        function: &Lyapunov,
        atom: &Global,
        target: usize,
    ) -> Option<GlobalFact> {
        let is_proper = function.is_proper(self.model(), &flow.region().zero);
        let bounded = if is_proper { None } else { Some(self.bounded(flow)?.0) };
        self.settle(TrappingRegion::of_function(flow, bounded.as_ref(), function, target)?, atom, target)
    }

    fn stability_in(&self, flow: &InvariantRegion, atom: &Global, target: usize) -> Option<GlobalFact> {
        let by_function = |function: Lyapunov| self.by_function(flow, &function, atom, target);
        if let Global::Lyapunov(_, function) = atom {
            return self.readings(function, target).into_iter().find_map(by_function);
        }
        let mut functions = self.functions(flow.points(), &flow.region().zero, target, Aim::Everywhere);
        functions.find_map(by_function).or_else(|| self.in_the_long_run(&self.bounded(flow)?.0, atom, target))
    }

    /// With bounded solutions, it is enough to study where they end up: first anywhere, and then once the states
    /// present at the equilibrium are known to persist.
    fn in_the_long_run(&self, bounded: &Bounded, atom: &Global, target: usize) -> Option<GlobalFact> {
        let (zero, absent) = (&bounded.flow().region().zero, absent_at(self.model(), target));
        let present: Vec<Var> = self.model().states().filter(|state| !absent.contains(state)).collect();
        let persistent = self.persistent_groups(bounded, &present).or_else(|| PersistentGroups::new(bounded))?;
        let narrowed = || {
            let mut trap = TrappingRegion::of_persistent(&persistent);
            self.ceilings(trap.limits());
            trap
        };
        let mut first = narrowed();
        let points = first.limits().points().clone();
        if points.free().len() <= 1 {
            return self.settle(first, atom, target);
        }
        let mut functions =
            [Aim::Extinction, Aim::Everywhere].into_iter().flat_map(|aim| self.functions(&points, zero, target, aim));
        let by_function = |function: Lyapunov| {
            let mut trap = narrowed();
            trap.descend(&function)?;
            self.settle(trap, atom, target)
        };
        first.planar(atom, self).or_else(|| functions.find_map(by_function))
    }

    /// Pins one state after another to the equilibrium.
    pub fn settle(&self, mut trap: TrappingRegion, atom: &Global, target: usize) -> Option<GlobalFact> {
        let model = self.model();
        let point = &model.equilibria[target].point;
        loop {
            let limits = trap.limits();
            let (points, mut free) = (limits.points(), limits.points().free());
            if free.is_empty() {
                return trap.settled(atom);
            }
            // A state that stands alone in an equation is the likeliest to be settled by it.
            let company = |state: &Var| {
                let equations =
                    points.facts().iter().filter(|(_, signs)| *signs == Signs::ZERO).map(|(fact, _)| fact.clone());
                let own = points.reduce(&model.rates[state.index()]);
                let states = |expr: &Expr| expr.vars().into_iter().filter(|&var| model.is_state(var)).count();
                equations
                    .map(|fact| (fact, false))
                    .chain([(own, true)])
                    .filter(|(fact, _)| fact.uses(*state))
                    .map(|(fact, own)| (states(&fact), own))
                    .min()
            };
            free.order_by_key(|state| company(state).unwrap_or((usize::MAX, true)));
            let before = free.len();
            if !free.into_iter().any(|state| limits.pin(state, &point[state.index()]).is_some()) {
                self.ceilings(limits);
                if limits.points().free().len() == before {
                    return trap.planar(atom, self);
                }
            }
        }
    }
}
