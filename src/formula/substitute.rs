//! Replacing parts of a formula.

use super::tree::{Formula, Operation, TermSign};

impl Formula {
    /// Outermost parts first, with the brackets that the new parts need. The member of `E.x` is not a part.
    pub fn substituted(&self, replacement: &dyn Fn(&Formula) -> Option<Formula>) -> Formula {
        if let Some(new) = replacement(self) {
            return new;
        }
        let each = |part: &Formula| part.substituted(replacement);
        let all = |parts: &[Formula]| parts.iter().map(each).collect();
        match self {
            Formula::Sum(terms) if terms.iter().all(|term| term.0 != TermSign::PlusOrMinus) => {
                let terms =
                    terms.iter().map(|(sign, term)| if *sign == TermSign::Minus { -each(term) } else { each(term) });
                terms.reduce(|sum, term| sum + term).unwrap_or_else(|| self.clone())
            }
            Formula::Product(factors) => {
                factors[1..].iter().fold(each(&factors[0].1), |product, (operation, factor)| match operation {
                    Operation::Times => product * each(factor),
                    Operation::Over => product / each(factor),
                })
            }
            Formula::Power(base, exponent) => each(base).pow(each(exponent)),
            Formula::Chain(first, rest) => {
                rest.iter().fold(each(first), |chain, (connective, next)| chain.joined(*connective, each(next)))
            }
            Formula::Not(inner) => each(inner).negation(),
            Formula::Fenced(open, items, close) => Formula::Fenced(*open, all(items), *close),
            Formula::Call { name, arguments, after } => {
                Formula::Call { name: name.clone(), arguments: all(arguments), after: all(after) }
            }
            Formula::Binder { name, subject, body } => {
                Formula::Binder { name, subject: subject.clone(), body: Box::new(each(body)) }
            }
            Formula::Written(_, inner) => each(inner),
            _ => self.clone(),
        }
    }

    /// Whether it, or any part of it, passes the test.
    pub fn any(&self, test: &dyn Fn(&Formula) -> bool) -> bool {
        test(self)
            || match self {
                Formula::Sum(terms) => terms.iter().any(|term| term.1.any(test)),
                Formula::Product(factors) => factors.iter().any(|factor| factor.1.any(test)),
                Formula::Power(base, exponent) => base.any(test) || exponent.any(test),
                Formula::Chain(first, rest) => first.any(test) || rest.iter().any(|next| next.1.any(test)),
                Formula::Not(inner) | Formula::Binder { body: inner, .. } | Formula::Written(_, inner) => {
                    inner.any(test)
                }
                Formula::Fenced(_, items, _) => items.iter().any(|item| item.any(test)),
                Formula::Call { arguments, after, .. } => arguments.iter().chain(after).any(|part| part.any(test)),
                Formula::Number(_) | Formula::Name(_) | Formula::Entry(..) | Formula::At(..) | Formula::Rate(_) => {
                    false
                }
            }
    }

    /// Whether it has more parts than this.
    pub fn is_larger_than(&self, most: usize) -> bool {
        let seen = std::cell::Cell::new(0);
        self.any(&|_| seen.replace(seen.get() + 1) == most)
    }
}
