//! `export`.

use super::error::Classify;
use super::{Error, ErrorKind, Model, Runner, Stage};
use crate::report::export;

/// A tool to write a model for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A Python module: SymPy expressions, with a right side and a Jacobian for SciPy.
    Sympy,
    /// A function file for MATLAB or Octave.
    Matlab,
    /// A file for XPPAUT.
    Xpp,
    /// SBML Level 3.
    Sbml,
    /// The equations and values, for a manuscript.
    Latex,
}

/// The options of [`Runner::export`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The name, without its ending, of the file that the text will go to. A MATLAB function must bear it. A name
    /// that would hide something that the text needs, such as `ode45` or `numpy`, is refused.
    pub file_stem: Option<String>,
    /// What a MATLAB function is named after if there is no `file_stem`. It is `model` by default.
    pub model_name: Option<String>,
}

impl Runner {
    /// The text of a file that gives the model, with its present values, to another tool.
    pub fn export(&self, model: &Model, format: ExportFormat, options: &ExportOptions) -> Result<String, Error> {
        let (model, options) = (model.inner.clone(), options.clone());
        self.serial().run(move |job| {
            job.begin(Stage::Exporting, None);
            let (values, stem) = (&model.values, options.file_stem.as_deref());
            let name = options.model_name.as_deref().unwrap_or("model");
            let text = match format {
                ExportFormat::Sympy => export::sympy(&model, values, stem),
                ExportFormat::Matlab => export::matlab(&model, values, stem, name),
                ExportFormat::Xpp => export::xpp(&model, values),
                ExportFormat::Sbml => export::sbml(&model, values),
                ExportFormat::Latex => Ok(export::latex(&model, values)),
            };
            match text {
                Err(export::ExportError::NoValue(_)) => text.or_fail(ErrorKind::MissingValue),
                _ => text.or_fail(ErrorKind::NotApplicable),
            }
        })
    }
}
