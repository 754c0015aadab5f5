//! The equilibria of an algebraic model for all values of one parameter at once.

use super::crossing::{Crossing, crossings};
use super::restrict::{Restriction, Restrictor, factor_zeros, on_curve};
use super::system::unpinned;
use crate::algebra::matrix::Matrix;
use crate::algebra::real::solve::{Assignment, Chain, Curve};
use crate::algebra::real::{Evaluator, Real, sort_distinct};
use crate::algebra::{Expr, Frac, Rat, Signs, Var, budget, number};
use crate::checker::equilibria::{EquilibriumEquations, EquilibriumSet, Polynomials};
use crate::checker::point::true_jacobian;
use crate::model::{Model, Values};

pub struct EquilibriumCurves {
    pub(super) equations: EquilibriumEquations,
    /// The true one, in the states and the parameter.
    pub(super) jacobian: Matrix<Expr>,
    pub(super) parameter: Var,
    pub(super) range: [Rat; 2],
    /// The values of the other parameters.
    pins: Vec<Option<Expr>>,
    pub(super) polynomials: Polynomials,
    pub(super) chains: Vec<Chain>,
    pub(super) curves: Vec<Curve>,
    /// One for each curve.
    pub(super) spectra: Vec<CurveSpectrum>,
    /// The values at which there are equilibria off the curves.
    pub(super) special: Vec<Real>,
    /// Those, and the values at which a curve may end, turn, or change the sign of a state.
    pub(super) breaks: Vec<Real>,
    /// Those, and the values of the crossings and the exceptions.
    cuts: Vec<Real>,
}

/// What the eigenvalues do along a curve.
pub(super) struct CurveSpectrum {
    pub crossings: Vec<Crossing>,
    /// Where the Jacobian has another formula than on the rest of the curve, or none.
    pub exceptions: Vec<Assignment>,
    /// The rates have a derivative along it.
    pub exists: bool,
    /// The implicit function theorem may fail all along it, or an eigenvalue stay on the axis. So another branch may
    /// meet it without a crossing.
    pub is_degenerate: bool,
}

impl CurveSpectrum {
    fn new(curve: &Curve, jacobian: &[Vec<Expr>], restrictor: &mut Restrictor) -> Option<CurveSpectrum> {
        let Restriction { functions, exceptions, is_exceptional } = restrictor.restrict(&jacobian.concat(), curve)?;
        let Some(entries) = functions else {
            return Some(CurveSpectrum { crossings: Vec::new(), exceptions, exists: false, is_degenerate: true });
        };
        let rows: Matrix<Frac> = entries.chunks(jacobian.len().max(1)).map(<[Frac]>::to_vec).collect();
        let (crossings, is_degenerate) = crossings(curve, &rows)?;
        Some(CurveSpectrum { crossings, exceptions, exists: true, is_degenerate: is_degenerate || is_exceptional })
    }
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
        let equations = EquilibriumEquations::new(model, &values, pattern);
        let jacobian = true_jacobian(&equations.equations, &model.states().collect::<Vec<_>>());
        let pins = (0..model.symbols.len()).map(Var::at).map(|var| Some(model.pin(&var.into(), &values))).collect();
        Some(EquilibriumCurves { pins, ..EquilibriumCurves::of(equations, jacobian, parameter, range)? })
    }

    pub(super) fn of(
        equations: EquilibriumEquations,
        jacobian: Matrix<Expr>,
        parameter: Var,
        range: [Rat; 2],
    ) -> Option<EquilibriumCurves> {
        let work = equations.work;
        let build = || {
            equations.equations.iter().all(|equation| uses_only(equation, &equations, parameter)).then_some(())?;
            // A function that jumps is not algebraic, so from here on the rates are continuous where they are defined.
            let mut polynomials = equations.polynomials().filter(Polynomials::is_algebraic)?;
            polynomials.exclude_divisors();
            let [low, high] = range.each_ref().map(|end| Signs::of(number::sign(end)));
            let signs = if low | high == Signs::NON_ZERO { Signs::ANY } else { low | high };
            polynomials.system.signs.insert(parameter, signs);
            polynomials.system.last.insert(0, parameter);
            let chains = polynomials.system.chains();
            let (curves, special) = Curve::all(&chains, parameter, &range, &polynomials.given)?;
            let mut restrictor = Restrictor::new(&polynomials, parameter);
            let spectra: Vec<CurveSpectrum> = curves
                .iter()
                .map(|curve| CurveSpectrum::new(curve, &jacobian, &mut restrictor))
                .collect::<Option<_>>()?;
            let of_curves: Vec<Vec<Real>> = curves.iter().map(Curve::breaks).collect::<Option<_>>()?;
            let (breaks, special) =
                (sort_distinct([special.clone(), of_curves.concat()].concat())?, sort_distinct(special)?);
            let zeros = spectra.iter().flat_map(|spectrum| {
                spectrum.crossings.iter().map(|crossing| &crossing.zero).chain(&spectrum.exceptions)
            });
            let cuts = sort_distinct(breaks.iter().chain(zeros.map(|zero| &zero[&parameter])).cloned().collect())?;
            let pins = Vec::new();
            Some(EquilibriumCurves {
                equations,
                jacobian,
                parameter,
                range,
                pins,
                polynomials,
                chains,
                curves,
                spectra,
                special,
                breaks,
                cuts,
            })
        };
        budget::limited(work, build)?
    }

    /// The same equilibria over another range.
    pub(super) fn over(&self, range: [Rat; 2]) -> Option<EquilibriumCurves> {
        EquilibriumCurves::of(self.equations.clone(), self.jacobian.clone(), self.parameter, range)
    }

    /// Values in the range, increasing. Between them the equilibria are continuous and distinct; each keeps the
    /// signs of its states and of its eigenvalues' real parts, or has no Jacobian throughout; and at each, every watched expression in the states
    /// and the parameters keeps its sign or stays undefined. `None` if that cannot be proved.
    pub fn cuts(&self, watched: &[Expr]) -> Option<Vec<Real>> {
        let all = || {
            let mut cuts = self.cuts.clone();
            for expr in watched {
                cuts.extend(self.watch(&expr.substitute(|var| self.pins.get(var.index())?.clone()))?);
            }
            sort_distinct(cuts)
        };
        budget::limited(self.equations.work, all)?
    }

    fn watch(&self, expr: &Expr) -> Option<Vec<Real>> {
        uses_only(expr, &self.equations, self.parameter).then_some(())?;
        if expr.vars().iter().all(|var| *var == self.parameter) && !self.equations.pattern.is_empty() {
            // It can change where there is no equilibrium, so it is followed along the parameter's own axis.
            let axis = EquilibriumEquations { equations: Vec::new(), pattern: Vec::new(), ..self.equations.clone() };
            return EquilibriumCurves::of(axis, Vec::new(), self.parameter, self.range.clone())?.watch(expr);
        }
        let mut restrictor = Restrictor::new(&self.polynomials, self.parameter);
        let zeros = |curve: &Curve| {
            let Restriction { functions, exceptions, .. } = restrictor.restrict(std::slice::from_ref(expr), curve)?;
            Some([exceptions, factor_zeros(curve, functions.unwrap_or_default())?].concat())
        };
        match self.curves.iter().map(zeros).collect::<Option<Vec<_>>>() {
            Some(zeros) => Some(zeros.iter().flatten().map(|zero| zero[&self.parameter].clone()).collect()),
            None => self.watch_with_radicals(expr),
        }
    }

    /// Its radicals are new unknowns, and the curves on which they are real and it is defined are new curves.
    fn watch_with_radicals(&self, expr: &Expr) -> Option<Vec<Real>> {
        let mut polynomials = self.polynomials.clone();
        let Some(function) = polynomials.lifting.convert(expr) else { return Some(Vec::new()) };
        polynomials.adopt_unknowns();
        polynomials.exclude_divisors();
        polynomials.is_algebraic().then_some(())?;
        let (curves, mut cuts) =
            Curve::all(&polynomials.system.chains(), self.parameter, &self.range, &polynomials.given)?;
        for curve in &curves {
            let zeros = factor_zeros(curve, on_curve(curve, self.parameter, &function))?;
            cuts.extend(curve.breaks()?.into_iter().chain(zeros.iter().map(|zero| zero[&self.parameter].clone())));
        }
        Some(cuts)
    }

    /// The equilibria at one value in the range.
    pub fn at(&self, value: &Real) -> EquilibriumSet {
        let solve = || self.equations.found(&self.polynomials, &self.chains, &self.given_at(value));
        budget::limited(self.equations.work, solve).flatten().unwrap_or_else(|| self.equations.unsolved())
    }

    pub(super) fn given_at(&self, value: &Real) -> Assignment {
        let mut given = self.polynomials.given.clone();
        given.insert(self.parameter, value.clone());
        given
    }

    pub(super) fn states(&self, point: &Assignment) -> Vec<Real> {
        self.equations.states().map(|state| point[&state].clone()).collect()
    }
}

pub(super) fn evaluator(point: &Assignment) -> Evaluator<'_> {
    Evaluator::new(|var| point.get(&var).cloned())
}

fn uses_only(expr: &Expr, equations: &EquilibriumEquations, parameter: Var) -> bool {
    expr.vars().iter().all(|var| var.index() < equations.pattern.len() || *var == parameter)
}
