//! The scaling symmetries of a model (Hubert and Labahn, 2013).
//!
//! Multiply each variable `v` by `s^w(v)`. The equations keep their form when the terms of each sum have one weight,
//! the argument of each function has none, and a rate weighs as much as its state over time. These conditions are
//! linear in `w`, so the symmetries are a null space.

use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Function, Node, Rat, Var, budget, echelon, number};
use crate::model::{Model, summands};
use std::collections::{BTreeMap, BTreeSet};

/// The coefficient of each variable's weight, apart for each symbol that exponents hold (0 stands for none).
type Weight = BTreeMap<(usize, Var), Rat>;

#[derive(Default)]
pub struct Balance {
    exponents: Vec<Expr>,
    /// Each is a combination of weights that must be zero.
    conditions: BTreeSet<Vec<(Var, Rat)>>,
}

fn combined(a: &Weight, b: &Weight, multiple: &Rat) -> Weight {
    budget::spend(1 + a.len() + b.len());
    let mut sum = a.clone();
    b.iter().for_each(|(key, c)| *sum.entry(*key).or_default() += c * multiple);
    sum.retain(|_, c| !c.is_zero());
    sum
}

impl Balance {
    pub fn of(model: &Model) -> Balance {
        let mut balance = Balance::default();
        for (state, rate) in model.states().zip(&model.rates) {
            balance.compare(rate, &(Expr::var(state) / Expr::var(model.time())));
        }
        balance
    }

    /// Requires that the two have one weight.
    pub fn compare(&mut self, a: &Expr, b: &Expr) {
        let (a, b) = (self.weight(a), self.weight(b));
        self.equate(&a, &b);
    }

    /// A basis of the weights that meet the conditions, as rows indexed by [`Var`].
    pub fn symmetries(&self, columns: usize) -> Matrix<Rat> {
        let dense = |condition: &Vec<(Var, Rat)>| {
            budget::spend(columns / 4);
            let mut row = vec![Rat::ZERO; columns];
            condition.iter().for_each(|(var, c)| row[var.index()] = c.clone());
            row
        };
        echelon::kernel(self.conditions.iter().map(dense).collect(), columns)
    }

    pub fn is_met_by(&self, weights: &[Rat]) -> bool {
        let value =
            |terms: &Vec<(Var, Rat)>| terms.iter().fold(Rat::ZERO, |sum, (var, c)| sum + c * &weights[var.index()]);
        self.conditions.iter().all(|condition| value(condition).is_zero())
    }

    /// `None` stands for zero, which has every weight.
    fn equate(&mut self, a: &Option<Weight>, b: &Option<Weight>) -> Option<Weight> {
        if let (Some(a), Some(b)) = (a, b) {
            let difference: Vec<((usize, Var), Rat)> = combined(a, b, &Rat::NEG_ONE).into_iter().collect();
            let parts = difference.chunk_by(|a, b| a.0.0 == b.0.0);
            self.conditions.extend(parts.map(|part| part.iter().map(|((_, var), c)| (*var, c.clone())).collect()));
        }
        a.clone().or_else(|| b.clone())
    }

    fn weight(&mut self, expr: &Expr) -> Option<Weight> {
        use Function::*;
        let none = Some(Weight::new());
        let scaled = |weight: &Option<Weight>, by: &Rat| Some(combined(&Weight::new(), weight.as_ref()?, by));
        expr.fold(|part, w: &[Option<Weight>]| match part.node() {
            Node::Number(value) => (!value.is_zero()).then(Weight::new),
            Node::Var(var) => Some(Weight::from([((0, *var), Rat::ONE)])),
            Node::Neg(_) | Node::Call(Abs, _) => w[0].clone(),
            Node::Add(..) | Node::Sub(..) | Node::Call(Min | Max | Mod, _) => self.equate(&w[0], &w[1]),
            Node::Mul(..) => Some(combined(w[0].as_ref()?, w[1].as_ref()?, &Rat::ONE)),
            Node::Div(..) => Some(combined(w[0].as_ref()?, w[1].as_ref()?, &Rat::NEG_ONE)),
            Node::Call(Sqrt, _) => scaled(&w[0], &number::ratio(1, 2)),
            Node::Pow(_, exponent) => {
                self.equate(&w[1], &none);
                self.raised(w[0].as_ref().unwrap_or(&Weight::new()), exponent)
            }
            Node::Call(Sign | Slope | Heaviside, _) => none.clone(),
            Node::Call(Less | LessEqual | Equal | Atan2, _) => {
                self.equate(&w[0], &w[1]);
                none.clone()
            }
            Node::Call(If, _) => self.equate(&w[1], &w[2]),
            Node::Call(..) => {
                w.iter().for_each(|argument| _ = self.equate(argument, &none));
                none.clone()
            }
        })
    }

    fn raised(&mut self, base: &Weight, exponent: &Expr) -> Option<Weight> {
        if exponent.as_number().is_none() && base.keys().any(|key| key.0 > 0) {
            return self.equate(&Some(Weight::new()), &Some(base.clone()));
        }
        let mut weight = Weight::new();
        for term in summands(exponent, &|_| false) {
            let sign = if term.negative { Rat::NEG_ONE } else { Rat::ONE };
            weight = match term.magnitude.as_number() {
                Some(value) => combined(&weight, base, &(value * sign)),
                None => {
                    let known = self.exponents.iter().position(|other| *other == term.magnitude);
                    self.exponents.extend(known.is_none().then_some(term.magnitude));
                    let place = known.map_or(self.exponents.len(), |place| place + 1);
                    combined(&weight, &base.iter().map(|((_, var), c)| ((place, *var), c.clone())).collect(), &sign)
                }
            };
        }
        Some(weight)
    }
}
