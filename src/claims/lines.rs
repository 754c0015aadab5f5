//! The last search for a counterexample: exact, along lines on which one variable moves.
//!
//! The critical values on such a line are found exactly, so a failure is seen however thin it is: on a fold, or between
//! two close thresholds. Where two things must nearly coincide, as beside a cusp, the lines start from a threshold.

use super::Decider;
use crate::algebra::real::{Real, sample_points, sort_distinct};
use crate::algebra::{Expr, Rat, Signs, Var, budget, number};
use crate::checker::point::{Counterexample, Point, Witness, free_variables, no_oracle, refute_at};
use crate::checker::proof::Statement;
use crate::model::{Prop, Range, Values};
use crate::search::counterexample::{samples, to_digits};

const WORK: u64 = 24_000_000;
const LINE_WORK: u64 = 3_000_000;
/// A line reaches so many powers of ten from its start.
const DECADES: i32 = 6;
/// A strict inequality is met this many powers of ten from its threshold.
const BESIDE: i32 = -10;
const DRAWN_STARTS: usize = 2;

struct Lines<'a> {
    statement: &'a Statement,
    free: Vec<Var>,
    /// The comparisons in it, each with the signs that it must have at a counterexample.
    differences: Vec<(Expr, Signs)>,
}

impl<'m> Decider<'m> {
    pub(super) fn along_lines(&self, statement: &Statement, values: &Values) -> Option<Counterexample<'m>> {
        let all = free_variables(self.model, statement);
        let pinned = Values::default().with(&statement.pinned);
        let start = |value: &dyn Fn(Var) -> Option<Rat>| {
            let value = |var: Var| pinned.get(var).cloned().or_else(|| value(var)).unwrap_or(Rat::ONE);
            Point::new(self.model, &Witness(all.iter().map(|&var| (var, value(var).into())).collect()))
        };
        let own = start(&|var| values.get(var).cloned().filter(|value| !self.model.is_state(var) || !value.is_zero()));
        let drawn = std::iter::once_with(|| samples(self.model, statement, DRAWN_STARTS + 1)).flatten().skip(1);
        let drawn = drawn.map(|point| start(&|var| Some(to_digits(point[var.index()], 2))));

        let mut differences = Vec::new();
        self.model
            .assumptions
            .iter()
            .chain(&statement.hypotheses)
            .for_each(|prop| collect(prop, Some(true), &mut differences));
        collect(&statement.conclusion, Some(false), &mut differences);
        let free: Vec<Var> = all.iter().copied().filter(|&var| pinned.get(var).is_none()).collect();
        let lines = Lines { statement, free, differences };
        let search = || [own].into_iter().chain(drawn).flatten().find_map(|start| lines.through(&start));
        budget::limited(self.scaled(WORK), search)?
    }
}

impl Lines<'_> {
    fn through<'m>(&self, start: &Point<'m>) -> Option<Counterexample<'m>> {
        let each = |start: &Point<'m>, held: Option<Var>| {
            let mut others = self.free.iter().filter(|&&var| Some(var) != held);
            others.find_map(|&var| budget::limited(LINE_WORK, || self.along(start, var))?)
        };
        each(start, None).or_else(|| self.thresholds(start).find_map(|(var, seed)| each(&seed, Some(var))))
    }

    fn along<'m>(&self, start: &Point<'m>, var: Var) -> Option<Counterexample<'m>> {
        let (model, mut start) = (start.model(), start.clone());
        let signs = model.signs_of(var);
        let mut cuts = if model.is_state(var) {
            start = start.cases(&self.statement.equilibria).0.into_iter().next()?;
            let cuts = self.differences.iter().filter_map(|(expr, _)| start.cuts(vec![expr.clone()], var));
            cuts.flatten().collect()
        } else {
            let own = start.get(var)?.as_rational()?;
            let size = if own.is_zero() { Rat::ONE } else { own * own.signum() };
            let (small, large) = (&size * ten_to(-DECADES), &size * ten_to(DECADES));
            let low = if signs.meets(Signs::NEGATIVE) { -&large } else { small };
            start.critical_values(self.statement, var, &Range { low, high: large, low_open: false, high_open: false }).0
        };
        cuts.push(Real::ZERO);
        let cuts = sort_distinct(cuts)?;
        let values = sample_points(&cuts)?.into_iter().map(Real::from).chain(cuts);
        let mut allowed = values.filter(|value| value.sign().is_some_and(|sign| signs.contains(sign)));
        allowed.find_map(|value| refute_at(&start.with([(var, value)]), self.statement, &no_oracle).ok())
    }

    /// For each comparison of parameters, the start moved onto its threshold or just beside it.
    fn thresholds<'m>(&self, start: &Point<'m>) -> impl Iterator<Item = (Var, Point<'m>)> {
        self.differences.iter().flat_map(move |(expr, signs)| {
            let root = |var: Var| {
                let cuts = budget::limited(LINE_WORK, || start.cuts(vec![expr.clone()], var))??;
                let is_allowed = |cut: &Rat| !cut.is_zero() && start.model().signs_of(var).contains(number::sign(cut));
                let nearly =
                    |cut: &Real| cut.as_rational().cloned().unwrap_or_else(|| to_digits(cut.to_f64(), 2 - BESIDE));
                Some((var, cuts.iter().map(nearly).rfind(is_allowed)?))
            };
            let root = self
                .free
                .iter()
                .filter(|&&var| expr.uses(var) && !start.model().is_state(var))
                .find_map(|&var| root(var));
            let near = root.into_iter().flat_map(|(var, root)| {
                [0, -1, 1]
                    .map(|side| (var, start.with([(var, (&root + &root * Rat::from(side) * ten_to(BESIDE)).into())])))
            });
            let fits = near.filter(|(_, point)| point.has_sign(expr, *signs) == Some(true));
            fits.take(if *signs == Signs::ANY { 3 } else { 1 })
        })
    }
}

fn ten_to(power: i32) -> Rat {
    number::power(&Rat::from(10), power).unwrap_or(Rat::ONE)
}

/// `truth` is what the proposition must be at a counterexample, if that is known.
fn collect(prop: &Prop, truth: Option<bool>, found: &mut Vec<(Expr, Signs)>) {
    let inherited = match (prop, truth) {
        (Prop::Compare(left, signs, right), _) => {
            return found.push((left - right, truth.map_or(Signs::ANY, |holds| if holds { *signs } else { !*signs })));
        }
        (Prop::Not(_), _) => truth.map(|holds| !holds),
        (Prop::Named(..), _) | (Prop::And(_), Some(true)) | (Prop::Or(_), Some(false)) => truth,
        _ => None,
    };
    prop.parts().into_iter().for_each(|part| collect(part, inherited, found));
}
