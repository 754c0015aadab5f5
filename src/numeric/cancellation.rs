//! Rates rewritten so that they keep their relative accuracy as a state tends to zero.
//!
//! A sum such as `1 - (1 + x)^(-k)` vanishes with `x` although its terms do not, so it loses every digit. It is replaced
//! by its increment from `x = 0`, written with `exp(u) - 1` and `ln(1 + u)`, which are each compiled as one function.

use crate::algebra::{Expr, Function, Node, Var, number, postorder};

/// A rate is left alone if its nodes times its states are more than this.
const MAX_WORK: usize = 20_000;

/// A form that is computed from its argument `u` in one operation, and is `u` to first order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SmallForm {
    /// `exp(u) - 1`.
    ExpMinusOne,
    /// `ln(1 + u)`.
    LnOnePlus,
}

/// An expression that is a [`SmallForm`], with a sign on its value or on its argument.
pub(super) struct SmallCall<'a> {
    pub form: SmallForm,
    pub argument: &'a Expr,
    /// `1 - exp(u)`, or `ln(1 - u)`.
    pub is_reflected: bool,
}

impl<'a> SmallCall<'a> {
    pub fn of(expr: &'a Expr) -> Option<SmallCall<'a>> {
        let exponent = |expr: &'a Expr| match expr.node() {
            Node::Call(Function::Exp, arguments) => Some(&arguments[0]),
            _ => None,
        };
        let (form, argument, is_reflected) = match expr.node() {
            Node::Sub(a, b) if b.is_one() => (SmallForm::ExpMinusOne, exponent(a)?, false),
            Node::Sub(a, b) if a.is_one() => (SmallForm::ExpMinusOne, exponent(b)?, true),
            Node::Call(Function::Ln, arguments) => match arguments[0].node() {
                Node::Add(one, u) | Node::Add(u, one) if one.is_one() => (SmallForm::LnOnePlus, u, false),
                Node::Sub(one, u) if one.is_one() => (SmallForm::LnOnePlus, u, true),
                _ => return None,
            },
            _ => return None,
        };
        Some(SmallCall { form, argument, is_reflected })
    }

    /// The same form at another argument.
    pub fn at(&self, argument: &Expr) -> Expr {
        match (self.form, self.is_reflected) {
            (SmallForm::ExpMinusOne, false) => exp_minus_one(argument),
            (SmallForm::ExpMinusOne, true) => Expr::one() - argument.apply(Function::Exp),
            (SmallForm::LnOnePlus, false) => ln_one_plus(argument),
            (SmallForm::LnOnePlus, true) => ln_one_plus(&-argument),
        }
    }
}

fn exp_minus_one(argument: &Expr) -> Expr {
    argument.apply(Function::Exp) - Expr::one()
}

fn ln_one_plus(argument: &Expr) -> Expr {
    (Expr::one() + argument).apply(Function::Ln)
}

/// A value for a variable at which no two formulas agree by chance.
pub(super) fn generic_value(var: Var, draw: u64) -> f64 {
    0.3 + 0.6 * fastrand::Rng::with_seed(u64::from(var.0) + (draw << 32)).f64()
}

pub(super) fn without_cancellation(rate: &Expr, is_state: &dyn Fn(Var) -> bool) -> Expr {
    let nodes = postorder([rate]);
    let states: Vec<Var> = nodes.iter().filter_map(|node| node.as_var()).filter(|&var| is_state(var)).collect();
    if nodes.len() * states.len() > MAX_WORK {
        return rate.clone();
    }
    let rewritten = |rate: Expr, &state: &Var| match cancels(&rate, state) {
        true => rate.fold(|expr, operands| BaseAndIncrement::of(expr, operands, state, is_state)).whole,
        false => rate,
    };
    states.iter().fold(rate.clone(), rewritten)
}

/// A node's value where the state is zero and the other variables are generic, and whether it is a sum that cancels.
fn value_at_zero(expr: &Expr, of: &[f64], state: Var) -> (f64, bool) {
    let sum = |a: f64, b: f64| {
        let cancels = a.is_normal() && (a + b).abs() <= 4.0 * f64::EPSILON * a.abs();
        (if cancels { 0.0 } else { a + b }, cancels)
    };
    let value = match expr.node() {
        Node::Add(..) => return sum(of[0], of[1]),
        Node::Sub(..) => return sum(of[0], -of[1]),
        Node::Number(value) => number::to_f64(value),
        Node::Var(var) if *var == state => 0.0,
        Node::Var(var) => generic_value(*var, 0),
        Node::Neg(_) => -of[0],
        Node::Mul(..) => of[0] * of[1],
        Node::Div(..) => of[0] / of[1],
        Node::Pow(..) => libm::pow(of[0], of[1]),
        Node::Call(function, _) => function.apply(std::array::from_fn(|i| of.get(i).copied().unwrap_or(0.0))),
    };
    (value, false)
}

fn cancels(rate: &Expr, state: Var) -> bool {
    let step = |expr: &Expr, of: &[f64]| match value_at_zero(expr, of, state) {
        (_, true) => Err(()),
        (value, false) => Ok(value),
    };
    rate.try_fold(step).is_err()
}

/// An expression as its value where the state is zero, plus an increment.
#[derive(Clone)]
struct BaseAndIncrement {
    whole: Expr,
    base: Expr,
    /// The base at generic values.
    sample: f64,
    /// `None` if it has no accurate form.
    increment: Option<Expr>,
}

impl BaseAndIncrement {
    fn of(expr: &Expr, operands: &[BaseAndIncrement], state: Var, is_state: &dyn Fn(Var) -> bool) -> BaseAndIncrement {
        let samples: Vec<f64> = operands.iter().map(|operand| operand.sample).collect();
        let (sample, cancels) = value_at_zero(expr, &samples, state);
        if expr.as_var() == Some(state) {
            return BaseAndIncrement { whole: expr.clone(), base: Expr::zero(), sample, increment: Some(expr.clone()) };
        }
        let with = |part: fn(&BaseAndIncrement) -> &Expr| {
            expr.with_children(&operands.iter().map(part).cloned().collect::<Vec<_>>())
        };
        let (whole, base) = (with(|it| &it.whole), with(|it| &it.base));
        if operands.iter().all(BaseAndIncrement::is_constant) {
            return BaseAndIncrement { whole, base, sample, increment: Some(Expr::zero()) };
        }
        if !cancels && base.vanishes() {
            return BaseAndIncrement { increment: Some(whole.clone()), whole, base: Expr::zero(), sample };
        }
        match BaseAndIncrement::increment(expr, operands, &base, is_state) {
            Some(increment) if cancels => {
                BaseAndIncrement { whole: increment.clone(), base: Expr::zero(), sample, increment: Some(increment) }
            }
            increment => BaseAndIncrement { whole, base, sample, increment },
        }
    }

    fn is_constant(&self) -> bool {
        self.increment.as_ref().is_some_and(Expr::is_zero)
    }

    /// Nothing is divided by a base that another state could make zero.
    fn increment(expr: &Expr, of: &[BaseAndIncrement], base: &Expr, is_state: &dyn Fn(Var) -> bool) -> Option<Expr> {
        use Function::*;
        let d: Vec<&Expr> = of.iter().map(|operand| operand.increment.as_ref()).collect::<Option<_>>()?;
        let is_divisor = |it: &BaseAndIncrement| it.sample.is_normal() && !it.base.vars().into_iter().any(is_state);
        let times = |a: &Expr, b: &Expr| if a.is_zero() || b.is_zero() { Expr::zero() } else { a * b };
        let (a, two) = (&of[0], Expr::number(2));
        let log_ratio = || (is_divisor(a) && a.sample > 0.0).then(|| ln_one_plus(&(d[0] / &a.base)));
        let wave = |outer: Function, inner: Function| {
            let half = d[0] / &two;
            &two * (&a.base + &half).apply(outer) * half.apply(inner)
        };
        Some(match expr.node() {
            Node::Neg(_) => -d[0],
            Node::Add(..) => d[0] + d[1],
            Node::Sub(..) => d[0] - d[1],
            Node::Mul(..) => times(d[0], &of[1].whole) + times(&a.base, d[1]),
            Node::Div(..) if a.base == of[1].base => (d[0] - d[1]) / &of[1].whole,
            Node::Div(..) if d[1].is_zero() || is_divisor(&of[1]) => (d[0] - times(base, d[1])) / &of[1].whole,
            Node::Pow(_, exponent) if let Some(whole @ 2..=8) = exponent.as_i32() => {
                d[0] * (0..whole).map(|k| a.whole.powi(k) * a.base.powi(whole - 1 - k)).sum::<Expr>()
            }
            Node::Pow(..) if d[1].is_zero() => base * exp_minus_one(&(&of[1].whole * log_ratio()?)),
            Node::Pow(..) if d[0].is_zero() && is_divisor(a) && a.sample > 0.0 => {
                base * exp_minus_one(&(a.whole.apply(Ln) * d[1]))
            }
            Node::Call(Exp, _) if a.sample.abs() < 300.0 => base * exp_minus_one(d[0]),
            Node::Call(Ln, _) => log_ratio()?,
            Node::Call(Sqrt, _) if is_divisor(a) => d[0] / (a.whole.apply(Sqrt) + base),
            Node::Call(Cos, _) => -wave(Sin, Sin),
            Node::Call(Sin, _) => wave(Cos, Sin),
            Node::Call(Cosh, _) => wave(Sinh, Sinh),
            Node::Call(Tanh, _) => d[0].apply(Tanh) * (Expr::one() - a.whole.apply(Tanh) * base),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::algebra::{Expr, Function::*, Signs};
    use crate::numeric::system::ZeroBarrier;
    use crate::numeric::testing::{assert_backends_agree, constant as c, system, vars};

    #[test]
    fn a_response_keeps_its_digits_at_any_density() {
        let ([x], one) = (vars(), Expr::one());
        let logistic = |u: Expr| &one / (&one + (c(2.0) - u).apply(Exp));
        let with_slopes = [
            (&one - (-(c(3.0) * &x)).apply(Exp), 3.0),
            (c(2.0) - c(2.0) * (-&x).apply(Exp), 2.0),
            ((-&x).apply(Exp) - (-(c(4.0) * &x)).apply(Exp), 3.0),
            ((&one + c(5.0) * &x).apply(Ln), 5.0),
            ((c(4.0) + &x).apply(Ln) - c(4.0).apply(Ln), 0.25),
            (&one - (&one + &x / c(0.5)).pow(&c(-0.5)), 1.0),
            (&one - c(4.0) / (c(4.0) + &x), 0.25),
            ((c(4.0) + &x).apply(Sqrt) - c(2.0), 0.25),
            (&one - c(0.5).pow(&x), 2f64.ln()),
            ((&x - &one).apply(Tanh) + one.apply(Tanh), 1.0 - 1f64.tanh().powi(2)),
            (logistic(x.clone()) - logistic(Expr::zero()), 2f64.exp() / (1.0 + 2f64.exp()).powi(2)),
        ];
        for (response, slope) in with_slopes {
            let [tiny, plain] = assert_backends_agree(|| {
                let system = system(&[-&response], Signs::NON_NEGATIVE);
                assert_eq!(system.floors, [ZeroBarrier::Factor], "{response:?}");
                [1e-200, 0.7].map(|density| {
                    let mut rate = [0.0];
                    system.rates(&[density], &[], &mut rate);
                    -rate[0]
                })
            });
            assert!((tiny / 1e-200 / slope - 1.0).abs() < 1e-14, "{response:?} gives {tiny:e}");
            assert!((plain / response.eval(|_| 0.7) - 1.0).abs() < 1e-14, "{response:?} gives {plain}");
        }
    }
}
