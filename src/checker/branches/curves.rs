//! The equilibria of an algebraic model for all values of one parameter at once.

use super::crossing::{Crossing, crossings, on_curve};
use crate::algebra::real::solve::{Assignment, Chain, Curve};
use crate::algebra::real::{Real, sort_distinct};
use crate::algebra::{Expr, Frac, Poly, Rat, Signs, Var, budget, number};
use crate::checker::equilibria::{EquilibriumEquations, EquilibriumSet, Polynomials, Reduced};
use crate::model::{Model, Values};
use std::collections::BTreeSet;

pub struct EquilibriumCurves {
    problem: EquilibriumEquations,
    pub parameter: Var,
    range: [Rat; 2],
    /// The values of the other parameters.
    pins: Vec<Option<Expr>>,
    pub polynomials: Polynomials,
    pub chains: Vec<Chain>,
    pub curves: Vec<Curve>,
    /// The values at which there are equilibria off the curves.
    pub special: Vec<Real>,
    pub crossings: Vec<Crossing>,
    cuts: Vec<Real>,
}

/// The values with one parameter left without.
pub fn unpinned(values: &Values, parameter: Var) -> Values {
    let mut values = values.clone();
    values.0.get_mut(parameter.index()).map(Option::take);
    values
}

impl EquilibriumCurves {
    /// The equilibria with this pattern as the parameter runs over a closed range. `None` if the model is not
    /// algebraic, if it has a continuum at most values, or if the work is too great.
    pub fn new(
        model: &Model,
        values: &Values,
        parameter: Var,
        range: [Rat; 2],
        pattern: &[Signs],
    ) -> Option<EquilibriumCurves> {
        let values = unpinned(values, parameter);
        let problem = EquilibriumEquations::new(model, &values, pattern);
        let flow = Reduced::new(&problem.equations, &[]);
        let pins = (0..model.symbols.len()).map(Var::at).map(|var| Some(model.pin(&var.into(), &values))).collect();
        Some(EquilibriumCurves { pins, ..EquilibriumCurves::of(problem, &flow, parameter, range)? })
    }

    /// The eigenvalues are those of `flow`.
    pub fn of(
        problem: EquilibriumEquations,
        flow: &Reduced,
        parameter: Var,
        range: [Rat; 2],
    ) -> Option<EquilibriumCurves> {
        let work = problem.work;
        let build = || {
            problem.equations.iter().all(|equation| uses_only(equation, &problem, parameter)).then_some(())?;
            let mut polynomials = problem.polynomials()?;
            polynomials.exclude_divisors();
            let [low, high] = range.each_ref().map(|end| Signs::of(number::sign(end)));
            let signs = if low | high == Signs::NON_ZERO { Signs::ANY } else { low | high };
            polynomials.system.signs.insert(parameter, signs);
            polynomials.system.last.insert(0, parameter);
            let mut lifting = polynomials.lifting.clone();
            let row = |row: &Vec<Expr>| row.iter().map(|entry| lifting.convert(entry)).collect::<Option<Vec<Frac>>>();
            let jacobian: Vec<Vec<Frac>> = flow.jacobian().iter().map(row).collect::<Option<_>>()?;
            (polynomials.is_algebraic() && lifting.unknowns.len() == polynomials.lifting.unknowns.len())
                .then_some(())?;
            let chains = polynomials.system.chains();
            let (curves, special) = Curve::all(&chains, parameter, &range, &polynomials.given)?;
            let (mut cuts, mut found) = (special.clone(), Vec::new());
            let divisors: Vec<Frac> = lifting
                .converter
                .divisors
                .difference(&polynomials.lifting.converter.divisors)
                .map(Frac::unsplit)
                .collect();
            for (place, curve) in curves.iter().enumerate() {
                cuts.extend(curve.breaks()?);
                cuts.extend(sign_changes(curve, parameter, &divisors)?);
                found.extend(crossings(place, curve, parameter, &jacobian)?);
            }
            cuts.extend(found.iter().map(|crossing| crossing.zero[&parameter].clone()));
            let (cuts, special) = (sort_distinct(cuts)?, sort_distinct(special)?);
            Some(EquilibriumCurves {
                problem,
                parameter,
                range,
                pins: Vec::new(),
                polynomials,
                chains,
                curves,
                special,
                crossings: found,
                cuts,
            })
        };
        budget::limited(work, build)?
    }

    /// Values in the range, increasing. Between them the equilibria are continuous and distinct; each keeps the
    /// signs of its states and of its eigenvalues' real parts; and at each, every watched expression in the states
    /// and the parameters keeps its sign or stays undefined. `None` if that cannot be proved.
    pub fn cuts(&self, watched: &[Expr]) -> Option<Vec<Real>> {
        let all = || {
            let mut cuts = self.cuts.clone();
            for expr in watched {
                cuts.extend(self.watch(&expr.substitute(|var| self.pins.get(var.index())?.clone()))?);
            }
            sort_distinct(cuts)
        };
        budget::limited(self.problem.work, all)?
    }

    fn watch(&self, expr: &Expr) -> Option<Vec<Real>> {
        uses_only(expr, &self.problem, self.parameter).then_some(())?;
        if expr.vars().iter().all(|var| *var == self.parameter) && !self.problem.pattern.is_empty() {
            // It can change where there is no equilibrium, so it is followed along the parameter's own axis.
            let axis = EquilibriumEquations { equations: Vec::new(), pattern: Vec::new(), ..self.problem.clone() };
            return EquilibriumCurves::of(axis, &Reduced::new(&[], &[]), self.parameter, self.range.clone())?
                .watch(expr);
        }
        let mut polynomials = self.polynomials.clone();
        let Some(function) = polynomials.lifting.convert(expr) else { return Some(Vec::new()) };
        let mut functions = vec![function];
        let mut cuts = Vec::new();
        let own_curves;
        let curves = if polynomials.lifting.unknowns.len() == self.polynomials.lifting.unknowns.len() {
            let divisors =
                polynomials.lifting.converter.divisors.difference(&self.polynomials.lifting.converter.divisors);
            functions.extend(divisors.map(Frac::unsplit));
            &self.curves
        } else {
            // Its radicals are new unknowns, and the curves on which they are real are new curves.
            polynomials.adopt_unknowns();
            polynomials.exclude_divisors();
            polynomials.is_algebraic().then_some(())?;
            (own_curves, cuts) =
                Curve::all(&polynomials.system.chains(), self.parameter, &self.range, &polynomials.given)?;
            for curve in &own_curves {
                cuts.extend(curve.breaks()?);
            }
            &own_curves
        };
        for curve in curves {
            cuts.extend(sign_changes(curve, self.parameter, &functions)?);
        }
        Some(cuts)
    }

    /// The equilibria at one value in the range.
    pub fn at(&self, value: &Real) -> EquilibriumSet {
        let solve = || self.on_chains(&self.chains, value);
        budget::limited(self.problem.work, solve).flatten().unwrap_or_else(|| self.problem.unsolved())
    }

    pub fn on_chains(&self, chains: &[Chain], value: &Real) -> Option<EquilibriumSet> {
        self.problem.found(&self.polynomials, chains, &self.given_at(value))
    }

    pub fn given_at(&self, value: &Real) -> Assignment {
        let mut given = self.polynomials.given.clone();
        given.insert(self.parameter, value.clone());
        given
    }

    pub fn states(&self, point: &Assignment) -> Vec<Real> {
        self.problem.states().map(|state| point[&state].clone()).collect()
    }
}

fn uses_only(expr: &Expr, problem: &EquilibriumEquations, parameter: Var) -> bool {
    expr.vars().iter().all(|var| var.index() < problem.pattern.len() || *var == parameter)
}

/// Where on a curve a factor of one of the functions vanishes.
fn sign_changes(curve: &Curve, parameter: Var, functions: &[Frac]) -> Option<Vec<Real>> {
    let restricted = functions.iter().filter_map(|function| on_curve(curve, parameter, function));
    let factors: BTreeSet<Poly> =
        restricted.flat_map(|function| function.factors().to_vec()).map(|factor| factor.0).collect();
    let mut values = Vec::new();
    for factor in &factors {
        values.extend(curve.zeros(factor)?.points.iter().map(|point| point[&parameter].clone()));
    }
    Some(values)
}
