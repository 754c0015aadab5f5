//! `r0`.

use super::error::Classify;
use super::text::shown_as_document;
use super::values::variable;
use super::{Error, ErrorKind, Model, Runner, Stage};
use crate::algebra::Var;
use crate::analysis::symbolic::{Reproduction, ReproductionNumber};
use crate::report::{Document, sections};
use crate::study;
use serde::Serialize;

/// The options of [`Runner::r0`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct R0Options {
    /// The infected or invading states. If it is empty: the file's, or else those absent at each equilibrium.
    pub infected: Vec<String>,
    /// Only at the equilibrium with this name.
    pub at: Option<String>,
}

/// What `nullcline r0` gives.
#[derive(Clone, Debug, Serialize)]
pub struct ReproductionNumbers(Reproduction);

/// R0 at one equilibrium that lacks the infected states.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct R0AtEquilibrium {
    /// The equilibrium's name.
    pub equilibrium: String,
    /// The states that it lacks.
    pub infected: Vec<String>,
    /// In the model language, if there is a closed form. It may use names that the text and the JSON define.
    pub formula: Option<String>,
    /// At the model's values, if the equilibrium is found there just once.
    pub value: Option<f64>,
    /// For each parameter `p`, the value of `p/R0` times the derivative of R0 by `p`, where it is known.
    pub sensitivities: Vec<(String, Option<f64>)>,
}

impl Runner {
    /// The basic reproduction number, by the next-generation matrix.
    pub fn r0(&self, model: &Model, options: &R0Options) -> Result<ReproductionNumbers, Error> {
        let (model, options) = (model.inner.clone(), options.clone());
        self.run(move |job| {
            model.require_autonomous("reproduction numbers").or_fail(ErrorKind::NotApplicable)?;
            let state = |name: &String| match variable(&model, name)? {
                state if model.is_state(state) => Ok(state),
                _ => {
                    Err(ErrorKind::UnknownName.saying(format!("--infected takes states, and `{name}` is a parameter")))
                }
            };
            let infected: Vec<Var> = options.infected.iter().map(state).collect::<Result<_, Error>>()?;
            job.begin(Stage::Analysing, None);
            let mut result = study::reproduction(&model, &infected);
            if let Some(name) = &options.at {
                select(&mut result, name)?;
            }
            if result.equilibria.is_empty() {
                return Err(ErrorKind::NotApplicable.saying(why_none(&result)));
            }
            Ok(ReproductionNumbers(result))
        })
    }
}

impl ReproductionNumbers {
    /// One for each equilibrium that has an R0; there is at least one.
    pub fn list(&self) -> Vec<R0AtEquilibrium> {
        let described = |number: &ReproductionNumber| R0AtEquilibrium {
            equilibrium: number.equilibrium.name.to_string(),
            infected: number.infected.clone(),
            formula: number.r0.as_ref().map(ToString::to_string),
            value: number.value,
            sensitivities: number.sensitivities.iter().map(|index| (index.parameter.clone(), index.value)).collect(),
        };
        self.0.equilibria.iter().map(described).collect()
    }

    fn document(&self) -> Document {
        sections::r0::document(&self.0)
    }
}

shown_as_document!(ReproductionNumbers);

fn select(result: &mut Reproduction, wanted: &str) -> Result<(), Error> {
    let names =
        result.equilibria.iter().map(|one| &one.equilibrium.name).chain(result.passed_over.iter().map(|one| &one.name));
    let names: Vec<String> = names.cloned().collect();
    let is_wanted = |name: &str| name == wanted || name.rsplit_once('_').is_some_and(|(stem, _)| stem == wanted);
    if !names.is_empty() && !names.iter().any(|name| name.is_empty() || is_wanted(name)) {
        let known = names.join(", ");
        return Err(ErrorKind::UnknownName
            .saying(format!("`{wanted}` is not an equilibrium without the infected states; those are {known}")));
    }
    result.equilibria.retain(|one| is_wanted(&one.equilibrium.name));
    result.passed_over.retain(|one| one.name.is_empty() || is_wanted(&one.name));
    Ok(())
}

fn why_none(result: &Reproduction) -> String {
    match &result.passed_over[..] {
        [] => "R0 needs an equilibrium at which the infected states are zero, and none was found".into(),
        [only] if only.name.is_empty() => only.reason.to_string(),
        all => {
            all.iter().fold("there is no R0".into(), |text, one| format!("{text}\n  at {}: {}", one.name, one.reason))
        }
    }
}
