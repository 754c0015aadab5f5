//! Sets of states, and what can be shown to hold throughout one.

use super::Premises;
use super::region::{Constraint, comparison, has_states, is_affine, is_population};
use crate::algebra::{Expr, Function, Node, Signs, Var, postorder};
use crate::model::{Model, Prop};

/// In nodes. The factors of a larger expression are read only if it should vanish, or has no states.
const SMALL: usize = 120;
/// Of a difference of constants, such as `1 - p`, within a rate.
const TINY: usize = 7;

/// The points of the domain that meet some constraints. Every expression kept here is defined on the set.
#[derive(Clone)]
pub struct StateSet<'a> {
    premises: &'a Premises<'a>,
    /// The states that are eliminated, each in terms of those that are not.
    values: Vec<Option<Expr>>,
    facts: Vec<Constraint>,
}

impl<'a> Premises<'a> {
    /// Every point of the domain.
    pub fn domain(&'a self) -> StateSet<'a> {
        StateSet { premises: self, values: vec![None; self.model().dimension()], facts: Vec::new() }
    }
}

impl<'a> StateSet<'a> {
    pub fn premises(&self) -> &'a Premises<'a> {
        self.premises
    }

    pub fn model(&self) -> &'a Model {
        self.premises.model()
    }

    pub fn facts(&self) -> &[Constraint] {
        &self.facts
    }

    pub fn free(&self) -> Vec<Var> {
        self.model().states().filter(|state| self.values[state.index()].is_none()).collect()
    }

    /// In the free states alone. It agrees with the expression wherever that is defined.
    pub fn reduce(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| self.values.get(var.index()).cloned().flatten()).without_zeros()
    }

    /// Those at which the expression has these signs; `None` unless it is defined at all of them.
    pub fn with(&self, expr: &Expr, signs: Signs) -> Option<StateSet<'a>> {
        self.is_lipschitz(expr).then(|| {
            let mut fewer = self.clone();
            fewer.learn(self.reduce(expr), signs);
            fewer
        })
    }

    pub fn with_positive(&self, states: &[Var]) -> StateSet<'a> {
        let mut fewer = self.clone();
        for &state in states {
            fewer.learn(self.reduce(&state.into()), Signs::POSITIVE);
        }
        fewer
    }

    /// Those at which the state equals a value that is defined on the set.
    pub(super) fn with_value(&self, state: Var, value: &Expr) -> StateSet<'a> {
        let (value, mut fewer) = (self.reduce(value), self.clone());
        if self.values[state.index()].is_some() || value.uses(state) {
            fewer.learn(self.reduce(&state.into()) - value, Signs::ZERO);
            return fewer;
        }
        let replace = |expr: &Expr| expr.substitute(|var| (var == state).then(|| value.clone())).without_zeros();
        fewer.values = self.values.iter().map(|known| known.as_ref().map(replace)).collect();
        fewer.values[state.index()] = Some(value.clone());
        fewer.facts.clear();
        for (fact, signs) in &self.facts {
            fewer.learn(replace(fact), *signs);
        }
        if is_population(self.model(), state) {
            fewer.learn(value, Signs::NON_NEGATIVE);
        }
        fewer
    }

    pub fn with_zero(&self, states: &[Var]) -> StateSet<'a> {
        states.iter().fold(self.clone(), |points, &state| points.with_value(state, &Expr::zero()))
    }

    /// The one point that is a named equilibrium, which must exist under the premises.
    pub(super) fn at(premises: &'a Premises<'a>, equilibrium: usize) -> StateSet<'a> {
        let values = premises.model().equilibria[equilibrium].point.iter().cloned().map(Some).collect();
        StateSet { premises, values, facts: Vec::new() }
    }

    /// Those at which these states are at rest.
    pub fn at_rest(&self, states: impl IntoIterator<Item = Var>) -> Option<StateSet<'a>> {
        let rates = &self.model().rates;
        states.into_iter().try_fold(self.clone(), |points, state| points.with(&rates[state.index()], Signs::ZERO))
    }

    /// A convex set that holds them, in the space of the free states.
    pub(super) fn convex_hull(&self) -> StateSet<'a> {
        let convex = |(fact, signs): &&Constraint| {
            is_affine(self.model(), fact) && ![Signs::NON_ZERO, Signs::ZERO].contains(signs)
        };
        StateSet { facts: self.facts.iter().filter(convex).cloned().collect(), ..self.clone() }
    }

    /// Whether the expression is defined and has these signs at every point.
    pub fn has(&self, expr: &Expr, signs: Signs) -> bool {
        self.is_lipschitz(expr) && self.shows(expr, signs)
    }

    /// The same, without asking the prover.
    pub fn evidently_has(&self, expr: &Expr, signs: Signs) -> bool {
        self.is_evident(&self.reduce(expr), signs) && self.is_lipschitz(expr)
    }

    /// The fewest signs that it is shown to have.
    pub fn signs_of(&self, expr: &Expr) -> Signs {
        let choices = [Signs::POSITIVE, Signs::NEGATIVE, Signs::ZERO, Signs::NON_NEGATIVE, Signs::NON_POSITIVE];
        let evident = choices.into_iter().find(|&signs| self.evidently_has(expr, signs));
        evident.or_else(|| choices.into_iter().find(|&signs| self.has(expr, signs))).unwrap_or(Signs::ANY)
    }

    /// Whether it is free of states, and has these signs.
    pub fn has_constant(&self, expr: &Expr, signs: Signs) -> bool {
        !has_states(self.model(), expr) && self.has(expr, signs)
    }

    /// Whether at every point one of them holds, at least.
    pub(super) fn has_one_of(&self, choices: &[Constraint]) -> bool {
        if let [(expr, signs)] = choices {
            return self.has(expr, *signs);
        }
        let choice = |(expr, signs): &Constraint| Prop::sign(self.reduce(expr), *signs);
        choices.iter().all(|(expr, _)| self.is_lipschitz(expr))
            && self.proves(Prop::Or(choices.iter().map(choice).collect()))
    }

    pub fn is_empty(&self) -> bool {
        self.is_evidently_empty() || !self.facts.is_empty() && self.proves(Prop::FALSE)
    }

    pub fn is_evidently_empty(&self) -> bool {
        self.facts.iter().any(|(fact, _)| self.evident_signs(fact) == Signs::NONE)
    }

    /// Whether it is defined near each point, and locally Lipschitz in the states.
    pub fn is_lipschitz(&self, expr: &Expr) -> bool {
        postorder([expr]).into_iter().all(|part| self.is_regular_at(part))
    }

    /// Whether it is also continuously differentiable in the states.
    pub fn is_smooth(&self, expr: &Expr) -> bool {
        let kinked = |part: &&Expr| {
            matches!(part.node(), Node::Call(Function::Abs | Function::Min | Function::Max, _))
                && has_states(self.model(), part)
        };
        !postorder([expr]).iter().any(kinked) && self.is_lipschitz(expr)
    }

    /// One operation, whose operands are already known to be regular.
    pub(super) fn is_regular_at(&self, part: &Expr) -> bool {
        use Function::*;
        let positive = |operand| self.shows(operand, Signs::POSITIVE);
        match part.node() {
            Node::Div(_, divisor) => self.shows(divisor, Signs::NON_ZERO),
            Node::Pow(base, exponent) => match exponent.as_i32() {
                Some(whole) => whole >= 0 || self.shows(base, Signs::NON_ZERO),
                None => {
                    // A base that is zero must not turn negative nearby, even outside this set.
                    let gentle = || {
                        !has_states(self.model(), exponent) && self.premises.domain().shows(base, Signs::NON_NEGATIVE)
                    };
                    positive(base) || gentle() && self.shows(&(exponent - Expr::one()), Signs::NON_NEGATIVE)
                }
            },
            Node::Call(Sqrt, operand) if !has_states(self.model(), part) => {
                self.shows(&operand[0], Signs::NON_NEGATIVE)
            }
            Node::Call(Sqrt | Ln | Log10, operand) => positive(&operand[0]),
            Node::Call(function, _) => function.is_total() && !function.jumps(),
            _ => true,
        }
    }

    /// For an expression that is known to be defined.
    pub(super) fn shows(&self, expr: &Expr, signs: Signs) -> bool {
        let reduced = self.reduce(expr);
        self.is_evident(&reduced, signs) || self.is_evidently_empty() || self.proves(Prop::sign(reduced, signs))
    }

    fn is_evident(&self, reduced: &Expr, signs: Signs) -> bool {
        let by_form = self.evident_signs(reduced);
        let is_worth_factoring = || {
            by_form.meets(signs)
                && (signs == Signs::ZERO || reduced.size() <= SMALL || !has_states(self.model(), reduced))
        };
        by_form.within(signs) || is_worth_factoring() && self.premises.signs_by_factors(reduced).within(signs)
    }

    fn proves(&self, conclusion: Prop) -> bool {
        self.premises.proves(self.facts.iter().map(|(fact, signs)| comparison(fact, *signs)).collect(), conclusion)
    }

    fn learn(&mut self, reduced: Expr, signs: Signs) {
        if !self.evident_signs(&reduced).within(signs) || self.evident_signs(&reduced) == Signs::NONE {
            self.facts.push((reduced, signs));
        }
    }

    /// What the rules of signs show of a reduced expression, where it is defined.
    pub fn evident_signs(&self, reduced: &Expr) -> Signs {
        reduced.fold(|part, of: &[Signs]| {
            let mut by_form = part.signs_from(of, &|var| self.premises.signs_of(var));
            if by_form == Signs::ANY
                && matches!(part.node(), Node::Sub(..))
                && part.size() <= TINY
                && !has_states(self.model(), part)
            {
                by_form = self.premises.signs_by_factors(part);
            }
            self.facts.iter().filter(|(fact, _)| fact == part).fold(by_form, |signs, fact| signs & fact.1)
        })
    }
}
