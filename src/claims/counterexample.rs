//! A counterexample, set out for a reader.

use super::solutions::{Basis, SolutionTests};
use super::{
    Cause, Decider, Decision, EquilibriumShown, EvaluatedPart, Explanation, Failure, Named, Observation, Outcome,
    Reason,
};
use crate::algebra::real::{Real, Shown};
use crate::algebra::{Expr, Function, Node, Rat, Var, number_text};
use crate::analysis::equilibria::{Eigenvalue, spectrum};
use crate::checker::equilibria::{EquilibriumEquations, domain, totals};
use crate::checker::point::{Count, Counterexample, Point, free_variables, no_oracle};
use crate::checker::proof::Statement;
use crate::checker::statement::patterns_in;
use crate::checker::theorems::{Argument, ObstacleKind};
use crate::checker::verdict::{Obstruction, Question};
use crate::formula::Formula;
use crate::model::{Global, Notation, Prop, Role, Scope, Values};
use std::sync::Arc;

/// No more facts than this are listed for the hypotheses, nor for the conclusion.
const MOST_FACTS: usize = 10;
/// In nodes.
const MAX_TIDIED: usize = 2000;

/// Collects the parts of propositions that settle their truth at a point.
struct Facts<'a> {
    point: &'a Point<'a>,
    tests: Option<&'a SolutionTests<'a>>,
    notation: Notation<'a>,
    listed: Vec<EvaluatedPart>,
    /// Equilibria that a listed fact counts or quotes.
    mentioned: Vec<usize>,
    start: Option<Vec<Rat>>,
    /// The proofs of the global statements listed.
    arguments: Vec<Arc<Argument>>,
}

impl Decider<'_> {
    /// `statement` is the question's as it is to be shown.
    pub(super) fn refuted(
        &self,
        question: &Question,
        statement: &Statement,
        found: &Counterexample,
        tests: Option<&SolutionTests>,
    ) -> Decision {
        let answer = question.refuted(self.model, found, &|point, atom| tests?.theorems()(point, atom));
        match answer.map(Outcome::Exact).or(statement.speaks_of_solutions().then_some(Outcome::RefutedBySimulation)) {
            Some(outcome) => self.refutation(outcome, statement, found, tests),
            None => Decision::undecided(Reason::Unconfirmed),
        }
    }

    pub(super) fn refutation(
        &self,
        outcome: Outcome,
        statement: &Statement,
        found: &Counterexample,
        tests: Option<&SolutionTests>,
    ) -> Decision {
        let point = found.point();
        let mut facts = Facts::new(self, point, tests);
        statement.hypotheses.iter().for_each(|prop| facts.explain(prop, true));
        let hypotheses = std::mem::take(&mut facts.listed);
        facts.explain(&statement.conclusion, false);
        let equilibria = self.equilibria_shown(statement, point, &facts.mentioned);
        let failure = Failure { equilibria, hypotheses, facts: facts.listed, ..Failure::default() };
        Decision { outcome, ..located(statement, point, failure, facts.start) }
    }

    /// A scope's starting values are changes too, and a negative one widens the domain.
    pub(super) fn add_starts(&self, failure: &mut Failure, scope: &Scope) {
        let model = self.model;
        for (state, value) in scope.changes.iter().filter(|change| model.is_state(change.0) && failure.start.is_none())
        {
            let name = model.name(*state);
            if failure.changes.0.iter().any(|change| change.0 == name) {
                failure.is_tabled = false;
            } else if model.values.get(*state) != Some(value) {
                failure.changes.0.push((name.into(), number_text(value)));
            }
        }
    }

    /// How a statement is seen to hold at given values.
    pub(super) fn evaluation_steps(
        &self,
        statement: &Statement,
        point: &Point,
        tests: &SolutionTests,
    ) -> Vec<Explanation> {
        let mut steps = Vec::new();
        for case in point.cases(&statement.equilibria).0 {
            let mut facts = Facts::new(self, &case, Some(tests));
            statement.props().for_each(|prop| facts.explain(prop, true));
            let located = self.equilibria_shown(statement, &case, &facts.mentioned).into_iter();
            steps.extend(
                located
                    .map(Explanation::Equilibrium)
                    .chain(facts.listed.into_iter().map(Box::new).map(Explanation::Part)),
            );
            steps.extend(facts.arguments.into_iter().map(Explanation::OfPart));
        }
        steps
    }

    /// The equilibria that the statement uses, and all those of the patterns mentioned.
    fn equilibria_shown(&self, statement: &Statement, point: &Point, mentioned: &[usize]) -> Vec<EquilibriumShown> {
        let with_spectrum = |pattern: usize| {
            let asks = |part: &Prop| matches!(part, Prop::Local(_, at) | Prop::Global(Global::GloballyStable(at)) if *at == pattern);
            statement.props().any(|prop| prop.any(&asks)) || pattern >= self.model.equilibria.len()
        };
        let of_pattern = |pattern: usize| {
            let cases = match (mentioned.contains(&pattern), statement.equilibria.contains(&pattern)) {
                (true, _) => point.solved_cases(&[pattern]).0,
                (false, true) => vec![point.clone()],
                (false, false) => Vec::new(),
            };
            cases.into_iter().filter_map(move |case| equilibrium(&case, pattern, with_spectrum(pattern)))
        };
        (0..point.model().equilibria.len()).flat_map(of_pattern).collect()
    }

    /// Puts a global statement, and the reason that it is false, ahead of the algebra that shows it.
    pub(super) fn blame(&self, decision: &mut Decision, obstruction: &Obstruction) {
        let (statement, cause) =
            (self.notation(self.model).global(&obstruction.atom), Cause::Obstacle(obstruction.kind.clone()));
        let part = EvaluatedPart { statement, holds: false, sides: None, cause: Some(cause) };
        // The cause says as much.
        let is_repeated = |fact: &EvaluatedPart| match (&obstruction.kind, &fact.statement) {
            (ObstacleKind::Unstable(_), Formula::Call { name, .. }) => name == "unstable",
            _ => false,
        };
        if let Some(failure) = &mut decision.failure {
            failure.facts.retain(|fact| !is_repeated(fact));
            failure.facts.insert(0, part);
        }
    }
}

fn located(statement: &Statement, point: &Point, mut failure: Failure, start: Option<Vec<Rat>>) -> Decision {
    let model = point.model();
    let values: Vec<(Var, Real)> =
        free_variables(model, statement).into_iter().filter_map(|var| Some((var, point.get(var)?.clone()))).collect();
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
    // The table keeps to the starting totals, and a claim does not.
    let has_totals = |values: Values| {
        let problem = EquilibriumEquations::new(model, &values, &domain(model));
        !totals(&problem.equations, problem.fresh).is_empty()
    };
    failure.is_tabled = !failure.equilibria.is_empty() && point.rational_values().is_some_and(|all| !has_totals(all));
    failure.changes = named(&changes);
    failure.start = start.as_deref().map(named);
    Decision { counterexample: Some(named(&values)), failure: Some(failure), ..Decision::default() }
}

fn equilibrium(point: &Point, pattern: usize, with_spectrum: bool) -> Option<EquilibriumShown> {
    let coordinates = point.coordinates(pattern)?.iter().map(Shown::from).collect();
    let eigenvalues = with_spectrum.then(|| eigenvalues(point, pattern)).flatten().unwrap_or_default();
    Some(EquilibriumShown { name: point.model().equilibria[pattern].name.clone(), point: coordinates, eigenvalues })
}

/// By falling real part. Those that are known to lie on the imaginary axis are put there.
fn eigenvalues(point: &Point, pattern: usize) -> Option<Vec<Eigenvalue>> {
    let rounded = |row: &Vec<Expr>| row.iter().map(|entry| Some(point.value(entry).ok()?.to_f64())).collect();
    let matrix: Vec<Vec<f64>> = point.model().jacobian_at(pattern).iter().map(rounded).collect::<Option<_>>()?;
    Some(spectrum(&matrix, point.inertia(pattern)))
}

impl<'a> Facts<'a> {
    fn new(decider: &Decider, point: &'a Point<'a>, tests: Option<&'a SolutionTests<'a>>) -> Self {
        Facts {
            point,
            tests,
            notation: decider.notation(point.model()),
            listed: Vec::new(),
            mentioned: Vec::new(),
            start: None,
            arguments: Vec::new(),
        }
    }

    /// Algebra is preferred, so that no simulation is run or cited that the refutation does not need.
    fn settling<'p>(&self, parts: &[(&'p Prop, bool)]) -> Vec<(&'p Prop, bool)> {
        let with = |oracle: &dyn Fn(&Point, &Prop) -> Option<bool>| {
            parts
                .iter()
                .copied()
                .filter(|(part, holds)| self.point.truth(part, oracle) == Some(*holds))
                .collect::<Vec<_>>()
        };
        match (with(&no_oracle), self.tests) {
            (found, Some(tests)) if found.is_empty() => with(&tests.oracle(Basis::Simulation)),
            (found, _) => found,
        }
    }

    fn explain(&mut self, prop: &Prop, holds: bool) {
        fn each(parts: &[Prop], holds: bool) -> Vec<(&Prop, bool)> {
            parts.iter().map(|part| (part, holds)).collect()
        }
        let parts = match (prop, holds) {
            _ if let Some(written) = self.point.model().as_written(prop) => return self.atom(written, holds),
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

    /// Each R0 without a closed form is the largest root of its polynomial, at the chosen equilibrium or the only one.
    fn value(&self, expr: &Expr) -> Option<Real> {
        let (model, mut point) = (self.point.model(), self.point.clone());
        for radius in model.radii.iter().filter(|radius| expr.uses(radius.var)) {
            let polynomial = radius.polynomial()?;
            let open = patterns_in(model, &polynomial).into_iter().filter(|pattern| !point.chosen().contains(pattern));
            let [case] = <[Point; 1]>::try_from(point.solved_cases(&Vec::from_iter(open)).0).ok()?;
            point = case.with([(radius.var, case.cuts(vec![polynomial], radius.var)?.pop()?)]);
        }
        point.value(expr).ok()
    }

    /// Without the terms that are zero by their form, and the squares of roots. What has a name keeps it.
    fn tidied(&self, expr: &Expr) -> Expr {
        if self.notation.name_of(expr).is_some() || expr.size() > MAX_TIDIED {
            return expr.clone();
        }
        let part = expr.with_children(&Vec::from_iter(expr.node().children().into_iter().map(|it| self.tidied(it))));
        let is_positive = |exponent: &Expr| self.value(exponent).is_some_and(|value| value.to_f64() > 0.0);
        match part.node() {
            _ if part.vanishes() => Expr::zero(),
            Node::Pow(base, exponent) if base.is_zero() && is_positive(exponent) => Expr::zero(),
            Node::Pow(base, exponent) if exponent.as_i32() == Some(2) && self.notation.name_of(base).is_none() => {
                if let Node::Call(Function::Sqrt, inside) = base.node() {
                    inside[0].clone()
                } else {
                    part.clone()
                }
            }
            _ => part,
        }
    }

    /// A comparison as it reads best. `None` for one of two numbers that holds, which tells a reader nothing.
    fn readable(&self, prop: &Prop, holds: bool) -> Option<Prop> {
        let Prop::Compare(left, signs, right) = prop else { return Some(prop.clone()) };
        let (left, right) = (self.tidied(left), self.tidied(right));
        match left.node() {
            Node::Number(_) if holds && right.as_number().is_some() => None,
            Node::Neg(inner) if right.is_zero() && self.notation.name_of(&left).is_none() => {
                Some(Prop::sign(inner.clone(), -*signs))
            }
            _ => Some(Prop::Compare(left, *signs, right)),
        }
    }

    fn atom(&mut self, prop: &Prop, holds: bool) {
        let Some(prop) = &self.readable(prop, holds) else { return };
        let mut fact = EvaluatedPart { statement: self.notation.prop(prop), holds, sides: None, cause: None };
        let model = self.point.model();
        match prop {
            // That a state lies in its domain goes without saying.
            Prop::Compare(left, signs, right)
                if right.is_zero()
                    && left.as_var().is_some_and(|var| holds && model.symbol(var).signs.within(*signs)) =>
            {
                return;
            }
            Prop::Compare(left, _, right) => {
                let side = |expr| self.value(expr).as_ref().map(Shown::from);
                let is_given =
                    |expr: &Expr| expr.as_number().is_some() || expr.as_var().is_some_and(|var| var < model.time());
                if !(holds && is_given(left) && is_given(right)) {
                    fact.sides = side(left).zip(side(right)).map(Into::into);
                }
                for var in (left - right).vars() {
                    if let Role::Count { equilibrium } = model.symbol(var).role {
                        self.mentioned.push(equilibrium);
                    }
                    if self.point.count_of(var) == Some(Count::Continuum) {
                        fact.cause = Some(Cause::Continuum(self.notation.var(var)));
                    }
                }
            }
            Prop::Near(expr, _) => {
                let value = self.value(expr);
                fact.cause = value.map(|value| Cause::Value(value.to_f64()));
            }
            Prop::Local(local, pattern) if !holds && local.needs_normal_form() => {
                fact.cause = super::kinds::why_not(self.point, *local, *pattern)
            }
            Prop::Exists(pattern) if holds && self.point.coordinates(*pattern).is_none() => {
                self.mentioned.push(*pattern)
            }
            Prop::EquilibriumNear(pattern, _) | Prop::SomeEquilibrium(pattern, _) => self.mentioned.push(*pattern),
            Prop::Global(_) | Prop::Trajectory(_) => {
                if let Some(result) = self.tests.and_then(|tests| tests.test(self.point, prop)) {
                    if let Observation::Proved(argument) = &result.observation {
                        self.arguments.push(argument.clone());
                    }
                    fact.cause = Some(Cause::Observed(result.observation));
                    self.start = self.start.take().or(result.start);
                }
            }
            _ => {}
        }
        if self.listed.len() < MOST_FACTS
            && self.listed.iter().all(|listed| listed.statement.to_string() != fact.statement.to_string())
        {
            self.listed.push(fact);
        }
    }
}
