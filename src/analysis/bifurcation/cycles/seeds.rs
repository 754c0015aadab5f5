//! Cycles that solutions are seen to approach, as starts for the branches that meet no Hopf point.

use super::equations::{CycleEquations, CycleProblem};
use super::mesh::MeshLoad;
use super::orbit::Orbit;
use super::solved::SolvedCycle;
use crate::algebra::{Sort, Var, number};
use crate::analysis::bifurcation::results::{Branch, Regime};
use crate::analysis::dynamics::natural_sizes;
use crate::analysis::equilibria::Stability;
use crate::numeric::{FateSearch, Integrator, NearReturn, Settings};

/// Solutions are followed at this many values across the range, and at one more in each regime that those miss.
const VALUES: u32 = 12;
const MAX_VALUES: usize = 32;

/// Each for so many steps; a forced one, which has no other way to be found, for more.
const STEPS: u64 = 6000;
const FORCED_STEPS: u64 = 30_000;

/// At most this many unstable equilibria give a start at each value.
const MAX_SOURCES: usize = 3;

/// The most laps into which a return is cut, in search of the least period.
const MAX_LAPS: u32 = 32;

/// The values of the parameter to try, off the round numbers. A range over decades is covered evenly in its logarithm too.
pub fn values(problem: &CycleProblem, regimes: &[Regime]) -> Vec<f64> {
    let [low, high] = problem.range;
    let shares = (0..VALUES).map(|k| (f64::from(k) + 0.47) / f64::from(VALUES));
    let mut values: Vec<f64> = shares.clone().map(|share| low + share * (high - low)).collect();
    if low > 0.0 && high > 30.0 * low {
        let first = values[0];
        values.extend(shares.map(|share| low * libm::pow(high / low, share)).filter(|&value| value < first));
    }
    for regime in regimes {
        if values.len() < MAX_VALUES && !values.iter().any(|value| (regime.from..regime.to).contains(value)) {
            values.push(regime.from + 0.47 * (regime.to - regime.from));
        }
    }
    values.order_by(f64::total_cmp);
    values
}

/// The model's own start, and one further out. Under forcing there are more, since subharmonics often coexist.
pub fn usual_starts(problem: &CycleProblem) -> Vec<Vec<f64>> {
    let (model, mut random) = (problem.system.model, fastrand::Rng::with_seed(3));
    let given: Option<Vec<f64>> = model.states().map(|state| problem.values.get(state).map(number::to_f64)).collect();
    let start = given.unwrap_or_else(|| {
        natural_sizes(model, problem.values).iter().map(|size| size * (0.3 + random.f64())).collect()
    });
    let mut starts = vec![start.clone()];
    for _ in 0..if problem.forcing.is_some() { 3 } else { 1 } {
        let scattered: Vec<f64> = start.iter().map(|value| value * libm::exp(3.0 * random.f64() - 1.5)).collect();
        starts.extend(on_level_set(problem, &scattered));
    }
    starts
}

/// Starts beside the unstable equilibria at this value, with a little of every state. Those with most states come first.
pub fn starts_beside(problem: &CycleProblem, branches: &[Branch], value: f64) -> Vec<Vec<f64>> {
    let point = |branch: &Branch| {
        let ends = branch.points.windows(2).find(|ends| (ends[0].value..ends[1].value).contains(&value))?;
        let share = (value - ends[0].value) / (ends[1].value - ends[0].value);
        Some(ends[0].point.values().zip(ends[1].point.values()).map(|(a, b)| a + share * (b - a)).collect::<Vec<f64>>())
    };
    let size = |state: usize| branches.iter().filter_map(point).fold(0.0, |most: f64, at| most.max(at[state].abs()));
    // A solution that leaves an equilibrium in two directions at once is the likeliest to go round it.
    let is_source = |branch: &&Branch| {
        branch.equilibrium.stability != Some(Stability::Stable)
            && branch.equilibrium.inertia.is_some_and(|it| it.positive > 1)
    };
    let mut sources: Vec<Vec<f64>> = branches.iter().filter(is_source).filter_map(point).collect();
    sources.order_by_key(|point| point.iter().filter(|&&x| x == 0.0).count());
    let nudged = |(i, x): (usize, &f64)| x + (if *x == 0.0 { size(i) } else { x.abs() }) * 0.02 / (1.0 + i as f64);
    let beside = |point: &Vec<f64>| on_level_set(problem, &point.iter().enumerate().map(nudged).collect::<Vec<f64>>());
    sources.iter().take(MAX_SOURCES).filter_map(beside).collect()
}

/// With the conserved totals restored, if that leaves no population negative.
fn on_level_set(problem: &CycleProblem, point: &[f64]) -> Option<Vec<f64>> {
    let value = |var: Var| point[var.index()];
    let point: Vec<f64> = problem.system.flow.whole.iter().map(|state| state.eval(value)).collect();
    (0..point.len()).all(|i| point[i] >= 0.0 || !problem.flow.has_floor(i)).then_some(point)
}

pub fn near_return(problem: &CycleProblem, value: f64, start: &[f64]) -> Option<NearReturn> {
    let steps = if problem.forcing.is_some() { FORCED_STEPS } else { STEPS };
    let settings = Settings::scale_free(1e-6, 1e-9, steps.min(problem.flow.affordable_steps(5e3 * steps as f64)));
    FateSearch::new(&problem.flow, &[value], start, settings).near_return(0.0, start)
}

/// The lap from a near return, on a mesh that suits it.
pub fn lap(equations: &CycleEquations, value: f64, seen: &NearReturn) -> Option<Orbit> {
    let (problem, unit) = (equations.problem, equations.problem.time_unit(value));
    let from = if equations.is_forced() { (seen.time / unit).fract() * unit } else { 0.0 };
    let begun = if equations.is_forced() { unit } else { 0.0 };
    let solution = || {
        let mut run =
            Integrator::new(&problem.flow, &[value], from, &seen.point, Settings::scale_free(1e-9, 1e-12, 200_000));
        run.advance_to(begun).ok().map(|()| run)
    };
    let duration = if equations.is_forced() { (seen.period / unit).round() } else { seen.period };
    (duration > 0.0).then_some(())?;
    let (mut run, mut mesh) = (solution()?, vec![0.0]);
    while run.time() < begun + duration * unit {
        run.step(begun + duration * unit).ok()?;
        mesh.push((run.time() - begun) / unit);
    }
    mesh.dedup_by(|a, b| *a - *b < 1e-12 * duration);
    *mesh.last_mut()? = duration;
    let (mut run, mut is_whole) = (solution()?, true);
    let mut orbit = Orbit::through(equations.coordinates.len(), value, &mesh, &mut |time, nodes| {
        is_whole = is_whole && run.advance_to(begun + time * unit).is_ok();
        let coordinates = equations.coordinates.iter();
        nodes.extend(
            coordinates.map(|it| it.unit.map_or_else(|| run.logarithm(it.state), |unit| run.state()[it.state] / unit)),
        );
    });
    (is_whole && orbit.nodes.iter().all(|value| value.is_finite())).then_some(())?;
    // The gap between its ends is spread over the whole lap.
    let (first, n) = (solution()?, orbit.dimension);
    let start = |i: usize| {
        let coordinate = equations.coordinates[i];
        coordinate.unit.map_or_else(|| first.logarithm(coordinate.state), |unit| first.state()[coordinate.state] / unit)
    };
    let gaps: Vec<f64> = (0..n).map(|i| start(i) - orbit.node(0, 0)[i]).collect();
    let ramp =
        Orbit::through(n, 0.0, &mesh, &mut |time, nodes| nodes.extend(gaps.iter().map(|gap| gap * time / duration)));
    orbit.nodes.iter_mut().zip(ramp.nodes).for_each(|(value, shift)| *value += shift);
    for _ in 0..3 {
        orbit = orbit.on_mesh(&MeshLoad::new(equations, &orbit, &[], 1.0).balanced(equations, &orbit)?);
    }
    Some(orbit)
}

/// The cycle near an orbit, gone round once.
pub fn least_cycle<'a>(equations: &'a CycleEquations<'a>, orbit: Orbit) -> Option<SolvedCycle<'a>> {
    let found = SolvedCycle::at_value(equations, orbit)?;
    let duration = found.orbit.duration();
    let divides = |laps: &f64| !equations.is_forced() || duration.round() % laps == 0.0;
    let Some(laps) =
        (2..=MAX_LAPS).rev().map(f64::from).filter(divides).find(|laps| found.orbit.asymmetry(1.0 / laps) < 2e-4)
    else {
        return Some(found);
    };
    SolvedCycle::at_value(equations, found.orbit.first_part(1.0 / laps))
}
