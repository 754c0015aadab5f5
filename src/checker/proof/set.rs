//! The sets whose sizes a proof speaks of.

use crate::algebra::{SignFormula, Var};

/// The values of `bound` that have some property. Counts and quantifiers all speak of the size of such a set.
#[derive(Clone, Debug)]
pub struct SolutionSet {
    /// Stands for the number of members, or for an arbitrarily large number if there are infinitely many.
    pub size: Var,
    pub bound: Vec<Var>,
    /// For explanations only: the model's variables that the bound ones stand for, and what is counted.
    pub names: (Vec<Var>, SetKind),
    /// True of every member.
    pub inside: SignFormula,
    /// True of everything else.
    pub outside: SignFormula,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SetKind {
    /// With the named pattern that is theirs, if there is one.
    Equilibria(Option<usize>),
    Roots,
    /// The values at which the body of a `forall` fails.
    Exceptions,
    /// The equilibria at which the body of a `some` holds.
    Instances,
}
