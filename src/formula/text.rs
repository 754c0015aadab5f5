//! A formula as text in the model language.

use super::tree::{Connective, Formula, Operation, TermSign};
use crate::algebra::Expr;
use std::fmt::{Debug, Display, Formatter, Result};

impl Connective {
    pub fn text(self) -> &'static str {
        match self {
            Connective::Compare(signs) => signs.operator(),
            Connective::Equals => "=",
            Connective::Near => "~",
            Connective::In => "in",
            Connective::And => "and",
            Connective::Or => "or",
            Connective::Implies => "=>",
            Connective::Iff => "<=>",
            Connective::Labels => ":",
        }
    }
}

fn list(f: &mut Formatter, items: &[Formula]) -> Result {
    items.iter().enumerate().try_for_each(|(place, item)| write!(f, "{}{item}", if place == 0 { "" } else { ", " }))
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Formula::Number(text) | Formula::Name(text) | Formula::Written(text, _) => f.write_str(text),
            Formula::Sum(terms) => terms.iter().enumerate().try_for_each(|(place, (sign, term))| {
                let [first, later] = match sign {
                    TermSign::Plus => ["", " + "],
                    TermSign::Minus => ["-", " - "],
                    TermSign::PlusOrMinus => ["±", " ± "],
                };
                write!(f, "{}{term}", if place == 0 { first } else { later })
            }),
            Formula::Product(factors) => factors.iter().enumerate().try_for_each(|(place, (operation, factor))| {
                let sign = if *operation == Operation::Over { "/" } else { "*" };
                write!(f, "{}{factor}", if place == 0 { "" } else { sign })
            }),
            Formula::Power(base, exponent) => write!(f, "{base}^{exponent}"),
            Formula::Chain(first, rest) => {
                write!(f, "{first}")?;
                rest.iter().try_for_each(|(connective, next)| {
                    let gap = if *connective == Connective::Labels { "" } else { " " };
                    write!(f, "{gap}{} {next}", connective.text())
                })
            }
            Formula::Not(inner) => write!(f, "not {inner}"),
            Formula::Fenced(open, items, close) => {
                write!(f, "{open}")?;
                list(f, items)?;
                write!(f, "{close}")
            }
            Formula::Call { name, arguments, after } => {
                write!(f, "{name}(")?;
                list(f, arguments)?;
                f.write_str(if after.is_empty() { "" } else { "; " })?;
                list(f, after)?;
                f.write_str(")")
            }
            Formula::Binder { name, subject, body } => write!(f, "{name}({subject}: {body})"),
            Formula::Entry(name, indices) => write!(f, "{name}[{}]", indices.join(",")),
            Formula::At(equilibrium, member) => write!(f, "{equilibrium}.{member}"),
            Formula::Rate(state) => write!(f, "{state}'"),
        }
    }
}

impl Formula {
    /// How many bytes its text has: the measure by which one form is preferred to another.
    pub fn length(&self) -> usize {
        self.to_string().len()
    }
}

impl serde::Serialize for Formula {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Debug for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        Display::fmt(&Formula::of(self, &|_| None), f)
    }
}
