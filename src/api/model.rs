//! A model, and changes to its values.

use super::error::Classify;
use super::text::html;
use super::values::{admit, require_state, variable};
use super::{Assignments, Error, ErrorKind, Problems, Warning};
use crate::algebra::{Rat, Var, number, number_text};
use crate::report::{claims::command_line, sections};
use crate::syntax::{self, limits};
use crate::{import, model};
use std::sync::Arc;

/// A longer list of equations is cut short when it is typeset.
const MAX_TYPESET: usize = 300;

/// A model file, read and checked, with its present values. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) inner: Arc<model::Model>,
    pub(super) file: Option<String>,
    /// The arguments of `--set` and of `-p` that would give the present values.
    sets: Vec<String>,
    changes: Vec<String>,
    warnings: Problems,
}

impl Model {
    /// A larger file is refused.
    pub const MAX_BYTES: usize = limits::FILE_BYTES;

    /// Reads the text or the bytes of a model file, in nullcline's language, XPPAUT's or SBML.
    pub fn parse(source: impl AsRef<[u8]>) -> Result<Model, Error> {
        Model::read(None, source.as_ref())
    }

    /// The same, with the path by which messages and printed commands name the file; `-` is standard input.
    pub fn parse_named(path: &str, source: impl AsRef<[u8]>) -> Result<Model, Error> {
        Model::read(Some(path), source.as_ref())
    }

    /// The text of a file, in whichever encoding [`Model::parse`] would take it to have.
    pub fn decode(source: &[u8]) -> Result<String, Error> {
        syntax::decode(source).map_err(|problem| Error::in_model(Problems::new(problem.into(), None, source)))
    }

    fn read(file: Option<&str>, source: &[u8]) -> Result<Model, Error> {
        let problems = |diagnostics| Problems::new(diagnostics, file.map(shown_name), source);
        let (inner, warnings) = import::open(source).map_err(|errors| Error::in_model(problems(errors)))?;
        let (inner, file, warnings) = (Arc::new(inner), file.map(String::from), problems(warnings));
        Ok(Model { inner, file, sets: Vec::new(), changes: Vec::new(), warnings })
    }

    /// What is doubtful in the text, though it could be read.
    pub fn warnings(&self) -> &Problems {
        &self.warnings
    }

    /// The file's `title` line.
    pub fn title(&self) -> Option<&str> {
        self.inner.title.as_deref()
    }

    /// The names of the states, in the order of their equations. Every point and row has this order.
    pub fn states(&self) -> Vec<&str> {
        self.inner.states().map(|state| self.inner.name(state)).collect()
    }

    /// The place of a state among [`Model::states`].
    pub fn state_index(&self, name: &str) -> Result<usize, Error> {
        require_state(&self.inner, variable(&self.inner, name)?).map(Var::index)
    }

    /// The names of the parameters.
    pub fn parameters(&self) -> Vec<&str> {
        self.inner.parameters().map(|parameter| self.inner.name(parameter)).collect()
    }

    /// The names of the file's sets of values.
    pub fn sets(&self) -> Vec<&str> {
        self.inner.sets.iter().map(|set| set.name.as_str()).collect()
    }

    /// The labels of the claims.
    pub fn claims(&self) -> Vec<&str> {
        self.inner.claims.iter().map(|claim| claim.label.as_str()).collect()
    }

    /// The value of a parameter, or the starting value of a state, if it has one.
    pub fn value(&self, name: &str) -> Result<Option<f64>, Error> {
        Ok(self.inner.values.get(variable(&self.inner, name)?).map(number::to_f64))
    }

    /// Whether a parameter or a state may have this value, by its signs and by the `assume` lines at the present values
    /// of the others.
    pub fn admits(&self, name: &str, value: f64) -> Result<bool, Error> {
        let var = variable(&self.inner, name)?;
        Ok(number::shortest_decimal(value).is_some_and(|value| {
            self.inner.symbol(var).signs.contains(number::sign(&value))
                && (self.inner.assumptions.is_empty()
                    || self.inner.check_assumptions(&self.inner.values.with(&[(var, value)])).is_ok())
        }))
    }

    /// Changes a parameter or a starting value, as `-p` does. The value is text so that it stays exact: `"1/3"`.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        variable(&self.inner, name)?;
        self.change(&[], &[Assignments::of(&[(name, value.into())])?]).map(drop)
    }

    /// Applies some of the file's sets and then some values, as `--set` and `-p` do. Only the end result has to meet
    /// the `assume` lines. After an error the model is as it was.
    pub fn change(&mut self, sets: &[&str], values: &[Assignments]) -> Result<Vec<Warning>, Error> {
        let mut changes: Vec<(Var, Rat)> = Vec::new();
        for set in sets {
            changes.extend(self.inner.set_named(set).or_fail(ErrorKind::UnknownName)?.changes.clone());
        }
        let from_sets = changes.len();
        for given in values {
            changes.extend(given.resolve(&self.inner).map_err(|error| error.about(format_args!("-p {given}")))?);
        }
        let changed = self.inner.values.with(&changes);
        // If the file's own values are at fault, that has had its warning; claims without a scope do not need them.
        if !changes.is_empty() {
            self.inner.check_assumptions(&changed).or_fail(ErrorKind::BrokenAssumption)?;
        }
        let model = Arc::make_mut(&mut self.inner);
        if self.changes.is_empty() {
            self.sets.extend(sets.iter().map(|set| set.to_string()));
        } else {
            // A command applies its sets before every `-p`, so a later set has to be spelt out.
            let spelt = |(var, value): &(Var, Rat)| format!("{}={}", model.name(*var), number_text(value));
            self.changes.extend(changes[..from_sets].iter().map(spelt));
        }
        self.changes.extend(values.iter().map(Assignments::to_string));
        let lasting = changes.iter().filter(|(var, value)| changed.get(*var) == Some(value));
        let warnings = lasting.filter_map(|(var, value)| admit(model, *var, value)).collect();
        model.values = changed;
        Ok(warnings)
    }

    /// The equations and the definitions that they use, up to 300 of each, as a piece of HTML with the classes of a
    /// report.
    pub fn equations_to_html(&self) -> String {
        html(&self.inner, &|| sections::model::system(&self.inner, MAX_TYPESET))
    }

    /// The line that runs one of the program's commands on this model at its present values, quoted for a shell.
    pub fn command_line(&self, command: &str, options: &[String]) -> String {
        let source = self.arguments(self.file.as_deref().unwrap_or("model.ode"));
        command_line(&[&["nullcline".into(), command.into()], &source[..], options].concat())
    }

    /// The words that give a command this model, with its present values, from the file at `path`.
    pub(super) fn arguments(&self, path: &str) -> Vec<String> {
        let flagged =
            |flag: &str, texts: &[String]| texts.iter().flat_map(|text| [flag.into(), text.clone()]).collect();
        [vec![path.to_string()], flagged("--set", &self.sets), flagged("-p", &self.changes)].concat()
    }
}

pub(super) fn shown_name(path: &str) -> &str {
    if path == "-" { "standard input" } else { path }
}
