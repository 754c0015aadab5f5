//! The variational equations: how a solution moves when its start does.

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
    /// A column for each starting value: after one period, the monodromy matrix.
    pub derivatives: DMatrix<f64>,
}

impl Variational {
    pub fn new(system: &OdeSystem, tangents: usize) -> Variational {
        let Equations { rates, states, parameters: names, time, .. } = &system.equations;
        let row = |rate: &Expr| {
            let used = rate.vars();
            (0..states.len()).filter(|&j| used.contains(&states[j])).map(|j| (j, rate.diff(states[j]))).collect()
        };
        let jacobian: Vec<Vec<(usize, Expr)>> = rates.iter().map(row).collect();
        let known = states.iter().chain(names).chain([time]).copied().chain(rates.iter().flat_map(Expr::vars));
        let mut fresh = (known.max().map_or(0, Var::index) + 1..).map(Var::at);
        let mut equations = system.equations.clone();
        for _ in 0..tangents {
            let tangent: Vec<Var> = fresh.by_ref().take(states.len()).collect();
            let linear =
                |row: &Vec<(usize, Expr)>| row.iter().map(|(j, entry)| entry * Expr::var(tangent[*j])).sum::<Expr>();
            equations.rates.extend(jacobian.iter().map(linear));
            equations.states.extend(tangent);
        }
        let system = OdeSystem::as_written(equations, system.logarithms.clone());
        Variational { system, dimension: states.len(), tangents }
    }

    pub fn flow(
        &self,
        start: &[f64],
        parameters: &[f64],
        [from, to]: [f64; 2],
        settings: Settings,
    ) -> Result<FlowDerivatives, StepFailure> {
        let n = self.dimension;
        let identity = DMatrix::<f64>::identity(n, self.tangents);
        let mut run = Integrator::new(&self.system, parameters, from, &[start, identity.as_slice()].concat(), settings);
        run.advance_to(to)?;
        let (end, tangents) = run.state().split_at(n);
        let derivatives = DMatrix::from_column_slice(n, self.tangents, tangents);
        Ok(FlowDerivatives { end: end.to_vec(), derivatives })
    }
}
