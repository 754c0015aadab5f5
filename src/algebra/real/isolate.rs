//! Real roots of integer polynomials, isolated by Descartes' rule of signs.

use super::bisection::{power_of_two, split_point};
use super::root::Root;
use super::univariate::spend_products;
use super::{Real, UniPoly};
use crate::algebra::{Int, Rat, Sort, number};
use dashu_base::BitTest;
use std::cmp::Ordering;

impl UniPoly {
    /// The distinct real roots in increasing order; none for the zero polynomial.
    pub fn real_roots(&self) -> Vec<Real> {
        self.roots_within(None, None)
    }

    /// The distinct real roots in increasing order, leaving out most of those beyond the ends given.
    pub fn roots_within(&self, low: Option<&Rat>, high: Option<&Rat>) -> Vec<Real> {
        let zeros = self.coefficients().iter().take_while(|c| c.is_zero()).count();
        let mut poly = UniPoly::new(self.coefficients()[zeros..].to_vec()).square_free();
        let mut brackets = positive_brackets(&poly, low, high);
        let negative = positive_brackets(&poly.mirrored(), high.map(|end| -end).as_ref(), low.map(|end| -end).as_ref());
        brackets.extend(negative.into_iter().map(|(low, high)| (-high, -low)));
        // Dividing out the roots that were hit leaves a change of sign across every other bracket.
        for (root, _) in brackets.iter().filter(|(low, high)| low == high) {
            let factor = UniPoly::new(vec![-root.numerator(), root.denominator().clone().into()]);
            poly = poly.divided_by(&factor).expect("a root gives a factor");
        }
        brackets.extend((zeros > 0).then_some((Rat::ZERO, Rat::ZERO)));
        brackets.order();
        let root = |(low, high): (Rat, Rat)| if low == high { low.into() } else { Root::of_integers(&poly, low, high) };
        brackets.into_iter().map(root).collect()
    }
}

/// For each positive root of a square-free polynomial, an open interval that holds it alone, or the root twice.
fn positive_brackets(poly: &UniPoly, from: Option<&Rat>, to: Option<&Rat>) -> Vec<(Rat, Rat)> {
    let coefficients = poly.coefficients();
    let changes = sign_changes(coefficients);
    if changes == 0 || to.is_some_and(|to| *to <= Rat::ZERO) {
        return Vec::new();
    }
    if let [constant, slope] = coefficients {
        let root = number::ratio(-constant, slope.clone());
        return vec![(root.clone(), root)];
    }
    let whole = (power_of_two(-root_bound(coefficients.iter())), power_of_two(root_bound(coefficients.iter().rev())));
    if changes == 1 {
        return vec![whole];
    }
    let (mut pending, mut brackets) = (vec![whole], Vec::new());
    while let Some((low, high)) = pending.pop() {
        if from.is_some_and(|from| high <= *from) || to.is_some_and(|to| low >= *to) {
            continue;
        }
        match changes_between(poly, &low, &high) {
            0 => {}
            1 => brackets.push((low, high)),
            _ => {
                let middle = split_point(&low, &high);
                if poly.sign_at(&middle).is_eq() {
                    brackets.push((middle.clone(), middle.clone()));
                }
                pending.extend([(low, middle.clone()), (middle, high)]);
            }
        }
    }
    brackets
}

/// Every root is smaller than two to this power (Fujiwara). The leading coefficient comes first.
fn root_bound<'a>(mut coefficients: impl Iterator<Item = &'a Int>) -> i64 {
    let lead = coefficients.next().map_or(0, BitTest::bit_len) as i64;
    let orders = coefficients.zip(1..).filter(|(c, _)| !c.is_zero());
    orders.map(|(c, k)| (c.bit_len() as i64 - lead + 2).div_euclid(k) + 2).max().unwrap_or(0)
}

fn sign_changes(coefficients: &[Int]) -> usize {
    let signs: Vec<Ordering> = coefficients.iter().map(|c| c.cmp(&Int::ZERO)).filter(|sign| sign.is_ne()).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// Descartes' bound for an open interval, which a Moebius map takes to the positive axis.
fn changes_between(poly: &UniPoly, low: &Rat, high: &Rat) -> usize {
    let (ends, denominator) = UniPoly::cleared(&[low.clone(), high - low]);
    let [start, width] = ends.coefficients() else { return 0 };
    let (length, bits) = (poly.coefficients().len(), ends.bits().max(denominator.bit_len()));
    spend_products(length * length, poly.bits() + length * bits, start.bit_len());
    let scale = |coefficients: &mut [Int], base: &Int| {
        let mut power = Int::ONE;
        for c in coefficients.iter_mut() {
            *c *= &power;
            power *= base;
        }
    };
    let mut image = poly.coefficients().to_vec();
    image.reverse();
    scale(&mut image, &denominator);
    image.reverse();
    shift(&mut image, start);
    scale(&mut image, width);
    image.reverse();
    shift(&mut image, &Int::ONE);
    sign_changes(&image)
}

/// Replaces the variable `x` by `x + by`.
fn shift(coefficients: &mut [Int], by: &Int) {
    for done in 1..coefficients.len() {
        for k in (done..coefficients.len()).rev() {
            let (below, above) = coefficients.split_at_mut(k);
            if by.is_one() { below[k - 1] += &above[0] } else { below[k - 1] += &above[0] * by }
        }
    }
}
