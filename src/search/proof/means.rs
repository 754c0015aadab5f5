//! Covering the negative terms of a polynomial by the inequality of arithmetic and geometric means.
//!
//! Each negative term must be a weighted geometric mean of positive ones. With equality where all the variables
//! are 1, as in the derivatives of Volterra functions, the weights solve a linear program.

use super::path::towards;
use super::samples::CaseSamples;
use crate::algebra::number::square;
use crate::algebra::{Frac, Int, Monomial, Poly, Rat, Signs, budget, number};
use crate::checker::proof::{Case, Step};
use dashu_base::Gcd;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

const MAX_PAIRS: usize = 1500;
const MAX_DENOMINATOR: u32 = 5000;

pub fn derive(case: &Case, samples: &CaseSamples, poly: &Poly, side: i32) -> Option<Vec<Step>> {
    let oriented = poly.scaled(&Int::from(side));
    let (positive, negative): (Vec<_>, Vec<_>) = oriented.terms().iter().partition(|term| term.1 > Int::ZERO);
    let usable = poly.vars().all(|var| case.var_signs(var).within(Signs::NON_NEGATIVE));
    if !usable || positive.len() * negative.len() > MAX_PAIRS || samples.poly(poly).having(!towards(side)) != 0 {
        return None;
    }
    budget::spend(positive.len() * negative.len() * (40 + 5 * poly.size()));
    let mut program = Problem::new(OptimizationDirection::Minimize);
    // Near terms are preferred, since they give small weights.
    let distance = |a: &Monomial, b: &Monomial| {
        poly.vars().map(|var| square(f64::from(a.exponent(var).abs_diff(b.exponent(var))))).sum()
    };
    let shares: Vec<Vec<_>> = negative
        .iter()
        .map(|(low, _)| {
            positive.iter().map(|(high, _)| program.add_var(distance(low, high), (0.0, f64::INFINITY))).collect()
        })
        .collect();
    for ((low, coefficient), shares) in negative.iter().zip(&shares) {
        program.add_constraint(
            shares.iter().map(|&share| (share, 1.0)),
            ComparisonOp::Eq,
            -coefficient.to_f64().value(),
        );
        for var in poly.vars() {
            let offsets = positive.iter().map(|(high, _)| f64::from(high.exponent(var)) - f64::from(low.exponent(var)));
            program.add_constraint(shares.iter().copied().zip(offsets), ComparisonOp::Eq, 0.0);
        }
    }
    for (i, (_, coefficient)) in positive.iter().enumerate() {
        program.add_constraint(
            shares.iter().map(|shares| (shares[i], 1.0)),
            ComparisonOp::Le,
            coefficient.to_f64().value(),
        );
    }
    let solution = program.solve().ok()?.into_solution().ok()?;

    let monomial = |monomial: &Monomial| Frac::from(&Poly::term(monomial.clone(), Int::ONE));
    let (mut steps, mut terms) = (Vec::new(), Vec::new());
    for ((low, _), shares) in negative.iter().zip(&shares) {
        let mut used = Vec::new();
        for ((high, _), &share) in positive.iter().zip(shares).filter(|(_, share)| solution.var_value(**share) > 1e-7) {
            let exact = Rat::try_from(solution.var_value(share)).ok()?;
            used.push((
                monomial(high),
                Rat::simplest_in(&exact - number::ratio(1, 1 << 24), exact + number::ratio(1, 1 << 24)),
            ));
        }
        let unit = used.iter().map(|(_, share)| share.clone()).reduce(|a, b| {
            let cross = (a.numerator() * b.denominator()).gcd(b.numerator() * a.denominator());
            number::ratio(cross, a.denominator() * b.denominator())
        })?;
        let whole =
            |share: &Rat| u32::try_from((share / &unit).numerator()).ok().filter(|weight| *weight < MAX_DENOMINATOR);
        let weighted: Vec<(Frac, u32)> =
            used.iter().map(|(high, share)| Some((high.clone(), whole(share)?))).collect::<Option<_>>()?;
        let excess: Frac =
            used.iter().map(|(high, share)| (high - monomial(low)) * Frac::number(share * Rat::from(side))).sum();
        terms.push(excess);
        steps.push(Step::Means { terms: weighted, geometric: monomial(low) });
    }
    let total = Frac::unsplit(poly);
    let rest = &total - Frac::sum_of(&terms);
    let evident =
        (rest.numerator() * rest.denominator()).evident_signs(|var| case.var_signs(var)).within(towards(side));
    // The rest is added unfactored, since its factors need not show their signs.
    terms.extend(
        rest.numerator()
            .terms()
            .iter()
            .map(|(m, c)| monomial(m) * Frac::number(number::ratio(c.clone(), rest.unit().denominator().clone()))),
    );
    steps.push(Step::Sum { total, terms });
    evident.then_some(steps)
}
