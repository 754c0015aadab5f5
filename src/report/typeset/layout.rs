//! Lays a formula out: fractions get bars, products lose their signs, and `E.x` gets a subscript.

use super::{Math, SymbolSpacing, Typesetter};
use crate::algebra::Signs;
use crate::formula::{Connective, Formula, Operation, TermSign};

/// Properties that stand alone, and so would pass for variables.
const PROPERTIES: [&str; 7] = ["invariant", "bounded", "persistent", "cycles", "chaotic", "limit", "no_cycles"];

/// Names that are signs: those of a pattern, the mark of a list that is cut short, and infinity.
const SIGNS: [(&str, char); 6] = [("+", '+'), ("-", '−'), ("*", '∗'), ("...", '…'), ("inf", '∞'), ("infinity", '∞')];

/// In a longer run of divisions the rest keep their slashes, since TeX nests only so many groups.
const MAX_BARS: usize = 60;

impl Typesetter {
    pub fn formula(&self, formula: &Formula) -> Math {
        Math::row(self.items(formula))
    }

    /// Terms and the signs between them, side by side, so that a line may break after any sign.
    fn items(&self, formula: &Formula) -> Vec<Math> {
        let item = match formula {
            Formula::Written(_, inner) => return self.items(inner),
            Formula::Sum(terms) => return self.sum(terms),
            Formula::Chain(first, rest) => return self.chain(first, rest),
            Formula::Not(inner) => return [vec![Math::Keyword("not".into())], self.items(inner)].concat(),
            Formula::Number(digits) => self.number(digits),
            Formula::Product(factors) => self.product(factors),
            Formula::Power(base, exponent) => self.power(base, exponent),
            Formula::Fenced(open, items, close) => Math::Fenced(*open, Box::new(Math::row(self.list(items))), *close),
            Formula::Binder { name, subject, body } => {
                let colon = vec![Math::Symbol(':', SymbolSpacing::Comma)];
                applied(Math::Word(name.to_string()), [self.items(subject), colon, self.items(body)].concat())
            }
            Formula::At(equilibrium, member) => self.named(member, Some(self.name(equilibrium))),
            Formula::Name(_) | Formula::Call { .. } | Formula::Entry(..) | Formula::Rate(_) => {
                self.named(formula, None)
            }
        };
        vec![item]
    }

    fn list(&self, formulas: &[Formula]) -> Vec<Math> {
        let items: Vec<Vec<Math>> = formulas.iter().map(|formula| self.items(formula)).collect();
        items.join(&Math::Symbol(',', SymbolSpacing::Comma))
    }

    fn sum(&self, terms: &[(TermSign, Formula)]) -> Vec<Math> {
        let mut items = Vec::new();
        for (place, (sign, term)) in terms.iter().enumerate() {
            let spacing = if place == 0 { SymbolSpacing::Tight } else { SymbolSpacing::Binary };
            match sign {
                TermSign::Plus if place == 0 => {}
                TermSign::Plus => items.push(Math::Symbol('+', spacing)),
                TermSign::Minus => items.push(Math::Symbol('−', spacing)),
                TermSign::PlusOrMinus => items.push(Math::Symbol('±', spacing)),
            }
            items.extend(self.items(term));
        }
        items
    }

    /// A rate that is being defined is set as a derivative.
    fn chain(&self, first: &Formula, rest: &[(Connective, Formula)]) -> Vec<Math> {
        let mut items = match (first, rest) {
            (Formula::Rate(state), [(Connective::Equals, _), ..]) => vec![time_derivative(self.symbol(state))],
            _ => self.items(first),
        };
        for (connective, next) in rest {
            items.push(sign_of(*connective));
            items.extend(self.items(next));
        }
        items
    }

    /// Everything to the left of a division goes above its bar.
    fn product(&self, factors: &[(Operation, Formula)]) -> Math {
        let (mut row, mut bars): (Vec<Math>, usize) = (Vec::new(), 0);
        for (operation, factor) in factors {
            let factor = self.formula(factor);
            match (operation, &mut row[..]) {
                (_, []) => row.push(factor),
                (Operation::Times, [.., last]) => {
                    let sign = times(last, &factor);
                    row.extend([sign, factor]);
                }
                (Operation::Over, _) if bars == MAX_BARS => {
                    row.extend([Math::Symbol('/', SymbolSpacing::Tight), factor])
                }
                (Operation::Over, _) => {
                    bars += 1;
                    let top = Math::row(std::mem::take(&mut row)).unbracketed();
                    row.push(Math::Fraction(Box::new(top), Box::new(factor.unbracketed())));
                }
            }
        }
        Math::row(row)
    }

    fn power(&self, base: &Formula, exponent: &Formula) -> Math {
        let base = match self.formula(base) {
            Math::Row(items) if matches!(items[..], [Math::Number(_), ..]) => Math::Row(items).bracketed(),
            base => base,
        };
        base.raised(self.formula(exponent).unbracketed())
    }

    /// `2.5e-7` has a power of ten, and `3i` a letter.
    fn number(&self, text: &str) -> Math {
        let digits = text.trim_end_matches(char::is_alphabetic);
        let (mantissa, exponent) = digits.split_once(['e', 'E']).unzip();
        let scale = exponent.map(|exponent| {
            let size = Math::Number(exponent.trim_start_matches(['+', '-']).into());
            let minus = exponent.starts_with('-').then_some(Math::Symbol('−', SymbolSpacing::Tight));
            Math::Number("10".into()).raised(Math::row(minus.into_iter().chain([size]).collect()))
        });
        let mut items = match (mantissa.unwrap_or(digits), scale) {
            ("", _) => Vec::new(),
            ("1", Some(scale)) => vec![scale],
            (mantissa, Some(scale)) => {
                vec![Math::Number(mantissa.into()), Math::Symbol('×', SymbolSpacing::Binary), scale]
            }
            (mantissa, None) => vec![Math::Number(mantissa.into())],
        };
        items.extend((digits != text).then(|| self.symbol(&text[digits.len()..])));
        Math::row(items)
    }

    /// A name with what may follow it, at the equilibrium `place` if there is one.
    fn named(&self, formula: &Formula, place: Option<Math>) -> Math {
        let placed = |symbol: Math| place.iter().cloned().fold(symbol, Math::subscripted);
        match formula {
            Formula::Written(_, inner) => self.named(inner, place),
            Formula::Name(name) => placed(self.symbol(name)),
            Formula::Rate(state) => placed(self.symbol(state)).raised(Math::Symbol('′', SymbolSpacing::Tight)),
            Formula::Entry(name, indices) => {
                let is_number = |index: &str| index.bytes().all(|byte| byte.is_ascii_digit());
                let index = |it: &String| if is_number(it) { Math::Number(it.clone()) } else { self.symbol(it) };
                let entry = indices.iter().map(index).fold(self.symbol(name), Math::subscripted);
                Math::row([entry].into_iter().chain(place.map(Math::bracketed)).collect())
            }
            Formula::Call { name, arguments, after } => {
                let is_spelt_out = place.is_some() && matches!(name.as_str(), "coeff" | "hurwitz");
                let head = placed(if is_spelt_out { Math::Word(name.clone()) } else { self.symbol(name) });
                self.call(name, head, arguments, after)
            }
            Formula::Fenced(..) => placed(self.formula(formula)),
            _ => placed(self.formula(formula).bracketed()),
        }
    }

    fn call(&self, name: &str, head: Math, arguments: &[Formula], after: &[Formula]) -> Math {
        let head = match (name, arguments, head) {
            ("sqrt", [inside], _) => return Math::Root(Box::new(self.formula(inside))),
            ("abs", [inside], _) => return Math::Fenced('|', Box::new(self.formula(inside)), '|'),
            ("ddt", [of], _) => return time_derivative(self.formula(of)),
            ("diff", [of, by @ ..], _) if !by.is_empty() => {
                return derivative(Math::Symbol('∂', SymbolSpacing::Tight), self.formula(of), Math::row(self.list(by)));
            }
            ("log10", ..) => Math::Word("log".into()).subscripted(Math::Number("10".into())),
            (.., Math::Letters(word)) if word.chars().count() > 1 => Math::Word(word.replace('_', " ")),
            (.., head) => head,
        };
        let mut items = self.list(arguments);
        if !after.is_empty() {
            items.push(Math::Symbol(';', SymbolSpacing::Comma));
            items.extend(self.list(after));
        }
        applied(head, items)
    }

    fn symbol(&self, name: &str) -> Math {
        match SIGNS.iter().find(|(spelling, _)| *spelling == name) {
            Some(&(_, sign)) => Math::Symbol(sign, SymbolSpacing::Tight),
            None if PROPERTIES.contains(&name) => Math::Word(name.replace('_', " ")),
            None => self.name(name),
        }
    }
}

fn sign_of(connective: Connective) -> Math {
    let sign = match connective {
        Connective::And | Connective::Or => return Math::Keyword(connective.text().into()),
        Connective::Labels => return Math::Symbol(':', SymbolSpacing::Comma),
        Connective::Compare(Signs::NEGATIVE) => '<',
        Connective::Compare(Signs::NON_POSITIVE) => '≤',
        Connective::Compare(Signs::POSITIVE) => '>',
        Connective::Compare(Signs::NON_NEGATIVE) => '≥',
        Connective::Compare(Signs::ZERO) | Connective::Equals => '=',
        Connective::Compare(Signs::NON_ZERO) => '≠',
        Connective::Compare(_) => return Math::Word(connective.text().into()),
        Connective::Near => '≈',
        Connective::In => '∈',
        Connective::Implies => '⟹',
        Connective::Iff => '⟺',
    };
    Math::Symbol(sign, SymbolSpacing::Relation)
}

fn applied(head: Math, arguments: Vec<Math>) -> Math {
    Math::Row(vec![head, Math::row(arguments).bracketed()])
}

fn time_derivative(of: Math) -> Math {
    derivative(Math::Letters("d".into()), of, Math::Letters("t".into()))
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
