//! A triangular system, and the points that lie over given values of its free variables.

use super::super::{Real, UniPoly, real_roots};
use super::PolySystem;
use super::system::Level;
use crate::algebra::{Frac, Poly, Rat, Signs, Sort, Var};
use std::collections::BTreeMap;

pub type Assignment = BTreeMap<Var, Real>;

/// A system with no equation left. Each level fixes its variable, given the free ones and those of the later
/// levels, and its leading coefficient does not vanish at a solution.
#[derive(Clone, Debug)]
pub struct Chain(pub(super) PolySystem);

pub(super) fn value_at(poly: &Poly, point: &Assignment) -> Real {
    Real::of_poly(poly, &|var| point[&var].clone())
}

pub(super) fn coefficients_at(poly: &Poly, var: Var, point: &Assignment) -> Vec<Real> {
    poly.coefficients(var).iter().map(|c| value_at(c, point)).collect()
}

impl Chain {
    fn levels(&self) -> impl DoubleEndedIterator<Item = &Level> {
        self.0.linear.iter().chain(&self.0.tower)
    }

    /// They vanish at every solution, and at every limit of solutions.
    pub fn equations(&self) -> impl Iterator<Item = &Poly> {
        self.levels().map(|level| &level.1)
    }

    /// Whether its equations hold at a point, which has a value for every unknown. `None` if a sign cannot be told.
    pub fn equations_hold(&self, point: &Assignment) -> Option<bool> {
        let values: Vec<Real> = self.equations().map(|poly| value_at(poly, point)).collect();
        if values.iter().any(|value| value.evident_sign().is_some_and(|sign| sign.is_ne())) {
            return Some(false);
        }
        values.iter().try_fold(true, |holds, value| Some(holds && value.sign()?.is_eq()))
    }

    pub fn level_of(&self, var: Var) -> Option<&Poly> {
        self.levels().find(|level| level.0 == var).map(|level| &level.1)
    }

    /// The unknowns that are neither fixed by a level nor given.
    pub fn free(&self, given: &Assignment) -> Vec<Var> {
        self.0.signs.keys().copied().filter(|var| !given.contains_key(var) && self.level_of(*var).is_none()).collect()
    }

    pub fn signs(&self, var: Var) -> Signs {
        self.0.signs.get(&var).copied().unwrap_or(Signs::ANY)
    }

    /// The equations that could not be solved for a variable. They use none that could.
    pub fn constraints(&self) -> impl Iterator<Item = &Poly> {
        self.0.tower.iter().map(|level| &level.1).chain(self.0.equations.iter().flatten())
    }

    /// What must not vanish, besides the variables whose signs say so.
    pub fn non_zero(&self) -> impl Iterator<Item = &Poly> {
        self.0.non_zero.iter()
    }

    /// The variables that could be solved for, in terms of the others. `None` if that shows the chain to be empty.
    pub fn solved(&self) -> Option<BTreeMap<Var, Frac>> {
        let mut solved: BTreeMap<Var, Frac> = BTreeMap::new();
        for (var, poly) in self.0.linear.iter().rev() {
            let [constant, slope] = &poly.coefficients(*var)[..] else { return None };
            let image = |poly: &Poly| {
                solved.iter().try_fold(Frac::from(poly), |image, (var, value)| image.substitute(*var, value))
            };
            let value = -image(constant)?.over(&image(slope)?)?;
            solved.insert(*var, value);
        }
        Some(solved)
    }

    /// Its solutions with these values, which must cover the free variables. `None` if a sign cannot be told.
    pub fn points(&self, given: &Assignment) -> Option<Vec<Assignment>> {
        self.lift(given, self.levels().rev())
    }

    /// As [`Chain::points`], for values that are known to satisfy the constraints.
    pub(super) fn points_over_constraints(&self, given: &Assignment) -> Option<Vec<Assignment>> {
        self.lift(given, self.0.linear.iter().rev())
    }

    /// Whether the values given, which may be for only some variables, break none of its conditions.
    pub fn admits(&self, given: &Assignment) -> Option<bool> {
        let is_known = |poly: &&Poly| poly.vars().all(|var| given.contains_key(&var));
        for poly in self.levels().map(|level| &level.1).filter(is_known) {
            if value_at(poly, given).sign()?.is_ne() {
                return Some(false);
            }
        }
        self.is_open_at(given)
    }

    fn is_open_at(&self, point: &Assignment) -> Option<bool> {
        let known = self.non_zero().filter(|poly| poly.vars().all(|var| point.contains_key(&var)));
        let coordinates = point.iter().map(|(var, value)| (value.clone(), self.signs(*var)));
        let conditions: Vec<_> =
            coordinates.chain(known.map(|poly| (value_at(poly, point), Signs::NON_ZERO))).collect();
        if conditions.iter().any(|(value, signs)| value.evident_sign().is_some_and(|sign| !signs.contains(sign))) {
            return Some(false);
        }
        let mut verdict = Some(true);
        for (value, signs) in conditions.iter().filter(|condition| condition.1 != Signs::ANY) {
            match value.sign() {
                Some(sign) if !signs.contains(sign) => return Some(false),
                Some(_) => {}
                None => verdict = None,
            }
        }
        verdict
    }

    /// The real roots, less some that the variable may not have. The leading coefficient is not zero.
    fn roots(&self, var: Var, coefficients: &[Real]) -> Option<Vec<Real>> {
        let rationals: Option<Vec<Rat>> = coefficients.iter().map(|c| c.as_rational().cloned()).collect();
        let Some(rationals) = rationals.filter(|all| all.len() > 2) else { return real_roots(coefficients) };
        let end = |beyond: Signs| (!self.signs(var).meets(beyond)).then_some(Rat::ZERO);
        let [low, high] = match &self.0.window {
            Some((windowed, ends)) if *windowed == var => ends.clone().map(Some),
            _ => [end(Signs::NEGATIVE), end(Signs::POSITIVE)],
        };
        Some(UniPoly::cleared(&rationals).0.roots_within(low.as_ref(), high.as_ref()))
    }

    fn lift<'a>(&self, given: &Assignment, levels: impl Iterator<Item = &'a Level>) -> Option<Vec<Assignment>> {
        let mut points = vec![given.clone()];
        let mut levels: Vec<&Level> = levels.collect();
        levels.order_by_key(|(_, poly)| !poly.vars().all(|var| given.contains_key(&var)));
        for (var, poly) in levels {
            let mut lifted = Vec::new();
            for point in points {
                if point.contains_key(var) {
                    lifted.extend(value_at(poly, &point).sign()?.is_eq().then_some(point));
                    continue;
                }
                let coefficients = coefficients_at(poly, *var, &point);
                if coefficients.last()?.sign()?.is_eq() {
                    continue;
                }
                for root in self.roots(*var, &coefficients)? {
                    if root.evident_sign().is_none_or(|sign| self.signs(*var).contains(sign)) {
                        lifted.push(
                            point.iter().map(|(var, value)| (*var, value.clone())).chain([(*var, root)]).collect(),
                        );
                    }
                }
            }
            points = lifted;
        }
        let verdicts: Vec<bool> = points.iter().map(|point| self.is_open_at(point)).collect::<Option<_>>()?;
        Some(points.into_iter().zip(verdicts).filter(|(_, open)| *open).map(|(point, _)| point).collect())
    }
}
