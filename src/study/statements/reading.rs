//! What a formula of the analysis means: the part of the model language that its statements use.

use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Function, Signs, Var, budget};
use crate::formula::{Connective, Formula, Operation, TermSign};
use crate::model::{FUNCTIONS, Local, Model, Prop, Role, ZeroKind, read_number};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The functions that only XPPAUT's files and derivatives bring in.
const UNWRITTEN: [Function; 5] =
    [Function::Less, Function::LessEqual, Function::Equal, Function::If, Function::Polygamma];

pub struct Reader<'a> {
    /// It gains a symbol for each count.
    model: &'a mut Model,
    names: &'a FxHashMap<Formula, Expr>,
    /// The equilibria met outside `exists`, `count` and `some`.
    pub used: BTreeSet<usize>,
    jacobians: FxHashMap<usize, Matrix<Expr>>,
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a mut Model, names: &'a FxHashMap<Formula, Expr>) -> Reader<'a> {
        Reader { model, names, used: BTreeSet::new(), jacobians: FxHashMap::default() }
    }

    pub fn prop(&mut self, formula: &Formula) -> Option<Prop> {
        Some(match formula {
            Formula::Fenced('(', inner, ')') if inner.len() == 1 => self.prop(&inner[0])?,
            Formula::Not(inner) => self.prop(inner)?.negated(),
            Formula::Chain(left, rest) if let [(Connective::Compare(signs), right)] = &rest[..] => {
                Prop::Compare(self.expr(left)?, *signs, self.expr(right)?)
            }
            Formula::Chain(first, rest) => {
                let operands = [&**first].into_iter().chain(rest.iter().map(|next| &next.1));
                let parts: Vec<Prop> = operands.map(|part| self.prop(part)).collect::<Option<_>>()?;
                match (rest[0].0, &parts[..]) {
                    (Connective::And, _) => Prop::And(parts),
                    (Connective::Or, _) => Prop::Or(parts),
                    (Connective::Implies, [a, b]) => a.clone().implies(b.clone()),
                    (Connective::Iff, [a, b]) => Prop::Iff(Box::new(a.clone()), Box::new(b.clone())),
                    _ => return None,
                }
            }
            Formula::Binder { name: "some", subject, body } => {
                let (equilibrium, outer) = (self.equilibrium(subject)?, self.used.clone());
                let body = self.prop(body)?;
                self.used = outer;
                Prop::SomeEquilibrium(equilibrium, Box::new(body))
            }
            Formula::Call { name, arguments, .. } => {
                let equilibrium = self.equilibrium(arguments.first()?)?;
                let local = match name.as_str() {
                    "exists" => return Some(Prop::Exists(equilibrium)),
                    "stable" => Local::Stable,
                    "unstable" => Local::Unstable,
                    "hopf" => Local::Hopf,
                    "supercritical" => Local::Supercritical,
                    "subcritical" => Local::Subcritical,
                    name => {
                        let kind = ZeroKind::ALL.into_iter().find(|kind| kind.name() == name)?;
                        Local::Zero(kind, self.names.get(arguments.get(1)?)?.as_var()?)
                    }
                };
                self.used.insert(equilibrium);
                Prop::Local(local, equilibrium)
            }
            _ => return None,
        })
    }

    pub fn expr(&mut self, formula: &Formula) -> Option<Expr> {
        budget::spend(4);
        match formula {
            Formula::Name(_) | Formula::Call { .. } | Formula::Written(..) if self.names.contains_key(formula) => {
                self.names.get(formula).cloned()
            }
            Formula::Name(name) => (name == Function::Pi.name()).then(|| Expr::call(Function::Pi, Vec::new())),
            Formula::Number(digits) if let Ok(whole) = digits.parse::<i64>() => Some(Expr::number(whole)),
            Formula::Number(digits) => read_number(digits).ok().map(Expr::number),
            Formula::Fenced('(', inner, ')') if inner.len() == 1 => self.expr(&inner[0]),
            Formula::Sum(terms) => terms.iter().try_fold(Expr::zero(), |sum, (sign, term)| match sign {
                TermSign::Plus => Some(sum + self.expr(term)?),
                TermSign::Minus => Some(sum - self.expr(term)?),
                TermSign::PlusOrMinus => None,
            }),
            Formula::Product(factors) => {
                factors.iter().try_fold(Expr::one(), |product, (operation, factor)| match operation {
                    Operation::Times => Some(product * self.expr(factor)?),
                    Operation::Over => Some(product / self.expr(factor)?),
                })
            }
            Formula::Power(base, exponent) => Some(self.expr(base)?.pow(&self.expr(exponent)?)),
            Formula::Rate(state) => Some(self.model.rates[self.state(&state.into())?.index()].clone()),
            Formula::Entry(_, states) => {
                let [row, column] = [0, 1].map(|k| self.state(&states.get(k)?.into()));
                Some(self.model.derivative(&self.model.rates[row?.index()], column?))
            }
            Formula::At(name, member) => {
                let equilibrium = self.equilibrium(&name.into())?;
                self.used.insert(equilibrium);
                self.member(equilibrium, member)
            }
            Formula::Call { name, arguments, .. } => self.call(name, arguments),
            _ => None,
        }
    }

    fn call(&mut self, name: &str, arguments: &[Formula]) -> Option<Expr> {
        let role = match (name, arguments) {
            ("ddt", [inner]) => return self.expr(inner).map(|inner| self.model.ddt(&inner)),
            ("count", [named]) => Role::Count { equilibrium: self.equilibrium(named)? },
            ("positive_roots", [polynomial, state]) => {
                let (polynomial, bound) = (self.expr(polynomial)?, self.state(state)?);
                let unknown = self.model.add_symbol(state, Role::Bound, Signs::POSITIVE);
                Role::PositiveRoots {
                    polynomial: polynomial.substitute(|var| (var == bound).then(|| unknown.into())),
                    unknown,
                }
            }
            _ => {
                let function = FUNCTIONS.into_iter().chain(UNWRITTEN).find(|function| function.name() == name)?;
                let operands: Vec<Expr> =
                    arguments.iter().map(|argument| self.expr(argument)).collect::<Option<_>>()?;
                return match function {
                    Function::Min | Function::Max => {
                        operands.into_iter().reduce(|a, b| Expr::call(function, vec![a, b]))
                    }
                    _ => (operands.len() == function.arity()).then(|| Expr::call(function, operands)),
                };
            }
        };
        Some(self.model.add_symbol(Formula::call(name, arguments.to_vec()), role, Signs::NON_NEGATIVE).into())
    }

    fn member(&mut self, equilibrium: usize, member: &Formula) -> Option<Expr> {
        let places = |states: &[Formula]| {
            states.iter().map(|state| Some(self.state(state)?.index())).collect::<Option<Vec<usize>>>()
        };
        match member {
            Formula::Entry(_, states) => {
                let [row, column] = places(&states.iter().map(Formula::from).collect::<Vec<_>>())?[..] else {
                    return None;
                };
                Some(self.jacobian(equilibrium)[row][column].clone())
            }
            Formula::Call { name, arguments, after } => {
                let [Formula::Number(order)] = &arguments[..] else { return None };
                let block = if after.is_empty() { Vec::from_iter(0..self.model.dimension()) } else { places(after)? };
                let coefficients = matrix::characteristic(&matrix::principal(self.jacobian(equilibrium), &block));
                match (name.as_str(), order.parse().ok()?) {
                    ("coeff", order) => coefficients.into_iter().nth(order),
                    ("hurwitz", order) => Some(matrix::hurwitz(&coefficients, order)),
                    _ => None,
                }
            }
            _ => Some(self.model.at(equilibrium, self.names.get(member)?)),
        }
    }

    fn jacobian(&mut self, equilibrium: usize) -> &Matrix<Expr> {
        self.jacobians.entry(equilibrium).or_insert_with(|| self.model.jacobian_at(equilibrium))
    }

    fn state(&self, name: &Formula) -> Option<Var> {
        self.names.get(name)?.as_var().filter(|&var| self.model.is_state(var))
    }

    fn equilibrium(&self, name: &Formula) -> Option<usize> {
        self.model.equilibria.iter().position(|named| matches!(name, Formula::Name(name) if *name == named.name))
    }
}
