//! Claims at given values.

use super::solutions::{Basis, SolutionTests};
use super::{Decider, Evidence, Finding, Verdict, patterns_in, patterns_used, props, range_hypotheses};
use crate::algebra::{Rat, Var};
use crate::checker::point::{Counterexample, InvalidWitness, Point, Witness, free_variables, no_oracle, refute_at};
use crate::checker::proof::Statement;
use crate::model::{Prop, Scope, Values};

/// What becomes of a statement at one set of values.
pub enum PointOutcome<'m> {
    Holds(Basis),
    /// A hypothesis fails, or an expression is undefined, so it says nothing here.
    Silent(Basis, InvalidWitness),
    Fails(Counterexample<'m>),
    /// It uses an equilibrium of this pattern, and there is none.
    Lacks(usize),
    Unknown,
}

impl<'m> Decider<'m> {
    pub(super) fn scoped(&self, statement: Statement, scope: &Scope, witness: Option<&[(Var, Rat)]>) -> Finding {
        let values = self.model.values.with(&scope.changes);
        let running = scope.running.as_ref().map(|(var, _)| *var);
        let is_fixed = |statement: &Statement| {
            let is_pinned = |var: Var| statement.pinned.iter().any(|(pinned, _)| *pinned == var);
            free_variables(self.model, statement).into_iter().all(|var| is_pinned(var) || Some(var) == running)
        };
        let decide = |statement: &Statement, witness| match (&scope.running, is_fixed(statement)) {
            (None, true) => self.at_values(statement, &values),
            (Some((var, range)), true) => self.along_range(statement, &values, *var, range, scope),
            (_, false) => {
                let hypotheses = [range_hypotheses(scope), statement.hypotheses.clone()].concat();
                self.universal(&Statement { hypotheses, ..statement.clone() }, &values, witness)
            }
        };
        if is_fixed(&statement) || statement.equilibria.is_empty() {
            return decide(&statement, witness);
        }
        let existence = decide(&existence_of(&statement), None);
        match (existence.verdict, decide(&statement, witness)) {
            (Verdict::Refuted, _) => existence,
            (Verdict::Proved, finding) => finding,
            (_, finding) if matches!(finding.verdict, Verdict::Proved | Verdict::Vacuous) => {
                Finding { notes: vec!["It holds wherever its equilibria exist.".into()], ..existence }
            }
            (_, finding) => finding,
        }
    }

    pub(super) fn pinned_site(&self, statement: &Statement) -> Option<Point<'m>> {
        Point::new(self.model, &Witness(statement.pinned.iter().map(|(var, x)| (*var, x.clone().into())).collect()))
    }

    fn at_values(&self, statement: &Statement, values: &Values) -> Finding {
        let judge = SolutionTests::new(self, values, true);
        let Some(site) = self.pinned_site(statement) else { return self.left_open(&judge) };
        match self.outcome(statement, &site, &judge) {
            PointOutcome::Holds(Basis::Exact) => {
                self.evaluated(statement, &site, &judge, Finding::exact(Verdict::Proved, "By exact evaluation."))
            }
            PointOutcome::Holds(_) | PointOutcome::Silent(Basis::Simulation | Basis::NoException, _) => {
                self.evaluated(statement, &site, &judge, Finding::supported(1, "By simulation."))
            }
            PointOutcome::Silent(_, InvalidWitness::HypothesisFails) => self.unmet_at(statement, &site),
            PointOutcome::Silent(..) => Finding::undecided("An expression in it is undefined at these values."),
            PointOutcome::Unknown => match self.prove_in_scope(statement, Vec::new(), false) {
                Some(finding) => finding,
                None => self.left_open(&judge),
            },
            failure => self.failure(statement, &site, &failure, &judge),
        }
    }

    /// A proof by the general provers, which must also show that the equilibria exist, unless that is known.
    pub(super) fn prove_in_scope(&self, statement: &Statement, range: Vec<Prop>, they_exist: bool) -> Option<Finding> {
        let within = |statement: &Statement| Statement {
            hypotheses: [&range[..], &statement.hypotheses].concat(),
            ..statement.clone()
        };
        if !they_exist && !statement.equilibria.is_empty() {
            self.prove(&within(&existence_of(statement)), 1.0)?;
        }
        Some(self.prove(&within(statement), 1.0)?.finding(Verdict::Proved))
    }

    pub(super) fn outcome(&self, statement: &Statement, site: &Point<'m>, judge: &SolutionTests) -> PointOutcome<'m> {
        let existence: Vec<Option<bool>> =
            statement.equilibria.iter().map(|&used| site.count(used).is_positive()).collect();
        if let Some(place) = existence.iter().position(|exists| *exists == Some(false)) {
            return PointOutcome::Lacks(statement.equilibria[place]);
        }
        let statement = self.essential(statement);
        for basis in [Basis::Exact, Basis::Simulation, Basis::NoException] {
            match refute_at(site, &statement, &judge.oracle(basis)) {
                Ok(counterexample) if basis < Basis::NoException => return PointOutcome::Fails(counterexample),
                Ok(_) | Err(InvalidWitness::CannotTell) => {}
                Err(_) if existence.contains(&None) => break,
                Err(InvalidWitness::ConclusionHolds) => return PointOutcome::Holds(basis),
                Err(InvalidWitness::OutsideDomain) => break,
                Err(why) => return PointOutcome::Silent(basis, why),
            }
        }
        PointOutcome::Unknown
    }

    /// Without the equilibria that need only exist, as in `converges(E)` and `E ~ (1, 2)`.
    pub(super) fn essential(&self, statement: &Statement) -> Statement {
        let matters = |pattern: &usize| {
            props(statement).any(|prop| patterns_used(self.model, prop).contains(pattern))
                || statement.defined.iter().any(|expr| patterns_in(self.model, expr).contains(pattern))
        };
        Statement { equilibria: statement.equilibria.iter().copied().filter(matters).collect(), ..statement.clone() }
    }

    pub(super) fn failure(
        &self,
        statement: &Statement,
        site: &Point,
        outcome: &PointOutcome,
        judge: &SolutionTests,
    ) -> Finding {
        match outcome {
            PointOutcome::Fails(counterexample) => {
                self.refuted(&self.essential(statement), counterexample, Some(judge))
            }
            PointOutcome::Lacks(pattern) if let Some(finding) = self.absent(statement, site, *pattern) => finding,
            _ => self.left_open(judge),
        }
    }

    pub(super) fn left_open(&self, judge: &SolutionTests) -> Finding {
        let doubt = judge.doubt().map(|doubt| format!("It could not be settled: {}.", doubt.trim_end_matches('.')));
        Finding::undecided(doubt.unwrap_or("Exact evaluation could not settle it.".into()))
    }

    /// Adds what was found about solutions, and on request the values that bear the statement out.
    fn evaluated(&self, statement: &Statement, site: &Point, judge: &SolutionTests, mut finding: Finding) -> Finding {
        let reasons = judge.reasons();
        if !reasons.is_empty() {
            let lead = if finding.evidence == Some(Evidence::Exact) { "At these values" } else { "By simulation" };
            finding.reason = Some(format!("{lead}: {}.", reasons.join("; ")));
        }
        if self.options.explain {
            finding.steps = self.evaluation_steps(&self.essential(statement), site, judge);
        }
        finding
    }

    /// Names one hypothesis that fails at every choice of equilibria, if there is one.
    fn unmet_at(&self, statement: &Statement, site: &Point) -> Finding {
        let cases = site.cases(&self.essential(statement).equilibria).0;
        let always_fails = |prop: &&Prop| cases.iter().all(|case| case.truth(prop, &no_oracle) == Some(false));
        let failing =
            statement.hypotheses.iter().find(always_fails).map_or(&statement.hypotheses[..], std::slice::from_ref);
        let conflict: Vec<String> = failing.iter().map(|prop| self.notation(self.model).prop_text(prop)).collect();
        let reason = format!("The hypothesis ${}$ is false at these values.", conflict.join(" and "));
        Finding { conflict, ..Finding::exact(Verdict::Vacuous, reason) }
    }
}

/// That the equilibria which the statement uses exist.
pub fn existence_of(statement: &Statement) -> Statement {
    let conclusion = Prop::And(statement.equilibria.iter().map(|&used| Prop::Exists(used)).collect());
    Statement { conclusion, ..super::hunt::never(statement, Vec::new(), Vec::new()) }
}
