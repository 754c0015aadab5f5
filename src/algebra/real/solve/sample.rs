//! Whether a chain with free variables has real solutions, by a cylindrical decomposition into open cells.

use super::super::{real_roots, sample_points, sort_distinct};
use super::chain::{coefficients_at, value_at};
use super::system::factors;
use super::{Assignment, Chain, PolySystem};
use crate::algebra::real::Real;
use crate::algebra::{Poly, Signs, Var};
use std::collections::BTreeSet;

/// All the real solutions of a system.
#[derive(Default)]
pub struct Solutions {
    pub points: Vec<Assignment>,
    /// Each chain that has infinitely many, with one of them that is not isolated.
    pub continua: Vec<(Chain, Assignment)>,
}

/// What a chain with free variables turns out to be.
pub(super) enum ChainDimension {
    /// This solution lies over an open set of values of the free variables, all of which have solutions.
    Full(Assignment),
    /// Its solutions are those of these chains, which have fewer free variables.
    Thin(Vec<Chain>),
}

impl Solutions {
    /// Of chains whose last unknowns have the values given. `None` if a sign cannot be told.
    pub fn of(chains: &[Chain], given: &Assignment) -> Option<Solutions> {
        let mut solutions = Solutions::default();
        let mut pending = chains.to_vec();
        while let Some(chain) = pending.pop() {
            if chain.free(given).is_empty() {
                solutions.points.extend(chain.points(given)?);
            } else if chain.admits(given)? {
                match chain.extent(given)? {
                    ChainDimension::Full(sample) => solutions.continua.insert(0, (chain, sample)),
                    ChainDimension::Thin(parts) => pending.extend(parts),
                }
            }
        }
        Some(solutions)
    }
}

impl Chain {
    pub(super) fn extent(&self, given: &Assignment) -> Option<ChainDimension> {
        let (free, walls) = (self.free(given), self.walls(given)?);
        let mut open = PolySystem { signs: self.0.signs.clone(), ..PolySystem::default() };
        free.iter().for_each(|&var| open.exclude(&Poly::var(var)));
        let mut stages = vec![walls.clone()];
        for &var in free.iter().rev() {
            stages.push(projection(&open, stages.last()?, var));
        }
        for constant in stages.pop()? {
            value_at(&constant, given).sign().filter(|sign| sign.is_ne())?;
        }
        if let Some(sample) = self.search(&free, &stages, given.clone())? {
            return Some(ChainDimension::Full(sample));
        }
        let (mut rest, mut parts) = (self.0.clone(), Vec::new());
        rest.reopen();
        for wall in walls.iter().filter(|wall| free.iter().any(|&var| wall.uses(var))) {
            let mut on_wall = rest.clone();
            on_wall.require_one_of(vec![wall.clone()]);
            parts.extend(on_wall.chains());
            rest.exclude(wall);
        }
        Some(ChainDimension::Thin(parts))
    }

    /// Polynomials in the free and the given variables. Where none vanishes, the real solutions of the levels are
    /// continuous, and keep to one side of every condition. `None` if a projection collapses.
    fn walls(&self, given: &Assignment) -> Option<BTreeSet<Poly>> {
        let signed = self.0.signs.iter().filter(|(var, signs)| **signs != Signs::ANY && !given.contains_key(var));
        let mut walls: BTreeSet<Poly> =
            signed.map(|(var, _)| Poly::var(*var)).chain(self.non_zero().cloned()).collect();
        let mut may_collapse = true;
        for (var, level) in self.0.linear.iter().chain(&self.0.tower).filter(|level| !given.contains_key(&level.0)) {
            let mut images = vec![level.leading(*var), level.discriminant(*var)];
            for wall in walls.extract_if(.., |wall| wall.uses(*var)) {
                // A condition that vanishes on the whole chain has one sign there; a norm that does tells nothing.
                if !may_collapse || !wall.pseudo_divide(level, *var).2.is_zero() {
                    images.push(wall.resultant(level, *var));
                }
            }
            if images.iter().any(Poly::is_zero) {
                return None;
            }
            walls.extend(images.iter().flat_map(|image| factors(image, [])));
            may_collapse &= level.degree(*var) == 1;
        }
        Some(walls)
    }

    /// Tries one point in each open cell. The last stage has the polynomials in the first free variable.
    fn search(&self, free: &[Var], stages: &[BTreeSet<Poly>], point: Assignment) -> Option<Option<Assignment>> {
        let (Some((&var, free)), Some((stage, stages))) = (free.split_first(), stages.split_last()) else {
            return Some(self.points(&point)?.into_iter().next());
        };
        let mut cuts = vec![Real::ZERO];
        for poly in stage.iter().filter(|poly| poly.uses(var)) {
            cuts.extend(real_roots(&coefficients_at(poly, var, &point))?);
        }
        for value in sample_points(&sort_distinct(cuts)?)?.into_iter().rev() {
            if self.signs(var).contains(crate::algebra::number::sign(&value)) {
                let mut point = point.clone();
                point.insert(var, value.into());
                if let Some(found) = self.search(free, stages, point)? {
                    return Some(Some(found));
                }
            }
        }
        Some(None)
    }
}

/// Leading coefficients, discriminants and resultants, which is all that open cells need (McCallum).
fn projection(open: &PolySystem, polys: &BTreeSet<Poly>, var: Var) -> BTreeSet<Poly> {
    let (with, without): (Vec<&Poly>, Vec<&Poly>) =
        polys.iter().filter(|poly| open.may_vanish(poly)).partition(|poly| poly.uses(var));
    let axis = Poly::var(var);
    // The last remainder's leading coefficient stands in for a resultant that a common factor makes zero.
    let meeting = |a: &Poly, b: &Poly| match a.resultant(b, var) {
        resultant if resultant.is_zero() => a.remainder_sequence(b, var).pop().unwrap_or_default().leading(var),
        resultant => resultant,
    };
    let mut images = Vec::new();
    for (place, poly) in with.iter().enumerate().filter(|(_, poly)| poly.degrees().len() > 1) {
        images.extend([poly.leading(var), meeting(poly, &poly.diff(var)), meeting(poly, &axis)]);
        let partners =
            with.iter().enumerate().filter(|(other, partner)| *other < place || partner.degrees().len() == 1);
        images.extend(partners.map(|(_, partner)| meeting(poly, partner)));
    }
    images.iter().flat_map(|image| factors(image, [])).chain(without.into_iter().cloned()).collect()
}
