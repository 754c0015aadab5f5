//! Formulas in terms of a reproduction number: `R0 > 1` for a condition, and `mu*(R0 - 1)/beta` for a coordinate.

use super::form::{Body, Product, ProductFactor, SumOfProducts};
use super::simplifier::{Ratio, Simplifier};
use crate::algebra::{Frac, Function, Node, Poly, Rat, Signs};
use crate::analysis::symbolic::results::Abbreviation;
use crate::formula::Formula;
use std::rc::Rc;

/// In terms.
const MAX_REWRITTEN: usize = 40;

impl Ratio {
    fn less_one(&self, power: i32) -> SumOfProducts {
        let ratio = Product { scale: Rat::ONE, factors: vec![(self.name.clone(), power)] };
        SumOfProducts::sum([ratio, Product { scale: Rat::NEG_ONE, factors: Vec::new() }])
    }

    fn divides(&self, value: &Frac) -> bool {
        value.factors().iter().any(|(factor, exponent)| *factor == self.factor && *exponent == 1)
    }
}

impl Simplifier<'_> {
    /// Uses the name from now on, where that is shorter. `None` if the value does not pass 1 at a single factor.
    /// The user's own way of writing it is kept if it has many terms.
    pub fn add_ratio(&self, name: &str, given: &Frac, written: Option<Formula>) -> Option<Abbreviation> {
        let atom = |var| self.field.atom(var);
        let roots = given.vars().into_iter().filter_map(|var| Some((var, atom(var)?)));
        let (power, value) = match &roots.collect::<Vec<_>>()[..] {
            [] => (1, given.clone()),
            [(var, root)] if *given == Frac::var(*var) && matches!(root.expr.node(), Node::Call(Function::Sqrt, _)) => {
                (2, root.operands[0].clone())
            }
            _ => return None,
        };
        let excess = &value - Frac::number(1);
        let open = excess.select(|factor, _| self.field.factor_signs(factor, &[]).each().count() > 1);
        let [(factor, 1)] = open.factors() else { return None };
        let plain = value.vars().into_iter().all(|var| atom(var).is_none()) && !self.field.has_states(&value);
        if !plain || self.is_excess(factor) || power == 2 && !self.field.signs(&value, &[]).within(Signs::NON_NEGATIVE)
        {
            return None;
        }
        let formula =
            written.filter(|_| given.size() > MAX_REWRITTEN).unwrap_or_else(|| self.plain_form(given).formula());
        let abbreviation = Abbreviation { name: name.into(), formula };
        self.taken.borrow_mut().insert(name.into());
        let name = ProductFactor { body: Body::word(name, 1.5), rank: (1, u32::MAX) };
        self.ratios.borrow_mut().push(Ratio { name, power, value, excess, factor: factor.clone() });
        Some(abbreviation)
    }

    pub(super) fn is_excess(&self, factor: &Poly) -> bool {
        self.ratios.borrow().iter().any(|ratio| ratio.factor == *factor)
    }

    /// The statement that the value has these signs, if it compares a ratio with 1.
    pub fn against_one(&self, value: &Frac, signs: Signs) -> Option<Formula> {
        self.ratios.borrow().iter().filter(|ratio| ratio.divides(value)).find_map(|ratio| {
            let rest = self.field.signs(&value.over(&ratio.excess)?, &[]);
            matches!(rest, Signs::POSITIVE | Signs::NEGATIVE).then(|| ratio.less_one(1).comparison(signs * rest))
        })
    }

    /// The shortest of the ways to take a ratio, or its excess over 1, out of the value.
    pub(super) fn product(&self, value: &Frac) -> Product {
        let mut best = self.plain_product(value);
        for ratio in self.ratios.borrow().iter() {
            let excess = ProductFactor { body: Body::Sum(Rc::new(ratio.less_one(ratio.power))), rank: (1, u32::MAX) };
            let rest = value.over(&ratio.excess).filter(|_| ratio.divides(value));
            // A ratio that can be zero cannot be divided by.
            let powers = if self.field.signs(&ratio.value, &[]) == Signs::POSITIVE { &[0, -1, 1][..] } else { &[0] };
            for &power in powers.iter().filter(|&&power| rest.is_some() || power != 0) {
                let left = rest.as_ref().unwrap_or(value) * ratio.value.pow(-power).unwrap_or_default();
                let mut product = self.plain_product(&left);
                product.factors.extend(rest.as_ref().map(|_| (excess.clone(), 1)));
                product.factors.extend((power != 0).then(|| (ratio.name.clone(), power * ratio.power)));
                let both = if rest.is_some() && power != 0 { 1.5 } else { 0.0 };
                best = if product.cost() + both < best.cost() { product } else { best };
            }
        }
        best
    }
}
