//! Evaluates the formulas that the program prints, with no help from the program.

use std::collections::HashMap;

/// What each name stands for: a number, or another formula.
#[derive(Clone, Default)]
pub struct Scope(HashMap<String, String>);

struct Reader<'a> {
    scope: &'a Scope,
    rest: &'a str,
}

impl Scope {
    pub fn define(&mut self, name: &str, formula: impl ToString) {
        self.0.insert(name.into(), formula.to_string());
    }

    pub fn value(&self, formula: &str) -> f64 {
        let compact = formula.replace(' ', "");
        let mut reader = Reader { scope: self, rest: &compact };
        let value = reader.sum();
        assert!(reader.rest.is_empty(), "cannot read `{formula}` at `{}`", reader.rest);
        value
    }

    /// The left side less the right, in a comparison.
    pub fn margin(&self, comparison: &str) -> f64 {
        let (left, _, right) = split(comparison);
        self.value(left) - self.value(right)
    }

    pub fn holds(&self, comparison: &str) -> bool {
        let margin = self.margin(comparison);
        match split(comparison).1 {
            "<" => margin < 0.0,
            "<=" => margin <= 0.0,
            ">" => margin > 0.0,
            ">=" => margin >= 0.0,
            "!=" => margin != 0.0,
            _ => margin == 0.0,
        }
    }
}

pub fn split(comparison: &str) -> (&str, &'static str, &str) {
    let at = |operator: &'static str| {
        comparison.split_once(&format!(" {operator} ")).map(|(left, right)| (left, operator, right))
    };
    ["<", "<=", ">", ">=", "==", "!="].into_iter().find_map(at).expect(comparison)
}

impl Reader<'_> {
    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> f64 {
        let mut value = self.product();
        loop {
            match () {
                () if self.eat('+') => value += self.product(),
                () if self.eat('-') => value -= self.product(),
                () => return value,
            }
        }
    }

    fn product(&mut self) -> f64 {
        let mut value = self.power();
        loop {
            match () {
                () if self.eat('*') => value *= self.power(),
                () if self.eat('/') => value /= self.power(),
                () => return value,
            }
        }
    }

    fn power(&mut self) -> f64 {
        if self.eat('-') {
            return -self.power();
        }
        let base = self.atom();
        if self.eat('^') { base.powf(self.power()) } else { base }
    }

    fn atom(&mut self) -> f64 {
        let mut end = self.rest.find(|c: char| !c.is_alphanumeric() && !"._".contains(c)).unwrap_or(self.rest.len());
        if self.rest[end..].starts_with('[') {
            end = self.rest.find(']').unwrap() + 1;
        }
        let word = &self.rest[..end];
        self.rest = &self.rest[end..];
        if !self.eat('(') {
            let number = word.starts_with(|c: char| c.is_ascii_digit()).then(|| word.parse().unwrap());
            return number
                .unwrap_or_else(|| self.scope.value(self.scope.0.get(word).unwrap_or_else(|| panic!("no `{word}`"))));
        }
        let inside = self.sum();
        let second = self.eat(',').then(|| self.sum());
        assert!(self.eat(')'));
        match (word, second) {
            ("", None) => inside,
            ("sqrt", None) => inside.sqrt(),
            ("exp", None) => inside.exp(),
            ("ln", None) => inside.ln(),
            ("max", Some(other)) => inside.max(other),
            _ => panic!("no function `{word}`"),
        }
    }
}
