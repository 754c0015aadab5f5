//! One side of an equation as it is printed. What its symbols and scripts mean is settled later.

use crate::syntax::{Diagnostic, Span};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct TexSum(pub Vec<TexTerm>);

#[derive(Clone, Debug)]
pub struct TexTerm {
    pub is_negative: bool,
    pub factors: Vec<TexFactor>,
}

#[derive(Clone, Debug)]
pub struct TexFactor {
    pub link: FactorLink,
    pub base: TexBase,
    /// Innermost first. Fonts are among them.
    pub accents: Vec<String>,
    pub subscript: Option<Rc<TexScript>>,
    pub superscripts: Vec<Rc<TexScript>>,
    pub primes: usize,
    pub span: Span,
}

/// What stands between a factor and the one before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FactorLink {
    Nothing,
    Space,
    Times,
    Over,
}

#[derive(Clone, Debug)]
pub enum TexBase {
    Number(String),
    /// A Latin letter, or the name of a Greek one.
    Letter(String),
    Upright(String),
    Function(String),
    Fraction(TexSum, TexSum),
    /// With its degree.
    Root(TexSum, Option<TexSum>),
    Round(Vec<TexSum>),
    Square(Vec<TexSum>),
    Absolute(TexSum),
    Cases(Vec<(TexSum, Option<TexCondition>)>),
}

/// A chain of comparisons.
#[derive(Clone, Debug)]
pub struct TexCondition {
    pub sides: Vec<TexSum>,
    pub relations: Vec<String>,
}

/// A script, read both ways.
#[derive(Debug)]
pub struct TexScript {
    /// As part of a name, if it can be that.
    pub label: Option<String>,
    /// It is set as words or marks are, and not as a number is.
    pub is_mark: bool,
    pub value: Result<TexSum, Diagnostic>,
}

impl FactorLink {
    pub fn is_implicit(self) -> bool {
        matches!(self, FactorLink::Nothing | FactorLink::Space)
    }
}

impl TexSum {
    pub fn of(factors: Vec<TexFactor>) -> TexSum {
        TexSum(vec![TexTerm { is_negative: false, factors }])
    }

    /// Its factors, if it is one term without a minus sign.
    pub fn product(&self) -> Option<&[TexFactor]> {
        match &self.0[..] {
            [TexTerm { is_negative: false, factors }] => Some(factors),
            _ => None,
        }
    }

    /// Visits every list of factors, those in superscripts too.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a [TexFactor])) {
        for term in &self.0 {
            visit(&term.factors);
            term.factors.iter().flat_map(TexFactor::parts).for_each(|part| part.walk(visit));
        }
    }

    pub fn any(&self, test: &dyn Fn(&TexFactor) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |factors| found |= factors.iter().any(test));
        found
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.product(), Some([one]) if one.is_bare() && matches!(&one.base, TexBase::Number(digits) if digits == "0"))
    }

    /// Whether it has no symbols.
    pub fn is_numeric(&self) -> bool {
        !self.any(&|factor| factor.spelling().is_some() || factor.superscripts.iter().any(|script| script.is_mark))
    }
}

impl TexFactor {
    pub fn new(link: FactorLink, base: TexBase, span: Span) -> TexFactor {
        TexFactor { link, base, accents: Vec::new(), subscript: None, superscripts: Vec::new(), primes: 0, span }
    }

    pub fn one(span: Span) -> TexFactor {
        TexFactor::new(FactorLink::Times, TexBase::Number("1".into()), span)
    }

    /// Its letter or word, if it is a symbol.
    pub fn spelling(&self) -> Option<&str> {
        match &self.base {
            TexBase::Letter(text) | TexBase::Upright(text) => Some(text),
            _ => None,
        }
    }

    /// Whether it has no accent, script or prime.
    pub fn is_bare(&self) -> bool {
        self.accents.is_empty() && self.subscript.is_none() && self.superscripts.is_empty() && self.primes == 0
    }

    pub fn is(&self, letter: &str) -> bool {
        self.is_bare() && self.spelling() == Some(letter)
    }

    /// What it holds, if it is a round bracket that could be the arguments of the factor before it.
    pub fn arguments(&self) -> Option<&[TexSum]> {
        match &self.base {
            TexBase::Round(items) if self.link.is_implicit() && self.accents.is_empty() => Some(items),
            _ => None,
        }
    }

    fn parts(&self) -> Vec<&TexSum> {
        let mut parts: Vec<&TexSum> = match &self.base {
            TexBase::Fraction(above, below) => vec![above, below],
            TexBase::Root(inside, degree) => [inside].into_iter().chain(degree).collect(),
            TexBase::Round(items) | TexBase::Square(items) => items.iter().collect(),
            TexBase::Absolute(inside) => vec![inside],
            TexBase::Cases(pieces) => {
                let tests = pieces.iter().flat_map(|(_, test)| test).flat_map(|test| &test.sides);
                pieces.iter().map(|(value, _)| value).chain(tests).collect()
            }
            _ => Vec::new(),
        };
        parts.extend(self.superscripts.iter().filter(|script| !script.is_mark).flat_map(|script| &script.value));
        parts
    }
}

pub fn extent(factors: &[TexFactor]) -> Span {
    factors.iter().map(|factor| factor.span).reduce(Span::to).unwrap_or_default()
}
