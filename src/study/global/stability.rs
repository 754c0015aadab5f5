//! Global stability, with the conditions under which a Lyapunov function of our own works.

use super::{FaceEquilibria, GlobalAnalyser, GlobalStability, MAX_SIZE, premises};
use crate::algebra::{Expr, Signs};
use crate::checker::theorems::region::Region;
use crate::checker::theorems::{GlobalFact, Loss, Lyapunov};
use crate::model::{Global, Local, Prop};
use crate::search::global::TheoremSearch;
use crate::search::global::lyapunov::Aim;
use crate::study::statements::Topic;

const MAX_CONDITIONS: usize = 3;

impl GlobalAnalyser<'_> {
    pub(super) fn stability(&self, place: &FaceEquilibria) -> Option<GlobalStability> {
        let (found, conditions) = self.best_theorem(place)?;
        self.claim(
            Some(&found.equilibrium),
            Topic::GlobalStability,
            &conditions,
            Prop::Global(Global::GloballyStable(place.named)),
        );
        Some(found)
    }

    /// With its conditions.
    fn best_theorem(&self, place: &FaceEquilibria) -> Option<(GlobalStability, Vec<Prop>)> {
        let (atom, named) = (Global::GloballyStable(place.named), [place.named]);
        let stable = [Prop::Local(Local::Stable, place.named)];
        let finding = |fact: GlobalFact, conditions: &[Prop], function: Option<&Lyapunov>| {
            (
                GlobalStability {
                    equilibrium: self.model.equilibria[place.named].name.clone(),
                    function: function.map(|function| self.show(&function.value())),
                    theorem: self.conditional(&fact, conditions, Some(place)),
                },
                conditions.to_vec(),
            )
        };
        let functions: Vec<Lyapunov> = self.within(premises(&stable, &named), |search| {
            let functions = search.functions(&search.premises.domain(), &[], place.named, Aim::Likeliest);
            Some(functions.collect()).filter(|_| !search.samples().is_empty())
        })?;
        let by_function = |function: &Lyapunov| {
            let needs = self.within(premises(&[], &named), |search| {
                search.needs(function, &|expr| self.in_parameters(place, expr))
            })?;
            needs.into_iter().find_map(|conditions| {
                let fact = self.within(premises(&conditions, &named), |search| {
                    let flow = search.flow(&Region::default())?;
                    search
                        .by_function(&flow, &function.clone().into(), &atom, place.named)
                        .filter(|_| !search.samples().is_empty())
                })?;
                Some(finding(fact, &conditions, Some(function)))
            })
        };
        let by_any_means =
            || Some(finding(self.within(premises(&stable, &named), |search| search.stability(&atom))?, &stable, None));
        let wherever_stable = || {
            self.within(premises(&stable, &named), |search| {
                let flow = search.flow(&Region::default())?;
                let mut functions = search.functions(flow.points(), &[], place.named, Aim::Everywhere);
                functions.find_map(|function| {
                    Some(finding(
                        search.by_function(&flow, &function.clone().into(), &atom, place.named)?,
                        &stable,
                        Some(&function),
                    ))
                })
            })
        };
        // No condition can ask for much less than local stability, so that is tried before settling for one.
        match functions.iter().find_map(by_function) {
            Some(found) if found.1.is_empty() => Some(found),
            Some(found) if self.model.dimension() > 2 => wherever_stable().or(Some(found)),
            found => wherever_stable().or_else(by_any_means).or(found),
        }
    }
}

impl TheoremSearch<'_> {
    /// Conditions that give each coefficient of the derivative its sign at every state: lenient ones, then strict.
    fn needs(&self, function: &Lyapunov, in_parameters: &dyn Fn(&Expr) -> Expr) -> Option<Vec<Vec<Prop>>> {
        let points = self.premises.domain().with_positive(&function.barriers());
        let weights = function.summands.iter().map(|summand| summand.0.clone());
        let mut open = Vec::new();
        for coefficient in weights.chain(function.losses.iter().flat_map(Loss::coefficients)) {
            if !points.has(&coefficient, Signs::NON_NEGATIVE) {
                let value = self.deciding_part(&self.algebra.frac(&in_parameters(&coefficient))?);
                let terms = self.algebra.split(&value);
                (terms.len() <= 4 * MAX_CONDITIONS && value.size() <= MAX_SIZE).then_some(())?;
                open.extend(
                    terms
                        .into_iter()
                        .map(|term| term.coefficient)
                        .filter(|part| !self.algebra.is(part, Signs::NON_NEGATIVE)),
                );
            }
        }
        let conditions = |signs| {
            let mut conditions: Vec<Prop> = Vec::new();
            for condition in open.iter().map(|value| self.condition(value, signs)) {
                conditions.extend(Some(condition).filter(|new| !conditions.contains(new)));
            }
            conditions
        };
        let mut choices = vec![conditions(Signs::NON_NEGATIVE), conditions(Signs::POSITIVE)];
        choices.dedup();
        let size: usize = choices[0].iter().flat_map(|condition| condition.exprs()).map(Expr::size).sum();
        (choices[0].len() <= MAX_CONDITIONS && size <= MAX_SIZE).then_some(choices)
    }
}
