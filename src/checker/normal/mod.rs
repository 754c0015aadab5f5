//! The kind of a bifurcation, as signs of formulas in the parameters and the coordinates.
//!
//! Proofs, evaluation at a point and the search for counterexamples all take these formulas from here. They are those of
//! Sotomayor's theorem and of Kuznetsov's Elements of Applied Bifurcation Theory.

mod pair;
mod pivot;
mod ranking;
mod takens;
mod taylor;
mod zero;

use crate::algebra::defined::{defined, undefined_or};
use crate::algebra::{Expr, SignFormula, Signs};
use crate::model::Local;
pub use taylor::Taylor;

/// Let the eigenvalues be as a property needs, with those on the axis in one block. Wherever all of `given` have values,
/// the property holds exactly when every test is passed.
pub struct Criterion {
    pub given: Vec<Expr>,
    pub tests: Vec<KindTest>,
    /// The right and the left null vector, at a simple zero eigenvalue.
    pub null_vectors: Option<[Vec<Expr>; 2]>,
    /// The state whose entry in the right eigenvector is one.
    pub unit: usize,
}

#[derive(Clone)]
pub struct KindTest {
    pub coefficient: Coefficient,
    pub value: Expr,
    pub signs: Signs,
}

/// With `v` and `w` the right and left null vectors of the Jacobian, and `f` the rates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coefficient {
    /// `w*f_a`.
    Push,
    /// `w*D^2 f(v, v)`.
    Quadratic,
    /// `w*D f_a v`, with the motion of the equilibrium taken in.
    Crossing,
    /// The discriminant of the reduced equation's quadratic terms.
    Discriminant,
    /// The cubic term of the reduced equation.
    Cubic,
    /// `w*D^2 f(v, v)` times `w*v`, which has the sign of the quadratic term on the centre manifold.
    Direction,
    /// `w*v`.
    Overlap,
    /// The entry of `v` for an absent state; zero if there is none that `v` moves.
    Entering(Option<usize>),
    /// A positive multiple of the first Lyapunov coefficient.
    Lyapunov,
    /// How fast the real part of the pair grows with the parameter.
    Speed,
    /// Multiples of the coefficients of `x^2` and `x*y` in the Bogdanov-Takens normal form.
    TakensSquare,
    TakensMixed,
}

impl Coefficient {
    fn has(self, value: Expr, signs: Signs) -> KindTest {
        KindTest { coefficient: self, value: value.without_zeros(), signs }
    }
}

impl Criterion {
    pub fn formula(&self, truth: bool) -> SignFormula {
        let passed = SignFormula::all(self.tests.iter().map(|test| SignFormula::Sign(test.value.clone(), test.signs)));
        if truth { passed } else { passed.negated() }
    }
}

impl Taylor<'_> {
    /// One for each way of scaling the eigenvectors, the most promising first. `block` holds the eigenvalues on the axis.
    pub fn criteria(&self, local: Local, block: &[usize]) -> impl Iterator<Item = Option<Criterion>> {
        let block = block.to_vec();
        self.pivots(local, &block).into_iter().map(move |pivot| match local {
            Local::Zero(kind, _) => self.at_zero(kind, &block, pivot),
            Local::BogdanovTakens => self.at_double_zero(pivot),
            _ => self.at_pair(local, &block, pivot),
        })
    }

    /// What follows if the eigenvalues are as the property needs, and it has this truth value. In a small block every
    /// pivot is tried in turn, and one of them must serve.
    pub fn implied(&self, local: Local, block: &[usize], truth: bool) -> SignFormula {
        let criteria: Vec<Criterion> =
            self.criteria(local, block).take(if block.len() <= 3 { 9 } else { 3 }).flatten().collect();
        let decided = criteria.iter().rev().fold(SignFormula::TRUE, |otherwise, criterion| {
            let fails = undefined_or(&criterion.given, SignFormula::FALSE);
            let serves = SignFormula::all([defined(&criterion.given), criterion.formula(truth)]);
            SignFormula::any([SignFormula::all([fails, otherwise]), serves])
        });
        undefined_or(&self.smooth, decided)
    }
}
