//! The file that a plot goes to.

use super::failure::{CommandError, CommandResult};
use super::output::OutputFile;
use crate::algebra::Var;
use crate::model::Model;
use crate::report::Typesetter;
use crate::report::plot::Plot;
use std::path::{Path, PathBuf};

/// The options of a command that can draw its result.
#[derive(clap::Args)]
#[command(next_help_heading = "Plot")]
pub struct PlotOptions {
    /// Also draw the result in this file: .svg, or .tex for TikZ
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The states to draw, such as `x,y`
    #[arg(long, value_name = "STATES", value_delimiter = ',', requires = "plot")]
    show: Vec<String>,
    /// Make the vertical axis logarithmic
    #[arg(long, requires = "plot")]
    pub log: bool,
}

impl PlotOptions {
    pub fn file(&self) -> CommandResult<Option<PlotFile>> {
        self.plot.as_deref().map(PlotFile::new).transpose()
    }

    pub fn names_states(&self) -> bool {
        !self.show.is_empty()
    }

    /// All the states, unless some were named.
    pub fn shown(&self, model: &Model) -> CommandResult<Vec<Var>> {
        let state = |name: &String| require_state(model, model.variable(name).map_err(CommandError::Input)?);
        if self.names_states() { self.show.iter().map(state).collect() } else { Ok(model.states().collect()) }
    }
}

pub fn require_state(model: &Model, var: Var) -> CommandResult<Var> {
    let complaint = || format!("`{}` is not a state; the states are {}", model.name(var), model.list(model.states()));
    if model.is_state(var) { Ok(var) } else { Err(CommandError::input(complaint())) }
}

pub struct PlotFile {
    file: OutputFile,
    is_tikz: bool,
}

impl PlotFile {
    /// Make it before the work, so that a bad name fails at once.
    pub fn new(path: &Path) -> CommandResult<PlotFile> {
        let is_tikz = match ending(path).as_str() {
            "svg" => false,
            "tex" | "tikz" => true,
            _ => {
                let path = path.display();
                return Err(CommandError::input(format!(
                    "cannot write {path}: a plot's name ends in .svg, or .tex for TikZ"
                )));
            }
        };
        Ok(PlotFile { file: OutputFile::new(path)?, is_tikz })
    }

    /// `what` names the kind of plot, for those who cannot see it.
    pub fn write(&self, plot: &Plot, model: &Model, what: &str) -> CommandResult {
        let typesetter = Typesetter::new(model);
        let title = model.title.as_ref().map_or(what.into(), |title| format!("{what}: {title}"));
        self.file.write(if self.is_tikz { plot.tikz(&typesetter) } else { plot.svg(&title, &typesetter) })
    }
}

/// In lower case, without the dot.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
