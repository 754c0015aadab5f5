//! Pseudo-division, resultants and greatest common divisors.

use super::{Int, Monomial, Poly, Var, budget};
use num_bigint::BigInt;
use num_rational::BigRational;

impl Poly {
    /// The coefficient of the highest power of `var`.
    pub fn leading(&self, var: Var) -> Poly {
        self.coefficients(var).pop().unwrap_or_default()
    }

    /// `(k, q, r)` with `leading(divisor)^k * self = q*divisor + r` and `r` of lower degree in `var`.
    pub fn pseudo_divide(&self, divisor: &Poly, var: Var) -> (u32, Poly, Poly) {
        let (lead, degree) = (divisor.leading(var), divisor.degree(var));
        let (mut steps, mut quotient, mut remainder) = (0, Poly::zero(), self.clone());
        while !remainder.is_zero() && remainder.degree(var) >= degree {
            let shift = Monomial::power(var, remainder.degree(var) - degree);
            let top = remainder.leading(var).times_term(&shift, &Int::ONE);
            remainder = remainder * &lead - &top * divisor;
            quotient = quotient * &lead + top;
            steps += 1;
        }
        (steps, quotient, remainder)
    }

    /// The subresultant remainder sequence (Collins), starting with the two polynomials, higher degree first.
    /// Each member is a combination of the two, and the last is not zero unless both are.
    pub fn remainder_sequence(&self, other: &Poly, var: Var) -> Vec<Poly> {
        self.subresultants(other, var).0
    }

    pub fn resultant(&self, other: &Poly, var: Var) -> Poly {
        if self.is_zero() || other.is_zero() {
            return Poly::zero();
        }
        self.subresultants(other, var).1
    }

    /// The resultant with its derivative, divided by its leading coefficient, up to sign.
    pub fn discriminant(&self, var: Var) -> Poly {
        self.resultant(&self.diff(var), var).divided_by(&self.leading(var)).unwrap_or_default()
    }

    fn subresultants(&self, other: &Poly, var: Var) -> (Vec<Poly>, Poly) {
        let exactly = |a: Poly, b: &Poly| a.divided_by(b).expect("the subresultant theorem makes this division exact");
        let swap = self.degree(var) < other.degree(var) || self.is_zero();
        let (mut a, mut b) = if swap { (other.clone(), self.clone()) } else { (self.clone(), other.clone()) };
        let mut negate = swap && a.degree(var) * b.degree(var) % 2 == 1;
        let mut sequence = vec![a.clone()];
        let (mut g, mut h) = (Poly::constant(1), Poly::constant(1));
        while !b.is_zero() {
            sequence.push(b.clone());
            let (m, n) = (a.degree(var), b.degree(var));
            if n == 0 {
                let resultant = exactly(b.pow(m), &h.pow(m.saturating_sub(1)));
                return (sequence, if negate { -resultant } else { resultant });
            }
            negate ^= m * n % 2 == 1;
            let (steps, _, remainder) = a.pseudo_divide(&b, var);
            let lead = b.leading(var);
            let next = exactly(remainder * lead.pow(m - n + 1 - steps), &(&g * h.pow(m - n)));
            (a, b, g) = (b, next, lead);
            if m > n {
                h = exactly(g.pow(m - n), &h.pow(m - n - 1));
            }
        }
        (sequence, Poly::zero())
    }

    /// The primitive greatest common divisor.
    pub fn gcd(&self, other: &Poly) -> Poly {
        let mut vars: Vec<Var> = self.vars().chain(other.vars()).collect();
        vars.sort_unstable();
        vars.dedup();
        if vars.is_empty() {
            return Poly::constant(1);
        }
        let degrees: usize = self.degrees().iter().chain(other.degrees()).map(|entry| entry.1 as usize).sum();
        budget::spend(2000 + 20 * (self.size() + other.size()) * degrees * (1 + self.words().max(other.words()) / 3));
        let export = |poly: &Poly| {
            let exponents =
                |m: &Monomial| polycore::Monomial::new(vars.iter().map(|&var| m.exponent(var)).collect::<Vec<_>>());
            let terms = poly.terms().iter().map(|(m, c)| (exponents(m), to_foreign(c))).collect();
            polycore::Poly::new(terms, vars.len(), polycore::Order::Lex)
        };
        let gcd = zippel_gcd::gcd(&export(self), &export(other));
        let import = |(m, c): &(polycore::Monomial, BigRational)| {
            (Monomial::from_sorted(vars.iter().copied().zip(m.exps().iter().copied())), from_foreign(c.numer()))
        };
        Poly::from_terms(gcd.terms.iter().map(import).collect())
    }
}

fn to_foreign(integer: &Int) -> BigRational {
    BigInt::from_signed_bytes_le(&integer.to_le_bytes()).into()
}

fn from_foreign(integer: &BigInt) -> Int {
    Int::from_le_bytes(&integer.to_signed_bytes_le())
}
