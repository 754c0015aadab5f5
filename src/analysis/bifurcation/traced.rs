//! The diagram of any model, by continuation from the equilibria found at several values.

use super::diagram::{Findings, ParametrisedSystem, rounded_signs};
use super::path::{ImplicitCurve, Vector};
use super::{Bifurcation, Branch, BranchPoint, NotIsolated, Regime, RegimeEquilibrium};
use crate::algebra::real::{Inertia, Real};
use crate::algebra::{Expr, Rat, Signs, Var, number};
use crate::analysis::equilibria::{ByName, Eigenvalue, spectrum};
use crate::checker::branches::Expansion;
use crate::checker::equilibria::{EquilibriumEquations, Reduced};
use crate::numeric::Tape;
use nalgebra::DMatrix;

/// Equilibria are sought at this many values, and then between the bifurcations that those lead to.
const SEEDS: i32 = 9;
const MAX_SEEDS: usize = 40;
/// The share of the usual work that each search may take.
const SEED_SHARE: u64 = 40;
/// Two located points that agree to this share are one.
const SAME: f64 = 1e-6;
/// A real part this small beside the Jacobian's entries is rounding noise.
const NOISE: f64 = 1e-14;
/// A branch is given up once a state is this many times larger than at any seed.
const FARTHEST: f64 = 1e6;

/// The flow in floating point, as a function of the states that remain and then the free parameters.
pub(super) struct Compiled {
    pub size: usize,
    rates: Tape,
    slopes: Tape,
    whole: Tape,
    pattern: Vec<Signs>,
    states: Vec<Var>,
    pub ranges: Vec<[f64; 2]>,
    /// The size of each state, below which it is not measured relative to itself.
    pub typical: Vec<f64>,
}

/// The equilibria on which some states stay zero. Its unknowns are the other states and the parameters.
pub(super) struct FaceEquations<'a> {
    pub flow: &'a Compiled,
    /// The places of its unknowns among the flow's.
    pub places: Vec<usize>,
}

impl Compiled {
    pub fn new(flow: &Reduced, pattern: &[Signs], parameters: &[(Var, [f64; 2])]) -> Compiled {
        let inputs: Vec<Var> = flow.states.iter().copied().chain(parameters.iter().map(|axis| axis.0)).collect();
        let slopes: Vec<Expr> =
            flow.rates.iter().flat_map(|rate| inputs.iter().map(|&var| rate.diff(var).without_zeros())).collect();
        let [rates, slopes, whole] = [&flow.rates, &slopes, &flow.whole].map(|exprs| Tape::new(exprs, &inputs));
        let (size, ranges) = (flow.states.len(), parameters.iter().map(|axis| axis.1).collect());
        Compiled {
            size,
            rates,
            slopes,
            whole,
            pattern: pattern.to_vec(),
            states: flow.states.clone(),
            ranges,
            typical: vec![0.0; size],
        }
    }

    /// The flow's inputs at a point of the model.
    pub fn inputs(&self, point: &[f64], parameters: &[f64]) -> Vec<f64> {
        self.states.iter().map(|state| point[state.index()]).chain(parameters.iter().copied()).collect()
    }

    /// Takes account of a seed's size.
    pub fn meet(&mut self, inputs: &[f64]) {
        self.typical.iter_mut().zip(inputs).for_each(|(size, x)| *size = size.max(x.abs()));
    }

    pub fn point(&self, inputs: &[f64]) -> Vec<f64> {
        self.whole.values(inputs)
    }

    pub fn jacobian(&self, inputs: &[f64]) -> Vec<Vec<f64>> {
        self.slopes.values(inputs).chunks(inputs.len()).map(|row| row[..self.size].to_vec()).collect()
    }

    pub fn eigenvalues(&self, inputs: &[f64]) -> Vec<Eigenvalue> {
        spectrum(&self.jacobian(inputs), None)
    }

    /// A real part of rounding size counts as on the axis.
    pub fn inertia(&self, inputs: &[f64]) -> Option<Inertia> {
        let all = Some(self.eigenvalues(inputs)).filter(|all| all.len() == self.size)?;
        let count = |test: &dyn Fn(&Eigenvalue) -> bool| all.iter().filter(|z| test(z)).count();
        let noise = NOISE * all.iter().fold(0.0, |size: f64, z| size.max(z.re.hypot(z.im)));
        let (negative, positive, zero) =
            (count(&|z| z.re < -noise), count(&|z| z.re > noise), count(&|z| z.re.abs() <= noise && z.im == 0.0));
        Some(Inertia { negative, positive, zero, imaginary: self.size - negative - positive - zero })
    }

    /// The smallest face through an equilibrium that the flow keeps to.
    pub fn face(&self, inputs: &[f64]) -> FaceEquations<'_> {
        let mut absent: Vec<usize> = (0..self.size).filter(|&k| inputs[k] == 0.0).collect();
        loop {
            let nudge = |(k, x): (usize, &f64)| {
                if absent.contains(&k) { 0.0 } else { x + 1e-3 * (x.abs() + 1e-3) / (k as f64 + 1.7) }
            };
            let rates = self.rates.values(&inputs.iter().enumerate().map(nudge).collect::<Vec<_>>());
            let Some(place) = absent.iter().position(|&k| rates[k] != 0.0) else { break };
            absent.remove(place);
        }
        FaceEquations { flow: self, places: (0..inputs.len()).filter(|k| !absent.contains(k)).collect() }
    }
}

impl FaceEquations<'_> {
    pub fn inputs(&self, at: &Vector) -> Vec<f64> {
        let mut inputs = vec![0.0; self.flow.size + self.flow.ranges.len()];
        self.places.iter().zip(at).for_each(|(&k, x)| inputs[k] = *x);
        inputs
    }

    pub fn unknowns(&self, inputs: &[f64]) -> Vector {
        Vector::from_iterator(self.places.len(), self.places.iter().map(|&k| inputs[k]))
    }
}

impl ImplicitCurve for FaceEquations<'_> {
    fn linearise(&self, at: &Vector) -> Option<(Vector, DMatrix<f64>)> {
        let (inputs, rows) = (self.inputs(at), at.len() - self.flow.ranges.len());
        let (rates, slopes) = (self.flow.rates.values(&inputs), self.flow.slopes.values(&inputs));
        let residuals = Vector::from_fn(rows, |i, _| rates[self.places[i]]);
        let slopes = DMatrix::from_fn(rows, at.len(), |i, j| slopes[self.places[i] * inputs.len() + self.places[j]]);
        residuals.iter().chain(&slopes).all(|x| x.is_finite()).then_some((residuals, slopes))
    }

    fn scales(&self, at: &Vector) -> Vector {
        let scale = |(&k, x): (&usize, &f64)| match k.checked_sub(self.flow.size) {
            Some(axis) => {
                let [low, high] = self.flow.ranges[axis];
                // A range over several decades is walked more finely at its small end.
                if low > 0.0 { (high - low).min(10.0 * x.abs().max(low)) } else { high - low }
            }
            None if self.flow.typical[k] == 0.0 => 1.0 + x.abs(),
            None => 2.0 * x.abs() + 0.1 * self.flow.typical[k],
        };
        Vector::from_iterator(at.len(), self.places.iter().zip(at).map(scale))
    }

    fn is_inside(&self, at: &Vector) -> bool {
        let inputs = self.inputs(at);
        let (states, parameters) = inputs.split_at(self.flow.size);
        let signs = rounded_signs(&self.flow.point(&inputs));
        signs.iter().zip(&self.flow.pattern).all(|(sign, allowed)| sign.within(*allowed))
            && parameters.iter().zip(&self.flow.ranges).all(|(value, [low, high])| (low..=high).contains(&value))
            && states.iter().zip(&self.flow.typical).all(|(x, size)| x.abs() <= FARTHEST * (1.0 + size))
    }
}

/// The isolated equilibria with these values for the free parameters, as far as a short search finds them.
pub(super) fn equilibria_at(
    problem: &EquilibriumEquations,
    values: &[(Var, Rat)],
) -> Result<Vec<Vec<f64>>, NotIsolated> {
    let pin = |equation: &Expr| {
        equation.substitute(|var| values.iter().find(|value| value.0 == var).map(|value| Expr::number(value.1.clone())))
    };
    let equations = problem.equations.iter().map(pin).collect();
    let short = EquilibriumEquations { equations, work: problem.work / SEED_SHARE, ..problem.clone() };
    let found = short.eliminate(problem.work / 4).unwrap_or_else(|| short.solve());
    if found.continua.is_empty() {
        Ok(found.points.iter().map(|point| point.iter().map(Real::to_f64).collect()).collect())
    } else {
        Err(NotIsolated)
    }
}

struct Tracer<'a> {
    setting: &'a ParametrisedSystem<'a>,
    flow: Compiled,
    derivatives: Tape,
    /// Each curve's places, and its points.
    curves: Vec<(Vec<usize>, Vec<Vector>)>,
    findings: Findings,
}

pub fn findings(setting: &ParametrisedSystem) -> Result<Findings, NotIsolated> {
    let [low, high] = &setting.range;
    let inputs: Vec<Var> = setting.flow.states.iter().copied().chain([setting.parameter]).collect();
    let flow =
        Compiled::new(&setting.flow, &setting.problem.pattern, &[(setting.parameter, [low, high].map(number::to_f64))]);
    let derivatives = Tape::new(&setting.derivatives.exprs, &inputs);
    let mut tracer = Tracer { setting, flow, derivatives, curves: Vec::new(), findings: Findings::default() };
    // Off the round numbers, where a model is most often degenerate.
    let spread = (0..SEEDS).map(|k| low + (high - low) * number::ratio(1 + 126 * k, 1010));
    tracer.seed(spread.collect())?;
    let between = |ends: &[f64]| {
        Rat::simplest_in(
            Rat::try_from(0.6 * ends[0] + 0.4 * ends[1]).unwrap_or_default(),
            Rat::try_from(0.4 * ends[0] + 0.6 * ends[1]).unwrap_or_default(),
        )
    };
    _ = tracer.seed(tracer.cuts().windows(2).map(between).take(MAX_SEEDS).collect());
    tracer.regimes();
    Ok(tracer.findings)
}

impl Tracer<'_> {
    /// Follows each equilibrium at these values that is on no curve yet. Fails if most values have a continuum.
    fn seed(&mut self, values: Vec<Rat>) -> Result<(), NotIsolated> {
        let (mut seeds, mut continua) = (Vec::new(), 0);
        for value in &values {
            match equilibria_at(&self.setting.problem, &[(self.setting.parameter, value.clone())]) {
                Ok(points) => {
                    seeds.extend(points.iter().map(|point| self.flow.inputs(point, &[number::to_f64(value)])))
                }
                Err(NotIsolated) => continua += 1,
            }
        }
        seeds.iter().for_each(|seed| self.flow.meet(seed));
        // The lower faces come first, since a branch point is located best on them.
        seeds.sort_by_key(|seed| seed.iter().filter(|x| **x != 0.0).count());
        for seed in seeds {
            let face = self.flow.face(&seed);
            let start = face.unknowns(&seed);
            let has_seed = |(places, points): &(Vec<usize>, Vec<Vector>)| {
                *places == face.places && points.windows(2).any(|ends| face.passes(&ends[0], &ends[1], &start))
            };
            if self.curves.iter().any(has_seed) {
                continue;
            }
            let points = face.trace(&start, &Vector::zeros(start.len() - 1).push(1.0));
            let (bifurcations, branches) = self.walk(&face, &points);
            self.curves.push((face.places, points));
            bifurcations.into_iter().for_each(|found| self.findings.note(found, SAME));
            self.findings.branches.extend(branches);
        }
        if 2 * continua > values.len() { Err(NotIsolated) } else { Ok(()) }
    }

    /// Splits a curve wherever the number of eigenvalues on the right changes.
    fn walk(&self, face: &FaceEquations, points: &[Vector]) -> (Vec<Bifurcation>, Vec<Branch>) {
        let unstable = |at: &Vector| self.flow.inertia(&face.inputs(at)).map(|counts| counts.positive);
        let (mut bifurcations, mut stretches) = (Vec::new(), vec![vec![points[0].clone()]]);
        for ends in points.windows(2) {
            let mut from = ends[0].clone();
            for _ in 0..2 * self.flow.size {
                let before = unstable(&from);
                if before == unstable(&ends[1]) {
                    break;
                }
                let [at, beyond] = face.bisect(&from, &ends[1], |at| unstable(at) == before);
                // Where a curve ends on a lower face, the crossing belongs to that face.
                let gaps = [&points[0], &points[points.len() - 1]]
                    .map(|end| (end - &at).component_div(&face.scales(&at)).norm());
                if gaps.iter().all(|gap| *gap > SAME) || points[0] == points[points.len() - 1] {
                    bifurcations.extend(self.classify(&face.inputs(&at), &face.inputs(&beyond)));
                    stretches.last_mut().into_iter().for_each(|stretch| stretch.push(at.clone()));
                    stretches.push(vec![at]);
                }
                from = beyond.lerp(&ends[1], 1e-7);
            }
            stretches.last_mut().into_iter().for_each(|stretch| stretch.push(ends[1].clone()));
        }
        (bifurcations, stretches.iter().flat_map(|stretch| self.branches(face, stretch)).collect())
    }

    /// `None` where the eigenvalues jump, as at the corner of a `min`.
    fn classify(&self, inputs: &[f64], beyond: &[f64]) -> Option<Bifurcation> {
        let nearest =
            |inputs: &[f64]| self.flow.eigenvalues(inputs).into_iter().min_by(|a, b| a.re.abs().total_cmp(&b.re.abs()));
        let (critical, after) = (nearest(inputs)?, nearest(beyond)?);
        let size = self.flow.jacobian(inputs).concat().iter().fold(1.0, |size: f64, x| size.max(x.abs()));
        (critical.re.abs().max(after.re.abs()) < SAME * size).then_some(())?;
        let expansion = Expansion::rounded(&self.setting.derivatives, self.derivatives.values(inputs));
        let (value, point) = (inputs[self.flow.size], self.flow.point(inputs));
        Some(match critical.im.abs() {
            frequency if frequency > SAME * size => self.setting.hopf(&expansion, frequency, value, &point),
            _ => self.setting.singular(&expansion, value, &point),
        })
    }

    /// A stretch in pieces along which the parameter increases.
    fn branches(&self, face: &FaceEquations, stretch: &[Vector]) -> Vec<Branch> {
        let value = |at: &Vector| at[at.len() - 1];
        let steps: Vec<&[Vector]> = stretch.windows(2).filter(|ends| value(&ends[0]) != value(&ends[1])).collect();
        let rises = |ends: &[Vector]| value(&ends[0]) < value(&ends[1]);
        let branch = |steps: &[&[Vector]]| {
            let ends = steps[steps.len() / 2];
            let middle = face.inputs(&face.between(&ends[0], &ends[1], 0.5).unwrap_or_else(|| ends[0].clone()));
            let member = RegimeEquilibrium::new(
                self.setting.model,
                &rounded_signs(&self.flow.point(&middle)),
                self.flow.inertia(&middle),
            );
            let point = |at: &Vector| BranchPoint {
                value: value(at),
                point: ByName::states(self.setting.model, self.flow.point(&face.inputs(at))),
            };
            let mut points: Vec<BranchPoint> =
                [&steps[0][0]].into_iter().chain(steps.iter().map(|ends| &ends[1])).map(point).collect();
            points.sort_by(|a, b| a.value.total_cmp(&b.value));
            Branch { member, points }
        };
        steps.chunk_by(|a, b| rises(a) == rises(b)).map(branch).collect()
    }

    /// The ends of the range, the bifurcations, and the other ends of branches.
    fn cuts(&self) -> Vec<f64> {
        let [low, high] = self.flow.ranges[0];
        let mut cuts: Vec<f64> =
            self.findings.bifurcations.iter().map(|found| found.value).chain([low, high]).collect();
        for end in
            self.findings.branches.iter().flat_map(|branch| [branch.points.first(), branch.points.last()]).flatten()
        {
            if cuts.iter().all(|cut| (cut - end.value).abs() > 1e-4 * (high - low)) {
                cuts.push(end.value);
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < 1e-9 * (high - low));
        cuts
    }

    fn regimes(&mut self) {
        for ends in self.cuts().windows(2) {
            let middle = (ends[0] + ends[1]) / 2.0;
            let spans = |branch: &&Branch| {
                branch.points[0].value <= middle && middle < branch.points[branch.points.len() - 1].value
            };
            let equilibria = self.findings.branches.iter().filter(spans).map(|branch| branch.member.clone()).collect();
            self.findings.extend(Regime { from: ends[0], to: ends[1], equilibria });
        }
    }
}
