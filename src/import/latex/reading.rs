//! From what is printed to what is meant. Where that is open, it asks by an error or says what it took.
//!
//! This file, `applied.rs` and `scripts.rs` import each other, since a formula holds its arguments and its powers.

use super::names::{self, TexName};
use super::refusal::UnsupportedKind;
use super::symbols::SymbolTable;
use super::tokens::among;
use super::tree::{FactorLink, TexBase, TexCondition, TexFactor, TexSum, TexTerm, extent};
use crate::algebra::Signs;
use crate::formula::{Connective, Formula, Operation, TermSign};
use crate::syntax::{Diagnostic, Span, limits};
use rustc_hash::FxHashMap;

pub type Reading<T> = Result<T, Diagnostic>;

/// Functions that authors type without their backslash.
const ITALIC_FUNCTIONS: &str = "exp ln log sin cos tan tanh sqrt max min";

pub struct FormulaReader<'a> {
    pub table: SymbolTable<'a>,
    pub time: TexName,
    pub speaks_of_noise: bool,
    /// The arguments of the function that is being read.
    pub formals: FxHashMap<TexName, String>,
    /// How many sines and cosines it is inside.
    pub angles: usize,
    /// Each letter that was read as something else, such as the `e` of `e^x`, with what to say if it is a symbol too.
    pub overloaded: Vec<(TexName, Diagnostic)>,
    /// Whether the states stand in square brackets, and those whose names have several letters.
    has_brackets: bool,
    words: Vec<String>,
}

/// A factor with its arguments and its powers.
pub struct ReadFactor {
    pub formula: Formula,
    /// How many printed factors it took.
    pub length: usize,
}

impl<'a> FormulaReader<'a> {
    /// The table holds the states.
    pub fn new(table: SymbolTable<'a>, time: TexName, speaks_of_noise: bool) -> FormulaReader<'a> {
        let has_brackets = table.states().any(|state| state.written.has_accent("bracket"));
        let words =
            table.states().map(|state| state.written.letter.clone()).filter(|word| word.len() > 1).take(100).collect();
        let (formals, angles, overloaded) = Default::default();
        FormulaReader { table, time, speaks_of_noise, formals, angles, overloaded, has_brackets, words }
    }

    pub fn sum(&mut self, sum: &TexSum) -> Reading<Formula> {
        let terms = sum.0.iter().map(|term| self.term(term)).collect::<Reading<Vec<_>>>()?;
        Ok(terms.into_iter().reduce(|sum, term| sum + term).unwrap_or_else(|| Formula::numeral(0)))
    }

    pub fn term(&mut self, term: &TexTerm) -> Reading<Formula> {
        if term.factors.len() > limits::TERM_DEPTH {
            return Err(Diagnostic::error(
                extent(&term.factors),
                format!("the factors are past the limit of {}", limits::TERM_DEPTH),
            ));
        }
        let factors = self.with_words(&term.factors)?;
        let product = self.product(&factors)?;
        Ok(if term.is_negative { -product } else { product })
    }

    pub fn product(&mut self, factors: &[TexFactor]) -> Reading<Formula> {
        let (mut product, mut at) = (Formula::numeral(1), 0);
        let mut divisor: Option<(usize, Formula)> = None;
        while let Some(first) = factors.get(at) {
            let ReadFactor { formula, length } = self.factor(&factors[at..], &factors[..at])?;
            if at > 0 && first.link.is_implicit() {
                self.check_neighbours(&factors[at - 1], first)?;
                if let Some((start, divisor)) = &divisor {
                    self.check_after_slash(&factors[*start..at + length], &factors[at], divisor, &formula)?;
                }
            }
            divisor = (at > 0 && first.link == FactorLink::Over).then(|| (at, formula.clone()));
            product = if divisor.is_some() { over(product, formula) } else { times(product, formula) };
            at += length;
        }
        Ok(product)
    }

    /// `a/bc`.
    fn check_after_slash(
        &mut self,
        run: &[TexFactor],
        next: &TexFactor,
        divisor: &Formula,
        factor: &Formula,
    ) -> Reading<()> {
        let [a, b, c] = [Formula::name("..."), divisor.clone(), factor.clone()];
        let (inside, outside) = (a.clone() / (b.clone() * c.clone()), (a / b).bracketed() * c);
        let is_group = |factor: &TexFactor| matches!(factor.base, TexBase::Round(_) | TexBase::Square(_));
        if next.link == FactorLink::Nothing || is_group(&run[0]) && is_group(next) {
            let problem = Diagnostic::error(extent(run), "it is open how far this denominator reaches");
            return Err(problem.help(format!("write `{inside}` or `{outside}`, or use `\\frac`")));
        }
        self.table.warn(
            extent(run),
            format!("this is taken as `{outside}`"),
            &format!("for `{inside}`, add the brackets"),
        );
        Ok(())
    }

    fn check_neighbours(&mut self, before: &TexFactor, factor: &TexFactor) -> Reading<()> {
        let span = before.span.to(factor.span);
        let is_number = |factor: &TexFactor| matches!(factor.base, TexBase::Number(_));
        let is_numeric_fraction = matches!(&factor.base, TexBase::Fraction(a, b) if a.is_numeric() && b.is_numeric());
        let is_touching =
            factor.link == FactorLink::Nothing && (before.spelling().is_some() || !before.superscripts.is_empty());
        if is_number(factor) && (is_number(before) || is_touching) || is_numeric_fraction && is_number(before) {
            let help = "for a product, write `\\cdot` between them; a script of several characters needs braces, as in `k_{12}`";
            return Err(Diagnostic::error(span, "a number follows here without a sign").help(help));
        }
        let name = TexName::of(factor);
        let is_state = name.as_ref().is_some_and(|name| self.table.is_state(name));
        let is_wiener = name.as_ref().is_some_and(|name| {
            name.letter == "W" || name.letter == "B" && (self.speaks_of_noise || name.subscript == "t")
        });
        if before.is("d") && (name.as_ref() == Some(&self.time) || is_wiener && !is_state) {
            return Err(UnsupportedKind::Noise.at(span));
        }
        if before.is("Delta") && is_state {
            self.table.warn(span, "`Delta` is taken for a parameter, and not for a Laplacian or a difference", "");
        }
        Ok(())
    }

    /// With each name of several letters as one factor.
    fn with_words(&mut self, factors: &[TexFactor]) -> Reading<Vec<TexFactor>> {
        const LONGEST: usize = 8;
        let (mut joined, mut at) = (Vec::new(), 0);
        while at < factors.len() {
            let is_called = |end: usize| {
                factors.get(end).is_some_and(|next| matches!(next.base, TexBase::Round(_) | TexBase::Square(_)))
            };
            let known = (at + 2..=factors.len().min(at + LONGEST)).rev().find_map(|end| {
                let word = names::word(&factors[at..end])?;
                let text = word.spelling()?.to_string();
                let is_function = among(&text, ITALIC_FUNCTIONS)
                    && (is_called(end) || text.len() > 2 && end < factors.len() || among(&text, "max min"));
                let base = if is_function { TexBase::Function(text.clone()) } else { word.base.clone() };
                (is_function || self.words.contains(&text)).then_some((TexFactor { base, ..word }, text, end))
            });
            let Some((word, text, end)) = known else {
                joined.push(
                    names::bracketed(&factors[at]).filter(|_| self.has_brackets).unwrap_or_else(|| factors[at].clone()),
                );
                at += 1;
                continue;
            };
            if let TexBase::Function(_) = word.base {
                self.table.warn(word.span, format!("`{text}` is taken for the function, and not for a product"), "");
            } else {
                self.check_word(&text, word.span)?;
            }
            joined.push(word);
            at = end;
        }
        Ok(joined)
    }

    /// `SI` cannot be one name if `S` and `I` are states.
    pub fn check_word(&mut self, word: &str, span: Span) -> Reading<()> {
        let is_state = |letter: char| self.table.is_state(&TexName::plain(&letter.to_string()));
        if word.chars().all(is_state) {
            let help = "for a product, put `\\,` between the letters; for one symbol, give it another name";
            return Err(
                Diagnostic::error(span, format!("`{word}` may be one symbol, or a product of states")).help(help)
            );
        }
        if word.len() <= 3 && word.chars().any(is_state) {
            self.table.warn(span, format!("`{word}` is taken for one symbol, and not for a product"), "");
        }
        Ok(())
    }

    /// The factor that these begin with. `before` is the rest of its term.
    pub fn factor(&mut self, factors: &[TexFactor], before: &[TexFactor]) -> Reading<ReadFactor> {
        let first = &factors[0];
        let error = |message: &str| Err(Diagnostic::error(first.span, message));
        let formula = match &first.base {
            TexBase::Letter(_) | TexBase::Upright(_) => return self.symbol(factors, before),
            TexBase::Function(name) => return self.function(name, factors),
            _ if first.accents.iter().any(|accent| accent != "bold") => {
                return error("an accent is read only on one symbol");
            }
            TexBase::Number(digits) => self.number(digits, first.span),
            TexBase::Fraction(above, below) => over(self.sum(above)?, self.sum(below)?),
            TexBase::Root(inside, None) => Formula::call("sqrt", [self.sum(inside)?]),
            TexBase::Root(inside, Some(degree)) => self.sum(inside)?.pow(Formula::numeral(1) / self.sum(degree)?),
            TexBase::Absolute(inside) => Formula::call("abs", [self.sum(inside)?]),
            TexBase::Cases(pieces) => self.cases(pieces, first.span)?,
            TexBase::Round(items) | TexBase::Square(items) => match &items[..] {
                [inside] => self.sum(inside)?,
                _ => return error("a list in brackets is read only as the arguments of a function"),
            },
        };
        Ok(ReadFactor { formula: self.raised(formula, first)?, length: 1 })
    }

    fn number(&mut self, digits: &str, span: Span) -> Formula {
        if let Some(letter) = digits.matches(['e', 'E']).next() {
            let problem =
                Diagnostic::error(span, format!("`{digits}` may be one number, or hold the symbol `{letter}`"));
            let help = "write a power of ten as in `2\\times10^{-3}`, or put spaces around the sign";
            self.overloaded.push((TexName::plain(letter), problem.help(help)));
        }
        Formula::Number(if digits.starts_with('.') { format!("0{digits}") } else { digits.into() })
    }

    fn cases(&mut self, pieces: &[(TexSum, Option<TexCondition>)], span: Span) -> Reading<Formula> {
        if pieces.len() > limits::NESTING {
            return Err(Diagnostic::error(span, format!("the cases are past the limit of {}", limits::NESTING)));
        }
        let mut read = Vec::new();
        for (value, test) in pieces {
            read.push((self.sum(value)?, test.as_ref().map(|test| self.condition(test)).transpose()?));
        }
        let (mut formula, last) = read.remove(read.len() - 1);
        let is_rest = match (&last, &read[..]) {
            (Some(Formula::Chain(a, own)), [(_, Some(Formula::Chain(b, other)))]) => {
                let relations = |chain: &[(Connective, Formula)]| (chain.len(), chain[0].0.text(), chain[0].1.clone());
                let ((count, relation, side), (others, opposite, same)) = (relations(own), relations(other));
                let pair = format!("{relation}{opposite}");
                a == b && side == same && count + others == 2 && among(&pair, "<>= >=< <=> ><=")
            }
            _ => last.is_none(),
        };
        if !is_rest {
            self.table.warn(span, "the last case is taken wherever no other holds", "");
        }
        for (value, test) in read.into_iter().rev() {
            let test = test.ok_or_else(|| Diagnostic::error(span, "only the last case may lack a condition"))?;
            formula = Formula::call("if", [test, value, formula]);
        }
        Ok(formula)
    }

    fn condition(&mut self, test: &TexCondition) -> Reading<Formula> {
        let mut chain = self.sum(&test.sides[0])?;
        for (relation, side) in test.relations.iter().zip(&test.sides[1..]) {
            let all = [Signs::NEGATIVE, Signs::NON_POSITIVE, Signs::POSITIVE, Signs::NON_NEGATIVE];
            let signs = all.into_iter().find(|signs| signs.operator() == relation).unwrap_or(Signs::ZERO);
            chain = chain.compared(signs, self.sum(side)?);
        }
        Ok(chain)
    }
}

fn is_one(formula: &Formula) -> bool {
    *formula == Formula::numeral(1)
}

/// Without factors of one: `x*1/N` is `x/N`.
fn times(left: Formula, right: Formula) -> Formula {
    match right {
        _ if is_one(&left) => right,
        _ if is_one(&right) => left,
        Formula::Product(factors) if is_one(&factors[0].1) => {
            let step = |product, (operation, factor)| {
                if operation == Operation::Over { product / factor } else { product * factor }
            };
            factors.into_iter().skip(1).fold(left, step)
        }
        _ => left * right,
    }
}

/// `x/(1/N)` is `x*N`.
pub fn over(left: Formula, right: Formula) -> Formula {
    match right {
        _ if is_one(&right) => left,
        Formula::Sum(mut terms) if terms.len() == 1 && terms[0].0 == TermSign::Minus => -over(left, terms.remove(0).1),
        Formula::Product(factors) if factors.len() == 2 && is_one(&factors[0].1) && factors[1].0 == Operation::Over => {
            times(left, factors[1].1.clone())
        }
        _ => left / right,
    }
}
