//! Branches of cycles, by collocation: from Hopf points, from period doublings, and from cycles that solutions approach.

mod branch;
mod crossings;
mod ends;
mod equations;
mod floquet;
mod mesh;
mod metric;
mod newton;
mod onset;
mod orbit;
mod radau;
mod results;
mod seeds;
mod solved;
#[cfg(test)]
mod tests;

pub use equations::UnsuitableForcing;
pub use results::{BranchEnd, BranchOrigin, Cycle, CycleBranch, InfinitePeriod};

use super::results::{Bifurcation, BifurcationKind, Branch, EquilibriumLabel, Regime, rounded_signs};
use crate::analysis::equilibria::ByName;
use crate::checker::branches::ParametrisedSystem;
use crate::model::Values;
use crate::numeric::NearReturn;
use branch::{HalfBranch, SMALLEST};
use equations::{CycleEquations, CycleProblem};
use metric::OrbitMetric;
use onset::Onset;
use orbit::Orbit;
use solved::SolvedCycle;

/// The work of a step grows as the cube of the number of states.
pub const MAX_STATES: usize = 32;

/// So many doublings in a row are followed. The last branch shows where the next one is.
const MAX_DOUBLINGS: usize = 3;

const MAX_BRANCHES: usize = 40;

/// What is known of the equilibria. Under forcing there is nothing.
#[derive(Clone, Copy)]
pub(super) struct KnownEquilibria<'a> {
    pub bifurcations: &'a [Bifurcation],
    pub regimes: &'a [Regime],
    pub branches: &'a [Branch],
}

/// The branches, and the bifurcations on them.
pub(super) fn follow(
    system: &ParametrisedSystem,
    values: &Values,
    equilibria: KnownEquilibria,
) -> Result<(Vec<CycleBranch>, Vec<Bifurcation>), UnsuitableForcing> {
    let problem = &CycleProblem::new(system, values)?;
    let mut atlas = CycleAtlas { problem, equilibria, branches: Vec::new(), found: Vec::new() };
    for hopf in equilibria.bifurcations.iter().filter(|it| it.kind == BifurcationKind::Hopf && it.frequency.is_some()) {
        atlas.add_from_hopf(hopf);
    }
    if (2 - usize::from(problem.forcing.is_some())..=MAX_STATES).contains(&system.flow.states.len()) {
        let usual = seeds::usual_starts(problem);
        for value in seeds::values(problem, equilibria.regimes) {
            for start in usual.iter().chain(&seeds::starts_beside(problem, equilibria.branches, value)) {
                seeds::near_return(problem, value, start).and_then(|seen| atlas.add_from_solution(value, &seen));
            }
        }
    }
    Ok((atlas.branches, atlas.found))
}

/// The branches found so far.
struct CycleAtlas<'a> {
    problem: &'a CycleProblem<'a>,
    equilibria: KnownEquilibria<'a>,
    branches: Vec<CycleBranch>,
    found: Vec<Bifurcation>,
}

impl CycleAtlas<'_> {
    fn add_from_hopf(&mut self, hopf: &Bifurcation) {
        let is_here = |cycle: &Cycle| cycle.value == hopf.value && cycle.max.values().eq(hopf.point.values());
        if self.branches.iter().any(|branch| branch.points.last().is_some_and(is_here)) {
            return;
        }
        let bare = |end| CycleBranch::new(BranchOrigin::Hopf, end, vec![Cycle::at(hopf)]);
        if self.problem.system.flow.states.len() > MAX_STATES {
            return self.branches.push(bare(BranchEnd::TooManyStates));
        }
        let Some(onset) = Onset::new(self.problem, hopf) else { return self.branches.push(bare(BranchEnd::Lost)) };
        let equations = &CycleEquations::new(self.problem, &onset.centre, &onset.sizes, hopf.value);
        let first = |size: f64| {
            let guess = onset.ellipse(equations, size);
            let outwards = guess.outwards();
            let found = SolvedCycle::near(equations, guess, &outwards)?;
            // The range may end closer to the Hopf point than this.
            (self.problem.range[0]..=self.problem.range[1]).contains(&found.orbit.value).then_some(found)
        };
        let Some(first) = [1.0, 0.1, 0.01].into_iter().find_map(|share| first(share * SMALLEST)) else {
            let end = if self.problem.range.contains(&hopf.value) { BranchEnd::EndOfRange } else { BranchEnd::Lost };
            return self.branches.push(bare(end));
        };
        if !branch::is_admissible(&first) {
            return self.branches.push(bare(BranchEnd::LeavesDomain));
        }
        let mut half = self.followed(first, SMALLEST);
        half.points.insert(0, Cycle { stable: half.points[0].stable, ..Cycle::at(hopf) });
        let branch = CycleBranch::new(BranchOrigin::Hopf, half.end, std::mem::take(&mut half.points));
        self.add(equations, branch, vec![half], &hopf.on, 0);
    }

    /// `None` if the solution leads to nothing new.
    fn add_from_solution(&mut self, value: f64, seen: &NearReturn) -> Option<()> {
        let model = self.problem.system.model;
        let [min, max] = [&seen.extent.low, &seen.extent.high].map(|ends| ByName::states(model, ends.iter().copied()));
        let (multipliers, kind, limit) = Default::default();
        let rough = Cycle { value, period: seen.period, stable: true, min, max, multipliers, kind, limit };
        let mut stretches = self.branches.iter().flat_map(|branch| branch.points.windows(2));
        (self.branches.len() < MAX_BRANCHES && !stretches.any(|ends| rough.resembles([&ends[0], &ends[1]])))
            .then_some(())?;
        let size = |i: usize| Some(seen.extent.magnitude(i)).filter(|size| size.is_normal()).unwrap_or(1.0);
        let equations = &CycleEquations::new(
            self.problem,
            &seen.point,
            &(0..model.dimension()).map(size).collect::<Vec<_>>(),
            value,
        );
        (equations.coordinates.len() >= 2 - usize::from(equations.is_forced())).then_some(())?;
        let first = seeds::least_cycle(equations, seeds::lap(equations, value, seen)?)?;
        // Chaos comes near unstable cycles without end, and a family of closed orbits is no branch.
        let attracts = first.multipliers.own.iter().all(|multiplier| multiplier.norm_sqr() < 1.0 - 1e-6);
        let is_response = equations.is_forced() && first.orbit.duration() < 1.5;
        (attracts && first.metric.size > SMALLEST || is_response).then_some(())?;
        self.add_both_ways(equations, first, &EquilibriumLabel::Signs(rounded_signs(&seen.extent.high)))
    }

    fn add_both_ways(&mut self, equations: &CycleEquations, first: SolvedCycle, on: &EquilibriumLabel) -> Option<()> {
        let (cycle, scale) = (branch::record(&first), self.problem.parameter_scale(first.orbit.value));
        let mut stretches = self.branches.iter().flat_map(|branch| branch.points.windows(2));
        let is_known = stretches.any(|ends| cycle.is_between([&ends[0], &ends[1]], scale));
        (!is_known && self.branches.len() < MAX_BRANCHES && branch::is_admissible(&first)).then_some(())?;
        let back = first.nearby(0.0)?.reversed();
        let mut halves = vec![self.followed(first, 0.01)];
        if halves[0].end != BranchEnd::Closed {
            halves.push(self.followed(back, 0.01));
        }
        // A doubled branch is better told from the branch that it leaves.
        if let Some(parent) =
            halves.iter().find_map(|half| half.parent.as_ref().filter(|_| half.end == BranchEnd::PeriodHalving))
            && self.add_parent(equations, parent, on).is_some()
        {
            return Some(());
        }
        let mut points = halves.get_mut(1).map(|back| reversed(std::mem::take(&mut back.points))).unwrap_or_default();
        let shared = usize::from(!points.is_empty());
        points.extend(halves[0].points.drain(..).skip(shared));
        let beginning = halves.last().map(|half| half.end);
        let branch = CycleBranch { beginning, ..CycleBranch::new(BranchOrigin::Simulation, halves[0].end, points) };
        self.add(equations, branch, halves, on, 0);
        Some(())
    }

    fn add_parent(&mut self, equations: &CycleEquations, guess: &Orbit, on: &EquilibriumLabel) -> Option<()> {
        let value = guess.value.clamp(self.problem.range[0], self.problem.range[1]);
        self.add_both_ways(equations, SolvedCycle::at_value(equations, Orbit { value, ..guess.clone() })?, on)
    }

    fn add_doubled(
        &mut self,
        equations: &CycleEquations,
        [twice, mode]: [Orbit; 2],
        on: &EquilibriumLabel,
        depth: usize,
    ) {
        let start = self
            .branches
            .iter()
            .flat_map(|branch| &branch.points)
            .find(|cycle| cycle.value == twice.value && cycle.kind.is_some());
        let Some(start) =
            start.map(|cycle| Cycle { period: 2.0 * cycle.period, multipliers: Vec::new(), ..cycle.clone() })
        else {
            return;
        };
        let problem = self.problem;
        if self.branches.iter_mut().any(|branch| branch.is_joined_at(&start, problem.magnitude(start.value))) {
            return;
        }
        if depth > MAX_DOUBLINGS || self.branches.len() >= MAX_BRANCHES {
            return;
        }
        let metric = OrbitMetric::new(equations, &twice);
        let mode = metric.normalised(mode);
        let first = |share: f64| {
            let (step, range) = (share * metric.size, problem.range[0]..=problem.range[1]);
            let found = SolvedCycle::near(equations, twice.plus(&mode, step), &mode)?;
            (range.contains(&found.orbit.value) && found.multipliers.own.iter().any(|it| (it - 1.0).norm_sqr() < 0.04))
                .then_some((found, step))
        };
        let Some((first, step)) = [3e-3, 3e-4, 3e-5].into_iter().find_map(first) else {
            return self.branches.push(CycleBranch::new(BranchOrigin::PeriodDoubling, BranchEnd::Lost, vec![start]));
        };
        let mut half = self.followed(first, step);
        half.points.insert(0, Cycle { stable: half.points[0].stable, ..start });
        let branch = CycleBranch::new(BranchOrigin::PeriodDoubling, half.end, std::mem::take(&mut half.points));
        self.add(equations, branch, vec![half], on, depth);
    }

    /// A branch that shrinks to nothing ends at the Hopf point that is there.
    fn followed(&self, first: SolvedCycle, step: f64) -> HalfBranch {
        let mut half = HalfBranch::follow(first, step, self.equilibria.bifurcations);
        let (BranchEnd::Hopf, Some(last)) = (half.end, half.points.last()) else { return half };
        let distance = |hopf: &&Bifurcation| {
            let apart = hopf.point.values().enumerate().map(|(state, centre)| {
                let sizes =
                    half.points.iter().flat_map(|cycle| [cycle.min.0[state].1.abs(), cycle.max.0[state].1.abs()]);
                (centre - last.max.0[state].1).abs() / sizes.fold(centre.abs(), f64::max)
            });
            let moved = (hopf.value - last.value).abs() / self.problem.parameter_scale(last.value);
            moved + (Cycle::at(hopf).period / last.period - 1.0).abs() + apart.fold(0.0, f64::max)
        };
        let hopf_points = self.equilibria.bifurcations.iter().filter(|it| it.frequency.is_some() && distance(it) < 0.1);
        match hopf_points.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(hopf) => half.points.push(Cycle { stable: last.stable, ..Cycle::at(hopf) }),
            None => half.end = BranchEnd::Lost,
        }
        half
    }

    /// Adds a branch, and then those that join it at period doublings.
    fn add(
        &mut self,
        equations: &CycleEquations,
        branch: CycleBranch,
        halves: Vec<HalfBranch>,
        on: &EquilibriumLabel,
        depth: usize,
    ) {
        self.branches.push(branch);
        for half in halves {
            for crossing in half.crossings {
                // A branch and its mirror image have theirs at the same value.
                let is_same = |known: &Bifurcation| {
                    known.kind == crossing.kind
                        && (known.value - crossing.value).abs() < 1e-7 * self.problem.magnitude(known.value)
                        && known.period.zip(crossing.period).is_some_and(|(a, b)| (a / b - 1.0).abs() < 1e-5)
                };
                if !self.found.iter().any(is_same) {
                    self.found.push(Bifurcation { on: on.clone(), ..crossing });
                }
            }
            half.doublings.into_iter().for_each(|doubling| self.add_doubled(equations, doubling, on, depth + 1));
            half.parent.and_then(|parent| self.add_parent(equations, &parent, on));
        }
        // The tip of a pitchfork is located better on the branch that goes straight through it.
        let inner = self.branches.iter().flat_map(|branch| branch.points.iter().take(branch.points.len() - 1).skip(1));
        let forks: Vec<Cycle> =
            inner.filter(|cycle| cycle.kind == Some(BifurcationKind::CycleBranch)).cloned().collect();
        for fork in forks {
            let magnitude = self.problem.magnitude(fork.value);
            self.branches.iter_mut().for_each(|branch| _ = branch.is_joined_at(&fork, magnitude));
        }
    }
}

impl CycleBranch {
    /// Whether it ends at the tip of the pitchfork that is this cycle. If so, that end takes the cycle's value.
    fn is_joined_at(&mut self, fork: &Cycle, magnitude: f64) -> bool {
        let is_there = |&(end, place): &(Option<BranchEnd>, usize)| {
            let cycle = &self.points[place];
            matches!(end, Some(BranchEnd::PeriodHalving | BranchEnd::BranchPoint))
                && cycle.kind == fork.kind
                && (cycle.value - fork.value).abs() < 3e-4 * magnitude
                && (cycle.period / fork.period - 1.0).abs() < 5e-3
                && cycle.is_near(fork)
        };
        let end = [(Some(self.end), self.points.len() - 1), (self.beginning, 0)].into_iter().find(is_there);
        end.inspect(|&(_, place)| {
            let cycle = &mut self.points[place];
            *cycle = Cycle { stable: cycle.stable, ..fork.clone() };
            self.from = self.points[0].value;
        })
        .is_some()
    }
}

/// The same cycles in the other order. Each tells the stability on the way to it.
fn reversed(mut points: Vec<Cycle>) -> Vec<Cycle> {
    (1..points.len()).for_each(|k| points[k - 1].stable = points[k].stable);
    points.reverse();
    if let [first, second, ..] = &mut points[..] {
        first.stable = second.stable;
    }
    points
}
