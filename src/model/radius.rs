//! A spectral radius without a closed form. Claims compare it with a number through conditions on the matrix.

use super::Prop;
use crate::algebra::matrix::{self, Matrix};
use crate::algebra::{Expr, Signs, Var};

/// An irreducible diagonal block of a matrix.
#[derive(Clone, Debug)]
pub struct RadiusBlock {
    pub entries: Matrix<Expr>,
    /// The signs that its entries are known to have, leaving out those that are the number zero.
    pub signs: Signs,
}

/// The greatest modulus of an eigenvalue of these blocks, of which there is one at least.
#[derive(Clone, Debug)]
pub struct SpectralRadius {
    /// It stands for the radius in a comparison as that is written, and in no claim.
    pub var: Var,
    pub blocks: Vec<RadiusBlock>,
}

/// A comparison that uses such a radius. In a claim it is a condition with this name.
#[derive(Clone, Debug)]
pub struct RadiusComparison {
    pub name: String,
    pub written: Prop,
}

impl RadiusBlock {
    /// `level*I - K`.
    fn shifted(&self, level: &Expr) -> Matrix<Expr> {
        let entry = |i: usize, j: usize| if i == j { level - &self.entries[i][j] } else { -&self.entries[i][j] };
        (0..self.entries.len()).map(|i| (0..self.entries.len()).map(|j| entry(i, j)).collect()).collect()
    }

    /// The leading principal minors of `level*I - K` are positive, but for the last, which has these signs.
    pub fn minors(&self, level: &Expr, last: Signs) -> Prop {
        let shifted = self.shifted(level);
        let minor = |order: usize| {
            let value = matrix::determinant(&matrix::principal(&shifted, &Vec::from_iter(0..order)));
            Prop::sign(value, if order == shifted.len() { last } else { Signs::POSITIVE })
        };
        Prop::And((1..=shifted.len()).map(minor).collect())
    }

    /// Without negative entries, just if `level*I - K` is a non-singular M-matrix. With them, Hurwitz's test applies after
    /// the map `level*(1 + s)/(1 - s)`, which takes the left half-plane to the disc.
    fn is_below(&self, level: &Expr) -> Prop {
        if self.signs.within(Signs::NON_NEGATIVE) {
            return self.minors(level, Signs::POSITIVE);
        }
        let order = self.entries.len();
        let mut mapped = vec![Expr::zero(); order + 1];
        for (k, coefficient) in matrix::characteristic(&self.entries).iter().enumerate() {
            // (s + 1)^(order - k)*(-s + 1)^k, from the highest power down.
            let times = |product: Vec<i64>, lead: i64| {
                (0..=product.len())
                    .map(|i| lead * product.get(i).unwrap_or(&0) + i.checked_sub(1).map_or(0, |i| product[i]))
                    .collect()
            };
            let weights = (0..order).map(|factor| if factor < k { -1 } else { 1 }).fold(vec![1], times);
            for (sum, weight) in mapped.iter_mut().zip(weights) {
                *sum = &*sum + Expr::number(weight) * coefficient * level.powi((order - k) as i32);
            }
        }
        let determinants: Vec<Expr> = (2..order).map(|k| matrix::hurwitz(&mapped, k)).collect();
        let tests = [level.clone()].into_iter().chain(mapped).chain(determinants);
        Prop::And(tests.map(|test| Prop::sign(test, Signs::POSITIVE)).collect())
    }

    /// `None` if an entry may be negative. If a link may be missing, then so may the strict signs of the leading minors;
    /// but still no eigenvalue lies right of the level just if `det(s*I + level*I - K)` has no negative coefficient.
    fn is_at_most(&self, level: &Expr) -> Option<Prop> {
        if self.signs == Signs::POSITIVE {
            return Some(self.minors(level, Signs::NON_NEGATIVE));
        }
        let opposite: Matrix<Expr> =
            self.shifted(level).iter().map(|row| row.iter().map(|entry| -entry).collect()).collect();
        let tests =
            matrix::characteristic(&opposite).into_iter().skip(1).map(|test| Prop::sign(test, Signs::NON_NEGATIVE));
        self.signs.within(Signs::NON_NEGATIVE).then(|| Prop::And(tests.collect()))
    }
}

impl SpectralRadius {
    /// That the radius less the level has one of these signs. `fresh` gives a variable to quantify over.
    pub fn compared(&self, signs: Signs, level: &Expr, fresh: &mut dyn FnMut() -> Var) -> Prop {
        if let (Some(block), Signs::ZERO) = (self.perron_block(), signs) {
            return block.minors(level, Signs::ZERO);
        }
        let below = Prop::And(self.blocks.iter().map(|block| block.is_below(level)).collect());
        let mut at_most = || {
            let mut of_block = |block: &RadiusBlock| {
                block.is_at_most(level).unwrap_or_else(|| {
                    let (above, low) = (fresh(), Some(level.clone()));
                    let range = super::Range { low, high: None, low_open: true, high_open: true };
                    Prop::ForAll(above, range, Box::new(block.is_below(&above.into())))
                })
            };
            Prop::And(self.blocks.iter().map(&mut of_block).collect())
        };
        match signs {
            Signs::NEGATIVE => below,
            Signs::NON_NEGATIVE => below.negated(),
            Signs::NON_POSITIVE => at_most(),
            Signs::POSITIVE => at_most().negated(),
            Signs::ZERO => Prop::And(vec![at_most(), below.negated()]),
            Signs::NON_ZERO => self.compared(Signs::ZERO, level, fresh).negated(),
            _ => Prop::sign(Expr::zero(), signs),
        }
    }

    /// The one block, if all its links are positive. The radius is then positive, and a simple eigenvalue (Perron-Frobenius).
    pub fn perron_block(&self) -> Option<&RadiusBlock> {
        self.blocks.first().filter(|block| self.blocks.len() == 1 && block.signs == Signs::POSITIVE)
    }

    /// A polynomial in `var` whose largest real root it is, if no entry is negative.
    pub fn polynomial(&self) -> Option<Expr> {
        let of_block = |block: &RadiusBlock| {
            block.signs.within(Signs::NON_NEGATIVE).then(|| matrix::determinant(&block.shifted(&self.var.into())))
        };
        self.blocks.iter().map(of_block).product()
    }
}
