//! From expressions to rational functions.

use super::{Expr, Frac, Node, Poly};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq)]
pub enum NotRational {
    /// It divides by something that is identically zero.
    Undefined,
    /// This call, or power that is not whole, has no entry in [`Converter::known`].
    At(Expr),
}

#[derive(Clone, Default)]
pub struct Converter {
    /// What has been converted. Add an entry to make an expression stand for something else, such as a new variable.
    pub known: FxHashMap<Expr, Frac>,
    /// The expressions converted so far are defined exactly where none of these is zero.
    pub divisors: BTreeSet<Poly>,
}

impl Converter {
    pub fn convert(&mut self, expr: &Expr) -> Result<Frac, NotRational> {
        if let Some(value) = self.known.get(expr) {
            return Ok(value.clone());
        }
        let value = match expr.node() {
            Node::Number(value) => Frac::number(value.clone()),
            Node::Var(var) => Frac::var(*var),
            Node::Neg(a) => -self.convert(a)?,
            Node::Add(..) | Node::Sub(..) => self.sum(expr)?,
            Node::Mul(a, b) => self.convert(a)? * self.convert(b)?,
            Node::Div(a, b) => self.convert(a)? * self.power(b, -1)?,
            Node::Pow(a, b) if let Some(whole) = b.as_i32() => self.power(a, whole)?,
            Node::Pow(..) | Node::Call(..) => return Err(NotRational::At(expr.clone())),
        };
        self.known.insert(expr.clone(), value.clone());
        Ok(value)
    }

    /// A chain `a + b - c` is summed at once, so that only its total is factored.
    fn sum(&mut self, mut chain: &Expr) -> Result<Frac, NotRational> {
        let mut terms = Vec::new();
        while let (Node::Add(rest, last) | Node::Sub(rest, last), false) =
            (chain.node(), self.known.contains_key(chain))
        {
            let term = self.convert(last)?;
            terms.push(if matches!(chain.node(), Node::Sub(..)) { -term } else { term });
            chain = rest;
        }
        terms.push(self.convert(chain)?);
        Ok(Frac::sum_of(&terms))
    }

    fn power(&mut self, base: &Expr, exponent: i32) -> Result<Frac, NotRational> {
        let base = self.convert(base)?;
        if exponent < 0 {
            self.divisors.extend(base.factors().iter().filter(|(_, e)| *e > 0).map(|(factor, _)| factor.clone()));
        }
        base.pow(exponent).ok_or(NotRational::Undefined)
    }
}

impl Expr {
    /// As a rational function, forgetting where it is undefined.
    pub fn to_frac(&self) -> Result<Frac, NotRational> {
        Converter::default().convert(self)
    }
}
