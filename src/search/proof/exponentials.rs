//! Choosing which products of exponentials to reason about.

use super::path::{PartialProof, Task};
use super::samples::{CaseSamples, SampleMask};
use crate::algebra::{Frac, Sort};
use crate::checker::proof::Step;

const MAX_EXPONENTIALS: usize = 6;

/// A product of powers of the known exponentials, as `exp(exponent) = value`.
struct ExponentialProduct {
    powers: Vec<i32>,
    exponent: Frac,
    value: Frac,
}

/// The products not yet used whose powers add up to no more than `weight`, simplest first.
fn products(path: &PartialProof, weight: i32) -> Vec<ExponentialProduct> {
    let case = &path.case;
    let pairs: Vec<(Frac, Frac)> = case
        .exponentials()
        .iter()
        .take(MAX_EXPONENTIALS)
        .map_while(|(u, v)| case.value(u).zip(case.value(v)))
        .collect();
    let weight_of = |powers: &Vec<i32>| powers.iter().map(|k| k.abs()).sum::<i32>();
    let mut all = vec![vec![]];
    for _ in &pairs {
        let longer = all.iter().flat_map(|powers: &Vec<i32>| [0, 1, -1, 2, -2].map(|k| [&powers[..], &[k]].concat()));
        all = longer.filter(|powers| weight_of(powers) <= weight).collect();
    }
    all.retain(|powers| weight_of(powers) > 0 && !path.done.contains(&Task::Exponential(powers.clone())));
    all.order_by_key(weight_of);
    let product = |powers: Vec<i32>| {
        let value = pairs.iter().zip(&powers).map(|((_, v), k)| v.pow(*k)).product::<Option<Frac>>()?;
        Some(ExponentialProduct {
            exponent: pairs.iter().zip(&powers).map(|((u, _), k)| u * Frac::number(*k)).sum(),
            value,
            powers,
        })
    };
    all.into_iter().filter_map(product).collect()
}

fn take(path: &mut PartialProof, product: Option<ExponentialProduct>) -> bool {
    product.is_some_and(|ExponentialProduct { powers, .. }| {
        path.first_time(Task::Exponential(powers.clone())) && path.take(Step::Exponential(powers))
    })
}

/// Uses a product whose exponent is 0 or whose value is 1, since that gives an equation.
pub fn identify(path: &mut PartialProof) -> bool {
    if path.done.contains(&Task::Attempts) {
        return false;
    }
    let gives_equation =
        |product: &ExponentialProduct| (product.value == Frac::number(1)) != product.exponent.is_zero();
    let product = products(path, 3).into_iter().find(gives_equation);
    take(path, product)
}

/// These points meet the facts, but take no account of `exp`. Uses the product that excludes most of them.
pub fn rule_out(path: &mut PartialProof, samples: &CaseSamples, points: SampleMask) -> bool {
    let excluded = |product: &ExponentialProduct| {
        let excess = &product.value - Frac::number(1);
        let (u, v, above) =
            (samples.frac(&product.exponent), samples.frac(&excess), samples.frac(&(&excess - &product.exponent)));
        ((u.positive & v.negative | u.negative & v.positive | above.negative) & points).count_ones()
    };
    let scored =
        products(path, 2).into_iter().map(|product| (excluded(&product), product)).filter(|(count, _)| *count > 0);
    let product = scored.min_by_key(|(count, _)| std::cmp::Reverse(*count)).map(|(_, product)| product);
    take(path, product)
}
