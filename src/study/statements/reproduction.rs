//! The statements of `r0`: its formula, the hypotheses of van den Driessche and Watmough, and their conclusion.

use super::claim::Topic;
use super::confirmer::{Confirmer, Context, all};
use super::existence::{confirm_family, members};
use super::subject::{LocalNames, Subject};
use crate::algebra::{Expr, Signs, Var};
use crate::analysis::symbolic::{HypothesisKind, Reproduction, ReproductionNumber, Status};
use crate::checker::confirmed::confirm;
use crate::checker::reproduction::{ThresholdHypotheses, threshold};
use crate::formula::Formula;
use crate::model::{Model, NextGeneration, Notation, Prop};

/// `infected` are the states that were asked for, if any.
pub fn confirm_reproduction(model: &Model, infected: &[Var], found: &mut Reproduction) {
    let names = found
        .equilibria
        .iter()
        .flat_map(|number| number.equilibrium.names.iter().chain(&number.names))
        .chain(found.exceptions.iter().flat_map(|one| &one.names));
    let mut subject = Subject::new(model, &found.totals, names.collect());
    found.equilibria.iter().for_each(|number| subject.add_family(&number.equilibrium));
    for number in &mut found.equilibria {
        let mut confirmer = Confirmer::new(&subject);
        confirm_family(&mut confirmer, &mut number.equilibrium, &found.exceptions);
        confirm_number(&mut confirmer, infected, number);
    }
}

fn confirm_number(confirmer: &mut Confirmer, infected: &[Var], number: &mut ReproductionNumber) {
    let subject = confirmer.subject;
    let (model, at) = (&subject.model, subject.face(&number.equilibrium.face));
    let there = members(subject, &number.equilibrium);
    let written = |formula: &Formula| subject.at(at, formula, &LocalNames::default());
    let at_rest = |confirmer: &mut Confirmer, needs: &[Formula], conclusion: Prop| {
        let premises = confirmer.read(&there.with(needs.iter().map(written)), None)?.0;
        confirmer.check(|model, find| confirm(model, &premises.concluding(conclusion), &[], find))
    };
    let split = model.next_generation(&model.equilibria[at].point, infected).ok();
    let theorem = confirmer.check(|model, _| ThresholdHypotheses::at(model, at, infected));

    let mut needed: Vec<Formula> = Vec::new();
    for hypothesis in &mut number.hypotheses {
        let needs = match &hypothesis.status {
            Status::Holds => Vec::new(),
            Status::Needs(conditions) => conditions.clone(),
            Status::Fails | Status::Undecided => continue,
        };
        let local = theorem.as_ref().map(|theorem| match hypothesis.statement {
            HypothesisKind::FNotNegative => Some(&theorem.f_not_negative),
            HypothesisKind::VIsMMatrix => Some(&theorem.v_is_m_matrix),
            HypothesisKind::OtherStatesStable => Some(&theorem.others_stable),
            _ => None,
        });
        let holds = match (local, &split) {
            (Some(Some(prop)), _) => at_rest(confirmer, &needs, prop.clone()).is_some(),
            (Some(None), Some(split)) => {
                let given = Context::default().with(needs.iter().map(|formula| subject.anywhere(formula)));
                let mut each = everywhere(model, split, hypothesis.statement).into_iter();
                each.all(|(face, formula)| {
                    confirmer.state_where_defined(&given.with(face), Topic::Sign, formula).is_some()
                })
            }
            _ => false,
        };
        match holds {
            true if hypothesis.essential => needed.extend(needs),
            true => {}
            false => hypothesis.status = Status::Undecided,
        }
    }
    let premises = confirmer.read(&there.with(needed.iter().map(written)), None);
    number.threshold =
        premises.and_then(|premises| confirmer.check(|model, find| threshold(model, &premises.0, infected, find)));

    let Some(split) = split else { return };
    let matrices = [(&number.f, &split.f), (&number.v, &split.v), (&number.next_generation, &split.k)];
    let mut pairs: Vec<(&Formula, Option<Expr>)> = matrices
        .iter()
        .flat_map(|(printed, exact)| printed.iter().flatten().zip(exact.concat().into_iter().map(Some)))
        .collect();
    pairs.extend(number.r0.as_ref().map(|printed| (printed, split.dominant_eigenvalue().ok())));
    // Where `V` is singular there is no R0, so its formula is stated where it has a value.
    let agrees = |(printed, exact): (&Formula, Option<Expr>)| {
        let (statement, _) =
            confirmer.read(&there, Some(&written(printed).compared(Signs::NON_ZERO, Formula::numeral(0))))?;
        let differs = Prop::Compare(statement.conclusion.exprs()[0].clone(), Signs::NON_ZERO, exact?);
        let mut denied = statement.concluding(Prop::FALSE);
        denied.hypotheses.push(differs);
        confirmer.check(|model, find| confirm(model, &denied, &[], find))
    };
    pairs.retain(|(printed, exact)| !printed.is_zero() || exact.as_ref().is_none_or(|exact| !exact.is_zero()));
    number.confirmed = pairs.into_iter().map(agrees).collect();
}

/// What a hypothesis says of the whole domain: each part with the face on which it holds.
fn everywhere(model: &Model, split: &NextGeneration, kind: HypothesisKind) -> Vec<(Option<Formula>, Formula)> {
    let notation = Notation::expanded(model);
    let is = |value: &Expr, signs| notation.prop(&Prop::sign(value.clone(), signs));
    let without = |states: &[Var]| all(states.iter().map(|&state| is(&state.into(), Signs::ZERO)));
    let new = || split.infected.iter().zip(&split.new);
    match kind {
        HypothesisKind::InfectionsNotNegative => new().map(|(_, new)| (None, is(new, Signs::NON_NEGATIVE))).collect(),
        HypothesisKind::NoOutflowWhenEmpty => {
            let rest = |state: Var| {
                new()
                    .filter(|entry| *entry.0 == state)
                    .fold(model.rates[state.index()].clone(), |rate, entry| rate - entry.1)
            };
            let bounded = model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE);
            bounded.map(|state| (without(&[state]), is(&rest(state), Signs::NON_NEGATIVE))).collect()
        }
        HypothesisKind::NoSpontaneousInfection => {
            let rates = new().flat_map(|(state, new)| [&model.rates[state.index()], new]);
            rates.map(|rate| (without(&split.infected), is(rate, Signs::ZERO))).collect()
        }
        _ => Vec::new(),
    }
}
