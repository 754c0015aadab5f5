//! Polynomials with real coefficients, from the constant term up: their roots by Sturm's theorem.
//! Everything here gives `None` when a sign that it needs cannot be told.

use super::bisection::{power_of_two, split_point};
use super::root::{Equation, Root};
use super::{Real, UniPoly};
use crate::algebra::{Rat, number};
use std::cmp::Ordering;

pub(super) fn trimmed(mut poly: Vec<Real>) -> Option<Vec<Real>> {
    while let Some(lead) = poly.last()
        && lead.sign()?.is_eq()
    {
        poly.pop();
    }
    Some(poly)
}

pub(super) fn derivative(poly: &[Real]) -> Vec<Real> {
    poly.iter().zip(0..).skip(1).map(|(c, k)| c * Real::from(k)).collect()
}

fn divide(poly: &[Real], divisor: &[Real]) -> Option<(Vec<Real>, Vec<Real>)> {
    let (inverse, mut rest) = (divisor.last()?.inverse()?, poly.to_vec());
    let mut quotient = vec![Real::ZERO; (rest.len() + 1).saturating_sub(divisor.len())];
    for shift in (0..quotient.len()).rev() {
        quotient[shift] = rest.pop()? * &inverse;
        rest[shift..].iter_mut().zip(divisor).for_each(|(c, d)| *c = &*c - &quotient[shift] * d);
    }
    Some((quotient, rest))
}

/// The signed remainder sequence, which ends in the gcd. The first polynomial is trimmed and not zero.
pub(super) fn remainders(first: Vec<Real>, second: Vec<Real>) -> Option<Vec<Vec<Real>>> {
    let (mut sequence, mut next) = (vec![first], trimmed(second)?);
    while !next.is_empty() {
        let rest = divide(sequence.last()?, &next)?.1.iter().map(|c| -c).collect();
        sequence.push(std::mem::replace(&mut next, trimmed(rest)?));
    }
    Some(sequence)
}

fn changes(signs: impl Iterator<Item = Option<Ordering>>) -> Option<i64> {
    let signs: Vec<Ordering> = signs.filter(|sign| *sign != Some(Ordering::Equal)).collect::<Option<_>>()?;
    Some(signs.windows(2).filter(|pair| pair[0] != pair[1]).count() as i64)
}

/// The Cauchy index, over the whole line, of a remainder sequence's second member divided by its first.
pub(super) fn cauchy_index(sequence: &[Vec<Real>]) -> Option<i64> {
    let right = |poly: &Vec<Real>| poly.last()?.sign();
    let left = |poly: &Vec<Real>| right(poly).map(|sign| if poly.len() % 2 == 1 { sign } else { sign.reverse() });
    Some(changes(sequence.iter().map(left))? - changes(sequence.iter().map(right))?)
}

/// The distinct real roots in increasing order. `None` for the zero polynomial too.
pub fn real_roots(coefficients: &[Real]) -> Option<Vec<Real>> {
    let poly = trimmed(coefficients.to_vec()).filter(|poly| !poly.is_empty())?;
    if let [constant, slope] = &poly[..] {
        return Some(vec![-constant.over(slope)?]);
    }
    if let Some(rationals) = poly.iter().map(|c| c.as_rational().cloned()).collect::<Option<Vec<Rat>>>() {
        return Some(UniPoly::cleared(&rationals).0.real_roots());
    }
    if poly.len() == 1 {
        return Some(Vec::new());
    }
    if poly[0].sign()?.is_eq() {
        return sort_distinct([real_roots(&poly[1..])?, vec![Real::ZERO]].concat());
    }
    let sequence = remainders(poly.clone(), derivative(&poly))?;
    match sequence.last()? {
        gcd if gcd.len() > 1 => real_roots(&divide(&poly, gcd)?.0),
        _ => isolate(&sequence),
    }
}

/// The roots of the first member of a Sturm sequence, which is square-free and not zero at zero.
fn isolate(sequence: &[Vec<Real>]) -> Option<Vec<Real>> {
    let poly = &sequence[0];
    let largest = poly.iter().try_fold(i64::MIN, |order, c| Some(order.max(c.accurate(1)?.order())))?;
    // Cauchy's bound, on the roots and on their inverses.
    let bound = |end: &Real| Some(largest - end.accurate(4)?.order() + 4);
    let (least, most) = (power_of_two(-bound(poly.first()?)?), power_of_two(bound(poly.last()?)?));
    let sign_at = |poly: &[Real], x: &Rat| Real::polynomial(poly, &x.clone().into()).sign();
    let counted = |x: Rat| Some((changes(sequence.iter().map(|poly| sign_at(poly, &x)))?, x));
    let mut pending = vec![(counted(least.clone())?, counted(most.clone())?), (counted(-most)?, counted(-least)?)];
    let mut roots = Vec::new();
    while let Some((low, high)) = pending.pop() {
        match low.0 - high.0 {
            0 => {}
            1 => roots.push(Real::of_root(Root::new(Equation::Reals(poly.clone()), low.1, high.1))),
            _ => {
                let mut cut =
                    if low.1 > Rat::ZERO { split_point(&low.1, &high.1) } else { -split_point(&-&high.1, &-&low.1) };
                while sign_at(poly, &cut)?.is_eq() {
                    cut = (&cut + &high.1) / Rat::from(2);
                }
                let cut = counted(cut)?;
                pending.extend([(cut.clone(), high), (low, cut)]);
            }
        }
    }
    Some(roots)
}

/// In increasing order, each value once, and as a rational where one of its forms is.
pub fn sort_distinct(values: Vec<Real>) -> Option<Vec<Real>> {
    let mut sorted: Vec<Real> = Vec::new();
    'values: for value in values {
        let (mut low, mut high) = (0, sorted.len());
        while low < high {
            let middle = (low + high) / 2;
            match value.compare(&sorted[middle])? {
                Ordering::Less => high = middle,
                Ordering::Greater => low = middle + 1,
                Ordering::Equal => {
                    if value.as_rational().is_some() {
                        sorted[middle] = value;
                    }
                    continue 'values;
                }
            }
        }
        sorted.insert(low, value);
    }
    Some(sorted)
}

/// A simple rational strictly between two numbers, of which the first is the smaller.
pub fn rational_between(low: &Real, high: &Real) -> Option<Rat> {
    let gap = |doublings: usize| {
        let (low, high) = (low.enclose(120 << doublings)?.high(), high.enclose(120 << doublings)?.low());
        let margin = (&high - &low) * number::ratio(1, 8);
        (low < high).then(|| Rat::simplest_in(low + &margin, high - margin))
    };
    (0..10).find_map(gap)
}

/// A rational in each open interval into which these increasing numbers cut the line.
pub fn sample_points(cuts: &[Real]) -> Option<Vec<Rat>> {
    let (Some(first), Some(last)) = (cuts.first(), cuts.last()) else { return Some(vec![Rat::ONE]) };
    let below = Rat::from(first.accurate(8)?.low().floor() - 1);
    let above = Rat::from(last.accurate(8)?.high().ceil() + 1);
    let between = cuts.windows(2).map(|pair| rational_between(&pair[0], &pair[1]));
    [Some(below)].into_iter().chain(between).chain([Some(above)]).collect()
}
