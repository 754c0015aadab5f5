//! The equilibria that matter most, for a model that is too large to list them all.

use crate::algebra::Signs;
use crate::analysis::dynamics::{self, Fates};
use crate::checker::equilibria::{EquilibriumEquations, EquilibriumSet};
use crate::model::{Model, Values};
use crate::numeric::{Ending, Fate};

/// Where the whole domain is too much, the two faces that matter most may still be solved alone: the one with every
/// population absent, and the one on which the solution from the start settles.
pub fn solve_with_likely_faces(model: &Model, values: &Values, problem: &EquilibriumEquations) -> EquilibriumSet {
    let mut found = problem.solve();
    if found.is_complete() {
        return found;
    }
    let is_population = |signs: &Signs| signs.within(Signs::NON_NEGATIVE);
    let empty = problem.pattern.iter().map(|signs| if is_population(signs) { Signs::ZERO } else { *signs }).collect();
    let mut faces: Vec<(Vec<Signs>, Vec<f64>)> = vec![(empty, problem.start.clone())];
    faces.retain(|(face, _)| *face != problem.pattern);
    if let Ok(Ending { fate: Fate::Equilibrium { point, .. }, .. }) = Fates::new(model).confirmed(values) {
        faces.push((dynamics::signs_of(&point), point));
    }
    for (pattern, start) in faces {
        if pattern.iter().zip(&problem.pattern).all(|(signs, allowed)| signs.within(*allowed)) {
            found.add_distinct(
                EquilibriumEquations { pattern, start, work: problem.work / 20, ..problem.clone() }.solve().points,
            );
        }
    }
    found
}
