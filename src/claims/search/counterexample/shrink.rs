//! From a point in floating point to small rationals near the file's values.

use super::attempt::{Attempt, Workshop};
use super::climb::ROUNDING;
use super::goal::Purpose;
use super::margin::Split;
use crate::algebra::{Int, Rat, Signs, Var, number};

/// Values within this many powers of `e` of the file's, or of one, count as moderate.
const MODERATE: f64 = 4.0;

impl Attempt<'_> {
    /// Moves off every threshold that the goal can do without. True if one remains.
    pub fn leave_thresholds(&mut self, shop: &mut Workshop) -> bool {
        let mut tight = Vec::new();
        for index in 0..self.demands.len() {
            let demand = self.demands[index];
            let strict = demand.row.signs & Signs::NON_ZERO;
            if strict != Signs::NONE && demand.signs.meets(Signs::ZERO) {
                let is_tight = self.margin(&demand, shop).abs() < 1e4 * ROUNDING;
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
                        moved.point[var.index()] = shop.draw(var.index(), 0.0, 0.0).moved(-2.0);
                    }
                }
            }
            if moved.solve(shop) {
                *self = moved;
            }
        }
        self.demands.iter().any(|demand| match demand.row.purpose {
            Purpose::Failure => demand.signs == Signs::ZERO,
            Purpose::Hypothesis => demand.signs == Signs::ZERO && demand.row.signs != Signs::ZERO,
            _ => false,
        })
    }

    /// Freezes each variable at a simple rational, while the others make up for the change.
    pub fn round(
        &mut self,
        vars: &[Var],
        preferred: impl Fn(Var) -> Option<Rat>,
        shop: &mut Workshop,
    ) -> Option<Vec<(Var, Rat)>> {
        let distance = |this: &Self, var: Var, shop: &Workshop| {
            let centre = shop.centre[var.index()].abs();
            libm::log(this.value(var).abs() / if centre == 0.0 { 1.0 } else { centre }).abs()
        };
        let widest = |this: &Self, shop: &Workshop| {
            let excess = |&var: &Var| distance(this, var, shop).min(libm::log(this.value(var).abs()).abs());
            vars.iter().filter(|var| this.value(**var) != 0.0).map(excess).fold(MODERATE, f64::max)
        };
        let mut left = vars.to_vec();
        left.sort_by(|a, b| distance(self, *a, shop).total_cmp(&distance(self, *b, shop)));
        let mut chosen = Vec::new();
        let mut try_value = |this: &mut Self, var: Var, value: Rat, must_stay_moderate: bool, shop: &mut Workshop| {
            if !shop.unknowns[var.index()].signs.contains(number::sign(&value)) {
                return false;
            }
            let mut changed = this.clone();
            changed.freeze(var, number::to_f64(&value));
            let unchanged = changed.value(var) == this.value(var);
            let fits = unchanged
                || changed.mend(shop) && (!must_stay_moderate || widest(&changed, shop) <= widest(this, shop) + 0.1);
            if fits {
                *this = changed;
                chosen.push((var, value));
            }
            fits
        };
        left.retain(|&var| !preferred(var).is_some_and(|value| try_value(self, var, value, true, shop)));
        // The extreme values go first, while there is most freedom to bring them in.
        for &var in left.iter().rev() {
            let value = self.value(var);
            let mut candidates = simple_numbers_near(value).into_iter().enumerate();
            if !candidates.any(|(rank, simple)| try_value(self, var, simple, rank < 3, shop)) {
                return None;
            }
        }
        Some(chosen)
    }

    /// Sets to zero the values that may be zero and have all but reached it.
    pub fn snap_to_zero(&mut self, shop: &Workshop) {
        for (value, unknown) in self.point.iter_mut().zip(shop.unknowns) {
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
