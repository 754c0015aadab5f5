//! The coefficients that tell what kind a bifurcation is, from the derivatives of the rates at it.
//! The formulas are those of Kuznetsov's Elements of Applied Bifurcation Theory.

use super::field::{Complex, Field, OrderedField, dot, null_vectors, scaled, solve};
use crate::algebra::matrix::{Matrix, characteristic, hurwitz};
use crate::algebra::real::{Evaluator, NoValue, Real};
use crate::algebra::{Expr, Ring, Sort, Var};
use crate::model::Model;
use serde::Serialize;
use std::cmp::Ordering;

/// The derivatives of the rates, up to the third, that are not zero.
pub struct Derivatives {
    size: usize,
    /// The highest order taken, which is lower where there would be too many.
    order: usize,
    /// The rate, and the variables in increasing order. The parameter comes after the states.
    places: Vec<(usize, Vec<usize>)>,
    pub exprs: Vec<Expr>,
}

const MAX_DERIVATIVES: usize = 100_000;

/// [`Derivatives`] at a point; `None` for one that is undefined there.
pub struct Expansion<'a, T> {
    derivatives: &'a Derivatives,
    values: Vec<Option<T>>,
    /// The rates may not be smooth in the variables at these places. What needs a step along one has no value.
    rough: Vec<usize>,
}

pub struct Hopf<T> {
    /// The first Lyapunov coefficient, for an eigenvector of length one. Negative means supercritical.
    pub lyapunov: Option<T>,
    /// How fast the pair's real part grows with the parameter.
    pub transversality: Option<T>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum BranchShape {
    Transcritical,
    Pitchfork,
    /// The Jacobian has more than one null vector.
    Multiple,
    /// An equilibrium that exists at this value alone.
    Isola,
    /// At this value alone, the equilibria form a continuum.
    Continuum,
    /// The terms up to the third order do not tell.
    Degenerate,
    /// Branches meet at a corner of the equations, or at the edge of a root's domain.
    NonSmooth,
}

/// Of the branch that enters the domain, or a pitchfork's outer branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// It lies where the other branch has lost stability, and takes that over.
    Forward,
    Backward,
}

/// On which side of a Hopf point its cycles lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Criticality {
    /// The first Lyapunov coefficient is negative.
    Supercritical,
    /// It is positive.
    Subcritical,
    /// It is zero, or more eigenvalues lie on the axis.
    Degenerate,
}

/// What happens to an equilibrium. A detail is absent where it does not apply, or cannot be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Fold(Option<BranchShape>),
    Branch(Option<BranchShape>, Option<Direction>),
    Hopf(Option<Criticality>),
    /// One branch meets a point where the equations are not smooth, and its stability changes or is lost there.
    BorderCollision,
}

impl<T: OrderedField> Hopf<T> {
    pub fn criticality(&self) -> Option<Criticality> {
        Some(match self.lyapunov.as_ref()?.sign()? {
            Ordering::Less => Criticality::Supercritical,
            Ordering::Greater => Criticality::Subcritical,
            Ordering::Equal => Criticality::Degenerate,
        })
    }
}

/// The coefficients at an equilibrium that is known to have one simple imaginary pair, and no other two eigenvalues
/// that sum to zero. `at` has the states and the parameters. `Real::sign` gives their signs rigorously.
pub fn hopf_point(model: &Model, at: &mut Evaluator, parameter: Option<Var>) -> Option<Hopf<Real>> {
    let states: Vec<Var> = model.states().collect();
    let derivatives = Derivatives::new(&model.rates, &states, parameter);
    let expansion = derivatives.at(at, Vec::new());
    let jacobian = expansion.jacobian()?;
    expansion.hopf(&jacobian, &squared_frequency(&characteristic(&jacobian))?.root(2)?)
}

/// For a polynomial with one pair of roots that sum to zero, their product.
pub fn squared_frequency<T: Field>(coefficients: &[T]) -> Option<T> {
    let order = coefficients.len() - 1;
    let above = coefficients[order].times(&hurwitz(coefficients, order.saturating_sub(3)));
    Some(above.times(&hurwitz(coefficients, order.checked_sub(2)?).reciprocal().ok()?))
}

impl Derivatives {
    pub fn new(rates: &[Expr], states: &[Var], parameter: Option<Var>) -> Derivatives {
        let vars: Vec<Var> = states.iter().copied().chain(parameter).collect();
        let mut all = Derivatives { size: states.len(), order: 0, places: Vec::new(), exprs: Vec::new() };
        let mut layer: Vec<(usize, Vec<usize>, Expr)> =
            rates.iter().cloned().enumerate().map(|(i, rate)| (i, vec![], rate)).collect();
        for order in 1..=3 {
            if order > 1 && layer.len() * vars.len() > MAX_DERIVATIVES {
                break;
            }
            all.order = order;
            let mut next = Vec::new();
            for (rate, by, expr) in &layer {
                let (used, end) = (expr.vars(), if order == 3 { states.len() } else { vars.len() });
                for k in (by.last().copied().unwrap_or(0)..end).filter(|&k| used.contains(&vars[k])) {
                    next.push((*rate, [&by[..], &[k]].concat(), expr.diff(vars[k])));
                }
            }
            next.retain(|derivative| !derivative.2.vanishes());
            all.places.extend(next.iter().map(|(rate, by, _)| (*rate, by.clone())));
            all.exprs.extend(next.iter().map(|derivative| derivative.2.clone()));
            layer = next;
        }
        all
    }

    pub(super) fn at(&self, at: &mut Evaluator, rough: Vec<usize>) -> Expansion<'_, Real> {
        Expansion { derivatives: self, values: self.exprs.iter().map(|expr| at.value(expr).ok()).collect(), rough }
    }

    /// From the values of [`Derivatives::exprs`].
    pub fn with_values<T>(&self, values: Vec<Option<T>>) -> Expansion<'_, T> {
        Expansion { derivatives: self, values, rough: Vec::new() }
    }
}

impl<T: Ring> Expansion<'_, T> {
    fn of_order(&self, order: usize) -> impl Iterator<Item = (usize, &[usize], &Option<T>)> {
        let all = self.derivatives.places.iter().zip(&self.values).map(|((rate, by), value)| (*rate, &by[..], value));
        all.filter(move |entry| entry.1.len() == order)
    }

    pub fn jacobian(&self) -> Option<Matrix<T>> {
        let size = self.derivatives.size;
        let mut matrix = vec![vec![T::integer(0); size]; size];
        for (rate, by, value) in self.of_order(1).filter(|entry| entry.1[0] < size) {
            matrix[rate][by[0]] = value.clone()?;
        }
        Some(matrix)
    }

    /// The symmetric form of the derivatives of one order. A direction that is short has no part in the parameter.
    pub fn form<U: Ring>(&self, directions: &[&[U]], lift: impl Fn(&T) -> U) -> Option<Vec<U>> {
        let is_smooth =
            |direction: &&[U]| self.rough.iter().all(|&k| direction.get(k).is_none_or(U::is_evidently_zero));
        (directions.len() <= self.derivatives.order && directions.iter().all(is_smooth)).then_some(())?;
        let mut sums = vec![U::integer(0); self.derivatives.size];
        for (rate, by, value) in self.of_order(directions.len()) {
            let mut orders = match *by {
                [a, b] => vec![vec![a, b], vec![b, a]],
                [a, b, c] => [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]].map(Vec::from).into(),
                _ => vec![by.to_vec()],
            };
            orders.order();
            orders.dedup();
            for order in orders {
                let parts = order
                    .iter()
                    .zip(directions)
                    .map(|(&k, direction)| direction.get(k).filter(|part| !part.is_evidently_zero()));
                if let Some(parts) = parts.collect::<Option<Vec<&U>>>() {
                    sums[rate] =
                        sums[rate].plus(&parts.into_iter().fold(lift(value.as_ref()?), |term, part| term.times(part)));
                }
            }
        }
        Some(sums)
    }
}

impl<T: OrderedField> Expansion<'_, T> {
    /// A form seen through a left eigenvector.
    fn projected(&self, left: &[T], directions: &[&[T]]) -> Option<T> {
        Some(dot(left, &self.form(directions, T::clone)?))
    }

    fn along_parameter(&self) -> Vec<T> {
        (0..=self.derivatives.size).map(|k| T::integer(i32::from(k == self.derivatives.size))).collect()
    }

    /// `None` if the pair is not simple.
    pub fn hopf(&self, jacobian: &[Vec<T>], frequency: &T) -> Option<Hopf<T>> {
        let shifted = |multiple: i32| -> Matrix<Complex<T>> {
            let shift = |i: usize, j: usize| frequency.times(&T::integer(if i == j { -multiple } else { 0 }));
            let row = |(i, row): (usize, &Vec<T>)| {
                row.iter().enumerate().map(|(j, a)| Complex { re: a.clone(), im: shift(i, j) }).collect()
            };
            jacobian.iter().enumerate().map(row).collect()
        };
        let (q, p) = null_vectors(&shifted(1)).ok()?;
        let p = scaled(&p, &dot(&p, &q).reciprocal().ok()?);
        let conjugate: Vec<Complex<T>> = q.iter().map(Complex::conjugate).collect();
        let form = |directions: &[&[Complex<T>]]| self.form(directions, Complex::real);
        let terms = || {
            let mean = solve(&shifted(0), &form(&[&q, &conjugate])?)?;
            let harmonic = solve(&shifted(2), &form(&[&q, &q])?)?;
            let unit = frequency.times(&dot(&q, &conjugate).re).times(&T::integer(2)).reciprocal().ok()?;
            let terms =
                [(1, form(&[&q, &q, &conjugate])?), (-2, form(&[&q, &mean])?), (-1, form(&[&conjugate, &harmonic])?)];
            Some(terms.map(|(weight, term)| dot(&p, &term).times(&Complex::real(&unit.times(&T::integer(weight))))))
        };
        let transversality = || {
            let push = scaled(&self.form(&[&self.along_parameter()], T::clone)?, &T::integer(-1));
            let drift: Vec<Complex<T>> =
                solve(jacobian, &push)?.iter().chain([&T::integer(1)]).map(Complex::real).collect();
            Some(dot(&p, &form(&[&q, &drift])?).re)
        };
        let lyapunov = terms().map(|terms| terms.iter().fold(T::integer(0), |sum, term| sum.plus(&term.re)));
        Some(Hopf { lyapunov, transversality: transversality() })
    }

    /// At a point with a zero eigenvalue. `absent` has the gradient of each state that is zero at the edge of its
    /// domain. `None` if a term that it needs has no value, or a sign cannot be told.
    pub fn zero_eigenvalue(&self, jacobian: &[Vec<T>], absent: &[Vec<T>]) -> Option<LocalKind> {
        let (right, left) = match null_vectors(jacobian) {
            Ok(vectors) => vectors,
            Err(NoValue::Undefined) => return Some(LocalKind::Branch(Some(BranchShape::Multiple), None)),
            Err(NoValue::Unknown) => return None,
        };
        if self.projected(&left, &[&self.along_parameter()])?.sign()?.is_ne() {
            let is_flat = self.projected(&left, &[&right, &right])?.sign()?.is_eq();
            return Some(LocalKind::Fold(is_flat.then_some(BranchShape::Degenerate)));
        }
        let (shape, direction) = self.branch(jacobian, &right, &left, absent)?;
        Some(LocalKind::Branch(Some(shape), direction))
    }

    /// By the quadratic and cubic terms on the centre manifold.
    fn branch(
        &self,
        jacobian: &[Vec<T>],
        right: &[T],
        left: &[T],
        absent: &[Vec<T>],
    ) -> Option<(BranchShape, Option<Direction>)> {
        let invaders: Vec<Ordering> = absent.iter().map(|state| dot(state, right).sign()).collect::<Option<_>>()?;
        let (rises, falls) = (invaders.contains(&Ordering::Greater), invaders.contains(&Ordering::Less));
        let right = &scaled(right, &T::integer(if falls { -1 } else { 1 }));
        if dot(left, right).sign()?.is_eq() {
            return Some((BranchShape::Degenerate, None));
        }
        let left = &scaled(left, &dot(left, right).reciprocal().ok()?);
        // The shift of the equilibrium that answers a force: the Jacobian is bordered by its null vectors.
        let row = |(row, v): (&Vec<T>, &T)| row.iter().chain([v]).cloned().collect();
        let last = left.iter().cloned().chain([T::integer(0)]).collect();
        let bordered: Matrix<T> = jacobian.iter().zip(right).map(row).chain([last]).collect();
        let response = |directions: &[&[T]]| {
            let force = [scaled(&self.form(directions, T::clone)?, &T::integer(-1)), vec![T::integer(0)]].concat();
            Some(solve(&bordered, &force)?[..right.len()].to_vec())
        };
        let drift = &[response(&[&self.along_parameter()])?, vec![T::integer(1)]].concat();
        let a = self.projected(left, &[right, right])?;
        let (b, c) = (self.projected(left, &[right, drift])?, self.projected(left, &[drift, drift])?);
        let direction = |sign: Ordering| if sign.is_lt() { Direction::Forward } else { Direction::Backward };
        Some(match (b.times(&b).minus(&a.times(&c)).sign()?, a.sign()?) {
            (Ordering::Equal, _) => (BranchShape::Degenerate, None),
            (Ordering::Less, _) => (BranchShape::Isola, None),
            (_, Ordering::Equal) => {
                let direct = self.projected(left, &[right, right, right])?;
                let indirect = self.projected(left, &[right, &response(&[right, right])?])?;
                match direct.plus(&indirect.times(&T::integer(3))).sign()? {
                    Ordering::Equal => (BranchShape::Degenerate, None),
                    cubic => (BranchShape::Pitchfork, Some(direction(cubic))),
                }
            }
            (_, sign) => (BranchShape::Transcritical, (rises != falls).then(|| direction(sign))),
        })
    }
}
