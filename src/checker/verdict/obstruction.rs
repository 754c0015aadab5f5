//! Refuting a statement about all solutions by algebra at one point.

use super::question::{Answer, ExactVerdict, Question, Theorems, by_theorems};
use crate::checker::point::{Counterexample, is_counterexample};
use crate::checker::signature::Signature;
use crate::checker::statement::Statement;
use crate::checker::theorems::{ObstacleKind, obstacles};
use crate::model::{Global, Model, Prop};
use std::rc::Rc;

/// An algebraic statement that a question implies, so that a counterexample to it refutes the question.
pub struct Obstruction<'a> {
    of: (&'a Model, &'a Question),
    model: Rc<Model>,
    weaker: Statement,
    pub atom: Global,
    pub kind: ObstacleKind,
}

pub fn obstructions<'a>(model: &'a Model, question: &'a Question) -> Vec<Obstruction<'a>> {
    let (statement, mut all) = (question.whole(), Vec::new());
    let needed: Vec<_> = statement.needed(model).into_iter().filter(|expr| !expr.is_total()).collect();
    for (atom, conditions) in required_atoms(&statement.conclusion) {
        let found = obstacles(model, atom);
        let wider = Rc::new(found.model);
        all.extend(found.list.into_iter().map(|obstacle| {
            let equilibria = [&statement.equilibria[..], &obstacle.equilibria].concat();
            // The theorems on invariant manifolds need more than a derivative at the one point.
            let is_linearised = !matches!(atom, Global::Invariant(_));
            let rough = equilibria.iter().filter(|&&used| is_linearised && !wider.is_smooth_at(used));
            let usual = rough.flat_map(|&used| {
                wider.jacobian().concat().iter().map(|entry| wider.at(used, entry)).collect::<Vec<_>>()
            });
            let weaker = Statement {
                hypotheses: [&statement.hypotheses[..], &conditions].concat(),
                conclusion: obstacle.prop.negated(),
                defined: needed.iter().cloned().chain(usual).collect(),
                equilibria,
                pinned: statement.pinned.clone(),
            };
            Obstruction { of: (model, question), model: wider.clone(), weaker, atom: atom.clone(), kind: obstacle.kind }
        }));
    }
    all
}

impl Obstruction<'_> {
    /// With a name for each equilibrium that the obstacle brings in.
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn statement(&self) -> &Statement {
        &self.weaker
    }

    pub fn refuted(&self, found: &Counterexample, theorems: Theorems) -> Option<Answer> {
        let (model, question) = self.of;
        let fails = Signature::of(&self.model).fits(found.point().model())
            && is_counterexample(found.point(), &self.weaker, &by_theorems(model, theorems));
        fails.then(|| question.answer(ExactVerdict::Refuted))
    }
}

/// The global statements that a proposition asserts, each with the conditions under which it does.
fn required_atoms(prop: &Prop) -> Vec<(&Global, Vec<Prop>)> {
    let given = |condition: Prop, prop| {
        let with_condition = |(atom, more): (_, Vec<Prop>)| (atom, [vec![condition.clone()], more].concat());
        required_atoms(prop).into_iter().map(with_condition).collect::<Vec<_>>()
    };
    match prop {
        Prop::Global(atom) => vec![(atom, Vec::new())],
        Prop::And(_) | Prop::Named(..) => prop.parts().into_iter().flat_map(required_atoms).collect(),
        Prop::Implies(a, b) => given((**a).clone(), b),
        Prop::Iff(a, b) => [given((**a).clone(), b), given((**b).clone(), a)].concat(),
        Prop::Or(parts) => {
            let others = |index: usize| Prop::Or([&parts[..index], &parts[index + 1..]].concat()).negated();
            parts.iter().enumerate().flat_map(|(index, part)| given(others(index), part)).collect()
        }
        _ => Vec::new(),
    }
}
