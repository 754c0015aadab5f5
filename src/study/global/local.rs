//! Where Hurwitz determinants are out of reach, stability by a Lyapunov function or by R0.

use super::{
    Epidemic, FEW_STATES, FaceEquilibria, GlobalAnalyser, GlobalAnalysis, GlobalStability, StableByFunction, premises,
};
use crate::analysis::symbolic::{Condition, Family, LinearStability, StabilityClass, Symbolic, ThresholdKind};
use crate::checker::confirmed::Confirmed;
use crate::formula::Formula;
use crate::model::{Global, Prop};
use crate::study::statements::Topic;

impl GlobalAnalyser<'_> {
    pub(super) fn stabilities(&self, families: &[Family], found: &mut GlobalAnalysis) {
        for place in &self.places {
            let name = &self.model.equilibria[place.named].name;
            let family = families.iter().find(|family| family.name == *name && family.alone);
            let conditions = family.and_then(|family| self.against_invasion(place, family.stability.as_ref()?));
            let local = conditions
                .as_ref()
                .and_then(|(conditions, is_all)| (!is_all).then(|| self.stable_if(place, conditions))?);
            let is_done = found.epidemic.as_ref().is_some_and(|epidemic| epidemic.free == *name);
            found.stability.extend(match conditions {
                _ if self.model.dimension() <= FEW_STATES => self.stability(place),
                Some((conditions, is_all)) if !is_done && (is_all || local.is_some()) => {
                    self.attracts_if(place, &conditions)
                }
                _ => None,
            });
            found.local.extend(local);
        }
    }

    /// The conditions for stability that concern absent states, and whether there are no others.
    fn against_invasion(&self, place: &FaceEquilibria, local: &LinearStability) -> Option<(Vec<Condition>, bool)> {
        (matches!(local.verdict, StabilityClass::When | StabilityClass::Always) && !local.reduced).then_some(())?;
        let is_absent = |name: &String| place.zero.iter().any(|&state| self.model.name(state) == name);
        let factors = local.factors.iter().filter(|factor| factor.states.iter().all(is_absent));
        let names: Vec<Formula> =
            factors.flat_map(|factor| factor.quantities()).map(|one| Formula::name(&one.name)).collect();
        let concerns_them = |condition: &&Condition| {
            condition.source.as_ref().unwrap_or(&condition.formula).any(&|part| names.contains(part))
        };
        let kept: Vec<Condition> = local.conditions.iter().filter(concerns_them).cloned().collect();
        let is_all = kept.len() == local.conditions.len();
        Some((kept, is_all))
    }

    fn at(&self, place: &FaceEquilibria, conditions: &[Condition]) -> Vec<Prop> {
        conditions
            .iter()
            .map(|condition| Prop::sign(self.model.at(place.named, &condition.value), condition.signs))
            .collect()
    }

    fn stable_if(&self, place: &FaceEquilibria, conditions: &[Condition]) -> Option<StableByFunction> {
        (self.model.dimension() - place.zero.len() >= FEW_STATES).then_some(())?;
        let (given, equilibrium) = (self.at(place, conditions), self.model.equilibria[place.named].name.clone());
        let proof = self.within(premises(&given, &[place.named]), |search| search.local_stability(place.named))?;
        self.claim(Some(&equilibrium), Topic::Stability, &given, proof.atom().clone());
        Some(StableByFunction { equilibrium, conditions: conditions.to_vec(), proof })
    }

    fn attracts_if(&self, place: &FaceEquilibria, conditions: &[Condition]) -> Option<GlobalStability> {
        let (given, equilibrium) = (self.at(place, conditions), self.model.equilibria[place.named].name.clone());
        let fact = self.within(premises(&given, &[place.named]), |search| {
            search.stability(&Global::GloballyStable(place.named))
        })?;
        self.claim(Some(&equilibrium), Topic::GlobalStability, &given, fact.atom().clone());
        let shown = conditions.iter().map(|condition| condition.formula.clone()).collect();
        Some(GlobalStability {
            equilibrium,
            function: None,
            theorem: self.conditional_as(&fact, &given, shown, Some(place)),
        })
    }
}

impl GlobalAnalysis {
    /// Puts what the theorems show in place of the conditions that they make needless.
    pub fn inform(&self, symbolic: &mut Symbolic) {
        for family in &mut symbolic.equilibria {
            let Some(local) = &mut family.stability else { continue };
            if let Some(found) = self.local.iter().find(|found| found.equilibrium == family.name) {
                by_function(local, found);
            }
            if let Some(epidemic) =
                self.epidemic.as_ref().filter(|it| it.free == family.name && it.decides.is_confirmed())
            {
                by_threshold(local, epidemic);
            }
        }
    }
}

/// The conditions that are kept are necessary if all the conditions were.
fn by_function(local: &mut LinearStability, found: &StableByFunction) {
    if found.conditions.is_empty() {
        (local.verdict, local.confirmed) =
            (StabilityClass::Always, [Confirmed::stable_by(&found.proof)].into_iter().collect());
    }
    (local.conditions, local.by_function, local.slope) = (found.conditions.clone(), Some(found.proof.clone()), None);
    local.thresholds.retain(|threshold| matches!(threshold.kind, ThresholdKind::Invasion(_)));
}

fn by_threshold(local: &mut LinearStability, epidemic: &Epidemic) {
    let is_so_already = matches!(&local.conditions[..], [only] if only.formula == epidemic.below_one.formula);
    if is_so_already || local.verdict != StabilityClass::When {
        return;
    }
    (local.conditions, local.confirmed) = (vec![epidemic.below_one.clone()], epidemic.decides.clone());
    let solved =
        local.thresholds.iter().find(|threshold| threshold.solved.is_some() && threshold.confirmed.is_confirmed());
    local.thresholds = Vec::from_iter(solved.cloned());
}
