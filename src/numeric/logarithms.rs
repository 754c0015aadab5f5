//! Rates in the logarithms of populations, which stay accurate far below the range of a double.

use super::structure::per_capita;
use crate::algebra::{Expr, Function, Node, Var};
use rustc_hash::FxHashMap;

/// No exponential is taken beyond this, so that a ratio of two vanishing states stays defined.
const LARGEST_EXPONENT: i32 = 600;

/// A product is not multiplied out into more terms than this.
const MAX_TERMS: usize = 64;

/// A coefficient, and the populations that multiply it.
type PopulationTerm = (Expr, Vec<Var>);

/// The change of coordinates in which each of some states stands for its own logarithm.
pub struct LogarithmicChart(FxHashMap<Var, Expr>);

impl LogarithmicChart {
    pub fn new(populations: impl IntoIterator<Item = Var>) -> LogarithmicChart {
        let exponential = |state: Var| {
            Expr::call(Function::Max, vec![Expr::number(-LARGEST_EXPONENT), Expr::var(state)]).apply(Function::Exp)
        };
        LogarithmicChart(populations.into_iter().map(|state| (state, exponential(state))).collect())
    }

    /// The same quantity in the new coordinates.
    pub fn expr(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.0.get(&var).cloned())
    }

    /// The rate of a coordinate, from that of its state.
    pub fn rate(&self, state: Var, rate: &Expr) -> Expr {
        if !self.0.contains_key(&state) {
            return self.expr(rate);
        }
        if let Some(growth) = per_capita(rate, state) {
            return self.expr(&growth);
        }
        let divided =
            |(coefficient, mut factors): PopulationTerm| match factors.iter().position(|&factor| factor == state) {
                Some(place) => {
                    factors.remove(place);
                    self.expr(&factors.into_iter().fold(coefficient, |product, factor| product * Expr::var(factor)))
                }
                None => {
                    let exponent = factors.into_iter().map(Expr::var).sum::<Expr>() - Expr::var(state);
                    let capped = Expr::call(Function::Min, vec![Expr::number(LARGEST_EXPONENT), exponent]);
                    self.expr(&coefficient) * capped.apply(Function::Exp)
                }
            };
        let (mut waiting, mut total) = (vec![(Expr::one(), rate)], Expr::zero());
        while let Some((sign, term)) = waiting.pop() {
            match (term.node(), per_capita(term, state)) {
                (_, Some(growth)) => total = total + sign * self.expr(&growth),
                (Node::Add(a, b), _) => waiting.extend([(sign.clone(), b), (sign, a)]),
                (Node::Sub(a, b), _) => waiting.extend([(-&sign, b), (sign, a)]),
                _ => total = total + sign * self.monomials(term).into_iter().map(divided).sum::<Expr>(),
            }
        }
        total
    }

    fn monomials(&self, term: &Expr) -> Vec<PopulationTerm> {
        let product = |a: &[PopulationTerm], b: &[PopulationTerm]| -> Vec<PopulationTerm> {
            a.iter().flat_map(|a| b.iter().map(|b| (&a.0 * &b.0, [&a.1[..], &b.1].concat()))).collect()
        };
        let negated = |a: &[PopulationTerm]| product(a, &[(Expr::number(-1), Vec::new())]);
        term.fold(|expr, of: &[Vec<PopulationTerm>]| {
            let factored = || {
                let mut populations = expr.vars().into_iter().filter(|var| self.0.contains_key(var));
                populations.find_map(|var| Some(vec![(per_capita(expr, var)?, vec![var])]))
            };
            let all = match (expr.node(), of) {
                (Node::Neg(_), [a]) => negated(a),
                (Node::Mul(..), [a, b]) => product(a, b),
                (Node::Div(_, below), [a, _]) => a.iter().map(|(above, of)| (above / below, of.clone())).collect(),
                (Node::Pow(_, exponent), [a, _]) if let (1, Some(whole @ 2..=16)) = (a.len(), exponent.as_i32()) => {
                    (1..whole).fold(a.clone(), |power, _| product(&power, a))
                }
                _ if let Some(single) = factored() => single,
                (Node::Add(..), [a, b]) => [&a[..], b].concat(),
                (Node::Sub(..), [a, b]) => [a.clone(), negated(b)].concat(),
                _ => Vec::new(),
            };
            let is_useful = all.len() <= MAX_TERMS && all.iter().any(|(_, factors)| !factors.is_empty());
            if is_useful { all } else { vec![(expr.clone(), Vec::new())] }
        })
    }
}
