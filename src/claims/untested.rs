//! Trials say nothing of an equilibrium at which a claim's truth is unknown, so those are sought apart.

use super::refuter::is_evidently_false;
use super::{Decider, Reason};
use crate::algebra::defined::undefined_or;
use crate::algebra::{Expr, SignFormula};
use crate::checker::proof::Statement;
use crate::checker::statement::needed;
use crate::model::Prop;

impl Decider<'_> {
    /// If values are found at which an equilibrium lacks a Jacobian that the statement needs, or at which the body of a
    /// `some` has no value.
    pub(super) fn untested(&self, statement: &Statement) -> Option<Reason> {
        let model = self.model;
        let linearises = |prop: &Prop, used: usize| prop.any(&|part| matches!(part, Prop::Local(_, at) if *at == used));
        let lacks_jacobian = |&used: &usize| {
            let exprs = match statement.props().any(|prop| linearises(prop, used)) {
                true => model.jacobian_at(used).concat(),
                false => statement.doubtful_at(model, used),
            };
            // Only the hypotheses that have values there can rule such a point out.
            self.can_be_undefined(statement, used, &exprs, |prop| {
                !linearises(prop, used) && statement.plainly(prop.clone()).doubtful_at(model, used).is_empty()
            })
        };
        let rough = (0..model.equilibria.len()).filter(|&used| !model.is_smooth_at(used)).find(lacks_jacobian);
        let lacks_value = |part: &Prop| {
            let Prop::SomeEquilibrium(used, body) = part else { return false };
            self.can_be_undefined(statement, *used, &needed(model, body), |prop| !prop.any(&|other| other == part))
        };
        rough
            .map(Reason::NoJacobian)
            .or_else(|| statement.props().any(|prop| prop.any(&lacks_value)).then_some(Reason::NoValue))
    }

    fn can_be_undefined(
        &self,
        statement: &Statement,
        at: usize,
        exprs: &[Expr],
        is_kept: impl Fn(&Prop) -> bool,
    ) -> bool {
        let kept: Vec<Prop> = statement.hypotheses.iter().filter(|prop| is_kept(prop)).cloned().collect();
        let equilibria: Vec<usize> =
            statement.equilibria.iter().copied().filter(|&other| other != at).chain([at]).collect();
        ways(&undefined_or(exprs, SignFormula::FALSE)).into_iter().any(|way| {
            let (hypotheses, equilibria) = ([&kept[..], &way].concat(), equilibria.clone());
            is_evidently_false(self.model, &Statement { hypotheses, equilibria, ..statement.plainly(Prop::FALSE) })
        })
    }
}

/// Conjunctions of comparisons, one of which holds just where the formula does. Only the first few are given.
fn ways(formula: &SignFormula) -> Vec<Vec<Prop>> {
    const MOST: usize = 32;
    match formula {
        SignFormula::Sign(expr, signs) => vec![vec![Prop::sign(expr.clone(), *signs)]],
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
