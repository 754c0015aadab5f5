//! A term as the user wrote it, for showing it again.

use super::tree::{Operator, Term, TermKind};
use crate::formula::{Connective, Formula};

impl Term {
    /// `text` is that of the file.
    pub fn written(&self, text: &str) -> Formula {
        Formula::Written(self.span.one_line(text), Box::new(self.tree(text)))
    }

    fn tree(&self, text: &str) -> Formula {
        let source = self.span.of(text);
        let of = |term: &Term| term.tree(text);
        let all = |terms: &[Term]| terms.iter().map(of).collect::<Vec<_>>();
        let joined = |terms: &[Term], by| Formula::join(all(terms), by).unwrap_or_else(|| Formula::name(source));
        let bare = match &self.form {
            TermKind::Number(..) => Formula::numeral(source.trim_matches(|c: char| "()+".contains(c) || c == ' ')),
            TermKind::Name(name) => Formula::name(name),
            TermKind::Negative(inner) => -of(inner),
            TermKind::Arithmetic(first, rest) => {
                rest.iter().fold(of(first), |left, (operator, right)| match operator {
                    Operator::Add => left + of(right),
                    Operator::Subtract => left - of(right),
                    Operator::Multiply => left * of(right),
                    Operator::Divide => left / of(right),
                })
            }
            TermKind::Power(base, exponent) => of(base).pow(of(exponent)),
            TermKind::Call(_, state, _)
                if source.ends_with('\'')
                    && let Some(state) = state[0].as_name() =>
            {
                Formula::Rate(state.text)
            }
            TermKind::Call(name, first, second) => {
                Formula::Call { name: name.text.clone(), arguments: all(first), after: all(second) }
            }
            TermKind::Builtin(function, arguments) => Formula::call(function.name(), all(arguments)),
            TermKind::Entry(names) => {
                Formula::Entry(names[0].text.clone(), names[1..].iter().map(|name| name.text.clone()).collect())
            }
            TermKind::At(equilibrium, member) => Formula::at(&equilibrium.text, of(member)),
            TermKind::Tuple(items) => return Formula::tuple(all(items)),
            TermKind::Compare(first, rest) => {
                rest.iter().fold(of(first), |left, (signs, right)| left.compared(*signs, of(right)))
            }
            TermKind::Near(a, b) => of(a).joined(Connective::Near, of(b)),
            TermKind::Not(inner) => Formula::Not(Box::new(of(inner))),
            TermKind::And(parts) => joined(parts, Connective::And),
            TermKind::Or(parts) => joined(parts, Connective::Or),
            TermKind::Implies(a, b) => of(a).joined(Connective::Implies, of(b)),
            TermKind::Iff(a, b) => Formula::Chain(Box::new(of(a)), vec![(Connective::Iff, of(b))]),
            TermKind::ForAll(name, range, body) => {
                let (open, close) = (if range.low_open { '(' } else { '[' }, if range.high_open { ')' } else { ']' });
                let range = Formula::Fenced(open, vec![of(&range.low), of(&range.high)], close);
                let subject = Box::new(Formula::name(&name.text).joined(Connective::In, range));
                Formula::Binder { name: "forall", subject, body: Box::new(of(body)) }
            }
            TermKind::Some(name, body) => {
                Formula::Binder { name: "some", subject: Box::new(Formula::name(&name.text)), body: Box::new(of(body)) }
            }
            TermKind::Series(parts) => Formula::call("sum", all(parts)),
            TermKind::Shift(names, from, by) => Formula::call("shift", [Formula::name(&names[*from]), of(by)]),
        };
        // The tree has no node for the user's brackets, but a term's span takes them in.
        let first = self.form.children().first().map(|child| child.span.start);
        if source.starts_with('(') && first != Some(self.span.start) { bare.bracketed() } else { bare }
    }
}
