//! What the checker knows of functions that are not rational. Each application becomes a variable.

use super::{Case, SignFormula};
use crate::algebra::{Expr, Frac, Function, Node, Rat, Signs, number};

/// A power whose exponent has a larger denominator is treated as an exponential.
const MAX_ROOT: i32 = 6;

impl Case {
    /// A rational expression with the same value; `expr` is defined throughout the case.
    pub(super) fn name_applications(&mut self, expr: &Expr) -> Expr {
        expr.fold(|expr, operands| {
            let expr = expr.with_children(operands);
            match expr.node() {
                Node::Pow(_, exponent) if exponent.as_i32().is_none() => self.name(&expr),
                Node::Call(..) => self.name(&expr),
                _ => expr,
            }
        })
    }

    fn name(&mut self, application: &Expr) -> Expr {
        let arguments = |expr: &Expr| -> Option<Vec<Frac>> {
            expr.node().children().iter().map(|child| self.value(child)).collect()
        };
        let function = |expr: &Expr| if let Node::Call(function, _) = expr.node() { Some(*function) } else { None };
        let same = |known: &Expr| {
            known == application
                || function(known) == function(application)
                    && arguments(known).is_some_and(|known| Some(known) == arguments(application))
        };
        if let Some((_, var)) = self.applications.iter().find(|(known, _)| same(known)) {
            return Expr::var(*var);
        }
        let var = self.fresh(Signs::ANY);
        self.applications.push((application.clone(), var));
        let facts = self.facts_about(application, &Expr::var(var));
        self.assume(&facts);
        Expr::var(var)
    }

    fn facts_about(&mut self, application: &Expr, v: &Expr) -> SignFormula {
        use Function::*;
        let is = |expr: &Expr, signs| SignFormula::Sign(expr.clone(), signs);
        let between = |low: Rat, high: Rat, signs| {
            SignFormula::all([is(&(v - Expr::number(low)), signs), is(&(Expr::number(high) - v), signs)])
        };
        let equals_where =
            |value: &Expr, test: &Expr, signs| SignFormula::all([is(test, signs), is(&(v - value), Signs::ZERO)]);
        let indicator = |u: &Expr, signs: Signs| {
            SignFormula::any([equals_where(&Expr::one(), u, signs), equals_where(&Expr::zero(), u, !signs)])
        };
        let has_sign_of =
            |u: &Expr| SignFormula::any(Signs::ANY.each().map(|sign| SignFormula::all([is(u, sign), is(v, sign)])));
        let root = |u: &Expr, p: i32, q: i32| {
            SignFormula::all([is(v, Signs::NON_NEGATIVE), is(&(v.powi(q) - u.powi(p)), Signs::ZERO)])
        };
        match application.node() {
            Node::Pow(base, exponent) => {
                let fraction = exponent
                    .as_number()
                    .and_then(|e| Some((i32::try_from(e.numerator()).ok()?, i32::try_from(e.denominator()).ok()?)));
                if let Some((p, q)) = fraction.filter(|(_, q)| *q <= MAX_ROOT) {
                    return root(base, p, q);
                }
                if self.value(base).is_some_and(|base| self.signs(&base) == Signs::POSITIVE) {
                    let logarithm = self.name_applications(&base.apply(Ln));
                    self.exponentials.push((exponent * logarithm, v.clone()));
                    return is(v, Signs::POSITIVE);
                }
                let at_zero = SignFormula::any([
                    equals_where(&Expr::zero(), exponent, Signs::POSITIVE),
                    equals_where(&Expr::one(), exponent, Signs::ZERO),
                ]);
                SignFormula::any([
                    SignFormula::all([
                        is(base, Signs::POSITIVE),
                        is(v, Signs::POSITIVE),
                        is(&(v - (exponent * base.apply(Ln)).apply(Exp)), Signs::ZERO),
                    ]),
                    SignFormula::all([is(base, Signs::ZERO), at_zero]),
                    is(base, Signs::NEGATIVE),
                ])
            }
            Node::Call(function, arguments) => match (function, &arguments[..]) {
                (Sqrt, [u]) => root(u, 1, 2),
                (Exp, [u]) => {
                    self.exponentials.push((u.clone(), v.clone()));
                    is(v, Signs::POSITIVE)
                }
                (Ln, [u]) => {
                    self.exponentials.push((v.clone(), u.clone()));
                    is(u, Signs::POSITIVE)
                }
                (Log10, [u]) => is(&(v * Expr::number(10).apply(Ln) - u.apply(Ln)), Signs::ZERO),
                (Abs, [u]) => {
                    SignFormula::any([equals_where(u, u, Signs::NON_NEGATIVE), equals_where(&-u, u, Signs::NEGATIVE)])
                }
                (Slope, [u]) => SignFormula::any([
                    equals_where(&Expr::one(), u, Signs::POSITIVE),
                    equals_where(&-Expr::one(), u, Signs::NEGATIVE),
                ]),
                (Sign, [u]) => SignFormula::any(
                    Signs::ANY.each().zip(-1..=1).map(|(signs, value)| equals_where(&Expr::number(value), u, signs)),
                ),
                (Heaviside, [u]) => indicator(u, Signs::NON_NEGATIVE),
                (Less, [a, b]) => indicator(&(a - b), Signs::NEGATIVE),
                (LessEqual, [a, b]) => indicator(&(a - b), Signs::NON_POSITIVE),
                (Equal, [a, b]) => indicator(&(a - b), Signs::ZERO),
                (Min, [a, b]) => SignFormula::any([
                    equals_where(a, &(b - a), Signs::NON_NEGATIVE),
                    equals_where(b, &(a - b), Signs::POSITIVE),
                ]),
                (Max, [a, b]) => SignFormula::any([
                    equals_where(a, &(a - b), Signs::NON_NEGATIVE),
                    equals_where(b, &(b - a), Signs::POSITIVE),
                ]),
                (Pi, _) => between(number::ratio(333, 106), number::ratio(355, 113), Signs::POSITIVE),
                (Sin | Cos, _) => between(Rat::NEG_ONE, Rat::ONE, Signs::NON_NEGATIVE),
                (Tanh | Erf, [u]) => {
                    SignFormula::all([between(Rat::NEG_ONE, Rat::ONE, Signs::POSITIVE), has_sign_of(u)])
                }
                (Sinh | Asinh | Atan | Asin | Atanh, [u]) => has_sign_of(u),
                (Cosh, _) => is(&(v - Expr::one()), Signs::NON_NEGATIVE),
                _ => SignFormula::TRUE,
            },
            _ => SignFormula::TRUE,
        }
    }

    /// A product of whole powers of exponentials is one too, so it obeys the two facts about `v = exp(u)`:
    /// `v - 1` has the sign of `u`, and `v > 1 + u` unless `u` is zero.
    pub(super) fn combine_exponentials(&mut self, powers: &[i32]) {
        let pairs = || self.exponentials.iter().zip(powers).filter(|(_, power)| **power != 0);
        let u: Expr = pairs().map(|((u, _), power)| Expr::number(*power) * u).sum();
        let excess = pairs().map(|((_, v), power)| v.powi(*power)).product::<Expr>() - Expr::one();
        let alternative = |sign| {
            let above_tangent = if sign == Signs::ZERO { sign } else { Signs::POSITIVE };
            SignFormula::all([
                SignFormula::Sign(u.clone(), sign),
                SignFormula::Sign(excess.clone(), sign),
                SignFormula::Sign(&excess - &u, above_tangent),
            ])
        };
        self.assume(&SignFormula::any(Signs::ANY.each().map(alternative)));
    }
}
