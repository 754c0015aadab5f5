//! Functions that do not increase along solutions, and the set on which they are constant.

use super::StateSet;
use super::region::{Constraint, has_states, is_affine, is_population};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Function, Poly, Rat, Signs, Var};
use crate::model::Model;

/// A part of a Lyapunov function. None is negative.
#[derive(Clone, Debug, PartialEq)]
pub enum LyapunovTerm {
    /// `x - X - X*ln(x/X)`, which grows without bound towards zero and infinity.
    Volterra {
        state: Var,
        centre: Expr,
    },
    /// `ln(x/X) + X/x - 1`, which does so too.
    Reciprocal {
        state: Var,
        centre: Expr,
    },
    Linear(Var),
    /// Half the square of an affine function of the states.
    Square(Expr),
}

/// A part of the rate at which the function falls. Together they are not negative.
#[derive(Clone, Debug)]
pub enum Loss {
    /// Neither factor is negative.
    Product(Expr, Expr),
    /// A positive semi-definite quadratic form, of which only the last pivot may be zero.
    Form { bases: Vec<Expr>, matrix: Matrix<Expr> },
    /// The sum of `weight*(ratio - 1)`, where the sum of `weight*ln(ratio)` is zero: the weighted AM-GM inequality.
    Means(Vec<(Expr, Expr)>),
}

#[derive(Clone, Debug)]
pub struct Lyapunov {
    /// With positive constant weights.
    pub summands: Vec<(Expr, LyapunovTerm)>,
    /// The function itself, if it is not the sum of its summands. It must rise at least as fast on each ray from the
    /// equilibrium.
    pub function: Option<Expr>,
    pub losses: Vec<Loss>,
}

impl LyapunovTerm {
    pub fn value(&self) -> Expr {
        match self {
            LyapunovTerm::Volterra { state, centre } => {
                let state = Expr::var(*state);
                &state - centre - centre * (&state / centre).apply(Function::Ln)
            }
            LyapunovTerm::Reciprocal { state, centre } => {
                let state = Expr::var(*state);
                (&state / centre).apply(Function::Ln) + centre / &state - Expr::one()
            }
            LyapunovTerm::Linear(state) => Expr::var(*state),
            LyapunovTerm::Square(form) => form.powi(2) / Expr::number(2),
        }
    }

    fn is_sound(&self, points: &StateSet) -> bool {
        let model = points.model();
        match self {
            LyapunovTerm::Volterra { state, centre } | LyapunovTerm::Reciprocal { state, centre } => {
                is_population(model, *state) && !has_states(model, centre) && points.has(centre, Signs::POSITIVE)
            }
            LyapunovTerm::Linear(state) => is_population(model, *state),
            LyapunovTerm::Square(form) => is_affine(model, form),
        }
    }
}

impl Lyapunov {
    fn floor(&self) -> Expr {
        self.summands.iter().map(|(weight, summand)| weight * summand.value()).sum()
    }

    pub fn value(&self) -> Expr {
        self.function.clone().unwrap_or_else(|| self.floor())
    }

    /// The states that it keeps away from zero.
    pub fn barriers(&self) -> Vec<Var> {
        let barrier = |(_, summand): &(Expr, LyapunovTerm)| match summand {
            LyapunovTerm::Volterra { state, .. } | LyapunovTerm::Reciprocal { state, .. } => Some(*state),
            _ => None,
        };
        self.summands.iter().filter_map(barrier).collect()
    }

    /// Whether the summands, being bounded, bound every state but these.
    pub fn is_proper(&self, model: &Model, absent: &[Var]) -> bool {
        let mut bounded = absent.to_vec();
        for _ in 0..model.dimension() {
            for (_, summand) in &self.summands {
                match summand {
                    LyapunovTerm::Volterra { state, .. }
                    | LyapunovTerm::Reciprocal { state, .. }
                    | LyapunovTerm::Linear(state) => bounded.push(*state),
                    LyapunovTerm::Square(form) => {
                        let rest: Vec<Var> = model.states().filter(|x| form.uses(*x) && !bounded.contains(x)).collect();
                        let counts = |x: Var| form.diff(x).as_number().is_some_and(|slope| !slope.is_zero());
                        bounded.extend(rest.first().filter(|&&x| rest.len() == 1 && counts(x)));
                    }
                }
            }
        }
        model.states().all(|state| bounded.contains(&state))
    }

    /// Whether on a convex set that holds the centre, the function is at least the sum of its summands and a constant.
    pub(super) fn dominates_summands(&self, convex: &StateSet, centre: &[Expr]) -> bool {
        let model = convex.model();
        let weighted = |(weight, summand): &(Expr, LyapunovTerm)| {
            !has_states(model, weight) && convex.has(weight, Signs::POSITIVE) && summand.is_sound(convex)
        };
        let rises = |function: &Expr| {
            let excess = function - self.floor();
            let radial = model.states().map(|state| (Expr::var(state) - &centre[state.index()]) * excess.diff(state));
            convex.is_smooth(&excess) && convex.has(&radial.sum(), Signs::NON_NEGATIVE)
        };
        !self.summands.is_empty() && self.summands.iter().all(weighted) && self.function.as_ref().is_none_or(rises)
    }

    /// Shows that the function does not increase at these points, and gives those at which it may be constant.
    pub(super) fn stationary<'a>(&self, points: &StateSet<'a>) -> Option<StateSet<'a>> {
        let function = self.value();
        points.is_smooth(&function).then_some(())?;
        let mut vanishing = Vec::new();
        for loss in &self.losses {
            vanishing.extend(loss.vanishing(points)?);
        }
        let balance = points.model().ddt(&function) + self.losses.iter().map(Loss::value).sum::<Expr>();
        points.has(&balance, Signs::ZERO).then_some(())?;
        vanishing.iter().try_fold(points.clone(), |points, (expr, signs)| points.with(expr, *signs))
    }
}

impl Loss {
    pub fn value(&self) -> Expr {
        match self {
            Loss::Product(coefficient, factor) => coefficient * factor,
            Loss::Form { bases, matrix } => {
                let entry = |i: usize, j: usize| match i == j {
                    true => &matrix[i][i] * bases[i].powi(2),
                    false => Expr::number(2) * &matrix[i][j] * &bases[i] * &bases[j],
                };
                (0..bases.len()).flat_map(|i| (i..bases.len()).map(move |j| entry(i, j))).sum()
            }
            Loss::Means(terms) => terms.iter().map(|(weight, ratio)| weight * (ratio - Expr::one())).sum(),
        }
    }

    /// Shows that it is not negative, and gives what holds where it is zero.
    fn vanishing(&self, points: &StateSet) -> Option<Vec<Constraint>> {
        let zero_of = |coefficient: &Expr, factor: Expr| match points.has(coefficient, Signs::POSITIVE) {
            true => Some((factor, Signs::ZERO)),
            false => points.has(coefficient, Signs::NON_NEGATIVE).then(|| (coefficient * factor, Signs::ZERO)),
        };
        match self {
            Loss::Product(coefficient, factor) => {
                points.has(factor, Signs::NON_NEGATIVE).then_some(())?;
                Some(vec![zero_of(coefficient, factor.clone())?])
            }
            Loss::Form { bases, matrix } => {
                let squares = completed_squares(bases, matrix);
                let (last, earlier) = squares.split_last()?;
                earlier.iter().all(|(pivot, _)| points.has(pivot, Signs::POSITIVE)).then_some(())?;
                let definite = points.has(&last.0, Signs::POSITIVE);
                let sure =
                    if definite { bases.clone() } else { earlier.iter().map(|square| square.1.clone()).collect() };
                Some(
                    sure.into_iter()
                        .map(|base| (base, Signs::ZERO))
                        .chain([zero_of(&last.0, last.1.clone())?])
                        .collect(),
                )
            }
            Loss::Means(terms) => {
                let mut logarithms: Vec<(Poly, Expr)> = Vec::new();
                for (weight, ratio) in terms {
                    let factored = ratio.to_frac().ok()?;
                    let plain = [Rat::ONE, Rat::NEG_ONE].contains(factored.unit());
                    (plain && points.has(ratio, Signs::POSITIVE)).then_some(())?;
                    for (factor, power) in factored.factors() {
                        let share = Expr::number(*power) * weight;
                        match logarithms.iter_mut().find(|(known, _)| known == factor) {
                            Some((_, sum)) => *sum = &*sum + share,
                            None => logarithms.push((factor.clone(), share)),
                        }
                    }
                }
                let each =
                    terms.iter().map(|(weight, ratio)| zero_of(weight, ratio - Expr::one())).collect::<Option<_>>()?;
                logarithms.iter().all(|(_, sum)| points.has(sum, Signs::ZERO)).then_some(each)
            }
        }
    }
}

/// Pivots and bases such that the form is the sum of `pivot*base^2`. Only the upper triangle is read.
pub fn completed_squares(bases: &[Expr], matrix: &Matrix<Expr>) -> Vec<(Expr, Expr)> {
    let (size, mut rest) = (bases.len(), matrix.clone());
    let mut squares = Vec::new();
    for k in 0..size {
        let (pivot, row) = (rest[k][k].clone(), rest[k].clone());
        let linked = || (k + 1..size).filter(|&j| !row[j].is_zero());
        for (i, j) in linked().flat_map(|i| linked().filter(move |&j| j >= i).map(move |j| (i, j))) {
            rest[i][j] = &rest[i][j] - if i == j { row[i].powi(2) } else { &row[i] * &row[j] } / &pivot;
        }
        let base = linked().fold(bases[k].clone(), |base, j| base + &row[j] / &pivot * &bases[j]);
        squares.push((pivot, base));
    }
    squares
}
