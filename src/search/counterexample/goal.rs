//! What a counterexample must satisfy, as sign conditions joined by `and` and `or`.
//!
//! "There is an equilibrium" brings in unknowns for its coordinates. "There is none" is a [`Veto`]: a search of
//! its own, which must fail. The translation only steers, so it may be too strict or too lax.

use super::margin::Margin;
use super::plant::Planted;
use crate::algebra::defined::requirements;
use crate::algebra::real::Evaluator;
use crate::algebra::{Expr, Rat, SignFormula, Signs, Var, number};
use crate::checker::proof::Statement;
use crate::model::{Global, Local, Model, Prop, Range, Role};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Hypothesis,
    /// Part of the negated conclusion.
    Failure,
    /// It makes some unknowns an equilibrium, or a root.
    Equation,
    /// It keeps two planted solutions apart.
    Apart,
    /// It keeps an expression defined.
    Guard,
    /// It leads towards points where something that cannot be written as signs is likely to hold.
    Hint,
    /// A hint that is followed before the failure is sought, and then dropped.
    Lead,
}

pub struct GoalCondition {
    pub expr: Expr,
    pub margin: Margin,
    pub signs: Signs,
    pub purpose: Purpose,
}

#[derive(Clone)]
pub enum Goal {
    Row(Rc<GoalCondition>),
    All(Vec<Goal>),
    Any(Vec<Goal>),
    /// Differences of coordinates, one of which must not vanish.
    Apart(Vec<Rc<GoalCondition>>),
    Veto(Rc<Veto>),
}

/// No values of the unknowns may meet the goal.
pub struct Veto {
    pub goal: Goal,
    pub unknowns: std::ops::Range<usize>,
}

/// A variable of the search: one of the model's symbols, or one brought in here.
#[derive(Clone, Copy)]
pub struct Unknown {
    pub signs: Signs,
    /// The state of which it is a value, if any.
    pub state: Option<Var>,
}

pub struct Objective {
    pub unknowns: Vec<Unknown>,
    /// The assumptions, the hypotheses and the equilibria used.
    pub hypotheses: Goal,
    pub failure: Goal,
}

impl Goal {
    pub const TRUE: Goal = Goal::All(Vec::new());
    pub const FALSE: Goal = Goal::Any(Vec::new());

    pub fn sign(expr: Expr, signs: Signs, purpose: Purpose) -> Goal {
        let expr = with_exact_constants(&expr.without_zeros());
        match expr.as_number() {
            Some(value) if signs.contains(number::sign(value)) => Goal::TRUE,
            Some(_) => Goal::FALSE,
            None => Goal::Row(Rc::new(GoalCondition { margin: Margin::new(&expr), expr, signs, purpose })),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Goal>) -> Goal {
        let parts: Vec<Goal> = parts.into_iter().collect();
        if parts.iter().any(Goal::is_false) { Goal::FALSE } else { Goal::All(parts) }
    }

    pub fn any(parts: impl IntoIterator<Item = Goal>) -> Goal {
        Goal::Any(parts.into_iter().filter(|part| !part.is_false()).collect())
    }

    /// All of the parts if `every`, else any of them.
    pub fn joined(every: bool, parts: impl IntoIterator<Item = Goal>) -> Goal {
        if every { Goal::all(parts) } else { Goal::any(parts) }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Goal::All(parts) if parts.iter().all(Goal::is_true))
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Goal::Any(parts) if parts.is_empty())
    }
}

impl Objective {
    pub fn new(model: &Model, statement: &Statement) -> Objective {
        let mut builder = GoalBuilder::new(model, statement);
        let mut parts: Vec<Goal> = statement.equilibria.iter().map(|&used| builder.take_to_exist(used)).collect();
        parts.extend(model.assumptions.iter().chain(&statement.hypotheses).map(|prop| builder.goal(prop, true)));
        parts.extend(builder.guards(statement).into_iter().filter(|guard| !guard.is_true()));
        builder.purpose = Purpose::Failure;
        let failure = builder.goal(&statement.conclusion, false);
        Objective { unknowns: builder.unknowns, hypotheses: Goal::all(parts), failure }
    }
}

pub struct GoalBuilder<'m> {
    pub model: &'m Model,
    pub unknowns: Vec<Unknown>,
    pub purpose: Purpose,
    pub planted: Planted,
    /// What the pinned and the bound variables stand for.
    bindings: FxHashMap<Var, Expr>,
}

impl<'m> GoalBuilder<'m> {
    fn new(model: &'m Model, statement: &Statement) -> Self {
        let unknown = |(index, symbol): (usize, &crate::model::Symbol)| {
            let state = match symbol.role {
                Role::State => Some(Var::at(index)),
                Role::Coordinate { state, .. } => Some(Var::at(state)),
                _ => None,
            };
            Unknown { signs: symbol.signs, state }
        };
        GoalBuilder {
            model,
            unknowns: model.symbols.iter().enumerate().map(unknown).collect(),
            purpose: Purpose::Hypothesis,
            planted: Planted::default(),
            bindings: statement.pinned.iter().map(|(var, value)| (*var, Expr::number(value.clone()))).collect(),
        }
    }

    pub fn fresh(&mut self, signs: Signs, state: Option<Var>) -> Expr {
        self.unknowns.push(Unknown { signs, state });
        Expr::var(Var::at(self.unknowns.len() - 1))
    }

    pub fn bound(&self, expr: &Expr) -> Expr {
        let expr = expr.by_formulas();
        if self.bindings.is_empty() { expr } else { expr.substitute(|var| self.bindings.get(&var).cloned()) }
    }

    pub fn sign(&self, expr: Expr, signs: Signs) -> Goal {
        Goal::sign(expr, signs, self.purpose)
    }

    fn with_bindings(&mut self, added: Vec<(Var, Expr)>, body: &Prop, wanted: bool) -> Goal {
        let outer = self.bindings.clone();
        self.bindings.extend(added);
        let goal = self.goal(body, wanted);
        self.bindings = outer;
        goal
    }

    pub fn hint(&mut self, build: impl FnOnce(&mut Self) -> Goal) -> Goal {
        let outer = std::mem::replace(&mut self.purpose, Purpose::Hint);
        let goal = build(self);
        self.purpose = outer;
        goal
    }

    /// The goal that `build` gives must have no solution in the unknowns that it brings in.
    pub fn veto(&mut self, build: impl FnOnce(&mut Self) -> Goal) -> Goal {
        let (first, outer) = (self.unknowns.len(), std::mem::take(&mut self.planted));
        let goal = build(self);
        self.planted = outer;
        if goal.is_false() {
            return Goal::TRUE;
        }
        Goal::Veto(Rc::new(Veto { goal, unknowns: first..self.unknowns.len() }))
    }

    /// The goal that the proposition has the wanted truth value.
    pub fn goal(&mut self, prop: &Prop, wanted: bool) -> Goal {
        match prop {
            Prop::Compare(left, signs, right) => self.compare(&(left - right), if wanted { *signs } else { !*signs }),
            Prop::Not(inner) => self.goal(inner, !wanted),
            Prop::Named(_, inner) => self.goal(inner, wanted),
            Prop::And(parts) => Goal::joined(wanted, parts.iter().map(|part| self.goal(part, wanted))),
            Prop::Or(parts) => Goal::joined(!wanted, parts.iter().map(|part| self.goal(part, wanted))),
            Prop::Implies(a, b) => Goal::joined(!wanted, [self.side_condition(a, !wanted), self.goal(b, wanted)]),
            Prop::Iff(a, b) => {
                Goal::any([true, false].map(|left| Goal::all([self.goal(a, left), self.goal(b, left == wanted)])))
            }
            Prop::Exists(pattern) => self.existence(*pattern, wanted),
            Prop::Local(local, at) => {
                let point: Vec<Expr> = self.model.equilibria[*at].point.iter().map(|x| self.bound(x)).collect();
                self.local(*local, &point, wanted)
            }
            Prop::ForAll(var, range, body) if wanted => {
                let samples = self.hint(|this| this.at_samples(*var, range, body));
                Goal::all([samples, self.veto(|this| this.exception(*var, range, body))])
            }
            Prop::ForAll(var, range, body) => self.exception(*var, range, body),
            Prop::SomeEquilibrium(pattern, body) if wanted => self.example(*pattern, body),
            Prop::SomeEquilibrium(pattern, body) => self.veto(|this| this.example(*pattern, body)),
            Prop::Global(global) if wanted => self.hint(|this| this.unobstructed(global)),
            Prop::Global(_) | Prop::EquilibriumNear(..) | Prop::Near(..) | Prop::Trajectory(_) => Goal::TRUE,
        }
    }

    /// The left side of an implication is a hypothesis wherever it stands.
    fn side_condition(&mut self, prop: &Prop, wanted: bool) -> Goal {
        let outer = self.purpose;
        if outer == Purpose::Failure {
            self.purpose = Purpose::Hypothesis;
        }
        let goal = self.goal(prop, wanted);
        self.purpose = outer;
        goal
    }

    fn example(&mut self, pattern: usize, body: &Prop) -> Goal {
        let named = &self.model.equilibria[pattern];
        let (point, equations) = self.fresh_equilibrium(&named.pattern);
        let coordinates = named.point.iter().zip(point).filter_map(|(name, value)| Some((name.as_var()?, value)));
        Goal::all([equations, self.with_bindings(coordinates.collect(), body, true)])
    }

    /// A value in the range at which the body fails.
    fn exception(&mut self, var: Var, range: &Range<Option<Expr>>, body: &Prop) -> Goal {
        let above = |open: bool| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
        let (value, inside) = match (&range.low, &range.high) {
            (Some(low), high) => {
                let value = self.bound(low) + self.fresh(above(range.low_open), None);
                let below = high.as_ref().map(|high| self.sign(self.bound(high) - &value, above(range.high_open)));
                (value, Goal::all(below))
            }
            (None, Some(high)) => (self.bound(high) - self.fresh(above(range.high_open), None), Goal::TRUE),
            (None, None) => (self.fresh(Signs::ANY, None), Goal::TRUE),
        };
        Goal::all([inside, self.with_bindings(vec![(var, value)], body, false)])
    }

    /// The body, at values spread over the range.
    fn at_samples(&mut self, var: Var, range: &Range<Option<Expr>>, body: &Prop) -> Goal {
        let sample = |power: i32| {
            let ratio = Expr::number(8).powi(power);
            match (&range.low, &range.high) {
                (Some(low), Some(high)) => (low + high * &ratio) / (Expr::one() + ratio),
                (Some(low), None) => low + ratio,
                (None, Some(high)) => high - ratio,
                (None, None) => &ratio - ratio.powi(-1),
            }
        };
        Goal::all((-3..=3).map(|power| self.with_bindings(vec![(var, self.bound(&sample(power)))], body, true)))
    }

    /// What a global statement needs locally: its equilibrium is stable, and no other is.
    fn unobstructed(&mut self, global: &Global) -> Goal {
        let domain: Vec<Signs> = self.model.states().map(|state| self.model.symbol(state).signs).collect();
        let (own, target) = match global {
            Global::GloballyStable(at) | Global::Lyapunov(at, _) => {
                (self.goal(&Prop::Local(Local::Stable, *at), true), Some(&self.model.equilibria[*at].point))
            }
            Global::Persistent => (Goal::TRUE, None),
            _ => return Goal::TRUE,
        };
        let another_is_stable = |this: &mut Self| {
            let (point, equations) = this.fresh_equilibrium(&domain);
            let elsewhere = match target {
                Some(target) => super::plant::apart(&point, &target.iter().map(|x| this.bound(x)).collect::<Vec<_>>()),
                None => Goal::any(point.iter().map(|x| this.sign(x.clone(), Signs::ZERO))),
            };
            Goal::all([equations, elsewhere, this.local(Local::Stable, &point, true)])
        };
        Goal::all([own, self.veto(another_is_stable)])
    }

    /// What keeps the statement's expressions defined, and the Jacobians of which it speaks, unless their form already does.
    fn guards(&self, statement: &Statement) -> Vec<Goal> {
        let is_linearised = |used: usize| {
            statement.props().any(|prop| prop.any(&|part| matches!(part, Prop::Local(_, at) if *at == used)))
        };
        let rough = statement.equilibria.iter().filter(|&&used| is_linearised(used) && !self.model.is_smooth_at(used));
        let jacobians = rough.flat_map(|&used| self.model.jacobian_at(used).concat());
        let exprs: Vec<Expr> =
            statement.needed(self.model).into_iter().chain(jacobians).map(|expr| self.bound(&expr)).collect();
        requirements(&exprs).iter().map(|requirement| self.guard(&requirement.sufficient)).collect()
    }

    fn guard(&self, formula: &SignFormula) -> Goal {
        match formula {
            SignFormula::Sign(operand, needed) => {
                let signs = operand.evident_signs(&|var| self.unknowns[var.index()].signs);
                if signs.within(*needed) || operand.vars().into_iter().any(|var| self.is_count(var)) {
                    return Goal::TRUE;
                }
                Goal::sign(
                    operand.clone(),
                    *needed,
                    if *needed == Signs::NON_ZERO { Purpose::Guard } else { Purpose::Hypothesis },
                )
            }
            SignFormula::All(parts) => Goal::all(parts.iter().map(|part| self.guard(part))),
            SignFormula::Any(parts) => {
                let goals: Vec<Goal> = parts.iter().map(|part| self.guard(part)).collect();
                if goals.iter().any(Goal::is_true) { Goal::TRUE } else { Goal::any(goals) }
            }
        }
    }
}

/// With each constant part that is rational as a number, since rounding would hide that `sin(pi)` is zero.
fn with_exact_constants(expr: &Expr) -> Expr {
    if expr.is_rational() {
        return expr.clone();
    }
    let mut exactly = Evaluator::new(|_| None);
    let rebuild = |part: &Expr, operands: &[(Expr, bool)]| {
        let (operands, are_constant): (Vec<Expr>, Vec<bool>) = operands.iter().cloned().unzip();
        let is_constant = part.as_var().is_none() && !are_constant.contains(&false);
        let value = is_constant.then(|| exactly.value(part).ok()).flatten();
        let number =
            value.and_then(|value| value.as_rational().cloned().or_else(|| value.sign()?.is_eq().then_some(Rat::ZERO)));
        (number.map_or_else(|| part.with_children(&operands), Expr::number), is_constant)
    };
    expr.fold(rebuild).0
}
