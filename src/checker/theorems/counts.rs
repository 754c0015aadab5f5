//! Sets of possible numbers of equilibria, or of roots.

use crate::algebra::{Expr, Rat, Signs, number};
use crate::model::{Model, Prop, Role};

/// A set of counts. The last stands for all larger ones, and for a continuum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Counts(u16);

impl Counts {
    const MANY: usize = 15;
    pub const ANY: Counts = Counts(u16::MAX);
    pub const NONE: Counts = Counts(1);
    pub const SOME: Counts = Counts(!1);

    pub fn between(least: usize, most: usize) -> Counts {
        Counts((least..=most.min(Counts::MANY)).map(|count| 1 << count).sum())
    }

    pub fn members(self) -> impl Iterator<Item = usize> {
        (0..Counts::MANY).filter(move |count| self.0 >> count & 1 == 1)
    }

    pub fn is_finite(self) -> bool {
        self.0 >> Counts::MANY == 0
    }

    pub fn and(self, other: Counts) -> Counts {
        Counts(self.0 & other.0)
    }

    pub fn or(self, other: Counts) -> Counts {
        Counts(self.0 | other.0)
    }

    pub fn without(self, other: Counts) -> Counts {
        Counts(self.0 & !other.0)
    }

    pub fn within(self, other: Counts) -> bool {
        self.0 & !other.0 == 0
    }

    /// The pattern that a proposition counts, and the counts that certainly give it this truth value.
    pub fn wanted(model: &Model, atom: &Prop, truth: bool) -> Option<(usize, Counts)> {
        let counted = |expr: &Expr| match model.symbol(expr.as_var()?).role {
            Role::Count { equilibrium } => Some(equilibrium),
            _ => None,
        };
        let (named, signs, limit) = match atom {
            Prop::Exists(named) => return Some((*named, if truth { Counts::SOME } else { Counts::NONE })),
            Prop::Compare(left, signs, right) if let Some(named) = counted(left) => (named, *signs, right.as_number()?),
            Prop::Compare(left, signs, right) => (counted(right)?, -*signs, left.as_number()?),
            _ => return None,
        };
        let fits = |&count: &usize| signs.contains(number::sign(&(Rat::from(count) - limit))) == truth;
        Some((named, Counts((0..Counts::MANY).filter(fits).map(|count| 1 << count).sum())))
    }
}

/// The distinct positive roots, from the signs of the coefficients and then, for a quadratic, of its discriminant.
pub(super) fn descartes(signs: &[Signs], degree: usize) -> Counts {
    let nonzero: Vec<Signs> = signs[..=degree].iter().copied().filter(|sign| *sign != Signs::ZERO).collect();
    match (nonzero.windows(2).filter(|pair| pair[0] != pair[1]).count(), signs.get(degree + 1)) {
        _ if nonzero.is_empty() => Counts(1 << Counts::MANY),
        (2, Some(&Signs::NEGATIVE)) => Counts::between(0, 0),
        (2, Some(&Signs::ZERO)) => Counts::between(1, 1),
        (2, Some(&Signs::POSITIVE)) => Counts::between(2, 2),
        (changes, _) => Counts::between(changes % 2, changes),
    }
}
