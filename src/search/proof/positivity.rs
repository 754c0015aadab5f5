//! Showing that a polynomial keeps its sign, by writing it as a sum of terms that do.

use super::means;
use super::path::{side, towards};
use super::samples::{CaseSamples, SampleMask};
use crate::algebra::{Frac, Poly, Signs, Sort, Var};
use crate::checker::proof::{Case, Step};

const MAX_DEPTH: usize = 12;
const MAX_CONDITIONAL_DEPTH: usize = 3;
/// How many ways of splitting one polynomial are followed up.
const MAX_TRIES: usize = 2;

pub struct Positivity<'a> {
    case: &'a Case,
    samples: &'a CaseSamples,
    /// The points that meet the hypotheses.
    points: SampleMask,
    steps: Vec<Step>,
    failed: Vec<Poly>,
    /// Whether no sample at all has the wrong sign. If one has, only the known signs of factors can help.
    unconditional: bool,
}

/// Steps after which `poly` is known to lie on this side of zero, or on zero.
pub fn derive(case: &Case, samples: &CaseSamples, points: SampleMask, poly: &Poly, side: i32) -> Option<Vec<Step>> {
    let unconditional = samples.poly(poly).having(!towards(side)) == 0;
    let mut search = Positivity { case, samples, points, steps: vec![], failed: vec![], unconditional };
    search.decompose(poly, side, 0).then_some(search.steps)
}

/// `poly`, quadratic in `var`, as a square times a weight, and a rest that is free of `var`.
pub fn completed_square(poly: &Poly, var: Var) -> Option<(Frac, [Frac; 2])> {
    let [c, b, a] = &poly.coefficients(var)[..] else { return None };
    let lead = Frac::from(a);
    let weight = Frac::number(1).over(&(&lead * Frac::number(4)))?;
    let square = Frac::from(&poly.diff(var)).pow(2)?;
    let rest = Frac::from(c) - Frac::from(b).pow(2)? * &weight;
    Some((lead, [square * weight, rest]))
}

impl Positivity<'_> {
    fn plausible(&self, poly: &Poly, side: i32) -> bool {
        self.samples.poly(poly).having(!towards(side)) & self.points == 0
    }

    fn frac(&mut self, value: &Frac, wanted: i32, depth: usize) -> bool {
        if self.case.signs(value).within(towards(wanted)) {
            return true;
        }
        let mut product = Signs::of(crate::algebra::number::sign(value.unit()));
        let mut open = Vec::new();
        for (factor, _) in value.factors().iter().filter(|(_, exponent)| exponent % 2 != 0) {
            let known = side(self.case.factor_signs(factor));
            let seen = self.samples.poly(factor);
            let Some(its) = known.or(seen.side(self.points)).or(seen.side(SampleMask::MAX)) else { return false };
            product = product * towards(its);
            open.extend(known.is_none().then_some((factor, its)));
        }
        product.within(towards(wanted)) && open.into_iter().all(|(factor, its)| self.decompose(factor, its, depth))
    }

    fn decompose(&mut self, poly: &Poly, side: i32, depth: usize) -> bool {
        if self.steps.iter().any(|step| matches!(step, Step::Sum { total, .. } if *total == Frac::unsplit(poly))) {
            return true;
        }
        if depth > if self.unconditional { MAX_DEPTH } else { MAX_CONDITIONAL_DEPTH }
            || self.failed.contains(poly)
            || !self.plausible(poly, side)
        {
            return false;
        }
        let mut vars = poly.degrees().to_vec();
        vars.order_by_key(|(var, degree)| (*degree, std::cmp::Reverse(*var)));
        let before = self.steps.len();
        let mut tries = 0;
        for by_squares in [false, true] {
            for &(var, _) in &vars {
                let terms =
                    if by_squares { self.square_terms(poly, var, side) } else { self.power_terms(poly, var, side) };
                let Some((needs, terms)) = terms else { continue };
                if needs.iter().chain(&terms).all(|term| self.frac(term, side, depth + 1)) {
                    self.steps.push(Step::Sum { total: Frac::unsplit(poly), terms });
                    return true;
                }
                self.steps.truncate(before);
                // With a linear variable the split loses nothing, so another would fare no better.
                if poly.degree(var) == 1 && self.unconditional {
                    self.failed.push(poly.clone());
                    return false;
                }
                tries += 1;
                if tries % MAX_TRIES == 0 {
                    break;
                }
            }
        }
        let by_means = means::derive(self.case, self.samples, poly, side);
        self.failed.extend(by_means.is_none().then(|| poly.clone()));
        by_means.map(|steps| self.steps.extend(steps)).is_some()
    }

    /// One term for each power of `var`, if each seems to have the right sign.
    fn power_terms(&self, poly: &Poly, var: Var, wanted: i32) -> Option<(Option<Frac>, Vec<Frac>)> {
        let coefficients = poly.coefficients(var);
        let fits = |(k, coefficient): (usize, &Poly)| {
            coefficient.is_zero()
                || side(self.case.var_signs(var).pow(k as i32))
                    .is_some_and(|its| self.plausible(coefficient, wanted * its))
        };
        let term = |(k, coefficient): (usize, &Poly)| Some(Frac::from(coefficient) * Frac::var(var).pow(k as i32)?);
        let terms = || {
            coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero()).filter_map(term).collect()
        };
        coefficients.iter().enumerate().all(fits).then(|| (None, terms()))
    }

    fn square_terms(&self, poly: &Poly, var: Var, wanted: i32) -> Option<(Option<Frac>, Vec<Frac>)> {
        if poly.degree(var) != 2 || !self.plausible(&poly.leading(var), wanted) {
            return None;
        }
        let (lead, terms) = completed_square(poly, var)?;
        let divides = lead.factors().iter().all(|(factor, _)| {
            !self.case.factor_signs(factor).meets(Signs::ZERO)
                || self.samples.poly(factor).side(SampleMask::MAX).is_some() && factor.size() > 1
        });
        let plausible = self.samples.frac(&terms[1]).having(!towards(wanted)) & self.points == 0;
        (divides && plausible).then(|| (Some(lead), terms.into()))
    }
}
