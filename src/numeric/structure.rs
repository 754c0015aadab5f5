//! What the form of the equations shows: states that cannot go negative, faces that solutions cannot
//! leave, and the times at which a rate jumps.

use crate::algebra::{Expr, Function, Node, Rat, Signs, Var, number, postorder};
use rustc_hash::{FxHashMap, FxHashSet};

/// The signs that one operation can give, where it is defined.
fn operation_signs(expr: &Expr, operands: &[Signs], of_var: &impl Fn(Var) -> Signs) -> Signs {
    use Function::*;
    match (expr.node(), operands) {
        (Node::Number(value), _) => Signs::of(number::sign(value)),
        (Node::Var(var), _) => of_var(*var),
        (Node::Neg(_), &[a]) => -a,
        (Node::Add(..), &[a, b]) => a + b,
        (Node::Sub(..), &[a, b]) => a + -b,
        (Node::Mul(..), &[a, b]) => a * b,
        (Node::Div(..), &[a, b]) => a * if b == Signs::ZERO { Signs::ANY } else { b & Signs::NON_ZERO },
        (Node::Pow(_, exponent), &[a, b]) => match exponent.as_i32() {
            Some(whole) if whole > 0 || a != Signs::ZERO => a.pow(whole),
            _ if a.within(Signs::NON_NEGATIVE) && b == Signs::POSITIVE => a,
            _ if a.within(Signs::NON_NEGATIVE) => a | Signs::POSITIVE,
            _ => Signs::ANY,
        },
        (Node::Call(Pi | Exp | Cosh | Erfc, _), _) => Signs::POSITIVE,
        (Node::Call(Heaviside | Less | LessEqual | Equal, _), _) => Signs::NON_NEGATIVE,
        (Node::Call(Sqrt | Abs, _), &[a]) => a.pow(2),
        (Node::Call(Tanh | Sinh | Atan | Asinh | Erf | Sign | Slope, _), &[a]) => a,
        (Node::Call(Min | Max, _), &[a, b]) => {
            let least = matches!(expr.node(), Node::Call(Min, _));
            let pairs = a.each().flat_map(|a| b.each().map(move |b| if least { a.min(b) } else { a.max(b) }));
            pairs.fold(Signs::NONE, |all, sign| all | sign)
        }
        (Node::Call(If, _), &[_, a, b]) => a | b,
        _ => Signs::ANY,
    }
}

fn signs(expr: &Expr, of_var: &impl Fn(Var) -> Signs) -> Signs {
    expr.fold(|expr, operands| operation_signs(expr, operands, of_var))
}

/// The largest set among the candidates that the flow holds within `kept`, which is zero or non-negative:
/// while all members are within it, so is each one's rate where that member is zero.
pub(super) fn held_states(
    rates: &[Expr],
    states: &[Var],
    mut members: Vec<bool>,
    kept: Signs,
    of_others: impl Fn(Var) -> Signs,
) -> Vec<bool> {
    let places: FxHashMap<Var, usize> = states.iter().copied().zip(0..).collect();
    let mut readers = vec![Vec::new(); states.len()];
    let mut pending: Vec<usize> = (0..states.len()).filter(|&state| members[state]).collect();
    for &state in &pending {
        rates[state].vars().iter().filter_map(|var| places.get(var)).for_each(|&read| readers[read].push(state));
    }
    let mut queued = members.clone();
    while let Some(state) = pending.pop() {
        queued[state] = false;
        let of_var = |var| match places.get(&var) {
            Some(&other) if other == state => Signs::ZERO,
            Some(&other) if members[other] => kept,
            Some(_) => Signs::ANY,
            None => of_others(var),
        };
        if !signs(&rates[state], &of_var).within(kept) {
            members[state] = false;
            let affected = readers[state].iter().filter(|&&reader| members[reader]);
            pending.extend(affected.filter(|&&reader| !std::mem::replace(&mut queued[reader], true)));
        }
    }
    members
}

/// The bases of roots and powers that are evidently non-negative.
pub(super) fn non_negative_bases(rates: &[Expr], of_var: impl Fn(Var) -> Signs) -> FxHashSet<Expr> {
    let mut known: FxHashMap<&Expr, Signs> = FxHashMap::default();
    let mut bases = FxHashSet::default();
    for expr in postorder(rates) {
        let children = expr.node().children();
        let operands: Vec<Signs> = children.iter().map(|child| known[child]).collect();
        if matches!(expr.node(), Node::Pow(..) | Node::Call(Function::Sqrt, _)) && operands[0] == Signs::NON_NEGATIVE {
            bases.insert(children[0].clone());
        }
        known.insert(expr, operation_signs(expr, &operands, &of_var));
    }
    bases
}

/// The rate divided by its state, if the state is a factor of every term.
pub(super) fn per_capita(rate: &Expr, state: Var) -> Option<Expr> {
    rate.fold(|expr, quotients: &[Option<Expr>]| match (expr.node(), quotients) {
        (Node::Var(var), _) if *var == state => Some(Expr::one()),
        (Node::Neg(_), [Some(a)]) => Some(-a),
        (Node::Add(..), [Some(a), Some(b)]) => Some(a + b),
        (Node::Sub(..), [Some(a), Some(b)]) => Some(a - b),
        (Node::Mul(_, other), [Some(a), _]) | (Node::Mul(other, _), [_, Some(a)]) => Some(a * other),
        (Node::Div(_, below), [Some(a), _]) => Some(a / below),
        (Node::Pow(base, exponent), [Some(a), _]) if exponent.as_number().is_some_and(|power| *power >= Rat::ONE) => {
            Some(a * base.pow(&(exponent - Expr::one())))
        }
        _ => None,
    })
}

/// Whether this node can jump as one of the chosen variables moves.
pub(super) fn jumps_with(expr: &Expr, is_chosen: impl Fn(Var) -> bool) -> bool {
    match expr.node() {
        Node::Call(Function::If, operands) => operands[0].vars().into_iter().any(is_chosen),
        Node::Call(function, _) => function.jumps() && expr.vars().into_iter().any(is_chosen),
        _ => false,
    }
}

/// Step functions of time alone, one of which changes value whenever time makes a rate jump.
pub(super) fn time_switches(rates: &[Expr], time: Var, is_state: impl Fn(Var) -> bool) -> Vec<Expr> {
    let switch = |expr: &Expr| match expr.node() {
        Node::Call(Function::Mod, operands) => Some((&operands[0] / &operands[1]).apply(Function::Floor)),
        Node::Call(Function::If | Function::Atan2, _) => None,
        Node::Call(function, _) if function.jumps() => Some(expr.clone()),
        Node::Call(Function::Abs, operands) => Some(operands[0].apply(Function::Heaviside)),
        Node::Call(Function::Min | Function::Max, operands) => Some(Expr::call(Function::Less, operands.clone())),
        _ => None,
    };
    let of_time_alone = |switch: &Expr| switch.uses(time) && !switch.vars().into_iter().any(&is_state);
    postorder(rates).into_iter().filter_map(switch).filter(of_time_alone).collect()
}
