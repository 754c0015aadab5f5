//! The hypotheses (A1) to (A5) of van den Driessche and Watmough, under which R0 decides local stability.

use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Frac, Signs, Var};
use crate::analysis::symbolic::analyser::Analyser;
use crate::analysis::symbolic::equilibria::solution::FaceSolution;
use crate::analysis::symbolic::results::StabilityClass;
use crate::analysis::symbolic::signs::{SignContext, Test};
use crate::analysis::symbolic::stability::jacobian::{Linearisation, linearise};
use crate::analysis::symbolic::stability::verdict::stability;
use crate::formula::Formula;
use crate::model::NextGeneration;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct Hypothesis {
    /// The label in the paper.
    pub label: &'static str,
    pub statement: HypothesisKind,
    /// Whether the theorem's proof needs it at the equilibrium itself, and not just for the model to make sense.
    pub essential: bool,
    #[serde(flatten)]
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum HypothesisKind {
    InfectionsNotNegative,
    FNotNegative,
    NoOutflowWhenEmpty,
    OnlyInfectedStates,
    NoSpontaneousInfection,
    VIsMMatrix,
    OtherStatesStable,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case", tag = "status", content = "conditions")]
pub enum Status {
    Holds,
    /// It holds where all of these do.
    Needs(Vec<Formula>),
    Fails,
    Undecided,
}

pub fn hypotheses<'a>(
    analyser: &Analyser<'a>,
    branch: &FaceSolution<'a>,
    generation: &NextGeneration,
) -> Vec<Hypothesis> {
    let (field, model) = (analyser.simplifier.field, analyser.simplifier.field.model);
    let without = |states: &[Var]| -> Vec<Signs> {
        model.states().map(|x| if states.contains(&x) { Signs::ZERO } else { model.symbol(x).signs }).collect()
    };
    let on = |expr: &Expr, states: &[Var]| field.frac(&field.on_face(expr, &without(states)).ok()?);
    let each = || generation.infected.iter().zip(&generation.new);
    let rate = |state: Var| &model.rates[state.index()];
    let anywhere = |values: Vec<Option<Frac>>, signs: Signs| all(analyser, &analyser.context, values, signs);
    let new_of = |state: Var| each().find(|entry| *entry.0 == state).map_or_else(Expr::zero, |entry| entry.1.clone());
    let bounded = model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE);
    let inflows = bounded.map(|state| on(&(rate(state) - new_of(state)), &[state])).collect();
    let idle = each().flat_map(|(&state, new)| [rate(state), new]).map(|expr| on(expr, &generation.infected)).collect();
    let f = generation.f.iter().flatten().map(|entry| field.frac(entry)).collect();
    let hypothesis = |label, statement, essential, status| Hypothesis { label, statement, essential, status };
    use HypothesisKind::*;
    vec![
        hypothesis(
            "A1",
            InfectionsNotNegative,
            false,
            anywhere(each().map(|e| on(e.1, &[])).collect(), Signs::NON_NEGATIVE),
        ),
        hypothesis("A1", FNotNegative, true, all(analyser, &branch.context, f, Signs::NON_NEGATIVE)),
        hypothesis("A2", NoOutflowWhenEmpty, false, anywhere(inflows, Signs::NON_NEGATIVE)),
        hypothesis("A3", OnlyInfectedStates, false, Status::Holds),
        hypothesis("A4", NoSpontaneousInfection, true, anywhere(idle, Signs::ZERO)),
        hypothesis("A5", VIsMMatrix, true, m_matrix(analyser, &branch.context, &generation.v)),
        hypothesis("A5", OtherStatesStable, true, others(analyser, branch, &generation.infected)),
    ]
}

/// Whether every value has one of these signs.
fn all(analyser: &Analyser, context: &SignContext, values: Vec<Option<Frac>>, signs: Signs) -> Status {
    let mut needs = Vec::new();
    for value in values {
        let Some(value) = value else { return Status::Undecided };
        if !context.evident(&value).meets(signs) {
            return Status::Fails;
        }
        let open = value.select(|factor, _| {
            signs == Signs::POSITIVE || !context.evident(&Frac::unsplit(factor)).within(Signs::NON_NEGATIVE)
        });
        let test = Test { value, signs };
        if context.holds(&test) {
            continue;
        }
        let test = context.simplified(&Test { value: open * Frac::number(test.value.unit().clone()), signs });
        if signs == Signs::ZERO || test.value.as_number().is_some() {
            return Status::Fails;
        }
        let text = analyser.simplifier.comparison(&test.value, signs);
        needs.extend((!needs.contains(&text)).then_some(text));
    }
    if needs.is_empty() { Status::Holds } else { Status::Needs(needs) }
}

/// No entry off the diagonal is positive, and the leading principal minors are.
fn m_matrix(analyser: &Analyser, context: &SignContext, v: &Matrix<Expr>) -> Status {
    let row = |row: &Vec<Expr>| row.iter().map(|entry| analyser.simplifier.field.frac(entry)).collect();
    let Some(mut rows) = v.iter().map(row).collect::<Option<Matrix<Frac>>>() else { return Status::Undecided };
    let size = rows.len();
    let off = (0..size * size).filter(|k| k / size != k % size).map(|k| Some(-&rows[k / size][k % size])).collect();
    let off = all(analyser, context, off, Signs::NON_NEGATIVE);
    let mut pivots = Vec::new();
    for pivot in 0..size {
        let lead = rows[pivot].clone();
        for row in rows[pivot + 1..].iter_mut().filter(|row| !row[pivot].is_zero()) {
            let Some(multiple) = row[pivot].over(&lead[pivot]) else { return Status::Fails };
            row.iter_mut().zip(&lead).for_each(|(entry, above)| *entry = &*entry - &multiple * above);
        }
        pivots.push(Some(lead[pivot].clone()));
    }
    match (off, all(analyser, context, pivots, Signs::POSITIVE)) {
        (Status::Holds, other) | (other, Status::Holds) => other,
        (Status::Needs(a), Status::Needs(b)) => Status::Needs([a, b].concat()),
        _ => Status::Fails,
    }
}

fn others<'a>(analyser: &Analyser<'a>, branch: &FaceSolution<'a>, infected: &[Var]) -> Status {
    let Ok(whole) = linearise(analyser.simplifier, analyser.totals, branch) else { return Status::Undecided };
    let kept: Vec<usize> = (0..whole.states.len()).filter(|&i| !infected.contains(&whole.states[i])).collect();
    let states = kept.iter().map(|&i| whole.states[i]).collect();
    let Ok(found) = stability(
        analyser.simplifier,
        branch,
        &Linearisation { states, entries: matrix::principal(&whole.entries, &kept) },
    ) else {
        return Status::Undecided;
    };
    let measures = || found.factors.iter().flat_map(|factor| factor.quantities());
    let is_named = |formula: &Formula| matches!(formula, Formula::Chain(left, _) if measures().any(|measure| **left == Formula::name(&measure.name)));
    analyser.simplifier.keep_names(found.names.clone());
    match found.verdict {
        StabilityClass::Always => Status::Holds,
        StabilityClass::When if found.conditions.iter().any(|condition| is_named(&condition.formula)) => {
            Status::Undecided
        }
        StabilityClass::When => {
            Status::Needs(found.conditions.iter().map(|condition| condition.formula.clone()).collect())
        }
        _ => Status::Fails,
    }
}
