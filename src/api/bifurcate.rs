//! `bifurcate`, in one parameter and in two.

use super::error::Classify;
use super::runner::Job;
use super::text::{html, shown_as_document};
use super::values::{VariedRange, require_parameters, require_state, variable, vary};
use super::{Error, ErrorKind, Figure, Model, Runner, Stage, ValueRange};
use crate::analysis::bifurcation::{
    BifurcationKind, Criticality, Diagram, MAX_CYCLE_STATES, SpecialKind, TwoParameterDiagram,
};
use crate::analysis::equilibria::Stability;
use crate::model;
use crate::report::{Document, figures, rows, sections};
use serde::Serialize;
use std::sync::Arc;

/// The options of [`Runner::bifurcate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BifurcateOptions {
    /// Do not follow cycles. A forced model has nothing else to follow, so there it has no effect.
    pub no_cycles: bool,
}

/// What `nullcline bifurcate` gives for one parameter.
#[derive(Clone, Debug, Serialize)]
pub struct BifurcationDiagram {
    #[serde(flatten)]
    diagram: Diagram,
    #[serde(skip)]
    model: Arc<model::Model>,
}

/// What `nullcline bifurcate` gives for two parameters.
#[derive(Clone, Debug, Serialize)]
pub struct BifurcationMap {
    #[serde(flatten)]
    diagram: TwoParameterDiagram,
    #[serde(skip)]
    model: Arc<model::Model>,
}

/// A bifurcation along one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BifurcationPoint {
    /// What happens there.
    pub kind: BifurcationKind,
    /// The parameter's value.
    pub value: f64,
    /// The name, or else the signs, of the equilibrium; for a cycle, of the one at which it was born.
    pub on: String,
    /// The states at the equilibrium, or at a point of the cycle.
    pub point: Vec<f64>,
    /// For a Hopf point, where it is known.
    pub criticality: Option<Criticality>,
}

/// A stretch of equilibria with the same signs and the same stability.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EquilibriumBranch {
    /// The equilibrium's name, or else its signs.
    pub name: String,
    /// `None` if it could not be decided.
    pub stability: Option<Stability>,
    /// Values of the parameter, in order, each with the states there.
    pub points: Vec<(f64, Vec<f64>)>,
}

/// A cycle at one value of the parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PeriodicOrbit {
    /// The parameter's value.
    pub value: f64,
    /// The time of one lap.
    pub period: f64,
    /// Whether the cycles are stable on the way here from the previous one of the branch.
    pub stable: bool,
    /// The least value of each state on it.
    pub min: Vec<f64>,
    /// The greatest.
    pub max: Vec<f64>,
}

/// A curve of bifurcations in two parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BifurcationCurve {
    /// What happens across it.
    pub kind: BifurcationKind,
    /// The equilibrium's name, or else its signs.
    pub on: String,
    /// The two parameters' values, in order along it.
    pub points: Vec<[f64; 2]>,
}

/// A point at which a curve of bifurcations changes its nature.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CodimensionTwoPoint {
    /// What happens there.
    pub kind: SpecialKind,
    /// The equilibrium's name, or else its signs.
    pub on: String,
    /// The two parameters' values.
    pub values: [f64; 2],
}

impl Runner {
    /// Follows the equilibria and the cycles as a parameter changes, and finds their bifurcations.
    pub fn bifurcate(
        &self,
        model: &Model,
        range: &ValueRange,
        options: &BifurcateOptions,
    ) -> Result<BifurcationDiagram, Error> {
        let (mut model, range, options) = (model.inner.clone(), range.clone(), options.clone());
        self.run(move |job| {
            let VariedRange { var, ends, .. } = followed(job, Arc::make_mut(&mut model), &[range], true)?.remove(0);
            if !model.is_autonomous() {
                job.begin(Stage::FollowingCycles, None);
                let diagram = Diagram::forced(&model, &model.values, var, ends).or_fail(ErrorKind::NotApplicable)?;
                return Ok(BifurcationDiagram { diagram, model });
            }
            job.begin(Stage::FollowingEquilibria, None);
            let mut diagram = Diagram::new(&model, &model.values, var, ends.clone()).or_fail(ErrorKind::Computation)?;
            if !options.no_cycles {
                job.begin(Stage::FollowingCycles, None);
                diagram = diagram.with_cycles(&model, &model.values, var, ends);
            }
            Ok(BifurcationDiagram { diagram, model })
        })
    }

    /// Follows the bifurcations of equilibria as two parameters change, and finds what is stable between them.
    pub fn bifurcation_map(&self, model: &Model, ranges: &[ValueRange; 2]) -> Result<BifurcationMap, Error> {
        let (mut model, ranges) = (model.inner.clone(), ranges.clone());
        self.run(move |job| {
            let ranges = followed(job, Arc::make_mut(&mut model), &ranges, false)?;
            let axes = [0, 1].map(|axis| (ranges[axis].var, ranges[axis].ends.clone()));
            job.begin(Stage::FollowingBifurcations, Some(TwoParameterDiagram::STEPS));
            let diagram = TwoParameterDiagram::new(&model, &model.values, axes, &|| job.advance(1));
            Ok(BifurcationMap { diagram: diagram.or_fail(ErrorKind::Computation)?, model })
        })
    }
}

/// Checks that solutions can be followed over these ranges, and widens the model's signs to hold them.
pub(super) fn followed(
    job: &Job,
    model: &mut model::Model,
    ranges: &[ValueRange],
    takes_forcing: bool,
) -> Result<Vec<VariedRange>, Error> {
    model.drop_idle_forcing(&ranges.iter().filter_map(|range| variable(model, range.name()).ok()).collect::<Vec<_>>());
    if model.is_autonomous() || !takes_forcing {
        let what = if ranges.len() == 2 { "diagrams in two parameters" } else { "bifurcations" };
        model.require_solvable(what).or_fail(ErrorKind::NotApplicable)?;
    } else if model.dimension() > MAX_CYCLE_STATES {
        let size = model.dimension();
        let fault = format!(
            "the model has {size} states, and the limit for a forced one is {MAX_CYCLE_STATES}; `sweep` applies"
        );
        return Err(ErrorKind::NotApplicable.saying(fault));
    }
    let ranges = vary(job, model, ranges)?;
    for range in &ranges {
        let name = model.name(range.var);
        let fault = match range.points {
            _ if model.is_state(range.var) => format!(
                "`{name}` is a state, and only a parameter can be followed; `nullcline sweep` varies starting values"
            ),
            _ if !model.used_parameters().contains(&range.var) => {
                format!("the equations do not use `{name}`, so nothing changes with it")
            }
            Some(points) => format!("`bifurcate` chooses its own points; leave out `:{points}`"),
            None => continue,
        };
        return Err(ErrorKind::InvalidOption.saying(fault));
    }
    require_parameters(model, &ranges.iter().map(|range| range.var).collect::<Vec<_>>())?;
    Ok(ranges)
}

impl BifurcationDiagram {
    /// Whether it is proved that no branch of equilibria in the domain, and no fold, branch or Hopf point, is missing.
    pub fn is_complete(&self) -> bool {
        self.diagram.is_complete()
    }

    /// The bifurcations, in order of value.
    pub fn bifurcations(&self) -> Vec<BifurcationPoint> {
        let points = self.diagram.bifurcations().iter().map(|found| BifurcationPoint {
            kind: found.kind,
            value: found.value,
            on: found.on.to_string(),
            point: found.point.values().collect(),
            criticality: found.criticality,
        });
        points.collect()
    }

    /// The ends of branches of cycles at a homoclinic orbit, a heteroclinic cycle or a saddle-node, each with its first
    /// equilibrium.
    pub fn global_bifurcations(&self) -> Vec<BifurcationPoint> {
        let limits =
            self.diagram.cycles.iter().flat_map(|branch| &branch.points).filter_map(|cycle| cycle.limit.as_ref());
        let points = limits.map(|limit| BifurcationPoint {
            kind: limit.kind,
            value: limit.value,
            on: limit.on[0].to_string(),
            point: limit.points[0].values().collect(),
            criticality: None,
        });
        points.collect()
    }

    /// The branches of equilibria.
    pub fn branches(&self) -> Vec<EquilibriumBranch> {
        let branches = self.diagram.branches.iter().map(|branch| EquilibriumBranch {
            name: branch.equilibrium.name.to_string(),
            stability: branch.equilibrium.stability,
            points: branch.points.iter().map(|at| (at.value, at.point.values().collect())).collect(),
        });
        branches.collect()
    }

    /// Each branch of cycles, in order from the Hopf point or the period doubling at which it is born, if there is one.
    pub fn cycles(&self) -> Vec<Vec<PeriodicOrbit>> {
        let branches = self.diagram.cycles.iter().map(|branch| {
            let orbits = branch.points.iter().map(|cycle| PeriodicOrbit {
                value: cycle.value,
                period: cycle.period,
                stable: cycle.stable,
                min: cycle.min.values().collect(),
                max: cycle.max.values().collect(),
            });
            orbits.collect()
        });
        branches.collect()
    }

    /// The branches of equilibria, or of a forced model's periodic solutions, as the program's CSV.
    pub fn to_csv(&self) -> String {
        if self.diagram.forced { rows::cycles(&self.diagram) } else { rows::branches(&self.diagram) }
    }

    /// One state against the parameter.
    pub fn figure(&self, state: &str, logarithmic: bool) -> Result<Figure, Error> {
        let state = require_state(&self.model, variable(&self.model, state)?)?;
        Ok(Figure::new(
            figures::branches(&self.diagram, state.index(), logarithmic),
            &self.model,
            "Bifurcation diagram",
        ))
    }

    /// The program's text, as a piece of HTML with the classes of a report.
    pub fn to_html(&self) -> String {
        html(&self.model, &|| self.document())
    }

    fn document(&self) -> Document {
        sections::bifurcate::document(&self.diagram)
    }
}

impl BifurcationMap {
    /// The curves of folds, branch points and Hopf points.
    pub fn curves(&self) -> Vec<BifurcationCurve> {
        let curves = self.diagram.curves.iter().map(|curve| BifurcationCurve {
            kind: curve.kind,
            on: curve.on.to_string(),
            points: curve.points.iter().map(|at| at.values).collect(),
        });
        curves.collect()
    }

    /// The special points on those curves.
    pub fn points(&self) -> Vec<CodimensionTwoPoint> {
        let points = self.diagram.points.iter();
        points.map(|at| CodimensionTwoPoint { kind: at.kind, on: at.on.to_string(), values: at.values }).collect()
    }

    /// The curves, as the program's CSV.
    pub fn to_csv(&self) -> String {
        rows::curves(&self.diagram)
    }

    /// The curves, and the regions between them.
    pub fn figure(&self) -> Figure {
        Figure::new(figures::plane(&self.diagram), &self.model, "Bifurcation diagram")
    }

    /// The program's text without its sketch, as a piece of HTML with the classes of a report.
    pub fn to_html(&self) -> String {
        html(&self.model, &|| sections::plane::document(&self.diagram))
    }

    fn document(&self) -> Document {
        let mut document = sections::plane::document(&self.diagram);
        document.append(sections::plane::sketch(&self.diagram));
        document
    }
}

shown_as_document!(BifurcationDiagram);
shown_as_document!(BifurcationMap);
