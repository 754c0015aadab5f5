//! What is assumed of the parameters, and the one door through which obligations reach the prover.

use super::inference::{Inference, Inferences, Theorem};
use super::obstacles::add_equilibrium;
use crate::algebra::{Expr, Function, Node, Signs, Var};
use crate::checker::proof::{Proof, Statement};
use crate::formula::Formula;
use crate::model::{Global, Model, Notation, Prop, Role};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::Arc;

/// Looks for an algebraic proof of a statement, or of one with fewer premises.
pub type Prover<'a> = &'a dyn Fn(&Model, &Statement) -> Option<Proof>;

/// A model, with hypotheses in which no state is free.
pub struct Premises<'a> {
    model: Arc<Model>,
    assumed: Statement,
    prover: Prover<'a>,
    /// A positive number of which nothing else is assumed.
    arbitrary: Var,
    /// The outcome of each obligation so far, by its further hypotheses and its conclusion.
    asked: RefCell<FxHashMap<(Vec<Prop>, Prop), bool>>,
}

/// A statement about all solutions, with its truth value wherever some premises hold. Only a theorem can make one.
#[derive(Clone, Debug)]
pub struct GlobalFact {
    /// With the names that the argument has brought in.
    pub(super) model: Arc<Model>,
    pub(super) assumed: Statement,
    pub(super) atom: Global,
    pub(super) truth: bool,
    pub(super) method: Theorem,
    pub(super) notes: Inferences,
}

impl GlobalFact {
    pub fn atom(&self) -> &Global {
        &self.atom
    }

    pub fn truth(&self) -> bool {
        self.truth
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn method(&self) -> Theorem {
        self.method
    }

    pub fn steps(&self) -> &[Inference] {
        self.notes.steps()
    }
}

impl<'a> Premises<'a> {
    /// Keeps the statement's hypotheses that have no free state: one that has speaks of a single point only.
    /// `None` if the equations depend on time or can jump.
    pub fn new(model: &Model, statement: &Statement, prover: Prover<'a>) -> Option<Premises<'a>> {
        if !model.is_autonomous() || model.rates.iter().any(|rate| rate.calls(Function::jumps)) {
            return None;
        }
        let hypotheses = statement.hypotheses.iter().flat_map(|prop| about_parameters(model, prop)).collect();
        let defined = statement.defined.iter().filter(|expr| !is_pointwise(model, expr)).cloned().collect();
        let assumed = Statement { hypotheses, defined, conclusion: Prop::FALSE, ..statement.clone() };
        let mut model = model.without_claims();
        for equilibrium in statement.equilibria.iter().copied() {
            if count_symbol(&model, equilibrium).is_none() {
                let name = Formula::call("count", [Formula::name(&model.equilibria[equilibrium].name)]);
                model.add_symbol(name, Role::Count { equilibrium }, Signs::NON_NEGATIVE);
            }
        }
        let name = Notation::expanded(&model).free_letter("B");
        let arbitrary = model.add_symbol(name, Role::Bound, Signs::POSITIVE);
        Some(Premises { model: Arc::new(model), assumed, prover, arbitrary, asked: RefCell::default() })
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn assumed(&self) -> &Statement {
        &self.assumed
    }

    pub fn arbitrary(&self) -> Var {
        self.arbitrary
    }

    /// Whether the equilibrium, which exists, is the only one of its pattern.
    pub(super) fn is_unique(&self, equilibrium: usize) -> bool {
        if let Some(listed) = self.listed(&self.model.equilibria[equilibrium].pattern) {
            return listed.len() <= 1;
        }
        count_symbol(&self.model, equilibrium)
            .is_some_and(|count| self.proves(Vec::new(), Prop::Compare(count.into(), Signs::NON_POSITIVE, Expr::one())))
    }

    /// The premises with one more equilibrium, the last, if one with these absent states is proved to exist.
    pub(super) fn with_equilibrium(&self, zero: &[Var]) -> Option<(Premises<'a>, usize)> {
        let mut wider =
            Premises { model: self.model.clone(), assumed: self.assumed.clone(), asked: RefCell::default(), ..*self };
        let added = add_equilibrium(Arc::make_mut(&mut wider.model), zero, None);
        wider.proves(Vec::new(), Prop::Exists(added)).then(|| {
            wider.assumed.equilibria.push(added);
            (wider, added)
        })
    }

    /// The prover is silent where an expression is undefined, so callers must first show that none is.
    pub(super) fn proves(&self, more: Vec<Prop>, conclusion: Prop) -> bool {
        let key = (more, conclusion);
        if let Some(&known) = self.asked.borrow().get(&key) {
            return known;
        }
        let hypotheses = [&self.assumed.hypotheses[..], &key.0].concat();
        let wanted = Statement { hypotheses, conclusion: key.1.clone(), ..self.assumed.clone() };
        let proved = is_proved(&self.model, &wanted, self.prover);
        self.asked.borrow_mut().insert(key, proved);
        proved
    }

    pub(super) fn fact(&self, atom: Global, truth: bool, method: Theorem, notes: Inferences) -> GlobalFact {
        GlobalFact { model: self.model.clone(), assumed: self.assumed.clone(), atom, truth, method, notes }
    }
}

pub(super) fn is_proved(model: &Model, wanted: &Statement, prover: Prover) -> bool {
    prover(model, wanted).is_some_and(|proof| proof.shows(model, wanted))
}

fn count_symbol(model: &Model, equilibrium: usize) -> Option<Var> {
    model.symbols.iter().position(|symbol| symbol.role == Role::Count { equilibrium }).map(Var::at)
}

/// The algebraic conjuncts in which no state is free, and those that assume there is no cycle.
fn about_parameters(model: &Model, prop: &Prop) -> Vec<Prop> {
    let unusable = |part: &Prop| match part {
        Prop::Compare(left, _, right) => is_pointwise(model, left) || is_pointwise(model, right),
        Prop::ForAll(_, range, _) => range.low.iter().chain(&range.high).any(|end| is_pointwise(model, end)),
        Prop::Global(_) | Prop::Trajectory(_) | Prop::Near(..) | Prop::EquilibriumNear(..) => true,
        _ => false,
    };
    match prop {
        Prop::Global(Global::NoCycles(_)) => vec![prop.clone()],
        // Apart, these can be given to the prover one at a time.
        Prop::Compare(left, signs @ (Signs::NEGATIVE | Signs::NON_POSITIVE), right)
            if let Node::Call(Function::Max, each) = left.node() =>
        {
            each.iter()
                .flat_map(|part| about_parameters(model, &Prop::Compare(part.clone(), *signs, right.clone())))
                .collect()
        }
        _ if !prop.any(&unusable) => vec![prop.clone()],
        Prop::And(_) | Prop::Named(..) => {
            prop.parts().into_iter().flat_map(|part| about_parameters(model, part)).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether a state, or time, is free in it.
fn is_pointwise(model: &Model, expr: &Expr) -> bool {
    expr.vars().into_iter().any(|var| match &model.symbol(var).role {
        Role::State | Role::Time => true,
        Role::PositiveRoots { polynomial, .. } => is_pointwise(model, polynomial),
        _ => false,
    })
}
