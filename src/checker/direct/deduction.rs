//! The steps of a direct proof.

use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Signs, Var};
use crate::model::Prop;
use std::rc::Rc;

/// Equal steps from the same steps are one value, so a step that two cases share can be told once.
pub type Deduced = Rc<Deduction>;

#[derive(Debug)]
pub struct Deduction {
    pub(super) rule: Rule,
    pub(super) uses: Vec<Deduced>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    /// A hypothesis, or what a case supposes.
    Given(Prop),
    /// A comparison that is part of what was given.
    Part(Prop),
    /// By the meaning of an operation: the statement speaks only of points where its expressions have values.
    Defined,
    /// An equilibrium of this pattern, with these coordinates.
    Member {
        at: usize,
        point: Vec<Expr>,
    },
    /// The rate of a state is zero there.
    Rest {
        state: Var,
        rate: Expr,
    },
    /// From the equation that is used first. `by_constant` says that its slope is not zero since its constant term is not.
    Solved {
        var: Var,
        value: Expr,
        equation: Expr,
        by_constant: bool,
    },
    /// A coordinate of the point that is to be an equilibrium.
    Chosen {
        var: Var,
        value: Expr,
    },
    /// `subject = form + multiple`, after the substitutions that it uses. `multiple` is one of an equation. The identity
    /// holds whatever the `kept` parts are.
    Identity {
        subject: Expr,
        form: Expr,
        multiple: Expr,
        kept: Vec<Expr>,
    },
    /// By the rule of signs: on the form of the identity that it uses first, if that is about the same subject.
    Sign {
        subject: Expr,
        signs: Signs,
    },
    /// A diagonal block of the Jacobian in block-triangular form. It uses an identity for each entry that was rewritten.
    Block {
        at: usize,
        states: Vec<usize>,
        entries: Matrix<Expr>,
    },
    /// By the signs or the counts that it uses.
    Holds(Prop),
    /// All that it uses.
    Together,
    /// It uses what is supposed, and then what follows.
    Supposing,
    /// It uses a disjunction, and then a [`Rule::Supposing`] for each alternative.
    Cases,
    /// The two signs that it uses exclude each other.
    Absurd,
    /// By the signs of the coefficients, from the constant term up, so many roots are positive.
    Roots {
        unknown: Var,
        coefficients: Vec<Expr>,
        signs: Vec<Signs>,
        least: u32,
        most: u32,
    },
    /// The unknown of the [`Rule::Roots`] that it uses is one of those roots.
    Root(Var),
    AtMost {
        at: usize,
        most: u32,
    },
    /// The chosen point has the signs of the pattern, and every rate is zero there.
    Exhibited {
        at: usize,
        point: Vec<Expr>,
    },
}

impl Deduction {
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    pub fn uses(&self) -> &[Deduced] {
        &self.uses
    }
}
