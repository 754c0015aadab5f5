//! Solves equations exactly, each for one variable, so that the other variables can be rounded at will.

use super::attempt::Attempt;
use super::margin::Split;
use crate::algebra::{
    Converter, Expr, Frac, Function, Int, Monomial, Node, NotRational, Poly, Rat, Signs, Sort, Var, budget,
};
use crate::checker::point::Given;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeMap;

const WORK: u64 = 150_000;
const ORDERS: u32 = 6;

/// Variables and their values, each in terms of those after it and of the variables that stay free.
pub struct Pivots {
    solved: Vec<(Var, PivotValue)>,
}

enum PivotValue {
    Formula(Expr),
    /// A polynomial in the variable.
    Root(Expr),
}

/// The equations as polynomials, in which a call such as `exp(u)` is a variable.
struct PivotSystem {
    equations: Vec<Poly>,
    point: Vec<Split>,
    calls: BTreeMap<Var, Expr>,
    converter: Converter,
    /// Square roots that are to be solved for, so that they come out rational.
    roots: Vec<Var>,
}

impl Pivots {
    /// Tries several orders of the variables, and takes the first that needs no irrational number.
    pub fn find(equations: &[Expr], attempt: &Attempt, is_parameter: &dyn Fn(Var) -> bool) -> Option<Pivots> {
        let has_roots = equations.iter().any(|equation| equation.calls(|function| function == Function::Sqrt));
        let mut best: Option<(u32, Pivots)> = None;
        for squared in [true, false].into_iter().filter(|&squared| has_roots || !squared) {
            let Some(Some(system)) = budget::limited(WORK, || PivotSystem::new(equations, attempt, squared)) else {
                continue;
            };
            for order in 0..ORDERS {
                match budget::limited(WORK, || system.eliminate(&|var| rank(order, var, is_parameter))).flatten() {
                    Some((1, pivots)) => return Some(pivots),
                    Some(found) if best.as_ref().is_none_or(|best| found.0 < best.0) => best = Some(found),
                    _ => {}
                }
            }
        }
        Some(best?.1)
    }

    pub fn solves_for(&self, var: Var) -> bool {
        self.solved.iter().any(|(pivot, _)| *pivot == var)
    }

    /// Every value, given those of the free variables.
    pub fn complete(&self, free: Vec<(Var, Rat)>, attempt: &Attempt) -> Vec<(Var, Given)> {
        let mut known: FxHashMap<Var, Expr> = free.iter().map(|(var, x)| (*var, Expr::number(x.clone()))).collect();
        let mut values: Vec<(Var, Given)> = free.into_iter().map(|(var, value)| (var, value.into())).collect();
        for (var, solution) in self.solved.iter().rev() {
            let (PivotValue::Formula(expr) | PivotValue::Root(expr)) = solution;
            let expr = expr.substitute(|var| known.get(&var).cloned());
            if expr.as_number().is_some() {
                known.insert(*var, expr.clone());
            }
            let given = match solution {
                PivotValue::Formula(_) => Given::Formula(expr),
                PivotValue::Root(_) => Given::Root { polynomial: expr, near: attempt.value(*var) },
            };
            values.push((*var, given));
        }
        values
    }
}

/// Solving for coordinates keeps the parameters round, and solving for parameters keeps the equations linear.
/// The other orders are shuffled.
fn rank(order: u32, var: Var, is_parameter: &dyn Fn(Var) -> bool) -> u32 {
    match order {
        0 | 1 => u32::from(is_parameter(var) == (order == 0)),
        _ => fastrand::Rng::with_seed((var.0 * ORDERS + order).into()).u32(..),
    }
}

/// Some equations, solved in a few ways near one point.
pub struct SolvedEquations {
    solutions: Vec<Pivots>,
    parameters: Vec<Var>,
    /// The variables that are zero at the point.
    zeros: Vec<Var>,
    scratch: RefCell<PivotSystem>,
}

impl SolvedEquations {
    /// One way solves for `first` and then for coordinates.
    pub fn new(
        equations: &[Expr],
        attempt: &Attempt,
        parameters: Vec<Var>,
        first: Option<Var>,
    ) -> Option<SolvedEquations> {
        let system = budget::limited(WORK, || PivotSystem::new(equations, attempt, false)).flatten();
        let is_kept = |var: Var| parameters.contains(&var) && Some(var) != first;
        let eliminate = |order| system.as_ref()?.eliminate(&|var| rank(order, var, &is_kept));
        let solutions = (0..3).filter_map(|order| Some(budget::limited(WORK, || eliminate(order))??.1)).collect();
        let zeros = (0..attempt.point.len()).filter(|&index| attempt.point[index].size() == 0.0).map(Var::at).collect();
        Some(SolvedEquations {
            solutions,
            zeros,
            scratch: RefCell::new(PivotSystem::new(&[], attempt, false)?),
            parameters,
        })
    }

    /// The expression, factored, with the variables put in that make it shortest. Parameters alone count as shorter.
    pub fn simplest(&self, expr: &Expr, effort: u64) -> Option<Expr> {
        let put_in = |pivots: &Pivots| {
            let formulas = pivots.solved.iter().filter_map(|(var, solution)| match solution {
                PivotValue::Formula(formula) => Some((*var, formula)),
                PivotValue::Root(_) => None,
            });
            formulas
                .fold(expr.substitute(|var| self.zeros.contains(&var).then(Expr::zero)), |expr, (pivot, formula)| {
                    expr.substitute(|var| (var == pivot).then(|| formula.clone()))
                })
        };
        let factored = |(expr, effort): (Expr, u64)| {
            let value = budget::limited(effort * WORK / 4, || self.scratch.borrow_mut().convert(&expr))??;
            Some(self.scratch.borrow().expr(value.to_expr()))
        };
        let is_plain = |form: &Expr| form.vars().iter().all(|var| self.parameters.contains(var));
        // So does a form without a difference in it, whose sign can be read.
        let is_signed = |form: &Expr| effort > 1 && form.evident_signs(&|_| Signs::POSITIVE) != Signs::ANY;
        let length =
            |form: &Expr| form.size() * if is_plain(form) { 1 } else { 2 } * if is_signed(form) { 1 } else { 3 };
        let solved = self.solutions.iter().map(|pivots| (put_in(pivots), effort));
        let forms = std::iter::once((expr.clone(), 1)).chain(solved).filter_map(factored);
        forms.filter(|form| form != expr || form.as_var().is_none()).min_by_key(length)
    }
}

impl PivotSystem {
    /// With `squared`, each square root is an unknown whose square is its argument.
    fn new(equations: &[Expr], attempt: &Attempt, squared: bool) -> Option<PivotSystem> {
        let (point, calls, converter) = (attempt.point.clone(), BTreeMap::new(), Converter::default());
        let mut system = PivotSystem { equations: Vec::new(), point, calls, converter, roots: Vec::new() };
        let mut pending: Vec<Expr> = equations.iter().rev().map(|equation| active_branch(equation, attempt)).collect();
        while let Some(equation) = pending.pop() {
            let value = system.convert(&equation)?;
            system.equations.extend(system.vanishing_factor(&value));
            system.calls.retain(|&var, call| match call.node() {
                Node::Call(Function::Sqrt, arguments) if squared => {
                    pending.push(Expr::var(var).powi(2) - &arguments[0]);
                    system.roots.push(var);
                    false
                }
                _ => true,
            });
        }
        Some(system)
    }

    fn convert(&mut self, expr: &Expr) -> Option<Frac> {
        loop {
            match self.converter.convert(expr) {
                Ok(value) => return Some(value),
                Err(NotRational::Undefined) => return None,
                Err(NotRational::At(call)) => {
                    let var = Var::at(self.point.len());
                    self.point.push(Split::signed(call.eval(|var| self.point[var.index()].value())));
                    self.converter.known.insert(call.clone(), Frac::var(var));
                    self.calls.insert(var, call);
                }
            }
        }
    }

    /// Its value at the point, as a share of the sizes of its terms.
    fn margin(&self, poly: &Poly) -> f64 {
        match poly.as_var() {
            Some(var) => self.point[var.index()].value().abs() / self.point[var.index()].size().max(1e-300),
            None => {
                let term = |(monomial, coefficient): &(Monomial, Int)| {
                    let powers = monomial.powers().map(|(var, k)| libm::pow(self.point[var.index()].value(), k.into()));
                    powers.product::<f64>() * coefficient.to_f64().value()
                };
                let (sum, size) =
                    poly.terms().iter().map(term).fold((0.0, 1e-300), |(s, m), t: f64| (s + t, m + t.abs()));
                sum.abs() / size
            }
        }
    }

    /// `None` if the equation is an identity, or holds only by rounding.
    fn vanishing_factor(&self, value: &Frac) -> Option<Poly> {
        let above = value.factors().iter().filter(|(_, exponent)| *exponent > 0);
        let ranked = above.map(|(factor, _)| (self.margin(factor), factor));
        ranked.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(margin, _)| *margin < 1e-4).map(|(_, factor)| factor.clone())
    }

    fn expr(&self, expr: Expr) -> Expr {
        expr.substitute(|var| self.calls.get(&var).cloned())
    }

    /// The pivots, and the product of the degrees of the equations that were solved.
    fn eliminate(&self, rank: &dyn Fn(Var) -> u32) -> Option<(u32, Pivots)> {
        let (mut left, mut solved, mut total_degree) = (self.equations.clone(), Vec::new(), 1);
        while !left.is_empty() {
            let users = |var: Var| left.iter().filter(|equation| equation.uses(var)).count();
            let inside_call = |var: Var| self.calls.iter().any(|(call, expr)| users(*call) > 0 && expr.uses(var));
            let options = left.iter().enumerate().flat_map(|(index, equation)| {
                equation.degrees().iter().map(move |&(var, degree)| (index, var, degree))
            });
            let mut options: Vec<(usize, Var, u32)> = options
                .filter(|&(_, var, degree)| {
                    !self.calls.contains_key(&var) && (degree == 1 || users(var) == 1 && !self.roots.contains(&var))
                })
                .filter(|&(_, var, _)| !inside_call(var))
                .collect();
            options.order_by_key(|&(index, var, degree)| {
                (degree, !self.roots.contains(&var), rank(var), users(var), left[index].size())
            });
            let (index, var, degree) =
                options.into_iter().find(|&(i, var, _)| self.margin(&left[i].diff(var)) > 1e-6)?;
            let equation = left.remove(index);
            let c = equation.coefficients(var);
            total_degree *= degree;
            let solution = match degree {
                1 => {
                    let value = -Frac::from(&c[0]).over(&Frac::from(&c[1]))?;
                    let rewrite = |other: &Poly| self.vanishing_factor(&Frac::substitute_in(other, var, &value));
                    left = left.iter().filter_map(rewrite).collect();
                    PivotValue::Formula(self.expr(value.to_expr()))
                }
                _ => PivotValue::Root(self.expr(equation.to_expr())),
            };
            solved.push((var, solution));
        }
        let pivots = Pivots { solved };
        self.roots.iter().all(|&root| pivots.solves_for(root)).then_some((total_degree, pivots))
    }
}

/// The expression near the point: zeros put in, and each `min`, `max` and `abs` replaced by the side that it takes.
fn active_branch(expr: &Expr, attempt: &Attempt) -> Expr {
    let value = |expr: &Expr| expr.eval(|var| attempt.value(var));
    let branch = expr.fold(|expr, operands: &[Expr]| match expr.node() {
        Node::Var(var) if attempt.point[var.index()].size() == 0.0 => Expr::zero(),
        Node::Call(Function::Abs, _) if value(&operands[0]) < 0.0 => -&operands[0],
        Node::Call(Function::Abs, _) => operands[0].clone(),
        Node::Call(function @ (Function::Min | Function::Max), _) => {
            let first = (value(&operands[0]) < value(&operands[1])) == (*function == Function::Min);
            operands[usize::from(!first)].clone()
        }
        _ => expr.with_children(operands),
    });
    branch.without_zeros()
}
