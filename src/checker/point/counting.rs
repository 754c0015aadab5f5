//! The equilibria at a point, and how many equilibria and roots there are.

use super::Point;
use crate::algebra::real::Real;
use crate::algebra::{Expr, Signs, Var};
use crate::checker::equilibria::EquilibriumSet;
use crate::model::Role;
use std::rc::Rc;

/// More combinations of equilibria than this are not gone through.
const MOST_CASES: usize = 4096;

/// The equilibria of one pattern.
pub struct Solved {
    /// Each is certain. They are distinct, unless they are samples of a continuum.
    points: Vec<Vec<Real>>,
    /// Whether there are no others.
    complete: bool,
    /// Whether there is certainly a continuum.
    continuum: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Exactly(usize),
    AtLeast(usize),
    Continuum,
}

impl From<EquilibriumSet> for Solved {
    fn from(EquilibriumSet { mut points, continua, complete, .. }: EquilibriumSet) -> Solved {
        let continuum = !continua.is_empty();
        points.extend(continua.into_iter().map(|continuum| continuum.sample));
        Solved { points, complete: complete && !continuum, continuum }
    }
}

impl Count {
    pub fn is_positive(self) -> Option<bool> {
        (self != Count::AtLeast(0)).then_some(self != Count::Exactly(0))
    }
}

impl<'m> Point<'m> {
    fn solve(&self, pattern: usize) -> Rc<Solved> {
        if let Some(known) = self.solved.borrow().get(&pattern) {
            return known.clone();
        }
        let solved = Rc::new(Solved::from(self.find(pattern).unwrap_or_default()));
        self.solved.borrow_mut().insert(pattern, solved.clone());
        solved
    }

    /// The point with each choice of one equilibrium from every pattern, and whether those are all the choices.
    /// A pattern whose coordinates have values here keeps them, once they are verified.
    pub fn cases(&self, patterns: &[usize]) -> (Vec<Point<'m>>, bool) {
        let (given, sought): (Vec<usize>, Vec<usize>) = patterns.iter().partition(|&&p| self.holds_equilibrium(p));
        let is_only_one = |&pattern: &usize| self.model.equilibria[pattern].point.iter().all(Expr::is_zero);
        let mut point = self.clone();
        point.chosen.extend(&given);
        let (cases, complete) = point.solved_cases(&sought);
        (cases, complete && given.iter().all(is_only_one))
    }

    /// The same, with every pattern solved for.
    pub fn solved_cases(&self, patterns: &[usize]) -> (Vec<Point<'m>>, bool) {
        let (mut cases, mut complete) = (vec![self.clone()], true);
        for &pattern in patterns {
            let solved = self.solve(pattern);
            if solved.complete && solved.points.is_empty() {
                return (Vec::new(), true);
            }
            complete &= solved.complete && cases.len() * solved.points.len() <= MOST_CASES;
            let choose = |case: &Point<'m>, point: &Vec<Real>| {
                let names = self.model.equilibria[pattern].point.iter().map(Expr::as_var);
                let mut case = case.with(names.zip(point).filter_map(|(var, x)| Some((var?, x.clone()))));
                case.chosen.push(pattern);
                case
            };
            let choices = cases.iter().flat_map(|case| solved.points.iter().map(|point| choose(case, point)));
            cases = choices.take(MOST_CASES).collect();
        }
        (cases, complete)
    }

    pub fn count(&self, pattern: usize) -> Count {
        match &*self.solve(pattern) {
            Solved { continuum: true, .. } => Count::Continuum,
            Solved { complete: true, points, .. } => Count::Exactly(points.len()),
            Solved { points, .. } => Count::AtLeast(points.len().max(self.chosen.contains(&pattern).into())),
        }
    }

    pub fn exists(&self, pattern: usize) -> Option<bool> {
        if self.chosen.contains(&pattern) { Some(true) } else { self.count(pattern).is_positive() }
    }

    /// `None` unless the variable is a count.
    pub fn count_of(&self, var: Var) -> Option<Count> {
        match &self.model.symbols.get(var.index())?.role {
            Role::Count { equilibrium } => Some(self.count(*equilibrium)),
            Role::PositiveRoots { polynomial, unknown } => {
                let known = self.root_counts.borrow().get(&var).copied();
                let count = known.or_else(|| self.positive_roots(polynomial, *unknown)).unwrap_or(Count::AtLeast(0));
                self.root_counts.borrow_mut().insert(var, count);
                Some(count)
            }
            _ => None,
        }
    }

    /// The expression with a number for each count that is known and finite.
    pub(super) fn with_counts(&self, expr: &Expr) -> Expr {
        let exact = |var: Var| match self.count_of(var)? {
            Count::Exactly(count) => Some((var, Expr::number(count))),
            _ => None,
        };
        let counts: Vec<(Var, Expr)> = expr.vars().into_iter().filter_map(exact).collect();
        match counts[..] {
            [] => expr.clone(),
            _ => expr.substitute(|var| counts.iter().find(|count| count.0 == var).map(|count| count.1.clone())),
        }
    }

    /// Whether an expression has one of these signs. A count with no known end must enter it linearly.
    pub(super) fn compare(&self, expr: &Expr, signs: Signs) -> Option<bool> {
        let expr = self.with_counts(expr);
        let open: Vec<(Var, Count)> = expr.vars().into_iter().filter_map(|v| Some((v, self.count_of(v)?))).collect();
        if open.is_empty() {
            return self.has_sign(&expr, signs);
        }
        let least = |var: Var| match open.iter().find(|count| count.0 == var)?.1 {
            Count::Exactly(count) | Count::AtLeast(count) => Some(Expr::number(count)),
            Count::Continuum => Some(Expr::zero()),
        };
        let slope =
            |var: Var| expr.diff(var).as_number().filter(|_| expr.is_rational()).map(crate::algebra::number::sign);
        let growth =
            slope(open[0].0).filter(|&first| first.is_ne() && open.iter().all(|c| slope(c.0) == Some(first)))?;
        let possible = match open.iter().any(|count| count.1 == Count::Continuum) {
            true => Signs::of(growth),
            false => Signs::of(self.value(&expr.substitute(least)).ok()?.sign()?) + (Signs::of(growth) | Signs::ZERO),
        };
        (possible.within(signs) || !possible.meets(signs)).then(|| possible.within(signs))
    }
}
