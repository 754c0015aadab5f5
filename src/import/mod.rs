//! Other formats, turned into the text of a model file. That text is then read as any other is, so a command sees
//! just what `import` prints.

mod bare;
mod draft;
mod latex;
mod sbml;

pub use draft::{ImportedText, listed};
pub use latex::Includer;
pub use sbml::NAMESPACE;

use crate::model::{Model, on_large_stack};
use crate::syntax::{self, Diagnostic, Diagnostics, Sources};
use draft::plain_lines;

/// What [`Runner::import`](crate::Runner::import) takes a text to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SourceFormat {
    /// A LaTeX document, or a display from one.
    Latex,
    /// SBML.
    Sbml,
    /// XPPAUT's language.
    Xppaut,
    /// The model language, perhaps without its `par` lines.
    Native,
}

impl SourceFormat {
    /// By its content, and by the ending of its path if it has one.
    pub fn of(text: &str, path: Option<&str>) -> SourceFormat {
        let is_named_tex = path.is_some_and(|path| path.to_lowercase().ends_with(".tex"));
        let has_markup = |line: &str| {
            let code = line.split(['#', '"']).next().unwrap_or_default();
            code.contains('$') || code.trim_end().trim_end_matches('\\').contains('\\') || code.contains("&=")
        };
        if is_xml(text) {
            SourceFormat::Sbml
        } else if is_named_tex || is_document(text) {
            SourceFormat::Latex
        } else if syntax::is_xppaut(&syntax::clean(text)) {
            SourceFormat::Xppaut
        } else if text.lines().any(has_markup) {
            SourceFormat::Latex
        } else {
            SourceFormat::Native
        }
    }
}

fn is_xml(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('<')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)))
}

fn is_document(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with("\\documentclass"))
}

/// Reads a model in any of the formats that every command takes, and gives its warnings too.
pub fn open(bytes: &[u8]) -> Result<(Model, Diagnostics), Diagnostics> {
    let text = syntax::decode(bytes)?;
    if is_xml(&text) {
        return from_sbml(&text).map(|translation| (translation.model, translation.warnings));
    }
    Model::read(bytes).map_err(|errors| match is_document(&text) {
        true => Diagnostic::in_file("this is a LaTeX document")
            .help("`nullcline import FILE -o model.ode` writes its equations as a model file")
            .into(),
        false => errors,
    })
}

pub fn from_sbml(text: &str) -> Result<ImportedText, Diagnostics> {
    on_large_stack(&|| {
        let sources = Sources::new(plain_lines(text));
        let draft = sbml::translate(&sources.text);
        draft::finish(draft, sources)
    })
}

/// `system` counts from 1.
pub fn from_latex(text: &str, system: Option<usize>, includer: Includer) -> Result<ImportedText, Diagnostics> {
    on_large_stack(&|| {
        let mut sources = Sources::new(plain_lines(text));
        let draft = latex::translate(&mut sources, system, includer);
        draft::finish(draft, sources)
    })
}

pub fn from_equations(text: &str) -> Result<ImportedText, Diagnostics> {
    on_large_stack(&|| bare::declare(syntax::clean(text)))
}
