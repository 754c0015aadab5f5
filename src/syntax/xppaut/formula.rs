//! Formulas, with XPPAUT's order of operations.

use super::grammar::{Rule, XppGrammar, XppPair};
use super::lines::SourceLine;
use crate::algebra::{Function, Rat};
use crate::syntax::{Diagnostic, Name, Operator, Span, Term, TermKind, literal, split};
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use rustc_hash::FxHashMap;
use std::sync::Arc;

type XppBuilt<T> = Result<T, Diagnostic>;

/// For `shift`: each name, in lower case, with the names of its kind in order and its place among them.
pub type ShiftRows = FxHashMap<String, (Arc<[String]>, usize)>;

pub fn parse(written: &SourceLine, families: &ShiftRows, warnings: &mut Vec<Diagnostic>) -> XppBuilt<Term> {
    let line = written.without_spaces();
    if let Some(fault) = split::fault(&line.text) {
        return Err(Diagnostic { span: fault.span.map(|at| line.span(at.start, at.end)), ..fault });
    }
    let mut pairs = XppGrammar::parse(Rule::formula, &line.text).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let expects =
            |rule| matches!(&error.variant, ErrorVariant::ParsingError { positives, .. } if positives.contains(&rule));
        let found = line.text[at..].chars().next();
        let problem = Diagnostic::error(
            line.span(at, at + 1),
            match found {
                Some(c) => format!("unexpected `{}` in this formula", c.escape_debug()),
                None => "this formula ends too soon".into(),
            },
        );
        match found {
            _ if expects(Rule::then) || expects(Rule::otherwise) => problem.help("write `if(test)then(a)else(b)`"),
            _ if expects(Rule::of) => problem.help("write `sum(first,last)of(formula)`, with `i'` as the index"),
            Some(',') => problem.help("if this is a decimal comma, write a point instead"),
            Some(c) if expects(Rule::times) && (c.is_alphanumeric() || c == '(') => problem.help("a product needs `*`"),
            _ => problem,
        }
    })?;
    XppTreeBuilder { line: &line, families, warnings }.term(pairs.next().expect("a formula holds a sum"))
}

struct XppTreeBuilder<'a> {
    line: &'a SourceLine,
    families: &'a ShiftRows,
    warnings: &'a mut Vec<Diagnostic>,
}

fn builtin<const N: usize>(function: Function, arguments: [Term; N], span: Span) -> XppBuilt<Term> {
    Term::new(TermKind::Builtin(function, arguments.into()), span)
}

fn negative(term: Term, span: Span) -> XppBuilt<Term> {
    Term::new(TermKind::Negative(Box::new(term)), span)
}

/// 1 if the term is not zero, else 0; or the other way round.
fn truth(term: Term, holds: bool, span: Span) -> XppBuilt<Term> {
    let number = |value: bool| Term::number(Rat::from(u8::from(value)), span);
    builtin(Function::If, [term, number(holds), number(!holds)], span)
}

impl XppTreeBuilder<'_> {
    fn span(&self, pair: &XppPair) -> Span {
        self.line.span(pair.as_span().start(), pair.as_span().end())
    }

    fn term(&mut self, pair: XppPair) -> XppBuilt<Term> {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::number => literal::decimal(pair.as_str(), span),
            Rule::index => Term::new(TermKind::Name("i'".into()), span),
            Rule::sum | Rule::product => self.chain(pair),
            Rule::signed => self.signed(&mut pair.into_inner()),
            Rule::power => self.power(pair),
            Rule::reference => self.reference(pair),
            rule => {
                let mut operands = self.operands(pair)?;
                match rule {
                    Rule::choice => Term::new(TermKind::Builtin(Function::If, operands), span),
                    Rule::series => Term::new(TermKind::Series(operands), span),
                    _ => Ok(operands.remove(0).spanning(span)),
                }
            }
        }
    }

    fn operands(&mut self, pair: XppPair) -> XppBuilt<Vec<Term>> {
        let operands = pair.into_inner().filter(|part| matches!(part.as_rule(), Rule::sum | Rule::bracketed));
        operands.map(|part| self.term(part)).collect()
    }

    /// Signs, and the operand after them.
    fn signed<'p>(&mut self, parts: &mut impl Iterator<Item = XppPair<'p>>) -> XppBuilt<Term> {
        let mut is_negative = false;
        loop {
            let part = parts.next().expect("signs are followed by an operand");
            match part.as_rule() {
                Rule::plus => {}
                Rule::minus => is_negative = !is_negative,
                _ if is_negative => return negative(self.term(part.clone())?, self.span(&part)),
                _ => return self.term(part),
            }
        }
    }

    fn chain(&mut self, pair: XppPair) -> XppBuilt<Term> {
        let span = self.span(&pair);
        if pair.as_rule() == Rule::sum {
            self.check_comparisons(&pair);
        }
        let mut parts = pair.into_inner();
        let (mut first, mut rest) = (self.signed(&mut parts)?, Vec::new());
        let close = |first: Term, rest: Vec<_>| {
            if rest.is_empty() { Ok(first) } else { Term::new(TermKind::Arithmetic(Box::new(first), rest), span) }
        };
        while let Some(operator) = parts.next() {
            let operand = self.signed(&mut parts)?;
            match operator.as_rule() {
                Rule::plus => rest.push((Operator::Add, operand)),
                Rule::minus => rest.push((Operator::Subtract, operand)),
                Rule::times => rest.push((Operator::Multiply, operand)),
                Rule::over => rest.push((Operator::Divide, operand)),
                logical => {
                    let (left, right) = (close(first, std::mem::take(&mut rest))?, truth(operand, true, span)?);
                    first = match logical {
                        Rule::and => builtin(Function::If, [left, right, Term::number(Rat::ZERO, span)], span)?,
                        _ => builtin(Function::If, [left, Term::number(Rat::ONE, span), right], span)?,
                    };
                }
            }
        }
        close(first, rest)
    }

    /// Warns of a comparison that arithmetic touches without brackets between them.
    fn check_comparisons(&mut self, sum: &XppPair) {
        if !sum.as_str().contains(['<', '>', '=']) {
            return;
        }
        fn flatten<'p>(pair: XppPair<'p>, row: &mut Vec<XppPair<'p>>) {
            match pair.as_rule() {
                Rule::sum | Rule::product | Rule::signed | Rule::power => {
                    pair.into_inner().for_each(|part| flatten(part, row))
                }
                _ => row.push(pair),
            }
        }
        let mut row = Vec::new();
        flatten(sum.clone(), &mut row);
        for clause in row.split(|part| matches!(part.as_rule(), Rule::and | Rule::or)) {
            let Some(at) = clause.iter().position(|part| part.as_rule() == Rule::relation) else { continue };
            let is_loose =
                |part: &XppPair| matches!(part.as_rule(), Rule::plus | Rule::minus | Rule::times | Rule::over);
            let is_tight = |part: &XppPair| matches!(part.as_rule(), Rule::relation | Rule::caret);
            if clause[..at].iter().any(is_loose) || clause[at + 2..].iter().any(|part| is_loose(part) || is_tight(part))
            {
                let warning = Diagnostic::warning(
                    self.span(&clause[at]),
                    "in XPPAUT a comparison binds as tightly as `^`, and it is read so",
                );
                self.warnings
                    .push(warning.help("`b<2*a` is `(b<2)*a`; put brackets round each side to compare them whole"));
            }
        }
    }

    fn power(&mut self, pair: XppPair) -> XppBuilt<Term> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        let (mut left, mut powers) = (self.signed(&mut parts)?, 0);
        while let Some(operator) = parts.next() {
            let right = self.signed(&mut parts)?;
            left = match operator.as_str() {
                "<" => builtin(Function::Less, [left, right], span)?,
                ">" => builtin(Function::Less, [right, left], span)?,
                "<=" => builtin(Function::LessEqual, [left, right], span)?,
                ">=" => builtin(Function::LessEqual, [right, left], span)?,
                "==" => builtin(Function::Equal, [left, right], span)?,
                "!=" => truth(builtin(Function::Equal, [left, right], span)?, false, span)?,
                _ => {
                    powers += 1;
                    Term::new(TermKind::Power(Box::new(left), Box::new(right)), span)?
                }
            };
        }
        if powers > 1 {
            let warning = Diagnostic::warning(span, "XPPAUT reads `a^b^c` as `(a^b)^c`, and it is read so");
            self.warnings.push(warning.help("add brackets to say which is meant"));
        }
        Ok(left)
    }

    fn reference(&mut self, pair: XppPair) -> XppBuilt<Term> {
        let span = self.span(&pair);
        let written = pair.clone().into_inner().next().expect("a reference starts with a name");
        let name = Name { text: written.as_str().into(), span: self.span(&written) };
        let mut arguments = self.operands(pair)?;
        match (name.text.to_lowercase().as_str(), arguments.len()) {
            (_, 0) => Term::new(TermKind::Name(name.text), span),
            ("flr", 1) => builtin(Function::Floor, [arguments.remove(0)], span),
            ("ceil", 1) => negative(builtin(Function::Floor, [negative(arguments.remove(0), span)?], span)?, span),
            ("not", 1) => truth(arguments.remove(0), false, span),
            ("shift", 2) => {
                let family = arguments[0].as_name().and_then(|first| self.families.get(&first.text.to_lowercase()));
                let Some((names, place)) = family else {
                    return Err(Diagnostic::error(
                        arguments[0].span,
                        "`shift` starts from a state, a parameter or a fixed variable",
                    ));
                };
                Term::new(TermKind::Shift(names.clone(), *place, Box::new(arguments.remove(1))), span)
            }
            _ => Term::new(TermKind::Call(name, arguments, Vec::new()), span),
        }
    }
}
