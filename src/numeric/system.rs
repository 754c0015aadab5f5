//! A system of equations, compiled. The costlier parts are compiled when first needed.
//!
//! A system keeps its compiled step and its variational equations, which are made from it, so this file,
//! `variational.rs` and those of `integrate/` import each other.

use super::cancellation::without_cancellation;
use super::compile::{CompileHints, Kernel, Program, lower};
use super::forcing::{Pulses, forcing_period};
use super::logarithms::LogarithmicChart;
use super::surfaces::Surfaces;
use super::{Tape, Variational, integrate, structure};
use crate::algebra::{Expr, Signs, Var, postorder};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::sync::OnceLock;

/// Above this many node visits, the Jacobian is taken by differences instead of symbolically.
const MAX_DIFFERENTIATION_WORK: usize = 2_000_000;

#[derive(Clone)]
pub struct Equations {
    pub rates: Vec<Expr>,
    pub states: Vec<Var>,
    /// The variables whose values are given at run time.
    pub parameters: Vec<Var>,
    pub time: Var,
    /// The signs that starting values and parameter values will have; any, for a variable that is not listed.
    pub signs: FxHashMap<Var, Signs>,
}

/// How a state is kept from going below zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ZeroBarrier {
    /// It is not: the equations may take it there.
    None,
    /// Its rate is non-negative where it is zero.
    Inflow,
    /// It is a factor of its rate, so it never reaches zero.
    Factor,
}

pub struct OdeSystem {
    pub(super) equations: Equations,
    pub(super) floors: Vec<ZeroBarrier>,
    /// The states that are the logarithms of another system's. It is empty if there are none.
    pub(super) logarithms: Vec<bool>,
    /// The rates, of the states, time and the parameters in that order; so are the inputs of each kernel here.
    pub(super) program: Program,
    pub(super) cost: usize,
    pub(super) rates: Kernel,
    pub(super) jumps_with_state: bool,
    pub(super) switches: Option<Tape>,
    pub(super) pulses: Option<Pulses>,
    autonomous: bool,
    lowering: CompileHints,
    derivatives: OnceLock<Option<JacobianEntries>>,
    step: OnceLock<Option<Kernel>>,
    populations: OnceLock<Vec<bool>>,
    charts: OnceLock<Box<ChartList>>,
    sliding: OnceLock<Option<SlidingFlows>>,
    monodromy: OnceLock<Box<Variational>>,
    tangent: OnceLock<Box<Variational>>,
}

/// The logarithmic forms that have been asked for so far.
struct ChartList {
    chosen: Vec<bool>,
    system: OdeSystem,
    next: OnceLock<Box<ChartList>>,
}

struct SlidingFlows {
    surfaces: Surfaces,
    heights: Tape,
    flows: Vec<OnceLock<(Tape, OdeSystem)>>,
}

/// The entries of the Jacobian that are not identically zero; column `n` is the derivative by time.
pub(super) struct JacobianEntries {
    pub places: Vec<(usize, usize)>,
    pub program: Program,
    kernel: Kernel,
}

impl Equations {
    fn inputs(&self) -> Vec<Var> {
        [&self.states[..], &[self.time], &self.parameters].concat()
    }

    fn signs_of(&self, var: Var) -> Signs {
        self.signs.get(&var).copied().unwrap_or(Signs::ANY)
    }
}

impl OdeSystem {
    pub fn new(equations: Equations) -> OdeSystem {
        OdeSystem::within(equations, &[])
    }

    /// Some of the parameters will keep to these ranges.
    pub fn within(mut equations: Equations, ranges: &[(Var, [f64; 2])]) -> OdeSystem {
        let states: FxHashSet<Var> = equations.states.iter().copied().collect();
        equations.rates.iter_mut().for_each(|rate| *rate = without_cancellation(rate, &|var| states.contains(&var)));
        OdeSystem::compiled(equations, Vec::new(), ranges)
    }

    pub(super) fn as_written(equations: Equations, logarithms: Vec<bool>) -> OdeSystem {
        OdeSystem::compiled(equations, logarithms, &[])
    }

    fn compiled(equations: Equations, logarithms: Vec<bool>, ranges: &[(Var, [f64; 2])]) -> OdeSystem {
        let Equations { rates, states, time, .. } = &equations;
        let candidates = states.iter().map(|&state| equations.signs_of(state).within(Signs::NON_NEGATIVE)).collect();
        let held = structure::held_states(
            rates,
            states,
            candidates,
            Signs::NON_NEGATIVE,
            |var| equations.signs_of(var),
            ranges,
        );
        let floor = |i: usize| match held[i] {
            false => ZeroBarrier::None,
            true if structure::per_capita(&rates[i], states[i]).is_some() => ZeroBarrier::Factor,
            true => ZeroBarrier::Inflow,
        };
        let held: FxHashMap<Var, bool> = states.iter().copied().zip(held.iter().copied()).collect();
        let non_negative = structure::non_negative_bases(rates, |var| match held.get(&var) {
            Some(true) => Signs::NON_NEGATIVE,
            Some(false) => Signs::ANY,
            None => equations.signs_of(var),
        });
        let lowering = CompileHints { steady_inputs: equations.parameters.len(), non_negative };
        let program = lower(rates, &equations.inputs(), &lowering);
        let nodes = postorder(rates);
        let autonomous = !nodes.iter().any(|node| node.as_var() == Some(*time));
        let switches = (!autonomous).then(|| structure::time_switches(rates, *time, |var| held.contains_key(&var)));
        OdeSystem {
            floors: (0..states.len()).map(floor).collect(),
            rates: Kernel::scalar(&program),
            jumps_with_state: nodes.iter().any(|node| structure::jumps_with(node, |var| held.contains_key(&var))),
            switches: switches
                .filter(|switches| !switches.is_empty())
                .map(|switches| Tape::new(&switches, &equations.inputs()[states.len()..])),
            pulses: (!autonomous)
                .then(|| Pulses::new(rates, *time, &equations.inputs(), &|var| held.contains_key(&var)))
                .flatten(),
            logarithms,
            autonomous,
            cost: program.cost(),
            program,
            lowering,
            derivatives: OnceLock::new(),
            step: OnceLock::new(),
            populations: OnceLock::new(),
            charts: OnceLock::new(),
            sliding: OnceLock::new(),
            monodromy: OnceLock::new(),
            tangent: OnceLock::new(),
            equations,
        }
    }

    pub fn dimension(&self) -> usize {
        self.floors.len()
    }

    pub fn is_autonomous(&self) -> bool {
        self.autonomous
    }

    /// The rates as they are computed, with no cancellation as a state tends to zero.
    pub fn formulas(&self) -> &[Expr] {
        &self.equations.rates
    }

    /// Whether the equations keep this state from going negative.
    pub fn has_floor(&self, state: usize) -> bool {
        self.floors[state] != ZeroBarrier::None
    }

    /// Whether this state is also a factor of its rate.
    pub fn is_factor(&self, state: usize) -> bool {
        self.floors[state] == ZeroBarrier::Factor
    }

    /// The times strictly between zero and `end` at which time alone makes a rate jump or turn a corner.
    pub fn switching_times(&self, parameters: &[f64], end: f64) -> Vec<f64> {
        const PROBES: u32 = 8191;
        let Some(switches) = &self.switches else { return Vec::new() };
        let at = |time: f64| switches.values(&[&[time], parameters].concat());
        let (mut times, mut from) = (Vec::new(), 1e-9 * end);
        for to in (1..=PROBES).map(|k| (1.0 - 1e-9) * end * f64::from(k) / f64::from(PROBES)) {
            while at(from) != at(to) && times.len() < PROBES as usize {
                let before = at(from);
                let side = |time: f64| if at(time) == before { -1.0 } else { 1.0 };
                let time = super::bracketed_root(side, [from, to], 0.0).unwrap_or(to);
                times.push(time);
                from = (time + 1e-12 * end).min(to);
            }
            from = to;
        }
        times
    }

    /// The least period in time that the form of the rates shows.
    pub fn forcing_period(&self, parameters: &[f64]) -> Option<f64> {
        let Equations { rates, parameters: names, time, .. } = &self.equations;
        let value = |var: Var| names.iter().position(|&name| name == var).map(|place| parameters[place]);
        let period = (!self.autonomous).then(|| forcing_period(rates, *time, &value))??;
        Some(period.eval(|var| value(var).unwrap_or(f64::NAN)))
    }

    /// About how many steps take this many arithmetic operations.
    pub fn affordable_steps(&self, operations: f64) -> u64 {
        let n = self.dimension();
        (operations / (16 * (self.cost + 8 * n) + n * n) as f64) as u64
    }

    /// The rates at a state, at time zero.
    pub fn rates(&self, state: &[f64], parameters: &[f64], rates: &mut [f64]) {
        self.rates.run(&Self::arguments(state, parameters), rates);
    }

    /// The Jacobian at a state, at time zero, row by row.
    pub fn jacobian(&self, state: &[f64], parameters: &[f64], jacobian: &mut [f64]) {
        let n = self.dimension();
        jacobian.fill(0.0);
        self.derivatives(&Self::arguments(state, parameters), |row, column, value| {
            if column < n {
                jacobian[row * n + column] = value;
            }
        });
    }

    fn arguments(state: &[f64], parameters: &[f64]) -> SmallVec<[f64; 32]> {
        let mut arguments = SmallVec::from_slice(state);
        arguments.push(0.0);
        arguments.extend_from_slice(parameters);
        arguments
    }

    /// Visits the derivatives of the rates by the states and, in column `n`, by time. It may skip zeros.
    pub(super) fn derivatives(&self, arguments: &[f64], mut visit: impl FnMut(usize, usize, f64)) {
        if let Some(JacobianEntries { places, kernel, .. }) = self.symbolic_derivatives() {
            let mut values: SmallVec<[f64; 32]> = smallvec::smallvec![0.0; places.len()];
            kernel.run(arguments, &mut values);
            return places.iter().zip(&values).for_each(|(&(row, column), &value)| visit(row, column, value));
        }
        let n = self.dimension();
        let (mut moved, mut above, mut below) = (arguments.to_vec(), vec![0.0; n], vec![0.0; n]);
        let largest = arguments[..n].iter().map(|value| value.abs()).filter(|&size| size > 0.0).reduce(f64::max);
        for column in 0..=n {
            let shift = 1e-6 * arguments[column].abs().max(1e-3 * largest.filter(|_| column < n).unwrap_or(1.0));
            for (side, rates) in [(shift, &mut above), (-shift, &mut below)] {
                moved[column] = arguments[column] + side;
                self.rates.run(&moved, rates);
            }
            moved[column] = arguments[column];
            (0..n).for_each(|row| visit(row, column, (above[row] - below[row]) / (2.0 * shift)));
        }
    }

    pub(super) fn symbolic_derivatives(&self) -> Option<&JacobianEntries> {
        self.derivatives.get_or_init(|| self.differentiate()).as_ref()
    }

    fn differentiate(&self) -> Option<JacobianEntries> {
        let inputs = self.equations.inputs();
        let columns: FxHashMap<Var, usize> = inputs.iter().copied().zip(0..=self.dimension()).collect();
        let (mut places, mut work) = (Vec::new(), 0);
        for (row, rate) in self.equations.rates.iter().enumerate() {
            let nodes = postorder([rate]);
            for &column in nodes.iter().filter_map(|node| columns.get(&node.as_var()?)) {
                places.push((row, column));
                work += nodes.len();
            }
            if work > MAX_DIFFERENTIATION_WORK {
                return None;
            }
        }
        let entry = |&(row, column): &(usize, usize)| self.equations.rates[row].diff(inputs[column]);
        let entries: Vec<Expr> = places.iter().map(entry).collect();
        let program = lower(&entries, &inputs, &self.lowering);
        Some(JacobianEntries { places, kernel: Kernel::scalar(&program), program })
    }

    /// One whole explicit step, unless the system is too large for that to pay.
    pub(super) fn step_kernel(&self) -> Option<&Kernel> {
        self.step.get_or_init(|| integrate::compile_step(self)).as_ref()
    }

    /// The variational equations for every starting value.
    pub(super) fn monodromy(&self) -> &Variational {
        self.monodromy.get_or_init(|| Box::new(Variational::new(self, self.dimension())))
    }

    /// The variational equations for two tangent vectors.
    pub(super) fn tangent(&self) -> &Variational {
        self.tangent.get_or_init(|| Box::new(Variational::new(self, 2)))
    }

    /// The states that start at zero and stay there for ever.
    pub fn absent_states(&self, start: &[f64], parameters: &[f64]) -> Vec<bool> {
        let zeros: Vec<bool> = start.iter().map(|&value| value == 0.0).collect();
        if !zeros.contains(&true) {
            return zeros;
        }
        let Equations { rates, states, parameters: names, .. } = &self.equations;
        structure::held_states(
            rates,
            states,
            zeros,
            Signs::ZERO,
            |var| {
                let value = names.iter().position(|&name| name == var).map(|place| parameters[place]);
                value.and_then(|value| value.partial_cmp(&0.0)).map_or(Signs::ANY, Signs::of)
            },
            &[],
        )
    }

    /// The states that can fall far below any tolerance and recover, but never reach zero: those that are factors of
    /// their rates, and those that only such states and each other feed, as the exposed and the infectious do.
    pub(super) fn populations(&self) -> &[bool] {
        self.populations.get_or_init(|| {
            let Equations { rates, states, .. } = &self.equations;
            let floored = (0..states.len()).map(|i| self.has_floor(i)).collect();
            let vanishing = structure::held_states(rates, states, floored, Signs::ZERO, |_| Signs::ANY, &[]);
            let is_fed = |i: usize| vanishing[i] && self.pulses.is_none() && !structure::is_abrupt(&rates[i]);
            (0..states.len()).map(|i| self.floors[i] == ZeroBarrier::Factor || is_fed(i)).collect()
        })
    }

    /// The same system in the logarithms of the chosen states.
    pub(super) fn in_logarithms(&self, chosen: &[bool]) -> &OdeSystem {
        if !chosen.contains(&true) {
            return self;
        }
        let made = || {
            let mut equations = self.equations.clone();
            let states = || self.equations.states.iter().zip(chosen).filter(|it| *it.1).map(|it| *it.0);
            let chart = LogarithmicChart::new(states());
            states().for_each(|state| _ = equations.signs.remove(&state));
            equations
                .rates
                .iter_mut()
                .zip(&equations.states)
                .for_each(|(rate, &state)| *rate = chart.rate(state, rate));
            let logarithms = (0..chosen.len()).map(|i| chosen[i] || self.is_logarithm(i)).collect();
            let mut system = OdeSystem::as_written(equations, logarithms);
            system.floors =
                (0..chosen.len()).map(|i| if chosen[i] { ZeroBarrier::None } else { self.floors[i] }).collect();
            Box::new(ChartList { chosen: chosen.to_vec(), system, next: OnceLock::new() })
        };
        let mut entry = self.charts.get_or_init(made);
        while entry.chosen != chosen {
            entry = entry.next.get_or_init(made);
        }
        &entry.system
    }

    pub(super) fn is_logarithm(&self, state: usize) -> bool {
        self.logarithms.get(state) == Some(&true)
    }

    fn sliding_flows(&self) -> Option<&SlidingFlows> {
        let made = || {
            let surfaces = Surfaces::new(&self.equations.rates, &|var| self.equations.states.contains(&var));
            let flows: Vec<_> = surfaces.heights.iter().map(|_| OnceLock::new()).collect();
            let heights = Tape::new(&surfaces.heights, &self.equations.inputs());
            (!flows.is_empty()).then_some(SlidingFlows { surfaces, heights, flows })
        };
        self.jumps_with_state.then(|| self.sliding.get_or_init(made).as_ref())?
    }

    /// The height above each surface across which the rates jump.
    pub(super) fn surface_heights(&self) -> Option<&Tape> {
        self.sliding_flows().map(|flows| &flows.heights)
    }

    /// How the flow approaches one of those surfaces, and the system that slides along it.
    pub(super) fn sliding(&self, surface: usize) -> &(Tape, OdeSystem) {
        let SlidingFlows { surfaces, flows, .. } = self.sliding_flows().expect("the system has this surface");
        flows[surface].get_or_init(|| {
            let flow = surfaces.flow(surface, &self.equations.rates, &self.equations.inputs());
            let equations = Equations { rates: flow.sliding_rates, ..self.equations.clone() };
            let mut system = OdeSystem::as_written(equations, self.logarithms.clone());
            system.floors.clone_from(&self.floors);
            (flow.approach, system)
        })
    }
}
