//! What is assumed of the parameters, and the one door through which obligations reach the prover.

use super::given::GivenSigns;
use super::inference::{Inference, Inferences, Theorem};
use super::obstacles::add_equilibrium;
use super::region::is_pointwise;
use crate::algebra::{Expr, Function, Node, Signs, Var, number};
use crate::checker::proof::{Proof, Statement};
use crate::formula::Formula;
use crate::model::{Global, Model, Notation, Prop, Role};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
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
    given: Rc<GivenSigns>,
    /// The outcome of each obligation so far, by its further hypotheses and its conclusion.
    asked: RefCell<FxHashMap<(Vec<Prop>, Prop), bool>>,
}

/// A statement about all solutions or about an equilibrium, with its truth value wherever some premises hold. Only a theorem can make one.
#[derive(Clone, Debug)]
pub struct GlobalFact {
    /// With the names that the argument has brought in.
    pub(super) model: Arc<Model>,
    pub(super) assumed: Statement,
    pub(super) atom: Prop,
    pub(super) truth: bool,
    pub(super) method: Theorem,
    pub(super) notes: Inferences,
}

impl GlobalFact {
    pub fn atom(&self) -> &Prop {
        &self.atom
    }

    pub fn assumed(&self) -> &Statement {
        &self.assumed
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
        for (parameter, value) in special_values(&model, &assumed) {
            let special = |rate: &Expr| rate.substitute(|var| (var == parameter).then(|| value.clone()));
            model.rates = model.rates.iter().map(special).collect();
        }
        for equilibrium in statement.equilibria.iter().copied() {
            if count_symbol(&model, equilibrium).is_none() {
                let name = Formula::call("count", [Formula::name(&model.equilibria[equilibrium].name)]);
                model.add_symbol(name, Role::Count { equilibrium }, Signs::NON_NEGATIVE);
            }
        }
        let name = Notation::expanded(&model).free_letter("B");
        let arbitrary = model.add_symbol(name, Role::Bound, Signs::POSITIVE);
        let given = Rc::new(GivenSigns::new(&model, &assumed));
        Some(Premises { model: Arc::new(model), assumed, prover, arbitrary, given, asked: RefCell::default() })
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
        let mut wider = self.copy();
        let added = add_equilibrium(Arc::make_mut(&mut wider.model), zero, None);
        Some((wider.with_named(added)?, added))
    }

    /// The same for one that has a name.
    pub(super) fn with_named(&self, named: usize) -> Option<Premises<'a>> {
        let mut wider = self.copy();
        if !self.assumed.equilibria.contains(&named) {
            self.proves(Vec::new(), Prop::Exists(named)).then(|| wider.assumed.equilibria.push(named))?;
        }
        Some(wider)
    }

    /// For other rates, with just the hypotheses that compare parameters.
    pub(super) fn with_rates(&self, rates: Vec<Expr>) -> Option<Premises<'a>> {
        let is_plain = |expr: &Expr| expr.vars().iter().all(|&var| self.model.symbol(var).role == Role::Parameter);
        let compares = |prop: &Prop| {
            prop.exprs().into_iter().all(is_plain)
                && !prop.any(&|part| {
                    matches!(part, Prop::SomeEquilibrium(..))
                        || part.parts().is_empty() && !matches!(part, Prop::Compare(..))
                })
        };
        self.model.assumptions.iter().all(compares).then_some(())?;
        let mut assumed = Statement { equilibria: Vec::new(), ..self.assumed.clone() };
        assumed.hypotheses.retain(compares);
        assumed.defined.retain(is_plain);
        Premises::new(&Model { rates, ..(*self.model).clone() }, &assumed, self.prover)
    }

    /// The premises with more positive numbers of which nothing else is assumed.
    pub(super) fn with_unknowns(&self, names: impl Iterator<Item = String>) -> (Premises<'a>, Vec<Var>) {
        let mut wider = self.copy();
        let model = Arc::make_mut(&mut wider.model);
        let unknowns = names.map(|name| model.add_symbol(name, Role::Bound, Signs::POSITIVE)).collect();
        (wider, unknowns)
    }

    fn copy(&self) -> Premises<'a> {
        let (model, assumed, given) = (self.model.clone(), self.assumed.clone(), self.given.clone());
        Premises { model, assumed, given, asked: RefCell::default(), ..*self }
    }

    /// The signs of a variable, wherever the premises hold.
    pub fn signs_of(&self, var: Var) -> Signs {
        let pinned = self.assumed.pinned.iter().find(|(pinned, _)| *pinned == var);
        pinned.map_or(self.model.signs_of(var), |(_, value)| Signs::of(number::sign(value)))
    }

    /// What the factors of an expression show of its signs, where it is defined.
    pub fn signs_by_factors(&self, expr: &Expr) -> Signs {
        self.given.signs(expr, &|var| self.signs_of(var))
    }

    /// The prover is silent where an expression is undefined, so callers must first show that none is.
    pub(super) fn proves(&self, more: Vec<Prop>, conclusion: Prop) -> bool {
        let key = (more, conclusion);
        if let Some(&known) = self.asked.borrow().get(&key) {
            return known;
        }
        let hypotheses = [&self.assumed.hypotheses[..], &key.0].concat();
        let wanted = Statement { hypotheses, conclusion: key.1.clone(), ..self.assumed.clone() };
        let proved = (self.prover)(&self.model, &wanted).is_some_and(|proof| proof.shows(&self.model, &wanted));
        self.asked.borrow_mut().insert(key, proved);
        proved
    }

    pub(super) fn fact(&self, atom: impl Into<Prop>, truth: bool, method: Theorem, notes: Inferences) -> GlobalFact {
        GlobalFact { model: self.model.clone(), assumed: self.assumed.clone(), atom: atom.into(), truth, method, notes }
    }
}

/// The parameters that are pinned to zero or assumed equal to something, as in `delta == 0`. Written into the rates,
/// they show the structure of the special case.
fn special_values(model: &Model, assumed: &Statement) -> Vec<(Var, Expr)> {
    let is_parameter = |var: &Var| model.parameters().any(|known| known == *var);
    let equation = |prop: &Prop| match prop {
        Prop::Compare(left, Signs::ZERO, value) if value.is_total() && value.vars().iter().all(is_parameter) => {
            let is_plain = value.as_number().is_some() || value.as_var().is_some();
            Some((left.as_var().filter(|var| is_plain && is_parameter(var))?, value.clone()))
        }
        _ => None,
    };
    let zeros = assumed.pinned.iter().filter(|(_, value)| value.is_zero()).map(|(var, _)| (*var, Expr::zero()));
    zeros.chain(assumed.hypotheses.iter().flat_map(Prop::conjuncts).filter_map(equation)).collect()
}

fn count_symbol(model: &Model, equilibrium: usize) -> Option<Var> {
    model.symbols.iter().position(|symbol| symbol.role == Role::Count { equilibrium }).map(Var::at)
}

/// The algebraic conjuncts in which no state is free, and those that rule out cycles or speak of the long run.
fn about_parameters(model: &Model, prop: &Prop) -> Vec<Prop> {
    let unusable = |part: &Prop| match part {
        Prop::Compare(left, _, right) => is_pointwise(model, left) || is_pointwise(model, right),
        Prop::ForAll(_, range, _) => range.low.iter().chain(&range.high).any(|end| is_pointwise(model, end)),
        // Special values are written into the rates, which then cannot be differentiated by a parameter.
        Prop::Local(local, _) => local.parameter().is_some(),
        Prop::Global(_) | Prop::Trajectory(_) | Prop::Near(..) | Prop::EquilibriumNear(..) => true,
        _ => false,
    };
    match prop {
        Prop::Global(Global::NoCycles(_) | Global::Limit(..) | Global::Extinct(_)) => vec![prop.clone()],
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
