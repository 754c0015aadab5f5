//! Theorems about all solutions, reduced to algebraic obligations.
