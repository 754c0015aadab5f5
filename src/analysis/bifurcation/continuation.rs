//! The diagram of any model, by continuation from the equilibria found at several values. Nothing here is proved.

use super::flow::{CompiledFlow, FaceEquations, Seed};
use super::path::{ImplicitCurve, Vector};
use super::perturbed::NormalForms;
use super::results::{
    Bifurcation, BifurcationKind, Branch, BranchPoint, DiagramParts, EquilibriumLabel, NotIsolated, Regime,
    RegimeEquilibrium, rounded_signs,
};
use crate::algebra::real::Real;
use crate::algebra::{Expr, Rat, Signs, Sort, Var, number};
use crate::analysis::equilibria::ByName;
use crate::checker::branches::{BranchShape, LocalKind, ParametrisedSystem};
use crate::checker::equilibria::EquilibriumEquations;
use crate::model::Model;

/// Equilibria are sought at this many values, and then between the bifurcations that those lead to.
const SEEDS: i32 = 9;
const MAX_SEEDS: usize = 40;
/// The share of the usual work that each search may take.
const SEED_SHARE: u64 = 40;
/// Two located points that agree to this share are one.
const SAME: f64 = 1e-6;
/// Near a degenerate branch point the parameter hardly moves, so a curve's place is known only to this share of its
/// scale, while the parameter agrees to rounding.
const FLAT_STATES: f64 = 0.1;
const FLAT_VALUE: f64 = 1e-10;
/// A zero within this share of a step from its end is taken to lie there.
const NEAR_END: f64 = 1e-4;

/// The isolated equilibria with these values for the free parameters, as far as a short search finds them.
pub fn equilibria_at(equations: &EquilibriumEquations, values: &[(Var, Rat)]) -> Result<Vec<Vec<f64>>, NotIsolated> {
    let pin = |equation: &Expr| {
        equation.substitute(|var| values.iter().find(|value| value.0 == var).map(|value| Expr::number(value.1.clone())))
    };
    let pinned = equations.equations.iter().map(pin).collect();
    let short = EquilibriumEquations { equations: pinned, work: equations.work / SEED_SHARE, ..equations.clone() };
    let found = short.eliminate(equations.work / 4).unwrap_or_else(|| short.solve());
    if found.continua.is_empty() {
        Ok(found.points.iter().map(|point| point.iter().map(Real::to_f64).collect()).collect())
    } else {
        Err(NotIsolated)
    }
}

/// The equilibria at these values. Fails if most of them have a continuum.
fn seeds(system: &ParametrisedSystem, values: &[Rat]) -> Result<Vec<Seed>, NotIsolated> {
    let (mut seeds, mut continua) = (Vec::new(), 0);
    for value in values {
        match equilibria_at(&system.equations, &[(system.parameter, value.clone())]) {
            Ok(points) => seeds.extend(points.into_iter().map(|point| (point, vec![number::to_f64(value)]))),
            Err(NotIsolated) => continua += 1,
        }
    }
    if 2 * continua > values.len() { Err(NotIsolated) } else { Ok(seeds) }
}

struct Tracer<'a> {
    model: &'a Model,
    flow: &'a CompiledFlow,
    normal_forms: NormalForms<'a>,
    /// Each curve's places, and its points.
    curves: Vec<(Vec<usize>, Vec<Vector>)>,
    parts: DiagramParts,
}

pub fn parts(system: &ParametrisedSystem) -> Result<DiagramParts, NotIsolated> {
    let [low, high] = &system.range;
    // Off the round numbers, where a model is most often degenerate.
    let spread: Vec<Rat> = (0..SEEDS).map(|k| low + (high - low) * number::ratio(1 + 126 * k, 1010)).collect();
    let first = seeds(system, &spread)?;
    let flow = CompiledFlow::new(system, &[(system.parameter, [low, high].map(number::to_f64))], &first);
    let normal_forms = NormalForms::new(system.model, &flow);
    let mut tracer =
        Tracer { model: system.model, flow: &flow, normal_forms, curves: Vec::new(), parts: DiagramParts::default() };
    tracer.follow(first);
    let between = |ends: &[f64]| {
        Rat::simplest_in(
            Rat::try_from(0.6 * ends[0] + 0.4 * ends[1]).unwrap_or_default(),
            Rat::try_from(0.4 * ends[0] + 0.6 * ends[1]).unwrap_or_default(),
        )
    };
    let gaps: Vec<Rat> = tracer.cuts().windows(2).map(between).take(MAX_SEEDS).collect();
    tracer.follow(gaps.chunks(1).flat_map(|value| seeds(system, value).unwrap_or_default()).collect());
    Ok(DiagramParts { regimes: tracer.regimes(), ..tracer.parts })
}

fn value(at: &Vector) -> f64 {
    at[at.len() - 1]
}

impl Tracer<'_> {
    /// Follows each of these equilibria that is on no curve yet.
    fn follow(&mut self, mut seeds: Vec<Seed>) {
        // The lower faces come first, since a branch point is located best on them.
        seeds.order_by_key(|seed| seed.0.iter().filter(|x| **x != 0.0).count());
        for seed in seeds.iter().map(|(point, values)| self.flow.inputs(point, values)) {
            let face = self.flow.face(&seed);
            let start = face.unknowns(&seed);
            let has_seed = |(places, points): &(Vec<usize>, Vec<Vector>)| {
                *places == face.places && points.windows(2).any(|ends| face.passes(&ends[0], &ends[1], &start))
            };
            if self.curves.iter().any(has_seed) {
                continue;
            }
            let points = face.trace(&start, &Vector::zeros(start.len() - 1).push(1.0));
            let (bifurcations, branches) = self.split(&face, &points);
            self.curves.push((face.places, points));
            bifurcations.into_iter().for_each(|found| self.note(found));
            self.parts.branches.extend(branches);
        }
    }

    /// Adds a bifurcation unless another curve has led to it already.
    fn note(&mut self, found: Bifurcation) {
        let inputs = |one: &Bifurcation| self.flow.inputs(&one.point.values().collect::<Vec<_>>(), &[one.value]);
        let is_within = |known: &Bifurcation, states: f64, value: f64| {
            let is_near = |(k, (a, b)): (usize, (f64, f64))| match k < self.flow.size {
                true => (a - b).abs() <= states * self.flow.scale(k, a),
                false => (a - b).abs() <= value * self.flow.magnitude(k, a),
            };
            (known.kind == BifurcationKind::Hopf) == (found.kind == BifurcationKind::Hopf)
                && inputs(known).into_iter().zip(inputs(&found)).enumerate().all(is_near)
        };
        let is_flat =
            |one: &Bifurcation| one.kind == BifurcationKind::Branch && one.shape == Some(BranchShape::Degenerate);
        let is_same = |known: &Bifurcation| {
            is_within(known, SAME.sqrt(), SAME) || is_flat(known) && is_within(known, FLAT_STATES, FLAT_VALUE)
        };
        let known = &mut self.parts.bifurcations;
        if !known.iter().any(is_same) {
            known.retain(|known| !(is_flat(&found) && is_within(known, FLAT_STATES, FLAT_VALUE)));
            known.insert(known.partition_point(|known| known.value <= found.value), found);
        }
    }

    /// Splits a curve wherever the number of eigenvalues on the right changes.
    fn split(&self, face: &FaceEquations, points: &[Vector]) -> (Vec<Bifurcation>, Vec<Branch>) {
        let inertia = |at: &Vector| self.flow.inertia(&face.inputs(at));
        let unstable = |at: &Vector| inertia(at).map(|counts| counts.positive);
        let (mut bifurcations, mut stretches) = (Vec::new(), vec![vec![points[0].clone()]]);
        let last = points.len() - 1;
        for (place, ends) in points.windows(2).enumerate() {
            let (mut from, after) = (ends[0].clone(), unstable(&ends[1]));
            for _ in 0..2 * self.flow.size {
                let Some((before, after)) = unstable(&from).zip(after).filter(|(before, after)| before != after) else {
                    break;
                };
                let rank = before - usize::from(after < before);
                let Some([at, beyond]) = face.locate(&from, &ends[1], |at| self.excess(face, at, rank)) else { break };
                // Where a curve ends on a lower face, the crossing belongs to that face.
                let gaps = [&points[0], &points[last]].map(|end| (end - &at).component_div(&face.scales(&at)).norm());
                if gaps.iter().all(|gap| *gap > SAME) || points[0] == points[last] {
                    let rose = place
                        .checked_sub(1)
                        .map_or(value(&ends[0]) < value(&at), |k| value(&points[k]) < value(&ends[0]));
                    let rises = points
                        .get(place + 2)
                        .map_or(value(&at) < value(&ends[1]), |next| value(&ends[1]) < value(next));
                    // An eigenvalue that only sinks into rounding noise, as on an asymptote, has not crossed the axis.
                    let (high, low): (&Vector, Vec<&Vector>) = match after < before {
                        true => (&from, points[place + 1..].iter().collect()),
                        false => (&ends[1], points[..=place].iter().rev().collect()),
                    };
                    let crosses = inertia(high).is_some_and(|high| {
                        let mut side =
                            low.into_iter().filter_map(inertia).take_while(|low| low.positive < high.positive);
                        side.any(|low| low.negative > high.negative)
                    });
                    bifurcations.extend(crosses.then(|| self.classify(face, &at, ends, rank, rose != rises)).flatten());
                    stretches.last_mut().into_iter().for_each(|stretch| stretch.push(at.clone()));
                    stretches.push(vec![at]);
                }
                from = beyond.lerp(&ends[1], 1e-7);
            }
            stretches.last_mut().into_iter().for_each(|stretch| stretch.push(ends[1].clone()));
        }
        let mut branches: Vec<Branch> =
            stretches.iter().flat_map(|stretch| self.branches(face, &self.with_zeros(face, stretch))).collect();
        // For the same reason, only a curve that is nowhere hyperbolic is said not to be.
        if points.iter().filter_map(inertia).any(|counts| counts.is_hyperbolic()) {
            for one in branches.iter_mut().map(|branch| &mut branch.equilibrium) {
                if one.inertia.is_some_and(|counts| !counts.is_hyperbolic()) {
                    (one.stability, one.inertia) = (None, None);
                }
            }
        }
        (bifurcations, branches)
    }

    /// With each point added at which a state changes its sign.
    fn with_zeros(&self, face: &FaceEquations, stretch: &[Vector]) -> Vec<Vector> {
        let state = |at: &Vector, k: usize| self.flow.point(&face.inputs(at))[k];
        let mut points = vec![stretch[0].clone()];
        for ends in stretch.windows(2) {
            let [from, to] = [0, 1].map(|end| self.flow.point(&face.inputs(&ends[end])));
            // At a branch point, the zero is the end itself.
            let changes = |&k: &usize| (-1.0 / NEAR_END..-NEAR_END).contains(&(from[k] / to[k]));
            let zero = |k: usize| face.locate(&ends[0], &ends[1], |at| state(at, k)).map(|[at, _]| at);
            let mut zeros: Vec<Vector> = (0..from.len()).filter(changes).filter_map(zero).collect();
            let way = |at: &Vector| (at - &ends[0]).component_div(&face.scales(&ends[0])).norm();
            zeros.order_by(|a, b| way(a).total_cmp(&way(b)));
            points.extend(zeros.into_iter().chain([ends[1].clone()]));
        }
        points
    }

    /// The signs along each step. A state that is present anywhere on them is taken to be so throughout.
    fn signs(&self, face: &FaceEquations, steps: &[&[Vector]]) -> Vec<Vec<Signs>> {
        let along = |ends: &&[Vector]| {
            let [from, to] = [0, 1].map(|end| self.flow.equilibrium(&face.inputs(&ends[end])));
            rounded_signs(&from.iter().zip(to).map(|(from, to)| from + to).collect::<Vec<_>>())
        };
        let mut signs: Vec<Vec<Signs>> = steps.iter().map(along).collect();
        for state in 0..self.model.dimension() {
            let mut last =
                signs.iter().map(|step| step[state]).find(|sign| *sign != Signs::ZERO).unwrap_or(Signs::ZERO);
            for step in &mut signs {
                last = if step[state] == Signs::ZERO { last } else { step[state] };
                step[state] = last;
            }
        }
        signs
    }

    /// Positive if more than `rank` eigenvalues lie right of the axis.
    fn excess(&self, face: &FaceEquations, at: &Vector, rank: usize) -> f64 {
        self.flow.eigenvalues(&face.inputs(at)).map_or(f64::NAN, |all| all[rank].0.re - all[rank].1)
    }

    /// The eigenvalue of this rank passes the axis at a point of this step.
    fn classify(
        &self,
        face: &FaceEquations,
        at: &Vector,
        step: &[Vector],
        rank: usize,
        turns: bool,
    ) -> Option<Bifurcation> {
        let change = |share: f64| {
            let reach = (&step[1] - &step[0]) * share;
            (self.excess(face, &(at + &reach), rank) - self.excess(face, &(at - &reach), rank)).abs()
        };
        let inputs = face.inputs(at);
        let (critical, _) = self.flow.eigenvalues(&inputs)?[rank];
        // Across a corner it changes about as much on a short way as on a long one.
        let jumps = change(0.01) > 0.25 * change(0.5);
        let kind = match turns {
            true if jumps => LocalKind::Fold(Some(BranchShape::NonSmooth)),
            false if jumps => LocalKind::BorderCollision,
            _ if critical.im.abs() > change(1e-5) => return Some(self.normal_forms.hopf(&inputs, critical.im.abs())),
            true => self.normal_forms.zero_eigenvalue(&inputs).unwrap_or(LocalKind::Fold(None)),
            false => self.normal_forms.zero_eigenvalue(&inputs).unwrap_or(LocalKind::Branch(None, None)),
        };
        Some(Bifurcation::local(self.model, kind, value(at), &self.flow.point(&inputs)))
    }

    /// A stretch in pieces along which the parameter increases, and the name stays the same.
    fn branches(&self, face: &FaceEquations, stretch: &[Vector]) -> Vec<Branch> {
        let moves = |ends: &&[Vector]| {
            (value(&ends[0]) - value(&ends[1])).abs() > 1e-10 * self.flow.magnitude(self.flow.size, value(&ends[0]))
        };
        let steps: Vec<&[Vector]> = stretch.windows(2).filter(moves).collect();
        let rises = |ends: &[Vector]| value(&ends[0]) < value(&ends[1]);
        let steps: Vec<(&[Vector], Vec<Signs>)> = steps.iter().copied().zip(self.signs(face, &steps)).collect();
        let branch = |steps: &[(&[Vector], Vec<Signs>)]| {
            let (ends, signs) = &steps[steps.len() / 2];
            let middle = face.inputs(&face.between(&ends[0], &ends[1], 0.5).unwrap_or_else(|| ends[0].clone()));
            let equilibrium = RegimeEquilibrium::new(self.model, signs, self.flow.inertia(&middle));
            let point = |at: &Vector| BranchPoint {
                value: value(at),
                point: ByName::states(self.model, self.flow.equilibrium(&face.inputs(at))),
            };
            let mut points: Vec<BranchPoint> =
                [&steps[0].0[0]].into_iter().chain(steps.iter().map(|step| &step.0[1])).map(point).collect();
            points.order_by(|a, b| a.value.total_cmp(&b.value));
            Branch { equilibrium, points }
        };
        let name = |signs: &[Signs]| EquilibriumLabel::new(self.model, signs);
        steps.chunk_by(|a, b| rises(a.0) == rises(b.0) && name(&a.1) == name(&b.1)).map(branch).collect()
    }

    /// The ends of the range, the bifurcations, and the other ends of branches.
    fn cuts(&self) -> Vec<f64> {
        let ([low, high], scale) = (self.flow.ranges[0], |value: f64| self.flow.scale(self.flow.size, value));
        let mut cuts: Vec<f64> = self.parts.bifurcations.iter().map(|found| found.value).chain([low, high]).collect();
        for end in self.parts.branches.iter().flat_map(|branch| [branch.points.first(), branch.points.last()]).flatten()
        {
            if cuts.iter().all(|cut| (cut - end.value).abs() > 1e-4 * scale(end.value)) {
                cuts.push(end.value);
            }
        }
        cuts.order_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < 1e-9 * scale(*a));
        cuts
    }

    /// Neighbours that nothing tells apart are joined.
    fn regimes(&self) -> Vec<Regime> {
        let mut regimes: Vec<Regime> = Vec::new();
        for ends in self.cuts().windows(2) {
            let middle = (ends[0] + ends[1]) / 2.0;
            let spans = |branch: &&Branch| {
                branch.points[0].value <= middle && middle < branch.points[branch.points.len() - 1].value
            };
            let here: Vec<_> =
                self.parts.branches.iter().filter(spans).map(|branch| branch.equilibrium.clone()).collect();
            let count =
                |all: &[RegimeEquilibrium], one: &RegimeEquilibrium| all.iter().filter(|other| *other == one).count();
            let is_like = |other: &[RegimeEquilibrium]| {
                here.len() == other.len() && here.iter().all(|one| count(&here, one) == count(other, one))
            };
            let is_cut = self.parts.bifurcations.iter().any(|known| known.value == ends[0]);
            match regimes.last_mut() {
                Some(last) if !is_cut && is_like(&last.equilibria) => last.to = ends[1],
                _ => regimes.push(Regime::new(ends[0], ends[1], here)),
            }
        }
        regimes
    }
}
