//! Rates as sums of terms, each a constant times a shape in the states.

use crate::algebra::{Converter, Expr, Frac, Function, Monomial, Node, NotRational, Poly, Signs, Sort, Var, postorder};
use crate::checker::theorems::StateSet;
use crate::checker::theorems::region::has_states;
use crate::model::summands;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// A monomial in the states, over polynomials in them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StateMonomial {
    pub above: Monomial,
    pub below: Vec<(Poly, i32)>,
}

#[derive(Clone, Debug)]
pub struct RateTerm {
    pub coefficient: Frac,
    pub shape: StateMonomial,
}

impl StateMonomial {
    pub fn power(state: Var, exponent: u32) -> StateMonomial {
        StateMonomial { above: Monomial::power(state, exponent), below: Vec::new() }
    }

    pub fn is_one(&self) -> bool {
        *self == StateMonomial::default()
    }

    pub fn is_affine(&self) -> bool {
        self.below.is_empty() && self.above.degree() <= 1
    }

    /// The variable and the exponent, if it is a power of one.
    pub fn as_power(&self) -> Option<(Var, u32)> {
        let mut powers = self.above.powers();
        powers.next().filter(|_| powers.next().is_none() && self.below.is_empty())
    }

    pub fn denominator(&self) -> Frac {
        self.below.iter().filter_map(|(factor, power)| Frac::unsplit(factor).pow(*power)).product()
    }

    pub fn value(&self) -> Frac {
        over(&monomial(&self.above), &self.denominator())
    }

    pub fn uses(&self, var: Var) -> bool {
        self.above.exponent(var) > 0 || self.below.iter().any(|(factor, _)| factor.uses(var))
    }
}

impl RateTerm {
    pub fn value(&self) -> Frac {
        &self.coefficient * self.shape.value()
    }

    pub fn scaled(&self, factor: &Frac) -> RateTerm {
        RateTerm { coefficient: &self.coefficient * factor, shape: self.shape.clone() }
    }
}

pub fn monomial(powers: &Monomial) -> Frac {
    powers.powers().filter_map(|(var, exponent)| Frac::var(var).pow(exponent as i32)).product()
}

/// A quotient, or zero if there is none. The checker rejects what comes of that.
pub fn over(top: &Frac, bottom: &Frac) -> Frac {
    top.over(bottom).unwrap_or_default()
}

/// Adds up the terms of each shape.
pub fn collect(terms: impl IntoIterator<Item = RateTerm>) -> Vec<RateTerm> {
    let mut groups: Vec<(StateMonomial, Vec<Frac>)> = Vec::new();
    for RateTerm { coefficient, shape } in terms {
        match groups.iter_mut().find(|group| group.0 == shape) {
            Some(group) => group.1.push(coefficient),
            None => groups.push((shape, vec![coefficient])),
        }
    }
    let sums = groups.into_iter().map(|(shape, parts)| RateTerm { coefficient: Frac::sum_of(&parts), shape });
    sums.filter(|term| !term.coefficient.is_zero()).collect()
}

pub fn coefficient_of(terms: &[RateTerm], shape: &StateMonomial) -> Frac {
    terms.iter().find(|term| term.shape == *shape).map(|term| term.coefficient.clone()).unwrap_or_default()
}

/// Rational functions in which whatever is not rational goes by a new variable.
pub struct Algebra<'a> {
    domain: StateSet<'a>,
    converter: RefCell<Converter>,
    /// What each new variable stands for, and its signs.
    opaque: RefCell<Vec<(Expr, Signs)>>,
}

impl<'a> Algebra<'a> {
    pub fn new(domain: StateSet<'a>) -> Algebra<'a> {
        let algebra = Algebra { domain, converter: RefCell::default(), opaque: RefCell::default() };
        // A factor such as `1 - m` stays whole in `1 + (1 - m)*x`, so that the divisor is evidently positive.
        let model = algebra.domain.model();
        let divisors = postorder(&model.rates).into_iter().filter_map(|part| match part.node() {
            Node::Div(_, divisor) if has_states(model, divisor) => Some(divisor),
            _ => None,
        });
        for part in postorder(divisors) {
            if matches!(part.node(), Node::Sub(..))
                && !has_states(model, part)
                && algebra.domain.has(part, Signs::POSITIVE)
            {
                algebra.hide(part, Signs::POSITIVE);
            }
        }
        algebra
    }

    fn hide(&self, expr: &Expr, signs: Signs) {
        let mut opaque = self.opaque.borrow_mut();
        let var = Var::at(self.domain.model().symbols.len() + opaque.len());
        opaque.push((expr.clone(), signs));
        self.converter.borrow_mut().known.insert(expr.clone(), Frac::var(var));
    }

    /// What a new variable stands for, and its signs.
    pub fn hidden(&self, var: Var) -> Option<(Expr, Signs)> {
        self.opaque.borrow().get(var.index().checked_sub(self.domain.model().symbols.len())?).cloned()
    }

    pub fn frac(&self, expr: &Expr) -> Option<Frac> {
        loop {
            let converted = self.converter.borrow_mut().convert(expr);
            match converted {
                Ok(value) => return Some(value),
                Err(NotRational::At(part)) => self.hide(&part, self.domain.evident_signs(&part)),
                Err(NotRational::Undefined) => return None,
            }
        }
    }

    pub fn expr(&self, value: &Frac) -> Expr {
        value.to_expr().substitute(|var| self.hidden(var).map(|(expr, _)| expr))
    }

    /// Whether it is a state, or stands for a function of them.
    pub fn varies(&self, var: Var) -> bool {
        let model = self.domain.model();
        model.is_state(var) || self.hidden(var).is_some_and(|(expr, _)| has_states(model, &expr))
    }

    pub fn is_constant(&self, value: &Frac) -> bool {
        !value.vars().into_iter().any(|var| self.varies(var))
    }

    pub fn evident(&self, value: &Frac) -> Signs {
        value.evident_signs(|var| {
            self.hidden(var).map_or_else(|| self.domain.evident_signs(&var.into()), |(_, signs)| signs)
        })
    }

    pub fn is(&self, value: &Frac, signs: Signs) -> bool {
        let evident = self.evident(value);
        evident.within(signs) || evident.meets(signs) && self.domain.has(&self.expr(value), signs)
    }

    /// An upper bound on a constant that is not negative: the constant itself, if that will do.
    pub fn positive_part(&self, value: &Frac) -> Frac {
        if self.is(value, Signs::NON_NEGATIVE) { value.clone() } else { self.gains(value) }
    }

    /// An upper bound on a constant: the sum of its terms that may be positive.
    pub fn gains(&self, value: &Frac) -> Frac {
        let below = Frac::from(&value.denominator());
        let parts = value
            .numerator()
            .terms()
            .iter()
            .map(|(powers, size)| over(&(monomial(powers) * Frac::number(size.clone())), &below))
            .collect::<Vec<_>>();
        let bound = |part: Frac| match self.evident(&part) {
            signs if signs.within(Signs::NON_POSITIVE) => Frac::default(),
            signs if signs.within(Signs::NON_NEGATIVE) => part,
            _ => Frac::number(1) + &part * &part,
        };
        parts.into_iter().map(bound).sum()
    }

    pub fn terms(&self, expr: &Expr) -> Option<Vec<RateTerm>> {
        let constant = |part: &Expr| !has_states(self.domain.model(), part);
        let parts = summands(expr, &constant).into_iter().map(|part| Some(self.split(&self.frac(&part.value())?)));
        Some(collect(parts.collect::<Option<Vec<_>>>()?.concat()))
    }

    /// Expands the numerator in the states, over the one denominator.
    pub fn split(&self, value: &Frac) -> Vec<RateTerm> {
        let moves = |factor: &Poly| factor.vars().any(|var| self.varies(var));
        let scale = value.select(|factor, _| !moves(factor)) * Frac::number(value.unit().clone());
        let below: Vec<(Poly, i32)> = value
            .factors()
            .iter()
            .filter(|(factor, power)| *power < 0 && moves(factor))
            .map(|(factor, power)| (factor.clone(), -power))
            .collect();
        let mut groups: BTreeMap<Monomial, Vec<_>> = BTreeMap::new();
        for (powers, size) in value.select(|factor, power| power > 0 && moves(factor)).numerator().terms() {
            let part =
                |varying: bool| Monomial::from_sorted(powers.powers().filter(|(var, _)| self.varies(*var) == varying));
            groups.entry(part(true)).or_default().push((part(false), size.clone()));
        }
        let term = |(above, parts)| RateTerm {
            coefficient: Frac::from(&Poly::from_terms(parts)) * &scale,
            shape: StateMonomial { above, below: below.clone() },
        };
        groups.into_iter().map(term).filter(|term| !term.coefficient.is_zero()).collect()
    }

    /// Upper bounds on a shape without a denominator, each from one term of every divisor, the lowest degree first.
    pub fn dominating(&self, shape: &StateMonomial) -> Vec<RateTerm> {
        let mut bounds = vec![(Frac::number(1), shape.above.clone())];
        for (factor, power) in &shape.below {
            let parts = self.split(&Frac::unsplit(factor));
            if parts.iter().any(|part| !self.evident(&part.value()).within(Signs::NON_NEGATIVE)) {
                return Vec::new();
            }
            let positive: Vec<&RateTerm> =
                parts.iter().filter(|part| self.evident(&part.coefficient) == Signs::POSITIVE).collect();
            for _ in 0..*power {
                let divided = |(size, above): &(Frac, Monomial)| {
                    let by = |part: &&RateTerm| Some((over(size, &part.coefficient), above.over(&part.shape.above)?));
                    positive.iter().filter_map(by).collect::<Vec<_>>()
                };
                bounds = bounds.iter().flat_map(divided).take(64).collect();
            }
        }
        for (var, power) in shape.above.powers() {
            let Some(decay) = self.decay_of(var) else { continue };
            // exp(-u) is at most 1, and at most 1/u.
            let relieved = |(size, above): &(Frac, Monomial)| {
                let above = above.over(&Monomial::power(var, power))?;
                let by = |part: &RateTerm| Some((over(size, &part.coefficient), above.over(&part.shape.above)?));
                Some(decay.iter().filter_map(by).chain([(size.clone(), above.clone())]).collect::<Vec<_>>())
            };
            bounds = bounds.iter().filter_map(relieved).flatten().collect();
        }
        bounds.order_by_key(|(_, above)| above.degree());
        bounds
            .into_iter()
            .map(|(coefficient, above)| RateTerm { coefficient, shape: StateMonomial { above, below: Vec::new() } })
            .collect()
    }

    /// If the variable stands for `exp(-u)`, where `u` is a polynomial with positive coefficients: the terms of `u`.
    fn decay_of(&self, var: Var) -> Option<Vec<RateTerm>> {
        let (expr, _) = self.hidden(var)?;
        let Node::Call(Function::Exp, exponent) = expr.node() else { return None };
        let is_plain =
            |term: &RateTerm| term.shape.below.is_empty() && self.evident(&term.coefficient) == Signs::POSITIVE;
        self.terms(&-&exponent[0]).filter(|terms| terms.iter().all(is_plain))
    }

    /// The term with the states that have ceilings put at them, where that can only raise a positive term.
    pub fn raised(&self, term: &RateTerm, ceiling: &dyn Fn(Var) -> Option<Frac>) -> Option<RateTerm> {
        let mut value = term.value();
        for (state, power) in term.shape.above.powers() {
            let Some(top) = ceiling(state) else { continue };
            let degree: i32 = term.shape.below.iter().map(|(factor, times)| factor.degree(state) as i32 * times).sum();
            let level = if degree <= power as i32 { top.clone() } else { Frac::default() };
            let stripped = over(&value, &Frac::var(state).pow(power as i32)?);
            value = stripped.substitute(state, &level)? * top.pow(power as i32)?;
        }
        let parts = self.split(&value);
        (parts.len() <= 1).then(|| {
            parts
                .into_iter()
                .next()
                .unwrap_or(RateTerm { coefficient: Frac::default(), shape: StateMonomial::default() })
        })
    }
}
