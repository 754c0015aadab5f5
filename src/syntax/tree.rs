//! The syntax tree that both dialects are read into.

use super::{Diagnostic, Span, limits};
use crate::algebra::{Function, Rat, Signs};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Native,
    /// Names ignore case, and states may be negative.
    Xppaut,
}

#[derive(Debug)]
pub struct File {
    pub dialect: Dialect,
    pub statements: Vec<StatementSyntax>,
    pub run: RunDefaults,
}

/// What an XPPAUT file says about how to run it.
#[derive(Clone, Debug, Default)]
pub struct RunDefaults {
    pub start_time: f64,
    /// Negative for a run backwards in time.
    pub duration: Option<f64>,
    /// Positive.
    pub output_step: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// `name=value`.
pub type Change = (Name, Term);

#[derive(Debug)]
pub enum StatementSyntax {
    Title(String),
    Source(String),
    Equation(Name, Term),
    Parameter(Name, Option<Term>),
    Start(Name, Term),
    Definition(Name, Term),
    Function(Name, Vec<Name>, Term),
    /// The hypothesis, and its text on one line.
    Assume(Term, String),
    Real(Vec<Name>),
    /// No names means every state.
    Populations(Vec<Name>),
    Set(Name, Vec<Change>),
    /// `None` is `*`.
    Equilibrium(Name, Vec<Option<Signs>>, Span),
    Infected(Vec<Name>),
    Infections(Vec<Change>),
    Condition(Name, Term),
    Claim(Box<ClaimSyntax>),
    /// A statement with a syntax error, and the names it seems to declare. Their uses raise no further error.
    Broken(Vec<String>),
    /// The state of an equation whose right side has a syntax error.
    BrokenEquation(Name),
}

#[derive(Debug)]
pub struct ClaimSyntax {
    pub label: Name,
    pub text: String,
    pub set: Option<Name>,
    pub changes: Option<Vec<Change>>,
    pub running: Option<(Name, RangeSyntax)>,
    /// `for some`.
    pub is_existential: bool,
    pub body: Term,
    pub witness: Option<Vec<Change>>,
    pub expect: Option<Expectation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    Refuted,
    Vacuous,
}

#[derive(Clone, Debug)]
pub struct RangeSyntax {
    pub low: Term,
    pub high: Term,
    pub low_open: bool,
    pub high_open: bool,
}

/// An expression or a proposition: the grammar does not tell them apart.
#[derive(Clone, Debug)]
pub struct Term {
    pub form: TermKind,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    /// The value, and the decimal places it was written with (negative for `1.5e3`); `None` for a whole number.
    Number(Rat, Option<i32>),
    Name(String),
    Negative(Box<Term>),
    /// Applied from the left. It is flat so that a long sum is not a deep tree.
    Arithmetic(Box<Term>, Vec<(Operator, Term)>),
    Power(Box<Term>, Box<Term>),
    /// `name(first; second)`.
    Call(Name, Vec<Term>, Vec<Term>),
    /// A function that the user's names cannot hide.
    Builtin(Function, Vec<Term>),
    /// `J[x,y]`.
    Entry(Box<[Name; 3]>),
    /// `E.term`.
    At(Name, Box<Term>),
    Tuple(Vec<Term>),
    Compare(Box<Term>, Vec<(Signs, Term)>),
    Near(Box<Term>, Box<Term>),
    Not(Box<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    Implies(Box<Term>, Box<Term>),
    Iff(Box<Term>, Box<Term>),
    ForAll(Name, Box<RangeSyntax>, Box<Term>),
    Some(Name, Box<Term>),
    /// XPPAUT's `sum(first, last)of(body)`, in that order.
    Series(Vec<Term>),
    /// XPPAUT's `shift`: a row of names, a place in it, and the distance from there.
    Shift(std::sync::Arc<[String]>, usize, Box<Term>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl StatementSyntax {
    /// Its one expression or proposition.
    pub fn formula(&self) -> Option<&Term> {
        use StatementSyntax::*;
        match self {
            Equation(_, term) | Start(_, term) | Definition(_, term) | Function(_, _, term) | Condition(_, term) => {
                Some(term)
            }
            Assume(term, _) => Some(term),
            Parameter(_, value) => value.as_ref(),
            Claim(claim) => Some(&claim.body),
            _ => None,
        }
    }
}

impl TermKind {
    pub fn children(&self) -> Vec<&Term> {
        match self {
            TermKind::Number(..) | TermKind::Name(_) | TermKind::Entry(_) => Vec::new(),
            TermKind::Negative(a)
            | TermKind::Not(a)
            | TermKind::At(_, a)
            | TermKind::Some(_, a)
            | TermKind::Shift(_, _, a) => vec![a],
            TermKind::Power(a, b) | TermKind::Near(a, b) | TermKind::Implies(a, b) | TermKind::Iff(a, b) => vec![a, b],
            TermKind::Arithmetic(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, term)| term)).collect()
            }
            TermKind::Compare(first, rest) => [&**first].into_iter().chain(rest.iter().map(|(_, term)| term)).collect(),
            TermKind::Call(_, first, second) => first.iter().chain(second).collect(),
            TermKind::Builtin(_, terms)
            | TermKind::Series(terms)
            | TermKind::Tuple(terms)
            | TermKind::And(terms)
            | TermKind::Or(terms) => terms.iter().collect(),
            TermKind::ForAll(_, range, body) => vec![&range.low, &range.high, body],
        }
    }
}

impl Term {
    /// Every term is made here, so no tree is too deep to walk by recursion.
    pub fn new(form: TermKind, span: Span) -> Result<Term, Diagnostic> {
        let depth = 1 + form.children().iter().map(|child| child.depth).max().unwrap_or(0);
        if depth > limits::TERM_DEPTH {
            let message = format!("the nesting of operators is past the limit of {}", limits::TERM_DEPTH);
            return Err(Diagnostic::error(span, message));
        }
        Ok(Term { form, span, depth })
    }

    pub fn number(value: Rat, span: Span) -> Term {
        Term { form: TermKind::Number(value, None), span, depth: 1 }
    }

    pub fn spanning(self, span: Span) -> Term {
        Term { span, ..self }
    }

    pub fn as_name(&self) -> Option<Name> {
        match &self.form {
            TermKind::Name(text) => Some(Name { text: text.clone(), span: self.span }),
            _ => None,
        }
    }

    /// Visits it and every term inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.form.children().into_iter().for_each(|child| child.walk(visit));
    }
}

impl File {
    pub fn empty(dialect: Dialect) -> File {
        File { dialect, statements: Vec::new(), run: RunDefaults::default() }
    }
}
