//! Claims in which one parameter runs over a range.
//!
//! Critical values cut the range into pieces on which nothing algebraic changes. One exact evaluation in each piece,
//! and one at each cut, then decide an algebraic claim. What is said of solutions is sampled.

use super::scoped::{PointOutcome, existence_of};
use super::solutions::{Basis, SolutionTests};
use super::{
    Decider, Evidence, Extent, Finding, Ranges, Shown, SubRange, Verdict, props, range_hypotheses, speaks_of_solutions,
};
use crate::algebra::real::{Real, rational_between, sort_distinct};
use crate::algebra::{Rat, Var, number};
use crate::checker::point::{InvalidWitness, Point};
use crate::checker::proof::Statement;
use crate::claims::explain::ProofLine;
use crate::model::{Prop, Range, Scope, Values};
use crate::search::counterexample::to_digits;

/// The evenly spaced values at which a claim about one solution is tried, and one about all solutions.
const TRAJECTORY_GRID: u64 = 12;
const GLOBAL_GRID: u64 = 3;
/// How often the gap is halved between a value at which simulation bears a claim out and one at which it does not.
const HALVINGS: usize = 4;

/// A value of the running parameter, and what becomes of the claim there.
struct Station<'m> {
    value: Real,
    /// Whether it is an end or a critical value, rather than a sample of the piece between two of them.
    is_mark: bool,
    site: Point<'m>,
    outcome: PointOutcome<'m>,
}

impl Station<'_> {
    fn fails(&self) -> bool {
        matches!(self.outcome, PointOutcome::Fails(_) | PointOutcome::Lacks(_))
    }

    fn holds(&self) -> bool {
        matches!(self.outcome, PointOutcome::Holds(_) | PointOutcome::Silent(..))
    }

    fn is_exact(&self) -> bool {
        self.fails()
            || matches!(self.outcome, PointOutcome::Holds(Basis::Exact) | PointOutcome::Silent(Basis::Exact, _))
    }
}

impl<'m> Decider<'m> {
    pub(super) fn along_range(
        &self,
        statement: &Statement,
        values: &Values,
        var: Var,
        range: &Range<Rat>,
        scope: &Scope,
    ) -> Finding {
        // Proofs at single values would add nothing to a global conclusion that was not proved for the range.
        let seeks_proofs = !(statement.hypotheses.is_empty() && matches!(statement.conclusion, Prop::Global(_)));
        let judge = SolutionTests::new(self, values, seeks_proofs);
        let Some(mut site) = self.pinned_site(statement) else { return self.left_open(&judge) };
        let is_algebraic = !speaks_of_solutions(statement);
        let follows_one_solution = props(statement).any(|prop| prop.any(&|part| matches!(part, Prop::Trajectory(_))));
        let prove = |they_exist: bool| self.prove_in_scope(statement, range_hypotheses(scope), they_exist);
        if !is_algebraic && !follows_one_solution {
            let existence = self.along_range(&existence_of(statement), values, var, range, scope);
            if let Some(finding) = (existence.verdict == Verdict::Proved).then(|| prove(true)).flatten() {
                return finding;
            }
        }
        let (cuts, is_complete) = site.critical_values(statement, var, range);
        let grid = match (is_algebraic && is_complete, is_algebraic || follows_one_solution) {
            (true, _) => 0,
            (false, true) => self.scaled(TRAJECTORY_GRID),
            (false, false) => self.scaled(GLOBAL_GRID),
        };
        let visit = |value: Real, is_mark: bool| {
            let site = site.with([(var, value.clone())]);
            Station { outcome: self.outcome(statement, &site, &judge), value, is_mark, site }
        };
        let Some(places) = places(range, cuts, grid) else { return self.left_open(&judge) };
        let mut stations: Vec<Station> = places.into_iter().map(|(value, is_mark)| visit(value, is_mark)).collect();
        let is_exhaustive = grid == 0 && stations.iter().all(Station::is_exact);
        let name = self.model.name(var);
        if let Some(worst) = stations.iter().filter(|at| at.fails()).min_by_key(|at| complexity(at, range)) {
            let mut finding = self.failure(statement, &worst.site, &worst.outcome, &judge);
            let only_at_marks = stations.iter().all(|at| at.is_mark || !at.fails()) && range.low != range.high;
            if let Some(failure) = finding.failure.as_mut().filter(|_| is_exhaustive && only_at_marks) {
                failure.extent = Some(Extent::ThresholdOnly);
            }
            if follows_one_solution {
                narrow_gaps(&mut stations, |value| visit(value.into(), false));
            }
            finding.holds_on = Some(sub_ranges(name, &stations, range, is_exhaustive));
            return finding;
        }
        if is_exhaustive {
            return self.exhausted(statement, name, &stations);
        }
        if let Some(finding) = is_algebraic.then(|| prove(false)).flatten() {
            return finding;
        }
        let met = stations.iter().filter(|at| matches!(at.outcome, PointOutcome::Holds(_))).count();
        let open: Vec<&Station> =
            stations.iter().filter(|at| !at.holds() && at.value.as_rational().is_some()).collect();
        if met <= open.len() {
            return if open.is_empty() {
                Finding::undecided("No value tried met the hypotheses.")
            } else {
                self.left_open(&judge)
            };
        }
        let how = if is_algebraic { "No proof was found, but it holds" } else { "Simulation bears it out" };
        let mut finding =
            Finding::supported(met as u64, format!("{how} at {met} values of ${name}$ across the range."));
        let unsettled: Vec<String> = open.iter().map(|at| format!("${name} = {}$", Shown::from(&at.value))).collect();
        finding
            .notes
            .extend((!open.is_empty()).then(|| format!("It could not be settled at {}.", unsettled.join(", "))));
        finding
    }

    /// The verdict when every piece and every cut has been evaluated, and none fails.
    fn exhausted(&self, statement: &Statement, name: &str, stations: &[Station]) -> Finding {
        let any = |wanted: fn(&PointOutcome) -> bool| stations.iter().any(|at| wanted(&at.outcome));
        let method = format!("By exact evaluation at and between the critical values of ${name}$.");
        let mut finding = if any(|outcome| matches!(outcome, PointOutcome::Holds(_))) {
            Finding::exact(Verdict::Proved, method)
        } else if !any(|outcome| !matches!(outcome, PointOutcome::Silent(_, InvalidWitness::HypothesisFails))) {
            let notation = self.notation(self.model);
            let conflict = statement.hypotheses.iter().map(|prop| notation.prop_text(prop)).collect();
            Finding {
                conflict,
                ..Finding::exact(Verdict::Vacuous, format!("The hypotheses hold nowhere in the range. {method}"))
            }
        } else {
            return Finding::undecided("Nowhere in the range is it defined with its hypotheses met.");
        };
        if self.options.explain {
            let list = |is_mark: bool| {
                let values = stations.iter().filter(|at| at.is_mark == is_mark);
                values.map(|at| format!("${}$", Shown::from(&at.value))).collect::<Vec<_>>().join(", ")
            };
            let lines = [
                format!(
                    "The equilibria move continuously with ${name}$, and no sign in the claim changes, between the ends of the range and its critical values: {}.",
                    list(true)
                ),
                format!(
                    "Evaluate the claim exactly at each of those, and at one value between each two: {}.",
                    list(false)
                ),
            ];
            finding.steps = lines.map(|text| ProofLine { depth: 0, text }).into();
        }
        finding
    }
}

/// In order: the closed ends and the cuts, a value between each two, and a grid.
fn places(range: &Range<Rat>, cuts: Vec<Real>, grid: u64) -> Option<Vec<(Real, bool)>> {
    let marks = sort_distinct([cuts, vec![range.low.clone().into(), range.high.clone().into()]].concat())?;
    let step = (&range.high - &range.low) / Rat::from(grid + 1);
    let slack = number::to_f64(&step) / 4.0;
    let near = |k: u64| short_decimal(number::to_f64(&(&range.low + &step * Rat::from(k))), slack);
    let grid: Vec<Real> = (1..=grid).filter_map(near).map(Real::from).collect();
    let mut places = Vec::new();
    for (mark, next) in marks.iter().zip(&marks[1..]) {
        let is_inside =
            |x: &&Real| x.compare(mark).is_some_and(|o| o.is_gt()) && x.compare(next).is_some_and(|o| o.is_lt());
        let mut inside: Vec<Real> = grid.iter().filter(is_inside).cloned().collect();
        if inside.is_empty() {
            let decimal = middle(mark, next).map(Real::from).filter(|middle| is_inside(&middle));
            inside.push(decimal.or_else(|| rational_between(mark, next).map(Real::from))?);
        }
        places.push((mark.clone(), true));
        places.extend(inside.into_iter().map(|value| (value, false)));
    }
    places.push((range.high.clone().into(), true));
    places.truncate(places.len() - usize::from(range.high_open));
    Some(places.into_iter().skip(range.low_open.into()).collect())
}

/// The best counterexample is exact, away from thresholds, and at a simple value.
fn complexity(station: &Station, range: &Range<Rat>) -> (bool, usize) {
    match station.value.as_rational() {
        Some(value) if [&range.low, &range.high].contains(&value) => (false, number::bits(value)),
        Some(value) => (station.is_mark, number::bits(value) + 8),
        None => (true, usize::MAX),
    }
}

fn narrow_gaps<'m>(stations: &mut Vec<Station<'m>>, visit: impl Fn(Rat) -> Station<'m>) {
    for _ in 0..HALVINGS {
        for index in (1..stations.len()).rev() {
            let (left, right) = (&stations[index - 1], &stations[index]);
            if let Some(middle) = middle(&left.value, &right.value).filter(|_| left.holds() != right.holds()) {
                stations.insert(index, visit(middle));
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

/// When every piece was decided, a sample stands for its whole piece.
fn sub_ranges(name: &str, stations: &[Station], range: &Range<Rat>, is_exhaustive: bool) -> Ranges {
    let (mut ranges, mut first) = (Vec::new(), 0);
    for run in stations.chunk_by(|a, b| a.holds() == b.holds()) {
        let last = first + run.len() - 1;
        let end = |own: usize, beyond: Option<usize>, limit: &Rat| match is_exhaustive && !stations[own].is_mark {
            true => (beyond.and_then(|i| stations.get(i)).map_or(limit.clone().into(), |at| at.value.clone()), true),
            false => (stations[own].value.clone(), false),
        };
        if run[0].holds() {
            let ((low, low_open), (high, high_open)) =
                (end(first, first.checked_sub(1), &range.low), end(last, Some(last + 1), &range.high));
            ranges.push(SubRange { low: (&low).into(), high: (&high).into(), low_open, high_open });
        }
        first = last + 1;
    }
    Ranges { parameter: name.into(), evidence: if is_exhaustive { Evidence::Exact } else { Evidence::Numeric }, ranges }
}
