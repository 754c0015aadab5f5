//! A bifurcation diagram in two parameters.
//!
//! Diagrams in one parameter, along the edges and across the middle, give points of the curves, and continuation
//! joins them up. Only a closed curve that lies between those lines can be missed.

mod locus;
mod regions;
mod results;

pub use results::{ParameterRegion, PlaneCurve, PlanePoint, SpecialKind, SpecialPoint};

use super::flow::{CompiledFlow, Seed};
use super::perturbed::NormalForms;
use super::results::{Bifurcation, BifurcationKind, NotIsolated};
use super::{continuation, exact};
use crate::algebra::{Rat, Sort, Var, number};
use crate::checker::branches::{BranchShape, ExactDiagram, ParametrisedSystem, unpinned};
use crate::model::{Model, Values};
use locus::Locus;
use rayon::prelude::*;
use regions::regions;
use serde::Serialize;

#[derive(Clone, Debug, Serialize)]
pub struct TwoParameterDiagram {
    pub parameters: [String; 2],
    pub ranges: [[f64; 2]; 2],
    pub states: Vec<String>,
    pub curves: Vec<PlaneCurve>,
    /// The points of codimension two.
    pub points: Vec<SpecialPoint>,
    /// Largest first.
    pub regions: Vec<ParameterRegion>,
    /// The region of each cell of a square grid: rows by the second parameter, cells by the first, both increasing.
    pub map: Vec<Vec<usize>>,
}

/// Where the lines lie across each range, in thousandths. The edges themselves are often degenerate.
const LINES: [i32; 7] = [2, 61, 263, 509, 757, 887, 998];

/// Each line may take this share of the work for a whole diagram.
const LINE_SHARE: u64 = 4;

/// A short rational near this many thousandths of the way along a range.
fn along([low, high]: &[Rat; 2], thousandths: i32) -> Rat {
    let at = |shift: i32| low + (high - low) * number::ratio(thousandths + shift, 1000);
    Rat::simplest_in(at(-1), at(1))
}

impl TwoParameterDiagram {
    /// How many times [`TwoParameterDiagram::new`] reports progress.
    pub const STEPS: usize = 2 * LINES.len() + 2;

    /// The model must be autonomous, and every other parameter of its equations must have a value.
    pub fn new(
        model: &Model,
        values: &Values,
        axes: [(Var, [Rat; 2]); 2],
        progress: &(dyn Fn() + Sync),
    ) -> Result<TwoParameterDiagram, NotIsolated> {
        let lines: Vec<(usize, Rat)> =
            (0..2).flat_map(|held| LINES.map(|place| (held, along(&axes[held].1, place)))).collect();
        let across = |(held, value): &(usize, Rat)| {
            let (axis, values) = (axes[1 - held].clone(), values.with(&[(axes[*held].0, value.clone())]));
            let bifurcations = match ExactDiagram::bifurcations_of(model, &values, axis.clone(), LINE_SHARE) {
                Some(all) => Some(all.iter().map(|found| exact::bifurcation(model, found)).collect()),
                None => {
                    let mut system = ParametrisedSystem::new(model, &values, axis.0, axis.1);
                    system.equations.work /= LINE_SHARE;
                    continuation::parts(&system).ok().map(|parts| parts.bifurcations)
                }
            };
            progress();
            let place = |found: Bifurcation| {
                let mut values = [found.value; 2];
                values[*held] = number::to_f64(value);
                (found, values)
            };
            Some(bifurcations?.into_iter().map(place).collect::<Vec<_>>())
        };
        let found: Vec<_> = lines.par_iter().map(across).collect();
        if 2 * found.iter().flatten().count() < lines.len() {
            return Err(NotIsolated);
        }
        let system = ParametrisedSystem::new(model, &unpinned(values, axes[1].0), axes[0].0, axes[0].1.clone());
        let spans = axes.each_ref().map(|(var, range)| (*var, range.each_ref().map(number::to_f64)));
        let mut found: Vec<(Bifurcation, [f64; 2])> = found.into_iter().flatten().flatten().collect();
        found.order_by_key(|(one, _)| (one.kind, one.point.values().filter(|x| *x != 0.0).count()));
        let seeds: Vec<Seed> =
            found.iter().map(|(one, values)| (one.point.values().collect(), values.into())).collect();
        let flow = CompiledFlow::new(&system, &spans, &seeds);
        let (normal_forms, corners) = (NormalForms::new(model, &flow), locus::corners(&flow));
        let mut loci: Vec<Locus> = Vec::new();
        for ((one, _), (point, values)) in found.iter().zip(&seeds) {
            let inputs = flow.inputs(point, values);
            let is_rough = one.kind == BifurcationKind::BorderCollision || one.shape == Some(BranchShape::NonSmooth);
            let on_corners = if is_rough { Locus::on_corners(&flow, &corners, &inputs) } else { Vec::new() };
            for locus in if on_corners.is_empty() { Locus::through(&flow, one.kind, &inputs) } else { on_corners } {
                if !loci.iter().any(|known| known.holds(&locus)) {
                    loci.push(locus.traced());
                }
            }
        }
        let (mut curves, mut points) = (Vec::new(), Vec::<SpecialPoint>::new());
        let inputs = |at: &SpecialPoint| flow.inputs(&at.point.values().collect::<Vec<_>>(), &at.values);
        for locus in &loci {
            let (curve, special) = locus.describe(model, &normal_forms);
            curves.push(curve);
            for point in special {
                let is_near = |(k, (a, b)): (usize, (f64, f64))| {
                    (a - b).abs() < flow.scale(k, a) * if k < flow.size { 1e-3 } else { 1e-6 }
                };
                let is_same = |known: &SpecialPoint| {
                    known.kind == point.kind && inputs(known).into_iter().zip(inputs(&point)).enumerate().all(is_near)
                };
                if !points.iter().any(is_same) {
                    points.push(point);
                }
            }
        }
        progress();
        let (regions, map) = regions(&system, &flow, &axes, &curves);
        progress();
        Ok(TwoParameterDiagram {
            parameters: spans.map(|span| model.name(span.0).into()),
            ranges: spans.map(|span| span.1),
            states: model.states().map(|state| model.name(state).into()).collect(),
            curves,
            points,
            regions,
            map,
        })
    }
}
