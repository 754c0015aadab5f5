//! Conserved totals: combinations of the states, with numbers for weights, whose rate is identically zero.

use crate::algebra::{Expr, Frac, Rat, Signs, Var, budget};
use crate::analysis::symbolic::field::FunctionField;
use crate::checker::equilibria;
use crate::model::{Model, Role};

const WORK: u64 = 10_000;

#[derive(Clone, Debug)]
pub struct Conserved {
    /// The symbol that stands for its value.
    pub var: Var,
    /// The first that is not zero is 1, and is zero in every other total.
    pub weights: Vec<Rat>,
}

impl Conserved {
    pub fn sum(&self) -> Frac {
        self.weights.iter().enumerate().map(|(i, weight)| Frac::number(weight.clone()) * Frac::var(Var::at(i))).sum()
    }

    /// The state whose equation follows from the others.
    pub fn leader(&self) -> usize {
        self.weights.iter().position(|weight| !weight.is_zero()).unwrap_or_default()
    }
}

/// The model with a symbol for each of its totals.
pub fn with_totals(model: &Model) -> (Model, Vec<Conserved>) {
    let field = FunctionField::new(model);
    let found = equilibria::totals(&model.rates, Var::at(model.symbols.len()));
    let mut extended = model.clone();
    let only = found.len() == 1;
    let conserved = |found: equilibria::ConservedTotal| {
        let mut total = Conserved { var: Var(0), weights: found.weights };
        let sum = total.sum();
        let is_sum = |value: &Expr| budget::limited(WORK, || value.to_frac().is_ok_and(|value| value == sum));
        let own =
            model.definitions.iter().find(|named| !named.name.contains('.') && is_sum(&named.value) == Some(true));
        let taken = |name: &String| {
            extended.symbols.iter().map(|s| &s.name).chain(model.definitions.iter().map(|d| &d.name)).any(|n| n == name)
        };
        let mut names = only.then(|| "N".to_string()).into_iter().chain((1..).map(|k| format!("N{k}")));
        let name = own.map(|named| named.name.clone()).or_else(|| names.find(|name| !taken(name))).unwrap_or_default();
        let signs = if field.signs(&sum, &[]).within(Signs::NON_NEGATIVE) { Signs::POSITIVE } else { Signs::ANY };
        total.var = extended.add_symbol(name, Role::Bound, signs);
        total
    };
    let totals = found.into_iter().map(conserved).collect();
    (extended, totals)
}
