//! Equilibria through the forces of infection.
//!
//! Suppose that the rates are `A(lambda)*x + b(lambda)` once each force is called `lambda_k`, and that for all positive
//! `lambda` the matrix is cooperative and stable, and `b` is not negative. Then each `lambda` has one rest point, in
//! which a state is positive if some supply reaches it. So the equilibria correspond one to one to the positive fixed
//! points of the map that takes `lambda` to the forces at that rest point.

use super::Premises;
use super::region::{absent_at, is_invariant_face, is_population};
use crate::algebra::matrix::Matrix;
use crate::algebra::metzler::rest_point;
use crate::algebra::{Converter, Expr, Frac, Signs, Var, number};
use crate::model::Model;

#[derive(Clone, Debug)]
pub struct Force {
    pub name: String,
    /// A positive function of the states.
    pub value: Expr,
    /// What each state's rate gains for each unit of it.
    pub effects: Vec<Expr>,
}

/// A map whose positive fixed points stand for the equilibria of one pattern.
pub struct ForceMap<'a> {
    pub(super) original: &'a Premises<'a>,
    /// With a name for each force.
    pub(super) premises: Premises<'a>,
    pub(super) named: usize,
    /// The forces that are not functions of the others, each with its image.
    images: Vec<(Var, Frac)>,
    forces: Vec<(Var, Expr)>,
}

impl<'a> ForceMap<'a> {
    pub fn new(original: &'a Premises<'a>, named: usize, forces: &[Force]) -> Option<ForceMap<'a>> {
        let (premises, unknowns) = original.with_unknowns(forces.iter().map(|force| force.name.clone()));
        let (model, zero) = (premises.model(), absent_at(premises.model(), named));
        let states: Vec<Var> = model.states().filter(|state| !zero.contains(state)).collect();
        let pattern = |state: &Var| model.equilibria[named].pattern[state.index()];
        let positive: Vec<Var> = states.iter().copied().filter(|state| pattern(state) == Signs::POSITIVE).collect();
        let points = premises.domain().with_zero(&zero).with_positive(&positive);
        let holds = states.iter().all(|&state| is_population(model, state))
            && is_invariant_face(model, &zero)
            && model.rates.iter().all(|rate| points.is_lipschitz(rate))
            && forces.iter().all(|force| {
                points.has(&force.value, Signs::POSITIVE)
                    && force.effects.len() == model.dimension()
                    && force.effects.iter().all(|effect| points.is_lipschitz(effect))
            });
        holds.then_some(())?;

        let (mut matrix, mut supplies): (Matrix<Frac>, Vec<Frac>) = Default::default();
        for state in &states {
            let change =
                |(force, &unknown): (&Force, &Var)| (Expr::var(unknown) - &force.value) * &force.effects[state.index()];
            let rate = &model.rates[state.index()] + forces.iter().zip(&unknowns).map(change).sum::<Expr>();
            let rate = points.reduce(&rate).to_frac().ok()?;
            let row: Vec<Frac> = states.iter().map(|&by| rate.diff(by)).collect();
            row.iter().all(|entry| states.iter().all(|&by| !entry.uses(by))).then_some(())?;
            supplies.push(states.iter().try_fold(rate, |rest, &by| rest.substitute(by, &Frac::default()))?);
            matrix.push(row);
        }
        let (constants, entries): (_, Matrix<Expr>) =
            (premises.domain(), matrix.iter().map(|row| row.iter().map(Frac::to_expr).collect()).collect());
        let links = constants.of_cooperative(&entries, |matrix| matrix.stable().map(|_| matrix.links()))?;
        let supplied =
            |signs| supplies.iter().map(|supply| constants.has(&supply.to_expr(), signs)).collect::<Vec<bool>>();
        let mut reached = supplied(Signs::POSITIVE);
        for _ in 0..states.len() {
            let is_fed = |row: &Vec<f64>| row.iter().zip(&reached).any(|(&link, &from)| from && link > 0.0);
            reached = links.iter().zip(&reached).map(|(row, &own)| own || is_fed(row)).collect();
        }
        let fits = states.iter().zip(reached).all(|(state, is_reached)| is_reached || !positive.contains(state));
        (fits && !supplied(Signs::NON_NEGATIVE).contains(&false)).then_some(())?;

        let mut point = vec![Frac::default(); model.dimension()];
        states.iter().zip(rest_point(&matrix, &supplies)?).for_each(|(state, value)| point[state.index()] = value);
        let mut there = Converter::default();
        there.known.extend(model.states().map(Expr::var).zip(point));
        let image = |(force, &unknown): (&Force, &Var)| Some((unknown, there.convert(&force.value).ok()?));
        let mut images: Vec<(Var, Frac)> = forces.iter().zip(&unknowns).map(image).collect::<Option<_>>()?;
        while images.len() > 1
            && let Some(place) = images.iter().rposition(|(unknown, image)| !image.uses(*unknown))
        {
            let (unknown, value) = images.remove(place);
            for image in &mut images {
                image.1 = image.1.substitute(unknown, &value)?;
            }
        }
        let named_forces = unknowns.into_iter().zip(forces.iter().map(|force| force.value.clone())).collect();
        Some(ForceMap { original, premises, named, images, forces: named_forces })
    }

    pub fn model(&self) -> &Model {
        self.premises.model()
    }

    /// Each by its name.
    pub fn forces(&self) -> &[(Var, Expr)] {
        &self.forces
    }

    /// With one force left: its name, and from the constant term up, the coefficients of a polynomial whose positive
    /// roots are the fixed points.
    pub fn polynomial(&self) -> Option<(Var, Vec<Frac>)> {
        let [(unknown, image)] = &self.images[..] else { return None };
        let (gap, constants) = (Frac::var(*unknown) - image, self.premises.domain());
        let mut kept = Frac::number(number::sign(gap.unit()) as i32);
        for (factor, power) in gap.factors() {
            let factor = Frac::unsplit(factor);
            let has = |signs| constants.evidently_has(&factor.to_expr(), signs);
            match power {
                _ if has(Signs::POSITIVE) => {}
                _ if has(Signs::NEGATIVE) => kept = kept * Frac::number(-1).pow(*power)?,
                1.. => kept = kept * factor.pow(*power)?,
                // A divisor is not zero.
                _ => {}
            }
        }
        Some((*unknown, kept.coefficients(*unknown)?))
    }

    /// Whether each image rises with the other forces, and less than in proportion to all. Such a map has at most one
    /// positive fixed point (Krasnoselskii).
    pub(super) fn is_sublinear(&self) -> bool {
        let constants = self.premises.domain();
        self.images.iter().all(|(own, image)| {
            let slopes: Vec<(Var, Frac)> = self.images.iter().map(|(by, _)| (*by, image.diff(*by))).collect();
            let linear: Frac = slopes.iter().map(|(by, slope)| Frac::var(*by) * slope).sum();
            slopes.iter().all(|(by, slope)| by == own || constants.has(&slope.to_expr(), Signs::NON_NEGATIVE))
                && constants.has(&(image - linear).to_expr(), Signs::POSITIVE)
        })
    }
}
