//! The bifurcation diagram of an algebraic model, which only this file can make.

use super::critical::{Bifurcations, ExactBifurcation, bifurcations};
use super::curves::{EquilibriumCurves, evaluator};
use super::neighbours::place_among;
use super::system::ParametrisedSystem;
use crate::algebra::real::solve::Solutions;
use crate::algebra::real::{Inertia, Real, inertia, rational_between, sort_distinct};
use crate::algebra::{Rat, Signs, Sort, Var, budget};
use crate::model::{Model, Values};

/// Every branch of equilibria in the domain, with the conserved totals held at their starting values.
pub struct ExactDiagram {
    curves: EquilibriumCurves,
    bifurcations: Vec<ExactBifurcation>,
    pieces: Vec<Piece>,
}

/// An open range between two neighbouring cuts.
pub struct Piece {
    pub ends: [Real; 2],
    /// Curve by curve, in the order of [`ExactDiagram::points`].
    pub equilibria: Vec<CurveEquilibrium>,
    /// The piece before it has equilibria of the same names and stability, and so has the value between them.
    pub continues: bool,
}

pub struct CurveEquilibrium {
    pub curve: usize,
    pub signs: Vec<Signs>,
    /// `None` if there is no Jacobian, or a sign cannot be told.
    pub inertia: Option<Inertia>,
}

/// The share of the work that the equilibria at one cut may take.
const CUT_SHARE: u64 = 4;

impl ExactDiagram {
    /// `None` if the model is not algebraic, has a continuum at most values, or needs too much work or a sign that
    /// cannot be told.
    pub fn new(model: &Model, values: &Values, parameter: Var, range: [Rat; 2]) -> Option<ExactDiagram> {
        let (curves, found) = solved(&ParametrisedSystem::new(model, values, parameter, range))?;
        let cuts = sort_distinct([curves.cuts(&[])?, curves.range.clone().map(Real::from).into()].concat())?;
        let changes: Vec<Real> = found.list.iter().map(|one| one.value().clone()).chain(found.corners).collect();
        let mut pieces: Vec<Piece> = Vec::new();
        for ends in cuts.windows(2) {
            let equilibria = equilibria(&curves, &rational_between(&ends[0], &ends[1])?.into())?;
            let continues =
                pieces.last().is_some_and(|last| kinds(model, &last.equilibria) == kinds(model, &equilibria))
                    && place_among(&changes, &ends[0])?.is_none()
                    && (place_among(&curves.breaks, &ends[0])?.is_none()
                        || all_persist(model, &curves, &ends[0], &equilibria));
            pieces.push(Piece { ends: [ends[0].clone(), ends[1].clone()], equilibria, continues });
        }
        Some(ExactDiagram { curves, bifurcations: found.list, pieces })
    }

    /// The bifurcations alone, within this share of the usual work.
    pub fn bifurcations_of(
        model: &Model,
        values: &Values,
        (parameter, range): (Var, [Rat; 2]),
        share: u64,
    ) -> Option<Vec<ExactBifurcation>> {
        let mut system = ParametrisedSystem::new(model, values, parameter, range);
        system.equations.work /= share;
        Some(solved(&system)?.1.list)
    }

    /// In order of value.
    pub fn bifurcations(&self) -> &[ExactBifurcation] {
        &self.bifurcations
    }

    /// In order. They cover the range, but for their ends.
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The equilibria all along which the rates have no derivative. A change in their stability cannot be seen, so no
    /// bifurcation is missing only if there are none.
    pub fn without_jacobian(&self) -> impl Iterator<Item = &CurveEquilibrium> {
        self.pieces.iter().flat_map(|piece| &piece.equilibria).filter(|one| !self.curves.spectra[one.curve].exists)
    }

    pub fn is_complete(&self) -> bool {
        self.without_jacobian().next().is_none()
    }

    /// The states of the equilibria on one curve. Within a piece they keep their order.
    pub fn points(&self, curve: usize, value: &Rat) -> Option<Vec<Vec<Real>>> {
        let points = self.curves.curves[curve].chain.points(&self.curves.given_at(&value.clone().into()))?;
        Some(points.iter().map(|point| self.curves.states(point)).collect())
    }
}

fn solved(system: &ParametrisedSystem) -> Option<(EquilibriumCurves, Bifurcations)> {
    let curves =
        EquilibriumCurves::of(system.equations.clone(), system.jacobian(), system.parameter, system.range.clone())?;
    let found = budget::limited(system.equations.work, || bifurcations(system, &curves))??;
    Some((curves, found))
}

fn signs(states: &[Real]) -> Option<Vec<Signs>> {
    states.iter().map(|state| state.sign().map(Signs::of)).collect()
}

fn equilibria(curves: &EquilibriumCurves, value: &Real) -> Option<Vec<CurveEquilibrium>> {
    let mut found = Vec::new();
    for (place, curve) in curves.curves.iter().enumerate() {
        for point in curve.chain.points(&curves.given_at(value))? {
            let inertia = evaluator(&point).matrix(&curves.jacobian).ok().and_then(|jacobian| inertia(&jacobian));
            found.push(CurveEquilibrium { curve: place, signs: signs(&curves.states(&point))?, inertia });
        }
    }
    Some(found)
}

/// What an equilibrium goes by: its name, or else its signs.
fn label<'m>(model: &'m Model, signs: &[Signs]) -> Result<&'m str, Vec<Signs>> {
    model.name_of_pattern(signs).ok_or_else(|| signs.to_vec())
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.order();
    items
}

fn kinds<'m>(model: &'m Model, equilibria: &[CurveEquilibrium]) -> Vec<impl Ord + use<'m>> {
    let counts = |all: Inertia| [all.negative, all.zero, all.imaginary];
    sorted(equilibria.iter().map(|one| (label(model, &one.signs), one.inertia.map(counts))))
}

/// Whether the equilibria at a cut are shown to be those beside it. One may vanish there alone, as at a pole.
fn all_persist(model: &Model, curves: &EquilibriumCurves, value: &Real, beside: &[CurveEquilibrium]) -> bool {
    let there = || {
        let points = Solutions::of(&curves.chains, &curves.given_at(value))?.points;
        points.iter().map(|point| Some(label(model, &signs(&curves.states(point))?))).collect::<Option<Vec<_>>>()
    };
    budget::limited(curves.equations.work / CUT_SHARE, there)
        .flatten()
        .is_some_and(|there| sorted(there.into_iter()) == sorted(beside.iter().map(|one| label(model, &one.signs))))
}
