//! `equilibria`.

use super::error::Classify;
use super::text::{html, shown_as_document};
use super::values::require_parameters;
use super::{Error, ErrorKind, Model, Runner, Stage};
use crate::analysis::equilibria::{Equilibrium, EquilibriumTable, Stability};
use crate::model;
use crate::report::{Document, sections};
use serde::Serialize;
use std::sync::Arc;

/// The options of [`Runner::equilibria`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EquilibriaOptions {
    /// Also list the real equilibria outside the domain.
    pub all: bool,
}

/// What `nullcline equilibria` gives.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Equilibria {
    pub(super) table: EquilibriumTable,
    #[serde(skip)]
    pub(super) model: Arc<model::Model>,
}

/// An isolated equilibrium at given values.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct EquilibriumPoint {
    /// The name of the first of the file's patterns that it fits.
    pub name: Option<String>,
    /// The value of each state.
    pub point: Vec<f64>,
    /// Whether every state has a sign that the model allows it.
    pub in_domain: bool,
    /// Each as its real and imaginary part, the greatest real part first. None where the rates are not known to have a derivative.
    pub eigenvalues: Vec<(f64, f64)>,
    /// Among the points with the same conserved totals. `None` if it could not be decided.
    pub stability: Option<Stability>,
}

impl Runner {
    /// Every equilibrium at the model's values, with its eigenvalues.
    pub fn equilibria(&self, model: &Model, options: &EquilibriaOptions) -> Result<Equilibria, Error> {
        let (mut model, all) = (model.inner.clone(), options.all);
        self.run(move |job| {
            Arc::make_mut(&mut model).drop_idle_forcing(&[]);
            model.require_solvable("equilibria").or_fail(ErrorKind::NotApplicable)?;
            require_parameters(&model, &[])?;
            job.begin(Stage::Solving, None);
            Ok(Equilibria { table: EquilibriumTable::new(&model, &model.values, all), model })
        })
    }
}

impl Equilibria {
    /// Whether the list is proved to hold every equilibrium in the domain.
    pub fn is_complete(&self) -> bool {
        self.table.complete.is_some()
    }

    /// The states at each equilibrium.
    pub fn points(&self) -> Vec<Vec<f64>> {
        self.table.equilibria.iter().map(|found| found.point.values().collect()).collect()
    }

    /// Each equilibrium with its stability, in the order of [`Equilibria::points`].
    pub fn list(&self) -> Vec<EquilibriumPoint> {
        let described = |found: &Equilibrium| EquilibriumPoint {
            name: found.name.clone(),
            point: found.point.values().collect(),
            in_domain: found.in_domain,
            eigenvalues: found.eigenvalues.iter().map(|value| (value.re, value.im)).collect(),
            stability: found.stability,
        };
        self.table.equilibria.iter().map(described).collect()
    }

    /// The program's text, as a piece of HTML with the classes of a report.
    pub fn to_html(&self) -> String {
        html(&self.model, &|| self.document())
    }

    fn document(&self) -> Document {
        sections::equilibria::document(&self.table)
    }
}

shown_as_document!(Equilibria);
