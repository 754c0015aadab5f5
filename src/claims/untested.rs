//! Trials say nothing of a point at which a claim's truth is unknown, so those are sought apart.

use super::refuter::is_evidently_false;
use super::{Decider, Reason};
use crate::algebra::defined::{defined, derivatives, undefined_or};
use crate::algebra::{Expr, Function, Node, SignFormula, Signs, Var, number, postorder};
use crate::checker::normal::Taylor;
use crate::checker::proof::Statement;
use crate::checker::statement::{needed, patterns_in};
use crate::model::{Prop, Role};
use std::slice::from_ref;

impl Decider<'_> {
    /// If values are found at which an equilibrium lacks a Jacobian that the statement needs, or at which the formula of a
    /// derivative, or the body of a `some`, has no value.
    pub(super) fn untested(&self, statement: &Statement) -> Option<Reason> {
        let model = self.model;
        let linearises = |prop: &Prop, used: usize| prop.any(&|part| matches!(part, Prop::Local(_, at) if *at == used));
        let lacks_jacobian = |&used: &usize| {
            statement.props().any(|prop| linearises(prop, used))
                && self.can_be_undefined(statement, &[used], &model.jacobian_at(used).concat(), &[], |prop| {
                    !linearises(prop, used)
                })
        };
        let rough = (0..model.equilibria.len()).filter(|&used| !model.is_smooth_at(used)).find(lacks_jacobian);
        let lacks_value = |part: &Prop| {
            let Prop::SomeEquilibrium(used, body) = part else { return false };
            self.can_be_undefined(statement, &[*used], &needed(model, body), &[], |prop| {
                !prop.any(&|other| other == part)
            })
        };
        // No trial can see that a count is more than every value of a bound variable.
        let outgrows_count = |part: &Prop| {
            let Prop::ForAll(_, range, body) = part else { return false };
            let mut vars = body.exprs().into_iter().flat_map(Expr::vars);
            range.high.is_none() && vars.any(|var| matches!(model.symbol(var).role, Role::Count { .. }))
        };
        let may_be_rough = |part: &Prop| {
            let Prop::Local(local, used) = part else { return false };
            let pinned =
                |var: Var| statement.pinned.iter().find(|pin| pin.0 == var).map(|pin| Expr::number(pin.1.clone()));
            local.needs_normal_form()
                && Taylor::new(model, &model.equilibria[*used].point, local.parameter(), &pinned).is_none_or(|taylor| {
                    ways(&defined(&taylor.smooth)).is_empty()
                        || self.can_be_undefined(statement, &[*used], &taylor.smooth, &[], |prop| {
                            !prop.any(&|other| other == part)
                        })
                })
        };
        (rough.map(Reason::NoJacobian).or_else(|| self.unknown_derivative(statement)))
            .or_else(|| statement.props().any(|prop| prop.any(&may_be_rough)).then_some(Reason::NotSmooth))
            .or_else(|| statement.props().any(|prop| prop.any(&lacks_value)).then_some(Reason::NoValue))
            .or_else(|| statement.props().any(|prop| prop.any(&outgrows_count)).then_some(Reason::Unsettled(None)))
    }

    pub(super) fn unknown_derivative(&self, statement: &Statement) -> Option<Reason> {
        let model = self.model;
        let all = derivatives(statement.props().flat_map(Prop::exprs).chain(&statement.defined));
        let [_, formula] = all.into_iter().find(|[given, formula]| {
            let at = Vec::from_iter(patterns_in(model, &(given + formula)));
            // The search cannot give a bound variable a value.
            formula.vars().into_iter().any(|var| model.symbol(var).role == Role::Bound)
                || self.can_be_undefined(statement, &at, from_ref(formula), &[given.by_formulas()], |_| true)
        })?;
        let is_its_jacobian = |&used: &usize| {
            let (entries, parts) = (model.jacobian_at(used).concat(), postorder([&formula]));
            !model.is_smooth_at(used) && entries.iter().any(|entry| !entry.is_total() && parts.contains(&entry))
        };
        Some(
            statement.equilibria.iter().copied().find(is_its_jacobian).map_or(Reason::NoDerivative, Reason::NoJacobian),
        )
    }

    /// At equilibria of these patterns, and where all of `given` have values. Only the hypotheses that have values there
    /// can rule such a point out.
    fn can_be_undefined(
        &self,
        statement: &Statement,
        at: &[usize],
        exprs: &[Expr],
        given: &[Expr],
        is_kept: impl Fn(&Prop) -> bool,
    ) -> bool {
        let is_known = |prop: &&Prop| is_kept(prop) && derivatives(prop.exprs()).is_empty();
        let kept: Vec<Prop> = statement.hypotheses.iter().filter(is_known).cloned().collect();
        let equilibria: Vec<usize> =
            statement.equilibria.iter().filter(|other| !at.contains(other)).chain(at).copied().collect();
        ways(&undefined_or(exprs, SignFormula::FALSE)).into_iter().any(|way| {
            let (hypotheses, equilibria, defined) = ([&kept[..], &way].concat(), equilibria.clone(), given.to_vec());
            is_evidently_false(
                self.model,
                &Statement { hypotheses, equilibria, defined, ..statement.plainly(Prop::FALSE) },
            )
        })
    }
}

/// Conjunctions of comparisons, one of which holds just where the formula does. Only the first few are given.
fn ways(formula: &SignFormula) -> Vec<Vec<Prop>> {
    const MOST: usize = 32;
    match formula {
        SignFormula::Sign(expr, signs)
            if expr.as_number().is_some_and(|value| !signs.contains(number::sign(value))) =>
        {
            Vec::new()
        }
        SignFormula::Sign(expr, signs) => {
            // The search solves for a zero of what lies under a root more readily than for one of the root.
            let under_root = |part: &Expr| match part.node() {
                Node::Call(Function::Sqrt, u) if *signs == Signs::ZERO => Some(Prop::sign(u[0].clone(), Signs::ZERO)),
                _ => None,
            };
            let own = Prop::sign(expr.clone(), *signs);
            let narrower = postorder([expr]).into_iter().filter_map(under_root).map(|zero| vec![zero, own.clone()]);
            [vec![own.clone()]].into_iter().chain(narrower).take(MOST).collect()
        }
        SignFormula::Any(parts) => parts.iter().flat_map(ways).take(MOST).collect(),
        SignFormula::All(parts) => parts.iter().map(ways).fold(vec![Vec::new()], |sofar, more| {
            sofar
                .iter()
                .flat_map(|first| more.iter().map(move |second| [&first[..], second].concat()))
                .take(MOST)
                .collect()
        }),
    }
}
