//! Real roots, algebraic numbers and intervals.
