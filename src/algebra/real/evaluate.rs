//! The exact value of an expression at a point.

use super::Real;
use crate::algebra::{Expr, Function, Node, Rat, Var, number, postorder};
use rustc_hash::FxHashMap;
use std::cmp::Ordering::{self, Equal, Greater, Less};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// It certainly has none.
    Undefined,
    /// It may have one.
    Unknown,
}

type Evaluated = Result<Real, NoValue>;

/// Evaluates expressions at one point, sharing their common parts.
pub struct Evaluator<'a> {
    point: Box<dyn Fn(Var) -> Option<Real> + 'a>,
    known: FxHashMap<Expr, Evaluated>,
}

/// A power `p/q` is taken exactly up to these sizes, and through `exp` and `ln` beyond them.
const MAX_ROOT_ORDER: usize = 16;
const MAX_POWER_BITS: usize = 1 << 18;

impl<'a> Evaluator<'a> {
    /// A variable without a value makes what uses it unknown.
    pub fn new(point: impl Fn(Var) -> Option<Real> + 'a) -> Evaluator<'a> {
        Evaluator { point: Box::new(point), known: FxHashMap::default() }
    }

    pub fn value(&mut self, expr: &Expr) -> Evaluated {
        if !self.known.contains_key(expr) {
            for part in postorder([expr]) {
                if !self.known.contains_key(part) {
                    let value = self.step(part);
                    self.known.insert(part.clone(), value);
                }
            }
        }
        self.known[expr].clone()
    }

    pub fn sign(&mut self, expr: &Expr) -> Result<Ordering, NoValue> {
        sign(&self.value(expr)?)
    }

    pub fn matrix(&mut self, matrix: &[Vec<Expr>]) -> Result<Vec<Vec<Real>>, NoValue> {
        matrix.iter().map(|row| row.iter().map(|entry| self.value(entry)).collect()).collect()
    }

    /// Values that intervals could only approach: inverse functions, and the rational values of the circular ones (Niven).
    /// The operands have values.
    fn special_value(&self, expr: &Expr) -> Option<Real> {
        use Function::*;
        let Node::Call(function, arguments) = expr.node() else { return None };
        let twelfths = || number::to_i32(&(self.multiple_of_pi(&arguments[0])? * Rat::from(12)));
        let sine = |twelfths: i32| {
            let halves =
                [(0, 0), (2, 1), (6, 2), (10, 1)].into_iter().find(|known| known.0 == twelfths.rem_euclid(12))?.1;
            Some(number::ratio(if twelfths.rem_euclid(24) < 12 { halves } else { -halves }, 2).into())
        };
        match (function, arguments.first()?.node()) {
            (Ln, Node::Call(Exp, inner)) | (Exp, Node::Call(Ln, inner)) => self.known[&inner[0]].clone().ok(),
            (Sin, _) => sine(twelfths()?),
            (Cos, _) => sine(twelfths()?.rem_euclid(24) + 6),
            (Tan, _) => [(0, 0), (3, 1), (9, -1)]
                .into_iter()
                .find(|known| twelfths().is_some_and(|k| k.rem_euclid(12) == known.0))
                .map(|known| known.1.into()),
            _ => None,
        }
    }

    fn multiple_of_pi(&self, expr: &Expr) -> Option<Rat> {
        let rational = |part: &Expr| self.known[part].as_ref().ok()?.as_rational().cloned();
        match expr.node() {
            Node::Call(Function::Pi, _) => Some(Rat::ONE),
            Node::Neg(a) => Some(-self.multiple_of_pi(a)?),
            Node::Mul(a, b) | Node::Mul(b, a) if let Some(scale) = rational(a) => Some(scale * self.multiple_of_pi(b)?),
            Node::Div(a, b) => Some(self.multiple_of_pi(a)? / rational(b)?),
            _ => None,
        }
    }

    fn step(&self, expr: &Expr) -> Evaluated {
        let operands: Vec<&Evaluated> = expr.node().children().into_iter().map(|child| &self.known[child]).collect();
        if let Node::Call(Function::If, _) = expr.node() {
            return operands[if sign(&operands[0].clone()?)?.is_ne() { 1 } else { 2 }].clone();
        }
        if let Node::Call(Function::Derived, _) = expr.node() {
            return operands[0].clone().and(operands[1].clone().or(Err(NoValue::Unknown)));
        }
        if operands.iter().any(|operand| matches!(operand, Err(NoValue::Undefined))) {
            return Err(NoValue::Undefined);
        }
        let v: Vec<&Real> =
            operands.into_iter().map(|operand| operand.as_ref().map_err(|why| *why)).collect::<Result<_, _>>()?;
        if let Some(value) = self.special_value(expr) {
            return Ok(value);
        }
        match expr.node() {
            Node::Number(value) => Ok(value.clone().into()),
            Node::Var(var) => (self.point)(*var).ok_or(NoValue::Unknown),
            Node::Neg(_) => Ok(-v[0]),
            Node::Add(..) => Ok(v[0] + v[1]),
            Node::Sub(..) => Ok(v[0] - v[1]),
            Node::Mul(..) => Ok(v[0] * v[1]),
            Node::Div(..) => Ok(v[0] * inverse(v[1])?),
            Node::Pow(..) => power(v[0], v[1]),
            Node::Call(function, _) => {
                call(*function, v.first().unwrap_or(&&Real::ZERO), v.get(1).unwrap_or(&&Real::ZERO))
            }
        }
    }
}

fn sign(value: &Real) -> Result<Ordering, NoValue> {
    value.sign().ok_or(NoValue::Unknown)
}

fn require(value: &Real, allowed: fn(Ordering) -> bool) -> Result<&Real, NoValue> {
    if allowed(sign(value)?) { Ok(value) } else { Err(NoValue::Undefined) }
}

fn inverse(value: &Real) -> Evaluated {
    require(value, Ordering::is_ne)?.inverse().ok_or(NoValue::Unknown)
}

fn root(value: &Real, order: usize) -> Evaluated {
    require(value, Ordering::is_ge)?.root(order).ok_or(NoValue::Unknown)
}

fn unary(function: Function, a: &Real) -> Evaluated {
    call(function, a, &Real::ZERO)
}

fn floor(value: &Real) -> Evaluated {
    let near =
        value.as_rational().cloned().or_else(|| Some(value.accurate(100).filter(|near| near.order() < 90)?.high()));
    let whole = Real::from(Rat::from(near.ok_or(NoValue::Unknown)?.floor()));
    Ok(if sign(&(value - &whole))?.is_lt() { whole - Real::ONE } else { whole })
}

fn power(base: &Real, exponent: &Real) -> Evaluated {
    let size = base.as_rational().map_or(64, number::bits);
    if let Some(exponent) = exponent.as_rational()
        && let (Ok(top), Ok(order @ ..=MAX_ROOT_ORDER)) =
            (i32::try_from(exponent.numerator()), usize::try_from(exponent.denominator()))
        && size.saturating_mul(top.unsigned_abs() as usize) <= MAX_POWER_BITS
    {
        let positive = if order == 1 { base.clone() } else { root(base, order)? }.pow(top.unsigned_abs());
        return if top < 0 { inverse(&positive) } else { Ok(positive) };
    }
    let of_positive = |base: &Real| unary(Function::Exp, &(exponent * unary(Function::Ln, base)?));
    let is_whole = |value: &Real| Ok(sign(&(value - floor(value)?))?.is_eq());
    match sign(base)? {
        Greater => of_positive(base),
        Equal => Ok(Real::from(i32::from(sign(require(exponent, Ordering::is_ge)?)?.is_eq()))),
        Less if !is_whole(exponent)? => Err(NoValue::Undefined),
        Less if is_whole(&(exponent * Real::from(number::ratio(1, 2))))? => of_positive(&-base),
        Less => Ok(-of_positive(&-base)?),
    }
}

fn call(function: Function, a: &Real, b: &Real) -> Evaluated {
    use Function::*;
    let truth = |holds: bool| Ok(Real::from(i32::from(holds)));
    let (one, half) = (&Real::ONE, Real::from(number::ratio(1, 2)));
    let is_zero = |value: &Real| value.sign().is_some_and(Ordering::is_eq);
    let pi = || Real::call(Pi, &Real::ZERO);
    match function {
        Pi => Ok(pi()),
        Sqrt => root(a, 2),
        Exp | Cos | Cosh if is_zero(a) => Ok(Real::ONE),
        Sin | Tan | Atan | Sinh | Tanh | Erf if is_zero(a) => Ok(Real::ZERO),
        Exp | Cos | Cosh | Sin | Atan | Sinh | Tanh | Erf => Ok(Real::call(function, a)),
        Tan => require(&Real::call(Cos, a), Ordering::is_ne).map(|_| Real::call(Tan, a)),
        Ln | Log10 if is_zero(&(a - one)) => Ok(Real::ZERO),
        Ln | Log10 => Ok(Real::call(function, require(a, Ordering::is_gt)?)),
        Erfc => Ok(one - unary(Erf, a)?),
        Asin => Ok(unary(Atan, &(a * inverse(&(one + root(&(one - a * a), 2)?))?))? * Real::from(2)),
        Acos if is_zero(&(a - one)) => Ok(Real::ZERO),
        Acos => Ok(pi() * half - unary(Asin, a)?),
        Asinh => unary(Ln, &(a + root(&(a * a + one), 2)?)),
        Acosh => unary(Ln, &(a + root(&(a - one), 2)? * root(&(a + one), 2)?)),
        Atanh => Ok(half * unary(Ln, &((one + a) * inverse(&(one - a))?))?),
        Atan2 if is_zero(a) && sign(b)?.is_lt() => Ok(pi()),
        Atan2 => Ok(unary(Atan, &(a * inverse(&(root(&(a * a + b * b), 2)? + b))?))? * Real::from(2)),
        Abs => Ok(if sign(a)?.is_lt() { -a } else { a.clone() }),
        Min | Max => Ok(if sign(&(a - b))?.is_lt() == (function == Min) { a.clone() } else { b.clone() }),
        Slope => Ok(Real::from(sign(require(a, Ordering::is_ne)?)? as i32)),
        Sign => Ok(Real::from(sign(a)? as i32)),
        Heaviside => truth(sign(a)?.is_ge()),
        Floor => floor(a),
        Mod => Ok(a - b * floor(&(a * inverse(b)?))?),
        Less => truth(sign(&(a - b))?.is_lt()),
        LessEqual => truth(sign(&(a - b))?.is_le()),
        Equal => truth(sign(&(a - b))?.is_eq()),
        If | Derived | LnGamma | Polygamma | BesselJ | BesselY => Err(NoValue::Unknown),
    }
}
