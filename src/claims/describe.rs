//! A counterexample, set out for a reader.

use super::solutions::{Basis, SolutionTests};
use super::{Decider, EquilibriumShown, EvaluatedPart, Failure, Finding, Named, Shown, Verdict, props};
use crate::algebra::real::Real;
use crate::algebra::{Expr, Rat, Var, number_text, significant};
use crate::analysis::equilibria::{Eigenvalue, spectrum};
use crate::checker::point::{Count, Counterexample, Point, free_variables, no_oracle, refute_at};
use crate::checker::proof::Statement;
use crate::claims::explain::ProofLine;
use crate::model::{Global, Notation, Prop, Role};

/// No more facts than this are listed for the hypotheses, nor for the conclusion.
const MOST_FACTS: usize = 10;

impl From<&Real> for Shown {
    fn from(value: &Real) -> Shown {
        let exact = value.as_rational().cloned().or_else(|| value.sign()?.is_eq().then_some(Rat::ZERO));
        Shown { value: value.to_f64(), exact: exact.as_ref().map(number_text) }
    }
}

/// Collects the parts of propositions that settle their truth at a site.
struct Facts<'a> {
    site: &'a Point<'a>,
    judge: Option<&'a SolutionTests<'a>>,
    notation: Notation<'a>,
    listed: Vec<EvaluatedPart>,
    /// Equilibria that a listed fact counts or quotes.
    mentioned: Vec<usize>,
    start: Option<Vec<Rat>>,
    /// The proofs of the global statements listed.
    steps: Vec<ProofLine>,
}

impl Decider<'_> {
    pub(super) fn refuted(
        &self,
        statement: &Statement,
        found: &Counterexample,
        judge: Option<&SolutionTests>,
    ) -> Finding {
        let site = found.site();
        let is_exact = judge.is_none_or(|judge| {
            let exact = judge.oracle(Basis::Exact);
            let holds = |prop: &Prop| site.truth(prop, &exact);
            statement.hypotheses.iter().all(|prop| holds(prop) == Some(true))
                && holds(&statement.conclusion) == Some(false)
        });
        let mut facts = Facts::new(self, site, judge);
        statement.hypotheses.iter().for_each(|prop| facts.explain(prop, true));
        let hypotheses = std::mem::take(&mut facts.listed);
        facts.explain(&statement.conclusion, false);
        let equilibria = self.equilibria_shown(statement, site, &facts.mentioned);
        let failure = Failure { equilibria, hypotheses, facts: facts.listed, ..Failure::default() };
        let basis = if is_exact { Basis::Exact } else { Basis::Simulation };
        self.located(statement, site, failure, facts.start, basis)
    }

    /// How a statement is seen to hold at given values.
    pub(super) fn evaluation_steps(
        &self,
        statement: &Statement,
        site: &Point,
        judge: &SolutionTests,
    ) -> Vec<ProofLine> {
        let mut steps = Vec::new();
        for case in site.cases(&statement.equilibria).0 {
            let mut facts = Facts::new(self, &case, Some(judge));
            props(statement).for_each(|prop| facts.explain(prop, true));
            let located =
                self.equilibria_shown(statement, &case, &facts.mentioned).into_iter().map(|shown| shown.to_string());
            steps.extend(
                located
                    .chain(facts.listed.iter().map(EvaluatedPart::to_string))
                    .map(|text| ProofLine { depth: 0, text }),
            );
            steps.extend(facts.steps.into_iter().map(|step| ProofLine { depth: step.depth + 1, ..step }));
        }
        steps
    }

    /// The equilibria that the statement uses, and all those of the patterns mentioned.
    fn equilibria_shown(&self, statement: &Statement, site: &Point, mentioned: &[usize]) -> Vec<EquilibriumShown> {
        let with_spectrum = |pattern: usize| {
            let asks = |part: &Prop| matches!(part, Prop::Local(_, at) | Prop::Global(Global::GloballyStable(at)) if *at == pattern);
            props(statement).any(|prop| prop.any(&asks)) || pattern >= self.model.equilibria.len()
        };
        let of_pattern = |pattern: usize| {
            let cases = match (mentioned.contains(&pattern), statement.equilibria.contains(&pattern)) {
                (true, _) => site.solved_cases(&[pattern]).0,
                (false, true) => vec![site.clone()],
                (false, false) => Vec::new(),
            };
            cases.into_iter().filter_map(move |case| equilibrium(&case, pattern, with_spectrum(pattern)))
        };
        (0..site.model.equilibria.len()).flat_map(of_pattern).collect()
    }

    /// The refutation of a claim in a scope by the absence of an equilibrium that it uses.
    pub(super) fn absent(&self, statement: &Statement, site: &Point, pattern: usize) -> Option<Finding> {
        let exists = Statement { conclusion: Prop::Exists(pattern), ..super::hunt::never(statement, vec![], vec![]) };
        Some(self.refuted(&exists, &refute_at(site, &exists, &no_oracle).ok()?, None))
    }

    /// Puts a global statement, and the reason that it is false, ahead of the algebra that shows it.
    pub(super) fn blame(&self, finding: &mut Finding, atom: &Global, reason: &str) {
        let statement = self.notation(self.model).prop_text(&Prop::Global(atom.clone()));
        let fact = EvaluatedPart { statement, holds: false, sides: None, reason: Some(reason.into()) };
        finding.failure.iter_mut().for_each(|failure| failure.facts.insert(0, fact.clone()));
    }

    fn located(
        &self,
        statement: &Statement,
        site: &Point,
        mut failure: Failure,
        start: Option<Vec<Rat>>,
        basis: Basis,
    ) -> Finding {
        let model = site.model;
        let values: Vec<(Var, Real)> = free_variables(model, statement)
            .into_iter()
            .filter_map(|var| Some((var, site.get(var)?.clone())))
            .collect();
        let start: Option<Vec<(Var, Real)>> =
            start.map(|start| model.states().zip(start.into_iter().map(Real::from)).collect());
        let named = |values: &[(Var, Real)]| {
            let text = |value: &Real| value.as_rational().map_or_else(|| value.to_f64().to_string(), number_text);
            Named(values.iter().map(|(var, value)| (model.name(*var).to_owned(), text(value))).collect())
        };
        let mut changes = values.clone();
        changes.retain(|(var, _)| start.is_none() || !model.is_state(*var));
        changes.extend(start.iter().flatten().cloned());
        changes.retain(|(var, value)| value.as_rational().is_none() || value.as_rational() != model.values.get(*var));
        failure.reproducible = changes.iter().all(|(_, value)| value.as_rational().is_some());
        failure.changes = named(&changes);
        failure.start = start.as_deref().map(named);
        Finding {
            verdict: Verdict::Refuted,
            evidence: Some(basis.evidence()),
            counterexample: Some(named(&values)),
            failure: Some(failure),
            ..Finding::default()
        }
    }
}

fn equilibrium(site: &Point, pattern: usize, with_spectrum: bool) -> Option<EquilibriumShown> {
    let point = site.coordinates(pattern)?.iter().map(Shown::from).collect();
    let eigenvalues = with_spectrum.then(|| eigenvalues(site, pattern)).flatten().unwrap_or_default();
    Some(EquilibriumShown { name: site.model.equilibria[pattern].name.clone(), point, eigenvalues })
}

/// By falling real part. Those that are known to lie on the imaginary axis are put there.
fn eigenvalues(site: &Point, pattern: usize) -> Option<Vec<Eigenvalue>> {
    let rounded = |row: &Vec<Expr>| row.iter().map(|entry| Some(site.value(entry).ok()?.to_f64())).collect();
    let matrix: Vec<Vec<f64>> = site.model.jacobian_at(pattern).iter().map(rounded).collect::<Option<_>>()?;
    Some(spectrum(&matrix, site.inertia(pattern)))
}

impl<'a> Facts<'a> {
    fn new(decider: &Decider, site: &'a Point<'a>, judge: Option<&'a SolutionTests<'a>>) -> Self {
        Facts {
            site,
            judge,
            notation: decider.notation(site.model),
            listed: Vec::new(),
            mentioned: Vec::new(),
            start: None,
            steps: Vec::new(),
        }
    }

    /// Algebra is preferred, so that no simulation is run or cited that the refutation does not need.
    fn settling<'p>(&self, parts: &[(&'p Prop, bool)]) -> Vec<(&'p Prop, bool)> {
        let with = |oracle: &dyn Fn(&Point, &Prop) -> Option<bool>| {
            parts
                .iter()
                .copied()
                .filter(|(part, holds)| self.site.truth(part, oracle) == Some(*holds))
                .collect::<Vec<_>>()
        };
        match (with(&no_oracle), self.judge) {
            (found, Some(judge)) if found.is_empty() => with(&judge.oracle(Basis::Simulation)),
            (found, _) => found,
        }
    }

    fn explain(&mut self, prop: &Prop, holds: bool) {
        fn each(parts: &[Prop], holds: bool) -> Vec<(&Prop, bool)> {
            parts.iter().map(|part| (part, holds)).collect()
        }
        let parts = match (prop, holds) {
            (Prop::Not(inner), _) => vec![(&**inner, !holds)],
            (Prop::Named(_, inner), _) => vec![(&**inner, holds)],
            (Prop::And(parts), true) | (Prop::Or(parts), false) => each(parts, holds),
            (Prop::And(parts), false) => self.settling(&each(parts, false)),
            (Prop::Or(parts), true) => self.settling(&each(parts, true)).into_iter().take(1).collect(),
            (Prop::Implies(a, b), false) => vec![(&**a, true), (&**b, false)],
            (Prop::Implies(a, b), true) => self.settling(&[(a, false), (b, true)]).into_iter().take(1).collect(),
            (Prop::Iff(a, b), _) => {
                let left = !self.settling(&[(a, true)]).is_empty();
                vec![(&**a, left), (&**b, left == holds)]
            }
            _ => return self.atom(prop, holds),
        };
        parts.into_iter().for_each(|(part, holds)| self.explain(part, holds));
    }

    fn atom(&mut self, prop: &Prop, holds: bool) {
        let mut fact = EvaluatedPart { statement: self.notation.prop_text(prop), holds, sides: None, reason: None };
        let model = self.site.model;
        match prop {
            // That a state lies in its domain goes without saying.
            Prop::Compare(left, signs, right)
                if right.is_zero()
                    && left.as_var().is_some_and(|var| holds && model.symbol(var).signs.within(*signs)) =>
            {
                return;
            }
            Prop::Compare(left, _, right) => {
                let side = |expr| self.site.value(expr).ok().as_ref().map(Shown::from);
                let is_given =
                    |expr: &Expr| expr.as_number().is_some() || expr.as_var().is_some_and(|var| var < model.time());
                if !(holds && is_given(left) && is_given(right)) {
                    fact.sides = side(left).zip(side(right)).map(Into::into);
                }
                for var in (left - right).vars() {
                    if let Role::Count { equilibrium } = model.symbol(var).role {
                        self.mentioned.push(equilibrium);
                    }
                    if self.site.count_of(var) == Some(Count::Continuum) {
                        fact.reason = Some(format!("${}$ is a continuum", model.name(var)));
                    }
                }
            }
            Prop::Near(expr, _) => {
                let value = self.site.value(expr).ok();
                fact.reason = value.map(|value| format!("the value is ${}$", significant(value.to_f64(), 10)));
            }
            Prop::Exists(pattern) if holds && self.site.coordinates(*pattern).is_none() => {
                self.mentioned.push(*pattern)
            }
            Prop::EquilibriumNear(pattern, _) | Prop::SomeEquilibrium(pattern, _) => self.mentioned.push(*pattern),
            Prop::Global(_) | Prop::Trajectory(_) => {
                if let Some(ruling) = self.judge.and_then(|judge| judge.rule(self.site, prop)) {
                    fact.reason = Some(ruling.reason);
                    self.steps.extend(ruling.steps);
                    self.start = self.start.take().or(ruling.start);
                }
            }
            _ => {}
        }
        if self.listed.len() < MOST_FACTS && self.listed.iter().all(|listed| listed.statement != fact.statement) {
            self.listed.push(fact);
        }
    }
}
