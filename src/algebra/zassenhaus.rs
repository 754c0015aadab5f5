//! Factoring in one variable, by Zassenhaus's method: factor modulo a prime, lift those factors to a power of it
//! (Hensel), and find the products of them that divide. Each stage spends the [`budget`] as it goes.
//!
//! A polynomial is its coefficients, lowest first.

use super::{Int, budget};
use dashu_base::{BitTest, RemEuclid};
use polycore::modp::Primes;
use polycore::{Fp, Uni};

/// Larger primes need fewer liftings, and smaller ones factor faster.
const PRIMES_BELOW: u64 = 1 << 12;

/// So many images are compared, since each rules out some degrees and may have fewer factors.
const IMAGES: usize = 4;

/// A polynomial is taken to have a repeated factor if it has one modulo so many primes.
const MAX_BAD_PRIMES: usize = 6;

/// The search among products is exponential. It is left after this many, which no polynomial with up to 17 factors
/// modulo the prime needs.
const MAX_PRODUCTS: usize = 1 << 17;

/// The irreducible factors, up to constants, of a polynomial of degree below 64 that zero is no root of.
/// `None` if it seems to have a repeated factor.
pub fn factors(poly: &[Int]) -> Option<Vec<Vec<Int>>> {
    let (degree, lead) = (poly.len() - 1, poly.last()?);
    // Bit `d` is set if there may be a factor of degree `d`.
    let mut degrees = u64::MAX;
    let mut images: Vec<(u64, Vec<Uni<Fp>>)> = Vec::new();
    let mut bad_primes = 0;
    for prime in Primes::below(PRIMES_BELOW).take(200).filter(|&prime| lead % prime as i64 != 0) {
        budget::spend(poly.iter().map(words).sum::<usize>() + degree * degree);
        let image = image(poly, prime);
        if image.gcd(&image.derivative()).deg() > 0 {
            bad_primes += 1;
            (bad_primes < MAX_BAD_PRIMES || !images.is_empty()).then_some(())?;
            continue;
        }
        budget::spend(100 + degree * degree * (degree + 40) / 4);
        let parts: Vec<Uni<Fp>> = polyfactor::factor_mod(&image).1.into_iter().map(|(part, _)| part).collect();
        degrees &= parts.iter().fold(1, |sums, part| sums | sums << part.deg());
        if degrees.count_ones() == 2 {
            return Some(vec![poly.to_vec()]);
        }
        images.push((prime, parts));
        if images.len() == IMAGES.min(degree / 2) {
            break;
        }
    }
    let (prime, parts) = images.into_iter().min_by_key(|(_, parts)| parts.len())?;
    let (lifted, modulus) = lift(poly, &parts, prime);
    Some(recombine(poly.to_vec(), lifted, &modulus, degrees))
}

fn words(value: &Int) -> usize {
    value.bit_len() / 64 + 1
}

fn image(poly: &[Int], prime: u64) -> Uni<Fp> {
    Uni::new(poly.iter().map(|coefficient| Fp::from_i64(coefficient % prime as i64, prime)).collect())
}

fn product(a: &[Int], b: &[Int]) -> Vec<Int> {
    let size = |poly: &[Int]| poly.iter().map(words).sum::<usize>();
    budget::spend(1 + a.len() * b.len() / 2 + size(a) * size(b) / 64);
    let mut product = vec![Int::ZERO; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        product[i..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    product
}

/// The residue nearest to zero.
fn balanced(value: &Int, modulus: &Int) -> Int {
    budget::spend(1 + words(value) * words(modulus) / 32);
    let residue = Int::from(value.rem_euclid(modulus));
    if &residue * 2 > *modulus { residue - modulus } else { residue }
}

/// The leading coefficient of `poly` times the factors, modulo `modulus`.
fn scaled_product<'a>(poly: &[Int], factors: impl Iterator<Item = &'a [Int]>, modulus: &Int) -> Vec<Int> {
    let times = |sofar: Vec<Int>, factor| product(&sofar, factor).iter().map(|c| balanced(c, modulus)).collect();
    factors.fold(poly[poly.len() - 1..].to_vec(), times)
}

/// The monic factors modulo a power of the prime that passes Mignotte's bound, and that power.
fn lift(poly: &[Int], parts: &[Uni<Fp>], prime: u64) -> (Vec<Vec<Int>>, Int) {
    let degree = poly.len() - 1;
    let bits = poly.iter().map(BitTest::bit_len).max().unwrap_or(0) + degree + 5;
    let whole = image(poly, prime);
    // The numerators of `1/poly` in partial fractions, which share an error out among the factors.
    let shares: Vec<Uni<Fp>> = parts.iter().map(|part| (&whole / part).bezout(part).0).collect();
    let mut lifted: Vec<Vec<Int>> =
        parts.iter().map(|part| part.0.iter().map(|c| Int::from(c.bind(prime).value())).collect()).collect();
    let mut modulus = Int::from(prime);
    while modulus.bit_len() <= bits {
        budget::spend(degree * (degree / 2 + 8));
        let next = &modulus * prime;
        let sofar = scaled_product(poly, lifted.iter().map(Vec::as_slice), &next);
        let error: Vec<Int> = poly.iter().zip(sofar).map(|(wanted, got)| (wanted - got) / &modulus).collect();
        let error = image(&error, prime);
        for ((factor, part), share) in lifted.iter_mut().zip(parts).zip(&shares) {
            let change = &(&error * share) % part;
            factor.iter_mut().zip(change.0).for_each(|(c, change)| *c += &modulus * change.bind(prime).value());
        }
        modulus = next;
    }
    (lifted, modulus)
}

/// Tries products of ever more lifted factors. Most fail on their degree or their constant term alone.
fn recombine(mut rest: Vec<Int>, mut lifted: Vec<Vec<Int>>, modulus: &Int, degrees: u64) -> Vec<Vec<Int>> {
    let mut found = Vec::new();
    let (mut count, mut chosen) = (1, 1u64);
    for _ in 0..MAX_PRODUCTS {
        if chosen >> lifted.len() != 0 {
            count += 1;
            chosen = (1 << count) - 1;
        }
        if 2 * count > lifted.len() {
            break;
        }
        budget::spend(1);
        let members = || lifted.iter().enumerate().filter(|(k, _)| chosen >> k & 1 == 1).map(|(_, factor)| factor);
        let constant_divides = || {
            let constant = &scaled_product(&rest, members().map(|factor| &factor[..1]), modulus)[0];
            !constant.is_zero() && (&rest[0] * &rest[rest.len() - 1] % constant).is_zero()
        };
        if degrees >> members().map(|factor| factor.len() - 1).sum::<usize>() & 1 == 1
            && constant_divides()
            && let factor = primitive(scaled_product(&rest, members().map(Vec::as_slice), modulus))
            && let Some(quotient) = exact_quotient(&rest, &factor)
        {
            (0..lifted.len()).rev().filter(|k| chosen >> k & 1 == 1).for_each(|k| _ = lifted.remove(k));
            found.push(factor);
            (rest, chosen) = (quotient, (1 << count) - 1);
        } else {
            // The next number with as many bits set (Gosper).
            let carried = chosen + (1 << chosen.trailing_zeros());
            chosen = carried | (chosen ^ carried) >> (chosen.trailing_zeros() + 2);
        }
    }
    found.push(rest);
    found
}

fn primitive(poly: Vec<Int>) -> Vec<Int> {
    budget::spend(poly.iter().map(|c| 1 + words(c).pow(2) / 4).sum());
    let nonzero = poly.iter().filter(|c| !c.is_zero());
    let content = nonzero.fold(Int::ZERO, |content, c| dashu_base::Gcd::gcd(&content, c).into());
    poly.into_iter().map(|c| c / &content).collect()
}

fn exact_quotient(dividend: &[Int], divisor: &[Int]) -> Option<Vec<Int>> {
    let (mut remainder, lead) = (dividend.to_vec(), divisor.last()?);
    let mut quotient = vec![Int::ZERO; dividend.len() + 1 - divisor.len()];
    for (place, digit) in quotient.iter_mut().enumerate().rev() {
        *digit = &remainder[place + divisor.len() - 1] / lead;
        let taken = product(divisor, std::slice::from_ref(digit));
        remainder[place..].iter_mut().zip(taken).for_each(|(left, taken)| *left -= taken);
    }
    remainder.iter().all(Int::is_zero).then_some(quotient)
}

#[cfg(test)]
mod tests {
    use crate::algebra::Sort;
    use crate::algebra::{Int, Poly, Var, budget};

    fn poly(coefficients: &[i64]) -> Poly {
        Poly::from_coefficients(Var(0), &coefficients.iter().map(|&c| Poly::constant(c)).collect::<Vec<_>>())
    }

    /// The factors with their multiplicities, and the work.
    fn factored(poly: &Poly) -> (Vec<(Poly, u32)>, u64) {
        budget::limited(1 << 30, || (poly.factor().1, (1 << 30) - budget::left())).unwrap()
    }

    #[test]
    fn many_linear_factors_take_polynomial_work() {
        for degree in 3..=24 {
            let product = (1..=degree).fold(poly(&[1]), |product, root| product * poly(&[-root, 1]));
            let (factors, work) = factored(&product);
            assert_eq!(factors.len() as i64, degree);
            assert!(work < 2000 + 20 * degree.pow(3) as u64, "{work} for degree {degree}");
        }
    }

    /// Swinnerton-Dyer's polynomial, with the roots `±√2 ±√3 ±√5`, splits into quadratics modulo every prime.
    #[test]
    fn factors_that_split_modulo_every_prime_are_put_together() {
        let (first, second) = (poly(&[576, 0, -960, 0, 352, 0, -40, 0, 1]), poly(&[1, 0, -10, 0, 1]));
        let shifted = first.substitute(Var(0), &poly(&[1, 3]), &poly(&[1])).split_content().2;
        let (factors, _) = factored(&(&first * &second * &shifted));
        assert!(factors.len() == 3 && [first, second, shifted].into_iter().all(|part| factors.contains(&(part, 1))));
    }

    /// Each planted factor is irreducible by Eisenstein's criterion at 3.
    #[test]
    fn planted_factors_are_found_with_their_multiplicities() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..150 {
            let (mut product, mut planted) = (poly(&[1]), Vec::<(Poly, u32)>::new());
            while product.degree(Var(0)) < 12 {
                let size = 1 << random.u32(3..50);
                let mut coefficients: Vec<i64> = (0..random.usize(2..8)).map(|_| 9 * random.i64(-size..size)).collect();
                coefficients[0] += 3;
                *coefficients.last_mut().unwrap() += 1;
                let factor = (poly(&coefficients).split_content().2, if random.u8(..5) == 0 { 2 } else { 1 });
                product = product * factor.0.pow(factor.1);
                planted.push(factor);
            }
            planted.order();
            assert_eq!(product.factor(), (Int::ONE, planted));
        }
    }
}
