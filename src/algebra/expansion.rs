//! Expressions as rational functions in which some parts stay whole, and the way back.

use super::{Converter, Expr, Frac, Function, Node, NotRational, Var};

/// Each call, each power that is not whole, and each part that is kept stands as a variable of its own.
#[derive(Clone, Default)]
pub struct PartialExpansion {
    converter: Converter,
    /// What the variables from `first` on stand for.
    symbols: Vec<Expr>,
    first: usize,
}

impl PartialExpansion {
    /// The variables of the expressions are numbered below `first`.
    pub fn new(first: usize, kept: &[Expr]) -> PartialExpansion {
        let mut expansion = PartialExpansion { first, ..PartialExpansion::default() };
        kept.iter().for_each(|part| expansion.keep(part));
        expansion
    }

    fn keep(&mut self, part: &Expr) {
        let value = Frac::var(self.symbol(part));
        self.converter.known.insert(part.clone(), value);
    }

    /// A variable for the expression, which is still expanded wherever it occurs.
    pub fn symbol(&mut self, expr: &Expr) -> Var {
        expr.as_var().unwrap_or_else(|| {
            let place = self.symbols.iter().position(|known| known == expr).unwrap_or_else(|| {
                self.symbols.push(expr.clone());
                self.symbols.len() - 1
            });
            Var::at(self.first + place)
        })
    }

    /// It holds for what is expanded from now on.
    pub fn replace(&mut self, var: Var, value: Frac) {
        self.converter.known.insert(var.into(), value);
    }

    /// `None` if it divides by zero.
    pub fn of(&mut self, expr: &Expr) -> Option<Frac> {
        loop {
            match self.converter.convert(expr) {
                Ok(value) => return Some(value),
                Err(NotRational::Undefined) => return None,
                Err(NotRational::At(part)) => match part.node() {
                    Node::Call(Function::Derived, operands) => {
                        let value = self.of(&operands[1])?;
                        self.converter.known.insert(part, value);
                    }
                    _ => self.keep(&part),
                },
            }
        }
    }

    pub fn meaning(&self, var: Var) -> Expr {
        var.index().checked_sub(self.first).map_or_else(|| var.into(), |place| self.symbols[place].clone())
    }

    pub fn to_expr(&self, value: &Frac) -> Expr {
        value.to_expr().substitute(|var| Some(self.meaning(var)))
    }
}
