//! Choosing what to solve an equation for. The best unknown is one whose own sign then follows, so that nothing
//! is left of the equation; that is usually a parameter, and not a coordinate of the equilibrium.

use super::path::{PartialProof, is_strict};
use super::{Opening, ProofSearch};
use crate::algebra::{Expr, Frac, Poly, Signs, Var, postorder};
use crate::checker::proof::{Case, SignFormula, Statement, Step};
use crate::model::{Model, Prop, Role};

/// `poly = constant + slope * var`.
pub struct Linear {
    pub var: Var,
    pub constant: Frac,
    pub slope: Frac,
}

/// Each way of reading a polynomial as linear in one variable.
pub fn linear_readings(poly: &Poly, allowed: impl Fn(Var) -> bool) -> Vec<Linear> {
    let reading = |var: Var| match &poly.coefficients(var)[..] {
        [constant, slope] => Some(Linear { var, constant: constant.into(), slope: slope.into() }),
        _ => None,
    };
    poly.degrees()
        .iter()
        .filter(|(var, degree)| *degree == 1 && allowed(*var))
        .filter_map(|(var, _)| reading(*var))
        .collect()
}

impl Linear {
    pub fn can_be_solved(&self, case: &Case) -> bool {
        !(case.signs(&self.slope) & case.signs(&self.constant)).meets(Signs::ZERO)
    }

    /// The value of the variable at which the polynomial is zero.
    pub fn root(&self) -> Frac {
        (-&self.constant).over(&self.slope).unwrap_or_default()
    }
}

/// The polynomials that are zero, variables included.
pub fn equations(case: &Case) -> Vec<Poly> {
    let unsolved = |var: &Var| case.solved().iter().all(|(solved, _)| solved != var);
    let zeros = (0..case.next_var().0)
        .map(Var)
        .filter(|&var| case.var_signs(var) == Signs::ZERO)
        .filter(unsolved)
        .map(Poly::var);
    let facts = case.facts().filter(|(fact, signs)| *signs == Signs::ZERO && fact.factors().len() == 1);
    zeros.chain(facts.map(|(fact, _)| fact.factors()[0].0.clone())).collect()
}

/// If the conclusion is an inequality that is linear in several coordinates of the one equilibrium: that the same
/// combination of the rates is zero.
pub fn weighted_sum(model: &Model, statement: &Statement, case: &Case) -> Option<Step> {
    let (&[named], Prop::Compare(left, signs, right)) = (&statement.equilibria[..], &statement.conclusion) else {
        return None;
    };
    (*signs != Signs::ZERO && statement.pinned.is_empty()).then_some(())?;
    let coordinates: Vec<Option<Var>> = model.equilibria[named].point.iter().map(Expr::as_var).collect();
    let mut terms = Vec::new();
    for (coordinate, rate) in coordinates.iter().zip(&model.rates).filter_map(|(var, rate)| Some(((*var)?, rate))) {
        let weight = case.value(&(left - right).diff(coordinate))?;
        (!coordinates.iter().flatten().any(|&var| weight.uses(var))).then_some(())?;
        terms.extend(Some(weight * case.value(&model.at(named, rate))?).filter(|term| !term.is_zero()));
    }
    (terms.len() > 1).then(|| Step::Sum { total: Frac::sum_of(&terms), terms })
}

/// The logarithm of how much the facts would grow if a value with so many terms replaced `var`.
pub fn growth(case: &Case, var: Var, terms: usize) -> f64 {
    let factors = case.facts().flat_map(|(fact, _)| fact.factors().to_vec());
    let (mut before, mut after) = (10.0, 10.0);
    for (factor, _) in factors {
        let share = factor
            .terms()
            .iter()
            .map(|(monomial, _)| libm::pow(terms.max(1) as f64, libm::pow(f64::from(monomial.exponent(var)), 0.8)));
        before += factor.size() as f64;
        after += share.sum::<f64>();
    }
    libm::log(after / before)
}

impl ProofSearch<'_> {
    pub fn solve_an_equation(&mut self, path: &mut PartialProof) -> bool {
        let case = &path.case;
        let equations = equations(case);
        let choices = case.choices().iter().filter(|_| !equations.is_empty());
        let pending: Vec<Vec<Var>> = choices
            .map(|choice| {
                postorder(choice.iter().flat_map(SignFormula::exprs)).into_iter().filter_map(Expr::as_var).collect()
            })
            .collect();
        let mut options = Vec::new();
        for equation in equations {
            if self.style == Opening::KeepRoots && super::radicals::defined_root(case, &equation).is_some() {
                continue;
            }
            for reading in
                linear_readings(&equation, |_| true).into_iter().filter(|reading| reading.can_be_solved(case))
            {
                let (var, root) = (reading.var, reading.root());
                let follows = case.signs(&root).within(case.var_signs(var));
                let terms = reading.constant.numerator().size().max(reading.slope.numerator().size());
                let uses = pending.iter().filter(|vars| vars.contains(&var)).count() as f64;
                let score = match self.style {
                    Opening::Sparing => 2.0 * uses + if follows { 0.0 } else { 0.5 },
                    Opening::KeepRoots if super::radicals::is_root(case, var) => -5.0,
                    _ => 0.1 * uses + if follows { 0.0 } else { 3.0 },
                } + if is_strict(case.signs(&reading.slope)) { 0.0 } else { 1.5 }
                    + if root.as_number().is_some() { -10.0 } else { self.reluctance(case, var) }
                    + growth(case, var, terms)
                    + 0.2 * libm::log(root.size() as f64 + 1.0);
                options.push((score, Step::Solve { equation: equation.clone(), var }));
            }
        }
        self.pick(options).is_some_and(|step| path.take(step))
    }

    /// How much is lost by eliminating a variable: most for one that the equations use often, or non-linearly.
    pub fn reluctance(&self, case: &Case, var: Var) -> f64 {
        let uses = || self.model.rates.iter().filter(|rate| rate.uses(var)).count() as f64;
        match self.model.symbols.get(var.index()).map(|symbol| &symbol.role) {
            Some(Role::Parameter) => 0.3 * uses(),
            Some(_) => 2.0,
            None if case.applications().iter().any(|(_, named)| *named == var) => -1.0,
            None => 1.5,
        }
    }
}
