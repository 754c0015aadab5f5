//! The two lowest subresultants of polynomials in two variables, from their values modulo primes (Collins).
//! Bounds on the degrees and the coefficients fix the number of points and primes, so the result is certain.

use crate::algebra::{Int, Monomial, Poly, Var, budget};
use dashu_base::{Abs, BitTest};

/// Arithmetic modulo a prime below 2^31. Polynomials run from the constant term up.
#[derive(Clone, Copy)]
struct Prime(u64);

/// The resultant and the first subresultant in `var`. Each polynomial has degree two or more in it, `high` the greater.
pub fn lowest_subresultants(high: &Poly, low: &Poly, var: Var, other: Var) -> [Poly; 2] {
    let (m, n) = (high.degree(var) as usize, low.degree(var) as usize);
    let total = |poly: &Poly| poly.terms().iter().map(|term| term.0.degree() as usize).max().unwrap_or(0);
    let degree = (n * high.degree(other) as usize + m * low.degree(other) as usize).min(total(high) * total(low));
    let norm = |poly: &Poly| poly.terms().iter().map(|term| term.1.clone().abs()).sum::<Int>().bit_len();
    let bits = n * norm(high) + m * norm(low) + 2;
    let per_point = high.size() + low.size() + (m + 12) * n + 5 * degree + 3 * bits / 400;
    budget::spend((bits / 30 + 1) * (degree + 1) * per_point / 20);
    let mut lifted = vec![Int::ZERO; 3 * (degree + 1)];
    let mut modulus = Int::ONE;
    let is_prime = |odd: &u64| (3..=odd.isqrt()).step_by(2).all(|divisor| !odd.is_multiple_of(divisor));
    let mut primes = (3..1u64 << 31).rev().step_by(2).filter(is_prime).map(Prime);
    while modulus.bit_len() <= bits {
        let prime = primes.next().expect("the budget ends before the primes do");
        let Some(images) = prime.images([high, low], var, other, degree) else { continue };
        let inverse = prime.inverse(prime.reduce(&modulus));
        for (known, image) in lifted.iter_mut().zip(images) {
            *known += &modulus * prime.times(prime.minus(image, prime.reduce(known)), inverse);
        }
        modulus *= prime.0;
    }
    let half = &modulus >> 1;
    let part = |place: usize| {
        let terms = lifted[place * (degree + 1)..][..=degree].iter().zip(0..).filter(|(c, _)| !c.is_zero());
        Poly::from_terms(
            terms.map(|(c, k)| (Monomial::power(other, k), if *c > half { c - &modulus } else { c.clone() })).collect(),
        )
    };
    [part(0), Poly::from_coefficients(var, &[part(1), part(2)])]
}

impl Prime {
    fn reduce(self, value: &Int) -> u64 {
        (value % self.0 as i64).rem_euclid(self.0 as i64) as u64
    }

    fn times(self, a: u64, b: u64) -> u64 {
        a * b % self.0
    }

    fn minus(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.0 - b }
    }

    fn power(self, base: u64, exponent: usize) -> u64 {
        let digits = (0..usize::BITS - exponent.leading_zeros()).rev();
        digits.fold(1, |power, digit| {
            self.times(self.times(power, power), if exponent >> digit & 1 == 1 { base } else { 1 })
        })
    }

    fn inverse(self, value: u64) -> u64 {
        self.power(value, self.0 as usize - 2)
    }

    /// The resultant, then the two coefficients of the first subresultant, each as `degree + 1` coefficients in
    /// `other`. `None` if a leading coefficient vanishes at one of the points.
    fn images(self, polys: [&Poly; 2], var: Var, other: Var, degree: usize) -> Option<Vec<u64>> {
        let tables = polys.map(|poly| {
            let mut table = vec![Vec::new(); poly.degree(var) as usize + 1];
            for (monomial, c) in poly.terms() {
                let (row, place) = (&mut table[monomial.exponent(var) as usize], monomial.exponent(other) as usize);
                row.resize(row.len().max(place + 1), 0);
                row[place] = self.reduce(c);
            }
            table
        });
        let first = fastrand::Rng::with_seed(self.0).u64(..self.0 / 2);
        let mut values: [Vec<u64>; 3] = Default::default();
        for x in first..=first + degree as u64 {
            let at = |row: &Vec<u64>| row.iter().rev().fold(0, |sum, c| (sum * x + c) % self.0);
            let [a, b] = tables.each_ref().map(|table| table.iter().map(at).collect::<Vec<u64>>());
            (a.last() != Some(&0) && b.last() != Some(&0)).then_some(())?;
            values.iter_mut().zip(self.subresultants(a, b)).for_each(|(values, value)| values.push(value));
        }
        Some(values.into_iter().flat_map(|values| self.interpolate(values, first)).collect())
    }

    /// A step of Euclid's algorithm multiplies each subresultant by a sign and a power of a leading coefficient.
    fn subresultants(self, a: Vec<u64>, b: Vec<u64>) -> [u64; 3] {
        let mut sequence = vec![a, b];
        budget::checkpoint();
        while let [.., a, b] = &sequence[..]
            && let Some((&lead, below)) = b.split_last()
        {
            let (inverse, mut rest) = (self.inverse(lead), a.clone());
            while rest.len() > below.len() {
                let (top, shift) = (self.times(rest.pop().unwrap_or(0), inverse), rest.len() - below.len());
                rest[shift..].iter_mut().zip(below).for_each(|(c, d)| *c = self.minus(*c, self.times(top, *d)));
            }
            while rest.pop_if(|c| *c == 0).is_some() {}
            sequence.push(rest);
        }
        let coefficient = |index: usize, place: usize| {
            let mut scale = 1;
            for step in sequence.windows(3) {
                let (m, n, rest) = (step[0].len() - 1, step[1].len() - 1, &step[2]);
                let (lead, entry) = (step[1][n], rest.get(place).copied().unwrap_or(0));
                scale = if (m - index) * (n - index) % 2 == 1 { self.minus(0, scale) } else { scale };
                if index + 1 == n {
                    return self.times(self.times(scale, self.power(lead, m - n + 1)), entry);
                }
                let Some(k) = rest.len().checked_sub(1).filter(|k| *k >= index) else { break };
                scale = self.times(scale, self.power(lead, m - k));
                if k == index {
                    return self.times(self.times(scale, self.power(rest[k], n - k - 1)), entry);
                }
            }
            0
        };
        [coefficient(0, 0), coefficient(1, 0), coefficient(1, 1)]
    }

    /// The polynomial with these values at `first`, `first + 1`, and so on, by Newton's forward differences.
    fn interpolate(self, mut values: Vec<u64>, first: u64) -> Vec<u64> {
        let count = values.len();
        for order in 1..count {
            budget::checkpoint();
            (order..count).rev().for_each(|k| values[k] = self.minus(values[k], values[k - 1]));
        }
        let mut scale = self.inverse((1..count as u64).fold(1, |factorial, k| self.times(factorial, k)));
        for order in (0..count).rev() {
            budget::checkpoint();
            (values[order], scale) = (self.times(values[order], scale), self.times(scale, order as u64));
            (order + 1..count)
                .for_each(|k| values[k - 1] = self.minus(values[k - 1], self.times(values[k], first + order as u64)));
        }
        values
    }
}
