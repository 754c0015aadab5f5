//! Expressions along one curve of equilibria, as rational functions.

use crate::algebra::defined::requirements;
use crate::algebra::real::solve::{Assignment, Curve, Lifting};
use crate::algebra::{Expr, Frac, Function, Node, Poly, SignFormula, Signs, Var};
use crate::checker::equilibria::Polynomials;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Turns expressions into functions of the unknowns of some equations.
pub struct Restrictor<'a> {
    polynomials: &'a Polynomials,
    parameter: Var,
    lifting: Lifting,
}

#[derive(Default)]
pub struct Restriction {
    /// They hold except at the `exceptions`. `None` if one of the expressions is undefined all along the curve.
    pub functions: Option<Vec<Frac>>,
    /// Where a divisor, or the test of an `if`, vanishes; as [`Curve::zeros`] gives them.
    pub exceptions: Vec<Assignment>,
    /// One of those vanishes all along it.
    pub is_exceptional: bool,
}

impl<'a> Restrictor<'a> {
    pub fn new(polynomials: &'a Polynomials, parameter: Var) -> Restrictor<'a> {
        Restrictor { polynomials, parameter, lifting: polynomials.lifting.clone() }
    }

    /// `None` if the expressions have a radical or a function that the equations lack, or if the curve has
    /// components on which they need different formulas.
    pub fn restrict(&mut self, exprs: &[Expr], curve: &Curve) -> Option<Restriction> {
        let (mut restriction, mut known) = (Restriction::default(), FxHashMap::default());
        let chosen: Vec<Expr> =
            exprs.iter().map(|expr| self.chosen(expr, curve, &mut restriction, &mut known)).collect::<Option<_>>()?;
        if self.are_defined(&chosen, curve, &mut restriction)? {
            let function = |expr: &Expr| on_curve(curve, self.parameter, &self.convert(expr)?);
            restriction.functions = Some(chosen.iter().map(function).collect::<Option<_>>()?);
        }
        Some(restriction)
    }

    fn convert(&mut self, expr: &Expr) -> Option<Frac> {
        self.lifting.convert(expr).filter(|_| self.lifting.unknowns.len() == self.polynomials.lifting.unknowns.len())
    }

    /// With each `if` replaced by the branch that it takes along the curve.
    fn chosen(
        &mut self,
        expr: &Expr,
        curve: &Curve,
        restriction: &mut Restriction,
        known: &mut FxHashMap<Expr, Expr>,
    ) -> Option<Expr> {
        if !expr.calls(|function| function == Function::If) {
            return Some(expr.clone());
        }
        if let Some(value) = known.get(expr) {
            return Some(value.clone());
        }
        let value = if let Node::Call(Function::If, parts) = expr.node() {
            let test = self.chosen(&parts[0], curve, restriction, known)?;
            self.are_defined(std::slice::from_ref(&test), curve, restriction)?.then_some(())?;
            let taken = if self.vanishes(&test, curve, restriction)? { 2 } else { 1 };
            self.chosen(&parts[taken], curve, restriction, known)?
        } else {
            let operands = expr.node().children().into_iter().map(|part| self.chosen(part, curve, restriction, known));
            expr.with_children(&operands.collect::<Option<Vec<Expr>>>()?)
        };
        known.insert(expr.clone(), value.clone());
        Some(value)
    }

    /// At all but finitely many points. The radicals are real, since the equations have them too.
    fn are_defined(&mut self, exprs: &[Expr], curve: &Curve, restriction: &mut Restriction) -> Option<bool> {
        for requirement in requirements(exprs) {
            match &requirement.sufficient {
                SignFormula::Sign(_, signs) if signs.meets(Signs::ZERO) => {}
                SignFormula::Sign(operand, _) if self.vanishes(operand, curve, restriction)? => return Some(false),
                SignFormula::Sign(..) => {}
                _ => requirement.operation.vars().is_empty().then_some(())?,
            }
        }
        Some(true)
    }

    /// All along the curve. If it does not, its zeros are exceptions.
    fn vanishes(&mut self, expr: &Expr, curve: &Curve, restriction: &mut Restriction) -> Option<bool> {
        let excluded = &self.polynomials.lifting.converter.divisors;
        let whole = self.convert(expr)?;
        let function = whole.select(|factor, exponent| exponent > 0 && !excluded.contains(factor));
        let function = on_curve(curve, self.parameter, &function)?;
        if whole.is_zero() || function.is_zero() {
            restriction.is_exceptional = true;
            return Some(true);
        }
        for (factor, _) in function.factors().iter().filter(|(_, exponent)| *exponent > 0) {
            restriction.exceptions.extend(curve.zeros(factor).filter(|zeros| !zeros.is_everywhere)?.points);
        }
        Some(false)
    }
}

/// A function in as few variables as the curve allows. `None` if a factor of its denominator vanishes all along it.
pub fn on_curve(curve: &Curve, parameter: Var, function: &Frac) -> Option<Frac> {
    let solved =
        curve.solved.iter().try_fold(function.clone(), |function, (var, value)| function.substitute(*var, value))?;
    curve.parameter_in_unknown().map_or(Some(solved.clone()), |value| solved.substitute(parameter, &value))
}

/// Where on a curve a factor of one of the functions vanishes. They are in the variables that are not solved for.
pub fn factor_zeros(curve: &Curve, functions: impl IntoIterator<Item = Frac>) -> Option<Vec<Assignment>> {
    let factors: BTreeSet<Poly> =
        functions.into_iter().flat_map(|function| function.factors().to_vec()).map(|factor| factor.0).collect();
    Some(factors.iter().map(|factor| Some(curve.zeros(factor)?.points)).collect::<Option<Vec<_>>>()?.concat())
}
