//! The shape in which a formula is written: a sum of products, whose factors may be sums again.

use crate::algebra::{Int, Rat, Signs, Sort, budget, number};
use crate::formula::Formula;
use dashu_base::Abs;
use std::rc::Rc;

/// The work for each symbol of a long formula. It is set by memory: the formula is kept, and copied.
const LONG_WORK: f64 = 10.0;
/// At this length it is one unit.
const CHEAP_LENGTH: f64 = 400.0;

#[derive(Clone, Default)]
pub struct SumOfProducts {
    pub terms: Vec<Product>,
    /// Whether the model writes it so. Such a sum is kept whole, and counts as shorter than it is.
    pub familiar: bool,
}

#[derive(Clone)]
pub struct Product {
    pub scale: Rat,
    pub factors: Vec<(ProductFactor, i32)>,
}

#[derive(Clone)]
pub struct ProductFactor {
    pub body: Body,
    /// Its place in a product: parameters, then their sums, then states, then the sums that hold states.
    pub rank: (u8, u32),
}

#[derive(Clone)]
pub enum Body {
    /// A name, a call or a power, with its cost.
    Word(Rc<Formula>, f64),
    Sum(Rc<SumOfProducts>),
}

impl Body {
    pub fn word(formula: impl Into<Formula>, cost: f64) -> Body {
        Body::Word(Rc::new(formula.into()), cost)
    }
}

impl ProductFactor {
    pub fn cost(&self) -> f64 {
        match &self.body {
            Body::Word(_, cost) => *cost,
            Body::Sum(form) if form.familiar => 0.4 * form.cost() + 0.3,
            Body::Sum(form) => form.cost() + 0.6 + form.awkwardness(),
        }
    }

    fn formula(&self, exponent: i32) -> Formula {
        let base = match &self.body {
            Body::Word(word, _) => Formula::clone(word),
            Body::Sum(form) => form.formula().bracketed(),
        };
        if exponent == 1 { base } else { base.pow(Formula::numeral(exponent)) }
    }
}

impl Product {
    pub fn is_negative(&self) -> bool {
        number::sign(&self.scale).is_lt()
    }

    pub fn negated(&self) -> Product {
        Product { scale: -&self.scale, factors: self.factors.clone() }
    }

    /// About the number of symbols in it.
    pub fn cost(&self) -> f64 {
        let plain = self.scale.is_one() || (-&self.scale).is_one();
        let factors = self.factors.iter().map(|(piece, e)| piece.cost() + if e.abs() == 1 { 0.0 } else { 0.4 });
        factors.sum::<f64>()
            + match (plain, self.factors.is_empty()) {
                (true, false) => 0.0,
                (true, true) => 0.3,
                (false, _) => 0.8,
            }
    }

    /// Turns round one factor that is a difference, if there is one that the model does not write itself.
    pub fn turned(&self) -> Option<Product> {
        let mut turned = self.negated();
        let odd = turned.factors.iter_mut().filter(|(_, exponent)| exponent % 2 != 0);
        let form = odd.rev().find_map(|(piece, _)| match &mut piece.body {
            Body::Sum(form) if !form.familiar && form.is_difference() => Some(form),
            _ => None,
        })?;
        *form = Rc::new(form.negated());
        Some(turned)
    }

    /// Without its sign.
    fn formula(&self) -> Formula {
        if self.factors.is_empty() {
            return Formula::exact(&self.scale.clone().abs());
        }
        let mut factors: Vec<&(ProductFactor, i32)> = self.factors.iter().collect();
        factors.order_by_key(|(piece, _)| piece.rank);
        let side = |number: Int, above: bool| {
            let pieces = factors.iter().filter(|(_, e)| (*e > 0) == above).map(|(piece, e)| piece.formula(e.abs()));
            (!number.is_one()).then(|| Formula::numeral(number)).into_iter().chain(pieces).reduce(|a, b| a * b)
        };
        let top = side(self.scale.numerator().clone().abs(), true).unwrap_or_else(|| Formula::numeral(1));
        match side(self.scale.denominator().clone().into(), false) {
            Some(bottom) => top / bottom,
            None => top,
        }
    }
}

impl SumOfProducts {
    /// The sum of these products. One that is only a sum in brackets joins in, and positive terms come first.
    pub fn sum(products: impl IntoIterator<Item = Product>) -> SumOfProducts {
        let mut terms = Vec::new();
        for product in products.into_iter().filter(|product| !product.scale.is_zero()) {
            match &product.factors[..] {
                [(ProductFactor { body: Body::Sum(inner), .. }, 1)] if product.scale.is_one() => {
                    terms.extend(inner.terms.iter().cloned())
                }
                [(ProductFactor { body: Body::Sum(inner), .. }, 1)]
                    if (-&product.scale).is_one() && !inner.is_familiar_total() =>
                {
                    terms.extend(inner.terms.iter().map(Product::negated))
                }
                _ => terms.push(product),
            }
        }
        terms.order_by_key(Product::is_negative);
        SumOfProducts { terms, familiar: false }
    }

    pub fn cost(&self) -> f64 {
        self.terms.iter().map(Product::cost).sum()
    }

    pub fn negated(&self) -> SumOfProducts {
        SumOfProducts::sum(self.terms.iter().map(Product::negated))
    }

    pub fn is_difference(&self) -> bool {
        self.terms.iter().any(Product::is_negative) && !self.terms.iter().all(Product::is_negative)
    }

    /// What it adds to the reader's work to have it in brackets: a difference hides its sign, and brackets within
    /// brackets are hard to follow.
    fn awkwardness(&self) -> f64 {
        let mut pieces = self.terms.iter().flat_map(|term| &term.factors);
        let nested = pieces.any(|(piece, _)| matches!(&piece.body, Body::Sum(inner) if !inner.familiar));
        match (self.is_difference(), nested) {
            (true, true) => 2.5,
            (true, false) | (false, true) => 0.5,
            (false, false) => 0.0,
        }
    }

    fn is_familiar_total(&self) -> bool {
        self.familiar && !self.is_difference()
    }

    pub fn formula(&self) -> Formula {
        // A call holds copies of the calls inside it, so nested ones grow exponentially.
        let cost = self.cost();
        budget::spend((cost * (cost / CHEAP_LENGTH).min(LONG_WORK)) as usize);
        let terms = self.terms.iter().map(|term| if term.is_negative() { -term.formula() } else { term.formula() });
        terms.reduce(|sum, term| sum + term).unwrap_or_else(|| Formula::numeral(0))
    }

    /// The statement that it has these signs, with what is subtracted moved to the other side.
    pub fn comparison(&self, signs: Signs) -> Formula {
        let mut terms = self.terms.clone();
        if terms.len() > 1 && !self.is_difference() {
            let longest = |a: &(usize, Product), b: &(usize, Product)| a.1.cost().total_cmp(&b.1.cost());
            let turned = terms.iter().enumerate().filter_map(|(i, term)| Some((i, term.turned()?))).max_by(longest);
            if let Some((place, term)) = turned {
                terms[place] = term;
            }
        }
        if let [a, b] = &mut terms[..]
            && a.factors.is_empty() != b.factors.is_empty()
        {
            let scale = (if a.factors.is_empty() { &b.scale } else { &a.scale }).clone().abs();
            (a.scale, b.scale) = (&a.scale / &scale, &b.scale / &scale);
        }
        let (below, above): (Vec<Product>, Vec<Product>) = terms.into_iter().partition(Product::is_negative);
        let (left, right) = (SumOfProducts::sum(above), SumOfProducts::sum(below.iter().map(Product::negated)));
        let is_number = |side: &SumOfProducts| side.terms.iter().all(|term| term.factors.is_empty());
        if is_number(&left) || !is_number(&right) && right.cost() == 1.0 && left.cost() > 1.0 {
            right.formula().compared(-signs, left.formula())
        } else {
            left.formula().compared(signs, right.formula())
        }
    }
}
