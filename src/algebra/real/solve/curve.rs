//! Chains whose only free variable is a parameter, and the values of it at which something happens on them.

use super::super::{Real, real_roots};
use super::chain::{coefficients_at, value_at};
use super::sample::ChainDimension;
use super::system::{sole_var, univariate_gcd};
use super::{Assignment, Chain, PolySystem, Solutions};
use crate::algebra::{Frac, Poly, Rat, Signs, Sort, Var};
use std::collections::BTreeMap;

pub struct Curve {
    pub chain: Chain,
    /// Coordinates in terms of the others, which the constraints tie together.
    pub solved: BTreeMap<Var, Frac>,
    parameter: Var,
    range: [Rat; 2],
    given: Assignment,
}

/// Where a polynomial vanishes on a curve or at its edge, with the parameter in its range.
#[derive(Default)]
pub struct Zeros {
    /// The values of the variables that are not solved for.
    pub points: Vec<Assignment>,
    /// It also vanishes on a whole component, whose points are left out.
    pub is_everywhere: bool,
}

impl Curve {
    /// Sorts the chains of a system whose last unknowns are the parameter and then those given. It returns the
    /// curves, and the values in the range at which other chains may have solutions. `None` if there is a surface.
    pub fn all(
        chains: &[Chain],
        parameter: Var,
        range: &[Rat; 2],
        given: &Assignment,
    ) -> Option<(Vec<Curve>, Vec<Real>)> {
        let (mut pending, mut curves, mut values) = (chains.to_vec(), Vec::new(), Vec::new());
        while let Some(chain) = pending.pop() {
            if !chain.admits(given)? {
                continue;
            }
            if let Some(level) = chain.level_of(parameter) {
                let coefficients = coefficients_at(level, parameter, given);
                for value in real_roots(&coefficients)? {
                    let mut at = given.clone();
                    at.insert(parameter, value.clone());
                    let is_empty = |found: Solutions| found.points.is_empty() && found.continua.is_empty();
                    if is_within(&value, range)?
                        && !Solutions::of(std::slice::from_ref(&chain), &at).is_some_and(is_empty)
                    {
                        values.push(value);
                    }
                }
            } else if chain.free(given).len() > 1 {
                let ChainDimension::Thin(parts) = chain.extent(given)? else { return None };
                pending.extend(parts);
            } else if let Some(solved) = chain.solved() {
                curves.insert(0, Curve { chain, solved, parameter, range: range.clone(), given: given.clone() });
            }
        }
        Some((curves, values))
    }

    /// The parameter as a function of the one other unknown, where the constraint is linear in it. Polynomials
    /// on the curve then have one variable.
    pub fn parameter_in_unknown(&self) -> Option<Frac> {
        let [(var, level)] = &self.chain.0.tower[..] else { return None };
        let [constant, slope] = &level.coefficients(self.parameter)[..] else { return None };
        let is_plain = [constant, slope].iter().all(|c| c.is_constant() || sole_var(c) == Some(*var));
        (is_plain && univariate_gcd(constant, slope, *var).is_constant())
            .then(|| Frac::from(&-constant).over(&slope.into()))?
    }

    /// The polynomial must use no variable that is solved for.
    pub fn zeros(&self, poly: &Poly) -> Option<Zeros> {
        self.zeros_from(0, poly)
    }

    /// On the curve that the constraints from this one on describe.
    fn zeros_from(&self, first: usize, poly: &Poly) -> Option<Zeros> {
        let levels: Vec<_> =
            self.chain.0.tower[first..].iter().filter(|level| !self.given.contains_key(&level.0)).collect();
        let unknowns = levels.iter().map(|level| level.0).chain([self.parameter]).chain(self.given.keys().copied());
        let closed = |var: Var| self.chain.signs(var) | Signs::ZERO;
        let mut system =
            PolySystem { signs: unknowns.map(|var| (var, closed(var))).collect(), ..PolySystem::default() };
        system.last = self.given.keys().copied().collect();
        system.window = Some((self.parameter, self.range.clone()));
        for (var, level) in levels {
            system.require_non_zero(&level.leading(*var));
            system.require_one_of(vec![level.clone()]);
        }
        system.require_zero(poly);
        let mut zeros = Zeros::default();
        for chain in system.chains() {
            if !chain.free(&self.given).is_empty() {
                zeros.is_everywhere |= chain.admits(&self.given)?;
                continue;
            }
            for point in chain.points(&self.given)? {
                if is_within(&point[&self.parameter], &self.range)? && !self.is_clearly_outside(&point) {
                    zeros.points.push(point);
                }
            }
        }
        Some(zeros)
    }

    /// Whether a coordinate has a sign that is not allowed, so that no solution is near.
    fn is_clearly_outside(&self, point: &Assignment) -> bool {
        let sign = |value: &Frac| {
            let of_factor = |factor: &Poly| {
                let is_known = factor.vars().all(|var| point.contains_key(&var));
                is_known.then(|| value_at(factor, point).evident_sign()).flatten().filter(|sign| sign.is_ne())
            };
            let signs: Option<Vec<Signs>> =
                value.factors().iter().map(|(factor, e)| Some(Signs::of(of_factor(factor)?).pow(*e))).collect();
            Some(
                signs?
                    .into_iter()
                    .fold(Signs::of(crate::algebra::number::sign(value.unit())), |product, sign| product * sign),
            )
        };
        self.solved.iter().any(|(var, value)| sign(value).is_some_and(|sign| !sign.meets(self.chain.signs(*var))))
    }

    /// The solution at a zero, unless that lies only at the edge of the curve.
    pub fn solution(&self, zero: &Assignment) -> Option<Option<Assignment>> {
        Some(self.chain.points_over_constraints(zero)?.pop())
    }

    /// Between these values of the parameter, the solutions are continuous, distinct, and each keeps its signs.
    pub fn breaks(&self) -> Option<Vec<Real>> {
        let mut points = Vec::new();
        let mut walls: Vec<Poly> = self.chain.non_zero().cloned().collect();
        for (place, (var, level)) in
            self.chain.0.tower.iter().enumerate().filter(|level| !self.given.contains_key(&level.1.0))
        {
            points.extend(self.zeros_from(place + 1, &level.leading(*var))?.points);
            points.extend(Some(self.zeros(&level.diff(*var))?).filter(|zeros| !zeros.is_everywhere)?.points);
            walls.push(Poly::var(*var));
        }
        walls.extend((self.chain.signs(self.parameter) != Signs::ANY).then(|| Poly::var(self.parameter)));
        walls.extend(self.solved.values().flat_map(Frac::factors).map(|(factor, _)| factor.clone()));
        walls.order();
        walls.dedup();
        for wall in &walls {
            points.extend(self.zeros(wall)?.points);
        }
        Some(points.into_iter().filter_map(|mut point| point.remove(&self.parameter)).collect())
    }
}

fn is_within(value: &Real, range: &[Rat; 2]) -> Option<bool> {
    let [low, high] = &range.clone().map(Real::from);
    Some(value.compare(low)?.is_ge() && value.compare(high)?.is_le())
}
