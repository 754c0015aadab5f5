//! R0 and its sensitivity indices at the model's values, from the exact equilibria.

use crate::algebra::matrix::{Matrix, determinant};
use crate::algebra::real::Real;
use crate::algebra::{Expr, Place, Signs, Var};
use crate::analysis::symbolic::membership::{value_at, with_starting_totals};
use crate::analysis::symbolic::results::{Family, NamedTotal};
use crate::checker::equilibria::EquilibriumEquations;
use crate::model::{Model, Values};
use crate::numeric::linear::{eigenvalues, modulus};
use nalgebra::{DMatrix, DVector};
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// Two eigenvalues that differ by less than this share of their size tie for the lead.
const TIE: f64 = 1e-9;

pub struct Valuation<'a> {
    model: &'a Model,
    values: Values,
    totals: &'a [NamedTotal],
    family: &'a Family,
    /// In the parameters and the family's unknowns, as is `closed`.
    next_generation: &'a Matrix<Expr>,
    closed: Option<&'a Expr>,
}

impl<'a> Valuation<'a> {
    pub fn new(
        model: &'a Model,
        totals: &'a [NamedTotal],
        family: &'a Family,
        next_generation: &'a Matrix<Expr>,
        closed: Option<&'a Expr>,
    ) -> Valuation<'a> {
        Valuation {
            model,
            values: with_starting_totals(&model.values, totals),
            totals,
            family,
            next_generation,
            closed,
        }
    }

    /// The family's equilibria, and whether those are all. A continuum is taken at the starting point.
    pub fn points(&self) -> (Vec<Vec<Real>>, bool) {
        let (family, values) = (self.family, &self.values);
        let (mut points, is_all) = if family.residuals.is_empty() {
            let point = family.coordinates.iter().map(|coordinate| value_at(&coordinate.value, values, &[]).ok());
            (Vec::from_iter(point.collect::<Option<Vec<Real>>>()), true)
        } else {
            let mut equations = EquilibriumEquations::new(self.model, values, &family.face);
            let levels = self.totals.iter().map(|total| self.model.pin(&(&total.value - Expr::var(total.var)), values));
            equations.equations.extend(levels);
            let found = equations.solve();
            let is_all = found.is_complete() && found.continua.is_empty();
            (found.points, is_all)
        };
        points.retain(|point| family.contains(values, point));
        (points, is_all)
    }

    /// The closed form is the spectral radius only where there is none.
    pub fn has_negative_entry(&self, point: &[Real]) -> bool {
        let sign = |entry: &Expr| self.exactly(entry, point)?.sign();
        self.next_generation.iter().flatten().any(|entry| sign(entry).is_some_and(Ordering::is_lt))
    }

    fn closed_at(&self, point: &[Real]) -> Option<&Expr> {
        self.closed.filter(|_| !self.has_negative_entry(point))
    }

    pub fn value(&self, point: &[Real]) -> Option<f64> {
        match self.closed_at(point) {
            Some(r0) => Some(self.exactly(r0, point)?.to_f64()),
            None => eigenvalues(&self.matrix(|entry| self.exactly(entry, point))?)?
                .iter()
                .map(|&z| modulus(z))
                .reduce(f64::max),
        }
    }

    /// `p/R0` times the derivative of R0 by each `p`, as the equilibrium moves with it.
    pub fn indices(&self, point: &[Real], parameters: &BTreeSet<Var>) -> Vec<Option<f64>> {
        let closed = self.closed_at(point);
        let perron = closed.is_none().then(|| self.perron(point)).flatten();
        let index = |&parameter: &Var| {
            let change = |value: &Expr| Expr::var(parameter) * self.derivative(value, parameter);
            let Some(r0) = closed else {
                let (root, left, right) = perron.as_ref()?;
                let moved = self.matrix(|entry| self.exactly(&change(entry), point))?;
                return Some(left.dot(&(moved * right)) / (root * left.dot(right))).filter(|index| index.is_finite());
            };
            Some(self.exactly(&(change(r0) / r0), point)?.to_f64())
        };
        parameters.iter().map(index).collect()
    }

    /// The unknowns follow the parameter by the implicit function theorem and Cramer's rule.
    fn derivative(&self, value: &Expr, parameter: Var) -> Expr {
        let residuals = &self.family.residuals;
        let is_unknown =
            |state: &Var| !residuals.is_empty() && self.family.coordinates[state.index()].formula.is_none();
        let unknowns: Vec<Var> = self.model.states().filter(is_unknown).collect();
        let moves = |var: Var| var == parameter || unknowns.contains(&var);
        let place = Place { moves: &moves, signs: &|_| Signs::ANY };
        let slope = |expr: &Expr, by: Var| place.plain_derivative(expr, by);
        let slopes = |by: &dyn Fn(Var) -> Var| {
            let rows: Matrix<Expr> = residuals
                .iter()
                .map(|residual| unknowns.iter().map(|&unknown| slope(residual, by(unknown))).collect())
                .collect();
            // Where they do not fix the unknowns, there is no derivative.
            if rows.len() == unknowns.len() { determinant(&rows) } else { Expr::zero() }
        };
        let through = |&moving: &Var| {
            slope(value, moving) * slopes(&|var| if var == moving { parameter } else { var }) / slopes(&|var| var)
        };
        slope(value, parameter) - unknowns.iter().filter(|&&unknown| value.uses(unknown)).map(through).sum::<Expr>()
    }

    /// The leading eigenvalue with its left and right eigenvectors, by inverse iteration. `None` if another ties.
    fn perron(&self, point: &[Real]) -> Option<(f64, DVector<f64>, DVector<f64>)> {
        let matrix = self.matrix(|entry| self.exactly(entry, point))?;
        let spectrum = eigenvalues(&matrix)?;
        let root = spectrum[0].re;
        let is_beaten =
            spectrum[1..].iter().any(|z| modulus(z - root) <= TIE * root || modulus(*z) > (1.0 + TIE) * root);
        let size = Some(matrix.nrows()).filter(|_| !is_beaten)?;
        let shifted = DMatrix::identity(size, size) * (1.0 + TIE / 1e3) - matrix / root;
        let vector = |shifted: DMatrix<f64>| {
            let factors = shifted.lu();
            (0..6).try_fold(DVector::repeat(size, 1.0), |guess, _| Some(factors.solve(&guess)?.normalize()))
        };
        Some((root, vector(shifted.transpose())?, vector(shifted)?))
    }

    fn exactly(&self, expr: &Expr, point: &[Real]) -> Option<Real> {
        value_at(expr, &self.values, point).ok()
    }

    fn matrix(&self, entry: impl Fn(&Expr) -> Option<Real>) -> Option<DMatrix<f64>> {
        let entries: Vec<f64> =
            self.next_generation.iter().flatten().map(|value| Some(entry(value)?.to_f64())).collect::<Option<_>>()?;
        Some(DMatrix::from_row_slice(self.next_generation.len(), self.next_generation.len(), &entries))
    }
}
