//! The search for a proof of stability, global or local.

use super::TheoremSearch;
use super::lyapunov::Aim;
use crate::algebra::{Expr, Signs, Sort, Var};
use crate::checker::theorems::region::{Region, absent_at};
use crate::checker::theorems::{
    Bounded, GlobalFact, InvariantRegion, LastingModes, LyapunovSum, PersistentGroups, TrappingRegion,
};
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
        function: &LyapunovSum,
        atom: &Global,
        target: usize,
    ) -> Option<GlobalFact> {
        let is_proper = function.summands().is_proper(self.model(), &flow.region().zero);
        let bounded = if is_proper { None } else { Some(self.bounded(flow)?.0) };
        self.settle(TrappingRegion::of_function(flow, bounded.as_ref(), function, target)?, atom, target)
    }

    fn stability_in(&self, flow: &InvariantRegion, atom: &Global, target: usize) -> Option<GlobalFact> {
        let by_function = |function: LyapunovSum| self.by_function(flow, &function, atom, target);
        if let Global::Lyapunov(_, function) = atom {
            return self.readings(function, target).into_iter().map(LyapunovSum::from).find_map(by_function);
        }
        self.by_comparison(flow, atom, target)
            .or_else(|| self.decreasing_functions(flow.points(), &flow.region().zero, target).find_map(by_function))
            .or_else(|| self.in_the_long_run(&self.bounded(flow)?.0, atom, target))
    }

    /// For an equilibrium at which an infection with several stages is absent.
    pub fn by_comparison(&self, flow: &InvariantRegion, atom: &Global, target: usize) -> Option<GlobalFact> {
        let absent = absent_at(self.model(), target);
        self.feeding_blocks(flow.points(), &absent).iter().any(|block| block.len() > 1).then_some(())?;
        let bounded = self.bounded(flow)?.0;
        let mut trap = TrappingRegion::of_persistent(&PersistentGroups::new(&bounded)?);
        self.extinguish(trap.limits(), &absent).then(|| self.settle(trap, atom, target))?
    }

    /// By a Lyapunov function on the equilibrium's own face, where any total that divides a rate is at its limit.
    pub fn local_stability(&self, target: usize) -> Option<GlobalFact> {
        let (mut modes, model) = (LastingModes::new(self.premises, target)?, self.model());
        let rates = self.rates_on(modes.points(), &modes.points().free()).filter(|rates| rates.len() > 2)?;
        let totals = self.linked(&rates).into_iter().filter(|_| !self.singular_totals().is_empty());
        for (state, total) in totals.filter_map(|group| Some((group.first()?.0, self.total_ceiling(&group)?))) {
            let gap = (&total.of - &total.level) / total.of.diff(state);
            let simplified = |expr: Expr| Some(self.algebra.expr(&self.algebra.frac(&modes.points().reduce(&expr))?));
            let (value, decay) = (simplified(Expr::var(state) - &gap)?, simplified(-model.ddt(&gap) / &gap)?);
            modes.hold(state, &value, &decay);
        }
        self.decreasing_functions(modes.points(), &absent_at(model, target), target)
            .find_map(|function| modes.stable(&function))
    }

    /// With bounded solutions, it is enough to study where they end up: first anywhere, and then once the states
    /// present at the equilibrium are known to persist.
    fn in_the_long_run(&self, bounded: &Bounded, atom: &Global, target: usize) -> Option<GlobalFact> {
        let (zero, absent) = (&bounded.flow().region().zero, absent_at(self.model(), target));
        let present: Vec<Var> = self.model().states().filter(|state| !absent.contains(state)).collect();
        let persistent = self.persistent_groups(bounded, &present).or_else(|| PersistentGroups::new(bounded))?;
        let narrowed = |compares: bool| {
            let mut trap = TrappingRegion::of_persistent(&persistent);
            (!compares || self.extinguish(trap.limits(), &absent)).then_some(())?;
            self.ceilings(trap.limits());
            Some(trap)
        };
        let from = |mut trap: TrappingRegion| {
            let points = trap.limits().points().clone();
            if points.free().len() <= 1 {
                return self.settle(trap, atom, target);
            }
            let zero: Vec<Var> = absent
                .iter()
                .copied()
                .filter(|&state| zero.contains(&state) || points.reduce(&state.into()).is_zero())
                .collect();
            let by_function = |function: LyapunovSum| {
                let mut trap = trap.clone();
                trap.descend(&function)?;
                self.settle(trap, atom, target)
            };
            trap.planar(atom, self).or_else(|| {
                let totals = self.functions(&points, &zero, target, Aim::Extinction).map(LyapunovSum::from);
                totals.chain(self.decreasing_functions(&points, &zero, target)).find_map(by_function)
            })
        };
        narrowed(false).and_then(from).or_else(|| from(narrowed(true)?))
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
