//! Symbolic derivatives.

use super::{Expr, Function, Node, Var, number};

impl Expr {
    /// The partial derivative. It may be defined where `self` is not, as `1/x` is and `ln(x)` is not.
    /// It ignores jumps; [`Place`](super::Place) does not.
    pub fn diff(&self, var: Var) -> Expr {
        self.fold(|expr, d: &[Expr]| expr.diff_from(var, d))
    }

    /// The same as each variable moves at its speed, from the derivatives of its operands.
    pub(super) fn diff_along(&self, speeds: &[(Var, Expr)], d: &[Expr]) -> Expr {
        let own = speeds.iter().find(|speed| self.as_var() == Some(speed.0));
        own.map_or_else(|| self.diff_by_operands(d), |speed| speed.1.clone())
    }

    /// By the usual rules, from the derivatives of its operands.
    pub(super) fn diff_from(&self, var: Var, d: &[Expr]) -> Expr {
        if self.as_var() == Some(var) { Expr::one() } else { self.diff_by_operands(d) }
    }

    fn diff_by_operands(&self, d: &[Expr]) -> Expr {
        let expr = self;
        match expr.node() {
            _ if expr.vanishes() || d.iter().all(Expr::is_zero) => Expr::zero(),
            Node::Mul(a, b) => times(&d[0], b) + times(a, &d[1]),
            Node::Div(_, b) if d[1].is_zero() => &d[0] / b,
            Node::Div(a, b) if d[0].is_zero() => -(a * &d[1] / b.powi(2)),
            Node::Div(a, b) => &d[0] / b - a * &d[1] / b.powi(2),
            Node::Pow(a, b) if a.is_zero() => Expr::zero() / b,
            Node::Pow(a, b) if d[1].is_zero() => b * a.pow(&(b - Expr::one())) * &d[0],
            Node::Pow(a, b) => times(&d[0], &(b * a.pow(&(b - Expr::one())))) + expr * a.apply(Function::Ln) * &d[1],
            Node::Call(function, arguments) => chain_rule(expr, *function, arguments, d),
            _ => expr.with_children(d),
        }
    }
}

/// A product in which a zero derivative wipes out the other factor.
fn times(a: &Expr, b: &Expr) -> Expr {
    if a.is_zero() || b.is_zero() { Expr::zero() } else { a * b }
}

fn chain_rule(call: &Expr, function: Function, arguments: &[Expr], d: &[Expr]) -> Expr {
    use Function::*;
    let (one, two) = (Expr::one(), Expr::number(2));
    let u = &arguments[0];
    let bell = || &two / Expr::call(Pi, vec![]).apply(Sqrt) * (-u.powi(2)).apply(Exp) * &d[0];
    let of_order = |shift: i32| Expr::call(function, vec![u + Expr::number(shift), arguments[1].clone()]);
    match function {
        Sqrt => &d[0] / (two * call),
        Exp => &d[0] * call,
        Ln => &d[0] / u,
        Log10 => &d[0] / (u * Expr::number(10).apply(Ln)),
        Abs => u.apply(Slope) * &d[0],
        Min | Max => {
            let spread = times(&(u - &arguments[1]).apply(Slope), &(&d[0] - &d[1]));
            let sum = &d[0] + &d[1];
            Expr::number(number::ratio(1, 2)) * if function == Max { sum + spread } else { sum - spread }
        }
        Sin => u.apply(Cos) * &d[0],
        Cos => -(u.apply(Sin) * &d[0]),
        Tan => (one + call.powi(2)) * &d[0],
        Asin => &d[0] / (one - u.powi(2)).apply(Sqrt),
        Acos => -(&d[0] / (one - u.powi(2)).apply(Sqrt)),
        Atan => &d[0] / (one + u.powi(2)),
        Atan2 => (times(&arguments[1], &d[0]) - times(u, &d[1])) / (u.powi(2) + arguments[1].powi(2)),
        Sinh => u.apply(Cosh) * &d[0],
        Cosh => u.apply(Sinh) * &d[0],
        Tanh => (one - call.powi(2)) * &d[0],
        Asinh => &d[0] / (u.powi(2) + one).apply(Sqrt),
        Acosh => &d[0] / (u.powi(2) - one).apply(Sqrt),
        Atanh => &d[0] / (one - u.powi(2)),
        Erf => bell(),
        Erfc => -bell(),
        LnGamma => Expr::call(Polygamma, vec![Expr::zero(), u.clone()]) * &d[0],
        Polygamma => times(&of_order(1), &d[1]),
        BesselJ | BesselY => times(&((of_order(-1) - of_order(1)) / two), &d[1]),
        Mod => &d[0] - times(&(u / &arguments[1]).apply(Floor), &d[1]),
        If => Expr::call(If, vec![u.clone(), d[1].clone(), d[2].clone()]),
        Derived => Expr::call(Derived, vec![call.clone(), d[1].clone()]),
        Pi | Slope | Sign | Heaviside | Floor | Less | LessEqual | Equal => Expr::zero(),
    }
}
