//! Sparse monomials in lexicographic order, the lowest variable first.

use super::{Var, budget};
use smallvec::SmallVec;

const EXPONENT_BITS: u32 = 12;
const MAX_EXPONENT: u32 = (1 << EXPONENT_BITS) - 1;

/// Each word holds a complemented variable above its exponent, so that slices compare lexicographically.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial(SmallVec<[u32; 10]>);

fn word(var: Var, exponent: u32) -> u32 {
    if exponent > MAX_EXPONENT || var.0 > u32::MAX >> EXPONENT_BITS {
        budget::give_up();
    }
    !var.0 << EXPONENT_BITS | exponent
}

impl Monomial {
    pub fn power(var: Var, exponent: u32) -> Monomial {
        Monomial::from_sorted([(var, exponent)])
    }

    /// The variables must increase.
    pub fn from_sorted(powers: impl IntoIterator<Item = (Var, u32)>) -> Monomial {
        Monomial(powers.into_iter().filter(|power| power.1 > 0).map(|(var, exponent)| word(var, exponent)).collect())
    }

    pub fn powers(&self) -> impl Iterator<Item = (Var, u32)> + '_ {
        self.0.iter().map(|word| (Var(!word >> EXPONENT_BITS), word & MAX_EXPONENT))
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn exponent(&self, var: Var) -> u32 {
        self.powers().find(|power| power.0 == var).map_or(0, |power| power.1)
    }

    pub fn degree(&self) -> u32 {
        self.powers().map(|power| power.1).sum()
    }

    pub fn without(&self, var: Var) -> Monomial {
        Monomial::from_sorted(self.powers().filter(|power| power.0 != var))
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        let mut product = SmallVec::new();
        let mut rest = other.powers().peekable();
        for (var, exponent) in self.powers() {
            while let Some((earlier, exponent)) = rest.next_if(|power| power.0 < var) {
                product.push(word(earlier, exponent));
            }
            product.push(word(var, exponent + rest.next_if(|power| power.0 == var).map_or(0, |power| power.1)));
        }
        product.extend(rest.map(|(var, exponent)| word(var, exponent)));
        Monomial(product)
    }

    pub fn over(&self, divisor: &Monomial) -> Option<Monomial> {
        let mut quotient = SmallVec::new();
        let mut rest = divisor.powers().peekable();
        for (var, exponent) in self.powers() {
            let left = exponent.checked_sub(rest.next_if(|power| power.0 == var).map_or(0, |power| power.1))?;
            if left > 0 {
                quotient.push(word(var, left));
            }
        }
        rest.peek().is_none().then_some(Monomial(quotient))
    }

    pub fn gcd(&self, other: &Monomial) -> Monomial {
        Monomial::from_sorted(self.powers().map(|(var, exponent)| (var, exponent.min(other.exponent(var)))))
    }

    pub fn sqrt(&self) -> Option<Monomial> {
        let even = self.powers().all(|power| power.1 % 2 == 0);
        even.then(|| Monomial::from_sorted(self.powers().map(|(var, exponent)| (var, exponent / 2))))
    }
}
