//! A model with one parameter left free.

use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Rat, Var, echelon};
use crate::checker::equilibria::{ConservedTotal, EquilibriumEquations, Reduced, domain, starting_levels, totals};
use crate::checker::point::true_jacobian;
use crate::model::{Model, Values};

/// Its conserved totals are held at their starting values.
pub struct ParametrisedSystem<'a> {
    pub model: &'a Model,
    pub parameter: Var,
    pub range: [Rat; 2],
    /// The rates, and then an equation for each total.
    pub equations: EquilibriumEquations,
    pub levels: Vec<(ConservedTotal, Rat)>,
    pub flow: Reduced,
}

/// The values with one parameter left without.
pub fn unpinned(values: &Values, parameter: Var) -> Values {
    let mut values = values.clone();
    values.0.get_mut(parameter.index()).map(Option::take);
    values
}

impl<'a> ParametrisedSystem<'a> {
    pub fn new(model: &'a Model, values: &Values, parameter: Var, range: [Rat; 2]) -> ParametrisedSystem<'a> {
        let mut equations = EquilibriumEquations::new(model, &unpinned(values, parameter), &domain(model));
        let levels = starting_levels(&totals(&equations.equations, equations.fresh), values).unwrap_or_default();
        let flow = Reduced::new(&equations.equations, &levels);
        equations.hold(&levels);
        ParametrisedSystem { model, parameter, range, equations, levels, flow }
    }

    fn rates(&self) -> &[Expr] {
        &self.equations.equations[..self.model.dimension()]
    }

    /// The same flow, with the totals solved for the earliest states in this order that will do.
    pub fn reduced(&self, order: Vec<usize>) -> Reduced {
        let row = |(total, level): &(ConservedTotal, Rat)| total.weights.iter().chain([level]).cloned().collect();
        let mut rows: Matrix<Rat> = self.levels.iter().map(row).collect();
        let pivots = echelon::reduce(&mut rows, order);
        let total = |(mut weights, pivot): (Vec<Rat>, usize)| {
            let level = weights.pop()?;
            Some((ConservedTotal { weights, pivot }, level))
        };
        Reduced::new(self.rates(), &rows.into_iter().zip(pivots).filter_map(total).collect::<Vec<_>>())
    }

    /// The derivatives of one of the model's states by those of the flow.
    pub fn gradient(&self, state: usize) -> Vec<Rat> {
        let slope = |by: &Var| self.flow.whole[state].diff(*by).as_number().cloned().expect("totals are linear");
        self.flow.states.iter().map(slope).collect()
    }

    /// The true Jacobian of the flow. It is written in all the states, so that it has the same radicals as the rates.
    pub(super) fn jacobian(&self) -> Matrix<Expr> {
        let whole = true_jacobian(self.rates(), &self.model.states().collect::<Vec<_>>());
        let entry = |rate: &Var, by: &Var| {
            let row = &whole[rate.index()];
            let totals = self.levels.iter().map(|(total, _)| total);
            let through = totals.filter(|total| !total.weights[by.index()].is_zero());
            through.fold(row[by.index()].clone(), |sum, total| {
                sum - Expr::number(total.weights[by.index()].clone()) * &row[total.pivot]
            })
        };
        self.flow.states.iter().map(|rate| self.flow.states.iter().map(|by| entry(rate, by)).collect()).collect()
    }
}
