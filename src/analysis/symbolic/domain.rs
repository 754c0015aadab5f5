//! Where the flow can leave the domain, and where the equations are undefined.

use super::field::FunctionField;
use super::judge::{SignContext, Test};
use super::writer::Simplifier;
use super::{Domain, ExitFace};
use crate::algebra::{Expr, Frac, Function, Node, Signs, Var, budget, postorder};
use crate::model::Prop;

const WORK_PER_STATE: u64 = 200_000;

/// What must hold for the expressions to be defined.
pub fn requirements(exprs: &[Expr]) -> Vec<(Expr, Signs)> {
    let needed = |part: &Expr| match part.node() {
        _ if part.node().is_total() => None,
        Node::Div(_, divisor) => Some((divisor.clone(), Signs::NON_ZERO)),
        Node::Pow(base, exponent) if exponent.as_i32().is_some() => Some((base.clone(), Signs::NON_ZERO)),
        Node::Pow(base, _) => Some((base.clone(), Signs::NON_NEGATIVE)),
        Node::Call(Function::Sqrt, inside) => Some((inside[0].clone(), Signs::NON_NEGATIVE)),
        Node::Call(Function::Ln | Function::Log10, inside) => Some((inside[0].clone(), Signs::POSITIVE)),
        _ => None,
    };
    postorder(exprs).into_iter().filter_map(needed).collect()
}

pub fn domain(writer: &Simplifier, judge: &SignContext) -> Domain {
    let (field, model) = (writer.field, writer.field.model);
    let bounded = model.states().filter(|&state| model.symbol(state).signs == Signs::NON_NEGATIVE);
    let exit = |state: Var| {
        let unknown = ExitFace { state: model.name(state).into(), rate: None, condition: None, certain: false };
        budget::limited(WORK_PER_STATE, || exit(writer, judge, state, unknown.clone())).unwrap_or(Some(unknown))
    };
    let singular = budget::limited(5 * WORK_PER_STATE, || singular(field, writer, judge)).unwrap_or_default();
    Domain { bounded_below: bounded.clone().next().is_some(), exits: bounded.filter_map(exit).collect(), singular }
}

/// `None` if the state's rate is never negative where the state is zero (Nagumo's condition).
fn exit(writer: &Simplifier, judge: &SignContext, state: Var, unknown: ExitFace) -> Option<ExitFace> {
    let (field, model) = (writer.field, writer.field.model);
    let face: Vec<Signs> =
        model.states().map(|x| if x == state { Signs::ZERO } else { model.symbol(x).signs }).collect();
    let Some(rate) = field.on_face(&model.rates[state.index()], &face).ok().and_then(|rate| field.frac(&rate)) else {
        return Some(unknown);
    };
    if judge.holds(&Test { value: rate.clone(), signs: Signs::NON_NEGATIVE }) {
        return None;
    }
    // The samples heed only those assumptions that are plain comparisons.
    let heeded = model.assumptions.iter().flat_map(Prop::conjuncts).all(|prop| matches!(prop, Prop::Compare(..)));
    let certain = heeded && judge.seen(&field.expr(&rate)).meets(Signs::NEGATIVE);
    let open = rate.select(|factor, _| !field.factor_signs(factor, &face).within(Signs::NON_NEGATIVE));
    let open = judge.simplified(&Test { value: open * Frac::number(rate.unit().clone()), signs: Signs::NEGATIVE });
    let condition = open.value.as_number().is_none().then(|| writer.form(&open.value).comparison(open.signs));
    Some(ExitFace { rate: Some(writer.form(&rate).text()), condition, certain, ..unknown })
}

fn singular(field: &FunctionField, writer: &Simplifier, judge: &SignContext) -> Vec<String> {
    let mut places = Vec::new();
    for (expr, signs) in requirements(&field.model.rates) {
        let Some(value) = field.frac(&expr) else { continue };
        let parts: Vec<Frac> = match signs {
            Signs::NON_ZERO => value.factors().iter().filter(|f| f.1 > 0).map(|(f, _)| Frac::unsplit(f)).collect(),
            _ => vec![value],
        };
        for part in parts.into_iter().filter(|part| !judge.evident(part).within(signs)) {
            let test = judge.simplified(&Test { signs: judge.evident(&part) & !signs, value: part });
            let text = writer.form(&test.value).comparison(test.signs);
            places.extend((!places.contains(&text)).then_some(text));
        }
    }
    places
}
