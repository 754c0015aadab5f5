//! A comparison with one square root in it, such as `(a + sqrt(a^2 + 4*b))/2 < 1`, without that root.

use crate::algebra::{Expr, Function, Node, Signs, postorder};
use crate::model::{Model, Prop};

pub(super) fn roots(prop: &Prop) -> Vec<Expr> {
    postorder(prop.exprs())
        .into_iter()
        .filter(|part| matches!(part.node(), Node::Call(Function::Sqrt, _)))
        .cloned()
        .collect()
}

/// It says the same wherever the comparison has a value. `None` unless that is linear in its root.
pub fn without_root(model: &Model, prop: &Prop) -> Option<Prop> {
    let (Prop::Compare(left, signs, right), [root]) = (prop, &roots(prop)[..]) else { return None };
    let value = left - right;
    // Each part as `rest + slope*root`.
    let (rest, slope) = value.fold(|part, of: &[Option<(Expr, Expr)>]| {
        let of: Vec<(Expr, Expr)> = of.iter().cloned().collect::<Option<_>>()?;
        let rest = part.with_children(&Vec::from_iter(of.iter().map(|operand| operand.0.clone())));
        match (part.node(), &of[..]) {
            _ if part == root => Some((Expr::zero(), Expr::one())),
            (_, all) if all.iter().all(|operand| operand.1.is_zero()) => Some((rest, Expr::zero())),
            (Node::Neg(_) | Node::Add(..) | Node::Sub(..), all) => {
                Some((rest, part.with_children(&Vec::from_iter(all.iter().map(|operand| operand.1.clone())))))
            }
            (Node::Mul(..), [varying, fixed] | [fixed, varying]) if fixed.1.is_zero() => {
                Some((rest, &varying.1 * &fixed.0))
            }
            (Node::Div(..), [varying, fixed]) if fixed.1.is_zero() => Some((rest, &varying.1 / &fixed.0)),
            _ => None,
        }
    })?;
    let direction = slope.evident_signs(&|var| model.signs_of(var));
    [Signs::POSITIVE, Signs::NEGATIVE].contains(&direction).then_some(())?;
    let (level, signs) = (rest.opposite() / slope, *signs * direction);
    let is_reached = |signs: Signs| {
        let within = Prop::Compare(root.node().children()[0].clone(), signs, level.powi(2));
        Prop::And(vec![Prop::sign(level.clone(), Signs::NON_NEGATIVE), within])
    };
    // The root is above a negative level, and compares with any other as their squares do.
    Some(if signs.meets(Signs::POSITIVE) { is_reached(!signs).negated() } else { is_reached(signs) })
}
