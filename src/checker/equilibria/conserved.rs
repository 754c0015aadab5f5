//! Linear combinations of the states that the flow keeps constant.

use crate::algebra::real::boxes;
use crate::algebra::real::solve::Lifting;
use crate::algebra::{Expr, Frac, Monomial, Rat, Signs, Sort, Var, budget, echelon};
use crate::model::Values;
use std::collections::BTreeMap;

/// The weights of the states in a conserved sum.
#[derive(Clone, Debug, PartialEq)]
pub struct ConservedTotal {
    pub weights: Vec<Rat>,
    /// A state of weight one that is in no other total.
    pub pivot: usize,
}

/// Over a common denominator, which finds every total but soon grows too large; and term by term.
const WORK: u64 = 300_000;
const TERMWISE_WORK: u64 = 5_000_000;

/// A basis of the totals that these rates conserve whatever the values of their other variables.
pub fn totals(rates: &[Expr], fresh: Var) -> Vec<ConservedTotal> {
    let kernel = || {
        let mut lifting = Lifting::new(fresh);
        let rates: Vec<Frac> = rates.iter().map(|rate| lifting.convert(rate)).collect::<Option<_>>()?;
        let mut common = Frac::number(1);
        for rate in &rates {
            common = (rate * &common).select(|_, e| e < 0).pow(-1)? * common;
        }
        let mut rows: BTreeMap<Monomial, Vec<Rat>> = BTreeMap::new();
        for (state, rate) in rates.iter().enumerate().filter(|(_, rate)| !rate.is_zero()) {
            for (monomial, c) in (rate * &common).select(|_, _| true).numerator().terms() {
                budget::spend(rates.len());
                let row = rows.entry(monomial.clone()).or_insert_with(|| vec![Rat::ZERO; rates.len()]);
                row[state] = rate.unit() * Rat::from(c.clone());
            }
        }
        Some(echelon::kernel(rows.into_values().collect(), rates.len()))
    };
    let termwise = || budget::limited(TERMWISE_WORK, || boxes::cancelling_weights(rates));
    let mut basis = budget::limited(WORK, kernel).or_else(termwise).flatten().unwrap_or_default();
    let pivots = echelon::reduce(&mut basis, 0..rates.len());
    basis.into_iter().zip(pivots).map(|(weights, pivot)| ConservedTotal { weights, pivot }).collect()
}

/// Each total with its value at the starting point; `None` if that lacks a state that one needs.
pub fn starting_levels(totals: &[ConservedTotal], values: &Values) -> Option<Vec<(ConservedTotal, Rat)>> {
    let level = |total: &ConservedTotal| {
        let mut terms = total.weights.iter().enumerate().filter(|(_, weight)| !weight.is_zero());
        let sum = terms.try_fold(Rat::ZERO, |sum, (state, weight)| Some(sum + weight * values.get(Var::at(state))?));
        Some((total.clone(), sum?))
    };
    totals.iter().map(level).collect()
}

impl ConservedTotal {
    pub fn expr(&self) -> Expr {
        let term = |sum: Expr, (state, weight): (usize, &Rat)| match weight < &Rat::ZERO {
            true => sum - Expr::number(-weight) * Expr::var(Var::at(state)),
            false => sum + Expr::number(weight.clone()) * Expr::var(Var::at(state)),
        };
        self.weights.iter().enumerate().fold(Expr::zero(), term)
    }
}

/// The flow on a level set of the totals, in the states that remain when each total is solved for its pivot.
#[derive(Clone)]
pub struct Reduced {
    pub states: Vec<Var>,
    pub rates: Vec<Expr>,
    /// Every state in terms of those that remain.
    pub whole: Vec<Expr>,
}

impl Reduced {
    pub fn new(rates: &[Expr], levels: &[(ConservedTotal, Rat)]) -> Reduced {
        let mut whole: Vec<Expr> = (0..rates.len()).map(|state| Var::at(state).into()).collect();
        for (total, level) in levels {
            let mut others = total.clone();
            others.weights[total.pivot] = Rat::ZERO;
            whole[total.pivot] = Expr::number(level.clone()) - others.expr();
        }
        let kept = (0..rates.len()).filter(|state| levels.iter().all(|(total, _)| total.pivot != *state));
        let rate = |state: usize| rates[state].substitute(|var| whole.get(var.index()).cloned());
        let (states, rates) = kept.map(|state| (Var::at(state), rate(state))).unzip();
        Reduced { states, rates, whole }
    }
}

/// The totals solved for one state each, and those states. They are present on the face if they can be, so that the
/// absent ones keep their own blocks of the Jacobian.
pub fn solved_for_present(mut weights: Vec<Vec<Rat>>, face: &[Signs]) -> (Vec<Vec<Rat>>, Vec<usize>) {
    let mut order: Vec<usize> = (0..face.len()).collect();
    order.order_by_key(|&state| face[state] == Signs::ZERO);
    let removed = echelon::reduce(&mut weights, order);
    (weights, removed)
}

/// The states that remain when the totals with these weights are held, and the Jacobian in them.
pub fn on_level_set(jacobian: &[Vec<Expr>], weights: Vec<Vec<Rat>>, face: &[Signs]) -> (Vec<Var>, Vec<Vec<Expr>>) {
    let (weights, removed) = solved_for_present(weights, face);
    let kept = || (0..face.len()).filter(|state| !removed.contains(state));
    let entry = |i: usize, j: usize| {
        let through = weights.iter().zip(&removed).filter(|(row, _)| !row[j].is_zero());
        through
            .fold(jacobian[i][j].clone(), |sum, (row, &other)| sum - Expr::number(row[j].clone()) * &jacobian[i][other])
    };
    (kept().map(Var::at).collect(), kept().map(|i| kept().map(|j| entry(i, j)).collect()).collect())
}
