//! Statements about eigenvalues, as signs of characteristic coefficients and Hurwitz determinants.

use super::SignFormula;
use crate::algebra::matrix::{self, Matrix, hurwitz};
use crate::algebra::metzler::deciding_minors;
use crate::algebra::{Expr, Signs, Var};
use crate::model::Local;

/// Hurwitz determinants are not written for a larger block.
const MAX_HURWITZ: usize = 12;
/// Nor, where its minors may serve, for a larger block than this.
const MAX_COOPERATIVE: usize = 5;

/// An irreducible diagonal block of a Jacobian.
struct DiagonalBlock<'a> {
    states: Vec<usize>,
    entries: Matrix<Expr>,
    /// Whether its entries off the diagonal are expected not to be negative. Absent states cooperate wherever
    /// solutions stay in the domain.
    cooperates: bool,
    /// Whether a paper could speak of its characteristic coefficients.
    has_coefficients: bool,
    of_var: &'a dyn Fn(Var) -> Signs,
}

/// A formula that follows if the Jacobian has the property (or lacks it, when `truth` is false).
/// `kind` says what else follows where the eigenvalues are as the property needs, with those on the axis in this block.
pub fn implied(
    jacobian: &[Vec<Expr>],
    property: Local,
    truth: bool,
    absent: &[usize],
    of_var: &dyn Fn(Var) -> Signs,
    kind: &dyn Fn(&[usize]) -> SignFormula,
) -> Option<SignFormula> {
    let block = |states: Vec<usize>| {
        let (entries, size) = (matrix::principal(jacobian, &states), states.len());
        let is_metzler = || off_diagonal(&entries).all(|entry| entry.evident_signs(of_var).within(Signs::NON_NEGATIVE));
        let cooperates = size > 2 && (states.iter().all(|state| absent.contains(state)) || size > 3 && is_metzler());
        let has_coefficients = size <= MAX_HURWITZ && (!cooperates || size == 3 || size == jacobian.len());
        (cooperates || has_coefficients).then_some(DiagonalBlock {
            states,
            entries,
            cooperates,
            has_coefficients,
            of_var,
        })
    };
    let blocks: Vec<DiagonalBlock> = matrix::blocks(jacobian).into_iter().map(block).collect::<Option<_>>()?;
    let polynomials = || {
        let polynomial = |block: &DiagonalBlock| {
            (block.entries.len() <= MAX_HURWITZ).then(|| matrix::characteristic(&block.entries))
        };
        blocks.iter().map(polynomial).collect::<Option<Vec<_>>>()
    };
    let either =
        |all: bool, parts: Vec<SignFormula>| if all { SignFormula::all(parts) } else { SignFormula::any(parts) };
    let unstable = || either(!truth, blocks.iter().map(|block| block.unstable(truth)).collect());
    Some(match property {
        Local::Stable => either(truth, blocks.iter().map(|block| block.stable(truth)).collect()),
        Local::Unstable => unstable(),
        Local::Saddle => {
            let reflected = |a: &Vec<Expr>| {
                Vec::from_iter(a.iter().enumerate().map(|(k, a)| if k % 2 == 1 { -a } else { a.clone() }))
            };
            let left_of_axis = polynomials()?.iter().map(|a| right_of_axis(&reflected(a), truth)).collect();
            either(truth, vec![unstable(), either(!truth, left_of_axis)])
        }
        Local::Hopf | Local::Transversal(_) | Local::Supercritical | Local::Subcritical => {
            let polynomials = polynomials()?;
            let only = |k: usize| {
                let each = polynomials.iter().enumerate();
                SignFormula::all(each.map(|(i, a)| if i == k { pair_on_axis(a) } else { open_left(a) }))
            };
            let places = || (0..blocks.len()).filter(|&k| polynomials[k].len() > 2);
            let hopf = SignFormula::any(places().map(only));
            let of_kind = places().map(|k| SignFormula::all([only(k), kind(&blocks[k].states)]));
            match (property, truth) {
                (Local::Hopf, true) => hopf,
                (Local::Hopf, false) => hopf.negated(),
                _ => SignFormula::any(of_kind.chain((!truth).then(|| hopf.negated()))),
            }
        }
        Local::Zero(..) => simple_zero(&blocks, truth, kind),
        Local::BogdanovTakens if jacobian.len() < 2 => either(!truth, Vec::new()),
        Local::BogdanovTakens => {
            let a = (jacobian.len() <= MAX_HURWITZ).then(|| matrix::characteristic(jacobian))?;
            let (rest, last) = a.split_at(a.len() - 2);
            let double = SignFormula::all(last.iter().map(|a| SignFormula::Sign(a.clone(), Signs::ZERO)));
            let kind = kind(&Vec::from_iter(0..jacobian.len()));
            match truth {
                true => SignFormula::all([double, off_axis(rest), kind]),
                false => SignFormula::any([
                    double.negated(),
                    SignFormula::all([double, SignFormula::any([on_axis(rest), kind])]),
                ]),
            }
        }
    })
}

/// For a property that needs a simple zero eigenvalue, and no other on the axis.
fn simple_zero(blocks: &[DiagonalBlock], truth: bool, kind: &dyn Fn(&[usize]) -> SignFormula) -> SignFormula {
    let singular = |block: &DiagonalBlock| SignFormula::Sign(block.determinant(), Signs::ZERO);
    let in_block = |(k, block): (usize, &DiagonalBlock)| {
        let others = blocks.iter().enumerate().map(|(i, other)| other.meets_axis(usize::from(i == k), !truth));
        let parts = others.chain([kind(&block.states)]);
        SignFormula::all([singular(block), if truth { SignFormula::all(parts) } else { SignFormula::any(parts) }])
    };
    let regular = (!truth).then(|| SignFormula::any(blocks.iter().map(singular)).negated());
    SignFormula::any(regular.into_iter().chain(blocks.iter().enumerate().map(in_block)))
}

impl DiagonalBlock<'_> {
    fn stable(&self, truth: bool) -> SignFormula {
        let by_minors = self.cooperates.then(|| {
            let positive = self.minors_have(Signs::POSITIVE, Signs::POSITIVE);
            self.if_metzler(if truth { positive } else { positive.negated() })
        });
        let by_coefficients = self.coefficients().map(|a| match truth {
            true => all_signs(&a, Signs::POSITIVE),
            false => open_left(&a).negated(),
        });
        SignFormula::all(by_minors.into_iter().chain(by_coefficients))
    }

    fn unstable(&self, truth: bool) -> SignFormula {
        let by_minors = self.cooperates.then(|| {
            self.if_metzler(match truth {
                true => self.minors_have(Signs::POSITIVE, Signs::NON_NEGATIVE).negated(),
                false => self.minors_have(Signs::NON_NEGATIVE, Signs::NON_NEGATIVE),
            })
        });
        SignFormula::all(by_minors.into_iter().chain(self.coefficients().map(|a| right_of_axis(&a, truth))))
    }

    /// Zero exactly when the block is singular.
    fn determinant(&self) -> Expr {
        let minor = self.cooperates.then(|| deciding_minors(&self.entries, self.of_var).pop()).flatten();
        minor.unwrap_or_else(|| matrix::determinant(&self.entries))
    }

    /// What follows if an eigenvalue lies on the axis, or none does, beside no zero or one that it is known to have.
    /// A singular Metzler matrix whose earlier minors are positive has all others to the left (Perron and Frobenius).
    fn meets_axis(&self, zeros: usize, truth: bool) -> SignFormula {
        let last = if zeros == 0 { Signs::POSITIVE } else { Signs::ANY };
        let by_minors =
            (self.cooperates && truth).then(|| self.if_metzler(self.minors_have(Signs::POSITIVE, last).negated()));
        let is_small = self.has_coefficients || self.entries.len() <= MAX_COOPERATIVE;
        let by_coefficients = is_small.then(|| matrix::characteristic(&self.entries)).map(|a| match truth {
            true => on_axis(&a[..a.len() - zeros]),
            false => off_axis(&a[..a.len() - zeros]),
        });
        SignFormula::All(by_minors.into_iter().chain(by_coefficients).collect())
    }

    fn coefficients(&self) -> Option<Vec<Expr>> {
        self.has_coefficients.then(|| matrix::characteristic(&self.entries))
    }

    fn minors_have(&self, earlier: Signs, last: Signs) -> SignFormula {
        let minors = deciding_minors(&self.entries, self.of_var);
        let signs = |order: usize| if order + 1 == minors.len() { last } else { earlier };
        SignFormula::all(minors.iter().enumerate().map(|(order, minor)| SignFormula::Sign(minor.clone(), signs(order))))
    }

    fn if_metzler(&self, formula: SignFormula) -> SignFormula {
        let doubtful =
            off_diagonal(&self.entries).filter(|entry| !entry.evident_signs(self.of_var).within(Signs::NON_NEGATIVE));
        SignFormula::any(doubtful.map(|entry| SignFormula::Sign(entry.clone(), Signs::NEGATIVE)).chain([formula]))
    }
}

fn off_diagonal(matrix: &[Vec<Expr>]) -> impl Iterator<Item = &Expr> {
    let size = matrix.len();
    (0..size).flat_map(move |i| (0..size).filter(move |&j| j != i).map(move |j| &matrix[i][j]))
}

/// What follows from "a root lies to the right of the axis", or from its negation.
fn right_of_axis(a: &[Expr], truth: bool) -> SignFormula {
    match truth {
        true if a.len() <= 4 => closed_left(a).negated(),
        true => open_left(a).negated(),
        false => closed_left(a),
    }
}

/// Follows if a root lies on the axis, by Orlando's formula. Up to degree 3 the converse holds too.
fn on_axis(a: &[Expr]) -> SignFormula {
    let degree = a.len() - 1;
    let pair = (degree > 1).then(|| {
        let is_imaginary = (degree <= 3).then(|| SignFormula::Sign(a[2].clone(), Signs::POSITIVE));
        SignFormula::all([SignFormula::Sign(hurwitz(a, degree - 1), Signs::ZERO)].into_iter().chain(is_imaginary))
    });
    SignFormula::Any([SignFormula::Sign(a[degree].clone(), Signs::ZERO)].into_iter().chain(pair).collect())
}

/// Follows if no root does.
fn off_axis(a: &[Expr]) -> SignFormula {
    if a.len() <= 4 { on_axis(a).negated() } else { SignFormula::Sign(a[a.len() - 1].clone(), Signs::NON_ZERO) }
}

/// Every coefficient and every Hurwitz determinant has one of these signs.
fn all_signs(a: &[Expr], signs: Signs) -> SignFormula {
    let determinants = (2..a.len() - 1).map(|order| hurwitz(a, order));
    SignFormula::all(a[1..].iter().cloned().chain(determinants).map(|expr| SignFormula::Sign(expr, signs)))
}

/// Follows, by continuity, if no root lies to the right of the axis. Up to degree 3 the converse holds too.
fn closed_left(a: &[Expr]) -> SignFormula {
    all_signs(a, Signs::NON_NEGATIVE)
}

/// Holds exactly when every root lies to the left of the axis.
fn open_left(a: &[Expr]) -> SignFormula {
    SignFormula::all(
        lienard_chipart(a.len() - 1).into_iter().map(|term| SignFormula::Sign(term.of(a), Signs::POSITIVE)),
    )
}

fn pair_on_axis(a: &[Expr]) -> SignFormula {
    SignFormula::all(liu(a.len() - 1).into_iter().map(|(term, signs)| SignFormula::Sign(term.of(a), signs)))
}

/// A quantity of the polynomial `L^n + A_1 L^(n-1) + ... + A_n`, by its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HurwitzTerm {
    Coefficient(usize),
    Determinant(usize),
}

impl HurwitzTerm {
    /// From `[1, A_1, ..., A_n]`.
    pub fn of(self, a: &[Expr]) -> Expr {
        match self {
            HurwitzTerm::Coefficient(k) => a[k].clone(),
            HurwitzTerm::Determinant(order) => hurwitz(a, order),
        }
    }
}

/// Liénard and Chipart: all of these are positive exactly when every root lies to the left of the axis.
pub fn lienard_chipart(degree: usize) -> Vec<HurwitzTerm> {
    let coefficients = (1..=degree).filter(|&k| k % 2 == 1 || k == degree).map(HurwitzTerm::Coefficient);
    coefficients.chain((2..degree).rev().step_by(2).map(HurwitzTerm::Determinant)).collect()
}

/// Liu: all have these signs exactly when one simple pair lies on the axis and the other roots to its left.
pub fn liu(degree: usize) -> Vec<(HurwitzTerm, Signs)> {
    let determinant =
        |order| (HurwitzTerm::Determinant(order), if order == degree - 1 { Signs::ZERO } else { Signs::POSITIVE });
    [(HurwitzTerm::Coefficient(degree), Signs::POSITIVE)].into_iter().chain((1..degree).map(determinant)).collect()
}
