//! Conditions as expressions. Their values are 1 and 0, and any number but 0 counts as true.

use super::{Expr, Function, Node, Signs};

impl Expr {
    /// Whether `self - other` has one of these signs, which are those of an operator such as `<=`.
    pub fn compared(&self, signs: Signs, other: &Expr) -> Expr {
        let call = |function, a: &Expr, b: &Expr| Expr::call(function, vec![a.clone(), b.clone()]);
        match signs {
            Signs::NEGATIVE => call(Function::Less, self, other),
            Signs::NON_POSITIVE => call(Function::LessEqual, self, other),
            Signs::POSITIVE => call(Function::Less, other, self),
            Signs::NON_NEGATIVE => call(Function::LessEqual, other, self),
            Signs::ZERO => call(Function::Equal, self, other),
            _ => call(Function::Equal, self, other).negated(),
        }
    }

    pub fn choose(self, yes: Expr, no: Expr) -> Expr {
        Expr::call(Function::If, vec![self, yes, no])
    }

    pub fn negated(self) -> Expr {
        self.choose(Expr::zero(), Expr::one())
    }

    pub fn and(self, other: Expr) -> Expr {
        self.choose(other.one_or_zero(), Expr::zero())
    }

    pub fn or(self, other: Expr) -> Expr {
        self.choose(Expr::one(), other.one_or_zero())
    }

    fn one_or_zero(self) -> Expr {
        let is_condition = self.fold(|part, inner: &[bool]| match part.node() {
            Node::Call(Function::If, _) => inner[1] && inner[2],
            Node::Call(function, _) => matches!(function, Function::Less | Function::LessEqual | Function::Equal),
            _ => part.is_zero() || part.is_one(),
        });
        if is_condition { self } else { self.choose(Expr::one(), Expr::zero()) }
    }
}
