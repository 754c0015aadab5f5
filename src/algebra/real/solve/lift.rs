//! Expressions as rational functions, with a new unknown for each radical and each other function.

use super::super::{Evaluator, NoValue};
use super::PolySystem;
use crate::algebra::{Converter, Expr, Frac, Function, Node, NotRational, Signs, Var, number};

/// A power with a fraction of a greater denominator for its exponent is treated as transcendental.
const MAX_ROOT_ORDER: i32 = 6;

/// A new unknown that no polynomial equation ties to the others.
#[derive(Clone, Debug)]
pub struct Atom {
    pub var: Var,
    /// What it stands for, in the original variables.
    pub value: Expr,
}

#[derive(Clone)]
pub struct Lifting {
    pub converter: Converter,
    /// Each new unknown, with its signs and what it stands for.
    pub unknowns: Vec<(Var, Signs, Expr)>,
    pub atoms: Vec<Atom>,
    /// Zero when the radicals have their values.
    relations: Vec<Frac>,
    /// A radicand, the order of its root, and the root. Order 0 is the absolute value.
    radicals: Vec<(Frac, i32, Frac)>,
    first: Var,
}

impl Lifting {
    /// New unknowns are numbered from `first`.
    pub fn new(first: Var) -> Lifting {
        let (converter, unknowns, atoms, relations, radicals) = Default::default();
        Lifting { converter, unknowns, atoms, relations, radicals, first }
    }

    /// `None` if it is defined nowhere.
    pub fn convert(&mut self, expr: &Expr) -> Option<Frac> {
        loop {
            match self.converter.convert(expr) {
                Ok(value) => return Some(value),
                Err(NotRational::Undefined) => return None,
                Err(NotRational::At(part)) => {
                    let value = self.stand_in(&part)?;
                    self.converter.known.insert(part, value);
                }
            }
        }
    }

    /// Adds the new unknowns and the radicals' equations to a system.
    pub fn constrain(&self, system: &mut PolySystem) {
        system.signs.extend(self.unknowns.iter().map(|(var, signs, _)| (*var, *signs)));
        self.relations.iter().for_each(|relation| system.require_root_of(relation));
    }

    fn unknown(&mut self, signs: Signs, value: Expr) -> Var {
        let var = Var::at(self.first.index() + self.unknowns.len());
        self.unknowns.push((var, signs, value));
        var
    }

    fn radical(&mut self, base: &Expr, order: i32) -> Option<Frac> {
        let radicand = self.convert(base)?;
        if let Some(known) = self.radicals.iter().find(|known| known.0 == radicand && known.1 == order) {
            return Some(known.2.clone());
        }
        let value =
            if order == 0 { base.apply(Function::Abs) } else { base.pow(&Expr::number(number::ratio(1, order))) };
        let root = Frac::var(self.unknown(Signs::NON_NEGATIVE, value));
        self.relations.push(if order == 0 {
            (&root - &radicand) * (&root + &radicand)
        } else {
            root.pow(order)? - &radicand
        });
        self.radicals.push((radicand, order, root.clone()));
        Some(root)
    }

    fn inverse(&mut self, value: &Frac) -> Option<Frac> {
        self.converter.divisors.extend(value.factors().iter().map(|(factor, _)| factor.clone()));
        value.pow(-1)
    }

    fn atom(&mut self, value: &Expr, signs: Signs) -> Option<Frac> {
        match Evaluator::new(|_| None).value(value) {
            Ok(ref constant) if let Some(rational) = constant.as_rational() => {
                return Some(Frac::number(rational.clone()));
            }
            Err(NoValue::Undefined) => return None,
            _ => {}
        }
        let known = self.atoms.iter().find(|atom| atom.value == *value).map(|atom| atom.var);
        Some(Frac::var(known.unwrap_or_else(|| {
            let var = self.unknown(signs, value.clone());
            self.atoms.push(Atom { var, value: value.clone() });
            var
        })))
    }

    fn stand_in(&mut self, part: &Expr) -> Option<Frac> {
        match part.node() {
            Node::Call(Function::Sqrt, arguments) => self.radical(&arguments[0], 2),
            Node::Call(Function::Abs, arguments) => self.radical(&arguments[0], 0),
            Node::Call(Function::Slope, arguments) => {
                let size = self.radical(&arguments[0], 0)?;
                Some(self.convert(&arguments[0])? * self.inverse(&size)?)
            }
            Node::Call(function @ (Function::Min | Function::Max), arguments) => {
                let (a, b) = (&arguments[0], &arguments[1]);
                let (sum, gap) = (self.convert(&(a + b))?, self.radical(&(a - b), 0)?);
                Some(Frac::number(number::ratio(1, 2)) * if *function == Function::Max { sum + gap } else { sum - gap })
            }
            Node::Pow(base, exponent) if let Some(exponent) = exponent.as_number() => {
                let small = i32::try_from(exponent.numerator()).ok().zip(i32::try_from(exponent.denominator()).ok());
                match small {
                    Some((top @ 0.., order @ ..=MAX_ROOT_ORDER)) => self.radical(base, order)?.pow(top),
                    Some((top, order @ ..=MAX_ROOT_ORDER)) => {
                        let power = self.radical(base, order)?.pow(top.checked_neg()?)?;
                        self.inverse(&power)
                    }
                    Some((top, order)) if top > order => {
                        let fraction = base.pow(&Expr::number(number::ratio(top % order, order)));
                        Some(self.convert(base)?.pow(top / order)? * self.atom(&fraction, Signs::NON_NEGATIVE)?)
                    }
                    _ => self.atom(part, if exponent.is_int() { Signs::ANY } else { Signs::NON_NEGATIVE }),
                }
            }
            Node::Call(Function::Exp | Function::Cosh | Function::Pi, _) => self.atom(part, Signs::POSITIVE),
            _ => self.atom(part, Signs::ANY),
        }
    }
}
