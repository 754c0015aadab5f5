//! A model compiled for simulation.

use crate::algebra::{Expr, Signs, Var, number, postorder};
use crate::model::{Model, Values};
use crate::numeric::{Equations, OdeSystem};
use rustc_hash::FxHashSet;

/// The equations use a parameter that has no value, or a state has no starting value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("`{name}` has no {}value", if *.is_state { "starting " } else { "" })]
pub struct MissingValue {
    pub name: String,
    pub is_state: bool,
}

/// A model's equations with some parameters left as inputs, and the rest folded in as constants.
pub struct VectorField {
    pub system: OdeSystem,
    /// The parameters left as inputs, in the order that the system takes them.
    pub free: Vec<Var>,
}

impl VectorField {
    /// Starts and inputs must have the signs that the model gives them, or those of `values`.
    pub fn new(model: &Model, values: &Values, free: &[Var]) -> Result<VectorField, MissingValue> {
        VectorField::within(model, values, free, &[])
    }

    /// Some of the inputs will keep to these ranges.
    pub fn within(
        model: &Model,
        values: &Values,
        free: &[Var],
        ranges: &[(Var, [f64; 2])],
    ) -> Result<VectorField, MissingValue> {
        let signs = |var: Var| (var, VectorField::signs(model, values, var));
        let mut pinned = values.clone();
        free.iter().filter(|var| values.get(**var).is_some()).for_each(|var| pinned.0[var.index()] = None);
        // A term in the time that vanishes at these values is no forcing.
        let is_forced = !model.is_autonomous();
        let rates = model.rates.iter().map(|rate| model.pin(rate, &pinned));
        let rates: Vec<Expr> = rates.map(|rate| if is_forced { rate.without_zeros() } else { rate }).collect();
        let used: FxHashSet<Var> = postorder(&rates).into_iter().filter_map(Expr::as_var).collect();
        if let Some(var) = model.parameters().find(|var| used.contains(var) && !free.contains(var)) {
            return Err(MissingValue { name: model.name(var).into(), is_state: false });
        }
        let equations = Equations {
            rates,
            states: model.states().collect(),
            parameters: free.to_vec(),
            time: model.time(),
            signs: model.states().chain(free.iter().copied()).map(signs).collect(),
        };
        Ok(VectorField { system: OdeSystem::within(equations, ranges), free: free.to_vec() })
    }

    /// A variable's domain, widened to hold its value.
    pub fn signs(model: &Model, values: &Values, var: Var) -> Signs {
        model.symbol(var).signs | values.get(var).map_or(Signs::NONE, |value| Signs::of(number::sign(value)))
    }

    /// The starting point among these values.
    pub fn start(model: &Model, values: &Values) -> Result<Vec<f64>, MissingValue> {
        floats(model, values, model.states())
    }

    /// The inputs among these values.
    pub fn inputs(&self, model: &Model, values: &Values) -> Result<Vec<f64>, MissingValue> {
        floats(model, values, self.free.iter().copied())
    }
}

fn floats(model: &Model, values: &Values, vars: impl Iterator<Item = Var>) -> Result<Vec<f64>, MissingValue> {
    let missing = |var| MissingValue { name: model.name(var).into(), is_state: model.is_state(var) };
    vars.map(|var| values.get(var).map(number::to_f64).ok_or_else(|| missing(var))).collect()
}
