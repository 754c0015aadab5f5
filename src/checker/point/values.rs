//! Values for the variables, and the values of expressions there.
//!
//! This file, `counting.rs`, `critical.rs` and `truth.rs` import each other: a value can hold a count, a count needs
//! the equilibria at the point, and the point keeps them.

use super::counting::{Count, Solved};
use super::critical::PatternCurves;
use super::{Given, Witness, all_of};
use crate::algebra::matrix::{blocks, characteristic, principal};
use crate::algebra::real::{Evaluator, Inertia, NoValue, Real, inertia};
use crate::algebra::{Converter, Expr, Frac, Node, Signs, Var, budget, postorder};
use crate::model::{Model, Role, Values};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

const IDENTITY_WORK: u64 = 2_000_000;

/// Values for the parameters, and perhaps for states, bound variables and the coordinates of equilibria.
#[derive(Clone)]
pub struct Point<'m> {
    pub(super) model: &'m Model,
    values: Rc<FxHashMap<Var, Real>>,
    /// Values as they were written, which can show that a number such as `2*exp(1) - 2*exp(1)` is zero.
    formulas: Rc<FxHashMap<Var, Expr>>,
    evaluator: Rc<RefCell<Evaluator<'static>>>,
    /// The equilibria at these parameter values, by pattern.
    pub(super) solved: Rc<RefCell<FxHashMap<usize, Rc<Solved>>>>,
    pub(super) root_counts: Rc<RefCell<FxHashMap<Var, Count>>>,
    pub(super) families: Option<Rc<PatternCurves>>,
    pub(super) chosen: Vec<usize>,
    /// Those of them that an enclosing `some` has chosen.
    pub(super) bound: Vec<usize>,
}

impl<'m> Point<'m> {
    /// `None` if one of the values cannot be worked out.
    pub fn new(model: &'m Model, witness: &Witness) -> Option<Point<'m>> {
        let evaluator = Rc::new(RefCell::new(Evaluator::new(|_| None)));
        let (values, formulas, solved, root_counts) = Default::default();
        let mut point = Point {
            model,
            values,
            formulas,
            evaluator,
            solved,
            root_counts,
            families: None,
            chosen: Vec::new(),
            bound: Vec::new(),
        };
        let mut formulas: FxHashMap<Var, Expr> = FxHashMap::default();
        for (var, given) in &witness.0 {
            if point.get(*var).is_some() {
                return None;
            }
            let value = match given {
                Given::Formula(formula) => {
                    formulas.insert(*var, formula.substitute(|var| formulas.get(&var).cloned()));
                    point.value(formula).ok()?
                }
                Given::Root { polynomial, near } => {
                    let distance = |root: &Real| (root.to_f64() - near).abs();
                    point.zeros(polynomial, *var)?.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?
                }
            };
            point = point.with([(*var, value)]);
        }
        point.formulas = Rc::new(formulas);
        Some(point)
    }

    /// The same point with other values for some variables. New parameter values have equilibria of their own.
    pub fn with(&self, changes: impl IntoIterator<Item = (Var, Real)>) -> Point<'m> {
        let mut point = Point { root_counts: Rc::default(), ..self.clone() };
        for (var, value) in changes {
            Rc::make_mut(&mut point.values).insert(var, value);
            if point.formulas.contains_key(&var) {
                Rc::make_mut(&mut point.formulas).remove(&var);
                Rc::make_mut(&mut point.formulas).retain(|_, formula| !formula.uses(var));
            }
            if let Some(Role::Coordinate { equilibrium, .. }) =
                self.model.symbols.get(var.index()).map(|symbol| &symbol.role)
            {
                point.chosen.retain(|chosen| chosen != equilibrium);
            }
            if self.model.parameters().any(|parameter| parameter == var) {
                (point.solved, point.chosen) = Default::default();
                point.families.take_if(|families| families.parameter != var);
            }
        }
        let values = point.values.clone();
        point.evaluator = Rc::new(RefCell::new(Evaluator::new(move |var| values.get(&var).cloned())));
        point
    }

    /// With no value for the coordinates of any equilibrium.
    pub(in crate::checker) fn without_equilibria(&self) -> Point<'m> {
        let mut bare = self.clone();
        Rc::make_mut(&mut bare.values).retain(|var, _| {
            !matches!(self.model.symbols.get(var.index()).map(|symbol| &symbol.role), Some(Role::Coordinate { .. }))
        });
        bare.chosen.clear();
        bare.with([])
    }

    pub fn model(&self) -> &'m Model {
        self.model
    }

    /// The patterns whose coordinates here are known to be those of an equilibrium.
    pub fn chosen(&self) -> &[usize] {
        &self.chosen
    }

    pub(super) fn matrix(&self, matrix: &[Vec<Expr>]) -> Option<Vec<Vec<Real>>> {
        self.evaluator.borrow_mut().matrix(matrix).ok()
    }

    pub fn get(&self, var: Var) -> Option<&Real> {
        self.values.get(&var)
    }

    /// The file's values with the parameters as they are here, if those are all rational.
    pub fn rational_values(&self) -> Option<Values> {
        let value = |var: Var| Some((var, self.get(var)?.as_rational()?.clone()));
        Some(self.model.values.with(&self.model.parameters().map(value).collect::<Option<Vec<_>>>()?))
    }

    pub fn value(&self, expr: &Expr) -> Result<Real, NoValue> {
        let expr = self.with_counts(expr);
        let value = self.evaluator.borrow_mut().value(&expr)?;
        let is_hidden_zero = !value.is_algebraic() && value.evident_sign().is_none() && self.is_identity(&expr);
        Ok(if is_hidden_zero { Real::ZERO } else { value })
    }

    pub fn has_value(&self, expr: &Expr) -> Option<bool> {
        match if expr.is_total() { Ok(Real::ZERO) } else { self.value(expr) } {
            Ok(_) => Some(true),
            Err(NoValue::Undefined) => Some(false),
            Err(NoValue::Unknown) => None,
        }
    }

    /// `None` where it has no value too.
    pub fn has_sign(&self, expr: &Expr, signs: Signs) -> Option<bool> {
        Some(signs.contains(self.value(expr).ok()?.sign()?))
    }

    /// Whether an expression that has a value here is zero whatever the values of its calls.
    fn is_identity(&self, expr: &Expr) -> bool {
        let closed = expr.substitute(|var| self.formulas.get(&var).cloned());
        let first = closed.vars().last().map_or(0, |var| var.index() + 1);
        let is_call = |part: &&Expr| match part.node() {
            Node::Pow(_, exponent) => exponent.as_i32().is_none(),
            node => matches!(node, Node::Call(..)),
        };
        let calls = postorder([&closed]).into_iter().filter(is_call).zip(first..);
        let known = calls.map(|(call, index)| (call.clone(), Frac::var(Var::at(index)))).collect();
        let mut converter = Converter { known, ..Converter::default() };
        budget::limited(IDENTITY_WORK, || converter.convert(&closed).is_ok_and(|value| value.is_zero())) == Some(true)
    }

    pub fn coordinates(&self, pattern: usize) -> Option<Vec<Real>> {
        self.model.equilibria[pattern].point.iter().map(|coordinate| self.value(coordinate).ok()).collect()
    }

    /// Whether the pattern's coordinates have values here, and those make an equilibrium of it.
    pub(super) fn holds_equilibrium(&self, pattern: usize) -> bool {
        let named = &self.model.equilibria[pattern];
        let signs = named.point.iter().zip(&named.pattern).map(|(coordinate, &signs)| self.has_sign(coordinate, signs));
        let rests = |rate: &Expr| self.has_sign(&self.model.at(pattern, rate), Signs::ZERO);
        signs.into_iter().all(|truth| truth == Some(true)) && all_of(self.model.rates.iter().map(rests)) == Some(true)
    }

    /// Whether the chosen equilibrium of this pattern is one at which the rates are not known to be differentiable.
    pub fn lacks_jacobian(&self, pattern: usize) -> bool {
        self.chosen.contains(&pattern)
            && self.model.jacobian_at(pattern).concat().iter().any(|entry| self.has_value(entry) == Some(false))
    }

    pub fn inertia(&self, pattern: usize) -> Option<Inertia> {
        let jacobian = self.model.jacobian_at(pattern);
        let values = self.matrix(&jacobian)?;
        if values.iter().flatten().all(Real::is_algebraic) {
            return inertia(&values);
        }
        blocks(&jacobian).iter().try_fold(Inertia::default(), |sum, block| {
            let coefficients = characteristic(&principal(&jacobian, block));
            let values: Vec<Real> = coefficients.iter().map(|a| self.value(a).ok()).collect::<Option<_>>()?;
            Some(sum + Inertia::of_polynomial(&values)?)
        })
    }
}
