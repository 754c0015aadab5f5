//! Where a model's solution goes, at any values.

use super::{MissingValue, VectorField};
use crate::algebra::real::{Inertia, Real, inertia};
use crate::algebra::{Expr, Rat, Signs, Sort, Var, number, postorder};
use crate::checker::equilibria;
use crate::model::{Model, Values};
use crate::numeric::{BoundingBox, Doubt, Ending, Fate, FateSearch, OdeSystem, Settings};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The settings for one solution whose fate matters.
pub(super) fn thorough(system: &OdeSystem) -> Settings {
    let max_steps = system.affordable_steps(6e8).clamp(2000, 600_000);
    Settings::scale_free(1e-10, 1e-13, max_steps)
}

/// Where one solution goes, with an orbit that only seems to close left undecided.
pub(super) fn scrutinised(
    system: &OdeSystem,
    parameters: &[f64],
    time: f64,
    start: &[f64],
    settings: Settings,
) -> Ending {
    let search = || FateSearch::new(system, parameters, start, settings);
    let mut ending = search().follow(time, start);
    if let Fate::Cycle { point, period, extent, attracting: false, .. } = &ending.fate
        && system.is_autonomous()
        && search().may_be_spiral(point, *period, extent)
    {
        ending.fate = Fate::Undecided { reason: Doubt::Unsettled };
    }
    ending
}

/// The relative change to the start that a confirmed fate must survive, both ways.
const NUDGE: f64 = 1e-9;

/// A state beyond this size has outgrown floating point, and has not blown up in finite time.
const HUGE: f64 = 1e75;

const MAX_SOLVED_STATES: usize = 12;

/// A cache is emptied when it holds this many entries.
const MAX_REMEMBERED: usize = 1 << 16;

/// Finds fates for one model. It compiles the equations once and remembers its answers; threads may share it.
pub struct Fates<'a> {
    pub model: &'a Model,
    /// The parameters that the equations use.
    free: Vec<Var>,
    /// By the signs that values add to the model's domains; nearly always there is one.
    flows: Mutex<FxHashMap<Vec<Signs>, Arc<VectorField>>>,
    known: Mutex<FxHashMap<Vec<u64>, Ending>>,
}

impl<'a> Fates<'a> {
    pub fn new(model: &'a Model) -> Fates<'a> {
        let mut free: Vec<Var> = postorder(&model.rates).into_iter().filter_map(Expr::as_var).collect();
        free.retain(|&var| !model.is_state(var) && var != model.time());
        free.order();
        Fates { model, free, flows: Mutex::default(), known: Mutex::default() }
    }

    /// The fate on which two runs agree, with other tolerances and from either side of the start. A start on the
    /// edge of a basin, where rounding would decide, is left undecided.
    pub fn confirmed(&self, values: &Values) -> Result<Ending, MissingValue> {
        if self.starts_at_rest(values) {
            let point = VectorField::start(self.model, values)?;
            let (time, visited, state) = (self.model.run.start_time, BoundingBox::at(&point), point.clone());
            return Ok(Ending { fate: Fate::Equilibrium { point, hyperbolic: false }, time, state, visited });
        }
        let mut ending = self.nudged(values, NUDGE)?;
        if !matches!(ending.fate, Fate::Undecided { .. }) && !agree(&ending, &self.nudged(values, -NUDGE)?) {
            ending.fate = Fate::Undecided { reason: Doubt::Sensitive };
        }
        let is_doubtful = match &ending.fate {
            Fate::Unbounded { state } => self.may_turn_back(values, &ending, *state),
            Fate::Cycle { attracting: false, extent, .. } => self.surrounds_a_sink(values, extent),
            _ => false,
        };
        if is_doubtful {
            ending.fate = Fate::Undecided { reason: Doubt::Unsettled };
        }
        Ok(ending)
    }

    /// A spiral that is slow enough passes for a closed orbit. Exact arithmetic can tell that its centre is stable.
    fn surrounds_a_sink(&self, values: &Values, orbit: &BoundingBox) -> bool {
        let model = self.model;
        let is_inside =
            |point: &[Real]| (0..point.len()).all(|i| (orbit.low[i]..=orbit.high[i]).contains(&point[i].to_f64()));
        let is_stable = |point: &[Real]| {
            let jacobian = equilibria::evaluator(values, point).matrix(&model.jacobian());
            jacobian.ok().and_then(|jacobian| inertia(&jacobian)).is_some_and(Inertia::is_stable)
        };
        let points = || equilibria::find(model, values, &equilibria::domain(model)).points;
        model.dimension() <= MAX_SOLVED_STATES && points().iter().any(|point| is_inside(point) && is_stable(point))
    }

    /// A solution can outgrow floating point on its way to a finite peak. So the huge states are held, scaled back
    /// into range, and the others left to settle: the growth must outlast that.
    fn may_turn_back(&self, values: &Values, ending: &Ending, runaway: usize) -> bool {
        let is_huge = |state: usize| ending.state[state].abs() > HUGE;
        let settled = || {
            let mut held = Model { claims: Vec::new(), ..self.model.clone() };
            let mut start = ending.state.clone();
            for state in (0..start.len()).filter(|&state| is_huge(state)) {
                start[state] /= HUGE;
                held.rates[state] = Expr::number(Rat::try_from(start[state]).ok()?) - Expr::var(Var::at(state));
            }
            let system = VectorField::new(&held, values, &[]).ok()?.system;
            match FateSearch::new(&system, &[], &start, thorough(&system)).follow(0.0, &start).fate {
                Fate::Equilibrium { point, .. } => Some(point),
                _ => None,
            }
        };
        let Some(point) = (is_huge(runaway) && self.model.is_autonomous()).then(settled).flatten() else {
            return false;
        };
        let value = |var: Var| point.get(var.index()).copied().or(values.get(var).map(number::to_f64));
        self.model.rates[runaway].eval(|var| value(var).unwrap_or(f64::NAN)) * point[runaway].signum() <= 0.0
    }

    fn starts_at_rest(&self, values: &Values) -> bool {
        self.model.rates.iter().all(|rate| rate.substitute(|var| values.get(var).cloned().map(Expr::number)).is_zero())
    }

    fn nudged(&self, values: &Values, nudge: f64) -> Result<Ending, MissingValue> {
        let flow = self.flow(values)?;
        let (mut start, inputs) = (VectorField::start(self.model, values)?, flow.inputs(self.model, values)?);
        let key: Vec<u64> = start.iter().chain(&inputs).chain([&nudge]).map(|value| value.to_bits()).collect();
        if let Some(ending) = self.known.lock().unwrap_or_else(PoisonError::into_inner).get(&key) {
            return Ok(ending.clone());
        }
        // Unequal shares break any symmetry between states.
        let mut shares = fastrand::Rng::with_seed(7);
        start.iter_mut().for_each(|value| *value *= 1.0 + nudge * (shares.f64() - 0.5));
        let mut settings = thorough(&flow.system);
        settings.rtol *= if nudge < 0.0 { 0.3 } else { 1.0 };
        let ending = scrutinised(&flow.system, &inputs, self.model.run.start_time, &start, settings);
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() >= MAX_REMEMBERED {
            known.clear();
        }
        known.insert(key, ending.clone());
        Ok(ending)
    }

    fn flow(&self, values: &Values) -> Result<Arc<VectorField>, MissingValue> {
        let signs = self.model.states().chain(self.free.iter().copied());
        let signs: Vec<Signs> = signs.map(|var| VectorField::signs(self.model, values, var)).collect();
        let mut flows = self.flows.lock().unwrap_or_else(PoisonError::into_inner);
        if !flows.contains_key(&signs) {
            flows.insert(signs.clone(), Arc::new(VectorField::new(self.model, values, &self.free)?));
        }
        Ok(flows[&signs].clone())
    }
}

fn agree(first: &Ending, second: &Ending) -> bool {
    let same = |a: &[f64], b: &[f64], tolerance: f64| {
        (0..a.len()).all(|i| (a[i] - b[i]).abs() <= tolerance * first.visited.magnitude(i))
    };
    match (&first.fate, &second.fate) {
        (Fate::Equilibrium { point: a, .. }, Fate::Equilibrium { point: b, .. }) => {
            same(a, b, 1e-6) && signs_of(a) == signs_of(b)
        }
        (Fate::Cycle { extent: a, .. }, Fate::Cycle { extent: b, .. }) => same(&a.high, &b.high, 1e-2),
        (Fate::Unbounded { state: a }, Fate::Unbounded { state: b }) => {
            (first.state[*a] > 0.0) == (second.state[*b] > 0.0)
        }
        (a, b) => a.outcome() == b.outcome(),
    }
}

/// The sign of each coordinate, to match against patterns.
pub fn signs_of(point: &[f64]) -> Vec<Signs> {
    point.iter().map(|value| value.partial_cmp(&0.0).map_or(Signs::ANY, Signs::of)).collect()
}
