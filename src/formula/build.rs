//! Making formulas. Each operation adds the brackets that its operands need, and no others.

use super::tree::{Connective, Formula, Operation, TermSign};
use crate::algebra::{Expr, Function, Node, Rat, Signs, number_text, significant};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// How tightly a formula holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Label,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Signed,
    Product,
    Power,
    Atom,
}

impl Connective {
    fn binding(self) -> Binding {
        match self {
            Connective::Labels => Binding::Label,
            Connective::Iff => Binding::Iff,
            Connective::Implies => Binding::Implies,
            Connective::Or => Binding::Or,
            Connective::And => Binding::And,
            _ => Binding::Relation,
        }
    }
}

impl Formula {
    pub fn name(name: impl Into<String>) -> Formula {
        Formula::Name(name.into())
    }

    /// A number from its digits, which may have a minus sign and a fraction bar: `-1/3`, `2.5e-7`.
    pub fn numeral(digits: impl ToString) -> Formula {
        let digits = digits.to_string();
        match (digits.strip_prefix('-'), digits.split_once('/')) {
            (Some(size), _) => -Formula::numeral(size),
            (None, Some((above, below))) => Formula::numeral(above) / Formula::numeral(below),
            (None, None) => Formula::Number(digits),
        }
    }

    /// A short decimal where there is one, else a fraction.
    pub fn exact(value: &Rat) -> Formula {
        Formula::numeral(number_text(value))
    }

    /// To so many significant digits.
    pub fn rounded(value: f64, digits: usize) -> Formula {
        Formula::numeral(significant(value, digits))
    }

    pub fn call(name: impl Into<String>, arguments: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::Call { name: name.into(), arguments: arguments.into_iter().collect(), after: Vec::new() }
    }

    pub fn at(equilibrium: impl Into<String>, member: impl Into<Formula>) -> Formula {
        Formula::At(equilibrium.into(), Box::new(member.into()))
    }

    /// `(a, b, c)`.
    pub fn tuple(items: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::Fenced('(', items.into_iter().collect(), ')')
    }

    /// `(+, 0, *)`.
    pub fn pattern(signs: &[Signs]) -> Formula {
        Formula::tuple(signs.iter().map(|signs| match *signs {
            Signs::POSITIVE => Formula::name("+"),
            Signs::ZERO => Formula::numeral(0),
            Signs::NEGATIVE => Formula::name("-"),
            _ => Formula::name("*"),
        }))
    }

    /// `low <= self <= high`.
    pub fn between(self, low: Formula, high: Formula) -> Formula {
        low.compared(Signs::NON_POSITIVE, self).compared(Signs::NON_POSITIVE, high)
    }

    /// `name` may give any part a name of its own. A variable without one goes by its number.
    pub fn of(expr: &Expr, name: &dyn Fn(&Expr) -> Option<Formula>) -> Formula {
        if let Some(name) = name(expr) {
            return name;
        }
        let of = |operand: &Expr| Formula::of(operand, name);
        match expr.node() {
            Node::Number(value) => Formula::exact(value),
            Node::Var(var) => Formula::Name(format!("v{}", var.0)),
            Node::Neg(a) => -of(a),
            Node::Add(a, b) => of(a) + of(b),
            Node::Sub(a, b) => of(a) - of(b),
            Node::Mul(a, b) => of(a) * of(b),
            Node::Div(a, b) => of(a) / of(b),
            Node::Pow(a, b) => of(a).pow(of(b)),
            Node::Call(Function::Derived, arguments) => of(&arguments[1]),
            Node::Call(function, arguments) if arguments.is_empty() => Formula::name(function.name()),
            Node::Call(function, arguments) => {
                let mut arguments: Vec<&Expr> = arguments.iter().collect();
                while let Node::Call(inner @ (Function::Min | Function::Max), first) = arguments[0].node()
                    && inner == function
                    && name(arguments[0]).is_none()
                {
                    arguments.splice(..1, first);
                }
                Formula::call(function.name(), arguments.into_iter().map(of))
            }
        }
    }

    pub fn pow(self, exponent: Formula) -> Formula {
        Formula::Power(Box::new(self.held(Binding::Atom)), Box::new(exponent.held(Binding::Atom)))
    }

    pub fn bracketed(self) -> Formula {
        Formula::tuple([self])
    }

    /// `self < other` and the like. A second comparison continues the chain.
    pub fn compared(self, signs: Signs, other: impl Into<Formula>) -> Formula {
        self.joined(Connective::Compare(signs), other)
    }

    /// `self = other`.
    pub fn equals(self, other: impl Into<Formula>) -> Formula {
        self.joined(Connective::Equals, other)
    }

    pub fn joined(self, connective: Connective, other: impl Into<Formula>) -> Formula {
        let [left, right] = match connective.binding() {
            Binding::Iff => [Binding::Or; 2],
            Binding::Implies => [Binding::Or, Binding::Implies],
            binding => [binding; 2],
        };
        let next = (connective, other.into().held(right));
        match self.held(left) {
            Formula::Chain(first, mut rest) if rest[0].0.binding() == connective.binding() => {
                rest.push(next);
                Formula::Chain(first, rest)
            }
            first => Formula::Chain(Box::new(first), vec![next]),
        }
    }

    /// `a and b and c`, or the like; `None` if there are no parts.
    pub fn join(parts: impl IntoIterator<Item = Formula>, connective: Connective) -> Option<Formula> {
        parts.into_iter().reduce(|all, next| all.joined(connective, next))
    }

    /// `not p`. A comparison is bracketed, for the reader's sake.
    pub fn negation(self) -> Formula {
        let is_comparison = matches!(&self, Formula::Chain(_, rest) if matches!(rest[0].0, Connective::Compare(_)));
        Formula::Not(Box::new(if is_comparison { self.bracketed() } else { self.held(Binding::Not) }))
    }

    /// Whether it is the number zero itself.
    pub fn is_zero(&self) -> bool {
        matches!(self, Formula::Number(digits) if digits == "0")
    }

    fn binding(&self) -> Binding {
        match self {
            Formula::Sum(terms) if terms.len() == 1 => Binding::Signed,
            Formula::Sum(_) => Binding::Sum,
            Formula::Product(_) => Binding::Product,
            Formula::Power(..) => Binding::Power,
            Formula::Chain(_, rest) => rest[0].0.binding(),
            Formula::Not(_) => Binding::Not,
            Formula::Written(_, inner) => inner.binding(),
            _ => Binding::Atom,
        }
    }

    fn held(self, least: Binding) -> Formula {
        if self.binding() < least { self.bracketed() } else { self }
    }

    fn terms(self) -> Vec<(TermSign, Formula)> {
        match self {
            Formula::Sum(terms) => terms,
            term => vec![(TermSign::Plus, term.held(Binding::Product))],
        }
    }

    fn factors(self) -> Vec<(Operation, Formula)> {
        match self {
            Formula::Product(factors) => factors,
            factor => vec![(Operation::Times, factor.held(Binding::Power))],
        }
    }

    /// The sign of a product stays in front of it.
    fn multiplied(self, more: Vec<(Operation, Formula)>) -> Formula {
        match self {
            Formula::Sum(mut terms) if terms.len() == 1 => {
                let (sign, size) = terms.remove(0);
                Formula::Sum(vec![(sign, size.multiplied(more))])
            }
            left => {
                let mut factors = left.factors();
                factors.extend(more);
                Formula::Product(factors)
            }
        }
    }
}

impl Neg for Formula {
    type Output = Formula;
    fn neg(self) -> Formula {
        Formula::Sum(vec![(TermSign::Minus, self.held(Binding::Product))])
    }
}

impl Add for Formula {
    type Output = Formula;
    fn add(self, other: Formula) -> Formula {
        let mut terms = self.terms();
        terms.extend(other.terms());
        Formula::Sum(terms)
    }
}

impl Sub for Formula {
    type Output = Formula;
    fn sub(self, other: Formula) -> Formula {
        self.add(-other)
    }
}

impl Mul for Formula {
    type Output = Formula;
    fn mul(self, other: Formula) -> Formula {
        self.multiplied(other.factors())
    }
}

impl Div for Formula {
    type Output = Formula;
    fn div(self, other: Formula) -> Formula {
        self.multiplied(vec![(Operation::Over, other.held(Binding::Power))])
    }
}

/// A string is one name, whatever characters it holds.
impl From<&str> for Formula {
    fn from(name: &str) -> Formula {
        Formula::name(name)
    }
}

impl From<String> for Formula {
    fn from(name: String) -> Formula {
        Formula::Name(name)
    }
}

impl From<&String> for Formula {
    fn from(name: &String) -> Formula {
        Formula::name(name)
    }
}

impl From<&Formula> for Formula {
    fn from(formula: &Formula) -> Formula {
        formula.clone()
    }
}
