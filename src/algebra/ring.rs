//! What the matrix routines need of their entries.

use super::Rat;

/// A commutative ring.
pub trait Ring: Clone {
    fn integer(value: i32) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    /// May say no for a zero in disguise; yes must be right.
    fn is_evidently_zero(&self) -> bool;
}

/// Implements [`Ring`] for a type whose references have the operators.
macro_rules! ring {
    ($type:ty, $integer:expr, $is_zero:expr) => {
        impl $crate::algebra::Ring for $type {
            fn integer(value: i32) -> Self {
                $integer(value)
            }
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            fn minus(&self, other: &Self) -> Self {
                self - other
            }
            fn times(&self, other: &Self) -> Self {
                self * other
            }
            fn is_evidently_zero(&self) -> bool {
                $is_zero(self)
            }
        }
    };
}
pub(crate) use ring;

/// Derives negation and the named operators on values from those on references.
macro_rules! by_value {
    ($type:ty: $($operator:ident $method:ident),*) => {
        impl std::ops::Neg for $type {
            type Output = $type;
            fn neg(self) -> $type {
                -&self
            }
        }
        $(
            impl std::ops::$operator for $type {
                type Output = $type;
                fn $method(self, other: $type) -> $type {
                    std::ops::$operator::$method(&self, &other)
                }
            }
            impl std::ops::$operator<&$type> for $type {
                type Output = $type;
                fn $method(self, other: &$type) -> $type {
                    std::ops::$operator::$method(&self, other)
                }
            }
            impl std::ops::$operator<$type> for &$type {
                type Output = $type;
                fn $method(self, other: $type) -> $type {
                    std::ops::$operator::$method(self, &other)
                }
            }
        )*
    };
}
pub(crate) use by_value;

ring!(Rat, Rat::from, Rat::is_zero);
ring!(f64, f64::from, |value: &f64| *value == 0.0);
