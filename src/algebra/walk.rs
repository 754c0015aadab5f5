//! Traversals of the expression graph. Each visits a shared node once, and none recurses.

use super::{Expr, Function, Node, Signs, Var, number};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A walk of no more nodes than this is small beside the algebra that goes with it.
const FREE_NODES: usize = 300;

/// Every distinct node under the roots, operands before their users.
pub fn postorder<'a>(roots: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
    super::budget::checkpoint();
    let mut order = Vec::new();
    let mut seen = FxHashSet::default();
    for root in roots {
        let mut stack = vec![(root, false)];
        while let Some((expr, expanded)) = stack.pop() {
            if expanded {
                order.push(expr);
            } else if seen.insert(expr) {
                stack.push((expr, true));
                stack.extend(expr.node().children().into_iter().rev().map(|child| (child, false)));
            }
        }
    }
    super::budget::spend(3 * order.len().saturating_sub(FREE_NODES));
    order
}

impl Expr {
    /// Computes a value for each node from the values of its operands, and stops at the first error.
    pub fn try_fold<T: Clone, E>(&self, mut step: impl FnMut(&Expr, &[T]) -> Result<T, E>) -> Result<T, E> {
        let mut values: FxHashMap<&Expr, T> = FxHashMap::default();
        let mut operands = Vec::new();
        for expr in postorder([self]) {
            operands.clear();
            operands.extend(expr.node().children().iter().map(|child| values[child].clone()));
            values.insert(expr, step(expr, &operands)?);
        }
        Ok(values[&self].clone())
    }

    pub fn fold<T: Clone>(&self, mut step: impl FnMut(&Expr, &[T]) -> T) -> T {
        let Ok(value) = self.try_fold::<T, std::convert::Infallible>(|expr, operands| Ok(step(expr, operands)));
        value
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        postorder([self]).into_iter().filter_map(Expr::as_var).collect()
    }

    pub fn uses(&self, var: Var) -> bool {
        postorder([self]).iter().any(|expr| expr.as_var() == Some(var))
    }

    /// Whether it is a quotient of polynomials as written.
    pub fn is_rational(&self) -> bool {
        postorder([self]).iter().all(|expr| match expr.node() {
            Node::Call(..) => false,
            Node::Pow(_, exponent) => exponent.as_i32().is_some(),
            _ => true,
        })
    }

    pub fn calls(&self, wanted: impl Fn(Function) -> bool) -> bool {
        postorder([self]).iter().any(|expr| matches!(expr.node(), Node::Call(function, _) if wanted(*function)))
    }

    /// Replaces variables, all at once.
    pub fn substitute(&self, replacement: impl Fn(Var) -> Option<Expr>) -> Expr {
        self.substitute_by(&replacement)
    }

    /// Not generic, so that it is compiled once.
    fn substitute_by(&self, replacement: &dyn Fn(Var) -> Option<Expr>) -> Expr {
        self.fold(|expr, operands| expr.as_var().and_then(replacement).unwrap_or_else(|| expr.with_children(operands)))
    }

    /// Drops the terms that vanish. The result agrees with the original wherever that is defined.
    pub fn without_zeros(&self) -> Expr {
        self.fold(|expr, operands| {
            let rebuilt = expr.with_children(operands);
            if rebuilt.vanishes() { Expr::zero() } else { rebuilt }
        })
    }

    /// The signs that its form allows it where it is defined.
    pub fn evident_signs(&self, of_var: &dyn Fn(Var) -> Signs) -> Signs {
        self.fold(|part, of: &[Signs]| part.signs_from(of, of_var))
    }

    /// The same, from the signs of its operands.
    pub fn signs_from(&self, of: &[Signs], of_var: &dyn Fn(Var) -> Signs) -> Signs {
        match self.node() {
            Node::Number(value) => Signs::of(number::sign(value)),
            Node::Var(var) => of_var(*var),
            Node::Neg(_) => -of[0],
            Node::Add(..) => of[0] + of[1],
            Node::Sub(..) => of[0] + -of[1],
            Node::Mul(..) => of[0] * of[1],
            Node::Div(..) => of[0] * of[1].pow(-1),
            Node::Pow(_, exponent) if let Some(whole) = exponent.as_i32() => of[0].pow(whole),
            Node::Pow(..) | Node::Call(Function::Sqrt, _) if of[0] == Signs::POSITIVE => Signs::POSITIVE,
            Node::Pow(..) if of[0].within(Signs::NON_NEGATIVE) => Signs::NON_NEGATIVE,
            Node::Call(Function::Sqrt | Function::Abs, _) => Signs::NON_NEGATIVE,
            Node::Call(Function::Exp | Function::Pi, _) => Signs::POSITIVE,
            Node::Call(Function::Max, _) if of.iter().any(|signs| signs.within(Signs::NON_NEGATIVE)) => {
                (of[0] | of[1]) & Signs::NON_NEGATIVE
            }
            Node::Call(Function::Min | Function::Max, _) => of[0] | of[1],
            _ => Signs::ANY,
        }
    }

    /// The value in floating point, for occasional use: hot loops compile the expression instead.
    pub fn eval(&self, value: impl Fn(Var) -> f64) -> f64 {
        self.fold(|expr, v: &[f64]| match expr.node() {
            Node::Number(number) => number::to_f64(number),
            Node::Var(var) => value(*var),
            Node::Neg(_) => -v[0],
            Node::Add(..) => v[0] + v[1],
            Node::Sub(..) => v[0] - v[1],
            Node::Mul(..) => v[0] * v[1],
            Node::Div(..) => v[0] / v[1],
            Node::Pow(..) => libm::pow(v[0], v[1]),
            Node::Call(function, _) => function.apply(std::array::from_fn(|i| v.get(i).copied().unwrap_or(0.0))),
        })
    }
}
