//! One branch of cycles, from a cycle on it to its end.

use super::crossings::{CrossingTest, CycleCrossing, STANDSTILL};
use super::ends::{BranchTail, Closeness};
use super::orbit::Orbit;
use super::results::{BranchEnd, Cycle};
use super::solved::SolvedCycle;
use crate::algebra::Signs;
use crate::analysis::bifurcation::results::{Bifurcation, BifurcationKind};
use crate::analysis::equilibria::{ByName, Eigenvalue};

/// The size of the first cycle beside a Hopf point, and of the last.
pub const SMALLEST: f64 = 2e-3;

const LONGEST_STEP: f64 = 0.1;
const SHORTEST_STEP: f64 = 1e-7;
const MAX_POINTS: usize = 2000;

/// The period changes by at most this share in a step, so that it can be interpolated between the points.
const MAX_LENGTHENING: f64 = 0.08;

/// The bend that a step aims for.
const BEND: f64 = 0.2;

/// A branch ends at the tip of a pitchfork once a multiplier is this near 1. Much nearer, the error of the mesh would
/// break the symmetry, and turn the tip into a fold.
const NEAR_TIP: f64 = 3e-3;

/// A cycle whose halves are closer than this, beside its size, is a shorter one gone round twice.
const REPEATS: f64 = 2e-4;

/// A step is not shortened below this, beside the cycle's size, for fear of passing such a tip.
const CAUTIOUS_STEP: f64 = 1e-4;

/// The doubled branch of a cycle with a larger multiplier than this is not followed. Its laps differ too little to be
/// told apart.
const TOO_UNSTABLE: f64 = 1e3;

/// What following a branch one way gives.
pub struct HalfBranch {
    pub points: Vec<Cycle>,
    /// The bifurcations on it.
    pub crossings: Vec<Bifurcation>,
    /// At each period doubling: the cycle gone round twice, and the direction in which its two laps part.
    pub doublings: Vec<[Orbit; 2]>,
    /// A guess at the branch from which it forks, if it ends at the tip of a pitchfork.
    pub parent: Option<Orbit>,
    pub end: BranchEnd,
}

/// What a step shows of the way to the tip of a pitchfork.
struct Trend {
    /// The change in a multiplier's distance from 1, over the length of the step.
    slope: f64,
    /// The change in the parameter, over the change in that distance.
    pace: f64,
    /// How far the cycle's two halves are from each other, at the end of the step.
    apart: f64,
}

impl Trend {
    /// Towards a tip the multiplier nears 1 in step with the parameter, as it does not towards a fold. Its distance goes
    /// as the square of what vanishes there: the gap between two laps, or else the parameter's rate along the branch.
    fn tip(&self, last: &Trend, [here, next]: [&SolvedCycle; 2]) -> Option<BranchEnd> {
        let [before, after] = [here, next].map(|cycle| CrossingTest::Unit.value(&cycle.multipliers));
        let power_of = |ratio: f64| libm::log(after / before) / libm::log(ratio);
        // A cycle that shrinks into a Hopf point obeys the same law.
        let keeps_size = !(1.0..6.0).contains(&power_of(next.metric.size / here.metric.size));
        ((0.0..0.9).contains(&(after / before)) && after.abs() < 0.05 && keeps_size).then_some(())?;
        if self.apart < 0.02 && (1.0..3.0).contains(&power_of(self.apart / last.apart)) {
            return (after.abs() < NEAR_TIP || self.apart < 1e-3).then_some(BranchEnd::PeriodHalving);
        }
        let is_linear = (self.pace / last.pace - 1.0).abs() < 0.1 && after / before < 0.75 && after.abs() < NEAR_TIP;
        let slows = (1.6..8.0).contains(&power_of(next.drift() / here.drift()));
        (is_linear && slows && power_of(self.apart / last.apart).abs() > 10.0).then_some(BranchEnd::BranchPoint)
    }
}

impl HalfBranch {
    /// Along the tangent of a cycle, beginning with a step of this length.
    pub fn follow(first: SolvedCycle, step: f64, of_equilibria: &[Bifurcation]) -> HalfBranch {
        let (crossings, doublings) = Default::default();
        let mut branch =
            HalfBranch { points: vec![record(&first)], crossings, doublings, parent: None, end: BranchEnd::Lost };
        branch.end = branch.run(first, step, of_equilibria);
        branch
    }

    fn run(&mut self, mut here: SolvedCycle, mut step: f64, of_equilibria: &[Bifurcation]) -> BranchEnd {
        let (problem, mut largest) = (here.equations.problem, here.metric.size);
        let mut last = Trend { slope: 0.0, pace: f64::NAN, apart: asymmetry(&here) };
        // No branch may take more than a third of the work that is left.
        let reserve = problem.work_left.get() * 2.0 / 3.0;
        while self.points.len() < MAX_POINTS
            && step > SHORTEST_STEP * here.metric.size
            && problem.work_left.get() > reserve
        {
            step = step.min(longest_step(&here));
            let edge = problem.range[usize::from(here.tangent.value > 0.0)];
            let to_edge = (edge - here.orbit.value) / here.tangent.value;
            let is_last = to_edge <= 1.05 * step;
            if to_edge <= 0.0 {
                return BranchEnd::EndOfRange;
            }
            step = if is_last { to_edge } else { step };
            let next = if is_last { at_edge(&here, step, edge) } else { here.step(step) };
            let Some(next) = next.filter(|next| (problem.range[0]..=problem.range[1]).contains(&next.orbit.value))
            else {
                step /= 2.0;
                continue;
            };
            // Past the tip of a pitchfork lies another branch, and the corrector can land on it unawares.
            let [before, after] = [&here, &next].map(|cycle| CrossingTest::Unit.value(&cycle.multipliers));
            let turns = here.drift() * next.drift() < 0.0 && here.drift().abs().min(next.drift().abs()) > STANDSTILL;
            let (next_apart, cycle) = (asymmetry(&next), record(&next));
            let overshoots = match before * after > 0.0 {
                true => turns || before.abs() < 0.5 && last.slope * step / before < -1.3,
                false => last.apart < 0.2 && next_apart < 0.7 * last.apart,
            };
            let is_outside = leaves_domain(&next, &cycle);
            if is_outside && step < 1e-4 {
                return BranchEnd::LeavesDomain;
            }
            if is_outside
                || overshoots && step > CAUTIOUS_STEP * here.metric.size
                || next_apart < (0.05 * last.apart).max(REPEATS.min(last.apart))
            {
                step /= 2.0;
                continue;
            }
            let mut crossings = CrossingTest::located([&here, &next], step);
            // There the error of the mesh can also make a fold, which no finer mesh confirms.
            let is_unconfirmed = CrossingTest::Unit.is_crossed([&here, &next])
                && crossings
                    .iter()
                    .all(|it| ![BifurcationKind::CycleFold, BifurcationKind::CycleBranch].contains(&it.kind));
            if is_unconfirmed && before.abs() < 0.1 && step > 10.0 * CAUTIOUS_STEP * here.metric.size {
                step /= 4.0;
                continue;
            }
            let trend = Trend {
                slope: (after - before) / step,
                pace: (next.orbit.value - here.orbit.value) / (after - before),
                apart: next_apart,
            };
            if let Some(end) = trend.tip(&last, [&here, &next]) {
                let tip = next.orbit.value - trend.pace * after;
                self.points.push(cycle);
                self.end_at_tip(next, tip, end);
                return end;
            }
            last = trend;
            if self.closes(&cycle, problem.parameter_scale(cycle.value)) {
                let share = (self.points[0].value - here.orbit.value) / (next.orbit.value - here.orbit.value);
                crossings.retain(|crossing| crossing.way < share * step);
                self.note_crossings(&here, crossings);
                self.points.push(self.points[0].clone());
                return BranchEnd::Closed;
            }
            self.note_crossings(&here, crossings);
            if self.cut_if_retracing() {
                return BranchEnd::Lost;
            }
            self.points.push(cycle);
            if is_last {
                return BranchEnd::EndOfRange;
            }
            step *= growth(&here, &next);
            here = next;
            largest = largest.max(here.metric.size);
            if here.metric.size < 0.5 * largest.min(2.0 * SMALLEST) {
                return BranchEnd::Hopf;
            }
            if self.has_limit(&here, of_equilibria, Closeness::USUAL)
                || (BranchTail { last: &here, points: &self.points }).is_unbounded()
            {
                return BranchEnd::UnboundedPeriod;
            }
            if self.loses_state(&here) {
                return BranchEnd::ReachesFace;
            }
        }
        if self.has_limit(&here, of_equilibria, Closeness::LAST_RESORT) {
            BranchEnd::UnboundedPeriod
        } else {
            BranchEnd::Lost
        }
    }

    /// The tip is at this value, just beyond the last cycle.
    fn end_at_tip(&mut self, mut last: SolvedCycle, tip: f64, end: BranchEnd) {
        let (rest, is_halving) = (tip - last.orbit.value, end == BranchEnd::PeriodHalving);
        if !is_halving {
            // The branch is a parabola there.
            last.orbit.add(&last.tangent, 2.0 * rest / last.tangent.value);
        }
        last.orbit.value = tip;
        let kind = if is_halving { BifurcationKind::PeriodDoubling } else { BifurcationKind::CycleBranch };
        self.points.push(Cycle { kind: Some(kind), ..record(&last) });
        // Beyond the tip there is no other branch to be drawn to.
        last.orbit.value += 5.0 * rest;
        self.parent = Some(if is_halving { last.orbit.first_part(0.5) } else { last.orbit });
    }

    /// Where branches lie closer together than can be resolved, a step may come back along its own. The sign of it is a
    /// bifurcation that is met again, and all since the first time is dropped.
    fn cut_if_retracing(&mut self) -> bool {
        let Some((last, earlier)) = self.points.split_last().filter(|(last, _)| last.kind.is_some()) else {
            return false;
        };
        let is_same = |other: &Cycle| {
            let agree = |a: f64, b: f64| (a - b).abs() <= 1e-7 * a.abs();
            other.kind == last.kind
                && agree(other.value, last.value)
                && agree(other.period, last.period)
                && other.is_near(last)
        };
        let Some(first) = earlier.iter().position(is_same) else { return false };
        self.points.truncate(first + 1);
        let is_kept = |value: f64| self.points.iter().any(|cycle| cycle.kind.is_some() && cycle.value == value);
        self.crossings.retain(|crossing| is_kept(crossing.value));
        self.doublings.retain(|[twice, _]| is_kept(twice.value));
        true
    }

    fn has_limit(&mut self, last: &SolvedCycle, of_equilibria: &[Bifurcation], closeness: Closeness) -> bool {
        let limit = BranchTail { last, points: &self.points }.limit(of_equilibria, closeness);
        self.points.last_mut().is_some_and(|last| {
            last.limit = limit;
            last.limit.is_some()
        })
    }

    /// A population's logarithm runs off to minus infinity while the parameter stands still.
    fn loses_state(&self, here: &SolvedCycle) -> bool {
        let peak = |state: usize| self.points.iter().map(|cycle| cycle.max.0[state].1).fold(0.0, f64::max);
        let is_lost = |state: usize| self.points[self.points.len() - 1].max.0[state].1 < 1e-4 * peak(state);
        here.drift().abs() < 1e-7 && here.equations.coordinates.iter().any(|it| it.unit.is_none() && is_lost(it.state))
    }

    /// Whether the step to this cycle passes the first one again, in the same direction.
    fn closes(&self, next: &Cycle, parameter_scale: f64) -> bool {
        let [first, second, _, _, .., last] = &self.points[..] else { return false };
        (second.value - first.value) * (next.value - last.value) > 0.0
            && (first.value - last.value) * (next.value - first.value) >= 0.0
            && first.is_between([last, next], parameter_scale)
    }

    fn note_crossings(&mut self, here: &SolvedCycle, crossings: Vec<CycleCrossing>) {
        // On the way to a homoclinic orbit of a saddle-focus there are endless doublings, each all but on top of a fold.
        let folds = crossings.iter().filter(|it| it.kind == BifurcationKind::CycleFold).map(|it| it.cycle.orbit.value);
        let fold = folds.fold(f64::NAN, f64::max);
        let mut passed: Option<f64> = None;
        for CycleCrossing { kind, way, cycle } in crossings {
            let between = passed.replace(way).and_then(|last| here.step(last.midpoint(way)));
            let stable = between.as_ref().unwrap_or(here).multipliers.are_stable();
            self.points.push(Cycle { stable, kind: Some(kind), ..record(&cycle) });
            let (model, orbit) = (cycle.equations.problem.system.model, &cycle.orbit);
            let found = Bifurcation::new(model, kind, orbit.value, &cycle.equations.point(orbit.node(0, 0)));
            self.crossings.push(Bifurcation { period: Some(cycle.period()), ..found });
            let is_on_fold = (orbit.value - fold).abs() < 1e-4 * cycle.equations.problem.magnitude(fold);
            let is_followed = kind == BifurcationKind::PeriodDoubling
                && !is_on_fold
                && cycle.multipliers.own.iter().all(|it| it.norm_sqr().sqrt() < TOO_UNSTABLE);
            if let Some(mode) = is_followed.then(|| cycle.system.flipping_mode()).flatten() {
                self.doublings.push([orbit.followed_by(orbit), mode.followed_by(&mode.clone().scaled(-1.0))]);
            }
        }
    }
}

/// No step may pass through the cycle of no size, or stretch an interval or the period by much.
fn longest_step(here: &SolvedCycle) -> f64 {
    let outwards = here.orbit.outwards();
    let swelling = here.metric.dot(&here.tangent, &outwards) / here.metric.dot(&outwards, &outwards);
    let stretching = here.tangent.spans.iter().fold(0.0, |most: f64, span| most.max(span.abs()));
    let limits =
        [0.6 / swelling.abs(), 0.7 / stretching, MAX_LENGTHENING / here.orbit.lengthening(&here.tangent).abs()];
    if here.equations.is_forced() { LONGEST_STEP } else { limits.into_iter().fold(LONGEST_STEP, f64::min) }
}

/// The next step over the last. A multiplier that moves fast could cross and come back within a long one.
fn growth(here: &SolvedCycle, next: &SolvedCycle) -> f64 {
    let moved = |test: CrossingTest| (test.value(&next.multipliers) - test.value(&here.multipliers)).abs();
    let fastest = CrossingTest::all(&here.multipliers).map(moved).fold(0.0, f64::max);
    let most = if next.iterations > 5 { 0.8 } else { 2.0 };
    (BEND / next.bend).min(0.4 / fastest).clamp(0.5, most)
}

fn at_edge<'a>(here: &SolvedCycle<'a>, step: f64, edge: f64) -> Option<SolvedCycle<'a>> {
    // An ordinary step comes first, to be sure of the branch. It stops short, since the rates may end at the edge.
    let near = here.step(0.999 * step).filter(|near| near.drift() * here.drift() > 0.0)?;
    let rest = Some((edge - near.orbit.value) / near.tangent.value).filter(|rest| rest.abs() < 0.3 * step + 1e-6)?;
    let guess = Orbit { value: edge, ..near.orbit.plus(&near.tangent, rest) };
    match SolvedCycle::at_value(here.equations, guess) {
        Some(found) => Some(if here.drift() < 0.0 { found.reversed() } else { found }),
        None => Some(near).filter(|_| step < 1e-3),
    }
}

/// How far a cycle is from being a shorter one, gone round twice.
fn asymmetry(cycle: &SolvedCycle) -> f64 {
    let has_two_laps = !cycle.equations.is_forced() || cycle.orbit.duration().round() % 2.0 == 0.0;
    if has_two_laps { cycle.orbit.asymmetry(0.5) } else { 1.0 }
}

fn leaves_domain(solved: &SolvedCycle, cycle: &Cycle) -> bool {
    let model = solved.equations.problem.system.model;
    let mut ranges = model.states().zip(cycle.min.values().zip(cycle.max.values()));
    ranges.any(|(state, (low, high))| model.symbol(state).signs.within(Signs::NON_NEGATIVE) && low < -1e-6 * high.abs())
}

pub fn record(solved: &SolvedCycle) -> Cycle {
    let (model, extent) = (solved.equations.problem.system.model, solved.equations.extent(&solved.orbit));
    let [min, max] = [extent.low, extent.high].map(|ends| ByName::states(model, ends));
    let multipliers = solved.multipliers.all().iter().map(|it| Eigenvalue { re: it.re, im: it.im }).collect();
    let (value, period, stable) = (solved.orbit.value, solved.period(), solved.multipliers.are_stable());
    Cycle { value, period, stable, min, max, multipliers, kind: None, limit: None }
}

/// Whether a cycle lies in the domain.
pub fn is_admissible(solved: &SolvedCycle) -> bool {
    !leaves_domain(solved, &record(solved))
}
