//! The coefficients that tell what kind a bifurcation is, from the derivatives of the rates at it.
//! The formulas are those of Kuznetsov's Elements of Applied Bifurcation Theory.

use super::scalar::{Complex, Field, Scalar, dot, null_vectors, scaled, solve};
use crate::algebra::matrix::{Matrix, characteristic, hurwitz};
use crate::algebra::real::{Evaluator, Real};
use crate::algebra::{Expr, Ring, Var};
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
}

pub struct Hopf<T> {
    /// The first Lyapunov coefficient, for an eigenvector of length one. Negative means supercritical.
    pub lyapunov: Option<T>,
    /// The sizes of its three terms together, against which floating point judges whether it is zero.
    pub lyapunov_scale: f64,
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
}

/// Of the branch that enters the domain, or a pitchfork's outer branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    /// It lies where the other branch has lost stability, and takes that over.
    Forward,
    Backward,
}

/// What a zero eigenvalue turns out to be.
pub struct Singular {
    pub is_fold: bool,
    pub shape: Option<BranchShape>,
    pub direction: Option<Direction>,
}

/// The coefficients at an equilibrium that is known to have one simple imaginary pair, and no other two eigenvalues
/// that sum to zero. `at` has the states and the parameters. `Real::sign` gives their signs rigorously.
pub fn hopf_point(model: &Model, at: &mut Evaluator, parameter: Option<Var>) -> Option<Hopf<Real>> {
    let states: Vec<Var> = model.states().collect();
    let derivatives = Derivatives::new(&model.rates, &states, parameter);
    let expansion = derivatives.at(at);
    expansion.hopf(&squared_frequency(&characteristic(&expansion.jacobian()?))?.root(2)?)
}

/// For a polynomial with one pair of roots that sum to zero, their product.
pub fn squared_frequency<T: Field>(coefficients: &[T]) -> Option<T> {
    let order = coefficients.len() - 1;
    let above = coefficients[order].times(&hurwitz(coefficients, order.saturating_sub(3)));
    Some(above.times(&hurwitz(coefficients, order.checked_sub(2)?).reciprocal()?))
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

    pub fn at(&self, at: &mut Evaluator) -> Expansion<'_, Real> {
        Expansion { derivatives: self, values: self.exprs.iter().map(|expr| at.value(expr).ok()).collect() }
    }
}

impl<'a> Expansion<'a, f64> {
    /// `values` are those of [`Derivatives::exprs`].
    pub fn rounded(derivatives: &'a Derivatives, values: Vec<f64>) -> Self {
        Expansion { derivatives, values: values.into_iter().map(|x| x.is_finite().then_some(x)).collect() }
    }
}

impl<T: Scalar> Expansion<'_, T> {
    fn of_order(&self, order: usize) -> impl Iterator<Item = (usize, &[usize], &Option<T>)> {
        let all = self.derivatives.places.iter().zip(&self.values).map(|((rate, by), value)| (*rate, &by[..], value));
        all.filter(move |entry| entry.1.len() == order)
    }

    pub fn has_third_order(&self) -> bool {
        self.derivatives.order == 3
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
    fn form<U: Ring>(&self, directions: &[&[U]], lift: impl Fn(&T) -> U) -> Option<Vec<U>> {
        let mut sums =
            (directions.len() <= self.derivatives.order).then(|| vec![U::integer(0); self.derivatives.size])?;
        for (rate, by, value) in self.of_order(directions.len()) {
            let mut orders = match *by {
                [a, b] => vec![vec![a, b], vec![b, a]],
                [a, b, c] => [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]].map(Vec::from).into(),
                _ => vec![by.to_vec()],
            };
            orders.sort();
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

    /// A form seen through a left eigenvector, and the size that its terms have before they cancel.
    fn projected(&self, left: &[T], directions: &[&[T]]) -> Option<(T, f64)> {
        let sizes = |vector: &[T]| vector.iter().map(Field::size).collect::<Vec<f64>>();
        let spans: Vec<Vec<f64>> = directions.iter().map(|direction| sizes(direction)).collect();
        let bulk = self.form(&spans.iter().map(Vec::as_slice).collect::<Vec<_>>(), Field::size)?;
        Some((dot(left, &self.form(directions, T::clone)?), dot(&sizes(left), &bulk)))
    }

    fn along_parameter(&self) -> Vec<T> {
        (0..=self.derivatives.size).map(|k| T::integer(i32::from(k == self.derivatives.size))).collect()
    }

    /// `None` if the pair is not simple.
    pub fn hopf(&self, frequency: &T) -> Option<Hopf<T>> {
        let jacobian = self.jacobian()?;
        let shifted = |multiple: i32| -> Matrix<Complex<T>> {
            let shift = |i: usize, j: usize| frequency.times(&T::integer(if i == j { -multiple } else { 0 }));
            let row = |(i, row): (usize, &Vec<T>)| {
                row.iter().enumerate().map(|(j, a)| Complex { re: a.clone(), im: shift(i, j) }).collect()
            };
            jacobian.iter().enumerate().map(row).collect()
        };
        let (q, p) = null_vectors(&shifted(1))?;
        let p = scaled(&p, &dot(&p, &q).reciprocal()?);
        let conjugate: Vec<Complex<T>> = q.iter().map(Complex::conjugate).collect();
        let form = |directions: &[&[Complex<T>]]| self.form(directions, Complex::real);
        let terms = || {
            let mean = solve(&shifted(0), &form(&[&q, &conjugate])?)?;
            let harmonic = solve(&shifted(2), &form(&[&q, &q])?)?;
            let unit = frequency.times(&dot(&q, &conjugate).re).times(&T::integer(2)).reciprocal()?;
            let terms =
                [(1, form(&[&q, &q, &conjugate])?), (-2, form(&[&q, &mean])?), (-1, form(&[&conjugate, &harmonic])?)];
            Some(terms.map(|(weight, term)| dot(&p, &term).times(&Complex::real(&unit.times(&T::integer(weight))))))
        };
        let transversality = || {
            let push = scaled(&self.form(&[&self.along_parameter()], T::clone)?, &T::integer(-1));
            let drift: Vec<Complex<T>> =
                solve(&jacobian, &push)?.iter().chain([&T::integer(1)]).map(Complex::real).collect();
            Some(dot(&p, &form(&[&q, &drift])?).re)
        };
        let (terms, transversality) = (terms(), transversality());
        Some(Hopf {
            lyapunov: terms.as_ref().map(|terms| terms.iter().fold(T::integer(0), |sum, term| sum.plus(&term.re))),
            lyapunov_scale: terms.iter().flatten().map(Field::size).sum(),
            transversality,
        })
    }

    /// At a point with a zero eigenvalue. `absent` marks the states that are zero at the edge of their domain.
    pub fn singular(&self, absent: &[bool]) -> Singular {
        let plain = |is_fold: bool, shape: Option<BranchShape>| Singular { is_fold, shape, direction: None };
        let Some(jacobian) = self.jacobian() else { return plain(false, None) };
        let Some((right, left)) = null_vectors(&jacobian) else { return plain(false, Some(BranchShape::Multiple)) };
        let sign =
            |directions: &[&[T]]| self.projected(&left, directions).map(|(value, scale)| value.apparent_sign(scale));
        match sign(&[&self.along_parameter()]) {
            Some(Ordering::Equal) | None => {
                let vague = plain(false, self.has_third_order().then_some(BranchShape::Degenerate));
                self.branch(&jacobian, &right, &left, absent).unwrap_or(vague)
            }
            Some(_) => {
                plain(true, sign(&[&right, &right]).filter(|sign| sign.is_eq()).map(|_| BranchShape::Degenerate))
            }
        }
    }

    /// By the quadratic and cubic terms on the centre manifold. `None` if those do not tell.
    fn branch(&self, jacobian: &[Vec<T>], right: &[T], left: &[T], absent: &[bool]) -> Option<Singular> {
        let invaders: Vec<Ordering> =
            right.iter().zip(absent).filter(|(_, absent)| **absent).map(|(v, _)| v.apparent_sign(1.0)).collect();
        let (rises, falls) = (invaders.contains(&Ordering::Greater), invaders.contains(&Ordering::Less));
        let right = &scaled(right, &T::integer(if falls { -1 } else { 1 }));
        let overlap = Some(dot(left, right)).filter(|overlap| overlap.apparent_sign(1.0).is_ne())?;
        let left = &scaled(left, &overlap.reciprocal()?);
        let row = |(row, v): (&Vec<T>, &T)| row.iter().zip(left).map(|(a, w)| a.plus(&v.times(w))).collect();
        let regular: Matrix<T> = jacobian.iter().zip(right).map(row).collect();
        let response =
            |directions: &[&[T]]| solve(&regular, &scaled(&self.form(directions, T::clone)?, &T::integer(-1)));
        let drift = &[response(&[&self.along_parameter()])?, vec![T::integer(1)]].concat();
        let (a, a_scale) = self.projected(left, &[right, right])?;
        let ((b, b_scale), (c, c_scale)) =
            (self.projected(left, &[right, drift])?, self.projected(left, &[drift, drift])?);
        let direction = |sign: Ordering| if sign.is_lt() { Direction::Forward } else { Direction::Backward };
        let (shape, direction) = match (
            b.times(&b).minus(&a.times(&c)).apparent_sign(b_scale * b_scale + a_scale * c_scale),
            a.apparent_sign(a_scale),
        ) {
            (Ordering::Equal, _) => return None,
            (Ordering::Less, _) => (BranchShape::Isola, None),
            (_, Ordering::Equal) => {
                let (direct, scale) = self.projected(left, &[right, right, right])?;
                let (indirect, more) = self.projected(left, &[right, &response(&[right, right])?])?;
                let cubic = direct.plus(&indirect.times(&T::integer(3))).apparent_sign(scale + more);
                (BranchShape::Pitchfork, Some(direction(Some(cubic).filter(|sign| sign.is_ne())?)))
            }
            (_, sign) => (BranchShape::Transcritical, (rises != falls).then(|| direction(sign))),
        };
        Some(Singular { is_fold: false, shape: Some(shape), direction })
    }
}
