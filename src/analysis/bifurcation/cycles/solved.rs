//! A cycle that solves the collocation equations, and the steps from it to its neighbours.

use super::equations::CycleEquations;
use super::floquet::Multipliers;
use super::mesh::MeshLoad;
use super::metric::OrbitMetric;
use super::newton::NewtonSystem;
use super::orbit::Orbit;

const MAX_ITERATIONS: usize = 10;
const MAX_MESHES: usize = 6;

/// A correction this small beside the orbit ends the iteration. The multipliers are those from before it.
const CONVERGED: f64 = 1e-7;

/// The same, where a bifurcation is being located.
const EXACT: f64 = 1e-10;

/// Corrections that stop shrinking below this are rounding noise.
const ROUNDING: f64 = 1e-5;

pub struct SolvedCycle<'a> {
    pub equations: &'a CycleEquations<'a>,
    pub orbit: Orbit,
    /// Of the branch, of length one.
    pub tangent: Orbit,
    pub metric: OrbitMetric,
    pub multipliers: Multipliers,
    pub system: NewtonSystem,
    /// How hard the step to it was: the share of the step by which it lies off the tangent, or by which the tangent turned.
    pub bend: f64,
    pub iterations: usize,
}

/// A solution of the collocation equations on a mesh that is yet to be judged.
struct Corrected {
    orbit: Orbit,
    tangent: Orbit,
    metric: OrbitMetric,
    system: NewtonSystem,
    iterations: usize,
}

impl Corrected {
    /// Newton's method, orthogonally to `border`. No correction may be longer than `reach`, and the last is below `goal`.
    fn new(equations: &CycleEquations, mut orbit: Orbit, border: &Orbit, [reach, goal]: [f64; 2]) -> Option<Corrected> {
        let (metric, mut system, mut previous) =
            (OrbitMetric::new(equations, &orbit), NewtonSystem::default(), f64::INFINITY);
        for iterations in 1..=MAX_ITERATIONS {
            system.factor(equations, &orbit, &metric, border)?;
            let [correction, tangent] = system.solve()?;
            let length = metric.length(&correction);
            (length <= reach && (iterations < 3 || length < previous.max(ROUNDING * metric.size))).then_some(())?;
            orbit.add(&correction, 1.0);
            if length < goal * metric.size || length < ROUNDING * metric.size && length > 0.3 * previous {
                let metric = OrbitMetric::new(equations, &orbit);
                let tangent = Some(metric.normalised(tangent)).filter(|tangent| tangent.value.is_finite())?;
                return Some(Corrected { orbit, tangent, metric, system, iterations });
            }
            previous = length;
        }
        None
    }

    /// Changes the mesh until it suits. With `holds_value` the parameter stays as it is.
    fn adapted(mut self, equations: &CycleEquations, fineness: f64, holds_value: bool) -> Option<Corrected> {
        for round in 0..MAX_MESHES {
            let load = MeshLoad::new(equations, &self.orbit, &self.system.jacobians, fineness);
            if load.is_accurate() && (round > 0 || !load.is_wasteful()) {
                return Some(self);
            }
            let mesh = load.balanced(equations, &self.orbit)?;
            let mut border = self.orbit.change_on_mesh(&self.tangent, &mesh);
            if holds_value {
                border = border.along_parameter().scaled(self.tangent.value.signum());
            }
            self = Corrected {
                iterations: self.iterations,
                ..Corrected::new(equations, self.orbit.on_mesh(&mesh), &border, [0.3, CONVERGED])?
            };
        }
        None
    }

    fn finished<'a>(self, equations: &'a CycleEquations<'a>, bend: f64) -> Option<SolvedCycle<'a>> {
        let Corrected { orbit, tangent, metric, system, iterations } = self;
        let multipliers = Multipliers::new(equations, &orbit, &system).filter(|_| !equations.jumps_along(&orbit))?;
        Some(SolvedCycle { equations, orbit, tangent, metric, multipliers, system, bend, iterations })
    }
}

impl<'a> SolvedCycle<'a> {
    /// The cycle near a guess, orthogonally to a direction.
    pub fn near(equations: &'a CycleEquations<'a>, guess: Orbit, border: &Orbit) -> Option<SolvedCycle<'a>> {
        Corrected::new(equations, guess, border, [1.0, CONVERGED])?
            .adapted(equations, 1.0, false)?
            .finished(equations, 0.0)
    }

    /// The cycle near a guess at the same value of the parameter. Its tangent points to higher values.
    pub fn at_value(equations: &'a CycleEquations<'a>, guess: Orbit) -> Option<SolvedCycle<'a>> {
        let (border, value) = (guess.along_parameter(), guess.value);
        let mut found = Corrected::new(equations, guess, &border, [1.0, CONVERGED])?.adapted(equations, 1.0, true)?;
        found.orbit.value = value;
        found.finished(equations, 0.0)
    }

    /// The cycle a step along the branch, unless that bends too much on the way.
    pub fn step(&self, step: f64) -> Option<SolvedCycle<'a>> {
        let guess = self.orbit.plus(&self.tangent, step);
        let next = Corrected::new(self.equations, guess.clone(), &self.tangent, [step.abs() + ROUNDING, CONVERGED])?;
        let strays = (self.metric.length(&next.orbit.plus(&guess, -1.0)) - 10.0 * CONVERGED) / step.abs();
        let turned = self.metric.normalised(next.tangent.clone()).plus(&self.tangent, -1.0);
        let bend = (2.0 * strays).max(self.metric.length(&turned));
        (bend < 0.6).then_some(())?;
        next.adapted(self.equations, 1.0, false)?.finished(self.equations, bend)
    }

    /// The cycle a little way along the branch, on the same mesh.
    pub fn nearby(&self, step: f64) -> Option<SolvedCycle<'a>> {
        Corrected::new(self.equations, self.orbit.plus(&self.tangent, step), &self.tangent, [0.3, EXACT])?
            .finished(self.equations, 0.0)
    }

    /// The same cycle on a mesh that is so many times finer than usual.
    pub fn refined(&self, fineness: f64) -> Option<SolvedCycle<'a>> {
        let mesh = MeshLoad::new(self.equations, &self.orbit, &self.system.jacobians, fineness)
            .balanced(self.equations, &self.orbit)?;
        let border = self.orbit.change_on_mesh(&self.tangent, &mesh);
        Corrected::new(self.equations, self.orbit.on_mesh(&mesh), &border, [0.3, CONVERGED])?
            .finished(self.equations, 0.0)
    }

    pub fn reversed(self) -> SolvedCycle<'a> {
        SolvedCycle { tangent: self.tangent.scaled(-1.0), ..self }
    }

    /// How fast the parameter moves along the tangent, in its scale.
    pub fn drift(&self) -> f64 {
        self.tangent.value * self.metric.parameter.sqrt()
    }

    pub fn period(&self) -> f64 {
        let laps = if self.equations.is_forced() { self.orbit.duration().round() } else { self.orbit.duration() };
        laps * self.equations.problem.time_unit(self.orbit.value)
    }
}
