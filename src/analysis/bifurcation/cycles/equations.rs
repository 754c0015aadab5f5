//! The equations that the cycles of one branch obey, in coordinates of moderate size.

use super::orbit::Orbit;
use super::radau::{RADAU, STAGES};
use crate::algebra::matrix::{blocks, principal};
use crate::algebra::{Expr, Function, Node, Rat, Sort, Var, number, postorder};
use crate::analysis::dynamics::VectorField;
use crate::checker::branches::ParametrisedSystem;
use crate::checker::equilibria::Reduced;
use crate::checker::point::true_jacobian;
use crate::model::Values;
use crate::numeric::{BoundingBox, LogarithmicChart, OdeSystem, Tape, forcing_period};
use std::cell::Cell;

/// The multiplications that all the branches of a diagram may take.
const MAX_WORK: f64 = 2e10;

/// A model with one parameter free, whose cycles are sought.
pub struct CycleProblem<'a> {
    pub system: &'a ParametrisedSystem<'a>,
    pub values: &'a Values,
    pub range: [f64; 2],
    /// In all the states.
    pub flow: OdeSystem,
    pub forcing: Option<PeriodicForcing>,
    pub work_left: Cell<f64>,
}

/// Under forcing, time is counted in its periods.
pub struct PeriodicForcing {
    pub period: Expr,
    /// The times within a period at which a rate jumps or has a corner. Each is a point of every mesh.
    pub breaks: Vec<f64>,
}

/// Why the periodic solutions of a model that uses the time cannot be followed.
#[derive(Debug, thiserror::Error)]
pub enum UnsuitableForcing {
    #[error(
        "the equations use the time `t`, and their form shows no period that holds over the whole range; `bifurcate` \
         takes forcing through `sin`, `cos` and `mod` with a common period, and `simulate` and `sweep` take any"
    )]
    NotPeriodic,
    #[error(
        "the parameter moves the times at which the forcing jumps, which `bifurcate` cannot follow; `sweep` applies"
    )]
    MovingJumps,
}

impl<'a> CycleProblem<'a> {
    pub fn new(system: &'a ParametrisedSystem<'a>, values: &'a Values) -> Result<CycleProblem<'a>, UnsuitableForcing> {
        let range = system.range.each_ref().map(number::to_f64);
        let field = VectorField::within(system.model, values, &[system.parameter], &[(system.parameter, range)]);
        let flow = field.expect("the other parameters have values").system;
        let forcing = (!flow.is_autonomous()).then(|| PeriodicForcing::new(system, &flow, range)).transpose()?;
        Ok(CycleProblem { system, values, range, flow, forcing, work_left: Cell::new(MAX_WORK) })
    }

    /// A change in the parameter that counts as large. A range over several decades is walked finely at its small end.
    pub fn parameter_scale(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        let nearest = if low > 0.0 || high < 0.0 { low.abs().min(high.abs()) } else { f64::INFINITY };
        ((high - low) / 4.0).min(value.abs().max(nearest))
    }

    /// What the error in a value of the parameter is relative to.
    pub fn magnitude(&self, value: f64) -> f64 {
        value.abs().max(0.1 * self.parameter_scale(value))
    }

    /// The unit in which an orbit's durations are counted.
    pub fn time_unit(&self, value: f64) -> f64 {
        self.forcing.as_ref().map_or(1.0, |forcing| forcing.period.eval(|_| value))
    }
}

impl PeriodicForcing {
    fn new(system: &ParametrisedSystem, flow: &OdeSystem, [low, high]: [f64; 2]) -> Result<Self, UnsuitableForcing> {
        // Off the round numbers, at which two periods might have a common multiple by chance.
        let probes = [0.137, 0.883].map(|share| low + share * (high - low));
        let period_at = |value: f64| {
            forcing_period(flow.formulas(), system.model.time(), &|var| (var == system.parameter).then_some(value))
        };
        let period = period_at(probes[0]).filter(|period| period_at(probes[1]).as_ref() == Some(period));
        let period = period.ok_or(UnsuitableForcing::NotPeriodic)?;
        let [breaks, others] = probes.map(|value| {
            let period = period.eval(|_| value);
            flow.switching_times(&[value], period).into_iter().map(|time| time / period).collect::<Vec<f64>>()
        });
        if breaks.len() == others.len() && breaks.iter().zip(&others).all(|(a, b)| (a - b).abs() < 1e-12) {
            Ok(PeriodicForcing { period, breaks })
        } else if flow.formulas().iter().any(|rate| rate.calls(Function::jumps)) {
            Err(UnsuitableForcing::MovingJumps)
        } else {
            Ok(PeriodicForcing { period, breaks: Vec::new() })
        }
    }
}

/// One of the model's states that moves round the cycles, and how it is measured.
#[derive(Clone, Copy)]
pub struct OrbitCoordinate {
    pub state: usize,
    /// `None` for a population, which is taken in its logarithm.
    pub unit: Option<f64>,
}

/// The flow on one face. Each tape takes the coordinates, the time and the parameter.
pub struct CycleEquations<'a> {
    pub problem: &'a CycleProblem<'a>,
    pub coordinates: Vec<OrbitCoordinate>,
    /// The flow without the conserved totals, in the model's own units.
    pub reduced: Reduced,
    /// For each coordinate: its rate, that rate's derivative by each coordinate, and by the parameter.
    pub linearisation: Tape,
    /// For each group of absent states that feed each other: how many, and their Jacobian.
    pub invaders: Vec<(usize, Tape)>,
    /// Whether the totals fix every state that is present. One then stands as a coordinate, and is drawn to its value.
    pub is_fixed: bool,
    whole: Tape,
    /// The step functions of the states.
    steps: Option<Tape>,
}

impl<'a> CycleEquations<'a> {
    /// For the cycles near a point. `sizes` has a positive size for each of the model's states.
    pub fn new(problem: &'a CycleProblem<'a>, point: &[f64], sizes: &[f64], value: f64) -> CycleEquations<'a> {
        let (time, parameter) = (problem.system.model.time(), problem.system.parameter);
        // A total is solved for its largest state, which loses least by being a difference.
        let mut order: Vec<usize> = (0..point.len()).collect();
        order.order_by(|&a, &b| point[b].abs().total_cmp(&point[a].abs()));
        let mut reduced = problem.system.reduced(order);
        let rate = |state: &Var| {
            problem.flow.formulas()[state.index()].substitute(|var| reduced.whole.get(var.index()).cloned())
        };
        reduced.rates = reduced.states.iter().map(rate).collect();

        let at_zero = problem.flow.absent_states(point, &[value]);
        let is_absent = |var: Var| at_zero.get(var.index()) == Some(&true) && problem.flow.has_floor(var.index());
        let is_fixed = reduced.states.iter().all(|&state| is_absent(state));
        if let Some(state) = (0..point.len()).map(Var::at).find(|state| is_fixed && !reduced.states.contains(state)) {
            reduced.states.push(state);
            reduced.rates.push(&reduced.whole[state.index()] - Expr::var(state));
        }
        let (absent, present): (Vec<usize>, Vec<usize>) =
            (0..reduced.states.len()).partition(|&k| is_absent(reduced.states[k]));
        let coordinate = |&k: &usize| {
            let state = reduced.states[k].index();
            let is_population = problem.flow.has_floor(state) && point[state] > 0.0 && !problem.has_pulses_of(state);
            OrbitCoordinate { state, unit: (!is_population).then(|| libm::ldexp(1.0, libm::frexp(sizes[state]).1 - 1)) }
        };
        let coordinates: Vec<OrbitCoordinate> = present.iter().map(coordinate).collect();
        let vars: Vec<Var> = coordinates.iter().map(|it| Var::at(it.state)).collect();
        let inputs = [&vars[..], &[time, parameter]].concat();

        let chart =
            LogarithmicChart::new(coordinates.iter().filter(|it| it.unit.is_none()).map(|it| Var::at(it.state)));
        let unit = |var: Var| {
            let unit = coordinates.iter().find(|it| it.state == var.index())?.unit?;
            Rat::try_from(unit).ok().map(Expr::number)
        };
        let pace = problem.forcing.as_ref().map_or_else(Expr::one, |forcing| forcing.period.clone());
        let scaled = |expr: &Expr| {
            let replaced = |var: Var| match var {
                _ if is_absent(var) => Some(Expr::zero()),
                _ if var == time => Some(&pace * Expr::var(time)),
                _ => Some(unit(var)? * Expr::var(var)),
            };
            expr.substitute(replaced).without_zeros()
        };
        let row = |(&k, &var): (&usize, &Var)| {
            let rate = &pace * chart.rate(var, &scaled(&reduced.rates[k])) / unit(var).unwrap_or_else(Expr::one);
            let slopes: Vec<Expr> = vars.iter().chain([&parameter]).map(|&by| rate.diff(by).without_zeros()).collect();
            [vec![rate], slopes].concat()
        };
        let linearisation: Vec<Expr> = present.iter().zip(&vars).flat_map(row).collect();

        let (rare, rates): (Vec<Var>, Vec<Expr>) =
            absent.iter().map(|&k| (reduced.states[k], reduced.rates[k].clone())).unzip();
        let on_face =
            |row: Vec<Expr>| row.iter().map(|entry| &pace * chart.expr(&scaled(entry))).collect::<Vec<Expr>>();
        let invasion: Vec<Vec<Expr>> = true_jacobian(&rates, &rare).into_iter().map(on_face).collect();
        let group = |block: Vec<usize>| (block.len(), Tape::new(&principal(&invasion, &block).concat(), &inputs));

        let compiled = |exprs: Vec<&Expr>| {
            Tape::new(&exprs.into_iter().map(|expr| chart.expr(&scaled(expr))).collect::<Vec<_>>(), &inputs)
        };
        let is_step = |expr: &&Expr| {
            matches!(expr.node(), Node::Call(function, _) if function.jumps() && *function != Function::If)
                && vars.iter().any(|&var| expr.uses(var))
        };
        let steps: Vec<&Expr> = postorder(&reduced.rates).into_iter().filter(is_step).collect();
        CycleEquations {
            linearisation: Tape::new(&linearisation, &inputs),
            invaders: blocks(&invasion).into_iter().map(group).collect(),
            whole: compiled(reduced.whole.iter().collect()),
            steps: (!steps.is_empty()).then(|| compiled(steps)),
            is_fixed,
            problem,
            coordinates,
            reduced,
        }
    }

    pub fn is_forced(&self) -> bool {
        self.problem.forcing.is_some()
    }

    /// Sets the inputs of the tapes to a stage of an interval, whose ends are at these times.
    pub fn set_inputs(&self, inputs: &mut Vec<f64>, orbit: &Orbit, (interval, stage): (usize, usize), ends: &[f64]) {
        // The last stage belongs to its own side of a jump in the forcing.
        let time = ends[0] + RADAU.points[stage + 1] * (ends[1] - ends[0]) - 1e-13 * ends[1];
        inputs.clear();
        inputs.extend_from_slice(orbit.node(interval, stage + 1));
        inputs.extend([time, orbit.value]);
    }

    /// The model's states at these coordinates.
    pub fn point(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut point = self.whole.values(&[coordinates, &[0.0; 2]].concat());
        // The chart holds an exponential above a least size.
        for (coordinate, &value) in
            self.coordinates.iter().zip(coordinates).filter(|it| it.0.unit.is_none() && *it.1 < -500.0)
        {
            point[coordinate.state] = libm::exp(value);
        }
        point
    }

    /// Whether the rates jump somewhere along an orbit, so that their derivatives do not tell its multipliers.
    pub fn jumps_along(&self, orbit: &Orbit) -> bool {
        let Some(steps) = &self.steps else { return false };
        let (times, mut inputs) = (orbit.times(), Vec::new());
        let mut values = (0..orbit.intervals() * STAGES).map(|k| {
            self.set_inputs(&mut inputs, orbit, (k / STAGES, k % STAGES), &times[k / STAGES..]);
            steps.values(&inputs)
        });
        let first = values.next();
        values.any(|next| Some(&next) != first.as_ref())
    }

    /// Of the model's states. Each extreme is taken from the best node to the top of the parabola through its neighbours.
    pub fn extent(&self, orbit: &Orbit) -> BoundingBox {
        let (ends, points) =
            (orbit.times(), orbit.nodes.chunks(orbit.dimension).map(|it| self.point(it)).collect::<Vec<_>>());
        let stride = |k: usize| {
            (ends[k / STAGES + 1] - ends[k / STAGES]) * (RADAU.points[k % STAGES + 1] - RADAU.points[k % STAGES])
        };
        let (count, mut extent) = (points.len(), BoundingBox::at(&points[0]));
        points.iter().for_each(|point| extent.include(point));
        for (state, extreme) in
            extent.low.clone().into_iter().enumerate().chain(extent.high.clone().into_iter().enumerate())
        {
            let k = points.iter().position(|point| point[state] == extreme).unwrap_or(0);
            let (before, after) = (stride(k), stride((k + 1) % count));
            let rise = (extreme - points[(k + count - 1) % count][state]) / before;
            let fall = (extreme - points[(k + 1) % count][state]) / after;
            let shift = (rise * after - fall * before) / (2.0 * (rise + fall));
            if shift.is_finite() {
                let (start, mut coordinates) = (ends[k / STAGES], Vec::new());
                let time = start + RADAU.points[k % STAGES + 1] * (ends[k / STAGES + 1] - start);
                orbit.sample(&ends, time + shift, &mut coordinates);
                extent.include(&self.point(&coordinates));
            }
        }
        extent
    }
}

impl CycleProblem<'_> {
    /// A state that is fed in bursts would have a logarithm that jumps.
    fn has_pulses_of(&self, state: usize) -> bool {
        self.flow.formulas()[state].calls(Function::jumps) && !self.flow.is_factor(state)
    }
}
