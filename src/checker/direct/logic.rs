//! From signs to propositions: what a hypothesis gives, and what a conclusion needs.

use super::board::{Board, Proposer};
use super::deduction::{Deduced, Rule};
use crate::algebra::defined::requirements;
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::{Expr, Function, Node, SignFormula, Signs, Var, budget, postorder};
use crate::checker::proof::{Statement, implied};
use crate::model::{Local, Model, Prop};
use std::rc::Rc;

/// A disjunction with more alternatives is shown only by one of them that holds outright.
const MAX_SUPPOSED: usize = 4;

/// A statement that [`deduce`] has reached from its hypotheses.
#[derive(Clone, Debug)]
pub struct DirectProof {
    conclusion: Deduced,
    blocks: Vec<Deduced>,
}

impl DirectProof {
    pub fn conclusion(&self) -> &Deduced {
        &self.conclusion
    }

    /// Those of each Jacobian that the statement speaks of.
    pub fn blocks(&self) -> &[Deduced] {
        &self.blocks
    }
}

pub fn deduce(model: &Model, statement: &Statement, proposer: &dyn Proposer) -> Option<DirectProof> {
    let is_beyond = |part: &Prop| match part {
        Prop::Local(property, _) => property.needs_normal_form(),
        _ => matches!(part, Prop::Global(_) | Prop::Trajectory(_)),
    };
    (!statement.conclusion.any(&is_beyond)).then_some(())?;
    let mut board = Board::new(model, proposer);
    for (var, value) in &statement.pinned {
        let value = Expr::number(value.clone());
        let given = board.step(Rule::Given(Prop::Compare((*var).into(), Signs::ZERO, value.clone())), []);
        board.learn((*var).into(), board.signs(&value), &given);
        let rule =
            Rule::Solved { var: *var, equation: Expr::var(*var) - &value, value: value.clone(), by_constant: false };
        board.solved.push((*var, value, board.step(rule, [given])));
    }
    for &at in &statement.equilibria {
        board.assume(&Prop::Exists(at));
    }
    for hypothesis in statement.hypotheses.iter().chain(&model.assumptions).filter(|prop| !is_local(prop)) {
        board.assume(hypothesis);
    }
    board.take_as_defined(&statement.needed(model));
    proposer.solve(&mut board, None);
    let mut blocks = Vec::new();
    for &at in &statement.equilibria {
        let asks = |part: &Prop| matches!(part, Prop::Local(_, own) if *own == at);
        if statement.props().any(|prop| prop.any(&asks)) {
            blocks.extend(board.linearise(at, statement)?);
        }
    }
    for hypothesis in statement.hypotheses.iter().filter(|prop| is_local(prop)) {
        board.assume(hypothesis);
        proposer.solve(&mut board, None);
    }
    Some(DirectProof { conclusion: board.establish(&statement.conclusion)?, blocks })
}

fn is_local(prop: &Prop) -> bool {
    prop.any(&|part| matches!(part, Prop::Local(..)))
}

enum Shape {
    All(Vec<Prop>),
    Any(Vec<Prop>),
    Atom,
}

fn opposite(prop: &Prop) -> Prop {
    match prop {
        Prop::Not(inner) => (**inner).clone(),
        Prop::Compare(left, signs, right) => Prop::Compare(left.clone(), !*signs, right.clone()),
        _ => prop.clone().negated(),
    }
}

fn shape(prop: &Prop) -> Shape {
    let turned = |parts: Vec<Prop>| parts.iter().map(opposite).collect();
    match prop {
        Prop::Named(_, inner) => Shape::All(vec![(**inner).clone()]),
        Prop::And(parts) => Shape::All(parts.clone()),
        Prop::Or(parts) => Shape::Any(parts.clone()),
        Prop::Implies(a, b) => Shape::Any(vec![opposite(a), (**b).clone()]),
        Prop::Iff(a, b) => Shape::All(vec![Prop::Implies(a.clone(), b.clone()), Prop::Implies(b.clone(), a.clone())]),
        Prop::Not(inner) if matches!(**inner, Prop::Not(_) | Prop::Compare(..)) => Shape::All(vec![opposite(inner)]),
        Prop::Not(inner) => match shape(inner) {
            Shape::All(parts) if parts.len() == 1 => Shape::All(turned(parts)),
            Shape::All(parts) => Shape::Any(turned(parts)),
            Shape::Any(parts) => Shape::All(turned(parts)),
            Shape::Atom => Shape::Atom,
        },
        Prop::Compare(left, signs, right) if signs.meets(Signs::POSITIVE) != signs.meets(Signs::NEGATIVE) => {
            let each =
                |function: Function, parts: Vec<Prop>, is_above: bool| match (function == Function::Min) == is_above {
                    true => Shape::All(parts),
                    false => Shape::Any(parts),
                };
            let compared = |left: &Expr, right: &Expr| Prop::Compare(left.clone(), *signs, right.clone());
            match (left.node(), right.node()) {
                (Node::Call(function @ (Function::Min | Function::Max), parts), _) => each(
                    *function,
                    parts.iter().map(|part| compared(part, right)).collect(),
                    signs.meets(Signs::POSITIVE),
                ),
                (_, Node::Call(function @ (Function::Min | Function::Max), parts)) => each(
                    *function,
                    parts.iter().map(|part| compared(left, part)).collect(),
                    signs.meets(Signs::NEGATIVE),
                ),
                _ => Shape::Atom,
            }
        }
        _ => Shape::Atom,
    }
}

pub(super) fn as_prop(formula: &SignFormula) -> Prop {
    match formula {
        SignFormula::Sign(expr, signs) => Prop::sign(expr.clone(), *signs),
        SignFormula::All(parts) => Prop::And(parts.iter().map(as_prop).collect()),
        SignFormula::Any(parts) => Prop::Or(parts.iter().map(as_prop).collect()),
    }
}

/// The property and the equilibrium, and whether it is said to have it.
fn local(prop: &Prop) -> Option<(Local, usize, bool)> {
    match prop {
        Prop::Local(property, at) if !property.needs_normal_form() => Some((*property, *at, true)),
        Prop::Not(inner) => local(inner).map(|(property, at, truth)| (property, at, !truth)),
        _ => None,
    }
}

impl Board<'_> {
    fn assume(&mut self, prop: &Prop) -> Deduced {
        let given = self.step(Rule::Given(prop.clone()), []);
        self.unfold(prop, &given);
        given
    }

    fn unfold(&mut self, prop: &Prop, given: &Deduced) {
        let is_new = self.given.iter().all(|(known, _)| known != prop);
        self.given.push((prop.clone(), given.clone()));
        match (shape(prop), prop) {
            (Shape::All(parts), _) => parts.iter().for_each(|part| self.unfold(part, given)),
            (Shape::Any(parts), _) if parts.len() == 1 => self.unfold(&parts[0], given),
            (Shape::Any(parts), _) => self.choices.push((parts, self.step(Rule::Part(prop.clone()), [given.clone()]))),
            (_, Prop::Compare(left, signs, right)) => {
                let part = self.step(Rule::Part(prop.clone()), [given.clone()]);
                self.learn(left - right, *signs, &part);
            }
            (_, Prop::Exists(at)) if is_new => _ = self.place(*at, &self.model.equilibria[*at].point, Some(given)),
            _ if let Some((property, at, truth)) = local(prop) => {
                let part = self.step(Rule::Part(prop.clone()), [given.clone()]);
                self.spectral(property, at, truth).iter().for_each(|formula| self.unfold(&as_prop(formula), &part));
            }
            _ => {}
        }
    }

    /// Takes a point to be an equilibrium of a pattern.
    pub(super) fn place(&mut self, at: usize, point: &[Expr], given: Option<&Deduced>) -> Deduced {
        let member = self.step(Rule::Member { at, point: point.to_vec() }, given.cloned());
        for (coordinate, signs) in point.iter().zip(&self.model.equilibria[at].pattern) {
            if !coordinate.is_zero() {
                self.facts.push(super::SignFact { expr: coordinate.clone(), signs: *signs, step: member.clone() });
            }
        }
        let rates = self.rates_at(point);
        self.take_as_defined(&rates);
        for (state, rate) in self.model.states().zip(&rates) {
            let rate = self.cleaned(rate);
            if !rate.is_zero() {
                self.learn(rate.clone(), Signs::ZERO, &self.step(Rule::Rest { state, rate }, [member.clone()]));
            }
        }
        member
    }

    pub(super) fn rates_at(&self, point: &[Expr]) -> Vec<Expr> {
        self.model.rates.iter().map(|rate| rate.substitute(|var: Var| point.get(var.index()).cloned())).collect()
    }

    fn take_as_defined(&mut self, exprs: &[Expr]) {
        let defined = self.step(Rule::Defined, []);
        let mut inner: Vec<&Expr> = Vec::new();
        // A minimum is at most each of its operands, those of the minima within it included.
        for extreme in postorder(exprs).into_iter().rev() {
            let Node::Call(function @ (Function::Min | Function::Max), operands) = extreme.node() else { continue };
            let mut pending: Vec<&Expr> = operands.iter().filter(|_| !inner.contains(&extreme)).collect();
            while let Some(operand) = pending.pop() {
                match operand.node() {
                    Node::Call(own, more) if own == function => {
                        inner.push(operand);
                        pending.extend(more);
                    }
                    _ if *function == Function::Min => self.learn(operand - extreme, Signs::NON_NEGATIVE, &defined),
                    _ => self.learn(extreme - operand, Signs::NON_NEGATIVE, &defined),
                }
            }
        }
        for need in requirements(exprs) {
            if let SignFormula::Sign(expr, signs) = need.necessary
                && !self.signs(&expr).within(signs)
            {
                self.learn(expr, signs, &defined);
            }
        }
    }

    /// Rewrites the entries of the Jacobian, unless the statement speaks of them or of its coefficients as they stand.
    fn linearise(&mut self, at: usize, statement: &Statement) -> Option<Vec<Deduced>> {
        let (model, raw) = (self.model, self.model.jacobian_at(at));
        if !model.rates.iter().all(Expr::is_rational) {
            for need in requirements(raw.iter().flatten()) {
                self.outright(&as_prop(&need.sufficient))?;
            }
        }
        let written = postorder(statement.props().flat_map(Prop::exprs));
        let is_quoted = model.terms.iter().any(|term| {
            let is_spectral = [".coeff(", ".hurwitz(", ".J["].iter().any(|call| term.name.contains(call));
            is_spectral && term.value.size() > 3 && written.contains(&&term.value)
        });
        let (mut jacobian, mut identities) = (raw.clone(), Vec::new());
        let (point, rates) = (&model.equilibria[at].point, self.rates_at(&model.equilibria[at].point));
        for block in blocks(&raw).iter().filter(|_| !is_quoted) {
            for (&i, &j) in block.iter().flat_map(|i| block.iter().map(move |j| (i, j))) {
                jacobian[i][j] = self.cleaned(&raw[i][j]);
                let entry = &jacobian[i][j];
                let form = match i == j && !point[i].is_zero() {
                    true => self.proposer.diagonal(self, entry, &self.cleaned(&rates[i]), &point[i]),
                    false => self.proposer.shortened(self, entry),
                };
                if let Some(form) = form.filter(|form| form != entry)
                    && let Some(identity) = self.identity(entry, &form, &[])
                {
                    identities.push((i, j, identity));
                    jacobian[i][j] = form;
                }
            }
        }
        let block = |states: Vec<usize>| {
            // An entry that has become zero may be what parts two blocks.
            let is_needed = |i: &usize, j: &usize| {
                states.contains(i) && states.contains(j)
                    || jacobian[*i][*j].is_zero() && (states.contains(i) || states.contains(j))
            };
            let uses = identities.iter().filter(|(i, j, _)| is_needed(i, j)).map(|(.., step)| step.clone());
            let uses: Vec<Deduced> = uses.collect();
            self.step(Rule::Block { at, entries: principal(&jacobian, &states), states }, uses)
        };
        let steps = blocks(&jacobian).into_iter().map(block).collect();
        self.jacobians.push((at, Rc::new(jacobian)));
        Some(steps)
    }

    /// What follows if the equilibrium has the property, or lacks it.
    fn spectral(&self, property: Local, at: usize, truth: bool) -> Option<SignFormula> {
        let (_, jacobian) = self.jacobians.iter().find(|(own, _)| *own == at)?;
        let pattern = &self.model.equilibria[at].pattern;
        let absent: Vec<usize> = (0..pattern.len()).filter(|&state| pattern[state] == Signs::ZERO).collect();
        implied(jacobian, property, truth, &absent, &|var| self.model.signs_of(var), &|_| SignFormula::TRUE)
    }

    /// By cases if need be, or because what is known cannot be.
    fn establish(&mut self, goal: &Prop) -> Option<Deduced> {
        match (shape(goal), goal) {
            (_, Prop::Iff(a, b)) => self.equivalence(a, b),
            (_, Prop::Implies(a, b)) => self.implication(a, b),
            (Shape::All(parts), _) if !self.is_given(goal) => {
                let steps = parts.iter().map(|part| self.establish(part)).collect::<Option<Vec<_>>>()?;
                Some(self.together(goal, steps))
            }
            _ => self
                .outright(goal)
                .or_else(|| self.absurd())
                .or_else(|| self.by_cases(goal))
                .or_else(|| self.by_contradiction(goal)),
        }
    }

    fn is_given(&self, prop: &Prop) -> bool {
        self.given.iter().any(|(known, _)| known == prop)
    }

    fn together(&self, goal: &Prop, steps: Vec<Deduced>) -> Deduced {
        let is_restated = matches!(goal, Prop::Compare(..)) || self.model.as_written(goal).is_some();
        self.step(if is_restated { Rule::Holds(goal.clone()) } else { Rule::Together }, steps)
    }

    fn implication(&mut self, a: &Prop, b: &Prop) -> Option<Deduced> {
        self.supposing(a, b).or_else(|| self.supposing(&opposite(b), &opposite(a)))
    }

    /// Each direction starts from the side that is algebra, where that works.
    fn equivalence(&mut self, a: &Prop, b: &Prop) -> Option<Deduced> {
        let is_algebra = |prop: &Prop| !prop.any(&|part| matches!(part, Prop::Local(..) | Prop::Exists(_)));
        let (property, test) = if is_algebra(b) { (a, b) } else { (b, a) };
        let forwards = self.implication(test, property)?;
        let backwards = match matches!(shape(test), Shape::Atom) && is_local(property) {
            true => self.implication(&opposite(test), &opposite(property)),
            false => self.implication(property, test),
        };
        Some(self.step(Rule::Together, [forwards, backwards?]))
    }

    fn supposing(&self, supposed: &Prop, goal: &Prop) -> Option<Deduced> {
        budget::spend(200);
        let mut case = self.clone();
        let given = case.assume(supposed);
        self.proposer.solve(&mut case, None);
        let result = case.establish(goal)?;
        Some(self.step(Rule::Supposing, [given, self.step(Rule::Together, [result])]))
    }

    fn by_cases(&self, goal: &Prop) -> Option<Deduced> {
        let mut rest = self.clone();
        let place = (0..rest.choices.len()).min_by_key(|&place| rest.choices[place].0.len())?;
        let (alternatives, given) = rest.choices.remove(place);
        let cases = alternatives.iter().map(|alternative| rest.supposing(alternative, goal));
        Some(self.step(Rule::Cases, [Some(given)].into_iter().chain(cases).collect::<Option<Vec<_>>>()?))
    }

    /// For a goal whose opposite says something that the board can use.
    fn by_contradiction(&self, goal: &Prop) -> Option<Deduced> {
        let is_useful =
            local(goal).is_some_and(|(.., truth)| !truth) || matches!(goal, Prop::Compare(_, Signs::NON_ZERO, _));
        self.supposing(&opposite(Some(goal).filter(|_| is_useful)?), &Prop::FALSE)
    }

    /// One premise has another sign by the others.
    pub(super) fn absurd(&self) -> Option<Deduced> {
        (0..self.facts.len()).rev().filter(|&place| self.facts[place].is_premise()).find_map(|place| {
            let mut others = self.clone();
            let fact = others.facts.remove(place);
            let other = others.show(&fact.expr, !fact.signs)?;
            Some(self.step(Rule::Absurd, [other, fact.step]))
        })
    }

    /// Without splitting a hypothesis.
    pub(super) fn outright(&mut self, goal: &Prop) -> Option<Deduced> {
        if let Some((_, given)) = self.given.iter().find(|(known, _)| known == goal)
            && !matches!(goal, Prop::Exists(_))
        {
            return Some(self.step(Rule::Holds(goal.clone()), [given.clone()]));
        }
        match (shape(goal), goal) {
            (Shape::All(parts), _) => {
                let steps = parts.iter().map(|part| self.outright(part)).collect::<Option<Vec<_>>>()?;
                Some(self.together(goal, steps))
            }
            (Shape::Any(parts), _) => {
                let step = parts.iter().find_map(|part| self.outright(part)).or_else(|| self.by_exclusion(&parts))?;
                Some(self.together(goal, vec![step]))
            }
            _ if let Some(counted) = self.counted(goal) => counted,
            (_, Prop::Compare(left, signs, right)) => {
                let step = self.show(&(left - right), *signs)?;
                Some(self.step(Rule::Holds(goal.clone()), [step]))
            }
            (_, Prop::ForAll(var, range, body)) => {
                let beyond = |open| if open { Signs::POSITIVE } else { Signs::NON_NEGATIVE };
                let low = range.low.iter().map(|low| Prop::Compare((*var).into(), beyond(range.low_open), low.clone()));
                let high =
                    range.high.iter().map(|high| Prop::Compare((*var).into(), -beyond(range.high_open), high.clone()));
                let mut case = self.clone();
                case.take_as_defined(&Vec::from_iter(
                    body.exprs().into_iter().filter(|_| matches!(**body, Prop::Compare(..))).cloned(),
                ));
                case.supposing(&Prop::And(low.chain(high).collect()), body)
            }
            _ => {
                let (property, at, truth) = local(goal)?;
                let step = self.outright(&as_prop(&self.spectral(property, at, !truth)?.negated()))?;
                Some(self.step(Rule::Holds(goal.clone()), [step]))
            }
        }
    }

    /// One alternative holds where the others fail.
    fn by_exclusion(&self, parts: &[Prop]) -> Option<Deduced> {
        let mut plain = self.clone();
        plain.choices.clear();
        let is_small = (2..=MAX_SUPPOSED).contains(&parts.len());
        (0..parts.len()).filter(|_| is_small).take(2).find_map(|shown| {
            let others = parts.iter().enumerate().filter(|(place, _)| *place != shown);
            let others: Vec<Prop> = others.map(|(_, part)| opposite(part)).collect();
            plain.supposing(&if let [only] = &others[..] { only.clone() } else { Prop::And(others) }, &parts[shown])
        })
    }
}
