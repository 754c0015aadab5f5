//! From a point in floating point to small rationals near the file's values.

use super::attempt::{Attempt, SearchState};
use super::climb::ROUNDING;
use super::goal::Purpose;
use super::margin::Split;
use crate::algebra::{Int, Rat, Signs, Sort, Var, number};

/// Values within this many powers of `e` of the file's, or of one, count as moderate.
const MODERATE: f64 = 5.0;
/// A margin that leaves room to round to two or three digits.
const ROOM: f64 = 0.02;

impl Attempt<'_> {
    /// Moves off every threshold that the goal can do without. True if one remains.
    pub fn leave_thresholds(&mut self, shared: &mut SearchState) -> bool {
        let mut tight = Vec::new();
        for index in 0..self.demands.len() {
            let demand = self.demands[index];
            let strict = demand.row.signs & Signs::NON_ZERO;
            if strict != Signs::NONE && demand.signs.meets(Signs::ZERO) {
                let is_tight = self.margin(&demand, shared).abs() < 1e4 * ROUNDING;
                self.demands[index].signs = if is_tight { Signs::ZERO } else { strict };
                tight.extend(is_tight.then_some(index));
            }
        }
        // One threshold often shows in several conditions, which can only leave it together.
        let groups = std::iter::once(tight.clone()).chain(tight.iter().map(|&index| vec![index]));
        for group in groups.take(if tight.len() > 1 { usize::MAX } else { tight.len() }) {
            let mut moved = self.clone();
            moved.frozen.fill(false);
            for &index in &group {
                let demand = &mut moved.demands[index];
                demand.signs = demand.row.signs & Signs::NON_ZERO;
                for var in &demand.row.margin.vars {
                    if moved.point[var.index()].size() == 0.0 {
                        moved.point[var.index()] = shared.draw(var.index(), 0.0, 0.0).moved(-2.0);
                    }
                }
            }
            if moved.solve(shared) {
                *self = moved;
            }
        }
        self.demands.iter().any(|demand| match demand.row.purpose {
            Purpose::Failure => demand.signs == Signs::ZERO,
            Purpose::Hypothesis => demand.signs == Signs::ZERO && demand.row.signs != Signs::ZERO,
            _ => false,
        })
    }

    /// Freezes each variable at a simple rational, the preferred one if it can, while the others make up for the change.
    pub fn round(
        &mut self,
        vars: &[Var],
        preferred: impl Fn(Var) -> Option<Rat>,
        shared: &mut SearchState,
    ) -> Option<Vec<(Var, Rat)>> {
        let mut left = vars.to_vec();
        left.order_by(|a, b| self.remoteness(*a, shared).total_cmp(&self.remoteness(*b, shared)));
        let (mut chosen, least_room) = (Vec::new(), self.room(shared).min(ROOM) / 2.0);
        // A bold change is taken only if it leaves the other values moderate, and room to round them too.
        let mut try_value = |this: &mut Self, var: Var, value: Rat, is_bold: bool, shared: &mut SearchState| {
            if !shared.unknowns[var.index()].signs.contains(number::sign(&value)) {
                return false;
            }
            let mut changed = this.clone();
            changed.freeze(var, number::to_f64(&value));
            let is_unused = this.demands.iter().all(|demand| !demand.row.margin.vars.contains(&var));
            let fits = changed.value(var) == this.value(var)
                || if is_unused { !changed.is_vetoed(shared) } else { changed.mend(shared) }
                    && (!is_bold
                        || changed.extremity(shared) <= this.extremity(shared) + 0.1
                            && changed.room(shared) >= least_room);
            if fits {
                *this = changed;
                chosen.push((var, value));
            }
            fits
        };
        left.retain(|&var| !preferred(var).is_some_and(|value| try_value(self, var, value, true, shared)));
        // The extreme values go first, while there is most freedom to bring them in.
        for &var in left.iter().rev() {
            let mut candidates = simple_numbers_near(self.value(var)).into_iter().enumerate();
            if !candidates.any(|(rank, simple)| try_value(self, var, simple, rank < 6, shared)) {
                return None;
            }
        }
        Some(chosen)
    }

    /// In a thin region, a climb that aims for more slack than there is would never quite meet its equations.
    pub fn settle_for_present_slack(&mut self, shared: &mut SearchState) {
        for index in 0..self.demands.len() {
            self.demands[index].enough = self.margin(&self.demands[index], shared).abs() / 2.0;
        }
    }

    /// How many powers of `e` a value lies from the file's.
    fn remoteness(&self, var: Var, shared: &SearchState) -> f64 {
        let centre = shared.centre[var.index()].abs();
        libm::log(self.value(var).abs() / if centre == 0.0 { 1.0 } else { centre }).abs()
    }

    /// How far the most extreme value lies from the file's, and from one.
    fn extremity(&self, shared: &SearchState) -> f64 {
        let vars =
            self.demands.iter().flat_map(|demand| &demand.row.margin.vars).filter(|var| self.value(**var) != 0.0);
        vars.map(|&var| self.remoteness(var, shared).min(libm::log(self.value(var).abs()).abs()))
            .fold(MODERATE, f64::max)
    }

    /// The least margin of a strict inequality.
    fn room(&self, shared: &mut SearchState) -> f64 {
        let strict = self.demands.iter().filter(|demand| !demand.signs.meets(Signs::ZERO));
        strict.map(|demand| self.margin(demand, shared).abs()).fold(f64::INFINITY, f64::min)
    }

    /// Sets to zero the values that may be zero and have all but reached it.
    pub fn snap_to_zero(&mut self, shared: &SearchState) {
        for (value, unknown) in self.point.iter_mut().zip(shared.unknowns) {
            if unknown.signs == Signs::ANY && value.value().abs() < 1e-10 * value.size() {
                *value = Split::default();
            }
        }
    }
}

/// The value to so many significant digits.
pub fn to_digits(value: f64, digits: i32) -> Rat {
    if value == 0.0 {
        return Rat::ZERO;
    }
    let exponent = libm::log10(value.abs()).floor() as i32 + 1 - digits;
    Rat::from(Int::from((value / libm::pow(10.0, exponent.into())).round() as i64)) * power_of_ten(exponent)
}

fn power_of_ten(exponent: i32) -> Rat {
    number::power(&Rat::from(10), exponent).unwrap_or(Rat::ONE)
}

/// The simplest first.
fn simple_numbers_near(value: f64) -> Vec<Rat> {
    if value == 0.0 {
        return vec![Rat::ZERO];
    }
    let (sign, decades) = (Rat::from(value.signum() as i32), libm::log10(value.abs()));
    let mut numbers = vec![sign.clone(), sign * power_of_ten(decades.round() as i32)];
    for digits in 1..=14 {
        let nearest = to_digits(value, digits);
        let unit = power_of_ten(decades.floor() as i32 + 1 - digits);
        let other = if number::to_f64(&nearest) < value { &nearest + unit } else { &nearest - unit };
        numbers.extend([nearest, other]);
    }
    // A value that the equations fix may be a fraction with no short decimal.
    let exact = |factor: f64| Rat::try_from(value * factor).unwrap_or_default();
    let fraction = Rat::simplest_in(exact(1.0 - 1e-9), exact(1.0 + 1e-9));
    if number::bits(&fraction) < 24 {
        numbers.insert(8, fraction);
    }
    numbers.dedup();
    numbers
}
