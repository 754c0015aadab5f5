//! Answers the checker's obligations: screens each in floating point, then asks the algebraic prover.

use super::samples;
use super::screen::{Sample, is_clearly, scatter};
use crate::algebra::{Expr, Signs, Var};
use crate::checker::proof::{Proof, Statement};
use crate::model::{Model, Prop, Role};
use crate::search::proof;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

const POINTS: usize = 192;
/// In nodes.
const LARGE: usize = 80;

type SharedSamples = Rc<[Sample]>;

pub struct ObligationProver {
    effort: f64,
    /// The premises under study, with parameters and equilibria that meet them once these are needed.
    focus: RefCell<Option<(Statement, Option<SharedSamples>)>>,
}

impl ObligationProver {
    pub fn new(effort: f64) -> ObligationProver {
        ObligationProver { effort, focus: RefCell::default() }
    }

    pub fn focus(&self, premises: &Statement) {
        let mut focus = self.focus.borrow_mut();
        if focus.as_ref().is_none_or(|(known, _)| known != premises) {
            *focus = Some((premises.clone(), None));
        }
    }

    pub fn samples(&self, model: &Model) -> SharedSamples {
        let mut focus = self.focus.borrow_mut();
        let Some((premises, samples)) = focus.as_mut() else { return Rc::default() };
        let draw = || samples::draw(model, premises).into();
        samples.get_or_insert_with(draw).clone()
    }

    pub fn prove(&self, model: &Model, statement: &Statement) -> Option<Proof> {
        let Some(standing) = self.standing(statement) else { return proof::prove(model, statement, self.effort) };
        let own = &statement.hypotheses[standing..];
        let samples = self.samples(model);
        if is_contradicted(model, own, &statement.conclusion, &samples) {
            return None;
        }
        // Most obligations need few of their hypotheses, and the rest only give the prover more to try.
        let mut needed = own.to_vec();
        for place in (0..own.len()).rev().filter(|&place| is_costly(&own[place])) {
            let without = [&needed[..place], &needed[place + 1..]].concat();
            if !samples.is_empty()
                && needed.iter().all(is_inequality)
                && !is_contradicted(model, &without, &statement.conclusion, &samples)
            {
                needed = without;
            }
        }
        let used = variables(model, needed.iter().chain([&statement.conclusion]));
        let is_related = |prop: &&Prop| {
            let is_known = |var: &Var| used.contains(var) || statement.pinned.iter().any(|(pinned, _)| pinned == var);
            let is_plain = !prop.any(&|part| !matches!(part, Prop::Compare(..)) && part.parts().is_empty());
            is_plain && variables(model, [*prop]).iter().all(is_known)
        };
        let related: Vec<Prop> =
            statement.hypotheses[..standing].iter().filter(is_related).chain(&needed).cloned().collect();
        let mut mentioned = statement.equilibria.clone();
        mentioned.retain(|&named| own.iter().chain([&statement.conclusion]).any(|prop| mentions(model, prop, named)));
        let lighter = |hypotheses: &[Prop], equilibria: &[usize]| Statement {
            hypotheses: hypotheses.to_vec(),
            equilibria: equilibria.to_vec(),
            defined: Vec::new(),
            ..statement.clone()
        };
        let mut ladder = vec![(statement.clone(), 1.0), (lighter(&related, &mentioned), 0.25)];
        // Without their equations the coordinates are just positive numbers, which is often all that matters.
        if related.len() > needed.len() && is_inequality(&statement.conclusion) && statement.pinned.is_empty() {
            // A large strict inequality that has passed the screen is nearly always true, and worth more effort.
            let is_large = |left: &Expr| left.size() > LARGE && !samples.is_empty();
            let is_prized = matches!(&statement.conclusion, Prop::Compare(left, Signs::POSITIVE, _) if is_large(left));
            ladder.push((lighter(&related, &[]), if is_prized { 4.0 } else { 0.25 }));
        }
        ladder.push((lighter(&needed, &mentioned), 0.06));
        ladder.dedup_by(|a, b| a.0 == b.0);
        ladder.iter().rev().find_map(|(statement, share)| proof::prove(model, statement, self.effort * share))
    }

    /// How many of the hypotheses are those of the focus, if the statement lies within it.
    fn standing(&self, statement: &Statement) -> Option<usize> {
        let focus = self.focus.borrow();
        let (premises, _) = focus.as_ref()?;
        let within =
            statement.hypotheses.starts_with(&premises.hypotheses) && statement.equilibria == premises.equilibria;
        within.then_some(premises.hypotheses.len())
    }
}

fn is_inequality(prop: &Prop) -> bool {
    matches!(prop, Prop::Compare(_, signs, _) if *signs != Signs::ZERO)
}

/// Anything but the sign of one variable.
fn is_costly(prop: &Prop) -> bool {
    !matches!(prop, Prop::Compare(left, _, right) if left.as_var().is_some() && right.is_zero())
}

/// The parameters, states and coordinates in them, those within `positive_roots` included.
fn variables<'a>(model: &Model, props: impl IntoIterator<Item = &'a Prop>) -> BTreeSet<Var> {
    let within = |var: Var| match &model.symbol(var).role {
        Role::PositiveRoots { polynomial, .. } => polynomial.vars(),
        _ => BTreeSet::from([var]),
    };
    let all = props.into_iter().flat_map(Prop::exprs).flat_map(Expr::vars).flat_map(within);
    all.filter(|&var| model.symbol(var).role != Role::Bound).collect()
}

fn is_contradicted(model: &Model, hypotheses: &[Prop], conclusion: &Prop, samples: &[Sample]) -> bool {
    let coordinate = |sample: &Sample, wanted: usize| {
        let is_wanted = |role: &Role| matches!(role, Role::Coordinate { state, .. } if *state == wanted);
        model
            .symbols
            .iter()
            .zip(sample)
            .find(|(symbol, value)| is_wanted(&symbol.role) && value.is_finite())
            .map_or(1.0, |(_, value)| *value)
    };
    let points = scatter(model, samples, coordinate, POINTS);
    is_clearly(&Prop::And(hypotheses.to_vec()), true, &points)
        .into_iter()
        .zip(is_clearly(conclusion, false, &points))
        .any(|(a, b)| a && b)
}

fn mentions(model: &Model, prop: &Prop, named: usize) -> bool {
    let uses = |expr: &Expr| {
        expr.vars().into_iter().any(|var| match model.symbol(var).role {
            Role::Coordinate { equilibrium, .. } | Role::Count { equilibrium } => equilibrium == named,
            _ => false,
        })
    };
    prop.any(&|part| match part {
        Prop::Compare(left, _, right) => uses(left) || uses(right),
        Prop::Local(_, equilibrium) => *equilibrium == named,
        _ => false,
    })
}
