//! The file that a plot goes to.

use super::failure::{Failure, Outcome};
use super::output::OutputFile;
use crate::model::Model;
use crate::report::Typesetter;
use crate::report::plot::Plot;
use std::path::Path;

pub struct PlotFile {
    file: OutputFile,
    is_tikz: bool,
}

impl PlotFile {
    /// Make it before the work, so that a bad name fails at once.
    pub fn new(path: &Path) -> Outcome<PlotFile> {
        let is_tikz = match ending(path).as_str() {
            "svg" => false,
            "tex" | "tikz" => true,
            _ => {
                let path = path.display();
                return Err(Failure::input(format!(
                    "cannot write {path}: a plot's name ends in .svg, or .tex for TikZ"
                )));
            }
        };
        Ok(PlotFile { file: OutputFile::new(path)?, is_tikz })
    }

    /// `what` names the kind of plot, for those who cannot see it.
    pub fn write(&self, plot: &Plot, model: &Model, what: &str) -> Outcome {
        let typesetter = Typesetter::new(model);
        let title = model.title.as_ref().map_or(what.into(), |title| format!("{what}: {title}"));
        self.file.write(if self.is_tikz { plot.tikz(&typesetter) } else { plot.svg(&title, &typesetter) })
    }
}

/// In lower case, without the dot.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
