//! Statements about all values of some parameters or states.

use super::hunt::{Budget, Hit, Refuter};
use super::solutions::{Basis, SolutionTests};
use super::{Decider, Extent, Finding, RepairKind, Verdict, speaks_of_solutions};
use crate::algebra::{Rat, Var};
use crate::checker::point::{InvalidWitness, Witness, free_variables, refute};
use crate::checker::proof::Statement;
use crate::checker::theorems::obstacles;
use crate::model::{Global, Prop, Values};
use crate::search::counterexample::Objective;
use crate::search::global::favouring_persistence;

/// How many sets of values a statement about solutions is simulated at.
const SIMULATED_TRIALS: u64 = 20;
/// The part of the usual budget for a first try at a proof.
const QUICK_SHARE: f64 = 0.05;

impl Decider<'_> {
    /// `values` give the start of a solution, and what a user's witness leaves unsaid.
    pub(super) fn universal(&self, statement: &Statement, values: &Values, witness: Option<&[(Var, Rat)]>) -> Finding {
        let note = match witness.map(|changes| self.try_witness(statement, &values.with(changes))) {
            Some(Ok(finding)) => return finding,
            Some(Err(why)) => Some(format!("The witness given is no counterexample: {why}.")),
            None => None,
        };
        let mut finding = match speaks_of_solutions(statement) {
            true => self.about_solutions(statement, values),
            false => self.algebraic(statement),
        };
        finding.notes.extend(note);
        finding
    }

    fn try_witness(&self, statement: &Statement, values: &Values) -> Result<Finding, String> {
        let given = |var: Var| match values.get(var) {
            Some(value) => Ok((var, value.clone().into())),
            None => Err(format!("it has no value for ${}$", self.model.name(var))),
        };
        let witness = Witness(free_variables(self.model, statement).into_iter().map(given).collect::<Result<_, _>>()?);
        let judge = SolutionTests::new(self, values, true);
        let why = match refute(self.model, statement, &witness, &judge.oracle(Basis::Simulation)) {
            Ok(counterexample) => {
                let mut finding = self.refuted(statement, &counterexample, Some(&judge));
                finding.repairs = self.repairs(statement, counterexample.site(), false);
                return Ok(finding);
            }
            Err(InvalidWitness::OutsideDomain) => "its values are not among those of which the claim speaks",
            Err(InvalidWitness::NoEquilibrium) => "an equilibrium that the claim uses does not exist there",
            Err(InvalidWitness::Undefined) => "an expression in the claim is undefined there",
            Err(InvalidWitness::HypothesisFails) => "a hypothesis fails there",
            Err(InvalidWitness::ConclusionHolds) => "the conclusion holds there",
            Err(InvalidWitness::CannotTell) => "it could not be checked",
        };
        Err(why.into())
    }

    fn algebraic(&self, statement: &Statement) -> Finding {
        let problem = Objective::new(self.model, statement);
        let mut hunt = Refuter::new(self.model, statement, &problem);
        if let Some(found) = hunt.run(Budget::GLANCE, None) {
            return self.refuted_and_repaired(statement, found, &mut hunt);
        }
        // Most proofs are quick, and a failed one costs more than a longer look.
        if let Some(argued) = hunt.search.has_sure_trial.then(|| self.prove(statement, QUICK_SHARE)).flatten() {
            return argued.finding(Verdict::Proved);
        }
        if let Some(found) = hunt.run(Budget::LOOK.times(self.options.effort), None) {
            return self.refuted_and_repaired(statement, found, &mut hunt);
        }
        if let Some(finding) = self.vacuous_or_proved(statement, hunt.search.has_sure_trial) {
            return finding;
        }
        if let Some(found) = hunt.run(Budget::DEEP.times(self.options.effort), None) {
            return self.refuted_and_repaired(statement, found, &mut hunt);
        }
        match (hunt.search.trials, hunt.doubts) {
            (0, _) => unmet(),
            (trials, 0) => Finding::supported(trials, no_counterexample(trials)),
            (trials, doubts) if 2 * doubts < hunt.rejections => {
                let note = format!(
                    "Of {} near misses in floating point, exact arithmetic could not settle {doubts}.",
                    hunt.rejections
                );
                Finding { notes: vec![note], ..Finding::supported(trials, no_counterexample(trials)) }
            }
            _ => Finding::undecided("It seems to fail in floating point, but that could not be confirmed exactly."),
        }
    }

    fn vacuous_or_proved(&self, statement: &Statement, hypotheses_were_met: bool) -> Option<Finding> {
        let may_be_vacuous = !hypotheses_were_met && self.may_be_vacuous(statement);
        if let Some(finding) = may_be_vacuous.then(|| self.vacuous(statement)).flatten() {
            return Some(finding);
        }
        let mut finding = self.prove(statement, 1.0)?.finding(Verdict::Proved);
        let caveat = "No values were found that meet the hypotheses, so it may be vacuous.";
        finding.notes.extend(may_be_vacuous.then(|| caveat.into()));
        Some(finding)
    }

    fn refuted_and_repaired<'a>(&self, statement: &Statement, mut found: Hit<'a>, hunt: &mut Refuter<'a>) -> Finding {
        let mut repairs = self.repairs(statement, found.counterexample.site(), found.on_threshold);
        let is_quibble = repairs.iter().any(|repair| repair.kind == RepairKind::Threshold);
        if found.on_threshold && !is_quibble {
            hunt.search.avoid_thresholds = true;
            if let Some(open) = hunt.run(Budget::DEEP.times(self.options.effort / 8.0), None) {
                repairs = self.repairs(statement, open.counterexample.site(), false);
                found = open;
            }
        }
        let mut finding = Finding { repairs, ..self.refuted(statement, &found.counterexample, None) };
        if let Some(failure) = &mut finding.failure {
            failure.extent = Some(match (found.on_threshold, is_quibble) {
                (false, _) => Extent::Open,
                (true, true) => Extent::ThresholdOnly,
                (true, false) => Extent::Threshold,
            });
        }
        finding
    }

    fn about_solutions(&self, statement: &Statement, values: &Values) -> Finding {
        let judge = SolutionTests::new(self, values, true);
        if let Some(finding) = self.obstructed(statement, Budget::GLANCE, &judge) {
            return finding;
        }
        let problem = Objective::new(self.model, statement);
        let mut hunt = Refuter::new(self.model, statement, &problem).exploring();
        if let Some(finding) = self.vacuous_or_proved(statement, false) {
            return finding;
        }
        if let Some(finding) = self.obstructed(statement, Budget::LOOK.times(self.options.effort), &judge) {
            return finding;
        }
        // A hypothesis about solutions must be proved at a counterexample, where a conclusion need only fail.
        let is_global = |prop: &Prop| prop.any(&|part| matches!(part, Prop::Global(_)));
        let seeks_proofs =
            statement.hypotheses.iter().any(is_global) || !matches!(statement.conclusion, Prop::Global(_));
        let judge = SolutionTests::new(self, values, seeks_proofs);
        let budget = Budget { rejections: SIMULATED_TRIALS / if seeks_proofs { 5 } else { 1 }, ..Budget::LOOK }
            .times(self.options.effort);
        if let Some((model, narrower)) = favouring_persistence(self.model, statement) {
            let problem = Objective::new(&model, &narrower);
            if let Some(found) = Refuter::new(&model, &narrower, &problem).run(budget, Some(&judge)) {
                return self.refuted(&narrower, &found.counterexample, Some(&judge));
            }
        }
        if let Some(found) = hunt.run(budget, Some(&judge)) {
            return self.refuted(statement, &found.counterexample, Some(&judge));
        }
        match (hunt.borne_out, hunt.search.trials) {
            (_, 0) => unmet(),
            (0, trials) if hunt.doubts == 0 => {
                let note = "Those trials met the algebraic conditions that a hypothesis about all solutions implies, and \
                            perhaps not that hypothesis itself.";
                let notes = statement.hypotheses.iter().any(is_global).then(|| note.into()).into_iter().collect();
                Finding { notes, ..Finding::supported(trials, no_counterexample(trials)) }
            }
            (0, _) => Finding::undecided("No proof was found, and simulation settled none of the trials."),
            (trials, _) => Finding::supported(trials, no_counterexample(trials)),
        }
    }

    /// Looks for values at which algebra alone shows a global statement in the conclusion to be false.
    fn obstructed(&self, statement: &Statement, budget: Budget, judge: &SolutionTests) -> Option<Finding> {
        let has_oracle = statement.hypotheses.iter().any(|prop| prop.any(&|part| matches!(part, Prop::Global(_))));
        for (atom, conditions) in required_atoms(&statement.conclusion) {
            let found = obstacles(self.model, atom);
            for obstacle in &found.list {
                let weaker = Statement {
                    hypotheses: [&statement.hypotheses[..], &conditions].concat(),
                    conclusion: obstacle.prop.clone().negated(),
                    equilibria: [&statement.equilibria[..], &obstacle.equilibria].concat(),
                    ..statement.clone()
                };
                let problem = Objective::new(&found.model, &weaker);
                let mut hunt = Refuter::new(&found.model, &weaker, &problem);
                let judge = Some(judge).filter(|_| has_oracle || !conditions.is_empty());
                if let Some(Hit { counterexample, .. }) = hunt.run(budget, judge) {
                    let mut finding = self.refuted(&weaker, &counterexample, judge);
                    self.blame(&mut finding, atom, &obstacle.reason);
                    finding.repairs.extend((*atom == Global::Persistent).then(|| self.ruled_out(statement)).flatten());
                    return Some(finding);
                }
            }
        }
        None
    }
}

/// The global statements that a proposition asserts, each with the conditions under which it does.
fn required_atoms(prop: &Prop) -> Vec<(&Global, Vec<Prop>)> {
    let given = |condition: Prop, prop| {
        let with_condition = |(atom, more): (_, Vec<Prop>)| (atom, [vec![condition.clone()], more].concat());
        required_atoms(prop).into_iter().map(with_condition).collect::<Vec<_>>()
    };
    match prop {
        Prop::Global(atom) => vec![(atom, Vec::new())],
        Prop::And(_) | Prop::Named(..) => prop.parts().into_iter().flat_map(required_atoms).collect(),
        Prop::Implies(a, b) => given((**a).clone(), b),
        Prop::Iff(a, b) => [given((**a).clone(), b), given((**b).clone(), a)].concat(),
        Prop::Or(parts) => {
            let others = |index: usize| Prop::Or([&parts[..index], &parts[index + 1..]].concat()).negated();
            parts.iter().enumerate().flat_map(|(index, part)| given(others(index), part)).collect()
        }
        _ => Vec::new(),
    }
}

fn unmet() -> Finding {
    Finding::undecided("No trial met the hypotheses, but they were not proved to conflict.")
}

fn no_counterexample(trials: u64) -> String {
    let noun = if trials == 1 { "trial" } else { "trials" };
    format!("No proof was found, and no counterexample in {trials} {noun} that met the hypotheses.")
}
