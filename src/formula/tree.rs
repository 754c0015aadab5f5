//! The tree. Its brackets are nodes, so that every way of showing it agrees on them.

use crate::algebra::Signs;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// Without a sign: `2`, `0.25` or `1e-9`.
    Number(String),
    Name(String),
    /// The sign of the first term is shown unless it is plus.
    Sum(Vec<(TermSign, Formula)>),
    /// Read from the left. The first factor multiplies.
    Product(Vec<(Operation, Formula)>),
    Power(Box<Formula>, Box<Formula>),
    /// `a < b <= c`, `x = 1`, `p and q`.
    Chain(Box<Formula>, Vec<(Connective, Formula)>),
    Not(Box<Formula>),
    /// A group, a point or a range: `(a + b)`, `(1, 0)`, `(0, K]`.
    Fenced(char, Vec<Formula>, char),
    /// `name(arguments; after)`.
    Call {
        name: String,
        arguments: Vec<Formula>,
        after: Vec<Formula>,
    },
    /// `forall(z in (0, K]: body)` or `some(E: body)`.
    Binder {
        name: &'static str,
        subject: Box<Formula>,
        body: Box<Formula>,
    },
    /// `J[x,y]`.
    Entry(String, Vec<String>),
    /// `E.x`.
    At(String, Box<Formula>),
    /// `x'`.
    Rate(String),
    /// A formula with the user's own spelling and spacing, which text keeps.
    Written(String, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TermSign {
    Plus,
    Minus,
    PlusOrMinus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Times,
    Over,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Connective {
    /// The left side less the right has one of these signs.
    Compare(Signs),
    /// The `=` of a definition.
    Equals,
    Near,
    In,
    And,
    Or,
    Implies,
    Iff,
    /// The colon of `name: proposition`.
    Labels,
}
