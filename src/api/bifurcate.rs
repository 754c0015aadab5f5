//! `bifurcate`, in one parameter and in two.

use super::error::Classify;
use super::runner::Job;
use super::text::shown_as_document;
use super::values::{VariedRange, require_parameters, require_state, variable, vary};
use super::{Error, ErrorKind, Figure, Model, Runner, Stage, ValueRange};
use crate::analysis::bifurcation::{BifurcationKind, Criticality, Diagram, SpecialKind, TwoParameterDiagram};
use crate::analysis::equilibria::Stability;
use crate::model;
use crate::report::{Document, figures, rows, sections};
use serde::Serialize;
use std::sync::Arc;

/// The options of [`Runner::bifurcate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BifurcateOptions {
    /// Do not follow the cycles that are born at Hopf points.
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
            let VariedRange { var, ends, .. } = followed(job, Arc::make_mut(&mut model), &[range])?.remove(0);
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
            let ranges = followed(job, Arc::make_mut(&mut model), &ranges)?;
            let axes = [0, 1].map(|axis| (ranges[axis].var, ranges[axis].ends.clone()));
            job.begin(Stage::FollowingBifurcations, Some(TwoParameterDiagram::STEPS));
            let diagram = TwoParameterDiagram::new(&model, &model.values, axes, &|| job.advance(1));
            Ok(BifurcationMap { diagram: diagram.or_fail(ErrorKind::Computation)?, model })
        })
    }
}

/// Checks that equilibria can be followed over these ranges, and widens the model's signs to hold them.
pub(super) fn followed(job: &Job, model: &mut model::Model, ranges: &[ValueRange]) -> Result<Vec<VariedRange>, Error> {
    model.require_solvable("bifurcations").or_fail(ErrorKind::NotApplicable)?;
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

    /// The branches of equilibria.
    pub fn branches(&self) -> Vec<EquilibriumBranch> {
        let branches = self.diagram.branches.iter().map(|branch| EquilibriumBranch {
            name: branch.equilibrium.name.to_string(),
            stability: branch.equilibrium.stability,
            points: branch.points.iter().map(|at| (at.value, at.point.values().collect())).collect(),
        });
        branches.collect()
    }

    /// Each branch of cycles, in order from the Hopf point at which it is born.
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

    /// The branches of equilibria, as the program's CSV.
    pub fn to_csv(&self) -> String {
        rows::branches(&self.diagram)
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

    fn document(&self) -> Document {
        let mut document = sections::plane::document(&self.diagram);
        document.append(sections::plane::sketch(&self.diagram));
        document
    }
}

shown_as_document!(BifurcationDiagram);
shown_as_document!(BifurcationMap);
