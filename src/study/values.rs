//! The analysis in symbols, read at the model's values: what exists there, and which condition decides.

use crate::analysis::equilibria::{Equilibrium, EquilibriumTable};
use crate::analysis::symbolic::{Condition, Family, StabilityClass, Symbolic, with_starting_totals};
use crate::formula::Formula;
use crate::model::{Model, Values};
use serde::Serialize;

/// What the values mean for one family, or for one of its members.
#[derive(Clone, Debug, Serialize)]
pub struct DecidingConditions {
    pub name: String,
    /// Its place in the list of equilibria; `None` if it does not exist at these values.
    pub equilibrium: Option<usize>,
    /// The conditions that fail: for its stability if it exists, and otherwise for its existence.
    pub fails: Vec<Formula>,
    /// The conditions for its stability, if they all hold.
    pub holds: Vec<Formula>,
}

/// Families that are not isolated are left to the table, which describes continua itself.
pub fn decide(model: &Model, symbolic: &Symbolic, table: &EquilibriumTable) -> Vec<DecidingConditions> {
    let values = with_starting_totals(&model.values, &symbolic.totals);
    // Otherwise the table and the formulas do not speak of the same equilibria.
    let has_same_totals = table.totals.len() == symbolic.totals.len()
        && symbolic.totals.iter().all(|total| values.get(total.var).is_some());
    let is_solved = has_same_totals
        && table.unresolved.is_empty()
        && table.continua.iter().all(|one| !one.has_starting_totals && !table.totals.is_empty());
    let members = |family: &Family| -> Vec<usize> {
        (0..table.equilibria.len()).filter(|&k| family.contains(&values, &table.equilibria[k].coordinates)).collect()
    };
    let members: Vec<Vec<usize>> = symbolic.equilibria.iter().map(members).collect();
    let mut decisions = Vec::new();
    for (family, own) in symbolic.equilibria.iter().zip(&members).filter(|(family, _)| family.dimension == 0) {
        decisions.extend(own.iter().map(|&place| stability(family, &values, place, &table.equilibria[place])));
        let on_parameters = |condition: &&Condition| !condition.value.vars().iter().any(|&var| model.is_state(var));
        let broken = family.conditions.iter().filter(on_parameters).filter(|c| c.holds(&values, &[]) == Some(false));
        let fails: Vec<Formula> = broken.map(|condition| condition.formula.clone()).collect();
        // Its name may be the user's for its whole face, so nothing else there may be left without a family.
        let mut on_face =
            (0..table.equilibria.len()).filter(|&k| family.is_on_its_face(&table.equilibria[k].coordinates));
        let is_absent = match fails.is_empty() {
            false if family.alone && family.confirmed.is_confirmed() => true,
            is_unexplained => {
                is_solved
                    && !(is_unexplained && family.residuals.is_empty())
                    && on_face.all(|k| members.iter().any(|all| all.contains(&k)))
            }
        };
        if own.is_empty() && is_absent {
            decisions.push(DecidingConditions {
                name: family.name.clone(),
                equilibrium: None,
                fails,
                holds: Vec::new(),
            });
        }
    }
    decisions
}

fn stability(family: &Family, values: &Values, place: usize, found: &Equilibrium) -> DecidingConditions {
    let is_open =
        |verdict: &StabilityClass| matches!(verdict, StabilityClass::When | StabilityClass::Never { because: None });
    let conditions =
        family.stability.iter().filter(|stability| is_open(&stability.verdict)).flat_map(|s| &s.conditions);
    let truths: Vec<_> = conditions.map(|condition| (condition, condition.holds(values, &found.coordinates))).collect();
    let with = |truth: bool| {
        truths.iter().filter(|entry| entry.1 == Some(truth)).map(|entry| entry.0.formula.clone()).collect::<Vec<_>>()
    };
    let holds = Some(with(true)).filter(|holds| holds.len() == truths.len()).unwrap_or_default();
    DecidingConditions { name: family.name.clone(), equilibrium: Some(place), fails: with(false), holds }
}
