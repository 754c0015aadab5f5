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
        let found = std::cell::Cell::new(false);
        self.substituted(&|part| {
            found.set(found.get() || test(part));
            found.get().then(|| Formula::numeral(0))
        });
        found.get()
    }
}
