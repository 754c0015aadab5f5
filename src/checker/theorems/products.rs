//! Persistence of several species at once: their weighted product is an average Lyapunov function (Hutson; Hofbauer).
//!
//! Along a recurrent orbit, the growth rate of a species that is present averages to zero. So on each face the product
//! grows at the weighted sum of the rates of those that are absent. That can be positive all round a heteroclinic cycle,
//! at whose corners each species in turn declines.
//!
//! This file and `persistence.rs` import each other: a product is one more way to add species, by the same test of a face.

use super::cycles::strata;
use super::inference::{Inference, Inferences};
use super::persistence::repels;
use super::region::{has_states, is_invariant_face, is_population};
use super::{Hints, InvariantRegion, StateSet};
use crate::algebra::{Expr, Signs, Var};

/// Shows that the product grows along every recurrent orbit, among these points, on which it is zero.
pub(super) fn product_repels(
    flow: &InvariantRegion,
    points: &StateSet,
    weights: &[(Var, Expr)],
    hints: &dyn Hints,
) -> Option<Inferences> {
    let (model, absent) = (points.model(), &flow.region().zero);
    let fits = |(state, weight): &(Var, Expr)| {
        is_population(model, *state)
            && !absent.contains(state)
            && is_invariant_face(model, &[&absent[..], &[*state]].concat())
            && flow.points().is_smooth(&model.rates[state.index()])
            && !has_states(model, weight)
            && flow.points().has(weight, Signs::POSITIVE)
    };
    weights.iter().all(fits).then_some(())?;

    let product = weights.iter().map(|(state, weight)| Expr::var(*state).pow(weight)).product();
    let mut notes = Inferences::from(Inference::Product(product));
    for stratum in strata(points, absent)? {
        let lacking: Vec<&(Var, Expr)> = weights.iter().filter(|(state, _)| stratum.zero.contains(state)).collect();
        if lacking.is_empty() {
            continue;
        }
        let growth = lacking.iter().map(|(state, weight)| weight * model.rates[state.index()].diff(*state)).sum();
        let group: Vec<Var> = lacking.iter().map(|(state, _)| *state).collect();
        for step in repels(&stratum, &group, Some(&vec![vec![growth]]), hints)?.steps() {
            notes.add(match step {
                Inference::InvadesAll { face, .. } | Inference::InvadesOnly { face, .. } => {
                    Inference::ProductGrows { face: face.clone(), potential: None }
                }
                Inference::AverageGrowth { face, potential, .. } => {
                    Inference::ProductGrows { face: face.clone(), potential: Some(potential.clone()) }
                }
                other => other.clone(),
            });
        }
    }
    Some(notes.then(Inference::ProductPersists(weights.iter().map(|(state, _)| *state).collect())))
}
