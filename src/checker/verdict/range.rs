//! Questions in which one parameter runs over a range.
//!
//! Critical values cut the range into pieces on which nothing algebraic changes. One exact evaluation in each piece,
//! and one at each cut, then decide an algebraic claim.

use super::extent::{CheckedExtent, Extent};
use super::question::{Answer, ExactVerdict, Question, Theorems, by_theorems};
use crate::algebra::real::{Real, Shown, rational_between, sort_distinct};
use crate::checker::point::{Evaluation, Point, evaluate};
use crate::model::{Model, Range};

/// A value of the running parameter, and what becomes of the statement there.
pub struct Station<'m> {
    pub value: Real,
    /// Whether it is an end or a critical value, rather than a sample of the piece between two of them.
    pub is_critical: bool,
    pub point: Point<'m>,
    pub evaluation: Evaluation<'m>,
}

pub struct RangeScan<'m> {
    /// In order.
    pub stations: Vec<Station<'m>>,
    /// Whether the stations stand for the whole range, and each was settled.
    pub is_exhaustive: bool,
    /// If it is proved or vacuous.
    pub answer: Option<Answer>,
    pub extent: Option<CheckedExtent>,
    /// If every piece was decided.
    pub holds_on: Option<ExactRanges>,
}

/// The parts of a range on which a statement holds; it fails on the rest.
#[derive(Clone, Debug)]
pub struct ExactRanges(Vec<Range<Shown>>);

impl ExactRanges {
    pub fn ranges(&self) -> &[Range<Shown>] {
        &self.0
    }
}

impl Question {
    /// `propose` offers values between two critical ones. It is told whether one of them will stand for the piece.
    pub fn scanned<'m>(
        &self,
        model: &'m Model,
        theorems: Theorems,
        propose: &dyn Fn(&Real, &Real, bool) -> Vec<Real>,
    ) -> Option<RangeScan<'m>> {
        let ((var, range), statement) = (self.range().filter(|_| self.is_fixed(model))?, self.statement());
        let mut start = self.point(model)?;
        let (cuts, is_complete) = start.critical_values(statement, *var, range);
        let cuts = sort_distinct([cuts, vec![range.low.clone().into(), range.high.clone().into()]].concat())?;
        let mut values = vec![(cuts[0].clone(), true)];
        for (low, high) in cuts.iter().zip(&cuts[1..]) {
            let mut inside = propose(low, high, is_complete);
            inside.retain(|x| x.compare(low).is_some_and(|o| o.is_gt()) && x.compare(high).is_some_and(|o| o.is_lt()));
            if inside.is_empty() {
                inside.push(rational_between(low, high)?.into());
            }
            values.extend(sort_distinct(inside)?.into_iter().map(|value| (value, false)).chain([(high.clone(), true)]));
        }
        values.truncate(values.len() - usize::from(range.high_open));
        let visit = |(value, is_critical): (Real, bool)| {
            let point = start.with([(*var, value.clone())]);
            Station {
                evaluation: evaluate(&point, statement, &by_theorems(model, theorems)),
                value,
                is_critical,
                point,
            }
        };
        let stations: Vec<Station> = values.into_iter().skip(range.low_open.into()).map(visit).collect();

        let is_exhaustive = is_complete && stations.iter().all(|at| !matches!(at.evaluation, Evaluation::Unknown));
        let mut scan = RangeScan { stations, is_exhaustive, answer: None, extent: None, holds_on: None };
        let any = |test: fn(&Station) -> bool| scan.stations.iter().any(test);
        if !is_exhaustive {
            return Some(scan);
        }
        if !any(|at| at.evaluation.fails()) {
            let speaks = any(|at| matches!(at.evaluation, Evaluation::Holds));
            scan.answer = Some(self.answer(if speaks { ExactVerdict::Proved } else { ExactVerdict::Vacuous }));
        } else if !any(|at| at.evaluation.fails() && !at.is_critical) && range.low != range.high {
            scan.extent = Some(CheckedExtent(Extent::ThresholdOnly));
        }
        // A sample stands for its whole piece, which is open.
        let end = |own: usize, beyond: Option<usize>, limit: Real| match scan.stations[own].is_critical {
            true => (Shown::from(&scan.stations[own].value), false),
            false => (Shown::from(beyond.and_then(|i| scan.stations.get(i)).map_or(&limit, |at| &at.value)), true),
        };
        let piece = |[first, last]: [usize; 2]| {
            let (low, low_open) = end(first, first.checked_sub(1), range.low.clone().into());
            let (high, high_open) = end(last, Some(last + 1), range.high.clone().into());
            Range { low, high, low_open, high_open }
        };
        scan.holds_on = Some(ExactRanges(runs(&scan.stations).into_iter().map(piece).collect()));
        Some(scan)
    }
}

/// The first and the last place of each run of stations at which the statement holds or is silent.
pub fn runs(stations: &[Station]) -> Vec<[usize; 2]> {
    let (mut runs, mut first) = (Vec::new(), 0);
    for run in stations.chunk_by(|a, b| a.evaluation.stands() == b.evaluation.stands()) {
        runs.extend(run[0].evaluation.stands().then_some([first, first + run.len() - 1]));
        first += run.len();
    }
    runs
}
