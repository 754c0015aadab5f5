//! How many distinct roots a polynomial has in an interval, from the signs of polynomials in its coefficients.
//!
//! A change of variable makes the interval the positive axis. The principal coefficients of the Sturm-Habicht sequences
//! of `P` with `P'` and with `z*P'` then give the number of real roots, and by how many the positive ones outnumber the
//! negative (Basu, Pollack and Roy, Theorem 4.31). The last of the first is the discriminant. Where a sign is not known,
//! each is allowed for, and Descartes' rule narrows what is left.

use super::{Case, InvalidStep, require};
use crate::algebra::matrix::hurwitz;
use crate::algebra::{Frac, Poly, Signs, Var};
use std::collections::BTreeSet;

const MAX_DEGREE: usize = 6;

/// An open interval, in which `None` is an infinite end.
#[derive(Clone, Debug)]
pub struct RootInterval {
    pub low: Option<Frac>,
    pub high: Option<Frac>,
    pub minors: Minors,
}

/// Which sequences are worked out, since they can be long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Minors {
    Neither,
    OfRealRoots,
    Both,
}

/// The quantities whose signs count the roots.
pub struct RootTests {
    /// After the change of variable, from the first that is not known to be zero.
    pub coefficients: Vec<Frac>,
    /// Each has the sign of a leading minor of the Hankel matrix of the roots' power sums, times the first coefficient's.
    pub real: Vec<Frac>,
    pub balance: Vec<Frac>,
    is_whole_line: bool,
}

impl RootInterval {
    pub fn ends(&self) -> impl Iterator<Item = &Frac> {
        self.low.iter().chain(&self.high)
    }
}

impl RootTests {
    /// The counts that the known signs allow. `None` unless the first coefficient has one strict sign.
    pub fn counts(&self, signs: &dyn Fn(&Frac) -> Signs) -> Option<BTreeSet<usize>> {
        let (degree, lead) = (self.coefficients.len() - 1, signs(&self.coefficients[0]));
        matches!(lead, Signs::POSITIVE | Signs::NEGATIVE).then_some(())?;
        let choices =
            |values: &[Frac]| Signs::patterns(&Vec::from_iter(values.iter().map(|value| signs(value) * lead)));
        let indices = |minors: &[Frac]| match minors.len() == degree {
            true => choices(minors)
                .iter()
                .filter_map(|one| Some((cauchy_index(one)?, one.last() != Some(&Signs::ZERO))))
                .collect(),
            false => BTreeSet::from_iter((-(degree as i32)..=degree as i32).map(|index| (index, false))),
        };
        let (reals, balances, mut counts) = (indices(&self.real), indices(&self.balance), BTreeSet::new());
        for pattern in choices(&self.coefficients) {
            let reflected = pattern.iter().enumerate().map(|(k, &sign)| if k % 2 == 0 { sign } else { -sign });
            let (above, below) = (changes(pattern.iter().copied()), changes(reflected));
            let at_zero = i32::from(pattern[degree] == Signs::ZERO);
            for (positive, negative) in (above % 2..=above).flat_map(|p| (below % 2..=below).map(move |n| (p, n))) {
                let (real, has_parity) =
                    (positive + negative + at_zero, (above - positive) % 2 + (below - negative) % 2 == 0);
                let fits = reals.iter().any(|&(count, are_simple)| count == real && (has_parity || !are_simple))
                    && balances.iter().any(|&(balance, _)| balance == positive - negative);
                counts.extend(fits.then_some(if self.is_whole_line { real } else { positive } as usize));
            }
        }
        Some(counts)
    }
}

impl Case {
    /// The polynomial must not vanish for every value of `z`.
    pub fn root_tests(&self, polynomial: &Poly, z: Var, interval: &RootInterval) -> Result<RootTests, InvalidStep> {
        require(interval.ends().all(|end| !end.uses(z)), InvalidStep::UnknownVariable)?;
        let (t, one) = (Frac::var(z), Frac::number(1));
        let image = match (&interval.low, &interval.high) {
            (Some(low), Some(high)) => {
                require(self.signs(&(high - low)) == Signs::POSITIVE, InvalidStep::EndsMayBeOutOfOrder)?;
                (low + high * &t).over(&(one + t)).ok_or(InvalidStep::DivisorMayVanish)?
            }
            (Some(low), None) => low + t,
            (None, Some(high)) => high - t,
            (None, None) => t,
        };
        let moved = Frac::substitute_in(polynomial, z, &image);
        let constant = moved.select(|factor, power| power > 0 && !factor.uses(z));
        require(!self.signs(&constant).meets(Signs::ZERO), InvalidStep::MayVanishIdentically)?;
        let each_once = moved.factors().iter().filter(|(factor, power)| *power > 0 && factor.uses(z));
        let mut a: Vec<Poly> = each_once.map(|(factor, _)| factor.clone()).product::<Poly>().coefficients(z);
        while a.last().is_some_and(|lead| self.signs(&lead.into()) == Signs::ZERO) {
            a.pop();
        }
        require((1..=MAX_DEGREE + 1).contains(&a.len()), InvalidStep::DegreeOutOfRange)?;
        a.reverse();
        let degree = a.len() - 1;
        // Interleaved with those of `P`, the other polynomial's coefficients have these minors as Hurwitz determinants.
        let minors = |wanted: Minors, other: &dyn Fn(usize) -> Poly| {
            let both = (0..=degree).flat_map(|k| [a[k].clone(), if k < degree { other(k) } else { Poly::zero() }]);
            let (both, orders) = (Vec::from_iter(both), (1..=degree).filter(|_| interval.minors >= wanted));
            orders.map(|order| Frac::from(&hurwitz(&both, 2 * order - 1))).collect()
        };
        Ok(RootTests {
            coefficients: a.iter().map(Frac::from).collect(),
            real: minors(Minors::OfRealRoots, &|k| a[k].scaled(&(degree - k).into())),
            balance: minors(Minors::Both, &|k| -a[k + 1].scaled(&(k + 1).into())),
            is_whole_line: interval.ends().next().is_none(),
        })
    }

    fn root_counts(&self, polynomial: &Poly, z: Var, interval: &RootInterval) -> Result<BTreeSet<usize>, InvalidStep> {
        let counts = self.root_tests(polynomial, z, interval)?.counts(&|value| self.signs(value));
        counts.ok_or(InvalidStep::LeadingCoefficientMayVanish)
    }

    /// For a root `z` that lies in the interval, or at an end of it.
    pub(super) fn most_roots(&self, polynomial: &Poly, z: Var, interval: &RootInterval) -> Result<u32, InvalidStep> {
        let gaps = interval
            .low
            .iter()
            .map(|low| Frac::var(z) - low)
            .chain(interval.high.iter().map(|high| high - Frac::var(z)));
        let mut at_ends = 0;
        for (gap, end) in gaps.zip(interval.ends()) {
            require(self.signs(&gap).within(Signs::NON_NEGATIVE), InvalidStep::RootMayLieOutside)?;
            at_ends +=
                u32::from((self.signs(&gap) & self.signs(&Frac::substitute_in(polynomial, z, end))).meets(Signs::ZERO));
        }
        Ok(at_ends + self.root_counts(polynomial, z, interval)?.last().map_or(0, |&most| most as u32))
    }

    pub(super) fn name_roots(&mut self, polynomial: &Poly, interval: &RootInterval) -> Result<(), InvalidStep> {
        interval.ends().try_for_each(|end| self.admit(end))?;
        let z = self.fresh(Signs::ANY);
        self.admit(&Frac::unsplit(polynomial))?;
        // Signs that allow no count at all cannot occur.
        let Some(&least) = self.root_counts(polynomial, z, interval)?.first() else {
            self.learn(&Frac::number(1), Signs::ZERO);
            return Ok(());
        };
        let roots: Vec<Var> = (0..least).map(|place| if place == 0 { z } else { self.fresh(Signs::ANY) }).collect();
        let inside = roots.iter().map(|&root| Frac::var(root));
        let in_order: Vec<Frac> = interval.low.iter().cloned().chain(inside).chain(interval.high.clone()).collect();
        for (place, greater) in in_order.iter().enumerate() {
            in_order[..place].iter().for_each(|less| self.learn(&(greater - less), Signs::POSITIVE));
        }
        for root in roots {
            self.learn(&Frac::from(&polynomial.renamed(|var| if var == z { root } else { var })), Signs::ZERO);
        }
        Ok(())
    }
}

fn changes(signs: impl Iterator<Item = Signs>) -> i32 {
    Vec::from_iter(signs.filter(|&sign| sign != Signs::ZERO)).windows(2).filter(|pair| pair[0] != pair[1]).count()
        as i32
}

/// Permanences less variations, in the minors after a first that is positive. By Frobenius' rule, an odd run of zeros fixes
/// the sign after it; `None` if that is broken.
fn cauchy_index(minors: &[Signs]) -> Option<i32> {
    let placed = [Signs::POSITIVE].iter().chain(minors).enumerate().filter(|(_, sign)| **sign != Signs::ZERO);
    let share = |pair: &[(usize, &Signs)]| match ((pair[1].0 - pair[0].0) % 4, pair[0].1 == pair[1].1) {
        (1, true) | (3, false) => Some(1),
        (1, false) | (3, true) => Some(-1),
        (2, false) | (0, true) => Some(0),
        _ => None,
    };
    Vec::from_iter(placed).windows(2).map(share).sum()
}
