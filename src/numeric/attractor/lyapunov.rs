//! Lyapunov exponents from the variational equations (Benettin, Galgani, Giorgilli and Strelcyn).

use super::{BoundingBox, Ending, Fate, FateSearch, HORIZON, PopulationChart};
use crate::algebra::Sort;
use crate::algebra::number::square;
use crate::numeric::linear::eigenvalues;
use crate::numeric::{Integrator, OdeSystem, Settings, StepFailure, Variational};
use nalgebra::DMatrix;

/// The test for chaos takes the symbolic Jacobian, so it is left out above this many states.
const MAX_STATES: usize = 200;

const BLOCKS: u64 = 8;

/// The spectrum is averaged until the error of a positive exponent is this share of it, or the work runs out.
const WANTED_ERROR: f64 = 0.01;

/// A Lyapunov exponent, and its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponent {
    pub value: f64,
    pub error: f64,
}

impl Exponent {
    /// Whether these, the largest, are the exponents of chaos. Without forcing one exponent is zero, along the flow, so a
    /// positive one that is followed by a negative one is an artefact.
    pub fn show_chaos(exponents: &[Exponent], is_autonomous: bool) -> bool {
        let has_zero = |second: &Exponent| second.value > -(5.0 * second.error + 0.02 * exponents[0].value);
        exponents[0].value > 5.0 * exponents[0].error && (!is_autonomous || exponents.get(1).is_some_and(has_zero))
    }
}

/// A solution with orthonormal tangent vectors.
struct Tangents<'a> {
    run: Integrator<'a>,
    chart: &'a PopulationChart<'a>,
    /// Lengths are measured in these, one for each coordinate.
    units: Vec<f64>,
    /// For each block of the run, its duration and the logarithm by which each vector was stretched.
    blocks: Vec<(f64, Vec<f64>)>,
}

impl<'a> Tangents<'a> {
    /// `weight` scales each coordinate's part in the first vectors, given its unit.
    fn new(
        chart: &'a PopulationChart<'a>,
        variational: &'a Variational,
        parameters: &[f64],
        (time, coordinates): (f64, &[f64]),
        visited: &BoundingBox,
        weight: impl Fn(usize, f64) -> f64,
    ) -> Tangents<'a> {
        let (n, count) = (coordinates.len(), variational.tangents);
        let unit =
            |i: usize| Some(visited.magnitude(i)).filter(|&size| size > 1e-100 && !chart.chosen[i]).unwrap_or(1.0);
        let units: Vec<f64> = (0..n).map(unit).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut start = coordinates.to_vec();
        start.extend((0..n * count).map(|k| (random.f64() - 0.5) * weight(k % n, units[k % n])));
        orthonormalise(&mut start[n..], &units, &mut vec![0.0; count]);
        let settings = Settings::scale_free(1e-8, 1e-8, u64::MAX);
        let run = Integrator::new(&variational.system, parameters, time, &start, settings);
        Tangents { run, chart, units, blocks: Vec::new() }
    }

    /// Adds a block of so many steps, but not beyond `end`, and gives the extent of the way.
    fn advance(&mut self, steps: u64, end: f64) -> Result<BoundingBox, StepFailure> {
        let (n, last, begun) = (self.units.len(), self.run.steps() + steps, self.run.time());
        let mut extent = BoundingBox::at(&self.run.state()[..n]);
        let mut stretch = vec![0.0; self.run.state().len() / n - 1];
        while self.run.steps() < last && self.run.time() < end {
            self.run.step(end)?;
            extent.include(&self.run.state()[..n]);
            self.run.rewrite(n, |vectors| orthonormalise(vectors, &self.units, &mut stretch));
        }
        self.blocks.push((self.run.time() - begun, stretch));
        Ok(BoundingBox { low: self.chart.state(&extent.low), high: self.chart.state(&extent.high) })
    }

    /// The averages over all blocks but the first, in which the vectors settle. Largest first.
    fn exponents(&self) -> Vec<Exponent> {
        let blocks = &self.blocks[1..];
        let (duration, count) = (blocks.iter().map(|block| block.0).sum::<f64>(), blocks.len() as f64);
        let exponent = |k: usize| {
            let value = blocks.iter().map(|block| block.1[k]).sum::<f64>() / duration;
            let squares: f64 = blocks.iter().map(|block| square(block.1[k] - value * block.0)).sum();
            // The ends of the run are good to about one e-fold, however alike its blocks are.
            Exponent { value, error: (1.0 + squares * count / (count - 1.0)).sqrt() / duration }
        };
        let mut exponents: Vec<Exponent> = (0..blocks[0].1.len()).map(exponent).collect();
        exponents.order_by(|a, b| b.value.total_cmp(&a.value));
        exponents
    }
}

/// Gram-Schmidt; the logarithm of each length is added to its total.
fn orthonormalise(vectors: &mut [f64], units: &[f64], totals: &mut [f64]) {
    let n = units.len();
    let dot =
        |a: &[f64], b: &[f64]| a.iter().zip(b).zip(units).map(|((a, b), unit)| a * b / (unit * unit)).sum::<f64>();
    for (k, total) in totals.iter_mut().enumerate() {
        let (done, rest) = vectors.split_at_mut(k * n);
        let vector = &mut rest[..n];
        for earlier in done.chunks_exact(n) {
            let overlap = dot(earlier, vector);
            vector.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
        }
        let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
        vector.iter_mut().for_each(|value| *value /= length);
        *total += libm::log(length);
    }
}

/// The largest Lyapunov exponents, at most `count`, of the attractor at which a solution ended.
pub fn spectrum(system: &OdeSystem, parameters: &[f64], ending: &Ending, count: usize) -> Option<Vec<Exponent>> {
    let (n, count) = (system.dimension(), count.min(system.dimension()));
    let (state, period) = match &ending.fate {
        _ if system.jumps_with_state || n > MAX_STATES => return None,
        Fate::Unbounded { .. } | Fate::Heteroclinic { .. } => return None,
        Fate::Equilibrium { point, .. } if system.is_autonomous() => {
            let mut jacobian = DMatrix::zeros(n, n);
            system.jacobian(point, parameters, jacobian.as_mut_slice());
            let values = eigenvalues(&jacobian)?;
            return Some(values.iter().take(count).map(|value| Exponent { value: value.re, error: 0.0 }).collect());
        }
        Fate::Cycle { point, period, .. } if system.is_autonomous() => (point, Some(period)),
        _ => (&ending.state, None),
    };
    // In logarithms, a population that dies out would have the exponent zero.
    let peaks = ending.fate.ranges().map_or(&state[..], |[_, high]| high);
    let chart = PopulationChart::new(system, |i| state[i] > 0.0 && peaks[i] > 1e-9 * ending.visited.magnitude(i));
    let variational = Variational::new(chart.system, count);
    let steps = variational.system.affordable_steps(1e9).clamp(1000, 200_000) / (2 * BLOCKS);
    let start = (if system.is_autonomous() { 0.0 } else { ending.time }, &chart.coordinates(state)[..]);
    let mut tangents = Tangents::new(&chart, &variational, parameters, start, &ending.visited, |_, unit| unit);
    tangents.advance(steps, HORIZON).ok()?;
    // Over whole periods, the stretching along the orbit cancels.
    let whole_periods = period.map(|period| period * (tangents.run.time() / period).floor()).filter(|&it| it > 0.0);
    for block in 1..=16 * BLOCKS {
        match whole_periods {
            Some(duration) => tangents.advance(4 * steps, tangents.run.time() + duration),
            None => tangents.advance(steps, HORIZON),
        }
        .ok()?;
        let is_rough =
            |largest: Exponent| ending.fate.outcome() == "chaos" && largest.error > WANTED_ERROR * largest.value;
        if block.is_multiple_of(2 * BLOCKS) && !is_rough(tangents.exponents()[0]) {
            break;
        }
    }
    let rounded = |it: Exponent| if it.value.abs() < 3.0 * it.error { Exponent { value: 0.0, ..it } } else { it };
    Some(tangents.exponents().into_iter().map(rounded).collect())
}

impl FateSearch<'_> {
    /// Chaos, if over the next steps the solution keeps its pace and its extent while nearby ones leave it steadily.
    pub(super) fn chaos(&self, run: &Integrator, steps: u64) -> Option<Fate> {
        let (state, present) = (run.state(), self.present());
        let freedom = present.len() + usize::from(!self.system.is_autonomous());
        // Across a jump, the variational equations do not hold.
        (freedom >= 3 && state.len() <= MAX_STATES && !self.system.jumps_with_state).then_some(())?;
        // A population is disturbed in proportion, or the growth of a rare invader would pass for divergence.
        let chart = PopulationChart::new(self.system, |i| state[i] >= 0.0 && run.logarithm(i).is_finite());
        let weight = |i: usize, unit: f64| match self.has_floor(i) && !chart.chosen[i] {
            _ if self.absent[i] => 0.0,
            true => state[i],
            false => unit,
        };
        let start: Vec<f64> =
            (0..state.len()).map(|i| if chart.chosen[i] { run.logarithm(i) } else { state[i] }).collect();
        let mut tangents =
            Tangents::new(&chart, chart.system.tangent(), self.parameters, (run.time(), &start), &self.visited, weight);
        let mut extent = tangents.advance(steps / BLOCKS, HORIZON).ok()?;
        let mut earlier = BoundingBox::default();
        let stretch = |tangents: &Tangents| tangents.blocks[1..].iter().map(|block| block.1[0]).sum::<f64>();
        let diverges = |tangents: &Tangents| {
            stretch(tangents) > 25.0 && Exponent::show_chaos(&tangents.exponents(), self.system.is_autonomous())
        };
        // Weak chaos gets longer, for as long as the stretching keeps up.
        for block in 1..=8 * BLOCKS {
            extent.join(&tangents.advance(steps / BLOCKS, HORIZON).ok()?);
            if block.is_multiple_of(BLOCKS / 2) {
                (stretch(&tangents) > 2.0 + 0.4 * block as f64).then_some(())?;
                if block >= BLOCKS && diverges(&tangents) {
                    break;
                }
                earlier.clone_from(&extent);
            }
        }
        let (exponents, durations) = (tangents.exponents(), tangents.blocks[1..].iter().map(|block| block.0));
        let mean = durations.clone().sum::<f64>() / durations.len() as f64;
        let keeps_pace = durations.into_iter().all(|part| (0.5..2.0).contains(&(part / mean)));
        let is_bounded = |&i: &usize| extent.width(i) <= 1.5 * earlier.width(i) + 1e-6 * extent.magnitude(i);
        let Exponent { value: exponent, error } = exponents[0];
        (diverges(&tangents) && keeps_pace && present.iter().all(is_bounded)).then_some(Fate::Chaos {
            exponent,
            error,
            extent,
        })
    }
}
