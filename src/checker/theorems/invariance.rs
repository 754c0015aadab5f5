//! Well-posedness and forward invariance (Nagumo's theorem).

use super::inference::{Inference, Inferences, Theorem};
use super::region::{Region, has_states, is_affine, is_population};
use super::{GlobalFact, Premises, StateSet};
use crate::algebra::{Expr, Node, Signs, Var, postorder};
use crate::model::Global;

/// A sum of states that divides a rate, as in standard incidence, so that no solution starts or passes where it is
/// zero. Solutions keep their distance if `total' >= inflow - loss*total` while `total <= 1`, with a positive inflow.
#[derive(Clone, Debug)]
pub struct SingularTotal {
    pub total: Expr,
    pub inflow: Expr,
    pub loss: Expr,
}

/// A region on whose closure solutions are unique, and which they do not leave. Positive states stay positive.
pub struct InvariantRegion<'a> {
    region: Region,
    /// The closure of the region, less the zeros of the guards.
    points: StateSet<'a>,
    /// The guards that a solution may come ever closer to.
    hazards: Vec<Expr>,
    /// Whether none of them is reached in a finite time.
    lasts: bool,
    notes: Inferences,
}

impl<'a> InvariantRegion<'a> {
    pub fn establish(
        premises: &'a Premises<'a>,
        region: &Region,
        guards: &[SingularTotal],
    ) -> Option<InvariantRegion<'a>> {
        let model = premises.model();
        let regular = regular_points(premises, guards.iter().map(|guard| &guard.total))?;
        region.zero.iter().all(|&state| is_population(model, state)).then_some(())?;
        // A face on which a guard vanishes has no solutions, and every theorem would hold of it.
        let inside = premises.domain().with_zero(&region.zero).with_positive(&region.present(model));
        guards.iter().all(|guard| inside.has(&guard.total, Signs::POSITIVE)).then_some(())?;

        // On a polyhedron Nagumo's condition is that no flat edge is crossed. A curved one must be crossed inwards.
        let (flat, curved): (Vec<Expr>, Vec<Expr>) =
            region.walls.iter().map(|(wall, _)| wall.clone()).partition(|wall| is_affine(model, wall));
        let within = |points: StateSet<'a>, wall: &Expr| points.with(wall, Signs::NON_NEGATIVE);
        let polyhedron = flat.iter().try_fold(regular.with_zero(&region.zero), within)?;
        let rate = |state: &Var| &model.rates[state.index()];
        let holds = model.rates.iter().all(|rate| polyhedron.is_lipschitz(rate))
            && region.zero.iter().all(|state| polyhedron.has(rate(state), Signs::ZERO))
            && region
                .present(model)
                .iter()
                .all(|state| polyhedron.with_zero(&[*state]).has(rate(state), Signs::NON_NEGATIVE))
            && curved.iter().all(|wall| polyhedron.is_smooth(wall));
        holds.then_some(())?;
        let points = curved.iter().try_fold(polyhedron.clone(), within)?;
        let inwards = |points: &StateSet, wall: &Expr, signs| {
            has_states(model, wall)
                && points.with(wall, Signs::ZERO).is_some_and(|edge| edge.has(&model.ddt(wall), signs))
        };
        let holds = flat.iter().all(|wall| !has_states(model, wall) || inwards(&polyhedron, wall, Signs::NON_NEGATIVE))
            && curved.iter().all(|wall| inwards(&points, wall, Signs::POSITIVE));
        holds.then_some(())?;

        let mut flow = InvariantRegion {
            region: region.clone(),
            points,
            hazards: Vec::new(),
            lasts: true,
            notes: Inferences::default(),
        };
        flow.notes.add(Inference::Nagumo((*region != Region::default()).then(|| region.to_prop())));
        for guard in guards {
            let repels = flow.gains(guard, Signs::POSITIVE);
            flow.lasts &= repels || flow.gains(guard, Signs::NON_NEGATIVE);
            flow.notes.add(Inference::Singular { total: guard.total.clone(), repels });
            flow.hazards.extend((!repels).then(|| guard.total.clone()));
        }
        Some(flow)
    }

    /// Whether the guard obeys its inequality, with an inflow of these signs.
    fn gains(&self, SingularTotal { total, inflow, loss }: &SingularTotal, signs: Signs) -> bool {
        let model = self.points.model();
        self.points.with(&(Expr::one() - total), Signs::NON_NEGATIVE).is_some_and(|near| {
            !has_states(model, inflow)
                && !has_states(model, loss)
                && near.has(inflow, signs)
                && near.has(&(model.ddt(total) - inflow + loss * total), Signs::NON_NEGATIVE)
        })
    }

    pub fn premises(&self) -> &'a Premises<'a> {
        self.points.premises()
    }

    pub fn points(&self) -> &StateSet<'a> {
        &self.points
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    /// Whether solutions keep away from the singular points, given that they keep these states away from zero.
    pub(super) fn is_clear_with(&self, positive: &[Var]) -> bool {
        self.hazards.iter().all(|total| self.premises().domain().with_positive(positive).has(total, Signs::POSITIVE))
    }

    /// The sets of singular points that a solution may tend to. `None` if it may reach one, and so end there.
    pub(super) fn singular_limits(&self) -> Option<Vec<StateSet<'a>>> {
        let on_zero = |total: &Expr| self.premises().domain().with(total, Signs::ZERO);
        self.lasts.then(|| self.hazards.iter().map(on_zero).collect())?
    }

    pub(super) fn notes(&self) -> &Inferences {
        &self.notes
    }

    /// `atom` must be the invariance of this very region.
    pub fn invariance(&self, atom: &Global) -> Option<GlobalFact> {
        let Global::Invariant(prop) = atom else { return None };
        let same = Region::parse(self.points.model(), prop.as_deref())? == self.region;
        same.then(|| self.premises().fact(atom.clone(), true, Theorem::Nagumo, self.notes.clone()))
    }
}

/// The domain, less the zeros of some totals that divide a rate.
pub(super) fn regular_points<'a, 'e>(
    premises: &'a Premises<'a>,
    divisors: impl IntoIterator<Item = &'e Expr>,
) -> Option<StateSet<'a>> {
    let model = premises.model();
    divisors.into_iter().try_fold(premises.domain(), |regular, total| {
        let divides = |part: &&Expr| matches!(part.node(), Node::Div(_, divisor) if divisor == total);
        let is_divisor = postorder(&model.rates).iter().any(divides);
        (is_divisor && is_affine(model, total) && premises.domain().has(total, Signs::NON_NEGATIVE)).then_some(())?;
        regular.with(total, Signs::POSITIVE)
    })
}
