//! A bifurcation diagram in two parameters.
//!
//! Diagrams in one parameter, along the edges and across the middle, give points of the curves, and continuation
//! joins them up. Only a closed curve that lies between those lines can be missed.

mod locus;
mod regions;
mod results;

pub use results::{ParameterRegion, PlaneCurve, PlanePoint, SpecialKind, SpecialPoint};

use super::flow::CompiledFlow;
use super::results::{Bifurcation, BifurcationKind, NotIsolated};
use super::system::ParametrisedSystem;
use super::{continuation, exact};
use crate::algebra::{Rat, Var, number};
use crate::checker::branches::unpinned;
use crate::model::{Model, Values};
use crate::numeric::Tape;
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
            let (parameter, range) = axes[1 - held].clone();
            let mut system =
                ParametrisedSystem::new(model, &values.with(&[(axes[*held].0, value.clone())]), parameter, range);
            system.problem.work /= 4;
            let parts = exact::parts(&system, false).or_else(|| continuation::parts(&system).ok());
            progress();
            let place = |found: Bifurcation| {
                let mut values = [found.value; 2];
                values[*held] = number::to_f64(value);
                (found, values)
            };
            Some(parts?.bifurcations.into_iter().map(place).collect::<Vec<_>>())
        };
        let found: Vec<_> = lines.par_iter().map(across).collect();
        if 2 * found.iter().flatten().count() < lines.len() {
            return Err(NotIsolated);
        }
        let system = ParametrisedSystem::new(model, &unpinned(values, axes[1].0), axes[0].0, axes[0].1.clone());
        let spans = axes.each_ref().map(|(var, range)| (*var, range.each_ref().map(number::to_f64)));
        let mut flow = CompiledFlow::new(&system.flow, &system.problem.pattern, &spans);
        let seed = |(found, values): &(Bifurcation, [f64; 2])| {
            (found.kind, flow.inputs(&found.point.values().collect::<Vec<_>>(), values))
        };
        let mut seeds: Vec<(BifurcationKind, Vec<f64>)> = found.iter().flatten().flatten().map(seed).collect();
        seeds.sort_by_key(|(kind, inputs)| (*kind, inputs.iter().filter(|x| **x != 0.0).count()));
        seeds.iter().for_each(|seed| flow.meet(&seed.1));
        let inputs: Vec<Var> = system.flow.states.iter().copied().chain(spans.map(|span| span.0)).collect();
        let derivatives = Tape::new(&system.derivatives.exprs, &inputs);
        let mut loci: Vec<Locus> = Vec::new();
        for (kind, inputs) in &seeds {
            for locus in Locus::through(&flow, *kind, inputs) {
                if !loci.iter().any(|known| known.holds(&locus)) {
                    loci.push(locus.traced());
                }
            }
        }
        let (mut curves, mut points) = (Vec::new(), Vec::<SpecialPoint>::new());
        for locus in &loci {
            let (curve, special) = locus.describe(&system, &derivatives);
            curves.push(curve);
            for point in special {
                let is_near = |known: &SpecialPoint| {
                    (0..2).all(|k| (known.values[k] - point.values[k]).abs() < 1e-6 * (spans[k].1[1] - spans[k].1[0]))
                };
                if !points.iter().any(|known| known.kind == point.kind && is_near(known)) {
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
