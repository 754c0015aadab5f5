//! Where an expression has a value, and where it may jump.
//!
//! Proofs, trials and the analysis all take these conditions from here. [`Evaluator`](super::real::Evaluator) gives
//! a value exactly where they hold.

use super::{Expr, Function, Node, Rat, SignFormula, Signs, postorder};
use rustc_hash::FxHashSet;

/// What one operation needs of its operands.
#[derive(Clone, Debug, PartialEq)]
pub struct DomainCondition {
    pub operation: Expr,
    /// Where this holds and the operands have values, so has the operation.
    pub sufficient: SignFormula,
    /// This holds wherever the operation has a value. It is the same, but for a power whose exponent may be whole,
    /// for functions with poles on the negative axis, and for a derivative that may exist where its formula fails.
    pub necessary: SignFormula,
}

/// Of every operation that can fail, inner ones first. The branches of an `if` count only where they are taken.
pub fn requirements<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<DomainCondition> {
    let (mut found, mut seen) = (Vec::<DomainCondition>::new(), FxHashSet::default());
    for root in exprs {
        let mut stack = vec![(root, false)];
        while let Some((expr, expanded)) = stack.pop() {
            if expanded {
                let is_new = |new: &DomainCondition| {
                    found.iter().all(|known| (&known.sufficient, &known.necessary) != (&new.sufficient, &new.necessary))
                };
                found.extend(requirement(expr).filter(is_new));
            } else if !expr.is_total() && seen.insert(expr) {
                let mut needed = expr.node().children();
                let is_lazy = matches!(expr.node(), Node::Call(Function::If | Function::Derived, _));
                needed.truncate(if is_lazy { 1 } else { usize::MAX });
                stack.push((expr, true));
                stack.extend(needed.into_iter().rev().map(|operand| (operand, false)));
            }
        }
    }
    found
}

fn requirement(expr: &Expr) -> Option<DomainCondition> {
    use Function::*;
    let is = |expr: &Expr, signs| SignFormula::Sign(expr.clone(), signs);
    let exactly = |formula: SignFormula| (formula.clone(), formula);
    let within_one =
        |u: &Expr, signs| exactly(SignFormula::all([is(&(Expr::one() - u), signs), is(&(Expr::one() + u), signs)]));
    let (sufficient, necessary) = match expr.node() {
        Node::Call(If, u) if !u[1].is_total() || !u[2].is_total() => {
            let branches = |of: fn(&[Expr]) -> SignFormula| {
                let taken = |signs, k: usize| SignFormula::all([is(&u[0], signs), of(&u[k..=k])]);
                SignFormula::any([taken(Signs::NON_ZERO, 1), taken(Signs::ZERO, 2)])
            };
            (branches(surely_defined), branches(defined))
        }
        Node::Call(Derived, u) => (surely_defined(&u[1..]), SignFormula::TRUE),
        node if node.is_total() => return None,
        Node::Div(_, divisor) => exactly(is(divisor, Signs::NON_ZERO)),
        Node::Pow(base, exponent) => match exponent.as_number() {
            Some(exponent) if exponent.is_int() && *exponent > Rat::ZERO => return None,
            Some(exponent) if exponent.is_int() => exactly(is(base, Signs::NON_ZERO)),
            Some(exponent) if *exponent > Rat::ZERO => exactly(is(base, Signs::NON_NEGATIVE)),
            Some(_) => exactly(is(base, Signs::POSITIVE)),
            None => {
                let at_zero = SignFormula::all([is(base, Signs::ZERO), is(exponent, Signs::NON_NEGATIVE)]);
                (SignFormula::any([is(base, Signs::POSITIVE), at_zero]), SignFormula::TRUE)
            }
        },
        Node::Call(function, u) => match function {
            Sqrt => exactly(is(&u[0], Signs::NON_NEGATIVE)),
            Ln | Log10 => exactly(is(&u[0], Signs::POSITIVE)),
            Slope => exactly(is(&u[0], Signs::NON_ZERO)),
            Asin | Acos => within_one(&u[0], Signs::NON_NEGATIVE),
            Atanh => within_one(&u[0], Signs::POSITIVE),
            Acosh => exactly(is(&(&u[0] - Expr::one()), Signs::NON_NEGATIVE)),
            Tan => exactly(is(&u[0].apply(Cos), Signs::NON_ZERO)),
            Mod => exactly(is(&u[1], Signs::NON_ZERO)),
            Atan2 => exactly(SignFormula::any(u.iter().map(|operand| is(operand, Signs::NON_ZERO)))),
            _ => (is(&u[u.len() - 1], Signs::POSITIVE), SignFormula::TRUE),
        },
        _ => return None,
    };
    Some(DomainCondition { operation: expr.clone(), sufficient, necessary })
}

/// What holds wherever the expressions are defined.
pub fn defined(exprs: &[Expr]) -> SignFormula {
    SignFormula::all(requirements(exprs).into_iter().map(|requirement| requirement.necessary))
}

fn surely_defined(exprs: &[Expr]) -> SignFormula {
    SignFormula::all(requirements(exprs).into_iter().map(|requirement| requirement.sufficient))
}

/// What holds wherever one of the expressions is undefined, or `then` holds. Each requirement is tested only where
/// those before it hold, so nothing is evaluated where it has no value.
pub fn undefined_or(exprs: &[Expr], then: SignFormula) -> SignFormula {
    requirements(exprs).into_iter().rev().fold(then, |rest, DomainCondition { sufficient, .. }| {
        SignFormula::any([sufficient.negated(), SignFormula::all([sufficient, rest])])
    })
}

/// The operands of each [`Function::Derived`] in them, inner ones first.
pub fn derivatives<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<[Expr; 2]> {
    let operands = |expr: &Expr| match expr.node() {
        Node::Call(Function::Derived, u) => Some([u[0].clone(), u[1].clone()]),
        _ => None,
    };
    postorder(exprs.into_iter().filter(|expr| !expr.is_total())).into_iter().filter_map(operands).collect()
}

impl Expr {
    /// This formula as a derivative, which is unknown where the formula has no value and all of `given` have one.
    pub fn derived(self, given: &[Expr]) -> Expr {
        let given = given.iter().filter(|expr| !expr.is_total()).cloned().sum();
        Expr::call(Function::Derived, vec![given, self.by_formulas()])
    }

    /// An expression that has a value just where this one is zero.
    pub fn only_at_zero(&self) -> Expr {
        (-self.powi(2)).apply(Function::Sqrt)
    }

    /// With its formula for each derivative. It is the same wherever it has a value.
    pub fn by_formulas(&self) -> Expr {
        if derivatives([self]).is_empty() {
            return self.clone();
        }
        self.fold(|part, operands: &[Expr]| match part.node() {
            Node::Call(Function::Derived, _) => operands[1].clone(),
            _ => part.with_children(operands),
        })
    }
}

impl SignFormula {
    /// What follows in terms of formulas alone: a condition on a derivative says nothing where that is unknown.
    pub fn by_formulas(&self) -> SignFormula {
        match self {
            SignFormula::Sign(expr, signs) => {
                let formulas: Vec<Expr> = derivatives([expr]).into_iter().map(|[_, formula]| formula).collect();
                undefined_or(&formulas, SignFormula::Sign(expr.by_formulas(), *signs))
            }
            SignFormula::All(parts) => SignFormula::All(parts.iter().map(SignFormula::by_formulas).collect()),
            SignFormula::Any(parts) => SignFormula::Any(parts.iter().map(SignFormula::by_formulas).collect()),
        }
    }
}

/// An expression that is zero wherever this operation jumps, if it can.
pub fn switch(expr: &Expr) -> Option<Expr> {
    use Function::*;
    match expr.node() {
        Node::Call(Sign | Heaviside | Slope, u) => Some(u[0].clone()),
        Node::Call(Less | LessEqual | Equal, u) => Some(&u[0] - &u[1]),
        Node::Call(Floor, u) => Some(&u[0] - expr),
        Node::Call(Mod, _) => Some(expr.clone()),
        Node::Call(Atan2, u) => Some(u[0].apply(Abs) + Expr::call(Max, vec![u[1].clone(), Expr::zero()])),
        Node::Call(If, u) if !is_step(&u[0]) => Some(u[0].clone()),
        _ => None,
    }
}

/// The switch of every operation in them.
pub fn switches<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<Expr> {
    postorder(exprs).into_iter().filter_map(switch).collect()
}

/// Whether it is made of steps alone, and so changes only where one of them switches.
fn is_step(expr: &Expr) -> bool {
    use Function::*;
    expr.fold(|part, operands: &[bool]| match part.node() {
        Node::Call(Sign | Heaviside | Slope | Floor | Less | LessEqual | Equal, _) => true,
        Node::Var(_) => false,
        _ => !operands.contains(&false),
    })
}

/// Whether the rules of signs show that it has a value.
pub fn is_evidently_defined(expr: &Expr, of_var: &dyn Fn(super::Var) -> Signs) -> bool {
    requirements([expr]).iter().all(|need| match &need.sufficient {
        SignFormula::Sign(operand, signs) => operand.evident_signs(of_var).within(*signs),
        _ => false,
    })
}
