//! The variational equations: how a solution moves when its start or a parameter does.

use super::{Equations, Integrator, OdeSystem, Settings, StepFailure};
use crate::algebra::{Expr, Var};
use nalgebra::DMatrix;

/// A system together with some tangent vectors.
pub struct Variational {
    /// Its states are the original ones, then each tangent in turn.
    pub(super) system: OdeSystem,
    dimension: usize,
    pub(super) tangents: usize,
}

/// The end of a solution and its derivatives.
pub struct FlowDerivatives {
    pub end: Vec<f64>,
    /// A column for each starting value (after one period, the monodromy matrix), then one for each chosen parameter.
    pub derivatives: DMatrix<f64>,
    pub steps: u64,
}

impl Variational {
    /// For the derivatives by every starting value, and by the parameters at these places.
    pub fn new(system: &OdeSystem, parameters: &[usize]) -> Variational {
        Variational::with_tangents(system, system.dimension(), parameters)
    }

    pub(super) fn with_tangents(system: &OdeSystem, free: usize, parameters: &[usize]) -> Variational {
        let Equations { rates, states, parameters: names, time, .. } = &system.equations;
        let row = |rate: &Expr| {
            let used = rate.vars();
            (0..states.len()).filter(|&j| used.contains(&states[j])).map(|j| (j, rate.diff(states[j]))).collect()
        };
        let jacobian: Vec<Vec<(usize, Expr)>> = rates.iter().map(row).collect();
        let known = states.iter().chain(names).chain([time]).copied().chain(rates.iter().flat_map(Expr::vars));
        let mut fresh = (known.max().map_or(0, Var::index) + 1..).map(Var::at);
        let mut equations = system.equations.clone();
        for forcing in std::iter::repeat_n(None, free).chain(parameters.iter().map(|&place| Some(names[place]))) {
            let tangent: Vec<Var> = fresh.by_ref().take(states.len()).collect();
            for (rate, row) in rates.iter().zip(&jacobian) {
                let linear: Expr = row.iter().map(|(j, entry)| entry * Expr::var(tangent[*j])).sum();
                equations.rates.push(linear + forcing.map_or_else(Expr::zero, |parameter| rate.diff(parameter)));
            }
            equations.states.extend(tangent);
        }
        Variational { system: OdeSystem::new(equations), dimension: states.len(), tangents: free + parameters.len() }
    }

    /// See [`OdeSystem::affordable_steps`].
    pub fn affordable_steps(&self, operations: f64) -> u64 {
        self.system.affordable_steps(operations)
    }

    /// Integrates from time zero.
    pub fn flow(
        &self,
        start: &[f64],
        parameters: &[f64],
        duration: f64,
        settings: Settings,
    ) -> Result<FlowDerivatives, StepFailure> {
        let n = self.dimension;
        let identity = DMatrix::<f64>::identity(n, self.tangents);
        let mut run = Integrator::new(&self.system, parameters, 0.0, &[start, identity.as_slice()].concat(), settings);
        run.advance_to(duration)?;
        let (end, tangents) = run.state().split_at(n);
        let derivatives = DMatrix::from_column_slice(n, self.tangents, tangents);
        Ok(FlowDerivatives { end: end.to_vec(), derivatives, steps: run.steps() })
    }
}
