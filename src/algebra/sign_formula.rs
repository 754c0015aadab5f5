//! Sign conditions joined by `and` and `or`, without negation or quantifiers.

use super::{Expr, Signs, Var};

#[derive(Clone, Debug, PartialEq)]
pub enum SignFormula {
    /// Wherever this is assumed, the expression is defined.
    Sign(Expr, Signs),
    All(Vec<SignFormula>),
    Any(Vec<SignFormula>),
}

impl SignFormula {
    pub const TRUE: SignFormula = SignFormula::All(Vec::new());

    pub const FALSE: SignFormula = SignFormula::Any(Vec::new());

    pub fn all(parts: impl IntoIterator<Item = SignFormula>) -> SignFormula {
        let parts =
            parts.into_iter().flat_map(|part| if let SignFormula::All(inner) = part { inner } else { vec![part] });
        <[SignFormula; 1]>::try_from(parts.collect::<Vec<_>>()).map_or_else(SignFormula::All, |[only]| only)
    }

    pub fn any(parts: impl IntoIterator<Item = SignFormula>) -> SignFormula {
        let parts =
            parts.into_iter().flat_map(|part| if let SignFormula::Any(inner) = part { inner } else { vec![part] });
        <[SignFormula; 1]>::try_from(parts.collect::<Vec<_>>()).map_or_else(SignFormula::Any, |[only]| only)
    }

    pub fn negated(&self) -> SignFormula {
        match self {
            SignFormula::Sign(expr, signs) => SignFormula::Sign(expr.clone(), !*signs),
            SignFormula::All(parts) => SignFormula::any(parts.iter().map(SignFormula::negated)),
            SignFormula::Any(parts) => SignFormula::all(parts.iter().map(SignFormula::negated)),
        }
    }

    pub fn map(&self, change: &impl Fn(&Expr) -> Expr) -> SignFormula {
        match self {
            SignFormula::Sign(expr, signs) => SignFormula::Sign(change(expr), *signs),
            SignFormula::All(parts) => SignFormula::All(parts.iter().map(|part| part.map(change)).collect()),
            SignFormula::Any(parts) => SignFormula::Any(parts.iter().map(|part| part.map(change)).collect()),
        }
    }

    pub fn at(&self, vars: &[Var], values: &[Expr]) -> SignFormula {
        self.map(&|expr| expr.substitute(|var| vars.iter().position(|v| *v == var).map(|i| values[i].clone())))
    }

    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            SignFormula::Sign(expr, _) => vec![expr],
            SignFormula::All(parts) | SignFormula::Any(parts) => parts.iter().flat_map(SignFormula::exprs).collect(),
        }
    }

    pub fn uses(&self, var: Var) -> bool {
        self.exprs().iter().any(|expr| expr.uses(var))
    }
}
