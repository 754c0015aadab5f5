//! Claims in which one parameter runs over a range. The checker decides their algebra; what is said of solutions is
//! sampled.

use super::refuter::{Budget, Refuter};
use super::scoped::left_open;
use super::solutions::SolutionTests;
use super::{Decider, Decision, Emptiness, Explanation, Note, Ranges, Reason};
use crate::algebra::real::{Real, Shown};
use crate::algebra::{Rat, Var, number};
use crate::checker::point::{Evaluation, InvalidWitness};
use crate::checker::proof::Statement;
use crate::checker::verdict::{Answer, ExactVerdict, Question, RangeScan, Station, runs};
use crate::model::{Prop, Range, Values};
use crate::search::counterexample::{Objective, to_digits};

/// The evenly spaced values at which a claim about one solution is tried, and one about all solutions.
const TRAJECTORY_GRID: u64 = 12;
const GLOBAL_GRID: u64 = 3;
/// How often the gap is halved between a value at which simulation bears a claim out and one at which it does not.
const HALVINGS: usize = 4;

impl<'m> Decider<'m> {
    pub(super) fn along_range(&self, question: &Question, values: &Values) -> Decision {
        let statement = question.statement();
        // Proofs at single values would add nothing to a global conclusion that was not proved for the range.
        let seeks_proofs = !(statement.hypotheses.is_empty() && matches!(statement.conclusion, Prop::Global(_)));
        let tests = SolutionTests::new(self, values, seeks_proofs);
        let is_algebraic = !statement.speaks_of_solutions();
        let follows_one_solution = statement.props().any(|prop| prop.any(&|part| matches!(part, Prop::Trajectory(_))));
        let may_exist = || question.existence().is_none_or(|asked| self.along_range(&asked, values).failure.is_none());
        if !is_algebraic
            && !follows_one_solution
            && may_exist()
            && let Some(decision) = self.proved_in_scope(question, values)
        {
            return decision;
        }

        let is_of_limits = |part: &Prop| matches!(part, Prop::Global(atom) if atom.in_the_limit().is_some());
        if let Some(decision) =
            statement.conclusion.any(&is_of_limits).then(|| self.by_obstacle(question, &tests)).flatten()
        {
            return decision;
        }
        let Some((var, range)) = question.range() else { return left_open(&tests) };
        let propose = self.proposals(statement, *var, range, values);
        let Some(RangeScan { mut stations, answer, extent, holds_on, .. }) =
            question.scanned(self.model, &tests.theorems(), &propose)
        else {
            return left_open(&tests);
        };
        if let Some(answer) = answer {
            return self.exhausted(answer, *var, &stations);
        }
        let exact: Vec<bool> = stations.iter().map(|at| at.evaluation.fails()).collect();
        for at in stations.iter_mut().filter(|at| matches!(at.evaluation, Evaluation::Unknown)) {
            at.evaluation = self.by_simulation(statement, &at.point, &tests);
        }

        let name = self.model.name(*var).to_string();
        let failing = stations.iter().zip(exact).filter(|(at, _)| at.evaluation.fails());
        if let Some((worst, _)) =
            failing.min_by_key(|(at, is_exact)| (!is_exact, complexity(at, range, values.get(*var))))
        {
            let mut decision = self.failure(question, &worst.point, &worst.evaluation, &tests);
            decision.failure.iter_mut().for_each(|failure| failure.extent = extent);
            if follows_one_solution {
                let start = worst.point.clone();
                narrow_gaps(&mut stations, |value| {
                    let point = start.with([(*var, value.clone())]);
                    Station {
                        evaluation: self.by_simulation(statement, &point, &tests),
                        value,
                        is_critical: false,
                        point,
                    }
                });
            }
            let between = |ends: [usize; 2]| {
                let [low, high] = ends.map(|end| Shown::from(&stations[end].value));
                Range { low, high, low_open: false, high_open: false }
            };
            decision.holds_on = Some(match holds_on {
                Some(exact) => Ranges::Exact(name, exact),
                None => Ranges::Sampled(name, runs(&stations).into_iter().map(between).collect()),
            });
            return decision;
        }
        if let Some(decision) = is_algebraic.then(|| self.proved_in_scope(question, values)).flatten() {
            return decision;
        }
        if let Some(decision) = is_algebraic.then(|| self.between_stations(question)).flatten() {
            return decision;
        }
        let unsettled = || stations.iter().filter(|at| !at.evaluation.stands());
        let lacking = |at: &Station| {
            let cases = at.point.cases(&statement.equilibria).0;
            statement.equilibria.iter().copied().find(|&used| cases.iter().any(|case| case.lacks_jacobian(used)))
        };
        if let Some(used) = unsettled().filter(|_| is_algebraic).find_map(lacking) {
            return Decision::undecided(Reason::NoJacobian(used));
        }
        if let Some(reason) = self.unknown_derivative(&question.whole()) {
            return Decision::undecided(reason);
        }
        let met = stations.iter().filter(|at| matches!(at.evaluation, Evaluation::Holds)).count();
        let open: Vec<Shown> =
            unsettled().filter(|at| at.value.as_rational().is_some()).map(|at| Shown::from(&at.value)).collect();
        if met <= open.len() {
            return if open.is_empty() { Decision::undecided(Reason::NoValueInRange) } else { left_open(&tests) };
        }
        let notes = Vec::from_iter((!open.is_empty()).then_some(Note::UnsettledAt(*var, open)));
        Decision { notes, ..Decision::supported(met as u64, Reason::Sampled { parameter: *var, is_algebraic }) }
    }

    /// Values to try between two critical ones: the file's own if one is enough, and otherwise those of a grid.
    pub(super) fn proposals(
        &self,
        statement: &Statement,
        var: Var,
        range: &Range<Rat>,
        values: &Values,
    ) -> impl Fn(&Real, &Real, bool) -> Vec<Real> + use<> {
        let is_costly = statement.props().any(|prop| prop.any(&|part| matches!(part, Prop::Global(_))))
            && !statement.props().any(|prop| prop.any(&|part| matches!(part, Prop::Trajectory(_))));
        let grid = grid(range, self.scaled(if is_costly { GLOBAL_GRID } else { TRAJECTORY_GRID }));
        let own = values.get(var).cloned().map(Real::from);
        move |low, high, is_enough| {
            let lies_between =
                |x: &Real| x.compare(low).is_some_and(|o| o.is_gt()) && x.compare(high).is_some_and(|o| o.is_lt());
            let inside: Vec<Real> = grid.iter().filter(|x| !is_enough && lies_between(x)).cloned().collect();
            let own = own.clone().filter(|own| is_enough && lies_between(own));
            if inside.is_empty() {
                own.or_else(|| middle(low, high).map(Real::from)).into_iter().collect()
            } else {
                inside
            }
        }
    }

    /// Where the critical values are not all known, a failure may lie between the values tried.
    fn between_stations(&self, question: &Question) -> Option<Decision> {
        let statement = &question.whole();
        let objective = Objective::new(self.model, statement);
        let mut refuter = Refuter::new(self.model, statement, &objective);
        match refuter.run(Budget::LOOK.times(self.options.effort), None) {
            Some(hit) => Some(self.refuted(question, question.statement(), &hit.counterexample, None)),
            None => (2 * refuter.doubts > refuter.rejections).then(|| Decision::undecided(Reason::Unconfirmed)),
        }
    }

    /// When every piece and every cut has been evaluated, and none fails.
    pub(super) fn exhausted(&self, answer: Answer, parameter: Var, stations: &[Station]) -> Decision {
        let any = |wanted| stations.iter().any(|at| matches!(at.evaluation, Evaluation::Silent(why) if why == wanted));
        let (method, hypotheses) = (Reason::CriticalValues(parameter), &answer.question().statement().hypotheses);
        let empty = |emptiness| Reason::Empty(emptiness, Some(Box::new(method.clone())));
        let (conflict, reason) = match (any(InvalidWitness::Undefined), any(InvalidWitness::HypothesisFails)) {
            _ if answer.verdict() == ExactVerdict::Proved => (Vec::new(), method.clone()),
            (true, has_premises) => (Vec::new(), empty(Emptiness::Undefined { operation: None, has_premises })),
            (false, false) => (self.model.assumption_texts.clone(), empty(Emptiness::Assumptions)),
            (false, true) => {
                let notation = self.notation(self.model);
                (
                    hypotheses.iter().map(|prop| notation.prop(prop)).collect(),
                    empty(Emptiness::Hypotheses { in_range: true }),
                )
            }
        };
        let [critical, between] = [true, false].map(|wanted| {
            stations.iter().filter(|at| at.is_critical == wanted).map(|at| Shown::from(&at.value)).collect()
        });
        let explanation = Vec::from_iter(self.options.explain.then_some(Explanation::CriticalValues {
            parameter,
            critical,
            between,
        }));
        Decision { conflict, explanation, ..Decision::exact(answer, reason) }
    }
}

/// So many short decimals, evenly spread inside the range.
fn grid(range: &Range<Rat>, count: u64) -> Vec<Real> {
    let step = (&range.high - &range.low) / Rat::from(count + 1);
    let slack = number::to_f64(&step) / 4.0;
    let near = |k: u64| short_decimal(number::to_f64(&(&range.low + &step * Rat::from(k))), slack);
    (1..=count).filter_map(near).map(Real::from).collect()
}

/// The best counterexample is the file's own value; then one that is rational, away from thresholds, and simple.
pub(super) fn complexity(station: &Station, range: &Range<Rat>, own: Option<&Rat>) -> (bool, usize) {
    match station.value.as_rational() {
        Some(value) if Some(value) == own => (false, 0),
        Some(value) if [&range.low, &range.high].contains(&value) => (false, number::bits(value)),
        Some(value) => (station.is_critical, number::bits(value) + 8),
        None => (true, usize::MAX),
    }
}

fn narrow_gaps<'m>(stations: &mut Vec<Station<'m>>, visit: impl Fn(Real) -> Station<'m>) {
    for _ in 0..HALVINGS {
        for index in (1..stations.len()).rev() {
            let (left, right) = (&stations[index - 1], &stations[index]);
            if let Some(middle) =
                middle(&left.value, &right.value).filter(|_| left.evaluation.stands() != right.evaluation.stands())
            {
                stations.insert(index, visit(middle.into()));
            }
        }
    }
}

fn middle(low: &Real, high: &Real) -> Option<Rat> {
    let (low, high) = (low.to_f64(), high.to_f64());
    short_decimal(low.midpoint(high), (high - low) / 4.0)
}

/// The shortest within `slack` of the value.
fn short_decimal(value: f64, slack: f64) -> Option<Rat> {
    (1..=12).map(|digits| to_digits(value, digits)).find(|decimal| (number::to_f64(decimal) - value).abs() < slack)
}
