//! Functions that do not increase along solutions, and the set on which they are constant.

use super::StateSet;
use super::inference::Loss;
use super::region::{Constraint, has_states, is_affine, is_population};
use crate::algebra::matrix::Matrix;
use crate::algebra::{Expr, Frac, Function, Poly, Rat, Signs, Var};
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

    /// Some multiple of the rates at an equilibrium, which is therefore zero.
    fn rate_at_rest(&self, model: &Model, named: usize) -> Expr {
        let rate = |of: &Expr| model.at(named, &model.ddt(of));
        match self {
            LyapunovTerm::Volterra { state, centre } | LyapunovTerm::Reciprocal { state, centre } => {
                self.value().diff(*state) * Expr::var(*state) / centre * rate(&Expr::var(*state))
            }
            LyapunovTerm::Linear(_) => Expr::zero(),
            LyapunovTerm::Square(form) => form * rate(form),
        }
    }

    pub(super) fn is_sound(&self, points: &StateSet) -> bool {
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

    /// Shows that its derivative at these points is `-(losses + sum of weight*H(ratio))` over the terms of `exchange`,
    /// where `H(r) = r - 1 - ln(r)`. Gives what holds where the losses are zero.
    pub(super) fn vanishing(&self, points: &StateSet, exchange: &[(Expr, Expr)]) -> Option<Vec<Constraint>> {
        let (function, model) = (self.value(), points.model());
        points.is_smooth(&function).then_some(())?;
        let (mut vanishing, mut means) = (Vec::new(), exchange.to_vec());
        for loss in &self.losses {
            vanishing.extend(loss.vanishing(points)?);
            if let Loss::Means(terms) = loss {
                means.extend_from_slice(terms);
            }
        }
        let losses = self.losses.iter().map(Loss::value).sum::<Expr>() + Loss::Means(exchange.to_vec()).value();
        let balance = model.ddt(&function) + losses;
        // With the right multiples of the rates at an equilibrium, which are zero, it is often a plain identity.
        let is_identity = |&named: &usize| {
            let zeros = self.summands.iter().map(|(weight, term)| weight * term.rate_at_rest(model, named));
            points.evidently_has(&(&balance - zeros.sum::<Expr>()), Signs::ZERO)
        };
        let balances =
            || points.premises().assumed().equilibria.iter().any(is_identity) || points.has(&balance, Signs::ZERO);
        (logarithms_cancel(&means, points) && balances()).then_some(vanishing)
    }
}

/// Whether the sum of `weight*ln(ratio)` is zero.
fn logarithms_cancel(terms: &[(Expr, Expr)], points: &StateSet) -> bool {
    let mut logarithms: Vec<(Poly, Expr)> = Vec::new();
    for (weight, ratio) in terms {
        let is_plain = |factored: &Frac| [Rat::ONE, Rat::NEG_ONE].contains(factored.unit());
        let Some(factored) = ratio.to_frac().ok().filter(|value| is_plain(value) && points.has(ratio, Signs::POSITIVE))
        else {
            return false;
        };
        for (factor, power) in factored.factors() {
            let share = Expr::number(*power) * weight;
            match logarithms.iter_mut().find(|(known, _)| known == factor) {
                Some((_, sum)) => *sum = &*sum + share,
                None => logarithms.push((factor.clone(), share)),
            }
        }
    }
    logarithms.iter().all(|(_, sum)| points.has(sum, Signs::ZERO))
}

impl Loss {
    /// That of a function with these losses.
    pub fn derivative(losses: &[Loss]) -> Expr {
        -losses.iter().map(Loss::value).sum::<Expr>()
    }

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

    /// What must not be negative.
    pub fn coefficients(&self) -> Vec<Expr> {
        match self {
            Loss::Product(coefficient, _) => vec![coefficient.clone()],
            Loss::Form { bases, matrix } => {
                completed_squares(bases, matrix).into_iter().map(|square| square.0).collect()
            }
            Loss::Means(terms) => terms.iter().map(|term| term.0.clone()).collect(),
        }
    }

    /// Shows that it is not negative, given that the logarithms cancel, and gives what holds where it is zero.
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
            Loss::Means(terms) => terms.iter().map(|(weight, ratio)| zero_of(weight, ratio - Expr::one())).collect(),
        }
    }
}

/// Pivots and bases such that the form is the sum of `pivot*base^2`. Only the upper triangle is read.
fn completed_squares(bases: &[Expr], matrix: &Matrix<Expr>) -> Vec<(Expr, Expr)> {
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
