//! Statements about all values of some parameters or states.

use super::refuter::{Budget, Hit, Refuter};
use super::solutions::{Basis, SolutionTests};
use super::{Decider, Decision, Note, Outcome, Reason, RepairKind, Verdict};
use crate::algebra::{Rat, Var, budget};
use crate::checker::point::{Counterexample, Given, Point, Witness, free_variables, no_oracle, refute};
use crate::checker::proof::Statement;
use crate::checker::verdict::{CheckedExtent, Obstruction, Question, lies_on_thin_set, obstructions};
use crate::model::{Global, Prop, Values};
use crate::search::counterexample::Objective;
use crate::search::global::favouring_persistence;

/// How many sets of values a statement about solutions is simulated at.
const SIMULATED_TRIALS: u64 = 20;
/// The part of the usual budget for a first try at a proof.
const QUICK_SHARE: f64 = 0.05;
/// For an exact look at the file's own values.
const OWN_VALUES_WORK: u64 = 3_000_000;

impl<'m> Decider<'m> {
    /// `values` give the start of a solution, and what a user's witness leaves unsaid.
    pub(super) fn universal(&self, question: &Question, values: &Values, witness: Option<&[(Var, Rat)]>) -> Decision {
        let note = match witness.map(|changes| self.try_witness(question, &values.with(changes))) {
            Some(Ok(decision)) => return decision,
            Some(Err(note)) => Some(note),
            None => None,
        };
        let mut decision = match question.statement().speaks_of_solutions() {
            true => self.about_solutions(question, values),
            false => self.algebraic(question, values),
        };
        decision.notes.extend(note);
        if decision.verdict() == Verdict::Refuted {
            decision.repairs.extend(self.right_bounds(&question.whole()));
        }
        decision
    }

    fn try_witness(&self, question: &Question, values: &Values) -> Result<Decision, Note> {
        let statement = question.whole();
        let given = |var: Var| Ok((var, values.get(var).ok_or(Note::WitnessLacks(var))?.clone().into()));
        let witness = Witness(free_variables(self.model, &statement).into_iter().map(given).collect::<Result<_, _>>()?);
        let tests = SolutionTests::new(self, values, true);
        let found = refute(self.model, &statement, &witness, &tests.oracle(Basis::Simulation))
            .map_err(Note::NoCounterexample)?;
        Ok(Decision {
            repairs: self.repairs(&statement, found.point(), false),
            ..self.refuted(question, &statement, &found, Some(&tests))
        })
    }

    fn algebraic(&self, question: &Question, values: &Values) -> Decision {
        let statement = &question.whole();
        let objective = Objective::new(self.model, statement);
        let mut refuter = Refuter::new(self.model, statement, &objective);
        if let Some(hit) = refuter.run(Budget::GLANCE, None) {
            return self.refuted_and_repaired(question, hit, &mut refuter, values);
        }
        // Most proofs are quick, and a failed one costs more than a longer look.
        if let Some(decision) = refuter.search.has_sure_trial.then(|| self.proved(question, QUICK_SHARE)).flatten() {
            return decision;
        }
        if let Some(hit) = refuter.run(Budget::LOOK.times(self.options.effort), None) {
            return self.refuted_and_repaired(question, hit, &mut refuter, values);
        }
        if let Some(decision) = self.vacuous_or_proved(question, refuter.search.has_sure_trial) {
            return decision;
        }
        let as_hit = |counterexample: Counterexample<'m>| Hit {
            on_threshold: CheckedExtent::open(statement, &counterexample).is_none(),
            counterexample,
        };
        if let Some(hit) = (self.at_own_values(statement, values, None).map(as_hit))
            .or_else(|| refuter.run(Budget::DEEP.times(self.options.effort), None))
            .or_else(|| self.along_lines(statement, values).map(as_hit))
        {
            return self.refuted_and_repaired(question, hit, &mut refuter, values);
        }
        if let Some(reason) = self.untested(statement) {
            return Decision::undecided(reason);
        }
        match (refuter.search.trials, refuter.doubts) {
            (0, _) => Decision::undecided(Reason::HypothesesUnmet),
            (trials, 0) => Decision::supported(trials, Reason::NoCounterexample),
            (trials, unsettled) if 2 * unsettled < refuter.rejections => {
                let notes = vec![Note::NearMisses { all: refuter.rejections, unsettled }];
                Decision { notes, ..Decision::supported(trials, Reason::NoCounterexample) }
            }
            _ => Decision::undecided(Reason::Unconfirmed),
        }
    }

    /// A counterexample with the file's parameters. Its free states are the file's, or else those of `other`.
    pub(super) fn at_own_values(
        &self,
        statement: &Statement,
        values: &Values,
        other: Option<&Point>,
    ) -> Option<Counterexample<'m>> {
        let free = free_variables(self.model, statement);
        let with_states = |states: Option<&Point>| {
            let value = |var: Var| match states.filter(|_| self.model.is_state(var)) {
                Some(point) => point.get(var)?.as_rational().cloned(),
                None => values.get(var).cloned(),
            };
            let witness =
                Witness(free.iter().map(|&var| Some((var, Given::from(value(var)?)))).collect::<Option<_>>()?);
            budget::limited(OWN_VALUES_WORK, || refute(self.model, statement, &witness, &no_oracle).ok())?
        };
        with_states(None)
            .or_else(|| with_states(Some(other.filter(|_| free.iter().any(|&var| self.model.is_state(var)))?)))
    }

    /// Whether each parameter that has a value in the file has it at the point.
    fn has_own_values(&self, point: &Point, values: &Values) -> bool {
        self.model
            .parameters()
            .all(|var| values.get(var).is_none_or(|own| point.get(var).and_then(|x| x.as_rational()) == Some(own)))
    }

    fn refuted_and_repaired<'a>(
        &self,
        question: &Question,
        mut hit: Hit<'a>,
        refuter: &mut Refuter<'a>,
        values: &Values,
    ) -> Decision
    where
        'm: 'a,
    {
        let statement = &question.whole();
        let point = hit.counterexample.point();
        let has_moved = |state: Var| point.get(state).is_some_and(|x| x.as_rational() != values.get(state));
        let own = match self.has_own_values(point, values) {
            true if self.model.states().any(has_moved) => self.at_own_values(statement, values, None),
            true => None,
            false => self.at_own_values(statement, values, Some(point)),
        };
        // A bifurcation lies on a threshold in any case.
        let bifurcates =
            statement.conclusion.any(&|part| matches!(part, Prop::Local(local, _) if local.needs_normal_form()));
        let mut on_threshold = hit.on_threshold && !bifurcates && lies_on_thin_set(statement, &hit.counterexample);
        let mut repairs = self.repairs(statement, hit.counterexample.point(), on_threshold);
        let mut earlier = None;
        if hit.on_threshold
            && (!bifurcates || repairs.is_empty())
            && repairs.iter().all(|repair| repair.kind != RepairKind::Threshold)
        {
            refuter.search.avoid_thresholds = true;
            if let Some(open) = refuter.run(Budget::OFF_THRESHOLD.times(self.options.effort), None) {
                repairs = self.repairs(statement, open.counterexample.point(), false);
                earlier = Some(std::mem::replace(&mut hit, open).counterexample);
                on_threshold = false;
            }
        }
        let earlier = earlier.filter(|found| self.has_own_values(found.point(), values));
        let shown = own.or(earlier).unwrap_or(hit.counterexample);
        let off_threshold =
            repairs.iter().find(|repair| repair.kind == RepairKind::Threshold).map(|repair| &repair.proof);
        let extent = CheckedExtent::open(statement, &shown)
            .or_else(|| CheckedExtent::threshold(statement, Some(&shown).filter(|_| on_threshold)?, off_threshold));
        let mut decision = Decision { repairs, ..self.refuted(question, statement, &shown, None) };
        decision.failure.iter_mut().for_each(|failure| failure.extent = extent);
        decision
    }

    fn about_solutions(&self, question: &Question, values: &Values) -> Decision {
        let (statement, tests) = (&question.whole(), SolutionTests::new(self, values, true));
        let obstructions = obstructions(self.model, question);
        let obstructed =
            |budget: Budget| obstructions.iter().find_map(|one| self.obstructed(statement, one, budget, &tests));
        if let Some(decision) = obstructed(Budget::OWN_VALUES).or_else(|| obstructed(Budget::GLANCE)) {
            return decision;
        }
        let objective = Objective::new(self.model, statement);
        let mut refuter = Refuter::new(self.model, statement, &objective).exploring();
        if let Some(decision) =
            self.vacuous_or_proved(question, false).or_else(|| obstructed(Budget::LOOK.times(self.options.effort)))
        {
            return decision;
        }
        // A hypothesis about solutions must be proved at a counterexample, where a conclusion need only fail.
        let seeks_proofs =
            statement.hypotheses.iter().any(is_global) || !matches!(statement.conclusion, Prop::Global(_));
        let tests = SolutionTests::new(self, values, seeks_proofs);
        let budget = Budget { rejections: SIMULATED_TRIALS / if seeks_proofs { 5 } else { 1 }, ..Budget::LOOK }
            .times(self.options.effort);
        if let Some((model, narrower)) = favouring_persistence(self.model, statement) {
            let objective = Objective::new(&model, &narrower);
            if let Some(hit) = Refuter::new(&model, &narrower, &objective).run(budget, Some(&tests)) {
                return self.refuted(question, &narrower, &hit.counterexample, Some(&tests));
            }
        }
        if let Some(hit) = refuter.run(budget, Some(&tests)) {
            return self.refuted(question, statement, &hit.counterexample, Some(&tests));
        }
        match (refuter.borne_out, refuter.search.trials) {
            (_, 0) => Decision::undecided(Reason::HypothesesUnmet),
            (0, trials) if refuter.doubts == 0 => {
                let notes =
                    Vec::from_iter(statement.hypotheses.iter().any(is_global).then_some(Note::OnlyAlgebraicConditions));
                Decision { notes, ..Decision::supported(trials, Reason::NoCounterexample) }
            }
            (0, _) => Decision::undecided(Reason::NoTrialSettled),
            (trials, _) => Decision::supported(trials, Reason::NoCounterexample),
        }
    }

    /// Over a range, where the values that are simulated could miss the failure.
    pub(super) fn by_obstacle(&self, question: &Question, tests: &SolutionTests) -> Option<Decision> {
        let (statement, budget) = (question.whole(), Budget::LOOK.times(self.options.effort));
        let decision = obstructions(self.model, question)
            .iter()
            .find_map(|one| self.obstructed(&statement, one, budget, tests))?;
        Some(Decision { repairs: Vec::from_iter(self.right_bound_in_scope(question)), ..decision })
    }

    /// Looks for values at which algebra alone shows a global statement in the conclusion to be false.
    fn obstructed(
        &self,
        statement: &Statement,
        obstruction: &Obstruction,
        budget: Budget,
        tests: &SolutionTests,
    ) -> Option<Decision> {
        let (model, weaker) = (obstruction.model(), obstruction.statement());
        let objective = Objective::new(model, weaker);
        let asked = Some(tests).filter(|_| weaker.speaks_of_solutions());
        let found = Refuter::new(model, weaker, &objective).run(budget, asked)?.counterexample;
        let exact = obstruction.refuted(&found, &tests.theorems()).map(Outcome::Exact);
        let mut decision =
            self.refutation(exact.or(asked.map(|_| Outcome::RefutedBySimulation))?, weaker, &found, asked);
        self.blame(&mut decision, obstruction);
        decision.repairs.extend((obstruction.atom == Global::Persistent).then(|| self.ruled_out(statement)).flatten());
        Some(decision)
    }
}

fn is_global(prop: &Prop) -> bool {
    prop.any(&|part| matches!(part, Prop::Global(_)))
}
