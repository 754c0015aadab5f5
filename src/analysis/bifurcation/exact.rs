//! The diagram of an algebraic model, from its exact critical values.

use super::results::{DiagramParts, are_close};
use super::system::ParametrisedSystem;
use super::{Bifurcation, BifurcationKind, Branch, BranchPoint, Regime, RegimeEquilibrium};
use crate::algebra::matrix::{characteristic, principal};
use crate::algebra::real::solve::{Chain, Curve};
use crate::algebra::real::{Evaluator, Inertia, Real, inertia, rational_between, sort_distinct};
use crate::algebra::{Expr, Rat, budget, number};
use crate::analysis::equilibria::{ByName, signs_of, spectrum};
use crate::checker::branches::{BranchShape, Crossing, EquilibriumCurves, Scalar, squared_frequency};
use crate::formula::Formula;

/// How many points a branch across the whole range has, and the fewest that any has.
const POINTS: f64 = 160.0;
const FEWEST_POINTS: usize = 12;
/// Exact values agree to rounding.
const SAME: f64 = 1e-15;

struct DiagramBuilder<'a> {
    system: &'a ParametrisedSystem<'a>,
    curves: EquilibriumCurves,
    jacobian: Vec<Vec<Expr>>,
    parts: DiagramParts,
}

/// The bifurcations, and with `whole` the regimes and the branches too. `None` if they cannot be proved complete.
pub fn parts(system: &ParametrisedSystem, whole: bool) -> Option<DiagramParts> {
    let curves = EquilibriumCurves::of(system.problem.clone(), &system.flow, system.parameter, system.range.clone())?;
    let mut builder =
        DiagramBuilder { system, curves, jacobian: system.flow.jacobian(), parts: DiagramParts::default() };
    budget::limited(system.problem.work, || builder.bifurcations())??;
    if whole {
        builder.regimes()?;
    }
    Some(builder.parts)
}

fn rounded(point: &[Real]) -> Vec<f64> {
    point.iter().map(Real::to_f64).collect()
}

impl DiagramBuilder<'_> {
    fn evaluator<'a>(&self, value: &'a Real, point: &'a [Real]) -> Evaluator<'a> {
        let parameter = self.system.parameter;
        Evaluator::new(move |var| if var == parameter { Some(value.clone()) } else { point.get(var.index()).cloned() })
    }

    fn bifurcations(&mut self) -> Option<()> {
        let mut found = Vec::new();
        for crossing in &self.curves.crossings {
            found.extend(self.on_curve(crossing)?);
        }
        let is_off_curve = |chain: &&Chain| {
            chain.level_of(self.system.parameter).is_some() || chain.free(&self.curves.polynomials.given).len() > 1
        };
        let chains: Vec<Chain> = self.curves.chains.iter().filter(is_off_curve).cloned().collect();
        for value in &self.curves.special {
            let there = self.curves.on_chains(&chains, value)?;
            for point in &there.points {
                if let Ok(jacobian) = self.evaluator(value, point).matrix(&self.jacobian) {
                    found.extend(self.by_counts(inertia(&jacobian)?, &jacobian, value, point));
                }
            }
            let mut crossed = found
                .iter_mut()
                .filter(|known| known.kind != BifurcationKind::Hopf && known.value == value.to_f64())
                .peekable();
            match (there.continua.first(), crossed.peek()) {
                (None, _) => {}
                (Some(_), Some(_)) if there.points.is_empty() => crossed.for_each(mark_continuum_if_vague),
                (Some(continuum), _) => {
                    let bare = self.system.bare(BifurcationKind::Branch, value.to_f64(), &rounded(&continuum.sample));
                    found.push(Bifurcation { shape: Some(BranchShape::Continuum), ..with_fraction(bare, value) });
                }
            }
        }
        found.into_iter().for_each(|found| self.parts.note(found, SAME));
        Some(())
    }

    /// What happens at a crossing: nothing, if it is off the curve or a neutral saddle.
    fn on_curve(&self, crossing: &Crossing) -> Option<Vec<Bifurcation>> {
        let Some(solution) = self.curves.curves[crossing.curve].solution(&crossing.zero)? else {
            return Some(Vec::new());
        };
        let (value, point) = (&solution[&self.system.parameter], &self.curves.states(&solution));
        let Ok(jacobian) = self.evaluator(value, point).matrix(&self.jacobian) else { return Some(Vec::new()) };
        let coefficients = characteristic(&principal(&jacobian, &crossing.block));
        if coefficients[crossing.order + 1..].iter().any(|c| c.apparent_sign(0.0).is_ne()) {
            return Some(Vec::new());
        }
        Some(match squared_frequency(&coefficients[..=crossing.order]) {
            _ if !crossing.is_pair => vec![self.singular(value, point)],
            Some(square) if square.apparent_sign(0.0).is_gt() => vec![self.hopf(square.root(2)?, value, point)],
            Some(_) => Vec::new(),
            None => self.by_counts(Inertia::of_polynomial(&coefficients)?, &jacobian, value, point),
        })
    }

    fn by_counts(&self, counts: Inertia, jacobian: &[Vec<Real>], value: &Real, point: &[Real]) -> Vec<Bifurcation> {
        let hopf = || match squared_frequency(&characteristic(jacobian))
            .and_then(|square| square.evident_sign().filter(|sign| sign.is_gt()).and(square.root(2)))
        {
            Some(frequency) => self.hopf(frequency, value, point),
            None => {
                let all = spectrum(&jacobian.iter().map(|row| rounded(row)).collect::<Vec<_>>(), Some(counts));
                let frequency = all.iter().find(|z| z.re == 0.0 && z.im > 0.0).map(|z| z.im);
                let bare =
                    with_fraction(self.system.bare(BifurcationKind::Hopf, value.to_f64(), &rounded(point)), value);
                Bifurcation { frequency, criticality: Some(super::Criticality::Degenerate), ..bare }
            }
        };
        (counts.zero > 0)
            .then(|| self.singular(value, point))
            .into_iter()
            .chain((counts.imaginary > 0).then(hopf))
            .collect()
    }

    fn singular(&self, value: &Real, point: &[Real]) -> Bifurcation {
        let expansion = self.system.derivatives.at(&mut self.evaluator(value, point));
        with_fraction(self.system.singular(&expansion, value.to_f64(), &rounded(point)), value)
    }

    fn hopf(&self, frequency: Real, value: &Real, point: &[Real]) -> Bifurcation {
        let expansion = self.system.derivatives.at(&mut self.evaluator(value, point));
        with_fraction(self.system.hopf(&expansion, frequency, value.to_f64(), &rounded(point)), value)
    }

    fn regimes(&mut self) -> Option<()> {
        let cuts = sort_distinct([self.curves.cuts(&[])?, self.system.range.clone().map(Real::from).into()].concat())?;
        let width = number::to_f64(&(&self.system.range[1] - &self.system.range[0]));
        let mut branches: Vec<(usize, Branch)> = Vec::new();
        for ends in cuts.windows(2) {
            let (middle, [from, to]) =
                (Real::from(rational_between(&ends[0], &ends[1])?), [0, 1].map(|k| ends[k].to_f64()));
            let samples = samples(&ends[0], &ends[1], FEWEST_POINTS.max((POINTS * (to - from) / width) as usize));
            let mut equilibria = Vec::new();
            for (place, curve) in self.curves.curves.iter().enumerate() {
                let member = |point: &Vec<Real>| {
                    let counts =
                        self.evaluator(&middle, point).matrix(&self.jacobian).ok().and_then(|matrix| inertia(&matrix));
                    RegimeEquilibrium::new(self.system.model, &signs_of(point), counts)
                };
                let members: Vec<RegimeEquilibrium> = self.points(curve, &middle)?.iter().map(member).collect();
                for branch in self.branches(curve, &members, &samples) {
                    join(&mut branches, place, branch, width);
                }
                equilibria.extend(members);
            }
            self.parts.extend(Regime { from, to, equilibria });
        }
        self.parts.branches = branches.into_iter().map(|(_, branch)| branch).collect();
        Some(())
    }

    fn points(&self, curve: &Curve, value: &Real) -> Option<Vec<Vec<Real>>> {
        Some(curve.chain.points(&self.curves.given_at(value))?.iter().map(|point| self.curves.states(point)).collect())
    }

    /// Between cuts, a curve's equilibria keep their order.
    fn branches(&self, curve: &Curve, members: &[RegimeEquilibrium], samples: &[Rat]) -> Vec<Branch> {
        let mut branches: Vec<Branch> =
            members.iter().map(|member| Branch { member: member.clone(), points: Vec::new() }).collect();
        for value in samples.iter().filter(|_| !members.is_empty()) {
            let points = self.points(curve, &value.clone().into()).filter(|points| points.len() == members.len());
            for (branch, point) in branches.iter_mut().zip(points.unwrap_or_default()) {
                branch.points.push(BranchPoint {
                    value: number::to_f64(value),
                    point: ByName::states(self.system.model, rounded(&point)),
                });
            }
        }
        // An end that runs off to infinity would flatten the rest of a plot.
        let size = |at: &BranchPoint| at.point.values().fold(0.0, |size: f64, x| size.max(x.abs()));
        for points in branches.iter_mut().map(|branch| &mut branch.points) {
            for _ in 0..2 {
                if matches!(&points[..], [.., before, last] if size(last) > 1e3 * size(before)) {
                    points.pop();
                }
                points.reverse();
            }
        }
        branches
    }
}

fn with_fraction(bifurcation: Bifurcation, value: &Real) -> Bifurcation {
    Bifurcation { exact: value.as_rational().map(Formula::numeral), ..bifurcation }
}

/// A branch that is vertical makes the quadratic and the cubic term vanish.
fn mark_continuum_if_vague(bifurcation: &mut Bifurcation) {
    if matches!(bifurcation.shape, Some(BranchShape::Degenerate | BranchShape::Multiple)) {
        bifurcation.shape = Some(BranchShape::Continuum);
    }
}

/// Short rationals strictly between two values, closer together towards the ends, where a branch may turn.
fn samples(low: &Real, high: &Real, count: usize) -> Vec<Rat> {
    let at = |k: usize| {
        let share = ((1.0 - (std::f64::consts::PI * k as f64 / count as f64).cos()) / 2.0).clamp(1e-10, 1.0 - 1e-10);
        let slack = 1e-3 * share.min(1.0 - share);
        let end = |share: f64| Some(low + (high - low) * Real::from(Rat::try_from(share).ok()?));
        rational_between(&end(share - slack)?, &end(share + slack)?)
    };
    (0..=count).filter_map(at).collect()
}

/// Adds a branch, to the end of one on the same curve if it carries that on.
fn join(branches: &mut Vec<(usize, Branch)>, curve: usize, branch: Branch, width: f64) {
    let Some(first) = branch.points.first() else { return };
    let meets = |last: &BranchPoint| {
        (0.0..=1e-9 * width).contains(&(first.value - last.value))
            && are_close(last.point.values(), first.point.values(), 1e-3)
    };
    let carries_on = |known: &&mut (usize, Branch)| {
        known.0 == curve && known.1.member == branch.member && known.1.points.last().is_some_and(meets)
    };
    match branches.iter_mut().find(carries_on) {
        Some((_, known)) => known.points.extend(branch.points.into_iter().skip(1)),
        None => branches.push((curve, branch)),
    }
}
