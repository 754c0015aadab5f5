//! `import`.

use super::model::shown_name;
use super::{Error, ErrorKind, Problems, Runner, Stage};
use crate::import::{self, ImportedText, SourceFormat};
use crate::report::sections::model_file;
use crate::syntax::{self, Diagnostics};
use std::fmt;
use std::sync::Arc;

/// The options of [`Runner::import`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The path by which messages name the file; `-` is standard input. One that ends in `.tex` is read as LaTeX.
    pub path: Option<String>,
    /// Which of a LaTeX document's systems to read, counted from 1. Without it, a document that leaves the choice open
    /// gives an error that lists them.
    pub system: Option<usize>,
    includer: Option<Arc<IncludeHook>>,
}

type IncludeHook = dyn Fn(&str) -> Result<Vec<u8>, String> + Send + Sync;

impl ImportOptions {
    /// Lets a LaTeX document include other files. `read` gives the bytes at a path from the document's folder, or the
    /// reason why it cannot. It is never given an absolute path, or one with `..`; links are its own concern.
    pub fn read_included(&mut self, read: impl Fn(&str) -> Result<Vec<u8>, String> + Send + Sync + 'static) {
        self.includer = Some(Arc::new(read));
    }
}

impl fmt::Debug for ImportOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ImportOptions").field("path", &self.path).field("system", &self.system).finish_non_exhaustive()
    }
}

/// The result of [`Runner::import`]. It displays as a model file, which [`Model::parse`](super::Model::parse) reads.
#[derive(Clone, Debug)]
pub struct ImportedModel {
    text: String,
    warnings: Problems,
}

impl ImportedModel {
    /// Each reading that was open, with what was taken. They point into the source.
    pub fn warnings(&self) -> &Problems {
        &self.warnings
    }
}

impl fmt::Display for ImportedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Runner {
    /// Writes a model file from LaTeX, SBML, XPPAUT's language, or equations that lack their `par` lines.
    pub fn import(&self, source: impl AsRef<[u8]>, options: &ImportOptions) -> Result<ImportedModel, Error> {
        self.import_bytes(source.as_ref().to_vec(), options.clone())
    }

    fn import_bytes(&self, source: Vec<u8>, options: ImportOptions) -> Result<ImportedModel, Error> {
        self.serial().run(move |job| {
            job.begin(Stage::Importing, None);
            let path = options.path.as_deref();
            let problems = |diagnostics: Diagnostics| Problems::new(diagnostics, path.map(shown_name), &source);
            let text = syntax::decode(&source).map_err(|problem| Error::in_model(problems(problem.into())))?;
            let includer = options.includer.as_deref().unwrap_or(&|_| Err("only this one file was given".into()));
            let translation = match SourceFormat::of(&text, path) {
                SourceFormat::Latex => import::from_latex(&text, options.system, includer),
                _ if options.system.is_some_and(|system| system != 1) => {
                    return Err(ErrorKind::InvalidOption.saying("only a LaTeX document can have several systems"));
                }
                SourceFormat::Sbml => import::from_sbml(&text),
                SourceFormat::Native => import::from_equations(&text),
                SourceFormat::Xppaut => import::open(&source).map(|(model, warnings)| ImportedText {
                    text: model_file::whole(&model),
                    model,
                    warnings,
                }),
            };
            let ImportedText { text, warnings, .. } =
                translation.map_err(|errors| Error::in_model(problems(errors)))?;
            Ok(ImportedModel { text, warnings: problems(warnings) })
        })
    }
}
