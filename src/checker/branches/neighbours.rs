//! The branches of equilibria that tend to one point, from either side of its value of the parameter.
//!
//! The point is fenced in by polynomials that are positive at it. Where none is negative, the states are bounded, the
//! rates are continuous, and at this value there is no other equilibrium. So a branch that stays inside the fence tends
//! to the point; and a branch can cross the fence only at values that can be found.

use super::curves::EquilibriumCurves;
use super::restrict::{factor_zeros, on_curve};
use crate::algebra::real::solve::{Assignment, Solutions};
use crate::algebra::real::{Real, rational_between, sample_points, sort_distinct};
use crate::algebra::{Frac, Poly, Rat, Signs, Var};
use std::cmp::Ordering;

/// A polynomial, and the side of a level on which it must stay.
type Wall = (Poly, Ordering, Rat);

fn value_at(poly: &Poly, point: &Assignment) -> Real {
    Real::of_poly(poly, &|var| point[&var].clone())
}

impl EquilibriumCurves {
    /// A point of each such branch, at a value just below and at one just above. `None` if they cannot be told, as
    /// at the edge of a continuum.
    pub(super) fn neighbours(&self, point: &Assignment) -> Option<[Vec<Assignment>; 2]> {
        let (value, [low, high]) = (&point[&self.parameter], &self.range);
        let ends = self.range.clone().map(Real::from);
        if value.compare(&ends[0])?.is_eq() || value.compare(&ends[1])?.is_eq() {
            let margin = (high - low) / Rat::from(16);
            return self.over([low - &margin, high + &margin])?.neighbours(point);
        }
        let fence = self.fence(point)?;
        let mut cuts = [self.cuts(&[])?, ends.into()].concat();
        for curve in &self.curves {
            let wall = |(poly, _, level): &Wall| {
                on_curve(curve, self.parameter, &(Frac::from(poly) - Frac::number(level.clone())))
            };
            let zeros = factor_zeros(curve, fence.iter().map(wall).collect::<Option<Vec<_>>>()?)?;
            cuts.extend(zeros.iter().map(|zero| zero[&self.parameter].clone()));
        }
        let cuts = sort_distinct([cuts, vec![value.clone()]].concat())?;
        let place = place_among(&cuts, value)??;
        let inside = |ends: &[Real]| {
            let (given, mut found) = (self.given_at(&rational_between(&ends[0], &ends[1])?.into()), Vec::new());
            for near in self.curves.iter().map(|curve| curve.chain.points(&given)).collect::<Option<Vec<_>>>()?.concat()
            {
                let keeps =
                    |(poly, side, level): &Wall| Some(value_at(poly, &near).compare(&level.clone().into())? == *side);
                let sides: Vec<bool> = fence.iter().map(keeps).collect::<Option<_>>()?;
                found.extend((!sides.contains(&false)).then_some(near));
            }
            Some(found)
        };
        Some([inside(&cuts[place - 1..=place])?, inside(&cuts[place..=place + 1])?])
    }

    fn fence(&self, point: &Assignment) -> Option<Vec<Wall>> {
        let apart_from = |poly: &Poly, avoided: &Real| {
            let own = value_at(poly, point);
            let side = own.compare(avoided)?;
            let level = match side {
                Ordering::Less => rational_between(&own, avoided)?,
                Ordering::Greater => rational_between(avoided, &own)?,
                Ordering::Equal => return Some(None),
            };
            Some(Some((poly.clone(), side, level)))
        };
        let mut fence = Vec::new();
        for state in self.equations.states() {
            let [below, above]: [Rat; 2] = sample_points(&[point[&state].clone()])?.try_into().ok()?;
            fence.extend([(Poly::var(state), Ordering::Greater, below), (Poly::var(state), Ordering::Less, above)]);
            if !self.equations.pattern[state.index()].meets(Signs::ZERO) {
                fence.push(apart_from(&Poly::var(state), &Real::ZERO)??);
            }
        }
        for divisor in &self.polynomials.lifting.converter.divisors {
            fence.push(apart_from(divisor, &Real::ZERO)??);
        }
        let Solutions { points, continua } = Solutions::of(&self.chains, &self.given_at(&point[&self.parameter]))?;
        for other in &points {
            let walls = self.equations.states().map(|state: Var| apart_from(&Poly::var(state), &other[&state]));
            fence.extend(walls.collect::<Option<Vec<_>>>()?.into_iter().flatten().next());
        }
        for (chain, _) in &continua {
            let walls = chain.equations().map(|equation| apart_from(equation, &Real::ZERO));
            fence.push(walls.collect::<Option<Vec<_>>>()?.into_iter().flatten().next()?);
        }
        Some(fence)
    }
}

/// The place of a value among others, if it has one. `None` if that cannot be told.
pub fn place_among(values: &[Real], value: &Real) -> Option<Option<usize>> {
    for (place, other) in values.iter().enumerate() {
        if other.compare(value)?.is_eq() {
            return Some(Some(place));
        }
    }
    Some(None)
}
