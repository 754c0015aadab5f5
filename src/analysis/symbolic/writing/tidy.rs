//! The search for short forms. A polynomial is split in two, by a variable or by a sum that the model uses, wherever
//! the parts then factor into something shorter. Every step is an identity, so the search changes only the looks.

use super::form::{Product, ProductFactor, SumOfProducts};
use super::simplifier::{MAX_TIDIED, Simplifier};
use crate::algebra::{Frac, Int, Poly, Rat, Sort, Var};
use rustc_hash::FxHashMap;
use std::rc::Rc;

const WORK: u64 = 300_000;
/// A polynomial with more terms than this is split without factoring its parts in full.
const MAX_FACTORED: usize = 40;
const MAX_SPREAD: usize = 150;

impl Simplifier<'_> {
    /// The shortest form found of one factor.
    pub(super) fn tidy(&self, poly: &Poly) -> Rc<SumOfProducts> {
        if let Some(form) = self.tidied.borrow().get(poly) {
            return form.clone();
        }
        let expanded = self.expanded(poly);
        let split = || {
            let sum = |parts: [Frac; 2]| SumOfProducts::sum(parts.iter().map(|part| self.plain_product(part)));
            let forms = self.halves(poly, &Frac::number(1)).into_iter().map(sum);
            forms.filter(|form| form.cost() < expanded.cost()).min_by(|a, b| a.cost().total_cmp(&b.cost()))
        };
        let split = (3..=MAX_TIDIED).contains(&poly.size()).then(|| self.patience.attempt(WORK, || Some(split())));
        let form = Rc::new(split.flatten().flatten().unwrap_or(expanded));
        self.tidied.borrow_mut().insert(poly.clone(), form.clone());
        form
    }

    /// Terms that add up to a quotient, if they are shorter than it is over one denominator; otherwise itself.
    pub fn spread(&self, value: &Frac) -> Vec<Frac> {
        if let Some(terms) = self.spread.borrow().get(value) {
            return terms.clone();
        }
        let above = value.factors().iter().filter(|(factor, exponent)| *exponent == 1 && factor.size() > 1);
        let longest = above
            .map(|(factor, _)| factor)
            .max()
            .filter(|factor| factor.size() <= MAX_SPREAD && !self.is_excess(factor));
        let apart = longest.filter(|_| value.factors().iter().any(|factor| factor.1 < 0)).and_then(|factor| {
            let scale = value.over(&Frac::unsplit(factor))?;
            let search = || {
                let terms = |parts: [Frac; 2]| parts.iter().flat_map(|part| self.spread(part)).collect::<Vec<Frac>>();
                let all =
                    self.halves(factor, &scale).into_iter().map(terms).map(|terms| (self.sum(&terms).cost(), terms));
                all.filter(|(cost, _)| *cost < self.cost(value)).min_by(|a, b| a.0.total_cmp(&b.0))
            };
            self.patience.attempt(WORK, || Some(search()))?
        });
        let terms = apart.map_or_else(|| vec![value.clone()], |(_, terms)| terms);
        self.spread.borrow_mut().insert(value.clone(), terms.clone());
        terms
    }

    fn expanded(&self, poly: &Poly) -> SumOfProducts {
        let pieces: FxHashMap<Var, ProductFactor> =
            poly.vars().map(|var| (var, self.piece(&Poly::var(var)).0)).collect();
        let mut terms: Vec<Product> = Vec::new();
        for (monomial, coefficient) in poly.terms() {
            let factors = monomial.powers().map(|(var, e)| (pieces[&var].clone(), e as i32)).collect();
            terms.push(Product { scale: Rat::from(coefficient.clone()), factors });
        }
        terms.order_by_key(|term| !term.factors.is_empty());
        SumOfProducts::sum(terms)
    }

    /// The most promising ways to write `scale*poly` as two terms: a multiple of something and a rest without it, or
    /// what is added and what is subtracted.
    fn halves(&self, poly: &Poly, scale: &Frac) -> Vec<[Frac; 2]> {
        let mut rests: Vec<Poly> = poly.vars().map(|var| poly.coefficients(var).swap_remove(0)).collect();
        let below = || scale.factors().iter().filter(|(factor, e)| *e < 0 && factor.size() > 1).map(|factor| &factor.0);
        for group in self.groups.iter().chain(below()).filter(|group| group.vars().all(|var| poly.uses(var))) {
            for var in group.vars() {
                let lead = group.leading(var);
                let unit = lead.terms().first().filter(|term| lead.is_constant() && term.1.pow(2).is_one());
                let rest = unit.map(|unit| poly.pseudo_divide(&group.scaled(&unit.1), var).2);
                rests.extend(rest.filter(|rest| rest.size() <= poly.size()));
            }
        }
        rests.push(Poly::from_terms(poly.terms().iter().filter(|term| term.1 < Int::ZERO).cloned().collect()));
        rests.order();
        rests.dedup();
        let hints: Vec<&Poly> = self.groups.iter().chain(below()).collect();
        let halves = rests.iter().filter(|rest| !rest.is_zero() && *rest != poly).map(|rest| {
            let parts = [factored(&(poly - rest), &hints) * scale, factored(rest, &hints) * scale];
            (parts.iter().map(|part| self.rough_cost(part)).sum::<f64>(), parts)
        });
        let mut halves: Vec<(f64, [Frac; 2])> = halves.collect();
        halves.order_by(|a, b| a.0.total_cmp(&b.0));
        halves.into_iter().take(if poly.size() <= 12 { 4 } else { 1 }).map(|(_, parts)| parts).collect()
    }

    /// The cost if no factor were tidied further.
    fn rough_cost(&self, value: &Frac) -> f64 {
        let cost = |factor: &Poly| match self.pieces.borrow().get(factor) {
            Some((piece, _)) => piece.cost(),
            None => factor.terms().iter().map(|term| term.0.powers().count().max(1) as f64).sum(),
        };
        value.factors().iter().map(|(factor, _)| cost(factor)).sum()
    }
}

fn factored(poly: &Poly, hints: &[&Poly]) -> Frac {
    if poly.size() <= MAX_FACTORED {
        return Frac::factored(poly, hints.iter().copied());
    }
    let (unit, monomial, mut rest) = poly.split_content();
    let mut product = Frac::from(&Poly::term(monomial, unit));
    for hint in hints {
        while let Some(quotient) = rest.divided_by(hint) {
            (product, rest) = (product * Frac::unsplit(hint), quotient);
        }
    }
    product * if rest.size() <= MAX_FACTORED { Frac::from(&rest) } else { Frac::unsplit(&rest) }
}
