//! Expressions in the infix syntax of another language.

use super::ExportError;
use super::listing::{Listing, float};
use crate::algebra::number::to_f64;
use crate::algebra::{Expr, Function, Node, Rat, number_text};

pub struct Syntax {
    pub target: &'static str,
    pub power: &'static str,
    /// Writes a number that is not negative; the result must bind as tightly as a name.
    pub number: fn(&Rat) -> String,
    /// A call, in which `#1`, `#2` and `#3` stand for the arguments. It must bind as tightly as a name.
    pub call: fn(Function) -> Option<String>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Signed,
    Sum,
    Product,
    Power,
    Atom,
}

/// A short decimal or fraction as it is, and any other number as the nearest double.
pub fn floating(value: &Rat) -> String {
    match number_text(value) {
        text if text.len() > 15 => float(to_f64(value)),
        text if text.contains('/') => format!("({text})"),
        text => text,
    }
}

/// `name(#1, #2)`.
pub fn plain_call(name: &str, function: Function) -> String {
    format!("{name}({})", ["#1", "#2", "#3"][..function.arity()].join(", "))
}

impl Syntax {
    pub fn expr(&self, listing: &Listing, expr: &Expr) -> Result<String, ExportError> {
        self.operand(listing, expr, Precedence::Signed)
    }

    /// `name = value` for each named part, between `before` and `after`.
    pub fn assignments(
        &self,
        listing: &Listing,
        parts: &[Expr],
        [before, after]: [&str; 2],
    ) -> Result<String, ExportError> {
        let assignment = |part: &Expr| {
            Ok(format!("{before}{} = {}{after}\n", self.expr(listing, part)?, self.spelled_out(listing, part)?.0))
        };
        parts.iter().map(assignment).collect()
    }

    fn operand(&self, listing: &Listing, expr: &Expr, least: Precedence) -> Result<String, ExportError> {
        let (text, binding) = self.written(listing, expr)?;
        Ok(if binding < least { format!("({text})") } else { text })
    }

    fn written(&self, listing: &Listing, expr: &Expr) -> Result<(String, Precedence), ExportError> {
        listing
            .name_of(expr)
            .map_or_else(|| self.spelled_out(listing, expr), |name| Ok((name.into(), Precedence::Atom)))
    }

    /// Brackets keep the tree as it is, and settle whatever the targets disagree on: nested powers, and a
    /// minus sign after an operator.
    fn spelled_out(&self, listing: &Listing, expr: &Expr) -> Result<(String, Precedence), ExportError> {
        let operand = |expr: &Expr, least: Precedence| self.operand(listing, expr, least);
        let binary = |a: &Expr, sign: &str, b: &Expr, binding: Precedence, right: Precedence| {
            let (left, inner) = self.written(listing, a)?;
            let leads = inner == Precedence::Signed && (binding == Precedence::Sum || !is_sum(a));
            let left = if inner < binding && !leads { format!("({left})") } else { left };
            Ok((format!("{left}{sign}{}", operand(b, right)?), if leads { Precedence::Signed } else { binding }))
        };
        match expr.node() {
            Node::Number(value) if *value < Rat::ZERO => {
                Ok((format!("-{}", (self.number)(&-value)), Precedence::Signed))
            }
            Node::Number(value) => Ok(((self.number)(value), Precedence::Atom)),
            Node::Var(var) => Ok((listing.name(*var).into(), Precedence::Atom)),
            Node::Neg(a) => Ok((format!("-{}", operand(a, Precedence::Product)?), Precedence::Signed)),
            Node::Add(a, b) => binary(a, " + ", b, Precedence::Sum, Precedence::Product),
            Node::Sub(a, b) => binary(a, " - ", b, Precedence::Sum, Precedence::Product),
            Node::Mul(a, b) => binary(a, "*", b, Precedence::Product, Precedence::Power),
            Node::Div(a, b) => binary(a, "/", b, Precedence::Product, Precedence::Power),
            Node::Pow(a, b) => Ok((
                format!("{}{}{}", operand(a, Precedence::Atom)?, self.power, operand(b, Precedence::Atom)?),
                Precedence::Power,
            )),
            Node::Call(function, arguments) => {
                let missing = ExportError::NoFunction { target: self.target, function: function.name() };
                let mut call = (self.call)(*function).ok_or(missing)?;
                for (mark, argument) in ["#1", "#2", "#3"].into_iter().zip(arguments) {
                    call = call.replace(mark, &self.expr(listing, argument)?);
                }
                Ok((call, Precedence::Atom))
            }
        }
    }
}

fn is_sum(expr: &Expr) -> bool {
    matches!(expr.node(), Node::Add(..) | Node::Sub(..))
}
