//! The diagram of any model, by continuation from the equilibria found at several values.

use super::flow::{CompiledFlow, FaceEquations};
use super::path::{ImplicitCurve, Vector};
use super::results::{
    Bifurcation, Branch, BranchPoint, DiagramParts, NotIsolated, Regime, RegimeEquilibrium, rounded_signs,
};
use super::system::ParametrisedSystem;
use crate::algebra::real::Real;
use crate::algebra::{Expr, Rat, Var, number};
use crate::analysis::equilibria::ByName;
use crate::checker::branches::Expansion;
use crate::checker::equilibria::EquilibriumEquations;
use crate::numeric::Tape;

/// Equilibria are sought at this many values, and then between the bifurcations that those lead to.
const SEEDS: i32 = 9;
const MAX_SEEDS: usize = 40;
/// The share of the usual work that each search may take.
const SEED_SHARE: u64 = 40;
/// Two located points that agree to this share are one.
const SAME: f64 = 1e-6;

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
    system: &'a ParametrisedSystem<'a>,
    flow: CompiledFlow,
    derivatives: Tape,
    /// Each curve's places, and its points.
    curves: Vec<(Vec<usize>, Vec<Vector>)>,
    parts: DiagramParts,
}

pub fn parts(system: &ParametrisedSystem) -> Result<DiagramParts, NotIsolated> {
    let [low, high] = &system.range;
    let inputs: Vec<Var> = system.flow.states.iter().copied().chain([system.parameter]).collect();
    let flow = CompiledFlow::new(
        &system.flow,
        &system.problem.pattern,
        &[(system.parameter, [low, high].map(number::to_f64))],
    );
    let derivatives = Tape::new(&system.derivatives.exprs, &inputs);
    let mut tracer = Tracer { system, flow, derivatives, curves: Vec::new(), parts: DiagramParts::default() };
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
    Ok(tracer.parts)
}

impl Tracer<'_> {
    /// Follows each equilibrium at these values that is on no curve yet. Fails if most values have a continuum.
    fn seed(&mut self, values: Vec<Rat>) -> Result<(), NotIsolated> {
        let (mut seeds, mut continua) = (Vec::new(), 0);
        for value in &values {
            match equilibria_at(&self.system.problem, &[(self.system.parameter, value.clone())]) {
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
            bifurcations.into_iter().for_each(|found| self.parts.note(found, SAME));
            self.parts.branches.extend(branches);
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
        let expansion = Expansion::rounded(&self.system.derivatives, self.derivatives.values(inputs));
        let (value, point) = (inputs[self.flow.size], self.flow.point(inputs));
        Some(match critical.im.abs() {
            frequency if frequency > SAME * size => self.system.hopf(&expansion, frequency, value, &point),
            _ => self.system.singular(&expansion, value, &point),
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
                self.system.model,
                &rounded_signs(&self.flow.point(&middle)),
                self.flow.inertia(&middle),
            );
            let point = |at: &Vector| BranchPoint {
                value: value(at),
                point: ByName::states(self.system.model, self.flow.point(&face.inputs(at))),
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
        let mut cuts: Vec<f64> = self.parts.bifurcations.iter().map(|found| found.value).chain([low, high]).collect();
        for end in self.parts.branches.iter().flat_map(|branch| [branch.points.first(), branch.points.last()]).flatten()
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
            let equilibria = self.parts.branches.iter().filter(spans).map(|branch| branch.member.clone()).collect();
            self.parts.extend(Regime { from: ends[0], to: ends[1], equilibria });
        }
    }
}
