//! The file that a plot goes to.

use super::failure::{CommandError, CommandResult};
use super::output::OutputFile;
use crate::{Figure, FigureOptions};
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
    pub show: Vec<String>,
    /// Make the vertical axis logarithmic
    #[arg(long, requires = "plot")]
    pub log: bool,
}

impl PlotOptions {
    pub fn file(&self) -> CommandResult<Option<PlotFile>> {
        self.plot.as_deref().map(PlotFile::new).transpose()
    }

    pub fn figure(&self) -> FigureOptions {
        FigureOptions { states: self.show.clone(), logarithmic: self.log }
    }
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

    pub fn write(&self, figure: &Figure) -> CommandResult {
        self.file.write(if self.is_tikz { figure.to_tikz() } else { figure.to_svg() })
    }
}

/// In lower case, without the dot.
pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
