//! An exact diagram, rounded for a reader and sampled for a plot.

use super::results::{Bifurcation, Branch, BranchPoint, DiagramParts, Regime, RegimeEquilibrium};
use crate::algebra::Rat;
use crate::algebra::number::to_f64;
use crate::algebra::real::{Real, rational_between};
use crate::analysis::equilibria::{ByName, spectrum};
use crate::checker::branches::{CurveEquilibrium, ExactBifurcation, ExactDiagram, Piece};
use crate::formula::Formula;
use crate::model::Model;

/// How many points a branch across the whole range has, and the fewest that any has.
const POINTS: f64 = 160.0;
const FEWEST_POINTS: usize = 12;

fn rounded(point: &[Real]) -> Vec<f64> {
    point.iter().map(Real::to_f64).collect()
}

pub fn parts(model: &Model, diagram: &ExactDiagram) -> DiagramParts {
    let mut regimes: Vec<Regime> = Vec::new();
    for Piece { ends, equilibria, continues } in diagram.pieces() {
        let [from, to] = ends.each_ref().map(Real::to_f64);
        match regimes.last_mut() {
            Some(last) if *continues => last.to = to,
            _ => regimes.push(Regime::new(from, to, equilibria.iter().map(|one| described(model, one)).collect())),
        }
    }
    let width = regimes.iter().map(|regime| regime.to - regime.from).sum();
    let bifurcations = diagram.bifurcations().iter().map(|found| bifurcation(model, found)).collect();
    DiagramParts { bifurcations, regimes, branches: branches(model, diagram, width) }
}

fn described(model: &Model, equilibrium: &CurveEquilibrium) -> RegimeEquilibrium {
    RegimeEquilibrium::new(model, &equilibrium.signs, equilibrium.inertia)
}

pub fn bifurcation(model: &Model, found: &ExactBifurcation) -> Bifurcation {
    let nearest_the_axis = || {
        let all = spectrum(&found.jacobian().iter().map(|row| rounded(row)).collect::<Vec<_>>(), None);
        let pairs = all.into_iter().filter(|z| z.im > 0.0);
        pairs.min_by(|a, b| (a.re / a.im).abs().total_cmp(&(b.re / b.im).abs())).map(|z| z.im)
    };
    Bifurcation {
        exact: found.value().as_rational().map(Formula::numeral),
        frequency: found.frequency().map(Real::to_f64).or_else(nearest_the_axis),
        transversality: found.coefficients().and_then(|hopf| hopf.transversality.as_ref()).map(Real::to_f64),
        lyapunov: found.coefficients().and_then(|hopf| hopf.lyapunov.as_ref()).map(Real::to_f64),
        ..Bifurcation::local(model, found.kind(), found.value().to_f64(), &rounded(found.point()))
    }
}

fn branches(model: &Model, diagram: &ExactDiagram, width: f64) -> Vec<Branch> {
    // The branches that reach the end of the piece before: the curve of each, and its place.
    let (mut branches, mut open) = (Vec::<Branch>::new(), Vec::<(usize, usize)>::new());
    for Piece { ends, equilibria, .. } in diagram.pieces() {
        let share = (ends[1].to_f64() - ends[0].to_f64()) / width;
        let samples = samples(&ends[0], &ends[1], FEWEST_POINTS.max((POINTS * share) as usize));
        let mut before = std::mem::take(&mut open);
        for on_curve in equilibria.chunk_by(|a, b| a.curve == b.curve) {
            let curve = on_curve[0].curve;
            for branch in sampled(model, diagram, on_curve, &samples) {
                match before.iter().position(|&(own, place)| own == curve && leads_into(&branches[place], &branch)) {
                    Some(found) => {
                        open.push(before.remove(found));
                        branches[open[open.len() - 1].1].points.extend(branch.points.into_iter().skip(1));
                    }
                    None => {
                        open.push((curve, branches.len()));
                        branches.push(branch);
                    }
                }
            }
        }
    }
    branches
}

fn sampled(model: &Model, diagram: &ExactDiagram, on_curve: &[CurveEquilibrium], samples: &[Rat]) -> Vec<Branch> {
    let mut branches: Vec<Branch> =
        on_curve.iter().map(|one| Branch { equilibrium: described(model, one), points: Vec::new() }).collect();
    for value in samples {
        let points = diagram.points(on_curve[0].curve, value).filter(|points| points.len() == on_curve.len());
        for (branch, point) in branches.iter_mut().zip(points.unwrap_or_default()) {
            branch.points.push(BranchPoint { value: to_f64(value), point: ByName::states(model, rounded(&point)) });
        }
    }
    // An end that runs off to infinity would flatten the rest of a plot.
    let escapes = |before: &BranchPoint, last: &BranchPoint| {
        before.point.values().zip(last.point.values()).any(|(before, last)| last.abs() > 1e3 * before.abs())
    };
    for points in branches.iter_mut().map(|branch| &mut branch.points) {
        for _ in 0..2 {
            if matches!(&points[..], [.., before, last] if escapes(before, last)) {
                points.pop();
            }
            points.reverse();
        }
    }
    branches.retain(|branch| !branch.points.is_empty());
    branches
}

/// Whether the first ends where the second begins, each state judged by its own size along them.
fn leads_into(first: &Branch, second: &Branch) -> bool {
    let (last, next) = (&first.points[first.points.len() - 1].point.0, &second.points[0].point.0);
    let size = |state: usize| {
        let near = first.points.iter().rev().take(FEWEST_POINTS).chain(second.points.iter().take(FEWEST_POINTS));
        near.fold(0.0, |size: f64, at| size.max(at.point.0[state].1.abs()))
    };
    first.equilibrium == second.equilibrium
        && (0..last.len()).all(|state| (last[state].1 - next[state].1).abs() <= 1e-3 * size(state))
}

/// Short rationals strictly between two values, closer together towards the ends, where a branch may turn.
fn samples(low: &Real, high: &Real, count: usize) -> Vec<Rat> {
    let at = |k: usize| {
        let share = ((1.0 - libm::cos(std::f64::consts::PI * k as f64 / count as f64)) / 2.0).clamp(1e-10, 1.0 - 1e-10);
        let slack = 1e-3 * share.min(1.0 - share);
        let end = |share: f64| Some(low + (high - low) * Real::from(Rat::try_from(share).ok()?));
        rational_between(&end(share - slack)?, &end(share + slack)?)
    };
    (0..=count).filter_map(at).collect()
}
