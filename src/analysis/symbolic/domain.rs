//! Where the flow can leave the domain, and where the equations are undefined.

use super::field::{FunctionField, requirements};
use super::results::{Confirmation, Domain, ExitFace};
use super::signs::{SamplePoint, SignContext, Test};
use super::writing::Simplifier;
use crate::algebra::{Expr, Frac, Rat, Signs, Var, budget};
use crate::checker::point::{Witness, no_oracle, refute};
use crate::checker::proof::Statement;
use crate::formula::Formula;
use crate::model::Prop;

const WORK_PER_STATE: u64 = 200_000;
const MAX_WITNESSES: usize = 8;

pub fn domain(simplifier: &Simplifier, context: &SignContext) -> Domain {
    let (field, model) = (simplifier.field, simplifier.field.model);
    let bounded = model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE);
    let exit = |state: Var| {
        let unknown = ExitFace { state: model.name(state).into(), rate: None, condition: None, certain: false };
        budget::limited(WORK_PER_STATE, || exit(simplifier, context, state, unknown.clone())).unwrap_or(Some(unknown))
    };
    let [singular, doubtful] = [true, false].map(|surely| {
        budget::limited(5 * WORK_PER_STATE, || undefined(field, simplifier, context, surely)).unwrap_or_default()
    });
    let (bounded_below, exits) = (bounded.clone().next().is_some(), bounded.filter_map(exit).collect());
    Domain { bounded_below, exits, singular, doubtful, confirmed: Confirmation::default() }
}

/// `None` if the state's rate is never negative where the state is zero (Nagumo's condition).
fn exit(simplifier: &Simplifier, context: &SignContext, state: Var, unknown: ExitFace) -> Option<ExitFace> {
    let (field, model) = (simplifier.field, simplifier.field.model);
    let face: Vec<Signs> =
        model.states().map(|x| if x == state { Signs::ZERO } else { model.symbol(x).signs }).collect();
    let Some(rate) = field.on_face(&model.rates[state.index()], &face).ok().and_then(|rate| field.frac(&rate)) else {
        return Some(unknown);
    };
    if context.holds(&Test { value: rate.clone(), signs: Signs::NON_NEGATIVE }) {
        return None;
    }
    let certain = falls(context, state, &field.expr(&rate));
    let open = rate.select(|factor, _| !field.factor_signs(factor, &face).within(Signs::NON_NEGATIVE));
    let open = context.simplified(&Test { value: open * Frac::number(rate.unit().clone()), signs: Signs::NEGATIVE });
    let condition = open.value.as_number().is_none().then(|| simplifier.form(&open.value).comparison(open.signs));
    Some(ExitFace { rate: Some(simplifier.form(&rate).formula()), condition, certain, ..unknown })
}

/// Whether the checker finds the state's rate negative at one of the samples, moved to where the state is zero.
fn falls(context: &SignContext, state: Var, rate: &Expr) -> bool {
    let model = context.field.model;
    let statement = Statement {
        hypotheses: vec![Prop::sign(state.into(), Signs::ZERO)],
        conclusion: Prop::sign(model.rates[state.index()].clone(), Signs::NON_NEGATIVE),
        equilibria: vec![],
        defined: vec![],
        pinned: vec![],
    };
    let is_counterexample = |sample: &SamplePoint| {
        let value = |var: Var| if var == state { Some(Rat::ZERO) } else { Rat::try_from(sample[var.index()]).ok() };
        let given: Option<Vec<_>> =
            model.parameters().chain(model.states()).map(|var| Some((var, value(var)?.into()))).collect();
        given.is_some_and(|given| refute(model, &statement, &Witness(given), &no_oracle).is_ok())
    };
    let negative = context.samples().iter().filter(|sample| rate.eval(|var| sample[var.index()]) < 0.0);
    negative.take(MAX_WITNESSES).any(is_counterexample)
}

/// Where the equations surely have no value, or else where they may have none.
fn undefined(field: &FunctionField, simplifier: &Simplifier, context: &SignContext, surely: bool) -> Vec<Formula> {
    let mut places = Vec::new();
    for (expr, signs, _) in requirements(&field.model.rates).into_iter().filter(|requirement| requirement.2 == surely) {
        let Some(value) = field.frac(&expr) else { continue };
        let parts: Vec<Frac> = match signs {
            Signs::NON_ZERO => value.factors().iter().filter(|f| f.1 > 0).map(|(f, _)| Frac::unsplit(f)).collect(),
            _ => vec![value],
        };
        for part in parts.into_iter().filter(|part| !context.evident(part).within(signs)) {
            let test = context.simplified(&Test { signs: context.evident(&part) & !signs, value: part });
            let text = simplifier.form(&test.value).comparison(test.signs);
            places.extend((!places.contains(&text)).then_some(text));
        }
    }
    places
}
