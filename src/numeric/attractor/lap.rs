//! The return of a solution to a section across it.

use super::{BoundingBox, FateSearch};
use crate::algebra::Sort;
use crate::numeric::Integrator;

/// A population below this size is about to underflow, so no solution can be started afresh from there.
const SUBMERGED: f64 = 1e-250;

/// A stretch of solution that began on the section. That is the plane through its start normal to the flow or, under
/// periodic forcing, the same phase of the forcing.
pub struct Lap {
    time: f64,
    start: Vec<f64>,
    normal: Vec<f64>,
    /// The state and the height above the section after the last step.
    last: Vec<f64>,
    height: f64,
    /// The period of the forcing, if the solution keeps time with it, and how many have gone by.
    strobe: Option<(f64, f64)>,
    /// The submerged states at the start, with their logarithms.
    submerged: Vec<(usize, f64)>,
    /// The least distance of a return that was not close enough.
    nearest_miss: f64,
    pub steps: u64,
    pub extent: BoundingBox,
}

/// A lap that ends near its start.
pub struct Return {
    pub time: f64,
    pub period: f64,
    pub point: Vec<f64>,
    pub extent: BoundingBox,
    /// Between its ends, relative to its extent, leaving out the fading states.
    pub distance: f64,
    /// The states that are far below their former size and still falling.
    pub fading: Vec<usize>,
    /// Whether it took a whole number of periods of the forcing.
    pub is_stroboscopic: bool,
    /// Whether no earlier return came nearly as close. One that did may be closing too, from alternate sides.
    pub is_first: bool,
}

impl Return {
    pub fn without_fading(&self) -> Vec<f64> {
        self.point.iter().enumerate().map(|(i, &value)| if self.fading.contains(&i) { 0.0 } else { value }).collect()
    }
}

impl Lap {
    pub fn new(search: &FateSearch, run: &Integrator) -> Lap {
        let start = run.state().to_vec();
        let normal = search.section_normal(&start, run.rates());
        let submerged = (0..start.len()).filter(|&i| search.has_floor(i) && start[i] < SUBMERGED && !search.absent[i]);
        Lap {
            time: run.time(),
            normal,
            last: start.clone(),
            height: 0.0,
            strobe: search
                .forcing_period
                .filter(|&period| search.keeps_time_with_forcing(run, period))
                .map(|it| (it, 0.0)),
            submerged: submerged.map(|i| (i, run.logarithm(i))).filter(|it| it.1.is_finite()).collect(),
            nearest_miss: f64::INFINITY,
            steps: 0,
            extent: BoundingBox::at(&start),
            start,
        }
    }

    pub fn strobe_period(&self) -> Option<f64> {
        self.strobe.map(|(period, _)| period)
    }

    /// Takes in the step just made, and tells if it came back within `closeness` of the start.
    pub fn observe(&mut self, search: &FateSearch, run: &mut Integrator, closeness: f64) -> Option<Return> {
        if self.submerged.iter().any(|&(i, _)| run.state()[i] > SUBMERGED) {
            *self = Lap::new(search, run);
            return None;
        }
        self.steps += 1;
        let heights = [self.height, self.height_of(run.state())];
        self.extent.include(run.state());
        self.height = heights[1];
        let passes_start = |i: usize| {
            let (stride, gap) = ((run.state()[i] - self.last[i]).abs(), (run.state()[i] - self.start[i]).abs());
            gap <= 2.0 * stride + 0.2 * self.extent.width(i) || self.extent.width(i) <= 1e-4 * search.scale(i)
        };
        let may_close = heights[0] < 0.0 && heights[1] >= 0.0 && (0..self.start.len()).all(passes_start);
        self.last.copy_from_slice(run.state());
        let (time, point) = match &mut self.strobe {
            Some((period, count)) if run.time() >= self.time + (*count + 1.0) * *period => {
                *count = ((run.previous_time() - self.time) / *period).floor().max(*count) + 1.0;
                let (time, mut point) = ((self.time + *count * *period).min(run.time()), self.last.clone());
                run.sample(time, &mut point);
                (time, point)
            }
            None if may_close => run.locate(heights, |state| self.height_of(state)),
            _ => return None,
        };
        // A submerged state that is gaining will come up again.
        self.submerged.iter().all(|&(i, before)| run.logarithm(i) < before).then_some(())?;
        let is_fading = |&i: &usize| {
            self.extent.magnitude(i) <= 1e-4 * search.scale(i) && point[i].abs() < (1.0 - 1e-4) * self.start[i].abs()
                || self.submerged.iter().any(|it| it.0 == i)
        };
        let fading = search.removable((0..point.len()).filter(is_fading).collect(), &point);
        let shift = |i: usize| if fading.contains(&i) { 0.0 } else { point[i] - self.start[i] };
        let gap = search.on_orbit_scale(shift, &point, &self.extent);
        let distance = if self.strobe.is_some() { gap } else { gap.max(self.resolution(search, &fading)) };
        if distance > closeness || distance.is_nan() {
            self.nearest_miss = self.nearest_miss.min(gap);
            return None;
        }
        Some(Return {
            time,
            period: self.strobe.map_or(time - self.time, |(period, count)| period * count),
            point,
            extent: self.extent.clone(),
            distance,
            fading,
            is_stroboscopic: self.strobe.is_some(),
            is_first: distance.max(10.0 * search.settings.rtol) <= 1e-3 * self.nearest_miss,
        })
    }

    fn height_of(&self, state: &[f64]) -> f64 {
        state.iter().zip(&self.start).zip(&self.normal).map(|((value, start), normal)| (value - start) * normal).sum()
    }

    /// The least distance that can be told from noise. The section fixes one state, so a second must swing too.
    fn resolution(&self, search: &FateSearch, fading: &[usize]) -> f64 {
        let blur = |i: usize| search.noise(i, self.extent.magnitude(i)) / self.extent.width(i);
        let mut blurs: Vec<f64> = (0..self.start.len()).filter(|i| !fading.contains(i)).map(blur).collect();
        blurs.order_by(f64::total_cmp);
        blurs.get(usize::from(search.system.is_autonomous())).copied().unwrap_or(f64::INFINITY)
    }
}

impl FateSearch<'_> {
    /// It does not if the forcing acts only through absent states while the others go round at their own pace. A pulse
    /// could slip between the samples.
    fn keeps_time_with_forcing(&self, run: &Integrator, period: f64) -> bool {
        let rates_at = |share: f64| {
            let (arguments, mut rates) =
                ([run.state(), &[share * period], self.parameters].concat(), run.rates().to_vec());
            self.system.rates.run(&arguments, &mut rates);
            rates
        };
        let is_smooth = self.system.pulses.is_none() && self.system.switches.is_none();
        let is_at_rest = |i: usize| (run.rates()[i] * period).abs() <= self.noise(i, run.state()[i]);
        !is_smooth
            || (0..run.state().len()).all(is_at_rest)
            || rates_at(0.137) != rates_at(0.419)
            || rates_at(0.137) != rates_at(0.883)
    }

    pub(super) fn section_normal(&self, point: &[f64], rates: &[f64]) -> Vec<f64> {
        // A state that has all but vanished may never come back, so it must not tilt the section.
        let size = |i: usize| if self.has_floor(i) { point[i].max(1e-2 * self.scale(i)) } else { self.scale(i) };
        (0..point.len()).map(|i| if size(i) > 1e-100 { rates[i] / size(i) / size(i) } else { 0.0 }).collect()
    }

    /// The size of a shift from a point of an orbit, beyond the noise, relative to the orbit's extent. A population
    /// in a dip is measured against itself.
    pub(super) fn on_orbit_scale(&self, shift: impl Fn(usize) -> f64, point: &[f64], extent: &BoundingBox) -> f64 {
        let part = |i: usize| {
            let size = if self.has_floor(i) { extent.width(i).min(point[i].abs()) } else { extent.width(i) };
            let noise = self.noise(i, if self.has_floor(i) { point[i] } else { extent.magnitude(i) });
            if shift(i).abs() <= noise { 0.0 } else { (shift(i).abs() - noise) / size }
        };
        (0..point.len()).map(part).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
    }

    /// Those of the states that would stay at zero if all were put there.
    fn removable(&self, mut states: Vec<usize>, point: &[f64]) -> Vec<usize> {
        if !states.is_empty() {
            let mut emptied = point.to_vec();
            states.iter().for_each(|&i| emptied[i] = 0.0);
            let absent = self.system.absent_states(&emptied, self.parameters);
            states.retain(|&i| absent[i]);
        }
        states
    }

    /// One lap from a point, within a span of time, with its extent found between the steps too.
    pub(super) fn measured_lap(
        &self,
        [time, end]: [f64; 2],
        start: &[f64],
        closeness: f64,
        max_steps: u64,
    ) -> Option<Return> {
        let mut run = self.solution(time, start);
        let mut lap = Lap::new(self, &run);
        let (mut slopes, mut turning_point) = (run.rates().to_vec(), start.to_vec());
        while run.steps() < max_steps && run.time() < end {
            run.step(end).ok()?;
            let span = run.time() - run.previous_time();
            for (i, slope) in slopes.iter_mut().enumerate() {
                let (before, after) = (std::mem::replace(slope, run.rates()[i]), run.rates()[i]);
                if before * after < 0.0 {
                    let fraction = turning_fraction(before, after, (run.state()[i] - lap.last[i]) / span);
                    run.sample(run.previous_time() + fraction * span, &mut turning_point);
                    lap.extent.include(&turning_point);
                }
            }
            if let Some(closed) = lap.observe(self, &mut run, closeness) {
                return Some(closed);
            }
        }
        None
    }
}

/// Where in a step the cubic with these end slopes, of opposite signs, and this mean slope is level.
fn turning_fraction(before: f64, after: f64, mean: f64) -> f64 {
    let bend = 3.0 * (before + after) - 6.0 * mean;
    let linear = after - before - bend;
    let root = (linear * linear - 4.0 * bend * before).max(0.0).sqrt();
    let fraction = 2.0 * before / (root.copysign(before) - linear);
    if (0.0..=1.0).contains(&fraction) { fraction } else { 0.5 }
}
