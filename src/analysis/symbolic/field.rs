//! A model's expressions as rational functions. A call such as `exp(-a*x)`, or a power that is not whole, stands
//! for a variable of its own, an *atom*. Relations between atoms go unseen, which can hide a zero but never fakes one.

use crate::algebra::defined::{self, DomainCondition};
use crate::algebra::real::{Evaluator, NoValue};
use crate::algebra::{
    Converter, Expr, Frac, Function, Node, NotRational, Poly, Rat, SignFormula, Signs, Var, budget, number,
};
use crate::model::{Model, Prop};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Variables from here up are free for passing use, as the unknown of a characteristic polynomial.
pub const SPARE: usize = 1 << 19;

/// For each term of an atom's operands, which are written out again as expressions.
const OPERAND_WORK: usize = 40;

pub struct Application {
    pub expr: Expr,
    /// The arguments of the call, or the base and the exponent.
    pub operands: Vec<Frac>,
    pub vars: BTreeSet<Var>,
    /// Its sign, if it is a constant whose sign can be told.
    sign: Option<Signs>,
}

/// One end of the range of a variable.
#[derive(Clone)]
pub struct Bound {
    pub value: Rat,
    pub reached: bool,
}

#[derive(Clone, Default)]
pub struct AssumedRange {
    pub low: Option<Bound>,
    pub high: Option<Bound>,
}

pub struct FunctionField<'a> {
    pub model: &'a Model,
    /// The constant bounds that the `assume` lines put on parameters.
    pub bounds: FxHashMap<Var, AssumedRange>,
    atoms: RefCell<Vec<Rc<Application>>>,
    converter: RefCell<Converter>,
}

impl<'a> FunctionField<'a> {
    pub fn new(model: &'a Model) -> Self {
        FunctionField { model, bounds: assumed_bounds(model), atoms: RefCell::default(), converter: RefCell::default() }
    }

    pub fn atom(&self, var: Var) -> Option<Rc<Application>> {
        self.atoms.borrow().get(var.index().checked_sub(self.model.symbols.len())?).cloned()
    }

    /// `None` if it divides by zero.
    pub fn frac(&self, expr: &Expr) -> Option<Frac> {
        loop {
            let converted = self.converter.borrow_mut().convert(expr);
            match converted {
                Ok(value) => return Some(value),
                Err(NotRational::Undefined) => return None,
                Err(NotRational::At(part)) => {
                    let value = self.opaque(&part)?;
                    self.converter.borrow_mut().known.insert(part, value);
                }
            }
        }
    }

    fn opaque(&self, expr: &Expr) -> Option<Frac> {
        let operands: Vec<Frac> = expr.node().children().into_iter().map(|x| self.frac(x)).collect::<Option<_>>()?;
        budget::spend(OPERAND_WORK * operands.iter().map(Frac::size).sum::<usize>());
        let rebuilt = |operands: &[Frac]| match (expr.node(), operands) {
            (Node::Pow(..), [base, half]) if *half == Frac::number(number::ratio(1, 2)) => {
                self.expr(base).apply(Function::Sqrt)
            }
            _ => expr.with_children(&operands.iter().map(|x| self.expr(x)).collect::<Vec<_>>()),
        };
        let find = |wanted: &Expr| self.atoms.borrow().iter().position(|atom| atom.expr == *wanted);
        let variable = |place: usize| Frac::var(Var::at(self.model.symbols.len() + place));
        if let (Node::Pow(..), [base, exponent]) = (expr.node(), &operands[..]) {
            if base.as_number().is_some_and(Rat::is_one) {
                return Some(base.clone());
            }
            // The derivative of x^n is written with x^n, so that the two can cancel.
            if let Some(place) = find(&rebuilt(&[base.clone(), exponent + Frac::number(1)])) {
                return variable(place).over(base);
            }
        }
        if let Some(value) = self.unswitched(expr, &operands, &[]) {
            return Some(value);
        }
        let standard = rebuilt(&operands);
        if std::mem::discriminant(standard.node()) != std::mem::discriminant(expr.node()) || standard.is_rational() {
            return self.frac(&standard);
        }
        let constant = standard.vars().is_empty().then(|| Evaluator::new(|_| None).value(&standard));
        let sign = match &constant {
            Some(Err(NoValue::Undefined)) => return None,
            Some(Ok(value)) if let Some(exact) = value.as_rational() => return Some(Frac::number(exact.clone())),
            Some(Ok(value)) => value.sign().map(Signs::of),
            _ => None,
        };
        Some(variable(find(&standard).unwrap_or_else(|| {
            let mut atoms = self.atoms.borrow_mut();
            atoms.push(Rc::new(Application { vars: standard.vars(), expr: standard, operands, sign }));
            atoms.len() - 1
        })))
    }

    /// The value of a switch that is always on one side, on this face.
    fn unswitched(&self, expr: &Expr, operands: &[Frac], face: &[Signs]) -> Option<Frac> {
        use Function::{Abs, Heaviside, Max, Min, Sign, Slope};
        let Node::Call(function @ (Min | Max | Abs | Heaviside | Sign | Slope), _) = expr.node() else { return None };
        let signs = self.signs(&operands.get(1).map_or(operands[0].clone(), |second| &operands[0] - second), face);
        let (above, below) = (signs.within(Signs::NON_NEGATIVE), signs.within(Signs::NON_POSITIVE));
        match (function, signs) {
            (Min | Max, _) if above || below => Some(operands[usize::from(above == (*function == Min))].clone()),
            (Abs, _) if above || below => Some(if above { operands[0].clone() } else { -&operands[0] }),
            (Heaviside, _) if above => Some(Frac::number(1)),
            (Heaviside, Signs::NEGATIVE) => Some(Frac::default()),
            (Sign | Slope, Signs::POSITIVE) => Some(Frac::number(1)),
            (Sign | Slope, Signs::NEGATIVE) => Some(Frac::number(-1)),
            _ => None,
        }
    }

    pub fn expr(&self, value: &Frac) -> Expr {
        value.to_expr().substitute(|var| self.atom(var).map(|atom| atom.expr.clone()))
    }

    /// The states on which it depends, inside atoms too.
    pub fn states_in(&self, poly: &Poly) -> BTreeSet<Var> {
        let inside = |var: Var| self.atom(var).map_or(vec![var], |atom| atom.vars.iter().copied().collect());
        poly.vars().flat_map(inside).filter(|&var| self.model.is_state(var)).collect()
    }

    pub fn has_states(&self, value: &Frac) -> bool {
        value.factors().iter().any(|(factor, _)| !self.states_in(factor).is_empty())
    }

    /// Whether `var` occurs inside one of its atoms.
    pub fn hides(&self, poly: &Poly, var: Var) -> bool {
        poly.vars().any(|other| self.atom(other).is_some_and(|atom| atom.vars.contains(&var)))
    }

    /// Replaces a variable, inside atoms too. `None` if a denominator becomes zero.
    pub fn substitute(&self, target: &Frac, var: Var, value: &Frac) -> Option<Frac> {
        let mut result = if target.uses(var) { target.substitute(var, value)? } else { target.clone() };
        for inner in target.vars() {
            let Some(atom) = self.atom(inner).filter(|atom| atom.vars.contains(&var)) else { continue };
            let replacement = self.expr(value);
            let moved = self.evaluated(&atom.expr, &[], |other| (other == var).then(|| replacement.clone()));
            let moved = moved.ok().and_then(|moved| self.frac(&moved)).unwrap_or_else(|| budget::give_up());
            result = result.substitute(inner, &moved)?;
        }
        Some(result)
    }

    /// The expression with the states that the face makes zero gone. The error is the part that has no value there.
    pub fn on_face(&self, expr: &Expr, face: &[Signs]) -> Result<Expr, Expr> {
        self.evaluated(expr, face, |var| (face.get(var.index()) == Some(&Signs::ZERO)).then(Expr::zero))
    }

    /// Whether it surely has no value anywhere on the face.
    pub fn is_undefined_on(&self, expr: &Expr, face: &[Signs]) -> bool {
        let is_negative = |exponent: &Expr| self.frac(exponent).is_some_and(|e| self.signs(&e, &[]) == Signs::NEGATIVE);
        !expr.calls(|function| function == Function::If)
            && match self.on_face(expr, face) {
                Ok(expr) => self.frac(&expr).is_none(),
                Err(part) => !matches!(part.node(), Node::Pow(_, exponent) if !is_negative(exponent)),
            }
    }

    fn evaluated(&self, expr: &Expr, face: &[Signs], replacement: impl Fn(Var) -> Option<Expr>) -> Result<Expr, Expr> {
        use Function::{Heaviside, Ln, Log10, Sign, Slope};
        expr.try_fold(|part, operands: &[Expr]| {
            budget::spend(2);
            match (part.node(), operands) {
                (Node::Var(var), _) => Ok(replacement(*var).unwrap_or_else(|| part.clone())),
                (Node::Div(..), [_, zero]) | (Node::Call(Ln | Log10 | Slope, _), [zero]) if zero.is_zero() => {
                    Err(part.clone())
                }
                (Node::Pow(..), [base, exponent]) if base.is_zero() && !exponent.is_zero() => {
                    let signs = self.frac(exponent).map(|exponent| self.signs(&exponent, &[]));
                    if signs == Some(Signs::POSITIVE) { Ok(Expr::zero()) } else { Err(part.clone()) }
                }
                (Node::Call(Sign | Heaviside | Slope, _), [inside])
                    if let Some(side) = self.frac(inside).and_then(|inside| self.unswitched(part, &[inside], face)) =>
                {
                    Ok(side.to_expr())
                }
                _ => Ok(Some(part.with_children(operands)).filter(|x| !x.vanishes()).unwrap_or_else(Expr::zero)),
            }
        })
    }

    /// The value, and the sum of the sizes of its terms. `point` is indexed by [`Var`].
    pub fn eval(&self, poly: &Poly, point: &[f64]) -> (f64, f64) {
        let at = |var: Var| point.get(var.index()).copied().unwrap_or(f64::NAN);
        let atoms: Vec<(Var, f64)> = poly.vars().filter_map(|var| Some((var, self.atom(var)?.expr.eval(at)))).collect();
        let value = |var: Var| atoms.iter().find(|atom| atom.0 == var).map_or_else(|| at(var), |atom| atom.1);
        poly.terms().iter().fold((0.0, 0.0), |(sum, size), (monomial, coefficient)| {
            let powers = monomial.powers().flat_map(|(var, e)| std::iter::repeat_n(value(var), e as usize));
            let term = coefficient.to_f64().value() * powers.product::<f64>();
            (sum + term, size + term.abs())
        })
    }

    /// The signs that it can have, as far as its terms and the bounds on the parameters show. `face` gives the signs
    /// of the states; where it is empty they have their whole domain.
    pub fn signs(&self, value: &Frac, face: &[Signs]) -> Signs {
        value.signs(|factor| self.factor_signs(factor, face))
    }

    pub fn factor_signs(&self, poly: &Poly, face: &[Signs]) -> Signs {
        let plain = poly.evident_signs(|var| self.var_signs(var, face));
        if plain.each().count() == 1 || poly.size() > 400 {
            return plain;
        }
        let bounded: Vec<(Var, AssumedRange)> =
            poly.vars().filter_map(|var| Some((var, self.range(var, face)?))).collect();
        if bounded.is_empty() || bounded.len() > 6 { plain } else { plain & self.within(poly, &bounded, &[], face) }
    }

    /// Puts each bounded variable in terms of a positive one, and tries the ends that it can reach.
    fn within(&self, poly: &Poly, bounded: &[(Var, AssumedRange)], positive: &[Var], face: &[Signs]) -> Signs {
        let Some(((var, AssumedRange { low, high }), rest)) = bounded.split_first() else {
            return poly
                .evident_signs(|v| if positive.contains(&v) { Signs::POSITIVE } else { self.var_signs(v, face) });
        };
        let slack = Frac::var(*var);
        let number = |bound: &Bound| Frac::number(bound.value.clone());
        let inside = match (low, high) {
            (Some(low), Some(high)) => (number(low) + number(high) * &slack).over(&(Frac::number(1) + &slack)),
            (Some(low), None) => Some(number(low) + slack),
            (None, Some(high)) => Some(number(high) - slack),
            (None, None) => None,
        };
        let ends = [low, high].into_iter().flatten().filter(|bound| bound.reached).map(number);
        let positive = [positive, &[*var]].concat();
        let mut signs = Signs::NONE;
        for value in inside.into_iter().chain(ends) {
            let moved = poly.substitute(*var, &value.numerator(), &value.denominator());
            signs = signs | self.within(&moved, rest, &positive, face);
            if signs == Signs::ANY {
                break;
            }
        }
        signs
    }

    fn range(&self, var: Var, face: &[Signs]) -> Option<AssumedRange> {
        let Some(atom) = self.atom(var) else { return self.bounds.get(&var).cloned() };
        let Node::Call(Function::Exp, _) = atom.expr.node() else { return None };
        let exponent = self.signs(&atom.operands[0], face);
        let one = Some(Bound { value: Rat::ONE, reached: exponent.meets(Signs::ZERO) });
        match (exponent.within(Signs::NON_POSITIVE), exponent.within(Signs::NON_NEGATIVE)) {
            (true, _) => Some(AssumedRange { low: Some(Bound { value: Rat::ZERO, reached: false }), high: one }),
            (_, true) => Some(AssumedRange { low: one, high: None }),
            _ => None,
        }
    }

    pub fn var_signs(&self, var: Var, face: &[Signs]) -> Signs {
        use Function::*;
        let Some(atom) = self.atom(var) else {
            let declared = self.model.symbols.get(var.index()).map_or(Signs::ANY, |symbol| symbol.signs);
            return face.get(var.index()).copied().unwrap_or(declared);
        };
        let operand = |place: usize| self.signs(&atom.operands[place], face);
        match atom.expr.node() {
            _ if let Some(sign) = atom.sign => sign,
            Node::Call(Exp | Pi | Cosh | Erfc, _) => Signs::POSITIVE,
            Node::Pow(..) | Node::Call(Sqrt | Abs, _) => operand(0) & Signs::ZERO | Signs::POSITIVE,
            Node::Call(Tanh | Sinh | Atan | Asinh | Erf | Sign, _) => operand(0),
            Node::Call(Ln | Log10, _) => self.signs(&(&atom.operands[0] - Frac::number(1)), face),
            Node::Call(Max, _) if operand(0).within(Signs::NON_NEGATIVE) => operand(0) | Signs::POSITIVE,
            Node::Call(Max, _) if operand(1).within(Signs::NON_NEGATIVE) => operand(1) | Signs::POSITIVE,
            Node::Call(Min | Max, _) => operand(0) | operand(1),
            Node::Call(Heaviside | Less | LessEqual | Equal, _) => Signs::NON_NEGATIVE,
            _ => Signs::ANY,
        }
    }
}

/// Each comparison that the `assume` lines make outright, as an expression and its signs.
pub fn assumed(model: &Model) -> Vec<(Expr, Signs)> {
    let comparison = |prop: &Prop| match prop {
        Prop::Compare(a, signs, b) => Some((a - b, *signs)),
        _ => None,
    };
    model.assumptions.iter().flat_map(Prop::conjuncts).filter_map(comparison).collect()
}

fn assumed_bounds(model: &Model) -> FxHashMap<Var, AssumedRange> {
    let mut all: FxHashMap<Var, AssumedRange> = FxHashMap::default();
    for prop in model.assumptions.iter().flat_map(Prop::conjuncts) {
        let Prop::Compare(a, signs, b) = prop else { continue };
        let (var, signs, value) = match (a.as_var().zip(b.as_number()), b.as_var().zip(a.as_number())) {
            (Some((var, value)), _) => (var, *signs, value),
            (_, Some((var, value))) => (var, -*signs, value),
            _ => continue,
        };
        let (bounds, bound) =
            (all.entry(var).or_default(), Bound { value: value.clone(), reached: signs.meets(Signs::ZERO) });
        if signs.within(Signs::NON_NEGATIVE) && bounds.low.as_ref().is_none_or(|low| low.value < *value) {
            bounds.low = Some(bound.clone());
        }
        if signs.within(Signs::NON_POSITIVE) && bounds.high.as_ref().is_none_or(|high| high.value > *value) {
            bounds.high = Some(bound);
        }
    }
    for (var, bounds) in &mut all {
        let signs = model.symbol(*var).signs;
        let below_zero = bounds.low.as_ref().is_none_or(|low| number::sign(&low.value).is_le());
        if signs.within(Signs::NON_NEGATIVE) && below_zero {
            bounds.low = Some(Bound { value: Rat::ZERO, reached: signs.meets(Signs::ZERO) });
        }
    }
    all.retain(|_, bounds| bounds.low.is_some() || bounds.high.is_some());
    all
}

/// What makes the expressions defined, as far as single signs can say it; and whether each is also necessary.
pub fn requirements(exprs: &[Expr]) -> Vec<(Expr, Signs, bool)> {
    let each = |DomainCondition { operation, sufficient, necessary }: DomainCondition| {
        let is_needed = sufficient == necessary;
        let parts = match (sufficient, operation.node()) {
            (SignFormula::Any(_), Node::Pow(base, _)) => vec![SignFormula::Sign(base.clone(), Signs::NON_NEGATIVE)],
            (SignFormula::All(parts), _) => parts,
            (other, _) => vec![other],
        };
        parts.into_iter().filter_map(move |part| match part {
            SignFormula::Sign(value, signs) => Some((value, signs, is_needed)),
            _ => None,
        })
    };
    defined::requirements(exprs).into_iter().flat_map(each).collect()
}
