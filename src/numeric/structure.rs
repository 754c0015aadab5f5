//! What the form of the equations shows: states that cannot go negative, faces that solutions cannot
//! leave, and the times at which a rate jumps.

use super::cancellation::SmallCall;
use crate::algebra::real::Bounds;
use crate::algebra::{Expr, Function, Node, Rat, Signs, Var, budget, number, postorder};
use rustc_hash::{FxHashMap, FxHashSet};

/// The signs that one operation can give, where it is defined.
fn operation_signs(expr: &Expr, operands: &[Signs], of_var: &impl Fn(Var) -> Signs) -> Signs {
    use Function::*;
    match (expr.node(), operands) {
        _ if let Some(call) = SmallCall::of(expr) => {
            let argument = signs(call.argument, of_var);
            if call.is_reflected { -argument } else { argument }
        }
        (Node::Call(Sin | Tan | Asin | Atanh, _), &[Signs::ZERO]) => Signs::ZERO,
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
/// while all members are within it, so is each one's rate where that member is zero. Some parameters have ranges.
pub(super) fn held_states(
    rates: &[Expr],
    states: &[Var],
    mut members: Vec<bool>,
    kept: Signs,
    of_others: impl Fn(Var) -> Signs,
    ranges: &[(Var, [f64; 2])],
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
        if !signs(&rates[state], &of_var).within(kept)
            && (kept == Signs::ZERO || !closer_signs(&rates[state], &of_var, ranges).within(kept))
        {
            members[state] = false;
            let affected = readers[state].iter().filter(|&&reader| members[reader]);
            pending.extend(affected.filter(|&&reader| !std::mem::replace(&mut queued[reader], true)));
        }
    }
    members
}

/// With more work: `1 + 0.3*cos(t)` shows its sign by its bounds, and `1 - 0.9*y/(k + y)` over one denominator.
fn closer_signs(rate: &Expr, of_var: &impl Fn(Var) -> Signs, ranges: &[(Var, [f64; 2])]) -> Signs {
    const MAX_NODES: usize = 200;
    const MAX_WORK: u64 = 5000;
    let is_quotient = |part: &&Expr| matches!(part.node(), Node::Div(_, by) if by.as_number().is_none());
    let step = |expr: &Expr, of: &[(Signs, Bounds)]| {
        let (operands, enclosures): (Vec<Signs>, Vec<Bounds>) = of.iter().copied().unzip();
        let signs = operation_signs(expr, &operands, of_var);
        let bounds = match ranges.iter().find(|range| expr.as_var() == Some(range.0)) {
            Some(&(_, [low, high])) => Bounds::new(low, high),
            None => Bounds::of_node(expr.node(), &enclosures).map_or(Bounds::ALL, |(bounds, _)| bounds),
        };
        let signs = match expr.node() {
            _ if signs != Signs::ANY => signs,
            _ if bounds.low >= 0.0 => Signs::NON_NEGATIVE,
            _ if bounds.high <= 0.0 => Signs::NON_POSITIVE,
            Node::Sub(..) if expr.size() <= MAX_NODES && postorder([expr]).iter().any(is_quotient) => {
                let expanded = budget::limited(MAX_WORK, || Some(expr.to_frac().ok()?.evident_signs(of_var)));
                expanded.flatten().unwrap_or(signs)
            }
            _ => signs,
        };
        let low = if signs.meets(Signs::NEGATIVE) { bounds.low } else { bounds.low.max(0.0) };
        (signs, Bounds::new(low, if signs.meets(Signs::POSITIVE) { bounds.high } else { bounds.high.min(0.0) }))
    };
    rate.fold(step).0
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

/// The rate divided by its state, if every term vanishes in proportion to that state.
pub(super) fn per_capita(rate: &Expr, state: Var) -> Option<Expr> {
    use Function::*;
    // `f(u)/u` has its limit to the last bit long before `u` is this small, and so is never `0/0`.
    let ratio = |argument: &Expr, function: &dyn Fn(&Expr) -> Expr| {
        let argument = argument + Expr::number(number::ratio(1, number::Int::from(10).pow(100)));
        function(&argument) / argument
    };
    rate.fold(|expr, quotients: &[Option<Expr>]| match (expr.node(), quotients) {
        _ if let Some(call) = SmallCall::of(expr) => {
            Some(per_capita(call.argument, state)? * ratio(call.argument, &|argument| call.at(argument)))
        }
        (Node::Call(function @ (Sin | Tan | Asin | Atan | Sinh | Tanh | Asinh | Atanh | Erf), operands), [Some(a)]) => {
            Some(a * ratio(&operands[0], &|argument| argument.apply(*function)))
        }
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

/// Whether a state could reach zero in finite time under this rate, or be raised from it all at once.
pub(super) fn is_abrupt(rate: &Expr) -> bool {
    postorder([rate]).into_iter().any(|expr| match expr.node() {
        Node::Pow(_, exponent) => exponent.as_i32().is_none(),
        Node::Call(function, _) => {
            function.jumps() || matches!(function, Function::Sqrt | Function::Min | Function::Max)
        }
        _ => false,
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
