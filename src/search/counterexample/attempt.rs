//! One attempt: a choice among the alternatives of a goal, and a point that is moved to meet it.

use super::climb::{Climb, Demand};
use super::goal::{Goal, Purpose, Unknown, Veto};
use super::margin::{BOUNDLESS, Scratch, Split};
use crate::algebra::{Signs, Var};
use fastrand::Rng;

/// The steps allowed to a climb from a random start.
const LONG_CLIMB: usize = 60;
const PATIENT_CLIMB: usize = 200;
/// The steps allowed to a climb from a point that nearly meets the goal.
const SHORT_CLIMB: usize = 16;

#[derive(Clone)]
pub struct Attempt<'a> {
    pub point: Vec<Split>,
    pub frozen: Vec<bool>,
    pub demands: Vec<Demand<'a>>,
    vetoes: Vec<&'a Veto>,
}

/// What the attempts of one search share.
pub struct SearchState<'a> {
    pub unknowns: &'a [Unknown],
    /// The file's value for each unknown, or one.
    pub centre: Vec<f64>,
    pub rng: Rng,
    pub scratch: Scratch,
    /// The starts from which a veto looks for what must not exist.
    pub veto_starts: usize,
}

#[derive(Clone, Copy)]
pub struct Sampling {
    /// The standard deviation of the logarithms of the starting values.
    pub spread: f64,
    /// Whether `<=` may hold as `==`, and values that may be zero are sometimes so.
    pub on_thresholds: bool,
    /// Whether alternatives are chosen by lot, not by how nearly they hold.
    pub by_lot: bool,
}

impl SearchState<'_> {
    /// A random value in the domain of an unknown.
    pub fn draw(&mut self, index: usize, spread: f64, zero_chance: f64) -> Split {
        let (signs, centre) = (self.unknowns[index].signs, self.centre[index]);
        if signs == Signs::ZERO || signs.meets(Signs::ZERO) && self.rng.f64() < zero_chance {
            return Split::default();
        }
        let normal = 2.0 * (self.rng.f64() + self.rng.f64() + self.rng.f64() - 1.5);
        let size = if centre == 0.0 { 1.0 } else { centre.abs() } * libm::exp(spread * normal);
        match (signs.meets(Signs::NEGATIVE), signs.meets(Signs::POSITIVE)) {
            (true, true) if self.rng.f64() < 0.7 => Split::real(size.copysign(centre)),
            (true, true) => Split::real(-size.copysign(centre)),
            (true, false) => Split::signed(-size),
            _ => Split::signed(size),
        }
    }
}

impl<'a> Attempt<'a> {
    pub fn new(point: Vec<Split>) -> Self {
        Attempt { frozen: vec![false; point.len()], point, demands: Vec::new(), vetoes: Vec::new() }
    }

    pub fn value(&self, var: Var) -> f64 {
        self.point[var.index()].value()
    }

    pub fn freeze(&mut self, var: Var, value: f64) {
        (self.point[var.index()], self.frozen[var.index()]) = (Split::signed(value), true);
    }

    /// Whether rounding, or a solution that a veto missed, could not be why it meets its goal.
    pub fn is_beyond_doubt(&self) -> bool {
        let is_firm = |demand: &Demand| !demand.signs.meets(Signs::ZERO) || demand.row.purpose == Purpose::Equation;
        self.vetoes.is_empty() && self.demands.iter().all(is_firm)
    }

    pub fn margin(&self, demand: &Demand, shared: &mut SearchState) -> f64 {
        demand.row.margin.at(&self.point, &mut shared.scratch)
    }

    /// Takes on a goal, one alternative for each `or`. False if it has none.
    pub fn adopt(&mut self, goal: &'a Goal, style: Sampling, shared: &mut SearchState) -> bool {
        match goal {
            Goal::Row(row) => {
                let strict = row.signs & Signs::NON_ZERO;
                let mut signs = if style.on_thresholds || strict == Signs::NONE { row.signs } else { strict };
                // Two conditions on one expression may leave it only zero.
                for known in self.demands.iter_mut().filter(|known| known.row.expr == row.expr) {
                    if known.row.signs & row.signs == Signs::ZERO {
                        (known.signs, signs) = (Signs::ZERO, Signs::ZERO);
                    }
                }
                if !self.demands.iter().any(|known| std::ptr::eq(known.row, &**row)) {
                    self.demands.push(Demand::new(row, signs));
                }
                true
            }
            Goal::Apart(rows) => {
                let all = rows.iter().map(|row| Demand::new(row, row.signs));
                let mut usable: Vec<Demand> = all.filter(|demand| self.margin(demand, shared) != 0.0).collect();
                // In one coordinate alone, a climb can cheat by making it too small to matter. But some may be equal.
                if !usable.is_empty() && shared.rng.u32(..4) > 0 {
                    usable = vec![usable[shared.rng.u32(..usable.len() as u32) as usize]];
                }
                self.demands.extend(&usable);
                !usable.is_empty()
            }
            Goal::Veto(veto) => {
                self.vetoes.push(veto);
                true
            }
            Goal::All(parts) => parts.iter().all(|part| self.adopt(part, style, shared)),
            Goal::Any(parts) if parts.is_empty() => false,
            Goal::Any(parts) => {
                let choice = if parts.len() == 1 || style.by_lot {
                    // The earlier alternatives are the likelier.
                    let longest = if shared.rng.bool() { parts.len() } else { parts.len().min(8) };
                    shared.rng.u32(..longest as u32) as usize
                } else {
                    let mut rank = |part: &Goal| self.distance(part, shared) + 1e-9 * shared.rng.f64();
                    let ranks: Vec<f64> = parts.iter().map(&mut rank).collect();
                    (0..parts.len()).min_by(|&a, &b| ranks[a].total_cmp(&ranks[b])).unwrap_or(0)
                };
                self.adopt(&parts[choice], style, shared)
            }
        }
    }

    fn distance(&self, goal: &Goal, shared: &mut SearchState) -> f64 {
        match goal {
            Goal::Row(row) => {
                let demand = Demand::new(row, row.signs);
                demand.shortfall(self.margin(&demand, shared))
            }
            Goal::Apart(_) => 0.0,
            Goal::Veto(_) => 1.0,
            Goal::All(parts) => parts.iter().map(|part| self.distance(part, shared)).sum(),
            Goal::Any(parts) => parts.iter().map(|part| self.distance(part, shared)).fold(f64::INFINITY, f64::min),
        }
    }

    /// Turns one `<=` into `==`.
    pub fn press_on_threshold(&mut self, shared: &mut SearchState) {
        let loose = |demand: &&mut Demand| demand.signs.meets(Signs::ZERO) && demand.signs != Signs::ZERO;
        let mut loose: Vec<&mut Demand> = self.demands.iter_mut().filter(loose).collect();
        if !loose.is_empty() {
            let choice = shared.rng.u32(..loose.len() as u32);
            loose[choice as usize].signs = Signs::ZERO;
        }
    }

    /// A condition such as `x + y <= 0` cannot be approached by ratios, so its variables are set to zero.
    /// False if some condition stays out of reach.
    fn settle_zeros(&mut self, shared: &mut SearchState) -> bool {
        for demand in self.demands.clone() {
            let is_hopeless = |this: &Self, shared: &mut SearchState| {
                let margin = this.margin(&demand, shared);
                margin.abs() == BOUNDLESS && !demand.holds(margin)
            };
            if !demand.row.signs.meets(Signs::ZERO) || !is_hopeless(self, shared) {
                continue;
            }
            let may_vanish =
                |var: &Var| shared.unknowns[var.index()].signs.meets(Signs::ZERO) && !self.frozen[var.index()];
            let mut vars: Vec<Var> = demand.row.margin.vars.iter().copied().filter(may_vanish).collect();
            while is_hopeless(self, shared) {
                if vars.is_empty() {
                    return false;
                }
                let var = vars.swap_remove(shared.rng.u32(..vars.len() as u32) as usize);
                self.point[var.index()] = Split::default();
            }
        }
        true
    }

    /// Moves what is not frozen until the demands hold.
    pub fn climb(&mut self, steps: usize, shared: &mut SearchState) -> bool {
        Climb::new(&self.demands, &self.point, |var| !self.frozen[var.index()]).run(
            &mut self.point,
            steps,
            &mut shared.scratch,
        )
    }

    pub fn solve(&mut self, shared: &mut SearchState) -> bool {
        self.solve_within(LONG_CLIMB, shared)
    }

    /// Several solutions at once may be reached only along a narrow valley.
    pub fn solve_patiently(&mut self, shared: &mut SearchState) -> bool {
        let plants_several = self.demands.iter().any(|demand| demand.row.purpose == Purpose::Apart);
        self.solve_within(if plants_several { PATIENT_CLIMB } else { LONG_CLIMB }, shared)
    }

    /// Climbs on the leads, if there are any, and the first `met` demands.
    pub fn follow_leads(&mut self, met: usize, shared: &mut SearchState) -> bool {
        if self.demands.iter().all(|demand| demand.row.purpose != Purpose::Lead) {
            return true;
        }
        let others: Vec<Demand> =
            self.demands.extract_if(met.., |demand| demand.row.purpose != Purpose::Lead).collect();
        let has_arrived = self.climb(PATIENT_CLIMB, shared);
        self.demands.splice(met.., others);
        has_arrived
    }

    fn solve_within(&mut self, steps: usize, shared: &mut SearchState) -> bool {
        self.settle_zeros(shared) && self.climb(steps, shared) && !self.is_vetoed(shared)
    }

    /// Whether it keeps solutions apart that the equations hardly fix, so that they may be one, or a continuum.
    pub fn is_blurred(&self, is_solved_for: impl Fn(Var) -> bool, shared: &mut SearchState) -> bool {
        let of = |purpose: Purpose| self.demands.iter().copied().filter(move |demand| demand.row.purpose == purpose);
        let equations: Vec<Demand> = of(Purpose::Equation).collect();
        of(Purpose::Apart).next().is_some()
            && Climb::new(&equations, &self.point, is_solved_for).is_singular(&self.point, &mut shared.scratch)
    }

    /// After a small change.
    pub fn mend(&mut self, shared: &mut SearchState) -> bool {
        self.climb(SHORT_CLIMB, shared) && !self.is_vetoed(shared)
    }

    pub fn is_vetoed(&self, shared: &mut SearchState) -> bool {
        let starts = shared.veto_starts;
        let mut finds = |veto: &'a Veto, start: usize| {
            let style =
                Sampling { spread: 0.5 + (start % 11) as f64, on_thresholds: start % 3 == 2, by_lot: start % 2 == 1 };
            let mut inner = Attempt::new(self.point.clone());
            inner.frozen.fill(true);
            for index in veto.unknowns.clone() {
                inner.frozen[index] = false;
                inner.point[index] = shared.draw(index, style.spread, if start == 0 { 0.0 } else { 0.3 });
            }
            inner.adopt(&veto.goal, style, shared) && inner.solve(shared)
        };
        self.vetoes.iter().any(|veto| (0..starts).any(|start| finds(veto, start)))
    }
}
