//! Expressions as plain text that parses back to the same value.

use super::{Expr, Function, Int, Node, Rat, Var};

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Signed,
    Product,
    Power,
    Atom,
}

impl Expr {
    pub fn text(&self, name: &dyn Fn(Var) -> String) -> String {
        self.text_with(&|expr| expr.as_var().map(name))
    }

    /// As [`Expr::text`], but any node can go by a name. Every variable must have one.
    pub fn text_with(&self, name: &dyn Fn(&Expr) -> Option<String>) -> String {
        write(self, name).0
    }
}

/// A short decimal where there is one, else a fraction.
pub fn number_text(value: &Rat) -> String {
    let places = (1..=12).find(|&places| (value * Rat::from(Int::from(10).pow(places))).is_int());
    match places {
        Some(places) if !value.is_int() => {
            let scaled = (value * Rat::from(Int::from(10).pow(places))).to_string();
            let digits = format!("{:0>width$}", scaled.trim_start_matches('-'), width = places + 1);
            let (whole, fraction) = digits.split_at(digits.len() - places);
            let decimal = format!("{}{whole}.{fraction}", if *value < Rat::ZERO { "-" } else { "" });
            let exact = value.to_string();
            if decimal.len() <= exact.len() + 1 { decimal } else { exact }
        }
        _ => value.to_string(),
    }
}

/// Rounded to so many significant digits, without trailing zeros, and with an exponent only when far from 1.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    let rounded: f64 = format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

fn write(expr: &Expr, name: &dyn Fn(&Expr) -> Option<String>) -> (String, Binding) {
    if let Some(name) = name(expr) {
        return (name, Binding::Atom);
    }
    let operand = |operand: &Expr, least: Binding| match write(operand, name) {
        (text, binding) if binding < least => (format!("({text})"), Binding::Atom),
        written => written,
    };
    let leading = |a: &Expr, operator: &str, b: &Expr, least: Binding| {
        let (left, binding) = operand(a, Binding::Signed);
        let binding = if binding == Binding::Signed { binding } else { Binding::Product };
        (format!("{left}{operator}{}", operand(b, least).0), binding)
    };
    match expr.node() {
        Node::Number(value) => {
            let text = number_text(value);
            let binding = match text.starts_with('-') {
                true => Binding::Signed,
                false if text.contains('/') => Binding::Product,
                false => Binding::Atom,
            };
            (text, binding)
        }
        Node::Var(var) => (format!("v{}", var.0), Binding::Atom),
        Node::Neg(a) => (format!("-{}", operand(a, Binding::Product).0), Binding::Signed),
        Node::Add(a, b) => {
            let (left, right) = (write(a, name).0, write(b, name).0);
            match right.strip_prefix('-') {
                Some(rest) => (format!("{left} - {rest}"), Binding::Sum),
                None => (format!("{left} + {right}"), Binding::Sum),
            }
        }
        Node::Sub(a, b) => (format!("{} - {}", write(a, name).0, operand(b, Binding::Product).0), Binding::Sum),
        Node::Mul(a, b) => leading(a, "*", b, Binding::Product),
        Node::Div(a, b) => leading(a, "/", b, Binding::Power),
        Node::Pow(a, b) => (format!("{}^{}", operand(a, Binding::Atom).0, operand(b, Binding::Atom).0), Binding::Power),
        Node::Call(function, arguments) if arguments.is_empty() => (function.name().into(), Binding::Atom),
        Node::Call(function, arguments) => {
            let mut arguments: Vec<&Expr> = arguments.iter().collect();
            while let Node::Call(inner @ (Function::Min | Function::Max), first) = arguments[0].node()
                && inner == function
                && name(arguments[0]).is_none()
            {
                arguments.splice(..1, first);
            }
            let arguments: Vec<String> = arguments.iter().map(|argument| write(argument, name).0).collect();
            (format!("{}({})", function.name(), arguments.join(", ")), Binding::Atom)
        }
    }
}
