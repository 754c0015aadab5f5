//! `dimensionless`.

use super::values::variable;
use super::{Error, ErrorKind, Model, Runner, Stage};
use crate::algebra::Var;
use crate::analysis::symbolic::{Scaling, ScalingError, dimensionless};
use crate::report::sections;
use serde::Serialize;
use std::fmt;

/// The options of [`Runner::dimensionless`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DimensionlessOptions {
    /// Scale these parameters away; others follow while symmetries are left.
    pub remove: Vec<String>,
    /// Do not scale these parameters away.
    pub keep: Vec<String>,
}

/// What `nullcline dimensionless` gives. It displays as the new model's file, which [`Model::parse`] reads.
#[derive(Clone, Debug, Serialize)]
pub struct Dimensionless {
    #[serde(flatten)]
    scaling: Scaling,
    #[serde(rename = "model")]
    file: String,
}

impl Runner {
    /// Scales parameters away, and gives the smaller model.
    pub fn dimensionless(&self, model: &Model, options: &DimensionlessOptions) -> Result<Dimensionless, Error> {
        let (model, options) = (model.inner.clone(), options.clone());
        self.serial().run(move |job| {
            let vars = |names: &[String]| names.iter().map(|it| variable(&model, it)).collect::<Result<Vec<Var>, _>>();
            let (remove, keep) = (vars(&options.remove)?, vars(&options.keep)?);
            job.begin(Stage::Analysing, None);
            let scaling = dimensionless(&model, &remove, &keep).map_err(|error| match error {
                ScalingError::TooLarge => ErrorKind::Computation.saying(error),
                _ => ErrorKind::InvalidOption.saying(error),
            })?;
            let mut file = sections::dimensionless::file(&scaling);
            if !model.claims.is_empty() {
                file += "\n# The claims do not carry over.\n";
            }
            Ok(Dimensionless { scaling, file })
        })
    }
}

impl Dimensionless {
    /// The parameters that were scaled away.
    pub fn removed(&self) -> &[String] {
        &self.scaling.removed
    }

    /// The new time, as a formula in the old model's names.
    pub fn time(&self) -> String {
        self.scaling.time.to_string()
    }

    /// Each new state and then each new parameter, with its formula in the old model's names.
    pub fn definitions(&self) -> Vec<(String, String)> {
        let new = self.scaling.states.iter().chain(&self.scaling.parameters);
        new.map(|named| (named.name.to_string(), named.formula.to_string())).collect()
    }
}

impl fmt::Display for Dimensionless {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)
    }
}
