//! The search for a counterexample, in floating point.
//!
//! Each attempt starts from random values, climbs into the hypotheses, which makes it a trial, and then climbs on
//! towards the failure of the conclusion. A point that gets there is rounded to small rationals and becomes a
//! [`Candidate`] for the checker.

mod attempt;
mod climb;
mod condition;
mod goal;
mod margin;
mod oscillation;
mod pivot;
mod plant;
mod shrink;
mod spectrum;

use crate::algebra::{Expr, Rat, Signs, Var, number, number_text};
use crate::checker::point::{Given, Witness, free_variables};
use crate::checker::proof::Statement;
use crate::model::Model;
use attempt::{Attempt, Sampling, SearchState};
use climb::Demand;
pub use condition::{Simplifying, balanced};
pub use goal::Objective;
use goal::Purpose;
use margin::{Scratch, Split};
use pivot::{Pivots, SolvedEquations};
pub use shrink::to_digits;
use std::collections::BTreeSet;

/// The first attempts hold the parameters and the free states at the file's values.
pub const AT_FILE_VALUES: u64 = 3;
/// Attempts take these spreads in turn. The list's length is prime to the periods of the other choices.
const SPREADS: [f64; 7] = [0.5, 2.0, 4.0, 1.0, 7.0, 3.0, 11.0];
/// Values farther apart make equations too stiff for a quick simulation.
const EXPLORING_SPREAD: f64 = 1.5;
const VETO_STARTS: usize = 6;
const HASTY_ATTEMPTS: u64 = 24;
/// After so many, some attempts make do with a very small margin.
const COARSE_ATTEMPTS: u64 = 320;

/// A witness whose values have no more digits than this is short enough.
const SHORT: usize = 5;
/// Of the points whose planted solutions are blurred, a few up to this many are tried, in case of a continuum.
const MOST_BLURRED: u32 = 8;
/// The attempts allowed for each point that meets the hypotheses.
const SAMPLING_ATTEMPTS: usize = 24;

/// Up to `count` points that meet the hypotheses, in floating point. Each is indexed by [`Var`], and has the
/// parameters, the free states and the coordinates of the equilibria used.
pub fn samples(model: &Model, statement: &Statement, count: usize) -> Vec<Vec<f64>> {
    let problem = Objective::new(model, statement);
    let mut search = CounterexampleSearch::new(model, statement, &problem);
    search.attempts = AT_FILE_VALUES - 1;
    let values = |(attempt, _): (Attempt, Sampling)| {
        let mut values: Vec<f64> = attempt.point[..model.symbols.len()].iter().map(|split| split.value()).collect();
        statement.pinned.iter().for_each(|(var, value)| values[var.index()] = number::to_f64(value));
        values
    };
    (0..SAMPLING_ATTEMPTS + 3 * count).filter_map(|_| search.trial()).map(values).take(count).collect()
}

/// Values at which the statement seems to fail.
pub struct Candidate {
    /// The same point in several forms, the most readable first; none if it could not be rounded.
    pub witnesses: Vec<Witness>,
    /// Whether it needs some `<=` to hold as `==`.
    pub on_threshold: bool,
}

pub struct CounterexampleSearch<'a> {
    model: &'a Model,
    statement: &'a Statement,
    problem: &'a Objective,
    /// The parameters and the free states that are not pinned.
    free: Vec<Var>,
    shared: SearchState<'a>,
    blurred: u32,
    pub attempts: u64,
    /// The attempts that met the hypotheses.
    pub trials: u64,
    /// Whether one of them did so beyond doubt.
    pub has_sure_trial: bool,
    /// Whether to pass over counterexamples that lie on a threshold.
    pub avoid_thresholds: bool,
    /// Whether candidates stay where they were drawn, and are not brought back towards the file's values.
    pub explores: bool,
}

impl<'a> CounterexampleSearch<'a> {
    pub fn new(model: &'a Model, statement: &'a Statement, problem: &'a Objective) -> Self {
        let centre = |(index, unknown): (usize, &goal::Unknown)| {
            model.values.get(unknown.state.unwrap_or(Var::at(index))).map_or(1.0, number::to_f64)
        };
        let shared = SearchState {
            unknowns: &problem.unknowns,
            centre: problem.unknowns.iter().enumerate().map(centre).collect(),
            rng: fastrand::Rng::with_seed(1),
            scratch: Scratch::default(),
            veto_starts: VETO_STARTS,
        };
        let mut free = free_variables(model, statement);
        free.retain(|var| statement.pinned.iter().all(|(pinned, _)| pinned != var));
        CounterexampleSearch {
            model,
            statement,
            problem,
            free,
            shared,
            blurred: 0,
            attempts: 0,
            trials: 0,
            has_sure_trial: false,
            avoid_thresholds: false,
            explores: false,
        }
    }

    /// The work done so far, in operations: some hundreds of millions a second.
    pub fn work(&self) -> u64 {
        self.shared.scratch.work
    }

    /// After a false alarm, which most often means that an equilibrium or a root was overlooked.
    pub fn look_harder(&mut self) {
        self.shared.veto_starts = (2 * self.shared.veto_starts).min(8 * VETO_STARTS);
    }

    /// Makes one more attempt.
    pub fn attempt(&mut self) -> Option<Candidate> {
        let point = self.failing_point()?;
        self.candidate(point)
    }

    /// The part of an attempt that is done in floating point.
    pub fn failing_point(&mut self) -> Option<Attempt<'a>> {
        let (mut attempt, style) = self.trial()?;
        let met = attempt.demands.len();
        if !attempt.adopt(&self.problem.failure, style, &mut self.shared) {
            return None;
        }
        if !attempt.follow_leads(met, &mut self.shared) {
            return None;
        }
        // What vanishes at a random point is an identity, and has no slope to climb.
        let is_identity =
            |demand: &Demand| demand.signs == Signs::NON_ZERO && attempt.margin(demand, &mut self.shared).abs() < 1e-9;
        if attempt.demands[met..].iter().any(is_identity) {
            return None;
        }
        if style.on_thresholds && self.attempts > AT_FILE_VALUES && self.shared.rng.bool() {
            attempt.press_on_threshold(&mut self.shared);
        }
        if self.attempts > COARSE_ATTEMPTS && self.attempts % 5 == 1 {
            attempt.demands.iter_mut().for_each(Demand::refine);
        }
        let solve = if self.attempts > HASTY_ATTEMPTS { Attempt::solve_patiently } else { Attempt::solve };
        if !solve(&mut attempt, &mut self.shared) {
            return None;
        }
        let is_blurred = attempt.is_blurred(|var| var > self.model.time(), &mut self.shared);
        self.blurred += u32::from(is_blurred);
        (!is_blurred || self.blurred.is_power_of_two() && self.blurred <= MOST_BLURRED).then_some(attempt)
    }

    pub fn candidate(&mut self, mut attempt: Attempt<'a>) -> Option<Candidate> {
        let on_threshold = attempt.leave_thresholds(&mut self.shared);
        if on_threshold && self.avoid_thresholds {
            return None;
        }
        Some(Candidate { witnesses: self.witnesses(attempt), on_threshold })
    }

    /// The equations among the hypotheses, solved near one point. What follows from that is yet to be proved.
    pub fn solved_equations(&mut self, first: Option<Var>) -> Option<SolvedEquations> {
        let (mut attempt, _) =
            (0..SAMPLING_ATTEMPTS).find_map(|_| self.trial().filter(|(_, style)| !style.on_thresholds))?;
        attempt.snap_to_zero(&self.shared);
        let is_equation = |demand: &&Demand| demand.signs == Signs::ZERO && demand.row.purpose != Purpose::Hint;
        let mut equations: Vec<Expr> = attempt.demands.iter().filter(is_equation).map(|d| d.row.expr.clone()).collect();
        equations.retain(|equation| equation.vars().iter().all(|var| var.index() < self.model.symbols.len()));
        SolvedEquations::new(&equations, &attempt, self.model.parameters().collect(), first)
    }

    fn trial(&mut self) -> Option<(Attempt<'a>, Sampling)> {
        self.attempts += 1;
        crate::algebra::budget::checkpoint();

        let at_file_values = self.attempts <= AT_FILE_VALUES;
        let spread = SPREADS[((self.attempts - 1) % SPREADS.len() as u64) as usize];
        let style = Sampling {
            spread: if self.explores { spread.min(EXPLORING_SPREAD) } else { spread },
            on_thresholds: at_file_values || !self.avoid_thresholds && self.attempts.is_multiple_of(3),
            by_lot: self.attempts.is_multiple_of(2),
        };
        let shared = &mut self.shared;
        shared.scratch.work += 20 * shared.unknowns.len() as u64;
        let draw = |index: usize| {
            // Equilibria lie on faces as a rule, and other counterexamples as an exception.
            let is_coordinate = shared.unknowns[index].state.is_some_and(|state| state.index() != index);
            shared.draw(index, style.spread, if is_coordinate || style.on_thresholds { 0.3 } else { 0.0 })
        };
        let point: Vec<Split> = (0..self.problem.unknowns.len()).map(draw).collect();
        let mut attempt = Attempt::new(point);
        for &var in self.free.iter().filter(|_| at_file_values) {
            attempt.freeze(var, shared.centre[var.index()]);
        }
        let met = attempt.adopt(&self.problem.hypotheses, style, shared) && attempt.solve(shared);
        self.trials += u64::from(met && (!at_file_values || self.trials == 0));
        self.has_sure_trial |= met && attempt.is_beyond_doubt();
        met.then_some((attempt, style))
    }

    /// First with as few equations solved as may be, so that the parameters are round and the checker finds the
    /// equilibria. Then with the equations turned round, so that it has only to verify them.
    fn witnesses(&mut self, mut attempt: Attempt<'a>) -> Vec<Witness> {
        attempt.snap_to_zero(&self.shared);
        attempt.settle_for_present_slack(&mut self.shared);
        let is_equation = |demand: &&Demand| demand.signs == Signs::ZERO && demand.row.purpose != Purpose::Hint;
        let (mut optional, mut needed): (Vec<Demand>, Vec<Demand>) =
            attempt.demands.iter().filter(is_equation).partition(|demand| demand.row.purpose == Purpose::Equation);
        let is_unknown = |var: &Var| var.index() >= self.model.time().index();
        let unknowns_in = |demands: &[Demand]| -> BTreeSet<Var> {
            demands.iter().flat_map(|demand| demand.row.margin.vars.iter().copied()).filter(is_unknown).collect()
        };
        let touches = |demand: &Demand, vars: &BTreeSet<Var>| {
            let mut own = demand.row.margin.vars.iter().filter(|var| is_unknown(var)).peekable();
            own.peek().is_none() || own.any(|var| vars.contains(var))
        };
        while let Some(linked) = optional.iter().position(|demand| touches(demand, &unknowns_in(&needed))) {
            needed.push(optional.remove(linked));
        }
        let mut systems = vec![needed.clone()];
        let used = self.statement.equilibria.iter().flat_map(|&used| &self.model.equilibria[used].point);
        let coordinates: BTreeSet<Var> = used.filter_map(Expr::as_var).collect();
        optional.retain(|demand| unknowns_in(&[*demand]).is_subset(&coordinates));
        if !optional.is_empty() {
            systems.push([needed, optional].concat());
        }
        let systems: Vec<_> = systems.into_iter().map(|system| (unknowns_in(&system), system)).collect();
        systems.iter().filter_map(|(unknowns, system)| self.witness(attempt.clone(), system, unknowns)).collect()
    }

    fn witness(&mut self, mut attempt: Attempt<'a>, equations: &[Demand], unknowns: &BTreeSet<Var>) -> Option<Witness> {
        let equations: Vec<Expr> = equations.iter().map(|demand| demand.row.expr.clone()).collect();
        let is_parameter = |var: Var| !self.model.is_state(var) && !unknowns.contains(&var);
        let pivots = Pivots::find(&equations, &attempt, &is_parameter)?;
        let (solved, rounded): (Vec<Var>, Vec<Var>) =
            self.free.iter().chain(unknowns).partition(|var| pivots.solves_for(**var));
        solved.iter().for_each(|var| attempt.frozen[var.index()] = false);
        // The file's values come first; ones, and then no preference, may give shorter numbers.
        let preferences: [&dyn Fn(Var) -> Option<Rat>; 3] =
            [&|var| self.model.values.get(var).cloned(), &|_| Some(Rat::ONE), &|_| None];
        let is_involved = |var: Var| attempt.demands.iter().any(|demand| demand.row.margin.vars.contains(&var));
        let mut best: Option<(usize, Witness)> = None;
        let stays = self.explores && self.attempts > AT_FILE_VALUES;
        let as_drawn: &dyn Fn(Var) -> Option<Rat> = &|var| Some(to_digits(attempt.value(var), 1));
        for preferred in if stays { vec![as_drawn] } else { preferences.to_vec() } {
            let mut attempt = attempt.clone();
            let preferred = |var: Var| if stays || is_involved(var) { preferred(var) } else { preferences[0](var) };
            let Some(mut values) = attempt.round(&rounded, preferred, &mut self.shared) else { continue };
            values.extend(self.statement.pinned.iter().cloned());
            let witness = Witness(pivots.complete(values, &attempt));
            let length = |(var, given): &(Var, Given)| match given {
                Given::Formula(value) if let Some(value) = value.as_number() => {
                    if self.model.values.get(*var) == Some(value) || !self.free.contains(var) {
                        0
                    } else {
                        digits(value)
                    }
                }
                _ => 0,
            };
            let longest = witness.0.iter().map(length).max().unwrap_or(0);
            if longest <= SHORT {
                return Some(witness);
            }
            best = best.filter(|(shortest, _)| *shortest <= longest).or(Some((longest, witness)));
        }
        Some(best?.1)
    }
}

/// Those that must be read, in the shorter of its forms.
fn digits(value: &Rat) -> usize {
    number_text(value).split('/').map(|part| part.trim_matches(['0', '.', '-']).len()).sum()
}
