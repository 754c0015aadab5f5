//! Moves a point until a list of sign conditions holds: damped Gauss-Newton steps on their margins.
//!
//! Equations are conditions like any other, and every variable may move. So an equilibrium's coordinates and the
//! parameters give way to each other, which turns the equations round without any algebra.

use super::goal::{GoalCondition, Purpose};
use super::margin::{BOUNDLESS, Scratch, Split};
use crate::algebra::number::square;
use crate::algebra::{Signs, Var};

/// A margin below this is zero.
pub const ROUNDING: f64 = 1e-11;
/// A margin above this is not zero.
const CLEAR: f64 = 1e-7;
/// The same, when a sliver is sought.
const FINE: f64 = 1e-10;
/// How far apart two planted solutions are kept. It is never relaxed, or they would merge.
const APART: f64 = 0.15;
const FIRST_CUSHION: f64 = 0.2;
/// As a multiple of the least margin that is not zero.
const LAST_CUSHION: f64 = 100.0;
const LONGEST_STEP: f64 = 4.0;
/// No value leaves the range from the inverse of this to this.
const LARGEST: f64 = 1e18;
/// A condition with more to spare than this is left out of the next step.
const OUT_OF_REACH: f64 = 6.0;

/// One condition of a climb.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    pub row: &'a GoalCondition,
    /// The row's own signs, or some of them.
    pub signs: Signs,
    /// A climb aims for no more slack than this.
    pub enough: f64,
    /// A margin above this is not zero.
    clear: f64,
}

impl<'a> Demand<'a> {
    pub fn new(row: &'a GoalCondition, signs: Signs) -> Self {
        Demand { row, signs, enough: APART.max(FIRST_CUSHION), clear: CLEAR }
    }

    pub fn refine(&mut self) {
        if matches!(self.signs, Signs::POSITIVE | Signs::NEGATIVE) {
            self.clear = FINE;
        }
    }

    /// How much the margin has to spare; negative when the condition fails.
    fn slack(&self, margin: f64) -> f64 {
        match self.signs {
            _ if margin.is_nan() => -BOUNDLESS,
            Signs::ZERO => -margin.abs(),
            Signs::NON_ZERO => margin.abs(),
            Signs::POSITIVE | Signs::NON_NEGATIVE => margin,
            _ => -margin,
        }
    }

    /// The slack that the climb aims for.
    fn aim(&self, cushion: f64) -> f64 {
        match self.row.purpose {
            _ if self.signs.meets(Signs::ZERO) => 0.0,
            Purpose::Apart => APART.min(self.enough),
            Purpose::Guard => 2.0 * CLEAR,
            _ => cushion.min(self.enough),
        }
    }

    fn is_met(&self, margin: f64, cushion: f64) -> bool {
        let least = if self.signs.meets(Signs::ZERO) { -ROUNDING } else { (self.aim(cushion) / 4.0).max(self.clear) };
        self.slack(margin) >= least
    }

    pub fn holds(&self, margin: f64) -> bool {
        self.is_met(margin, 0.0)
    }

    pub fn shortfall(&self, margin: f64) -> f64 {
        (FIRST_CUSHION * f64::from(!self.signs.meets(Signs::ZERO)) - self.slack(margin)).max(0.0)
    }
}

/// A condition, linearised: `shortfall` must be made up by `slopes` times the step.
struct LinearisedCondition {
    slopes: Vec<f64>,
    shortfall: f64,
    is_equation: bool,
}

pub struct Climb<'a, 'b> {
    demands: &'b [Demand<'a>],
    moving: Vec<Var>,
    /// Each variable's place in `moving`.
    columns: Vec<Option<usize>>,
}

impl<'a, 'b> Climb<'a, 'b> {
    pub fn new(demands: &'b [Demand<'a>], point: &[Split], may_move: impl Fn(Var) -> bool) -> Self {
        let (mut moving, mut columns) = (Vec::new(), vec![None; point.len()]);
        for &var in demands.iter().flat_map(|demand| &demand.row.margin.vars) {
            if columns[var.index()].is_none() && may_move(var) && point[var.index()].size() > 0.0 {
                columns[var.index()] = Some(moving.len());
                moving.push(var);
            }
        }
        Climb { demands, moving, columns }
    }

    /// Whether every condition holds at the point where the climb ends.
    pub fn run(&self, point: &mut Vec<Split>, steps: usize, scratch: &mut Scratch) -> bool {
        let (mut cushion, mut damping, mut slow_steps) = (FIRST_CUSHION, 1e-3, 0);
        // The more steps it has, the less each must gain.
        let slow = (1.0 - 6.0 / steps as f64).max(0.9);
        let finest = self.demands.iter().map(|demand| demand.clear).fold(CLEAR, f64::min);
        let mut margins = self.margins(point, scratch);
        for _ in 0..steps * if finest < CLEAR { 3 } else { 1 } {
            if self.pairs(&margins).all(|(demand, margin)| demand.is_met(margin, cushion)) {
                return true;
            }
            let cost = self.cost(&margins, cushion);
            let lines = self.linearise(point, &margins, cushion, scratch);
            let mut reached = cost;
            for _ in 0..6 {
                let step = least_squares(&lines, self.moving.len(), damping, scratch);
                let Some(moved) = self.moved(point, &step) else { break };
                let moved_margins = self.margins(&moved, scratch);
                let moved_cost = self.cost(&moved_margins, cushion);
                if moved_cost < cost {
                    (*point, margins, reached) = (moved, moved_margins, moved_cost);
                    damping = (damping / 8.0).max(1e-14);
                    break;
                }
                damping = (damping * 10.0).max(1e-2 * cost.min(1.0));
            }
            slow_steps = match reached / cost {
                ratio if ratio < slow => 0,
                ratio if ratio < 0.9995 => slow_steps + 1,
                _ => usize::MAX,
            };
            if slow_steps >= 3 {
                // The region may be thinner than the cushion.
                if cushion < LAST_CUSHION * finest || reached > 4.0 * cushion * cushion {
                    break;
                }
                (cushion, damping, slow_steps) = (cushion / 10.0, damping.min(1e-3) / 10.0, 0);
            }
        }
        self.pairs(&margins).all(|(demand, margin)| demand.holds(margin))
    }

    /// Whether the conditions, which are equations, leave some direction all but free.
    pub fn is_singular(&self, point: &[Split], scratch: &mut Scratch) -> bool {
        let (lines, size) = (self.linearise(point, &self.margins(point, scratch), 0.0, scratch), self.moving.len());
        let entry = |index: usize| lines.iter().map(|line| line.slopes[index / size] * line.slopes[index % size]).sum();
        let mut gram: Vec<f64> = (0..size * size).map(entry).collect();
        solve_positive_definite(&mut gram, &mut vec![0.0; size]);
        !(0..size).all(|i| gram[i * size + i] > CLEAR)
    }

    fn pairs<'c>(&'c self, margins: &'c [f64]) -> impl Iterator<Item = (&'c Demand<'a>, f64)> {
        self.demands.iter().zip(margins.iter().copied())
    }

    fn margins(&self, point: &[Split], scratch: &mut Scratch) -> Vec<f64> {
        crate::algebra::budget::checkpoint();

        self.demands.iter().map(|demand| demand.row.margin.at(point, scratch)).collect()
    }

    fn cost(&self, margins: &[f64], cushion: f64) -> f64 {
        self.pairs(margins).map(|(demand, margin)| square((demand.aim(cushion) - demand.slack(margin)).max(0.0))).sum()
    }

    fn linearise(
        &self,
        point: &[Split],
        margins: &[f64],
        cushion: f64,
        scratch: &mut Scratch,
    ) -> Vec<LinearisedCondition> {
        let mut lines = Vec::new();
        for (demand, margin) in self.pairs(margins) {
            let shortfall = demand.aim(cushion) - demand.slack(margin);
            let reach = if demand.row.purpose == Purpose::Guard { 0.0 } else { OUT_OF_REACH };
            if shortfall < -reach {
                continue;
            }
            let direction = match demand.signs {
                Signs::ZERO => -margin.signum(),
                Signs::NON_ZERO => margin.signum(),
                signs => f64::from(signs.meets(Signs::POSITIVE)) * 2.0 - 1.0,
            };
            let mut slopes = vec![0.0; self.moving.len()];
            demand.row.margin.gradient(point, scratch, |var, slope| {
                if let Some(column) = self.columns[var.index()] {
                    slopes[column] = direction * slope;
                }
            });
            if slopes.iter().any(|slope| *slope != 0.0) {
                lines.push(LinearisedCondition { slopes, shortfall, is_equation: demand.signs == Signs::ZERO });
            }
        }
        lines
    }

    /// `None` if the step goes nowhere.
    fn moved(&self, point: &[Split], step: &[f64]) -> Option<Vec<Split>> {
        let longest = step.iter().fold(0.0, |longest: f64, length| longest.max(length.abs()));
        if !(longest > 1e-15 && longest.is_finite()) {
            return None;
        }
        let scale = (LONGEST_STEP / longest).min(1.0);
        let mut moved = point.to_vec();
        for (var, length) in self.moving.iter().zip(step) {
            let next = point[var.index()].moved(scale * length);
            if (1.0 / LARGEST..LARGEST).contains(&next.size()) {
                moved[var.index()] = next;
            }
        }
        Some(moved)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The shortest step that makes up the shortfalls, damped. An inequality takes part only while it would fail.
fn least_squares(lines: &[LinearisedCondition], columns: usize, damping: f64, scratch: &mut Scratch) -> Vec<f64> {
    crate::algebra::budget::checkpoint();

    let mut active: Vec<usize> =
        (0..lines.len()).filter(|&i| lines[i].is_equation || lines[i].shortfall > 0.0).collect();
    let mut step = vec![0.0; columns];
    for _ in 0..5 {
        let size = active.len();
        scratch.work += (size * size * (columns + size) / 8 + lines.len() * columns / 2 + 100) as u64;
        let mut gram = vec![0.0; size * size];
        for (row, &i) in active.iter().enumerate() {
            for (column, &j) in active.iter().enumerate().take(row + 1) {
                gram[row * size + column] = dot(&lines[i].slopes, &lines[j].slopes);
            }
            gram[row * size + row] = gram[row * size + row] * (1.0 + 1e-13) + damping;
        }
        let mut weights: Vec<f64> = active.iter().map(|&i| lines[i].shortfall).collect();
        solve_positive_definite(&mut gram, &mut weights);
        step.fill(0.0);
        for (&i, weight) in active.iter().zip(&weights) {
            step.iter_mut().zip(&lines[i].slopes).for_each(|(length, slope)| *length += weight * slope);
        }
        let binds = |&i: &usize| match active.binary_search(&i) {
            Ok(place) => lines[i].is_equation || weights[place] > 0.0,
            Err(_) => lines[i].shortfall > dot(&lines[i].slopes, &step),
        };
        let next: Vec<usize> = (0..lines.len()).filter(binds).collect();
        if next == active {
            break;
        }
        active = next;
    }
    step
}

/// Cholesky's method on the lower triangle, in place. Plain loops keep the result the same on every processor.
fn solve_positive_definite(matrix: &mut [f64], right: &mut [f64]) {
    let size = right.len();
    for i in 0..size {
        for j in 0..=i {
            let rest = matrix[i * size + j] - dot(&matrix[i * size..][..j], &matrix[j * size..][..j]);
            matrix[i * size + j] = if i == j { rest.max(1e-300).sqrt() } else { rest / matrix[j * size + j] };
        }
        right[i] = (right[i] - dot(&matrix[i * size..][..i], &right[..i])) / matrix[i * size + i];
    }
    for i in (0..size).rev() {
        let later: f64 = (i + 1..size).map(|j| matrix[j * size + i] * right[j]).sum();
        right[i] = (right[i] - later) / matrix[i * size + i];
    }
}
