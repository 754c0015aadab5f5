//! Comparisons and choices, as the model language writes them.

use super::tree::{Connective, Formula};
use crate::algebra::{Function, Signs};

impl Formula {
    /// With `if(x < 1, a, b)` for each comparison and choice that an expression holds as a function.
    pub fn typable(&self) -> Formula {
        self.substituted(&|part| {
            let [test, yes, no] = match part.as_choice() {
                Some([test, yes, no]) => [test.condition(), yes.typable(), no.typable()],
                None => [part.as_comparison()?, Formula::numeral(1), Formula::numeral(0)],
            };
            Some(Formula::call(Function::If.name(), [test, yes, no]))
        })
    }

    fn as_choice(&self) -> Option<&[Formula; 3]> {
        match self {
            Formula::Call { name, arguments, .. } if name == Function::If.name() => arguments.as_array(),
            _ => None,
        }
    }

    fn as_comparison(&self) -> Option<Formula> {
        let Formula::Call { name, arguments, .. } = self else { return None };
        let relations = [
            (Function::Less, Signs::NEGATIVE),
            (Function::LessEqual, Signs::NON_POSITIVE),
            (Function::Equal, Signs::ZERO),
        ];
        let (_, signs) = relations.into_iter().find(|(function, _)| function.name() == name)?;
        Some(match arguments.as_array()? {
            [number @ Formula::Number(_), other] => other.typable().compared(-signs, number),
            [a, b] => a.typable().compared(signs, b.typable()),
        })
    }

    /// That it is not zero.
    fn condition(&self) -> Formula {
        let is_one = |part: &Formula| *part == Formula::numeral(1);
        match self.as_choice() {
            Some([test, yes, no]) if is_one(yes) && no.is_zero() => test.condition(),
            Some([test, yes, no]) if yes.is_zero() && is_one(no) => test.condition().negation(),
            Some([test, yes, no]) if no.is_zero() => test.condition().joined(Connective::And, yes.condition()),
            Some([test, yes, no]) if is_one(yes) => test.condition().joined(Connective::Or, no.condition()),
            _ if matches!(self, Formula::Chain(..) | Formula::Not(_)) => self.clone(),
            _ => self.as_comparison().unwrap_or_else(|| self.typable().compared(Signs::NON_ZERO, Formula::numeral(0))),
        }
    }
}
