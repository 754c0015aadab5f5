//! Reads a formula for display. Any text is accepted: what is not understood is set as it stands.

use super::{Math, SymbolSpacing, Typesetter};

/// Brackets nested deeper than this are set as plain symbols, which bounds every recursion over the tree.
const MAX_DEPTH: usize = 60;

const KEYWORDS: [&str; 10] = ["and", "or", "not", "in", "for", "at", "if", "then", "else", "where"];
const PROPERTIES: [&str; 7] = ["invariant", "bounded", "persistent", "cycles", "chaotic", "limit", "no_cycles"];

#[rustfmt::skip]
const OPERATORS: [(&str, char, SymbolSpacing); 24] = {
    use SymbolSpacing::*;
    [
        ("<=>", '⟺', Relation), ("=>", '⟹', Relation), ("<=", '≤', Relation), (">=", '≥', Relation),
        ("==", '=', Relation), ("!=", '≠', Relation), ("->", '→', Relation), ("=", '=', Relation),
        ("<", '<', Relation), (">", '>', Relation), ("~", '≈', Relation), ("≈", '≈', Relation), ("≤", '≤', Relation),
        ("≥", '≥', Relation), ("+-", '±', Binary), ("+", '+', Binary), ("-", '−', Binary), ("±", '±', Binary),
        ("...", '…', Tight), ("..", '…', Binary), (",", ',', Comma), (";", ';', Comma), (":", ':', Comma),
        ("*", '∗', Tight),
    ]
};

impl Typesetter {
    pub(super) fn parsed(&self, text: &str) -> Math {
        let mut parser = Parser { typesetter: self, rest: text, depth: 0 };
        let mut items = parser.sequence();
        while let Some(unmatched) = parser.next_character() {
            items.push(Math::Symbol(unmatched, SymbolSpacing::Tight));
            items.extend(parser.sequence());
        }
        Math::row(items)
    }
}

struct Parser<'a> {
    typesetter: &'a Typesetter,
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn next_character(&mut self) -> Option<char> {
        let mut characters = self.rest.trim_start().chars();
        let next = characters.next();
        self.rest = characters.as_str();
        next
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|c| c.is_alphanumeric() || c == '_')
    }

    /// Terms and the operators between them, up to a closing bracket.
    fn sequence(&mut self) -> Vec<Math> {
        let (mut items, mut after_operand) = (Vec::new(), false);
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || self.rest.starts_with([')', ']', '}']) {
                return items;
            }
            let operand = self.keyword(after_operand).map(|word| items.push(word)).is_none().then(|| self.product());
            after_operand = match operand {
                Some(Some(product)) => {
                    items.extend(after_operand.then_some(Math::Times(true)));
                    items.push(product);
                    true
                }
                Some(None) => {
                    items.extend(self.operator(after_operand));
                    false
                }
                None => false,
            };
        }
    }

    /// A word of the language, unless it stands where a parameter of that name would.
    fn keyword(&mut self, after_operand: bool) -> Option<Math> {
        let start = self.rest;
        let word = self.word();
        let leads = self.rest.starts_with(' ') && self.rest.trim_start().starts_with(|c: char| !"+-=<>".contains(c));
        match word {
            "in" if after_operand => Some(Math::Symbol('∈', SymbolSpacing::Relation)),
            _ if KEYWORDS.contains(&word) && (after_operand || leads) => Some(Math::Keyword(word.into())),
            _ => {
                self.rest = start;
                None
            }
        }
    }

    fn operator(&mut self, after_operand: bool) -> Option<Math> {
        Some(match OPERATORS.iter().find(|(token, ..)| self.eat(token)) {
            Some(&(_, sign, SymbolSpacing::Binary)) if !after_operand => Math::Symbol(sign, SymbolSpacing::Tight),
            Some(&(_, sign, spacing)) => Math::Symbol(sign, spacing),
            None => Math::Symbol(self.next_character()?, SymbolSpacing::Tight),
        })
    }

    /// Everything to the left of a `/` goes above the bar.
    fn product(&mut self) -> Option<Math> {
        let (mut factors, mut bars) = (vec![self.power()?], 0);
        loop {
            let start = self.rest;
            let divides = bars < MAX_DEPTH - self.depth && self.eat("/");
            let Some(factor) = (divides || self.eat("*")).then(|| self.signed()).flatten() else {
                self.rest = start;
                return Some(Math::row(factors));
            };
            if divides {
                bars += 1;
                let top = Math::row(std::mem::take(&mut factors)).unbracketed();
                factors.push(Math::Fraction(Box::new(top), Box::new(factor.unbracketed())));
            } else {
                factors.extend([times(factors.last()?, &factor), factor]);
            }
        }
    }

    fn signed(&mut self) -> Option<Math> {
        match self.eat("-") {
            true => Some(Math::Row(vec![Math::Symbol('−', SymbolSpacing::Tight), self.power()?]).bracketed()),
            false => self.power(),
        }
    }

    fn power(&mut self) -> Option<Math> {
        let base = self.atom()?;
        let start = self.rest;
        let raised = self.depth < MAX_DEPTH && (self.eat("^") || self.eat("**"));
        Some(match raised.then(|| self.nested(Parser::signed)).flatten() {
            Some(exponent) if matches!(base, Math::Row(ref items) if matches!(items[0], Math::Number(_))) => {
                base.bracketed().raised(exponent.unbracketed())
            }
            Some(exponent) => base.raised(exponent.unbracketed()),
            None => {
                self.rest = start;
                base
            }
        })
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    fn atom(&mut self) -> Option<Math> {
        self.rest = self.rest.trim_start();
        match self.rest.chars().next()? {
            first if first.is_ascii_digit() => Some(self.number()),
            first if first.is_alphanumeric() || first == '_' => Some(self.named()),
            open => {
                let (items, close) = self.group("([{")?;
                Some(match close {
                    Some(close) => Math::Fenced(open, Box::new(Math::row(items)), close),
                    None => Math::Row([vec![Math::Symbol(open, SymbolSpacing::Tight)], items].concat()),
                })
            }
        }
    }

    /// What stands inside a bracket that opens right here, and the bracket that closes it.
    fn group(&mut self, openers: &str) -> Option<(Vec<Math>, Option<char>)> {
        self.rest = self.rest.strip_prefix(|c| openers.contains(c)).filter(|_| self.depth < MAX_DEPTH)?;
        Some((self.nested(Parser::sequence), self.next_character()))
    }

    fn number(&mut self) -> Math {
        let digits = |parser: &mut Self, prefix: &str| {
            let rest =
                parser.rest.strip_prefix(prefix).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))?;
            parser.rest = rest;
            Some(parser.take_while(|c| c.is_ascii_digit()))
        };
        let mut mantissa = digits(self, "").unwrap_or_default().to_string();
        mantissa.extend(digits(self, ".").into_iter().flat_map(|fraction| [".", fraction]));
        let exponent = ["e-", "e+", "e"].into_iter().find_map(|mark| {
            let size = Math::Number(digits(self, mark)?.into());
            Some(if mark == "e-" { Math::Row(vec![Math::Symbol('−', SymbolSpacing::Tight), size]) } else { size })
        });
        let mut items = match exponent.map(|exponent| Math::Number("10".into()).raised(exponent)) {
            Some(scale) if mantissa == "1" => vec![scale],
            Some(scale) => vec![Math::Number(mantissa), Math::Symbol('×', SymbolSpacing::Binary), scale],
            None => vec![Math::Number(mantissa)],
        };
        if self.rest.starts_with(char::is_alphabetic) {
            items.push(self.named());
        }
        Math::row(items)
    }

    /// A name, with what may follow it: `E.x`, `J[x,y]`, `f(x)`, `x'`.
    fn named(&mut self) -> Math {
        let (mut name, mut place) = (self.word(), None);
        if let Some(rest) = self.rest.strip_prefix('.').filter(|rest| rest.starts_with(char::is_alphabetic)) {
            self.rest = rest;
            place = Some(self.typesetter.name(name));
            name = self.word();
        }
        let mut symbol = match name {
            "inf" | "infinity" => Math::Symbol('∞', SymbolSpacing::Tight),
            _ if PROPERTIES.contains(&name) => Math::Word(name.replace('_', " ")),
            _ => self.typesetter.name(name),
        };
        if let Some((indices, _)) = self.group("[") {
            let indices = indices.into_iter().filter(|index| !matches!(index, Math::Symbol(',', _)));
            let entry = indices.fold(symbol, Math::subscripted);
            return Math::row([entry].into_iter().chain(place.map(Math::bracketed)).collect());
        }
        let primes = self.take_while(|c| c == '\'').len();
        if primes == 1 && self.rest.starts_with(" = ") {
            return derivative(Math::Letters("d".into()), symbol, Math::Letters("t".into()));
        }
        if let Some(place) = place {
            symbol = match name {
                "coeff" | "hurwitz" => Math::Word(name.into()).subscripted(place),
                _ => symbol.subscripted(place),
            };
        }
        if primes > 0 {
            symbol = symbol.raised(Math::row(vec![Math::Symbol('′', SymbolSpacing::Tight); primes]));
        }
        match self.group("(") {
            Some((arguments, _)) => call(name, symbol, arguments),
            None => symbol,
        }
    }
}

fn call(name: &str, symbol: Math, arguments: Vec<Math>) -> Math {
    let comma = arguments.iter().position(|item| matches!(item, Math::Symbol(',', _)));
    let head = match (name, comma, symbol) {
        ("sqrt", None, _) => return Math::Root(Box::new(Math::row(arguments))),
        ("abs", None, _) => return Math::Fenced('|', Box::new(Math::row(arguments)), '|'),
        ("ddt", None, _) => {
            return derivative(Math::Letters("d".into()), Math::row(arguments), Math::Letters("t".into()));
        }
        ("diff", Some(comma), _) => {
            let (of, by) = (Math::row(arguments[..comma].to_vec()), Math::row(arguments[comma + 1..].to_vec()));
            return derivative(Math::Symbol('∂', SymbolSpacing::Tight), of, by);
        }
        ("log10", ..) => Math::Word("log".into()).subscripted(Math::Number("10".into())),
        (_, _, Math::Letters(word)) if word.chars().count() > 1 => Math::Word(word.replace('_', " ")),
        (_, _, symbol) => symbol,
    };
    Math::Row(vec![head, Math::row(arguments).bracketed()])
}

fn derivative(d: Math, of: Math, by: Math) -> Math {
    let of = if matches!(of, Math::Letters(_) | Math::Scripts { .. }) { of } else { of.bracketed() };
    let gap = Math::Times(is_wordy(&of));
    Math::Fraction(Box::new(Math::Row(vec![d.clone(), gap, of])), Box::new(Math::Row(vec![d, by])))
}

/// A dot before a digit or between words, and a thin space beside a word, keep the factors apart.
fn times(left: &Math, right: &Math) -> Math {
    let is_word = |factor: &Math| matches!(first(factor), Math::Letters(word) if word.chars().count() > 1);
    match (left, first(right)) {
        (_, Math::Number(_)) => Math::Symbol('⋅', SymbolSpacing::Binary),
        (Math::Number(_) | Math::Fraction(..), _) => Math::Times(is_wordy(right)),
        _ if is_word(left) || is_word(right) => Math::Symbol('⋅', SymbolSpacing::Binary),
        _ => Math::Times(is_wordy(left) || is_wordy(right)),
    }
}

fn first(math: &Math) -> &Math {
    match math {
        Math::Row(items) => items.first().map_or(math, first),
        Math::Scripts { base, .. } => first(base),
        _ => math,
    }
}

fn is_wordy(math: &Math) -> bool {
    matches!(first(math), Math::Letters(word) | Math::Word(word) if word.chars().count() > 1)
}
