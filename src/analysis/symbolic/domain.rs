//! Where the flow can leave the domain, and where the equations are undefined.

use super::field::{FunctionField, requirements};
use super::results::{Domain, ExitFace};
use super::signs::{SignContext, Test};
use super::writing::Simplifier;
use crate::algebra::{Frac, Signs, Var, budget};
use crate::formula::Formula;
use crate::model::Prop;

const WORK_PER_STATE: u64 = 200_000;

pub fn domain(simplifier: &Simplifier, context: &SignContext) -> Domain {
    let (field, model) = (simplifier.field, simplifier.field.model);
    let bounded = model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE);
    let exit = |state: Var| {
        let unknown = ExitFace { state: model.name(state).into(), rate: None, condition: None, certain: false };
        budget::limited(WORK_PER_STATE, || exit(simplifier, context, state, unknown.clone())).unwrap_or(Some(unknown))
    };
    let singular = budget::limited(5 * WORK_PER_STATE, || singular(field, simplifier, context)).unwrap_or_default();
    Domain { bounded_below: bounded.clone().next().is_some(), exits: bounded.filter_map(exit).collect(), singular }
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
    // The samples heed only those assumptions that are plain comparisons.
    let heeded = model.assumptions.iter().flat_map(Prop::conjuncts).all(|prop| matches!(prop, Prop::Compare(..)));
    let certain = heeded && context.seen(&field.expr(&rate)).meets(Signs::NEGATIVE);
    let open = rate.select(|factor, _| !field.factor_signs(factor, &face).within(Signs::NON_NEGATIVE));
    let open = context.simplified(&Test { value: open * Frac::number(rate.unit().clone()), signs: Signs::NEGATIVE });
    let condition = open.value.as_number().is_none().then(|| simplifier.form(&open.value).comparison(open.signs));
    Some(ExitFace { rate: Some(simplifier.form(&rate).formula()), condition, certain, ..unknown })
}

fn singular(field: &FunctionField, simplifier: &Simplifier, context: &SignContext) -> Vec<Formula> {
    let mut places = Vec::new();
    for (expr, signs) in requirements(&field.model.rates) {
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
