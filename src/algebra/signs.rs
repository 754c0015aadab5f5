//! Sets of signs, and their arithmetic.

use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, Mul, Neg, Not};

/// A subset of {negative, zero, positive}: a domain, a relation to zero, or what is known of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Signs(u8);

impl Signs {
    pub const NONE: Signs = Signs(0);
    pub const NEGATIVE: Signs = Signs(1);
    pub const ZERO: Signs = Signs(2);
    pub const NON_POSITIVE: Signs = Signs(3);
    pub const POSITIVE: Signs = Signs(4);
    pub const NON_ZERO: Signs = Signs(5);
    pub const NON_NEGATIVE: Signs = Signs(6);
    pub const ANY: Signs = Signs(7);

    pub fn of(sign: Ordering) -> Signs {
        Signs(1 << (sign as i8 + 1))
    }

    pub fn contains(self, sign: Ordering) -> bool {
        self.meets(Signs::of(sign))
    }

    pub fn meets(self, other: Signs) -> bool {
        self & other != Signs::NONE
    }

    pub fn within(self, other: Signs) -> bool {
        self & other == self
    }

    /// The single signs in the set, from negative to positive.
    pub fn each(self) -> impl Iterator<Item = Signs> {
        [Signs::NEGATIVE, Signs::ZERO, Signs::POSITIVE].into_iter().filter(move |sign| sign.within(self))
    }

    /// Every choice of one sign from each set.
    pub fn patterns(sets: &[Signs]) -> Vec<Vec<Signs>> {
        sets.iter().fold(vec![Vec::new()], |sofar, choices| {
            sofar.iter().flat_map(|start| choices.each().map(move |sign| [&start[..], &[sign]].concat())).collect()
        })
    }

    /// The signs of a whole power, where it is defined.
    pub fn pow(self, exponent: i32) -> Signs {
        let defined = if exponent < 0 { self & Signs::NON_ZERO } else { self };
        match exponent {
            0 => Signs::POSITIVE,
            _ if exponent % 2 == 0 && defined.meets(Signs::NEGATIVE) => defined & Signs::ZERO | Signs::POSITIVE,
            _ => defined,
        }
    }

    /// The comparison that says `a - b` has these signs.
    pub fn operator(self) -> &'static str {
        ["is no", "<", "==", "<=", ">", "!=", ">=", "is any"][self.0 as usize]
    }

    fn when(self, holds: bool) -> Signs {
        if holds { self } else { Signs::NONE }
    }
}

impl BitAnd for Signs {
    type Output = Signs;
    fn bitand(self, other: Signs) -> Signs {
        Signs(self.0 & other.0)
    }
}

impl BitOr for Signs {
    type Output = Signs;
    fn bitor(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }
}

/// The complement.
impl Not for Signs {
    type Output = Signs;
    fn not(self) -> Signs {
        Signs(!self.0 & 7)
    }
}

/// The signs of the negated values.
impl Neg for Signs {
    type Output = Signs;
    fn neg(self) -> Signs {
        self & Signs::ZERO
            | Signs::POSITIVE.when(self.meets(Signs::NEGATIVE))
            | Signs::NEGATIVE.when(self.meets(Signs::POSITIVE))
    }
}

/// The signs that a product can have.
impl Mul for Signs {
    type Output = Signs;
    fn mul(self, other: Signs) -> Signs {
        other.when(self.meets(Signs::POSITIVE))
            | (-other).when(self.meets(Signs::NEGATIVE))
            | Signs::ZERO.when(self.meets(Signs::ZERO) && other != Signs::NONE)
    }
}

/// The signs that a sum can have.
impl Add for Signs {
    type Output = Signs;
    fn add(self, other: Signs) -> Signs {
        self.when(other.meets(Signs::ZERO))
            | other.when(self.meets(Signs::ZERO))
            | self & other
            | Signs::ANY.when((self & -other).meets(Signs::NON_ZERO))
    }
}
