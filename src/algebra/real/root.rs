//! One real root of a polynomial, and ever closer bounds on it.

use super::bisection::{power_of_two, split_point};
use super::tower::Modulus;
use super::{Interval, Real, UniPoly};
use crate::algebra::{Int, Rat, number};
use dashu_base::BitTest;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub(super) struct Root {
    /// Greater than that of every root in its polynomial's coefficients.
    pub rank: u64,
    pub equation: Equation,
    /// The polynomial has this one root between these, and is not zero at either. They have one sign, or one is zero.
    pub bracket: (Rat, Rat),
    pub modulus: OnceLock<Option<Modulus>>,
    narrowed: Mutex<(Rat, Rat)>,
}

/// A square-free polynomial.
pub(super) enum Equation {
    Integers(UniPoly),
    Reals(Vec<Real>),
    /// `x^order = base`, for a positive base.
    Radical(Real, usize),
}

/// A rational root is looked for when the leading coefficient, which its denominator divides, is no longer than this.
const MAX_DENOMINATOR_BITS: usize = 100;

impl Root {
    pub fn new(equation: Equation, low: Rat, high: Rat) -> Arc<Root> {
        static RANKS: AtomicU64 = AtomicU64::new(0);
        let (rank, bracket) = (RANKS.fetch_add(1, Relaxed), (low, high));
        Arc::new(Root { rank, equation, narrowed: Mutex::new(bracket.clone()), bracket, modulus: OnceLock::new() })
    }

    pub fn of_integers(poly: &UniPoly, low: Rat, high: Rat) -> Real {
        let root = Root::new(Equation::Integers(poly.clone()), low, high);
        let lead = Rat::from(poly.leading().clone());
        if let bits @ ..=MAX_DENOMINATOR_BITS = poly.leading().bit_len()
            && let Some((low, high)) = root.narrow(bits + 24)
        {
            let candidate = Rat::from((&low * &lead).round()) / lead;
            if root.bracket.0 < candidate && candidate < root.bracket.1 && poly.sign_at(&candidate).is_eq() {
                return candidate.into();
            }
            if low == high {
                return low.into();
            }
        }
        Real::of_root(root)
    }

    pub fn enclose(&self, precision: usize) -> Option<Interval> {
        if let Equation::Radical(base, order) = &self.equation {
            return Some(base.enclose(precision)?.root(*order));
        }
        let (low, high) = self.narrow(precision)?;
        Some(Interval::between(&low, &high, precision))
    }

    /// The polynomial at a point, closely enough to show its sign and `bits` of its digits.
    fn value_at(&self, point: &Rat, bits: usize) -> Option<Interval> {
        match &self.equation {
            Equation::Integers(poly) => {
                let scale = Interval::whole(point.denominator().pow(poly.degree()), bits).inverse()?;
                Some(Interval::whole(poly.cleared_value(point), bits) * scale)
            }
            Equation::Reals(coefficients) => Real::polynomial(coefficients, &point.clone().into()).accurate(bits),
            Equation::Radical(..) => None,
        }
    }

    /// Abbott's quadratic interval refinement: the secant picks one of `2^stride` parts, and the stride doubles
    /// for as long as it picks well.
    fn narrow(&self, precision: usize) -> Option<(Rat, Rat)> {
        let (mut low, mut high) = self.narrowed.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let order = |value: &Rat| value.numerator().bit_len() as i64 - value.denominator().bit_len() as i64;
        let missing = |low: &Rat, high: &Rat| precision as i64 + order(&(high - low)) - order(low).min(order(high));
        if low == high || missing(&low, &high) <= 0 {
            return Some((low, high));
        }
        let digits = precision / 2 + 40;
        let (mut at_low, mut at_high) = (self.value_at(&low, digits)?, self.value_at(&high, digits)?);
        let mut stride = 1;
        while low != high && missing(&low, &high) > 0 {
            stride = stride.min(missing(&low, &high) + 1);
            let (width, part) = (&high - &low, (&high - &low) * power_of_two(-stride));
            let cut = if stride > 1 {
                let place = (&at_low * (&at_low - &at_high).inverse()?).doubled(stride).low().round();
                &low + &part * Rat::from(place.clamp(Int::ONE, (Int::ONE << stride as usize) - 1))
            } else if number::sign(&low).is_gt() {
                split_point(&low, &high)
            } else {
                -split_point(&-&high, &-&low)
            };
            let mut next = Some(cut);
            for _ in 0..stride.min(2) {
                let Some(cut) = next.take().filter(|cut| low < *cut && *cut < high) else { break };
                let value = self.value_at(&cut, digits)?;
                if value.sign()?.is_eq() {
                    (low, high) = (cut.clone(), cut);
                } else if value.sign() == at_low.sign() {
                    (next, low, at_low) = (Some(&cut + &part), cut, value);
                } else {
                    (next, high, at_high) = (Some(&cut - &part), cut, value);
                }
            }
            let picked_well = &high - &low <= part && (stride > 1 || order(&width) < order(&low) + 2);
            stride = if picked_well { 2 * stride } else { (stride / 2).max(1) };
        }
        *self.narrowed.lock().unwrap_or_else(PoisonError::into_inner) = (low.clone(), high.clone());
        Some((low, high))
    }
}
