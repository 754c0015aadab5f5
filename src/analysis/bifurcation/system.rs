//! A model with one parameter left free.

use super::results::{Bifurcation, BifurcationKind, Criticality, EquilibriumLabel};
use crate::algebra::{Rat, Signs, Var, number};
use crate::analysis::equilibria::{ByName, TotalSummary, starting_levels};
use crate::checker::branches::{Derivatives, Expansion, Scalar, unpinned};
use crate::checker::equilibria::{EquilibriumEquations, Reduced, domain, totals};
use crate::model::{Model, Notation, Values};
use std::cmp::Ordering;

/// Its conserved totals are held at their starting values.
pub(super) struct ParametrisedSystem<'a> {
    pub model: &'a Model,
    pub parameter: Var,
    pub range: [Rat; 2],
    pub problem: EquilibriumEquations,
    pub flow: Reduced,
    pub derivatives: Derivatives,
    pub totals: Vec<TotalSummary>,
}

impl<'a> ParametrisedSystem<'a> {
    pub fn new(model: &'a Model, values: &Values, parameter: Var, range: [Rat; 2]) -> ParametrisedSystem<'a> {
        let mut problem = EquilibriumEquations::new(model, &unpinned(values, parameter), &domain(model));
        let levels = starting_levels(&totals(&problem.equations, problem.fresh), values).unwrap_or_default();
        let flow = Reduced::new(&problem.equations, &levels);
        problem.hold(&levels);
        let notation = Notation::expanded(model);
        let totals = levels.iter().map(|(total, level)| TotalSummary {
            total: notation.expr(&total.expr()),
            value: Some(number::to_f64(level)),
        });
        let derivatives = Derivatives::new(&flow.rates, &flow.states, Some(parameter));
        ParametrisedSystem { model, parameter, range, problem, flow, derivatives, totals: totals.collect() }
    }

    pub fn bare(&self, kind: BifurcationKind, value: f64, point: &[f64]) -> Bifurcation {
        let (on, point) = (EquilibriumLabel::at(self.model, point), ByName::states(self.model, point.iter().copied()));
        let (exact, shape, direction, criticality, frequency, transversality, lyapunov) = Default::default();
        Bifurcation {
            kind,
            value,
            exact,
            on,
            point,
            shape,
            direction,
            criticality,
            frequency,
            transversality,
            lyapunov,
            period: None,
        }
    }

    /// A fold or a branch point.
    pub fn singular<T: Scalar>(&self, expansion: &Expansion<T>, value: f64, point: &[f64]) -> Bifurcation {
        let is_absent = |state: &Var| point[state.index()] == 0.0 && self.problem.pattern[state.index()] != Signs::ANY;
        let found = expansion.singular(&self.flow.states.iter().map(is_absent).collect::<Vec<_>>());
        let kind = if found.is_fold { BifurcationKind::Fold } else { BifurcationKind::Branch };
        Bifurcation { shape: found.shape, direction: found.direction, ..self.bare(kind, value, point) }
    }

    pub fn hopf<T: Scalar>(&self, expansion: &Expansion<T>, frequency: T, value: f64, point: &[f64]) -> Bifurcation {
        let bare =
            Bifurcation { frequency: Some(frequency.rounded()), ..self.bare(BifurcationKind::Hopf, value, point) };
        let found = expansion.hopf(&frequency);
        let sign = found.as_ref().and_then(|found| Some(found.lyapunov.as_ref()?.apparent_sign(found.lyapunov_scale)));
        let criticality = match sign {
            Some(Ordering::Less) => Criticality::Supercritical,
            Some(Ordering::Greater) => Criticality::Subcritical,
            _ => Criticality::Degenerate,
        };
        let (lyapunov, transversality) = found.map(|found| (found.lyapunov, found.transversality)).unwrap_or_default();
        let [lyapunov, transversality] = [lyapunov, transversality].map(|value| value.map(|value| value.rounded()));
        Bifurcation {
            criticality: expansion.has_third_order().then_some(criticality),
            lyapunov,
            transversality,
            ..bare
        }
    }
}
