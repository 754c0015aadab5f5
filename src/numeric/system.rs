//! A system of equations, compiled. The costlier parts are compiled when first needed.
//!
//! A system keeps its compiled step and its variational equations, which are made from it, so this file,
//! `variational.rs` and those of `integrate/` import each other.

use super::compile::{CompileHints, Kernel, Program, lower};
use super::{Tape, Variational, integrate, structure};
use crate::algebra::{Expr, Function, Signs, Var, number, postorder};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::OnceLock;

/// Above this many node visits, the Jacobian is taken by differences instead of symbolically.
const MAX_DIFFERENTIATION_WORK: usize = 2_000_000;

/// The logarithm that stands for a state that is exactly zero.
pub(super) const LOG_OF_ZERO: f64 = -1e300;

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
    /// The rates, of the states, time and the parameters in that order; so are the inputs of each kernel here.
    pub(super) program: Program,
    pub(super) cost: usize,
    pub(super) rates: Kernel,
    pub(super) jumps_with_state: bool,
    pub(super) switches: Option<Tape>,
    autonomous: bool,
    lowering: CompileHints,
    derivatives: OnceLock<Option<JacobianEntries>>,
    step: OnceLock<Option<Kernel>>,
    logarithmic: OnceLock<Box<OdeSystem>>,
    monodromy: OnceLock<Box<Variational>>,
    tangent: OnceLock<Box<Variational>>,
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
        let Equations { rates, states, time, .. } = &equations;
        let candidates = states.iter().map(|&state| equations.signs_of(state).within(Signs::NON_NEGATIVE)).collect();
        let held =
            structure::held_states(rates, states, candidates, Signs::NON_NEGATIVE, |var| equations.signs_of(var));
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
            autonomous,
            cost: program.cost(),
            program,
            lowering,
            derivatives: OnceLock::new(),
            step: OnceLock::new(),
            logarithmic: OnceLock::new(),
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
        self.monodromy.get_or_init(|| Box::new(Variational::new(self, &[])))
    }

    /// The variational equations for one tangent vector.
    pub(super) fn tangent(&self) -> &Variational {
        self.tangent.get_or_init(|| Box::new(Variational::with_tangents(self, 1, &[])))
    }

    /// The states that start at zero and stay there for ever.
    pub(super) fn absent_states(&self, start: &[f64], parameters: &[f64]) -> Vec<bool> {
        let zeros: Vec<bool> = start.iter().map(|&value| value == 0.0).collect();
        if !zeros.contains(&true) {
            return zeros;
        }
        let Equations { rates, states, parameters: names, .. } = &self.equations;
        structure::held_states(rates, states, zeros, Signs::ZERO, |var| {
            let value = names.iter().position(|&name| name == var).map(|place| parameters[place]);
            value.and_then(|value| value.partial_cmp(&0.0)).map_or(Signs::ANY, Signs::of)
        })
    }

    /// The same system in the logarithms of the states that are factors of their rates.
    pub(super) fn logarithmic(&self) -> &OdeSystem {
        self.logarithmic.get_or_init(|| {
            let mut equations = self.equations.clone();
            let mut exponentials = FxHashMap::default();
            for (i, &state) in self.equations.states.iter().enumerate() {
                let growth = structure::per_capita(&equations.rates[i], state);
                if let (ZeroBarrier::Factor, Some(growth)) = (self.floors[i], growth) {
                    equations.rates[i] = growth;
                    equations.signs.remove(&state);
                    exponentials.insert(state, exponential(state));
                }
            }
            let in_logarithms = |rate: &Expr| rate.substitute(|var| exponentials.get(&var).cloned());
            equations.rates = equations.rates.iter().map(in_logarithms).collect();
            Box::new(OdeSystem::new(equations))
        })
    }
}

/// `exp`, but zero only at [`LOG_OF_ZERO`], so that a ratio of two vanishing states stays defined.
fn exponential(logarithm: Var) -> Expr {
    let logarithm = Expr::var(logarithm);
    let least = Expr::number(-number::Int::from(10).pow(299));
    let present = Expr::call(Function::Less, vec![least, logarithm.clone()]);
    present * Expr::call(Function::Max, vec![Expr::number(-600), logarithm]).apply(Function::Exp)
}
