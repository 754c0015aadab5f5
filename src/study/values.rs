//! The analysis in symbols, read at the model's values: what exists there, and which condition decides.

use crate::algebra::real::{Evaluator, NoValue, Real};
use crate::algebra::{Expr, Var, number};
use crate::analysis::equilibria::{Equilibrium, EquilibriumTable, Stability};
use crate::analysis::symbolic::{Condition, Coordinate, Family, StabilityClass, Symbolic};
use crate::formula::Formula;
use crate::model::{Model, read_number};
use serde::Serialize;

/// How closely a point must agree with a family's formulas to be one of its members.
const TOLERANCE: f64 = 1e-6;

/// What the values mean for one family, or for one of its members.
#[derive(Clone, Debug, Serialize)]
pub struct DecidingConditions {
    pub name: String,
    /// Its place in the list of equilibria; `None` if it does not exist at these values.
    pub equilibrium: Option<usize>,
    /// The conditions that fail: for its stability if it exists, and otherwise for its existence.
    pub fails: Vec<Formula>,
    /// The conditions for its stability that hold.
    pub holds: Vec<Formula>,
}

struct ConditionReader<'a> {
    model: &'a Model,
    symbolic: &'a Symbolic,
}

/// Families that are not isolated are left to the table, which describes continua itself.
pub fn decide(model: &Model, symbolic: &Symbolic, table: &EquilibriumTable) -> Vec<DecidingConditions> {
    let reader = ConditionReader { model, symbolic };
    let solved = table.unresolved.is_empty() && table.totals.iter().all(|total| total.value.is_some());
    let solved = solved && table.continua.iter().all(|one| !one.has_starting_totals && !table.totals.is_empty());
    let is_placed = |found: &Equilibrium| symbolic.equilibria.iter().any(|family| reader.is_member(family, found));
    let mut decisions = Vec::new();
    for family in symbolic.equilibria.iter().filter(|family| family.dimension == 0) {
        let members = table.equilibria.iter().enumerate().filter(|(_, found)| reader.is_member(family, found));
        let before = decisions.len();
        decisions.extend(members.map(|(place, found)| reader.stability(family, place, found)));
        if decisions.len() > before {
            continue;
        }
        let on_parameters = |condition: &&Condition| !condition.value.vars().iter().any(|&var| model.is_state(var));
        let broken = family.conditions.iter().filter(on_parameters).filter(|c| reader.holds(c, None) == Some(false));
        let fails: Vec<Formula> = broken.map(|condition| condition.formula.clone()).collect();
        // A point of this face that rounding kept out of every family might be this one's.
        let mut on_face = table.equilibria.iter().filter(|found| is_on_face(family, found));
        if !fails.is_empty() || solved && !family.residuals.is_empty() && on_face.all(is_placed) {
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

fn is_on_face(family: &Family, found: &Equilibrium) -> bool {
    found
        .point
        .values()
        .zip(&family.face)
        .all(|(x, signs)| x.partial_cmp(&0.0).is_some_and(|sign| signs.contains(sign)))
}

impl ConditionReader<'_> {
    /// With each total written in the states.
    fn expanded(&self, expr: &Expr) -> Expr {
        expr.substitute(|var| {
            self.symbolic.totals.iter().find(|total| total.var == var).map(|total| total.value.clone())
        })
    }

    fn rounded(&self, expr: &Expr, found: &Equilibrium) -> f64 {
        let parameter = |var: Var| self.model.values.get(var).map_or(f64::NAN, number::to_f64);
        self.expanded(expr).eval(|var| found.point.0.get(var.index()).map_or_else(|| parameter(var), |entry| entry.1))
    }

    fn is_member(&self, family: &Family, found: &Equilibrium) -> bool {
        let scale = found.point.values().fold(0.0, |size: f64, x| size.max(x.abs()));
        let agrees = |(x, coordinate): (f64, &Coordinate)| {
            (self.rounded(&coordinate.value, found) - x).abs() <= TOLERANCE * x.abs() + 1e-12 * scale
        };
        // A residual is zero at the point if it is far smaller there than a little way off.
        let mut nearby = found.clone();
        nearby
            .point
            .0
            .iter_mut()
            .zip(1..)
            .for_each(|(entry, k)| entry.1 += 1e-3 * f64::from(k).sqrt() * entry.1.abs().max(1e-9));
        let vanishes =
            |residual: &Expr| self.rounded(residual, found).abs() <= 1e-2 * self.rounded(residual, &nearby).abs();
        is_on_face(family, found)
            && found.point.values().zip(&family.coordinates).all(agrees)
            && family.residuals.iter().all(vanishes)
    }

    /// Exactly, unless the point is irrational. Without a point, the totals are those of the start.
    fn holds(&self, condition: &Condition, at: Option<&Equilibrium>) -> Option<bool> {
        let value = self.expanded(&condition.value);
        let mut values = self.model.values.clone();
        if let Some(found) = at.filter(|_| value.vars().iter().any(|&var| self.model.is_state(var))) {
            let Some(exact) = &found.exact else {
                return Some(condition.signs.contains(self.rounded(&value, found).partial_cmp(&0.0)?));
            };
            for (state, text) in self.model.states().zip(exact.values()) {
                values.set(state, read_number(&text).ok()?);
            }
        }
        if value.vars().iter().any(|&var| values.get(var).is_none()) {
            return None;
        }
        let value = Evaluator::new(|var| values.get(var).cloned().map(Real::from)).value(&value);
        match value {
            Ok(value) => Some(condition.signs.contains(value.sign()?)),
            Err(problem) => matches!(problem, NoValue::Undefined).then_some(false),
        }
    }

    /// The table's exact verdict stands; a rounded condition that disagrees with it is not reported.
    fn stability(&self, family: &Family, place: usize, found: &Equilibrium) -> DecidingConditions {
        let mut decision =
            DecidingConditions { name: family.name.clone(), equilibrium: Some(place), fails: vec![], holds: vec![] };
        let open = |verdict: &StabilityClass| {
            matches!(verdict, StabilityClass::When | StabilityClass::Never { because: None })
        };
        let conditions =
            family.stability.iter().filter(|stability| open(&stability.verdict)).flat_map(|s| &s.conditions);
        for condition in conditions {
            match (found.stability, self.holds(condition, Some(found))) {
                (Some(Stability::Stable), _) => decision.holds.push(condition.formula.clone()),
                (Some(_), Some(false)) => decision.fails.push(condition.formula.clone()),
                _ => {}
            }
        }
        decision
    }
}
