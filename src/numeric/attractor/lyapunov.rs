//! Lyapunov exponents from the variational equations (Benettin, Galgani, Giorgilli and Strelcyn).

use super::{BoundingBox, Ending, Fate, FateSearch, HORIZON};
use crate::algebra::Sort;
use crate::algebra::number::square;
use crate::numeric::linear::eigenvalues;
use crate::numeric::system::ZeroBarrier;
use crate::numeric::{Integrator, OdeSystem, Settings, StepFailure, Variational};
use nalgebra::DMatrix;

/// The test for chaos takes the symbolic Jacobian, so it is left out above this many states.
const MAX_STATES: usize = 200;

const BLOCKS: u64 = 8;

/// A solution with orthonormal tangent vectors.
struct Tangents<'a> {
    run: Integrator<'a>,
    /// Lengths are measured in these, one for each state.
    units: Vec<f64>,
    /// How much each has been stretched so far, as a logarithm.
    stretch: Vec<f64>,
}

impl<'a> Tangents<'a> {
    /// `weight` scales each state's part in the first vectors, given its unit.
    fn new(
        variational: &'a Variational,
        parameters: &[f64],
        (time, state): (f64, &[f64]),
        visited: &BoundingBox,
        weight: impl Fn(usize, f64) -> f64,
    ) -> Tangents<'a> {
        let (n, count) = (state.len(), variational.tangents);
        let unit = |i: usize| Some(visited.magnitude(i)).filter(|&size| size > 1e-100).unwrap_or(1.0);
        let units: Vec<f64> = (0..n).map(unit).collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut start = state.to_vec();
        start.extend((0..n * count).map(|k| (random.f64() - 0.5) * weight(k % n, units[k % n])));
        let mut stretch = vec![0.0; count];
        orthonormalise(&mut start[n..], &units, &mut stretch);
        stretch.fill(0.0);
        let settings = Settings::scale_free(1e-8, 1e-9, u64::MAX);
        Tangents { run: Integrator::new(&variational.system, parameters, time, &start, settings), units, stretch }
    }

    /// Takes so many steps, but not beyond `end`, and gives the extent of the way.
    fn advance(&mut self, steps: u64, end: f64) -> Result<BoundingBox, StepFailure> {
        let (n, last) = (self.units.len(), self.run.steps() + steps);
        let mut extent = BoundingBox::at(&self.run.state()[..n]);
        while self.run.steps() < last && self.run.time() < end {
            self.run.step(end)?;
            extent.include(&self.run.state()[..n]);
            self.run.rewrite(n, |vectors| orthonormalise(vectors, &self.units, &mut self.stretch));
        }
        Ok(extent)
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
pub fn spectrum(system: &OdeSystem, parameters: &[f64], ending: &Ending, count: usize) -> Option<Vec<f64>> {
    let (n, count) = (system.dimension(), count.min(system.dimension()));
    let (state, period) = match &ending.fate {
        _ if system.jumps_with_state || n > MAX_STATES => return None,
        Fate::Unbounded { .. } => return None,
        Fate::Equilibrium { point, .. } => {
            let mut jacobian = DMatrix::zeros(n, n);
            system.jacobian(point, parameters, jacobian.as_mut_slice());
            return Some(eigenvalues(&jacobian)?.iter().take(count).map(|value| value.re).collect());
        }
        Fate::Cycle { point, period, .. } if system.is_autonomous() => (point, Some(period)),
        _ => (&ending.state, None),
    };
    let variational = Variational::with_tangents(system, count, &[]);
    let steps = variational.system.affordable_steps(1e9).clamp(1000, 200_000);
    let time = if system.is_autonomous() { 0.0 } else { ending.time };
    let mut tangents = Tangents::new(&variational, parameters, (time, state), &ending.visited, |_, unit| unit);
    tangents.advance(steps / 10, HORIZON).ok()?;
    tangents.stretch.fill(0.0);
    let begun = tangents.run.time();
    // Over whole periods, the stretching along the orbit cancels.
    match period.map(|period| period * (9.0 * begun / period).floor()).filter(|&whole| whole > 0.0) {
        Some(whole_periods) => tangents.advance(2 * steps, begun + whole_periods),
        None => tangents.advance(steps, HORIZON),
    }
    .ok()?;
    let mut exponents: Vec<f64> = tangents.stretch.iter().map(|total| total / (tangents.run.time() - begun)).collect();
    exponents.order_by(|a, b| b.total_cmp(a));
    // An average this long is good to about one e-fold in all.
    let unit = libm::exp10(libm::log10(1.0 / (tangents.run.time() - begun)).ceil());
    Some(exponents.into_iter().map(|exponent| if exponent.abs() < unit { 0.0 } else { exponent }).collect())
}

impl FateSearch<'_> {
    /// Chaos, if over the next steps the solution keeps its pace and its extent while nearby ones leave it steadily.
    pub(super) fn chaos(&self, run: &Integrator, steps: u64) -> Option<Fate> {
        let (state, present) = (run.state(), self.present());
        let freedom = present.len() + usize::from(!self.system.is_autonomous());
        // Across a jump, the variational equations do not hold.
        (freedom >= 3 && state.len() <= MAX_STATES && !self.system.jumps_with_state).then_some(())?;
        // A population is disturbed in proportion, or the growth of a rare invader would pass for divergence.
        let weight = |i: usize, unit: f64| match self.system.floors[i] {
            _ if self.absent[i] => 0.0,
            ZeroBarrier::None => unit,
            ZeroBarrier::Factor | ZeroBarrier::Inflow => state[i],
        };
        let mut tangents =
            Tangents::new(self.system.tangent(), self.parameters, (run.time(), state), &self.visited, weight);
        let (mut stretches, mut durations) = (Vec::new(), Vec::new());
        let mut extent = tangents.advance(steps / BLOCKS, HORIZON).ok()?;
        let mut first_half = BoundingBox::default();
        for block in 1..=BLOCKS {
            let begun = tangents.run.time();
            tangents.stretch[0] = 0.0;
            extent.join(&tangents.advance(steps / BLOCKS, HORIZON).ok()?);
            stretches.push(tangents.stretch[0]);
            durations.push(tangents.run.time() - begun);
            if block == BLOCKS / 2 {
                (stretches.iter().sum::<f64>() > 8.0).then(|| first_half.clone_from(&extent))?;
            }
        }
        let (stretch, duration) = (stretches.iter().sum::<f64>(), durations.iter().sum::<f64>());
        let mean = stretch / BLOCKS as f64;
        let variance = stretches.iter().map(|part| square(part - mean)).sum::<f64>() / (BLOCKS - 1) as f64;
        let diverges = stretch > 25.0 && mean > 5.0 * (variance / BLOCKS as f64).sqrt();
        let keeps_pace = durations.iter().all(|part| (0.5..2.0).contains(&(part * BLOCKS as f64 / duration)));
        let is_bounded = |&i: &usize| extent.width(i) <= 1.5 * first_half.width(i) + 1e-6 * extent.magnitude(i);
        (diverges && keeps_pace && present.iter().all(is_bounded))
            .then(|| Fate::Chaos { exponent: stretch / duration, extent })
    }
}
