//! Trials say nothing of an equilibrium at which the rates have no derivative, so those are sought apart.

use super::Decider;
use super::refuter::is_evidently_false;
use crate::algebra::SignFormula;
use crate::algebra::defined::{requirements, undefined_or};
use crate::checker::proof::Statement;
use crate::model::Prop;

impl Decider<'_> {
    /// An equilibrium whose linearisation the statement needs, if values are found at which it has none.
    pub(super) fn without_jacobian(&self, statement: &Statement) -> Option<usize> {
        let model = self.model;
        let linearises = |prop: &Prop, used: usize| prop.any(&|part| matches!(part, Prop::Local(_, at) if *at == used));
        let lacks_one = |&used: &usize| {
            let operations = match statement.props().any(|prop| linearises(prop, used)) {
                true => {
                    requirements(&model.jacobian_at(used).concat()).into_iter().map(|need| need.operation).collect()
                }
                false => statement.doubtful_at(model, used),
            };
            // Only the hypotheses that have values there can rule such a point out.
            let is_plain = |prop: &&Prop| {
                !linearises(prop, used) && statement.plainly((*prop).clone()).doubtful_at(model, used).is_empty()
            };
            let plain: Vec<Prop> = statement.hypotheses.iter().filter(is_plain).cloned().collect();
            let equilibria: Vec<usize> =
                statement.equilibria.iter().copied().filter(|&other| other != used).chain([used]).collect();
            ways(&undefined_or(&operations, SignFormula::FALSE)).into_iter().any(|way| {
                let (hypotheses, equilibria) = ([&plain[..], &way].concat(), equilibria.clone());
                is_evidently_false(model, &Statement { hypotheses, equilibria, ..statement.plainly(Prop::FALSE) })
            })
        };
        (0..model.equilibria.len()).filter(|&used| !model.is_smooth_at(used)).find(lacks_one)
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
