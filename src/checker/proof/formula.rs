//! Formulas without negation or quantifiers, and the conditions for an expression to be defined.

use crate::algebra::{Expr, Function, Node, Rat, Signs, Var, postorder};

#[derive(Clone, Debug, PartialEq)]
pub enum SignFormula {
    /// Wherever this is assumed, the expression is defined.
    Sign(Expr, Signs),
    All(Vec<SignFormula>),
    Any(Vec<SignFormula>),
}

/// The values of `bound` that have some property. Counts and quantifiers all speak of the size of such a set.
#[derive(Clone, Debug)]
pub struct SolutionSet {
    /// Stands for the number of members, or for an arbitrarily large number if there are infinitely many.
    pub size: Var,
    pub bound: Vec<Var>,
    /// For explanations only: the model's variables that the bound ones stand for, and the size as a claim would write it.
    pub names: (Vec<Var>, String),
    /// True of every member.
    pub inside: SignFormula,
    /// True of everything else.
    pub outside: SignFormula,
}

impl SignFormula {
    pub const TRUE: SignFormula = SignFormula::All(Vec::new());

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

/// What holds wherever the expressions are defined.
pub fn defined(exprs: &[Expr]) -> SignFormula {
    SignFormula::all(guards(exprs).into_iter().filter_map(|(guard, necessary)| necessary.then_some(guard)))
}

/// What holds wherever one of the expressions is undefined, or `then` holds. Each guard is tested only where
/// those before it hold, so nothing is evaluated where it has no value.
pub fn undefined_or(exprs: &[Expr], then: SignFormula) -> SignFormula {
    guards(exprs)
        .into_iter()
        .rev()
        .fold(then, |rest, (guard, _)| SignFormula::any([guard.negated(), SignFormula::all([guard, rest])]))
}

/// Conditions that together make the expressions defined, inner ones first; and whether each is also necessary.
fn guards(exprs: &[Expr]) -> Vec<(SignFormula, bool)> {
    let sign = |expr: &Expr, signs| SignFormula::Sign(expr.clone(), signs);
    let mut guards = Vec::new();
    for expr in postorder(exprs).into_iter().filter(|expr| !expr.node().is_total()) {
        let guard = match expr.node() {
            Node::Div(_, divisor) => (sign(divisor, Signs::NON_ZERO), true),
            Node::Pow(base, exponent) => match exponent.as_number() {
                Some(exponent) if exponent.is_int() && *exponent > Rat::ZERO => continue,
                Some(exponent) if exponent.is_int() => (sign(base, Signs::NON_ZERO), true),
                Some(exponent) => {
                    (sign(base, if *exponent > Rat::ZERO { Signs::NON_NEGATIVE } else { Signs::POSITIVE }), true)
                }
                // Not necessary, since the exponent may happen to be whole.
                None => (
                    SignFormula::any([
                        sign(base, Signs::POSITIVE),
                        SignFormula::all([sign(base, Signs::ZERO), sign(exponent, Signs::POSITIVE)]),
                    ]),
                    false,
                ),
            },
            Node::Call(Function::Sqrt, u) => (sign(&u[0], Signs::NON_NEGATIVE), true),
            Node::Call(Function::Ln | Function::Log10, u) => (sign(&u[0], Signs::POSITIVE), true),
            Node::Call(Function::Slope, u) => (sign(&u[0], Signs::NON_ZERO), true),
            _ => (SignFormula::Any(vec![]), false),
        };
        if !guards.contains(&guard) {
            guards.push(guard);
        }
    }
    guards
}
