//! Where the period of a branch grows without bound: at a loop of saddles, or at a saddle-node on the cycle.

use super::radau::{RADAU, STAGES};
use super::results::{Cycle, InfinitePeriod};
use super::solved::SolvedCycle;
use crate::algebra::{Expr, Var};
use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind, EquilibriumLabel};
use crate::analysis::equilibria::ByName;
use crate::checker::point::true_jacobian;
use crate::numeric::Tape;
use crate::numeric::linear::{Lu, eigenvalues};
use nalgebra::DMatrix;

/// How nearly a branch must have come to its limit.
#[derive(Clone, Copy)]
pub struct Closeness {
    /// The share by which the parameter may still move while the period grows by a tenth.
    value: f64,
    /// The distance from the cycle to a saddle, beside the cycle's extent.
    saddle: f64,
}

impl Closeness {
    pub const USUAL: Closeness = Closeness { value: 1e-8, saddle: 1e-5 };
    /// For a branch that cannot be followed any further.
    pub const LAST_RESORT: Closeness = Closeness { value: 1e-7, saddle: 1e-3 };
}

/// The last cycles of a branch.
pub struct BranchTail<'a> {
    pub last: &'a SolvedCycle<'a>,
    /// The whole branch, with that one last.
    pub points: &'a [Cycle],
}

impl BranchTail<'_> {
    /// The cycles since the period was this share of the last one, with the one before them.
    fn since(&self, share: f64) -> Option<&[Cycle]> {
        let shorter = self.points.iter().rposition(|cycle| cycle.period <= share * self.last.period())?;
        Some(&self.points[shorter..])
    }

    /// How far the parameter has moved since then.
    fn movement(&self, share: f64) -> Option<f64> {
        self.since(share)?.iter().map(|cycle| (cycle.value - self.last.orbit.value).abs()).reduce(f64::max)
    }

    /// Between two points of the model, beside the extent of the last cycle.
    fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let Cycle { min, max, .. } = &self.points[self.points.len() - 1];
        let widths = min.values().zip(max.values()).map(|(low, high)| (high - low).max(1e-3 * high.abs()));
        widths.zip(a.iter().zip(b)).map(|(width, (a, b))| (a - b).abs() / width).fold(0.0, f64::max)
    }

    /// The points of the model at which the last cycle is slower than just before and after, and would take a long time
    /// to cross its own extent.
    fn slow_points(&self) -> Vec<Vec<f64>> {
        let (orbit, point) =
            (&self.last.orbit, |j: usize, k: usize| self.last.equations.point(self.last.orbit.node(j, k)));
        let speed = |j: usize| {
            self.distance(&point(j, STAGES - 1), &point(j, STAGES))
                / ((1.0 - RADAU.points[STAGES - 1]) * libm::exp(orbit.spans[j]))
        };
        let (count, speeds) = (orbit.intervals(), (0..orbit.intervals()).map(speed).collect::<Vec<f64>>());
        let is_slow = |&j: &usize| {
            speeds[j] <= speeds[(j + 1) % count].min(speeds[(j + count - 1) % count])
                && speeds[j] * orbit.duration() < 0.1
        };
        (0..count).filter(is_slow).map(|j| point(j, STAGES)).collect()
    }

    pub fn limit(&self, of_equilibria: &[Bifurcation], closeness: Closeness) -> Option<InfinitePeriod> {
        (!self.last.equations.is_forced()).then_some(())?;
        of_equilibria.iter().find_map(|fold| self.saddle_node(fold)).or_else(|| self.saddle_loop(closeness))
    }

    /// Whether the period has grown hugely while the parameter all but stood still, and the cycle creeps.
    pub fn is_unbounded(&self) -> bool {
        let scale = self.last.equations.problem.parameter_scale(self.last.orbit.value);
        self.since(1e-4).is_some()
            && self.movement(0.25).is_some_and(|it| it < 1e-4 * scale)
            && !self.slow_points().is_empty()
    }

    /// Past the ghost of a saddle-node, the period goes as the inverse square root of the distance to its value.
    fn saddle_node(&self, fold: &Bifurcation) -> Option<InfinitePeriod> {
        let gap = self.last.orbit.value - fold.value;
        (fold.kind == BifurcationKind::Fold && gap.abs() < 1e-5 * self.last.equations.problem.magnitude(fold.value))
            .then_some(())?;
        let earlier = &self.since(0.5)?[0];
        let power = libm::log((earlier.value - fold.value) / gap) / libm::log(self.last.period() / earlier.period);
        let point: Vec<f64> = fold.point.values().collect();
        let is_on_cycle =
            (1.8..2.4).contains(&power) && self.slow_points().iter().any(|slow| self.distance(slow, &point) < 0.05);
        is_on_cycle.then(|| self.named(BifurcationKind::SaddleNodeOnCycle, fold.value, vec![point]))
    }

    /// Beside a saddle, the parameter converges exponentially in the period.
    fn saddle_loop(&self, closeness: Closeness) -> Option<InfinitePeriod> {
        let (equations, value) = (self.last.equations, self.last.orbit.value);
        (self.movement(0.9)? < closeness.value * equations.problem.magnitude(value)).then_some(())?;
        let slow_points = Some(self.slow_points()).filter(|points| !points.is_empty())?;
        let flow = &equations.reduced;
        let inputs: Vec<Var> = flow.states.iter().copied().chain([equations.problem.system.parameter]).collect();
        let exprs: [Vec<Expr>; 3] =
            [flow.rates.clone(), true_jacobian(&flow.rates, &flow.states).concat(), flow.whole.clone()];
        let [rates, jacobian, whole] = exprs.map(|exprs| Tape::new(&exprs, &inputs));
        let (n, peaks) = (flow.states.len(), self.points[self.points.len() - 1].max.values().collect::<Vec<f64>>());
        let saddle_beside = |slow: &[f64]| {
            let mut at: Vec<f64> = flow.states.iter().map(|state| slow[state.index()]).chain([value]).collect();
            let (mut factors, mut moved) = (Lu::new(n), f64::INFINITY);
            for _ in 0..6 {
                let (before, mut step) = (whole.values(&at), rates.values(&at));
                jacobian.eval(&at, &mut factors.entries);
                factors
                    .factor(&flow.states.iter().map(|state| peaks[state.index()].abs()).collect::<Vec<f64>>())
                    .then_some(())?;
                factors.solve(&mut step);
                at.iter_mut().zip(step).for_each(|(value, step)| *value -= step);
                moved = self.distance(&before, &whole.values(&at));
            }
            let modes = eigenvalues(&DMatrix::from_row_slice(n, n, &jacobian.values(&at)))?;
            let point = whole
                .values(&at)
                .into_iter()
                .zip(&peaks)
                .map(|(x, peak)| if x.abs() < 1e-12 * peak.abs() { 0.0 } else { x });
            (moved < 1e-11 && modes[0].re > 0.0 && modes[n - 1].re < 0.0).then(|| point.collect::<Vec<f64>>())
        };
        let mut saddles: Vec<(f64, Vec<f64>)> = Vec::new();
        for (slow, saddle) in slow_points.iter().filter_map(|slow| Some((slow, saddle_beside(slow)?))) {
            let distance = self.distance(slow, &saddle);
            match saddles.iter_mut().find(|known| self.distance(&known.1, &saddle) < 1e-8) {
                Some(known) => known.0 = known.0.min(distance),
                None if distance < 1e-2 => saddles.push((distance, saddle)),
                None => {}
            }
        }
        // A saddle that is passed only fairly closely may or may not belong to the loop; further cycles will tell.
        (!saddles.is_empty() && saddles.iter().all(|(distance, _)| *distance < closeness.saddle)).then_some(())?;
        let kind = if saddles.len() == 1 { BifurcationKind::Homoclinic } else { BifurcationKind::Heteroclinic };
        Some(self.named(kind, value, saddles.into_iter().map(|it| it.1).collect()))
    }

    fn named(&self, kind: BifurcationKind, value: f64, equilibria: Vec<Vec<f64>>) -> InfinitePeriod {
        let model = self.last.equations.problem.system.model;
        let on = equilibria.iter().map(|point| EquilibriumLabel::at(model, point)).collect();
        InfinitePeriod { kind, value, on, points: equilibria.into_iter().map(|it| ByName::states(model, it)).collect() }
    }
}
