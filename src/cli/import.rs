//! `nullcline import`.

use super::failure::{CommandResult, reason};
use super::progress::Meter;
use super::{input, output};
use crate::{ImportOptions, Model};
use std::io::Read;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nullcline import paper.tex -o paper.ode
  nullcline import paper.tex --system 2    the second of its systems
  nullcline import BIOMD0000000010.xml")]
pub struct ImportArgs {
    /// A LaTeX document or display, an SBML or XPPAUT file, or bare equations; `-` is standard input
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    path: PathBuf,
    /// Which system to read, if the document has several
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    system: Option<u16>,
    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "MODEL")]
    output: Option<PathBuf>,
}

impl ImportArgs {
    pub fn run(self) -> CommandResult {
        let file = self.output.as_deref().map(|path| input::output_beside(&self.path, path)).transpose()?;
        let mut options = ImportOptions::default();
        options.path = Some(self.path.to_string_lossy().into());
        options.system = self.system.map(usize::from);
        if self.path != Path::new("-") {
            let folder = Path::new(".").join(self.path.parent().unwrap_or(Path::new("")));
            options.read_included(move |name| read_inside(&folder, name));
        }
        let imported = Meter::new().runner(None).import(input::read(&self.path)?, &options)?;
        if !imported.warnings().is_empty() {
            output::note(imported.warnings().to_terminal());
        }
        let text = imported.to_string();
        file.map_or_else(|| output::print(&text), |file| file.write(&text))
    }
}

/// Links are followed only while they stay in the folder.
fn read_inside(folder: &Path, name: &str) -> Result<Vec<u8>, String> {
    let real = |path: &Path| path.canonicalize().map_err(|error| reason(&error));
    let path = real(&folder.join(name))?;
    if !path.starts_with(real(folder)?) {
        return Err("it is outside the document's folder".into());
    }
    if !path.is_file() {
        return Err("it is not a file".into());
    }
    let mut bytes = Vec::new();
    let read =
        std::fs::File::open(path).and_then(|file| file.take(Model::MAX_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| reason(&error))
}
