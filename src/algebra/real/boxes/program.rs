//! Expressions laid out in order, for evaluation over many boxes.

use super::super::Bounds;
use crate::algebra::{Expr, Function, Node, Signs, Var, postorder};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Bounds on the values, and whether they are surely defined and continuous; `None` if there are none.
pub type Enclosure = Option<(Bounds, bool)>;

pub enum IntervalOp {
    Unknown(usize),
    Constant(Bounds),
    Apply(Expr, SmallVec<[usize; 3]>),
}

pub struct IntervalProgram {
    pub steps: Vec<IntervalOp>,
    pub outputs: Vec<usize>,
}

impl IntervalProgram {
    pub fn new(exprs: &[Expr], unknowns: &[Var]) -> IntervalProgram {
        let order = postorder(exprs);
        let places: FxHashMap<&Expr, usize> = order.iter().copied().zip(0..).collect();
        let step = |expr: &&Expr| match expr.node() {
            Node::Var(var) if let Some(place) = unknowns.iter().position(|unknown| unknown == var) => {
                IntervalOp::Unknown(place)
            }
            Node::Number(value) => IntervalOp::Constant(Bounds::around(value)),
            node => IntervalOp::Apply((*expr).clone(), node.children().iter().map(|child| places[child]).collect()),
        };
        IntervalProgram {
            steps: order.iter().map(step).collect(),
            outputs: exprs.iter().map(|expr| places[expr]).collect(),
        }
    }

    pub fn size(&self) -> usize {
        self.steps.len()
    }

    pub fn run(&self, sides: &[Bounds]) -> Vec<Enclosure> {
        let mut values: Vec<Enclosure> = Vec::with_capacity(self.size());
        for step in &self.steps {
            values.push(match step {
                IntervalOp::Unknown(place) => Some((sides[*place], true)),
                IntervalOp::Constant(value) => Some((*value, true)),
                IntervalOp::Apply(expr, operands) => match (expr.node(), &operands[..]) {
                    (node @ (Node::Add(..) | Node::Sub(..) | Node::Mul(..)), &[a, b]) => {
                        let sum = |(a, b): ((Bounds, bool), (Bounds, bool))| {
                            Some((Bounds::of_node(node, &[a.0, b.0])?.0, a.1 && b.1))
                        };
                        values[a].zip(values[b]).and_then(sum)
                    }
                    (node, _) => apply(node, operands.iter().map(|&place| values[place])),
                },
            });
        }
        self.outputs.iter().map(|&place| values[place]).collect()
    }

    /// `None` unless every output is surely defined and continuous on the box.
    pub fn run_smooth(&self, sides: &[Bounds]) -> Option<Vec<Bounds>> {
        self.run(sides).into_iter().map(|value| value.filter(|value| value.1).map(|value| value.0)).collect()
    }
}

pub fn apply(node: &Node, operands: impl Iterator<Item = Enclosure>) -> Enclosure {
    let operands: SmallVec<[Enclosure; 3]> = operands.collect();
    if let (Node::Call(Function::If, _), &[test, yes, no]) = (node, &operands[..]) {
        let (test, is_steady) = test?;
        return match (test.contains(0.0), test.is_zero()) {
            (false, _) => yes.map(|(value, smooth)| (value, smooth && is_steady)),
            (_, true) => no.map(|(value, smooth)| (value, smooth && is_steady)),
            _ => yes.into_iter().chain(no).map(|value| value.0).reduce(Bounds::hull).map(|value| (value, false)),
        };
    }
    let bounds: SmallVec<[Bounds; 3]> =
        operands.iter().map(|operand| Some(operand.as_ref()?.0)).collect::<Option<_>>()?;
    let (value, smooth) = Bounds::of_node(node, &bounds)?;
    Some((value, smooth && operands.iter().flatten().all(|operand| operand.1)))
}

/// The closure of the numbers with these signs.
pub fn range_of(signs: Signs) -> Bounds {
    let end = |side: Signs, far: f64| if signs.meets(side) { far } else { 0.0 };
    Bounds::new(end(Signs::NEGATIVE, f64::NEG_INFINITY), end(Signs::POSITIVE, f64::INFINITY))
}
